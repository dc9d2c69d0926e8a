"""Times that lie on a grid: whether that matters to a regression, and the ways in which they may have been rounded.

The rules are those of one population, but each level has a law of its own, and may have inspections of its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy, sums_by
from reliagof.lifetimes.advice import are_ties_misleading
from reliagof.lifetimes.cells import SHIFTS, Cells
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.regression.fitting import FittedRelation
from reliagof.lifetimes.regression.sample import Sample
from reliagof.lifetimes.regression.sampler import Writer
from reliagof.lifetimes.regression.schedule import Schedule
from reliagof.lifetimes.rounding import TOLERATED_IN_FIRST_STEP, TOLERATED_SHIFT
from reliagof.lifetimes.schemes.recognition import ON_GRID, recognise
from reliagof.lifetimes.tables import Tables
from reliagof.samples.grids import Grid, find_grid, last_place
from reliagof.samples.lifetimes import refuse_instant_failures

T = TypeVar("T")
Grids = Mapping[int, Grid]
"""By stratum."""

_WAYS = {"up": "up", "down": "down", "nearest": "to the nearest step"}
# Levels had inspections of their own if this share of the failures is tied within them, and this share of the ties
# has an empty point of the common grid beside it.
_MOSTLY_TIED, _OFTEN_APART = 0.6, 0.4
_LEAST_CHANCE_OF_ZERO = 0.002


class Coarseness(NamedTuple):
    grids: Grids
    is_coarse: bool
    """Whether the cells themselves matter, and not only the first of them."""


@dataclass(frozen=True)
class Reading:
    """The failures in their cells. `alike` says whether suspensions and entries on the grid were rounded too."""

    given: Sample
    direction: str
    cells: Mapping[int, Cells]
    alike: bool
    intervals: Sample

    @classmethod
    def of(cls, given: Sample, direction: str, cells: Mapping[int, Cells], alike: bool) -> "Reading":
        """A ValueError says that the data cannot have been written this way."""
        rows = given.rows
        lower, upper, entries = rows.lower.copy(), rows.upper.copy(), rows.entries.copy()
        for own, chosen in _by_stratum(given, cells):
            exact = chosen & rows.exact
            lower[exact], upper[exact] = own.ends(own.points(lower[exact], written=True))
            for times, moved in ((lower, chosen & rows.suspended), (entries, chosen & (entries > 0))):
                moved[moved] = own.grid.holds(times[moved])
                points = own.points(times[moved], written=True)
                times[moved] = own.middles(points) if alike else own.grid.time(points)
        if (upper <= entries).any() or (direction == "up" and (rows.upper <= rows.entries).any()):
            raise ValueError("A failure at age 0, or at its unit's age of entry, cannot have been rounded up.")
        return cls(given, direction, cells, alike, given.with_ends(np.maximum(lower, entries), upper, entries))

    @lazy
    def schedule(self) -> Schedule:
        return Schedule.of(self.intervals, {key: own.edges for key, own in self.cells.items()} or None)

    def ended(self, fitted: FittedRelation) -> "Reading":
        """A rounded end of observation may lie anywhere in its cell, so it is put where the cell's failures suggest."""
        if not self.alike:
            return self
        given, rows, levels = self.given.rows, self.intervals.rows, self.intervals.levels
        lower = rows.lower.copy()
        for stratum, own in self.cells.items():
            written, chosen = (sample.strata[sample.levels] == stratum for sample in (self.given, self.intervals))
            last = given.lower[written & given.suspended].max(initial=0.0, keepdims=True)
            if last[0] == 0 or last[0] < given.lower[written].max() or not own.grid.holds(last)[0]:
                continue
            [start], [stop] = own.ends(own.points(last, written=True))
            late = chosen & (rows.lower >= start)
            before, after = (np.exp(fitted.log_hazards(np.full(late.sum(), t), levels[late])) for t in (start, stop))
            expected = rows.quantity[late] @ -np.expm1(before - after)
            share = np.clip(rows.quantity[late & ~rows.suspended].sum() / max(expected, 1e-300), 1e-3, 1)
            lower[late & rows.suspended] = stop - (1 - share) * (stop - start)
        return replace(self, intervals=self.intervals.with_ends(np.maximum(lower, rows.entries), rows.upper))

    def before_writing(self, written: Schedule) -> Schedule:
        """How exact times were watched, if they were then written down like those of this schedule."""
        if not written.strata:
            return written
        sample, strata = self.schedule.sample, []
        rows = sample.rows
        times = np.where(rows.suspended, rows.lower, (rows.lower + rows.upper) / 2)
        sample = sample.with_ends(times, np.where(rows.suspended, np.inf, times))
        for levels, _ in written.strata:
            strata.append((levels, recognise(sample.pooled(np.isin(sample.levels, levels)))))
        return replace(written, sample=sample, strata=strata)

    def writer(self, clock: Clock) -> Writer:
        return partial(_write, self.cells, self.given.strata, self.alike, clock)


