"""Nevada charts of warranty returns: a row for each shipment, and a column for each month or each age."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import TypeVar

import numpy as np

from reliagof.io import limits
from reliagof.io.cells import Column, Floats, Integers, Mask, Row, counted, is_missing, listing, show
from reliagof.io.dates import calendar_of, holds_months
from reliagof.io.evidence import chance_of_no_fall
from reliagof.io.headers import says, understand
from reliagof.io.looks import holds_whole_numbers, is_serial, levels_in, measures_or_nothing, numbers_in, role_of
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spelling import UNITS, fold, is_number

_T = TypeVar("_T")
_NUMBERED = re.compile(r"(\D*)(?:\d{1,3} ?- ?)?(\d{1,4})(?:st|nd|rd|th)?(\D*)")
_SIZES = {"shipped", "quantity", "count", "inspected", "at_risk"}
_TOO_STEADY = 0.001
_OTHERWISE = f"if the table is something else, {use(time=None)}"


@dataclass(frozen=True)
class _Periods:
    """Labels such as M1, M2, M3, as their numbers; or labels of the calendar, as numbers of months or of days."""

    numbers: Integers
    calendar: str | None = None

    @property
    def step(self) -> int:
        """The length of a period, such as 3 for quarters. Plain numbers must be multiples of it."""
        return int(np.gcd.reduce(np.diff(self.numbers) if self.calendar else self.numbers)) or 1

    @property
    def successive(self) -> bool:
        return bool((np.diff(self.numbers) == self.step).all())


@dataclass(frozen=True)
class _Chart:
    """The returns of each shipment in each period, and the table's row for each shipment."""

    returns: Integers
    filled: Mask
    shipped: Integers
    starts: _Periods | None
    periods: _Periods | None
    rows: Integers


def find_header(rows: list[Row]) -> int | None:
    """The row that heads a chart. Its dates or numbers would otherwise make it pass for data."""
    for i, (row, below) in enumerate(pairwise(rows)):
        numbers = [is_number(cell) for cell in below[2:] if not is_missing(cell)]
        sized = any(understand(cell).role in _SIZES for cell in (*row[:5], *row[-3:]))
        if any(map(is_number, row[:2])) and not sized:
            if sum(map(is_number, row)) > 1:
                break
        elif sum(numbers) >= max(2, len(numbers) - 1):
            # A row of data may hold successive numbers too, but seldom from 1.
            for span in _spans([cell for cell in row[1:] if cell]):
                periods = _successive(span) or (_periods(span) if sized and not is_number(span[0]) else None)
                if periods and (sized or periods.calendar or periods.numbers[0] < 4 or not is_number(span[0])):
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
    chart = _with_own_returns(chart, roles, block or [roles["failures" if "failures" in roles else "quantity"]])
    left = chart.shipped - chart.returns.sum(axis=1)
    if left.min() < 0:
        advice = f"If the cells are running totals, {use(cumulative=None)}, naming any one period"
        raise ValueError(f"A shipment of the Nevada chart has more returns than units. {advice}.")
    # Whatever else names the periods, or adds up the returns, says nothing new.
    spare, roles.free = [column for column in roles.free if column not in set(block)], []
    dates = [column for column in spare if calendar_of(column.distinct)]
    for column in (column for column in spare if column not in dates):
        sums = any(np.array_equal(numbers_in(column), each) for each in (left, chart.shipped - left))
        known = sums or role_of(column) == "share" or not chart.rows.any()
        (roles.dismissed if known else roles.free).append(column)
    roles.notes.append(
        f"Read a Nevada chart of {counted(len(left), 'shipment')}{f', dated by {listing(dates)}' if dates else ''}."
    )

    ages, reached = _ages(chart)
    dated = next((each for each in (chart.periods, chart.starts) if each and each.calendar), None)
    named = UNITS.get(fold(re.sub(r"[\d_]", " ", block[0].header))) if block else None
    scale = chart.periods if chart.periods and (named or chart.periods.step > 1) else dated
    step = float(scale.step if scale else 1)
    shipment, period = np.nonzero(chart.returns)
    # Returns within the period of shipment show that units went out during it, at ages that no interval fixes.
    # Whole periods as times leave it to the test to allow for the rounding.
    width = int(ages[shipment, period].all())
    how = "lie within the k-th period of age" if width else "have an age of about k periods"
    roles.notes.append(
        f"Took a return k periods after its shipment to {how}, and the shipments to have reached ages of "
        f"{reached.min()} to {reached.max()} periods."
    )
    observed = Observed.of(
        np.append(ages[shipment, period] - width, reached).astype(float) * step,
        np.append(ages[shipment, period], np.full(len(left), np.inf)) * step,
        np.append(chart.rows[shipment], chart.rows),
        np.append(chart.returns[shipment, period], left),
    )
    return observed[observed.quantity > 0], (named if len(named or "") > 1 else None) or (
        dated.calendar if dated else None
    )


