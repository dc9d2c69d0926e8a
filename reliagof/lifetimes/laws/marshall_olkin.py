"""The Marshall-Olkin Weibull law: the odds of failure are a Weibull law's, divided by a."""

from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.laws.extension import Extension, Pilot, log_cdf, log_odds
from reliagof.lifetimes.laws.logistic import log_softplus, softplus


class MarshallOlkin(Extension):
    name, parameter = "Marshall-Olkin Weibull", "a"
    limits = ("a falls to 0, towards the log-logistic law", "a grows without end, towards the log-logistic law")

    def grid(self, pilot: Pilot) -> FloatArray:
        return np.r_[-14, -11, -9, -7:8, 9, 11, 14, 18, 24]

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_softplus(log_odds(point[0] + point[1] * x) - point[2])

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        z = point[0] + point[1] * x
        odds = log_odds(z) - point[2]
        return z - log_cdf(z) - softplus(odds) - softplus(-odds) + np.log(point[1])
