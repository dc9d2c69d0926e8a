"""Rows that sit in a table without being data: totals, footnotes and repeated headers."""

import math
import re
from contextlib import suppress

from reliagof.io.cells import Aggregate, Row, listing, show
from reliagof.io.options import Options, spell
from reliagof.io.spelling import NUMBER, is_value

_TOTAL = r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt|somme|suma|totale|totaal"
_SUBTOTAL = re.compile(rf"(?:{_TOTAL})(?:\b.*)?|.* (?:sub)?total:?", re.IGNORECASE)
_SUMMARY = re.compile(
    rf"(?:{_TOTAL}|mean|average|avg|median|mt[tb]f|std\.? ?dev|stdev|standard deviation|variance|mittelwert"
    r"|moyenne|minimum|maximum|count)\b.*|(?:min|max|sd|std)\.?:?|n ?[=:].*|.* total:?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(
    r"(?:# |\*+ ?\w|(?:source|notes?|generated|exported|printed|page|end of)\b|\(?\d+ rows?\b).*",
    re.IGNORECASE | re.DOTALL,
)
_FOOTER_ROWS = 30


def drop_totals(
    rows: list[Row], lines: list[int], header: Row, options: Options, notes: list[str]
) -> tuple[list[Row], list[int]]:
    """The rows and their lines without the others, each of which is noted."""
    stop = len(rows) if options.last_line is not None else _footer_start(rows, lines, header)
    dropped = [i for i in range(stop) if not rows[i][0].isdigit() and _interrupts(rows, i, header)]
    dropped += range(stop, len(rows))
    if dropped:
        labels = (f"line {lines[i]} ({show(_label(rows[i]))})" for i in dropped)
        notes.append(f"Skipped as totals, notes or repeated headers: {listing(labels)}.")
        kept = sorted(set(range(stop)).difference(dropped))
        rows, lines = [rows[i] for i in kept], [lines[i] for i in kept]
    if options.last_line is None and rows:
        _refuse_unlabelled_total(rows, lines)
    return rows, lines


def _label(row: Row) -> str:
    filled = [cell for cell in row if cell]
    return next((cell for cell in filled if not is_value(cell)), filled[0])


def _footer_start(rows: list[Row], lines: list[int], header: Row) -> int:
    stop = len(rows)
    while stop > max(1, len(rows) - _FOOTER_ROWS):
        row = rows[stop - 1]
        set_apart = lines[stop - 1] > lines[stop - 2] + 1
        if not (_is_summary(rows, stop - 1) or _is_footnote(row, len(header) > 1, set_apart)):
            break
        stop -= 1
    return stop


def _is_summary(rows: list[Row], i: int) -> bool:
    row = rows[i]
    aggregates = [j for j, cell in enumerate(row) if isinstance(cell, Aggregate)]
    # A formula over the cells above is data if the column is made of such formulas.
    if any(not isinstance(cell, Aggregate) for j in aggregates for cell in rows[i // 2][j : j + 1]):
        return True
    label = next((j for j, cell in enumerate(row) if _SUMMARY.fullmatch(cell)), None)
    if label is None:
        return False
    # "Total" can also be a kind of failure, and "Max" an operator: then the row is like the others.
    if _has_gaps(row, rows[0]) or _adds_up(rows, i) is not None:
        return True
    leads = not any(row[:label]) or is_value(rows[0][label] if label < len(rows[0]) else "")
    return leads and not any(other[label : label + 1] == (row[label],) for other in rows[:i])


def _is_footnote(row: Row, has_columns: bool, set_apart: bool) -> bool:
    filled = [cell for cell in row if cell]
    if _FOOTNOTE.fullmatch(" ".join(filled)) and not any(map(is_value, filled[1:2])):
        return True
    words = len(" ".join(filled).split())
    sentence = words > 3 and (set_apart or (has_columns and len(filled) == 1))
    return sentence and not any(map(is_value, filled))


def _interrupts(rows: list[Row], i: int, header: Row) -> bool:
    row = rows[i]
    first = row[0] or next(filter(None, row))
    if first[0].isdigit():
        return False
    if row == header:
        return True
    if first.startswith("# "):
        return not any(map(is_value, row))
    if "tal" not in first.lower() or not _SUBTOTAL.fullmatch(first):
        return False
    return "sub" in first.lower() or _has_gaps(row, rows[0]) or _adds_up(rows, i, _FOOTER_ROWS**2) is not None


def _has_gaps(row: Row, model: Row) -> bool:
    return sum(map(bool, row)) < sum(map(bool, model))


def _loose_number(cell: str) -> float:
    """A cell's number, good enough to spot a sum; NaN if it has none."""
    with suppress(ValueError):
        return float(cell)
    for mark, pattern in NUMBER.items():
        if pattern.fullmatch(cell):
            return float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))
    return math.nan


def _adds_up(rows: list[Row], i: int, reach: int | None = None, *, whole: bool = False) -> int | None:
    """A column in which row `i` is the sum of the rows just above it (with `whole`, of all of them)."""
    for j, cell in enumerate(rows[i]):
        target, total = _loose_number(cell), 0.0
        if not 0 < target < math.inf:
            continue
        top = max(0, i - (reach or i))
        for k in range(i - 1, top - 1, -1):
            total += _loose_number(rows[k][j]) if j < len(rows[k]) and rows[k][j] else 0
            if (k == 0 if whole else k < i - 1) and math.isclose(total, target, rel_tol=1e-9):
                return j
            if not total <= target * (1 + 1e-9):
                break
    return None


def _refuse_unlabelled_total(rows: list[Row], lines: list[int]) -> None:
    last = len(rows) - 1
    j = _adds_up(rows, last, whole=True) if last >= 4 else None
    if j is None:
        return
    # Small whole numbers add up to the next one by chance, and so does a last bin of survivors.
    filled = [cell for cell in rows[last] if cell]
    by_chance = _loose_number(rows[last][j]) < 50 and rows[last][j].isdigit()
    if not by_chance and (len(filled) == 1 or _has_gaps(rows[last], rows[0])):
        raise ValueError(
            f"Line {lines[last]}: {show(rows[last][j])} is the sum of the values above it. If it is a total, "
            f"use {spell('last_line', lines[last - 1])}; if it is data, {spell('last_line', lines[last])}."
        )
