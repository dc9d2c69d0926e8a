"""Pickles that outlive the layout of the code.

A pickle names `restore`, a public class and plain data, and a fitted model is fitted again when it is next needed.
Version 0.1.0 pickled private objects. An import hook stands in for those that are gone, and all are treated as inert
bags of fields, from which only the data are taken.

Pickles name this module, so it must not move. It is imported with the package, so it imports little.
"""

import sys
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PUBLIC_MODULES = ("reliagof", "reliagof.validation")


class Stored:
    """A class that is pickled under its public name. An argument that it has gained since gets its default."""

    def __reduce__(self) -> tuple[Any, ...]:
        cls = type(self)
        is_public = cls.__module__.startswith("reliagof.") and _public(cls.__name__) is cls
        return restore, (cls.__name__ if is_public else cls,), self.__getstate__()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(default_arguments(self._library_class()) | state)

    def _library_class(self) -> Any:
        """The library's own class, of which this may be a user's subclass."""
        return next(cls for cls in type(self).__mro__ if cls.__module__.startswith("reliagof."))


def restore(cls: str | type) -> Any:
    """An empty instance of a public class, or of a user's subclass, for the pickle to fill."""
    found = _public(cls) if isinstance(cls, str) else cls
    if found is None:
        raise ImportError(f"This version of reliagof has no {cls}. Open the pickle with the version that wrote it.")
    return object.__new__(found)


@cache
def default_arguments(cls: type) -> dict[str, Any]:
    """The arguments of a class that have a default. The dict is shared, and must not be changed."""
    import inspect

    parameters = inspect.signature(cls).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty and not p.name.startswith("_")}


def _public(name: str) -> Any:
    homes = (home for home in map(import_module, _PUBLIC_MODULES) if name in home.__all__)
    return getattr(next(homes, None), name, None)


def record_of_0_1_0(bag: Any, settings: dict[str, Any]) -> dict[str, Any] | None:
    """What an estimator now stores of its fit, from the hypothesis that 0.1.0 stored. None if that is a user's own."""
    fields = vars(bag)
    readers = {"_residuals": _residuals, "lifetimes": _lifetimes, "histories": _histories, "x": _counts}
    reader = next((reader for key, reader in readers.items() if key in fields), None)
    if reader is None or not type(bag).__module__.startswith("reliagof."):
        return None
    # The estimator's arguments may have been changed after the fit, so the hypothesis has the last word.
    data, found = reader(fields)
    if intensity := _INTENSITIES.get(type(bag).__name__):
        found["intensity"] = intensity
    clipped = vars(fields["_residuals"])["n_clipped"] if reader is _residuals else 0
    return {
        "arguments": {"X": data},
        "settings": {name: found.get(name, value) for name, value in settings.items()},
        "params": {name: float(value) for name, value in fields["params"].items()},
        "standard_errors": vars(fields["summary"])["standard_errors"] if "summary" in fields else None,
        "doubts": [f"The model called the outcome of {clipped:,} units impossible. They were clipped."] * (clipped > 0),
    }


_INTENSITIES = {"PowerLawHypothesis": "plp", "LogLinearHypothesis": "llp", "HomogeneousHypothesis": "hpp"}
_Found = tuple[Any, dict[str, Any]]


def _lifetimes(fields: dict[str, Any]) -> _Found:
    import numpy as np

    lower, upper, quantity = (vars(fields["lifetimes"])[name] for name in ("lower", "upper", "quantity"))
    if step := fields.get("resolution"):  # Failure times had been widened to intervals of this step.
        centre = np.array([float(f"{time:.14g}") for time in upper - step / 2])
        widened = np.isclose(lower, np.maximum(0, upper - step), rtol=1e-13, atol=1e-9 * step) & (centre >= 0)
        lower, upper = np.where(widened, centre, lower), np.where(widened, centre, upper)
    timed = ((lower == upper) | (upper == np.inf)).all()
    data = {"time": lower, "event": lower == upper} if timed else {"lower": lower, "upper": upper}
    scale = fields["params"]["scale"] if fields.get("model", "").startswith("fully specified") else None
    return data | {"quantity": quantity}, {"resolution": step, "scale": scale}


def _residuals(fields: dict[str, Any]) -> _Found:
    import numpy as np

    lower, upper, quantity = (vars(fields["lifetimes"])[name] for name in ("lower", "upper", "quantity"))
    return {"survival": np.exp(-lower), "event": lower == upper, "quantity": quantity}, {}


def _counts(fields: dict[str, Any]) -> _Found:
    import numpy as np

    counts, found = fields["x"] + fields["start"], {"start": fields["start"]}
    if "_given_sizes" in fields:
        sizes = fields["_given_sizes"]
        found |= dict.fromkeys(["exposure"] if "rate" in fields["params"] else ["trials", "r"], sizes)
        counts[np.argsort(np.broadcast_to(sizes, len(counts)), kind="stable")] = fields["_paired_x"]
    return counts, found


def _histories(fields: dict[str, Any]) -> _Found:
    import numpy as np

    histories = vars(fields["histories"])
    ends, failures, preventive = histories["ends"], vars(histories["failures"]), vars(histories["preventive"])
    running = np.setdiff1d(np.arange(len(ends)), failures["systems"][failures["times"] == ends[failures["systems"]]])
    rows = {"CM": failures, "PM": preventive, "END": {"systems": running, "times": ends[running]}}
    return {
        "time": np.concatenate([events["times"] for events in rows.values()]),
        "type": [kind for kind, events in rows.items() for _ in events["times"]],
        "system": [histories["names"][system] for events in rows.values() for system in events["systems"]],
    }, {}


