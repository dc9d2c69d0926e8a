"""Estimates of the share of failed units that assume no model."""

from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, tail_sums
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.schemes.recognition import CURRENT_STATUS, GROUPED, RIGHT_CENSORED_SCHEMES, Lattice, Scheme
from reliagof.lifetimes.tables import Tables
from reliagof.plotting.pooling import count_in_cells, pool_inspections, pool_suspensions
from reliagof.plotting.turnbull import turnbull

LifetimeHypothesis = OrderedHypothesis | FieldHypothesis

MAX_POINTS = 250
MAX_TURNBULL_EDGES = 30
# With more failures than this, replicates are counted in cells instead of drawn unit by unit.
MAX_SINGLE_FAILURES = 2000


@dataclass(frozen=True)
class Estimate:
    """The share of failed units rises to `shares` between each of `starts` and `ends`, and is level in between.

    `failed` is the number of failures behind each rise, unless intervals overlap.
    """

    starts: FloatArray
    ends: FloatArray
    shares: FloatArray
    failed: FloatArray | None

    @property
    def rises(self) -> FloatArray:
        return np.diff(self.shares, prepend=0.0)

    @property
    def corners(self) -> tuple[FloatArray, FloatArray]:
        """The times and shares of a line through the estimate, from time 0."""
        times = np.column_stack([self.starts, self.ends]).ravel()
        return np.append(0.0, times), np.append(0.0, np.repeat(np.append(0.0, self.shares), 2)[1:-1])


def estimate_of(hypothesis: LifetimeHypothesis) -> Estimate:
    if isinstance(hypothesis, FieldHypothesis):
        return FieldView(hypothesis).estimate
    sample = hypothesis.sample
    ends, failed = np.append(sample.times[0], sample.times), np.append(sample.n_left, np.ones(len(sample.times)))
    return Estimate(np.append(0.0, sample.times), ends, np.cumsum(failed) / sample.n, failed)


def log_hazards(hypothesis: LifetimeHypothesis, times: FloatArray) -> FloatArray:
    """The logarithm of the fitted cumulative hazard."""
    return hypothesis.fitted.log_hazards(times)


def fitted_shares(hypothesis: LifetimeHypothesis, times: FloatArray) -> FloatArray:
    """The fitted distribution function."""
    return shares_of(log_hazards(hypothesis, times))


def shares_of(log_hazards: FloatArray) -> FloatArray:
    return -np.expm1(-np.exp(np.minimum(log_hazards, 10)))


def product_limit(tables: Tables, checkpoints: FloatArray, clock: FloatArray | None = None) -> FloatArray:
    """Each table's Kaplan-Meier estimate at sorted log-times, or at readings of a `clock` given for each exact failure.

    It is `kaplan_meier` for a batch: a unit suspended inside a cell is at risk for the part of it that it saw.
    """
    later = np.pad(tail_sums(tables.suspended), ((0, 0), (0, 1)))
    if tables.widths is None:
        times, failed = tables.ends if clock is None else clock, tables.failed
        at_risk = np.take_along_axis(later, np.searchsorted(tables.stops, tables.ends), axis=1)
    else:
        order = np.argsort(tables.ends, axis=1)
        ends, widths, failed = (np.take_along_axis(a, order, 1) for a in (tables.ends, tables.widths, tables.failed))
        times, at_risk = ends + np.log1p(np.expm1(-widths) / 2), _mean_at_risk(tables, later, ends - widths, ends)
    with np.errstate(divide="ignore"):
        steps = np.log1p(-failed / np.maximum(tail_sums(failed) + at_risk, 1))
    size, width = len(times), len(checkpoints) + 1
    places = np.searchsorted(checkpoints, times) + width * np.arange(size)[:, None]
    sums = np.bincount(places.ravel(), steps.ravel(), size * width).reshape(size, width)
    return -np.expm1(np.cumsum(sums[:, :-1], axis=1))


def _mean_at_risk(tables: Tables, later: FloatArray, starts: FloatArray, ends: FloatArray) -> FloatArray:
    """How many of the suspended units were still under observation, on average over each cell."""
    ages = np.pad(np.cumsum(tables.suspended * np.exp(tables.stops), axis=1), ((0, 0), (1, 0)))
    first, last = np.searchsorted(tables.stops, starts), np.searchsorted(tables.stops, ends)
    outlasting = np.take_along_axis(later, last, axis=1)
    leaving = np.take_along_axis(later, first, axis=1) - outlasting
    seen = np.take_along_axis(ages, last, axis=1) - np.take_along_axis(ages, first, axis=1) - leaving * np.exp(starts)
    return outlasting + (seen / np.maximum(np.exp(ends) - np.exp(starts), 1e-300)).clip(0, leaving)


