"""Survival curves that are known only at some times, their knots.

Such a curve is trusted at its knots. A failure lies between the knots on either side of it, so it does not matter
whether the curve is a step function, a grid or a model of discrete time. Only suspensions need an interpolation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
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

# The chance that two failures fall between the same knots, above which the grid is called coarse.
_COARSE = 0.23


@dataclass(frozen=True)
class Curves:
    """``hazards(rows)`` gives those units' cumulative hazards at the `knots`, so that all need not be held at once."""

    knots: FloatArray
    hazards: Callable[[slice], FloatArray]
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, curves: Any, times: Any, rows: int) -> "Curves":
        """Check what a user gave: a matrix of probabilities, units by times, or a function for each unit."""
        knots = as_numbers(np.atleast_1d(times) if np.isscalar(times) else times, "times")
        refuse_non_finite(knots, "times")
        refuse_rows(knots < 0, knots, "The times of the curves must not be negative")
        refuse_rows(np.diff(knots, prepend=-1) <= 0, knots, "The times of the curves must increase")
        matrix = np.asarray(as_table(curves))
        if matrix.ndim == 1 and matrix.dtype == object and all(map(callable, matrix)):
            matrix = np.array([curve(knots) for curve in matrix])
        matrix = matrix[:, None] if matrix.ndim == 1 and len(knots) == 1 else matrix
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
        parts = list(chunks(len(outcomes), VALUES_AT_ONCE // len(self.knots)))
        hazards = lru_cache(1)(lambda part: self.hazards(parts[part]))
        landmarks = np.minimum(np.searchsorted(self.knots, outcomes.landmarks()), len(self.knots) - 1)
        risk = np.concatenate([np.minimum(hazards(k)[:, landmarks], MAX_RISK).mean(axis=1) for k in range(len(parts))])

        cut = [self._cut(reading, risk) for reading in readings]
        ages = np.array(
            [[reading.entry, reading.lower, np.where(reading.failed, reading.upper, -1)] for reading in cut]
        )
        found, power = np.zeros(ages.shape), self._lone_power(outcomes)
        for part, rows in enumerate(parts):
            for place in np.ndindex(ages.shape[:2]):
                units = np.flatnonzero((own := ages[*place, rows]) >= 0)
                found[*place, rows.start + units] = self._at(hazards(part), units, own[units], power)
        remarks = list(self.notes), self._coarseness(outcomes)
        return [Predictions.of_hazards(*pair, risk).remarked(*remarks) for pair in zip(cut, found, strict=True)]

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

    def _lone_power(self, outcomes: Outcomes) -> float:
        """With one knot, the curves do not say how the hazard grows before it. This power of time fits the data."""
        if np.count_nonzero(self.knots) > 1:
            return 1.0
        end = self.knots[-1]
        ends = np.minimum(self.hazards(slice(0, len(outcomes)))[:, -1], MAX_RISK) * outcomes.quantity
        ages, entries = (np.minimum(times / end, 1) for times in (outcomes.lower, outcomes.entry))
        seen = outcomes.exact & (ages > 0) & (ages < 1)
        failures, logs = outcomes.quantity[seen].sum(), np.sum(outcomes.quantity[seen] * np.log(ages[seen]))
        powers = 2 ** np.linspace(-3, 4, 141)
        fits = [failures * np.log(p) + p * logs - np.sum(ends * (ages**p - entries**p)) for p in powers]
        return float(powers[np.argmax(fits)]) if failures else 1.0

    def _cut(self, outcomes: Outcomes, risk: FloatArray) -> Outcomes:
        """Failures widened to the knots around them, and every unit suspended where the curves end."""
        knots, end = self.knots, self.knots[-1]
        lower, upper, entry = (self._snap(times) for times in (outcomes.lower, outcomes.upper, outcomes.entry))
        times, failed = np.where(outcomes.failed, upper, lower), np.flatnonzero(upper <= end)
        starts, ends = np.minimum(lower, end), np.full(len(upper), np.inf)
        lower, upper = lower[failed], upper[failed]
        # A failure would not have been seen after its unit left, so its interval ends there if that comes first.
        ends[failed] = np.minimum(knots[np.searchsorted(knots, upper)], _leaving_times(times, outcomes, risk, failed))
        passed = np.where(lower == upper, np.searchsorted(knots, lower), np.searchsorted(knots, lower, "right"))
        # The age -1 stands for "before the first knot", which may itself be 0.
        starts[failed] = np.append(-1.0, knots)[passed]
        notes = list(outcomes.notes)
        if beyond := int(outcomes.quantity[times > end].sum()):
            notes.append(f"The curves end at {end:.6g}, so {beyond:,} later outcomes count as still running then.")
        # An interval that straddles the end shows neither a failure by then nor a survival beyond its own start.
        return replace(
            outcomes,
            lower=starts,
            upper=ends,
            entry=np.where(entry > 0, np.minimum(entry, end), -1.0),
            notes=tuple(notes),
        )

    def _snap(self, times: FloatArray) -> FloatArray:
        """Times that differ from a knot only by floating point become that knot."""
        knots = self.knots
        nearest = knots[np.searchsorted(knots[:-1] + np.diff(knots) / 2, times)]
        return np.where(np.abs(times - nearest) <= ROUNDING * nearest, nearest, times)

    def _at(self, hazards: FloatArray, units: IntArray, ages: FloatArray, power: float) -> FloatArray:
        """These units' hazards at their own ages. Between knots one grows as a power of time, as a Weibull law's."""
        after = np.searchsorted(self.knots, ages)
        firsts, last = units * len(self.knots), len(self.knots) - 1

        def knot(places: IntArray) -> tuple[FloatArray, FloatArray]:
            return self.knots.take(places), hazards.take(firsts + places)

        (t0, h0), (t1, h1), (t2, h2) = knot(np.maximum(after - 1, 0)), knot(after), knot(np.minimum(after + 1, last))
        t0[after == 0] = h0[after == 0] = 0.0
        with np.errstate(all="ignore"):
            # Where the hazard starts from 0, the next piece lends its power.
            powers = np.where(h0 > 0, np.log(h1 / h0) / np.log(t1 / t0), np.log(h2 / h1) / np.log(t2 / t1))
            curved = h1 * (ages / t1) ** np.where(np.isfinite(powers) & (powers > 0), powers, power)
            share = (ages - t0) / (t1 - t0)
            straight = np.where(h1 < np.inf, h0 + share * (h1 - h0), h0 - np.log1p(-share))
        between = np.where((h1 < np.inf) & ((h0 > 0) == (t0 > 0)) & (h1 > h0), curved, straight)
        return np.where(ages == t1, h1, between)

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


def _leaving_times(times: FloatArray, outcomes: Outcomes, risk: FloatArray, units: IntArray) -> FloatArray:
    """When these units might have been suspended had they not failed, by the Kaplan-Meier law of the suspensions.

    The late digits of a unit's time and risk serve as the random number, so the same data always give the same result.
    """
    failed, quantity = outcomes.failed, outcomes.quantity
    stops, index = np.unique(times[~failed], return_inverse=True)
    left = np.bincount(index, quantity[~failed], len(stops))
    outlasting = np.bincount(np.searchsorted(stops, times[failed], "right"), quantity[failed], len(stops) + 1)[1:]
    watched = np.cumsum((left + outlasting)[::-1])[::-1].clip(1)
    hazard = np.append(0.0, np.cumsum(-np.log1p(-np.minimum(left / watched, 1 - 1e-15))))
    chances = (np.pi * 1e6 * (risk[units] + times[units] / max(times.max(), 1e-300))) % 1
    drawn = hazard[np.searchsorted(stops, times[units])] - np.log1p(-chances)
    return np.append(stops, np.inf)[np.searchsorted(hazard, drawn, "right") - 1]


def curve_hazards(survival: FloatArray, first_row: int) -> FloatArray:
    """-ln of a matrix of survival curves, which are checked. `first_row` is the number of its first unit."""
    survival = np.ascontiguousarray(survival, dtype=float)
    # Curves that never rise are all sound if their two ends are.
    if not ((survival[:, 1:] <= survival[:, :-1]).all() and survival[:, 0].max() <= 1 and survival[:, -1].min() >= 0):
        survival = _without_noise(survival, first_row)
    with np.errstate(divide="ignore"):
        return np.abs(logs := np.log(survival), out=logs)


def _without_noise(survival: FloatArray, first_row: int) -> FloatArray:
    """Curves that fall from 1 to 0 at most, if only rounding keeps these from it."""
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
    return lowest.clip(0, 1)


def chunks(rows: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


def by_unit(curves: Any, times: Any, outcomes: Any) -> Any:
    """Curves with a row for each unit. lifelines gives a column for each, and if it has strata, in another order."""
    if not isinstance(curves, pd.DataFrame) or np.array_equal(curves.columns, times):
        return curves
    if not np.array_equal(curves.index, times):
        return curves
    units = outcomes.index if isinstance(outcomes, pd.DataFrame | pd.Series) else curves.columns
    named = units.is_unique and len(units) == curves.shape[1] and units.isin(curves.columns).all()
    return (curves[units] if named and not curves.columns.equals(pd.RangeIndex(len(units))) else curves).T


def split_wide_table(table: Any) -> tuple[pd.DataFrame, FloatArray, pd.DataFrame] | None:
    """The curves, their times and the outcomes, if this is a table with columns that are named by times."""
    if not isinstance(table, pd.DataFrame):
        return None
    names = {str(name).strip().lower() for name in table.columns}
    times = np.array([_as_time(name) for name in table.columns])
    timed = np.isfinite(times)
    if "survival" in names or not timed.any() or not names & {"time", "upper"}:
        return None
    order = np.argsort(times[timed])
    return table.loc[:, timed].iloc[:, order], times[timed][order], table.loc[:, ~timed]


def _as_time(name: object) -> float:
    try:
        return float(str(name))
    except ValueError:
        return np.nan
