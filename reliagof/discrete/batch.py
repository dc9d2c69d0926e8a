"""Samples of counts, with what the statistics of every count family share."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, Sharing, count_by_row, flat_places, lazy
from reliagof.discrete.laws import CountLaw
from reliagof.samples.counts import is_censored


class Runs(NamedTuple):
    """Each row's distinct counts, and how often each occurs. Short rows repeat their last, with frequency 0."""

    counts: FloatArray
    frequencies: FloatArray

    def take(self, rows: BoolArray | slice) -> "Runs":
        return Runs(self.counts[rows], self.frequencies[rows])


class CountBatch(Sharing):
    """Rows `x` of counts as `as_counts` holds them, and their fitted `law`. They are sorted if `exchangeable`.

    `rng` is the generator that drew them. The jitter alone may use it, so that it is the same whichever
    statistics are run. Enumerated samples have none.
    """

    law: CountLaw
    exchangeable = True
    """False if each count has a size of its own."""

    def __init__(self, x: FloatArray, rng: np.random.Generator | None = None, *, start: int = 0) -> None:
        self.x, self.n = x, x.shape[1]
        self._rng, self._start = rng, start

    @property
    def values(self) -> FloatArray:
        return np.floor(np.sort(self.x, axis=1)) + self._start

    @lazy
    def jitter(self) -> FloatArray:
        """Uniform on (0, 1], one for each count."""
        assert self._rng is not None
        return 1 - self._rng.random(self.x.shape)

    @lazy
    def rising_weights(self) -> FloatArray:
        """2i - 1: what the i-th count adds to the square of the number of counts so far."""
        return np.arange(1.0, 2 * self.n, 2)

    @lazy
    def falling_weights(self) -> FloatArray:
        """2(n - i) + 1: the same, from the top."""
        return 2 * self.n - self.rising_weights

    @lazy
    def runs(self) -> Runs:
        return runs_of(self.x, exchangeable=self.exchangeable)

    @lazy
    def cell_hazards(self) -> tuple[FloatArray, FloatArray]:
        """The cumulative hazard at both ends of the range in which each run's true count lies."""
        x = self.runs.counts
        return self.hazard(np.ceil(x)), np.where(is_censored(x), np.inf, self.hazard(np.ceil(x) + 1))

    def hazard(self, x: FloatArray) -> FloatArray:
        """The fitted law's, before a whole number for each run."""
        return self.law.hazard(x)

    def tabulated(self, function: Callable[[FloatArray], FloatArray]) -> FloatArray:
        """``function(x)``, for a function that is the same in every row: by a table, if the counts are small."""
        if self._largest >= self.x.size / 4:
            return function(self.x)
        return function(np.arange(self._largest + 1)[None, :])[0].take(self._cells)

    @lazy
    def _largest(self) -> float:
        return float(self.x.max())

    @lazy
    def _cells(self) -> IntArray:
        return self.x.astype(np.int64)


def runs_of(x: FloatArray, *, exchangeable: bool = True) -> Runs:
    """Small counts have few distinct values, so a fit to these costs little. Unequal sizes keep counts apart."""
    if not exchangeable:
        return Runs(x, np.ones(x.shape))
    index = np.zeros(x.shape, dtype=np.int64)
    np.cumsum(x[:, 1:] != x[:, :-1], axis=1, out=index[:, 1:])
    width = int(index[:, -1].max()) + 1
    counts = np.repeat(x[:, -1:], width, axis=1)
    counts.put(flat_places(index, len(x), width), x)
    return Runs(counts, row_histogram(index, width))


def stacked(parts: Sequence[Runs]) -> Runs:
    """The rows of all the parts."""
    if len(parts) == 1:
        return parts[0]
    width = max(part.counts.shape[1] for part in parts)
    padded = [(part, ((0, 0), (0, width - part.counts.shape[1]))) for part in parts]
    return Runs(
        np.vstack([np.pad(part.counts, extra, "edge") for part, extra in padded]),
        np.vstack([np.pad(part.frequencies, extra) for part, extra in padded]),
    )


def tallied(values: FloatArray, frequencies: IntArray) -> Runs:
    """From how often each of some rising values occurs in each row."""
    distinct = np.count_nonzero(frequencies, axis=1)[:, None]
    order = np.argsort(frequencies == 0, axis=1, kind="stable")[:, : distinct.max()]
    counts = values[np.take_along_axis(order, np.minimum(np.arange(order.shape[1]), distinct - 1), axis=1)]
    return Runs(counts, np.take_along_axis(frequencies, order, axis=1).astype(float))


def row_histogram(index: IntArray, width: int, weights: FloatArray | None = None) -> FloatArray:
    """`count_by_row`, in floating point."""
    return count_by_row(index, width, weights).astype(float)


def rank_among_ties(rows: FloatArray) -> IntArray:
    """For each entry of sorted rows, how many equal ones stand before it."""
    positions = np.arange(rows.shape[1])
    firsts = np.zeros(rows.shape, dtype=np.int64)
    firsts[:, 1:] = (rows[:, 1:] != rows[:, :-1]) * positions[1:]
    return positions - np.maximum.accumulate(firsts, axis=1)
