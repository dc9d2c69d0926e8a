"""A law's likelihood on one table, as ground to explore: it may have several peaks, long ridges, or no top at all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.engine import block_rows
from reliagof.core.newton import Peaks, Slopes, climb, differences
from reliagof.lifetimes.clocks import POINT
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.laws.threshold import ThresholdWeibull
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.lifetimes.tables import Tables

_SKETCH_ROWS = 240
_ROUNDS = 80
_STRIDES = np.array([2.0, 1.0, 0.5, 0.2, 0.03, 1e-3])
# Curvatures for each failure, in a coordinate's own size, that keep differences and steps finite on flat ground.
_DIFFERENCE_RIDGE, _STEP_RIDGE = 1e-4, 1e-11
# A standard error of more than this many times a coordinate's size is a plateau, not a peak.
_WIDEST_PEAK = 100.0


@dataclass(frozen=True)
class Surface:
    law: Law
    tables: Tables
    in_bounds: Callable[[FloatArray], BoolArray] = lambda points: np.ones(len(points), dtype=bool)
    """A climb that leaves these points is on its way to a limit, and is not followed further."""

    def height(self, points: FloatArray) -> FloatArray:
        """Of points along the last axis; minus infinity where they are impossible."""
        flat, step = points.reshape(-1, points.shape[-1]), block_rows(self.tables.ends.size + self.tables.stops.size)
        parts = [log_likelihood(self.law, self.tables, flat[k : k + step]) for k in range(0, len(flat), step)]
        heights = np.concatenate(parts).reshape(points.shape[:-1])
        return np.where(np.isfinite(heights) & (points[..., self._slopes] > 0).all(axis=-1), heights, -np.inf)

    def explore(self, starts: FloatArray, n_free: int | None = None, tolerance: float = 1e-10) -> Peaks:
        """Where climbs in the first `n_free` coordinates come to rest, on a peak or not."""
        free, held = np.hsplit(starts, [n_free or starts.shape[1]])
        axes = np.tile(np.eye(free.shape[1]), (len(free), 1, 1))
        self._survey(free, held, axes)
        found = climb(partial(self._tamed, tolerance=tolerance), free, held, axes, tolerance=1e-30, rounds=_ROUNDS)
        return Peaks(np.hstack([found.points, held]), found.heights)

    def standard_errors(self, fitted: FittedLaw) -> dict[str, float] | None:
        """From the observed information by the delta method; None unless the ground falls away on every side."""
        point, axes = np.array([fitted.point]), np.eye(len(fitted.point))[None]
        for _ in range(2):
            slopes, [values], [vectors] = self._survey(point, point[:, :0], axes)
        root = vectors / np.sqrt(values)
        if not (values[0] > _WIDEST_PEAK**-2 and np.sum((slopes.gradient @ root) ** 2) < 1e-4):
            return None

        def estimates(move: FloatArray) -> FloatArray:
            return np.array(list(self.law.estimates(point[0] + move, fitted.clock).values()))

        # Unlike a sum of squares, hypot cannot overflow in a huge unit of time.
        errors = np.hypot.reduce([(estimates(1e-6 * axis) - estimates(-1e-6 * axis)) / 2e-6 for axis in root.T])
        return dict(zip(fitted.params, errors.tolist(), strict=True))

    def sketch(self) -> "Surface":
        """Nearly the same ground, from a few hundred rows of each kind."""
        tables = self.tables
        widths = np.full(tables.ends.shape, POINT) if tables.widths is None else tables.widths
        ends, widths, failed = _thinned(tables.ends[0], widths[0], tables.failed[0])[:, None]
        stops, _, suspended = _thinned(tables.stops, np.full(len(tables.stops), POINT), tables.suspended[0])
        return replace(
            self, tables=Tables(ends, None if tables.widths is None else widths, failed, stops, suspended[None])
        )

    @property
    def _slopes(self) -> list[int]:
        return list(getattr(self.law, "slopes", [1]))

    def _sizes(self, points: FloatArray) -> FloatArray:
        """For each coordinate, a change that would matter."""
        sizes = np.ones_like(points)
        for slope in self._slopes:
            sizes[:, slope - 1], sizes[:, slope] = 1 + np.abs(points[:, slope - 1]), points[:, slope]
        if isinstance(self.law, ThresholdWeibull):
            sizes[:, 2:] = -np.expm1(points[:, 2:])
        return sizes

    def _height_with(self, held: FloatArray, points: FloatArray) -> FloatArray:
        return self.height(np.concatenate([points, np.repeat(held[None], len(points), axis=0)], axis=2))

    def _survey(self, points: FloatArray, held: FloatArray, axes: FloatArray) -> tuple[Slopes, FloatArray, FloatArray]:
        """The slopes; and the eigenvalues and axes of the information in units of the sizes, flat where not finite.

        Differences are taken along `axes`, which are then turned to suit the curvature found. So from the second
        survey on, a narrow ridge is no harder than a round hill.
        """
        sizes = self._sizes(points)[:, :, None]
        slopes = differences(partial(self._height_with, held), points, sizes * axes, at_once=True)
        scaled = sizes * slopes.information * sizes.mT
        clear = np.isfinite(scaled).all(axis=(1, 2), keepdims=True)
        values, vectors = np.linalg.eigh(np.where(clear, scaled, 0.0))
        turned = vectors / np.sqrt(np.abs(values) / self.tables.n_failures + _DIFFERENCE_RIDGE)[:, None]
        axes[:] = np.where(clear, turned, axes / 30)
        return slopes, values, sizes * vectors

    def _tamed(self, points: FloatArray, held: FloatArray, axes: FloatArray, tolerance: float) -> Slopes:
        """Slopes whose Newton step leaves a saddle, and has the best of several lengths. Level if none gains."""
        (heights, gradient, _), values, vectors = self._survey(points, held, axes)
        pull = np.einsum("rp,rpk->rk", gradient, vectors)
        values = np.maximum(np.abs(values) + _STEP_RIDGE * self.tables.n_failures, np.abs(pull))
        trials = points + _STRIDES[:, None, None] * np.einsum("rpk,rk->rp", vectors, pull / values)
        gains = self._height_with(held, trials) - heights
        root = np.linalg.inv(vectors).mT * np.sqrt(values / _STRIDES[gains.argmax(axis=0), None])[:, None]
        rising = (gains.max(axis=0) > tolerance + 1e-14 * np.abs(heights)) & self.in_bounds(points)
        return Slopes(heights, np.where(rising[:, None], gradient, 0.0), root @ root.mT)


def _thinned(x: FloatArray, widths: FloatArray, counts: FloatArray) -> FloatArray:
    """The same three rows, with neighbours of one kind merged. The groups shrink to single entries in both tails."""
    if len(x) <= _SKETCH_ROWS:
        return np.array([x, widths, counts])
    shares, parts = (1 - np.cos(np.linspace(0, np.pi, _SKETCH_ROWS))) / 2, []
    kinds = np.sign(counts) * (1 + (widths > POINT))
    for kind in np.unique(kinds):
        at, width, count = (row[kinds == kind] for row in (x, widths, counts))
        starts = np.unique(np.r_[1, np.rint(shares * len(at)), len(at) - 1].clip(0, len(at) - 1).astype(int))
        middles, total = (starts + np.append(starts[1:], len(at))) // 2, np.add.reduceat(count, starts)
        parts.append([at[middles] if kind == 2 else np.add.reduceat(at * count, starts) / total, width[middles], total])
    return np.hstack(parts)
