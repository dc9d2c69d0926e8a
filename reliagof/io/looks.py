"""What a column looks like, by its header and its cells."""

import re

from reliagof.io.cells import Column
from reliagof.io.headers import understand
from reliagof.io.spelling import fold, is_measure, is_number
from reliagof.io.status import CM, END, FAILED, HISTORY_WORDS, LIFETIME_WORDS, PM, SUSPENDED, code, codes, is_flag

_LABELS = {"identifier", "system", "descriptive"}
_PLACES = {"site", "plant", "line", "location", "group", "subset"}
_SURVIVAL = re.compile(
    r"\b(?:censor|suspen|surviv|prevent|still|running|not fail|did not|run ?out|upgrad|obsole|retrofit"
    r"|no (?:fail|fault|defect|trouble|problem)|n[ft]f\b|stopped|terminated|discontinued|intact|serviceable)"
)
_FAILING = re.compile(r"\b(?:fail|broke)")
_TOTAL = re.compile(r"\b(?:cum|cumul\w*|accumulated|running total|to date|so far)\b")


def role_of(column: Column) -> str | None:
    """The role that a column's header suggests."""
    return understand(column.header).role


def holds_measures(column: Column) -> bool:
    """Whether a column holds numbers of some sort."""
    return column.mostly(is_measure)


def measures_or_nothing(column: Column) -> bool:
    """Whether a column holds numbers, or is empty."""
    return holds_measures(column) or not column.filled


def holds_whole_numbers(column: Column) -> bool:
    """Whether a column could hold numbers of units: whole, not all 1, and not the numbers of the rows."""
    whole = column.mostly(lambda cell: is_number(cell) and code(cell).replace(",", "").isdigit())
    return whole and codes(column) != {"1"} and not counts_up(column)


def is_running_total(column: Column) -> bool:
    """Whether a header says that its numbers are cumulative."""
    return bool(_TOTAL.search(fold(column.header).replace("_", " ")))


def counts_up(column: Column) -> bool:
    start = column.cells[0]
    numbered = start in {"0", "1"} and all(cell == str(i) for i, cell in enumerate(column.cells, int(start)))
    return numbered and len(column.cells) > 2


def status_like(column: Column, role: str | None) -> str | None:
    """A cell that suggests that the column tells failures from survivors."""
    for cell in column.filled:
        if not cell[-1].isdigit():
            word = cell.lower()
            survives = LIFETIME_WORDS.get(word) == SUSPENDED or HISTORY_WORDS.get(word) in {PM, END}
            if (survives and len(word) > 1) or _SURVIVAL.search(word) or (word == "none" and role == "mode"):
                return cell
    if role not in _LABELS and (unfailed := _other_than_failure(column, role)):
        return unfailed
    few = len(column.distinct) < 20
    found = codes(column) if few else set()
    gaps = len(column.filled) < len(column.distinct)
    signs = (
        is_flag(column) and found != {"1"},
        found & {"pass", "passed", "good"},
        "f" in found and found & {"s", "c"},
        gaps and (role in {"mode", "end_date", "cutoff_date"} or (few and max(map(len, found)) < 3)),
        role in {"mode", "type"} and "0" in found,
        # Two kinds of something, in a language or shorthand that we don't know.
        role in {None, "type"} and len(found) == 2 and not gaps and len(column.cells) > 2,
    )
    return (column.filled or ["*"])[0] if role not in _LABELS and any(signs) else None


def _other_than_failure(column: Column, role: str | None) -> str | None:
    """A cell that doesn't speak of failure, where other cells do, or where the column says why a unit was removed."""
    if holds_measures(column) and role != "mode":
        return None
    words = understand(column.header).words
    lists_failures = role == "mode" and bool(re.search(r"fail|fault|defect|^mode$", words))

    def is_failure(cell: str) -> bool:
        word = cell.lower()
        known = len(word) > 1 and (LIFETIME_WORDS.get(word) == FAILED or HISTORY_WORDS.get(word) == CM)
        # Among the modes of failure, "Seal failure" does not make "Wear" a survivor.
        return known or bool(not lists_failures and _FAILING.search(word))

    if (role == "mode" and not lists_failures) or any(map(is_failure, column.filled)):
        return next((cell for cell in column.distinct if not is_failure(cell)), None)
    return None


def system_like(column: Column, role: str | None) -> bool:
    possible = role in {None, "identifier"} or not _PLACES.isdisjoint(understand(column.header).words.split())
    return possible and 1 < len(column.filled) == len(column.distinct) < len(column.cells)