class Recording:
    """A sample as it was written down, with what its user said of that."""

    def __init__(self, given: Sample, resolution: float | None, rounding: str | None) -> None:
        self._given, self._resolution, self.rounding = given, resolution, rounding
        rows = given.rows
        self._is_exact = resolution == 0 or not rows.exact.any()
        self._has_zeros = bool((rows.upper <= rows.entries).any())
        self.widens = not self._is_exact and bool(resolution or rounding or (self._has_zeros and self._grids))
        """Whether the estimates are those of intervals. A failure at age 0 leaves no other choice."""
        if not self.widens and self._has_zeros:
            refuse_instant_failures(given.pooled())
        self._own = self._read(rounding or "nearest", self._grids, False, literal=True) if self.widens else None
        self.sample = self._own.intervals if self._own else given
        """What the estimates are of."""

    def schedule(self) -> Schedule:
        return self._own.schedule if self._own else Schedule.of(self.sample)

    def like(self, other: Sample) -> Sample:
        """Other lifetimes, as the estimates take the given ones."""
        step = self.facts().get("resolution", self._resolution)
        return Recording(other, None if step is None else float(step), self.rounding).sample

    def facts(self) -> dict[str, float | str]:
        if not self.widens:
            return {}
        step, *others = {self._resolution} if self._resolution else {grid.step for grid in self._grids.values()}
        facts: dict[str, float | str] = {"resolution": float(step)} if step > 0 and not others else {}
        return facts | ({"rounding": self.rounding} if self.rounding else {})

    def refuse_unlikely_zeros(self, fitted: FittedRelation) -> None:
        """A failure at 0 is put down to rounding only if the fit gives the first step a fair chance."""
        undeclared = self.widens and not (self._resolution or self.rounding)
        if undeclared and not self._given.rows.upper.all() and self._early(fitted, self._grids) < _LEAST_CHANCE_OF_ZERO:
            refuse_instant_failures(self._given.pooled())

    def coarseness(self, fitted: FittedRelation) -> Coarseness | None:
        """The coarsest of the grids found that would move the level of a test, if any would."""
        if self.widens or self._is_exact:
            return Coarseness(self._grids, True) if self.widens else None
        grids = self._grids
        while grids:
            if (is_coarse := self._shift(fitted, grids) > TOLERATED_SHIFT) or (
                self._early(fitted, grids) > TOLERATED_IN_FIRST_STEP
            ):
                return Coarseness(grids, is_coarse)
            grids = {stratum: grid.finer for stratum, grid in grids.items() if grid.finer}
        return None

    def readings(self, fitted: FittedRelation) -> Iterator[Reading]:
        """Those that the data allow, of a sample whose grid matters."""
        coarse, rows = self.coarseness(fitted), self._given.rows
        assert coarse is not None
        on_grid, several = [np.zeros(0, dtype=bool)], False
        for grid, chosen in _by_stratum(self._given, coarse.grids):
            times = np.append(rows.lower[chosen & rows.suspended], rows.entries[chosen & (rows.entries > 0)])
            on_grid.append(grid.holds(times))
            several |= len(np.unique(times)) > 1  # One stop is covered by the rule for the last cell.
        share = min((grid.share for grid in coarse.grids.values()), default=1.0)
        alike = len(held := np.concatenate(on_grid)) > 0 and bool(held.mean() >= 0.9 * share)
        for direction in [self.rounding] if self.rounding else SHIFTS:
            for choice in (False, True) if alike and several and direction != "nearest" else (alike,):
                with suppress(ValueError):
                    yield self._read(direction, coarse.grids, choice)

    def remark(self, readings: Sequence[Reading]) -> str:
        """What a result says of these readings."""
        ways = [way for direction, way in _WAYS.items() if any(each.direction == direction for each in readings)]
        how = ways[0] if len(ways) == 1 else f"{', '.join(ways[:-1])} or {ways[-1]}"
        words = {own.grid.words for own in readings[0].cells.values()} or {f"given to within {self._resolution:g}"}
        where = words.pop() if len(words) == 1 else "heaped on a few values at each level, like times of inspection"
        return f"The failure times are {where}, and the p-value allows for their having been rounded {how}."

    def caution(self, fitted: FittedRelation) -> str:
        """For ties that no grid explains, if they are enough to distort a test."""
        given, exact = self._given, self._given.rows.exact
        counts, levels = given.rows.quantity[exact], given.levels[exact]
        if self._is_exact or counts.max() < 4 or self.coarseness(fitted):
            return ""
        if not any(are_ties_misleading(counts[levels == level]) for level in np.unique(levels[counts > 3])[:100]):
            return ""
        return (
            "Many failures share their times, which lie on no grid. Such ties make tests reject a true model too "
            "often. If they are times of inspection, give each failure's interval as lower and upper."
        )

    def _read(self, direction: str, grids: Grids, alike: bool, *, literal: bool = False) -> Reading:
        given, shift = self._given, SHIFTS[direction]
        if grids:
            from_zero = shift and (literal or self.rounding or not given.rows.upper.all())
            cells = {key: Cells(grid, shift, 0 if grid.origin or from_zero else 1) for key, grid in grids.items()}
            return Reading.of(given, direction, cells, alike)
        rows, steps = given.rows, given.rows.exact * (self._resolution or 0.0)  # Each failure has a cell of its own.
        lower, upper = np.maximum(rows.lower + (shift - 1) * steps, rows.entries), rows.upper + shift * steps
        if (upper <= rows.entries).any():
            raise ValueError("A failure at age 0, or at its unit's age of entry, cannot have been rounded up.")
        return Reading(given, direction, {}, False, given.with_ends(lower, upper))

    @lazy
    def _grids(self) -> Grids:
        """Empty if there is none, or if a given resolution is not the step of one that the failures share."""
        given, strata = self._given, np.unique(self._given.strata).tolist()
        if self._is_exact:
            return {}
        times, counts = _tally(given, given.rows.exact)
        if self._resolution:
            grid = Grid.regular(self._resolution, times[0], tolerance=ON_GRID)
            return dict.fromkeys(strata, grid) if grid.holds(times).all() and times[-1] < 1e9 * grid.step else {}
        common = find_grid(times, counts)
        if _has_own_inspections(given, common):
            return {stratum: _inspections(given, given.strata[given.levels] == stratum) for stratum in strata}
        common = common or (last_place(times) if self.rounding and times[-1] > 0 else None)
        if common is None and self.rounding:
            raise ValueError(
                f"rounding={self.rounding!r} was given, but the failure times show no step. Give it as resolution."
            )
        return dict.fromkeys(strata, common) if common else {}

    def _shift(self, fitted: FittedRelation, grids: Grids) -> float:
        """What rounding adds to the levels' Anderson-Darling statistics, each taken among its failures."""
        given, rows, total = self._given, self._given.rows, 0.0
        ends = fitted.shares(given.largest(rows.lower, rows.suspended), np.arange(given.n_levels))
        ends[given.units == given.failures] = 1.0
        for grid, chosen in _by_stratum(given, grids):
            exact = chosen & rows.exact
            positions, levels = grid.position(rows.lower[exact]), given.levels[exact]
            lower, upper = (fitted.shares(grid.time(positions + side), levels) for side in (-0.5, 0.5))
            middles, end = (lower + upper) / 2, np.maximum(ends[levels], upper)
            with np.errstate(all="ignore"):
                terms = rows.quantity[exact] * (upper - lower) ** 2 / (middles * (end - middles))
            total += grid.share**2 * np.nansum(terms) / 12
        return total

    def _early(self, fitted: FittedRelation, grids: Grids) -> float:
        """How many units are expected to fail within a step of time 0."""
        given, total = self._given, 0.0
        for grid, chosen in _by_stratum(given, grids):
            chances = fitted.shares(np.full(chosen.sum(), grid.time(1.0)), given.levels[chosen])
            total += grid.share * float(given.rows.quantity[chosen] @ chances)
        return total


