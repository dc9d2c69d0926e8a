"""Logs kept by day or by month: whether their grid matters, and failure times that could lie behind them.

Each failure is placed at random within its step. Under the model that gives exact times again, for which every test
holds. A step in which watching began or stopped is left out, since nothing says how much of it was watched.
"""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.repairable.grouped import GroupedLikelihood, Stretches
from reliagof.repairable.intensities import CONSTANT, Intensity
from reliagof.repairable.ties import Ties
from reliagof.samples.grids import Grid
from reliagof.samples.histories import Events, Histories, Spans

UP, NEAREST, DOWN = 1.0, 0.5, 0.0
"""A direction of rounding is the share of a step that lies below the time recorded for it."""
_WORDS = {UP: "up", NEAREST: "to the nearest", DOWN: "down"}

# An end or a preventive action this close to the grid, in steps, was recorded on it.
_ON_GRID = 0.1
# Below these, the grid moves no statistic by more than a fifth of its standard deviation.
_MAX_GAPS_SHIFT = 0.2
_MAX_FAILURES_PER_STEP = 0.25


def matters(histories: Histories, automatic: bool) -> bool:
    """Whether a test must allow for the grid. A named statistic keeps its value unless ties show that it cannot."""
    failures, spells, grid = histories.failures, histories.spells, histories.grid
    if grid is None:
        return False
    homes, early = spells.find(failures), np.count_nonzero(grid.position(failures.times) < 1.5)
    ties = Ties(failures)
    if histories.zero or (failures.times == spells.starts[homes]).any() or early > 1 or ties.across_systems_matter:
        return True
    # Repeats within a system are put down to the grid only if it is coarse. Otherwise they are true bursts.
    if not (automatic or ties.matter):
        return False
    counts, step = np.bincount(homes, minlength=len(spells)), step_of(histories)
    per_step = counts * step / np.maximum(spells.stops - spells.starts, step)
    gaps_shift = 1.5 * np.sum(counts * per_step**1.5) / np.sqrt(len(failures))
    crowding = len(failures) * step / (np.ptp(failures.times) + step)
    with_maintenance = (histories.preventive.latest(failures) == failures.times).any()
    return bool(early or with_maintenance or gaps_shift > _MAX_GAPS_SHIFT or crowding > _MAX_FAILURES_PER_STEP)


def step_of(histories: Histories) -> float:
    """The length of the steps in which the failures lie, on average."""
    assert histories.grid is not None
    numbers = np.round(histories.grid.position(histories.failures.times))
    return float(np.mean(histories.grid.time(numbers + 1) - histories.grid.time(numbers)))


