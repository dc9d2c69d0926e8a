"""The recommended tests. Each member looks in one direction, so a rejection says what is wrong."""

from reliagof.core.combination import Combination
from reliagof.lifetimes.exponential.statistics.registry import catalog
from reliagof.lifetimes.statistics.combined import soft_maximum
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_DOUBLE, TYPE_II_LEFT, TYPE_II_RIGHT


def _register(offsets: dict[str, float], kinds: tuple[str, ...]) -> None:
    @catalog.register_combination("shape", kinds=kinds)
    def shape() -> Combination:
        """Any trend, hump or bathtub in the failure rate."""
        return soft_maximum(offsets)

    @catalog.register_combination("shape_scale", kinds=kinds)
    def shape_and_scale() -> Combination:
        """Any trend, hump or bathtub in the failure rate, or a mean life other than the given one."""
        return soft_maximum(offsets | {"mttf": 0.5})


# moran has the most say: under right censoring little but early life is seen.
_register({"gini": 0, "moran": 1, "bend": 0}, (COMPLETE, TYPE_II_RIGHT))
# gini and moran would lose what the hidden early failures tell, and moran is infinite if the first two seen are tied.
_register({"slope": 0, "bend": 0}, (TYPE_II_LEFT, TYPE_II_DOUBLE))
