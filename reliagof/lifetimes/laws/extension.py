"""Families that hold the Weibull law and add to it. They have no test, and their maxima have to be searched for."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reliagof.core.arrays import FloatArray, log1mexp
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.laws.base import Law

BOUNDED_LIFE = "a power law that ends at the largest lifetime"
PARETO = "a Pareto law that begins at the first failure"


class Pilot(NamedTuple):
    """What a search starts from: the Weibull fit ``ln H = offset + slope * x``, and where the data lie."""

    offset: float
    slope: float
    first: float
    """The earliest x by which a unit had failed."""
    last: float
    """The latest x at which a unit was seen."""
    failed_share: float
    failures: FloatArray
    """Roughly where each row of failures lies."""
    weights: FloatArray

    @property
    def reach(self) -> float:
        """When few units have failed, a coordinate that bends the upper tail must be this much larger to show."""
        return -float(np.log(self.failed_share))


class Extension(Law):
    """One parameter more. The third coordinate is by default its logarithm, and is searched from limit to limit."""

    n_params = 3
    parameter: str
    limits: tuple[str | None, str]
    """How the family ends on each side. None is the Weibull law, at which the `parameter` is `neutral`."""
    neutral = 0.0

    @abstractmethod
    def grid(self, pilot: Pilot) -> FloatArray:
        """Values of the third coordinate, from one limit to the other."""

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return super().estimates(point, clock) | {self.parameter: np.exp(point[2])}

    def straightened(self, x: FloatArray, log_hazards: FloatArray, extra: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Points of x and ln H on the paper on which the offset and the slope make a straight line."""
        return x, self.inverse(log_hazards, 0.0, 1.0, extra)

    def starts(self, pilot: Pilot) -> FloatArray:
        """Along the grid, points that agree with the pilot at both ends of the data, so that no unit is impossible."""
        grid, ends = self.grid(pilot), np.array([[pilot.first, pilot.last]])
        x, z = self.straightened(ends, pilot.offset + pilot.slope * ends, grid[:, None])
        slope = (z[:, 1] - z[:, 0]) / (x[:, 1] - x[:, 0])
        return np.column_stack([z[:, 1] - slope * x[:, 1], slope, grid])


class Pair(Law):
    """Two Weibull laws. Either part can close in on a few failures, and the likelihood then has no bound."""

    slopes: tuple[int, ...] = (1, 3)
    """The coordinates that multiply x, in the order of the parts. Each follows its offset."""

    @abstractmethod
    def starts(self, pilot: Pilot) -> FloatArray: ...

    @abstractmethod
    def log_parts(self, x: FloatArray, *point: Any) -> tuple[FloatArray, FloatArray]:
        """The logarithms of the two terms of the density."""

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        return log_sum(*self.log_parts(x, *point))

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        parts = {1: super().estimates(point[:2], clock), 2: super().estimates(point[2:4], clock)}
        return {f"{name}_{number}": value for number, part in parts.items() for name, value in part.items()}


def log_cdf(log_hazard: FloatArray) -> FloatArray:
    """ln F from ln H."""
    return np.where(log_hazard < -36, log_hazard, log1mexp(np.exp(log_hazard)))


def log_hazard_from_tails(log_lower: FloatArray, log_upper: FloatArray) -> FloatArray:
    """ln H from ln F and ln(1 - F), by whichever is the more precise."""
    early = np.where(log_lower < -36, log_lower, np.log(-np.log1p(-np.exp(log_lower))))
    return np.where(log_lower < -1, early, np.log(-log_upper))


def log_odds(log_hazard: FloatArray) -> FloatArray:
    """ln(F / (1 - F)), which is ln(exp(H) - 1), from ln H."""
    return np.exp(log_hazard) + log_cdf(log_hazard)


def log_sum(first: FloatArray, second: FloatArray) -> FloatArray:
    """As ``logaddexp``, but several times faster."""
    larger = np.maximum(first, second)
    return larger + np.log1p(np.exp(np.fmin(0.0, np.minimum(first, second) - larger)))
