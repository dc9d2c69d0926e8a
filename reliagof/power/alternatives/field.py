"""Departures met in the field: mixed populations, competing modes, a failure-free period and outliers."""

from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.options import number
from reliagof.power.alternatives.lifetimes import weibull
from reliagof.power.alternatives.registry import LIFETIMES, Rng, Size, register

_lifetime = partial(register, LIFETIMES)


@_lifetime(share=number(0, 1))
def weibull_mixture(
    rng: Rng, size: Size, *, share: float, scale1: float = 1, shape1: float, scale2: float = 1, shape2: float
) -> FloatArray:
    """Two Weibull populations, with this share of the first."""
    first = rng.random(size) < share
    return np.where(first, scale1, scale2) * rng.standard_exponential(size) ** np.where(first, 1 / shape1, 1 / shape2)


# Name: the share, scale and shape of one population, and the scale and shape of the other.
_MIXTURES = {
    "even_mixture": (0.5, 1, 3, 3, 3),
    "early_defects": (0.2, 0.2, 3, 1, 3),
    "strong_minority": (0.7, 1, 3, 2.5, 6),
    "weak_minority": (0.35, 1, 4, 2, 6),
    "mixed_shapes": (0.5, 1, 1, 1, 4),
    "outliers": (0.04, 3, 2, 1, 2),
}
FIELD_12 = (*_MIXTURES, "threshold", "log_logistic", "gompertz", "competing_modes", "uniform", "lomax")


def _register_mixture(name: str, share: float, scale1: float, shape1: float, scale2: float, shape2: float) -> None:
    def mixture(rng: Rng, size: Size) -> FloatArray:
        return weibull_mixture(rng, size, share=share, scale1=scale1, shape1=shape1, scale2=scale2, shape2=shape2)

    mixture.__doc__ = f"Weibull: {share:.0%} of scale {scale1} and shape {shape1}, the rest {scale2} and {shape2}."
    _lifetime(name)(mixture)


for _name, _parameters in _MIXTURES.items():
    _register_mixture(_name, *_parameters)


@_lifetime()
def threshold(rng: Rng, size: Size, *, location: float = 0.3, scale: float = 1, shape: float = 1.3) -> FloatArray:
    """Weibull after a failure-free period."""
    return location + weibull(rng, size, scale=scale, shape=shape)


@_lifetime()
def log_logistic(rng: Rng, size: Size, *, scale: float = 1, shape: float = 1) -> FloatArray:
    """Log-logistic."""
    return scale * np.exp(rng.logistic(0, 1 / shape, size))


@_lifetime()
def gompertz(rng: Rng, size: Size, *, rate: float = 0.125, growth: float = 1) -> FloatArray:
    """Gompertz: hazard rate exp(growth t)."""
    return np.log1p(growth / rate * rng.standard_exponential(size)) / growth


@_lifetime()
def competing_modes(
    rng: Rng, size: Size, *, scale1: float = 3, shape1: float = 0.7, scale2: float = 1, shape2: float = 4
) -> FloatArray:
    """The earlier of two Weibull failure modes."""
    return np.minimum(weibull(rng, size, scale=scale1, shape=shape1), weibull(rng, size, scale=scale2, shape=shape2))


@_lifetime()
def lomax(rng: Rng, size: Size, *, shape: float = 3, scale: float = 1) -> FloatArray:
    """Lomax: survival (1 + t / scale)^-shape."""
    return scale * np.expm1(rng.standard_exponential(size) / shape)
