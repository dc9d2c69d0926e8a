"""What a spare column's header or words say of it: above all, that it tells failures from survivors."""

import re
from string import ascii_lowercase

import numpy as np

from reliagof.io.cells import Column, listing, show
from reliagof.io.dates import holds_dates
from reliagof.io.looks import holds_measures, holds_whole_numbers, is_serial, names_each_row, varies_widely
from reliagof.io.options import applies, spell, use
from reliagof.io.roles import role_name
from reliagof.io.spelling import UNITS, fold
from reliagof.io.status import (
    codes,
    is_flag,
    is_place_of_failures,
    speaks_of_damage,
    speaks_of_failure,
    speaks_of_survival,
)
from reliagof.io.suspicions.case import LABELS, Spare, Suspicion

_ENDS = {"lower": "lower", "upper": "upper", "start": "lower", "end": "upper", "suspension_time": "suspensions"}
_OPTIONS = {
    "lifetimes": _ENDS,
    "counts": _ENDS | {"truncation": "entry", "entry": "entry"},
    "history": _ENDS | {role: role for role in ("at_risk", "inspected", "shipped")} | {"suspensions": "survivors"},
}


def as_headed(spare: Spare) -> Suspicion | None:
    """A role that the column states outright, and for which the table's shape had no place."""
    column, roles, role = spare.column, spare.roles, spare.role
    units = {UNITS.get(fold(cell)) for cell in column.filled[:50]}
    if None not in units and len(units) > 1:
        remedies = [("it is", "convert the times to one unit")]
        return Suspicion("unit of time", "shows several units", remedies, True, column.cells.index(column.filled[1]))
    if spare.kind == "lifetimes" and role == "share" and not roles.has("status", "quantity", "failures"):
        remedies = [("it is", "give numbers of units instead, which a test needs")]
        return Suspicion("outcome", "is headed as a share or a rate", remedies, True)
    if spare.kind == "lifetimes" and role == "entry" and holds_measures(column) and not roles.has("entry", "origin"):
        remedies = [("it is, and the times count from it", f"add it to each time, and {spare.use('entry')}")]
        return Suspicion("age at entry", "is headed so", remedies, False)
    option = _OPTIONS[spare.kind].get(role or "") if holds_measures(column) and not is_serial(column) else None
    if role in {"end_date", "cutoff_date"} and "end_date" in roles:
        option = "suspensions"
    if spare.ends_systems:
        return None
    if option is None or option in roles.named or (option in {"lower", "upper"} and "time" in roles.named):
        return None
    action = spare.use(option) if applies(option, spare.kind) else "use a model for lifetimes"
    return Suspicion(role_name(option), "is headed so", [("it is", action)], True)


def as_status(spare: Spare) -> Suspicion | None:
    """Without a status every row is a failure, so any column that sorts the rows could be one."""
    column, roles, role = spare.column, spare.roles, spare.role
    if "status" in roles and (contradiction := _contradiction(spare)):
        return contradiction
    if "status" in roles:
        rival = role == "status" and "status" not in roles.named and holds_measures(column) and is_flag(column)
        rival = rival and column not in roles.rivals
        cell = column.cells[0] if rival and not spare.restates_status else None
    elif _has_numbers_of_failures(spare) and role != "status":
        return None
    else:
        cell = _survivor_in_words(spare) or _survivor_of_a_stopped_test(spare)
        cell = _sign_of_a_status(spare) if cell is None and role not in LABELS else cell
    if cell is None and not _could_hide_survivors(spare):
        return None
    times = spare.observed.last
    if column.has_gaps and (spare.values > 0.5 * times).any() and not (spare.values > times).any():
        action = "copy each into the column of times, and add a column of statuses"
        if (spare.values < times).any():
            return Suspicion(
                "age at failure", "has empty cells", [("only the units that failed have one", action)], True
            )
    action = (
        f"{spare.use('status')}, and name each value that means a failure with {spell('failed')}, "
        f"or each that does not with {spell('suspended')}"
    )
    why = f"holds {listing(map(show, column.distinct), 8)}"
    row = 0 if cell is None else column.cells.index(cell)
    return Suspicion("status", why, [("it says which rows are failures", action)], cell is not None, row)


