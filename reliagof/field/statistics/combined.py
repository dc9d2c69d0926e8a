"""The recommended tests: each joins scores, which look one way, to distances, which look every way.

The offsets were chosen for mean power, on samples other than those that the docs report.
"""

from collections.abc import Mapping

from reliagof.core.combination import Combination
from reliagof.field.schemes import GROUPED, INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.field.statistics.registry import exponential_catalog, weibull_catalog

Offsets = Mapping[str, float]


def _both_sides(**scores: float) -> Offsets:
    """Each side of a score is a member of its own, so that a rejection says which way the data depart."""
    return {f"{score}(side={side})": offset for score, offset in scores.items() for side in ("upper", "lower")}


def _soft_maximum(offsets: Offsets) -> Combination:
    return Combination(list(offsets), "soft_max", list(offsets.values()))


def _register(kinds: tuple[str, ...], weibull_scores: Offsets, **distances: float) -> None:
    @weibull_catalog.register_combination("field", kinds=kinds)
    def weibull() -> Combination:
        """Soft maximum of scores for a bend in the hazard and of general distances."""
        return _soft_maximum({**weibull_scores, **distances})

    @exponential_catalog.register_combination("field", kinds=kinds)
    def exponential() -> Combination:
        """Soft maximum of the shape and curvature scores and of general distances."""
        return _soft_maximum({**_both_sides(shape_score=0, curvature_score=-1), **distances})

    @exponential_catalog.register_combination("field_known", kinds=kinds)
    def known_exponential() -> Combination:
        """Soft maximum of the rate and shape scores and of general distances, for a given scale."""
        return _soft_maximum({**_both_sides(rate_score=0, shape_score=0), **distances})


_register(RIGHT_CENSORED_SCHEMES, {"tail_score(power=2,side=upper)": 0, "curvature_score(side=lower)": 0.5}, ot_ad=0)
_register((GROUPED,), _both_sides(curvature_score=-0.5), ad=0, deviance=-1)
_register(tuple(kind for kind in INTERVAL_SCHEMES if kind != GROUPED), _both_sides(curvature_score=-0.5), ad=0)
