"""Tables with the relation fitted to each, and what their statistics share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy
from reliagof.core.newton import Peaks
from reliagof.core.statistic import RaggedBatch
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.clocks import POINT, UNBOUNDED
from reliagof.lifetimes.design import Design
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.regression.fitting import failures_span, fit_locations, fit_relation, has_spread, own_slopes
from reliagof.lifetimes.regression.layout import Plan
from reliagof.lifetimes.regression.scores import Scores
from reliagof.lifetimes.tables import Tables


class Fits:
    """One model, fitted to each table."""

    def __init__(self, law: LocationScale, design: Design, tables: Tables, peaks: Peaks) -> None:
        self.law, self.design, self.tables = law, design, tables
        self.points, self.heights = peaks

    @lazy
    def residuals(self) -> FieldBatch:
        """The tables as one population with the standard law, in their own order."""
        tables, coefficients, slope = self.tables, self.points[:, :-1], self.points[:, -1:]
        ends = self.design.offsets(coefficients, tables.levels) + slope * tables.ends
        stops = self.design.offsets(coefficients, tables.stop_levels) + slope * tables.stops
        widths = tables.widths
        if widths is not None:
            widths = np.where((widths > POINT) & (widths < UNBOUNDED), slope * widths, widths)
        return self._standard(Tables(ends, widths, tables.failed, stops, tables.suspended))

    @lazy
    def ordered(self) -> FieldBatch:
        """The same, with exact times sorted."""
        tables = self.residuals.tables
        if tables.widths is not None:
            return self.residuals
        ends, failed = _sorted(tables.ends, tables.failed)
        stops, suspended = _sorted(tables.stops, tables.suspended)
        return self._standard(replace(tables, ends=ends, failed=failed, stops=stops, suspended=suspended))

    @lazy
    def scores(self) -> Scores:
        return Scores(self.law, self.design, self.tables, self.residuals)

    def _standard(self, tables: Tables) -> FieldBatch:
        return FieldBatch(tables, self.law, np.broadcast_to([0.0, 1.0], (len(tables), 2)))


class RegressionBatch(RaggedBatch):
    """A user's own statistic is given the failures' cumulative hazards under the relation."""

    def __init__(self, plan: Plan, relation: Fits) -> None:
        self.plan, self.relation, self.law = plan, relation, relation.law

    @classmethod
    def fitted(
        cls, law: LocationScale, plan: Plan, tables: Tables, start: FloatArray, most: int | None = None
    ) -> "RegressionBatch":
        """The first of these `is_testable` tables that have an estimate, which is sought from `start`."""
        design = plan.layout.design
        peaks = fit_relation(law, design, tables, np.broadcast_to(start, (len(tables), len(start))))
        if len(kept := np.flatnonzero(np.isfinite(peaks.heights))[:most]) < len(tables):
            tables, peaks = tables[kept], Peaks(peaks.points[kept], peaks.heights[kept])
        return cls(plan, Fits(law, design, tables, peaks))

    def __len__(self) -> int:
        return len(self.relation.tables)

    @lazy
    def levels(self) -> Fits:
        """The model in which a wrong relation does not show: a location for each level, if they are replicated."""
        if not self.plan.replicated:
            return self.relation
        relation, design = self.relation, self.plan.layout.by_level
        start = np.hstack([relation.design.offsets(relation.points[:, :-1], None), relation.points[:, -1:]])
        return Fits(self.law, design, *fit_locations(self.law, design, relation.tables, start))

    @lazy
    def own_slopes(self) -> tuple[FloatArray, FloatArray]:
        """Each level's gain from a slope of its own, and that slope."""
        return own_slopes(self.law, self.relation.tables, self.levels.points)

    @property
    def values(self) -> FloatArray:
        return self.relation.residuals.values

    def parts(self) -> Iterator[tuple[IntArray, FloatArray]]:
        return self.relation.residuals.parts()


def is_testable(law: LocationScale, plan: Plan, tables: Tables) -> BoolArray:
    """As far as can be told without a fit."""
    with np.errstate(all="ignore"):
        testable = (tables.n_failures >= plan.fewest_failures) & failures_span(plan.layout.design, tables)
        return testable & has_spread(law, tables) if plan.replicated else testable


def _sorted(values: FloatArray, counts: FloatArray) -> tuple[FloatArray, FloatArray]:
    order = np.argsort(values, axis=1)
    return np.take_along_axis(values, order, axis=1), np.take_along_axis(counts, order, axis=1)
