"""Two causes of failure, each with a Weibull law. A unit fails by whichever comes first."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.extension import Pair, Pilot, log_sum


class CompetingRisks(Pair):
    name, n_params = "two competing Weibulls", 4

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_sum(point[0] + point[1] * x, point[2] + point[3] * x)

    def log_parts(self, x: FloatArray, *point: Any) -> tuple[FloatArray, FloatArray]:
        first, second = point[0] + point[1] * x, point[2] + point[3] * x
        hazard = np.exp(first) + np.exp(second)
        return first + np.log(point[1]) - hazard, second + np.log(point[3]) - hazard

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return super().estimates(point if point[1] < point[3] else (*point[2:], *point[:2]), clock)

    def starts(self, pilot: Pilot) -> FloatArray:
        slopes = pilot.slope * np.array([(0.2, 1.1), (0.5, 1.5), (0.5, 3), (0.8, 6), (0.8, 25), (0.9, 100)])
        return np.array([_sharing(pilot, share, *pair) for pair in slopes for share in (0.05, 0.5)])


class AdditiveWeibull(CompetingRisks):
    """The second cause has a constant rate, so its slope is 1 and is left out of the point."""

    name, n_params, slopes = "additive Weibull", 3, (1,)

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return super().log_hazard(x, *point, 1.0)

    def log_parts(self, x: FloatArray, *point: Any) -> tuple[FloatArray, FloatArray]:
        return super().log_parts(x, *point, 1.0)

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"scale": clock.times(-point[0] / point[1]), "shape": point[1], "rate": np.exp(point[2]) / clock.unit}

    def starts(self, pilot: Pilot) -> FloatArray:
        slopes = pilot.slope * np.array([0.2, 0.6, 1.1, 2, 5, 25, 100])
        return np.array([_sharing(pilot, share, slope, 1.0)[:3] for slope in slopes for share in (0.98, 0.7, 0.2)])


def _sharing(pilot: Pilot, share: float, first: float, second: float) -> list[float]:
    """Parts of these slopes that add up to the pilot at the last time, where the first has this share."""
    total = pilot.offset + pilot.slope * pilot.last
    return [total + np.log(share) - first * pilot.last, first, total + np.log1p(-share) - second * pilot.last, second]
