"""Units that are found failed at inspections of their own."""

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray
from reliagof.lifetimes.clocks import POINT, UNBOUNDED
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.schemes.censoring import CensoringLaw
from reliagof.lifetimes.schemes.observer import Observer
from reliagof.lifetimes.schemes.recognition import Scheme
from reliagof.lifetimes.schemes.right import RightCensoring
from reliagof.lifetimes.tables import Tables


class SingleInspections(Observer):
    """Each unit is seen once, at the same age as in the data."""

    description = "inspected at the same times"

    def __init__(self, scheme: Scheme, fitted: FittedLaw) -> None:
        super().__init__(scheme, fitted)
        watches = np.column_stack([np.append(self._ends, self._stops), self._row_entries])
        watches, index = np.unique(watches, axis=0, return_inverse=True)
        self._times, entries = watches.T.copy()
        self._units = np.bincount(index.ravel(), np.append(self._failed, self._suspended)).astype(np.int64)
        self._spans = np.minimum(self._times - entries, UNBOUNDED)
        self._chances = -np.expm1(fitted.hazards_at(entries) - fitted.hazards_at(self._times))
        self.width = 2 * len(self._times)

    def _exits(self, rng: np.random.Generator, size: int) -> Tables:
        failed = rng.binomial(self._units, self._chances, (size, len(self._times))).astype(float)
        ends, widths = (np.broadcast_to(values, failed.shape) for values in (self._times, self._spans))
        return Tables(ends, widths, failed, self._times, self._units - failed)


class OwnInspections(RightCensoring):
    """Each unit has inspections of its own, of which the data show at most two. The others are filled in.

    A unit keeps the ends of its interval, and is inspected at the same pace before and after; an exact time is
    continuous watch. A unit with only one end borrows the pace of another. Its first inspection is drawn as its
    last one is, with time reversed; or it is that last one, as for a unit that was seen only once. No inspection
    depends on the simulated lifetime.
    """

    description = "inspected and censored like the data"

    def __init__(self, scheme: Scheme, fitted: FittedLaw) -> None:
        super().__init__(scheme, fitted)
        left = self._widths >= UNBOUNDED
        self._anchors = np.append(self._ends, self._stops)
        self._paceless = np.append(left, np.ones(len(self._stops), dtype=bool))
        self._donors = self._rows[~left[self._rows]]
        self._power = self._pace_power(~left & (self._widths > POINT))
        self._paces = self._clock(self._ends) - self._clock(self._ends - np.where(left, 0.0, self._widths))

        # Rounding in ends - widths must not put a unit's start just before a first inspection that it shares.
        reversed_starts = -np.append(self._ends - self._widths, self._stops) - 1e-12
        firsts, counts = -self._ends[left][::-1], self._failed[left][::-1]
        self._first = CensoringLaw(firsts, counts, reversed_starts[: len(left)][~left], self._failed[~left])
        self._earliest_firsts = np.searchsorted(firsts, reversed_starts)
        self._seen_once = np.append(left, np.full(len(self._stops), self._share_seen_once(left)))
        # A block of intervals takes so many array operations that a larger one saves more than it costs in cache.
        self.width = 1 + self.width // 2

    def _share_seen_once(self, left: BoolArray) -> float:
        """Of the survivors: so many that about as many units are found failed at first sight as in the data.

        Any schedule has early first sights, so each counts with the square of the fitted chance of failure by then.
        """
        counts = np.append(self._failed, self._suspended)
        by_anchor, by_first = (-np.expm1(-self.fitted.hazards_at(x)) for x in (self._anchors, -self._first.stops))
        if_drawn = self._first.mean(by_first**3, self._earliest_firsts)
        missing = counts @ np.where(np.pad(left, (0, len(self._stops))), by_anchor**2 * (1 - by_anchor), -if_drawn)
        room = (counts * (by_anchor**3 - if_drawn))[len(self._failed) :].sum()
        return float(np.clip(missing / room, 0, 1)) if room > 0 else 0.0

    def _pace_power(self, bounded: BoolArray) -> float:
        """The power of time in which inspections are most evenly spaced: 1 if gaps are steady, near 0 if they grow."""
        weights, widths = self._failed[bounded], self._widths[bounded]
        middles = self._ends[bounded] + np.log1p(np.expm1(-widths) / 2)
        if len(middles) < 3 or np.ptp(middles) < 1e-6:
            return 1.0
        gaps = self._ends[bounded] + np.log(-np.expm1(-widths))
        growth = np.polyfit(middles, gaps, 1, w=np.sqrt(weights))[0]
        return float(np.clip(1 - growth, 0.05, 1.0))

    def _clock(self, logs: FloatArray) -> FloatArray:
        return np.exp(np.minimum(self._power * logs, 600))

    def _record(
        self, rng: np.random.Generator, times: FloatArray, rows: IntArray, limits: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        borrowed = self._donors[rng.integers(len(self._donors), size=len(rows))]
        paces = self._paces[np.where(self._paceless[rows], borrowed, rows)]
        drawn = -np.append(self._first.stops, np.inf)[self._first.draw(rng, self._earliest_firsts[rows], rows.shape)]
        firsts = np.minimum(np.where(rng.random(len(rows)) < self._seen_once[rows], self._anchors[rows], drawn), limits)

        anchors, watched = self._clock(self._anchors[rows]), paces == 0
        with np.errstate(all="ignore"):
            following = anchors + paces * np.ceil((self._clock(times) - anchors) / paces)
            lower = np.where(watched, times, np.log(np.maximum(0, following - paces)) / self._power)
            upper = np.where(watched, times, np.fmax(np.log(following) / self._power, times))
        unseen = times <= firsts
        ends = np.where(unseen, firsts, np.minimum(upper, limits))
        return ends, np.where(unseen, UNBOUNDED, (ends - np.maximum(lower, firsts)).clip(POINT, UNBOUNDED))
