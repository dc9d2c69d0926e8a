"""The roles that a spare column could have, each judged by its values. The header only moves the bar."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliagof.io.cells import Column, Floats, listing, show
from reliagof.io.clock import RIGHT_TRUNCATION
from reliagof.io.evidence import chance_of_bound
from reliagof.io.findings import Remedy
from reliagof.io.headers import same_unit, says, understand
from reliagof.io.looks import (
    counts_up,
    has_equal_steps,
    holds_measures,
    holds_whole_numbers,
    is_serial,
    levels_in,
    names_each_row,
    numbers_in,
    previous_rows,
    rises,
    role_of,
)
from reliagof.io.observed import Observed
from reliagof.io.options import SIZES, applies, spell, use
from reliagof.io.roles import Roles, role_name
from reliagof.io.spelling import UNITS, fold
from reliagof.io.status import codes, is_flag, speaks_of_failure, speaks_of_survival
from reliagof.io.tallies import TALLIES, could_be_total

_LABELS = {"identifier", "system", "descriptive"}
_COUNTING = {"quantity", "count", "failures", "suspensions", "status", "inspected", "at_risk", "shipped"}
_OPTION_FOR = {"end": "upper", "suspension_time": "suspensions", "lower": "lower", "upper": "upper"}


@dataclass(frozen=True)
class Suspicion:
    """What a column could be, why, and what to do if it is. One that is not `probable` is only possible."""

    what: str
    why: str
    remedies: tuple[Remedy, ...]
    probable: bool
    row: int = 0


@dataclass(frozen=True)
class Spare:
    """A column without a role, beside what was read without it."""

    column: Column
    roles: Roles
    kind: str
    observed: Observed

    @property
    def role(self) -> str | None:
        return role_of(self.column)

    @property
    def values(self) -> Floats:
        """Its number for each set that was observed."""
        return numbers_in(self.column)[self.observed.rows]

    @property
    def unexplained(self) -> bool:
        """Whether neither the header nor a request for covariates says that the column merely describes units."""
        return self.role is None and self.roles.options.covariates is not True

    @property
    def counting(self) -> bool:
        return self.role in _COUNTING or (self.role is None and says(self.column.header, "counting"))

    def use(self, keyword: str, **others: str | int | None) -> str:
        return use(**{keyword: self.column.name}, **others)


def as_headed(spare: Spare) -> Suspicion | None:
    """What the header or the words say outright, where the table's shape had no place for it."""
    column, roles, role = spare.column, spare.roles, spare.role
    units = {UNITS.get(fold(cell)) for cell in column.filled[:50]}
    if None not in units and len(units) > 1:
        remedy = ("it is", "convert the times to one unit")
        return Suspicion(
            "unit of each time", "shows several units", (remedy,), True, column.cells.index(column.filled[1])
        )
    if spare.kind == "lifetimes" and role == "share" and not roles.has("status", "quantity", "failures"):
        remedy = ("it is", "give numbers of units instead, which a test needs")
        return Suspicion("outcome", "is headed as a share or a rate", (remedy,), True)
    option = _OPTION_FOR.get(role or "") if holds_measures(column) and "time" not in roles.named else None
    if role in {"end_date", "cutoff_date"} and "end_date" in roles:
        option = "suspensions"
    if option is None or option in roles.named or not applies(option, spare.kind):
        return None
    return Suspicion(role_name(option), "is headed so", (("it is", spare.use(option)),), True)


