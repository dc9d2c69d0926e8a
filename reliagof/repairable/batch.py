"""Failure times, transformed to values that are close to sorted uniforms if the model holds."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy, row_mean
from reliagof.core.edf import Uniforms
from reliagof.repairable import truncated
from reliagof.repairable.segments import Segments, log_sums

PARAMETRIC, SEGMENT = "parametric", "segment"

TINY = np.finfo(float).tiny
# Closer to 1 than this, 1 - v has lost digits that Anderson-Darling needs.
_NEAR_ONE = 1e-7

Distance = Callable[[Uniforms], FloatArray]


class HistoryBatch(ABC):
    """Samples with the same number of free failures."""

    def __init__(self) -> None:
        self._uniforms: dict[str, Uniforms] = {}

    @abstractmethod
    def _tail(self, transform: str, upper: bool) -> FloatArray:
        """The transformed failures, or their distances from 1 if `upper`, in the order of the failures' values."""

    def uniforms(self, transform: str = PARAMETRIC) -> Uniforms:
        if transform not in self._uniforms:
            values, complement = _above_zero(self._tail(transform, upper=False)), None
            if values[:, -1].max() > 1 - _NEAR_ONE:
                complement = _above_zero(self._tail(transform, upper=True))
            self._uniforms[transform] = Uniforms(values, complement=complement)
        return self._uniforms[transform]

    def measure(self, distance: Distance, transform: str) -> FloatArray:
        return distance(self.uniforms(transform))

    @property
    def values(self) -> FloatArray:
        return self.uniforms().u


class HomogeneousBatch(HistoryBatch):
    """Sorted failure times as fractions of their systems' ends."""

    def __init__(self, fractions: FloatArray) -> None:
        super().__init__()
        self._fractions = fractions

    def _tail(self, transform: str, upper: bool) -> FloatArray:
        return 1 - self._fractions if upper else self._fractions


class PowerLawBatch(HistoryBatch):
    """Sorted values ln(end / time), which are exponential under a power law. The shape is refitted to each row."""

    def __init__(self, logs: FloatArray) -> None:
        super().__init__()
        self._logs = logs[:, ::-1] / -row_mean(logs)[:, None]

    def _tail(self, transform: str, upper: bool) -> FloatArray:
        return -np.expm1(self._logs) if upper else np.exp(self._logs)


class SegmentShares:
    """A log-linear fit as the transforms need it: one row for all samples, or one for each.

    `own`, `before` and `after` are the shares of a system's expected failures that lie in, before and after
    each of its segments.
    """

    def __init__(self, segments: Segments, b: FloatArray, log_masses: FloatArray) -> None:
        self._segments, self._log_masses = segments, log_masses
        self.widths, self.tilts = segments.widths, b[:, None] * segments.widths

    @lazy
    def own(self) -> FloatArray:
        systems = self._segments.systems
        totals = log_sums(self._log_masses, self._segments.system_firsts, systems)
        return np.exp(self._log_masses - np.where(totals > -np.inf, totals, 0.0)[:, systems])

    @lazy
    def before(self) -> FloatArray:
        return _earlier_in_group(self.own, self._segments.systems)

    @lazy
    def after(self) -> FloatArray:
        return _earlier_in_group(self.own[:, ::-1], self._segments.systems[::-1])[:, ::-1]


class LogLinearBatch(HistoryBatch):
    """Offsets of failures in their segments, `homes`, which are the same in every row or a matrix too."""

    def __init__(self, shares: SegmentShares, homes: IntArray, offsets: FloatArray) -> None:
        super().__init__()
        self._shares, self.homes, self.offsets = shares, homes, offsets

    def _tail(self, transform: str, upper: bool) -> FloatArray:
        shares = self._shares
        widths, tilts = shares.widths[self.homes], self._at_homes(shares.tilts)
        if upper:
            tail = truncated.cdf(-tilts, (widths - self.offsets) / widths)
        else:
            tail = truncated.cdf(tilts, self.offsets / widths)
        if transform == PARAMETRIC:
            tail *= self._at_homes(shares.own)
            tail += self._at_homes(shares.after if upper else shares.before)
        tail.sort(axis=1)
        return tail[:, ::-1] if upper else tail

    def _at_homes(self, by_segment: FloatArray) -> FloatArray:
        return by_segment[0, self.homes] if len(by_segment) == 1 else np.take_along_axis(by_segment, self.homes, axis=1)


def _above_zero(values: FloatArray) -> FloatArray:
    """Monotone rows, kept from 0, which only underflow or rounding can reach."""
    return values if values[:, [0, -1]].min() >= TINY else np.maximum(values, TINY)


def _earlier_in_group(values: FloatArray, groups: IntArray) -> FloatArray:
    """For each column, the sum of the earlier columns of its group.

    Sums of doubling length keep the digits of a tiny share, which differences of one running sum would lose.
    """
    sums = np.zeros_like(values)
    sums[:, 1:] = values[:, :-1] * (groups[1:] == groups[:-1])
    reach = 1
    while (together := groups[reach:] == groups[:-reach]).any():
        sums[:, reach:] += sums[:, :-reach] * together
        reach *= 2
    return sums
