"""Histories cut into the stretches between maintenances."""

from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy
from reliagof.samples.histories import CM, END, PM, Events, Histories

EMPTY = 1e-150
"""The width of a segment that holds no time, as between a repair and preventive work done with it."""


def run_starts(keys: IntArray) -> IntArray:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))


def log_sums(logs: FloatArray, firsts: IntArray, groups: IntArray) -> FloatArray:
    """ln(sum(exp(logs))) over consecutive `groups` of the last axis, which begin at `firsts`."""
    peaks = np.maximum(np.maximum.reduceat(logs, firsts, axis=-1), -np.finfo(float).max)
    with np.errstate(divide="ignore"):
        return peaks + np.log(np.add.reduceat(np.exp(logs - peaks[..., groups]), firsts, axis=-1))


@dataclass(frozen=True)
class Segments:
    """The segments of `size` samples of `n_systems` systems each, end to end, and the failures in them."""

    n_systems: int
    systems: IntArray
    """Each segment's system, numbered through all the samples."""
    starts: FloatArray
    widths: FloatArray
    closers: IntArray
    """What ends each segment: CM, PM, or the END of a spell."""
    homes: IntArray
    """Each failure's segment."""
    offsets: FloatArray
    """Each failure's time since the start of its segment."""
    leads: FloatArray | float = 0.0
    """The unwatched or earlier time from each segment's origin, which is the last cutting PM or 0, to its start."""

    @classmethod
    def cut(cls, histories: Histories, unit: float, *, at_pm: bool = False, at_cm: bool = False) -> "Segments":
        """One sample, with times divided by `unit`. A failure at a cut belongs to the segment that ends there."""
        failures, preventive, spells = histories.failures, histories.preventive, histories.spells
        no_cut = -1
        groups = [(failures, no_cut), (Events(spells.systems, spells.stops), END)]
        if at_pm:
            groups.append((preventive[spells.inside(preventive)] if histories.broken else preventive, PM))
        if at_cm:
            groups.append((failures[~failures.repeats & (failures.times < histories.ends[failures.systems])], CM))
        systems = np.concatenate([events.systems for events, _ in groups])
        times = np.concatenate([events.times for events, _ in groups])
        kinds = np.repeat([kind for _, kind in groups], [len(events) for events, _ in groups])
        order = np.lexsort((kinds, times, systems))
        is_cut = kinds[order] != no_cut
        cuts, homes = order[is_cut], np.cumsum(is_cut)[~is_cut]
        systems, closers = systems[cuts], kinds[cuts]
        starts = np.append(0.0, times[cuts][:-1])
        starts[np.append(True, closers[:-1] == END)] = spells.starts
        widths = np.maximum((times[cuts] - starts) / unit, EMPTY)
        offsets = (failures.times - starts[homes]) / unit
        segments = cls(len(histories.names), systems, starts / unit, widths, closers, homes, offsets)
        if not histories.broken:
            return segments
        return replace(segments, leads=(starts - preventive.latest(Events(systems, starts)) * at_pm) / unit)

    @property
    def size(self) -> int:
        return (int(self.systems[-1]) + 1) // self.n_systems

    @lazy
    def samples(self) -> IntArray:
        """Each segment's sample."""
        return self.systems // self.n_systems

    @lazy
    def sample_firsts(self) -> IntArray:
        """Each sample's first segment."""
        return run_starts(self.samples)

    @lazy
    def lengths(self) -> IntArray:
        """Each sample's number of segments."""
        return np.diff(self.sample_firsts, append=len(self.systems))

    def spread(self, by_sample: FloatArray) -> FloatArray:
        """Each segment's copy of its sample's value."""
        return by_sample.repeat(self.lengths)

    @lazy
    def system_firsts(self) -> IntArray:
        """Each system's first segment."""
        return run_starts(self.systems)

    @lazy
    def failure_samples(self) -> IntArray:
        return self.samples[self.homes]

    @lazy
    def n_failures(self) -> IntArray:
        """In each sample."""
        return np.bincount(self.failure_samples, minlength=self.size)

    @property
    def origins(self) -> FloatArray:
        return self.starts - self.leads

    def since_origins(self, homes: IntArray, offsets: FloatArray) -> FloatArray:
        """The time from their segments' origins to some failures."""
        return offsets + self.leads[homes] if isinstance(self.leads, np.ndarray) else offsets

    @property
    def at_ends(self) -> BoolArray:
        """Whether each failure comes at the very end of its segment."""
        return self.offsets == self.widths[self.homes]

    @lazy
    def pooled(self) -> tuple["Segments", IntArray]:
        """One system, cut at every age at which a segment starts or stops, and how many segments cover each piece."""
        starts, stops = np.sort(self.starts), np.sort(self.starts + self.widths)
        edges = np.union1d(starts, stops)
        watched = np.searchsorted(starts, edges[:-1], "right") - np.searchsorted(stops, edges[:-1], "right")
        alike, none = np.zeros(len(watched), dtype=np.int64), np.empty(0, dtype=np.int64)
        return Segments(1, alike, edges[:-1], np.diff(edges), alike + END, none, np.empty(0)), watched

    def keeping(self, failures: BoolArray) -> "Segments":
        """The same segments, with some of the failures."""
        return replace(self, homes=self.homes[failures], offsets=self.offsets[failures])

    def take(self, samples: IntArray) -> "Segments":
        """Some of the samples, each as often as it is named."""
        lengths, counts, firsts = self.lengths[samples], self.n_failures[samples], self.sample_firsts[samples]
        new_firsts, numbers = lengths.cumsum() - lengths, np.arange(len(samples))
        segments = _ranges(firsts, lengths)
        failures = _ranges((self.n_failures.cumsum() - self.n_failures)[samples], counts)
        taken = Segments(
            self.n_systems,
            self.systems[segments] + ((numbers - samples) * self.n_systems).repeat(lengths),
            self.starts[segments],
            self.widths[segments],
            self.closers[segments],
            self.homes[failures] + (new_firsts - firsts).repeat(counts),
            self.offsets[failures],
        )
        # These would otherwise be worked out again on first use.
        vars(taken).update(
            samples=numbers.repeat(lengths), sample_firsts=new_firsts, lengths=lengths, n_failures=counts
        )
        return taken


def _ranges(firsts: IntArray, lengths: IntArray) -> IntArray | slice:
    """``range(first, first + length)`` for each pair, end to end: a slice if they adjoin."""
    shifts, total = firsts + lengths - lengths.cumsum(), lengths.sum()
    if len(shifts) and (shifts == shifts[0]).all():
        return slice(shifts[0], shifts[0] + total)
    return np.arange(total) + shifts.repeat(lengths)
