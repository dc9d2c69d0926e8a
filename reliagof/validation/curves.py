"""Survival curves that are known only at some times, their knots.

Such a curve is trusted at its knots. A failure lies between the knots on either side of it, so it does not matter
whether the curve is a step function, a grid or a model of discrete time. Only suspensions need an interpolation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.samples.columns import as_numbers, as_table, refuse_non_finite, refuse_rows
from reliagof.validation.outcomes import Outcomes
from reliagof.validation.predictions import Predictions

VALUES_AT_ONCE = 2**21
# What single precision, in which neural models work, may do to a probability or to a time.
ROUNDING = 1e-6
# In the risk by which units are ranked, a survival of 0 counts as this hazard.
MAX_RISK = 30.0

# With one knot, nothing says how the hazard grows before it. These powers of time are tried.
_POWERS = (1.0, 0.5, 1.5, 2.0, 3.0, 4.0)
# The chance that two failures fall between the same knots, above which the grid is called coarse.
_COARSE = 0.3


@dataclass(frozen=True)
class Curves:
    """``hazards(rows)`` gives those units' cumulative hazards at the `knots`, so that all need not be held at once."""

    knots: FloatArray
    hazards: Callable[[slice], FloatArray]
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, curves: Any, times: Any, rows: int) -> "Curves":
        """Check what a user gave: a matrix of probabilities, units by times."""
        knots = as_numbers(np.atleast_1d(times) if np.isscalar(times) else times, "times")
        refuse_non_finite(knots, "times")
        refuse_rows(knots < 0, knots, "The times of the curves must not be negative")
        refuse_rows(np.diff(knots, prepend=-1) <= 0, knots, "The times of the curves must increase")
        matrix = np.asarray(as_table(curves))
        matrix = matrix[:, None] if matrix.ndim == 1 and len(knots) == 1 else matrix
        if isinstance(curves, pd.DataFrame) and np.array_equal(curves.index, knots) and matrix.shape[1] == rows:
            matrix = matrix if np.array_equal(curves.columns, knots) else matrix.T  # lifelines' layout
        if matrix.shape != (rows, len(knots)) or not matrix.size:
            raise ValueError(
                f"curves must have a row for each of the {rows:,} units and a column for each of the {len(knots):,} "
                f"times; got shape {matrix.shape}."
            )
        if matrix.dtype.kind not in "iuf":
            matrix = as_numbers(matrix.ravel(), "curves").reshape(matrix.shape)
        return cls(knots, lambda part: curve_hazards(matrix[part], part.start))

    def predictions(self, outcomes: Outcomes) -> list[Predictions]:
        """One for each way to read the outcomes and the curves."""
        if self.knots[-1] == 0:
            raise ValueError("The curves are given only at time 0, so they predict nothing.")
        readings = [outcomes] if self.are_periods_of(outcomes) else outcomes.readings()
        powers = _POWERS if np.count_nonzero(self.knots) == 1 else _POWERS[:1]
        cut = [self._cut(reading) for reading in readings]
        ages = [np.stack([reading.entry, reading.lower, reading.last_seen]) for reading in cut]
        landmarks = np.minimum(np.searchsorted(self.knots, outcomes.landmarks()), len(self.knots) - 1)
        risk, found = np.empty(len(outcomes)), np.empty((len(cut), len(powers), 3, len(outcomes)))
        for rows in chunks(len(outcomes), VALUES_AT_ONCE // len(self.knots)):
            hazards = self.hazards(rows)
            risk[rows] = np.minimum(hazards[:, landmarks], MAX_RISK).mean(axis=1)
            for i, j in np.ndindex(found.shape[:2]):
                found[i, j, :, rows] = self._at(hazards, ages[i][:, rows], powers[j])
        cautions = self._coarseness(outcomes)
        return [
            Predictions.of_hazards(reading, hazards, risk).remarked(list(self.notes), cautions)
            for reading, by_power in zip(cut, found, strict=True)
            for hazards in by_power
        ]

    def are_periods_of(self, outcomes: Outcomes) -> bool:
        """Whether the curves are of the times as recorded: they hardly fall but at times that could be recorded."""
        times = outcomes.upper[outcomes.exact & (outcomes.upper <= self.knots[-1])]
        if not len(times):
            return False
        recordable = np.isin(self.knots, self._snap(times))
        if step := outcomes.period():
            recordable |= outcomes.on_grid(self.knots, step)
        watched = self.knots <= times.max()
        if (recordable | ~watched).all():
            return True
        falls = -np.diff(np.exp(-self.hazards(slice(0, 20))).mean(axis=0), prepend=1.0)
        return bool(falls[watched & ~recordable].sum() <= 0.1 * falls[watched].sum())

    def _cut(self, outcomes: Outcomes) -> Outcomes:
        """Failures widened to the knots around them, and every unit suspended where the curves end."""
        knots, end = self.knots, self.knots[-1]
        lower, upper, entry = (self._snap(times) for times in (outcomes.lower, outcomes.upper, outcomes.entry))
        failed = upper <= end
        # Failures are not looked for after the last unit left, so the period in which that happened ends there.
        last_stop = lower[~outcomes.failed].max(initial=0.0)
        closing = last_stop if last_stop >= upper[outcomes.failed].max(initial=0.0) else np.inf
        following = np.minimum(knots[np.minimum(np.searchsorted(knots, upper), len(knots) - 1)], closing)
        passed = np.where(lower == upper, np.searchsorted(knots, lower), np.searchsorted(knots, lower, "right"))
        # The age -1 stands for "before the first knot", which may itself be 0.
        previous = np.append(-1.0, knots)[passed]
        notes = list(outcomes.notes)
        if beyond := int(outcomes.quantity[np.where(outcomes.failed, upper, lower) > end].sum()):
            notes.append(f"The curves end at {end:.6g}, so {beyond:,} later outcomes count as still running then.")
        # An interval that straddles the end shows neither a failure by then nor a survival beyond its own start.
        return replace(
            outcomes,
            lower=np.where(failed, previous, np.minimum(lower, end)),
            upper=np.where(failed, following, np.inf),
            entry=np.where(entry > 0, np.minimum(entry, end), -1.0),
            notes=tuple(notes),
        )

    def _snap(self, times: FloatArray) -> FloatArray:
        """Times that differ from a knot only by floating point become that knot."""
        knots = self.knots
        nearest = knots[np.searchsorted(knots[:-1] + np.diff(knots) / 2, times)]
        return np.where(np.abs(times - nearest) <= ROUNDING * nearest, nearest, times)

    def _at(self, hazards: FloatArray, ages: FloatArray, power: float) -> FloatArray:
        """Each unit's hazard at its own ages. Between knots it grows as a power of time, as a Weibull law's does."""
        knots, units = self.knots, np.arange(len(hazards))

        def knot(places: IntArray) -> tuple[FloatArray, FloatArray]:
            inside = places.clip(0, len(knots) - 1)
            return np.where(places < 0, 0.0, knots[inside]), np.where(places < 0, 0.0, hazards[units, inside])

        after = np.searchsorted(knots, ages)
        (t0, h0), (t1, h1), (t2, h2) = knot(after - 1), knot(after), knot(after + 1)
        with np.errstate(all="ignore"):
            # Where the hazard starts from 0, the next piece lends its power.
            powers = np.where(h0 > 0, np.log(h1 / h0) / np.log(t1 / t0), np.log(h2 / h1) / np.log(t2 / t1))
            curved = h1 * (ages / t1) ** np.where(np.isfinite(powers) & (powers > 0), powers, power)
            share = (ages - t0) / (t1 - t0)
            straight = np.where(h1 < np.inf, h0 + share * (h1 - h0), h0 - np.log1p(-share))
        between = np.where((h1 < np.inf) & ((h0 > 0) == (t0 > 0)) & (h1 > h0), curved, straight)
        return np.where(ages < 0, 0.0, np.where(ages == t1, h1, between))

    def _coarseness(self, outcomes: Outcomes) -> list[str]:
        seen = outcomes.exact & (outcomes.upper <= self.knots[-1])
        times, quantity = self._snap(outcomes.upper[seen]), outcomes.quantity[seen].astype(float)
        counts = np.bincount(np.searchsorted(self.knots, times), quantity)
        total = counts.sum()
        if np.isin(times, self.knots).all() or np.sum(counts * (counts - 1)) <= _COARSE * total * (total - 1):
            return []
        return [
            f"The grid is too coarse to test the shape of the curves: {counts.max():,.0f} of the {total:,.0f} failures "
            "fall between the same two of its times. Only the probabilities at those times are tested, and a "
            "suspension between them is placed by interpolation. Give the curves at 20 times or more."
        ]


def curve_hazards(survival: FloatArray, first_row: int) -> FloatArray:
    """-ln of a matrix of survival curves, which are checked. `first_row` is the number of its first unit."""
    survival = np.asarray(survival, dtype=float)
    lowest = np.minimum.accumulate(survival, axis=1)
    rising = "Give the chance of outlasting each time, not that of failing by it, or the hazard."
    for bad, problem, advice in (
        (~np.isfinite(survival), "has missing or infinite values", "Correct or remove that unit."),
        ((survival < -ROUNDING) | (survival > 1 + ROUNDING), "is not from 0 to 1", "Give probabilities, not scores."),
        (survival > lowest + ROUNDING, "rises", f"{rising} If it rises by noise, use np.minimum.accumulate."),
    ):
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise ValueError(
                f"The survival curve in row {first_row + row} {problem}: it is {survival[row, column]:.6g} in "
                f"column {column}. {advice}"
            )
    with np.errstate(divide="ignore"):
        return np.abs(np.log(lowest.clip(0, 1)))


def chunks(rows: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


def split_wide_table(table: Any) -> tuple[pd.DataFrame, FloatArray, pd.DataFrame] | None:
    """The curves, their times and the outcomes, if this is a table with columns that are named by times."""
    if not isinstance(table, pd.DataFrame):
        return None
    names = {str(name).strip().lower() for name in table.columns}
    times = pd.to_numeric(pd.Series(table.columns.map(str)), errors="coerce").to_numpy(dtype=float)
    timed = np.isfinite(times)
    if "survival" in names or not timed.any() or not names & {"time", "upper"}:
        return None
    order = np.argsort(times[timed])
    return table.loc[:, timed].iloc[:, order], times[timed][order], table.loc[:, ~timed]
