"""Maintenance histories of one system or a fleet."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.exceptions import warn
from reliagof.samples.columns import (
    as_column,
    as_numbers,
    as_table,
    has_columns,
    named_columns,
    refuse_non_finite,
    refuse_rows,
)
from reliagof.samples.grids import Grid, find_grid, last_place

MAX_EVENTS = 1_000_000
MAX_SPAN = 1e100

CM, PM, END = 0, 1, 2
"""Kinds of event, in the order in which those of one moment happen."""
TYPES = ("CM", "PM", "END")

TIME_TRUNCATED, FAILURE_TRUNCATED, MIXED = TIMED = (
    "time-truncated",
    "failure-truncated",
    "time- and failure-truncated",
)
GROUPED = "grouped"

_MAX_STEPS = 1e12
"""A finer grid than this is lost in floating point, so its times count as exact."""
_IN_FIRST_STEP = 0.25
"""Where in the first step of a log an event recorded at 0 is put, since no intensity here can be fitted at 0."""

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def _keys(systems: Integers, times: Floats) -> NDArray[np.complex128]:
    """NumPy sorts and searches complex numbers by their real part, and then by the other."""
    return systems + 1j * times


@dataclass(frozen=True)
class Events:
    """Events of one kind, sorted by system and then by time. A system is a position in `Histories.names`."""

    systems: Integers
    times: Floats

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, kept: NDArray[Any]) -> "Events":
        return Events(self.systems[kept], self.times[kept])

    @property
    def repeats(self) -> Flags:
        """Whether each event has the system and the time of the one before it."""
        repeats = np.zeros(len(self), dtype=bool)
        repeats[1:] = (self.times[1:] == self.times[:-1]) & (self.systems[1:] == self.systems[:-1])
        return repeats

    def latest(self, moments: "Events") -> Floats:
        """The time of its system's last event at or before each moment, or 0."""
        found = np.searchsorted(_keys(self.systems, self.times), _keys(moments.systems, moments.times), "right") - 1
        return np.where(np.append(self.systems, -1)[found] == moments.systems, np.append(self.times, 0.0)[found], 0.0)


@dataclass(frozen=True)
class Spans:
    """Stretches of age (start, stop], sorted by system and then by start."""

    systems: Integers
    starts: Floats
    stops: Floats

    def __len__(self) -> int:
        return len(self.stops)

    def __getitem__(self, kept: NDArray[Any]) -> "Spans":
        return Spans(self.systems[kept], self.starts[kept], self.stops[kept])

    @property
    def lasts(self) -> Flags:
        """Whether each span is the last of its system."""
        return np.append(self.systems[1:] != self.systems[:-1], True)

    def union(self) -> "Spans":
        """With those that touch or overlap joined into one."""
        if self.lasts.all():
            return self
        reach = pd.Series(self.stops).groupby(self.systems).cummax().to_numpy()
        closing = self.lasts | (reach < np.append(self.starts[1:], 0.0))
        return Spans(self.systems[closing], self.starts[np.append(True, closing[:-1])], reach[closing])

    def find(self, events: Events) -> Integers:
        """The span that holds each event, both its ends included, or -1. The spans must not overlap."""
        found = np.searchsorted(_keys(self.systems, self.stops), _keys(events.systems, events.times))
        found = np.minimum(found, len(self) - 1)
        inside = (self.starts[found] <= events.times) & (events.times <= self.stops[found])
        return np.where(inside & (self.systems[found] == events.systems), found, -1)

    def inside(self, events: Events) -> Flags:
        """Whether each event is in a span, and at neither end of it."""
        found = self.find(events)
        return (found >= 0) & (self.starts[found] < events.times) & (events.times < self.stops[found])


_Rows = TypeVar("_Rows", Events, Spans)


@dataclass(frozen=True)
class Periods:
    """Failures counted by period."""

    spans: Spans
    counts: Integers


