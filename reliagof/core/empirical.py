"""A null distribution given by its values, and the rules that turn it into p-values."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from reliagof.core.arrays import FloatArray, lazy
from reliagof.core.statistic import Side

# Samples with mathematically equal statistics come out of floating point up to this far apart.
RELATIVE_TIE = 1e-9


def pvalue_from_tails(lower: FloatArray, upper: FloatArray, side: Side) -> FloatArray:
    """The p-value, from the chances of a value at most and at least as large as the observed one."""
    if side == "two-sided":
        return np.minimum(1.0, 2 * np.minimum(lower, upper))
    return np.minimum(1.0, upper if side == "upper" else lower)


def acceptance_range(critical_value: Callable[[float, str], float], alpha: float, side: Side) -> tuple[float, float]:
    """The range outside which a test rejects, from ``critical_value(share, tail)``."""
    share = alpha / 2 if side == "two-sided" else alpha
    return (
        -np.inf if side == "upper" else critical_value(share, "lower"),
        np.inf if side == "lower" else critical_value(share, "upper"),
    )


class EmpiricalLaw:
    """The law that puts mass `weights`, or equal mass, on each of `values`.

    For a simulated test the values are the replicates *and the observed one*, so that a tail's mass is
    (1 + replicates at least as extreme) / (1 + replicates). A NaN, which is a failed replicate, belongs to
    every tail: it can only raise a p-value.
    """

    def __init__(self, values: FloatArray, weights: FloatArray | None = None, noise: float = 0.0) -> None:
        self.values, self.weights, self._noise = values, weights, noise
        if weights is None:
            ordered = np.sort(values)
        else:
            order = np.argsort(values)
            ordered, weights = values[order], weights[order]
        count = int(ordered.searchsorted(np.nan))
        self._ordered = ordered[:count]
        self._masses = None if weights is None else weights[:count]
        self._failed = float(len(values) - count if weights is None else weights[count:].sum())
        self._total = float(len(values) if weights is None else weights.sum())

    def tails(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The mass at or below, and at or above, each x."""
        tolerance = self._tolerance(x)
        return self._tail(x + tolerance, "lower"), self._tail(x - tolerance, "upper")

    def pvalue(self, x: FloatArray, side: Side) -> FloatArray:
        """The p-value of each x; NaN for NaN."""
        if side == "two-sided":
            return pvalue_from_tails(*self.tails(x), side)
        return np.minimum(1.0, self._tail(x + (1 if side == "lower" else -1) * self._tolerance(x), side))

    def normal_score(self, x: FloatArray, side: Side) -> FloatArray:
        """The standard normal value that is as extreme as each x."""
        half_step = 0.5 / len(self.values) if self.weights is None else 0.0
        return -ndtri((self.pvalue(x, side) - half_step).clip(1e-300, 1 - 1e-15))

    def critical_value(self, share: float, tail: str) -> float:
        """The most extreme value whose tail holds more than `share`: anything beyond it is rejected."""
        inwards = slice(None, None, 1 if tail == "lower" else -1)
        if self._failed / self._total > share:  # Not even the most extreme value can be rejected.
            return -np.inf if tail == "lower" else np.inf
        masses = range(1, len(self._ordered) + 1) if self._masses is None else np.cumsum(self._masses[inwards])
        position = bisect_right(masses, share, key=lambda mass: (mass + self._failed) / self._total)
        return float(self._ordered[inwards][min(position, len(masses) - 1)])

    def distance(self, x: FloatArray, scale: str) -> FloatArray:
        """How far each x is from the mean, in mean absolute ("mad") or standard ("sd") deviations."""
        center, mad, sd = self._moments
        spread = mad if scale == "mad" else sd
        # A member that is constant but for rounding must not have its rounding blown up into evidence.
        constant = spread <= RELATIVE_TIE * self._typical_size + self._noise
        return np.abs(x - center) / (np.inf if constant else spread)

    @lazy
    def _moments(self) -> tuple[float, float, float]:
        center = self._mean(self.values)
        deviations = np.abs(self.values - center)
        return center, self._mean(deviations), float(np.sqrt(self._mean(deviations**2)))

    def _mean(self, values: FloatArray) -> float:
        """The mean of the finite values."""
        finite = np.isfinite(values)
        weights = finite if self.weights is None else finite * self.weights
        return float(np.sum(np.where(finite, values, 0.0) * weights) / np.sum(weights))

    @lazy
    def _typical_size(self) -> float:
        """A size that neither an atom at 0 nor a heavy tail distorts."""
        ordered = self._ordered
        if len(ordered) == 0:
            return 0.0
        deciles = ordered.item(len(ordered) // 10), ordered.item(-1 - len(ordered) // 10)
        return max((abs(decile) for decile in deciles if math.isfinite(decile)), default=0.0)

    def _tolerance(self, x: FloatArray) -> FloatArray:
        """How far from each x a value still ties with it."""
        size = np.where(np.isfinite(x), np.abs(x), 0.0)
        return RELATIVE_TIE * np.maximum(size, self._typical_size) + self._noise

    def _tail(self, x: FloatArray, tail: str) -> FloatArray:
        if tail == "lower":
            count = _count_below(self._ordered, x, "right")
        else:
            count = len(self._ordered) - _count_below(self._ordered, x, "left")
        if self._masses is None:
            mass = count
        else:  # Summed from the tail inwards, so that a tiny tail keeps its digits.
            mass = np.cumsum(np.append(0.0, self._masses if tail == "lower" else self._masses[::-1]))[count]
        return np.where(np.isnan(x), np.nan, (mass + self._failed) / self._total)


def _count_below(ordered: FloatArray, x: FloatArray, side: Literal["left", "right"]) -> NDArray[Any]:
    """``searchsorted``, which is several times faster when the keys are in order too."""
    if len(x) == 1:
        return ordered.searchsorted(x, side)
    order = np.argsort(x)
    counts = np.empty(len(x), dtype=np.intp)
    counts[order] = np.searchsorted(ordered, x[order], side)
    return counts
