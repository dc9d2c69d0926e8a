"""Tables that give numbers of units at each time: failed, suspended, still running, at risk or inspected."""

import re

import numpy as np
from numpy.typing import NDArray

from reliagof.io.cells import Column, Floats, counted, listing
from reliagof.io.headers import understand
from reliagof.io.looks import holds_measures, holds_whole_numbers, measures_or_nothing, role_of
from reliagof.io.numbers import Numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles
from reliagof.io.status import codes, is_flag

Ends = tuple[Floats, Floats]
"""The lower and upper ends. A suspension's upper end is infinite."""
Integers = NDArray[np.int64]

RUNNING = {"survivors", "at_risk"}
"""The numbers that count a unit again in every row that it reaches."""
TALLIES = {"failures", "suspensions", "inspected", *RUNNING}

_LEAVING = re.compile("susp|cens|zens|withdr|run ?out")


def outcomes(roles: Roles, *, failed: bool) -> list[Column]:
    """Numeric columns headed "Failures" or "Failed", or else "Suspensions" or "Suspended"."""
    return [
        column
        for column in roles.headed("failures" if failed else "suspensions", "status", where=measures_or_nothing)
        if role_of(column) != "status" or understand(column.header).true_means_failed is failed
    ]


def failure_tallies(roles: Roles) -> list[Column]:
    """Those columns headed "Failures" or "Failed" that cannot well be a status."""
    return [
        column
        for column in outcomes(roles, failed=True)
        if role_of(column) == "failures" or (column.filled and not is_flag(column) and not roles.options.failed)
    ]


def claim_tallies(roles: Roles) -> None:
    """Claim the numbers of units, in a table that has times or intervals."""
    if "status" in roles or "quantity" in roles:
        return
    failures, suspensions = outcomes(roles, failed=True), outcomes(roles, failed=False)
    if not roles.used.keys() & {"inspected", *RUNNING}:
        staying = [column for column in suspensions if not _are_leaving(column)]
        if roles.headed("at_risk", where=holds_measures) and (failures or "failures" in roles):
            roles.claim("at_risk", roles.headed("at_risk", where=holds_measures))
        elif staying and ("suspensions" in roles or len(staying) < len(suspensions)):
            roles.claim("survivors", staying)
    if roles.used.keys() & {"inspected", *RUNNING}:
        roles.require("failures", failures)
        roles.claim("suspensions", list(filter(_are_leaving, suspensions)))
    elif (failures or "failures" in roles) and (suspensions or "suspensions" in roles):
        roles.claim("failures", failures)
        roles.claim("suspensions", suspensions)
    elif "failures" not in roles:
        _claim_failures_alone(roles)
    if "failures" in roles and (totals := _totals(roles)):
        column = totals[0]
        raise column.refuse(
            column.filled[0],
            "could be a number of units. If it counts a row's own units, failed or not, each inspected once, use "
            f"{spell('inspected', column.name)}; if it counts the units that reached each row, "
            f"{spell('at_risk', column.name)}; if those that left unfailed, {spell('suspensions', column.name)}. "
            f"Or leave it out with {spell('ignore', column.name)}",
        )


def _are_leaving(column: Column) -> bool:
    """Whether a header speaks of units that leave the test, as "Suspended" does and "Survivors" may not."""
    return bool(_LEAVING.search(understand(column.header).words))


def _totals(roles: Roles) -> list[Column]:
    """The free columns that may say among how many units the failures occurred."""
    if roles.used.keys() & {"inspected", *RUNNING}:
        return []
    return roles.headed("inspected", "quantity", "count", None, where=holds_whole_numbers)


def _claim_failures_alone(roles: Roles) -> None:
    tallies = [column for column in failure_tallies(roles) if column.filled]
    if not tallies:
        return
    column = tallies[0]
    if "time" in roles and is_flag(column) and "0" in codes(column) and not _totals(roles):
        raise column.error(
            0,
            f"could be a status or a number of units. Use {spell('status', column.name)} with "
            f"{spell('failed', '1')}, or {spell('failures', column.name)}{_if_exposures(roles)}",
        )
    if role_of(column) == "status" and not _totals(roles) and roles.used.keys() & {"time", "lower"}:
        raise column.refuse(
            next((cell for cell in column.filled if cell not in {"0", "1"}), column.filled[0]),
            f"could be a number of units: use {spell('failures', column.name)}. If it is a code, say which means a "
            f"failure with {spell('failed')}{_if_exposures(roles)}",
        )
    roles.claim("failures", tallies)


def _if_exposures(roles: Roles) -> str:
    if "time" not in roles:
        return ""
    exposure = spell("exposure", roles["time"].name)
    return f". For counts of failures during each row's running time, use the Poisson model with {exposure}"


def since_previous(column: Column, numbers: Numbers, notes: list[str]) -> Ends:
    """The intervals between the inspections in `column`."""
    times = numbers.times(column)
    _require_rising(column, times)
    notes.append("Took each row's failures to have occurred since the row before, and the first row's since 0.")
    return np.append(0.0, times[:-1]), times


