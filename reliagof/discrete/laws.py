"""What every law on 0, 1, 2, ... provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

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

    def step(self, x: FloatArray) -> FloatArray:
        """hazard(x + 1) - hazard(x)."""
        return _gaps(self.hazard(x), self.hazard(x + 1))

    def first_steps(self, cells: int) -> FloatArray:
        """`step` at 0, 1, ..., in rows."""
        hazards = self.hazard(np.arange(cells + 1.0)[None, :])
        return _gaps(hazards[:, :-1], hazards[:, 1:])

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        """Independent counts, if the law is ever tested by a bootstrap."""
        raise NotImplementedError


class HazardLaw(CountLaw):
    """A law given by its hazard. Parameters may be columns, one entry for each row of a batch."""

    @abstractmethod
    def step(self, x: FloatArray) -> FloatArray:
        """hazard(x + 1) - hazard(x), without the subtraction, which would leave nothing for large counts."""

    def first_steps(self, cells: int) -> FloatArray:
        return self.step(np.arange(float(cells))[None, :]) * np.ones(cells)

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


@dataclass(frozen=True)
class ZeroInflated(CountLaw):
    """A count is 0 with these `odds`, and otherwise follows `law`."""

    law: CountLaw
    odds: FloatArray

    def log_pmf(self, x: FloatArray) -> FloatArray:
        ordinary = self.law.log_pmf(x)
        return np.where(x == 0, np.logaddexp(ordinary, np.log(self.odds)), ordinary) - np.log1p(self.odds)

    def hazard(self, x: FloatArray) -> FloatArray:
        return self.law.hazard(x) + (x > 0) * np.log1p(self.odds)


@dataclass(frozen=True)
class Mixture(CountLaw):
    """The law of a count picked at random from counts of different sizes."""

    laws: tuple[CountLaw, ...]
    shares: FloatArray

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return self._log_mean(law.log_pmf(x) for law in self.laws)

    def hazard(self, x: FloatArray) -> FloatArray:
        return -self._log_mean(-law.hazard(x) for law in self.laws)

    def _log_mean(self, logs: Iterable[FloatArray]) -> FloatArray:
        return reduce(np.logaddexp, map(np.add, logs, np.log(self.shares)))


def _gaps(before: FloatArray, after: FloatArray) -> FloatArray:
    return np.where(after < np.inf, np.maximum(after - before, 0.0), np.inf)
