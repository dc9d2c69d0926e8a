"""Lists and frequency tables of counts."""

from dataclasses import replace
from typing import Any

import numpy as np

from reliagof.io import limits
from reliagof.io.cells import Column, Integers, Mask, counted, listing, show
from reliagof.io.kept import kept_columns
from reliagof.io.looks import holds_measures, numbers_periods
from reliagof.io.numbers import Numbers
from reliagof.io.observed import Observed
from reliagof.io.options import SIZES, use
from reliagof.io.roles import Roles
from reliagof.io.spare import account_for_spare_columns
from reliagof.io.spelling import split_bounds
from reliagof.io.status import FAILED, LIFETIME_WORDS, SURPYVAL_CODES, SUSPENDED, lifetime_states
from reliagof.io.tallies import failure_tallies, outcomes

_VALUES = {"", "value", "values"}


def read_counts(roles: Roles) -> tuple[dict[str, Any], str | None]:
    """The columns of the count layout, and its unit."""
    _assign(roles)
    if "quantity" in roles and not ("quantity" in roles.named or roles.findings.doubts or _lists_frequencies(roles)):
        roles.free.append(roles.used.pop("quantity"))
    column, numbers = roles["count"], roles.numbers("count", "quantity", *SIZES)
    counts, failed = _counts(roles, numbers)
    unit = column.unit or numbers.unit
    sizes = {
        role: (numbers.integers if role == "trials" else numbers.times)(roles[role]) for role in SIZES if role in roles
    }
    frequencies = numbers.integers(roles["quantity"]) if "quantity" in roles else np.ones(roles.size, np.int64)
    for role, values in sizes.items():
        roles[role].refuse_where(
            (values == 0) & ((counts > 0) | (role == "r")), "leaves nothing to count. Mend it, or remove the row"
        )
        if idle := column.lines_where(values == 0):
            roles.notes.append(
                f"Skipped {counted(len(idle), 'line')} with 0 in {roles[role]} and nothing counted: {listing(idle)}."
            )
            frequencies[values == 0] = 0
    total = sum(frequencies.tolist())
    if not 0 < total <= limits.MAX_ROWS:
        raise ValueError(f"The rows' frequencies add up to {total:,}; the total must be from 1 to {limits.MAX_ROWS:,}.")
    observed = Observed.of(counts.astype(float), np.where(failed, counts, np.inf), quantity=frequencies)[
        frequencies > 0
    ]
    for role in sizes.keys() - {"r"}:
        size = sizes[role][observed.rows]
        observed = replace(observed, lower=observed.lower / size, upper=observed.upper / size)
    account_for_spare_columns(roles, "counts", observed)

    if "quantity" in roles:
        roles.notes.append(f"Expanded a frequency table of {counted(roles.size, 'row')}.")
    rows = np.arange(roles.size).repeat(frequencies)
    extent = f"from {counts[rows].min():,} to {counts[rows].max():,}"
    unfailed = int((~failed[rows]).sum())
    roles.notes.insert(0, f"Read {counted(total - unfailed, 'count')} {extent}, and {counted(unfailed, 'suspension')}.")
    table = {"count": counts} | ({"event": failed.astype(np.int64)} if unfailed else {}) | sizes
    return {name: values[rows] for name, values in table.items()} | kept_columns(roles, rows), unit


