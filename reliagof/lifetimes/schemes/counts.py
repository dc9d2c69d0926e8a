"""Failures that are counted in cells, so that a replicate costs the same for any number of units."""

import numpy as np
from scipy.special import expit

from reliagof.core.arrays import FloatArray, sums_by
from reliagof.lifetimes.clocks import UNBOUNDED
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.schemes.observer import Observer
from reliagof.lifetimes.schemes.recognition import Lattice, Scheme, end_of_observation
from reliagof.lifetimes.tables import Tables

# Cells reach so far into each tail that only one sample in so many has a failure beyond them.
RARE = 1e4


class CellCounts(Observer):
    """Each unit draws a censoring time and a life, so a table is one multinomial draw."""

    description = "counted in the same cells and censored alike"

    def __init__(self, scheme: Scheme, fitted: FittedLaw, edges: FloatArray) -> None:
        super().__init__(scheme, fitted)
        edges = np.unique(np.minimum(edges, end_of_observation(scheme.lifetimes)))
        self._count_in(fitted.clock.read(edges))

    def _count_in(self, edges: FloatArray) -> None:
        self._units = int(self._failed.sum() + self._suspended.sum())
        followed = self._censoring.survival
        cuts, pieces = self._pieces(edges)
        failing = sums_by(np.searchsorted(edges, cuts), pieces, len(edges))
        stopping = -np.diff(followed)
        if followed[-1] > 0:  # A unit that outlasts every cell is suspended at the last edge.
            self._stops = np.append(self._stops, self._stops.max(initial=edges[-1]))
            stopping = np.append(stopping, followed[-1])
        self._chances = failing, stopping * np.exp(-self.fitted.hazards_at(self._stops))
        self._cells: tuple[FloatArray, FloatArray | None] = edges, np.append(UNBOUNDED, np.diff(edges))
        self.width = len(edges) + len(self._stops)

    def _pieces(self, edges: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The edges and stops, and the chance of a failure being seen between each and the one before."""
        cuts = np.union1d(edges, self._stops[self._stops < edges[-1]])
        hazards = np.append(0.0, self.fitted.hazards_at(cuts))
        followed = self._censoring.survival[np.searchsorted(self._stops, cuts)]
        return cuts, np.exp(-hazards[:-1]) * -np.expm1(-np.diff(hazards)) * followed

    def _exits(self, rng: np.random.Generator, size: int) -> Tables:
        chances = np.concatenate(self._chances)
        counts = rng.multinomial(self._units, chances / chances.sum(), size).astype(float)
        return self._tabulate(*np.hsplit(counts, [len(self._chances[0])]))

    def _tabulate(self, failed: FloatArray, suspended: FloatArray) -> Tables:
        ends, widths = (a if a is None else np.broadcast_to(a, failed.shape) for a in self._cells)
        assert ends is not None
        return Tables(ends, widths, failed, self._stops, suspended)


class Pooling(CellCounts):
    """A long table of exact or rounded times, counted in cells so fine that they hide next to nothing.

    The data are counted as the replicates are. Exact failures are put at the middle of their cell, and the suspensions
    of a cell at their mean time, so that the statistics of the original table apply as they stand.
    """

    def __init__(self, scheme: Scheme, fitted: FittedLaw) -> None:
        Observer.__init__(self, scheme, fitted)
        stops, suspended = self._stops, self._suspended
        edges = self._fine_edges(scheme)
        self._count_in(edges)
        if scheme.grid is None:
            hazards = np.append(0.0, fitted.hazards_at(edges))
            middles = hazards[:-1] - np.log1p(np.expm1(-np.diff(hazards)) / 2)
            self._cells = fitted.inverse(np.log(middles)), None

        # A stop on an edge has outlasted the cell before it.
        _, groups = np.unique(np.searchsorted(edges, self._stops + 1e-9), return_inverse=True)
        weights = np.append(suspended, [1e-9] * (len(groups) - len(stops)))
        self._stops = sums_by(groups, weights * self._stops) / sums_by(groups, weights)
        self._chances = self._chances[0], sums_by(groups, self._chances[1])
        cells = np.minimum(np.searchsorted(edges, self._middles), len(edges) - 1)
        failed = sums_by(cells, self._failed, len(edges))
        self.observed = self._tabulate(failed[None], sums_by(groups, np.floor(weights))[None])
        self.width = len(edges) + len(self._stops)
        self.description = f"censored like the data; both were counted in {len(edges):,} fine cells, for speed"

    def _fine_edges(self, scheme: Scheme) -> FloatArray:
        """Cells that each expect about as many failures, but shrink towards both tails."""
        fitted, clock, failures = self.fitted, self.fitted.clock, self._failed.sum()
        units = failures + self._suspended.sum()
        early, late = np.log([1 / (RARE * units), np.log(RARE * units)])
        end = clock.read(np.array([end_of_observation(scheme.lifetimes)]))[0]
        cuts, pieces = self._pieces(np.unique(np.minimum(fitted.inverse(np.linspace(early, late, 2000)), end)))
        expected = np.cumsum(pieces) / pieces.sum()
        odds = np.linspace(-1, 1, 41) * np.log(RARE * failures)
        shares = np.sin(np.linspace(0, np.pi / 2, int(np.clip(np.sqrt(failures) / 1.5, 50, 2000)))) ** 2
        edges = np.interp(np.append(shares[1:], expit(odds[np.abs(odds) > 5])), expected, cuts)
        if (grid := scheme.grid) is not None:
            times = clock.times(edges)
            if isinstance(grid, Lattice):
                times = grid.cells(times)[1]
            else:
                times = grid[np.minimum(np.searchsorted(grid, times), len(grid) - 1)]
            edges = clock.read(times)
        return np.unique(np.minimum(edges, end))