@dataclass(frozen=True)
class Histories:
    """Independent systems, each new at time 0 and watched during one or more spells."""

    names: tuple[Any, ...]
    spells: Spans
    declared: Flags
    """Whether each spell's stop was given as an end, and is not just the time of its last event."""
    failures: Events
    preventive: Events
    """Those before their system's end: no other can have an effect."""
    whole_schedule: bool = True
    """Whether `preventive` also holds those done while a system was not watched."""
    grid: Grid | None = None
    """On which the failure times were written down, if any."""
    zero: float = 0.0
    """Where times of 0 were moved to, if there are any."""
    periods: Periods | None = None
    """If failures were only counted by period. `failures` then has each at the end of its period."""

    @property
    def ends(self) -> Floats:
        return self.spells.stops[self.spells.lasts]

    @property
    def broken(self) -> bool:
        """Whether any system was not watched at some age before its end."""
        return bool(self.spells.starts.any())

    @property
    def terminal(self) -> Flags:
        """Whether each failure is the one that ended its system's observation. The others are free."""
        failures = self.failures
        return (failures.times == self.ends[failures.systems]) & ~failures.repeats & (self.periods is None)

    @property
    def quota(self) -> int:
        """The number of failures at which every system of a fleet stopped, if there is one; else 0."""
        counts = np.bincount(self.failures.systems, minlength=len(self.names))
        stopped = self.scheme == FAILURE_TRUNCATED and not self.declared[self.spells.lasts].any()
        return int(counts[0]) if stopped and len(counts) > 1 and counts.min() == counts.max() else 0

    @property
    def scheme(self) -> str:
        if self.periods is not None:
            return GROUPED
        stopped = np.count_nonzero(self.terminal)
        return FAILURE_TRUNCATED if stopped == len(self.names) else MIXED if stopped else TIME_TRUNCATED

    def of_systems(self, systems: Integers) -> "Histories":
        """The timed histories of some systems, given in rising order."""

        def renumbered(rows: _Rows) -> _Rows:
            rows = rows[np.isin(rows.systems, systems)]
            return replace(rows, systems=np.searchsorted(systems, rows.systems))

        return replace(
            self,
            names=tuple(self.names[system] for system in systems),
            spells=renumbered(self.spells),
            declared=self.declared[np.isin(self.spells.systems, systems)],
            failures=renumbered(self.failures),
            preventive=renumbered(self.preventive),
        )

    def facts(self) -> dict[str, int]:
        """What was read, for a result to show."""
        facts = {"systems": len(self.names), "failures": len(self.failures), "preventive_actions": len(self.preventive)}
        gaps = len(self.spells) - len(self.names)
        others = {
            "ended_at_a_failure": int(np.count_nonzero(self.terminal)),
            "entered_late": int(np.count_nonzero(self.spells.starts)) - gaps,
            "gaps_in_observation": gaps,
            "periods": len(self.periods.counts) if self.periods else 0,
        }
        return facts | {name: count for name, count in others.items() if count}

    def describe_failure(self, position: int) -> str:
        """Words by which a user can find one of the failures."""
        owner = f" of system {self.names[self.failures.systems[position]]}" if len(self.names) > 1 else ""
        return f"the failure{owner} at time {self.failures.times[position]:g}"

    def table(self) -> dict[str, Any]:
        """Plain columns that give these histories again."""
        if self.periods is not None:
            spans = self.periods.spans
            names = [self.names[system] for system in spans.systems]
            return {"system": names, "lower": spans.starts, "upper": spans.stops, "quantity": self.periods.counts}
        spells, closing = self.spells, Events(self.spells.systems, self.spells.stops)
        # A spell that stops at a preventive action has no row for it, which would have no effect.
        closing = closing[self.declared | ~np.isin(np.arange(len(spells)), self.stopped_spells())]
        parts = self.failures, self.preventive, closing
        rows = Events(np.concatenate([p.systems for p in parts]), np.concatenate([p.times for p in parts]))
        order = np.lexsort((rows.times, rows.systems))
        rows, kinds = rows[order], np.repeat([CM, PM, END], [len(part) for part in parts])[order]
        columns = {
            "system": [self.names[system] for system in rows.systems],
            "time": np.where(rows.times == self.zero, 0.0, rows.times),
            "type": [TYPES[kind] for kind in kinds],
        }
        following = np.searchsorted(_keys(spells.systems, spells.stops), _keys(rows.systems, rows.times))
        return columns | {"entry": spells.starts[following]} if self.broken else columns

    def stopped_spells(self) -> Integers:
        """Those that stop at a failure."""
        homes = self.spells.find(self.failures)
        return np.unique(homes[self.failures.times == self.spells.stops[homes]])


