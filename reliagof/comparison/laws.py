"""Laws under which ``z = offset + slope * x`` has a standard law, with at most one parameter more."""

from abc import abstractmethod

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, log_ndtr

from reliagof.comparison.sample import Law, log_hazard_from_tails
from reliagof.core.arrays import FloatArray

_HALF_LOG_TWO_PI = 0.5 * np.log(2 * np.pi)


class SimpleLaw(Law):
    """A family gives the standard law of z. Its point is the offset, the slope and any `extra` coordinate."""

    n_params = 2

    @abstractmethod
    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray: ...

    @abstractmethod
    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray: ...

    def clock(self, x: FloatArray, *extra: FloatArray) -> FloatArray:
        """What the slope multiplies."""
        return x

    def log_hazard(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        offset, slope, *extra = point
        return self.standard_log_hazard(offset + slope * self.clock(x, *extra), *extra)

    def log_density(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        offset, slope, *extra = point
        return self.standard_log_density(offset + slope * self.clock(x, *extra), *extra) + np.log(slope)

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"scale": self.scale(point[0], point[1]), "shape": point[1]}

    def starts(self, *extra: FloatArray) -> FloatArray:
        """Points that agree with the Weibull fit at both ends of the data, so that no unit is impossible."""
        sample = self.sample
        ends = np.array([[sample.first, sample.last]])
        low, high = self._invert(sample.offset + sample.slope * ends, *extra).T
        early, late = self.clock(ends, *extra).T
        slope = (high - low) / (late - early)
        return np.column_stack([high - slope * late, slope, *extra])

    def _invert(self, log_hazards: FloatArray, *extra: FloatArray) -> FloatArray:
        """The z with these ln H, by bisection in asinh z."""
        middle = np.zeros(np.broadcast(log_hazards, *extra).shape)
        for step in 24 / 2.0 ** np.arange(1, 32):
            middle += np.where(self.standard_log_hazard(np.sinh(middle), *extra) < log_hazards, step, -step)
        return np.sinh(middle)


class Lognormal(SimpleLaw):
    name = "lognormal"

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return log_hazard_from_tails(log_ndtr(z), log_ndtr(-z))

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return -z * z / 2 - _HALF_LOG_TWO_PI

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"scale": self.scale(*point), "sigma": 1 / point[1]}


class LogLogistic(SimpleLaw):
    name = "log-logistic"

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return log_softplus(z)

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        return z - 2 * softplus(z)


class LogGamma(SimpleLaw):
    """z is ``sqrt(k) ln(G / k)`` for a gamma variate G of shape k, and so tends to a normal law (Prentice 1974)."""

    def standard_log_hazard(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        k = np.exp(extra[0])
        log_y = z / np.sqrt(k) + extra[0]
        y = k * np.exp(z / np.sqrt(k))
        lower, upper = gammainc(k, y), gammaincc(k, y)
        # Where a tail underflows, the first terms of its series take over.
        log_term = self.standard_log_density(z, *extra) + extra[0] / 2
        small = (lower < 1e-280) | (log_y < -600)
        log_lower = np.where(small, log_term - extra[0] - np.log1p(-y / (k + 1)), np.log(lower))
        log_upper = np.where(upper < 1e-280, log_term - np.log(y - k + 1), np.log(upper))
        log_upper = np.where(small, np.log(-np.expm1(log_lower)), np.where(y == np.inf, -np.inf, log_upper))
        return log_hazard_from_tails(log_lower, log_upper)

    def standard_log_density(self, z: FloatArray, *extra: FloatArray) -> FloatArray:
        k = np.exp(extra[0])
        w = z / np.sqrt(k)
        stirling = -_HALF_LOG_TWO_PI - (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * k**2)) / k**2) / k**2) / k
        constant = np.where(k > 20, stirling, (k - 0.5) * extra[0] - k - gammaln(k))
        series = w * w * (1 / 2 + w * (1 / 6 + w * (1 / 24 + w * (1 / 120 + w * (1 / 720 + w / 5040)))))
        return constant - k * np.where(np.abs(w) < 0.01, series, np.expm1(w) - w)


class Gamma(LogGamma):
    """The slope is the square root of the shape."""

    name = "gamma"

    def log_hazard(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        return super().log_hazard(x, *point, 2 * np.log(point[1]))

    def log_density(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        return super().log_density(x, *point, 2 * np.log(point[1]))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"scale": self.scale(*point) / point[1] ** 2, "shape": point[1] ** 2}

    def starts(self, *extra: FloatArray) -> FloatArray:
        sample = self.sample
        shapes = np.array([[sample.slope], [sample.slope * (1 + sample.slope / 2)]])
        z = self._invert(np.array([sample.offset + sample.slope * sample.last]), np.log(shapes))
        return np.column_stack([z - np.sqrt(shapes) * sample.last, np.sqrt(shapes)])


def softplus(z: FloatArray) -> FloatArray:
    """ln(1 + exp(z))."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def log_softplus(z: FloatArray) -> FloatArray:
    return np.where(z < -36, z, np.log(softplus(z)))