def _contradiction(spare: Spare) -> Suspicion | None:
    """Beside a status, a remark or a second flag may say that some of the failures are not what they seem."""
    column, failed = spare.column, spare.observed.failed
    cells = dict.fromkeys(column.cells[row] for row in spare.observed.rows[failed].tolist())
    if spare.kind == "history" or "status" in spare.roles.named or len(cells) < 2 or column in spare.roles.rivals:
        return None
    if is_flag(column) and spare.role != "status" and column.says("leaving"):
        why = "speaks of censoring"
    elif cell := next((cell for cell in cells if speaks_of_survival(cell)), None):
        why = f"has {show(cell)} beside a failure"
    else:
        return None
    remedies = [("it is", f"write Suspended or Left for those rows in {spare.roles['status']}")]
    return Suspicion("true status of some rows", why, remedies, False)


def _has_numbers_of_failures(spare: Spare) -> bool:
    """Whether the table's shape already tells failures from survivors."""
    roles = spare.roles
    if spare.kind == "lifetimes" and not roles.has("time", "upper", "end_date"):
        return True
    both = roles.has("failures") and roles.has("suspensions", "survivors", "at_risk", "inspected", "shipped")
    return both or (roles.has("failures", "survivors") and (holds_measures(spare.column) or spare.kind == "history"))


def _words(spare: Spare) -> list[str]:
    """The cells that may say what happened. Codes such as B12, N410DL or Line 3 name things."""
    return [cell for cell in spare.column.filled if not re.search(r"\d$|^\S*\d\S*$", cell)]


def _survivor_in_words(spare: Spare) -> str | None:
    for cell in _words(spare):
        if speaks_of_survival(cell, loosely=spare.role not in LABELS) or (spare.role, cell.lower()) == ("mode", "none"):
            return cell
    # Where failed units are listed by the place to which they went, the others are still in theirs.
    gone = set(filter(is_place_of_failures, _words(spare)))
    if spare.kind != "lifetimes" or spare.column.has_gaps or not gone:
        return None
    return next((cell for cell in spare.column.filled if not (cell in gone or speaks_of_damage(cell))), None)


def _survivor_of_a_stopped_test(spare: Spare) -> str | None:
    """A test that was stopped leaves its survivors, and only them, at the last time."""
    observed, levels = spare.observed, spare.levels
    at_end = observed.last == observed.last.max()
    earlier = observed.last[~at_end]
    if spare.kind != "lifetimes" or not observed.failed.all() or observed.count(at_end) < 2:
        return None
    # A column that restates the time marks the last rows too, but has a value for every other time as well.
    if np.array_equal(at_end, levels == levels[at_end][0]) and len(set(levels[~at_end])) < 0.7 * len(set(earlier)):
        return spare.column.cells[observed.rows[at_end][0]]
    return None


