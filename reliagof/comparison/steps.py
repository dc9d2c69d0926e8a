"""Times so coarsely rounded that their densities would put the laws in the wrong order."""

import math
from collections.abc import Sequence

import numpy as np

from reliagof.comparison.table import TIED_GAP
from reliagof.lifetimes.field import fits_to
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.extreme_value import Exponential, Weibull
from reliagof.lifetimes.laws.logistic import LogLogistic
from reliagof.lifetimes.laws.normal import Lognormal, Normal
from reliagof.samples.lifetimes import Lifetimes

ON_STEPS = (
    "The times are rounded too coarsely to be ranked as exact, so each law is ranked by its fit to the steps in which "
    "they fell, in the direction of rounding that suits it best. If you know the direction, give it as rounding."
)
_WITNESSES = (Exponential(), Weibull(), Lognormal(), LogLogistic(), Normal())


def steps_of(own: LifetimeHypothesis) -> list[Lifetimes]:
    """If the law was fitted to the times as written, but has to be tested on steps: those of each direction."""
    is_recast = own.lifetimes.exact.any() and any(reading.kind != own.kind for reading in own.readings_for(True))
    return own.recording.open_directions(own) if own.recording and is_recast else []


def are_misleading(written: Lifetimes, steps: Sequence[Lifetimes]) -> bool:
    """Whether a few common laws have other gaps in AICc on the times as written than on their steps."""
    if not steps:
        return False
    heights = np.array([[best_height(law, each) for law in _WITNESSES] for each in ([written], steps)])
    gaps, true_gaps = 2 * (np.fmax.reduce(heights, axis=1, keepdims=True) - heights)
    return bool((np.abs(gaps - true_gaps) > TIED_GAP + true_gaps / 10).any())


def best_height(law: Law, readings: Sequence[Lifetimes]) -> float:
    """Every direction of rounding gives the chance of the same written values, so the best may stand for the law."""
    return max((fit.llf for fit in fits_to(readings, law)), default=math.nan)
