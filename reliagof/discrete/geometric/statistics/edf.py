"""Distances between the empirical and the geometric distribution function.

Each is a sum over all cells 0, 1, 2, ..., in a closed form whose cost does not grow with the counts.
"""

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, tail_sums
from reliagof.core.options import one_of
from reliagof.core.statistic import Law
from reliagof.discrete import smirnov
from reliagof.discrete.edf import SCALE, largest_gap
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.geometric.statistics.registry import for_complete_data

_TRUNCATE = {"truncate": one_of("none", "henze", "spinelli")}
_SUMMED_TERMS = 32


@for_complete_data("ks", side="upper", options=SCALE, noise=1e-13)
def kolmogorov_smirnov(batch: GeometricBatch, *, scale: str = "root_n") -> FloatArray:
    """Kolmogorov-Smirnov."""
    return largest_gap(batch.below, batch.p[:, None] + batch.q[:, None] * batch.below, scale)


@for_complete_data("cm", side="upper", options=_TRUNCATE, noise=1e-13)
def cramer_von_mises(batch: GeometricBatch, *, truncate: str = "none") -> FloatArray:
    """Cramer-von Mises."""
    n, q, below = batch.n, batch.q, batch.below
    kept = 1.0 if truncate == "none" else -np.expm1(-3 * batch.rate * _cells_kept(batch, truncate))
    return (
        row_dot(below, batch.falling_weights) / n
        - 2 * q / (1 + q) * row_dot(below, 2 - below)
        + n * q**2 / (1 + q + q**2) * kept
    )


@for_complete_data("ad", side="upper", options=_TRUNCATE, noise=1e-11)
def anderson_darling(batch: GeometricBatch, *, truncate: str = "none") -> FloatArray:
    """Anderson-Darling."""
    n, rate = batch.n, batch.rate[:, None]
    # The first term of each zero's series is taken out against n, which it would nearly cancel if most are zeros.
    zeros = np.count_nonzero(batch.x == 0, axis=1)
    tails = batch.per_count(lambda x: lambert_tail(np.maximum(x + 1, 2), rate))
    sums = row_dot(batch.x, batch.falling_weights) + row_dot(tails, batch.rising_weights)
    distance = (sums / batch.mean - (n - zeros) * (n + zeros)) / n
    if truncate == "none":
        return distance
    kept = _cells_kept(batch, truncate)
    return distance - n * (lambert_tail(kept[:, None] + 1, rate)[:, 0] / batch.mean - np.exp(-batch.rate * kept))


def _smirnov_law(batch: GeometricBatch, *, u: float | None) -> Law:
    return smirnov.limit_law(batch.n, 0 if batch.known else 1, u)


@for_complete_data(smirnov.LABEL, side="upper", title=smirnov.TITLE, options=smirnov.OPTIONS, law=_smirnov_law)
def smirnov_transform(batch: GeometricBatch, *, u: float | None = None) -> FloatArray:
    return smirnov.exponential_distance(smirnov.spread_hazards(batch, batch.law, u), rescale=not batch.known)


def lambert_tail(k: FloatArray, rate: FloatArray) -> FloatArray:
    """The sum of q**j / (1 - q**j) over j >= k >= 1, for q = exp(-rate): by Euler-Maclaurin, but for its head."""
    w = 1 / np.expm1(rate * np.maximum(k, _SUMMED_TERMS))
    g, r2 = w * (1 + w), rate * rate
    linear = rate * (1 / 12 - r2 / 720 + r2 * r2 / 30240)
    quadratic, cubic = rate * r2 * (r2 / 1008 - 1 / 120), rate * r2 * r2 / 252
    tail = np.log1p(w) / rate + w / 2 + g * (linear + g * (quadratic + g * cubic))
    if k.min() >= _SUMMED_TERMS:
        return tail
    terms = np.zeros((len(rate), _SUMMED_TERMS))
    terms[:, :-1] = 1 / np.expm1(rate * np.arange(1, _SUMMED_TERMS))
    return tail + np.take_along_axis(tail_sums(terms), np.minimum(k, _SUMMED_TERMS).astype(int) - 1, axis=1)


def _cells_kept(batch: GeometricBatch, rule: str) -> FloatArray:
    if rule == "henze":
        enough = np.ceil(np.log(1e4 * batch.n) / (3 * batch.rate))
    else:
        enough = 1 + np.floor(np.log(1e3 * batch.n * batch.p) / batch.rate)
    return np.maximum(batch.x[:, -1] + 1, enough)
