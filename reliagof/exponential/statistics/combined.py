"""The recommended tests. Each member looks in one direction, so a rejection says what is wrong."""

from reliagof.core.combination import Combination
from reliagof.exponential.statistics.registry import catalog
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_DOUBLE, TYPE_II_LEFT, TYPE_II_RIGHT


def _register(members: tuple[str, ...], kinds: tuple[str, ...]) -> None:
    @catalog.register_combination("shape", kinds=kinds)
    def shape() -> Combination:
        """Any trend, hump or bathtub in the failure rate."""
        return Combination(members, "soft_max")

    @catalog.register_combination("shape_scale", kinds=kinds)
    def shape_and_scale() -> Combination:
        """Any trend, hump or bathtub in the failure rate, or a mean life other than the given one."""
        return Combination([*members, "mttf"], "soft_max")


_register(("gini", "moran", "bend"), (COMPLETE, TYPE_II_RIGHT))
# gini and moran would lose what the hidden early failures tell, and moran is infinite if the first two seen are tied.
_register(("slope", "bend"), (TYPE_II_LEFT, TYPE_II_DOUBLE))