def as_status(spare: Spare) -> Suspicion | None:
    """Without a status every row is a failure, so any column that sorts the rows could be one."""
    column, roles, role = spare.column, spare.roles, spare.role
    listed = f"holds {listing(map(show, column.distinct), 8)}"
    remedy = (
        "it says which rows are failures",
        f"{spare.use('status')}, and name each value that means a failure with {spell('failed')}, "
        f"or each that does not with {spell('suspended')}",
    )
    if "status" in roles:
        second = role == "status" and "status" not in roles.named and holds_measures(column) and is_flag(column)
        return Suspicion("status", listed, (remedy,), True) if second and not restates_status(spare) else None
    if (
        roles.has("failures", "suspensions")
        and "end_date" not in roles
        and (holds_measures(column) or role != "status")
    ):
        return None
    if (cell := _telling_cell(spare)) is not None:
        return Suspicion("status", listed, (remedy,), True, column.cells.index(cell))
    if len(column.distinct) == 1 or names_each_row(column) or not spare.observed.failed.all():
        return None
    words = not holds_measures(column) and not (role or "").endswith("date")
    if (words and role not in _LABELS and not all(speaks_of_failure(c, loosely=True) for c in column.distinct)) or (
        is_flag(column) and "0" in codes(column)
    ):
        return Suspicion("status", listed, (remedy,), False)
    return None


def _telling_cell(spare: Spare) -> str | None:
    """A cell that makes it probable that the column tells failures from survivors."""
    column, role, few = spare.column, spare.role, len(spare.column.distinct) < 20
    words = [] if holds_measures(column) and not few else [cell for cell in column.filled if not cell[-1].isdigit()]
    for cell in words:
        if speaks_of_survival(cell, loosely=role not in _LABELS) or (role == "mode" and cell.lower() == "none"):
            return cell
    # A test that was stopped leaves its survivors, and only them, at the last time.
    levels, last = levels_in(column)[spare.observed.rows], spare.observed.last
    at_end = last == last.max()
    stopped = 1 < at_end.sum() < len(last) - 2 and np.array_equal(at_end, levels == levels[at_end][0])
    if stopped and spare.kind == "lifetimes" and spare.observed.failed.all() and len(column.distinct) < len(set(last)):
        return column.cells[spare.observed.rows[at_end][0]]
    if role in _LABELS:
        return None
    # Among the modes of failure, "Seal failure" does not make "Wear" a survivor.
    lists_failures = role == "mode" and bool(re.search(r"fail|fault|defect|^mode$", understand(column.header).words))
    failures = {cell for cell in words if speaks_of_failure(cell, loosely=not lists_failures)}
    if (failures or (role == "mode" and not lists_failures)) and len(failures) < len(column.distinct):
        return next(cell for cell in column.distinct if cell not in failures)
    found = codes(column) if few else set()
    gaps = len(column.filled) < len(column.distinct)
    signs = (
        role == "status" and not (holds_whole_numbers(column) and len(found) > 4),
        is_flag(column) and found != {"1"},
        found & {"pass", "passed", "good"},
        "f" in found and found & {"s", "c"},
        gaps and (role in {"mode", "end_date", "cutoff_date"} or (few and max(map(len, found)) < 3)),
        role in {"mode", "type"} and "0" in found,
        role is None
        and len(found) > 1
        and "0" in found
        and found <= {"-1", "0", "1", "2", "3"}
        and spare.kind != "counts",
        # Two kinds of something, in a language or shorthand that we don't know.
        role in {None, "type"}
        and len(found) == 2 < len(column.cells)
        and not gaps
        and not numbers_in(column).max() > 9,
    )
    return (column.filled or ["*"])[0] if any(signs) else None


def restates_status(spare: Spare) -> bool:
    """Whether the survivors share one value of the column, which no failure has."""
    levels, failed = levels_in(spare.column)[spare.observed.rows], spare.observed.failed
    return len(set(levels[~failed])) == 1 and failed.any() and levels[~failed][0] not in levels[failed]


