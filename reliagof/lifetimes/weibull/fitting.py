"""Explicit estimators of the Weibull law. They take and give what `core.weibull.maximum_likelihood` does."""

from functools import lru_cache

import numpy as np

from reliagof.core.arrays import FloatArray, read_only, row_dot
from reliagof.core.weibull import Fit
from reliagof.lifetimes.weibull.order_statistics import expected_order_statistics


def plotting_positions(n: int, shift: float, extra: float) -> FloatArray:
    """Extreme-value quantiles at the probabilities (i - shift) / (n + extra)."""
    return np.log(-np.log1p(-(np.arange(1, n + 1) - shift) / (n + extra)))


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
