"""Lists and frequency tables of counts."""

from itertools import pairwise
from typing import Any

import numpy as np

from reliagof.io import limits
from reliagof.io.cells import Column, counted
from reliagof.io.dates import holds_dates
from reliagof.io.headers import understand
from reliagof.io.looks import holds_measures, is_running_total, role_of
from reliagof.io.numbers import Numbers
from reliagof.io.options import SIZES, spell
from reliagof.io.roles import Roles
from reliagof.io.spelling import split_bounds
from reliagof.io.status import FAILED, LIFETIME_WORDS, code, lifetime_states
from reliagof.io.tallies import failure_tallies, outcomes

_CENSORED = "is censored, and the models for counts need every count exactly"
_VALUES = {"", "value", "values"}


def read_counts(roles: Roles, separator: str, notes: list[str]) -> tuple[dict[str, Any], str | None]:
    """The columns of the count layout, and its unit."""
    _assign(roles)
    _refuse_unused_sizes(roles)
    roles.finish("counts", notes)
    column = roles["count"]
    if "status" in roles:
        states = lifetime_states(roles["status"], roles.options, notes)
        column.refuse_where(states != FAILED, _CENSORED)
    if bounded := next((cell for cell in column.distinct if not cell.isdigit() and split_bounds(cell)), None):
        raise column.refuse(bounded, _CENSORED)

    numeric = [roles[role] for role in ("count", "quantity", *SIZES) if role in roles]
    numbers = Numbers(numeric, roles.options.decimal, separator, notes)
    counts = numbers.integers(column)
    unit = understand(column.header).unit or numbers.unit
    sizes = {role: _sizes(roles[role], role, numbers) for role in SIZES if role in roles}
    rows = np.arange(len(counts))
    if "quantity" in roles:
        frequencies = numbers.integers(roles["quantity"])
        total = sum(frequencies.tolist())
        if not 0 < total <= limits.MAX_ROWS:
            raise ValueError(
                f"The frequencies in {roles['quantity']} add up to {total:,}; "
                f"the total must be from 1 to {limits.MAX_ROWS:,}."
            )
        notes.append(f"Expanded a frequency table of {counted(len(counts), 'row')}.")
        rows = rows.repeat(frequencies)
        counts = counts[rows]
    extent = f"from {counts.min():,} to {counts.max():,}"
    notes.insert(0, f"Read {counted(len(counts), 'count')} {extent}, and 0 suspensions.")
    return {"count": counts} | {role: values[rows] for role, values in sizes.items()} | roles.groups(rows), unit


def _sizes(column: Column, role: str, numbers: Numbers) -> Any:
    sizes = numbers.integers(column) if role == "trials" else numbers.times(column)
    column.refuse_where(sizes == 0, "leaves nothing to count. Mend it, or remove the row")
    return sizes


def _assign(roles: Roles) -> None:
    if roles.used.keys() & SIZES:
        roles.claim("count", outcomes(roles, failed=True))
    if len(roles.free) > 1 or "count" in roles:
        roles.claim_quantity("quantity")
    tallies = [] if "count" in roles else list(filter(holds_measures, failure_tallies(roles)))
    if tallies and (sizes := _possible_sizes(roles)):
        raise _size_error(sizes[0], tallies[0])
    named = roles.headed("count", where=holds_measures)
    others = roles.headed("time", "gaps", "failures", None, where=holds_measures)
    # In "value, count" the counts are frequencies, but in "week, count" they are the data.
    headed_count = [column for column in named if understand(column.header).words in {"count", "counts"}]
    if headed_count and others and not roles.used.keys() & {"count", "quantity"}:
        if len(others) > 1 or understand(others[0].header).words not in {"value", "values", "k", "x"}:
            count, other = headed_count[0], others[0]
            raise count.error(
                0,
                f"could be a count, or how often {other} occurs. Use {spell('count', count.name)} with "
                f"{spell('ignore', other.name)}, or {spell('count', other.name)} with "
                f"{spell('quantity', count.name)}",
            )
        roles.claim("quantity", headed_count)
        named = []
    alone = [column for column in roles.free if holds_measures(column)] if len(roles.free) == 1 else []
    roles.require("count", named, others, tallies, alone)
    roles.claim_status(LIFETIME_WORDS)


def _possible_sizes(roles: Roles) -> list[Column]:
    """The free columns to which the counts may be in proportion. Equal periods, and their numbers, are harmless."""
    if roles.used.keys() & SIZES:
        return []
    return [
        column
        for column in roles.headed("count", "inspected", "at_risk", "time", "gaps", None, where=holds_measures)
        if role_of(column) in {"count", "inspected", "at_risk"} or (len(column.distinct) > 1 and not _is_serial(column))
    ]


def _whole_numbers(column: Column) -> list[int]:
    """A column's numbers, or none unless all are plain and whole."""
    cells = list(map(code, column.cells))
    return list(map(int, cells)) if all(cell.isdecimal() and len(cell) < 17 for cell in cells) else []


def _is_serial(column: Column) -> bool:
    """Whether a column numbers the periods, as weeks or years do."""
    numbers = _whole_numbers(column)
    return len(numbers) > 2 and all(b == a + 1 or (b == 1 and a in {4, 12, 52, 53}) for a, b in pairwise(numbers))


def _refuse_unused_sizes(roles: Roles) -> None:
    count = roles["count"]
    if sizes := _possible_sizes(roles):
        raise _size_error(sizes[0], count)
    ends = roles.headed("end_date", "end", where=holds_dates)
    if ends and roles.headed("start_date", "start", where=holds_dates) and not roles.used.keys() & SIZES:
        raise ends[0].refuse(
            ends[0].filled[0],
            f"ends a period, and periods may differ in length. Add a column of lengths for {spell('exposure')}, "
            f"or leave this one out with {spell('ignore', ends[0].name)}",
        )
    if "quantity" not in roles or "quantity" in roles.options.columns:
        return
    # "Units, Failures" is a frequency table only if it lists the numbers of failures in order, as 0, 1, 2, ...
    column, values = roles["quantity"], _whole_numbers(count)
    plain = understand(column.header).words.startswith("freq") or understand(count.header).words in _VALUES
    listed = values[:3] in ([0, 1, 2], [1, 2, 3]) and all(a < b for a, b in pairwise(values))
    if not (plain or role_of(count) in {"time", "count"} or (listed and not roles.used.keys() & SIZES)):
        raise _size_error(column, count)


def _size_error(column: Column, count: Column) -> ValueError:
    uses = f"{spell('exposure', column.name)} with the Poisson model"
    if role_of(column) not in {"time", "gaps"}:
        uses = f"{spell('trials', column.name)} with the binomial model, or {uses}"
    if is_running_total(column):
        uses += ", once it holds each row's own size and not a running total"
    return column.refuse(
        column.filled[0],
        f"could be the size of the count in {count}. If so, use {uses}. For a frequency table use {spell('count')} "
        f"and {spell('quantity')}, or else leave the column out with {spell('ignore', column.name)}",
    )
