"""A limited failure population (Meeker 1987): a share of the units has a Weibull law, and the rest never fail."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.extension import Extension, Pilot, log_cdf, log_hazard_from_tails, log_sum
from reliagof.lifetimes.laws.logistic import softplus


class LimitedFailure(Extension):
    """The third coordinate is the logit of the share that never fails."""

    name, parameter, neutral = "limited-failure Weibull", "share", 1.0
    limits = (None, "the share that can fail falls to 0")

    def grid(self, pilot: Pilot) -> FloatArray:
        one_unit = -np.log(pilot.weights.sum())
        return np.r_[one_unit - 12, one_unit - 7, one_unit - 4 : pilot.reach + 3]

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        z, log_share = point[0] + point[1] * x, -softplus(point[2])
        return log_hazard_from_tails(log_share + log_cdf(z), log_share + log_sum(point[2], -np.exp(z)))

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        z = point[0] + point[1] * x
        return z - np.exp(z) + (np.log(point[1]) - softplus(point[2]))

    def straightened(self, x: FloatArray, log_hazards: FloatArray, extra: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Only roughly, since the pilot may fail more units than can."""
        scaled = log_hazards + softplus(extra)
        return x, scaled - np.maximum(scaled[:, -1:] - 1.5, 0)

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return super().estimates(point, clock) | {"share": expit(-point[2])}
