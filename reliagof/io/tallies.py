"""Claim the columns that count units at each time: failed, suspended, running, at risk, shipped or inspected."""

from itertools import permutations

import numpy as np

from reliagof.io.cells import Column, Integers
from reliagof.io.findings import Remedy
from reliagof.io.headers import understand
from reliagof.io.life_tables import COLUMNS_TRIED, RUNNING, TALLIES, own_failures, series
from reliagof.io.looks import (
    counts_up,
    holds_measures,
    holds_whole_numbers,
    is_serial,
    measures_or_nothing,
    names_each_row,
)
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spelling import UNITS, fold
from reliagof.io.status import codes, is_flag

_ROWS_THAT_CONVINCE = 4


def outcomes(roles: Roles, *, failed: bool) -> list[Column]:
    """Numeric columns headed "Failures" or "Failed", or else "Suspensions" or "Suspended"."""
    return [
        column
        for column in roles.headed("failures" if failed else "suspensions", "status", where=measures_or_nothing)
        if column.role != "status" or understand(column.header).true_means_failed is failed
    ]


def failure_tallies(roles: Roles) -> list[Column]:
    """Those columns headed "Failures" or "Failed" that cannot well be a status. A running total is the last resort."""

    def could_be_codes(column: Column) -> bool:
        return bool(roles.options.failed) or not column.filled or is_flag(column) or column.words in {"event", "delta"}

    tallies = [c for c in outcomes(roles, failed=True) if c.role == "failures" or not could_be_codes(c)]
    return [column for column in tallies if not column.says("summed")] or tallies


def claim_by_values(roles: Roles) -> None:
    """Claim two columns, whatever their headers, if one falls by just the other in every row."""
    if roles.has("status", "quantity", "suspensions", "inspected", *RUNNING) or roles.size < _ROWS_THAT_CONVINCE:
        return
    whole = [column for column in roles.free[:COLUMNS_TRIED] if holds_whole_numbers(column)]
    pairs = [(roles["failures"], column) for column in whole] if "failures" in roles else permutations(whole, 2)
    for failures, running in pairs:
        failed, falls = failures.numbers, -np.diff(running.numbers)
        if len(set(falls)) > 1 and not running.says("leaving"):
            for role, lost in zip(RUNNING, (failed[1:], failed[:-1]), strict=True):
                if np.array_equal(falls, lost) and roles.claim("failures", [failures]):
                    roles.claim(role, [running])
                    return
    _claim_life_table(roles, whole)


def _claim_life_table(roles: Roles, whole: list[Column]) -> None:
    """Beside numbered ages, two columns that we cannot name may be the few failures and the many survivors."""
    ages = roles.used.get("time") or next(iter(roles.headed("time", where=counts_up)), None)
    whole = [*([roles["failures"]] if "failures" in roles else []), *whole]
    if ages is None or not counts_up(ages) or len(whole) != 2:
        return
    few, many = sorted(whole, key=lambda column: np.nansum(column.numbers))
    failed, unfailed = (np.nan_to_num(column.numbers) for column in (few, many))
    named = "failures" in roles or few in outcomes(roles, failed=True)
    if many.role is not None or not (named or few.role is None) or unfailed.sum() < 3 * failed.sum():
        return
    # With a bare Month, the larger number may be what was made or sold in it, unless it runs down.
    runs_down = (-np.diff(unfailed) >= np.minimum(failed[1:], failed[:-1])).all()
    in_field = few.says("returns") or UNITS.get(fold(ages.unit or "")) in {"months", "weeks"}
    if not (runs_down or not unfailed[:-1].any() or (in_field and not ages.says("period"))):
        return
    if roles.claim("failures", [few]) and roles["failures"] is few and roles.claim("time", [ages]):
        remedy = ("not", f"name them, as with {spell('failures')} and {spell('inspected')}")
        roles.warn(f"took {few} for the failures at each age, and {many} for units that had not failed", remedy)
        roles.claim(_meaning_of_unfailed(roles, many), [many])


def claim_tallies(roles: Roles) -> None:
    """Claim the numbers of units, in a table that has times or intervals."""
    tallies = failure_tallies(roles)
    worded = roles.headed("status", where=lambda column: not measures_or_nothing(column))
    flagged = [column for column in roles.headed("status", where=is_flag) if tallies and column not in tallies]
    others = roles.has(*TALLIES) or outcomes(roles, failed=False) or roles.headed("at_risk")
    if roles.has("status", "quantity") or ((worded or flagged) and not others):
        return
    failures, suspensions = tallies or outcomes(roles, failed=True), outcomes(roles, failed=False)
    leaving = [column for column in suspensions if column.says("leaving")]
    staying = [column for column in suspensions if column not in leaving]
    has_failures = bool(failures) or "failures" in roles
    if not roles.has("inspected", *RUNNING):
        if at_risk := roles.headed("at_risk", where=holds_measures):
            roles.claim("at_risk", at_risk if has_failures else [])
        elif staying and (leaving or "suspensions" in roles or not (has_failures or is_flag(staying[0]))):
            roles.claim("survivors", staying)
    if roles.has("inspected", *RUNNING):
        (roles.claim if "survivors" in roles else roles.require)("failures", failures)
        roles.claim("suspensions", leaving)
    elif has_failures and (suspensions or "suspensions" in roles):
        roles.claim("failures", failures)
        if "suspensions" not in roles:
            roles.claim(_meaning_of_unfailed(roles, suspensions[0]), suspensions)
    elif "failures" in roles or roles.claim("failures", [column for column in tallies if column.filled]):
        _claim_total(roles)


