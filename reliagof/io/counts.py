"""Lists and frequency tables of counts."""

from typing import Any

from reliagof.io import limits
from reliagof.io.cells import counted
from reliagof.io.headers import understand
from reliagof.io.numbers import Numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles, holds_measures
from reliagof.io.spelling import split_bounds
from reliagof.io.status import FAILED, LIFETIME_WORDS, lifetime_states

_CENSORED = "is censored, and the models for counts need every count exactly"


def read_counts(roles: Roles, separator: str, notes: list[str]) -> tuple[dict[str, Any], str | None]:
    """The column of the count layout, and its unit."""
    _assign(roles)
    roles.finish("counts", notes)
    column = roles["count"]
    if "status" in roles:
        states = lifetime_states(roles["status"], roles.options, notes)
        column.refuse_where(states != FAILED, _CENSORED)
    if bounded := next((cell for cell in column.distinct if not cell.isdigit() and split_bounds(cell)), None):
        raise column.refuse(bounded, _CENSORED)

    numeric = [roles[role] for role in ("count", "quantity") if role in roles]
    numbers = Numbers(numeric, roles.options.decimal, separator, notes)
    counts = numbers.integers(column)
    if "quantity" in roles:
        frequencies = numbers.integers(roles["quantity"])
        total = sum(frequencies.tolist())
        if not 0 < total <= limits.MAX_ROWS:
            raise ValueError(
                f"The frequencies in {roles['quantity']} add up to {total:,}; "
                f"the total must be from 1 to {limits.MAX_ROWS:,}."
            )
        notes.append(f"Expanded a frequency table of {counted(len(counts), 'row')}.")
        counts = counts.repeat(frequencies)
    extent = f"from {counts.min():,} to {counts.max():,}"
    notes.insert(0, f"Read {counted(len(counts), 'count')} {extent}, and 0 suspensions.")
    return {"count": counts}, understand(column.header).unit or numbers.unit


def _assign(roles: Roles) -> None:
    if len(roles.free) > 1 or "count" in roles:
        roles.claim_quantity("quantity")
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
    roles.require("count", named, others, alone)
    roles.claim_status(LIFETIME_WORDS)
