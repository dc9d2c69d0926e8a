"""Maintenance logs, by age, by gaps or by date."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reliagof.io import limits
from reliagof.io.cells import Column, Floats, counted, is_missing, listing, show
from reliagof.io.dates import DAY, Dates, holds_dates
from reliagof.io.headers import understand
from reliagof.io.looks import holds_measures
from reliagof.io.numbers import Numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles
from reliagof.io.status import CM, END, HISTORY_WORDS, NEW, PM, history_types, is_flag

_CLOCK = re.compile(r"(?:[01]?\d|2[0-3]):\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)


def read_history(roles: Roles, separator: str, notes: list[str]) -> tuple[dict[str, Any], str | None]:
    """The columns of the history layout, and their unit."""
    _assign(roles)
    roles.finish("history", notes)
    column = roles["gaps" if "gaps" in roles else "time"]
    systems = _systems(roles["system"], notes) if "system" in roles else [""] * len(column.cells)
    log = pd.DataFrame({"system": systems, "type": CM})
    if "status" in roles:
        log["type"] = history_types(roles["status"], systems, roles.options, notes)
        roles["status"].refuse_where(
            log["type"].isin([END, NEW]) & log.duplicated(),
            f"comes twice for one system. Name the column of systems with {spell('system')}, "
            f"or preventive work with {spell('preventive')}",
        )
    else:
        notes.append("Took every row as a failure, since no column gives a type.")

    dated = "time" in roles and holds_dates(column)
    numeric = [roles[role] for role in ("time", "gaps", "quantity") if role in roles][dated:]
    numbers = Numbers(numeric, roles.options.decimal, separator, notes)
    log["quantity"] = _quantities(roles["quantity"], log, numbers) if "quantity" in roles else 1
    if dated:
        log, numbers.unit = _with_ages_from_dates(log, roles, notes), "days"
    else:
        log["time"] = _ages(log, roles, column, numbers, notes)
    log = log[log["type"] != NEW]
    return _layout(log.loc[log.index.repeat(log["quantity"])], "system" in roles, notes), numbers.unit


def _assign(roles: Roles) -> None:
    if "time" in roles and "gaps" in roles:
        raise ValueError(f"Use {spell('time')} or {spell('gaps')}, not both.")
    # Rows share a system's ID, but not a work order's.
    shared = roles.headed("identifier", where=lambda column: len(column.distinct) < len(column.cells))
    ids = [column for column in shared if understand(column.header).words == "id"]
    roles.claim("system", roles.headed("system"), ids)
    roles.claim_status(HISTORY_WORDS)
    roles.claim("status", roles.headed("type"))
    roles.claim_quantity("quantity", "count")

    dates = roles.headed("date", "end_date", "time", "status", None, where=holds_dates)
    clocks = roles.headed("time", where=lambda column: column.mostly(_CLOCK.fullmatch)) if dates else []
    ages = [column for column in roles.headed("time", where=holds_measures) if column not in clocks]
    by_date = dates and (roles.options.origin or roles.options.cutoff or "start_date" in roles)
    if not ("time" in roles or ages or by_date):
        roles.claim("gaps", roles.headed("gaps", where=holds_measures))
    if "gaps" not in roles:
        unknown = roles.headed(None, "failures", where=lambda column: holds_measures(column) and not is_flag(column))
        # Hours beside dates may be a meter's reading, or the length of the job.
        roles.require("time", dates if by_date else [], ages + dates, unknown, roles.headed("date"))
    if "time" in roles and holds_dates(roles["time"]):
        roles.claim("start_date", roles.headed("start_date", "start", where=holds_dates))
        if len(clocks) == 1 and clocks[0] in roles.free:
            roles.claim("time_of_day", clocks)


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


def _quantities(column: Column, log: pd.DataFrame, numbers: Numbers) -> Any:
    """How often each row occurs. Only failures come several at a time."""
    quantities, failures = numbers.integers(column), log["type"] == CM
    advice = f"If the column counts something else, use {spell('ignore', column.name)}"
    column.refuse_where((quantities > 1) & ~failures, f"repeats an event that is not a failure. {advice}")
    column.refuse_where((quantities == 0) & failures, f"is the quantity of a failure. {advice}")
    limits.check_size(sum(quantities.tolist()), limits.MAX_ROWS, "events")
    return np.maximum(quantities, 1)


def _ages(log: pd.DataFrame, roles: Roles, column: Column, numbers: Numbers, notes: list[str]) -> Floats:
    if roles.options.origin or roles.options.cutoff or "start_date" in roles:
        options = listing(map(spell, ("origin", "cutoff", "start_date")))
        raise column.error(0, f"is not a date, so {options} do not apply")
    ages = numbers.times(column)
    column.refuse_where((log["type"] == NEW) & (ages > 0), "is the age at entry into service, which must be 0")
    by_system = pd.Series(ages).groupby(log["system"])
    if "gaps" in roles:
        notes.append(f"Added up the times between events in {column}, in the order of the rows.")
        return by_system.cumsum().to_numpy()
    steps = by_system.diff()
    # A bare list of times that goes up and down is more likely a list of gaps.
    if "status" not in roles and "time" not in roles.options.columns and (steps > 0).any():
        column.refuse_where(
            steps < 0,
            f"is less than the time before it. For times between failures use {spell('gaps', column.name)}; "
            f"for ages, {spell('time', column.name)}",
        )
    return ages


def _with_ages_from_dates(log: pd.DataFrame, roles: Roles, notes: list[str]) -> pd.DataFrame:
    """The log with the days since each system was new, and the ends of observation that a cut-off adds."""
    column = roles["time"]
    if "time_of_day" in roles:
        pairs = zip(column.cells, roles["time_of_day"].cells, strict=True)
        column = replace(column, cells=[f"{date} {clock}".strip() for date, clock in pairs])
    dates = Dates([column, *([roles["start_date"]] if "start_date" in roles else [])], roles.options, notes)
    moments, cutoff = dates.column(column), dates.option("cutoff")
    column.refuse_where(np.isnan(moments), "stands where a date is needed")
    column.refuse_where(moments >= cutoff + DAY, f"is after the date given as {spell('cutoff')}")

    starts = dates.column(roles["start_date"]) if "start_date" in roles else np.nan
    starts = pd.Series(np.where(log["type"] == NEW, moments, starts))
    origins = starts.groupby(log["system"]).transform("first").fillna(dates.option("origin"))
    if "start_date" in roles:
        roles["start_date"].refuse_where(
            starts.notna() & (starts != origins), "is not this system's date in another row"
        )
    column.refuse_where(
        origins.isna(),
        f"gives no age, since the file doesn't say when the system was new. "
        f"Use {spell('origin')} or {spell('start_date')}",
    )
    column.refuse_where(moments < origins, "is before the system was new")
    notes.append("Counted days from each system's entry into service.")
    log = log.assign(time=(moments - origins) / DAY)
    if np.isnan(cutoff):
        return log
    # An event may come later on the cut-off day than its midnight.
    ends = log.assign(time=(np.maximum(moments, cutoff) - origins) / DAY)
    ends = ends[~log["system"].isin(log["system"][log["type"] == END])]
    ends = ends.groupby("system", sort=False, as_index=False)["time"].max().assign(type=END, quantity=1)
    notes.append(f"Ended the observation of {counted(len(ends), 'system')} at the cut-off date.")
    return pd.concat([log, ends], ignore_index=True) if len(ends) else log


def _layout(log: pd.DataFrame, has_systems: bool, notes: list[str]) -> dict[str, Any]:
    if log.empty:
        raise ValueError("The log holds no events.")
    names = log["system"].unique()
    failures, actions, ends = (int((log["type"] == kind).sum()) for kind in (CM, PM, END))
    notes.insert(
        0,
        f"Read {counted(len(names), 'system')} with {counted(failures, 'failure')}, "
        f"{counted(actions, 'preventive action')} and {counted(ends, 'end')} of observation.",
    )
    if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names):
        log = log.astype({"system": np.int64})
    return {name: log[name].to_numpy() for name in ("system", "time", "type")[not has_systems :]}
