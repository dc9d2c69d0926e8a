"""Newton's method on numerical derivatives, from many starts at once, and standard errors at its end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray

Function = Callable[[FloatArray], FloatArray]

_ROUNDS = 80
_DIFFERENCE = 1e-4
_STRIDES = np.array([2.0, 1.0, 0.5, 0.2, 0.03, 1e-3])
# Curvatures, in a parameter's own size, that keep the differences and the steps finite where the surface is flat.
_DIFFERENCE_RIDGE, _STEP_RIDGE = 1e-4, 1e-11
# A standard error of more than this many times a parameter's size is a plateau, not a peak.
_WIDEST_PEAK = 100.0


@dataclass(frozen=True)
class Surface:
    """A log-likelihood. Both functions take points of shape (m, parameters)."""

    height: Function
    """Minus infinity where a point is impossible."""
    sizes: Function
    """For each coordinate, a change that would matter."""
    n: float
    """The observations that bear information."""


@dataclass(frozen=True)
class Climbs:
    """Where each climb ended."""

    points: FloatArray
    heights: FloatArray
    is_peak: BoolArray
    """Whether the surface falls away on every side."""
    axes: FloatArray
    """Columns along which a unit step changes an observation's log-likelihood by about a half."""


def climb(surface: Surface, starts: FloatArray, n_free: int | None = None, tolerance: float = 1e-10) -> Climbs:
    """Climb in the first `n_free` coordinates, until a step gains less than `tolerance`.

    Differences are taken along the axes of the last curvature, so a narrow ridge is no harder than a round hill.
    """
    points, free = starts.astype(float), n_free or starts.shape[1]
    heights, is_peak = surface.height(points), np.zeros(len(points), dtype=bool)
    axes = surface.sizes(points)[:, :, None] * np.eye(points.shape[1], free)
    active = np.isfinite(heights)
    for _ in range(_ROUNDS):
        if not len(rows := np.flatnonzero(active)):
            break
        gradient, information = _derivatives(surface, points[rows], heights[rows], axes[rows])
        blocked = ~np.isfinite(information).all(axis=(1, 2))
        axes[rows[blocked]] /= 30
        rows, gradient, information = rows[~blocked], gradient[~blocked], information[~blocked]
        if not len(rows):
            continue
        sizes = surface.sizes(points[rows])
        relative = axes[rows] / sizes[:, :, None]
        metric = relative.mT @ relative
        values, vectors = np.linalg.eigh(information)
        curvature = (vectors * np.abs(values)[:, None]) @ vectors.mT  # So that a saddle repels.
        root = _inverse_root(curvature + _STEP_RIDGE * metric)
        direction = (root @ (root.mT @ gradient[:, :, None]))[:, :, 0]
        step = (axes[rows] @ direction[:, :, None])[:, :, 0]
        step /= np.maximum(1.0, np.abs(step / sizes).max(axis=1, keepdims=True))

        trials = points[rows, None] + _STRIDES[:, None] * step[:, None]
        reached = _heights(surface, trials)
        gain = reached.max(axis=1) - heights[rows]
        better = gain > 0
        points[rows[better]] = trials[better, reached[better].argmax(axis=1)]
        heights[rows[better]] = reached[better].max(axis=1)

        done = gain < tolerance + 1e-14 * np.abs(heights[rows])
        level = np.sum(gradient * direction, axis=1) * surface.n < 1e-4
        curved = np.linalg.eigvalsh(information * surface.n - metric / _WIDEST_PEAK**2)[:, 0] > 0
        is_peak[rows], active[rows] = done & level & curved, ~done
        axes[rows] = axes[rows] @ _inverse_root(curvature + _DIFFERENCE_RIDGE * metric)
    return Climbs(points, heights, is_peak, axes)


def standard_errors(
    surface: Surface, point: FloatArray, axes: FloatArray, estimates: Callable[[FloatArray], Mapping[str, float]]
) -> dict[str, float]:
    """Of ``estimates(point)`` at a peak, from the observed information by the delta method."""
    from statsmodels.tools.numdiff import approx_fprime, approx_hess3

    def height(shift: FloatArray) -> float:
        return float(surface.height((point + axes @ shift)[None])[0])

    def values(shift: FloatArray) -> FloatArray:
        return np.array(list(estimates(point + axes @ shift).values()))

    origin = np.zeros(len(point))
    information = -approx_hess3(origin, height, epsilon=_DIFFERENCE)
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        raise ValueError("The data cannot tell its parameters apart: the information matrix is singular.")
    slopes = approx_fprime(origin, values, epsilon=1e-6, centered=True).reshape(-1, len(point))
    # Unlike a sum of squares, hypot cannot overflow in a huge unit of time.
    errors = np.hypot.reduce(slopes @ _inverse_root(information), axis=1, initial=0.0)
    return dict(zip(estimates(point), errors.tolist(), strict=True))


def _derivatives(
    surface: Surface, points: FloatArray, heights: FloatArray, axes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The gradient and the information per observation, along the axes, by central differences."""
    free = axes.shape[2]
    first, second = np.triu_indices(free, 1)
    moves = _DIFFERENCE * np.concatenate([axes, axes[:, :, first] + axes[:, :, second]], axis=2).mT
    around = _heights(surface, points[:, None] + np.concatenate([moves, -moves], axis=1))
    ahead, behind = np.split((around - heights[:, None]) / surface.n, 2, axis=1)
    bends = -(ahead + behind) / _DIFFERENCE**2
    information = np.empty((len(points), free, free))
    information[:, range(free), range(free)] = bends[:, :free]
    crossed = (bends[:, free:] - bends[:, first] - bends[:, second]) / 2
    information[:, first, second] = information[:, second, first] = crossed
    return (ahead - behind)[:, :free] / (2 * _DIFFERENCE), information


def _heights(surface: Surface, points: FloatArray) -> FloatArray:
    return surface.height(points.reshape(-1, points.shape[2])).reshape(points.shape[:2])


def _inverse_root(matrices: FloatArray) -> FloatArray:
    """An R with R R' the inverse of each positive definite matrix."""
    values, vectors = np.linalg.eigh(matrices)
    return vectors / np.sqrt(np.maximum(values, 1e-15 * values[..., -1:]))[..., None, :]