def _periods(labels: Sequence[str]) -> _Periods | None:
    """What labels stand for, if they are all months, or all one word with a number."""
    if calendar := calendar_of(labels):
        numbers = np.array(calendar[0])
        if numbers.max() < 12:  # Without their years, months start again each January.
            numbers = numbers[0] + np.append(0, np.cumsum(np.diff(numbers) % 12))
        return _Periods(numbers, calendar[1])
    parts = [part for label in labels if (part := _NUMBERED.fullmatch(label))]
    if len(parts) == len(labels) and len({re.sub(r"s\b", "", part[1] + part[3]) for part in parts}) == 1:
        return _Periods(np.array([int(part[2]) for part in parts]))
    return None


def _successive(labels: Sequence[str]) -> _Periods | None:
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
        filled = np.column_stack([~np.isnan(numbers_in(column)[:1000]) for column in span])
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
            f"length. Give a column for each period, in order, or a table of intervals; {_OTHERWISE}."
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


def _by_rows(roles: Roles, block: list[Column]) -> _Chart | None:
    """The usual chart. Its shipments are in a column that is never below the returns of its row."""
    cells = np.column_stack([numbers_in(column) for column in block])
    others = [column for column in roles.free if column not in set(block)]
    periods, sums = _successive([column.header for column in block]), np.nansum(cells, axis=1)
    whole = [c for c in others if holds_whole_numbers(c) and not is_serial(c) and not calendar_of(c.distinct)]
    headed = [column for column in whole if role_of(column) in _SIZES]
    least = _fewest_returned(cells)
    sizes = [c for c in whole if (numbers_in(c) >= least).all() and (numbers_in(c) > sums).any()]
    labels = filter(None, (_periods(column.cells) for column in others if column not in {*sizes, *headed}))
    starts = max(labels, key=lambda each: bool(each.calendar), default=None)
    starts = starts if starts and (starts.calendar or starts.successive) else None
    signs = (
        periods and periods.calendar,
        any(role_of(column) == "shipped" for column in headed),
        starts and (starts.calendar or periods) and headed,
        starts and starts.calendar == "months" and starts.successive and periods and sizes,
        _is_triangle(~np.isnan(cells)) and (sizes or "quantity" in roles),
    )
    # A table that has its own times or statuses merely has numbered columns beside them.
    if not any(signs) or any(role_of(c) == "status" or (c in whole and role_of(c) == "time") for c in others):
        return None
    # A number of survivors is smaller than the shipment that it is left of.
    sizes = [c for c in sizes if not any(np.array_equal(numbers_in(c) + sums, numbers_in(other)) for other in sizes)]
    if not roles.claim("quantity", [column for column in headed if role_of(column) == "shipped"], headed, sizes):
        raise ValueError(
            f"The columns from {show(block[0].header)} look like a Nevada chart of warranty returns, but no column "
            f"gives the units shipped. Add one; {_OTHERWISE}."
        )
    shipped = roles.numbers("quantity").integers(roles["quantity"])
    return _Chart(*_cells(roles, block), shipped, starts, periods, np.arange(roles.size))


def _by_columns(roles: Roles, block: list[Column]) -> _Chart | None:
    """A chart on its side, whose first or last row holds the shipments."""
    cells = np.column_stack([numbers_in(column) for column in block])
    others = [column for column in roles.free if column not in set(block)]
    for row in (0, roles.size - 1) if roles.size > 2 else ():
        rest = np.delete(np.arange(roles.size), row)
        named = any(understand(column.cells[row]).role in _SIZES for column in others)
        sums, triangle = _fewest_returned(cells[rest].T), _is_triangle(~np.isnan(cells[rest].T))
        if (cells[row] > sums).all() and (named or (triangle and (cells[row] > 5 * sums + 10).all())):
            if roles.group or roles.covariates:
                raise ValueError("A chart with a column for each shipment has no groups. Give each its own file.")
            returns, filled = _cells(roles, block)
            starts = _successive([column.header for column in block])
            periods = _successive([others[0].cells[i] for i in rest.tolist()]) if others else None
            return _Chart(returns[rest].T, filled[rest].T, returns[row], starts, periods, np.zeros(len(block), int))
    return None


def _from_list(roles: Roles) -> _Chart | None:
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
            f"shipment, and a column Shipped, without which the units never returned are missing; {_OTHERWISE}."
        )
    role = "quantity" if "quantity" in roles else "failures"
    roles.claim(role, counts)
    roles.claim("shipped", sizes)
    numbers = roles.numbers(role, "shipped")
    shipped = numbers.integers(roles["shipped"])
    labels = [levels_in(column) for column in (roles.group, *roles.covariates) if column]
    keys = np.column_stack([*labels, starts, shipped])
    _, rows, shipment = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    periods = np.arange(starts.min(), ends.max() + 1)
    limits.check_size(len(rows) * len(periods), limits.MAX_CELLS, "cells")
    returns = np.zeros((len(rows), len(periods)), np.int64)
    np.add.at(returns, (shipment.ravel(), ends - periods[0]), numbers.integers(roles[role], optional=True))
    dated = _Periods(starts[rows], "months"), _Periods(periods, "months")
    return _Chart(returns, np.ones(returns.shape, bool), shipped[rows], *dated, rows)


