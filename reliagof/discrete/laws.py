"""What every law on 0, 1, 2, ... provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, log1mexp

# A heavy tail is cut here, so that sums and squares of simulated counts stay finite.
LARGEST_DRAW = 1e100


class CountLaw(ABC):
    """A law on 0, 1, 2, .... Its methods work entry by entry, on whole numbers of at least 0."""

    @abstractmethod
    def log_pmf(self, x: FloatArray) -> FloatArray:
        """ln P(X = x)."""

    @abstractmethod
    def hazard(self, x: FloatArray) -> FloatArray:
        """The cumulative hazard before x: -ln P(X >= x)."""


class HazardLaw(CountLaw):
    """A law given by its hazard. Parameters may be columns, one entry for each row of a batch."""

    @abstractmethod
    def step(self, x: FloatArray) -> FloatArray:
        """hazard(x + 1) - hazard(x), without the subtraction, which would leave nothing for large counts."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        """Independent counts."""

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return log1mexp(self.step(x)) - self.hazard(x)


@dataclass(frozen=True)
class PointMass(CountLaw):
    """What any family's fit becomes when every count is at an end of its range."""

    at: FloatArray | float

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return np.where(x == self.at, 0.0, -np.inf)

    def hazard(self, x: FloatArray) -> FloatArray:
        return np.where(x <= self.at, 0.0, np.inf)
