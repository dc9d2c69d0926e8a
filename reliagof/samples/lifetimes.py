"""Lifetimes, each known exactly or to lie in an interval."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagof.core.arrays import lazy, read_only
from reliagof.exceptions import warn
from reliagof.samples.columns import (
    MAX_ROWS,
    as_numbers,
    as_table,
    has_columns,
    named_columns,
    refuse_non_finite,
    refuse_rows,
)

MAX_UNITS = 10**12
LIFETIME_COLUMNS = ("time", "event", "lower", "upper", "quantity", "entry")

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
    `entry` is the age from which they were watched, and None if all were watched from new.
    """

    lower: Floats
    upper: Floats
    quantity: NDArray[np.int64]
    entry: Floats | None = None

    @classmethod
    def merged(
        cls, lower: Floats, upper: Floats, quantity: NDArray[np.int64], entry: Floats | None = None
    ) -> "Lifetimes":
        """The one form that any order or grouping of the same units has."""
        keys = [lower, upper] if entry is None or not entry[quantity > 0].any() else [lower, upper, entry]
        order = np.lexsort(keys[::-1])
        order = order[quantity[order] > 0]
        keys = [key[order] for key in keys]
        new = np.arange(len(order)) == 0
        for key in keys:
            new[1:] |= key[1:] != key[:-1]
        [starts] = new.nonzero()
        lower, upper, *entries = (key[starts] for key in keys)
        return cls(lower, upper, np.add.reduceat(quantity[order], starts), *entries)

    def with_ends(self, lower: Floats, upper: Floats) -> "Lifetimes":
        """The same units, with other ends."""
        return self.merged(lower, upper, self.quantity, self.entry)

    def informative(self) -> "Lifetimes":
        """Without the units that were suspended as soon as they were seen."""
        if self.entry is None and self.lower.all():
            return self
        idle = self.suspended & (self.lower <= self.entries)
        if idle.all():
            raise ValueError("Every unit was suspended at time 0 or on entry, so the data say nothing of any lifetime.")
        return self.merged(self.lower, self.upper, self.quantity * ~idle, self.entry) if idle.any() else self

    def thinned(self, share: float) -> "Lifetimes":
        """This share of the units, taken evenly from the failures and from the suspensions."""
        order, kept = np.argsort(self.suspended, kind="stable"), np.empty_like(self.quantity)
        kept[order] = np.diff(np.rint(share * np.cumsum(self.quantity[order])), prepend=0)
        return self.merged(self.lower, self.upper, kept, self.entry)

    def columns(self) -> dict[str, NDArray[Any]]:
        """The table that `as_lifetimes` takes back."""
        timed = (self.exact | self.suspended).all()
        columns = {"time": self.lower, "event": self.exact} if timed else {"lower": self.lower, "upper": self.upper}
        return {**columns, "quantity": self.quantity, **({} if self.entry is None else {"entry": self.entry})}

    @property
    def entries(self) -> Floats:
        return np.zeros(len(self.lower)) if self.entry is None else self.entry

    @lazy
    def instant(self) -> NDArray[np.bool_]:
        """The failures at age 0 or on entry, which only rounding can explain."""
        return read_only(self.upper <= (0 if self.entry is None else self.entry))

    @lazy
    def exact(self) -> NDArray[np.bool_]:
        return read_only(self.lower == self.upper)

    @lazy
    def suspended(self) -> NDArray[np.bool_]:
        return read_only(self.upper == np.inf)

    @lazy
    def n_units(self) -> int:
        return int(self.quantity.sum())

    @lazy
    def n_failures(self) -> int:
        """Units known to have failed, at an exact time or not."""
        return int(self.quantity[~self.suspended].sum())

    def facts(self) -> dict[str, int]:
        """What was read, for a result to show."""
        units, failures = self.n_units, self.n_failures
        facts = {"units": units, "failures": failures, "suspensions": units - failures}
        inexact = failures - int(self.quantity[self.exact].sum())
        late = 0 if self.entry is None else int(self.quantity[self.entry > 0].sum())
        return facts | {key: n for key, n in (("failures_in_intervals", inexact), ("late_entries", late)) if n}

    def ordered(self) -> OrderedSample | None:
        """The sample as order statistics, if it is complete or type-II censored."""
        exact = self.exact
        if not exact.any() or self.entry is not None:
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


def as_lifetimes(data: Any, event: Any = None, entry: Any = None) -> Lifetimes:
    """Check what a user gave: times, a table or a `scipy.stats.CensoredData`."""
    rows = lifetime_rows(data, event, entry)
    return Lifetimes.merged(rows.lower, rows.upper, rows.quantity, rows.entry)


