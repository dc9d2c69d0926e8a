"""Turn cells into dates, once it is clear what "01/02/2024" means in this file."""

import datetime
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile

import numpy as np

from reliagof.io.cells import Column, Floats, show
from reliagof.io.findings import Findings
from reliagof.io.options import DATE_ORDERS, Options, spell
from reliagof.io.spelling import DATE, Stored, is_date, month_number

DAY = 86_400
"""Dates are counted in seconds, so that their differences are exact."""
_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d)?", re.ASCII)
_MONTHS = [
    re.compile(pattern, re.ASCII | re.IGNORECASE)
    for pattern in (
        r"(?P<year>(?:19|20)\d\d)[-/. ]?m?(?P<month>\d\d|(?<=\D)\d|q[1-4]|[a-z]{3,9})",
        r"(?P<month>q[1-4]|[a-z]{3,9})\.?(?:[-/ ']*(?P<year>\d\d|\d{4}))?",
        r"(?P<month>\d\d?)[-/.](?P<year>(?:19|20)\d\d)",
        r"(?P<year>\d\d)-(?P<month>[a-z]{3})",
    )
]
_OPEN_TO_ORDER = re.compile(r"\d\d?[-/.] ?\d\d?[-/.]")


def holds_dates(column: Column) -> bool:
    """Whether a column holds dates; plain numbers count only under a header that says so."""
    if (column.role or "").endswith("date") or column.says("date"):
        return column.mostly(lambda cell: is_date(cell) or _SERIAL.fullmatch(cell) or _COMPACT.fullmatch(cell))
    return column.mostly(is_date)


def holds_months(column: Column) -> bool:
    """Whether a column holds months or quarters, without days."""
    return not is_date(column.cells[0]) and calendar_of(column.distinct) is not None


