"""Find the table in a grid: its header and body, without titles, totals and footnotes."""

import re
from bisect import bisect_left, bisect_right
from itertools import compress
from operator import itemgetter

from reliagof.io import limits
from reliagof.io.cells import Column, Grid, Row, counted, is_missing, listing, show
from reliagof.io.headers import understand
from reliagof.io.options import Options, spell
from reliagof.io.separator import SPACE
from reliagof.io.spelling import UNITS, fold, is_date, is_number, is_value
from reliagof.io.totals import drop_totals

_TITLE_ROWS = 60
_RULE = re.compile(r"[-=_:+| ]{3,}|```\w*")
_MEASURES = {"time", "count", "gaps", "lower", "upper", "start", "end", "failures", "date", "start_date"}


def find_columns(grid: Grid, options: Options, notes: list[str]) -> list[Column]:
    """The columns of the one table in `grid`."""
    rows, lines = _filled_rows(grid, options.last_line)
    if options.header_line is None:
        top = _find_header(rows, lines)
    elif options.header_line == 0:
        top = None
    elif options.header_line in lines:
        top = lines.index(options.header_line)
    else:
        raise ValueError(f"{spell('header_line', options.header_line)} points to no line with text.")

    header: Row = ()
    start = 0
    if top is not None:
        header, start = rows[top], top + 1
        if start < len(rows) and _is_units_row(rows[start]):
            header = _with_units(header, rows[start])
            notes.append(f"Read line {lines[start]} as the columns' units.")
            start += 1
    elif options.header_line is None:
        start = next((i for i, row in enumerate(rows) if _is_data(row) or not _is_title(row)), 0)
    if titles := (start if top is None else top):
        notes.append(f"Skipped {counted(titles, 'title line')}, starting with {show(_first(rows[0]))}.")
    if top is None:
        notes.append("The table has no header.")

    rows, lines = drop_totals(rows[start:], lines[start:], header, options, notes)
    if not rows:
        raise ValueError("The file has no rows of data.")
    if empty := _empty_lines(grid, lines):
        notes.append(f"Skipped {counted(len(empty), 'empty line')} within the data: {listing(empty)}.")
    if not header and len(rows) == 1 and len(rows[0]) > 3 and all(map(is_number, rows[0])):
        notes.append("Read the only line as a list of values.")
        return [Column("", 1, rows[0], lines * len(rows[0]))]
    return _columns(header, rows, lines, grid.separator, notes)


def _first(row: Row) -> str:
    return row[0] or next(filter(None, row))


def _is_filled(row: Row) -> bool:
    if not any(row):
        return False
    return _first(row)[0] not in "-=_:+`" or not all(_RULE.fullmatch(cell) for cell in row if cell)


def _filled_rows(grid: Grid, last_line: int | None) -> tuple[list[Row], list[int]]:
    stop = len(grid.rows) if last_line is None else bisect_right(grid.lines, last_line)
    filled = list(map(_is_filled, grid.rows[:stop]))
    if not any(filled):
        raise ValueError("The file is empty.")
    return list(compress(grid.rows, filled)), list(compress(grid.lines, filled))


def _empty_lines(grid: Grid, kept: list[int]) -> list[int]:
    span = range(bisect_left(grid.lines, kept[0]), bisect_right(grid.lines, kept[-1]))
    if len(span) == len(kept):
        return []
    return [grid.lines[i] for i in span if not _is_filled(grid.rows[i])]


def _width(row: Row) -> int:
    return sum(map(bool, row))


def _is_data(row: Row) -> bool:
    return any(map(is_value, row))


def _is_title(row: Row) -> bool:
    """Whether a row without values is text, rather than data that are missing or mistyped."""
    first = _first(row)
    mistyped = re.fullmatch(r"[-+.,]?\d\S*|#[A-Z/0]+[!?]", first) and _width(row) == 1
    return not (all(map(is_missing, row)) or mistyped)


def _is_units_row(row: Row) -> bool:
    def is_unit(cell: str) -> bool:
        return fold(cell) in UNITS or (cell[0] in "([" and cell[-1] in ")]")

    return not _is_data(row) and any(is_unit(cell) for cell in row if cell)


def _with_units(header: Row, units: Row) -> Row:
    units += ("",) * len(header)
    return tuple(
        name if is_missing(unit := text.strip("()[] ")) else f"{name} ({unit})"
        for name, text in zip(header, units, strict=False)
    )


