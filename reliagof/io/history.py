"""Maintenance logs: by age, by gaps or by date; in spells of observation; or with failures counted by period."""

import re
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from reliagof.io import limits
from reliagof.io.cells import Column, Floats, Integers, counted, is_missing, listing, show
from reliagof.io.clock import origin_of, since
from reliagof.io.dates import DAY, Dates, calendar_of, holds_dates, holds_months
from reliagof.io.kept import kept_columns
from reliagof.io.life_tables import own_failures
from reliagof.io.log_roles import assign_log_roles
from reliagof.io.looks import is_serial, previous_rows, rises
from reliagof.io.numbers import Numbers
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spare import account_for_spare_columns
from reliagof.io.status import CM, END, NEW, PM, code, history_types
from reliagof.io.tallies import as_exposure

_ENDED = re.compile(r"\b(?:end(?:ed)?|stopped|terminated|truncated|until|up to)\b\D*\d", re.IGNORECASE)
_WATCHING = {"start", "begin", "entry", "s"}


def read_history(roles: Roles) -> tuple[dict[str, Any], str | None]:
    """The columns of the history layout, and their unit."""
    assign_log_roles(roles)
    column = next(roles[role] for role in ("gaps", "time", "upper") if role in roles)
    log = pd.DataFrame({"row": np.arange(roles.size), "entry": 0.0, "quantity": 1})
    log["system"] = _systems(roles["system"], roles.notes) if "system" in roles else ""
    # Systems of different groups may share a name.
    log["key"] = pd.factorize(log["system"])[0] + roles.size * roles.levels("group")
    log["type"] = _types(log, roles)

    dated = "time" in roles and holds_dates(column)
    numbers = roles.numbers(
        "quantity", "failures", *(() if dated else ("time", "gaps", "lower", "upper", "entry", "origin", "suspensions"))
    )
    if counts := roles.used.get("failures") or roles.used.get("quantity"):
        log["quantity"] = own_failures(roles, counts, numbers.integers(counts), previous_rows(log["key"].to_numpy()))
    if dated:
        log, numbers.unit = _with_ages_from_dates(log, roles), "days"
    elif counts and "time" in roles and holds_months(column):
        log, numbers.unit = _with_months(log, roles, column), "months"
    else:
        log = _with_ages(log, roles, column, numbers)
    if "suspensions" in roles:
        log = _with_ends(log, roles, numbers, dated=dated)
    in_file = log[~log["row"].duplicated()]
    times = in_file["time"].to_numpy()
    observed = Observed.of(times, np.where(in_file["type"] == CM, times, np.inf), in_file["row"].to_numpy())
    if len(times):
        account_for_spare_columns(roles, "history", observed)

    log = log[log["type"] != NEW]
    if log.empty:
        raise ValueError("The log holds no events.")
    if counts and _counts_by_period(log, roles):
        log, layout = _periods(log, roles, column), ["lower", "upper", "quantity"]
    else:
        log = log.loc[log.index.repeat(_repeats(counts, log))] if counts else log
        layout = ["time", "type", *(["entry"] if log["entry"].any() else [])]
        failures, actions, ends = (int((log["type"] == kind).sum()) for kind in (CM, PM, END))
        if not ends and (text := next(filter(_ENDED.search, roles.findings.margins), None)):
            remedy = ("it went on after the last event", "add a row of the type END")
            roles.warn(f"observation was taken to end at the last event, but the file says {show(text)}", remedy)
        events = f"{counted(actions, 'preventive action')} and {counted(ends, 'end')} of observation"
        roles.notes.insert(
            0, f"Read {counted(log['key'].nunique(), 'system')} with {counted(failures, 'failure')}, {events}."
        )
    if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in log["system"].unique()):
        log = log.astype({"system": np.int64})
    table = {name: log[name].to_numpy() for name in ["system"] * ("system" in roles) + layout}
    return table | kept_columns(roles, log["row"].to_numpy()), numbers.unit


def _types(log: pd.DataFrame, roles: Roles) -> Any:
    if "status" not in roles:
        if not roles.has("failures", "upper"):
            roles.notes.append("Took every row as a failure, since no column gives a type.")
        return CM
    column = roles["status"]
    types = history_types(
        column,
        log["key"].to_numpy(),
        roles.options,
        roles.findings,
        spells="entry" in roles,
        surpyval=roles.from_surpyval,
    )
    in_spells = "entry" in roles or any(code(cell) in _WATCHING for cell in compress(column.cells, types == NEW))
    if not in_spells and (twice := np.isin(types, [END, NEW]) & log[["key"]].assign(type=types).duplicated()).any():
        column.refuse_where(
            twice,
            f"comes twice for one system. Name the column of systems with {spell('system', _owner(roles, types))}, "
            f"or preventive work with {spell('preventive')}",
        )
    return types


