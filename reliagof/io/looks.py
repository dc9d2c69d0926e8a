"""What a column looks like, by its header and its cells."""

import math
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from reliagof.io.cells import Column, Floats, Integers, Stored
from reliagof.io.headers import says, understand
from reliagof.io.spelling import NUMBER, is_infinite, is_measure, plain_digits, split_bounds, split_unit

_NUMBERS: WeakKeyDictionary[Column, Floats] = WeakKeyDictionary()


def role_of(column: Column) -> str | None:
    """The role that a column's header suggests."""
    return understand(column.header).role


def holds_measures(column: Column) -> bool:
    """Whether a column holds numbers of some sort."""
    return column.mostly(is_measure)


def measures_or_nothing(column: Column) -> bool:
    """Whether a column holds numbers, or is empty."""
    return column.mostly(lambda cell: is_measure(cell) or is_infinite(cell)) or not column.filled


def numbers_in(column: Column) -> Floats:
    """A column's numbers at a glance, with NaN for other cells: good for judging it, but not for a fit."""
    if column not in _NUMBERS:
        marks = (".",) if any(isinstance(cell, Stored) for cell in column.filled[:200]) else (column.mark, *NUMBER)
        mark = max(marks, key=lambda mark: sum(bool(NUMBER[mark].fullmatch(cell)) for cell in column.filled[:200]))
        cells = column.filled if measures_or_nothing(column) else []
        values = {cell: _number(cell, mark) for cell in cells}
        _NUMBERS[column] = np.array([values.get(cell, math.nan) for cell in column.cells])
    return _NUMBERS[column]


def _number(cell: str, mark: str) -> float:
    if digits := plain_digits(split_unit(cell)[0], mark):
        return float(digits)
    least, most = split_bounds(cell) or ("", "")
    return math.inf if is_infinite(cell) else float((not most and plain_digits(least, mark)) or "nan")


def levels_in(column: Column) -> Integers:
    """A number for each different cell, from 0."""
    return pd.factorize(np.array(column.cells, dtype=object))[0]


def holds_whole_numbers(column: Column) -> bool:
    """Whether a column could hold numbers of units: whole, not all 1, and not the numbers of the rows."""
    values = numbers_in(column)
    values = values[np.isfinite(values)]
    whole = ((values >= 0) & (values < 2**53) & (values == np.round(values))).all()
    return bool(whole and (values != 1).any() and not counts_up(column))


def counts_up(column: Column) -> bool:
    """Whether a column numbers the rows, from 0 or 1."""
    return column.cells[0] in {"0", "1"} and is_serial(column)


def is_serial(column: Column) -> bool:
    """Whether each number follows the one before, as do those of rows, years, or the weeks of several years."""
    values = numbers_in(column)
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    before, after = values[:-1], values[1:]
    new_year = (np.isin(before, (12, 52, 53)) & (after == 1)) | ((before % 100 == 12) & (after == before + 89))
    quarters = (before == 4) & (after == 1) & says(column.header, "period")
    return bool(((after == before + 1) | new_year | quarters).all())


def numbers_rows(column: Column) -> bool:
    """Whether a column is serial, or would be if the rows were in its order."""
    values = np.sort(numbers_in(column))
    return is_serial(column) or (len(values) > 5 and bool((np.diff(values) == 1).all()))


def varies_widely(values: Floats) -> bool:
    """Whether numbers scatter as ages do, rather than as a dimension or a setting does."""
    return bool(values.std() > 0.25 * values.mean())


def names_each_row(column: Column) -> bool:
    """Whether a column has another name, or serial number, in every row."""
    if not 1 < len(column.filled) == len(column.cells):
        return False
    labelled = role_of(column) in {"identifier", "system"} and holds_whole_numbers(column)
    return labelled or numbers_rows(column) or not holds_measures(column)


def has_equal_steps(times: Floats) -> bool:
    """Whether the different times are three or more, and evenly spaced, as in a table by period."""
    steps = np.diff(np.unique(times[np.isfinite(times)]))
    return len(steps) > 1 and bool(np.allclose(steps, steps[0], atol=0))


def previous_rows(levels: Integers) -> Integers:
    """For each row, the one before it of the same level, or -1."""
    return pd.Series(np.arange(len(levels))).groupby(levels).shift(fill_value=-1).to_numpy()


def rises(times: Floats, previous: Integers) -> bool:
    """Whether each time is later than that of its previous row."""
    return bool((times > times[previous])[previous >= 0].all())
