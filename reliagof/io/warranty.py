"""Recognise a Nevada chart of warranty returns, which is not read."""

import re
from itertools import pairwise

from reliagof.io.cells import Row, is_missing, show
from reliagof.io.options import spell
from reliagof.io.spelling import is_date, month_number

_MONTH = re.compile(r"(?:19|20)\d\d[-/ ]?[-/mq]\d\d?|\d\d?/(?:19|20)\d\d|q[1-4][-/ ]\d+|([a-z]{3,9})(?:[-/. ']*\d+)?")
_AGE = re.compile(r"(?:[a-z]+ ?)?\d{1,3}")
_SHIPMENTS = re.compile(r"\b(?:ship|sold|sales|produc|built|deliver)", re.IGNORECASE)
# Larger numbers below dates may be dates themselves, as a spreadsheet's serial numbers.
_RETURNS = re.compile(r"\d{1,4}(?:[.,]0+)?")


def refuse_nevada_chart(rows: list[Row], lines: list[int]) -> None:
    """Refuse a table with a column of returns for each period."""
    for (row, below), line in zip(pairwise(rows), lines, strict=False):
        by_age = any(map(_SHIPMENTS.search, row)) and not any(map(_SHIPMENTS.search, below))
        periods = [
            (cell, under)
            for cell, under in zip(row[1:], below[1:], strict=False)
            if _is_period(cell.lower()) or (by_age and _AGE.fullmatch(cell.lower()))
        ]
        returns = [under for _, under in periods if not is_missing(under)]
        if len(periods) > 2 and len(returns) > 1 and all(map(_RETURNS.fullmatch, returns)):
            raise ValueError(
                f"Line {line} heads a column for each period, from {show(periods[0][0])}, as in a Nevada chart of "
                "warranty returns. That layout is not read. Give a row for each age, under Start, End, Failures and "
                "Suspensions; a shipment's unreturned units are suspensions at the age that it has reached. "
                f"If the table is something else, use {spell('header_line', line)}."
            )


def _is_period(cell: str) -> bool:
    match = _MONTH.fullmatch(cell)
    return is_date(cell) or bool(match and (not match[1] or month_number(match[1])))
