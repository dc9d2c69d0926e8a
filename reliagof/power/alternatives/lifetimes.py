"""The laws that can be tested, and the lifetime distributions of Stephens (1970) and Krit (2014)."""

from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from reliagof.core.arrays import FloatArray, log1mexp
from reliagof.core.options import number
from reliagof.power.alternatives.registry import LIFETIMES, Rng, Size, register

_lifetime = partial(register, LIFETIMES)
_NOT_NEGATIVE = number(0, closed=True)

# Table 6.1 of Krit (2014): five each with a rising, humped, falling and bathtub hazard.
KRIT_20 = (
    "gamma(shape=2)",
    "gamma(shape=3)",
    "add_weibull(xi=10,scale=0.02,shape=5.2)",
    "exp_weibull(theta=6.5,scale=20,shape=6)",
    "dhillon2(lam=1,b=2)",
    "lognormal(mu=0,sigma=0.8)",
    "inv_gamma(shape=3)",
    "exp_weibull(theta=4,scale=12,shape=0.6)",
    "inv_gaussian(mu=1,lam=0.25)",
    "inv_gaussian(mu=1,lam=4)",
    "gamma(shape=0.2)",
    "add_weibull(xi=2,scale=20,shape=0.1)",
    "exp_weibull(theta=0.1,scale=0.01,shape=0.95)",
    "hjorth(beta=1,delta=0,theta=1)",
    "dhillon2(lam=1,b=0)",
    "exp_weibull(theta=0.1,scale=100,shape=5)",
    "gen_gamma(k=0.1,scale=1,shape=4)",
    "gen_gamma(k=0.2,scale=1,shape=3)",
    "chen(lam=2,beta=0.4)",
    "dhillon1(beta=1,b=0.8)",
)


@_lifetime()
def exponential(rng: Rng, size: Size, *, rate: float = 1) -> FloatArray:
    """Exponential: a constant hazard."""
    return rng.standard_exponential(size) / rate


@_lifetime()
def weibull(rng: Rng, size: Size, *, scale: float = 1, shape: float) -> FloatArray:
    """Weibull."""
    return scale * rng.standard_exponential(size) ** (1 / shape)


@_lifetime()
def gamma(rng: Rng, size: Size, *, shape: float, scale: float = 1) -> FloatArray:
    """Gamma."""
    return rng.gamma(shape, scale, size)


@_lifetime(mu=number())
def lognormal(rng: Rng, size: Size, *, mu: float = 0, sigma: float = 1) -> FloatArray:
    """Lognormal."""
    return np.exp(rng.normal(mu, sigma, size))


@_lifetime()
def normal(rng: Rng, size: Size, *, mean: float, sd: float = 1) -> FloatArray:
    """Normal, without its part below 0."""
    return mean - sd * ndtri(ndtr(mean / sd) * (1 - rng.random(size)))


@_lifetime()
def gumbel(rng: Rng, size: Size, *, location: float, scale: float = 1) -> FloatArray:
    """Smallest extreme value, without its part below 0."""
    return location + scale * np.log(rng.standard_exponential(size) + np.exp(-location / scale))


@_lifetime()
def halfnormal(rng: Rng, size: Size, *, sigma: float = 1) -> FloatArray:
    """Half-normal."""
    return np.abs(rng.normal(0, sigma, size))


@_lifetime(low=_NOT_NEGATIVE)
def uniform(rng: Rng, size: Size, *, low: float = 0, high: float = 1) -> FloatArray:
    """Uniform."""
    if low >= high:
        raise ValueError(f"The uniform distribution needs low < high; got {low} and {high}.")
    return rng.uniform(low, high, size)


@_lifetime()
def inv_gamma(rng: Rng, size: Size, *, shape: float, scale: float = 1) -> FloatArray:
    """Inverse gamma."""
    return scale / rng.standard_gamma(shape, size)


@_lifetime()
def inv_gaussian(rng: Rng, size: Size, *, mu: float, lam: float) -> FloatArray:
    """Inverse Gaussian, of mean mu and variance mu^3 / lam."""
    return rng.wald(mu, lam, size)


@_lifetime(u_min=number(0, 0.5, closed=True))
def exp_weibull(rng: Rng, size: Size, *, theta: float, scale: float = 1, shape: float, u_min: float = 0) -> FloatArray:
    """Exponentiated Weibull: its distribution function to the power theta.

    `u_min` cuts off that share of the lower tail, as rounding did in the simulations of Krit (2014).
    """
    return scale * (-log1mexp(-np.log(rng.uniform(u_min, 1, size)) / theta)) ** (1 / shape)


@_lifetime()
def gen_gamma(rng: Rng, size: Size, *, k: float, scale: float = 1, shape: float) -> FloatArray:
    """Generalized gamma: (t / scale)^shape is gamma with shape k."""
    return scale * rng.standard_gamma(k, size) ** (1 / shape)


@_lifetime()
def add_weibull(rng: Rng, size: Size, *, xi: float, scale: float = 1, shape: float) -> FloatArray:
    """Additive Weibull: its hazard plus the constant xi."""
    return np.minimum(exponential(rng, size, rate=xi), weibull(rng, size, scale=scale, shape=shape))


@_lifetime()
def power_gen_weibull(rng: Rng, size: Size, *, nu: float, scale: float = 1, shape: float) -> FloatArray:
    """Power generalized Weibull: cumulative hazard (1 + (t / scale)^shape)^(1 / nu) - 1."""
    return scale * np.expm1(nu * np.log1p(rng.standard_exponential(size))) ** (1 / shape)


@_lifetime()
def dhillon1(rng: Rng, size: Size, *, beta: float, b: float) -> FloatArray:
    """Dhillon's first law: cumulative hazard exp((beta t)^b) - 1."""
    return np.log1p(rng.standard_exponential(size)) ** (1 / b) / beta


@_lifetime(b=_NOT_NEGATIVE)
def dhillon2(rng: Rng, size: Size, *, lam: float, b: float) -> FloatArray:
    """Dhillon's second law: cumulative hazard ln(1 + lam t)^(b + 1)."""
    return np.expm1(rng.standard_exponential(size) ** (1 / (b + 1))) / lam


@_lifetime(delta=_NOT_NEGATIVE)
def hjorth(rng: Rng, size: Size, *, beta: float, delta: float, theta: float) -> FloatArray:
    """Hjorth: hazard delta t + theta / (1 + beta t)."""
    early = np.expm1(beta * rng.standard_exponential(size) / theta) / beta
    return np.minimum(early, np.sqrt(2 * rng.standard_exponential(size) / delta)) if delta else early


@_lifetime()
def chen(rng: Rng, size: Size, *, lam: float, beta: float) -> FloatArray:
    """Chen: cumulative hazard lam (exp(t^beta) - 1)."""
    return np.log1p(rng.standard_exponential(size) / lam) ** (1 / beta)
