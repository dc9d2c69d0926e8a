"""Lifetimes as they are set beside their fitted law: where the share of failed units is estimated, and how."""

from dataclasses import replace

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy, sums_by
from reliagof.core.sampler import Sampler
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.extreme_value import Exponential
from reliagof.lifetimes.nonparametric.estimates import Estimate, product_limit, watched_ages
from reliagof.lifetimes.nonparametric.pooling import count_in_cells, pool_inspections, pool_suspensions
from reliagof.lifetimes.nonparametric.turnbull import turnbull
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.schemes.recognition import CURRENT_STATUS, GROUPED, RIGHT_CENSORED_SCHEMES, Lattice, Scheme
from reliagof.lifetimes.tables import Tables

MAX_POINTS = 250
MAX_TURNBULL_EDGES = 30
# With more failures than this, replicates are counted in cells instead of drawn unit by unit.
MAX_SINGLE_FAILURES = 2000


class View:
    """Lifetimes as they are set beside their fitted law. Shares are of the units that reach the age `start`."""

    start = 0.0
    estimate: Estimate | lazy[Estimate]

    def __init__(self, hypothesis: LifetimeHypothesis, writer: Sampler | None = None) -> None:
        self.hypothesis, self.fitted, self.clock = hypothesis, hypothesis.fitted, hypothesis.fitted.clock
        self.writer = writer
        """If rounded times are shown as they were written, it draws samples that are rounded alike."""

    def fitted_shares(self, times: FloatArray) -> FloatArray:
        hazards = self.fitted.hazards_at(self.clock.read(np.append(self.start, times)))
        return -np.expm1(np.minimum(hazards[0] - hazards[1:], 0))

    def fitted_rates(self, times: FloatArray) -> FloatArray:
        """The law's failure rate."""
        fitted, x = self.fitted, self.clock.read(times)
        with np.errstate(all="ignore"):
            return np.exp(fitted.law.log_density(x, *fitted.point) + fitted.hazards_at(x) + self.clock.log_pace(times))

    @property
    def has_constant_rate(self) -> bool:
        return isinstance(self.fitted.law, Exponential)


class OrderedView(View):
    """A complete or type-II censored sample, seen at the failures in these `positions`."""

    def __init__(self, hypothesis: OrderedHypothesis, writer: Sampler | None = None) -> None:
        super().__init__(hypothesis, writer)
        self.sample = sample = hypothesis.sample
        self.positions = _spread_positions(len(sample.times))
        self.median_ranks = (sample.n_left + self.positions + 0.7) / (sample.n + 0.4)  # Benard's approximation.

    @lazy
    def estimate(self) -> Estimate:
        sample = self.sample
        ends, failed = np.append(sample.times[0], sample.times), np.append(sample.n_left, np.ones(len(sample.times)))
        return Estimate(np.append(0.0, sample.times), ends, np.cumsum(failed) / sample.n, failed)


