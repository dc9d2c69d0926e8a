"""Logarithms and gamma functions, arranged so that counts of 1e15 keep their digits."""

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from reliagof.core.arrays import FloatArray

Numbers = FloatArray | float

# From here on, the asymptotic series below are exact to rounding.
_LARGE = 20.0


def log_ratio(top: Numbers, bottom: Numbers, gap: Numbers) -> FloatArray:
    """ln(top / bottom), given also `gap`, their difference."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.abs(gap) < bottom / 2, np.log1p(gap / bottom), np.log(np.divide(top, bottom)))


def poisson_deviance(count: Numbers, mean: Numbers, gap: Numbers) -> FloatArray:
    """count ln(count / mean) - `gap`, where `gap` is count - mean."""
    return count * np.where(count == 0, 0.0, log_ratio(count, mean, gap)) - gap


def log_factorial_rest(z: Numbers) -> FloatArray:
    """ln z! - (z ln z - z), for z >= 0."""
    z = np.atleast_1d(z)
    w = 1 / np.maximum(z, _LARGE)
    w2 = w * w
    rest = np.log(2 * np.pi / w) / 2 + w * (1 / 12 - w2 * (1 / 360 - w2 * (1 / 1260 - w2 / 1680)))
    small = z[is_small := z < _LARGE]
    rest[is_small] = gammaln(small + 1) - xlogy(small, small) + small
    return rest


def harmonic_sum(z: FloatArray, terms: FloatArray) -> FloatArray:
    """1/z + 1/(z + 1) + ..., to so many `terms`."""
    return np.log1p(terms / z) + (digamma_rest(z + terms) - digamma_rest(z))


def digamma_rest(z: FloatArray) -> FloatArray:
    """digamma(z) - ln z."""
    w = 1 / np.maximum(z, _LARGE)
    w2 = w * w
    rest = w2 * (w2 * (1 / 120 - w2 * (1 / 252 - w2 * (1 / 240 - w2 / 132))) - 1 / 12) - w / 2
    small = z[is_small := z < _LARGE]
    rest[is_small] = digamma(small) - np.log(small)
    return rest


def log_gamma_variates(rng: np.random.Generator, a: Numbers, shape: tuple[int, int]) -> FloatArray:
    """Logarithms of gamma variates of shape `a`. For a small `a` the variates themselves underflow."""
    return np.log(rng.standard_gamma(a + 1, shape)) - rng.standard_exponential(shape) / a
