"""The three-parameter Weibull law as an extension, so that a local maximum of its likelihood can be sought."""

from collections.abc import Sequence

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.extension import Extension, Pilot
from reliagof.lifetimes.laws.logistic import softplus
from reliagof.lifetimes.laws.threshold import ThresholdWeibull, since


class LocalThreshold(ThresholdWeibull, Extension):
    """The clock's unit must be the first failure, so that a threshold close to it keeps its digits."""

    parameter, limits = "threshold", (None, "the threshold nears the first failure")

    def grid(self, pilot: Pilot) -> FloatArray:
        return -softplus(-np.r_[-12, -8, -6, -4:10:0.5, 10:20, 20:30:2])

    def straightened(self, x: FloatArray, log_hazards: FloatArray, extra: FloatArray) -> tuple[FloatArray, FloatArray]:
        return since(x, extra), log_hazards

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return Extension.estimates(self, point, clock) | {"threshold": clock.times(point[2])}
