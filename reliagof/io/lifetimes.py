"""Tables of lifetimes: every shape becomes the ends between which each row's units failed."""

from typing import Any

import numpy as np

from reliagof.io.cells import Column, Floats, counted
from reliagof.io.dates import DAY, Dates
from reliagof.io.numbers import Numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles
from reliagof.io.shapes import assign_roles
from reliagof.io.status import FAILED, INTERVAL, LEFT, SUSPENDED, States, lifetime_states
from reliagof.io.tallies import TALLIES, Ends, Integers, read_tallies, since_previous


def read_lifetimes(roles: Roles, separator: str, notes: list[str]) -> tuple[dict[str, Any], str | None]:
    """The columns of the lifetime layout, and their unit."""
    assign_roles(roles)
    roles.finish("lifetimes", notes)
    dated = "start_date" in roles
    numeric = ("quantity",) if dated else ("time", "lower", "upper", *sorted(TALLIES), "quantity")
    numbers = Numbers([roles[role] for role in numeric if role in roles], roles.options.decimal, separator, notes)
    states = lifetime_states(roles["status"], roles.options, notes) if "status" in roles else None

    rows = np.arange(len(next(iter(roles.used.values())).cells))
    if dated:
        ends, numbers.unit = _between_dates(roles, states, notes), "days"
    elif roles.options.cutoff is not None:
        raise ValueError(f"{spell('cutoff')} needs dates of entry into service: use {spell('start_date')}.")
    elif "lower" in roles:
        ends = _intervals(roles["lower"], roles["upper"], states, numbers)
    elif "upper" in roles:
        ends = since_previous(roles["upper"], numbers, notes)
    elif "time" in roles:
        ends = _times(roles["time"], numbers.bounds(roles["time"]), states)
    else:
        ends, rows = _two_lists(roles, numbers)

    quantity = numbers.integers(roles["quantity"]) if "quantity" in roles else None
    if roles.used.keys() & {"time", "upper"} and roles.used.keys() & TALLIES:
        ends, quantity, rows = read_tallies(ends, roles, numbers, notes)
    rows = rows if quantity is None else rows[quantity > 0]
    return _layout(ends, quantity, roles, notes) | roles.groups(rows), numbers.unit


def _times(column: Column, ends: Ends, states: States | None) -> Ends:
    lower, upper = ends
    column.refuse_where(upper < lower, "ends before it starts")
    if states is None:
        return ends
    exact, open_ended = lower == upper, upper == np.inf
    fits = {
        FAILED: ~open_ended,
        SUSPENDED: exact | open_ended,
        LEFT: ~open_ended & (exact | (lower == 0)),
        INTERVAL: ~open_ended & ~exact,
    }
    for state, fitting in fits.items():
        column.refuse_where((states == state) & ~fitting, f"does not fit its status, {state}")
    return np.where(states == LEFT, 0, lower), np.where(states == SUSPENDED, np.inf, upper)


def _intervals(starts: Column, ends: Column, states: States | None, numbers: Numbers) -> Ends:
    lower, upper = numbers.times(starts, optional=True), numbers.times(ends, optional=True)
    upper[np.isnan(upper)] = np.inf
    timeless = (lower == np.inf) | (np.isnan(lower) & (upper == np.inf))
    starts.refuse_where(timeless, "leaves the row without a time. Fill in an end, or remove the row")
    lower[np.isnan(lower)] = 0
    ends.refuse_where(upper < lower, "is before the interval's start. Leave a survivor's end empty")
    if states is None:
        return lower, upper
    suspended, closed = states == SUSPENDED, upper < np.inf
    ends.refuse_where(~suspended & ~closed, "does not fit a failure. Give the end of the interval")
    # "Censored" beside two different ends may also mean interval-censored.
    unclear = suspended & closed & (lower < upper) & ~(~suspended & (lower < upper)).any()
    ends.refuse_where(
        unclear, f"ends an interval, but the status says censored. If the unit failed in it, use {spell('ignore')}"
    )
    return np.where(suspended & closed, upper, lower), np.where(suspended, np.inf, upper)


def _two_lists(roles: Roles, numbers: Numbers) -> tuple[Ends, Integers]:
    """The ends, and the row that each came from."""

    def times(role: str) -> tuple[Floats, Integers]:
        if role not in roles:
            return np.empty(0), np.empty(0, np.int64)
        values = numbers.times(roles[role], optional=True)
        roles[role].refuse_where(values == np.inf, "is not a time")
        rows = np.flatnonzero(~np.isnan(values))
        return values[rows], rows

    (failed, failed_rows), (suspended, suspended_rows) = times("failures"), times("suspensions")
    ends = np.append(failed, suspended), np.append(failed, np.full_like(suspended, np.inf))
    return ends, np.append(failed_rows, suspended_rows)


def _between_dates(roles: Roles, states: States | None, notes: list[str]) -> Ends:
    columns = [roles[role] for role in ("start_date", "end_date", "suspensions") if role in roles]
    dates = Dates(columns, roles.options, notes)
    (starts, ends, *_), (start, end, *last_seen) = columns, map(dates.column, columns)
    cutoff, running = dates.option("cutoff"), np.isnan(end)
    if states is None:
        states = np.where(running, SUSPENDED, FAILED)
        notes.append(f"Took each date in {ends} as a failure, and each empty cell as a unit that still runs.")
    starts.refuse_where(np.isnan(start), "stands where a date is needed")
    ends.refuse_where(running & (states != SUSPENDED), "stands where the date of a failure is needed")
    for fallback in (*last_seen, np.full_like(end, cutoff)):
        end = np.where(np.isnan(end), fallback, end)
    ends.refuse_where(np.isnan(end), f"means the unit still runs. Say until when with {spell('cutoff')}")
    ends.refuse_where(end >= cutoff + DAY, f"is after the date given as {spell('cutoff')}")
    starts.refuse_where(end < start, "is after the unit's end, or the cut-off date")
    days = (end - start) / DAY
    return _times(ends, (days, days), states)


def _layout(ends: Ends, quantity: Integers | None, roles: Roles, notes: list[str]) -> dict[str, Any]:
    lower, upper = ends
    weights = np.ones(len(lower), np.int64) if quantity is None else quantity
    if not weights.any():
        raise ValueError("The table holds no units.")
    if not weights.all():
        notes.append(f"Skipped {counted(int((weights == 0).sum()), 'row')} with a quantity of 0.")
        lower, upper, weights = lower[weights > 0], upper[weights > 0], weights[weights > 0]
    failed = upper < np.inf
    # Python's integers cannot overflow.
    failures, inexact, suspensions = (
        sum(weights[rows].tolist()) for rows in (failed, failed & (lower < upper), ~failed)
    )
    detail = f" ({inexact:,} known only to an interval)" if inexact else ""
    notes.insert(0, f"Read {counted(failures, 'failure')}{detail} and {counted(suspensions, 'suspension')}.")
    table: dict[str, Any] = {"time": lower}
    if inexact or "upper" in roles:
        table = {"lower": lower, "upper": np.where(failed, upper, np.nan)}
    elif "status" in roles or suspensions:
        table["event"] = failed.astype(np.int64)
    return table if quantity is None else table | {"quantity": weights}
