"""Tables that give numbers of units at each time: failed, suspended, still running, at risk, shipped or inspected."""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.io.cells import Column, Floats, Integers, counted, listing
from reliagof.io.findings import Remedy
from reliagof.io.headers import says, understand
from reliagof.io.looks import (
    counts_up,
    holds_measures,
    holds_whole_numbers,
    is_serial,
    levels_in,
    measures_or_nothing,
    names_each_row,
    numbers_in,
    previous_rows,
    rises,
    role_of,
)
from reliagof.io.numbers import Numbers
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spelling import UNITS, fold
from reliagof.io.status import codes, is_flag

RUNNING = ("survivors", "at_risk")
"""The numbers that count a unit again in every row that it reaches."""
TALLIES = ("failures", "suspensions", "inspected", "shipped", *RUNNING)

_ROWS_THAT_CONVINCE = 4
_COLUMNS_TRIED = 12


def outcomes(roles: Roles, *, failed: bool) -> list[Column]:
    """Numeric columns headed "Failures" or "Failed", or else "Suspensions" or "Suspended"."""
    return [
        column
        for column in roles.headed("failures" if failed else "suspensions", "status", where=measures_or_nothing)
        if role_of(column) != "status" or understand(column.header).true_means_failed is failed
    ]


def failure_tallies(roles: Roles) -> list[Column]:
    """Those columns headed "Failures" or "Failed" that cannot well be a status. A running total is the last resort."""
    tallies = [
        column
        for column in outcomes(roles, failed=True)
        if role_of(column) == "failures" or not (roles.options.failed or _could_be_codes(column))
    ]
    return [column for column in tallies if not says(column.header, "summed")] or tallies


def _could_be_codes(column: Column) -> bool:
    return not column.filled or is_flag(column) or understand(column.header).words in {"event", "delta"}


def claim_by_values(roles: Roles) -> None:
    """Claim two columns, whatever their headers, if one falls by just the other in every row."""
    if roles.has("status", "quantity", "suspensions", "inspected", *RUNNING) or roles.size < _ROWS_THAT_CONVINCE:
        return
    whole = [column for column in roles.free[:_COLUMNS_TRIED] if holds_whole_numbers(column)]
    pairs = [(roles["failures"], column) for column in whole] if "failures" in roles else permutations(whole, 2)
    for failures, running in pairs:
        failed, falls = numbers_in(failures), -np.diff(numbers_in(running))
        if len(set(falls)) > 1 and not says(running.header, "leaving"):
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
    few, many = sorted(whole, key=lambda column: np.nansum(numbers_in(column)))
    failed, unfailed = (np.nan_to_num(numbers_in(column)) for column in (few, many))
    named = "failures" in roles or few in outcomes(roles, failed=True)
    if role_of(many) is not None or not (named or role_of(few) is None) or unfailed.sum() < 3 * failed.sum():
        return
    # With a bare Month, the larger number may be what was made or sold in it, unless it runs down.
    runs_down = (-np.diff(unfailed) >= np.minimum(failed[1:], failed[:-1])).all()
    in_field = says(few.header, "returns") or UNITS.get(fold(understand(ages.header).unit or "")) in {"months", "weeks"}
    if not (runs_down or not unfailed[:-1].any() or (in_field and not says(ages.header, "period"))):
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
    leaving = [column for column in suspensions if says(column.header, "leaving")]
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
    failed, unfailed = (np.nan_to_num(numbers_in(each)) for each in (roles["failures"], column))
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
    if says(column.header, "leaving"):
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
    elif convincing and (says(roles["failures"].header, "returns") or _numbers_periods(time, previous)):
        nearly_runs = (spare >= 0).mean() > 0.85 and falls.sum() >= failed[later].sum()
        if not (nearly_runs or (says(time.header, "period") and (falls < 0).all())):
            if says(time.header, "period") and "time" not in roles.named and not says(column.header, "stayed"):
                calendar = (
                    "it is a period of the calendar",
                    f"use `reliagof poisson` with {spell('exposure', column.name)}",
                )
                roles.warn(f"read {time} as an age, and {column} as the units that have just that age", calendar)
            return "suspensions"
    roles.doubt(column, "could be counted in two ways", went_on, left, row=int(np.argmax(unfailed > 0)))
    return "suspensions"


def _numbers_periods(time: Column, previous: Integers) -> bool:
    ages = numbers_in(time)
    return bool((previous >= 0).any() and (ages - ages[previous] == 1)[previous >= 0].all())


