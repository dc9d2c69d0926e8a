"""The likelihood of counts, censored or not and of any sizes, and its maximum in every row of a batch at once."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray
from reliagof.discrete.batch import Runs
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.special import Numbers
from reliagof.samples.counts import is_censored

LawAt = Callable[[FloatArray, Numbers], CountLaw]
"""The law of counts of some sizes, at points whose last axis holds the coordinates."""

_MAX_ROUNDS = 200
_LONGEST_STEP = 2.0
_SHORTEST_SHARE = 1e-5
# Differences are taken over this part of the error that one count would leave in a coordinate.
_DIFFERENCE = 3e-4
# Convergence is quadratic: after a step that promises so little, what remains is rounding error.
_NEGLIGIBLE_GAIN = 1e-9


class Tally(NamedTuple):
    """Counts, how often each occurs, and their sizes."""

    counts: FloatArray
    frequencies: FloatArray
    sizes: Numbers

    @classmethod
    def of(cls, runs: Runs, sizes: Numbers, chosen: BoolArray) -> "Tally":
        """The `chosen` runs, moved to the left so that the others cost nothing."""
        chosen = chosen & (runs.frequencies > 0)
        order = np.argsort(~chosen, axis=1, kind="stable")[:, : chosen.sum(axis=1).max()]
        counts, frequencies = (np.take_along_axis(values * chosen, order, axis=1) for values in runs)
        return cls(np.ceil(counts), frequencies, np.asarray(sizes)[order] if np.ndim(sizes) else sizes)

    def take(self, rows: IntArray) -> "Tally":
        sizes = self.sizes[rows] if isinstance(self.sizes, np.ndarray) else self.sizes
        return Tally(self.counts[rows], self.frequencies[rows], sizes)

    def total(self, terms: FloatArray) -> FloatArray:
        return (np.where(self.frequencies > 0, terms, 0.0) * self.frequencies).sum(axis=-1)


@dataclass(frozen=True)
class Likelihood:
    """Of rows of `n` counts. `survivors` holds the least count that each censored unit can have."""

    law_at: LawAt
    failures: Tally
    survivors: Tally
    n: float

    @classmethod
    def of(cls, law_at: LawAt, runs: Runs, sizes: Numbers) -> "Likelihood":
        censored = is_censored(runs.counts)
        return cls(law_at, Tally.of(runs, sizes, ~censored), Tally.of(runs, sizes, censored), runs.frequencies[0].sum())

    def __call__(self, points: FloatArray) -> FloatArray:
        """The log-likelihood at points of shape (..., rows, coordinates)."""
        failures, survivors = self.failures, self.survivors
        height = np.zeros(points.shape[:-1])
        if failures.counts.size:
            height += failures.total(self.law_at(points, failures.sizes).log_pmf(failures.counts))
        if survivors.counts.size:
            height -= survivors.total(self.law_at(points, survivors.sizes).hazard(survivors.counts))
        return np.where(np.isfinite(height), height, -np.inf)

    def take(self, rows: IntArray) -> "Likelihood":
        return Likelihood(self.law_at, self.failures.take(rows), self.survivors.take(rows), self.n)


class Slopes(NamedTuple):
    """The log-likelihood at a point, its gradient, and minus its Hessian."""

    height: FloatArray
    gradient: FloatArray
    information: FloatArray

    def differences(self, n: float) -> FloatArray:
        """The steps over which derivatives are best taken near here."""
        curvature = np.abs(np.diagonal(self.information, axis1=1, axis2=2)) / n
        return _DIFFERENCE / np.sqrt(np.nan_to_num(curvature, posinf=1.0).clip(1, 1e18))


def slopes_at(likelihood: Likelihood, points: FloatArray, differences: FloatArray) -> Slopes:
    """By central differences, all in one call of the likelihood."""
    k = points.shape[1]
    axes, pairs = np.eye(k), list(combinations(range(k), 2))
    moves = np.vstack([axes, *(axes[i] + axes[j] for i, j in pairs)])
    heights = likelihood(points + np.vstack([np.zeros(k), moves, -moves])[:, None] * differences)
    ahead, behind = np.split(heights[1:] - heights[0], 2)
    bends = -(ahead + behind)
    information = bends[:k].T[:, :, None] * axes
    for (i, j), bend in zip(pairs, bends[k:], strict=True):
        information[:, i, j] = information[:, j, i] = (bend - bends[i] - bends[j]) / 2
    gradient = (ahead - behind)[:k].T / (2 * differences)
    return Slopes(heights[0], gradient, information / (differences[:, :, None] * differences[:, None]))


def maximize(likelihood: Likelihood, starts: FloatArray) -> FloatArray:
    """The peak that each row climbs to, by Newton's method with step halving.

    A row whose likelihood only creeps up along a ridge is left at the highest point reached, where the law has all
    but stopped changing.
    """
    points, rows = starts.copy(), np.arange(len(starts))
    differences = np.full(starts.shape, _DIFFERENCE)
    slopes = slopes_at(likelihood, points, differences)
    heights, (steps, gains), shares = slopes.height, _newton_step(slopes), np.ones(len(rows))
    differences = slopes.differences(likelihood.n)
    gains[differences.min(axis=1) < _DIFFERENCE / 10] = np.inf  # The first differences were too wide to trust.
    for _ in range(_MAX_ROUNDS):
        arrived = gains[rows] < _NEGLIGIBLE_GAIN
        last = rows[arrived & (np.abs(steps[rows]).max(axis=1) < 1e-2)]  # A longer step is along a ridge.
        points[last] += steps[last]
        rows = rows[~arrived & (shares[rows] > _SHORTEST_SHARE)]
        if len(rows) == 0:
            break
        trials = points[rows] + shares[rows, None] * steps[rows]
        slopes = slopes_at(likelihood.take(rows), trials, differences[rows])
        new_steps, new_gains = _newton_step(slopes)
        better = (slopes.height > heights[rows]) | (new_gains < _NEGLIGIBLE_GAIN) & (
            slopes.height > heights[rows] - 1e-6
        )
        moved = rows[better]
        points[moved], heights[moved] = trials[better], slopes.height[better]
        steps[moved], gains[moved] = new_steps[better], new_gains[better]
        differences[moved] = slopes.differences(likelihood.n)[better]
        shares[rows] = np.where(better, 1.0, shares[rows] / 4)
    return points


def _newton_step(slopes: Slopes) -> tuple[FloatArray, FloatArray]:
    """A step uphill, whatever the curvature, and twice the gain that it promises: infinite at a saddle."""
    usable = np.isfinite(slopes.information.sum(axis=(1, 2)))
    information = np.where(usable[:, None, None], slopes.information, 0.0)
    scales = np.sqrt(np.abs(np.diagonal(information, axis1=1, axis2=2)).clip(1e-3))
    curvatures, directions = np.linalg.eigh(information / (scales[:, :, None] * scales[:, None]))
    pulls = np.einsum("rij,ri->rj", directions, np.where(usable[:, None], slopes.gradient, 0.0) / scales)
    lengths = pulls / np.abs(curvatures).clip(1e-7)
    steps = np.einsum("rij,rj->ri", directions, lengths) / scales
    steps /= np.maximum(1, np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP)
    return steps, np.where(usable & (curvatures[:, 0] > -1e-2), (pulls * lengths).sum(axis=1), np.inf)
