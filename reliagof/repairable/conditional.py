"""Exact, independent draws of failure times given a log-linear model's sufficient statistic.

Given each segment's count and the sum of the offsets, the offsets are uniform on a slice of a box, whatever the
parameters. Truncated exponentials with one rate have a constant density on that slice too. So all offsets but one
are drawn from them, the sum settles the last, and the try is kept in proportion to that last one's density.
"""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, row_dot, row_sum
from reliagof.core.engine import BLOCK_VALUES
from reliagof.core.roots import solve_rows
from reliagof.core.sampler import Sampler
from reliagof.repairable import truncated
from reliagof.repairable.batch import LogLinearBatch, SegmentShares
from reliagof.repairable.segments import Segments

PERIOD_TOLERANCE = 1e-9


class CountsSampler(Sampler):
    """Keeps each failure in its segment, and the sum of the offsets."""

    description = "histories with the same sufficient statistic as the data; the test is exact"

    def __init__(self, segments: Segments, shares: SegmentShares) -> None:
        widths = segments.widths[segments.homes]
        order = np.argsort(widths, kind="stable")  # The widest is settled last: it has most room.
        self._shares, self._homes, self._widths = shares, segments.homes[order], widths[order]
        self.width = len(widths)
        self._from_end, self._total = _from_nearer_end(segments.offsets, widths)
        self._rate = _matching_rate(self._widths, self._total)

    @property
    def acceptance(self) -> float:
        """About what share of the tries is kept."""
        rate, widths = self._rate, self._widths
        variance = np.sum(widths**2 * truncated.moments(rate * widths)[1])
        return min(1.0, float(-np.expm1(-rate * widths[-1]) / rate / np.sqrt(2 * np.pi * variance)))

    def draw(self, rng: np.random.Generator, size: int) -> LogLinearBatch:
        def attempt(tries: int) -> tuple[FloatArray]:
            return (_settle_last(rng, self._rate, self._widths, self._total, tries)[0],)

        [offsets] = _collect(attempt, size, self.acceptance, self.width)
        return LogLinearBatch(self._shares, self._homes, self._widths - offsets if self._from_end else offsets)


class PeriodicSampler(Sampler):
    """Under periodic maintenance: keeps only the sums of the offsets and of the segments' numbers.

    The failures must not all be in the first segment, nor all in the last.
    """

    description = "histories with the same minimal sufficient statistic as the data; the test is exact"

    def __init__(self, segments: Segments, shares: SegmentShares, b: float) -> None:
        self._shares, self._b, self._chances = shares, b, shares.own[0] / shares.own[0].sum()
        self.width = len(segments.homes)
        self._home_total, self._offset_total = int(segments.homes.sum()), float(segments.offsets.sum())

    def draw(self, rng: np.random.Generator, size: int) -> LogLinearBatch:
        def attempt(tries: int) -> tuple[IntArray, FloatArray]:
            # A try that fails must draw new segments too: a short last segment changes its chance of success.
            homes = self._draw_homes(rng, tries)
            widths = self._shares.widths[homes]
            total = row_sum(widths) - self._offset_total if self._b > 0 else self._offset_total
            offsets, kept = _settle_last(rng, max(abs(self._b), truncated.FLAT), widths, total, len(homes))
            return homes[kept], widths[kept] - offsets if self._b > 0 else offsets

        cost = min(len(self._chances), self.width) + int(np.sqrt(self.width))
        return LogLinearBatch(self._shares, *_collect(attempt, size, 1 / self.width, cost))

    def _draw_homes(self, rng: np.random.Generator, tries: int) -> IntArray:
        """Segments with the right sum, from the tries that succeed. The last of a row has a whole period."""
        chances, others = self._chances, self.width - 1
        numbers = np.arange(len(chances))
        if len(chances) > others:
            homes = rng.choice(numbers, (tries, others), p=chances)
            last, kept = self._complete(rng, homes.sum(axis=1))
            return np.sort(np.column_stack([homes[kept], last]), axis=1)[:, ::-1]
        counts = rng.multinomial(others, chances, tries)
        last, kept = self._complete(rng, counts @ numbers)
        counts = counts[kept] + (numbers == last[:, None])
        return np.repeat(np.tile(numbers, len(counts)), counts.ravel()).reshape(-1, self.width)[:, ::-1]

    def _complete(self, rng: np.random.Generator, sums: IntArray) -> tuple[IntArray, BoolArray]:
        """The segment that completes each of the sums that are kept, and which those are."""
        last = self._home_total - sums
        chances = self._chances.take(last, mode="clip") * ((last >= 0) & (last < len(self._chances)))
        kept = rng.random(len(sums)) * self._chances.max() < chances
        return last[kept], kept


def is_periodic(segments: Segments) -> bool:
    """Whether one system was maintained at least twice, at D, 2 D, ..., and no such time was missed."""
    if segments.n_systems > 1 or len(segments.starts) < 3:
        return False
    origins, widths = segments.origins, segments.widths
    on_time = np.allclose(origins, origins[1] * np.arange(len(origins)), rtol=PERIOD_TOLERANCE, atol=0)
    watched_alike = max(np.ptp(segments.leads), np.ptp(widths[:-1]), widths[-1] - widths[0]) <= 2 * PERIOD_TOLERANCE
    return bool(on_time and origins[1] > 0 and watched_alike)


def _from_nearer_end(offsets: FloatArray, widths: FloatArray) -> tuple[bool, float]:
    """Whether the failures are on average nearer their segments' ends, and their total distance from that side."""
    before, after = float(offsets.sum()), float((widths - offsets).sum())
    return after < before, min(before, after)


def _matching_rate(widths: FloatArray, total: float) -> float:
    """The rate at which truncated exponentials have this expected total. It bears on speed alone."""

    def excess(x: FloatArray, widths: FloatArray) -> tuple[FloatArray, FloatArray]:
        mean, variance = truncated.moments(-x[:, None] * widths)
        return row_dot(widths, mean) - len(widths[0]), row_dot(widths * widths, variance)

    # With the mean offset as the unit, the rate lies between 0 and 1.
    unit = total / len(widths)
    [rate] = solve_rows(excess, widths[None, :] / unit, start=0.5, limits=(0.0, 1.0), tolerance=1e-3)
    return max(float(rate) / unit, truncated.FLAT)


def _settle_last(
    rng: np.random.Generator, rate: float, widths: FloatArray, total: FloatArray | float, tries: int
) -> tuple[FloatArray, BoolArray]:
    """The offsets of the tries that succeed, and which those are. `widths` is one row, or one for each try."""
    drawn = truncated.draw_falling(rng, rate, widths, (tries, widths.shape[-1]))
    last = total + row_sum(drawn[:, :-1]) / rate
    kept = (last > 0) & (last < widths[..., -1]) & (rng.standard_exponential(tries) > rate * last)
    offsets = drawn[kept]
    offsets *= -1 / rate
    offsets[:, -1] = last[kept]
    return offsets, kept


def _collect(
    attempt: Callable[[int], tuple[np.ndarray, ...]], size: int, acceptance: float, cost: int
) -> list[np.ndarray]:
    """The first `size` successes of ``attempt(tries)``, in rounds that fit the processor's cache."""
    rounds, missing = [], size
    while missing > 0:
        tries = min(int(1.2 * missing / acceptance) + 8, max(1, 2 * BLOCK_VALUES // cost))
        rounds.append(attempt(tries))
        missing -= len(rounds[-1][0])
    return [np.concatenate(parts)[:size] for parts in zip(*rounds, strict=True)]