def _sign_of_a_status(spare: Spare) -> str | None:
    column, role = spare.column, spare.role
    # Among the modes of failure, "Seal failure" does not make "Wear" a survivor.
    lists_failures = role == "mode" and bool(re.search(r"fail|fault|defect|^mode$", column.words))
    failures = {cell for cell in _words(spare) if speaks_of_failure(cell, loosely=not lists_failures)}
    if (failures or (role == "mode" and not lists_failures)) and len(failures) < len(column.distinct):
        return next(cell for cell in column.distinct if cell not in failures)
    found = codes(column) if len(column.distinct) < 20 else set()
    gaps, unknown = column.has_gaps, role in {None, "type"}
    ends_dates = holds_dates(column) and any(holds_dates(other) and not other.has_gaps for other in spare.roles.free)
    signs = (
        role == "status" and not (holds_whole_numbers(column) and len(found) > 4),
        is_flag(column) and found != {"1"},
        "f" in found and found & {"s", "c", "r"} and not {"d", "e"} < found,
        gaps and (role in {"mode", "end_date", "cutoff_date"} or ends_dates or (found and max(map(len, found)) < 3)),
        role in {"mode", "type"} and "0" in found,
        unknown and spare.kind != "counts" and {"0"} < found <= {"-1", "0", "1", "2", "3"} and not is_serial(column),
        # Two kinds of something, in a language or shorthand that we don't know.
        unknown and len(found) == 2 < len(column.cells) and not gaps and not column.numbers.max() > 9,
    )
    return (column.filled or ["*"])[0] if any(signs) else None


def _could_hide_survivors(spare: Spare) -> bool:
    """Whether the column sorts the rows by words that we don't know, by codes, or by being empty in some."""
    column = spare.column
    if spare.roles.has("status", "failures") or not spare.observed.failed.all() or len(column.distinct) == 1:
        return False
    if column.has_gaps and spare.kind == "lifetimes":
        return True
    if holds_measures(column):
        coded = spare.unproven and spare.kind == "lifetimes" and set(column.distinct) == {"1", "2", "3"}
        return coded or (is_flag(column) and "0" in codes(column))
    # A position holds one running unit, so the one place that many share may be where the failed ones went.
    sizes = np.bincount(spare.levels)
    if spare.kind == "lifetimes" and (sizes > 1).sum() == 1 and min(sizes.max(), (sizes == 1).sum()) > 2:
        return not all(map(speaks_of_damage, column.filled))
    words = [cell for cell in _words(spare) if not speaks_of_damage(cell)]
    if spare.kind == "counts" or not words or (names_each_row(column) and spare.role != "mode"):
        return False
    leaving = any(speaks_of_survival(word, loosely=True) for word in words)
    # A plan gives each of its levels as many units, or letters them in turn. An outcome does neither.
    letters = "".join(sorted(column.distinct)).lower()
    if (sizes.min() == sizes.max() > 2 or letters in ascii_lowercase) and not leaving:
        return False
    prose = spare.role == "identifier" and max(map(len, words)) > 4
    return spare.role in {None, "mode", "type"} or spare.unproven or leaving or prose


def as_time(spare: Spare) -> Suspicion | None:
    """A header such as "Tyre age" does not show that the chosen column is the lifetime, if another could be."""
    column, roles, time = spare.column, spare.roles, spare.roles.used.get("time")
    if time is None or "time" in roles.named or time in roles.rivals or _ends_together(spare, time):
        return None
    if time.says("lifetime") and time.words not in {"age", "age at test"}:
        return None
    remedies = [("it is", spare.use("time")), (f"{time} is", use(time=time.name))]
    if time.says("aside") and holds_dates(column):
        remedies[0] = ("the rows are dated failures of repaired systems", "use `reliagof nhpp`")
        return Suspicion("time of each failure", f"holds dates, and {time} need not be a lifetime", remedies, True)
    fine = (column.numbers > 0).all() and 2 * len(column.distinct) > len(time.distinct)
    if column.role not in {None, "status", "type"} or not fine or is_flag(column) or is_serial(column):
        return None
    probable = time.says("aside") or column.says("ending") or _ends_together(spare, column)
    possible = time.role == "time" and varies_widely(column.numbers) and not column.unit
    return Suspicion("lifetime", f"suits as well as {time}", remedies, probable) if probable or possible else None


def _ends_together(spare: Spare, column: Column) -> bool:
    """Whether the survivors share the column's largest value, as when a test is stopped."""
    values = column.numbers[spare.observed.rows]
    at_end = values == values.max()
    return bool(at_end.sum() > 1) and np.array_equal(at_end, ~spare.observed.failed)