def _counts(roles: Roles, numbers: Numbers) -> tuple[Integers, Mask]:
    """Each row's count, and whether it is exact; if not, the true count is larger."""
    column = roles["count"]
    bounds = {cell: ends for cell in column.distinct if not cell.isdigit() and (ends := split_bounds(cell))}
    if bounded := next((cell for cell, (_, upper) in bounds.items() if upper), None):
        raise column.refuse(
            bounded, "is censored within a range. Give each count exactly, or only its least value, as in 5+"
        )
    counts = numbers.integers(
        replace(column, cells=[bounds.get(cell, (cell,))[0] for cell in column.cells]) if bounds else column
    )
    exact = np.array([cell not in bounds for cell in column.cells])
    for cell in bounds:
        rows = np.array([each == cell for each in column.cells]) if len(bounds) < 20 else np.zeros(0, bool)
        least = int(counts[rows][0]) if rows.any() else 0
        # "5+" is the top class of a table that stops at 4, but "20+" among lives is a unit that outlasted 20.
        on_top = len(bounds) == 1 and (counts[exact] < least).all()
        lives = column.role == "time" or column.says("demands")
        is_class = on_top and (
            ("quantity" in roles and least - 1 in counts[exact]) or (not lives and 0 in counts[exact])
        )
        if least and (cell.startswith((">=", "≥")) or cell[-1].isalpha() or (cell.endswith("+") and is_class)):
            counts[rows] -= 1
            roles.notes.append(f"Read {show(cell)} as {least} or more. For more than {least}, write >{least}.")
        elif cell.endswith("+") and on_top:
            roles.notes.append(f"Read {show(cell)} as more than {least}. For {least} or more, write >={least}.")
    if "status" in roles:
        states = lifetime_states(
            roles["status"], roles.options, roles.findings, SURPYVAL_CODES if roles.from_surpyval else {}
        )
        column.refuse_where(
            (states != FAILED) & (states != SUSPENDED),
            "is censored from the left, which the models for counts do not take",
        )
        column.refuse_where((states == FAILED) & ~exact, f"does not fit its status, {FAILED}")
        exact = states == FAILED
    return counts, exact


def _assign(roles: Roles) -> None:
    if roles.has(*SIZES):
        roles.claim("count", outcomes(roles, failed=True))
    if len(roles.free) > 1 or "count" in roles:
        roles.claim_quantity("quantity")
    tallies = [] if "count" in roles else list(filter(holds_measures, failure_tallies(roles)))
    named = roles.headed("count", where=holds_measures)
    others = roles.headed("time", "gaps", "failures", None, where=holds_measures)
    others = [c for c in others if not (numbers_periods(c) and c.cells[0] != "0")] or others[: not (named or tallies)]
    # In "value, count" the counts are frequencies, but in "week, count" they are the data.
    headed_count = [column for column in named if column.words in {"count", "counts"}]
    if headed_count and others and not roles.has("count", "quantity"):
        count, other = headed_count[0], others[0]
        if len(others) > 1 or other.words not in {"value", "values", "k", "x"}:
            remedies = (
                ("it is a count", use(count=count.name, ignore=other.name)),
                ("it is a frequency", use(count=other.name, quantity=count.name)),
            )
            roles.doubt(count, f"could be a count, or how often {other} occurs", *remedies)
        roles.claim("quantity", headed_count)
        roles.claim("count", [other])
    alone = [column for column in roles.free if holds_measures(column)] if len(roles.free) == 1 else []
    roles.require("count", tallies, named, others, alone)
    if "count" not in roles.named and roles["count"].says("summed"):
        own = ("the file does so already", use(count=roles["count"].name))
        roles.doubt(roles["count"], "looks like a running total. Give each row's own number", own)
    elif "count" not in roles.named:
        _question_count(roles, roles["count"])
    roles.claim_status(LIFETIME_WORDS)


def _question_count(roles: Roles, column: Column) -> None:
    steps, periods = np.diff(column.numbers), list(filter(numbers_periods, roles.free))
    if "quantity" in roles and numbers_periods(column) and column.cells[0] != "0":
        by_period = use(count=roles["quantity"].name, ignore=column.name)
        roles.warn(
            f"read {column} as the counts, and {roles['quantity']} as their frequency", ("it is a period", by_period)
        )
    elif periods and (steps >= 0).all() and (steps > 0).sum() > 4:
        roles.warn(
            f"{column} never falls from period to period", ("it is a running total", "give each row's own number")
        )


def _lists_frequencies(roles: Roles) -> bool:
    """A table such as "Units, Failures" gives frequencies only if it lists the counts in order, as 0, 1, 2, ..."""
    count = roles["count"]
    plain = roles["quantity"].words.startswith("freq") or count.words in _VALUES or count.role in {"time", "count"}
    listed = count.numbers[:3].tolist() in ([0, 1, 2], [1, 2, 3]) and not (np.diff(count.numbers) <= 0).any()
    return plain or roles.from_surpyval or (listed and not roles.has(*SIZES))
