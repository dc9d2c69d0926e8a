"""The normal law, on log time and on time itself."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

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
        return (rng.standard_normal(shape) - point[0]) / point[1]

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
        n = tables.n_failures
        mean = row_dot(tables.failed, tables.ends) / n
        slope = np.sqrt(n / row_dot(tables.failed, np.square(tables.ends - mean[:, None])))
        return np.column_stack([-slope * mean, slope])


class Normal(Lognormal):
    name, clock = "normal", LinearClock

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"mean": clock.times(-point[0] / point[1]), "sd": clock.unit / point[1]}

    def distribution(self, **params: float) -> Any:
        from scipy.stats import norm

        return norm(params["mean"], params["sd"])
