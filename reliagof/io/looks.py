"""What a column looks like, by its header and its cells."""

import numpy as np
import pandas as pd

from reliagof.io.cells import Column, Floats, Integers
from reliagof.io.spelling import is_end, is_measure


def holds_measures(column: Column) -> bool:
    """Whether a column holds numbers of some sort."""
    return column.mostly(is_measure)


def measures_or_nothing(column: Column) -> bool:
    """Whether a column holds numbers, or is empty."""
    return column.mostly(is_end) or not column.filled


def holds_whole_numbers(column: Column) -> bool:
    """Whether a column could hold numbers of units: whole, not all 1, and not the numbers of the rows."""
    values = column.numbers
    values = values[np.isfinite(values)]
    whole = ((values >= 0) & (values < 2**53) & (values == np.round(values))).all()
    return bool(whole and (values != 1).any() and not counts_up(column))


def counts_up(column: Column) -> bool:
    """Whether a column numbers the rows, from 0 or 1."""
    return column.cells[0] in {"0", "1"} and is_serial(column)


def is_serial(column: Column) -> bool:
    """Whether each number follows the one before, as do those of rows, years, or the weeks of several years."""
    values = column.numbers
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    before, after = values[:-1], values[1:]
    new_year = (np.isin(before, (12, 52, 53)) & (after == 1)) | ((before % 100 == 12) & (after == before + 89))
    quarters = (before == 4) & (after == 1) & column.says("period")
    return bool(((after == before + 1) | new_year | quarters).all())


def numbers_rows(column: Column) -> bool:
    """Whether a column is serial, or would be if the rows were in its order."""
    values = np.sort(column.numbers)
    return is_serial(column) or (len(values) > 5 and bool((np.diff(values) == 1).all()))


def varies_widely(values: Floats) -> bool:
    """Whether numbers scatter as ages do, rather than as a dimension or a setting does."""
    return bool(values.std() > 0.25 * values.mean())


def names_each_row(column: Column) -> bool:
    """Whether a column has another name, or serial number, in every row."""
    if not 1 < len(column.filled) == len(column.cells):
        return False
    labelled = column.role in {"identifier", "system"} and holds_whole_numbers(column)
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


def numbers_periods(column: Column) -> bool:
    """Whether a column holds years, or the numbers of successive periods."""
    dated = bool(((column.numbers > 1900) & (column.numbers < 2100)).all()) and column.says("calendar")
    return dated or (is_serial(column) and (column.says("period") or column.numbers[0] > 1900))
