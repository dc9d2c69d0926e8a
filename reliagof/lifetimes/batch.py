"""Fitted tables of lifetimes, with what their statistics share."""

from collections.abc import Iterator

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, Sharing, lazy, row_sum
from reliagof.core.statistic import RaggedBatch
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.clocks import POINT, UNBOUNDED, WHOLE_SPAN
from reliagof.lifetimes.laws.base import MAX_LOG_HAZARD, Law, columns
from reliagof.lifetimes.tables import Tables
from reliagof.samples.columns import MAX_ROWS

_VALUES_AT_ONCE = 2**20


class FieldBatch(RaggedBatch, Sharing):
    """Tables, each on the scale of its own fit: z is the fitted cumulative hazard, and y = ln z.

    `y` and `z` are taken at the failures' ends, `start_y` and `start_z` at their starts, and `stop_y` and `stop_z`
    at the suspensions and entries.
    """

    def __init__(self, tables: Tables, law: Law, points: FloatArray) -> None:
        self.tables, self.law, self.points = tables, law, points
        self.failed, self.suspended = tables.failed, tables.suspended
        self.y, self.stop_y = self._log_hazards(tables.ends), self._log_hazards(tables.stops)
        self.z, self.stop_z = np.exp(self.y), np.exp(self.stop_y)

    def __len__(self) -> int:
        return len(self.y)

    @property
    def exact(self) -> bool:
        return self.tables.widths is None

    @lazy
    def start_y(self) -> FloatArray:
        if (widths := self.tables.widths) is None:
            return self.y
        bounded = widths < UNBOUNDED
        return np.where(bounded, np.minimum(self._log_hazards(self.tables.ends - widths * bounded), self.y), -UNBOUNDED)

    @lazy
    def start_z(self) -> FloatArray:
        if self.exact:
            return self.z
        watched = self.start_y > -UNBOUNDED  # An exponential that underflows is ten times as slow.
        return np.exp(self.start_y * watched) * watched

    @lazy
    def spans(self) -> FloatArray:
        """How far y rises over each failure's interval."""
        return np.maximum(self.y - self.start_y, POINT)

    @lazy
    def shares(self) -> FloatArray:
        """The part of z that each failure's interval holds."""
        return -np.expm1(-np.minimum(self.spans, WHOLE_SPAN))

    @lazy
    def gains(self) -> FloatArray:
        """The cumulative hazard gained over each interval."""
        return np.maximum(self.z * self.shares, 1e-300)

    @lazy
    def damping(self) -> FloatArray:
        """gain / (exp(gain) - 1): from 1 for an exact time, to 0 for an interval in which failure was sure."""
        return self.gains / np.expm1(self.gains)

    @lazy
    def narrowness(self) -> FloatArray:
        """span / (exp(span) - 1): from 1 for an exact time, to 0 for an interval from time 0."""
        return self.spans * (1 / self.shares - 1)

    @lazy
    def n_failures(self) -> FloatArray:
        return self.tables.n_failures

    @lazy
    def n_units(self) -> FloatArray:
        return self.n_failures + row_sum(np.maximum(self.suspended, 0))

    @property
    def values(self) -> FloatArray:
        """Of a batch whose tables have equally many failures; see `parts`."""
        return self._failure_hazards(np.arange(len(self.y)))

    def parts(self) -> Iterator[tuple[IntArray, FloatArray]]:
        """Rows that have equally many failures, and their `values`. A table with no failure is in no part."""
        if self.n_failures.max() > MAX_ROWS:
            raise UnsuitedTestError(f"A statistic of your own can be given at most {MAX_ROWS:,} failures.")
        for count in np.unique(self.n_failures[self.n_failures > 0]):
            rows, step = np.flatnonzero(self.n_failures == count), max(1, _VALUES_AT_ONCE // int(count))
            for start in range(0, len(rows), step):
                yield rows[start : start + step], self._failure_hazards(rows[start : start + step])

    def _log_hazards(self, x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            logs = self.law.log_hazard(x, *columns(self.points))
        return logs.clip(-UNBOUNDED, MAX_LOG_HAZARD, out=logs)

    @lazy
    def medians(self) -> FloatArray:
        """The cumulative hazard at which each failure is as likely to have come already as not."""
        return self.z if self.exact else self.start_z - np.log1p(np.expm1(-self.gains) / 2)

    def _failure_hazards(self, rows: IntArray) -> FloatArray:
        hazards = np.repeat(self.medians[rows].ravel(), self.failed[rows].astype(np.int64).ravel())
        return np.sort(hazards.reshape(len(rows), -1), axis=1)
