"""The Weibull law fitted to order statistics, for every row of a batch at once. Several families need it.

A fit takes sorted log-lifetimes less their row means, and returns the `shape` and `offset` for which
``shape * centered + offset`` is near a standard smallest-extreme-value sample.
"""

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.newton import Slopes, climb
from reliagof.core.roots import solve_rows

EXTREME_VALUE_SD = np.pi / np.sqrt(6)

Fit = tuple[FloatArray, FloatArray]


def moments(centered: FloatArray, ddof: int = 1) -> Fit:
    """Match the mean and standard deviation of the logs."""
    shape = EXTREME_VALUE_SD / np.sqrt(row_dot(centered, centered) / (centered.shape[1] - ddof))
    return shape, np.full(shape.shape, -np.euler_gamma)


def maximum_likelihood(centered: FloatArray, n_left: int = 0, n_right: int = 0) -> Fit:
    """Maximise the likelihood, with unseen units below the first failure and beyond the last."""
    top = centered[:, -1]
    below_top = centered - top[:, None]  # At most 0, so that no exponential overflows.
    start = 1 / top if n_right else np.maximum(moments(centered, ddof=0)[0], 1 / top)
    shape, total = _solve_shape(below_top, top, n_right, start)
    offset = np.log(centered.shape[1] / total) - shape * top
    return _with_left_censoring(centered, n_left, n_right, shape, offset) if n_left else (shape, offset)


def _solve_shape(below_top: FloatArray, top: FloatArray, n_right: int, shape: FloatArray) -> Fit:
    """The root of the profile score, and there the sum of exp(shape * below_top) over all units.

    Halley's method needs three passes over the data on most samples. A row on which it has not settled after
    a few more goes to the safeguarded solver.
    """
    for _ in range(6):
        total, mean, variance, third = _tilted_moments(shape, below_top, n_right)
        inverse = 1 / shape
        square = inverse * inverse
        score, slope = mean + top - inverse, variance + square
        step = -score / np.maximum(slope - score * (third / 2 - square * inverse) / slope, slope / 2)
        step = np.maximum(step, -shape / 2)
        shape = shape + step
        # Convergence is cubic: after a step this short, what remains is rounding error.
        unsettled = ~(np.abs(step) * np.sqrt(slope) < 2e-5)
        if not unsettled.any():
            break
    total *= np.exp(step * (mean + step * (variance / 2 + step * third / 6)))
    if unsettled.any():

        def equation(log_shape: FloatArray, below_top: FloatArray, top: FloatArray) -> Fit:
            shape = np.exp(log_shape)
            _, mean, variance, _ = _tilted_moments(shape, below_top, n_right)
            return 1 - shape * (mean + top), shape * (mean + top + shape * variance)

        rest = below_top[unsettled], top[unsettled]
        shape[unsettled] = np.exp(solve_rows(equation, *rest, start=-np.log(rest[1])))
        total[unsettled] = _tilted_moments(shape[unsettled], rest[0], n_right)[0]
    return shape, total


def _tilted_moments(shape: FloatArray, values: FloatArray, n_zeros: int) -> tuple[FloatArray, ...]:
    """The sum of the weights exp(shape * values), and the first three cumulants of the values under them."""
    weights = values * shape[:, None]
    np.exp(weights, out=weights)
    total = row_sum(weights) + n_zeros
    weights *= values
    mean, second = row_sum(weights) / total, row_dot(weights, values) / total
    weights *= values
    variance = second - mean * mean
    return total, mean, variance, row_dot(weights, values) / total - mean * (3 * variance + mean * mean)


def information(y: FloatArray, n_left: int, n_right: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each failure's log-likelihood term, its derivative in the residual y, and minus its second derivative.

    The unseen units are counted with the failure next to them.
    """
    hazards = np.exp(y)
    terms, slopes, curvatures = y - hazards, 1 - hazards, hazards.copy()
    terms[:, -1] -= n_right * hazards[:, -1]
    slopes[:, -1] -= n_right * hazards[:, -1]
    curvatures[:, -1] += n_right * hazards[:, -1]
    if n_left:
        first = np.maximum(hazards[:, 0], 1e-300)
        ratio = first / np.expm1(first)
        terms[:, 0] += n_left * (y[:, 0] + np.log(-np.expm1(-first) / first))
        slopes[:, 0] += n_left * ratio
        curvatures[:, 0] += n_left * ratio * (first + ratio - 1)
    return terms, slopes, curvatures


def _with_left_censoring(centered: FloatArray, n_left: int, n_right: int, shape: FloatArray, offset: FloatArray) -> Fit:
    m = centered.shape[1]

    def assess(points: FloatArray, x: FloatArray) -> Slopes:
        shape, offset = points.T
        terms, slopes, curvatures = information(shape[:, None] * x + offset[:, None], n_left, n_right)
        cross = row_dot(curvatures, x)
        matrix = [[m / shape**2 + row_dot(curvatures * x, x), cross], [cross, row_sum(curvatures)]]
        gradient = [m / shape + row_dot(slopes, x), row_sum(slopes)]
        return Slopes(m * np.log(shape) + row_sum(terms), np.transpose(gradient), np.transpose(matrix))

    peaks = climb(assess, np.column_stack([shape, offset]), centered, positive=[0])
    return peaks.points[:, 0], peaks.points[:, 1]
