"""The normal law, on log time and on time itself."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from reliagof.core.arrays import FloatArray, row_dot
from reliagof.lifetimes.clocks import Clock, LinearClock
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.tables import Tables

HALF_LOG_TWO_PI = 0.5 * np.log(2 * np.pi)


class Lognormal(LocationScale):
    name = "lognormal"
    complete_tests = ("sw", "skewness", "kurtosis")

    def standard_log_hazard(self, z: FloatArray) -> FloatArray:
        logs = np.log(-log_ndtr(-z))
        if z.min(initial=0) < -30:  # H underflows where it is the distribution function.
            logs = np.where(z < -30, log_ndtr(z), logs)
        return logs

    def standard_inverse(self, log_hazards: FloatArray) -> FloatArray:
        return -ndtri_exp(-np.exp(log_hazards))

    def standard_density(self, z: FloatArray) -> tuple[FloatArray, Any, Any]:
        return -0.5 * z * z - HALF_LOG_TWO_PI, -z, 1.0

    def draw(self, rng: np.random.Generator, shape: tuple[int, int], *point: Any) -> FloatArray:
        values = rng.standard_normal(shape)
        return values if point == (0, 1) else (values - point[0]) / point[1]

    def plain_shares(self, x: FloatArray, *point: Any) -> FloatArray | None:
        z = point[1] * x
        z += point[0]
        return ndtr(z, out=z) if z[:, 0].min() > -30 and z[:, -1].max() < 5 else None

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"scale": clock.times(-point[0] / point[1]), "sigma": 1 / point[1]}

    def remarks(self, params: Mapping[str, float]) -> dict[str, float | str]:
        return {"mu": float(np.log(params["scale"]))} if "sigma" in params else {}

    def distribution(self, **params: float) -> Any:
        from scipy.stats import lognorm

        return lognorm(params["sigma"], scale=params["scale"])

    def solve(self, tables: Tables, guess: FloatArray | None) -> FloatArray | None:
        if tables.widths is not None or tables.suspended.any():
            return None
        # Order statistics share one row of weights, with which the sums are much faster.
        shared = tables.failed.strides[0] == 0
        weights = tables.failed[0].copy() if shared else tables.failed
        n = weights.sum(axis=-1)
        mean = row_dot(tables.ends, weights) / n
        gaps = tables.ends - mean[:, None]
        slope = np.sqrt(n / row_dot(np.square(gaps, out=gaps), weights))
        return np.column_stack([-slope * mean, slope])


class Normal(Lognormal):
    name, clock = "normal", LinearClock

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"mean": clock.times(-point[0] / point[1]), "sd": clock.unit / point[1]}

    def distribution(self, **params: float) -> Any:
        from scipy.stats import norm

        return norm(params["mean"], params["sd"])
