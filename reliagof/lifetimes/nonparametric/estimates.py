"""The product-limit estimate of the share of failed units (Kaplan and Meier 1958), with late entry too."""

from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.arrays import FloatArray, sums_by, tail_sums
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes

# With fewer units at risk than this, an estimate under late entry does not begin.
SEVERAL = 5


@dataclass(frozen=True)
class Estimate:
    """The share of failed units rises to `shares` between each of `starts` and `ends`, and is level in between.

    `failed` is the number of failures behind each rise, unless intervals overlap. The shares are of the units that
    reach the age `origin`.
    """

    starts: FloatArray
    ends: FloatArray
    shares: FloatArray
    failed: FloatArray | None
    origin: float = 0.0

    @property
    def rises(self) -> FloatArray:
        return np.diff(self.shares, prepend=0.0)

    @property
    def corners(self) -> tuple[FloatArray, FloatArray]:
        """The times and shares of a line through the estimate, from the origin."""
        times = np.column_stack([self.starts, self.ends]).ravel()
        return np.append(self.origin, times), np.append(0.0, np.repeat(np.append(0.0, self.shares), 2)[1:-1])


def product_limit(tables: Tables, clock: Clock, edges: FloatArray, places: FloatArray | None = None) -> FloatArray:
    """In each table, the Kaplan-Meier estimate's cumulative hazard gained up to each sorted edge since the one before.

    The edges are on the clock, or on any other scale on which the exact failures have these `places`. A unit suspended
    inside a cell is at risk for the part of it that it saw.
    """
    later = np.pad(tail_sums(tables.suspended), ((0, 0), (0, 1)))
    if tables.widths is None:
        places, failed = tables.ends if places is None else places, tables.failed
        at_risk = np.take_along_axis(later, np.searchsorted(tables.stops, tables.ends), axis=1)
    else:
        order = np.argsort(tables.ends, axis=1)
        ends, widths, failed = (np.take_along_axis(a, order, 1) for a in (tables.ends, tables.widths, tables.failed))
        places, at_risk = ends - np.minimum(widths, 1) / 2, _mean_at_risk(tables, clock, later, ends - widths, ends)
    with np.errstate(divide="ignore"):
        steps = -np.log1p(-failed / np.maximum(tail_sums(failed) + at_risk, np.maximum(failed, 1)))
    size, width = len(places), len(edges) + 1
    cells = np.searchsorted(edges, places) + width * np.arange(size)[:, None]
    return sums_by(cells.ravel(), steps.ravel(), size * width).reshape(size, width)[:, :-1]


def _mean_at_risk(tables: Tables, clock: Clock, later: FloatArray, starts: FloatArray, ends: FloatArray) -> FloatArray:
    """How many of the suspended units were still under observation, on average over each cell."""
    stop, start, end = (np.maximum(replace(clock, unit=1.0).times(x), 0) for x in (tables.stops, starts, ends))
    ages = np.pad(np.cumsum(tables.suspended * stop, axis=1), ((0, 0), (1, 0)))
    first, last = np.searchsorted(tables.stops, starts), np.searchsorted(tables.stops, ends)
    outlasting = np.take_along_axis(later, last, axis=1)
    leaving = np.take_along_axis(later, first, axis=1) - outlasting
    seen = np.take_along_axis(ages, last, axis=1) - np.take_along_axis(ages, first, axis=1) - leaving * start
    return outlasting + np.divide(seen, end - start, out=np.zeros_like(seen), where=end - start > 1e-9 * end)


def watched_ages(lifetimes: Lifetimes) -> tuple[float, float]:
    """The ages between which an estimate can be trusted, when units enter late.

    One failure in a risk set of one takes an estimate to 100% for good. So of the stretches with at least two units at
    risk, that with most failures is taken, from where several are at risk until nobody is.
    """
    if lifetimes.entry is None:
        return 0.0, np.inf
    units = lifetimes.quantity.astype(float)
    # A unit found failed was at risk for a part of its interval.
    exits = np.where(lifetimes.suspended, lifetimes.lower, lifetimes.upper)
    ages, index = np.unique(np.append(lifetimes.entry, exits), return_inverse=True)
    at_risk = np.cumsum(sums_by(index, np.append(units, -units)))
    stretches = np.cumsum(at_risk < min(2, at_risk.max()))
    failures = sums_by(stretches[index[len(units) :] - 1], units * ~lifetimes.suspended + 1e-13 * units)
    within = np.where(stretches == failures.argmax(), at_risk, 0)
    first = np.argmax(within >= min(within.max(), max(SEVERAL, np.sqrt(within.max()))))
    return float(ages[first]), float(ages[first + np.argmax(at_risk[first:] == 0)])