def calendar_of(labels: Sequence[str]) -> tuple[list[int], str] | None:
    """Labels of periods such as "Feb-24", "2024-02", "Q1 2024" or dates, as numbers of "months" or of "days".

    Months without a year, such as "Feb", give 0 to 11.
    """
    if not all(map(is_date, labels)):
        months = list(takewhile(lambda month: month >= 0, map(_month, labels)))
        return (months, "months") if len(months) == len(labels) else None
    readings = [[int((_seconds(label, order) or 0) // DAY) for label in labels] for order in DATE_ORDERS]
    choices = [list(map(datetime.date.fromordinal, days)) for days in readings if all(days)]
    if not choices:
        return None
    # In 01/02/2024 as the label of a month, the 1 is the day. Else the order is the one that keeps the dates close.
    dates = min(choices, key=lambda dates: (any(date.day != 1 for date in dates), max(dates) - min(dates)))
    months = [12 * date.year + date.month - 1 for date in dates]
    return (months, "months") if len(set(months)) == len(set(dates)) else ([d.toordinal() for d in dates], "days")


def _month(label: str) -> int:
    """Counted from the year 0; negative if the label names no month."""
    for match in filter(None, (pattern.fullmatch(label) for pattern in _MONTHS)):
        name, year = match["month"].lower(), int(match["year"] or 0)
        month = int(name) if name.isdigit() else month_number(name) if name.isalpha() else 3 * int(name[1]) - 2
        if month and month <= 12:
            return 12 * (year + 2000 * (0 < year < 100)) + month - 1
    return -1


class Dates:
    """The date columns of one file, which share an order of day and month."""

    def __init__(self, columns: Sequence[Column], options: Options, findings: Findings) -> None:
        self._options, notes = options, findings.notes
        self._orders = [options.date_order] if options.date_order else list(DATE_ORDERS)
        doubtful = [(column, cell) for column in columns for cell in column.filled if _OPEN_TO_ORDER.match(cell)]
        for _, cell in doubtful:
            if len(self._orders) > 1:
                self._orders = [order for order in self._orders if _seconds(cell, order)] or self._orders
        for column, cell in doubtful if len(self._orders) > 1 else ():
            if len(self._readings(cell)) > 1:
                choices = " or ".join(spell("date_order", order) for order in self._orders)
                row = column.cells.index(cell)
                findings.doubts.append(column.remark(row, f"could be more than one date. Use {choices}"))
                break
        if doubtful:
            notes.append(f"Read dates as {_ORDER_NAMES[self._orders[0]]}.")
        for column in columns:
            _refuse_half_converted(column)
            if any(map(_SERIAL.fullmatch, column.filled)):
                notes.append(f"Read the numbers in {column} as spreadsheet dates, counted from 1900.")

    def column(self, column: Column) -> Floats:
        """The date in each cell, or NaN in an empty one."""
        order = self._orders[0]
        seconds = {cell: _seconds(cell, order) for cell in column.filled}
        for cell in (cell for cell, moment in seconds.items() if moment is None):
            if any(_seconds(cell, other) for other in DATE_ORDERS):
                advice = f"Use one order throughout; {spell('date_order')} sets it"
                raise column.refuse(cell, f"is not {_ORDER_NAMES[order]}. {advice}")
            raise column.refuse(cell, "is not a date. Write it as in 2024-01-31")
        return np.array([seconds.get(cell, math.nan) for cell in column.cells])

    def option(self, keyword: str) -> float:
        """The date that was given as the option `keyword`, or NaN."""
        value = getattr(self._options, keyword)
        if value is None:
            return math.nan
        readings = self._readings(str(value))
        if len(readings) != 1:
            raise ValueError(f"{spell(keyword, str(value))} is not a clear date. Write it as in 2024-01-31.")
        return readings.pop()

    def _readings(self, cell: str) -> set[float]:
        return {seconds for order in self._orders if (seconds := _seconds(cell, order))}


def _refuse_half_converted(column: Column) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest as text."""
    stored = [cell for cell in column.filled if isinstance(cell, Stored) and is_date(cell)]
    typed = next(filter(_OPEN_TO_ORDER.match, column.filled), None)
    if stored and typed and all(cell[8:10] <= "12" for cell in stored):
        raise column.refuse(
            typed,
            f"is text, while {show(stored[0])} was stored as a date, so the spreadsheet may have swapped "
            "days and months. Check the dates, and store them all in one way",
        )


def _seconds(cell: str, order: str) -> float | None:
    """The moment that `cell` names, or None; `order` matters only where the cell leaves it open."""
    if _ISO.fullmatch(cell):  # Long logs come in this form, and the general way is several times slower.
        with suppress(ValueError):
            return (datetime.datetime.fromisoformat(cell) - datetime.datetime.min).total_seconds() + DAY
    if _SERIAL.fullmatch(cell):
        return _SPREADSHEET_EPOCH * DAY + round(float(cell.replace(",", ".")) * DAY, 3)
    if compact := _COMPACT.fullmatch(cell):
        cell = "-".join(compact.groups())
    match = DATE.fullmatch(cell)
    if not match:
        return None
    *fields, hour, minute, second, half, zone = match.groups("")
    if fields[0].isdigit() and len(fields[0]) == 4:
        order = "ymd"
    elif fields[0].isalpha() or fields[1].isalpha():
        order = "mdy" if fields[0].isalpha() else "dmy"
    year, month, day = fields[order.index("y")], fields[order.index("m")], fields[order.index("d")]
    try:
        # Two-digit years follow POSIX: 69 is 1969, and 68 is 2068.
        century = {4: 0, 2: 1900 if year >= "69" else 2000}[len(year)]
        month_of_year = int(month) if month.isdigit() else month_number(month) or 0
        date = datetime.date(century + int(year), month_of_year, int(day.lower().rstrip("stndrh")))
        clock = datetime.time(int(hour or 0), int(minute or 0), int(second[:2] or 0))
    except (KeyError, ValueError):
        return None
    hours = clock.hour % 12 + 12 * (half.lower() == "pm") if half else clock.hour
    return date.toordinal() * DAY + 3600 * hours + 60 * clock.minute + float(second or 0) - _offset(zone)


def _offset(zone: str) -> int:
    if not zone.startswith(("+", "-")):
        return 0
    digits = zone[1:].replace(":", "")
    return (3600 * int(digits[:2]) + 60 * int(digits[2:] or 0)) * (1 if zone[0] == "+" else -1)
