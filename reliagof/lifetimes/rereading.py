"""Tables that were drawn under one direction of rounding, as they would be read under another."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_sum
from reliagof.core.hypothesis import Hypothesis, Rereader
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.cells import Cells
from reliagof.lifetimes.clocks import UNBOUNDED, Clock
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.fitting import fit
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.schemes.recognition import ON_GRID, Scheme
from reliagof.lifetimes.schemes.sampler import is_testable
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class Placing:
    """Where a reading puts the failures' cells, each row of suspensions, and the end of observation."""

    cells: Cells
    stops: FloatArray
    end: float


class ReadHypothesis(FieldHypothesis):
    """The law fitted to the intervals that rounded times stand for, if they were rounded in this `direction`."""

    def __init__(
        self, lifetimes: Lifetimes, law: Law, scheme: Scheme, direction: str, placing: Placing | None = None
    ) -> None:
        super().__init__(lifetimes, law, scheme)
        self.direction, self._placing = direction, placing

    def rereader(self, source: Hypothesis) -> Rereader | None:
        if not (self._placing and isinstance(source, ReadHypothesis) and source._placing):
            return None
        return partial(_reread, source._placing, source.fitted.clock, self._placing, self.tested_law)


def _reread(
    source: Placing, clock: Clock, target: Placing, fitted: FittedLaw, batch: FieldBatch, rows: IntArray
) -> FieldBatch:
    """A table that could not be tested gets no value."""
    tables, law = _moved(batch.tables[rows], source, clock, target, fitted.clock), fitted.law
    points, testable = np.full((len(rows), len(fitted.point)), np.nan), is_testable(tables, law)
    if testable.any():
        points[testable] = fit(law, tables[testable], np.array(fitted.point))
    return FieldBatch(tables, law, points)


def _moved(tables: Tables, source: Placing, old: Clock, target: Placing, new: Clock) -> Tables:
    """An interval may span several cells, or be cut short by the end of observation."""
    assert tables.widths is not None
    starts = np.where(tables.widths < UNBOUNDED, old.times(tables.starts), 0.0)
    first, last = (source.cells.grid.position(edge) - source.cells.shift for edge in (starts, old.times(tables.ends)))
    lower = np.where(starts > 0, target.cells.ends(np.rint(first) + 1)[0], 0.0)
    upper = np.minimum(target.cells.ends(np.ceil(last - ON_GRID))[1], target.end)

    stops, suspended, unseen = old.times(tables.stops), tables.suspended, lower >= target.end
    if len(source.stops):
        stops += np.interp(stops, source.stops, target.stops - source.stops)
        stops = np.maximum.accumulate(stops.clip(1e-6 * new.unit, target.end))
        suspended[:, -1] += row_sum(tables.failed * unseen)
    widths = new.widths(np.where(unseen, 0.0, lower), upper)
    return Tables(new.read(upper), widths, tables.failed * ~unseen, new.read(stops), suspended)
