"""Find Nevada charts of warranty returns: a row for each shipment, and a column for each month or each age."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import TypeVar

import numpy as np

from reliagof.io import limits
from reliagof.io.cells import Column, Floats, Integers, Mask, Row, counted, is_missing, listing, show
from reliagof.io.dates import calendar_of, holds_months
from reliagof.io.headers import understand
from reliagof.io.looks import holds_whole_numbers, is_serial, measures_or_nothing
from reliagof.io.observed import Observed
from reliagof.io.options import use
from reliagof.io.roles import Roles
from reliagof.io.shipments import OTHERWISE, Chart, Periods, units_of, with_own_returns
from reliagof.io.spelling import is_number

_T = TypeVar("_T")
_NUMBERED = re.compile(r"(\D*)(?:\d{1,3} ?- ?)?(\d{1,4})(?:st|nd|rd|th)?(\D*)")
_SIZES = {"shipped", "quantity", "count", "inspected", "at_risk"}


def find_header(rows: list[Row]) -> int | None:
    """The row that heads a chart. Its dates or numbers would otherwise make it pass for data."""
    for i, (row, below) in enumerate(pairwise(rows)):
        numbers = [is_number(cell) for cell in below[2:] if not is_missing(cell)]
        sized = any(understand(cell).role in _SIZES for cell in (*row[:5], *row[-3:]))
        dated = len(row) > 3 and (run := _successive(row[1:4])) and run.step == 1 and run.numbers[0] > 1900
        if any(map(is_number, row[:2])) and not (sized or dated):
            if sum(map(is_number, row)) > 1:
                break
        elif sum(numbers) >= max(2, len(numbers) - 1):
            # A row of data may hold successive numbers too, but seldom from 1.
            for span in _spans([cell for cell in row[1:] if cell]):
                periods = _successive(span) or (_periods(span) if sized and not is_number(span[0]) else None)
                if periods and (sized or dated or periods.calendar or periods.numbers[0] < 4 or not is_number(span[0])):
                    return i
    return None


def read_chart(roles: Roles) -> tuple[Observed, str | None] | None:
    """The units of a chart and their unit of time, or None if the table is no chart."""
    if roles.named - {"quantity", "group", "failures", "cumulative"}:
        return None
    block = _block(roles)
    if roles.used.get("failures") in block:  # Any one period may be named, to say what all the cells count.
        del roles.used["failures"]
    chart = (_by_columns(roles, block) or _by_rows(roles, block)) if block else _from_list(roles)
    if chart is None:
        return None
    chart = with_own_returns(chart, roles, block or [roles["failures" if "failures" in roles else "quantity"]])
    if (left := chart.left).min() < 0:
        advice = f"If the cells are running totals, {use(cumulative=None)}, naming any one period"
        raise ValueError(f"A shipment of the Nevada chart has more returns than units. {advice}.")
    # Whatever else names the periods, or adds up the returns, says nothing new.
    spare, roles.free = [column for column in roles.free if column not in set(block)], []
    dates = [column for column in spare if calendar_of(column.distinct)]
    for column in (column for column in spare if column not in dates):
        sums = any(np.array_equal(column.numbers, each) for each in (left, chart.shipped - left))
        known = sums or column.role == "share" or not chart.rows.any()
        (roles.dismissed if known else roles.free).append(column)
    roles.notes.append(
        f"Read a Nevada chart of {counted(len(left), 'shipment')}{f', dated by {listing(dates)}' if dates else ''}."
    )

    return units_of(chart, roles, block[0].header if block else "")


def _periods(labels: Sequence[str]) -> Periods | None:
    """What labels stand for, if they are all months, or all one word with a number."""
    if calendar := calendar_of(labels):
        numbers = np.array(calendar[0])
        if numbers.max() < 12:  # Without their years, months start again each January.
            numbers = numbers[0] + np.append(0, np.cumsum(np.diff(numbers) % 12))
        return Periods(numbers, calendar[1])
    parts = [part for label in labels if (part := _NUMBERED.fullmatch(label))]
    if len(parts) == len(labels) and len({re.sub(r"s\b", "", part[1] + part[3]) for part in parts}) == 1:
        return Periods(np.array([int(part[2]) for part in parts]))
    return None


def _successive(labels: Sequence[str]) -> Periods | None:
    periods = _periods(labels)
    return periods if periods and periods.successive else None


def _spans(items: list[_T]) -> list[list[_T]]:
    """The runs of three or more that leave out only a few at either end, longest first."""
    spans = [items[start : len(items) - cut] for start in range(5) for cut in range(min(4, len(items)))]
    return sorted((span for span in spans if len(span) > 2), key=len, reverse=True)


def _block(roles: Roles) -> list[Column]:
    """The columns of numbers that are headed as successive periods, or else are filled as a triangle."""
    columns = sorted(filter(None, [*roles.free, roles.used.get("failures")]), key=lambda column: column.position)
    runs = [list(run) for numeric, run in groupby(columns, measures_or_nothing) if numeric]
    spans = _spans(max(runs, key=len, default=[]))
    for span in spans:
        for way in (span, span[::-1]):
            if _successive([column.header for column in way]):
                return way
    for span in spans:
        filled = np.column_stack([~np.isnan(column.numbers[:1000]) for column in span])
        if calendar_of([column.header for column in span]) or (filled.all(axis=0).sum() == 1 and _is_triangle(filled)):
            _refuse_uneven(span)
            return span
    return []


def _refuse_uneven(block: list[Column]) -> None:
    """Numbered periods may start again with the year, but may not skip."""
    periods = _periods([column.header for column in block])
    if periods and not ((np.diff(periods.numbers) == 1) | (periods.numbers[1:] == 1)).all():
        raise ValueError(
            f"The columns from {show(block[0].header)} look like a Nevada chart, but are not successive periods of one "
            f"length. Give a column for each period, in order, or a table of intervals; {OTHERWISE}."
        )


def _is_triangle(filled: Mask) -> bool:
    """Whether the rows are filled from one side, to three or more lengths, with a row of its own for each short one."""
    lengths = filled.sum(axis=1)
    stairs = np.arange(filled.shape[1]) < lengths[:, None]
    steps, repeats = np.unique(lengths, return_counts=True)
    regular = len(steps) > 2 and (np.diff(steps) == 1).all() and np.ptp(repeats[:-1]) == 0
    return bool(regular) and any(np.array_equal(side, stairs) for side in (filled, filled[:, ::-1]))


def _cells(roles: Roles, block: list[Column]) -> tuple[Integers, Mask]:
    numbers = roles.numbers_of([*block, *roles.used.values()])
    returns = np.column_stack([numbers.integers(column, optional=True) for column in block])
    return returns, np.column_stack([[not is_missing(cell) for cell in column.cells] for column in block])


def _fewest_returned(cells: Floats) -> Floats:
    """Each row's sum, or its largest cell if the cells may be running totals."""
    gather = np.sum if (np.diff(np.where(cells > 0, cells, np.nan)) < 0).any() else np.max
    return np.asarray(gather(np.nan_to_num(cells), axis=1))


