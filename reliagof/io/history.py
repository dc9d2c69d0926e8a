"""Maintenance logs, by age, by gaps or by date."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any

from reliagof.io import limits
from reliagof.io.cells import Column, counted, is_missing, listing, show
from reliagof.io.dates import DAY, Dates, holds_dates
from reliagof.io.numbers import Numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles, holds_measures
from reliagof.io.spelling import fold
from reliagof.io.status import CM, END, HISTORY_WORDS, NEW, PM, history_types, is_flag

_CLOCK = re.compile(r"(?:[01]?\d|2[0-3]):\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)

Event = tuple[str, float, str]
"""A system, its age and what happened."""


def read_history(roles: Roles, separator: str, notes: list[str]) -> tuple[dict[str, Any], str | None]:
    """The columns of the history layout, and their unit."""
    _assign(roles)
    roles.finish("history", notes)
    column = roles["gaps"] if "gaps" in roles else roles["time"]
    systems = _systems(roles["system"], notes) if "system" in roles else [""] * len(column.cells)
    if "status" in roles:
        types = history_types(roles["status"], systems, roles.options, notes)
    else:
        types = [CM] * len(systems)
        notes.append("Took every row as a failure, since no column gives a type.")
    _check_one_end(roles, systems, types)

    numeric = [roles["quantity"]] if "quantity" in roles else []
    dated = "time" in roles and holds_dates(column)
    numbers = Numbers(numeric if dated else [column, *numeric], roles.options.decimal, separator, notes)
    added: list[Event] = []
    if dated:
        ages, added = _ages_from_dates(roles, systems, types, notes)
        numbers.unit = "days"
    else:
        ages = _ages(roles, column, systems, types, numbers, notes)
    events = list(zip(systems, ages, types, strict=True))
    if numeric:
        events = _repeated(events, numbers.integers(numeric[0]), numeric[0])
    events = [event for event in events if event[2] != NEW] + added
    if not events:
        raise ValueError("The log holds no events.")
    return _layout(events, "system" in roles, notes), numbers.unit


def _assign(roles: Roles) -> None:
    if "time" in roles and "gaps" in roles:
        raise ValueError(f"Use {spell('time')} or {spell('gaps')}, not both.")
    roles.claim("system", roles.headed("system"), roles.headed("identifier", where=_is_shared))
    roles.claim_status(HISTORY_WORDS)
    roles.claim("status", roles.headed("type"))
    roles.claim("quantity", roles.headed("quantity", "count", where=holds_measures))

    dates = roles.headed("date", "end_date", "time", "status", None, where=holds_dates)
    clocks = roles.headed("time", where=lambda column: column.mostly(_CLOCK.fullmatch)) if dates else []
    ages = [column for column in roles.headed("time", where=holds_measures) if column not in clocks]
    gaps = roles.headed("gaps", where=holds_measures)
    options = roles.options
    by_date = options.origin is not None or options.cutoff is not None or "start_date" in roles
    if "time" not in roles and not ages and not (by_date and dates):
        roles.claim("gaps", gaps)
    if "gaps" not in roles:
        unknown = roles.headed(None, "failures", where=lambda column: holds_measures(column) and not is_flag(column))
        # Hours beside dates may be a meter's reading, or the length of the job.
        roles.require("time", dates if by_date else [], ages + dates, unknown, roles.headed("date"))
    if "time" in roles and holds_dates(roles["time"]):
        roles.claim("start_date", roles.headed("start_date", "start", where=holds_dates))
        if len(clocks) == 1 and clocks[0] in roles.free:
            roles.claim("time_of_day", clocks)


def _is_shared(column: Column) -> bool:
    """Whether some rows share a value, which the numbers of work orders don't."""
    return len(column.distinct) < len(column.cells)


def _systems(column: Column, notes: list[str]) -> list[str]:
    first_spelling: dict[str, str] = {}
    names = {}
    for cell in column.distinct:
        if is_missing(cell):
            raise column.refuse(cell, "names no system. Fill it in on every row")
        names[cell] = first_spelling.setdefault(fold(cell), str(cell))
    if merged := [f"{show(cell)} as {show(name)}" for cell, name in names.items() if cell != name]:
        notes.append(f"In {column}, read {listing(merged)}.")
    return [names[cell] for cell in column.cells]


def _check_one_end(roles: Roles, systems: list[str], types: list[str]) -> None:
    seen = set()
    for row, pair in enumerate(zip(systems, types, strict=True)):
        if pair[1] in {END, NEW}:
            if pair in seen:
                what = "end of observation" if pair[1] == END else NEW
                raise roles["status"].error(
                    row,
                    f"is a second {what} for one system. Name the column of systems with {spell('system')}, "
                    f"or preventive work with {spell('preventive')}",
                )
            seen.add(pair)


