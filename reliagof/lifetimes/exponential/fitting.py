"""The maximum-likelihood scale of the exponential law, for every row of a batch of sorted times at once."""

import numpy as np

from reliagof.core.arrays import FloatArray, row_sum
from reliagof.core.roots import solve_rows


def total_time(times: FloatArray, n_right: int) -> FloatArray:
    """The time on test of the failures and of the units that outlived them."""
    return row_sum(times) + n_right * times[:, -1]


def maximum_likelihood(times: FloatArray, n_left: int = 0, n_right: int = 0) -> FloatArray:
    """The scale, with unseen units below the first failure and beyond the last."""
    total, m = total_time(times, n_right), times.shape[1]
    if not n_left:
        return total / m

    def equation(log_count: FloatArray, first_share: FloatArray) -> tuple[FloatArray, FloatArray]:
        score, curvature = _unseen_failure(first_share * np.exp(log_count))
        count = m + n_left * score
        return np.log(count) - log_count, 1 + n_left * curvature / count

    # The scale is the total time over an effective count of failures, between m and m + n_left.
    return total / np.exp(solve_rows(equation, times[:, 0] / total, start=np.log(m + n_left / 2)))


def information(hazards: FloatArray, n_left: int = 0, n_right: int = 0) -> FloatArray:
    """The observed information in ln(scale), from the times over the fitted scale."""
    return total_time(hazards, n_right) + n_left * _unseen_failure(hazards[:, 0])[1]


def _unseen_failure(hazard: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The derivative of ln(1 - exp(-hazard)) in ln(hazard), and minus its second derivative."""
    score = hazard * np.exp(-hazard) / -np.expm1(-hazard)
    return score, score * (score + hazard - 1)
