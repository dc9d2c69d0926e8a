"""Rows that sit in a table without being data: totals, footnotes and repeated headers."""

import math
import re
from operator import itemgetter

from reliagof.io.cells import Row, first, listing, show, width
from reliagof.io.options import Options, spell
from reliagof.io.spelling import NUMBER, Aggregate, is_number, is_value, plain_digits

_SUMMARY = re.compile(
    r"(?:.* )?(?:sub-?)?total:?|(?:totals?|sum|summe|gesamt|somme|suma|totale|totaal|mean|average|avg|median|mt[tb]f"
    r"|st(?:d|andard)?\.? ?dev\w*|variance|mittelwert|moyenne)(?: [a-z]+)?(?: ?\(.*\))?\.? ?[:=]?",
    re.IGNORECASE,
)
_SUMMARY_OR_NAME = re.compile(r"(?:min|max|minimum|maximum|count|n|sd|std)\.? ?[:=]?", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"# |\*+ ?[a-z]|(?:source|notes?|generated|exported|printed|page|end of)\b|\(?\d+ rows?\b|(?:n|total) ?[=:]",
    re.IGNORECASE,
)


def drop_totals(
    rows: list[Row], lines: list[int], header: Row, options: Options, notes: list[str]
) -> tuple[list[Row], list[int]]:
    """The rows and their lines without the others, each of which is noted. With `last_line`, none is a total."""
    dropped = {i for i, row in enumerate(rows) if row == header or (row[0][:2] == "# " and _is_footnote(row))}
    if options.last_line is None:
        stop = len(rows)
        while stop > 1 and _is_footer(rows, stop - 1, set_apart=lines[stop - 1] > lines[stop - 2] + 1):
            stop -= 1
        stop -= _adds_up(rows, stop - 1)
        dropped.update(range(stop, len(rows)), _subtotals(rows[:stop], lines))
    if dropped:
        labels = (f"line {lines[i]} ({show(first(rows[i]))})" for i in sorted(dropped))
        notes.append(f"Skipped as totals, notes or repeated headers: {listing(labels)}.")
        kept = [i for i in range(len(rows)) if i not in dropped]
        rows, lines = [rows[i] for i in kept], [lines[i] for i in kept]
    if options.last_line is None and len(rows) > 4:
        _refuse_unlabelled_total(rows, lines)
    return rows, lines


def _is_footnote(row: Row) -> bool:
    return bool(_FOOTNOTE.match(first(row))) and not any(map(is_value, row))


def _is_footer(rows: list[Row], i: int, *, set_apart: bool) -> bool:
    """Whether row `i`, at the foot of the table, is a summary or a note."""
    row, model = rows[i], rows[0]
    pairs = list(zip(row, model + ("",) * len(row), strict=False))
    # A formula over the cells above is data if the column is made of such formulas.
    if any(isinstance(cell, Aggregate) and not isinstance(above, Aggregate) for cell, above in pairs):
        return True
    if not any(map(is_value, row)) and (_is_footnote(row) or (set_apart and len(" ".join(row).split()) > 3)):
        return True
    # "Total" can also be a kind of damage, and "Max" an operator: then the row is like the others.
    leads, stands_out = True, set_apart or width(row) < width(model)
    for cell, above in filter(itemgetter(0), pairs):
        labels = leads and (stands_out or is_value(above))
        if (_SUMMARY.fullmatch(cell) and (leads or not above)) or (labels and _SUMMARY_OR_NAME.fullmatch(cell)):
            return (labels and "total" in cell.lower()) or not any(cell in other for other in rows[: min(i, 1000)])
        leads = leads and not is_value(cell)
    return False


def _subtotals(rows: list[Row], lines: list[int]) -> list[int]:
    """The rows within the table that start with "Total" or "Pump A total"."""
    found = [i for i, row in enumerate(rows) if first(row).lower().endswith(("total", "total:"))]
    for i in found:
        if width(rows[i]) >= width(rows[0]):
            raise ValueError(
                f"Line {lines[i]} ({show(first(rows[i]))}) could be a total. Remove it, "
                f"or if every row is data use {spell('last_line', lines[-1])}."
            )
    return found


def _refuse_unlabelled_total(rows: list[Row], lines: list[int]) -> None:
    *above, last = rows
    # A full row, such as a last bin of survivors, or a small number may equal the sum by chance.
    if width(last) >= max(width(rows[0]), 2) and not any(map(_SUMMARY.fullmatch, last)):
        return
    if cell := next((cell for j, cell in enumerate(last) if _is_sum(cell, above, j, 50)), None):
        raise ValueError(
            f"Line {lines[-1]}: {show(cell)} is the sum of the values above it. If it is a total, "
            f"use {spell('last_line', lines[-2])}; if it is data, {spell('last_line', lines[-1])}."
        )


def _adds_up(rows: list[Row], i: int) -> bool:
    """Whether row `i` has, whatever its label, numbers that are each the sum of their column."""
    if i < 2 or is_value(rows[i][0]):
        return False
    row, above = rows[i], rows[:i]
    places = [j for j, cell in enumerate(row[:200]) if is_number(cell) and cell != "0"]
    # Two sums may agree by chance, unless the label stands where the other rows have a number.
    enough = len(places) > (1 if is_value(above[0][0]) else 2)
    return (
        enough
        and any(_is_sum(row[j], above, j, 50) for j in places)
        and all(_is_sum(row[j], above, j, 0) for j in places)
    )


def _is_sum(cell: str, above: list[Row], j: int, least: float) -> bool:
    for mark in NUMBER:
        target, total = _number(cell, mark), 0.0
        for row in above if target >= least else ():
            total += _number(row[j], mark) if j < len(row) else 0
            if total > 2 * target:
                break
        if total and math.isclose(total, target, rel_tol=1e-9):
            return True
    return False


def _number(cell: str, mark: str) -> float:
    return float(plain_digits(cell, mark) or 0)
