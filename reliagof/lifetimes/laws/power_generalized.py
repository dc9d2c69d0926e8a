"""The power generalized Weibull law: H = (1 + W) ** (1 / nu) - 1, where W is a Weibull cumulative hazard."""

from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.laws.extension import PARETO, Extension, Pilot, log_odds
from reliagof.lifetimes.laws.logistic import log_softplus, softplus


class PowerGeneralizedWeibull(Extension):
    name, parameter = "power generalized Weibull", "nu"
    limits = ("nu falls to 0, towards the exponential power law", f"nu grows without end, towards {PARETO}")

    def grid(self, pilot: Pilot) -> FloatArray:
        return np.r_[-10, -7, -5.5, -4 : 6 + pilot.reach, 7 + pilot.reach, 9 + pilot.reach]

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_odds(log_softplus(point[0] + point[1] * x) - point[2])

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        z = point[0] + point[1] * x
        power = softplus(z) * np.exp(-point[2])
        return power - np.expm1(power) - softplus(-z) + (np.log(point[1]) - point[2])
