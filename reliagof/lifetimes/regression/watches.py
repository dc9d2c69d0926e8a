"""Ways of drawing the units of some levels from a fitted relation. Their tables, side by side, are a replicate."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray
from reliagof.core.orderstats import sorted_exponentials
from reliagof.lifetimes.clocks import UNBOUNDED
from reliagof.lifetimes.regression.fitting import FittedRelation
from reliagof.lifetimes.regression.sample import Sample, joined, take
from reliagof.lifetimes.schemes.inspections import OwnInspections
from reliagof.lifetimes.schemes.recognition import RIGHT_CENSORED_SCHEMES, Lattice, Scheme
from reliagof.lifetimes.schemes.right import MAX_SIMULATED_FAILURES, RightCensoring, Rounding
from reliagof.lifetimes.schemes.sampler import observer_for
from reliagof.lifetimes.tables import Tables

MAX_UNITS = MAX_SIMULATED_FAILURES


class Watch(ABC):
    width: int
    """About how many values a table holds."""
    stops_at_failure = False
    """Whether its suspensions are at the time of a failure."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        """`size` tables, whose columns each belong to one level."""


def unit_tables(exits: FloatArray, widths: FloatArray | None, fails: BoolArray, levels: IntArray) -> Tables:
    """From a column for each unit."""
    failed = fails.astype(float)
    return Tables(exits, widths, failed, exits, 1 - failed, levels=levels, stop_levels=levels)


class Ranked(Watch):
    """Levels that each run until so many have failed, and so many are left."""

    stops_at_failure = True

    def __init__(self, fitted: FittedRelation, levels: IntArray, failures: int, left: int) -> None:
        self._law, self._offsets, self._slope = fitted.law, fitted.offsets[levels, None], fitted.slope
        self._levels, self._failures, self._left = levels, failures, left
        self.width = len(levels) * (failures + bool(left))

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        count, stopped = len(self._levels), slice(None if self._left else 0)
        hazards = sorted_exponentials(rng, size * count, self._failures, 0, self._left).reshape(size, count, -1)
        times = self._law.inverse(np.log(hazards), self._offsets, self._slope)
        ends, stops = times.reshape(size, -1), times[:, stopped, -1]
        levels = {"levels": np.repeat(self._levels, self._failures), "stop_levels": self._levels[stopped]}
        return Tables(ends, None, np.ones_like(ends), stops, np.full(stops.shape, float(self._left)), None, **levels)


def ranked(sample: Sample, fitted: FittedRelation, chosen: BoolArray) -> Iterator[Ranked]:
    """One watch for all the levels that have the same counts."""
    levels = np.flatnonzero(chosen)
    failures, left = sample.failures[levels], (sample.units - sample.failures)[levels]
    _refuse_many(failures.sum())
    for counts in sorted(set(zip(failures.tolist(), left.tolist(), strict=True))):
        yield Ranked(fitted, levels[(failures == counts[0]) & (left == counts[1])], *counts)


class CommonStop(Watch):
    """All levels run together until so many units have failed."""

    stops_at_failure = True

    def __init__(self, sample: Sample, fitted: FittedRelation) -> None:
        self._levels, self._failures = np.repeat(np.arange(sample.n_levels), sample.units), sample.rows.n_failures
        self._law, self._point = fitted.law, (fitted.offsets[self._levels], fitted.slope)
        self.width = 2 * len(self._levels)

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        lives = self._law.draw(rng, (size, len(self._levels)), *self._point)
        end = np.partition(lives, self._failures - 1, axis=1)[:, self._failures - 1, None]
        return unit_tables(np.minimum(lives, end), None, lives <= end, self._levels)


class OneLevel(Watch):
    """A level that is watched as a population of its own would be."""

    def __init__(self, scheme: Scheme, fitted: FittedRelation, level: int) -> None:
        self._observer, self._level = observer_for(scheme, fitted.at(fitted.offsets[level])), level
        self.width = self._observer.width

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        tables = self._observer.draw(rng, size)
        levels, stop_levels = (np.full(a.shape[1], self._level) for a in (tables.ends, tables.suspended))
        return replace(tables, levels=levels, stop_levels=stop_levels)


class UnitByUnit(Watch):
    """Units that each have a law of their own, but share one estimate of how they were censored and inspected."""

    def __init__(self, sample: Sample, levels: IntArray, scheme: Scheme, fitted: FittedRelation) -> None:
        rows, chosen = sample.rows, np.isin(sample.levels, levels)
        order = np.lexsort((rows.upper, rows.lower, rows.suspended))  # As an observer counts them: failures first.
        order = order[chosen[order]]
        own = take(rows, order)
        _refuse_many(own.n_units)
        by_level = np.argsort(sample.levels[order], kind="stable")
        self._rows = np.repeat(by_level, own.quantity[by_level])
        self._levels, self._entries = sample.levels[order][self._rows], sample.entries(fitted.clock, chosen)
        self._law, self._point = fitted.law, (fitted.offsets[self._levels], fitted.slope)
        self._entry_hazards = np.exp(fitted.log_hazards(own.entries[self._rows], self._levels))
        self.width = 2 * len(self._rows) + len(self._entries.stops)

        self._observer: RightCensoring | None = None
        grid, last_seen = scheme.grid, np.where(own.suspended, own.lower, own.upper)
        self._end = np.inf if grid is None or isinstance(grid, Lattice) else fitted.clock.read(grid[-1:])[0]
        if scheme.is_seen_once:
            self._seen, starts = (fitted.clock.read(times[self._rows]) for times in (last_seen, own.entries))
            self._spans = np.minimum(self._seen - starts, UNBOUNDED)
        else:
            watch = RightCensoring if scheme.kind in RIGHT_CENSORED_SCHEMES else OwnInspections
            typical = fitted.at(np.median(self._point[0]))
            self._observer = (watch if grid is None else Rounding)(replace(scheme, lifetimes=own), typical)
            self._rows = self._rows + (own.n_failures == 0)  # An observer pads an empty list of failures.

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        hazards = self._entry_hazards + rng.standard_exponential((size, len(self._rows)))
        lives = self._law.inverse(np.log(hazards), *self._point)
        widths: FloatArray | None
        if self._observer is None:
            exits, widths = (np.broadcast_to(values, lives.shape) for values in (self._seen, self._spans))
            fails = lives <= exits
        else:
            exits, widths, fails = self._observer.follow(rng, lives, self._rows)
            fails &= lives <= self._end  # A unit that outlasts every cell is suspended at the last edge.
        return joined([unit_tables(exits, widths, fails, self._levels)], self._entries)


def _refuse_many(units: int) -> None:
    if units > MAX_UNITS:
        raise ValueError(
            f"A test of these data would simulate {units:,} units one by one in each replicate; the limit is "
            f"{MAX_UNITS:,}. Group the covariates in levels, and the times on one grid."
        )