def _by_rows(roles: Roles, block: list[Column]) -> Chart | None:
    """The usual chart. Its shipments are in a column that is never below the returns of its row."""
    cells = np.column_stack([column.numbers for column in block])
    others = [column for column in roles.free if column not in set(block)]
    periods, sums = _successive([column.header for column in block]), np.nansum(cells, axis=1)
    whole = [c for c in others if holds_whole_numbers(c) and not is_serial(c) and not calendar_of(c.distinct)]
    headed = [column for column in whole if column.role in _SIZES]
    least = _fewest_returned(cells)
    sizes = [c for c in whole if (c.numbers >= least).all() and (c.numbers > sums).any()]
    labels = filter(None, (_periods(column.cells) for column in others if column not in {*sizes, *headed}))
    starts = max(labels, key=lambda each: bool(each.calendar), default=None)
    starts = starts if starts and (starts.calendar or starts.successive) else None
    signs = (
        periods and periods.calendar,
        any(column.role == "shipped" for column in headed),
        starts and (starts.calendar or periods) and headed,
        starts and starts.calendar == "months" and starts.successive and periods and sizes,
        _is_triangle(~np.isnan(cells)) and (sizes or "quantity" in roles),
    )
    # A table that has its own times or statuses merely has numbered columns beside them.
    if not any(signs) or any(c.role == "status" or (c in whole and c.role == "time") for c in others):
        return None
    # A number of survivors is smaller than the shipment that it is left of.
    sizes = [c for c in sizes if not any(np.array_equal(c.numbers + sums, other.numbers) for other in sizes)]
    if not roles.claim("quantity", [column for column in headed if column.role == "shipped"], headed, sizes):
        raise ValueError(
            f"The columns from {show(block[0].header)} look like a Nevada chart of warranty returns, but no column "
            f"gives the units shipped. Add one; {OTHERWISE}."
        )
    shipped = roles.numbers("quantity").integers(roles["quantity"])
    return Chart(*_cells(roles, block), shipped, starts, periods, np.arange(roles.size))


