"""Nevada charts of warranty returns: a row for each shipment, and a column for each month or each age."""

import re
from itertools import groupby, pairwise

import numpy as np

from reliagof.io.cells import Column, Floats, Integers, Mask, Row, counted, is_missing, show
from reliagof.io.dates import month_of
from reliagof.io.headers import says, understand
from reliagof.io.looks import holds_whole_numbers, is_serial, measures_or_nothing, numbers_in, role_of
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spelling import UNITS, fold, is_number

_NUMBERED = re.compile(r"(\D*)(\d{1,4})(\D*)")
_SIZES = {"shipped", "quantity", "count", "inspected", "at_risk"}


def find_header(rows: list[Row]) -> int | None:
    """The row that heads a chart. Its dates or numbers would otherwise make it pass for data."""
    for i, (row, below) in enumerate(pairwise(rows)):
        labels = [cell for cell in row[1:] if cell and "total" not in cell.lower()]
        periods = labels[-max(3, len(labels) - 3) :]
        headed = (not is_number(row[0]) and not all(map(is_number, labels))) or understand(row[0]).role == "shipped"
        numbers = [cell for cell in below[2:] if not is_missing(cell)]
        if len(periods) > 2 and headed and _successive(periods) is not None and len(numbers) > 1:
            if sum(map(is_number, numbers)) >= len(numbers) - 1:
                return i
        if sum(map(is_number, row)) > 2:
            break
    return None


def _successive(labels: list[str]) -> tuple[Integers, bool] | None:
    """The numbers of labels such as M1, M2, M3 or of months, if they follow one another; and whether they are months."""
    months = [month_of(label) for label in labels]
    if None not in months:
        numbers = np.array(months)
        if numbers.max() < 12:  # Without their years, months start again each January.
            numbers = numbers[0] + np.append(0, np.cumsum(np.diff(numbers) % 12))
        return (numbers, True) if set(np.diff(numbers)) in ({1}, {3}) else None
    parts = [_NUMBERED.fullmatch(label) for label in labels]
    if all(parts):
        numbers = np.array([int(part[2]) for part in parts if part])
        stems = {(part[1], re.sub(r"^(?:st|nd|rd|th)|s\b", "", part[3])) for part in parts if part}
        if len(stems) == 1 and (np.diff(numbers) == 1).all():
            return numbers, False
    return None


def read_chart(roles: Roles) -> tuple[Observed, str | None] | None:
    """The units of a chart and their unit of time, or None if the table is no chart."""
    if roles.named - {"quantity", "group"} or not (block := _returns(roles)):
        return None
    cells = np.column_stack([numbers_in(column) for column in block])
    others = [column for column in roles.free if column not in set(block)]
    periods = _successive([column.header for column in block])
    candidates = [c for c in others if holds_whole_numbers(c) and not is_serial(c) and not month_of(c.cells[0])]
    sizes = [column for column in candidates if (numbers_in(column) >= np.nansum(cells, axis=1)).all()]
    sizes = [column for column in sizes if (numbers_in(column) > np.nansum(cells, axis=1)).any()]
    headed = [column for column in candidates if role_of(column) in _SIZES]
    labels = next((c for c in others if c not in sizes and _successive(list(c.cells))), None)
    sideways = next((row for row in (0, roles.size - 1) if _holds_sizes(cells, row, others)), None)
    if not (
        _is_triangle(~np.isnan(cells))
        or sideways is not None
        or (periods and (periods[1] or any(role_of(c) == "shipped" for c in headed) or (labels and sizes)))
    ):
        return None
    if sideways is None and not roles.claim("quantity", headed, sizes):
        if not (periods and periods[1]) and not labels:
            return None
        raise ValueError(
            f"The columns from {show(block[0].header)} look like a Nevada chart of warranty returns, but no column gives "
            f"the units shipped. Add one; if the table is something else, {use(time=None)}."
        )
    numbers = roles.numbers_of([*block, *roles.used.values()])
    returns = np.column_stack([numbers.integers(column, optional=True) for column in block])
    filled, rows = ~np.isnan(cells), np.arange(roles.size)
    if sideways is None:
        shipped, starts = numbers.integers(roles["quantity"]), labels and _successive(list(labels.cells))
        unit_source = block[0].header
    else:
        if roles.group or roles.covariates:
            raise ValueError("A chart with a column for each shipment has no groups. Give each group its own file.")
        rows = np.delete(rows, sideways)
        shipped, returns, filled = returns[sideways], returns[rows].T, filled[rows].T
        names = [others[0].cells[row] for row in rows] if others else [""]
        starts, periods, unit_source, rows = periods, _successive(names), names[0], np.zeros(len(block), np.int64)
    # Whatever else adds up the returns, or subtracts them, says nothing new.
    sums = returns.sum(axis=1)
    derived = [
        c
        for c in others
        if sideways is not None or any(np.array_equal(numbers_in(c), x) for x in (sums, shipped - sums))
    ]
    roles.dismissed += [column for column in roles.free if column in {*derived, labels} or role_of(column) == "share"]
    roles.free = [column for column in roles.free if column not in {*block, *roles.dismissed}]
    roles.notes.append(
        f"Read a Nevada chart of {counted(len(shipped), 'shipment')}, in the columns from {show(block[0].header)}."
    )

    if any(says(column.header, "summed") for column in block):
        raise ValueError("The chart holds running totals. Give each period's own returns.")
    ages, reached = _ages(returns, filled, starts, periods, roles)
    if (left := shipped - sums).min() < 0:
        raise ValueError(
            f"Shipment {left.argmin() + 1} of the chart has more returns than units. Give each period's own returns."
        )
    step = 3.0 if periods and periods[1] and periods[0][1] - periods[0][0] == 3 else 1.0
    shipment, period = np.nonzero(returns)
    upper = ages[shipment, period] * step
    observed = Observed.of(
        np.append(upper - step, reached * step),
        np.append(upper, np.full(len(left), np.inf)),
        rows[np.append(shipment, np.arange(len(left)))],
        np.append(returns[shipment, period], left),
    )
    named = UNITS.get(fold(re.sub(r"[\d_]", " ", unit_source)))
    monthly = any(each and each[1] for each in (starts, periods))
    return observed[observed.quantity > 0], named or ("months" if monthly else None)


