"""The count distributions of Bracquemond et al. (2002), Ferreira (2003) and Erlemann and Lindqvist (2021).

All are on 0, 1, 2, ...
"""

from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.options import integer, number
from reliagof.power.alternatives.registry import COUNTS, Rng, Size, register

_count = partial(register, COUNTS)
_PROBABILITY = number(0, 1)


@_count(p=_PROBABILITY)
def geometric(rng: Rng, size: Size, *, p: float) -> IntArray:
    """Geometric: a constant chance p of failure on each demand."""
    return rng.geometric(p, size) - 1


@_count()
def poisson(rng: Rng, size: Size, *, mean: float) -> IntArray:
    """Poisson."""
    return rng.poisson(mean, size)


@_count(trials=integer(1), p=_PROBABILITY)
def binomial(rng: Rng, size: Size, *, trials: int, p: float) -> IntArray:
    """Binomial."""
    return rng.binomial(trials, p, size)


@_count(p=_PROBABILITY)
def negative_binomial(rng: Rng, size: Size, *, r: float, p: float) -> IntArray:
    """Negative binomial, of mean r (1 - p) / p."""
    return rng.negative_binomial(r, p, size)


@_count(q=_PROBABILITY)
def discrete_weibull(rng: Rng, size: Size, *, q: float, beta: float) -> FloatArray:
    """Discrete Weibull: P(X >= x) = q^(x^beta)."""
    return np.floor((rng.standard_exponential(size) / -np.log(q)) ** (1 / beta))


@_count()
def beta_geometric(rng: Rng, size: Size, *, a: float, b: float) -> FloatArray:
    """Geometric, with each unit's p drawn from a beta law."""
    return np.floor(rng.standard_exponential(size) / -np.log1p(-rng.beta(a, b, size)))


@_count("zip", w=number(0, 1, closed=True))
def zero_inflated_poisson(rng: Rng, size: Size, *, w: float, mean: float) -> IntArray:
    """Zero-inflated Poisson: 0 with probability w, else Poisson."""
    return rng.poisson(mean, size) * (rng.random(size) >= w)


@_count(p=_PROBABILITY)
def logarithmic(rng: Rng, size: Size, *, p: float) -> IntArray:
    """Logarithmic series, less 1."""
    return rng.logseries(p, size) - 1
