"""Combinations with names of their own."""

from reliagof.core.combination import Combination
from reliagof.core.options import one_of
from reliagof.samples.lifetimes import COMPLETE
from reliagof.weibull.statistics.registry import catalog

# Each is in effect one-sided, in opposite directions.
_KRIT_MEMBERS = ("mw_wald", "pgw_wald(estimator=me)")
_SCALE = {"scale": one_of("mad", "sd")}


@catalog.register_combination("t1", kinds=(COMPLETE,), options=_SCALE)
def krit_maximum(*, scale: str = "mad") -> Combination:
    """Krit's maximum of two Wald statistics."""
    return Combination(_KRIT_MEMBERS, "max", scale=scale)


@catalog.register_combination("t2", kinds=(COMPLETE,), options=_SCALE)
def krit_sum(*, scale: str = "mad") -> Combination:
    """Krit's sum of two Wald statistics."""
    return Combination(_KRIT_MEMBERS, "sum", scale=scale)
