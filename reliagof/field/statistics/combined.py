"""The recommended tests: each joins scores, which look one way, to a distance, which looks every way.

The offsets were chosen for mean power, on samples other than those that the docs report.
"""

from reliagof.core.combination import Combination
from reliagof.field.schemes import GROUPED, INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.field.statistics.registry import exponential_catalog, weibull_catalog


def _soft_maximum(distances: dict[str, float], **scores: float) -> Combination:
    """Each side of a score is a member of its own, so that a rejection says which way the data depart."""
    offsets = {f"{score}(side={side})": offset for score, offset in scores.items() for side in ("upper", "lower")}
    offsets |= distances
    return Combination(list(offsets), "soft_max", list(offsets.values()))


def _register(kinds: tuple[str, ...], **distances: float) -> None:
    @weibull_catalog.register_combination("field", kinds=kinds)
    def weibull() -> Combination:
        """Soft maximum of the curvature score and general distances."""
        return _soft_maximum(distances, curvature_score=-0.5)

    @exponential_catalog.register_combination("field", kinds=kinds)
    def exponential() -> Combination:
        """Soft maximum of the shape and curvature scores and general distances."""
        return _soft_maximum(distances, shape_score=0.0, curvature_score=-1.0)

    @exponential_catalog.register_combination("field_known", kinds=kinds)
    def known_exponential() -> Combination:
        """Soft maximum of the rate and shape scores and general distances, for a given scale."""
        return _soft_maximum(distances, rate_score=0.0, shape_score=0.0)


_register(RIGHT_CENSORED_SCHEMES, ot_ad=0.0)
_register((GROUPED,), ad=0.0, deviance=-1.0)
_register(tuple(kind for kind in INTERVAL_SCHEMES if kind != GROUPED), ad=0.0)
