"""Find the table in a grid: its header and body, without titles, totals and footnotes."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import compress, takewhile
from operator import itemgetter

from reliagof.io import limits, nevada
from reliagof.io.cells import Column, Grid, Row, counted, first, is_missing, listing, show, width
from reliagof.io.findings import Findings
from reliagof.io.headers import understand
from reliagof.io.options import Options, spell
from reliagof.io.separator import SPACE
from reliagof.io.spelling import UNITS, fold, is_date, is_infinite, is_number, is_value
from reliagof.io.totals import drop_totals

_TITLE_ROWS = 60
_RULE = re.compile(r"[-=_:+| ]{3,}|```\w*")
_MEASURES = {"time", "count", "gaps", "lower", "start", "failures", "date", "start_date"}
_MISTYPED = re.compile(r"[-+.,]?\d\S*|#[A-Z/0]+[!?]")


def find_columns(grid: Grid, options: Options, findings: Findings) -> list[Column]:
    """The columns of the one table in `grid`."""
    notes = findings.notes
    filled = list(map(_is_filled, grid.rows[: bisect_right(grid.lines, options.last_line or limits.MAX_ROWS)]))
    rows, lines = list(compress(grid.rows, filled)), list(compress(grid.lines, filled))
    if not rows:
        raise ValueError("The file is empty.")
    limits.check_size(max(map(len, rows)), limits.MAX_COLUMNS, "columns")
    header, start = _header(rows, lines, options.header_line, notes)
    after_header = lines[start - 1] + 1 if header else 0
    every_row, every_line = rows, lines
    rows, lines = drop_totals(rows[start:], lines[start:], header, options, notes)
    if not rows:
        raise ValueError("The file has no rows of data.")
    margins = every_row[:start] + every_row[bisect_right(every_line, lines[-1]) :][:_TITLE_ROWS]
    findings.margins += [" ".join(filter(None, row))[:300] for row in margins if row != header]
    # In a single column, an empty line may be a missing value.
    body = range(bisect_left(grid.lines, after_header or lines[0]), bisect_left(grid.lines, lines[-1]))
    if empty := [grid.lines[i] for i in body if not any(grid.rows[i])]:
        notes.append(f"Skipped {counted(len(empty), 'empty line')} within the data: {listing(empty)}.")
    if not header and len(rows) == 1 and len(rows[0]) > 3 and all(map(is_number, rows[0])):
        notes.append("Read the only line as a list of values.")
        return [Column("", 1, rows[0], lines * len(rows[0]))]
    mark = options.decimal or ("," if grid.separator == ";" else ".")
    return [replace(column, mark=mark) for column in _columns(header, rows, lines, grid.separator, notes)]


def _is_filled(row: Row) -> bool:
    return any(row) and (first(row)[0] not in "-=_:+`" or not all(_RULE.fullmatch(cell) for cell in row if cell))


def _header(rows: list[Row], lines: list[int], header_line: int | None, notes: list[str]) -> tuple[Row, int]:
    """The header, which is () if there is none, and the index of the first row below it."""
    if header_line and header_line not in lines:
        raise ValueError(f"{spell('header_line', header_line)} points to no line with text.")
    if header_line == 0:
        return (), 0
    top = lines.index(header_line) if header_line else _find_header(rows[:_TITLE_ROWS])
    titles = len(list(takewhile(_is_text, rows))) if top is None else top
    if titles:
        notes.append(f"Skipped {counted(titles, 'title line')}, starting with {show(first(rows[0]))}.")
    if top is None:
        notes.append("The table has no header.")
        return (), titles
    header = rows[top]
    if top + 1 == len(rows) or not _holds_units(rows[top + 1]):
        return header, top + 1
    notes.append(f"Read line {lines[top + 1]} as the columns' units.")
    units = (cell.strip("()[] ") for cell in rows[top + 1] + ("",) * len(header))
    pairs = zip(header, units, strict=False)
    return tuple(name if is_missing(unit) else f"{name} ({unit})" for name, unit in pairs), top + 2


def _find_header(rows: list[Row]) -> int | None:
    """The row of labels above the data, among titles and details such as "Sample size, 50"."""
    if (chart := nevada.find_header(rows)) is not None:
        return chart
    ranks: dict[int, tuple[int, ...]] = {}
    below_values = False
    for i, (row, below) in enumerate(zip(rows, [*rows[1:], ()], strict=True)):
        if not _is_text(row):
            if is_value(first(row)):
                break
            below_values = True
            continue
        roles = {understand(cell).role for cell in row} - {None}
        measured, above_data = bool(roles & _MEASURES), bool(below) and not _is_text(below)
        if measured and above_data and len(roles) > 1:
            return i
        # A lone cell above wider data is a title, unless they start with R's row names.
        title = above_data and width(row) == 1 < width(below) and row[0] and not _has_row_names(row, rows[i + 1 :])
        bracketed = ranks and first(row)[0] in "(["
        if not (title or bracketed or (below_values and not measured)):
            # In a single column, the header must outrank both a title and a mistyped first value.
            numberless = not any(word.isdigit() for cell in row for word in understand(cell).words.split())
            wide = width(row) > 1
            ranks[i] = (wide, numberless, measured, -i if wide and below_values else i)
    return max(ranks, key=ranks.__getitem__, default=None)


def _is_text(row: Row) -> bool:
    """Whether a row is a title or a header, rather than data, even missing or mistyped."""
    if width(row) == 1 and (is_date(first(row)) or _MISTYPED.fullmatch(first(row))):
        return is_date(first(row))
    return not (any(map(is_value, row)) or all(is_missing(cell) or is_infinite(cell) for cell in row))


def _holds_units(row: Row) -> bool:
    def is_unit(cell: str) -> bool:
        return fold(cell) in UNITS or cell[:1] + cell[-1:] in {"()", "[]"}

    return set(row) <= {"", "-"} or (any(map(is_unit, row)) and not any(map(is_value, row)))


def _has_row_names(header: Row, rows: list[Row], separator: str = "") -> bool:
    """Whether this is R's layout: each row starts with its own number, which has no header."""
    if not all(len(row) == len(header) + 1 and row[-1] for row in rows):
        return False
    names = [row[0].rstrip(":") for row in rows]
    # A subset keeps its old numbers. But beside commas the extra cell may be half of "12,5".
    if len(header) > 1 and separator != ",":
        return len(set(names)) == len(names) and all(map(str.isdigit, names))
    return names == [str(number) for number in range(1, len(names) + 1)]


