"""Wald, score and likelihood-ratio tests of the Weibull law within wider families, under right censoring."""

from reliagof.core.arrays import FloatArray
from reliagof.field import generalized
from reliagof.field.batch import FieldBatch
from reliagof.field.schemes import RIGHT_CENSORED_SCHEMES
from reliagof.field.statistics.registry import weibull_catalog

_PRINCIPLES = {"wald": "Wald", "score": "Score", "lr": "Likelihood-ratio"}
_FAMILIES: dict[str, tuple[type[generalized.Extension], str, str]] = {
    "ew": (generalized.Exponentiated, "exponentiated Weibull", ""),
    "bgw": (generalized.Burr, "Burr", "a hazard that falls below the fitted one among the oldest units"),
    "mo": (generalized.MarshallOlkin, "Marshall-Olkin", ""),
    "mw": (generalized.Modified, "modified Weibull", "a hazard that rises faster than fitted among the oldest units"),
    "pgw": (generalized.PowerGeneralized, "power generalized Weibull", ""),
}


def _register(prefix: str, principle: str) -> None:
    family, name, direction = _FAMILIES[prefix]

    @weibull_catalog.register(
        f"{prefix}_{principle}",
        side="upper",
        kinds=RIGHT_CENSORED_SCHEMES,
        title=f"{_PRINCIPLES[principle]} test in the {name} family",
        # The square of the modified Weibull score looks both ways.
        suggests={"upper": direction} if direction and (prefix, principle) != ("mw", "score") else {},
    )
    def statistic(batch: FieldBatch) -> FloatArray:
        return getattr(batch.shared(family), principle)()


for _prefix in _FAMILIES:
    for _principle in _PRINCIPLES:
        _register(_prefix, _principle)