# All that a pickle of 0.1.0 can name, by module. A name that is still there, even for another thing, serves as it is.
_NAMES_OF_0_1_0 = {
    "core.edf": "HazardUniforms SpacingUniforms Uniforms",
    "discrete.batch": "Runs",
    "discrete.fitted.beta_geometric": "BetaGeometric fit",
    "discrete.fitted.estimators": "BetaGeometricGOF DiscreteWeibullGOF",
    "discrete.fitted.hypothesis": "BetaGeometricHypothesis DiscreteWeibullHypothesis",
    "discrete.fitted.statistics": "FittedBatch",
    "discrete.fitted.weibull": "DiscreteWeibull fit has_maximum",
    "discrete.geometric.batch": "Geometric GeometricBatch",
    "discrete.geometric.estimator": "GeometricGOF",
    "discrete.geometric.hypothesis": "EstimatedGeometric KnownGeometric",
    "discrete.laws": "PointMass",
    "discrete.samplers": "has_positive_total",
    "discrete.series.estimators": "BinomialGOF NegativeBinomialGOF PoissonGOF PowerSeriesGOF",
    "discrete.series.hypothesis": "BinomialHypothesis NegativeBinomialHypothesis PoissonHypothesis "
    "PoissonRateHypothesis PowerSeriesHypothesis",
    "discrete.series.laws": "Binomial Mixture NegativeBinomial Poisson",
    "discrete.series.power_series": "PowerSeries",
    "discrete.series.statistics": "SeriesBatch",
    "exponential": "ExponentialGOF",
    "exponential.batch": "ExponentialBatch KnownScaleBatch",
    "exponential.estimator": "ExponentialGOF",
    "exponential.hypothesis": "ExponentialHypothesis",
    "field.batch": "FieldBatch",
    "field.fitting": "Fit Model",
    "field.gaps": "Gap",
    "field.generalized": "Burr Exponentiated MarshallOlkin Modified PowerGeneralized",
    "field.hypothesis": "FieldHypothesis",
    "field.schemes": "Lattice Scheme",
    "field.statistics.edf": "_at_risk _stops_before interval_gap kaplan_meier_gap operational_gap",
    "field.statistics.scores": "HazardTerms",
    "field.tables": "Tables",
    "repairable.ara1": "ARA1Hypothesis LogLinearHypothesis",
    "repairable.batch": "SegmentShares",
    "repairable.estimators": "ARA1LLPGOF NHPPGOF VirtualAgeGOF",
    "repairable.hypothesis": "Course",
    "repairable.intensities": "LogLinear PowerLaw",
    "repairable.loglinear": "LogLinearFit",
    "repairable.pivotal": "HomogeneousHypothesis PowerLawHypothesis",
    "repairable.segments": "Segments",
    "repairable.ties": "Ties",
    "repairable.virtual_age.hypothesis": "VirtualAgeHypothesis",
    "repairable.virtual_age.model": "AgeFit AgeModel",
    "samples.histories": "Events Histories",
    "samples.lifetimes": "Lifetimes OrderedSample",
    "validation.calibration": "CalibrationGOF",
    "validation.checks": "GOFCheck RejectedModelError",
    "validation.residuals": "Residuals _CensoredCalibration _OrderedCalibration",
    "weibull": "WeibullGOF",
    "weibull.batch": "Residuals WeibullBatch",
    "weibull.estimator": "WeibullGOF",
    "weibull.generalized": "Additive Burr Exponentiated Gamma MarshallOlkin Modified PowerGeneralized "
    "StandardisedGamma",
    "weibull.hypothesis": "WeibullHypothesis",
}


class _Bag:
    """Stands in for a class, an enumeration or a function that is gone."""

    def __init__(self, *values: Any) -> None:
        pass


@cache
def _stand_in(module: str, name: str) -> Any:
    if name not in _NAMES_OF_0_1_0.get(module.removeprefix("reliagof."), "").split():
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return _public(name) or type(name, (_Bag,), {"__module__": module})


class _OldModules:
    """An import hook that supplies the modules of 0.1.0 that are gone, and the names that are gone from the rest."""

    def __init__(self, spec: ModuleSpec | None = None) -> None:
        self._real_loader = spec and spec.loader

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "reliagof" or not any(f"{old}.".startswith(f"{rest}.") for old in _NAMES_OF_0_1_0):
            return None
        others = (finder for finder in sys.meta_path if type(finder).__module__ != __name__)
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is None or spec.loader is None:  # A folder that holds only stale bytecode has no loader.
            return ModuleSpec(name, _OldModules(), is_package=True)  # type: ignore[arg-type]
        if rest in _NAMES_OF_0_1_0:
            spec.loader = _OldModules(spec)  # type: ignore[assignment]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._real_loader and module.__spec__:
            module.__loader__ = module.__spec__.loader = self._real_loader
            self._real_loader.exec_module(module)
        vars(module).setdefault("__getattr__", partial(_stand_in, module.__name__))


sys.meta_path.insert(0, _OldModules())
