"""What the calibration is tested within: the predicted risk, and each covariate."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.samples.columns import as_table
from reliagof.samples.lifetimes import LIFETIME_COLUMNS
from reliagof.validation.outcomes import Outcomes
from reliagof.validation.predictions import Covariates, Predictions

MAX_COVARIATES, MAX_LEVELS, MIN_LEVEL_UNITS = 500, 30, 5
RISK, COVARIATES = "risk_slope", "covariates"
"""The labels of the tests that look across the factors."""

_MISSING = "missing"


@dataclass(frozen=True)
class Factor:
    """A division of the rows into groups.

    Attributes
    ----------
    label
        The test that it belongs to.
    groups, names
        Each row's group, and for each group the words that complete "too optimistic ...".
    scores
        For a quantity with more than two values, each row's normal score; 0 where it is missing.
    singled
        The groups that are each set against all other rows.
    """

    label: str
    groups: IntArray
    names: list[str]
    scores: FloatArray | None
    singled: list[int]

    def directions(self) -> Iterator[tuple[FloatArray, float, bool]]:
        """What a misfit may go with: each row's value, its share of the factor's say, and whether it is 0 or 1."""
        if self.scores is not None:
            yield self.scores, 0.85, False
            yield self.scores**2, 0.15, False
        for group in self.singled:
            yield 1.0 * (self.groups == group), (1 if self.scores is None else 0.3) / len(self.singled), True


def factors_of(predictions: Predictions) -> list[Factor]:
    """Those that divide the units at all."""
    quantity = predictions.quantity
    found = [] if predictions.risk is None else [_ordered(RISK, "predicted risk", predictions.risk, quantity)]
    for name, values in predictions.covariates.items():
        found.append((_ordered if values.dtype.kind == "f" else _levels)(COVARIATES, name, values, quantity))
    return [factor for factor in found if factor.scores is not None or factor.singled]


def select_covariates(covariates: Any, X: Any, outcomes: Outcomes | None = None) -> Any:
    """The columns of `X` that `covariates` names, all but the outcomes if it is True, or else `covariates` itself."""
    names = [covariates] if isinstance(covariates, str) else covariates
    listed = isinstance(names, list | tuple | pd.Index)
    if covariates is not True and not (listed and len(names) != len(X if outcomes is None else outcomes)):
        return covariates
    table = pd.DataFrame(as_table(X))
    if covariates is True:
        others = (name for name in table if name not in LIFETIME_COLUMNS)
        return table[[name for name in others if outcomes is None or not _is_outcome(table[name], outcomes)]]
    if all(name in table.columns for name in names):
        return table[list(names)]
    if all(isinstance(k, int | np.integer) and 0 <= k < table.shape[1] for k in names):
        return table.iloc[:, list(names)]
    raise ValueError(
        f"covariates must have a row for each of the {len(table):,} units, or name columns of X: {list(table.columns)}."
    )


def read_covariates(covariates: Any, rows: int, outcomes: Outcomes | None = None) -> Covariates:
    """Check what a user gave. A column becomes floats if its values have an order, and otherwise text."""
    if covariates is None:
        return {}
    table = as_table(covariates)
    if not isinstance(table, pd.DataFrame):
        if isinstance(table, str | bytes) or np.ndim(table) not in (1, 2):
            raise TypeError(f"covariates must be a table or a column with a row for each unit; got {covariates!r}.")
        table = pd.DataFrame(table)
    if len(table) != rows:
        raise ValueError(f"There are {rows:,} units, but covariates has {len(table):,} rows.")
    if table.shape[1] > MAX_COVARIATES:
        raise ValueError(f"There are {table.shape[1]:,} covariates; the limit is {MAX_COVARIATES}.")
    columns = {name if isinstance(name, str) else f"covariate {name}": _plain(part) for name, part in table.items()}
    if len(columns) < table.shape[1]:
        raise ValueError("Several covariates have the same name. Give each its own.")
    for name, values in columns.items():
        if outcomes is not None and _is_outcome(table.get(name, values), outcomes):
            raise ValueError(
                f"The covariate {name!r} is the outcome itself, so any model would be rejected. Give only what was "
                "known when the prediction was made."
            )
    return columns


def _plain(column: pd.Series) -> NDArray[Any]:
    column, kinds = column.infer_objects(), pd.api.types
    if kinds.is_datetime64_any_dtype(column) or kinds.is_timedelta64_dtype(column):
        column = column.rank(method="dense")
    if kinds.is_numeric_dtype(column) and not kinds.is_bool_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    return np.where(column.isna(), _MISSING, column.to_numpy(dtype=object).astype(str))


def _is_outcome(values: Any, outcomes: Outcomes) -> bool:
    values = np.asarray(values)
    if values.dtype.kind not in "biuf" or len(values) < 20 or (values == values[0]).all():
        return False
    return any(np.array_equal(values, outcome) for outcome in (outcomes.last_seen, outcomes.failed, ~outcomes.failed))


def _ordered(label: str, name: str, values: FloatArray, quantity: IntArray) -> Factor:
    """Thirds, and normal scores, which no outlier or change of scale can move."""
    known = ~np.isnan(values)
    distinct, index = np.unique(values[known], return_inverse=True)
    counts = np.bincount(index, quantity[known])
    ranks = (np.cumsum(counts) - counts / 2) / max(counts.sum(), 1)
    thirds = (3 * ranks).astype(np.int64)
    thirds[:1], thirds[-1:] = 0, 2
    groups, scores = np.full(len(values), 3), np.zeros(len(values))
    groups[known], scores[known] = thirds[index], ndtri(ranks)[index]
    names = [*(f"at {third} {name}" for third in ("low", "middling", "high")), f"where {name} is {_MISSING}"]
    if label == COVARIATES and np.array_equal(distinct, [0, 1]):
        names[0], names[2] = f"where {name} is 0", f"where {name} is 1"
    singled = [2] * (len(distinct) == 2) + [3] * bool(len(distinct) and not known.all())
    return Factor(label, groups, names, scores if len(distinct) > 2 else None, singled)


def _levels(label: str, name: str, values: NDArray[Any], quantity: IntArray) -> Factor:
    """The commonest levels, and all others as one."""
    distinct, index = np.unique(values, return_inverse=True)
    counts = np.bincount(index, quantity)
    kept = np.argsort(-counts, kind="stable")[: min(MAX_LEVELS, np.count_nonzero(counts >= MIN_LEVEL_UNITS))]
    places = np.full(len(distinct), len(kept))
    places[kept] = np.arange(len(kept))
    names = [*(f"where {name} is {level}" for level in distinct[kept]), f"at the rarer values of {name}"]
    used = len(kept) + (len(kept) < len(distinct))
    return Factor(label, places[index], names, None, list(range(used if used > 2 else used - 1)))