def as_quantity(spare: Spare) -> Suspicion | None:
    """Quantities are whole and mostly 1, or far larger for survivors, and their rows differ in time."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    if (roles.has("quantity", *TALLIES) and "end_date" not in roles) or "quantity" in roles:
        return None
    if not (holds_whole_numbers(column) or (spare.role in _COUNTING and counts_up(column))) or says(
        column.header, "date"
    ):
        return None
    values = np.nan_to_num(spare.values, nan=1.0)
    if values.max() < 2 or (is_serial(column) and not spare.counting):
        return None
    distinct, repeats = np.unique(values, return_counts=True)
    ones = (values == 1).mean()
    coded = distinct[-1] <= len(distinct) + 1
    planned = repeats.min() > 2 and ones < 0.6
    merged = len(set(zip(observed.lower, observed.upper, strict=True))) > 0.7 * len(values)
    failed, unfailed = values[observed.failed], values[~observed.failed]
    lopsided = len(failed) > 1 and len(unfailed) > 0 and unfailed.mean() >= 4 * max(failed.mean(), 1)
    scattered_ones = ones >= 0.35 and ones * len(values) > 2 and (np.diff(values) < 0).any()
    plain = merged and not planned and not coded and (lopsided or scattered_ones)
    tabulated = merged and not planned and (has_equal_steps(observed.last) or roles.has("upper"))
    probable = plain or spare.counting or (spare.unexplained and (ones >= 0.5 or tabulated or len(values) < 4))
    probable = probable or (spare.unexplained and merged and ones > 0 and not (planned or coded))
    irregular = (np.diff(values) < 0).any() and spare.role != "descriptive" and roles.options.covariates is not True
    if not (probable or (spare.unexplained and not planned) or (merged and ones >= 0.55) or (tabulated and irregular)):
        return None
    remedies = [("it counts the units that each row stands for", spare.use("quantity"))]
    if spare.kind == "lifetimes" and "status" not in roles and "time" in roles and (tabulated or len(values) < 4):
        remedies += [
            ("it counts the failures since the row before", spare.use("failures", upper=roles["time"].name)),
            (
                "it counts the units still running",
                f"{spare.use('survivors')}, and {spell('failures')} or {spell('units')}",
            ),
            ("it counts the units last seen at that age", spare.use("suspensions", failures=None)),
        ]
    return Suspicion("quantity", "holds whole numbers", tuple(remedies), bool(probable))


def as_total(spare: Spare) -> Suspicion | None:
    """Beside numbers of failures, a larger number may say among how many units they occurred."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    if not could_be_total(roles, column) or len(observed.rows) == 0:
        return None
    values, failures = numbers_in(column), np.nan_to_num(numbers_in(roles["failures"]))
    units = np.bincount(observed.rows, observed.quantity, roles.size)
    totals = (units, units[::-1].cumsum()[::-1], units[::-1].cumsum()[::-1] - units, failures.cumsum())
    if any(np.array_equal(values, total) for total in totals) or (says(column.header, "summed") and not spare.counting):
        return None
    if len(column.distinct) <= roles.size / 2 and spare.role in {*_LABELS, None} and not spare.counting:
        if len(column.distinct) > 1 or spare.role or "suspensions" in roles:
            return None
    remedies = [("it counts those that left unfailed", spare.use("suspensions"))]
    if not (values < failures).any():
        remedies[:0] = [
            ("it counts a row's own units, failed or not, each inspected once", spare.use("inspected")),
            ("it counts the units that reached each row", spare.use("at_risk")),
            ("it counts those still running after each row", spare.use("survivors")),
        ]
        if len(column.distinct) == 1:
            remedies.append(("it counts the units at the start", use(units=int(values[0]), ignore=column.name)))
    plain = spare.role == "identifier" and len(remedies) > 1 and len(set(map(len, column.filled))) < 3 < roles.size + 2
    probable = "suspensions" not in roles and (spare.unexplained or spare.counting or (plain and values.max() < 1e4))
    return Suspicion("number of units", "holds whole numbers", tuple(remedies), probable or spare.counting)


