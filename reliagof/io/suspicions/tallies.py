"""Whole numbers in a spare column, which may count units or failures."""

import numpy as np

from reliagof.io.dates import holds_dates
from reliagof.io.evidence import chance_of_spread, chance_of_trend
from reliagof.io.life_tables import TALLIES
from reliagof.io.looks import (
    counts_up,
    has_equal_steps,
    holds_measures,
    holds_whole_numbers,
    is_serial,
    names_each_row,
    numbers_periods,
    numbers_rows,
    previous_rows,
    varies_widely,
)
from reliagof.io.options import SIZES, spell, use
from reliagof.io.status import is_flag
from reliagof.io.suspicions.case import COUNTING, Spare, Suspicion
from reliagof.io.tallies import could_be_total

_WHOLE = "holds whole numbers"


def as_quantity(spare: Spare) -> Suspicion | None:
    """Quantities are mostly 1, or far larger for survivors, or stand beside evenly spaced times."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    if "quantity" in roles or (roles.has(*TALLIES) and "end_date" not in roles) or column.says("date"):
        return None
    named = numbers_rows(column) or (names_each_row(column) and np.isnan(spare.values).any())
    if not ((holds_whole_numbers(column) and not named) or (spare.counting and counts_up(column))):
        return None
    values = np.nan_to_num(spare.values, nan=1.0)
    distinct, repeats = np.unique(values, return_counts=True)
    ones, failed, unfailed = (values == 1).mean(), values[observed.failed], values[~observed.failed]
    if distinct[-1] < 2 or (spare.role == "descriptive" and np.isnan(spare.values).any()):
        return None

    unordered = (np.diff(values) < 0).any() and (np.diff(values) > 0).any()
    # Groups are often numbered from 1, and the levels of a planned test each come several times.
    numbers_groups = distinct[-1] <= len(distinct) + 1
    planned = repeats.min() > 2 and ones < 0.6
    # With quantities, there is no need to give one time twice.
    merged = not planned and len(np.unique(observed.lower + 1j * observed.last)) > 0.7 * len(values)
    excess = unfailed.mean() / max(failed.mean(), 1) if len(failed) > 1 and len(unfailed) else 0
    sparse = ones >= 0.35 and ones * len(values) > 2 and (unordered or ones > 0.7) and not planned
    rounded = merged and (has_equal_steps(observed.last) or not (observed.last % 10).any())
    tabulated = len(values) < 4 or (merged and (has_equal_steps(observed.last) or "upper" in roles))

    probable = spare.counting or (not numbers_groups and ((excess >= 4 and not planned) or (merged and sparse)))
    # Counts that run 0, 1, 2, ... are the classes of a frequency table.
    probable = probable or (spare.kind == "counts" and is_serial(roles["count"]))
    possible = ones > 0.2 and excess >= (3 if planned else 1.5) and unordered
    if spare.unexplained:
        probable = probable or tabulated or (merged and (sparse or (ones > 0 and not numbers_groups)))
    if spare.unproven:
        # Crowds do not fail together at each of many odd times, and numbers of units scatter as a diameter does not.
        crowds = len(failed) > 7 and not rounded and (failed.min() >= 100 or len(distinct) == len(values) > 11)
        steady = len(values) > 7 and distinct[0] > 9 and not varies_widely(values)
        possible = possible or ones > 0 or not (planned or crowds or steady)
    if spare.role in {"identifier", "system"} or (spare.role and column.says("sample")):
        # A number that names each unit neither repeats nor keeps step with the inspections.
        belied = spare.role != "descriptive" and merged and unordered and repeats.max() > 1
        probable = probable or (belied and tabulated and len(values) > 5)
        possible = possible or belied or (tabulated and unordered) or (rounded and len(set(np.diff(values))) > 3)
        # Batches are about equally large, where some quantities are far commoner than others.
        uneven = unordered and len(distinct) > 2 and distinct[0] in {1, 2} and chance_of_spread(repeats) < 0.05
        possible = possible or uneven or (ones > 0.2 and not (planned or numbers_groups))
    if not (probable or possible):
        return None
    also = {"count": roles["count"].name} if spare.kind == "counts" else {}
    remedies = [("it counts the units that each row stands for", spare.use("quantity", **also))]
    if (tabulated or rounded) and spare.kind == "lifetimes" and "time" in roles and "status" not in roles:
        remedies += [
            ("it counts the failures since the row before", spare.use("failures", upper=roles["time"].name)),
            ("it counts the units last seen at that age", spare.use("suspensions", failures=None)),
        ]
        if (np.diff(values) >= 0).all():
            remedies.append(("it counts all the failures so far", spare.use("cumulative", units=None)))
        if (np.diff(values) <= 0).all():
            action = f"{spare.use('survivors')}, with {spell('failures')} or {spell('units')}"
            remedies.append(("it counts the units still running", action))
    return Suspicion("quantity", _WHOLE, remedies, bool(probable))


def as_failures(spare: Spare) -> Suspicion | None:
    """Without a column of failures, every unit that leaves the survivors is taken to have failed."""
    if "survivors" not in spare.roles or "failures" in spare.roles or not holds_whole_numbers(spare.column):
        return None
    remedies = [("it counts each row's failures", spare.use("failures"))]
    return Suspicion("number of failures", _WHOLE, remedies, spare.role != "descriptive")


def as_total(spare: Spare) -> Suspicion | None:
    """Beside numbers of failures, another number may say among how many units they occurred."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    if not could_be_total(roles, column):
        return None
    values, failures = column.numbers, np.nan_to_num(roles["failures"].numbers)
    units = np.bincount(observed.rows, observed.quantity, roles.size)
    at_risk = units[::-1].cumsum()[::-1]
    if any(np.array_equal(values, sums) for sums in (units, at_risk, at_risk - units, failures.cumsum())):
        return None
    remedies = [("it counts those that left unfailed", spare.use("suspensions"))]
    if enough := not (values < failures).any():
        remedies[:0] = [
            ("it counts a row's own units, failed or not, each inspected once", spare.use("inspected")),
            ("it counts the units that reached each row", spare.use("at_risk")),
            ("it counts those still running after each row", spare.use("survivors")),
        ]
    if enough and len(column.distinct) == 1:
        remedies.append(("it counts the units at the start", use(units=int(np.nanmax(values)), ignore=column.name)))
    sample = enough and column.says("sample") and spare.role != "descriptive"
    probable = spare.counting or ("suspensions" not in roles and (spare.unexplained or sample))
    possible = "suspensions" not in roles and enough and len(column.distinct) > roles.size / 2
    return Suspicion("number of units", _WHOLE, remedies, probable) if probable or possible else None


