"""The exponentiated Weibull law: F is a Weibull distribution function to the power theta."""

from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.laws.extension import BOUNDED_LIFE, Extension, Pilot, log_cdf, log_hazard_from_tails


class ExponentiatedWeibull(Extension):
    name, parameter = "exponentiated Weibull", "theta"
    limits = (f"theta falls to 0, towards {BOUNDED_LIFE}", "theta grows without end, towards the Frechet law")

    def grid(self, pilot: Pilot) -> FloatArray:
        return np.r_[-9, -7, -5.5, -4:6, 6.5, 8, 10, 12, 15]

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        z = point[0] + point[1] * x
        log_depth = point[2] + np.where(z > 3.6, -np.exp(z), np.log(-log_cdf(z)))  # ln(-ln F)
        return log_hazard_from_tails(-np.exp(log_depth), log_cdf(log_depth))

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        z = point[0] + point[1] * x
        weibull = log_cdf(z)
        return np.exp(point[2]) * weibull + (z - weibull) - np.exp(z) + (point[2] + np.log(point[1]))
