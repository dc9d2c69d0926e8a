"""Checks shared by every kind of sample. Rows are counted from 0, by position."""

from collections.abc import Collection, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.exceptions import warn

MAX_ROWS = 10_000_000

# Ignoring a column with such a name would probably change what the data mean.
_MEANINGFUL = (
    "status state censor event fail susp surviv observed dead quantit qty freq count weight entry trunc exposure trials"
)


def refuse_rows(bad: NDArray[np.bool_], values: NDArray[Any], problem: str, advice: str = "") -> None:
    """If any row is `bad`, raise a ValueError that states the problem and shows the first such rows."""
    if not bad.any():
        return
    rows = np.flatnonzero(bad)
    shown = ", ".join(f"row {row} ({value!r})" for row, value in zip(rows[:5], values[rows[:5]].tolist(), strict=True))
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    raise ValueError(f"{problem}: {shown}{more}. {advice}".strip())


def as_column(values: Any, name: str) -> NDArray[Any]:
    """`values` as a 1-D array of any type. It may be the caller's own, so it must not be changed."""
    if isinstance(values, str | bytes) or hasattr(values, "__fspath__"):
        raise TypeError(f"{name} must be data, not text or a path. For a file, use reliagof.read(path).")
    if not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0 or isinstance(values, Set | Mapping):
        raise TypeError(f"{name} must be a list, an array or a column; got {type(values).__name__}.")
    _check_length(len(values))
    array = np.asarray(values)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{name} must be one column; got shape {array.shape}. Give several columns as a DataFrame.")
    if np.ma.is_masked(values):
        refuse_rows(np.ma.getmaskarray(values).ravel(), array, f"{name} has masked values", "Remove them first.")
    return array


def as_numbers(values: Any, name: str, *, flags: bool = False) -> NDArray[np.float64]:
    """`values` as a new 1-D float array, with NaN for missing ones. Booleans pass only as `flags`."""
    array = as_column(values, name)
    if array.dtype.kind in "mM":
        raise TypeError(f"{name} holds dates or durations. Divide durations by a unit, such as pd.Timedelta('1h').")
    if array.dtype.kind in "OUS":
        array = np.asarray(values, dtype=object).ravel()
        array = np.where(pd.isna(array), np.nan, array)
        not_numbers = np.array([isinstance(x, str | bytes | complex) or not hasattr(x, "__float__") for x in array])
        refuse_rows(not_numbers, array, f"{name} must hold numbers", "reliagof.read understands files with words.")
    elif array.dtype.kind not in ("iufb" if flags else "iuf"):
        raise TypeError(f"{name} must hold real numbers; got {array.dtype}.")
    try:
        return array.astype(float)
    except OverflowError:
        raise ValueError(f"{name} holds a number too large for floating point.") from None


def refuse_non_finite(values: NDArray[np.float64], name: str) -> None:
    """Refuse NaN and infinity."""
    if not np.isfinite(values).all():
        refuse_rows(np.isnan(values), values, f"{name} has missing values (NaN)", "Fill in or remove them.")
        refuse_rows(np.isinf(values), values, f"{name} has infinite values", "Correct or remove them.")


def named_columns(frame: pd.DataFrame, known: Collection[str]) -> dict[str, pd.Series]:
    """The `known` columns of a table, in any letter case. Others are refused or warned of, never just dropped."""
    _check_length(len(frame))
    names = [str(name).strip().lower() for name in frame.columns]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"The table has several columns named {repeated[0]!r}. Keep one.")
    columns = {name: frame.iloc[:, position] for position, name in enumerate(names) if name in known}
    others = [name for name in names if name not in known]
    if others and (not columns or any(word in name for name in others for word in _MEANINGFUL.split())):
        raise ValueError(
            f"Cannot tell what the columns {others} mean. Rename or drop them: "
            f"the names understood are {', '.join(known)}."
        )
    if others:
        warn(f"The columns {others} were not used; the names understood are {', '.join(known)}.")
    return columns


def _check_length(rows: int) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"The data have {rows:,} rows; the limit is {MAX_ROWS:,}.")
