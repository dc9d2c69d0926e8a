"""Draws tables from a Weibull law, observed the way that the data were."""

from abc import ABC, abstractmethod

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, relative_logs
from reliagof.field.censoring import CensoringLaw
from reliagof.field.schemes import CURRENT_STATUS, RIGHT_CENSORED_SCHEMES, Lattice, Scheme, end_of_observation
from reliagof.field.tables import POINT, UNBOUNDED, Tables, log_widths

MAX_SIMULATED_FAILURES = 1_000_000


def design_for(scheme: Scheme, unit: float, shape: float, offset: float) -> "Design":
    """The design of a scheme, for the law whose log cumulative hazard is ``shape * ln(time / unit) + offset``."""
    law = (scheme, unit, shape, offset)
    if scheme.kind in RIGHT_CENSORED_SCHEMES:
        return RightCensoring(*law)
    if scheme.kind == CURRENT_STATUS:
        return SingleInspections(*law)
    if scheme.grid is None:
        return OwnInspections(*law)
    if not isinstance(scheme.grid, Lattice):
        return CellCounts(*law, scheme.grid)
    # Counting by cell is the cheaper unless the cells outnumber the failures. Any replicate is most unlikely to
    # have a unit beyond the last cell.
    lattice, lifetimes = scheme.grid, scheme.lifetimes
    with np.errstate(over="ignore"):
        reach = unit * np.exp((np.log(np.log(1e4 * lifetimes.n_units)) - offset) / shape)
    n_cells = np.ceil(min(reach, end_of_observation(lifetimes)) / lattice.step) + 1
    if n_cells > min(2 * lifetimes.n_failures, MAX_SIMULATED_FAILURES):
        return Rounding(*law, lattice)
    return CellCounts(*law, lattice.origin + lattice.step * np.arange(n_cells))


class Design(ABC):
    """A way of observing units, and the law of their lifetimes."""

    width: int
    """About how many values a table holds."""
    description: str
    """Completes "samples from the fitted model, ..."."""

    def __init__(self, scheme: Scheme, unit: float, shape: float, offset: float) -> None:
        self.unit, self.shape, self.offset = unit, shape, offset
        self._data = Tables.of(scheme.lifetimes, unit)
        self._stops, self._suspended = self._data.stops, self._data.suspended[0]
        self._ends, self._failed = self._data.ends[0], self._data.failed[0]
        self._widths = np.full_like(self._ends, POINT) if self._data.widths is None else self._data.widths[0]
        self._middles = self._fitted_medians() if scheme.grid is None else self._cell_middles()
        self._censoring = CensoringLaw(self._stops, self._suspended, self._middles, self._failed)

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        """`size` tables, whether or not they could be fitted."""

    def _cell_middles(self) -> FloatArray:
        """Just short of them, so that a failure comes before a suspension that was rounded to the same value."""
        return self._ends + np.log1p(0.51 * np.expm1(-self._widths))

    def _fitted_medians(self) -> FloatArray:
        """When each failure is as likely to have come already as not."""
        start = self._hazards(self._ends - self._widths)
        median = start - np.log1p(np.expm1(start - self._hazards(self._ends)) / 2)
        logs = (np.log(np.maximum(median, 1e-300)) - self.offset) / self.shape
        return logs.clip(self._ends - self._widths, self._ends)

    def _hazards(self, logs: FloatArray) -> FloatArray:
        return np.exp(np.minimum(self.shape * logs + self.offset, 700))

    def _chances(self, logs: FloatArray) -> FloatArray:
        return -np.expm1(-self._hazards(logs))


class SingleInspections(Design):
    """Each unit is seen once, at the same age as in the data."""

    description = "inspected at the same times"

    def __init__(self, scheme: Scheme, unit: float, shape: float, offset: float) -> None:
        super().__init__(scheme, unit, shape, offset)
        self._times, index = np.unique(np.append(self._ends, self._stops), return_inverse=True)
        self._units = np.bincount(index, np.append(self._failed, self._suspended)).astype(np.int64)
        self.width = 2 * len(self._times)

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        failed = rng.binomial(self._units, self._chances(self._times), (size, len(self._times))).astype(float)
        ends, widths = (np.broadcast_to(values, failed.shape) for values in (self._times, UNBOUNDED))
        return Tables(ends, widths, failed, self._times, self._units - failed)


