"""Lifetimes on the scale x = ln(time / unit), and their likelihood under any law."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from reliagof.comparison.climb import Surface
from reliagof.core.arrays import FloatArray, log1mexp, relative_logs, row_dot
from reliagof.core.engine import block_rows
from reliagof.samples.lifetimes import Lifetimes

_SKETCH_ROWS = 240
# Over a smaller rise of ln H, the midpoint rule is more precise than a difference of probabilities.
_NARROW = 1e-4


@dataclass(frozen=True)
class Rows:
    """Sorted rows of one kind: ends of shape (1 or 2, rows), and the units in each row."""

    ends: FloatArray
    weights: FloatArray

    def sketch(self) -> "Rows":
        """A few hundred rows with nearly the same likelihood. The groups shrink to single rows in both tails."""
        if len(self.weights) <= _SKETCH_ROWS:
            return self
        shares = (1 - np.cos(np.linspace(0, np.pi, _SKETCH_ROWS))) / 2
        cuts = np.r_[0, 1, np.rint(shares * len(self.weights)), len(self.weights) - 1].astype(int)
        starts = np.unique(cuts[cuts < len(self.weights)])
        weights = np.add.reduceat(self.weights, starts)
        if len(self.ends) == 1:
            return Rows(np.add.reduceat(self.ends * self.weights, starts, axis=1) / weights, weights)
        return Rows(self.ends[:, (starts + np.append(starts[1:], len(self.weights))) // 2], weights)


@dataclass(frozen=True)
class LogSample:
    """Lifetimes, with the Weibull fit ``ln H = offset + slope * x`` from which other fits start."""

    exact: Rows
    suspended: Rows
    intervals: Rows
    unit: float
    offset: float
    slope: float
    first: float
    """The earliest x by which a unit had failed."""
    last: float
    """The latest x at which a unit was seen."""
    jacobian: float
    """What turns the log-likelihood of x into that of the times."""

    @classmethod
    def of(cls, lifetimes: Lifetimes, scale: float, shape: float) -> "LogSample":
        exact, suspended, weights = lifetimes.exact, lifetimes.suspended, lifetimes.quantity.astype(float)
        failed = np.sort(lifetimes.upper[~suspended])
        unit = float(failed[len(failed) // 2])
        ends = relative_logs(np.stack([lifetimes.lower, lifetimes.upper]), unit)
        seen, inside = suspended & (lifetimes.lower > 0), ~exact & ~suspended
        return cls(
            Rows(ends[:1, exact], weights[exact]),
            Rows(ends[:1, seen], weights[seen]),
            Rows(ends[:, inside], weights[inside]),
            unit,
            offset=-shape * float(relative_logs(np.array([scale]), unit)[0]),
            slope=shape,
            first=float(ends[1].min()),
            last=float(ends[np.isfinite(ends)].max()),
            jacobian=-float(np.sum(weights[exact] * np.log(lifetimes.lower[exact]))),
        )

    @property
    def n_failures(self) -> float:
        return float(self.exact.weights.sum() + self.intervals.weights.sum())

    @property
    def failed_share(self) -> float:
        return self.n_failures / (self.n_failures + float(self.suspended.weights.sum()))

    @property
    def n_rows(self) -> int:
        return len(self.exact.weights) + len(self.suspended.weights) + len(self.intervals.weights)

    def sketch(self) -> "LogSample":
        """A stand-in on which to search."""
        parts = self.exact.sketch(), self.suspended.sketch(), self.intervals.sketch()
        return replace(self, exact=parts[0], suspended=parts[1], intervals=parts[2])

    def failures(self) -> tuple[FloatArray, FloatArray]:
        """Roughly where each row of failures lies, and its weight: the exact rows, then the intervals."""
        lower, upper = self.intervals.ends
        middles = np.logaddexp(lower, upper) - np.log(2)
        return np.append(self.exact.ends[0], middles), np.append(self.exact.weights, self.intervals.weights)


class Law(ABC):
    """A family of laws of x. Its functions take each coordinate of a point as a column, and x as a row."""

    name: str
    n_params: int
    slopes: tuple[int, ...] = (1,)
    """The coordinates that multiply x, and so must be positive. Each follows its offset."""

    def __init__(self, sample: LogSample) -> None:
        self.sample = sample

    @abstractmethod
    def log_hazard(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        """ln H, the logarithm of the cumulative hazard, which keeps its digits in both tails."""

    @abstractmethod
    def log_density(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        """Of x."""

    @abstractmethod
    def estimates(self, point: FloatArray) -> dict[str, float]:
        """The parameters as users know them."""

    def surface(self, sample: LogSample) -> Surface:
        """The log-likelihood of the x in the sample, or in its sketch."""

        def height(points: FloatArray) -> FloatArray:
            step = block_rows(sample.n_rows)
            heights = np.concatenate([self._height(sample, points[k : k + step]) for k in range(0, len(points), step)])
            return np.where(np.isfinite(heights) & (points[:, self.slopes] > 0).all(axis=1), heights, -np.inf)

        return Surface(height, self._sizes, sample.n_failures)

    def scale(self, offset: float, slope: float) -> float:
        """The time at which ``offset + slope * x`` is 0."""
        return float(np.exp(np.log(self.sample.unit) - offset / slope))

    def _sizes(self, points: FloatArray) -> FloatArray:
        sizes = np.ones_like(points)
        for slope in self.slopes:
            sizes[:, slope - 1], sizes[:, slope] = 1 + np.abs(points[:, slope - 1]), points[:, slope]
        return sizes

    def _height(self, sample: LogSample, points: FloatArray) -> FloatArray:
        point, total = points.T[:, :, None], np.zeros(len(points))
        if len(sample.exact.weights):
            total += row_dot(self.log_density(sample.exact.ends[0], *point), sample.exact.weights)
        if len(sample.suspended.weights):
            total -= row_dot(np.exp(self.log_hazard(sample.suspended.ends[0], *point)), sample.suspended.weights)
        if len(sample.intervals.weights):
            total += row_dot(self._log_chances(sample.intervals.ends, point), sample.intervals.weights)
        return total

    def _log_chances(self, ends: FloatArray, point: FloatArray) -> FloatArray:
        lower, upper = ends
        low = np.where(lower == -np.inf, -np.inf, self.log_hazard(lower, *point))
        high = self.log_hazard(upper, *point)
        chances = log_cdf(high + log1mexp(high - low)) - np.exp(low)
        if (narrow := (upper - lower) * self.sample.slope < _NARROW).any():
            width = upper[narrow] - lower[narrow]
            chances[:, narrow] = self.log_density(lower[narrow] + width / 2, *point) + np.log(width)
        return chances


def log_cdf(log_hazard: FloatArray) -> FloatArray:
    """ln F from ln H."""
    return np.where(log_hazard < -36, log_hazard, log1mexp(np.exp(log_hazard)))


def log_hazard_from_tails(log_lower: FloatArray, log_upper: FloatArray) -> FloatArray:
    """ln H from ln F and ln(1 - F), by whichever is the more precise."""
    early = np.where(log_lower < -36, log_lower, np.log(-np.log1p(-np.exp(log_lower))))
    return np.where(log_lower < -1, early, np.log(-log_upper))
