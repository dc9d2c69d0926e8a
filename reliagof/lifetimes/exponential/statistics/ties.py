"""Refusals of ties that would decide a test through rounding alone."""

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential.batch import ExponentialBatch

_SHOWN = 5


class TiesError(UnsuitedTestError):
    """Ties leave a statistic infinite, or its p-value 0."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}, so its value would come from rounding alone. Use cm, which allows for ties.")


def refuse_zero_lifetimes(batch: ExponentialBatch) -> None:
    """For statistics that take logarithms. A transformed or rebuilt sample has a zero where failures are tied."""
    if batch.times[0, 0] == 0:
        raise TiesError("tied failure times give a spacing of 0, whose logarithm is infinite")


def is_heavily_tied(batch: ExponentialBatch) -> bool:
    """Whether over a third of the failures repeat an earlier time. The earliest are then lost in the rounding."""
    [times] = batch.times
    return bool(3 * np.count_nonzero(np.diff(times) == 0) > len(times))


def name_ties(sorted_times: FloatArray) -> str:
    """A sentence that lists the tied times, if there are any."""
    tied = np.unique(sorted_times[1:][np.diff(sorted_times) == 0])
    words = [f"{time:g}" for time in tied]
    if len(words) > 2 * _SHOWN:  # Those at the ends are the ones that most often matter.
        words[_SHOWN:-_SHOWN] = ["..."]
    return f" Failures are tied at {', '.join(words)}." if words else ""
