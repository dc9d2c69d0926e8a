"""Cells, rows and columns as they come from a file, and what they show at a glance."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from reliagof.io.headers import says, understand
from reliagof.io.spelling import (
    NUMBER,
    Stored,
    Uncalculated,
    is_end,
    is_infinite,
    plain_digits,
    split_bounds,
    split_unit,
)

Row = tuple[str, ...]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Grid:
    """The rows of a file, with the line on which each starts; `separator` is "" if there is none."""

    rows: list[Row]
    lines: Sequence[int]
    separator: str


@dataclass(frozen=True, eq=False)
class Column:
    """One column of the table; `position` counts from 1, and `mark` is the decimal mark if no cell shows another."""

    header: str
    position: int
    cells: Sequence[str]
    lines: Sequence[int]
    mark: str = "."

    def __str__(self) -> str:
        return f"column {show(self.header)}" if self.header else f"column {self.position}"

    @property
    def name(self) -> str | int:
        """What an option calls this column."""
        return self.header or self.position

    @property
    def role(self) -> str | None:
        """The role that the header suggests."""
        return understand(self.header).role

    @property
    def words(self) -> str:
        return understand(self.header).words

    @property
    def unit(self) -> str | None:
        return understand(self.header).unit

    def says(self, hint: str) -> bool:
        return says(self.header, hint)

    @cached_property
    def numbers(self) -> Floats:
        """The numbers at a glance, with NaN for other cells: good for judging the column, but not for a fit."""
        sample = self.filled[:200]
        marks = (".",) if any(isinstance(cell, Stored) for cell in sample) else (self.mark, *NUMBER)
        mark = max(marks, key=lambda mark: sum(bool(NUMBER[mark].fullmatch(cell)) for cell in sample))
        values = {cell: _number(cell, mark) for cell in (self.filled if self.mostly(is_end) else ())}
        return np.array([values.get(cell, math.nan) for cell in self.cells])

    @cached_property
    def levels(self) -> Integers:
        """A number for each different cell, from 0."""
        return pd.factorize(np.array(self.cells, dtype=object))[0]

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in order of appearance."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def filled(self) -> list[str]:
        """The different cells that hold something."""
        return [cell for cell in self.distinct if not is_missing(cell)]

    @property
    def has_gaps(self) -> bool:
        return len(self.filled) < len(self.distinct)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the first filled cells pass `test`: a typo doesn't change a type."""
        sample = [cell for cell in self.cells[:200] if not is_missing(cell)] or self.filled[:200]
        return bool(sample) and 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)

    def lines_where(self, chosen: ArrayLike) -> list[int]:
        return [self.lines[row] for row in np.flatnonzero(chosen).tolist()]

    def remark(self, row: int, problem: str) -> str:
        """What is wrong with one cell; `problem` continues a sentence that starts with its value."""
        cell = self.cells[row]
        if isinstance(cell, Uncalculated):
            problem = "is a formula saved without its value. Open the workbook in Excel and save it again"
        return f"Line {self.lines[row]}, {self}: {show(cell)} {problem}."

    def error(self, row: int, problem: str) -> ValueError:
        """The refusal of one cell."""
        return ValueError(self.remark(row, problem))

    def refuse(self, cell: str, problem: str) -> ValueError:
        """The refusal of the first cell with this value."""
        return self.error(self.cells.index(cell), problem)

    def refuse_where(self, bad: ArrayLike, problem: str) -> None:
        """Raise the refusal of the first row that is `bad`, if any is."""
        if np.any(bad):
            raise self.error(int(np.argmax(bad)), problem)


def _number(cell: str, mark: str) -> float:
    if digits := plain_digits(split_unit(cell)[0], mark):
        return float(digits)
    least, most = split_bounds(cell) or ("", "")
    return math.inf if is_infinite(cell) else float((not most and plain_digits(least, mark)) or "nan")


_MISSING = frozenset(
    ["", "*", ".", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "?", "na", "n/a", "#n/a", "nan", "nat", "null"]
)
_INVISIBLE = re.compile("[\0\x1a\u200b\u200e\u200f\ufeff]")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_WRAPPED = re.compile(r"""="(.*)"|'([^']*)'?""")


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds the mark that some tool writes for an empty one."""
    return cell.lower() in _MISSING


def first(row: Row) -> str:
    """The first cell that holds something."""
    return row[0] or next(filter(None, row))


def width(row: Row) -> int:
    """How many cells hold something."""
    return len(row) - row.count("")


def tidy(text: str) -> str:
    """Text without invisible characters, and with plain digits, minus signs and accents."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\N{MINUS SIGN}", "-")
    return _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text)


def unwrap(cell: str) -> str:
    """A cell without the ="12" or '12 by which spreadsheets keep a value as text."""
    match = _WRAPPED.fullmatch(cell)
    return (match[1] or match[2] or "").strip() if match else cell


def show(cell: str) -> str:
    """A cell for a message: quoted, short and on one line."""
    if not cell:
        return "an empty cell"
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def listing(items: Iterable[object], limit: int = 6) -> str:
    """The first few items, as in "a, b and c"."""
    words = [str(item) for item in items]
    if len(words) > limit:
        words[limit - 1 :] = [f"{len(words) - limit + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 failure" or "1,200 failures"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
