"""The gamma law. For a variate G of shape k, z = sqrt(k) ln(G / k) tends to a normal law as k grows (Prentice 1974)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammainccinv, gammaincinv, gammaln, polygamma

from reliagof.core.arrays import FloatArray, log1mexp, row_dot
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.normal import HALF_LOG_TWO_PI
from reliagof.lifetimes.tables import Tables


class Gamma(Law):
    """The slope is the square root of the shape."""

    name = "gamma"
    complete_tests = ("gg_score",)

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_gamma_hazard(point[0] + point[1] * x, point[1] ** 2)

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_gamma_density(point[0] + point[1] * x, point[1] ** 2) + np.log(point[1])

    def inverse(self, log_hazards: FloatArray, *point: Any) -> FloatArray:
        hazards, k = np.broadcast_arrays(np.exp(log_hazards), point[1] ** 2)
        variates, early = np.empty(hazards.shape), hazards < 1
        variates[early] = gammaincinv(k[early], -np.expm1(-hazards[early]))
        variates[~early] = gammainccinv(k[~early], np.exp(-hazards[~early]))
        logs = np.log(variates)
        if (tiny := variates < 1e-290).any():  # There the distribution function is G ** k / k!.
            logs[tiny] = (log1mexp(hazards[tiny]) + gammaln(k[tiny] + 1)) / k[tiny]
        return logs - np.log(k) - point[0] / point[1]

    def draw(self, rng: np.random.Generator, shape: tuple[int, int], *point: Any) -> FloatArray:
        k = point[1] ** 2
        if k >= 1:
            return np.log(rng.standard_gamma(k, shape) / k) - point[0] / point[1]
        # The variates themselves would underflow.
        return np.log(rng.standard_gamma(k + 1, shape) / k) - rng.standard_exponential(shape) / k - point[0] / point[1]

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"scale": clock.times(-point[0] / point[1]) / point[1] ** 2, "shape": point[1] ** 2}

    def distribution(self, **params: float) -> Any:
        from scipy.stats import gamma

        return gamma(params["shape"], scale=params["scale"])

    def solve(self, tables: Tables, guess: FloatArray | None) -> FloatArray | None:
        """Without censoring, ln k - digamma(k) is the logarithm of the mean less the mean of the logarithms."""
        if tables.widths is not None or tables.suspended.any():
            return None
        n, top = tables.n_failures, tables.last_end
        below = np.minimum(tables.ends - top[:, None], 0)
        log_mean = np.log1p(row_dot(tables.failed, np.expm1(below)) / n)
        gap = log_mean - row_dot(tables.failed, below) / n
        k = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        for _ in range(4):  # Newton's method in 1 / k (Minka 2002). The start is exact for large k.
            step = (np.log(k) - digamma(k) - gap) / (k - k * k * polygamma(1, k))
            k = np.where(k < 1e5, 1 / (1 / k + step), k)
        return np.column_stack([-np.sqrt(k) * (top + log_mean), np.sqrt(k)])


def log_gamma_hazard(z: FloatArray, k: Any) -> FloatArray:
    """ln H of z."""
    z, k = np.broadcast_arrays(z, k)
    variates = k * np.exp(z / np.sqrt(k))
    lower = gammainc(k, variates)
    logs = np.log(-np.log1p(-lower))
    if (late := lower > 0.99).any():
        g, shape, upper = variates[late], k[late], gammaincc(k[late], variates[late])
        # Where a tail underflows, the first terms of its series take over.
        far = log_gamma_density(z[late], shape) + np.log(shape) / 2 - np.log(g - shape + 1)
        logs[late] = np.where(g == np.inf, np.inf, np.log(-np.where(upper < 1e-280, far, np.log(upper))))
    if (early := (lower < 1e-280) | (variates < 1e-260)).any():
        g, shape = variates[early], k[early]
        log_lower = log_gamma_density(z[early], shape) - np.log(shape) / 2 - np.log1p(-g / (shape + 1))
        logs[early] = np.where(log_lower < -36, log_lower, np.log(-log1mexp(-log_lower)))
    return logs


def log_gamma_density(z: FloatArray, k: Any) -> FloatArray:
    """Of z."""
    w = z / np.sqrt(k)
    stirling = -HALF_LOG_TWO_PI - (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * k**2)) / k**2) / k**2) / k
    constant = np.where(k > 20, stirling, (k - 0.5) * np.log(k) - k - gammaln(k))
    excess = np.expm1(np.minimum(w, 700)) - w
    if np.max(k, initial=0) > 100:
        series = w * w * (1 / 2 + w * (1 / 6 + w * (1 / 24 + w * (1 / 120 + w * (1 / 720 + w / 5040)))))
        excess = np.where(np.abs(w) < 0.01, series, excess)
    return constant - k * excess