class CellCounts(Design):
    """Failures are counted in cells, and each unit draws a censoring time: a table is one multinomial draw."""

    description = "counted in the same cells and censored alike"

    def __init__(self, scheme: Scheme, unit: float, shape: float, offset: float, edges: FloatArray) -> None:
        super().__init__(scheme, unit, shape, offset)
        edges = np.unique(np.minimum(edges, end_of_observation(scheme.lifetimes)))
        self._ends, self._widths = relative_logs(edges, unit), log_widths(np.append(0.0, edges[:-1]), edges)
        self._units = int(self._failed.sum() + self._suspended.sum())

        # Between one edge or stop and the next, the chance of being under observation is constant.
        followed = self._censoring.survival
        cuts = np.union1d(self._ends, self._stops[self._stops < self._ends[-1]])
        hazards = np.append(0.0, self._hazards(cuts))
        pieces = np.exp(-hazards[:-1]) * -np.expm1(-np.diff(hazards)) * followed[np.searchsorted(self._stops, cuts)]
        failing = np.bincount(np.searchsorted(self._ends, cuts), pieces, len(edges))
        stopping = -np.diff(followed)
        if followed[-1] > 0:  # A unit that outlasts every cell is suspended at the last edge.
            self._stops = np.append(self._stops, self._stops.max(initial=self._ends[-1]))
            stopping = np.append(stopping, followed[-1])
        probabilities = np.append(failing, stopping * np.exp(-self._hazards(self._stops))).astype(float)
        self._probabilities = probabilities / probabilities.sum()
        self.width = len(self._probabilities)

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        counts = rng.multinomial(self._units, self._probabilities, size).astype(float)
        failed, suspended = np.hsplit(counts, [len(self._ends)])
        ends, widths = (np.broadcast_to(values, failed.shape) for values in (self._ends, self._widths))
        return Tables(ends, widths, failed, self._stops, suspended)


class RightCensoring(Design):
    """The conditional bootstrap: a suspended unit keeps its censoring time, a failed one draws one.

    Only the units that fail are drawn one by one.
    """

    description = "censored like the data"

    def __init__(self, scheme: Scheme, unit: float, shape: float, offset: float) -> None:
        super().__init__(scheme, unit, shape, offset)
        self._limits = np.append(self._stops, np.inf)
        self._failing = np.append(self._chances(self._stops), 1.0)
        failures = self._failed.sum() + np.sum(self._suspended * self._failing[:-1])
        if failures > MAX_SIMULATED_FAILURES:
            raise ValueError(
                f"A test of these {scheme.kind} data would simulate {failures:,.0f} failures one by one in each "
                f"replicate; the limit is {MAX_SIMULATED_FAILURES:,}. Group the times on one grid, or give resolution."
            )
        self._rows = np.repeat(np.arange(len(self._failed)), self._failed.astype(np.int64))
        self._first_stops = np.searchsorted(self._stops, self._middles)[self._rows]
        self.width = int(failures) + len(self._stops) + 1

    def draw(self, rng: np.random.Generator, size: int) -> Tables:
        k = len(self._stops)
        # The units that failed in the data: each draws a censoring time, and a chance that stands for its life.
        stops = self._censoring.draw(rng, self._first_stops, (size, len(self._rows)))
        chances = rng.random(stops.shape)
        fails = chances < self._failing[stops]
        places = (stops + (k + 1) * np.arange(size)[:, None])[~fails]
        suspended = np.bincount(places, minlength=size * (k + 1)).reshape(size, k + 1)[:, :k] + self._suspended
        # The units that were suspended: how many of each row fail, and then when.
        counts = rng.binomial(self._suspended.astype(np.int64), self._failing[:-1], (size, k))
        others = np.repeat(np.tile(np.arange(k), size), counts.ravel())
        chances = np.append(chances[fails], rng.random(len(others)) * self._failing[others])

        times = (np.log(-np.log1p(-np.maximum(chances, 1e-300))) - self.offset) / self.shape
        rows = np.append(np.broadcast_to(self._rows, fails.shape)[fails], len(self._failed) + others)
        ends, widths = self._record(rng, times, rows, self._limits[np.append(stops[fails], others)])
        return self._tabulate(ends, widths, fails.sum(axis=1), counts.sum(axis=1), suspended - counts)

    def _record(
        self, rng: np.random.Generator, times: FloatArray, rows: IntArray, limits: FloatArray
    ) -> tuple[FloatArray, FloatArray | None]:
        """The ends and widths under which failures are recorded.

        `rows` says which row of the data each unit stands for, failures first, and `limits` when it would stop.
        """
        return times, None

    def _tabulate(
        self, ends: FloatArray, widths: FloatArray | None, first: IntArray, second: IntArray, suspended: FloatArray
    ) -> Tables:
        """Failures listed table by table in two runs, with `first` and `second` of them in each, padded."""
        columns = np.arange(max(1, (first + second).max()))
        used, early = columns < (first + second)[:, None], columns < first[:, None]

        def spread(values: FloatArray, padding: float) -> FloatArray:
            table = np.full(used.shape, padding)
            table[early], table[used & ~early] = np.split(values, [first.sum()])
            return table

        if widths is not None:
            return Tables(spread(ends, 0.0), spread(widths, 1.0), used.astype(float), self._stops, suspended)
        last = ends.max(initial=0.0)
        return Tables(np.sort(spread(ends, last), axis=1), None, used.astype(float), self._stops, suspended)


