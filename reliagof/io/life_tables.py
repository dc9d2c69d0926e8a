"""Read a table of numbers of units, whose rows may build on one another."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.io.cells import Column, Floats, Integers, counted, listing
from reliagof.io.looks import previous_rows, rises
from reliagof.io.numbers import Numbers
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles

RUNNING = ("survivors", "at_risk")
"""The numbers that count a unit again in every row that it reaches."""
TALLIES = ("failures", "suspensions", "inspected", "shipped", *RUNNING)
COLUMNS_TRIED = 12


def series(roles: Roles) -> Integers:
    """The row on which each row builds, or -1. Several tests may share a table, if a column tells them apart."""
    times = roles.clock.numbers
    groups = roles.levels("group")
    previous = previous_rows(groups)
    if rises(np.nan_to_num(times, nan=np.inf), previous):
        return previous
    labels = [c for c in [*roles.covariates, *roles.free][:COLUMNS_TRIED] if 1 < len(c.distinct) <= 0.7 * roles.size]
    labels.sort(key=lambda column: len(column.distinct))
    for chosen in [*([column] for column in labels), labels]:
        keys = pd.DataFrame(dict(enumerate([groups, *(column.levels for column in chosen)])))
        within = previous_rows(keys.groupby(list(keys)).ngroup().to_numpy())
        # Rows that rise by chance are scattered, where a test's rows stand together or share their times with others.
        together = (within == np.arange(roles.size) - 1).mean() >= 0.5
        if rises(times, within) and (together or len(set(times)) <= roles.size / 2):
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
    elif not column.says("summed"):
        # Counts that differ by chance alone seldom rise five times without a fall.
        totalled = column.words.startswith("total")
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