def _owner(roles: Roles, types: Any) -> str | int | None:
    """The name of the only spare column that gives each of its values one end of observation, as systems have."""
    fitting = [
        column for column in roles.free if sorted(compress(column.cells, types == END)) == sorted(column.distinct)
    ]
    return fitting[0].name if len(fitting) == 1 else None


def _systems(column: Column, notes: list[str]) -> list[str]:
    first_spelling: dict[str, str] = {}
    names = {}
    for cell in column.distinct:
        if is_missing(cell) or re.fullmatch(r"#[A-Z/0]+[!?]", cell):
            raise column.refuse(cell, "names no system. Fill it in on every row")
        name = re.sub(r"^(\d+)[.,]0$", r"\1", " ".join(cell.split()))
        # Other letters may come from the wrong code page, where letter case means nothing.
        names[cell] = first_spelling.setdefault(name.lower() if name.isascii() else name, name)
    if merged := [f"{show(cell)} as {show(name)}" for cell, name in names.items() if cell != name]:
        notes.append(f"In {column}, read {listing(merged)}.")
    return [names[cell] for cell in column.cells]


def _with_ages(log: pd.DataFrame, roles: Roles, column: Column, numbers: Numbers) -> pd.DataFrame:
    if roles.options.cutoff or "start_date" in roles:
        raise column.error(0, f"is not a date, so {spell('cutoff')} and {spell('start_date')} do not apply")
    ages = numbers.times(column)
    if "gaps" in roles:
        roles.notes.append(f"Added up the times between events in {column}, in the order of the rows.")
        ages, origin = pd.Series(ages).groupby(log["key"]).cumsum().to_numpy(), np.zeros(roles.size)
    else:
        origin = origin_of(roles, numbers, column)
        ages = since(origin, ages)
    steps = pd.Series(ages).groupby(log["key"]).diff()
    # A bare list of times that goes up and down is more likely a list of gaps.
    bare = not (roles.has("status", "failures", "upper", "entry") or "time" in roles.named)
    if bare and (steps > 0).any() and (steps < 0).any():
        remedies = ("these are times between failures", use(gaps=column.name)), ("they are ages", use(time=column.name))
        roles.doubt(column, "is less than the time before it", *remedies, row=int(np.argmax(steps < 0)))
    log = log.assign(time=ages)
    if "lower" in roles:
        log["lower"] = since(origin, numbers.times(roles["lower"]))
    if "entry" in roles:
        log = _with_entry(log, roles["entry"], since(origin, numbers.times(roles["entry"], optional=True)))
        _question_spells(log, roles)
        return log
    if (started := (log["type"] == NEW) & (ages > 0)).any():
        watching = np.array([code(cell) in _WATCHING for cell in roles["status"].cells])
        column.refuse_where(started & ~watching, "is the age at entry into service, which must be 0")
        return _in_windows(log, roles["status"])
    return log


def _with_ends(log: pd.DataFrame, roles: Roles, numbers: Numbers, *, dated: bool) -> pd.DataFrame:
    """Add an END row for each system, from a column that gives it beside the system's events."""
    column = roles["suspensions"]
    if dated or roles.has("failures", "upper", "origin") or roles.options.origin or (log["type"] == END).any():
        raise ValueError(f"In a log, {spell('suspensions')} needs single events at ages since new, and no END rows.")
    ends = pd.Series(numbers.times(column, optional=True)).groupby(log["key"]).transform("max")
    column.refuse_where(~(ends >= log["time"]) | np.isinf(ends), "is no age at or after the row's event")
    added = log.assign(time=ends, type=END, quantity=1).drop_duplicates("key", keep="last")
    return pd.concat([log, added], ignore_index=True)