def read_tallies(ends: Ends, roles: Roles, numbers: Numbers, notes: list[str]) -> tuple[Ends, Integers, Integers]:
    """Split each row into its failed and its unfailed units: their ends, their numbers, and the row they came from."""
    lower, upper = ends
    failed, suspended = (
        numbers.integers(roles[role], optional=True) if role in roles else np.zeros(len(lower), np.int64)
        for role in ("failures", "suspensions")
    )
    last_seen = np.where(upper == np.inf, lower, upper)
    if "failures" in roles and len(roles.used.keys() & TALLIES) > 1:
        roles["failures"].refuse_where((failed > 0) & (upper == np.inf), "counts failures in a row without an end")
    if "inspected" in roles:
        suspended = numbers.integers(roles["inspected"]) - failed
        roles["inspected"].refuse_where(suspended < 0, "is less than the row's failures")
        roles["time"].refuse_where(lower < upper, "is not the time of one inspection")
        lower = np.zeros_like(lower)
        notes.append("Took each row's units to be inspected once, and its failures to lie at any time before.")
    elif roles.used.keys() & RUNNING:
        _require_rising(roles["time" if "time" in roles else "upper"], upper)
        suspended = _leavers(roles, numbers, failed, suspended, notes)
    elif "suspensions" in roles:
        _refuse_running_number(roles, failed, suspended)
    else:
        _refuse_exposures(roles, lower, failed)

    if "upper" in roles and suspended.any():
        notes.append("Took the suspensions of each interval to have lasted to its end.")
    if "time" in roles and "time" not in roles.options.columns and (failed[lower == upper] > 1).any():
        notes.append(
            "Took the failures to have occurred exactly at their times. If they were found at inspections, "
            f"use {spell('upper', roles['time'].name)}."
        )
    quantity = np.column_stack([failed, suspended])
    if empty := np.flatnonzero(~quantity.any(axis=1)).tolist():
        lines = next(iter(roles.used.values())).lines
        notes.append(f"Found no units on {counted(len(empty), 'line')}: {listing(lines[row] for row in empty)}.")
    lower, upper = np.column_stack([lower, last_seen]), np.column_stack([upper, np.full_like(upper, np.inf)])
    return (lower[quantity > 0], upper[quantity > 0]), quantity[quantity > 0], np.nonzero(quantity)[0]


def _require_rising(column: Column, times: Floats) -> None:
    column.refuse_where(
        np.append(False, times[1:] <= times[:-1]),
        "is not later than the row before, on which this row builds. Give one test, in order of time",
    )


def _leavers(roles: Roles, numbers: Numbers, failed: Integers, stated: Integers, notes: list[str]) -> Integers:
    """The unfailed units of each row that do not reach the next."""
    column = roles["at_risk" if "at_risk" in roles else "survivors"]
    at_risk = numbers.integers(column) + (0 if "at_risk" in roles else failed + stated)
    column.refuse_where(at_risk < failed + stated, "is less than the row's failures and suspensions")
    leavers = at_risk - failed - np.append(at_risk[1:], 0)
    column.refuse_where(
        np.append(False, leavers[:-1] < 0),
        "needs more units than the row before left running. Give each row's own failures, not a running total; "
        "units that enter late are not supported",
    )
    if "suspensions" in roles:
        column.refuse_where(
            np.append(False, leavers[:-1] != stated[:-1]),
            f"does not follow from the row before and {roles['suspensions']}. Mend it, or leave one of the two out "
            f"with {spell('ignore')}",
        )
    notes.append(f"Read {column} as a running number, and suspended each unfailed unit at the last row that counts it.")
    return leavers


def _refuse_running_number(roles: Roles, failed: Integers, suspended: Integers) -> None:
    """Added up as suspensions, a running number of survivors would count most units many times."""
    column = roles["suspensions"]
    if "suspensions" in roles.options.columns or not suspended[:-1].any():
        return
    counts_down = len(failed) > 2 and (suspended[:-1] - failed[1:] == suspended[1:]).all()
    one_unit_a_row = (failed + suspended == 1).all()
    if (counts_down or not _are_leaving(column)) and not one_unit_a_row:
        raise column.error(
            int(np.argmax(suspended > 0)),
            f"could be the units that go on to the next row, or units that left the test here. "
            f"Use {spell('survivors', column.name)} for the first, or {spell('suspensions', column.name)}",
        )


def _refuse_exposures(roles: Roles, times: Floats, failed: Integers) -> None:
    """A list of failure times is in order, has a failure in every row, and has no row for each machine."""
    if "time" not in roles or "failures" in roles.options.columns or (failed == 1).all():
        return
    column, time = roles["failures"], roles["time"]
    if understand(time.header).words in {"year", "years"} and (times > 1900).all():
        raise time.error(
            0, f"is a calendar year, not an age. For failures per year use a model for counts, with {spell('count')}"
        )
    if _names_machines(roles) or not failed.all() or (np.diff(times) < 0).any():
        raise column.error(
            int(np.argmax(failed != 1)),
            f"need not be a number of units that failed at the age in {time}. If it is, use "
            f"{spell('failures', column.name)}; if they failed since the row before, "
            f"{spell('upper', time.name)}{_if_exposures(roles)}",
        )


def refuse_counts_per_machine(roles: Roles) -> None:
    """In "Pump, Hours, Count", the counts are more likely a pump's failures than a number of such pumps."""
    if not {"time", "quantity"} <= roles.used.keys() or "status" in roles or "quantity" in roles.options.columns:
        return
    column = roles["quantity"]
    if role_of(column) == "count" and holds_whole_numbers(column) and _names_machines(roles):
        raise column.error(
            0, f"need not be a number of units. If it is, use {spell('quantity', column.name)}{_if_exposures(roles)}"
        )


def _names_machines(roles: Roles) -> bool:
    """Whether a free column has a machine's header, or a different name in every row."""
    return bool(roles.headed("system")) or any(
        not holds_measures(column) and 1 < len(column.filled) == len(column.cells)
        for column in roles.headed("identifier", None)
    )
