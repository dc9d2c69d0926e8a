"""Burr's law XII: H = ln(1 + lam W) / lam, where W is a Weibull cumulative hazard."""

from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.laws.extension import PARETO, Extension, Pilot
from reliagof.lifetimes.laws.logistic import log_softplus, softplus


class Burr(Extension):
    name, parameter = "Burr XII", "lam"
    limits = (None, f"lam grows without end, towards {PARETO}")

    def grid(self, pilot: Pilot) -> FloatArray:
        return np.r_[-12, -8, -6, -4 : 6 + pilot.reach, 7 + pilot.reach, 9 + pilot.reach]

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_softplus(point[0] + point[2] + point[1] * x) - point[2]

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        z = point[0] + point[2] + point[1] * x
        return np.log(point[1]) - point[2] - softplus(-z) - np.exp(-point[2]) * softplus(z)