def _with_entry(log: pd.DataFrame, column: Column, ages: Floats) -> pd.DataFrame:
    """An entry that is given once holds for the system's later rows."""
    entry = pd.Series(ages).groupby(log["key"]).ffill().fillna(0).clip(lower=0)
    column.refuse_where(
        (entry > log["time"]) & (log["type"] != PM),
        f"is an age at entry, but is after the row's event. If it is something else, {use(ignore=column.name)}",
    )
    log = log.assign(entry=entry)
    rows = log[log["type"].isin([CM, END])].sort_values(["time", "type"], kind="stable")
    before = rows.groupby("key")[["entry", "time", "type"]].shift()
    goes_on = (rows["entry"] == before["entry"]) & (before["type"] != END)
    column.refuse_where(
        ((rows["entry"] < before["time"]) & ~goes_on & (rows["time"] > before["time"])).reindex(
            log.index, fill_value=False
        ),
        f"starts a spell within another. Name the column of systems with {spell('system')}, "
        "or if each row is one unit's life, use a model for lifetimes",
    )
    return log


def _question_spells(log: pd.DataFrame, roles: Roles) -> None:
    """A start and an end bound a spell of observation if a row often starts where the last one did, or ended."""
    start, end = roles["entry"], roles.used.get("time") or roles.used.get("upper")
    if "entry" in roles.named or start.role not in {"start", "lower"} or end is None:
        return
    rows = log.sort_values("time")
    before = rows.groupby("key")[["entry", "time"]].shift().dropna()
    if len(before) and before.eq(rows["entry"][before.index], axis=0).any(axis=1).mean() < 0.25:
        remedies = (
            ("they bound a repair", use(time=start.name, ignore=end.name)),
            ("the system was watched only between them", use(entry=start.name, time=end.name)),
        )
        roles.doubt(start, f"and the value in {end} need not bound a spell of observation", *remedies)


def _with_months(log: pd.DataFrame, roles: Roles, column: Column) -> pd.DataFrame:
    """Failures counted by month, or quarter, of the calendar."""
    origin = roles.options.origin
    calendar = calendar_of([str(column.cells[0] if origin is None else origin), *column.cells])
    if origin is None:
        remedies = (
            ("the systems were new at the start of that period", use(origin=column.cells[0])),
            ("they were new at another time", use(origin=None)),
            ("their age does not matter", "use a model for counts, such as `reliagof poisson`"),
        )
        roles.doubt(column, "is a period of the calendar, which gives no age", *remedies)
    if calendar is None or (min(calendar[0]) < 12 <= max(calendar[0])):
        raise ValueError(f"{spell('origin', str(origin))} must be written like {show(column.cells[0])}.")
    months = np.array(calendar[0][1:]) - calendar[0][0]
    if max(calendar[0]) < 12:  # Without their years, months start again each January.
        steps = pd.Series(months).groupby(log["key"]).diff().fillna(pd.Series(months)) % 12
        months = steps.groupby(log["key"]).cumsum().to_numpy(np.int64)
    column.refuse_where(months < 0, f"is before the system was new, as {spell('origin')} has it")
    length = 3 if len(column.distinct) > 1 and not (np.diff(months) % 3).any() else 1
    return log.assign(lower=months.astype(float), time=months + float(length))


def _in_windows(log: pd.DataFrame, status: Column) -> pd.DataFrame:
    """Rows such as Start and End open and close the windows in which a system was watched."""
    ordered = log.sort_values("time", kind="stable")
    marks = ordered["time"].where(ordered["type"] == NEW).mask(ordered["type"] == END, -1.0)
    before = marks.groupby(ordered["key"]).ffill().groupby(ordered["key"]).shift().sort_index()
    status.refuse_where(
        (log["type"] != NEW) & (before < 0), "comes after an end of observation, and before the next start"
    )
    return log.assign(entry=before.fillna(0).clip(lower=0))


def _counts_by_period(log: pd.DataFrame, roles: Roles) -> bool:
    """Failures seldom fall at one moment, so numbers that are mostly not 1 were counted over periods."""
    if "upper" in roles or "lower" in log or "failures" in roles.named:
        return True
    numbers = log["quantity"][log["row"].duplicated().eq(False)]
    if "status" in roles or ((numbers == 1).mean() >= 0.5 and numbers.all()):
        return False
    return "failures" in roles or (
        len(numbers) > 2 and rises(log["time"].to_numpy(), previous_rows(log["key"].to_numpy()))
    )