def as_period_count(spare: Spare) -> Suspicion | None:
    """In a log whose times are round, whole numbers may count the failures of each period."""
    column, roles, times = spare.column, spare.roles, spare.observed.last
    if roles.has("quantity", "failures") or not holds_whole_numbers(column) or column.says("date"):
        return None
    values, previous = column.numbers, previous_rows(roles.levels("system"))
    steps = values - np.where(previous >= 0, values[previous], 0)
    # The numbers of events rise by one or stay, and what describes a system stays.
    if np.isin(steps, (0, 1)).all() or ((previous >= 0).any() and not steps[previous >= 0].any()) or is_serial(column):
        return None
    tabulated = "status" not in roles and len(times) > 2 and (has_equal_steps(times) or not (times % 10).any())
    small = (values == 1).mean() >= 0.5 or ("status" not in roles and np.nanmax(values) < 100)
    summed = bool((steps >= 0).all())
    telling = (tabulated and np.nanmax(values) < 1e4) or (small and summed and len(times) > 5)
    probable = spare.role in COUNTING - {"status"} or (spare.role is None and telling)
    possible = (tabulated and spare.role != "descriptive") or ((spare.role is None or spare.unproven) and small)
    remedies = [
        ("it counts the failures since the row before", spare.use("failures")),
        ("it counts the failures at the row's very time", spare.use("quantity")),
    ]
    if summed:
        remedies.append(("it counts all the failures so far", spare.use("cumulative")))
    return Suspicion("number of failures", _WHOLE, remedies, bool(probable)) if probable or possible else None


def as_size(spare: Spare) -> Suspicion | None:
    """A count may be in proportion to a time, to a number of units, or to any number with which it grows."""
    column, roles, count = spare.column, spare.roles, spare.roles["count"]
    if roles.has(*SIZES) and spare.role != "quantity":
        return None
    if spare.role in {"end_date", "end"} and holds_dates(column) and roles.headed("start_date", "start"):
        lengths = ("it is, since periods may differ in length", f"add a column of lengths for {spell('exposure')}")
        return Suspicion("end of a period", "follows a start", [lengths], True)
    # Equal periods, and their numbers, are harmless. But beside "Cycles: 1, 2, 3", failures are a frequency.
    numbering = numbers_periods(column) or (is_serial(column) and ("count" in roles.named or count.role == "count"))
    timely = column.role in {"time", "gaps", None} and len(column.distinct) > 1 and not (numbering or is_flag(column))
    headed = holds_measures(column) and (timely or spare.role in COUNTING - {"failures", "suspensions", "status"})
    varies = len(set(spare.values)) > 1 and bool((spare.values > 0).all()) and not numbers_rows(column)
    bounds = spare.role not in {"time", "gaps"} and not (column.numbers < count.numbers).any()
    sample = varies and bounds and holds_whole_numbers(column) and (column.says("sample") or spare.counting)
    if not (headed or sample or (varies and spare.role == "descriptive" and _grows_with_count(spare))):
        return None
    own = ", once it holds each row's own size and not a running total" if column.says("summed") else ""
    remedies = [("it counts trials", f"{spare.use('trials')} with the binomial model")] if bounds else []
    remedies.append(("the count is in proportion to it", f"{spare.use('exposure')} with the Poisson model{own}"))
    # A frequency table lists small counts in order, with few left out.
    steps = np.diff(column.numbers)
    if (steps > 0).all() and (steps == 1).sum() >= len(steps) / 2:
        remedies.append((f"{count} says how often it occurs", spare.use("count", quantity=count.name)))
    return Suspicion("size of each count", f"stands beside {count}", remedies, headed or spare.counting)


def _grows_with_count(spare: Spare) -> bool:
    counts, values = spare.observed.lower, spare.values
    rises = varies_widely(values) and not spare.restates_time and np.cov(counts, values)[0, 1] > 0
    return bool(rises) and chance_of_trend(counts, np.ones(len(values)), values) < 0.1
