"""A mixture of two Weibull laws: each unit belongs to one of two populations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.extension import Pair, Pilot, log_cdf, log_hazard_from_tails, log_sum
from reliagof.lifetimes.laws.logistic import softplus

# The standard deviation of ln t under a Weibull law, times its shape.
_SPREAD = np.pi / np.sqrt(6)
_CUTS = (0.04, 0.12, 0.3, 0.5, 0.7, 0.88)
_WINDOWS = ((0.05, 0.35), (0.2, 0.6), (0.4, 0.8), (0.65, 0.95))


class Mixture(Pair):
    """The last coordinate is the logit of the first part's weight."""

    name, n_params = "two-Weibull mixture", 5

    def log_parts(self, x: FloatArray, *point: Any) -> tuple[FloatArray, FloatArray]:
        first, second = point[0] + point[1] * x, point[2] + point[3] * x
        return (
            first - np.exp(first) + (np.log(point[1]) - softplus(-point[4])),
            second - np.exp(second) + (np.log(point[3]) - softplus(point[4])),
        )

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        first, second = point[0] + point[1] * x, point[2] + point[3] * x
        weight, rest = -softplus(-point[4]), -softplus(point[4])
        return log_hazard_from_tails(
            log_sum(weight + log_cdf(first), rest + log_cdf(second)),
            log_sum(weight - np.exp(first), rest - np.exp(second)),
        )

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        if point[0] / point[1] < point[2] / point[3]:  # The part with the shorter life comes first.
            point = (*point[2:4], *point[:2], -point[4])
        return {"weight_1": expit(point[4])} | super().estimates(point, clock)

    def starts(self, pilot: Pilot) -> FloatArray:
        share, starts = pilot.failed_share, []
        for low, high in (*((0, cut) for cut in _CUTS), *_WINDOWS, *((cut, 1) for cut in _CUTS[2:])):
            starts.append([*_fitted_to(pilot, low, high), pilot.offset, pilot.slope, logit((high - low) * share)])
        for cut in _CUTS:
            offset, slope = _fitted_to(pilot, cut, 1)
            if share < 1:  # The later part must leave the suspended units running.
                offset = min(offset, pilot.offset + (pilot.slope - slope) * pilot.last)
            starts.append([*_fitted_to(pilot, 0, cut), offset, slope, logit(cut * share)])
        return np.array(starts)


def _fitted_to(pilot: Pilot, low: float, high: float) -> tuple[float, float]:
    """The offset and slope of a law like that of the failures between these quantiles."""
    order = np.argsort(pilot.failures)
    x, shares = pilot.failures[order], np.cumsum(pilot.weights[order]) / pilot.weights.sum()
    weights = np.diff(np.clip(shares, low, high), prepend=low)
    mean = np.average(x, weights=weights)
    slope = _SPREAD / max(np.sqrt(np.average((x - mean) ** 2, weights=weights)), 0.01 / pilot.slope)
    return -np.euler_gamma - slope * mean, slope