def _claim_total(roles: Roles) -> None:
    """Beside failures alone, look for the size of their shipment; else doubt that they are a list of lifetimes."""
    column, time = roles["failures"], roles.clock
    previous = series(roles)
    for shipped in roles.headed("shipped", where=holds_whole_numbers):
        sizes = numbers_in(shipped)
        if (
            _numbers_periods(time, previous)
            and not (np.isfinite(sizes) & (sizes != sizes[previous]))[previous >= 0].any()
        ):
            roles.claim("shipped", [shipped])
            return
    if "failures" in roles.named or roles.options.units is not None or says(column.header, "returns"):
        return
    if "time" not in roles:
        if "lower" in roles and role_of(column) == "status" and codes(column) <= set("01234"):
            remedies = ("it is", use(failures=column.name)), ("it is a status", use(status=column.name, failed=None))
            roles.doubt(column, "could be a number of units", *remedies)
        return
    failed, as_status = np.nan_to_num(numbers_in(column)), []
    if any(role_of(other) != "descriptive" and could_be_total(roles, other) for other in roles.free):
        return
    if role_of(column) == "status" or (is_flag(column) and "0" in codes(column)):
        as_status.append(("it is a status", use(status=column.name, failed=None)))
    # A list of failure times is in order, has a failure in every row, and has no row for each machine.
    elif (failed == 1).all() or (
        failed.all() and (previous >= 0).sum() >= roles.size / 2 and not names_machines(roles)
    ):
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


def series(roles: Roles) -> Integers:
    """The row on which each row builds, or -1. Several tests may share a table, if a column tells them apart."""
    times = numbers_in(roles.clock)
    groups = roles.levels("group")
    previous = previous_rows(groups)
    if rises(np.nan_to_num(times, nan=np.inf), previous):
        return previous
    labels = [c for c in [*roles.covariates, *roles.free][:_COLUMNS_TRIED] if 1 < len(c.distinct) <= 0.7 * roles.size]
    labels.sort(key=lambda column: len(column.distinct))
    for chosen in [*([column] for column in labels), labels]:
        keys = pd.DataFrame(dict(enumerate([groups, *map(levels_in, chosen)])))
        within = previous_rows(keys.groupby(list(keys)).ngroup().to_numpy())
        # Rows that rise by chance are scattered, where a test's rows stand together or share their times with others.
        if rises(times, within) and (
            (within == np.arange(roles.size) - 1).mean() >= 0.5 or len(set(times)) <= roles.size / 2
        ):
            return within
    return np.full(roles.size, -1)


def _require_series(roles: Roles, column: Column, times: Floats) -> Integers:
    previous = series(roles)
    if not (previous >= 0).any():
        previous = previous_rows(roles.levels("group"))
    column.refuse_where(
        (previous >= 0) & (times <= times[previous]),
        "is not later than the row before, on which this row builds. Give each test in order of time",
    )
    return previous


def since_previous(roles: Roles, column: Column, times: Floats) -> Observed:
    """The intervals between the inspections in `column`."""
    previous = _require_series(roles, column, times)
    roles.notes.append("Took each row's failures to have occurred since the row before, and the first row's since 0.")
    return Observed.of(np.where(previous >= 0, times[previous], 0.0), times)


def own_failures(roles: Roles, column: Column, failed: NDArray[Any], previous: Integers) -> NDArray[Any]:
    """Each row's own failures, from a column that may be a running total."""
    steps = failed - np.where(previous >= 0, failed[previous], 0)
    if "cumulative" in roles.named:
        column.refuse_where(steps < 0, "is less than the running total before it")
    elif (steps < 0).any():
        return failed
    elif not says(column.header, "summed"):
        # Counts that differ by chance alone seldom rise five times without a fall.
        totalled = understand(column.header).words.startswith("total")
        if (steps[previous >= 0] > 0).sum() > (1 if totalled else 4) and not roles.named & {"failures", "quantity"}:
            remedies = ("it is a running total", use(cumulative=column.name)), ("not", use(failures=column.name))
            if totalled:
                roles.doubt(column, "could be each row's own failures, or a running total", *remedies)
            else:
                roles.warn(f"{column} was read as each row's own failures, but it never falls", *remedies)
        return failed
    roles.notes.append(f"Read {column} as a running total.")
    return steps