def as_period_count(spare: Spare) -> Suspicion | None:
    """In a log whose times are round, whole numbers may count the failures of each period."""
    column, roles, last = spare.column, spare.roles, spare.observed.last
    if roles.has("quantity", "failures") or not holds_whole_numbers(column) or says(column.header, "date"):
        return None
    values = numbers_in(column)
    previous = previous_rows(levels_in(roles["system"]) if "system" in roles else np.zeros(roles.size, np.int64))
    # The numbers of a system's events rise by one, or stay.
    if np.isin(values - np.where(previous >= 0, values[previous], 0), (0, 1)).all() or is_serial(column):
        return None
    tabulated = "status" not in roles and len(last) > 2 and (has_equal_steps(last) or not (last % 10).any())
    unlabelled = spare.role is None or (spare.role == "identifier" and len(column.distinct) > 2)
    probable = spare.role in _COUNTING - {"status"} or (
        tabulated and (unlabelled or spare.counting) and np.nanmax(values) < 1e4
    )
    if not (probable or (spare.role in {None, "status"} and (values == 1).mean() >= 0.5)):
        return None
    remedies = (
        ("it counts the failures since the row before", spare.use("failures")),
        ("it counts the failures at the row's very time", spare.use("quantity")),
    )
    return Suspicion("number of failures", "holds whole numbers", remedies, probable)


def as_size(spare: Spare) -> Suspicion | None:
    """Whatever its header, a number that is never below the count may be its trials."""
    if spare.roles.has(*SIZES) or len(spare.column.distinct) == 1 or not holds_whole_numbers(spare.column):
        return None
    if is_serial(spare.column) or (spare.values < spare.observed.lower).any() or spare.role == "system":
        return None
    if not (says(spare.column.header, "sample") or spare.counting):
        return None
    remedies = (
        ("it counts trials", f"{spare.use('trials')} with the binomial model"),
        ("the count is in proportion to it", f"{spare.use('exposure')} with the Poisson model"),
    )
    return Suspicion("size of each count", "is never below the count", remedies, False)


