"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Sequence

from reliagof.io import limits
from reliagof.io.cells import Grid, Row, show, tidy, unwrap, width
from reliagof.io.headers import understand
from reliagof.io.options import Options, spell
from reliagof.io.separator import SPACE, choose_separator, space_splitter
from reliagof.io.spelling import is_value

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_NO_SEPARATOR = "\x1f"


def read_text(data: bytes, options: Options, notes: list[str]) -> Grid:
    """Decode a text file and split it into cells."""
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"The file is {what}. Save it as CSV or xlsx.")
    text = _decode(data, options.encoding, notes).replace("\r\n", "\n").replace("\r", "\n")
    limits.check_size(text.count("\n", 0, -1) + 1, limits.MAX_ROWS, "lines")
    if _CONTROL.search(text):
        raise ValueError(
            "The file is neither text nor an xlsx workbook. "
            f"Save it as one of them, or name its encoding with {spell('encoding')}."
        )

    text = tidy(text)
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = choose_separator(text, options, declared[1] if declared else None)
    limits.check_size(text.count(separator or "\n"), limits.MAX_CELLS, "cells")

    lines: Sequence[int]
    if separator == SPACE:
        # NumPy's savetxt writes its header as a comment.
        split, texts = space_splitter(text), text.removeprefix("# ").split("\n")
        rows, lines = list(map(split, texts)), range(1, len(texts) + 1)
    else:
        rows, lines = _split(text, separator or _NO_SEPARATOR)
    if separator == "\t":
        rows = _without_padding(rows, notes)
    if "'" in text or '="' in text:
        rows = [tuple(map(unwrap, row)) for row in rows]
    return Grid(rows, lines, separator)


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"{spell('encoding', encoding)} is not a known text encoding.") from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise ValueError(
                f"Line {line} is not valid {encoding}. Name the file's encoding with {spell('encoding')}."
            ) from None
    damaged = data.decode("utf-8", errors="replace")
    if len(damaged) - len(damaged.encode("ascii", errors="ignore")) > 4 * damaged.count("\N{REPLACEMENT CHARACTER}"):
        notes.append("The file is UTF-8 with stray bytes, which are shown as in \\xe9.")
        return data.decode("utf-8", errors="backslashreplace")
    # Digits and separators are the same in every Windows code page, so only names can come out wrong.
    notes.append(f"The file is not UTF-8; assumed Windows-1252. If names look wrong, use {spell('encoding')}.")
    return data.decode("cp1252", errors="backslashreplace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit.
    head = data[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > 4 * head[1 - offset :: 2].count(0):
            return encoding
    return None


def _split(text: str, separator: str) -> tuple[list[Row], Sequence[int]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    lines = []
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_quotes(cells, line, separator)
            rows.append(tuple(map(str.strip, cells)))
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"Line {line} has a very long cell, or a quote that is never closed.") from None
    return rows, lines


def _without_padding(rows: list[Row], notes: list[str]) -> list[Row]:
    """Tabs are repeated only to line columns up if every row fills as many cells as the header, but other ones."""
    top = next((i for i, row in enumerate(rows) if width(row) > 1), 0)
    header, table = rows[top] if rows else (), (row for row in rows[top + 1 :] if width(row) > 1)
    words = " ".join(rows[top - 1]).split() if top and all(map(is_value, header)) else []
    if len(words) == len(header) > 2 and all(understand(word).role for word in words):
        notes.append("Split the header at its spaces, since it has no tabs.")
        return [*rows[: top - 1], tuple(words), *rows[top:]]
    if any(map(is_value, header)):
        return rows
    places, shifted = [i for i, cell in enumerate(header) if cell], False
    for row in table:
        if width(row) != len(places):
            return rows
        shifted = shifted or len(row) <= places[-1] or not all(row[i] for i in places)
    if not shifted:
        return rows
    notes.append("Took repeated tabs as one, since they only line the columns up.")
    return [tuple(filter(None, row)) for row in rows]


def _check_quotes(cells: list[str], line: int, separator: str) -> None:
    """Refuse a stray quote that has swallowed the rows below it."""
    for cell in cells:
        for swallowed in cell.split("\n")[1:]:
            parts = swallowed.split(separator)
            if len(parts) >= len(cells) and any(is_value(part.strip()) for part in parts):
                raise ValueError(
                    f"Line {line} opens a quote that runs over the rows below it: {show(cell)}. "
                    "Close or remove the quote."
                )
