"""Units that are watched until they fail or are suspended."""

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, flat_places
from reliagof.lifetimes.clocks import POINT, UNBOUNDED
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.schemes.observer import Observer
from reliagof.lifetimes.schemes.recognition import Lattice, Scheme, end_of_observation
from reliagof.lifetimes.tables import Tables

MAX_SIMULATED_FAILURES = 1_000_000


class RightCensoring(Observer):
    """The conditional bootstrap: a suspended unit keeps its censoring time, a failed one draws one.

    Only the units that fail are drawn one by one.
    """

    description = "censored like the data"

    def __init__(self, scheme: Scheme, fitted: FittedLaw) -> None:
        super().__init__(scheme, fitted)
        self._limits = np.append(self._stops, np.inf)
        self._stop_hazards = np.append(fitted.hazards_at(self._stops), np.inf)
        self._entry_hazards = fitted.hazards_at(self._row_entries)
        self._failing = -np.expm1(self._entry_hazards[len(self._failed) :] - self._stop_hazards[:-1])
        failures = self._failed.sum() + np.sum(self._suspended * self._failing)
        if failures > MAX_SIMULATED_FAILURES:
            raise ValueError(
                f"A test of these {scheme.kind} data would simulate {failures:,.0f} failures one by one in each "
                f"replicate; the limit is {MAX_SIMULATED_FAILURES:,}. Group the times on one grid, or give resolution."
            )
        self._rows = np.repeat(np.arange(len(self._failed)), self._failed.astype(np.int64))
        self._first_stops = np.searchsorted(self._stops, self._middles)[self._rows]
        self.width = int(failures) + len(self._stops) + len(self._entries[0]) + 1

    def _exits(self, rng: np.random.Generator, size: int) -> Tables:
        k = len(self._stops)
        # The units that failed in the data: each draws a censoring time, and the cumulative hazard at which it fails.
        stops = self._censoring.draw(rng, self._first_stops, (size, len(self._rows)))
        hazards = rng.standard_exponential(stops.shape) + self._entry_hazards[self._rows]
        fails = hazards < self._stop_hazards[stops]
        places = flat_places(stops, size, k + 1)[~fails]
        suspended = np.bincount(places, minlength=size * (k + 1)).reshape(size, k + 1)[:, :k] + self._suspended
        # The units that were suspended: how many of each row fail, and then when.
        if (self._suspended == 1).all():
            counts = (rng.random((size, k)) < self._failing).astype(np.int64)
        else:
            counts = rng.binomial(self._suspended.astype(np.int64), self._failing, (size, k))
        others = np.repeat(np.tile(np.arange(k), size), counts.ravel())
        rows = np.append(np.broadcast_to(self._rows, fails.shape)[fails], len(self._failed) + others)
        since_entry = -np.log1p(-rng.random(len(others)) * self._failing[others])
        hazards = np.append(hazards[fails], self._entry_hazards[len(self._failed) + others] + since_entry)

        times = self.fitted.inverse(np.log(np.maximum(hazards, 1e-300)))
        ends, widths = self._record(rng, times, rows, self._limits[np.append(stops[fails], others)])
        entries = self._row_entries[rows] if len(self._entries[0]) else None
        if widths is not None and entries is not None:
            widths = np.minimum(widths, np.maximum(ends - entries, POINT))
        return self._tabulate(ends, widths, entries, (fails.sum(axis=1), counts.sum(axis=1)), suspended - counts)

    def follow(
        self, rng: np.random.Generator, lives: FloatArray, rows: IntArray
    ) -> tuple[FloatArray, FloatArray | None, BoolArray]:
        """When units with these lives are last seen, the widths of their intervals, and whether they have failed.

        It serves units that each have a law of their own. A column stands for a row of the data, failures first.
        """
        failed = rows < len(self._failed)
        firsts = np.searchsorted(self._stops, self._middles)[rows[failed]]
        stops = np.tile(rows - len(self._failed), (len(lives), 1))
        stops[:, failed] = self._censoring.draw(rng, firsts, (len(lives), len(firsts)))
        exits = self._limits[stops]
        fails, rows = lives < exits, np.broadcast_to(rows, lives.shape)
        exits[fails], recorded = self._record(rng, lives[fails], rows[fails], exits[fails])
        if recorded is None:
            return exits, None, fails
        widths = np.full(lives.shape, UNBOUNDED)
        widths[fails] = recorded
        return exits, np.minimum(widths, np.maximum(exits - self._row_entries[rows], POINT)), fails

    def _record(
        self, rng: np.random.Generator, times: FloatArray, rows: IntArray, limits: FloatArray
    ) -> tuple[FloatArray, FloatArray | None]:
        """The ends and widths under which failures are recorded.

        `rows` says which row of the data each unit stands for, failures first, and `limits` when it would stop.
        """
        return times, None

    def _tabulate(
        self,
        ends: FloatArray,
        widths: FloatArray | None,
        entries: FloatArray | None,
        runs: tuple[IntArray, IntArray],
        suspended: FloatArray,
    ) -> Tables:
        """Failures listed table by table in two runs, with so many of them in each, padded."""
        first, total = runs[0], runs[0] + runs[1]
        columns = np.arange(max(1, total.max()))
        used, early = columns < total[:, None], columns < first[:, None]

        def spread(values: FloatArray, padding: float) -> FloatArray:
            table = np.full(used.shape, padding)
            table[early], table[used & ~early] = np.split(values, [first.sum()])
            return table

        ends = spread(ends, self._ends[-1] if widths is not None else ends.max(initial=self._ends[-1]))
        entries = spread(entries, -np.inf) if entries is not None and self.fitted.law.n_params > 2 else None
        if widths is not None:
            widths = spread(widths, self._widths[-1])
        elif entries is None:
            ends.sort(axis=1)
        else:
            order = np.argsort(ends, axis=1, kind="stable")
            ends, entries = np.take_along_axis(ends, order, 1), np.take_along_axis(entries, order, 1)
        return Tables(ends, widths, used.astype(float), self._stops, suspended, entries)


class Rounding(RightCensoring):
    """Failures are recorded by their cell in the scheme's grid."""

    description = "rounded and censored like the data"

    def __init__(self, scheme: Scheme, fitted: FittedLaw) -> None:
        super().__init__(scheme, fitted)
        assert scheme.grid is not None
        self._grid, self._end = scheme.grid, end_of_observation(scheme.lifetimes)

    def _record(
        self, rng: np.random.Generator, times: FloatArray, rows: IntArray, limits: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        clock, grid = self.fitted.clock, self._grid
        times = np.minimum(clock.times(times), 1e300)
        if isinstance(grid, Lattice):
            lower, upper = grid.cells(times)
        else:
            index = np.minimum(np.searchsorted(grid, times), len(grid) - 1)
            lower, upper = np.append(0.0, grid)[index], grid[index]
        upper = np.minimum(upper, self._end)
        return clock.read(upper), clock.widths(lower, upper)
