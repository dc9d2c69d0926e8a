"""Failure times, transformed to values that are close to sorted uniforms if the model holds."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy, row_mean
from reliagof.core.edf import PlainUniforms, Uniforms
from reliagof.repairable import truncated
from reliagof.repairable.segments import Segments, log_sums

PARAMETRIC, SEGMENT, AGE = "parametric", "segment", "age"

TINY = np.finfo(float).tiny
# Closer to 1 than this, 1 - v has lost digits that Anderson-Darling needs.
_NEAR_ONE = 1e-7

Distance = Callable[[Uniforms], FloatArray]


Tally = tuple[IntArray, FloatArray]
"""Each system's failures, with a row for each sample, and how many the model expects."""


class HistoryBatch(ABC):
    """Samples with the same number of free failures."""

    owners: IntArray | None = None
    """In a fleet, each failure's system: one row for all samples, or one for each."""
    tally: Callable[[], Tally]
    """Set by whoever makes a batch of a fleet. It is asked once at most."""

    def __init__(self) -> None:
        self._uniforms: dict[str, Uniforms] = {}

    @abstractmethod
    def _tail(self, transform: str, upper: bool) -> FloatArray:
        """The transformed failures, or their distances from 1 if `upper`."""

    @property
    def _in_order(self) -> bool:
        """Whether `_tail` gives the failures in the order of their values."""
        return self.owners is None

    def uniforms(self, transform: str = PARAMETRIC) -> Uniforms:
        if transform not in self._uniforms:
            values = self._shares_of_own if transform == PARAMETRIC else self._tail(transform, upper=False)
            values = _above_zero(values if self._in_order else np.sort(values, axis=1))
            if values[:, -1].max() > 1 - _NEAR_ONE:
                complement = self._tail(transform, upper=True)
                complement = _above_zero(complement if self._in_order else np.sort(complement, axis=1)[:, ::-1])
                self._uniforms[transform] = Uniforms(values, complement=complement)
            else:
                self._uniforms[transform] = PlainUniforms(values)
        return self._uniforms[transform]

    def borrow(self, transform: str, other: "HistoryBatch") -> None:
        """Take the values of one transform from another batch."""
        self._uniforms[transform] = other.uniforms(transform)

    def measure(self, distance: Distance, transform: str) -> FloatArray:
        return distance(self.uniforms(transform))

    @property
    def values(self) -> FloatArray:
        return self.uniforms().u

    def by_system(self) -> tuple[IntArray, FloatArray]:
        """Each failure's system, and its share of that system's expected failures, sorted by the two in turn."""
        if self.owners is None:
            return np.zeros((1, self.values.shape[1]), dtype=np.int64), self.values
        owners = np.atleast_2d(self.owners)
        keys, owners = np.sort(self._shares_of_own + 2 * owners, axis=1), np.sort(owners, axis=1)
        return owners, keys - 2 * owners

    @lazy
    def _shares_of_own(self) -> FloatArray:
        return self._tail(PARAMETRIC, upper=False)


class HomogeneousBatch(HistoryBatch):
    """Failure times as fractions of their systems' ends. Without `owners` they are sorted."""

    def __init__(self, fractions: FloatArray, owners: IntArray | None) -> None:
        super().__init__()
        self._fractions, self.owners = fractions, owners

    def _tail(self, transform: str, upper: bool) -> FloatArray:
        return 1 - self._fractions if upper else self._fractions


class PowerLawBatch(HistoryBatch):
    """Values ln(end / time), which are exponential under a power law. Without `owners` they fall along each row.

    The shape is refitted to each row.
    """

    def __init__(self, logs: FloatArray, owners: IntArray | None) -> None:
        super().__init__()
        self._logs, self.owners = logs / -row_mean(logs)[:, None], owners

    def _tail(self, transform: str, upper: bool) -> FloatArray:
        return -np.expm1(self._logs) if upper else np.exp(self._logs)


class SegmentShares:
    """A log-linear fit as the transforms need it: one row for all samples, or one for each.

    `own`, `before` and `after` are the shares of a system's expected failures that lie in, before and after
    each of its segments.
    """

    def __init__(self, segments: Segments, b: FloatArray, log_masses: FloatArray) -> None:
        self.segments, self._b, self._log_masses = segments, b, log_masses
        self.widths, self.tilts = segments.widths, b[:, None] * segments.widths

    @lazy
    def own(self) -> FloatArray:
        systems = self.segments.systems
        totals = log_sums(self._log_masses, self.segments.system_firsts, systems)
        return np.exp(self._log_masses - np.where(totals > -np.inf, totals, 0.0)[:, systems])

    @lazy
    def before(self) -> FloatArray:
        return _earlier_in_group(self.own, self.segments.systems)

    @lazy
    def after(self) -> FloatArray:
        return _earlier_in_group(self.own[:, ::-1], self.segments.systems[::-1])[:, ::-1]

    @lazy
    def pooled(self) -> "SegmentShares":
        """The whole fleet as one system, whose intensity at each age is the sum of those then watched."""
        pieces, watched = self.segments.pooled
        b = self._b[:, None]
        with np.errstate(divide="ignore"):
            log_masses = np.log(watched * pieces.widths) + b * pieces.starts + truncated.log_mass(b * pieces.widths)
        return SegmentShares(pieces, self._b, log_masses)


class LogLinearBatch(HistoryBatch):
    """Offsets of failures in their segments, `homes`, which are the same in every row or a matrix too."""

    def __init__(self, shares: SegmentShares, homes: IntArray, offsets: FloatArray) -> None:
        super().__init__()
        self._shares, self.homes, self.offsets = shares, homes, offsets
        if shares.segments.n_systems > 1:
            self.owners = shares.segments.systems[homes]

    @property
    def _in_order(self) -> bool:
        return False

    def _tail(self, transform: str, upper: bool) -> FloatArray:
        shares = self._shares
        if transform == AGE:
            ages, pieces = shares.segments.starts[self.homes] + self.offsets, shares.pooled.segments
            homes = np.maximum(np.searchsorted(pieces.starts, ages) - 1, 0)
            offsets = np.clip(ages - pieces.starts[homes], 0, pieces.widths[homes])
            return LogLinearBatch(shares.pooled, homes, offsets)._tail(PARAMETRIC, upper)
        widths, tilts = shares.widths[self.homes], self._at_homes(shares.tilts)
        if upper:
            tail = truncated.cdf(-tilts, (widths - self.offsets) / widths)
        else:
            tail = truncated.cdf(tilts, self.offsets / widths)
        if transform == PARAMETRIC:
            tail *= self._at_homes(shares.own)
            tail += self._at_homes(shares.after if upper else shares.before)
        return tail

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
