"""Decides whether rounding matters, and under which readings of the times a model is tested.

Unless the direction is known, every one that the data allow is a reading, and a test takes the largest p-value.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import copy

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, sums_by
from reliagof.core.hypothesis import Hypothesis
from reliagof.lifetimes.advice import are_ties_misleading
from reliagof.lifetimes.cells import SHIFTS, Cells
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.extreme_value import Exponential
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.readings import Reading, scattered
from reliagof.lifetimes.rereading import ReadHypothesis
from reliagof.lifetimes.schemes.recognition import ON_GRID, RANDOM, TYPE_I
from reliagof.lifetimes.written import AsWritten
from reliagof.samples.columns import refuse_rows
from reliagof.samples.grids import Grid, find_grid, last_place
from reliagof.samples.lifetimes import Lifetimes, refuse_instant_failures

# What ties may add to the Anderson-Darling statistic. This much takes a 5% test to about 6%.
TOLERATED_SHIFT = 0.025
# Units expected within a step of time 0, or below the first failure. With more, rounding passes for a threshold.
TOLERATED_IN_FIRST_STEP = 0.25
# Beyond so many failures, the recommended test takes intervals, whose cost does not grow with their number.
MOST_AS_WRITTEN = 500
# A failure at 0 is put down to rounding unless the fit gives it less chance than this.
_LEAST_CHANCE_OF_ZERO = 0.002

_WAYS = {"up": "up", "down": "down", "nearest": "to the nearest step"}


def hypothesize(
    given: Lifetimes,
    law: Law,
    build: Callable[[Lifetimes], LifetimeHypothesis],
    resolution: float | None,
    rounding: str | None,
) -> LifetimeHypothesis:
    """The law fitted to the times as an estimator's arguments say. `build` fits times that are taken as written."""
    recording = Recording(given, law, resolution, rounding)
    if recording.widens:
        hypothesis: LifetimeHypothesis = recording.fit_intervals()
    else:
        refuse_instant_failures(given)
        hypothesis = build(given.informative())
    hypothesis.recording = recording
    return hypothesis


