"""The modified Weibull law: H = (t / scale) ** shape * exp(rate * t)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.extension import Extension, Pilot


class ModifiedWeibull(Extension):
    """The slope multiplies a blend of ln t and t. The third coordinate is the logit of the second's share."""

    name, parameter = "modified Weibull", "rate"
    limits = (None, "the shape falls to 0, towards a law with failures at time 0")

    def grid(self, pilot: Pilot) -> FloatArray:
        return np.r_[-12, -8, -6, -4:7, 8, 11] - pilot.last

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return point[0] + point[1] * (expit(-point[2]) * x + expit(point[2]) * np.expm1(x))

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        z = self.log_hazard(x, *point)
        return z - np.exp(z) + np.log(point[1] * (expit(-point[2]) + expit(point[2]) * np.exp(x)))

    def straightened(self, x: FloatArray, log_hazards: FloatArray, extra: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.log_hazard(x, 0.0, 1.0, extra), log_hazards

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        shape, growth = point[1] * expit(-point[2]), point[1] * expit(point[2])
        return {"scale": clock.times((growth - point[0]) / shape), "shape": shape, "rate": growth / clock.unit}
