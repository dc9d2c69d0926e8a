"""From the bytes of an xlsx workbook to rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from reliagof.io import limits
from reliagof.io.cells import Grid, Row, listing, show, tidy
from reliagof.io.options import Options, spell
from reliagof.io.spelling import Aggregate, Stored, Uncalculated, fold, is_measure, is_value

_AGGREGATE = re.compile(
    r"\b(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|COUNT|MIN|MAX|STDEV|VAR)[\w.]*\((?:\d+,)?"
    r"(?:\$?([A-Z]+)\$?\d+:\$?\1\$?(\d+)|\w*\[[^@\]]+\])[,)]",
    re.IGNORECASE,
)
_ROWS_PREVIEWED = 100


def read_workbook(data: bytes, options: Options, notes: list[str]) -> Grid:
    """Read one sheet: the one that was named, or the only one with data."""
    with _library_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # zipfile never unpacks more than a member declares, so this sum bounds the work.
    limits.check_size(sum(member.file_size for member in members), limits.MAX_BYTES, "bytes unpacked")
    if not any(member.filename.endswith("workbook.xml") for member in members):
        raise ValueError("The file is an archive, but not an xlsx workbook. Save it as CSV or xlsx.")

    book = _open(data, formulas=True)
    name = _choose_sheet(book, options.sheet)
    if len(book.worksheets) > 1:
        notes.append(f"Used sheet {show(name)}, one of {len(book.worksheets)}.")
    rows = _rows(book[name])
    if any(isinstance(cell, Uncalculated) for row in rows for cell in row):
        saved = _rows(_open(data, formulas=False)[name], saved_values=True)
        rows = [
            tuple(_calculated(cell, value, line) for cell, value in zip(row, values, strict=True))
            for line, (row, values) in enumerate(zip(rows, saved, strict=True), 1)
        ]
    return Grid(rows, range(1, len(rows) + 1), separator="")


@contextmanager
def _library_errors() -> Iterator[None]:
    """Turn the many exceptions that a damaged workbook causes into one."""
    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which would be lost only on saving.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            yield
    except Exception as error:
        raise ValueError("The workbook is damaged. Save it again, as xlsx or CSV.") from error


def _open(data: bytes, *, formulas: bool) -> Any:
    import openpyxl

    with _library_errors():
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)


def _choose_sheet(book: Any, wanted: str | int | None) -> str:
    names: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        by_position = {str(position): name for position, name in enumerate(names, 1)}
        by_name = {fold(name): name for name in names} if isinstance(wanted, str) else {}
        name = by_name.get(fold(str(wanted))) or by_position.get(str(wanted))
        if name is None:
            raise ValueError(f"{spell('sheet', wanted)} is not among {listing(map(show, names), 20)}.")
        return name
    sizes = {
        name: sum(any(map(is_value, row)) for row in _rows(book[name], _ROWS_PREVIEWED))
        for name in names
        if book[name].sheet_state == "visible"
    }
    # One line with a number or a date is a cover sheet, if another sheet has more.
    filled = [name for name in sizes if sizes[name] > 1] or [name for name in sizes if sizes[name]]
    if len(filled) > 1:
        raise ValueError(f"Sheets {listing(map(show, filled), 20)} hold data. Choose with {spell('sheet')}.")
    if not filled:
        raise ValueError(f"No visible sheet starts with data. If one holds them, name it with {spell('sheet')}.")
    return filled[0]


def _rows(sheet: Any, stop: int | None = None, *, saved_values: bool = False) -> list[Row]:
    # Some programs declare a wrong extent, which would cut the data short.
    sheet.reset_dimensions()
    rows: list[Row] = []
    cells = 0
    with _library_errors():
        for row in islice(sheet.iter_rows(), stop):
            rows.append(tuple(_text(cell, saved_values) for cell in row))
            cells += len(row)
            if cells > limits.MAX_CELLS or len(rows) > limits.MAX_ROWS:
                break
    limits.check_size(cells, limits.MAX_CELLS, "cells")
    limits.check_size(len(rows), limits.MAX_ROWS, "lines")
    return rows


def _text(cell: Any, saved_values: bool) -> str:
    value = cell.value
    if cell.data_type == "f":
        return Uncalculated(getattr(value, "text", value) or "=")
    if value is None:
        # A formula whose result is empty text has the type "str"; one with no result has none.
        return Uncalculated() if saved_values and cell.data_type != "str" else ""
    if isinstance(value, str | bool):
        return tidy(str(value)).strip()
    if isinstance(value, datetime.time):
        return Stored(value.isoformat())
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return Stored(f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:09.6f}".removesuffix(".000000"))
    return Stored(str(value).removesuffix(" 00:00:00"))


def _calculated(cell: str, saved: str, line: int) -> str:
    """A formula's saved value; any other cell as it is."""
    if not isinstance(cell, Uncalculated):
        return cell
    value = cell if isinstance(saved, Uncalculated) else saved
    match = _AGGREGATE.search(cell)
    # A range that reaches its own row is a running total, which is data.
    if match and int(match[2] or 0) < line and (value is cell or is_measure(value)):
        return Aggregate(value)
    return value