def _with_own_returns(chart: _Chart, roles: Roles, block: list[Column]) -> _Chart:
    """Each period's own returns, if an option, a title or a header says that the cells are running totals."""
    texts = [*roles.findings.margins, *(column.header for column in block)]
    if text := next((text for text in texts if says(text, "share")), None):
        remedy = ("they are", "give numbers of units instead, which a test needs")
        roles.warn(f"the cells were read as numbers of returns, but {show(text)} speaks of rates", remedy)
    steps = np.diff(chart.returns, prepend=0)
    ages, reached = _ages(chart)
    past = chart.filled & (ages <= reached[:, None])  # Zeros may stand for the future.
    falls = (steps[past] < 0).any()
    if "cumulative" in roles.named and falls:
        raise ValueError(f"The chart's cells are no running totals, since some fall. Omit {spell('cumulative')}.")
    if falls or roles.named & {"failures", "cumulative"} == {"failures"}:
        return chart
    if "cumulative" in roles.named or any(says(text, "summed") for text in texts):
        roles.notes.append("Read the cells as running totals.")
        return replace(chart, returns=np.maximum(steps, 0))
    # A column of each row's sum, or of what that leaves of the shipment, shows that the cells add up.
    sums, spare = chart.returns.sum(axis=1), [numbers_in(column) for column in roles.free if column not in set(block)]
    if any(np.array_equal(values, each) for values in spare for each in (sums, chart.shipped - sums)):
        return chart
    name = block[0].name
    remedies = ("they are running totals", use(cumulative=name)), ("each is one period's returns", use(failures=name))
    if chance_of_no_fall(chart.returns, past) < _TOO_STEADY:
        roles.doubt(block[0], "is in a chart whose cells never fall from period to period", *remedies)
    elif (sums > chart.returns.max(axis=1)).any():
        roles.warn("each cell was read as one period's returns, but the cells never fall along a row", *remedies)
    return chart


def _ages(chart: _Chart) -> tuple[Integers, Integers]:
    return (_ages_by_date if _is_by_date(chart) else _ages_by_age)(chart)


def _order(chart: _Chart) -> Integers:
    """How many periods after the earliest each shipment was made."""
    starts = chart.starts
    if starts is None:
        return np.arange(len(chart.shipped))
    step = chart.periods.step if chart.periods and starts.calendar == "months" else starts.step
    return (starts.numbers - starts.numbers.min()) // max(step, starts.step)


def _is_by_date(chart: _Chart) -> bool:
    """A chart by date is empty before each shipment, and one by age after the age that it has reached."""
    if chart.periods and chart.periods.calendar:
        return True
    if not chart.filled.all():
        return bool(chart.filled[:, -1].sum() > chart.filled[:, 0].sum())
    before = np.arange(chart.returns.shape[1]) < _order(chart)[:, None]
    return len(chart.shipped) > 2 and not chart.returns[before].any() and bool(chart.returns[1:, -1].any())


def _ages_by_date(chart: _Chart) -> tuple[Integers, Integers]:
    """The periods from each shipment to each cell, and to the last that it has reached."""
    starts, periods, filled = chart.starts, chart.periods, chart.filled
    places, staggered = np.arange(filled.shape[1]), not filled[:, 0].all()
    if starts and periods and starts.calendar and starts.calendar == periods.calendar:
        gap = periods.numbers[0] - starts.numbers.min()
        gap = gap % 12 if min(starts.numbers.min(), periods.numbers[0]) < 12 else gap
        lags = places + (gap - (starts.numbers - starts.numbers.min()))[:, None] // periods.step
    elif staggered and not (starts and starts.successive):
        lags = places + 1 - np.where(filled.any(axis=1), filled.argmax(axis=1), len(places))[:, None]
    else:
        lags = places + 1 - _order(chart)[:, None]
    if chart.returns[lags < 0].any():
        raise ValueError(f"The Nevada chart has returns before their shipment. Mend it; {_OTHERWISE}.")
    if (lags[:, 0] > 1).any():
        raise ValueError(f"The Nevada chart starts after a shipment's first returns were due. Add them; {_OTHERWISE}.")
    # Beyond the greatest age that is filled in, the warranty has ended.
    return lags, np.clip(lags[:, -1], 0, lags[filled].max(initial=0))


def _ages_by_age(chart: _Chart) -> tuple[Integers, Integers]:
    if chart.periods and chart.periods.numbers[0] > chart.periods.step:
        raise ValueError(f"The Nevada chart lacks the returns of the first periods. Add them; {_OTHERWISE}.")
    (count, size), order, blanks = chart.returns.shape, _order(chart), not chart.filled.all()
    seen = chart.filled if blanks else chart.returns > 0
    last = np.where(seen.any(axis=1), size - seen[:, ::-1].argmax(axis=1), 0)
    today = int((order + last)[last > 0].max(initial=0))
    if blanks:
        reached = today - order if chart.starts else last
    elif count > 2 and today <= max(order.max() + 1, size):  # Zeros stand for the future if they fill its whole corner.
        reached = max(order.max() + 1, size) - order
    else:
        reached = np.full(count, size)
    reached = np.clip(reached, 0, size)
    return np.broadcast_to(np.arange(1, size + 1), (count, size)), reached
