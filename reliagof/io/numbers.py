"""Turn cells into numbers, once it is clear what "1,234" means in this file."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

import numpy as np

from reliagof.io.cells import Column, Floats, Integers, is_missing, show
from reliagof.io.findings import Findings
from reliagof.io.headers import same_unit
from reliagof.io.options import spell
from reliagof.io.spelling import (
    DURATION,
    NUMBER,
    Stored,
    is_infinite,
    is_number,
    plain_digits,
    split_bounds,
    split_unit,
)

_LARGEST_COUNT = 2**53
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


class Numbers:
    """The numeric columns of one file, which share a decimal mark and, for times, a unit."""

    def __init__(
        self,
        columns: Sequence[Column],
        whole: Sequence[Column],
        decimal: str | None,
        separator: str,
        findings: Findings,
    ) -> None:
        """Those of the `columns` that are in `whole` count units."""
        self.unit: str | None = None
        self._notes = findings.notes
        self._mark = decimal or _decimal_mark(columns, whole, separator, findings)

    def times(self, column: Column, *, optional: bool = False) -> Floats:
        """A column of times; if `optional`, an empty cell gives NaN and "Inf" infinity."""
        times, others = self._plain_times(column)
        for row, cell in others:
            if optional and is_infinite(cell):
                times[row] = math.inf
            elif not (optional and (is_missing(cell) or cell.lower() == "-inf")):
                times[row] = self._time(column, row, cell)
        return times

    def bounds(self, column: Column) -> tuple[Floats, Floats]:
        """The two ends of each time in a column that may hold "20+", "<20" or "10-20"."""
        lower, others = self._plain_times(column)
        upper = lower.copy()
        for row, cell in others:
            if ends := split_bounds(cell):
                lower[row] = self._time(column, row, ends[0]) if ends[0] else 0
                upper[row] = self._time(column, row, ends[1]) if ends[1] else math.inf
            else:
                lower[row] = upper[row] = self._time(column, row, cell)
        return lower, upper

    def integers(self, column: Column, *, optional: bool = False) -> Integers:
        """A column of whole numbers, read exactly; if `optional`, an empty cell gives 0."""
        values = {cell: 0 if optional and is_missing(cell) else self._integer(column, cell) for cell in column.distinct}
        return np.array([values[cell] for cell in column.cells], dtype=np.int64)

    def signed(self, column: Column) -> Floats:
        """A column of any numbers, in a unit of their own; an empty cell gives NaN."""
        self.unit = None
        values = {cell: float(self._digits(column, cell, cell)) for cell in column.filled}
        return np.array([values.get(cell, math.nan) for cell in column.cells])

    def _plain_times(self, column: Column) -> tuple[Floats, list[tuple[int, str]]]:
        """The times that are spelled plainly, with NaN for the others; and those others, with their rows."""
        self._declare_unit(column.unit, column, column.cells[0])
        is_plain = re.compile(rf"[0-9]{{1,30}}(?:[{self._mark}][0-9]{{1,30}})?").fullmatch
        times = np.array([float(cell.replace(",", ".")) if is_plain(cell) else math.nan for cell in column.cells])
        others = [(row, column.cells[row]) for row in np.flatnonzero(np.isnan(times)).tolist()]
        self._check_durations(column, (cell for _, cell in others))
        return times, others

    def _integer(self, column: Column, cell: str) -> int:
        if cell.isascii() and cell.isdigit() and len(cell) < 16:
            return int(cell)
        value = Decimal(self._digits(column, cell, cell))
        if not 0 <= value <= _LARGEST_COUNT:
            raise column.refuse(cell, "is negative" if value < 0 else "is larger than 2^53, the largest count")
        if value != int(value):
            other = _OTHER[self._mark]
            hint = f". If it has thousands, use {spell('decimal', other)}" if plain_digits(cell, other) else ""
            raise column.refuse(cell, f"is not a whole number{hint}")
        return int(value)

    def _time(self, column: Column, row: int, text: str) -> float:
        if duration := DURATION.fullmatch(text):
            days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in duration.groups("0"))
            return 24 * days + hours + minutes / 60 + seconds / 3600
        digits = self._digits(column, column.cells[row], text)
        value = float(digits)
        if value < 0:
            raise column.error(row, "is negative. Mark a unit that still runs by a status, or as in 20+")
        if math.isinf(value) or (value == 0 and Decimal(digits)):
            raise column.error(row, "is out of range. Use another unit of time")
        return value

    def _digits(self, column: Column, cell: str, text: str) -> str:
        """The number in `text`, which is all or part of `cell`, as Python spells it."""
        number, unit = split_unit(text)
        self._declare_unit(unit, column, cell)
        mark = "." if isinstance(cell, Stored) else self._mark
        if digits := plain_digits(number, mark):
            return digits
        if is_missing(cell):
            raise column.refuse(cell, "stands where a number is needed. Fill it in, or remove the row")
        if is_number(number):
            advice = f"Use one decimal mark throughout; {spell('decimal', _OTHER[mark])} sets the other"
            raise column.refuse(cell, f"is not a number with a decimal {_MARK_NAMES[mark]}. {advice}")
        advice = f"Mend it, or if it is not data use {spell('header_line')} or {spell('last_line')}"
        raise column.refuse(cell, f"is not a number. {advice}")

    def _declare_unit(self, unit: str | None, column: Column, cell: str) -> None:
        if unit and self.unit and unit != self.unit and not same_unit(unit, self.unit):
            raise column.refuse(cell, f"is in {show(unit)}, but other times are in {show(self.unit)}. Use one unit")
        self.unit = self.unit or unit

    def _check_durations(self, column: Column, cells: Iterable[str]) -> None:
        example = next((cell for cell in cells if ":" in cell and DURATION.search(cell)), None)
        if example is None:
            return
        colons = example.count(":")
        for cell in column.filled:
            if cell.count(":") != colons and cell != "0" and not is_infinite(cell):
                raise column.refuse(cell, f"is not written like {show(example)}. Use one form throughout")
        self._notes.append(f"Read {column} as hours:minutes{':seconds' * (colons - 1)}, converted to hours.")
        self.unit = "h"


def _typed_numbers(cells: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each number that was typed as text, with the cell that holds it."""
    for cell in cells:
        if not isinstance(cell, Stored):
            for end in split_bounds(cell) or (cell,):
                yield split_unit(end)[0], cell