def _columns(header: Row, rows: list[Row], lines: list[int], separator: str, notes: list[str]) -> list[Column]:
    if header and _has_row_names(header, rows, separator):
        notes.append("The header is one cell short, so the first column holds row names.")
        header = ("row name", *header)
    widths = set(map(len, rows))
    size = max(len(header), *widths)
    limits.check_size(size * len(rows), limits.MAX_CELLS, "cells")
    if widths != {size}:
        if separator == SPACE:
            expected = len(header or rows[0])
            odd = next(i for i, row in enumerate(rows) if len(row) != expected)
            raise ValueError(
                f"Line {lines[odd]} ({show(' '.join(rows[odd]))}) has {counted(len(rows[odd]), 'cell')} "
                f"where {expected} are expected. Mark empty cells with *, or use {spell('separator')}."
            )
        rows = [row + ("",) * (size - len(row)) for row in rows]
    names = header + ("",) * (size - len(header))
    columns = [Column(name, i + 1, list(map(itemgetter(i), rows)), lines) for i, name in enumerate(names)]
    for column in columns[len(header) :] if separator and header else ():
        if spilled := next(filter(is_value, column.filled), None):
            raise column.refuse(
                spilled,
                "lies beyond the header's last column. Quote the cells that contain the separator, "
                f"add a header, or use {spell('separator')}",
            )
    return [column for column in columns if column.header or any(column.cells)]
