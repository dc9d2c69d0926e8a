"""Fitted tables of lifetimes, with what their statistics share."""

from collections.abc import Iterator

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, Sharing, lazy, row_sum
from reliagof.core.statistic import RaggedBatch
from reliagof.exceptions import UnsuitedTestError
from reliagof.field.fitting import Fit, Model, Residuals
from reliagof.field.tables import Tables
from reliagof.samples.columns import MAX_ROWS

_VALUES_AT_ONCE = 2**20


class FieldBatch(Residuals, RaggedBatch, Sharing):
    """Tables, each on the scale of its own fit."""

    def __init__(self, tables: Tables, model: Model, fit: Fit) -> None:
        super().__init__(tables, fit)
        self.model = model

    def __len__(self) -> int:
        return len(self.y)

    @property
    def exact(self) -> bool:
        return self.tables.widths is None

    @lazy
    def n_failures(self) -> FloatArray:
        return self.tables.n_failures

    @lazy
    def n_units(self) -> FloatArray:
        return self.n_failures + row_sum(self.suspended)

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

    @lazy
    def _medians(self) -> FloatArray:
        """The cumulative hazard at which each failure is as likely to have come already as not."""
        return self.z if self.exact else self.start_z - np.log1p(np.expm1(-self.gains) / 2)

    def _failure_hazards(self, rows: IntArray) -> FloatArray:
        hazards = np.repeat(self._medians[rows].ravel(), self.failed[rows].astype(np.int64).ravel())
        return np.sort(hazards.reshape(len(rows), -1), axis=1)
