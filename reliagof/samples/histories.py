"""Maintenance histories of one system or a fleet."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.exceptions import warn
from reliagof.samples.columns import as_column, as_numbers, named_columns, refuse_non_finite, refuse_rows

MAX_EVENTS = 1_000_000
MAX_SPAN = 1e100

CM, PM, END = 0, 1, 2
"""Kinds of event, in the order in which those of one moment happen."""
TYPES = ("CM", "PM", "END")

TIME_TRUNCATED = "time-truncated"

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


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
    def repeats(self) -> NDArray[np.bool_]:
        """Whether each event has the system and the time of the one before it."""
        repeats = np.zeros(len(self), dtype=bool)
        repeats[1:] = (self.times[1:] == self.times[:-1]) & (self.systems[1:] == self.systems[:-1])
        return repeats


@dataclass(frozen=True)
class Histories:
    """Independent systems, each new at time 0 and observed up to its end."""

    names: tuple[Any, ...]
    ends: Floats
    failures: Events
    preventive: Events
    """Those before their system's end: no other can have an effect."""

    @property
    def terminal(self) -> NDArray[np.bool_]:
        """Whether each failure is the one that ended its system's observation. The others are free."""
        failures = self.failures
        return (failures.times == self.ends[failures.systems]) & ~failures.repeats

    @property
    def scheme(self) -> str:
        stopped = np.count_nonzero(self.terminal)
        if stopped == len(self.ends):
            return "failure-truncated"
        return "time- and failure-truncated" if stopped else TIME_TRUNCATED

    def facts(self) -> dict[str, int]:
        """What was read, for a result to show."""
        facts = {"systems": len(self.ends), "failures": len(self.failures), "preventive_actions": len(self.preventive)}
        stopped = int(np.count_nonzero(self.terminal))
        return facts | {"ended_at_a_failure": stopped} if stopped else facts

    def describe_failure(self, position: int) -> str:
        """Words by which a user can find one of the failures."""
        owner = f" of system {self.names[self.failures.systems[position]]}" if len(self.names) > 1 else ""
        return f"the failure{owner} at time {self.failures.times[position]:g}"


def as_histories(data: Any, pm_times: Any = None, end: Any = None) -> Histories:
    """Check what a user gave: a table, or one system's failure times.

    `pm_times` and `end` apply to every system, and only where the table has no such rows of its own.
    """
    columns = _columns(data)
    times = as_times(columns["time"], "time")
    kinds = _kinds(columns["type"]) if "type" in columns else np.full(len(times), CM)
    if "system" in columns and len(times):
        systems, names = _systems(columns["system"])
    else:
        systems, names = np.zeros(len(times), dtype=np.int64), (1,)
    planned = np.empty(0) if pm_times is None else as_times(pm_times, "pm_times")
    if len(times) + len(planned) * len(names) > MAX_EVENTS:
        raise ValueError(f"The histories hold more than the limit of {MAX_EVENTS:,} events.")
    if len(times) == 0 and end is None:
        raise ValueError("The data are empty: they hold no events.")
    for name, value, kind in (("pm_times", pm_times, PM), ("end", end, END)):
        if value is not None and (kinds == kind).any():
            raise ValueError(f"These data have {TYPES[kind]} rows of their own, so {name}= must be left out.")

    ends = _ends(systems, times, kinds, len(names), end)
    if len(planned) and end is None and not (kinds == END).any() and len(names) == 1:
        ends = np.maximum(ends, planned.max())
    refuse_rows(planned > ends.max(), planned, "pm_times has times after the end of observation", "Remove them.")
    systems = np.append(systems, np.repeat(np.arange(len(names)), len(planned)))
    kinds = np.append(kinds, np.full(len(planned) * len(names), PM))
    times = np.append(times, np.tile(planned, len(names)))
    if len(times) and times.min() < ends.max() / MAX_SPAN:
        raise ValueError(f"The times span more than a factor of {MAX_SPAN:g}. Check their units.")

    order = np.lexsort((times, systems))
    events, kinds = Events(systems[order], times[order]), kinds[order]
    preventive = events[(kinds == PM) & (events.times < ends[events.systems])]
    if (repeats := preventive.repeats).any():
        warn(f"Preventive actions on one system at one time count as one, as at time {preventive.times[repeats][0]:g}.")
    return Histories(names, ends, events[kinds == CM], preventive[~repeats])


def _columns(data: Any) -> dict[str, Any]:
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame) or data.shape[1] == 1:
        return {"time": data}
    columns = named_columns(data, ("time", "type", "system"))
    if "time" not in columns:
        raise ValueError(
            "A table of histories has the column time, with type (CM, PM or END) unless every row is a failure, "
            f"and system for a fleet. This one has {list(data.columns)}."
        )
    return columns


def as_times(values: Any, name: str) -> Floats:
    """A new array of positive, finite times."""
    times = as_numbers(values, name)
    refuse_non_finite(times, name)
    advice = "Times count from when the system was new; no row is needed for that moment."
    refuse_rows(times <= 0, times, f"{name} must be positive, but some values are zero or negative", advice)
    return times


def _kinds(values: Any) -> Integers:
    words = as_column(values, "type")
    codes, spellings = pd.factorize(words, use_na_sentinel=False)
    known = {word: kind for kind, word in enumerate(TYPES)}
    kinds = np.array([known.get(str(word).strip().upper(), -1) for word in spellings], dtype=np.int64)[codes]
    advice = "Use CM (a failure), PM (preventive maintenance) or END (the end of observation)."
    refuse_rows(kinds < 0, words, "type holds unknown event types", advice)
    return kinds


def _systems(values: Any) -> tuple[Integers, tuple[Any, ...]]:
    labels = as_column(values, "system")
    systems, names = pd.factorize(labels, sort=True)
    refuse_rows(systems < 0, labels, "system has missing values", "Name the system on every row.")
    return systems.astype(np.int64), tuple(names.tolist())


def _ends(systems: Integers, times: Floats, kinds: Integers, n_systems: int, end: Any) -> Floats:
    """Each system's END row, or else `end`, or else its last event."""
    ends = np.zeros(n_systems)
    np.maximum.at(ends, systems, times)
    closing = kinds == END
    several = closing & (np.bincount(systems[closing], minlength=n_systems) > 1)[systems]
    refuse_rows(several, times, "A system has several END rows", "Keep one, or name each system in a column system.")
    ends[systems[closing]] = times[closing]
    if end is not None:
        if np.ndim(end) != 0:
            raise ValueError("end must be one number. Give a fleet's different ends as END rows.")
        ends[:] = as_times([end], "end")
    advice = "Correct their times, or move the end."
    refuse_rows(times > ends[systems], times, "Some events come after the end of observation (END)", advice)
    return ends
