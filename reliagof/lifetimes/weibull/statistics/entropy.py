"""The Kullback-Leibler test."""

import math
from bisect import bisect_left

import numpy as np

from reliagof.core.arrays import FloatArray, row_mean
from reliagof.core.entropy import refuse_empty_windows, window_widths
from reliagof.core.options import integer
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.statistics.registry import ESTIMATOR, for_complete_data

_SIZES_UP_TO = (4, 6, 24, 39, 50, 69, 99, 119, 129, 159, 189, 200)
_WINDOWS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13)


def _default_window(n: int) -> int:
    return _WINDOWS[bisect_left(_SIZES_UP_TO, n)] if n <= _SIZES_UP_TO[-1] else math.isqrt(n)


def _check(batch: WeibullBatch, *, estimator: str, m: int | None) -> None:
    refuse_empty_windows(batch.centered, m or _default_window(batch.n))


@for_complete_data("kl", side="upper", options={"estimator": ESTIMATOR, "m": integer(1)}, check=_check)
def kullback_leibler(batch: WeibullBatch, *, estimator: str = "mle", m: int | None = None) -> FloatArray:
    """Kullback-Leibler divergence from the fitted law."""
    fit, window = batch.residuals(estimator), m or _default_window(batch.n)
    entropy = row_mean(np.log(window_widths(fit.y, window))) + np.log(batch.n / (2 * window))
    return row_mean(fit.hazards) - row_mean(fit.y) - entropy