@dataclass(frozen=True)
class Steps:
    """The failures in the steps that were wholly watched. Step k is (k - direction, k + 1 - direction), from 0 on."""

    histories: Histories
    grid: Grid
    spells: Spans
    """From the number of the first whole step to that of the last."""
    stopped: BoolArray
    """Whether each spell goes on to its last failure, and stops there."""
    failures: Events
    """With the numbers of their steps as times."""

    @classmethod
    def of(cls, histories: Histories, *, to_last_failure: bool = False, around_pm: bool = False) -> "Steps":
        """With `around_pm`, the steps of preventive actions are left out too, and to match them the very first."""
        spells, grid = histories.spells, histories.grid
        assert grid is not None
        stopped = np.isin(np.arange(len(spells)), histories.stopped_spells()) & ~histories.declared
        stopped &= to_last_failure | ~spells.lasts
        if histories.declared.any():
            # The step in which the log closed is left out whether or not a failure came in it.
            closing = grid.position(spells.stops[histories.declared].max())
            stopped &= np.abs(grid.position(spells.stops) - closing) > 1 - _ON_GRID
        if around_pm:
            cuts = histories.preventive[spells.inside(histories.preventive)]
            systems = np.append(spells.systems, cuts.systems)
            starts, stops = np.append(spells.starts, cuts.times), np.append(spells.stops, cuts.times)
            by_start, by_stop = np.lexsort((starts, systems)), np.lexsort((stops, systems))
            spells = Spans(systems[by_start], starts[by_start], stops[by_stop])
            stopped = np.append(stopped, np.zeros(len(cuts), dtype=bool))[by_stop]
        firsts = np.where((spells.starts > 0) | around_pm, np.ceil(grid.position(spells.starts) + 1 - _ON_GRID), 0.0)
        lasts = np.where(
            stopped, np.round(grid.position(spells.stops)), np.floor(grid.position(spells.stops) - 1 + _ON_GRID)
        )
        spells, stopped = Spans(spells.systems, firsts, lasts)[firsts <= lasts], stopped[firsts <= lasts]
        failures = Events(histories.failures.systems, np.round(grid.position(histories.failures.times)))
        if len(spells) == 0 or not (kept := spells.find(failures) >= 0).any():
            raise ValueError("No failure is in a step that was wholly watched.")
        return cls(histories, grid, spells, stopped, failures[kept])

    @property
    def directions(self) -> list[float]:
        """Those that the log allows: a time of 0 was not rounded up, and step 0 must begin with the system's life."""
        return [way for way in _WORDS if not (way == UP and self.histories.zero) and self.grid.time(-way) == 0]

    def generator(self) -> np.random.Generator:
        """Seeded by the log itself, so that its statistics do not change with the seed of a test."""
        return np.random.default_rng(zlib.crc32(np.sort(self.failures.times).astype("<i8").tobytes()))

    def limits(self, numbers: FloatArray, direction: float) -> tuple[FloatArray, FloatArray]:
        """The ages at which these steps begin and end."""
        return self.grid.time(numbers - direction), self.grid.time(numbers + 1 - direction)

    def windows(self, direction: float) -> Spans:
        starts, stops = self.limits(self.spells.starts, direction)[0], self.limits(self.spells.stops, direction)[1]
        return Spans(self.spells.systems, starts, stops)

    def fit(self, intensity: Intensity, unit: float, direction: float) -> tuple[float, float, float, FloatArray]:
        """A Poisson process: its log-likelihood less a constant, its level and form, and their covariance."""
        windows = self.windows(direction)
        windows = windows[windows.stops > windows.starts]
        cells, _ = Stretches.distinct(*(limit / unit for limit in self.limits(self.failures.times, direction)))
        watched, _ = Stretches.distinct(windows.starts / unit, windows.stops / unit)
        likelihood = GroupedLikelihood(intensity, cells, watched)
        [form], [value] = likelihood.fit(cells.weights[None, :])
        if np.isnan(value) or not likelihood.is_finite(form):
            raise ValueError("The fit to the steps has no finite maximum.")
        level, covariance = likelihood.level_and_covariance(form, cells.weights)
        return value, level, form, covariance

    def place(
        self, rng: np.random.Generator, direction: float, unit: float, intensity: Intensity = CONSTANT, form: float = 0
    ) -> Histories:
        """Histories with exact times, drawn within each step from an intensity of the age divided by `unit`."""
        histories, windows = self.histories, self.windows(direction)
        lower, upper = self.limits(self.failures.times, direction)
        log_masses = intensity.log_mass(form, lower / unit, (upper - lower) / unit)
        waits = intensity.wait(form, lower / unit, log_masses - rng.standard_exponential(len(lower)))
        times = np.clip(lower + waits * unit, np.nextafter(np.maximum(lower, 1e-90 * unit), np.inf), upper)
        latest = np.zeros(len(windows))
        np.maximum.at(latest, self.spells.find(self.failures), times)
        stopped = self.stopped & (latest > self.limits(self.spells.stops, direction)[0])
        windows = replace(windows, stops=np.where(stopped, latest, windows.stops))
        windows, stopped = windows[windows.stops > windows.starts], stopped[windows.stops > windows.starts]

        # Systems that were not watched for a whole step drop out.
        present, ends = windows.systems[windows.lasts], np.zeros(len(histories.names))
        ends[present] = windows.stops[windows.lasts]
        failures = Events(self.failures.systems, times)[np.lexsort((times, self.failures.systems))]
        preventive = histories.preventive[histories.preventive.times < ends[histories.preventive.systems]]
        placed = Histories(histories.names, windows, ~stopped, failures, preventive, histories.whole_schedule)
        return placed.of_systems(present)

    def describe(self, direction: float | None) -> str:
        """What was allowed for, in a sentence."""
        way = "" if direction is None else f" (rounded {_WORDS[direction]}, by the best fit)"
        sentence = f"The failure times are {self.grid.words}{way}, so the test places each at random within its step"
        if left_out := len(self.histories.failures) - len(self.failures):
            return f"{sentence}, and leaves out {left_out:,} in steps that an entry, an end or maintenance may split."
        return f"{sentence}."