def _returns(roles: Roles) -> list[Column]:
    """The longest run of three or more columns that are headed as periods, or else form a triangle."""

    def holds_returns(column: Column) -> bool:
        return measures_or_nothing(column) and "total" not in column.header.lower()

    run = max((list(run) for fits, run in groupby(roles.free, holds_returns) if fits), key=len, default=[])
    spans = [run[start : len(run) - cut] for start in range(4) for cut in range(3) if len(run) - cut - start > 2]
    spans.sort(key=len, reverse=True)
    for span in spans:
        if _successive([column.header for column in span]):
            return span
    for span in spans if roles.size > 2 else ():
        filled = ~np.isnan(np.column_stack([numbers_in(column) for column in span]))
        if (
            filled.all(axis=0).sum() == 1
            and _is_triangle(filled)
            and all(map(holds_whole_numbers, span[:1] + span[-1:]))
        ):
            return span
    return []


def _is_triangle(filled: Mask) -> bool:
    """Whether the rows are filled from one side, each by at most one cell more or less than the next longest."""
    lengths = filled.sum(axis=1)
    stairs = np.arange(filled.shape[1]) < lengths[:, None]
    steps = np.diff(np.unique(lengths))
    return (
        len(steps) > 1
        and (steps == 1).all()
        and any(np.array_equal(side, stairs) for side in (filled, filled[:, ::-1]))
    )


def _holds_sizes(cells: Floats, row: int, others: list[Column]) -> bool:
    """Whether one row holds the shipments, and each column the returns of one."""
    rest = np.delete(cells, row, axis=0)
    named = any(understand(column.cells[row]).role in _SIZES for column in others)
    return (
        len(rest) > 1
        and bool((cells[row] > np.nansum(rest, axis=0) * (1 if named else 2)).all())
        and (named or _is_triangle(~np.isnan(rest.T)))
    )


def _ages(
    returns: Integers,
    filled: Mask,
    starts: tuple[Integers, bool] | None,
    periods: tuple[Integers, bool] | None,
    roles: Roles,
) -> tuple[Floats, Floats]:
    """The age, in periods, at the end of each cell; and the age that each shipment has reached."""
    (count, size), blanks = returns.shape, not filled.all()
    seen = filled if blanks else returns > 0
    places, any_seen = np.arange(size), seen.any(axis=1)
    first, last = (
        np.where(any_seen, seen.argmax(axis=1), size),
        np.where(any_seen, size - seen[:, ::-1].argmax(axis=1), 0),
    )
    step = max(int(np.diff(starts[0])[0]), 1) if starts else 1
    order = (starts[0] - starts[0][0]) // step if starts else np.arange(count)
    dated = periods is not None and periods[1]
    if (
        dated
        or (blanks and (last == size).sum() > (first == 0).sum())
        or (not blanks and count > 2 and (first >= order).all())
    ):
        if starts and periods and starts[1] == periods[1] and (dated or (first >= starts[0] - periods[0][0]).all()):
            gap = periods[0][0] - starts[0][0]
            gap = gap % 12 if dated and min(starts[0][0], periods[0][0]) < 12 else gap
            lags = places + gap // step - order[:, None]
        else:
            lags = places + 1 - (first if blanks else order)[:, None]
        if returns[lags < 0].any():
            raise ValueError(
                f"The chart has returns before their shipment. If it is no Nevada chart, use {spell('time')}."
            )
        same_period = returns[lags == 0].any() or (
            not filled[lags < 0].any() and (lags == 0).any() and filled[lags == 0].all() and blanks
        )
        ages = lags + same_period
        # Beyond the longest age that is filled in, the warranty has ended.
        reached = np.clip(ages[:, -1], 0, ages[filled].max())
        when = "start" if same_period else "end"
        roles.notes.append(
            f"Took each shipment to enter service at the {when} of its period, and each cell as one period's returns."
        )
        return ages.astype(float), reached.astype(float)

    offset = max(int(periods[0][0]) - 1, 0) if periods else 0
    if offset:
        raise ValueError(
            f"The chart starts at the age {offset + 1}. Add the returns before it, or if it is no Nevada chart use {spell('time')}."
        )
    horizon = (order + last)[any_seen].max(initial=0)
    if blanks:
        reached = np.clip(horizon - order, 0, size) if starts else last
    else:  # Zeros stand for the future if they fill the whole corner.
        reached = (
            np.clip(max(horizon, order[-1] + 1) - order, 0, size)
            if horizon <= max(order[-1] + 1, size) and count > 2
            else np.full(count, size)
        )
    roles.notes.append(
        f"Took each cell as the returns in one period of age; the shipments had reached ages of {reached.min()} to {reached.max()}."
    )
    return np.broadcast_to(places + 1.0, returns.shape), reached.astype(float)