def _by_columns(roles: Roles, block: list[Column]) -> Chart | None:
    """A chart on its side, whose first or last row holds the shipments."""
    cells = np.column_stack([column.numbers for column in block])
    others = [column for column in roles.free if column not in set(block)]
    for row in (0, roles.size - 1) if roles.size > 2 else ():
        rest = np.delete(np.arange(roles.size), row)
        named = any(understand(column.cells[row]).role in _SIZES for column in others)
        periods = _successive([others[0].cells[i] for i in rest.tolist()]) if others else None
        sums, shaped = _fewest_returned(cells[rest].T), periods or _is_triangle(~np.isnan(cells[rest].T))
        if (cells[row] > sums).all() and (named or (shaped and (cells[row] > 5 * sums + 10).all())):
            if roles.group or roles.covariates:
                raise ValueError("A chart with a column for each shipment has no groups. Give each its own file.")
            returns, filled = _cells(roles, block)
            starts = _successive([column.header for column in block])
            return Chart(returns[rest].T, filled[rest].T, returns[row], starts, periods, np.zeros(len(block), int))
    return None


def _from_list(roles: Roles) -> Chart | None:
    """A chart written as a list, with a row for each month of shipment and of return."""
    months = list(filter(holds_months, roles.free[:20]))
    sizes = roles.headed("shipped", where=holds_whole_numbers)
    counts = roles.headed("failures", "quantity", "count", "status", where=holds_whole_numbers)
    if len(months) != 2 or not (counts or roles.has("failures", "quantity")) or roles.headed("lower", "start"):
        return None
    starts, ends = sorted((np.array((calendar_of(c.cells) or [0])[0]) for c in months), key=np.sum)
    if not sizes or starts.min() < 12 or (ends < starts).any():
        raise ValueError(
            f"The rows look like returns by {listing(months)}. They need the months' years, no return before its "
            f"shipment, and a column Shipped, without which the units never returned are missing; {OTHERWISE}."
        )
    role = "quantity" if "quantity" in roles else "failures"
    roles.claim(role, counts)
    roles.claim("shipped", sizes)
    numbers = roles.numbers(role, "shipped")
    shipped = numbers.integers(roles["shipped"])
    labels = [column.levels for column in (roles.group, *roles.covariates) if column]
    keys = np.column_stack([*labels, starts, shipped])
    _, rows, shipment = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    periods = np.arange(starts.min(), ends.max() + 1)
    limits.check_size(len(rows) * len(periods), limits.MAX_CELLS, "cells")
    returns = np.zeros((len(rows), len(periods)), np.int64)
    np.add.at(returns, (shipment.ravel(), ends - periods[0]), numbers.integers(roles[role], optional=True))
    dated = Periods(starts[rows], "months"), Periods(periods, "months")
    return Chart(returns, np.ones(returns.shape, bool), shipped[rows], *dated, rows)