def _spread_positions(count: int) -> IntArray:
    """All the positions, or a selection that is densest in the tails."""
    if count <= MAX_POINTS:
        return np.arange(count)
    odds = np.geomspace(1 / count, count, MAX_POINTS // 2)
    shares = np.append(odds / (1 + odds), np.linspace(0, 1, MAX_POINTS // 2))
    return np.unique(np.rint(shares * (count - 1)).astype(np.int64))


class FieldView(View):
    """Field data: pooled if they are long, and estimated at a few `checkpoints` in time."""

    hypothesis: FieldHypothesis

    def __init__(self, hypothesis: FieldHypothesis, writer: Sampler | None = None) -> None:
        super().__init__(hypothesis, writer)
        scheme, lifetimes = hypothesis.scheme, hypothesis.scheme.lifetimes
        self.overlapping = scheme.grid is None and scheme.kind not in RIGHT_CENSORED_SCHEMES
        self.start, self._end = watched_ages(lifetimes)
        ends = np.append(lifetimes.lower, lifetimes.upper)
        self._ends = np.unique(ends[(ends > self.start) & (ends <= self._end) & (ends < np.inf)])
        if len(self._ends) == 0:
            raise ValueError("These data show the share of failed units at no time, so there is nothing to plot.")
        if scheme.grid is not None and self.start > 0:  # A cell cannot be split.
            [edge] = _edges_after(scheme.grid, np.array([self.start]))
            self.start = edge if edge < self._ends[-1] else self.start
        checkpoints = self._turnbull_edges(scheme) if self.overlapping else self._spread_checkpoints(scheme)
        self.checkpoints = checkpoints[checkpoints > self.start]
        self.scheme = self._pooled(scheme)
        self.tables = Tables.of(self.scheme.lifetimes, self.clock)

    @property
    def stepped(self) -> bool:
        """Whether each step of the estimate is drawn, and not just its values at the checkpoints."""
        return self.tables.widths is None and self.tables.ends.size <= MAX_POINTS

    def shares(self, tables: Tables, times: FloatArray | None = None) -> FloatArray:
        """Each table's estimate at these times; by default, at the checkpoints."""
        times = self.checkpoints if times is None else times
        edges = self.clock.read(np.append(self.start, times) if self.start else times)
        gains = turnbull(tables, edges) if self.overlapping else product_limit(tables, self.clock, edges)
        return -np.expm1(-np.cumsum(gains[:, bool(self.start) :], axis=1))

    @lazy
    def estimate(self) -> Estimate:
        if self.overlapping:
            starts = np.append(self.start, self.checkpoints[:-1])
            return Estimate(starts, self.checkpoints, self.shares(self.tables)[0], None, self.start)
        lifetimes = self.scheme.lifetimes
        rows = ~lifetimes.suspended & (lifetimes.upper > self.start) & (lifetimes.upper <= self._end)
        ends, first, index = np.unique(lifetimes.upper[rows], return_index=True, return_inverse=True)
        starts = np.maximum(lifetimes.lower[rows][first], np.append(self.start, ends)[:-1])
        failed = sums_by(index, lifetimes.quantity[rows])
        return Estimate(starts, ends, self.shares(self.tables, ends)[0], failed, self.start)

    def _spread_checkpoints(self, scheme: Scheme) -> FloatArray:
        """Times from well before the first failure is due until the last observation; on a grid, edges of its cells."""
        grid, last = scheme.grid, self._ends[-1]
        if isinstance(grid, np.ndarray) and len(grid) <= MAX_POINTS:
            return np.unique(np.minimum(grid, last))
        spent, *hazards = self.fitted.hazards_at(self.clock.read(np.append(self.start, self._ends[[0, -1]])))
        low, high = np.maximum(np.array(hazards) - spent, 1e-300)
        low = min(low if low > 1e-300 else high, 0.005 / scheme.lifetimes.n_units)
        first_angle, last_angle = np.arcsin(np.sqrt(-np.expm1(-np.array([low, high]))))
        angles = np.linspace(first_angle, last_angle, MAX_POINTS - 50)[1:-1]
        with np.errstate(all="ignore"):
            gains = np.append(-np.log1p(-(np.sin(angles) ** 2)), np.geomspace(low, high, 50)[:-1])
            times = self.fitted.times(np.log(spent + gains))
        times = np.append(times[(times > 1e-305) & (times < last)], last)
        return np.unique(np.minimum(times if grid is None else _edges_after(grid, times), last))

    def _turnbull_edges(self, scheme: Scheme) -> FloatArray:
        """Every end if they are few inspections, and otherwise quantiles of the ends."""
        lifetimes, ends = scheme.lifetimes, self._ends
        if len(ends) <= MAX_TURNBULL_EDGES and not lifetimes.exact.any():
            return ends
        weights = lifetimes.quantity.astype(float)
        # A crowd of suspensions must not draw all the edges to itself.
        weights[lifetimes.suspended] *= min(1.0, lifetimes.n_failures / max(1, weights[lifetimes.suspended].sum()))
        times, weights = np.append(lifetimes.lower, lifetimes.upper), np.tile(weights, 2)
        seen = (times >= ends[0]) & (times <= ends[-1])
        count = int(np.clip(2 * np.sqrt(lifetimes.n_failures), 6, MAX_TURNBULL_EDGES))
        levels = np.sin(np.linspace(0, np.pi / 2, count + 2)[1:-1]) ** 2
        edges = np.unique(np.quantile(times[seen], levels, weights=weights[seen], method="inverted_cdf"))
        # At an exact failure time the estimate has only just jumped, which it would not have in a replicate.
        following = ends[np.minimum(np.searchsorted(ends, edges) + 1, len(ends) - 1)]
        inspected = np.isin(edges, times[~np.tile(lifetimes.exact, 2)])
        return np.where(inspected, edges, edges + (following - edges) / 2)

    def _pooled(self, scheme: Scheme) -> Scheme:
        lifetimes = scheme.lifetimes
        if lifetimes.entry is not None:
            return scheme
        if scheme.kind == CURRENT_STATUS:
            return replace(scheme, lifetimes=pool_inspections(lifetimes))
        if self.overlapping or lifetimes.n_failures <= MAX_SINGLE_FAILURES:
            failures = lifetimes.upper[~lifetimes.suspended]
            barriers = failures if len(failures) <= MAX_POINTS else self.checkpoints
            return replace(scheme, lifetimes=pool_suspensions(lifetimes, barriers))
        counted = count_in_cells(pool_suspensions(lifetimes, self.checkpoints), self.checkpoints)
        return Scheme(GROUPED, counted, self.checkpoints)


def _edges_after(grid: Lattice | FloatArray, times: FloatArray) -> FloatArray:
    """The first edge of the grid at or after each time."""
    if isinstance(grid, Lattice):
        return grid.cells(times - grid.step / 100)[1]
    return grid[np.minimum(np.searchsorted(grid, times), len(grid) - 1)]
