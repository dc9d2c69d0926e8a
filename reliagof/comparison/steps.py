"""Times so coarsely rounded that their densities would put the laws in the wrong order."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from reliagof.comparison.table import TIED_GAP
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.extreme_value import Exponential, Weibull
from reliagof.lifetimes.laws.logistic import LogLogistic
from reliagof.lifetimes.laws.normal import Lognormal, Normal
from reliagof.lifetimes.readings import SHIFTS
from reliagof.lifetimes.rounding import Recording
from reliagof.samples.lifetimes import Lifetimes

ON_STEPS = (
    "The times are rounded too coarsely to be ranked as exact, so each law is ranked by its fit to the steps in which "
    "they fell, in the direction of rounding that suits it best. If you know the direction, give it as rounding."
)
_WITNESSES = (Exponential(), Weibull(), Lognormal(), LogLogistic(), Normal())


def is_coarse(own: LifetimeHypothesis) -> bool:
    """Whether the law was fitted to the times as written, but has to be tested on the steps that they stand for."""
    return bool(own.lifetimes.exact.any()) and any(reading.kind != own.kind for reading in own.readings_for(True))


def steps_that_matter(own: LifetimeHypothesis) -> list[Lifetimes]:
    """The intervals under each direction of rounding; none if the times as written give much the same gaps in AICc."""
    steps = []
    for direction in SHIFTS if is_coarse(own) else ():
        with suppress(ValueError):
            steps.append(Recording(own.given, own.law, None, direction).intervals(own.given))
    if not steps:
        return []
    heights = np.array([[best_height(law, each) for law in _WITNESSES] for each in ([own.lifetimes], steps)])
    written, stepped = 2 * (np.fmax.reduce(heights, axis=1, keepdims=True) - heights)
    return steps if (np.abs(written - stepped) > TIED_GAP + stepped / 10).any() else []


def best_height(law: Law, readings: Sequence[Lifetimes]) -> float:
    """Every direction of rounding gives the chance of the same written values, so the best may stand for the law."""
    heights = []
    for lifetimes in readings:
        with suppress(ValueError, ArithmeticError):
            heights.append(FieldHypothesis(lifetimes, law).llf)
    return max(heights, default=math.nan)