class Rounding(RightCensoring):
    """Failures are recorded by their cell in a lattice."""

    description = "rounded and censored like the data"

    def __init__(self, scheme: Scheme, unit: float, shape: float, offset: float, lattice: Lattice) -> None:
        super().__init__(scheme, unit, shape, offset)
        self._lattice = Lattice(lattice.origin / unit, lattice.step / unit)
        self._end = end_of_observation(scheme.lifetimes) / unit

    def _record(
        self, rng: np.random.Generator, times: FloatArray, rows: IntArray, limits: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        lower, upper = self._lattice.cells(np.exp(np.minimum(times, 600)))
        upper = np.minimum(upper, self._end)
        return np.log(upper), log_widths(lower, upper)


class OwnInspections(RightCensoring):
    """Each unit has inspections of its own, of which the data show at most two. The others are filled in.

    A unit keeps the ends of its interval, and is inspected at the same pace before and after; an exact time is
    continuous watch. A unit with only one end borrows the pace of another. Its first inspection is drawn as its
    last one is, with time reversed. No inspection depends on the simulated lifetime.
    """

    description = "inspected and censored like the data"

    def __init__(self, scheme: Scheme, unit: float, shape: float, offset: float) -> None:
        super().__init__(scheme, unit, shape, offset)
        left = self._widths >= UNBOUNDED
        self._anchors = np.append(self._ends, self._stops)
        self._paceless = np.append(left, np.ones(len(self._stops), dtype=bool))
        self._donors = self._rows[~left[self._rows]]
        self._power = self._pace_power(~left & (self._widths > POINT))
        self._paces = self._clock(self._ends) - self._clock(self._ends - np.where(left, 0.0, self._widths))

        # Rounding in ends - widths must not put a unit's start just before a first inspection that it shares.
        reversed_starts = -np.append(self._ends - self._widths, self._stops) - 1e-12
        self._left = np.append(left, np.zeros(len(self._stops), dtype=bool))
        firsts, counts = -self._ends[left][::-1], self._failed[left][::-1]
        self._entry = CensoringLaw(firsts, counts, reversed_starts[: len(left)][~left], self._failed[~left])
        self._first_entries = np.searchsorted(firsts, reversed_starts)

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
        drawn = -np.append(self._entry.stops, np.inf)[self._entry.draw(rng, self._first_entries[rows], rows.shape)]
        entries = np.minimum(np.where(self._left[rows], self._anchors[rows], drawn), limits)

        anchors, watched = self._clock(self._anchors[rows]), paces == 0
        with np.errstate(all="ignore"):
            following = anchors + paces * np.ceil((self._clock(times) - anchors) / paces)
            lower = np.where(watched, times, np.log(np.maximum(0, following - paces)) / self._power)
            upper = np.where(watched, times, np.fmax(np.log(following) / self._power, times))
        unseen = times <= entries
        ends = np.where(unseen, entries, np.minimum(upper, limits))
        return ends, np.where(unseen, UNBOUNDED, (ends - np.maximum(lower, entries)).clip(POINT, UNBOUNDED))
