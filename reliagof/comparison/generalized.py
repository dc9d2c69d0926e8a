"""Families that add one parameter to the Weibull law. The third coordinate is its logarithm or its logit."""

from abc import abstractmethod

import numpy as np
from scipy.special import expit

from reliagof.comparison.laws import LogGamma, SimpleLaw, log_softplus, softplus
from reliagof.comparison.sample import log_cdf, log_hazard_from_tails
from reliagof.core.arrays import FloatArray, log1mexp

_BOUNDED_LIFE = "a power law that ends at the largest lifetime"
_PARETO = "a Pareto law that begins at the first failure"


class Generalized(SimpleLaw):
    n_params = 3
    parameter: str
    limits: tuple[str | None, str]
    """How the family ends on each side. None is the Weibull law, at a `parameter` of 0."""

    @abstractmethod
    def grid(self) -> FloatArray:
        """Values of the third coordinate, from one limit to the other."""

    def is_unbounded(self) -> bool:
        """Whether the likelihood is infinite at the upper limit."""
        return False

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return super().estimates(point) | {self.parameter: np.exp(point[2])}

    def _reach(self) -> float:
        """When few units have failed, a parameter of the upper tail must be this much larger to show."""
        return -float(np.log(self.sample.failed_share))


class ExponentiatedWeibull(Generalized):
    name, parameter = "exponentiated Weibull", "theta"
    limits = (f"theta falls to 0, towards {_BOUNDED_LIFE}", "theta grows without end, towards the Frechet law")

    def grid(self) -> FloatArray:
        return np.r_[-9, -7, -5.5, -4:6, 6.5, 8, 10, 12, 15]

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        log_depth = extra[0] + np.where(z > 3.6, -np.exp(z), np.log(-log_cdf(z)))  # ln(-ln F)
        return log_hazard_from_tails(-np.exp(log_depth), log_cdf(log_depth))

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        weibull = log_cdf(z)
        return extra[0] + np.exp(extra[0]) * weibull + (z - weibull) - np.exp(z)


class GeneralizedGamma(LogGamma, Generalized):
    name, parameter = "generalized gamma", "k"
    limits = (f"k falls to 0, towards {_BOUNDED_LIFE}", "k grows without end, towards the lognormal law")

    def grid(self) -> FloatArray:
        return np.r_[-9, -7, -5.5, -4:5, 5.5, 7, 9]

    def estimates(self, point: FloatArray) -> dict[str, float]:
        offset, slope, log_k = point
        root = np.exp(log_k / 2)
        return {"scale": self.scale(offset + root * log_k, slope), "shape": slope / root, "k": root**2}


class Burr(Generalized):
    name, parameter = "Burr XII", "lam"
    limits = (None, f"lam grows without end, towards {_PARETO}")

    def grid(self) -> FloatArray:
        return np.r_[-12, -8, -6, -4 : 6 + self._reach(), 7 + self._reach(), 9 + self._reach()]

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return log_softplus(z + extra[0]) - extra[0]

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return -softplus(-z - extra[0]) - extra[0] - np.exp(-extra[0]) * softplus(z + extra[0])


class MarshallOlkin(Generalized):
    name, parameter = "Marshall-Olkin Weibull", "a"
    limits = ("a falls to 0, towards the log-logistic law", "a grows without end, towards the log-logistic law")

    def grid(self) -> FloatArray:
        return np.r_[-14, -11, -9, -7:8, 9, 11, 14, 18, 24]

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return log_softplus(_log_expm1_exp(z) - extra[0])

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        log_odds = _log_expm1_exp(z) - extra[0]
        return z - log_cdf(z) - softplus(log_odds) - softplus(-log_odds)


class PowerGeneralizedWeibull(Generalized):
    name, parameter = "power generalized Weibull", "nu"
    limits = (
        "nu falls to 0, towards the exponential power law",
        f"nu grows without end, towards {_PARETO}",
    )

    def grid(self) -> FloatArray:
        return np.r_[-10, -7, -5.5, -4 : 6 + self._reach(), 7 + self._reach(), 9 + self._reach()]

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return _log_expm1_exp(log_softplus(z) - extra[0])

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        power = softplus(z) * np.exp(-extra[0])
        return power - np.expm1(power) - softplus(-z) - extra[0]


class _OtherClock(Generalized):
    """The Weibull law on another clock than ln t."""

    @abstractmethod
    def log_pace(self, x: FloatArray, extra: FloatArray) -> FloatArray:
        """The logarithm of the clock's derivative in x."""

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return z

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return z - np.exp(z)

    def log_density(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        return super().log_density(x, *point) + self.log_pace(x, point[2])


class ThresholdWeibull(_OtherClock):
    """The third coordinate is the logit of the threshold over the time of the first failure."""

    name, parameter = "three-parameter Weibull", "threshold"
    limits = (None, "the threshold nears the first failure")

    def grid(self) -> FloatArray:
        return np.r_[-12, -8, -6, -4:10:0.5, 10:20, 20:30:2]

    def is_unbounded(self) -> bool:
        return bool((self.sample.exact.ends[0, :1] == self.sample.first).any())

    def clock(self, x: FloatArray, *extra: FloatArray) -> FloatArray:
        return x - self.log_pace(x, extra[0])

    def log_pace(self, x: FloatArray, extra: FloatArray) -> FloatArray:
        return -log1mexp(np.maximum(0.0, x - self.sample.first + softplus(-extra)))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        threshold = self.sample.unit * np.exp(self.sample.first) * expit(point[2])
        return super().estimates(point) | {"threshold": threshold}


class ModifiedWeibull(_OtherClock):
    """The clock mixes ln t and t; the third coordinate is the logit of the second's share."""

    name, parameter = "modified Weibull", "rate"
    limits = (None, "the shape falls to 0, towards a law with failures at time 0")

    def grid(self) -> FloatArray:
        return np.r_[-12, -8, -6, -4:7, 8, 11]

    def clock(self, x: FloatArray, *extra: FloatArray) -> FloatArray:
        return expit(-extra[0]) * x + expit(extra[0]) * np.expm1(x - self.sample.last)

    def log_pace(self, x: FloatArray, extra: FloatArray) -> FloatArray:
        return np.log(expit(-extra) + expit(extra) * np.exp(x - self.sample.last))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        shape, growth = point[1] * expit(-point[2]), point[1] * expit(point[2])
        rate = growth * np.exp(-self.sample.last) / self.sample.unit
        return {"scale": self.scale(point[0] - growth, shape), "shape": shape, "rate": rate}


def _log_expm1_exp(z: FloatArray) -> FloatArray:
    """ln(exp(exp(z)) - 1)."""
    return np.exp(z) + log_cdf(z)
