"""The Weibull law after a failure-free period.

Its likelihood can be infinite as the threshold nears the first failure, and often has no local maximum either. So the
threshold maximises the product of spacings (Cheng and Amin 1983), and the rest the likelihood given that threshold.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, log1mexp, row_dot
from reliagof.core.newton import Peaks
from reliagof.lifetimes.clocks import POINT, UNBOUNDED, Clock
from reliagof.lifetimes.fitting import fit, maximise
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.extreme_value import Weibull
from reliagof.lifetimes.tables import Tables

_WEIBULL = Weibull()
_GRID = np.linspace(0, 1, 10)
_GOLDEN = 0.382


class ThresholdWeibull(Law):
    """The third coordinate is the threshold's x, and ``offset + slope * x`` is taken on the time since then."""

    name, n_params = "three-parameter Weibull", 3

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return point[0] + point[1] * since(x, point[2])

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        shifted = since(x, point[2])
        return np.where(shifted > -np.inf, _WEIBULL.log_density(shifted, *point) + x - shifted, -np.inf)

    def inverse(self, log_hazards: FloatArray, *point: Any) -> FloatArray:
        return np.logaddexp((log_hazards - point[0]) / point[1], point[2])

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"threshold": clock.times(point[2]), **super().estimates(point, clock)}

    def distribution(self, **params: float) -> Any:
        from scipy.stats import weibull_min

        return weibull_min(params["shape"], params["threshold"], params["scale"])

    def solve(self, tables: Tables, guess: FloatArray | None) -> FloatArray:
        search = Search(tables, precise=guess is None)
        depths, peaks = search.best()
        thresholds = search.thresholds(depths)
        return np.column_stack([fit(_WEIBULL, shifted(tables, thresholds), peaks.points), thresholds])


class Search:
    """The product of spacings as a function of the depth, ln(1 - threshold / first failure), which is at most 0."""

    def __init__(self, tables: Tables, *, precise: bool) -> None:
        self.spacings, self._first, self._precise = _spacings(tables), tables.first_end, precise
        following = np.where((tables.failed > 0) & (tables.ends > self._first[:, None]), tables.ends, np.inf)
        self.deepest = np.log(np.minimum(np.expm1(following.min(axis=1) - self._first), 1) / 1000)

    def thresholds(self, depths: FloatArray) -> FloatArray:
        return np.maximum(self._first + log1mexp(np.abs(depths)), -UNBOUNDED)

    def peaks(self, depths: FloatArray, near: tuple[FloatArray, Peaks] | None = None) -> Peaks:
        """The best offset and slope at these depths, found from those at other depths `near` them."""
        tables = shifted(self.spacings, self.thresholds(depths))
        if near is None:
            start = fit(_WEIBULL, tables)
        else:  # Keep ln H as it was at a typical failure and at the last.
            old, new = (since(self._anchors(), self.thresholds(d)[:, None]) for d in (near[0], depths))
            offset, slope = near[1].points.T
            stretched = slope * np.diff(old)[:, 0] / np.diff(new)[:, 0]
            start = np.column_stack([offset + slope * old[:, 0] - stretched * new[:, 0], stretched])
        found = maximise(_WEIBULL, tables, start, tolerance=1e-12 if self._precise else 0.03)
        points = np.where(np.isnan(found.points), start, found.points)
        return Peaks(points, np.nan_to_num(found.heights, nan=-np.inf))

    def best(self) -> tuple[FloatArray, Peaks]:
        """The best of a grid, refined by parabolas. Replicates need far fewer of those than the data's estimate."""
        grid, rows = _GRID[:, None] * self.deepest, np.arange(len(self.deepest))
        found = [self.peaks(grid[0])]
        for previous, depths in pairwise(grid):
            found.append(self.peaks(depths, (previous, found[-1])))
        points, heights = (np.array(part) for part in zip(*found, strict=True))
        top = heights.argmax(axis=0)
        around = (top + np.array([[1], [0], [-1]])).clip(0, len(grid) - 1)
        x, y, points = grid[around, rows], heights[around, rows], points[top, rows]
        for number in range(40 if self._precise else 2):
            probe = _next_probe(x, y, parabolic=number % 4 < 3)
            if (np.abs(probe - x[1]) < 1e-7).all():
                break
            trial = self.peaks(probe, (x[1], Peaks(points, y[1])))
            better = trial.heights > y[1] + 1e-11 * (x[1] == 0)  # A threshold of 0 is not given up for rounding error.
            replaced = np.where(better == (probe > x[1]), 0, 2)
            for values, new in ((x, probe), (y, trial.heights)):
                values[replaced, rows], values[1] = np.where(better, values[1], new), np.where(better, new, values[1])
            points = np.where(better[:, None], trial.points, points)
        return x[1], Peaks(points, y[1])

    def _anchors(self) -> FloatArray:
        tables = self.spacings
        typical = row_dot(tables.failed, tables.ends) / tables.n_failures
        return np.column_stack([typical, np.maximum(np.maximum(tables.last_end, tables.last_stop), typical + 1e-9)])


