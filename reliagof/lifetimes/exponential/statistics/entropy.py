"""Tests on Vasicek's estimate of the entropy, which for a given mean is largest under the exponential law."""

import math

import numpy as np
from scipy.special import xlogy

from reliagof.core.arrays import FloatArray, row_mean, row_sum
from reliagof.core.entropy import refuse_empty_windows, window_widths
from reliagof.core.options import integer
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.fitting import total_time
from reliagof.lifetimes.exponential.statistics.transforms import Censoring, register


def _entropy_window(batch: ExponentialBatch, m: int | None) -> int:
    return m or min(4, (batch.n - 1) // 2)


def _check_entropy(batch: ExponentialBatch, *, m: int | None) -> None:
    refuse_empty_windows(batch.y, _entropy_window(batch, m))


@register("gw", side="lower", options={"m": integer(1)}, check=_check_entropy)
def grzegorzewski_wieczorkowski(batch: ExponentialBatch, *, m: int | None = None) -> FloatArray:
    """Grzegorzewski-Wieczorkowski entropy test."""
    window = _entropy_window(batch, m)
    return batch.n / (2 * window) * np.exp(row_mean(np.log(window_widths(batch.y, window))))


def _divergence_window(batch: ExponentialBatch, w: int | None) -> int:
    return w or max(1, math.isqrt(batch.times.shape[1]) - 1)


def _check_divergence(batch: ExponentialBatch, *, w: int | None) -> None:
    refuse_empty_windows(batch.values, _divergence_window(batch, w))


@register(
    "kl", side="upper", options={"w": integer(1)}, censoring=Censoring.RIGHT, sees_scale=True, check=_check_divergence
)
def kullback_leibler(batch: ExponentialBatch, *, w: int | None = None) -> FloatArray:
    """Kullback-Leibler divergence from the model."""
    hazards, n, window = batch.values, batch.n, _divergence_window(batch, w)
    steps = window_widths(np.arange(float(hazards.shape[1]))[None, :], window)
    entropy = row_sum(np.log((n + 1) / steps * window_widths(hazards, window)))
    return (total_time(hazards, batch.n_right) - entropy + xlogy(batch.n_right, batch.n_right / n)) / n