def as_bound(spare: Spare) -> Suspicion | None:
    """A column that keeps to one side of the time, more than chance allows, limits which units could be seen."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    end = roles.used.get("time") or roles.used.get("upper")
    values, times = spare.values, observed.last
    if end is None or roles.has("entry", "origin") or not np.isfinite(values).any() or is_serial(column):
        return None
    unit, own = (understand(each.header).unit for each in (end, column))
    if (values < 0).any() or (unit and own and not same_unit(unit, own)) or is_flag(column):
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = (values / times)[times > 0]
    if len(ratios) == 0 or (len(ratios) > 2 and np.ptp(ratios) < 0.05 * ratios.max()):
        return None
    # A label's header is believed until the values are overwhelming, and a plain lifetime's always.
    timely = spare.role in {"time", "start", "lower", "entry"} and not says(column.header, "lifetime")
    open_minded = spare.unexplained or (timely and not says(column.header, "aside"))
    bar = 0.05 if open_minded else 0.0 if spare.role in {"time", "gaps"} else 1e-5
    if not (values > times).any():
        values, ratios = np.nan_to_num(values), np.nan_to_num(ratios)
        if spare.kind == "history" and not _is_constant_by_system(spare):
            bar, open_minded = bar * _follows_previous_event(spare), False
        share = values.sum() / times.sum()
        chance = chance_of_bound(values, times) if (ratios == 1).mean() < 0.3 else 1.0
        probable = (chance < bar and ratios.max() > 0.5) or (spare.role == "start" and "time" not in roles.named)
        probable = probable or (timely and open_minded and share > 0.2 and "time" not in roles.named)
        if not (probable or (open_minded and share > 0.05 and (ratios == 1).mean() < 0.3)) or not values.any():
            return None
        remedies = [
            (
                "it is the age from which each was watched",
                spare.use("entry", time=end.name) if "time" in roles else spare.use("entry"),
            ),
            ("it is what the meter or the calendar read when each was new", spare.use("origin")),
        ]
        if spare.kind == "lifetimes" and "time" in roles:
            remedies.append(("each failed somewhere between the two", spare.use("lower", upper=end.name)))
        return Suspicion("age at entry", f"lies below {end} in every row", tuple(remedies), bool(probable))
    if spare.kind != "lifetimes" or (values < times).any() or not observed.failed.all() or "time" not in roles:
        return None
    values = np.nan_to_num(values, nan=math.inf)
    chance = chance_of_bound(times, values)
    if chance >= bar or np.nanmin(ratios) > 1.25:
        return None
    remedies = [
        ("only the units that failed by that age are listed", f"note that {RIGHT_TRUNCATION}"),
        ("each failed somewhere between the two", use(lower=end.name, upper=column.name)),
    ]
    if (values == times).sum() > 1:
        remedies.insert(0, ("the units that reached it had not failed", "add a column of statuses"))
    return Suspicion("limit of observation", f"lies above {end} in every row", tuple(remedies), True)


def _is_constant_by_system(spare: Spare) -> bool:
    roles = spare.roles
    previous = previous_rows(levels_in(roles["system"]) if "system" in roles else np.zeros(roles.size, np.int64))
    levels = levels_in(spare.column)
    return bool(((levels == levels[previous]) | np.isnan(numbers_in(spare.column)))[previous >= 0].all())


def _follows_previous_event(spare: Spare) -> bool:
    """Whether most rows start where the row before ended, as start-stop rows do."""
    return bool((spare.values[1:] == spare.observed.last[:-1]).mean() > 0.4)


def as_system(spare: Spare) -> Suspicion | None:
    """Names that come back with ever later times are those of repaired systems."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    if "system" in roles or len(column.filled) < len(column.distinct) or len(column.distinct) == roles.size:
        return None
    if len(observed.rows) != roles.size or (observed.quantity > 1).any() or roles.has("upper", *TALLIES):
        return None
    levels = levels_in(column)[observed.rows]
    sizes, times = np.bincount(levels), observed.last
    previous, in_file = previous_rows(levels), np.arange(-1, roles.size - 1)
    rising = rises(times + 1e-9 * times.max() * np.arange(roles.size), previous)
    restarts = rising and not rises(times + 1e-9 * times.max() * np.arange(roles.size), in_file)
    why = "repeats, with later times for each value"
    if spare.kind == "history":
        open_minded = spare.role in {None, "identifier"} or says(column.header, "place")
        if len(sizes) == 1 or not (
            (open_minded and not holds_measures(column))
            or (restarts and "gaps" not in roles)
            or (open_minded and (rising or "gaps" in roles) and sizes.mean() >= 2)
        ):
            return None
        return Suspicion("system", "repeats", (("it names the system of each event", spare.use("system")),), True)

    if role_of(roles.used.get("time", column)) == "gaps" or "end_date" in roles:
        return None
    ends = ~observed.failed
    latest = pd.Series(times).groupby(levels).transform("max").to_numpy()
    closed = (np.bincount(levels, ends) == 1).all() and (times == latest)[ends].all() and ends.mean() < 0.9
    if "entry" in roles:
        probable = possible = spare.role in {"system", "identifier"} and np.bincount(levels, observed.failed).max() > 1
    else:
        by_chance = sum(math.lgamma(size + 1) for size in sizes) < math.log(10)
        named = spare.role == "system"
        probable = (
            closed
            and len(sizes) > 1
            and sizes.prod(dtype=float) > (8 if named else 100)
            and spare.role != "descriptive"
        ) or (
            (named
            and restarts
            and not by_chance
            and np.bincount(levels, ends).max() < 2
            and not holds_measures(column))
            or (named
            and restarts
            and not by_chance
            and np.bincount(levels, ends).max() < 2)
        )
        possible = (
            np.bincount(levels, ends).max() < 2
            and not by_chance
            and (
                (named and rising)
                or (restarts and spare.role in {None, "identifier"} and not numbers_in(column).min() > 1)
            )
        )
    if not (probable or possible):
        return None
    remedies = (
        (
            "the rows are successive failures of repaired systems",
            f"use `reliagof nhpp`, or kind='history', with {spell('system', column.name)}",
        ),
        ("it names groups of separate units", f"use {spell('group', column.name)}"),
    )
    return Suspicion("name of a repaired system", why, remedies, bool(probable))


Test = Callable[[Spare], Suspicion | None]
TESTS: dict[str, tuple[Test, ...]] = {
    "lifetimes": (as_status, as_headed, as_quantity, as_total, as_system, as_bound),
    "counts": (as_status, as_headed, as_quantity, as_size),
    "history": (as_status, as_headed, as_period_count, as_system, as_bound),
}
