"""Counts of demands, cycles, inspections or defects."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagof.samples.columns import (
    MAX_ROWS,
    as_numbers,
    as_table,
    has_columns,
    named_columns,
    refuse_non_finite,
    refuse_rows,
)

# Beyond this, floating point skips whole numbers.
MAX_TOTAL = 2**53
OUTLASTED = 0.5
"""A unit that outlasted the count c is held as c + OUTLASTED, so that it sorts between failures at c and c + 1."""


def as_counts(data: Any, start: int = 0, event: Any = None) -> NDArray[np.float64]:
    """Check what a user gave: counts, or a table with ``count`` and optionally ``event`` and ``quantity``.

    Returns the counts less `start`, in the order given, with `OUTLASTED` added to those that are censored.
    """
    columns = _columns(as_table(data))
    if event is not None and "event" in columns:
        raise ValueError("These data already say which units failed, so event= must be left out.")
    counts = whole_numbers(columns["count"], "count", "For times, use WeibullGOF or ExponentialGOF.")
    censored = _censored(columns.get("event", event), len(counts))
    refuse_rows(counts < 0, counts, "count has negative values", "No start fits them: correct or remove them.")
    refuse_rows(
        (counts < start) & ~censored,
        counts,
        f"count has values below start={start}",
        "If the counts leave out the demand that failed, start=0 fits them.",
    )
    if "quantity" in columns:
        frequencies = _frequencies(columns["quantity"])
        counts, censored = np.repeat(counts, frequencies), np.repeat(censored, frequencies)
    if len(counts) == 0:
        raise ValueError("The data are empty.")
    shifted = counts - start
    least = shifted * (1 + censored)  # The half that marks a censored count takes up one binary digit.
    if least.max() > MAX_TOTAL or least.sum() > 2 * MAX_TOTAL or exact_total(least) + len(counts) > MAX_TOTAL:
        raise ValueError(
            f"The total of the counts, taken from 1, passes the limit of 2**53 = {MAX_TOTAL:,}. "
            "Counts so large are in effect continuous: use WeibullGOF or ExponentialGOF."
        )
    return shifted + OUTLASTED * censored


def is_censored(x: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which of the values that `as_counts` gives are of units that outlasted their count."""
    return x != np.floor(x)


def as_columns(x: NDArray[np.float64], start: int) -> dict[str, NDArray[np.int64]]:
    """The table from which `as_counts` gives `x`."""
    censored, columns = is_censored(x), {"count": np.floor(x).astype(np.int64) + start}
    return columns | {"event": 1 - censored.astype(np.int64)} if censored.any() else columns


def exact_total(counts: NDArray[np.float64]) -> int:
    """The sum of whole numbers held as floats."""
    return int(counts.astype(np.int64).sum())


def whole_numbers(values: Any, name: str, advice: str = "") -> NDArray[np.float64]:
    """`values` as a new float array, if all are whole."""
    numbers = as_numbers(values, name)
    refuse_non_finite(numbers, name)
    refuse_rows(numbers != np.floor(numbers), numbers, f"{name} must hold whole numbers (integers)", advice)
    return numbers


def _frequencies(values: Any) -> NDArray[np.int64]:
    quantity = whole_numbers(values, "quantity")
    refuse_rows(quantity < 0, quantity, "quantity has negative values")
    if quantity.max(initial=0) > MAX_ROWS or quantity.sum() > MAX_ROWS:
        raise ValueError(f"The quantities add up to more than the limit of {MAX_ROWS:,} counts.")
    return quantity.astype(np.int64)


def _censored(event: Any, n: int) -> NDArray[np.bool_]:
    if event is None:
        return np.zeros(n, dtype=bool)
    flags = as_numbers(event, "event", flags=True)
    if len(flags) != n:
        raise ValueError(f"event must have one flag for each count: it has {len(flags):,} for {n:,} counts.")
    refuse_non_finite(flags, "event")
    refuse_rows((flags != 0) & (flags != 1), flags, "event must be 1 (failed at that count) or 0 (outlasted it)")
    return flags == 0


def _columns(data: Any) -> dict[str, Any]:
    stats = sys.modules.get("scipy.stats")  # Slow to import, and already loaded if the data come from it.
    if stats and isinstance(data, stats.CensoredData):
        if len(data._left) or len(data._interval):
            raise ValueError(
                "Counts can be censored on the right only. For left- or interval-censored data, use WeibullGOF."
            )
        flags = np.repeat([1, 0], [len(data._uncensored), len(data._right)])
        return {"count": np.append(data._uncensored, data._right), "event": flags}
    if not has_columns(data):
        return {"count": data}
    if list(data.columns) == ["event", "time"]:  # As scikit-survival's record array is named.
        data = data.rename(columns={"time": "count"})
    columns = named_columns(data, ("count", "event", "quantity"))
    if "count" not in columns:
        raise ValueError(
            f"The table needs a column named count; it has {list(data.columns)}. "
            "For a file of counts, use read(FILE, kind='counts')."
        )
    return columns