def _meaning_of_unfailed(roles: Roles, column: Column) -> str:
    """Whether a column counts the units that left at each row, or all that went on, which must not be added up."""
    failed, unfailed = (np.nan_to_num(each.numbers) for each in (roles["failures"], column))
    if "suspensions" in roles or not unfailed[:-1].any() or (failed + unfailed == 1).all():
        return "suspensions"
    previous = series(roles)
    failed, later = own_failures(roles, roles["failures"], failed, previous), previous >= 0
    if later.sum() > 1 and np.ptp(failed + unfailed) == 0 and (failed >= failed[previous])[later].all():
        action = use(survivors=column.name, units=int(failed[0] + unfailed[0]), ignore=roles["failures"].name)
        remedies = ("they are running totals", action), ("each row has its own units", use(suspensions=column.name))
        roles.doubt(column, f"makes the same sum with {roles['failures']} in every row", *remedies)
        return "suspensions"
    falls = (unfailed[previous] - unfailed)[later]
    spare = np.maximum(falls - failed[later], falls - failed[previous][later])
    could_run, convincing = later.any() and (spare >= 0).all(), later.sum() >= _ROWS_THAT_CONVINCE - 1
    counts_down = later.sum() > 1 and (falls == failed[later]).all()
    went_on = ("it counts all the units that go on to the next row", use(survivors=column.name))
    left = ("it counts the units that were last seen at this age", use(suspensions=column.name))
    before = ("it includes the row's own failures", use(at_risk=column.name))
    time = roles.clock
    if column.says("leaving"):
        if not counts_down:
            if could_run and later.sum() > _ROWS_THAT_CONVINCE:
                roles.warn(f"{column} was added up, though it falls from row to row as a running number does", went_on)
            return "suspensions"
    elif could_run and convincing:
        if not counts_down:
            roles.warn(
                f"{column} falls by the failures or more in every row, so it was read as a running number", left, before
            )
        return "survivors" if (falls >= failed[later]).all() else "at_risk"
    elif convincing and (roles["failures"].says("returns") or _numbers_periods(time, previous)):
        nearly_runs = (spare >= 0).mean() > 0.85 and falls.sum() >= failed[later].sum()
        if not (nearly_runs or (time.says("period") and (falls < 0).all())):
            if time.says("period") and "time" not in roles.named and not column.says("stayed"):
                calendar = (
                    "it is a period of the calendar",
                    f"use `reliagof poisson` with {spell('exposure', column.name)}",
                )
                roles.warn(f"read {time} as an age, and {column} as the units that have just that age", calendar)
            return "suspensions"
    roles.doubt(column, "could be counted in two ways", went_on, left, row=int(np.argmax(unfailed > 0)))
    return "suspensions"


def _numbers_periods(time: Column, previous: Integers) -> bool:
    ages = time.numbers
    return bool((previous >= 0).any() and (ages - ages[previous] == 1)[previous >= 0].all())


def _claim_total(roles: Roles) -> None:
    """Beside failures alone, look for the size of their shipment; else doubt that they are a list of lifetimes."""
    column, time = roles["failures"], roles.clock
    previous = series(roles)
    for shipped in roles.headed("shipped", where=holds_whole_numbers):
        changes = np.isfinite(shipped.numbers) & (shipped.numbers != shipped.numbers[previous]) & (previous >= 0)
        if _numbers_periods(time, previous) and not changes.any():
            roles.claim("shipped", [shipped])
            return
    if "failures" in roles.named or roles.options.units is not None or column.says("returns"):
        return
    if "time" not in roles:
        if "lower" in roles and column.role == "status" and codes(column) <= set("01234"):
            remedies = ("it is", use(failures=column.name)), ("it is a status", use(status=column.name, failed=None))
            roles.doubt(column, "could be a number of units", *remedies)
        return
    failed, as_status, in_order = np.nan_to_num(column.numbers), [], (previous >= 0).sum() >= roles.size / 2
    if any(other.role != "descriptive" and could_be_total(roles, other) for other in roles.free):
        return
    if column.role == "status" or (is_flag(column) and "0" in codes(column)):
        as_status.append(("it is a status", use(status=column.name, failed=None)))
    # A list of failure times is in order, has a failure in every row, and has no row for each machine.
    elif (failed == 1).all() or (failed.all() and in_order and not names_machines(roles)):
        return
    roles.doubt(
        column,
        f"need not be a number of units that failed at the age in {time}",
        ("it is", use(failures=column.name)),
        ("they failed since the row before", use(failures=column.name, upper=time.name)),
        ("other units had not failed by the last row", f"also {use(units=None)}"),
        *as_status,
        as_exposure(time),
        row=int(np.argmax(failed != 1)),
    )


def as_exposure(time: Column) -> Remedy:
    return (
        "it counts the failures during each row's running time",
        f"use the Poisson model with {spell('exposure', time.name)}",
    )


def names_machines(roles: Roles) -> bool:
    """Whether a free column has a machine's header, or a different name in every row."""
    named = roles.headed("identifier", None, where=lambda column: names_each_row(column) and not holds_measures(column))
    return bool(named or roles.headed("system"))


def could_be_total(roles: Roles, column: Column) -> bool:
    """Whether a spare column could say among how many units each row's failures occurred."""
    if "failures" not in roles or roles.has("inspected", "shipped", *RUNNING) or not roles.has("time", "upper"):
        return False
    return holds_whole_numbers(column) and not is_serial(column)
