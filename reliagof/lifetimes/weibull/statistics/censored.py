"""Wald, score and likelihood-ratio tests of the Weibull law within wider families, under right censoring."""

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.schemes.recognition import RIGHT_CENSORED_SCHEMES
from reliagof.lifetimes.statistics.registry import weibull_catalog
from reliagof.lifetimes.weibull import censored_extensions as extensions

_PRINCIPLES = {"wald": "Wald", "score": "Score", "lr": "Likelihood-ratio"}
_FAMILIES: dict[str, tuple[type[extensions.Extension], str, str]] = {
    "ew": (extensions.Exponentiated, "exponentiated Weibull", ""),
    "bgw": (extensions.Burr, "Burr", "a hazard that falls below the fitted one among the oldest units"),
    "mo": (extensions.MarshallOlkin, "Marshall-Olkin", ""),
    "mw": (extensions.Modified, "modified Weibull", "a hazard that rises faster than fitted among the oldest units"),
    "pgw": (extensions.PowerGeneralized, "power generalized Weibull", ""),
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
