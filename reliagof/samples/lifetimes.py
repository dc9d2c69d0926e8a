"""Lifetimes, each known exactly or to lie in an interval."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.samples.columns import MAX_ROWS, as_numbers, named_columns, refuse_non_finite, refuse_rows

MAX_UNITS = 10**12

COMPLETE = "complete"
TYPE_II_RIGHT = "type-II right-censored"
TYPE_II_LEFT = "type-II left-censored"
TYPE_II_DOUBLE = "type-II doubly censored"
ORDERED_SCHEMES = (COMPLETE, TYPE_II_RIGHT, TYPE_II_LEFT, TYPE_II_DOUBLE)

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class OrderedSample:
    """Sorted failure times, with `n_left` unseen units below the first and `n_right` beyond the last."""

    times: Floats
    n_left: int = 0
    n_right: int = 0

    @property
    def n(self) -> int:
        return self.n_left + len(self.times) + self.n_right

    @property
    def scheme(self) -> str:
        return ORDERED_SCHEMES[2 * bool(self.n_left) + bool(self.n_right)]


@dataclass(frozen=True)
class Lifetimes:
    """Distinct rows, sorted: `quantity` units failed after `lower` and no later than `upper`.

    Equal ends are an exact time, a lower end of 0 is left censoring and an infinite upper end right censoring.
    """

    lower: Floats
    upper: Floats
    quantity: NDArray[np.int64]

    @classmethod
    def merged(cls, lower: Floats, upper: Floats, quantity: NDArray[np.int64]) -> "Lifetimes":
        """The one form that any order or grouping of the same units has."""
        order = np.lexsort((upper, lower))
        order = order[quantity[order] > 0]
        lower, upper = lower[order], upper[order]
        starts = np.flatnonzero(np.append(True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])))
        return cls(lower[starts], upper[starts], np.add.reduceat(quantity[order], starts))

    @property
    def exact(self) -> NDArray[np.bool_]:
        return self.lower == self.upper

    @property
    def suspended(self) -> NDArray[np.bool_]:
        return self.upper == np.inf

    @property
    def n_units(self) -> int:
        return int(self.quantity.sum())

    @property
    def n_failures(self) -> int:
        """Units known to have failed, at an exact time or not."""
        return int(self.quantity[~self.suspended].sum())

    def facts(self) -> dict[str, int]:
        """What was read, for a result to show."""
        units, failures = self.n_units, self.n_failures
        facts = {"units": units, "failures": failures, "suspensions": units - failures}
        inexact = failures - int(self.quantity[self.exact].sum())
        return facts | {"failures_in_intervals": inexact} if inexact else facts

    def ordered(self) -> OrderedSample | None:
        """The sample as order statistics, if it is complete or type-II censored."""
        exact = self.exact
        if not exact.any():
            return None
        times, counts = self.lower[exact], self.quantity[exact]
        left = (self.lower == 0) & (self.upper == times[0])
        right = self.suspended & (self.lower == times[-1])
        if not (exact | left | right).all():
            return None
        if counts.sum() > MAX_ROWS:
            raise ValueError(f"The data have {counts.sum():,} exact failure times; the limit is {MAX_ROWS:,}.")
        n_left, n_right = int(self.quantity[left].sum()), int(self.quantity[right].sum())
        return OrderedSample(np.repeat(times, counts), n_left, n_right)


def as_lifetimes(data: Any, event: Any = None, resolution: float | None = None) -> Lifetimes:
    """Check what a user gave: times, a table or a `scipy.stats.CensoredData`.

    With a `resolution` h, a failure time x stands for the interval from max(0, x - h/2) to x + h/2.
    """
    columns = _columns(data)
    if event is not None:
        if "event" in columns or "time" not in columns:
            raise ValueError("These data already say which units failed, so event= must be left out.")
        columns["event"] = event
    numbers = {name: as_numbers(values, name, flags=name == "event") for name, values in columns.items()}
    lengths = {name: len(values) for name, values in numbers.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The columns differ in length: {lengths}.")
    zeros_allowed = resolution is not None
    lower, upper = (_from_times if "time" in numbers else _from_intervals)(numbers, zeros_allowed)
    quantity = _quantities(numbers.get("quantity"), len(lower))
    if resolution is not None:
        exact = lower == upper
        lower = np.where(exact, np.maximum(0, lower - resolution / 2), lower)
        upper = np.where(exact, upper + resolution / 2, upper)
    return Lifetimes.merged(lower, upper, quantity)


def _columns(data: Any) -> dict[str, Any]:
    stats = sys.modules.get("scipy.stats")
    if stats is not None and isinstance(data, stats.CensoredData):
        return _censored_data_columns(data)
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame) or data.shape[1] == 1:
        return {"time": data}
    columns = named_columns(data, ("time", "event", "lower", "upper", "quantity"))
    if set(columns) - {"quantity"} not in ({"time"}, {"time", "event"}, {"lower", "upper"}):
        raise ValueError(
            "A table of lifetimes has the column time, with event if some units are still running, or else "
            f"the columns lower and upper; either may have quantity. This one has {list(data.columns)}."
        )
    return columns


def _censored_data_columns(data: Any) -> dict[str, Any]:
    # SciPy offers no public way to read a CensoredData back.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    return {
        "lower": np.concatenate([exact, np.zeros(len(left)), right, interval[:, 0]]),
        "upper": np.concatenate([exact, left, np.full(len(right), np.inf), interval[:, 1]]),
    }


def _from_times(columns: dict[str, Floats], zeros_allowed: bool) -> tuple[Floats, Floats]:
    times = columns["time"]
    refuse_non_finite(times, "time")
    refuse_rows(times < 0, times, "Times must be positive, but some are negative")
    if not zeros_allowed:
        advice = "If times were rounded, give their step as resolution."
        refuse_rows(times == 0, times, "Times must be positive, but some are zero", advice)
    if "event" not in columns:
        return times, times
    event = columns["event"]
    refuse_rows((event != 0) & (event != 1), event, "event must be 1 (failed) or 0 (still running)")
    return times, np.where(event == 1, times, np.inf)


def _from_intervals(columns: dict[str, Floats], zeros_allowed: bool) -> tuple[Floats, Floats]:
    lower, upper = columns["lower"], columns["upper"]
    lower = np.where(np.isnan(lower) | (lower == -np.inf), 0.0, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    ends = np.column_stack([lower, upper])
    refuse_non_finite(lower, "lower")
    refuse_rows((lower < 0) | (upper < 0), ends, "Times must be positive, but some are negative")
    refuse_rows(lower > upper, ends, "lower must not exceed upper")
    refuse_rows((lower == 0) & (upper == np.inf), ends, "Some rows have neither end", "Remove them.")
    if not zeros_allowed:
        advice = "If times were rounded, give their step as resolution."
        refuse_rows(upper == 0, ends, "Times must be positive, but some are zero", advice)
    return lower, upper


def _quantities(quantity: Floats | None, rows: int) -> NDArray[np.int64]:
    if quantity is None:
        quantity = np.ones(rows)
    else:
        refuse_non_finite(quantity, "quantity")
        whole = (quantity >= 0) & (quantity == np.floor(quantity))
        refuse_rows(~whole, quantity, "quantity must be a whole number of units, 0 or more")
    if quantity.max(initial=0) > MAX_UNITS or quantity.sum() > MAX_UNITS:
        raise ValueError(f"The quantities add up to more than the limit of {MAX_UNITS:,} units.")
    if not quantity.any():
        raise ValueError("The data are empty: they hold no observations.")
    return quantity.astype(np.int64)
