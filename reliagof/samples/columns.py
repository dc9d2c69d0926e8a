"""Checks shared by every kind of sample. Rows are counted from 0, by position.

pandas is imported on first use: workers need this module but no tables, and start a third sooner without them.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Set, Sized
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from reliagof.exceptions import warn

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 10_000_000

# Ignoring a column with such a name would probably change what the data mean.
_MEANINGFUL = (
    "status state censor event fail susp surviv observed dead quantit qty freq count weight entry trunc exposure trials"
)
_UNDERSTOOD = ("time", "count", "survival", "survival_before", "survival_entry", "entry", "quantity", "system")
# A Boolean field with such a name may be true of the units that did not fail.
_SURVIVING = ("censored", "suspen", "running", "alive", "survived")


def as_table(data: Any) -> Any:
    """A dict, a record array, or a polars or Arrow table as a pandas DataFrame. Anything else is returned as it is.

    A record array of one Boolean and one numeric field is scikit-survival's, and gets the names event and time.
    """
    import pandas as pd

    if isinstance(data, pd.DataFrame):
        return data
    if hasattr(data, "tocsr"):
        raise TypeError("A sparse matrix cannot hold these data. Give a dense array or a table.")
    if isinstance(data, dict):
        for column in data.values():
            _check_length(len(column) if isinstance(column, Sized) and getattr(column, "ndim", None) != 0 else 0)
        return pd.DataFrame(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _from_records(data)
    if hasattr(data, "schema") and len(getattr(data, "shape", ())) == 2:
        _check_length(data.shape[0])
        names = column_labels(data)
        _refuse_repeated(names)
        return pd.DataFrame({name: np.asarray(data[name]) for name in names})
    return data


def has_columns(data: Any) -> bool:
    """Whether this is a DataFrame that is to be read by the names of its columns, as one of a single column is not."""
    import pandas as pd

    return isinstance(data, pd.DataFrame) and data.shape[1] != 1


def column_labels(data: Any) -> list[Any]:
    """Those of a pandas, polars or Arrow table. Anything else has none."""
    return list(data.column_names if hasattr(data, "column_names") else getattr(data, "columns", ()))


def _from_records(records: NDArray[Any]) -> "pd.DataFrame":
    import pandas as pd

    _check_length(records.size)
    frame = pd.DataFrame({name: as_column(records[name], name) for name in records.dtype.names or ()})
    flags = [name for name in frame if frame[name].dtype.kind == "b"]
    numbers = [name for name in frame if frame[name].dtype.kind in "iuf"]
    if not (len(flags) == len(numbers) == 1 and frame.shape[1] == 2):
        return frame
    measure = numbers[0].lower() if numbers[0].lower() in ("count", "survival") else "time"
    table = pd.DataFrame({"event": frame[flags[0]], measure: frame[numbers[0]]})
    if any(word in flags[0].lower() for word in _SURVIVING):
        table.attrs["warnings"] = [
            f"The field {flags[0]!r} was read as scikit-survival reads it: True means that the unit failed. "
            "If True means still running, give its opposite under the name event."
        ]
    return table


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
        import pandas as pd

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


def named_columns(frame: "pd.DataFrame", known: Collection[str]) -> dict[str, "pd.Series"]:
    """The `known` columns of a table, in any letter case. Others are refused or warned of, never just dropped."""
    _check_length(len(frame))
    names = [str(name).strip().lower() for name in frame.columns]
    _refuse_repeated(names)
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


def column_doubts(data: Any, event: Any = None) -> list[str]:
    """What to say beside the verdict if a table has no event flags, but a spare column that looks like them.

    `event` is whatever flags were given apart from the table.
    """
    if event is not None or not has_columns(data):
        return []
    names = [str(name).strip().lower() for name in data.columns]
    if {"event", "type", "upper"} & set(names):
        return []
    return [
        f"The column {label!r} was not used, but is probably the event flags, and every unit was taken to have "
        "failed. If so, the verdict is wrong: name the column event, with 1 for failed and 0 for still running."
        for name, (label, column) in zip(names, data.items(), strict=True)
        if name not in _UNDERSTOOD and column.nunique() == 2 and set(column.dropna().unique()) == {0, 1}
    ]


def _refuse_repeated(names: list[str]) -> None:
    if repeated := sorted(name for name, times in Counter(names).items() if times > 1):
        raise ValueError(f"The table has several columns named {repeated[0]!r}. Keep one.")


def _check_length(rows: int) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"The data have {rows:,} rows; the limit is {MAX_ROWS:,}.")