def as_histories(
    data: Any, pm_times: Any = None, end: Any = None, entry: Any = None, resolution: float | None = None
) -> Histories:
    """Check what a user gave: a table of events or of counts by period, or one system's failure times.

    `pm_times` and `end` apply to every system, and only where the table has no such rows of its own.
    """
    columns = _columns(as_table(data))
    if "time" not in columns:
        if given := [n for n, v in (("pm_times", pm_times), ("end", end), ("entry", entry)) if v is not None]:
            raise ValueError(f"The periods say when each system was watched, so {given[0]}= must be left out.")
        return _counted(columns)
    times = as_numbers(columns["time"], "time")
    refuse_non_finite(times, "time")
    kinds = _kinds(columns["type"]) if "type" in columns else np.full(len(times), CM)
    systems, names = _systems(columns, len(times))
    planned = np.empty(0) if pm_times is None else as_times(pm_times, "pm_times")
    _check_size(len(times) + len(planned) * len(names))
    if len(times) == 0 and end is None:
        raise ValueError("The data are empty: they hold no events.")
    for name, value, kind in (("pm_times", pm_times, PM), ("end", end, END)):
        if value is not None and (kinds == kind).any():
            raise ValueError(f"These data have {TYPES[kind]} rows of their own, so {name}= must be left out.")

    entries = _entries(columns, entry, times, kinds)
    grid, zero = _grid(Events(systems, times)[kinds == CM], times, entries, resolution), 0.0
    if grid is not None and grid.position(times.max()) > _MAX_STEPS:
        grid = None
    if grid is not None and grid.time(0) == 0 and times.min(initial=1) == 0:
        zero = float(grid.time(_IN_FIRST_STEP))
    times = as_times(np.where(times == 0, zero, times), "time")
    spells, declared = _spells(Spans(systems, entries, times), kinds, len(names), end)
    if len(planned) and len(names) == 1 and not declared[-1]:
        spells.stops[-1] = max(spells.stops[-1], planned.max())
    ends = spells.stops[spells.lasts]
    refuse_rows(planned > ends.max(), planned, "pm_times has times after the end of observation", "Remove them.")
    if grid is None:
        at_start = (kinds == CM) & (times == spells.starts[spells.find(Events(systems, times))])
        refuse_rows(at_start, times, "Some failures come at the very moment of entry", "Leave them out.")
    systems = np.append(systems, np.repeat(np.arange(len(names)), len(planned)))
    kinds = np.append(kinds, np.full(len(planned) * len(names), PM))
    times = np.append(times, np.tile(planned, len(names)))
    _check_span(times, ends.max())

    order = np.lexsort((times, systems))
    events, kinds = Events(systems[order], times[order]), kinds[order]
    preventive = events[(kinds == PM) & (events.times < ends[events.systems])]
    if (repeats := preventive.repeats).any():
        warn(f"Preventive actions on one system at one time count as one, as at time {preventive.times[repeats][0]:g}.")
    histories = Histories(names, spells, declared, events[kinds == CM], preventive[~repeats], grid=grid, zero=zero)
    if histories.broken and pm_times is None:
        # A log that names some maintenance from unwatched ages is taken to name it all.
        return replace(histories, whole_schedule=bool((spells.find(preventive) < 0).any()))
    return histories


