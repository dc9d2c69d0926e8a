"""Recognises how lifetimes were observed."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.samples.lifetimes import Lifetimes

TYPE_I = "type-I right-censored"
RANDOM = "randomly right-censored"
LEFT = "left-censored"
DOUBLE = "doubly censored"
ROUNDED = "rounded"
ROUNDED_CENSORED = "rounded and right-censored"
GROUPED = "grouped"
CURRENT_STATUS = "current-status"
INTERVAL = "interval-censored"
MIXED = "mixed exact and interval-censored"
LATE = "late-entry"
LATE_INTERVAL = "late-entry and interval-censored"

RIGHT_CENSORED_SCHEMES = (TYPE_I, RANDOM, LATE)
INTERVAL_SCHEMES = (LEFT, DOUBLE, ROUNDED, ROUNDED_CENSORED, GROUPED, CURRENT_STATUS, INTERVAL, MIXED, LATE_INTERVAL)

# In steps. It passes a step such as 1/3 or 1/24 that was printed with a few digits.
ON_GRID = 2e-3


@dataclass(frozen=True)
class Lattice:
    """Cells with edges at ``origin + k * step``; the first runs from 0 to `origin`."""

    origin: float
    step: float

    def holds(self, times: FloatArray) -> bool:
        """Whether all these times are edges."""
        steps = (times - self.origin) / self.step
        return bool((np.abs(steps - np.rint(steps)) < ON_GRID).all())

    def cells(self, times: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The ends of the cell that holds each time."""
        index = np.maximum(0, np.ceil((times - self.origin) / self.step))
        return np.maximum(0, self.origin + (index - 1) * self.step), self.origin + index * self.step


@dataclass(frozen=True)
class Scheme:
    """How lifetimes were observed.

    Attributes
    ----------
    kind
    lifetimes
        What the tests see. On a grid, no cell reaches beyond the end of observation.
    grid
        The cells that all failures share: a lattice, or their positive edges.
    remark
        What the tests do not see, if anything.
    """

    kind: str
    lifetimes: Lifetimes
    grid: Lattice | FloatArray | None = None
    remark: str = ""

    @property
    def is_seen_once(self) -> bool:
        """Whether each unit was inspected once, and found failed or working."""
        lifetimes = self.lifetimes
        unseen = lifetimes.suspended | (lifetimes.lower <= lifetimes.entries)
        return self.grid is None and self.kind in INTERVAL_SCHEMES and bool(unseen.all())

    @property
    def n_checkpoints(self) -> float:
        """At how many times the data could show the distribution function."""
        lifetimes = self.lifetimes
        if self.grid is None and not self.is_seen_once:
            return np.inf
        ends = np.append(lifetimes.lower, lifetimes.upper)
        ends = np.unique(ends[(ends > 0) & (ends < np.inf)])
        if isinstance(self.grid, Lattice):
            if end_of_observation(lifetimes) == np.inf:
                return np.inf
            return float(np.ceil((ends[-1] - self.grid.origin) / self.grid.step - ON_GRID) + 1)
        return len(ends)


def recognise(lifetimes: Lifetimes) -> Scheme:
    """The simplest scheme that could have given these lifetimes."""
    failed = ~lifetimes.suspended
    lower, upper, stops = lifetimes.lower[failed], lifetimes.upper[failed], lifetimes.lower[~failed]
    exact, left = lower == upper, lower == 0
    if lifetimes.entry is not None:
        return Scheme(LATE if exact.all() else LATE_INTERVAL, lifetimes)
    if exact.all():
        return Scheme(TYPE_I if len(stops) == 1 and (upper <= stops[0]).all() else RANDOM, lifetimes)
    if exact.any():
        return Scheme(MIXED if not (exact | left).all() else DOUBLE if len(stops) else LEFT, lifetimes)
    if left.all():
        return Scheme(CURRENT_STATUS, lifetimes)
    inner = (upper - lower)[~left]
    grid = _lattice(lower, upper, float(np.median(inner))) if len(inner) > 1 else None
    cells = grid or _edges(lower, upper, stops)
    return Scheme(INTERVAL, lifetimes) if cells is None else Scheme(GROUPED, cut_at_end(lifetimes), cells)


def end_of_observation(lifetimes: Lifetimes) -> float:
    """The last suspension, unless some unit is known to have outlasted it."""
    last = lifetimes.lower[lifetimes.suspended].max(initial=0.0)
    return float(last) if last > lifetimes.lower[~lifetimes.suspended].max(initial=0.0) else np.inf


def _lattice(lower: FloatArray, upper: FloatArray, step: float) -> Lattice | None:
    """The lattice of this step whose cells the intervals are, if there is one."""
    origin = float(upper[0] % step)
    lattice = Lattice(origin if origin > ON_GRID * step else step, step)
    starts = np.maximum(0, upper - step)
    return lattice if lattice.holds(upper) and (np.abs(lower - starts) < ON_GRID * step).all() else None


def _edges(lower: FloatArray, upper: FloatArray, stops: FloatArray) -> FloatArray | None:
    """The edges of intervals that tile the time axis but for a few empty cells.

    Scattered intervals that merely happen not to overlap are no grid: their gaps would pass for empty cells.
    """
    gaps = lower - np.append(0.0, upper[:-1])
    slack = 1e-9 * lower
    if (gaps < -slack).any() or 2 * np.count_nonzero(gaps > slack) > len(gaps):
        return None
    # A suspension outside every occupied cell marks an inspection too.
    following = np.minimum(np.searchsorted(upper, stops), len(upper) - 1)
    outside = (stops < lower[following]) | (stops > upper[-1])
    edges = np.unique(np.concatenate([lower[gaps > slack], upper, stops[outside]]))
    return edges[edges > 0]


def cut_at_end(lifetimes: Lifetimes) -> Lifetimes:
    """No failure is seen once observation has ended, so the last cell ends then too."""
    end = end_of_observation(lifetimes)
    beyond = ~lifetimes.suspended & (lifetimes.upper > end)
    if not beyond.any():
        return lifetimes
    return lifetimes.with_ends(lifetimes.lower, np.where(beyond, end, lifetimes.upper))
