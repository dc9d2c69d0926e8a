"""Turn cells into numbers, once it is clear what "1,234" means in this file."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

from reliagof.io.cells import Column, Stored, is_missing, show
from reliagof.io.headers import same_unit, understand
from reliagof.io.options import spell
from reliagof.io.spelling import DURATION, NUMBER, is_infinite, is_number, split_bounds, split_unit

LARGEST_EXACT = 2**53
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_PLAIN = {mark: re.compile(rf"[0-9eE+\n{mark}-]*") for mark in _OTHER}


class Numbers:
    """The numeric columns of one file, which share a decimal mark and, for times, a unit."""

    def __init__(self, columns: Sequence[Column], decimal: str | None, separator: str, notes: list[str]) -> None:
        self.unit: str | None = None
        self._notes = notes
        self._mark = decimal or _decimal_mark(columns, separator, notes)

    def times(self, column: Column, *, optional: bool = False) -> list[float]:
        """A column of times; if `optional`, an empty cell gives NaN and "Inf" infinity."""
        self._declare_unit(understand(column.header).unit, column, 0)
        text = "\n".join(column.cells)
        if _PLAIN[self._mark].fullmatch(text):
            with suppress(ValueError):
                values = list(map(float, text.replace(",", ".").split("\n")))
                if len(values) == len(column.cells) and min(values) > 0 and max(values) < math.inf:
                    return values
        self._check_durations(column)
        return [self._time(column, row, cell, optional) for row, cell in enumerate(column.cells)]

    def bounds(self, column: Column) -> tuple[list[float], list[float]]:
        """The two ends of each time in a column that may hold "20+", "<20" or "10-20"."""
        if _PLAIN[self._mark].fullmatch(text := "\n".join(column.cells)) and not re.search(r"\d[-+]", text):
            ends = {}
        else:
            ends = {cell: pair for cell in column.distinct if (pair := split_bounds(cell))}
        if not ends:
            times = self.times(column)
            return times, times
        self._declare_unit(understand(column.header).unit, column, 0)
        self._check_durations(column)
        lower, upper = [], []
        for row, cell in enumerate(column.cells):
            low, high = ends.get(cell, (cell, cell))
            lower.append(self._time(column, row, low) if low or cell not in ends else 0.0)
            upper.append(self._time(column, row, high) if high else math.inf)
        return lower, upper

    def integers(self, column: Column, *, empty: int | None = None) -> list[int]:
        """A column of whole numbers, read exactly; an empty cell gives `empty`, if that is allowed."""
        text = "".join(column.cells)
        if text.isascii() and text.isdigit() and all(column.cells) and max(map(len, column.cells)) < 16:
            return list(map(int, column.cells))
        return [
            empty if empty is not None and is_missing(cell) else self._integer(column, row, cell)
            for row, cell in enumerate(column.cells)
        ]

    def _integer(self, column: Column, row: int, cell: str) -> int:
        number, unit = split_unit(cell)
        self._declare_unit(unit, column, row)
        value = Decimal(self._digits(column, row, number))
        if value > LARGEST_EXACT:
            raise column.error(row, "is larger than 2^53, the largest count")
        if value < 0 or value != int(value):
            other = _OTHER[self._mark]
            hint = f". If it has thousands, use {spell('decimal', other)}" * bool(NUMBER[other].fullmatch(cell))
            raise column.error(row, "is negative" if value < 0 else f"is not a whole number{hint}")
        return int(value)

    def _time(self, column: Column, row: int, cell: str, optional: bool = False) -> float:
        if optional and (is_missing(cell) or is_infinite(cell)):
            return math.inf if is_infinite(cell) else math.nan
        if ":" in cell and (duration := DURATION.fullmatch(cell)):
            days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in duration.groups("0"))
            return 24 * days + hours + minutes / 60 + seconds / 3600
        if not cell[-1:].isdigit():
            cell, unit = split_unit(cell)
            self._declare_unit(unit, column, row)
        digits = self._digits(column, row, cell)
        value = float(digits)
        if value < 0:
            raise column.error(row, "is negative. Mark a unit that still runs by a status, or as in 20+")
        if math.isinf(value) or (value == 0 and Decimal(digits)):
            raise column.error(row, "is out of range. Use another unit of time")
        return value

    def _digits(self, column: Column, row: int, cell: str) -> str:
        """The number as Python spells it."""
        mark = "." if isinstance(cell, Stored) else self._mark
        if NUMBER[mark].fullmatch(cell):
            return cell if cell.isdigit() else re.sub(rf"[^-+0-9eE{mark}]", "", cell).replace(",", ".")
        if is_missing(cell):
            raise column.error(row, "stands where a number is needed. Fill it in, or remove the row")
        if is_number(cell):
            raise column.error(
                row,
                f"is not a number with a decimal {_MARK_NAMES[mark]}. "
                f"Use one decimal mark throughout; {spell('decimal', _OTHER[mark])} sets the other",
            )
        raise column.error(row, f"is not a number. Mend it, or if the data end above it use {spell('last_line')}")

    def _declare_unit(self, unit: str | None, column: Column, row: int) -> None:
        if unit and self.unit and not same_unit(unit, self.unit):
            raise column.error(row, f"is in {show(unit)}, but other times are in {show(self.unit)}. Use one unit")
        self.unit = self.unit or unit

    def _check_durations(self, column: Column) -> None:
        durations = [cell for cell in column.distinct if ":" in cell]
        if not durations or not DURATION.fullmatch(durations[0].rstrip("+ ")):
            return
        colons = durations[0].count(":")
        for cell in column.filled:
            if cell.count(":") != colons and cell != "0" and not is_infinite(cell):
                raise column.refuse(cell, f"is not written like {show(durations[0])}. Use one form throughout")
        form = "hours:minutes" + ":seconds" * (colons - 1)
        self._notes.append(f"Read {column} as {form}, converted to hours.")
        self.unit = "h"


def _typed_numbers(column: Column) -> Iterator[tuple[str, str]]:
    """Each number that was typed as text, with the cell that holds it."""
    for cell in column.cells:
        if not isinstance(cell, Stored):
            for end in split_bounds(cell) or (cell,):
                yield split_unit(end)[0], cell


def _decimal_mark(columns: Sequence[Column], separator: str, notes: list[str]) -> str:
    marked = [column for column in columns if re.search("[.,]", "".join(column.cells))]
    doubtful: dict[str, tuple[Column, str]] = {}
    for column in marked:
        for number, cell in _typed_numbers(column):
            fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(number)]
            if len(fits) == 1:
                if fits == [","]:
                    notes.append(f"Read a comma as the decimal mark, as {show(cell)} shows.")
                return fits[0]
            if fits and (found := re.search("[.,]", number)):
                doubtful.setdefault(found[0], (column, cell))
    if not doubtful:
        return "."

    # Every mark is followed by three digits. Decimals of a fixed length leave no bare whole numbers;
    # thousands leave all those below 1,000.
    mark, (column, cell) = next(iter(doubtful.items()))
    peers = marked + [peer for peer in columns[:2] if understand(peer.header).role in {"lower", "start"}]
    bare = any(number.isdigit() and number.strip("0") for peer in peers for number, _ in _typed_numbers(peer))
    if len(doubtful) == 1:
        if separator == "," and mark == ".":
            return "."
        if separator == "," and bare:
            notes.append(f"Read the comma in {show(cell)} as a thousands separator.")
            return "."
        if not bare and mark == ("," if separator == ";" else "."):
            notes.append(f"Read the {_MARK_NAMES[mark]} in {show(cell)} as the decimal mark.")
            return mark
    raise column.refuse(
        cell,
        f"could have decimals or thousands. Use {spell('decimal', mark)} for decimals, "
        f"or {spell('decimal', _OTHER[mark])} for thousands",
    )