def _columns(data: Any) -> dict[str, Any]:
    if not has_columns(data):
        return {"time": data}
    headers = {str(name).strip().lower() for name in data.columns}
    if "time" not in headers and headers >= {"lower", "upper", "quantity"}:
        return named_columns(data, ("lower", "upper", "quantity", "system"))
    if "time" not in headers:
        raise ValueError(
            "A table of histories has the column time, with type (CM, PM or END) unless every row is a failure, "
            "and system for a fleet. Failures counted by period have lower, upper and quantity instead. "
            f"This one has {list(data.columns)}."
        )
    return named_columns(data, ("time", "type", "system", "entry"))


def as_times(values: Any, name: str) -> Floats:
    """A new array of positive, finite times."""
    times = as_numbers(values, name)
    refuse_non_finite(times, name)
    advice = "Times count from when the system was new; no row is needed for that moment."
    refuse_rows(times <= 0, times, f"{name} must be positive, but some values are zero or negative", advice)
    return times


def _as_ages(values: Any, name: str) -> Floats:
    ages = as_numbers(values, name)
    refuse_non_finite(ages, name)
    refuse_rows(ages < 0, ages, f"{name} has negative values", "Ages count from when the system was new.")
    return ages


def _check_size(events: float) -> None:
    if events > MAX_EVENTS:
        raise ValueError(f"The histories hold more than the limit of {MAX_EVENTS:,} events.")


def _check_span(times: Floats, longest: float) -> None:
    if len(times) and times.min() < longest / MAX_SPAN:
        raise ValueError(f"The times span more than a factor of {MAX_SPAN:g}. Check their units.")


def _kinds(values: Any) -> Integers:
    words = as_column(values, "type")
    codes, spellings = pd.factorize(words, use_na_sentinel=False)
    known = {word: kind for kind, word in enumerate(TYPES)}
    kinds = np.array([known.get(str(word).strip().upper(), -1) for word in spellings], dtype=np.int64)[codes]
    advice = "Use CM (a failure), PM (preventive maintenance) or END (the end of observation)."
    refuse_rows(kinds < 0, words, "type holds unknown event types", advice)
    return kinds


def _systems(columns: dict[str, Any], rows: int) -> tuple[Integers, tuple[Any, ...]]:
    if "system" not in columns or rows == 0:
        return np.zeros(rows, dtype=np.int64), (1,)
    labels = as_column(columns["system"], "system")
    systems, names = pd.factorize(labels, sort=True)
    refuse_rows(systems < 0, labels, "system has missing values", "Name the system on every row.")
    return systems.astype(np.int64), tuple(names.tolist())


def _grid(failures: Events, times: Floats, entries: Floats, resolution: float | None) -> Grid | None:
    """Ends and maintenance may be known more finely than failures, so only those are searched."""
    if resolution == 0 or len(failures) == 0 or times.min() < 0 or times.max() == 0:
        return None
    if resolution is not None:
        stated = Grid.regular(resolution, failures.times.min())
        return stated if stated.holds(failures.times).all() else Grid.regular(resolution)

    def search(times: Floats) -> Grid | None:
        distinct, counts = np.unique(times, return_counts=True)
        return find_grid(distinct, counts.astype(float))

    grid = search(failures.times)
    if grid is not None and (grid.points is not None or grid.share < 0.9):
        # Bursts within one system heap its times too, so such a grid must show between systems.
        grid = search(np.unique(_keys(failures.systems, failures.times)).imag)
    # Only rounding puts an event at the moment of entry, however few the failures.
    return last_place(times) if grid is None and (times == entries).any() else grid