class Recording:
    """Lifetimes as they were written down, with what their user said of that."""

    def __init__(self, given: Lifetimes, law: Law, resolution: float | None, rounding: str | None) -> None:
        self.given, self._law, self._resolution, self._rounding = given, law, resolution, rounding
        self._is_exact = resolution == 0 or not given.exact.any()
        self._is_declared = bool(resolution or rounding)

    @lazy
    def widens(self) -> bool:
        """Whether the estimates are those of intervals. A failure at age 0 leaves no other choice."""
        return not self._is_exact and (self._is_declared or bool(self.given.instant.any() and self._grid))

    def facts(self) -> Mapping[str, float | str]:
        step = self._resolution or (self._grid.step if self.widens and self._grid else np.nan)
        facts: dict[str, float | str] = {"resolution": float(step)} if step > 0 else {}
        return facts | {"rounding": self._rounding} if self._rounding and self.widens else facts

    def intervals(self, lifetimes: Lifetimes) -> Lifetimes:
        """Other lifetimes, as the estimates take the given ones."""
        other = Recording(lifetimes, self._law, self._resolution, self._rounding)
        if not self._resolution and self.widens:
            other._grid = self._grid
        if (self.widens or other.widens) and lifetimes.exact.any():
            return other._intervals(self._rounding or "nearest")
        refuse_instant_failures(lifetimes)
        return lifetimes.informative()

    def fit_intervals(self) -> FieldHypothesis:
        """The fit to the intervals of the direction given, or else of the nearest step."""
        direction, given = self._rounding or "nearest", self.given
        lifetimes = self._intervals(direction)
        readings = self._readings_in(direction)
        hypothesis = FieldHypothesis(lifetimes, self._law, readings[0].hypothesis.scheme if readings else None)
        if not self._is_declared and self._grid:
            zeros, [step] = given.upper == 0, self._grid.time(np.ones(1))
            is_unlikely = given.n_units * hypothesis.fitted.shares(np.array([step]))[0] < _LEAST_CHANCE_OF_ZERO
            if zeros.any() and (is_unlikely or (self._grid.share < 1 and not self._grid.finer)):
                refuse_instant_failures(given)
        return hypothesis

    def open_directions(self, hypothesis: LifetimeHypothesis) -> list[Lifetimes]:
        """The intervals of each direction that the data allow, if rounding matters and nobody said which it was."""
        found = []
        if not (self._is_exact or self._rounding) and (self.widens or self._choose_grid(hypothesis)):
            for direction in SHIFTS:
                with suppress(ValueError):
                    found.append(self._intervals(direction))
        return found

    def readings(self, hypothesis: LifetimeHypothesis, automatic: bool) -> Sequence[Hypothesis]:
        if self._is_exact or not (self.widens or self._choose_grid(hypothesis)):
            return ()
        is_plain = isinstance(hypothesis, OrderedHypothesis) or hypothesis.kind in (TYPE_I, RANDOM)
        is_coarse = self.widens or self._is_coarse or hypothesis.lifetimes.n_failures > MOST_AS_WRITTEN
        has_unseen = isinstance(hypothesis, OrderedHypothesis) and hypothesis.sample.n_left > 0  # They fill no cell.
        as_written = is_plain and (has_unseen or not (automatic and is_coarse))
        if as_written not in self._found:
            self._found[as_written] = self._find(hypothesis, as_written)
        found = self._found[as_written]
        return [reading.for_test(automatic) if isinstance(reading, FieldHypothesis) else reading for reading in found]

    def cautions(self, hypothesis: LifetimeHypothesis) -> Sequence[str]:
        """For ties that no grid explains, if they are enough to distort a test."""
        counts = self._failures[1]
        if self._is_exact or self.widens or counts.max() < 3 or self._grid or not are_ties_misleading(counts):
            return ()
        return [
            f"The {counts.sum():,.0f} exact failure times take only {len(counts):,} distinct "
            f"value{'s' * (len(counts) > 1)}, and lie on no grid. Such ties make tests reject a true model too often. "
            "If they are times of inspection, give each failure's interval as lower and upper."
        ]

    @lazy
    def _found(self) -> dict[bool, Sequence[Hypothesis]]:
        return {}

    @lazy
    def _failures(self) -> tuple[FloatArray, FloatArray]:
        """The distinct exact times, and the failures at each."""
        exact = self.given.exact
        times, counts = self.given.lower[exact], self.given.quantity[exact].astype(float)
        if self.given.entry is None:
            return times, counts if len(counts) else np.zeros(1)
        times, index = np.unique(times, return_inverse=True)
        return times, sums_by(index, counts, 1)

    @lazy
    def _grid(self) -> Grid | None:
        """None if a given resolution is not the step of any grid that the failures share."""
        times, counts = self._failures
        if self._resolution:
            grid = Grid.regular(self._resolution, times[0], tolerance=ON_GRID)
            return grid if grid.holds(times).all() and times[-1] < 1e9 * grid.step else None
        found = find_grid(times, counts) or (last_place(times) if self._rounding and times[-1] > 0 else None)
        if found is None and self._rounding:
            raise ValueError(
                f"rounding={self._rounding!r} was given, but the failure times show no step. Give it as resolution."
            )
        return found

    def _choose_grid(self, hypothesis: LifetimeHypothesis) -> bool:
        """Keep the coarsest of the grids found that would move the level of a test, if any would.

        Rounding to cells of probability p adds about the sum over failures of p^2 / (12 u (1 - u)) to the
        Anderson-Darling statistic, where u is the distribution function. Both are taken among the failures.
        """
        if "_matters" not in vars(self):
            (times, counts), grid, self._matters = self._failures, self._grid, False
            fitted = hypothesis.fitted
            if grid and not self._law.n_params:  # A given scale may be far from the data's.
                fitted = FieldHypothesis(hypothesis.lifetimes, Exponential()).fitted
            while grid and not self._matters:
                positions = grid.position(times)
                lower, upper = (fitted.shares(grid.time(positions + side)) for side in (-0.5, 0.5))
                middles = (lower + upper) / 2
                with np.errstate(all="ignore"):
                    shift = np.nansum(counts * (upper - lower) ** 2 / (middles * (upper[-1] - middles))) / 12
                first_steps = grid.time(np.array([[0, 1], positions[0] - np.array([1, 0])]))
                early = np.diff(fitted.shares(np.maximum(first_steps, 1e-300)))  # A normal law has mass below 0.
                in_first_step = self.given.n_units * early.max() * (positions[0] > 0.75 or grid.holds(times[:1])[0])
                self._is_coarse = grid.share**2 * shift > TOLERATED_SHIFT
                self._matters = self._is_coarse or grid.share * in_first_step > TOLERATED_IN_FIRST_STEP
                self._grid, grid = (grid if self._matters else self._grid), grid.finer
        return self._matters

    def _cells(self, direction: str, *, literal: bool = False) -> Cells:
        assert self._grid is not None
        shift, may_be_zero = SHIFTS[direction], literal or self._rounding or self._failures[0][0] == 0
        return Cells(self._grid, shift, 0 if self._grid.origin or (may_be_zero and shift) else 1)

    def _intervals(self, direction: str) -> Lifetimes:
        """The failures in their cells, with the suspensions as written."""
        given = self.given
        if direction == "up":
            advice = "They were rounded down, or to the nearest step."
            instant = given.exact & given.instant
            refuse_rows(instant, given.upper, "Times that were rounded up cannot be 0, or the age at entry", advice)
        if not self._resolution:
            return Reading(self._law, given, direction, self._cells(direction, literal=True), alike=False).intervals
        above = given.exact * SHIFTS[direction] * self._resolution
        lower = np.maximum(given.lower + above - given.exact * self._resolution, given.entries)
        return given.with_ends(lower, given.upper + above).informative()

    def _readings_in(self, direction: str) -> list[Reading]:
        """Those under which the law can be fitted."""
        if self._grid is None:
            return []
        given, cells = self.given, self._cells(direction)
        stops, late = given.lower[given.suspended], given.entries[given.entries > 0]
        on_grid = self._grid.holds(np.append(stops, late))
        choices = [len(on_grid) > 0 and on_grid.mean() >= 0.9 * self._grid.share]
        # One stop is covered by the rule for the last cell. A failure rounded down to the last stop came after it.
        is_possible = direction == "up" or (direction == "down" and self._failures[0][-1] != stops.max(initial=0))
        if choices[0] and len(on_grid) > 1 and is_possible:
            choices.insert(0, False)
        readings = []
        for alike in choices:
            with suppress(ValueError):
                reading = Reading(self._law, given, direction, cells, bool(alike))
                readings += [reading] if reading.hypothesis else []
        return readings

    def _find(self, hypothesis: LifetimeHypothesis, as_written: bool) -> Sequence[Hypothesis]:
        found: list[FieldHypothesis | AsWritten] = []
        fits: dict[str, FieldHypothesis] = {}
        for direction in [self._rounding] if self._rounding else SHIFTS:
            with suppress(ValueError):
                if self._grid is None:
                    lifetimes = self._intervals(direction)
                    fits[direction] = ReadHypothesis(lifetimes, self._law, scattered(lifetimes), direction)
                    found.append(fits[direction])
                for reading in self._readings_in(direction):
                    fits.setdefault(direction, reading.hypothesis)
                    found.append(reading.as_written(hypothesis) if as_written else reading.hypothesis)
        if not found:
            silent = copy(hypothesis)
            silent.uninformative = (
                f"The times are rounded so coarsely that the {hypothesis.model} law can always match them, so no test "
                "can reject it. Record them more finely; or if they are exact, say so with resolution=0."
            )
            return [silent]
        remarks = [self._sentence(list(fits)), self._bias(hypothesis, fits)]
        for each in found:
            each.remarks = [remark for remark in remarks if remark]
        return found

    def _sentence(self, directions: list[str]) -> str:
        ways = [way for direction, way in _WAYS.items() if direction in directions]
        how = ways[0] if len(ways) == 1 else f"{', '.join(ways[:-1])} or {ways[-1]}"
        if self._grid is None:
            return (
                f"The failures do not all fill cells of one grid of step {self._resolution:g}, so each has its own; "
                f"the p-value allows for rounding {how}."
            )
        subject = "Many failure times" if self._grid.share < 0.9 else "The failure times"
        return f"{subject} are {self._grid.words}, and the p-value allows for their having been rounded {how}."

    def _bias(self, hypothesis: LifetimeHypothesis, fits: Mapping[str, FieldHypothesis]) -> str:
        """If some direction would move an estimate by more than its standard error."""
        errors = {} if self._rounding else hypothesis.summary.standard_errors
        moves = [
            (abs(fit.params[name] - hypothesis.params[name]) / error, name)
            for fit in fits.values()
            for name, error in errors.items()
            if error > 0
        ]
        if max(moves, default=(0, ""))[0] <= 1:
            return ""
        name = max(moves)[1]
        values = ", ".join(f"{fit.params[name]:.4g} if {_WAYS[direction]}" for direction, fit in fits.items())
        return (
            f"Rounding could move the estimates by more than a standard error: the {name} is {values}. If you know "
            "the direction, give it as rounding='up', 'down' or 'nearest' (--rounding)."
        )
