"""One root per row of a batch, all rows at once."""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import FloatArray

Equation = Callable[..., tuple[FloatArray, FloatArray]]

MAX_ROUNDS = 300


def solve_rows(
    equation: Equation,
    *data: FloatArray,
    start: FloatArray | float = 0.0,
    limits: tuple[float, float] = (-np.inf, np.inf),
    tolerance: float = 1e-9,
) -> FloatArray:
    """Solve G(x) = 0 in every row by Newton's method, with steps of at most 1 and bisection as a safeguard.

    Parameters
    ----------
    equation
        ``equation(x, *data)`` gives G and -G' for the rows still unsolved. G is positive left of the root.
    *data
        Arrays with one row per equation.
    start, limits
        First guess, and the range searched. A root beyond a limit is reported as that limit.
    tolerance
        A row is solved once its step is this short.

    Returns
    -------
    ndarray
        The roots; NaN where the iteration did not settle.
    """
    size = len(data[0])
    roots = np.full(size, np.nan)
    rows = np.arange(size)
    x = np.broadcast_to(np.asarray(start, dtype=float), size)
    left, right, last_step = np.full(size, -np.inf), np.full(size, np.inf), np.full(size, np.inf)
    unsolved = np.ones(size, dtype=bool)

    with np.errstate(all="ignore"):
        for _ in range(MAX_ROUNDS):
            value, slope = equation(x, *data)
            below = value > 0
            left, right = np.where(below, x, left), np.where(below, right, x)
            step = value / slope
            step = np.where((slope > 0) & np.isfinite(step), step, np.where(below, 1.0, -1.0)).clip(-1, 1)
            target = (x + step).clip(*limits)
            stalled = (target <= left) | (target >= right) | (np.abs(step) > last_step / 2)
            bisect = stalled & np.isfinite(right - left) & (np.abs(target - x) > tolerance)
            target = np.where(bisect, (left + right) / 2, target)
            last_step, x = np.abs(target - x), target

            solved = unsolved & (last_step <= tolerance)
            roots[rows[solved]] = np.where(np.isnan(value), np.nan, x)[solved]
            unsolved &= ~solved
            remaining = np.count_nonzero(unsolved)
            if remaining == 0:
                break
            if remaining <= len(rows) // 2:  # Copying the data pays only once many rows are done.
                keep = unsolved
                rows, x, left, right, last_step = (a[keep] for a in (rows, x, left, right, last_step))
                data, unsolved = tuple(a[keep] for a in data), unsolved[keep]
    return roots