def _entries(columns: dict[str, Any], entry: Any, times: Floats, kinds: Integers) -> Floats:
    if entry is not None and "entry" in columns:
        raise ValueError("These data have a column entry of their own, so entry= must be left out.")
    given = columns.get("entry", 0.0 if entry is None else entry)
    entries = _as_ages(given if np.ndim(given) else [given] * len(times), "entry")
    if len(entries) != len(times):
        raise ValueError(f"entry must be one number, or one for each of the {len(times):,} rows; got {len(entries):,}.")
    advice = "entry is the age from which the system was watched. Only preventive maintenance may come before it."
    refuse_rows(
        (times < entries) & (entries > 0) & (kinds != PM), times, "Some times come before their row's entry", advice
    )
    return entries


def _spells(rows: Spans, kinds: Integers, n_systems: int, end: Any) -> tuple[Spans, Flags]:
    """The rows of one system and entry are watched up to their END row, or else to their last event."""
    keys, groups = np.unique(_keys(rows.systems, rows.starts), return_inverse=True)
    keys, times = keys if len(keys) else np.zeros(n_systems, dtype=complex), rows.stops
    spans = Spans(keys.real.astype(np.int64), keys.imag, keys.imag.copy())
    np.maximum.at(spans.stops, groups, times)
    # Rounding can leave a spell with no length, and the same entry as the next.
    closing = (kinds == END) & ((times > rows.starts) | (times == spans.stops[groups]))
    several = closing & (np.bincount(groups[closing], minlength=len(keys)) > 1)[groups]
    refuse_rows(several, times, "A system has several END rows", "Keep one, or name each system in a column system.")
    spans.stops[groups[closing]] = times[closing]
    limits = spans.stops[groups]
    if end is not None:
        if np.ndim(end) != 0:
            raise ValueError("end must be one number. Give a fleet's different ends as END rows.")
        limits[:] = spans.stops[spans.lasts] = as_times([end], "end")
    late = np.maximum(times, rows.starts) > limits
    refuse_rows(late, times, "Some events come after the end of observation (END)", "Correct them, or move the end.")
    spells = spans.union()
    declared = np.isin(_keys(spells.systems, spells.stops), _keys(rows.systems, times)[closing])
    return spells, declared | (spells.lasts & (end is not None))


def _counted(columns: dict[str, Any]) -> Histories:
    lower, upper = _as_ages(columns["lower"], "lower"), _as_ages(columns["upper"], "upper")
    given = as_numbers(columns["quantity"], "quantity")
    refuse_non_finite(given, "quantity")
    refuse_rows(
        (given < 0) | (given != np.round(given)), given, "quantity must be a whole number of failures, 0 or more"
    )
    refuse_rows(upper <= lower, upper, "upper must be above lower", "Each row is a period of some length.")
    if len(given) == 0:
        raise ValueError("The data are empty: they hold no periods.")
    _check_size(max(len(given), given.sum()))
    _check_span(upper, upper.max())
    systems, names = _systems(columns, len(given))
    order = np.lexsort((upper, lower, systems))
    spans, counts = Spans(systems, lower, upper)[order], given[order].astype(np.int64)
    # Limits computed in floating point, as upper - 0.1, meet only nearly.
    gaps = np.where(spans.lasts, np.inf, np.append(spans.starts[1:], 0.0) / spans.stops - 1)
    meeting = np.flatnonzero(np.abs(gaps) < 1e-12)
    spans.starts[meeting + 1] = spans.stops[meeting]
    advice = "Count each failure once, and name each system in a column system."
    refuse_rows((gaps <= -1e-12)[np.argsort(order)], upper, "Some periods of one system overlap", advice)
    failures, spells = Events(np.repeat(spans.systems, counts), np.repeat(spans.stops, counts)), spans.union()
    return Histories(
        names, spells, np.ones(len(spells), bool), failures, failures[counts[:0]], periods=Periods(spans, counts)
    )
