"""The sliding windows of Vasicek's (1976) entropy estimate."""

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.exceptions import UnsuitedTestError


def window_widths(sorted_values: FloatArray, window: int) -> FloatArray:
    """x[i + window] - x[i - window] for each i of each row, with indices clamped to the row."""
    positions, last = np.arange(sorted_values.shape[1]), sorted_values.shape[1] - 1
    return sorted_values[:, np.minimum(positions + window, last)] - sorted_values[:, np.maximum(positions - window, 0)]


def refuse_empty_windows(sorted_values: FloatArray, window: int) -> None:
    """Refuse a window too wide for the sample, or ties that leave one with no width."""
    n = sorted_values.shape[1]
    if 2 * window >= n:
        raise UnsuitedTestError(f"its window, {window}, must be less than half of the {n} failures.")
    empty = np.flatnonzero(window_widths(sorted_values, window)[0] == 0)
    if len(empty):
        raise UnsuitedTestError(
            f"the times around rank {empty[0] + 1} are tied across a whole window of {window} each way, so its "
            "value would come from rounding alone. Widen the window, or use ad."
        )