def _periods(log: pd.DataFrame, roles: Roles, column: Column) -> pd.DataFrame:
    log = log[log["type"] == CM].assign(upper=log["time"])
    if "lower" not in log:
        # Calendar years, and periods that are numbered from 0, are named by their start.
        if is_serial(column) and (roles.options.origin or (log["time"].iloc[0] == 0 < log["quantity"].iloc[0])):
            log["upper"] += 1
            log["lower"] = log["time"]
        else:
            log["lower"] = log.groupby("key")["upper"].shift().fillna(log["entry"])
            roles.notes.append("Took each row's failures to have occurred since the system's row before, or its start.")
    empty = log["upper"] <= log["lower"]
    if (bad := log["row"][empty & ((log["quantity"] > 0) | (log["upper"] < log["lower"]))]).size:
        remedies = [("it is the length of each period", use(gaps=column.name)), as_exposure(column)]
        remedies = [("it starts one", "give the dates on which they end")] if holds_dates(column) else remedies
        roles.doubt(column, "does not end a period that is later than the one before", *remedies, row=bad.iloc[0])
    log = log[~empty]
    failures = counted(sum(log["quantity"].tolist()), "failure")
    roles.notes.insert(
        0, f"Read {counted(log['key'].nunique(), 'system')} with {failures}, counted in {counted(len(log), 'period')}."
    )
    return log


def _repeats(column: Column, log: pd.DataFrame) -> Integers:
    """How often each row occurs. Only failures come several at a time."""
    quantities, failures = log["quantity"], log["type"] == CM
    for bad, problem in (
        ((quantities > 1) & ~failures, "repeats an event that is not a failure"),
        ((quantities == 0) & failures, "is the quantity of a failure"),
    ):
        if bad.any():
            raise column.error(
                log["row"][bad].iloc[0], f"{problem}. If the column counts something else, {use(ignore=column.name)}"
            )
    limits.check_size(sum(quantities.tolist()), limits.MAX_ROWS, "events")
    return np.maximum(quantities.to_numpy(), 1)


def _with_ages_from_dates(log: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    """The log with the days since each system was new, and the ends of observation that a cut-off sets."""
    column = roles["time"]
    if "time_of_day" in roles:
        pairs = zip(column.cells, roles["time_of_day"].cells, strict=True)
        column = replace(column, cells=[f"{date} {clock}".strip() for date, clock in pairs])
    dates = Dates(
        [column, *(roles[role] for role in ("start_date", "entry") if role in roles)], roles.options, roles.findings
    )
    moments, cutoff = dates.column(column), dates.option("cutoff")
    column.refuse_where(np.isnan(moments), "stands where a date is needed")

    starts = dates.column(roles["start_date"]) if "start_date" in roles else np.nan
    starts = pd.Series(np.where(log["type"] == NEW, moments, starts))
    if "status" in roles:
        roles["status"].refuse_where(
            (log["type"] == NEW) & log.duplicated(["key", "type"]), "comes twice for one system"
        )
    origins = starts.groupby(log["key"]).transform("first")
    origins = origins if origins.notna().all() else origins.fillna(dates.option("origin"))
    if "start_date" in roles:
        roles["start_date"].refuse_where(
            starts.notna() & (starts != origins), "is not this system's date in another row"
        )
    if origins.isna().any():
        problem = "gives no age, since the file doesn't say when the system was new"
        remedies = ("all were new on one date", use(origin=None)), ("a column has each one's", use(start_date=None))
        roles.doubt(column, problem, *remedies, row=int(origins.isna().argmax()))
        origins = origins.fillna(moments.min())
    column.refuse_where(moments < origins, "is before the system was new")
    roles.notes.append("Counted days from each system's entry into service.")
    log = log.assign(time=(moments - origins) / DAY)
    if "entry" in roles:
        log = _with_entry(log, roles["entry"], ((dates.column(roles["entry"]) - origins) / DAY).to_numpy())
    if np.isnan(cutoff):
        return log
    late = moments >= cutoff + DAY
    if lines := column.lines_where(late):
        roles.notes.append(f"Left out {counted(len(lines), 'row')} after the cut-off date: {listing(lines)}.")
    # An event may come later on the cut-off day than its midnight.
    ends = log.assign(time=(np.where(late, cutoff, np.maximum(moments, cutoff)) - origins) / DAY, type=END, quantity=1)
    log = log[~late]
    ends = ends[~ends["key"].isin(log["key"][log["type"] == END]) & (ends["time"] > ends["entry"])]
    ends = ends.loc[ends.iloc[::-1].groupby("key")["time"].idxmax()]
    roles.notes.append(f"Ended the observation of {counted(len(ends), 'system')} at the cut-off date.")
    return pd.concat([log, ends], ignore_index=True) if len(ends) else log
