"""One maximum per row of a batch, within bounds.

`core.newton.climb` takes only a smooth peak for a maximum. Here one may also lie on a bound, a cusp or a flat ridge,
as when maintenance renews a system or has no effect that the data could show.
"""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray
from reliagof.core.newton import MAX_ROUNDS, ascent

Objective = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray, FloatArray]]
"""From the parameters of some rows, and those rows' numbers, to the value, the gradient and minus the Hessian."""

_ROUNDING = 1e-14
_NEAR_A_BOUND = 1e-7
# Added to the scaled curvatures, so that a flat direction gives a step.
_RIDGE = 1e-13


def maximise(
    objective: Objective,
    start: FloatArray,
    lower: FloatArray | float = -np.inf,
    upper: FloatArray | float = np.inf,
    *,
    tolerance: float,
) -> tuple[FloatArray, FloatArray]:
    """Climb from each row of `start` to a local maximum within the bounds, by Newton's method.

    A row stops after the step that promises less than `tolerance`. Returns the parameters and the value
    before that last step, which is NaN where the climb did not settle.
    """
    # Each coordinate is one contiguous row here, and each climb a column.
    low, high = (np.broadcast_to(bound, start.shape).T.copy() for bound in (lower, upper))
    best, rows = start.T.copy(), np.arange(len(start))
    height, step, promise = np.full(len(start), -np.inf), np.zeros_like(best), np.full(len(start), np.inf)
    points, values = start.copy(), np.full(len(start), np.nan)
    with np.errstate(all="ignore"):
        for _ in range(MAX_ROUNDS):
            trial = np.minimum(np.maximum(best + step, low), high)
            value, gradient, information = objective(trial.T, rows)
            gradient, information = np.ascontiguousarray(gradient.T), np.ascontiguousarray(information.T)
            sound = np.isfinite(value + gradient.sum(axis=0) + information.sum(axis=(0, 1)))
            better = sound & (value >= height - _ROUNDING * (1 + np.abs(value)))
            onward, gain = _step(trial, gradient, information, low, high)
            best, height = np.where(better, trial, best), np.where(better, value, height)
            step, promise = np.where(better, onward, step / 4), np.where(better, gain, promise / 4)

            settled = promise < tolerance
            if (stopped := settled | np.isinf(height)).any():
                last = np.minimum(np.maximum(np.where(settled & better, best + step, best), low), high)
                points[rows[stopped]], values[rows[settled]] = last.T[stopped], height[settled]
                going = np.flatnonzero(~stopped)
                rows, height, promise = rows[going], height[going], promise[going]
                best, step, low, high = (part.take(going, axis=1) for part in (best, step, low, high))
                if len(rows) == 0:
                    break
    points[rows] = best.T
    return points, values


def _step(
    point: FloatArray, gradient: FloatArray, information: FloatArray, lower: FloatArray, upper: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each column, an ascending step of moderate length, and the gain that it promises."""
    room = np.where(gradient > 0, upper, lower) - point
    free: BoolArray = np.abs(room) > _NEAR_A_BOUND
    weights = free / (np.sqrt(np.abs(information.diagonal().T)) + 1e-150)
    scaled = information * weights[:, None] * weights + _RIDGE * np.eye(len(point))[:, :, None]
    step = ascent((gradient * weights).T, scaled.T)[0].T * weights
    promise = (gradient * step).sum(axis=0)
    step /= np.maximum(1.0, (np.abs(step) / (2 + np.abs(point))).max(axis=0))
    return np.where(free, step, room), promise
