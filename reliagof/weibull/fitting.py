"""Estimators of the Weibull law, for every row of a batch at once.

Each takes sorted log-lifetimes less their row means, and returns the `shape` and `offset` for which
``shape * centered + offset`` is near a standard smallest-extreme-value sample.
"""

from functools import lru_cache

import numpy as np

from reliagof.core.arrays import FloatArray, read_only, row_dot, row_sum
from reliagof.core.roots import solve_rows
from reliagof.weibull.order_statistics import expected_order_statistics

EXTREME_VALUE_SD = np.pi / np.sqrt(6)

Fit = tuple[FloatArray, FloatArray]


def plotting_positions(n: int, shift: float, extra: float) -> FloatArray:
    """Extreme-value quantiles at the probabilities (i - shift) / (n + extra)."""
    return np.log(-np.log1p(-(np.arange(1, n + 1) - shift) / (n + extra)))


def moments(centered: FloatArray, ddof: int = 1) -> Fit:
    """Match the mean and standard deviation of the logs."""
    shape = EXTREME_VALUE_SD / np.sqrt(row_dot(centered, centered) / (centered.shape[1] - ddof))
    return shape, np.full_like(shape, -np.euler_gamma)


def least_squares(centered: FloatArray) -> Fit:
    """Regress the logs on their plotting positions."""
    positions = plotting_positions(centered.shape[1], 0.5, 0)
    deviations = positions - positions.mean()
    shape = np.sum(deviations**2) / row_dot(centered, deviations)
    return shape, np.full_like(shape, positions.mean())


def blom(centered: FloatArray) -> Fit:
    """Blom's (1958) nearly best linear unbiased estimator."""
    location, spread = (row_dot(centered, weights) for weights in _blom_weights(centered.shape[1]))
    return 1 / spread, -location / spread


@lru_cache(maxsize=16)
def _blom_weights(n: int) -> FloatArray:
    survival = np.arange(n, 0, -1) / (n + 1)
    density = -survival * np.log(survival)
    padded = np.pad([density, density * expected_order_statistics(n)], ((0, 0), (1, 1)))
    slopes = np.diff(padded)
    return read_only(np.linalg.solve(np.einsum("in,jn->ij", slopes, slopes), -np.diff(slopes) * density))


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
        score, slope = mean + top - 1 / shape, variance + shape**-2
        step = -score / np.maximum(slope - score * (third - 2 * shape**-3) / (2 * slope), slope / 2)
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
    """Newton's method with step halving, on a log-likelihood that is concave in (shape, offset)."""
    m = centered.shape[1]

    def assess(shape: FloatArray, offset: FloatArray) -> tuple[FloatArray, ...]:
        terms, slopes, curvatures = information(shape[:, None] * centered + offset[:, None], n_left, n_right)
        g_shape, g_offset = m / shape + row_dot(slopes, centered), row_sum(slopes)
        h_offset, h_cross = row_sum(curvatures), row_dot(curvatures, centered)
        h_shape = m / shape**2 + row_dot(curvatures * centered, centered)
        d_shape = (g_shape - h_cross / h_offset * g_offset) / (h_shape - h_cross**2 / h_offset)
        d_offset = (g_offset - h_cross * d_shape) / h_offset
        return m * np.log(shape) + row_sum(terms), d_shape, d_offset, g_shape * d_shape + g_offset * d_offset

    state, length = np.array(assess(shape, offset)), np.ones_like(shape)
    for _ in range(500):
        value, d_shape, d_offset, gain = state
        if not (gain > 1e-14 * m).any():
            break
        new_shape, new_offset = shape + length * d_shape, offset + length * d_offset
        new_state = np.array(assess(new_shape, new_offset))
        better = new_state[0] >= value - 1e-13 * (np.abs(value) + n_left)
        shape, offset = np.where(better, new_shape, shape), np.where(better, new_offset, offset)
        state, length = np.where(better, new_state, state), np.where(better, 1.0, length / 2)
    return np.where(state[3] > 1e-14 * m, np.nan, shape + state[1]), offset + state[2]
