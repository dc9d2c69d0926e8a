"""The generalized gamma law: (t / scale) ** shape is a gamma variate of shape k."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.extension import BOUNDED_LIFE, Extension, Pilot
from reliagof.lifetimes.laws.gamma import log_gamma_density, log_gamma_hazard


class GeneralizedGamma(Extension):
    name, parameter = "generalized gamma", "k"
    limits = (f"k falls to 0, towards {BOUNDED_LIFE}", "k grows without end, towards the lognormal law")

    def grid(self, pilot: Pilot) -> FloatArray:
        return np.r_[-9, -7, -5.5, -4:5, 5.5, 7, 9]

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_gamma_hazard(point[0] + point[1] * x, np.exp(point[2]))

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_gamma_density(point[0] + point[1] * x, np.exp(point[2])) + np.log(point[1])

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        root = np.exp(point[2] / 2)
        return super().estimates((point[0] / root + point[2], point[1] / root, point[2]), clock)
