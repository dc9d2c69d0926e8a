"""Tests that the mean residual life is constant, and of the integrated survival function."""

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_sum, tail_sums
from reliagof.core.options import Domain, number
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics.transforms import register

# Between 0 and 0.1 the closed form loses its digits to cancellation.
_KLAR_WEIGHT = Domain("0", lambda a: a == 0 and a is not False) | number(0.1, 1000, closed=True)


def _time_on_test(batch: ExponentialBatch) -> FloatArray:
    """The share of the total time on test that had passed at each failure."""
    sums = np.cumsum(batch.spacings, axis=1)
    return sums / sums[:, -1:]


@register("bhk", side="upper")
def baringhaus_henze_supremum(batch: ExponentialBatch) -> FloatArray:
    """Baringhaus-Henze largest gap from a constant mean residual life."""
    n = batch.n
    return np.sqrt(n) * (np.abs(_time_on_test(batch) - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n)


@register("bhc", side="upper")
def baringhaus_henze_integral(batch: ExponentialBatch) -> FloatArray:
    """Baringhaus-Henze squared gap from a constant mean residual life."""
    n = batch.n
    return 2 * n + row_dot(np.exp(-batch.y), (10 * np.arange(1, n + 1) - 6 * n - 5) / n - 4 * _time_on_test(batch))


@register("klar", side="upper", options={"a": _KLAR_WEIGHT})
def klar(batch: ExponentialBatch, *, a: float = 5) -> FloatArray:
    """Klar's distance between integrated survival functions."""
    y, n = batch.y, batch.n
    n_later, later = np.arange(n - 1, -1, -1.0), tail_sums(y) - y
    if a == 0:
        return n / 2 - 2 * row_sum(np.exp(-y)) + row_dot(y * y, later - (n_later - 1) * y / 3) / n
    return (
        2 * n * (3 * a + 2) / ((2 + a) * (1 + a) ** 2)
        - 2 * a**3 / (1 + a) ** 2 * row_sum(np.exp(-(1 + a) * y))
        + 2 / n * row_dot(np.exp(-a * y), a * (later - n_later * y) - 2 * n_later - 1)
    )