def _find_header(rows: list[Row], lines: list[int]) -> int | None:
    """The row of labels above the data, among titles and details such as "Sample size: 50"."""
    head = rows[:_TITLE_ROWS]
    is_data = [_is_data(row) and not (_width(row) == 1 and is_date(_first(row))) for row in head]
    candidates = []
    for i, row in enumerate(head):
        if is_data[i] and is_value(_first(row)):
            break
        if is_data[i] or not _is_title(row):
            continue
        below = i + 1
        if below < len(head) and _is_units_row(head[below]) and _names_units(row, head[below]):
            below += 1
        if below < len(head) and not is_data[below] and _is_title(head[below]):
            # A row of labels lies below. It is the header, unless it is a first row with gaps in it.
            if _known(head[below]) or not _is_header_of(row, head[below]):
                continue
        elif below < len(head) and _width(row) == 1 and row[0] and _width(head[below]) > 1:
            if not _has_row_names(row, head[below:]):
                continue
        if _is_header_of(row, head[min(below, len(head) - 1)]):
            return i
        candidates.append(i)
    if not candidates:
        return None
    best = max(candidates, key=lambda i: (_known(head[i]), _width(head[i])))
    if any(is_data[:best]) and not _known(head[best]) and _width(head[best]) <= _width(head[0]):
        raise ValueError(
            f"Line {lines[best]} ({show(_first(head[best]))}) has no numbers, but the lines around it do. "
            f"Mend it, or if it is the header use {spell('header_line', lines[best])}."
        )
    return best


def _known(row: Row) -> int:
    return sum(understand(cell).role is not None for cell in row)


def _names_units(row: Row, units: Row) -> bool:
    """Whether `row` is a header over its units, not a title over a header such as "Hours"."""
    if _width(row) == 1 and _width(units) == 1:
        return _first(units)[0] in "([" or not _known(units)
    return _width(row) >= _width(units) and _known(row) >= _known(units)


def _is_header_of(row: Row, below: Row) -> bool:
    """Whether `row` names a measure, briefly, and spans the row below it."""
    headers = [understand(cell) for cell in row]
    named = any(header.role in _MEASURES and len(header.words.split()) <= 4 for header in headers)
    return named and _width(row) >= _width(below) and (_width(row) > 1 or is_value(_first(below)))


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """Whether this is R's layout: the rows start with their numbers, which have no header."""
    return all(len(row) == len(header) + 1 and row[0].rstrip(":") == str(number) for number, row in enumerate(rows, 1))


def _columns(header: Row, rows: list[Row], lines: list[int], separator: str, notes: list[str]) -> list[Column]:
    widths = set(map(len, rows))
    if header and widths == {len(header) + 1}:
        # After subsetting, R's row names are no longer 1, 2, 3, but they stay distinct.
        distinct = separator in {SPACE, "\t"} and len({row[0] for row in rows}) == len(rows)
        if all(row[-1] for row in rows[:100]) and (distinct or _has_row_names(header, rows)):
            notes.append("The header is one cell short, so the first column holds row names.")
            header = ("row names", *header)
    width = max(len(header), *widths)
    limits.check_size(width * len(rows), limits.MAX_CELLS, "cells")
    if widths != {width}:
        if separator == SPACE:
            expected = len(header or rows[0])
            odd = next(i for i, row in enumerate(rows) if len(row) != expected)
            raise ValueError(
                f"Line {lines[odd]} ({show(' '.join(rows[odd]))}) has {counted(len(rows[odd]), 'cell')} "
                f"where {expected} are expected. Mark empty cells with *, or use {spell('separator')}."
            )
        rows = [row + ("",) * (width - len(row)) for row in rows]
    names = header + ("",) * (width - len(header))
    columns = [Column(name, i + 1, list(map(itemgetter(i), rows)), lines) for i, name in enumerate(names)]
    if separator and header:
        for column in columns[len(header) :]:
            if spilled := next(filter(is_value, column.filled), None):
                raise column.refuse(
                    spilled,
                    "lies beyond the header's last column. Quote the cells that contain the separator, "
                    f"add a header, or use {spell('separator')}",
                )
    return [column for column in columns if column.header or any(column.cells)]
