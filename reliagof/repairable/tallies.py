"""How a fleet's failures would be shared among its systems, if they all had one rate.

The conditional tests of failure times hold each system's count fixed, so their ranks among the replicates are
independent of the counts. A replicate can therefore draw its counts apart from its times.
"""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, count_by_row
from reliagof.core.sampler import Sampler
from reliagof.repairable.batch import HistoryBatch, Tally
from reliagof.repairable.segments import Segments
from reliagof.samples.histories import Histories


class Tallies(Protocol):
    def observed(self) -> Tally:
        """Of the data."""

    def draw(self, rng: np.random.Generator, size: int) -> Tally:
        """Of replicates."""


class Relabelling:
    """Given when the fleet's failures came, each is equally likely to be that of any system then watched.

    That is exact, and true of any intensity that the systems share, so a wrong trend cannot pass for unequal systems.
    Every system must have been watched from new.
    """

    def __init__(self, histories: Histories) -> None:
        failures, ends = histories.failures[~histories.terminal], histories.ends
        self._longest_first = np.argsort(-ends, kind="stable")
        self._counts = np.bincount(failures.systems, minlength=len(ends))[self._longest_first]
        self._watched = len(ends) - np.searchsorted(np.sort(ends), failures.times)
        shares = np.bincount(self._watched - 1, minlength=len(ends)) / np.arange(1.0, len(ends) + 1)
        self._expected = np.cumsum(shares[::-1])[::-1]

    def observed(self) -> Tally:
        places = np.argsort(self._longest_first)
        return self._counts[None, places], self._expected[None, places]

    def draw(self, rng: np.random.Generator, size: int) -> Tally:
        owners = (rng.random((size, len(self._watched))) * self._watched).astype(np.int64)
        return count_by_row(owners, len(self._counts)), self._expected


class Stopping:
    """For systems that were all watched up to their k-th failure, so that only how long that took can differ.

    The fitted cumulative intensities at the ends, given by their logs, then follow a gamma law. If they come
    from a power law whose shape was fitted to `n_fitted` ratios of times within systems, its error is drawn too.
    """

    def __init__(self, count: int, log_exposures: FloatArray, n_fitted: int = 0) -> None:
        self._count, self._log_exposures, self._n_fitted = count, log_exposures[None, :], n_fitted

    def observed(self) -> Tally:
        return self._tally(self._log_exposures)

    def draw(self, rng: np.random.Generator, size: int) -> Tally:
        logs = np.log(rng.standard_gamma(self._count, (size, self._log_exposures.shape[1])))
        return self._tally(
            logs * self._n_fitted / rng.standard_gamma(self._n_fitted, (size, 1)) if self._n_fitted else logs
        )

    def _tally(self, logs: FloatArray) -> Tally:
        exposures = np.exp(logs - logs.max(axis=1, keepdims=True))
        return np.full(logs.shape, self._count), exposures * (self._count / exposures.mean(axis=1, keepdims=True))


class Refitting:
    """Counts from a bootstrap, for systems that were maintained or watched at different ages.

    `simulate` gives each replicate's failures' segments, and the log of each segment's refitted share of them.
    """

    def __init__(
        self,
        segments: Segments,
        log_masses: FloatArray,
        simulate: Callable[[np.random.Generator, int], tuple[IntArray, FloatArray]],
    ) -> None:
        self._segments, self._log_masses, self._simulate = segments, log_masses, simulate

    def observed(self) -> Tally:
        return self._tally(self._segments.homes[None, :], self._log_masses)

    def draw(self, rng: np.random.Generator, size: int) -> Tally:
        return self._tally(*self._simulate(rng, size))

    def _tally(self, homes: IntArray, log_masses: FloatArray) -> Tally:
        segments = self._segments
        masses = np.exp(log_masses - log_masses.max(axis=1, keepdims=True))
        masses *= homes.shape[1] / masses.sum(axis=1, keepdims=True)
        expected = np.add.reduceat(masses, segments.system_firsts, axis=1)
        return count_by_row(segments.systems[homes], segments.n_systems), expected


class FleetSampler(Sampler):
    """Failure times from another sampler, with counts by system that are drawn only if a statistic asks."""

    def __init__(self, times: Sampler, tallies: Tallies, n_segments: int) -> None:
        self._times, self._tallies = times, tallies
        self.width, self.description = max(times.width, n_segments), times.description

    def draw(self, rng: np.random.Generator, size: int) -> HistoryBatch:
        batch = self._times.draw(rng, size)
        assert isinstance(batch, HistoryBatch)
        batch.tally = partial(self._tallies.draw, rng, size)
        return batch