def _by_stratum(sample: Sample, values: Mapping[int, T]) -> Iterator[tuple[T, BoolArray]]:
    """Each stratum's value, and its rows."""
    strata = sample.strata[sample.levels]
    return ((value, strata == stratum) for stratum, value in values.items())


def _tally(sample: Sample, chosen: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The distinct times of these rows, and the units at each."""
    times, index = np.unique(sample.rows.lower[chosen], return_inverse=True)
    return times, sums_by(index, sample.rows.quantity[chosen])


def _has_own_inspections(sample: Sample, common: Grid | None) -> bool:
    """Whether the failures are heaped within the levels, in a way that no common grid explains."""
    own = [_tally(sample, sample.rows.exact & (sample.levels == s)) for s in np.flatnonzero(sample.strata >= 0)]
    tied = sum(counts[counts > 1].sum() for _, counts in own)
    if tied < max(6, _MOSTLY_TIED * sample.rows.quantity[sample.rows.exact].sum()):
        return False
    if common is None:
        return True
    apart = np.concatenate([np.diff(common.position(t))[np.maximum(n[1:], n[:-1]) > 1] > 1.5 for t, n in own])
    return bool(len(apart) and apart.mean() > _OFTEN_APART)


def _inspections(sample: Sample, chosen: BoolArray) -> Grid:
    """The times at which these rows were seen: evenly spaced if they could be, and else at growing intervals."""
    points = np.unique(np.append(0.0, sample.rows.lower[chosen & (sample.rows.exact | sample.rows.suspended)]))
    points = points if len(points) > 1 else np.array([0.0, sample.rows.lower.max()])
    even = Grid.regular(np.diff(points).min())
    if even.holds(points).all() and points[-1] < 3 * len(points) * even.step:
        return even
    later = points[-1] + (points[-1] - points[-2]) * np.cumsum(1.5 ** np.arange(60))
    return Grid("heaped on a few values, like times of inspection", points=np.append(points, later), tolerance=1e-6)


def _write(
    cells: Mapping[int, Cells],
    strata: IntArray,
    alike: bool,
    clock: Clock,
    rng: np.random.Generator,
    tables: Tables,
    stops: bool,
) -> Tables:
    def written(x: FloatArray, levels: IntArray | None) -> FloatArray:
        times = clock.times(x) * (1 - 1e-12)  # A stop on an edge belongs to the cell before it.
        for stratum in np.unique(strata[levels]).tolist():
            own = strata[levels] == stratum
            times[..., own] = cells[stratum].write(rng, times[..., own])
        return clock.read(times)

    tables = replace(tables, ends=written(tables.ends, tables.levels))
    return replace(tables, stops=written(tables.stops, tables.stop_levels)) if stops or alike else tables
