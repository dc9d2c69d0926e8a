"""The recommended tests: each joins scores, which look one way, to distances, which look every way.

The offsets were chosen for mean power, on samples other than those that the docs report.
"""

from collections.abc import Mapping

from reliagof.core.combination import Combination
from reliagof.lifetimes.schemes.recognition import GROUPED, INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.lifetimes.statistics.registry import exponential_catalog, general_catalog, weibull_catalog
from reliagof.samples.lifetimes import COMPLETE, ORDERED_SCHEMES

Offsets = Mapping[str, float]


def both_sides(**scores: float) -> Offsets:
    """Each side of a score is a member of its own, so that a rejection says which way the data depart."""
    return {f"{score}(side={side})": offset for score, offset in scores.items() for side in ("upper", "lower")}


def soft_maximum(offsets: Offsets) -> Combination:
    return Combination(list(offsets), "soft_max", list(offsets.values()))


def _register(kinds: tuple[str, ...], weibull_scores: Offsets, **distances: float) -> None:
    @weibull_catalog.register_combination("field", kinds=kinds)
    def weibull() -> Combination:
        """Soft maximum of scores for a bend in the hazard and of general distances."""
        return soft_maximum({**weibull_scores, **distances})

    @general_catalog.register_combination("field", kinds=kinds)
    def general() -> Combination:
        """Soft maximum of scores for a bend in the probability plot and of general distances."""
        return soft_maximum({**both_sides(curvature_score=0), **distances})

    @exponential_catalog.register_combination("field", kinds=kinds)
    def exponential() -> Combination:
        """Soft maximum of the shape and curvature scores and of general distances."""
        return soft_maximum({**both_sides(shape_score=0, curvature_score=-1), **distances})

    @exponential_catalog.register_combination("field_known", kinds=kinds)
    def known_exponential() -> Combination:
        """Soft maximum of the rate and shape scores and of general distances, for a given scale."""
        return soft_maximum({**both_sides(rate_score=0, shape_score=0), **distances})


_register(RIGHT_CENSORED_SCHEMES, {"tail_score(power=2,side=upper)": 0, "curvature_score(side=lower)": 0.5}, ot_ad=0)
_register((GROUPED,), both_sides(curvature_score=-0.5), ad=0, deviance=-1)
_register(tuple(kind for kind in INTERVAL_SCHEMES if kind != GROUPED), both_sides(curvature_score=-0.5), ad=0)


TWO_POPULATIONS = {"ad": "two populations, or another bend in the middle of the probability plot"}
"""When ad outdoes the members that watch the tails, the misfit is in the middle."""


@general_catalog.register_combination("omnibus", kinds=(COMPLETE,), suggests=TWO_POPULATIONS)
def omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    return soft_maximum({"ad": 0, **both_sides(curvature_score=0), "kurtosis(side=lower)": -0.5})


@general_catalog.register_combination("omnibus", kinds=ORDERED_SCHEMES[1:], suggests=TWO_POPULATIONS)
def censored_omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    return soft_maximum({"ad": 0, **both_sides(curvature_score=0)})
