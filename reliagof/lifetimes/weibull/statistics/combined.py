"""Combinations with names of their own."""

from reliagof.core.combination import Combination
from reliagof.core.options import one_of
from reliagof.lifetimes.statistics.combined import TWO_POPULATIONS, soft_maximum
from reliagof.lifetimes.weibull.statistics.registry import catalog
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_RIGHT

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


# Offsets were fitted for mean power at n = 20, 50 and 100, on samples other than those that the docs report.
_OMNIBUS_OFFSETS = {
    "ad": 0.0,
    "mw_signed(side=upper)": 0.0,
    "pgw_estimate(side=upper)": 0.2,
    "min_residual(side=upper)": -1.0,
    "min_residual(side=lower)": -2.5,
    "max_residual(side=lower)": -2.0,
    "bimodality": -1.5,
}


@catalog.register_combination("omnibus", kinds=(COMPLETE,), suggests=TWO_POPULATIONS)
def omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    return soft_maximum(_OMNIBUS_OFFSETS)


@catalog.register_combination("omnibus", kinds=(TYPE_II_RIGHT,), suggests=TWO_POPULATIONS)
def censored_omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    return Combination(["ad", "ts(side=upper)", "ts(side=lower)"], "soft_max")
