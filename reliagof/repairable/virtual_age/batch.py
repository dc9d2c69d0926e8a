"""Failures on the scale of their fitted exposure, on which they are close to sorted uniforms.

A clock gives each stretch of observation an interval, measured in expected failures. A failure's value is the share
of all the intervals' length that lies below its own reading: the total time on test. That holds whatever stops the
observation, and does not depend on the order of the systems.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy
from reliagof.core.edf import PlainUniforms, Uniforms
from reliagof.core.statistic import RaggedBatch
from reliagof.repairable.batch import AGE, PARAMETRIC, SEGMENT, Distance, Tally
from reliagof.repairable.segments import Segments, run_starts
from reliagof.repairable.statistics import build_catalog
from reliagof.repairable.virtual_age.exposure import ENTERS, FAILS, LEAVES, Points, Readings, time_on_test
from reliagof.repairable.virtual_age.model import ABAO, AgeForm, AgeModel

GAP = "gap"
catalog = build_catalog(PARAMETRIC, SEGMENT, AGE, GAP, counts_vary=True)


class Residuals:
    """Samples with their fits."""

    def __init__(self, model: AgeModel, segments: Segments, fit: AgeForm) -> None:
        self.size, self._segments, self._intensity = segments.size, segments, model.intensity
        self._forms, self._at_ends = segments.spread(fit.form), model.cm != ABAO
        self._ages = model.ageing(segments.closers, segments.samples, fit.retentions).ages(segments.widths)
        log_masses = self._intensity.log_mass(self._forms, self._ages, segments.widths)
        self._levels = -segments.spread(np.maximum.reduceat(log_masses, segments.sample_firsts))
        self._masses = np.exp(self._levels + log_masses)
        """Each segment's expected failures, up to a factor in each sample."""

    def transformed(self, transform: str) -> Readings:
        """Each sample's values, sorted."""
        segments = self._segments
        if transform == AGE:
            return self._by_age()
        if transform == SEGMENT:
            return self._on_test(self._own, segments.homes, self._masses, segments.samples)
        systems = segments.systems[segments.homes]
        if transform == PARAMETRIC:
            return self._on_test(self._since_new, systems, self._totals, segments.samples[segments.system_firsts])
        return self._by_gap(systems)

    def tally(self) -> Tally:
        segments, totals = self._segments, self._totals.reshape(self.size, -1)
        counts = np.bincount(segments.systems[segments.homes], minlength=totals.size).reshape(totals.shape)
        return counts, totals * (segments.n_failures / totals.sum(axis=1))[:, None]

    @lazy
    def _totals(self) -> FloatArray:
        return np.bincount(self._segments.systems, self._masses).astype(float, copy=False)

    @lazy
    def _own(self) -> FloatArray:
        """The mass of each failure's segment, up to it."""
        segments, homes = self._segments, self._segments.homes
        if self._at_ends:
            return self._masses[homes]
        log_masses = self._intensity.log_mass(self._forms[homes], self._ages[homes], segments.offsets)
        return np.exp(self._levels[homes] + log_masses)

    @lazy
    def _since_new(self) -> FloatArray:
        segments = self._segments
        earlier = np.cumsum(self._masses) - self._masses
        return earlier[segments.homes] - earlier[segments.system_firsts][segments.systems[segments.homes]] + self._own

    def _by_gap(self, systems: IntArray) -> Readings:
        """The clock starts again at each failure. Tied failures share the gap that leads to them."""
        segments, since_new = self._segments, self._since_new
        homes, offsets = segments.homes, segments.offsets
        firsts = np.append(True, systems[1:] != systems[:-1])
        gaps = since_new - np.append(0.0, since_new[:-1]) * ~firsts
        lasts = np.flatnonzero(np.append(firsts[1:], True))
        open_gaps = self._totals.copy()
        open_gaps[systems[lasts]] -= since_new[lasts]
        distinct = np.append(True, (homes[1:] != homes[:-1]) | (offsets[1:] != offsets[:-1]))
        if not distinct.all():
            gaps = gaps[distinct][np.cumsum(distinct) - 1]
        exits = segments.samples[segments.system_firsts], open_gaps, LEAVES
        return time_on_test(self.size, (segments.failure_samples, gaps, FAILS + LEAVES * distinct), exits)

    def _by_age(self) -> Readings:
        """The clock is the cumulative intensity at the virtual age, so maintenance sets it back."""
        segments, ages = self._segments, self._ages
        youngest = segments.spread(np.minimum.reduceat(ages, segments.sample_firsts))
        older, entries = np.flatnonzero(ages > youngest), np.zeros(len(ages))
        log_entries = self._intensity.log_mass(self._forms[older], youngest[older], (ages - youngest)[older])
        entries[older] = np.exp(self._levels[older] + log_entries)
        late = segments.samples[older], entries[older], ENTERS
        readings = entries[segments.homes] + self._own
        return self._on_test(readings, segments.homes, entries + self._masses, segments.samples, late)

    def _on_test(
        self, readings: FloatArray, homes: IntArray, exits: FloatArray, samples: IntArray, *more: Points
    ) -> Readings:
        """From the failures' readings, the intervals that they lie in, and those intervals' ends and samples."""
        closing = (readings == exits[homes]) & np.append(homes[1:] != homes[:-1], True)
        is_open = np.ones(len(exits), dtype=bool)
        is_open[homes[closing]] = False
        others = np.flatnonzero(is_open)
        failures = self._segments.failure_samples, readings, FAILS + LEAVES * closing
        return time_on_test(self.size, failures, (samples[others], exits[others], LEAVES), *more)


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
            lengths, values = map(np.concatenate, zip(*parts, strict=True))
            firsts, order = np.cumsum(lengths) - lengths, np.argsort(lengths, kind="stable")
            self._groups[transform] = [
                (rows, PlainUniforms(values[firsts[rows, None] + np.arange(length)]))
                for rows in np.split(order, run_starts(lengths[order])[1:])
                if (length := lengths[rows[0]])
            ]
        return self._groups[transform]
