"""What times on a grid stand for, if they were rounded in one direction, and replicates that are rounded alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.orderstats import sorted_exponentials
from reliagof.core.sampler import Sampler, draw_accepted
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.ordered import OrderedBatch, OrderedHypothesis
from reliagof.lifetimes.schemes import recognition as schemes
from reliagof.lifetimes.schemes.recognition import Lattice, Scheme
from reliagof.lifetimes.schemes.right import RightCensoring
from reliagof.lifetimes.schemes.sampler import FieldSampler
from reliagof.lifetimes.tables import Tables
from reliagof.samples.grids import Grid
from reliagof.samples.lifetimes import Lifetimes

SHIFTS = {"nearest": 0.5, "up": 0.0, "down": 1.0}
"""How far above a written value its cell ends, in steps."""


@dataclass(frozen=True)
class Cells:
    """The point k of a grid stands for the positions from ``k - 1 + shift`` to ``k + shift``.

    The point `first` takes in all earlier times too. People seldom write 0 for a short life, but the first step.
    """

    grid: Grid
    shift: float
    first: int

    def points(self, times: FloatArray, *, written: bool = False) -> FloatArray:
        """The point of each time's cell. A time that was `written` as a point is that point."""
        positions = self.grid.position(times)
        points = np.ceil(positions - self.shift)
        return np.where(self.grid.holds(times), np.rint(positions), points) if written else points

    def ends(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        points = np.maximum(points, self.first)
        lower = np.where(points > self.first, self.grid.time(points - 1 + self.shift), 0.0)
        return lower, self.grid.time(points + self.shift)

    def middles(self, points: FloatArray) -> FloatArray:
        return (self.grid.time(points - 1 + self.shift) + self.grid.time(points + self.shift)) / 2

    @property
    def edges(self) -> Lattice | FloatArray:
        if self.grid.points is None:
            return Lattice(float(self.grid.time(self.first + self.shift)), self.grid.step)
        return self.grid.time(np.arange(self.first, len(self.grid.points) - 1) + self.shift)

    def write(self, rng: np.random.Generator, times: FloatArray) -> FloatArray:
        """Times as they would be written down. Where some were written more finely, so are those near 0."""
        grid, points = self.grid, self.points(np.minimum(times, 1e300))
        written = grid.time(np.maximum(points, self.first))
        if grid.share == 1:
            return written
        fine = times if grid.finer is None else replace(self, grid=grid.finer, first=1).write(rng, times)
        return np.where(((rng.random(times.shape) < grid.share) & (points >= self.first)) | (fine <= 0), written, fine)


@dataclass(frozen=True)
class Reading:
    """Lifetimes on a grid, read in one direction.

    Suspensions and entries that lie on the grid may be exact, as when cohorts are 1, 2, 3 months old, or have been
    rounded `alike`. They then fall in the middle of their cells, on average; but the last cell may have been watched
    for any part of its length. Its failures tell against the model only if they are too many for the whole length.
    """

    law: Law
    given: Lifetimes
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
    def hypothesis(self) -> FieldHypothesis:
        """What is tested of the intervals."""
        if self._last_cell is None:
            return self._fitted_to(self.intervals)
        return self._fitted_to(self._watched) if self._end >= self._last_cell[1] else self._short

    def as_written(self, hypothesis: LifetimeHypothesis) -> "AsWritten":
        """The test of the times as they were written, which `hypothesis` was fitted to."""
        fitted = self.hypothesis.tested_law
        if isinstance(hypothesis, OrderedHypothesis):
            return AsWritten(hypothesis, OrderedWriter(hypothesis, fitted, self.cells))
        scheme = Scheme(hypothesis.kind, self._watched, self.cells.edges)
        return AsWritten(hypothesis, FieldSampler(_CensoredWriter(scheme, fitted, self)))

    def _moved(self, times: FloatArray) -> FloatArray:
        grid, points = self.cells.grid, self.cells.points(times, written=True)
        return np.where(grid.holds(times), self.cells.middles(points) if self.alike else grid.time(points), times)

    def _fitted_to(self, lifetimes: Lifetimes, remark: str = "") -> FieldHypothesis:
        given = self.given
        if not (given.exact | given.suspended).all():
            return FieldHypothesis(lifetimes, self.law, scattered(lifetimes))
        kind = schemes.ROUNDED_CENSORED if given.suspended.any() else schemes.ROUNDED
        kind = kind if given.entry is None else schemes.LATE_INTERVAL
        lifetimes = schemes.cut_at_end(lifetimes)
        return FieldHypothesis(lifetimes, self.law, Scheme(kind, lifetimes, self.cells.edges, remark))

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
    def _short(self) -> FieldHypothesis:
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


class AsWritten(Hypothesis):
    """A statistic keeps its value on the data as given, and is held against replicates that are rounded as they are."""

    methods = ("bootstrap",)
    remarks: Sequence[str] = ()

    def __init__(self, hypothesis: LifetimeHypothesis, sampler: Sampler) -> None:
        self._plain, self.sampler = hypothesis, sampler
        for name in ("model", "kind", "params", "llf", "n_obs", "uninformative"):
            setattr(self, name, getattr(hypothesis, name))

    def facts(self) -> Mapping[str, int | float | str]:
        return self._plain.facts()

    def recommended(self, method: str) -> TestSpec:
        return self._plain.recommended(method)

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return self._plain.default_tests(method)

    def observed(self, rng: np.random.Generator) -> Batch:
        return self._plain.observed(rng)

    def null(self, request: NullRequest) -> Sampler:
        return self.sampler

    def vet_test(self, test: Test) -> None:
        self._plain.vet_test(test)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        return self._plain.vet(statistic, observed, method)

    def cautions(self, method: str) -> Sequence[str]:
        return self._plain.cautions(method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return [*self.remarks, *self._plain.notes(method, statistics)]


class OrderedWriter(Sampler):
    description = "samples from the fitted model, rounded like the data"

    def __init__(self, hypothesis: OrderedHypothesis, fitted: FittedLaw, cells: Cells) -> None:
        self._hypothesis, self._fitted, self._cells = hypothesis, fitted, cells
        self.width = len(hypothesis.sample.times)

    def draw(self, rng: np.random.Generator, size: int) -> Any:
        if self._fitted.law.n_params:  # Times that are all equal could not be fitted.
            [times] = draw_accepted(lambda count: (self.times(rng, count),), lambda t: t[:, 0] < t[:, -1], size)
        else:
            times = self.times(rng, size)
        batch = self._hypothesis.batch_of(times)
        if isinstance(batch, OrderedBatch):
            batch.guess = np.array(self._hypothesis.fitted.point)
        return batch

    def times(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Rows of sorted failure times, as they would be written."""
        sample = self._hypothesis.sample
        hazards = sorted_exponentials(rng, size, self.width, sample.n_left, sample.n_right)
        times = self._cells.write(rng, self._fitted.times(np.log(hazards)))
        if self._cells.grid.share < 1:
            times.sort(axis=1)
        if sample.n_right and sample.times[-1] == sample.times[-2]:  # The test may well have stopped at a fixed time.
            times = np.minimum(times, sample.times[-1])
        return times


class _CensoredWriter(RightCensoring):
    description = "rounded and censored like the data"

    def __init__(self, scheme: Scheme, fitted: FittedLaw, reading: Reading) -> None:
        super().__init__(scheme, fitted)
        self._cells, self._written_stops = reading.cells, self._stops
        if reading.alike:
            points = reading.cells.points(fitted.clock.times(self._stops) * (1 - 1e-12))
            self._written_stops = np.maximum(fitted.clock.read(reading.cells.grid.time(points)), -700)

    def _record(self, rng: np.random.Generator, times: FloatArray, *_: Any) -> tuple[FloatArray, None]:
        clock = self.fitted.clock
        return clock.read(self._cells.write(rng, clock.times(times))), None

    def _exits(self, rng: np.random.Generator, size: int) -> Tables:
        return replace(super()._exits(rng, size), stops=self._written_stops)
