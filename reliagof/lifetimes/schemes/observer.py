"""What every way of watching simulated units starts from: the data's own failures, suspensions and entries."""

from abc import ABC, abstractmethod

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import POINT
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.schemes.censoring import CensoringLaw
from reliagof.lifetimes.schemes.recognition import Scheme
from reliagof.lifetimes.tables import Tables, entries_of


class Observer(ABC):
    """Draws tables from a fitted law, observed the way that the data were. Times are on the law's clock."""

    width: int
    """About how many values a table holds."""
    description: str
    """Completes "samples from the fitted model, ..."."""

    def __init__(self, scheme: Scheme, fitted: FittedLaw) -> None:
        self.fitted, lifetimes, clock = fitted, scheme.lifetimes, fitted.clock
        data = Tables.of_exits(lifetimes, clock)
        self._stops, self._suspended = data.stops, data.suspended[0]
        self._ends, self._failed = data.ends[0], data.failed[0]
        self._widths = np.full_like(self._ends, POINT) if data.widths is None else data.widths[0]

        failed, stopped = ~lifetimes.suspended, lifetimes.suspended & (lifetimes.lower > 0)
        entries = clock.read(lifetimes.entries)
        self._row_entries = np.append(entries[failed] if failed.any() else -np.inf, entries[stopped])
        """For each row of failures, and then of suspensions."""
        self._entries = ages, counts = entries_of(lifetimes, clock)

        if data.widths is None:
            self._middles = self._ends
        elif scheme.grid is None:
            self._middles = self._fitted_medians()
        else:  # Just short of the middle, so that a failure comes before a suspension at the same rounded value.
            self._middles = clock.read(0.51 * lifetimes.lower[failed] + 0.49 * lifetimes.upper[failed])
        # A unit that enters at a stop could not have stopped there.
        times = np.append(self._middles, np.nextafter(ages, np.inf))
        self._censoring = CensoringLaw(self._stops, self._suspended, times, np.append(self._failed, -counts))

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        """`size` tables, whether or not they could be fitted."""
        return self._exits(rng, size).entering(*self._entries)

    @abstractmethod
    def _exits(self, rng: np.random.Generator, size: int) -> Tables:
        """Their failures and suspensions. Every unit keeps its age at entry."""

    def _fitted_medians(self) -> FloatArray:
        """When each failure is as likely to have come already as not."""
        starts = self._ends - self._widths
        start = self.fitted.hazards_at(starts)
        median = start - np.log1p(np.expm1(start - self.fitted.hazards_at(self._ends)) / 2)
        return np.fmin(np.fmax(self.fitted.inverse(np.log(np.maximum(median, 1e-300))), starts), self._ends)
