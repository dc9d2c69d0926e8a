"""Wald, score and likelihood-ratio tests of the Weibull law within wider families."""

from functools import partial

from reliagof.core.arrays import FloatArray
from reliagof.core.options import one_of
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.weibull import extensions
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.extensions import Extension
from reliagof.lifetimes.weibull.statistics.registry import for_complete_data

MAX_RESIDUAL = 100

_ANY = ("mle", "lse", "me")
# The estimators come with the default first. Those left out would make the statistic a constant.
_FAMILIES: dict[str, tuple[type[Extension], str, tuple[str, ...]]] = {
    "ew": (extensions.Exponentiated, "exponentiated Weibull", _ANY),
    "gg1": (extensions.Gamma, "generalized gamma", ("mle",)),
    "gg2": (extensions.StandardisedGamma, "standardised generalized gamma", _ANY),
    "aw": (extensions.Additive, "additive Weibull", ("me", "lse")),
    "bgw": (extensions.Burr, "Burr", _ANY),
    "mo": (extensions.MarshallOlkin, "Marshall-Olkin", _ANY),
    "mw": (extensions.Modified, "modified Weibull", _ANY),
    "pgw": (extensions.PowerGeneralized, "power generalized Weibull", _ANY),
}
_PRINCIPLES = {"wald": "Wald", "score": "Score", "lr": "Likelihood-ratio"}


def _check(prefix: str, principle: str, batch: WeibullBatch, *, estimator: str) -> str | None:
    fit = batch.residuals(estimator)
    if fit.y[0, -1] > MAX_RESIDUAL:
        raise UnsuitedTestError(
            f"the largest time is so far out that the likelihood overflows with estimator={estimator}. "
            "Use a test with estimator=mle."
        )
    if prefix == "gg2" and principle != "lr" and fit.shared(extensions.StandardisedGamma).information[0] < 0:
        return "the information is negative, as on very poor fits, so this test cannot reject. Use gg2_lr."
    return None


def _register(prefix: str, principle: str) -> None:
    family, name, estimators = _FAMILIES[prefix]

    def statistic(batch: WeibullBatch, *, estimator: str = estimators[0]) -> FloatArray:
        return getattr(batch.residuals(estimator).shared(family), principle)()

    for_complete_data(
        f"{prefix}_{principle}",
        side="upper",
        title=f"{_PRINCIPLES[principle]} test in the {name} family",
        options={"estimator": one_of(*estimators)},
        check=partial(_check, prefix, principle),
    )(statistic)


for _prefix in _FAMILIES:
    for _principle in _PRINCIPLES:
        _register(_prefix, _principle)
