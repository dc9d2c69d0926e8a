"""One maximum per row of a batch, all rows at once."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, row_dot

MAX_ROUNDS = 200
_DIFFERENCE = 1e-4


class Slopes(NamedTuple):
    """A log-likelihood at one point per row: shapes (rows,), (rows, p) and (rows, p, p)."""

    height: FloatArray
    gradient: FloatArray
    information: FloatArray


class Peaks(NamedTuple):
    """Where each row's climb ended; NaN where it found no maximum."""

    points: FloatArray
    heights: FloatArray


def climb(
    assess: Callable[..., Slopes],
    start: FloatArray,
    *data: Any,
    fixed: Sequence[int] = (),
    positive: Sequence[int] = (),
    tolerance: float = 1e-12,
    rounds: int | None = None,
) -> Peaks:
    """Newton's method, with shorter steps in the rows whose height fell.

    Parameters
    ----------
    assess
        ``assess(points, *data)`` for the rows that are still climbing.
    start
        Shape (rows, p).
    *data
        Anything that can be indexed by rows.
    fixed, positive
        The coordinates that stay as they start, and those that a step may change by a bounded factor only.
    tolerance
        A row takes its last step once the gradient times that step is below this. What then remains, in standard
        errors, is of the same order.
    rounds
        For ground that may have no top: give up after so many, and return where every row stood, on a peak or not.
    """
    size, width = start.shape
    free = [k for k in range(width) if k not in fixed]

    def survey(points: FloatArray, data: tuple[Any, ...]) -> FloatArray:
        """Columns: the height, the gain in sight (negative off a peak), the point, and the step."""
        height, gradient, information = assess(points, *data)
        if fixed:
            gradient, information = gradient[:, free], information[:, free][:, :, free]
        step = np.zeros_like(points)
        step[:, free], concave = ascent(gradient, information)
        gain = row_dot(gradient, step[:, free])
        for k in positive:
            change = step[:, k] / points[:, k]
            step /= np.maximum(1.0, np.maximum(change / 10, change / -0.9))[:, None]
        return np.column_stack([height, np.where(concave, gain, -gain), points, step])

    peaks = Peaks(np.full(start.shape, np.nan), np.full(size, np.nan))
    with np.errstate(all="ignore"):
        rows, length, state = np.arange(size), np.ones(size), survey(start, data)
        for _ in range(rounds or MAX_ROUNDS):
            gain = state[:, 1]
            settled = (gain >= 0) & (gain < tolerance)
            going = (np.abs(gain) >= tolerance) & (length > 1e-30)
            if rounds:
                peaks.points[rows], peaks.heights[rows] = state[:, 2 : 2 + width], state[:, 0]
                settled[:] = False
            if not going.all():
                done = state[settled]
                peaks.points[rows[settled]] = done[:, 2 : 2 + width] + done[:, 2 + width :]
                peaks.heights[rows[settled]] = done[:, 0] + done[:, 1] / 2
                if not going.any():
                    break
                rows, length, state = rows[going], length[going], state[going]
                data = tuple(part[going] for part in data)
            trial = survey(state[:, 2 : 2 + width] + length[:, None] * state[:, 2 + width :], data)
            # Close to the peak, rounding error in the heights can exceed the gain, which then judges the step.
            closer = (np.abs(state[:, 1]) < 1e-6) & (np.abs(trial[:, 1]) < np.abs(state[:, 1]) / 4)
            better = ((trial[:, 0] >= state[:, 0]) | closer) & np.isfinite(trial[:, 0] + trial[:, 1])
            state, length = np.where(better[:, None], trial, state), np.where(better, 1.0, length / 3)
    return peaks


def ascent(gradient: FloatArray, information: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Newton's step, and whether the information is positive definite.

    Where it is not, the elimination takes each pivot's absolute value, so that the step still leads uphill.
    """
    matrix, step = information.transpose(1, 2, 0).copy(), gradient.T.copy()
    concave = np.ones(len(gradient), dtype=bool)
    for k in range(len(step)):
        concave &= matrix[k, k] > 0
        pivot = np.abs(matrix[k, k])
        factors = matrix[k + 1 :, k] / pivot
        matrix[k + 1 :, k + 1 :] -= factors[:, None] * matrix[k, k + 1 :]
        step[k + 1 :] -= factors * step[k]
        matrix[k + 1 :, k], step[k] = factors, step[k] / pivot
    for k in range(len(step) - 2, -1, -1):
        step[k] -= (matrix[k + 1 :, k] * step[k + 1 :]).sum(axis=0)
    return step.T, concave


def differences(
    height: Callable[[FloatArray], FloatArray], points: FloatArray, axes: FloatArray, *, at_once: bool = False
) -> Slopes:
    """Slopes by central differences along the columns of `axes`, shape (rows, p, p): changes that would matter.

    `height` takes points of shape (rows, p), or if `at_once` all that are needed, with shape (moves, rows, p).
    """
    width, moves = points.shape[1], axes.transpose(2, 0, 1)
    first, second = np.array(list(combinations(range(width), 2)), dtype=int).reshape(-1, 2).T
    moves = _DIFFERENCE * np.concatenate([moves, moves[first] + moves[second]])
    around = np.concatenate([points[None], points + moves, points - moves])
    heights = height(around) if at_once else np.array([height(each) for each in around])
    center = heights[0]
    ahead, behind = (heights[1:] - center).reshape(2, len(moves), -1).mT
    gradient, bends = (ahead - behind)[:, :width] / (2 * _DIFFERENCE), -(ahead + behind) / _DIFFERENCE**2
    information = bends[:, :width, None] * np.eye(width)
    crossed = (bends[:, width:] - bends[:, first] - bends[:, second]) / 2
    information[:, first, second] = information[:, second, first] = crossed
    back = np.linalg.inv(axes)
    return Slopes(center, np.einsum("rk,rkp->rp", gradient, back), back.mT @ information @ back)
