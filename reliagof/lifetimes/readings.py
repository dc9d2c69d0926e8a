"""Lifetimes on a grid, read in one direction of rounding."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, lazy
from reliagof.lifetimes.cells import Cells
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.rereading import Placing, ReadHypothesis
from reliagof.lifetimes.schemes import recognition as schemes
from reliagof.lifetimes.schemes.recognition import Scheme
from reliagof.lifetimes.schemes.sampler import FieldSampler
from reliagof.lifetimes.written import AsWritten, CensoredWriter, OrderedWriter
from reliagof.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class Reading:
    """Lifetimes on a grid, read in one direction.

    Suspensions and entries that lie on the grid may be exact, as when cohorts are 1, 2, 3 months old, or have been
    rounded `alike`. They then fall in the middle of their cells, on average; but the last cell may have been watched
    for any part of its length. Its failures tell against the model only if they are too many for the whole length.
    """

    law: Law
    given: Lifetimes
    direction: str
    cells: Cells
    alike: bool

    @lazy
    def intervals(self) -> Lifetimes:
        """A ValueError says that the data cannot have been written this way."""
        given, cells, exact = self.given, self.cells, self.given.exact
        lower, upper = given.lower.copy(), given.upper.copy()
        lower[exact], upper[exact] = cells.ends(cells.points(lower[exact], written=True))
        lower[given.suspended] = self._moved(lower[given.suspended])
        entries = np.where(given.entries > 0, self._moved(given.entries), 0.0)
        if (upper <= entries).any() or (cells.shift == 0 and (given.upper == 0).any()):
            raise ValueError("A failure at age 0, or at its unit's age of entry, cannot have been rounded up.")
        return Lifetimes.merged(np.maximum(lower, entries), upper, given.quantity, entries).informative()

    @lazy
    def hypothesis(self) -> ReadHypothesis:
        """What is tested of the intervals."""
        if self._last_cell is None:
            return self._fitted_to(self.intervals)
        return self._fitted_to(self._watched) if self._end >= self._last_cell[1] else self._short

    def as_written(self, hypothesis: LifetimeHypothesis) -> AsWritten:
        """The test of the times as they were written, which `hypothesis` was fitted to."""
        fitted = self.hypothesis.tested_law
        if isinstance(hypothesis, OrderedHypothesis):
            return AsWritten(hypothesis, OrderedWriter(hypothesis, fitted, self.cells))
        scheme = Scheme(hypothesis.kind, self._watched, self.cells.edges)
        return AsWritten(hypothesis, FieldSampler(CensoredWriter(scheme, fitted, self.cells, self.alike)))

    def _moved(self, times: FloatArray) -> FloatArray:
        grid, points = self.cells.grid, self.cells.points(times, written=True)
        return np.where(grid.holds(times), self.cells.middles(points) if self.alike else grid.time(points), times)

    def _fitted_to(self, lifetimes: Lifetimes, remark: str = "") -> ReadHypothesis:
        given = self.given
        if not (given.exact | given.suspended).all():
            return ReadHypothesis(lifetimes, self.law, scattered(lifetimes), self.direction)
        kind = schemes.ROUNDED_CENSORED if given.suspended.any() else schemes.ROUNDED
        kind = kind if given.entry is None else schemes.LATE_INTERVAL
        lifetimes = schemes.cut_at_end(lifetimes)
        scheme = Scheme(kind, lifetimes, self.cells.edges, remark)
        placing = self._placing(lifetimes) if given.entry is None else None
        return ReadHypothesis(lifetimes, self.law, scheme, self.direction, placing)

    def _placing(self, tested: Lifetimes) -> Placing:
        stops = self._moved(self.given.lower[self.given.suspended])
        if self._last_cell is not None:
            stops[stops >= self._last_cell[0]] = tested.lower[tested.suspended].max()
        return Placing(self.cells, stops, schemes.end_of_observation(tested))

    @lazy
    def _last_cell(self) -> tuple[float, float] | None:
        """The cell in which observation ended, if it is not known when."""
        given = self.given
        last = given.lower[given.suspended].max(initial=0.0, keepdims=True)
        if not self.alike or last[0] < given.lower.max() or not self.cells.grid.holds(last)[0]:
            return None
        [lower], [upper] = self.cells.ends(self.cells.points(last, written=True))
        return (float(lower), float(upper)) if lower > 0 else None

    @lazy
    def _short(self) -> ReadHypothesis:
        """The units followed up to the last cell."""
        assert self._last_cell is not None
        lifetimes, start = self.intervals, self._last_cell[0]
        late = lifetimes.lower >= start
        short = lifetimes.with_ends(np.where(late, start, lifetimes.lower), np.where(late, np.inf, lifetimes.upper))
        remark = (
            f"The last suspensions may be rounded like the failures, so the tests follow the units only up to "
            f"{start:g}. If their time is exact, give the failures' intervals as lower and upper instead."
        )
        return self._fitted_to(short.informative(), remark)

    @lazy
    def _end(self) -> float:
        """When observation ended, to judge by the failures in the last cell."""
        assert self._last_cell is not None
        lifetimes, (start, stop), fitted = self.intervals, self._last_cell, self._short.fitted
        late = lifetimes.lower >= start
        surviving = lifetimes.quantity[late & lifetimes.suspended].sum() / max(1, lifetimes.quantity[late].sum())
        with np.errstate(divide="ignore"):
            [end] = fitted.times(np.log(np.exp(fitted.log_hazards(np.array([start]))) - np.log(surviving)))
        return float(np.clip(np.nan_to_num(end, nan=stop), start + 1e-3 * (stop - start), stop))

    @lazy
    def _watched(self) -> Lifetimes:
        """The intervals, with the last suspensions at that end."""
        lifetimes = self.intervals
        if self._last_cell is None:
            return lifetimes
        last = lifetimes.suspended & (lifetimes.lower >= self._last_cell[0])
        lower = np.where(last, np.maximum(self._end, lifetimes.entries), lifetimes.lower)
        return lifetimes.with_ends(lower, lifetimes.upper).informative()


def scattered(lifetimes: Lifetimes) -> Scheme:
    """The scheme of intervals that share no grid."""
    return Scheme(schemes.INTERVAL if lifetimes.entry is None else schemes.LATE_INTERVAL, lifetimes)