def lifetime_rows(data: Any, event: Any = None, entry: Any = None) -> Lifetimes:
    """The same, with the rows as they were given: neither sorted nor merged."""
    columns = _columns(as_table(data))
    if event is not None and ("event" in columns or "time" not in columns):
        raise ValueError("These data already say which units failed, so event= must be left out.")
    if entry is not None and ("entry" in columns or _is_censored_data(data)):
        raise ValueError("Give the ages at entry once, as a column of the table that holds the times.")
    columns |= {name: values for name, values in (("event", event), ("entry", entry)) if values is not None}
    _refuse_shuffled(columns)
    if isinstance(entry, Real):  # One age for all, as after a burn-in.
        columns["entry"] = np.full(np.shape(columns["time" if "time" in columns else "lower"])[:1], entry)
    numbers = {name: as_numbers(values, name, flags=name == "event") for name, values in columns.items()}
    lengths = {name: len(values) for name, values in numbers.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The columns differ in length: {lengths}.")
    lower, upper = (_from_times if "time" in numbers else _from_intervals)(numbers)
    quantity, entries = _quantities(numbers.get("quantity"), len(lower)), numbers.get("entry")
    if entries is not None:
        refuse_non_finite(entries, "entry")
        refuse_rows(entries < 0, entries, "entry must not be negative", "It is 0 for a unit watched from new.")
        lower = np.where((lower == 0) & (upper > 0) & (upper < np.inf), entries, lower)
        advice = "It is the unit's age when it was first watched, and the time is its age when it was last."
        refuse_rows((entries > lower) | (entries > upper), entries, "entry must come before the time", advice)
    return Lifetimes(lower, upper, quantity, entries)


def event_flags(data: Any, y: Any, event: Any) -> Any:
    """The flags, from `event` or else from a `y` that holds only 0 and 1."""
    if y is None or event is not None:
        return event
    names = {str(name).strip().lower() for name in getattr(data, "columns", ())}
    if not names & {"event", "upper"} and not _is_censored_data(data):
        with suppress(TypeError, ValueError):
            if np.isin(as_numbers(y, "y", flags=True), (0, 1)).all():
                return y
    warn("y is not used. If it says which units failed, give 1 and 0 as event=; or give a table with quantity.")
    return None


class InstantFailureError(ValueError):
    """A failure at age 0, or at the age of entry, has no chance under any law."""


def refuse_instant_failures(lifetimes: Lifetimes, *, name_rows: bool = False) -> None:
    """With `name_rows`, the rows are in their user's order."""
    if not (instant := lifetimes.instant).any():
        return
    problem = "entry must come before the time, but some units failed at their entry"
    advice = "If times were rounded, give their step as resolution."
    if (zeros := lifetimes.upper == 0).any():
        problem, instant = "Times must be positive, but some are zero", zeros
        advice += " If those units were dead on arrival, leave them out."
    if name_rows:
        refuse_rows(instant & (lifetimes.quantity > 0), lifetimes.upper, problem, advice)
    raise InstantFailureError(f"{problem}: {lifetimes.quantity[instant].sum():,} of the failures. {advice}")


def _refuse_shuffled(columns: dict[str, Any]) -> None:
    """Columns are paired by position, so Series that hold the same labels in another order were not meant so."""
    import pandas as pd

    first, *others = [values.index for values in columns.values() if isinstance(values, pd.Series)] or [None]
    if any(not index.equals(first) and len(index) == len(first) and index.isin(first).all() for index in others):
        raise ValueError(
            "The Series have the same index in different orders. Put them in one DataFrame to pair them by index, or "
            "give arrays to pair them by position."
        )


def _is_censored_data(data: Any) -> bool:
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(data, stats.CensoredData)


def _columns(data: Any) -> dict[str, Any]:
    if _is_censored_data(data):
        return _censored_data_columns(data)
    if not has_columns(data):
        return {"time": data}
    columns = named_columns(data, LIFETIME_COLUMNS)
    if set(columns) - {"quantity", "entry"} not in ({"time"}, {"time", "event"}, {"lower", "upper"}):
        raise ValueError(
            "A table of lifetimes has the column time, with event if some units are still running, or else "
            f"the columns lower and upper; either may have quantity and entry. This one has {list(data.columns)}."
        )
    return columns


def _censored_data_columns(data: Any) -> dict[str, Any]:
    # SciPy offers no public way to read a CensoredData back.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    return {
        "lower": np.concatenate([exact, np.zeros(len(left)), right, interval[:, 0]]),
        "upper": np.concatenate([exact, left, np.full(len(right), np.inf), interval[:, 1]]),
    }


def _from_times(columns: dict[str, Floats]) -> tuple[Floats, Floats]:
    times = columns["time"]
    refuse_non_finite(times, "time")
    refuse_rows(times < 0, times, "Times must be positive, but some are negative")
    if "event" not in columns:
        return times, times
    event = columns["event"]
    refuse_rows((event != 0) & (event != 1), event, "event must be 1 (failed) or 0 (still running)")
    return times, np.where(event == 1, times, np.inf)


def _from_intervals(columns: dict[str, Floats]) -> tuple[Floats, Floats]:
    lower, upper = columns["lower"], columns["upper"]
    lower = np.where(np.isnan(lower) | (lower == -np.inf), 0.0, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    ends = np.column_stack([lower, upper])
    refuse_non_finite(lower, "lower")
    refuse_rows((lower < 0) | (upper < 0), ends, "Times must be positive, but some are negative")
    refuse_rows(lower > upper, ends, "lower must not exceed upper")
    refuse_rows((lower == 0) & (upper == np.inf), ends, "Some rows have neither end", "Remove them.")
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