class FieldView:
    """Field data as the plots see them: pooled if they are long, and estimated at a few `checkpoints` in time."""

    def __init__(self, hypothesis: FieldHypothesis) -> None:
        self._hypothesis, scheme = hypothesis, hypothesis.scheme
        self.overlapping = scheme.grid is None and scheme.kind not in RIGHT_CENSORED_SCHEMES
        lifetimes = scheme.lifetimes
        ends = np.append(lifetimes.lower, lifetimes.upper)
        self._ends = np.unique(ends[(ends > 0) & (ends < np.inf)])
        if len(self._ends) == 0:
            raise ValueError("These data show the share of failed units at no time, so there is nothing to plot.")
        self.clock = hypothesis.fitted.clock
        self.checkpoints = self._turnbull_edges(scheme) if self.overlapping else self._spread_checkpoints(scheme)
        self.scheme = self._pooled(scheme)
        self.tables = Tables.of(self.scheme.lifetimes, self.clock)

    @property
    def stepped(self) -> bool:
        """Whether each step of the estimate is drawn, and not just its values at the checkpoints."""
        return self.tables.widths is None and self.tables.ends.size <= MAX_POINTS

    def shares(self, tables: Tables) -> FloatArray:
        """Each table's estimate at the checkpoints."""
        return (turnbull if self.overlapping else product_limit)(tables, self.clock.read(self.checkpoints))

    @lazy
    def estimate(self) -> Estimate:
        if self.overlapping:
            return Estimate(np.append(0.0, self.checkpoints[:-1]), self.checkpoints, self.shares(self.tables)[0], None)
        lifetimes = self.scheme.lifetimes
        failed = ~lifetimes.suspended
        ends = lifetimes.upper[failed]
        starts = np.maximum(lifetimes.lower[failed], np.append(0.0, ends)[:-1])
        shares = product_limit(self.tables, self.clock.read(ends))[0]
        return Estimate(starts, ends, shares, lifetimes.quantity[failed].astype(float))

    def _spread_checkpoints(self, scheme: Scheme) -> FloatArray:
        """Times from well before the first failure is due until the last observation; on a grid, edges of its cells."""
        grid, last = scheme.grid, self._ends[-1]
        if isinstance(grid, np.ndarray) and len(grid) <= MAX_POINTS:
            return np.unique(np.minimum(grid, last))
        low, high = log_hazards(self._hypothesis, self._ends[[0, -1]])
        low = min(low, np.log(0.005 / scheme.lifetimes.n_units))
        first_angle, last_angle = np.arcsin(np.sqrt(shares_of(np.array([low, high]))))
        angles = np.linspace(first_angle, last_angle, MAX_POINTS - 50)[1:-1]
        with np.errstate(all="ignore"):
            logs = np.append(np.log(-np.log1p(-(np.sin(angles) ** 2))), np.linspace(low, high, 50)[:-1])
            times = self._hypothesis.fitted.times(logs)
        times = np.append(times[(times > 1e-305) & (times < last)], last)
        if isinstance(grid, Lattice):
            times = grid.cells(times - grid.step / 100)[1]
        elif grid is not None:
            times = grid[np.minimum(np.searchsorted(grid, times), len(grid) - 1)]
        return np.unique(np.minimum(times, last))

    def _turnbull_edges(self, scheme: Scheme) -> FloatArray:
        """Every end if they are few inspections, and otherwise quantiles of the ends."""
        lifetimes, ends = scheme.lifetimes, self._ends
        if len(ends) <= MAX_TURNBULL_EDGES and not lifetimes.exact.any():
            return ends
        weights = lifetimes.quantity.astype(float)
        # A crowd of suspensions must not draw all the edges to itself.
        weights[lifetimes.suspended] *= min(1.0, lifetimes.n_failures / max(1, weights[lifetimes.suspended].sum()))
        times, weights = np.append(lifetimes.lower, lifetimes.upper), np.tile(weights, 2)
        seen = (times > 0) & (times < np.inf)
        count = int(np.clip(2 * np.sqrt(lifetimes.n_failures), 6, MAX_TURNBULL_EDGES))
        levels = np.sin(np.linspace(0, np.pi / 2, count + 2)[1:-1]) ** 2
        edges = np.unique(np.quantile(times[seen], levels, weights=weights[seen], method="inverted_cdf"))
        # At an exact failure time the estimate has only just jumped, which it would not have in a replicate.
        following = ends[np.minimum(np.searchsorted(ends, edges) + 1, len(ends) - 1)]
        inspected = np.isin(edges, times[~np.tile(lifetimes.exact, 2)])
        return np.where(inspected, edges, edges + (following - edges) / 2)

    def _pooled(self, scheme: Scheme) -> Scheme:
        lifetimes = scheme.lifetimes
        if scheme.kind == CURRENT_STATUS:
            return replace(scheme, lifetimes=pool_inspections(lifetimes))
        if self.overlapping or lifetimes.n_failures <= MAX_SINGLE_FAILURES:
            failures = lifetimes.upper[~lifetimes.suspended]
            barriers = failures if len(failures) <= MAX_POINTS else self.checkpoints
            return replace(scheme, lifetimes=pool_suspensions(lifetimes, barriers))
        counted = count_in_cells(pool_suspensions(lifetimes, self.checkpoints), self.checkpoints)
        return Scheme(GROUPED, counted, self.checkpoints)
