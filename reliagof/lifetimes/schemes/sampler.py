"""The parametric bootstrap of field data."""

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.sampler import Sampler
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.fitting import fewest_failures, fit, has_estimate
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.schemes.counts import RARE, CellCounts
from reliagof.lifetimes.schemes.inspections import OwnInspections, SingleInspections
from reliagof.lifetimes.schemes.observer import Observer
from reliagof.lifetimes.schemes.recognition import GROUPED, RIGHT_CENSORED_SCHEMES, Lattice, Scheme, end_of_observation
from reliagof.lifetimes.schemes.right import MAX_SIMULATED_FAILURES, RightCensoring, Rounding
from reliagof.lifetimes.tables import Tables

MAX_ROUNDS = 200


def observer_for(scheme: Scheme, fitted: FittedLaw) -> Observer:
    """What draws tables from this law under this scheme."""
    grid, lifetimes = scheme.grid, scheme.lifetimes
    if scheme.kind in RIGHT_CENSORED_SCHEMES:
        return RightCensoring(scheme, fitted)
    if grid is None:
        return (SingleInspections if scheme.is_seen_once else OwnInspections)(scheme, fitted)
    if scheme.kind == GROUPED and not isinstance(grid, Lattice):
        return CellCounts(scheme, fitted, grid)
    [reach] = fitted.times(np.log(np.log([RARE * lifetimes.n_units])))
    reach = min(reach, end_of_observation(lifetimes))
    n_cells = 1 + (np.ceil(reach / grid.step) if isinstance(grid, Lattice) else np.searchsorted(grid, reach))
    # Counting by cell is the cheaper unless the cells outnumber the failures.
    if lifetimes.entry is not None or n_cells > min(2 * lifetimes.n_failures, MAX_SIMULATED_FAILURES):
        return Rounding(scheme, fitted)
    edges = grid.origin + grid.step * np.arange(n_cells) if isinstance(grid, Lattice) else grid[:n_cells]
    return CellCounts(scheme, fitted, edges)


def is_testable(tables: Tables, law: Law) -> BoolArray:
    """Whether each table can be fitted and tested."""
    return has_estimate(tables, law) & (tables.n_failures >= fewest_failures(law))


class FieldSampler(Sampler):
    """Observed tables, each fitted anew. Those that could not be tested are redrawn, as such data would be refused."""

    def __init__(self, observer: Observer) -> None:
        self._observer, self._law = observer, observer.fitted.law
        self.width = observer.width
        source = "fitted" if self._law.n_params else "given"
        self.description = f"samples from the {source} model, {observer.description}"

    def draw(self, rng: np.random.Generator, size: int) -> FieldBatch:
        parts: list[tuple[Tables, FloatArray]] = []
        found = drawn = 0
        for _ in range(MAX_ROUNDS):
            # After the first round, enough to finish at the rate seen so far.
            count = min(size, int(1.3 * (size - found) * (drawn + 1) / (found + 1)) + 4)
            tables, drawn = self._observer.draw(rng, count), drawn + count
            if len(rows := np.flatnonzero(is_testable(tables, self._law))[: size - found]) == 0:
                continue
            tables = tables if len(rows) == count else tables[rows]
            points = fit(self._law, tables, np.array(self._observer.fitted.point))
            if tables.is_late and np.isnan(points).any():  # Only the fit shows whether there is an estimate.
                fitted = ~np.isnan(points).any(axis=1)
                tables, points = tables[fitted], points[fitted]
            parts.append((tables, points))
            if (found := found + len(points)) == size:
                if len(parts) > 1:
                    tables, points = Tables.stacked([part[0] for part in parts]), np.vstack([part[1] for part in parts])
                return FieldBatch(tables, self._law, points)
        raise ValueError(
            "The fitted model almost never gives a sample that could be tested, so no p-value can be simulated. "
            "More data are needed."
        )
