"""One maximum per row of a batch, within bounds.

`core.newton.climb` takes only a smooth peak for a maximum. Here one may also lie on a bound, a cusp or a flat ridge,
as when maintenance renews a system or has no effect that the data could show.
"""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, row_dot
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
    best, values = start.copy(), np.full(len(start), -np.inf)
    lower, upper = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    steps, promises = np.zeros_like(best), np.full(len(start), np.inf)
    rows = np.arange(len(start))
    with np.errstate(all="ignore"):
        for _ in range(MAX_ROUNDS):
            low, high = lower[rows], upper[rows]
            trial = np.minimum(np.maximum(best[rows] + steps[rows], low), high)
            value, gradient, information = objective(trial, rows)
            sound = np.isfinite(value + gradient.sum(axis=1) + information.sum(axis=(1, 2)))
            better = sound & (value >= values[rows] - _ROUNDING * (1 + np.abs(value)))
            risen, fallen = rows[better], rows[~better]
            best[risen], values[risen] = trial[better], value[better]
            steps[risen], promises[risen] = _step(*(a[better] for a in (trial, gradient, information, low, high)))
            steps[fallen] /= 4
            promises[fallen] /= 4

            settled = promises[rows] < tolerance
            best[rows[settled & better]] += steps[rows[settled & better]]
            rows = rows[~settled & np.isfinite(values[rows])]
            if len(rows) == 0:
                break
    values[rows] = np.nan
    return np.minimum(np.maximum(best, lower), upper), np.where(np.isfinite(values), values, np.nan)


def _step(
    point: FloatArray, gradient: FloatArray, information: FloatArray, lower: FloatArray, upper: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """An ascending step of moderate length, and the gain that it promises."""
    room = np.where(gradient > 0, upper, lower) - point
    free: BoolArray = np.abs(room) > _NEAR_A_BOUND
    spread = np.sqrt(np.abs(np.einsum("ijj->ij", information))) + 1e-150
    weights = free / spread
    scaled = information * weights[:, :, None] * weights[:, None, :] + _RIDGE * np.eye(point.shape[1])
    step = ascent(gradient * weights, scaled)[0] * weights
    promise = row_dot(gradient, step)
    step /= np.maximum(1.0, (np.abs(step) / (2 + np.abs(point))).max(axis=1, keepdims=True))
    return np.where(free, step, room), promise
