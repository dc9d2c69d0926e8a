"""The recommended tests: each joins score tests, which look one way, to a distance, which looks every way."""

from reliagof.core.combination import Combination
from reliagof.field.schemes import INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.field.statistics.registry import exponential_catalog, weibull_catalog


def _register(kinds: tuple[str, ...], distance: str) -> None:
    @weibull_catalog.register_combination("field", kinds=kinds)
    def weibull() -> Combination:
        """Soft maximum of the curvature score and an Anderson-Darling distance."""
        return Combination(["curvature_score", distance], "soft_max")

    @exponential_catalog.register_combination("field", kinds=kinds)
    def exponential() -> Combination:
        """Soft maximum of the shape and curvature scores and an Anderson-Darling distance."""
        return Combination(["shape_score", "curvature_score", distance], "soft_max")

    @exponential_catalog.register_combination("field_known", kinds=kinds)
    def known_exponential() -> Combination:
        """Soft maximum of the rate and shape scores and an Anderson-Darling distance, for a given scale."""
        return Combination(["rate_score", "shape_score", distance], "soft_max")


_register(RIGHT_CENSORED_SCHEMES, "ot_ad")
_register(INTERVAL_SCHEMES, "ad")
