"""Goodness-of-fit tests for lifetimes, counts of demands and repairable systems."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from reliagof import _stored as _stored  # Its import hook lets old pickles open.
from reliagof._version import __version__ as __version__

if TYPE_CHECKING:
    from reliagof import datasets as datasets
    from reliagof import power as power
    from reliagof import repairable as repairable
    from reliagof import validation as validation
    from reliagof.comparison.identification import identify as identify
    from reliagof.core.combination import Combination as Combination
    from reliagof.core.report import GOFReport as GOFReport
    from reliagof.core.result import GOFResult as GOFResult
    from reliagof.core.statistic import Statistic as Statistic
    from reliagof.discrete import BetaGeometricGOF as BetaGeometricGOF
    from reliagof.discrete import BinomialGOF as BinomialGOF
    from reliagof.discrete import DiscreteWeibullGOF as DiscreteWeibullGOF
    from reliagof.discrete import GeometricGOF as GeometricGOF
    from reliagof.discrete import NegativeBinomialGOF as NegativeBinomialGOF
    from reliagof.discrete import PoissonGOF as PoissonGOF
    from reliagof.discrete import PowerSeriesGOF as PowerSeriesGOF
    from reliagof.exceptions import GOFWarning as GOFWarning
    from reliagof.exceptions import UnsuitedTestError as UnsuitedTestError
    from reliagof.io.reader import read as read
    from reliagof.lifetimes.estimators import GammaGOF as GammaGOF
    from reliagof.lifetimes.estimators import LogLogisticGOF as LogLogisticGOF
    from reliagof.lifetimes.estimators import LognormalGOF as LognormalGOF
    from reliagof.lifetimes.estimators import NormalGOF as NormalGOF
    from reliagof.lifetimes.estimators import Weibull3GOF as Weibull3GOF
    from reliagof.lifetimes.exponential.estimator import ExponentialGOF as ExponentialGOF
    from reliagof.lifetimes.regression.estimator import RegressionGOF as RegressionGOF
    from reliagof.lifetimes.weibull.estimator import GumbelGOF as GumbelGOF
    from reliagof.lifetimes.weibull.estimator import WeibullGOF as WeibullGOF
    from reliagof.plotting.page import write_report as write_report
    from reliagof.repairable import ARA1LLPGOF as ARA1LLPGOF
    from reliagof.repairable import NHPPGOF as NHPPGOF
    from reliagof.repairable import VirtualAgeGOF as VirtualAgeGOF
    from reliagof.validation import CalibrationGOF as CalibrationGOF

# Names load on first use, so that the command line starts without SciPy or scikit-learn.
_HOMES = {
    "ARA1LLPGOF": "repairable",
    "BetaGeometricGOF": "discrete",
    "BinomialGOF": "discrete",
    "CalibrationGOF": "validation",
    "Combination": "core.combination",
    "DiscreteWeibullGOF": "discrete",
    "ExponentialGOF": "lifetimes.exponential.estimator",
    "GOFReport": "core.report",
    "GOFResult": "core.result",
    "GOFWarning": "exceptions",
    "GammaGOF": "lifetimes.estimators",
    "GeometricGOF": "discrete",
    "GumbelGOF": "lifetimes.weibull.estimator",
    "LogLogisticGOF": "lifetimes.estimators",
    "LognormalGOF": "lifetimes.estimators",
    "NegativeBinomialGOF": "discrete",
    "NormalGOF": "lifetimes.estimators",
    "PoissonGOF": "discrete",
    "PowerSeriesGOF": "discrete",
    "NHPPGOF": "repairable",
    "RegressionGOF": "lifetimes.regression.estimator",
    "Statistic": "core.statistic",
    "UnsuitedTestError": "exceptions",
    "VirtualAgeGOF": "repairable",
    "Weibull3GOF": "lifetimes.estimators",
    "WeibullGOF": "lifetimes.weibull.estimator",
    "identify": "comparison.identification",
    "read": "io.reader",
    "write_report": "plotting.page",
}
_SUBPACKAGES = ["datasets", "power", "repairable", "validation"]

__all__ = [*_HOMES, *_SUBPACKAGES]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return _import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
