"""Failures on the scale of their fitted exposure, on which they are close to sorted uniforms.

A clock gives each stretch of observation an interval, measured in expected failures. A failure's value is the share
of all the intervals' length that lies below its own reading: the total time on test. That holds whatever stops the
observation, and does not depend on the order of the systems.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy
from reliagof.core.edf import Uniforms
from reliagof.core.statistic import RaggedBatch
from reliagof.repairable.batch import AGE, PARAMETRIC, SEGMENT, TINY, Distance, Tally
from reliagof.repairable.segments import Segments, run_starts
from reliagof.repairable.statistics import build_catalog
from reliagof.repairable.virtual_age.model import AgeFit, AgeModel

GAP = "gap"
catalog = build_catalog(PARAMETRIC, SEGMENT, AGE, GAP, counts_vary=True)

# A failure at the largest reading is 1 by construction, but for rounding, and is left out.
_BELOW_ONE = 1 - 1e-10

Readings = tuple[IntArray, FloatArray]
"""The samples of some points, in order, and the clock's readings at them."""


class Residuals:
    """Samples with their fits."""

    def __init__(self, model: AgeModel, segments: Segments, fit: AgeFit) -> None:
        self.size, self._segments, self._intensity = segments.size, segments, model.intensity
        self._levels, self._forms = fit.level[segments.samples], fit.form[segments.samples]
        self._ages = model.ageing(segments.closers, segments.samples, fit.retentions).ages(segments.widths)

    def transformed(self, transform: str) -> Readings:
        """Each sample's values, sorted."""
        segments = self._segments
        if transform == AGE:
            return _time_on_test(*self._by_age())
        masses, own = self._masses
        if transform == SEGMENT:
            return _time_on_test((segments.failure_samples, own), (segments.samples, masses))
        totals = np.add.reduceat(masses, segments.system_firsts)
        earlier = np.cumsum(masses) - masses
        since_new = (earlier - earlier[segments.system_firsts][segments.systems])[segments.homes] + own
        if transform == GAP:
            return _time_on_test(*self._by_gap(since_new, totals))
        return _time_on_test((segments.failure_samples, since_new), (segments.samples[segments.system_firsts], totals))

    def tally(self) -> Tally:
        segments, shape = self._segments, (self.size, -1)
        counts = np.bincount(segments.systems[segments.homes], minlength=len(segments.system_firsts))
        return counts.reshape(shape), np.add.reduceat(self._masses[0], segments.system_firsts).reshape(shape)

    @lazy
    def _masses(self) -> tuple[FloatArray, FloatArray]:
        """The expected failures in each segment, and in each failure's segment up to it."""
        segments, homes, log_mass = self._segments, self._segments.homes, self._intensity.log_mass
        whole = self._levels + log_mass(self._forms, self._ages, segments.widths)
        part = self._levels[homes] + log_mass(self._forms[homes], self._ages[homes], segments.offsets)
        return np.exp(whole), np.exp(part)

    def _by_gap(self, since_new: FloatArray, totals: FloatArray) -> tuple[Readings, Readings]:
        """The clock starts again at each failure. Tied failures share the gap that leads to them."""
        segments = self._segments
        homes, offsets = segments.homes, segments.offsets
        distinct = np.append(True, (homes[1:] != homes[:-1]) | (offsets[1:] != offsets[:-1]))
        systems, since_new = segments.systems[homes[distinct]], since_new[distinct]
        firsts = run_starts(systems)
        gaps = np.diff(since_new, prepend=0.0)
        gaps[firsts] = since_new[firsts]
        open_gaps = totals.copy()
        open_gaps[systems[firsts]] -= since_new[np.append(firsts[1:], len(systems)) - 1]
        owners = np.append(systems, np.arange(len(totals))) // segments.n_systems
        return (segments.failure_samples, gaps[np.cumsum(distinct) - 1]), (owners, np.append(gaps, open_gaps))

    def _by_age(self) -> tuple[Readings, Readings, Readings]:
        """The clock is the cumulative intensity at the virtual age, so maintenance sets it back."""
        segments, ages = self._segments, self._ages
        youngest = np.minimum.reduceat(ages, segments.sample_firsts)[segments.samples]
        with np.errstate(invalid="ignore"):
            entries = self._intensity.log_mass(self._forms, youngest, ages - youngest)
        entries = np.exp(self._levels + np.where(ages > youngest, entries, -np.inf))
        masses, own = self._masses
        failures = (segments.failure_samples, entries[segments.homes] + own)
        return failures, (segments.samples, entries + masses), (segments.samples, entries)


class AgeBatch(RaggedBatch):
    """Samples that differ in their numbers of failures."""

    def __init__(self, parts: Sequence[Residuals]) -> None:
        self._parts = parts
        self._groups: dict[str, list[tuple[IntArray, Uniforms]]] = {}

    def measure(self, distance: Distance, transform: str) -> FloatArray:
        distances = np.full(len(self), np.nan)
        for rows, uniforms in self._grouped(transform):
            distances[rows] = distance(uniforms)
        return distances

    def tally(self) -> Tally:
        counts, expected = zip(*(part.tally() for part in self._parts), strict=True)
        return np.concatenate(counts), np.concatenate(expected)

    def __len__(self) -> int:
        return sum(part.size for part in self._parts)

    def parts(self) -> Iterator[tuple[IntArray, FloatArray]]:
        return ((rows, uniforms.u) for rows, uniforms in self._grouped(PARAMETRIC))

    @property
    def values(self) -> FloatArray:
        """Of a batch of one."""
        [(_, values)] = self.parts()
        return values

    def _grouped(self, transform: str) -> list[tuple[IntArray, Uniforms]]:
        """The samples of each length, with their values."""
        if transform not in self._groups:
            parts = [part.transformed(transform) for part in self._parts]
            values = np.concatenate([values for _, values in parts])
            sizes = (part.size for part in self._parts)
            lengths = np.concatenate(
                [np.bincount(rows, minlength=n) for (rows, _), n in zip(parts, sizes, strict=True)]
            )
            firsts, order = np.cumsum(lengths) - lengths, np.argsort(lengths, kind="stable")
            self._groups[transform] = [
                (rows, Uniforms(values[firsts[rows, None] + np.arange(length)]))
                for rows in np.split(order, run_starts(lengths[order])[1:])
                if (length := lengths[rows[0]])
            ]
        return self._groups[transform]


def _time_on_test(failures: Readings, exits: Readings, entries: Readings | None = None) -> Readings:
    """The share of its sample's exposure that lies below each failure. Without `entries`, intervals start at 0."""
    if entries is None:
        entries = exits[0], np.zeros(len(exits[0]))
    samples, readings = (np.concatenate(column) for column in zip(failures, exits, entries, strict=True))
    changes = np.repeat([0, -1, 1], [len(failures[0]), len(exits[0]), len(entries[0])])
    order = np.argsort(readings)
    order = order[np.argsort(samples[order].astype(np.min_scalar_type(samples.max())), kind="stable")]
    samples, readings, changes = samples[order], readings[order], changes[order]
    # Nothing is at risk from one sample's last point to the next one's first.
    exposures = np.append(0.0, np.cumsum(changes[:-1]) * np.diff(readings))
    firsts = run_starts(samples)
    sums = np.cumsum(exposures / np.add.reduceat(exposures, firsts)[samples])
    failed = changes == 0
    samples, values = samples[failed], sums[failed] - sums[firsts][samples[failed]]
    inside = values < _BELOW_ONE
    return samples[inside], np.maximum(values[inside], TINY)
