"""Scores against departures that any law of counts can suffer, whatever the censoring and the sizes.

Under the model a count stands for a standard normal value, known only to lie in the count's cell, or beyond it if the
unit outlasted the count. The mean of a Hermite polynomial over that range is the score of a smooth alternative.
"""

import numpy as np
from scipy.special import ndtri_exp

from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.catalog import Catalog
from reliagof.discrete.batch import CountBatch

OVERDISPERSED = "more scatter than the model allows (units that differ, or failures in clusters)"
UNDERDISPERSED = "less scatter than the model gives"

# A cell that is narrower than this is taken at its middle, where a difference would have no digits left.
_NARROW = 1e-4
_HAZARD_RANGE = 1e-300, 690.0

catalog = Catalog()


@catalog.register("zeros", side="upper", suggests={"upper": "too many counts at the smallest value"}, noise=1e-7)
def excess_of_zeros(batch: CountBatch) -> FloatArray:
    """Score against an excess of zeros, or of counts equal to `start`."""
    x, frequencies = batch.runs
    watched = frequencies * (x >= 0)
    # The floor keeps the ratio finite where the model all but rules a zero out.
    chance = np.maximum(np.exp(batch.law.log_pmf(np.zeros((1, 1)))), 1e-100)
    # With unequal sizes these weights are best if about one zero is an extra one.
    weights = 1 / (chance + 1 / batch.n)
    score = row_sum(watched * weights * ((x == 0) - chance))
    return np.maximum(score, 0) / np.sqrt(row_sum(watched * weights**2 * chance * (1 - chance)))


@catalog.register("spread", side="two-sided", suggests={"upper": OVERDISPERSED, "lower": UNDERDISPERSED}, noise=1e-7)
def normal_score_spread(batch: CountBatch) -> FloatArray:
    """Smooth test of the variance of the counts' normal scores."""
    return _component(batch, 2)


@catalog.register(
    "skew",
    side="two-sided",
    suggests={"upper": "a longer tail of high counts than the model's", "lower": "a longer tail of low counts"},
    noise=1e-7,
)
def normal_score_skewness(batch: CountBatch) -> FloatArray:
    """Smooth test of the skewness of the counts' normal scores."""
    return _component(batch, 3)


@catalog.register(
    "tails",
    side="two-sided",
    suggests={"upper": "stray counts at the ends", "lower": "two groups of units, or a bounded range"},
    noise=1e-7,
)
def normal_score_kurtosis(batch: CountBatch) -> FloatArray:
    """Smooth test of the kurtosis of the counts' normal scores."""
    return _component(batch, 4)


def _component(batch: CountBatch, degree: int) -> FloatArray:
    """The sum of the Hermite polynomial's means over the cells, scaled as for continuous data."""
    low, high, low_density, high_density = batch.shared(_normal_cells)
    means = np.where(
        high - low < _NARROW,
        _hermite(degree, (low + high) / 2),
        _hermite(degree - 1, low) * low_density - _hermite(degree - 1, high) * high_density,
    )
    return row_dot(batch.runs.frequencies, means) / np.sqrt(batch.n * np.prod(np.arange(1, degree + 1)))


def _normal_cells(batch: CountBatch) -> tuple[FloatArray, ...]:
    """The ends of each cell on the normal scale, and the density at each given that the value lies between them."""
    first, last = (hazards.clip(*_HAZARD_RANGE) for hazards in batch.cell_hazards)
    low, high = -ndtri_exp(-first), -ndtri_exp(-last)
    mass = np.sqrt(2 * np.pi) * -np.expm1(first - last)
    return low, high, np.exp(first - low**2 / 2) / mass, np.exp(first - high**2 / 2) / mass


def _hermite(degree: int, z: FloatArray) -> FloatArray:
    previous, current = np.ones_like(z), z
    for k in range(1, degree):
        previous, current = current, z * current - k * previous
    return current
