"""Tables of lifetimes, in each of the shapes that people keep them."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any

from reliagof.io.cells import Column, counted, listing, show
from reliagof.io.dates import DAY, Dates, holds_dates
from reliagof.io.headers import understand
from reliagof.io.numbers import Numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles, holds_measures, role_of
from reliagof.io.status import FAILED, INTERVAL, LEFT, LIFETIME_WORDS, SUSPENDED, codes, is_flag, lifetime_states

_NUMERIC = ("time", "lower", "upper", "failures", "suspensions", "quantity")
_SHAPES = (
    {"time", "status", "quantity"},
    {"lower", "upper", "status", "quantity"},
    {"start_date", "end_date", "status", "quantity"},
    {"time", "failures", "suspensions"},
    {"lower", "upper", "failures", "suspensions"},
)


@dataclass
class _Units:
    """Groups of units, each known to have failed between `lower` and `upper`, which may be infinite."""

    lower: list[float]
    upper: list[float]
    quantity: list[int] | None = None


def read_lifetimes(roles: Roles, separator: str, notes: list[str]) -> tuple[dict[str, Any], str | None]:
    """The columns of the lifetime layout, and their unit."""
    _assign(roles)
    roles.finish("lifetimes", notes)
    if not any(roles.used.keys() <= shape for shape in _SHAPES):
        raise ValueError(
            f"A table of lifetimes cannot have {listing(role.replace('_', ' ') for role in roles.used)} "
            f"together. Leave a column out with {spell('ignore')}."
        )
    numeric = [roles[role] for role in _NUMERIC if role in roles]
    numbers = Numbers(numeric, roles.options.decimal, separator, notes)
    states = lifetime_states(roles["status"], roles.options, notes) if "status" in roles else None

    if "start_date" in roles:
        units, numbers.unit = _between_dates(roles, states, notes), "days"
    elif roles.options.cutoff is not None:
        raise ValueError(f"{spell('cutoff')} needs dates of entry into service: use {spell('start_date')}.")
    elif "lower" in roles:
        units = _intervals(roles["lower"], roles["upper"], states, numbers)
    elif "time" in roles:
        units = _times(roles["time"], states, numbers)
    else:
        units = _two_lists(roles, numbers)

    if "quantity" in roles:
        units.quantity = numbers.integers(roles["quantity"])
    elif ("time" in roles or "lower" in roles) and ("failures" in roles or "suspensions" in roles):
        units = _tallied(units, roles, numbers, notes)
    return _layout(units, roles, notes), numbers.unit


def _assign(roles: Roles) -> None:
    named = roles.options.columns.keys()
    measured = roles.headed("time", "gaps", where=holds_measures)
    # Clock times beside dates are not lifetimes.
    if any(map(holds_dates, roles.free)):
        measured = [column for column in measured if not column.mostly(lambda cell: ":" in cell)]
    by_dates = named & {"start_date", "end_date"} or roles.options.cutoff is not None or not measured
    if not (by_dates and not named & set(_NUMERIC[:-1]) and _assign_dates(roles)):
        _assign_measures(roles, measured)
    if not roles.used.keys() & {"failures", "suspensions"}:
        roles.claim_status(LIFETIME_WORDS)
        roles.claim("quantity", roles.headed("quantity", "count", where=holds_measures))
    if "lower" in roles and "status" in roles and role_of(roles["lower"]) == "start" and "lower" not in named:
        start, end = roles["lower"], roles["upper"]
        raise start.error(
            0,
            f"could start an interval in which the unit failed, or be its age at entry, which is not "
            f"supported. For intervals use {spell('lower', start.name)} and {spell('upper', end.name)}",
        )


def _assign_dates(roles: Roles) -> bool:
    starts = roles.headed("start_date", "start", where=holds_dates)
    if not roles.claim("start_date", starts):
        if dated := [column for column in roles.free if holds_dates(column)]:
            if "end_date" in roles or roles.options.cutoff is not None or not any(map(holds_measures, roles.free)):
                raise dated[0].error(
                    0, f"is a date. Name the columns with {spell('start_date')} and {spell('end_date')}"
                )
        return False
    others = [column for column in roles.free if holds_dates(column)]
    roles.claim("end_date", others, roles.headed("end_date", "end"))
    return True


def _assign_measures(roles: Roles, measured: list[Column]) -> None:
    def numeric_or_empty(column: Column) -> bool:
        return holds_measures(column) or not column.filled

    lowers = roles.headed("lower", "start", where=numeric_or_empty)
    uppers = roles.headed("upper", "end", where=numeric_or_empty)
    bounded = "lower" in roles or "upper" in roles or (lowers and (uppers or role_of(lowers[0]) == "lower"))
    if bounded and "time" not in roles:
        if measured and uppers and not roles.options.columns.keys() & {"lower", "upper"}:
            roles.claim("time", measured + uppers)
        roles.require("lower", lowers)
        roles.require("upper", uppers, measured)
    else:
        if "time" not in roles and _assign_two_lists(roles, measured):
            return
        roles.require(
            "time",
            measured,
            roles.headed("count", where=holds_measures) if roles.headed("quantity") else [],
            roles.headed(None, where=lambda column: holds_measures(column) and not is_flag(column)),
            roles.headed(None, "count", "failures", "end", where=holds_measures),
            [column for column in roles.free if holds_measures(column)] if len(roles.free) == 1 else [],
        )
    _assign_tallies(roles)


def _outcome_columns(roles: Roles, failed: bool) -> list[Column]:
    """Numeric columns headed "Failures" or "Failed", or else "Suspensions" or "Suspended"."""
    return [
        column
        for column in roles.headed("failures" if failed else "suspensions", "status")
        if (role_of(column) != "status" or understand(column.header).true_means_failed is failed)
        and (holds_measures(column) or not column.filled)
    ]


def _assign_two_lists(roles: Roles, measured: list[Column]) -> bool:
    """Failure times in one column and suspension times in another."""
    failures, suspensions = _outcome_columns(roles, True), _outcome_columns(roles, False)
    suspension_times = roles.headed("suspension_time")
    timed = [column for column in measured if understand(column.header).true_means_failed is not None]
    if suspension_times or len(timed) > 1:
        failures += [column for column in measured if understand(column.header).true_means_failed]
        suspensions += [column for column in timed if column not in failures]
    elif measured or roles.headed(None, where=lambda column: holds_measures(column) and all(column.cells)):
        return False
    suspensions += suspension_times
    if not ((failures or "failures" in roles) and (suspensions or "suspensions" in roles)):
        return "failures" in roles
    return roles.claim("failures", failures) and roles.claim("suspensions", suspensions)


def _assign_tallies(roles: Roles) -> None:
    """The numbers of units that failed, and that were suspended, at each time."""
    if "status" in roles or "quantity" in roles:
        return
    failures, suspensions = _outcome_columns(roles, True), _outcome_columns(roles, False)
    if (failures or "failures" in roles) and (suspensions or "suspensions" in roles):
        roles.claim("failures", failures)
        roles.claim("suspensions", suspensions)
    elif tallies := roles.headed("failures", where=holds_measures):
        # Under "Failures", 0 and 1 could be numbers of units or a status: the check of free columns asks.
        if "lower" in roles or not (is_flag(tallies[0]) and "0" in codes(tallies[0])):
            roles.claim("failures", tallies)
        elif "failures" not in roles:
            name = tallies[0].name
            raise tallies[0].error(
                0,
                f"could be a status or a number of units. Use {spell('status', name)} with "
                f"{spell('failed', '1')}, or {spell('failures', name)}",
            )


def _times(column: Column, states: list[str] | None, numbers: Numbers) -> _Units:
    lower, upper = numbers.bounds(column)
    if lower is not upper:
        _check_order(column, lower, upper)
    if states is None:
        return _Units(lower, upper)
    lower, upper = list(lower), list(upper)
    for row, state in enumerate(states):
        exact = lower[row] == upper[row]
        if state == SUSPENDED and (exact or upper[row] == math.inf):
            upper[row] = math.inf
        elif state == LEFT and (exact or lower[row] == 0):
            lower[row] = 0.0
        elif state in {SUSPENDED, LEFT} or upper[row] == math.inf or (state == INTERVAL and exact):
            raise column.error(row, f"does not fit its status, {state}")
    return _Units(lower, upper)


def _intervals(starts: Column, ends: Column, states: list[str] | None, numbers: Numbers) -> _Units:
    lower, upper = numbers.times(starts, optional=True), numbers.times(ends, optional=True)
    for row, (low, high) in enumerate(zip(lower, upper, strict=True)):
        if low == math.inf or (math.isnan(low) and not high < math.inf):
            raise starts.error(row, "leaves the row without a time. Fill in an end, or remove the row")
    lower = [0.0 if math.isnan(low) else low for low in lower]
    upper = [math.inf if math.isnan(high) else high for high in upper]
    _check_order(ends, lower, upper)
    for row, state in enumerate(states or ()):
        if state == SUSPENDED and upper[row] < math.inf:
            lower[row], upper[row] = upper[row], math.inf
        elif state != SUSPENDED and upper[row] == math.inf:
            raise ends.error(row, f"does not fit its status, {state}. Give the end of the interval")
    return _Units(lower, upper)


def _check_order(column: Column, lower: list[float], upper: list[float]) -> None:
    for row, (low, high) in enumerate(zip(lower, upper, strict=True)):
        if high < low:
            raise column.error(row, f"ends before its start, {low:g}. Leave a survivor's end empty")


def _two_lists(roles: Roles, numbers: Numbers) -> _Units:
    failed, suspended = (
        numbers.times(roles[role], optional=True) if role in roles else [] for role in ("failures", "suspensions")
    )
    for role, times in (("failures", failed), ("suspensions", suspended)):
        if math.inf in times:
            raise roles[role].error(times.index(math.inf), "is not a time")
    failed, suspended = ([time for time in times if not math.isnan(time)] for times in (failed, suspended))
    return _Units(failed + suspended, failed + [math.inf] * len(suspended))


def _tallied(rows: _Units, roles: Roles, numbers: Numbers, notes: list[str]) -> _Units:
    """Split each row into its failed and its suspended units."""
    failed, suspended = (
        numbers.integers(roles[role], empty=0) if role in roles else [0] * len(rows.lower)
        for role in ("failures", "suspensions")
    )
    groups = []
    for row, (low, high) in enumerate(zip(rows.lower, rows.upper, strict=True)):
        if failed[row] and high == math.inf and "suspensions" in roles:
            raise roles["failures"].error(row, "counts failures in a row without an end")
        groups += [(low, high, failed[row]), (low if high == math.inf else high, math.inf, suspended[row])]
    if "lower" in roles and any(suspended):
        notes.append("Took the suspensions of each interval to have lasted to its end.")
    groups = [group for group in groups if group[2]]
    return _Units([g[0] for g in groups], [g[1] for g in groups], [g[2] for g in groups])


def _between_dates(roles: Roles, states: list[str] | None, notes: list[str]) -> _Units:
    columns = [roles[role] for role in ("start_date", "end_date") if role in roles]
    if len(columns) < 2:
        raise columns[0].error(0, f"starts a lifetime, but no column ends it. Use {spell('end_date')}")
    dates = Dates(columns, roles.options, notes)
    cutoff = dates.option("cutoff")
    starts, ends = columns
    units = _Units([], [])
    for row, (start, end) in enumerate(zip(dates.column(starts), dates.column(ends), strict=True)):
        state = states[row] if states else SUSPENDED if end is None else FAILED
        if start is None:
            raise starts.error(row, "stands where a date is needed")
        if end is None and state != SUSPENDED:
            raise ends.error(row, "stands where the date of a failure is needed")
        last = cutoff if end is None else end
        if last is None:
            raise ends.error(row, f"means the unit still runs. Say until when with {spell('cutoff')}")
        if cutoff is not None and max(start, last) >= cutoff + DAY:
            raise (starts if end is None else ends).error(row, f"is after the date given as {spell('cutoff')}")
        if last < start:
            raise starts.error(row, f"is after the unit's end, {show(ends.cells[row] or 'the cut-off')}")
        if state == INTERVAL:
            raise roles["status"].error(row, "needs two ends, which these dates don't give")
        days = (last - start) / DAY
        units.lower.append(0.0 if state == LEFT else days)
        units.upper.append(math.inf if state == SUSPENDED else days)
    if states is None:
        notes.append(f"Took each date in {ends} as a failure, and each empty cell as a unit that still runs.")
    return units


def _layout(units: _Units, roles: Roles, notes: list[str]) -> dict[str, Any]:
    lower, upper, quantity = units.lower, units.upper, units.quantity
    if quantity is not None and 0 in quantity:
        notes.append(f"Skipped {counted(quantity.count(0), 'row')} with a quantity of 0.")
        lower, upper, quantity = (list(compress(values, quantity)) for values in (lower, upper, quantity))
    if not lower:
        raise ValueError("The table holds no units.")
    failed = [high < math.inf for high in upper]
    inexact = [low != high < math.inf for low, high in zip(lower, upper, strict=True)]
    weights = quantity or [1] * len(lower)
    failures, bracketed = sum(compress(weights, failed)), sum(compress(weights, inexact))
    detail = f" ({bracketed:,} known only to an interval)" if bracketed else ""
    notes.insert(
        0, f"Read {counted(failures, 'failure')}{detail} and {counted(sum(weights) - failures, 'suspension')}."
    )
    table: dict[str, Any]
    if bracketed or "lower" in roles:
        table = {"lower": lower, "upper": [high if high < math.inf else math.nan for high in upper]}
    elif "status" in roles or not all(failed):
        table = {"time": lower, "event": list(map(int, failed))}
    else:
        table = {"time": lower}
    return table if quantity is None else table | {"quantity": quantity}
