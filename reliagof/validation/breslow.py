"""A Cox model's curves, when it was fitted to times in whole periods.

Breslow's estimate makes a unit's step of hazard d the number of failures expected of it in that period. The usual
curve, exp(-sum of the steps), gives it the smaller chance 1 - exp(-d). That is the same for small steps, but for
long periods a right model then expects too few failures, however much data it was trained on.
"""

from dataclasses import replace

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.validation.curves import MAX_RISK, VALUES_AT_ONCE, Curves
from reliagof.validation.outcomes import Outcomes

# The mean step at a failure, below which the two chances differ by under 1%.
_SMALL_STEP = 0.02
_LARGEST_CHANCE = 0.98
_MOST_UNITS = 2000


def breslow_readings(curves: Curves, outcomes: Outcomes) -> list[Curves]:
    """The curves as they are; or, if their steps are long periods, two readings that expect enough failures.

    The first suits coefficients fitted with Breslow's rule for ties, and the second those fitted with Efron's.
    """
    if not (outcomes.are_heavily_tied and curves.are_periods_of(outcomes)):
        return [curves]
    rows = slice(0, min(len(outcomes), _MOST_UNITS, max(1, VALUES_AT_ONCE // len(curves.knots))))
    hazards = curves.hazards(rows)
    if rows.stop == len(outcomes):  # Asking the model is the costly part.
        curves = replace(curves, hazards=hazards.__getitem__)
    steps = _steps(hazards)
    watched = curves.knots <= outcomes.last_seen.max()
    failing = (np.exp(-hazards) * np.expm1(steps))[:, watched]
    if np.sum(failing * steps[:, watched]) <= _SMALL_STEP * failing.sum():
        return [curves]
    factors = _matching_factors(steps)
    shift = np.abs(np.exp(-hazards) - np.exp(-np.cumsum(steps * factors, axis=1))).mean(axis=0)[watched].max()
    note = (
        "The model was fitted to whole periods, so each step of its hazard was read as the failures expected in that "
        f"period. The curves that it prints, exp(-hazard), are higher than that by up to {shift:.2g} on average; "
        "fit_curves tests those as they stand."
    )

    def as_chances(part: slice) -> FloatArray:
        return np.cumsum(-np.log1p(-np.minimum(_steps(curves.hazards(part)), _LARGEST_CHANCE)), axis=1)

    def rescaled(part: slice) -> FloatArray:
        return np.cumsum(_steps(curves.hazards(part)) * factors, axis=1)

    return [replace(curves, hazards=reading, notes=(note,)) for reading in (as_chances, rescaled)]


def _steps(hazards: FloatArray) -> FloatArray:
    return np.diff(np.minimum(hazards, MAX_RISK), axis=1, prepend=0.0)


def _matching_factors(steps: FloatArray) -> FloatArray:
    """For each period, the factor on the steps at which the survivors' chances of failing add up to their steps."""
    factors = np.ones(steps.shape[1])
    for _ in range(30):
        scaled = steps * factors
        before = np.cumsum(scaled, axis=1) - scaled
        surviving = np.exp(before.min(axis=0) - before)
        wanted = np.minimum(np.average(steps, axis=0, weights=surviving), _LARGEST_CHANCE)
        found = np.minimum(np.average(-np.expm1(-scaled), axis=0, weights=surviving), _LARGEST_CHANCE)
        factors *= np.divide(np.log1p(-wanted), np.log1p(-found), out=np.ones_like(found), where=found > 0)
    return factors
