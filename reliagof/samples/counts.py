"""Counts of demands, cycles, inspections or defects."""

import sys
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.samples.columns import MAX_ROWS, as_numbers, named_columns, refuse_non_finite, refuse_rows

# Beyond this, floating point skips whole numbers.
MAX_TOTAL = 2**53


def as_counts(data: Any, start: int = 0) -> NDArray[np.float64]:
    """Check what a user gave: counts, or a table with ``count`` and optionally ``quantity``.

    Returns the counts less `start`, in the order given. They are floats, as their squares overflow integers.
    """
    columns = _columns(data)
    counts = whole_numbers(columns["count"], "count", "For times, use WeibullGOF or ExponentialGOF.")
    refuse_rows(counts < 0, counts, "count has negative values", "No start fits them: correct or remove them.")
    refuse_rows(
        counts < start,
        counts,
        f"count has values below start={start}",
        "If the counts leave out the demand that failed, start=0 fits them.",
    )
    if "quantity" in columns:
        counts = np.repeat(counts, _frequencies(columns["quantity"]))
    if len(counts) == 0:
        raise ValueError("The data are empty.")
    shifted = counts - start
    if shifted.max() > MAX_TOTAL or shifted.sum() > 2 * MAX_TOTAL or exact_total(shifted) + len(counts) > MAX_TOTAL:
        raise ValueError(
            f"The total of the counts, taken from 1, passes the limit of 2**53 = {MAX_TOTAL:,}. "
            "Counts so large are in effect continuous: use WeibullGOF or ExponentialGOF."
        )
    return shifted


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


def _columns(data: Any) -> dict[str, Any]:
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    stats = sys.modules.get("scipy.stats")  # Slow to import, and already loaded if the data come from it.
    if stats and isinstance(data, stats.CensoredData):
        if data.num_censored():
            raise ValueError("The models for counts need every count exactly. For censored data, use WeibullGOF.")
        return {"count": data._uncensored}
    if not isinstance(data, pd.DataFrame) or data.shape[1] == 1:
        return {"count": data}
    columns = named_columns(data, ("count", "quantity"))
    if "count" not in columns:
        raise ValueError(f"The table needs a column named count; it has {list(data.columns)}.")
    return columns