def since(x: FloatArray, threshold: Any) -> FloatArray:
    """The logarithm of the time since the threshold; minus infinity before it."""
    with np.errstate(divide="ignore"):
        return x + np.log(-np.expm1(np.minimum(threshold - x, 0)))


def shifted(tables: Tables, thresholds: FloatArray) -> Tables:
    """The tables in the time since each one's threshold. What came before it drops out."""
    ends, stops = (since(x, thresholds[:, None]) for x in (tables.ends, tables.stops))
    widths = tables.widths
    if widths is not None:
        gaps = np.fmin(ends - since(tables.starts, thresholds[:, None]), UNBOUNDED)
        widths = np.where(widths < UNBOUNDED, np.maximum(gaps, POINT), UNBOUNDED)
    suspended = np.where(stops > -np.inf, tables.suspended, 0.0)
    return Tables(np.maximum(ends, -700), widths, tables.failed, np.maximum(stops, -700), suspended)


def _spacings(tables: Tables) -> Tables:
    """An exact failure lies between the previous one, or its own entry, and its time. One more unit outlasts all."""
    ends, widths, failed = tables.ends, tables.widths, tables.failed
    entries = np.broadcast_to(-np.inf, ends.shape) if tables.entries is None else tables.entries
    if widths is not None:
        if (widths > POINT).all():
            return tables
        order = np.argsort(ends, axis=1)
        ends, widths, failed, entries = (np.take_along_axis(a, order, 1) for a in (ends, widths, failed, entries))
    previous = np.full(ends.shape, -np.inf)
    previous[:, 1:] = np.maximum.accumulate(np.where(failed > 0, ends, -np.inf), axis=1)[:, :-1]
    previous = np.maximum.accumulate(np.where((previous < ends) & (failed > 0), previous, -np.inf), axis=1)
    stops, counts = [np.broadcast_to(tables.stops, tables.suspended.shape), tables.last_end[:, None]], [1.0]
    if tables.all_entered_late:  # The extra unit takes the earliest entry.
        stops, counts = [*stops, np.full((len(ends), 1), tables.stops[0])], [1.0, -1.0]
    gaps = (ends - np.maximum(previous, entries)).clip(POINT, UNBOUNDED)
    widths = gaps if widths is None else np.where(widths > POINT, widths, gaps)
    suspended = np.hstack([tables.suspended, np.tile(counts, (len(ends), 1))])
    return Tables(ends, widths, failed, np.hstack(stops), suspended)


def _next_probe(x: FloatArray, y: FloatArray, *, parabolic: bool) -> FloatArray:
    """Within brackets of three points: the top of their parabola, or else a golden section of the longer side."""
    left, right = x[1] - x[0], x[2] - x[1]
    golden = x[1] + _GOLDEN * np.where(right > left, right, -left)
    drop_left, drop_right = y[1] - y[0], y[1] - y[2]
    top = x[1] + (right**2 * drop_left - left**2 * drop_right) / (2 * (left * drop_right + right * drop_left))
    probe = np.where(parabolic & (top > x[0]) & (top < x[2]), top, golden)
    # At an end of the grid, a short step inwards shows whether there is anything higher.
    return np.where(left * right == 0, x[1] + (right - left) / 1000, probe)