def _ages(
    roles: Roles, column: Column, systems: list[str], types: list[str], numbers: Numbers, notes: list[str]
) -> list[float]:
    for keyword in ("origin", "cutoff"):
        if getattr(roles.options, keyword) is not None:
            raise column.error(0, f"is not a date, so {spell(keyword)} does not apply")
    ages, ends = numbers.bounds(column)
    if ages is not ends:
        for row, (age, end) in enumerate(zip(ages, ends, strict=True)):
            if age != end:
                if end != float("inf") or ("status" in roles and types[row] != END):
                    raise column.error(row, "is not the time of an event")
                types[row] = END
        notes.append(f"Read each time with a + in {column} as the end of observation.")
    for row, kind in enumerate(types):
        if kind == NEW and ages[row]:
            raise column.error(row, "is the age at entry into service, which must be 0")
    if "gaps" in roles:
        notes.append(f"Added up the times between events in {column}, in the order of the rows.")
        elapsed: defaultdict[str, float] = defaultdict(float)
        for row, system in enumerate(systems):
            elapsed[system] = ages[row] = elapsed[system] + ages[row]
    elif "status" not in roles and "time" not in roles.options.columns:
        _check_in_order(column, systems, ages)
    return ages


def _check_in_order(column: Column, systems: list[str], ages: list[float]) -> None:
    """A bare list of times that goes up and down is more likely a list of gaps."""
    rows = sorted(range(len(ages)), key=systems.__getitem__)
    steps = [(b, ages[b] - ages[a]) for a, b in pairwise(rows) if systems[a] == systems[b]]
    falls = [row for row, step in steps if step < 0]
    if falls and any(step > 0 for _, step in steps):
        raise column.error(
            min(falls),
            f"is less than the time before it. For times between failures use {spell('gaps', column.name)}; "
            f"for ages, {spell('time', column.name)}",
        )


def _ages_from_dates(
    roles: Roles, systems: list[str], types: list[str], notes: list[str]
) -> tuple[list[float], list[Event]]:
    """Days since each system was new, and the ends of observation that a cut-off adds."""
    column = roles["time"]
    if "time_of_day" in roles:
        pairs = zip(column.cells, roles["time_of_day"].cells, strict=True)
        column = replace(column, cells=[f"{date} {clock}".strip() for date, clock in pairs])
    dates = Dates([column, *([roles["start_date"]] if "start_date" in roles else [])], roles.options, notes)
    moments = []
    for row, moment in enumerate(dates.column(column)):
        if moment is None:
            raise column.error(row, "stands where a date is needed")
        moments.append(moment)

    origins = {systems[row]: moments[row] for row, kind in enumerate(types) if kind == NEW}
    if "start_date" in roles:
        for row, start in enumerate(dates.column(roles["start_date"])):
            if start is not None and origins.setdefault(systems[row], start) != start:
                raise roles["start_date"].error(row, "is not the date that this system has in another row")
    origin, cutoff = dates.option("origin"), dates.option("cutoff")
    ages = []
    for row, (system, moment) in enumerate(zip(systems, moments, strict=True)):
        if system not in origins:
            if origin is None:
                raise column.error(
                    row,
                    "gives no age, since the file doesn't say when the system was new. "
                    f"Use {spell('origin')} or {spell('start_date')}",
                )
            origins[system] = origin
        if moment < origins[system]:
            raise column.error(row, "is before the system was new")
        if cutoff is not None and moment >= cutoff + DAY:
            raise column.error(row, f"is after the date given as {spell('cutoff')}")
        ages.append((moment - origins[system]) / DAY)
    notes.append("Counted days from each system's entry into service.")
    if cutoff is None:
        return ages, []
    # An event may come later on the cut-off day than its midnight.
    ends = {system: (cutoff - start) / DAY for system, start in origins.items()}
    for system, age in zip(systems, ages, strict=True):
        ends[system] = max(ends[system], age)
    ended = {system for system, kind in zip(systems, types, strict=True) if kind == END}
    added = [(system, ends[system], END) for system in dict.fromkeys(systems) if system not in ended]
    notes.append(f"Ended the observation of {counted(len(added), 'system')} at the cut-off date.")
    return ages, added


def _repeated(events: list[Event], quantities: list[int], column: Column) -> list[Event]:
    """Each failure as often as its row says."""
    for row, (event, quantity) in enumerate(zip(events, quantities, strict=True)):
        if quantity > 1 and event[2] != CM:
            raise column.error(row, f"repeats an event that is not a failure. Use {spell('ignore', column.name)}")
    limits.check_size(sum(quantities), limits.MAX_ROWS, "events")
    return [
        event
        for event, quantity in zip(events, quantities, strict=True)
        for _ in range(quantity if event[2] == CM else 1)
    ]


def _layout(events: list[Event], has_systems: bool, notes: list[str]) -> dict[str, Any]:
    systems, ages, types = ([event[i] for event in events] for i in range(3))
    tally, names = Counter(types), set(map(str, systems))
    notes.insert(
        0,
        f"Read {counted(len(names), 'system')} with {counted(tally[CM], 'failure')}, "
        f"{counted(tally[PM], 'preventive action')} and {counted(tally[END], 'end')} of observation.",
    )
    table: dict[str, Any] = {"time": ages, "type": types}
    if has_systems:
        numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names)
        table["system"] = list(map(int, systems)) if numbered else systems
    return table
