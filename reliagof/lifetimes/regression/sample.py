"""Lifetimes that each belong to a level: a distinct row of the design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy, sums_by
from reliagof.lifetimes.clocks import POINT, Clock
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes

# A level shows its own censoring if it has this many units, and is one of so many largest.
FEWEST_UNITS, MOST_STRATA = 4, 100


def take(rows: Lifetimes, chosen: Any) -> Lifetimes:
    """Some of the rows, in the order chosen."""
    entry = None if rows.entry is None or not rows.entry[chosen].any() else rows.entry[chosen]
    return Lifetimes(rows.lower[chosen], rows.upper[chosen], rows.quantity[chosen], entry)


def is_informative(rows: Lifetimes) -> BoolArray:
    """Whether each row holds units that were watched for some time."""
    return (rows.quantity > 0) & ~(rows.suspended & (rows.lower <= rows.entries))


@dataclass(frozen=True)
class Sample:
    """Distinct informative rows, sorted by level and then by time.

    A level's stratum is the level itself, or -1 for those that share one estimate of how they were watched.
    """

    rows: Lifetimes
    levels: IntArray
    strata: IntArray

    @classmethod
    def of(cls, rows: Lifetimes, levels: IntArray) -> "Sample":
        """From informative rows in any order, and their levels, of which none is empty."""
        units = sums_by(levels, rows.quantity)
        least = np.sort(units)[-MOST_STRATA - 1] + 1 if len(units) > MOST_STRATA else 0
        return cls._merged(rows, levels, np.where(units >= max(least, FEWEST_UNITS), np.arange(len(units)), -1))

    @classmethod
    def _merged(cls, rows: Lifetimes, levels: IntArray, strata: IntArray) -> "Sample":
        """The one form that any order or grouping of the same units has."""
        order = np.lexsort([rows.entries, rows.upper, rows.lower, levels])
        order = order[is_informative(rows)[order]]
        keys = [key[order] for key in (rows.entries, rows.upper, rows.lower, levels)]
        starts = np.flatnonzero(np.append(True, np.logical_or.reduce([key[1:] != key[:-1] for key in keys])))
        merged = replace(take(rows, order[starts]), quantity=np.add.reduceat(rows.quantity[order], starts))
        return cls(merged, levels[order[starts]], strata)

    @property
    def n_levels(self) -> int:
        return len(self.strata)

    def with_ends(self, lower: FloatArray, upper: FloatArray, entry: FloatArray | None = None) -> "Sample":
        """The same units, with other ends."""
        rows = Lifetimes(lower, upper, self.rows.quantity, self.rows.entry if entry is None else entry)
        if not is_informative(rows).any():
            raise ValueError("No unit is known to have been watched for any time.")
        return self._merged(rows, self.levels, self.strata)

    def of_level(self, level: int) -> Lifetimes:
        return take(self.rows, slice(*np.searchsorted(self.levels, [level, level + 1])))

    def pooled(self, chosen: Any = slice(None)) -> Lifetimes:
        """These rows, whatever their levels."""
        rows = take(self.rows, chosen)
        return Lifetimes.merged(rows.lower, rows.upper, rows.quantity, rows.entry)

    def count(self, chosen: BoolArray) -> IntArray:
        """The units in these rows, by level."""
        return sums_by(self.levels, self.rows.quantity * chosen, self.n_levels).astype(np.int64)

    def largest(self, values: FloatArray, chosen: BoolArray) -> FloatArray:
        """The largest value in these rows, by level; 0 where there is none."""
        largest = np.zeros(self.n_levels)
        np.maximum.at(largest, self.levels[chosen], values[chosen])
        return largest

    @lazy
    def units(self) -> IntArray:
        return self.count(np.ones(len(self.levels), dtype=bool))

    @lazy
    def failures(self) -> IntArray:
        return self.count(~self.rows.suspended)

    def tables(self, clock: Clock) -> Tables:
        """The one table of the sample."""
        rows = self.rows
        exits = Tables.of_exits(rows, clock)
        failed = self.levels[~rows.suspended] if rows.n_failures else np.zeros(1, dtype=np.int64)
        return joined([replace(exits, levels=failed, stop_levels=self.levels[rows.suspended])], self.entries(clock))

    def entries(self, clock: Clock, chosen: BoolArray | bool = True) -> Tables:
        """The late entries of these rows, as a table of their own."""
        late, none = (self.rows.entries > 0) & chosen, np.empty((1, 0))
        ages, counts = clock.read(self.rows.entries[late]), -self.rows.quantity[late].astype(float)
        return Tables(none, None, none, ages, counts[None], levels=self.levels[:0], stop_levels=self.levels[late])


def joined(parts: Sequence[Tables], entries: Tables | None = None) -> Tables:
    """Tables side by side, sorted by level. Each has stops of its own, and all get the same `entries`."""
    size, parts = len(parts[0]), [*parts, *([] if entries is None else [entries])]
    levels, stop_levels = (np.concatenate([getattr(p, name) for p in parts]) for name in ("levels", "stop_levels"))

    def join(arrays: Sequence[Any], levels: IntArray) -> FloatArray:
        whole = np.hstack([np.broadcast_to(array, (size, array.shape[-1])) for array in arrays])
        return whole if (levels[1:] >= levels[:-1]).all() else whole.take(np.argsort(levels, kind="stable"), axis=1)

    widths = None
    if any(part.widths is not None for part in parts):
        widths = join([np.full(p.ends.shape[1], POINT) if p.widths is None else p.widths for p in parts], levels)
    ends, failed = (join([getattr(part, name) for part in parts], levels) for name in ("ends", "failed"))
    stops, suspended = (join([getattr(part, name) for part in parts], stop_levels) for name in ("stops", "suspended"))
    return Tables(ends, widths, failed, stops, suspended, levels=np.sort(levels), stop_levels=np.sort(stop_levels))


def level_tables(tables: Tables) -> dict[int, Tables]:
    """Of each level that could hold a failure, as if it were a population of its own."""
    assert tables.levels is not None
    assert tables.stop_levels is not None
    found = {}
    for level in np.unique(tables.levels).tolist():
        own, stops = (slice(*np.searchsorted(a, [level, level + 1])) for a in (tables.levels, tables.stop_levels))
        widths = None if tables.widths is None else tables.widths[:, own]
        failures = tables.ends[:, own], widths, tables.failed[:, own]
        found[level] = Tables(*failures, tables.stops[:, stops], tables.suspended[:, stops])
    return found
