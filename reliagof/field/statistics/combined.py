"""The recommended tests: each joins scores, which look one way, to a distance, which looks every way.

The offsets were chosen for mean power, on samples other than those that the docs report.
"""

from reliagof.core.combination import Combination
from reliagof.field.schemes import INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.field.statistics.registry import exponential_catalog, weibull_catalog


def _soft_maximum(distance: str, **scores: float) -> Combination:
    """Each side of a score is a member of its own, so that a rejection says which way the data depart."""
    offsets = {f"{score}(side={side})": offset for score, offset in scores.items() for side in ("upper", "lower")}
    return Combination([*offsets, distance], "soft_max", [*offsets.values(), 0.0])


def _register(kinds: tuple[str, ...], distance: str) -> None:
    @weibull_catalog.register_combination("field", kinds=kinds)
    def weibull() -> Combination:
        """Soft maximum of the curvature score and an Anderson-Darling distance."""
        return _soft_maximum(distance, curvature_score=-0.5)

    @exponential_catalog.register_combination("field", kinds=kinds)
    def exponential() -> Combination:
        """Soft maximum of the shape and curvature scores and an Anderson-Darling distance."""
        return _soft_maximum(distance, shape_score=0.0, curvature_score=-1.0)

    @exponential_catalog.register_combination("field_known", kinds=kinds)
    def known_exponential() -> Combination:
        """Soft maximum of the rate and shape scores and an Anderson-Darling distance, for a given scale."""
        return _soft_maximum(distance, rate_score=0.0, shape_score=0.0)


_register(RIGHT_CENSORED_SCHEMES, "ot_ad")
_register(INTERVAL_SCHEMES, "ad")
