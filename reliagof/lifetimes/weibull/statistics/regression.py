"""Tests of the probability plot's straightness, and of the logs' moments. They need no estimator."""

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.fitting import plotting_positions
from reliagof.lifetimes.weibull.statistics.registry import for_complete_data

EXTREME_VALUE_SKEWNESS = -1.139547


def _squared_correlation(batch: WeibullBatch, positions: FloatArray) -> FloatArray:
    deviations = positions - positions.mean()
    return row_dot(batch.centered, deviations) ** 2 / (batch.sum_of_squares * np.sum(deviations**2))


def _linear_spread(batch: WeibullBatch) -> FloatArray:
    """n times a linear estimate of 1/shape.

    The rounded weights do not quite sum to 0, so on logs that were not centred it would depend on the unit.
    """
    n = batch.n
    w = -np.log1p(-np.arange(1, n) / (n + 1))
    v = w * (1 + np.log(w)) - 1
    return row_dot(batch.centered, 0.6079 * np.append(v, 0.4228 * n - v.sum()) - 0.257 * np.append(w, n - w.sum()))


@for_complete_data("z2", side="upper")
def smith_bain(batch: WeibullBatch) -> FloatArray:
    """Smith-Bain lack of correlation in the probability plot."""
    return batch.n * (1 - _squared_correlation(batch, plotting_positions(batch.n, 0, 1)))


@for_complete_data("r2_ejg", side="lower")
def evans_johnson_green(batch: WeibullBatch) -> FloatArray:
    """Evans-Johnson-Green squared correlation in the probability plot."""
    return _squared_correlation(batch, plotting_positions(batch.n, 0.3175, 0.365))


@for_complete_data("sb", side="two-sided")
def shapiro_brain(batch: WeibullBatch) -> FloatArray:
    """Shapiro-Brain ratio of two estimates of spread."""
    return _linear_spread(batch) ** 2 / (batch.n * batch.sum_of_squares)


@for_complete_data("ok", side="two-sided")
def ozturk_korukoglu(batch: WeibullBatch) -> FloatArray:
    """Ozturk-Korukoglu ratio of two linear estimates of spread."""
    n = batch.n
    ratio = np.log(2) * (n - 1) * _linear_spread(batch) / row_dot(batch.centered, np.arange(1.0 - n, n, 2))
    return (ratio - 1 - 0.13 / np.sqrt(n) + 1.18 / n) / (0.49 / np.sqrt(n) - 0.36 / n)


@for_complete_data("st3", side="upper")
def smooth_skewness(batch: WeibullBatch) -> FloatArray:
    """Smooth test of the skewness of the logs."""
    skewness, _ = batch.skewness_and_kurtosis
    return batch.n * (skewness - EXTREME_VALUE_SKEWNESS) ** 2 / 20


@for_complete_data("st4", side="upper")
def smooth_kurtosis(batch: WeibullBatch) -> FloatArray:
    """Smooth test of the kurtosis of the logs."""
    skewness, kurtosis = batch.skewness_and_kurtosis
    return batch.n * (kurtosis + 7.55 * skewness + 3.21) ** 2 / 219.72