def _decimal_mark(columns: Sequence[Column], whole: Sequence[Column], separator: str, findings: Findings) -> str:
    """The mark that some cell proves, or that the file's separator makes all but certain."""
    doubtful: dict[str, tuple[Column, str]] = {}
    for column in columns:
        for number, cell in _typed_numbers(cell for cell in column.cells if "." in cell or "," in cell):
            fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(number)]
            if fits == [","]:
                findings.notes.append(f"Read a comma as the decimal mark, as {show(cell)} shows.")
            if len(fits) == 1:
                return fits[0]
            if fits and (found := re.search("[.,]", number)):
                doubtful.setdefault(found[0], (column, cell))
    if not doubtful or (separator == "," and "," not in doubtful):
        return "."

    # Every mark is followed by three digits. Decimals of a fixed length leave no bare whole numbers;
    # thousands leave all those below 1,000.
    mark, (column, cell) = next(iter(doubtful.items()))
    peers = {column, *(peer for peer in columns if peer.role in {"lower", "upper", "start", "end"})}
    bare = any(number.isdigit() and number.strip("0") for peer in peers for number, _ in _typed_numbers(peer.cells))
    counts = column in whole and any(re.search(r"[.,](?!000)\d{3}$", other) for other in column.filled)
    if len(doubtful) == 1 and ((separator == "," and bare) or (counts and mark != column.mark)):
        findings.notes.append(f"Read the {_MARK_NAMES[mark]} in {show(cell)} as a thousands separator.")
        return _OTHER[mark]
    if len(doubtful) == 1 and not bare and mark == ("," if separator == ";" else "."):
        findings.notes.append(f"Read the {_MARK_NAMES[mark]} in {show(cell)} as the decimal mark.")
        return mark
    advice = f"Use {spell('decimal', mark)} for decimals, or {spell('decimal', _OTHER[mark])} for thousands"
    findings.doubts.append(column.remark(column.cells.index(cell), f"could have decimals or thousands. {advice}"))
    return mark