def read_tallies(ends: Observed, roles: Roles, numbers: Numbers) -> Observed:
    """Split each row into its failed and its unfailed units."""
    time = roles.clock
    failed, suspended = (
        numbers.integers(roles[role], optional=True) if role in roles else np.zeros(roles.size, np.int64)
        for role in ("failures", "suspensions")
    )
    lower = ends.lower
    if "failures" in roles:
        failed = own_failures(roles, roles["failures"], failed, series(roles))
        if roles.has(*TALLIES[1:]):
            roles["failures"].refuse_where((failed > 0) & ~ends.failed, "counts failures in a row without an end")
    if "inspected" in roles:
        suspended = numbers.integers(roles["inspected"]) - failed
        roles["inspected"].refuse_where(suspended < 0, "is less than the row's failures")
        time.refuse_where(lower < ends.upper, "is not the time of one inspection")
        lower = np.zeros_like(lower)
        roles.notes.append("Took each row's units to be inspected once, and its failures to lie at any time before.")
    elif roles.has("shipped", *RUNNING):
        previous = _require_series(roles, time, ends.upper)
        if "shipped" in roles:
            suspended = _never_returned(roles["shipped"], numbers, failed + suspended, previous) + suspended
        else:
            if "failures" not in roles:
                failed = _losses(roles, numbers, ends.upper, previous) - suspended
                lower = np.where(previous >= 0, ends.upper[previous], 0.0)
            suspended = _leavers(roles, numbers, failed, suspended, previous)

    if (lower < ends.upper).any() and "inspected" not in roles and suspended.any():
        roles.notes.append("Took the suspensions of each interval to have lasted to its end.")
    if "time" in roles and "time" not in roles.named and (failed[lower == ends.upper] > 1).any():
        roles.notes.append(
            f"Took each failure's age from its row. If they were found at inspections, {use(upper=time.name)}."
        )
    quantity = np.column_stack([failed, suspended])
    if empty := np.flatnonzero(~quantity.any(axis=1)).tolist():
        roles.notes.append(f"Found no units on {counted(len(empty), 'line')}: {listing(time.lines[i] for i in empty)}.")
    lower, upper = np.column_stack([lower, ends.last]), np.column_stack([ends.upper, np.full(roles.size, np.inf)])
    return Observed.of(lower[quantity > 0], upper[quantity > 0], np.nonzero(quantity)[0], quantity[quantity > 0])


def _never_returned(column: Column, numbers: Numbers, gone: Integers, previous: Integers) -> Integers:
    """What is left of each shipment, in its last row."""
    left = numbers.integers(column, optional=True) - gone
    for row in np.flatnonzero(previous >= 0):
        left[row], left[previous[row]] = left[previous[row]] - gone[row], 0
    column.refuse_where(left < 0, "is less than the shipment's failures")
    return left


def _losses(roles: Roles, numbers: Numbers, times: Floats, previous: Integers) -> Integers:
    """The units that are missing from the survivors of the row before."""
    column, units = roles["survivors"], roles.options.units
    survivors = numbers.integers(column)
    if units is None and (late := (previous < 0) & (times > 0)).any():
        problem = f"leaves out how many units there were at the start. Add a row for the time 0, or {use(units=None)}"
        roles.doubt(column, problem, row=int(late.argmax()))
    losses = np.where(previous >= 0, survivors[previous], survivors if units is None else units) - survivors
    column.refuse_where(losses < 0, "is more than were running before")
    roles.notes.append(f"Took each fall of {column} as failures since the row before.")
    return losses


def _leavers(roles: Roles, numbers: Numbers, failed: Integers, stated: Integers, previous: Integers) -> Integers:
    """The unfailed units of each row that do not reach the next."""
    column, later = roles["at_risk" if "at_risk" in roles else "survivors"], previous >= 0
    at_risk = numbers.integers(column) + (0 if "at_risk" in roles else failed + stated)
    column.refuse_where((at_risk < failed + stated) | (failed < 0), "is less than the row's failures and suspensions")
    leavers = at_risk - failed
    leavers[previous[later]] -= at_risk[later]
    column.refuse_where(
        later & (leavers[previous] < 0),
        "needs more units than the row before left running. Give each row's own failures, not a running total; "
        f"give units that enter late their own rows, with {spell('entry')}",
    )
    if "suspensions" in roles:
        column.refuse_where(
            later & (leavers != stated)[previous],
            f"does not follow from the row before and {roles['suspensions']}. Mend it, or leave one of the two out "
            f"with {spell('ignore')}",
        )
    roles.notes.append(
        f"Read {column} as a running number, and suspended each unfailed unit at the last row that counts it."
    )
    return leavers
