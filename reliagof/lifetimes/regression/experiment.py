"""What a user hands in, checked and put in one form: covariates and lifetimes, row by row."""

import re
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.regression.formula import Terms, checked_covariates, columns_in, describe, is_numeric
from reliagof.lifetimes.regression.layout import Layout, distinct_rows
from reliagof.lifetimes.regression.sample import Sample, is_informative, take
from reliagof.samples.columns import as_table, column_doubts
from reliagof.samples.lifetimes import LIFETIME_COLUMNS, Lifetimes, lifetime_rows

# A column with such a name probably says which units failed, or how many a row holds.
_STATUS = re.compile(r"status|^state$|censor|^fail|suspen|^observed$|^dead$")
_NUMBER = re.compile(r"^(qty|counts?|n|number|units)$")


class Experiment:
    """Units under known conditions. Any order of the same rows gives the same bits.

    Attributes
    ----------
    covariates, rows
        The conditions and the lifetimes, sorted together.
    terms, layout
    conditions
        The covariates of each level.
    sample
    """

    def __init__(self, covariates: pd.DataFrame, rows: Lifetimes, formula: str | None) -> None:
        keys = [column if is_numeric(column) else pd.Categorical(column).codes for _, column in covariates.items()]
        order = np.lexsort([rows.upper, rows.lower, *keys[::-1]])
        self.covariates, self.rows = covariates.iloc[order].reset_index(drop=True), take(rows, order)
        if not (kept := is_informative(self.rows)).any():
            raise ValueError("Every unit was suspended at time 0 or on entry, so the data say nothing of any lifetime.")
        self.terms = Terms(formula, self.covariates)
        matrix = self.terms.matrix(self.covariates)[kept]
        firsts, levels = distinct_rows(matrix)
        self.layout = Layout(self.terms.names, matrix[firsts])
        self.conditions = self.covariates[kept].iloc[firsts].reset_index(drop=True)
        self.sample = Sample.of(take(self.rows, kept), levels)

    def name(self, level: int) -> str:
        """As in "temp = 170"."""
        return describe(self.conditions.iloc[level]) or "the only level"

    def matrix(self, X: Any) -> tuple[pd.DataFrame, FloatArray]:
        """Other conditions, checked, and their rows of terms."""
        table, names = as_covariates(X), self.terms.covariates
        covariates = checked_covariates(table, names)
        return covariates, self.terms.matrix(covariates)

    def arguments(self) -> dict[str, Any]:
        """The keywords of `fit` that give this experiment again."""
        columns = {
            name: column.array if column.dtype == "category" else column.to_numpy()
            for name, column in self.covariates.items()
        }
        return {"X": columns or np.empty((len(self.covariates), 0)), "y": self.rows.columns()}


def as_covariates(X: Any) -> pd.DataFrame:
    """A table whose columns have names that are text. Those of an array are x0, x1 and so on."""
    if isinstance(X, dict):
        X = {name: [value] for name, value in X.items()} if all(np.ndim(v) == 0 for v in X.values()) else X
    table = as_table(X.to_frame() if isinstance(X, pd.Series) else X)
    if not isinstance(table, pd.DataFrame):
        if isinstance(X, str | bytes) or hasattr(X, "__fspath__"):
            raise TypeError("X must be data, not text or a path. For a file, use reliagof.read(path, covariates=True).")
        if np.ndim(X) not in (1, 2):
            raise ValueError(f"X must be a table or a matrix of covariates; got shape {np.shape(X)}.")
        table = pd.DataFrame(X)
    names = [name if isinstance(name, str) else f"x{name}" for name in table.columns]
    if repeated := [name for name, again in zip(names, pd.Index(names).duplicated(), strict=True) if again]:
        raise ValueError(f"The table has several columns named {repeated[0]!r}. Keep one.")
    return table.set_axis(names, axis=1)


def read_lifetimes(table: pd.DataFrame, y: Any, event: Any, entry: Any) -> Lifetimes:
    """From `y`, or else from the table's own columns."""
    own = _lifetime_columns(table)
    if y is None and not {"time", "lower"} & {name.strip().lower() for name in own}:
        raise ValueError(
            "Without y, the table must hold the lifetimes too, as time or as lower and upper. "
            f"It has {list(table.columns)}."
        )
    rows = lifetime_rows(table[own] if y is None else y, event, entry)
    if len(rows.lower) != len(table):
        raise ValueError(f"X has {len(table):,} rows, but y has {len(rows.lower):,}.")
    return rows


def read_experiment(X: Any, y: Any, event: Any, entry: Any, formula: str | None) -> tuple[Experiment, list[str]]:
    """The experiment, and any doubts about what its columns mean."""
    if type(y).__name__ == "CensoredData":
        raise TypeError("A CensoredData does not keep the order of its units. Give y as a table of lower and upper.")
    if isinstance(X, pd.Series | pd.DataFrame) and isinstance(y, pd.Series | pd.DataFrame):
        _refuse_shuffled(X.index, y.index)
    table = as_covariates(X)
    rows, own = read_lifetimes(table, y, event, entry), _lifetime_columns(table)
    names = columns_in(formula, [name for name in table if y is not None or name not in own])
    if y is not None and (clash := [name for name in own if formula is None or name not in names]):
        _refuse_clash(clash, formula, as_table(y), event, entry)
    doubts = column_doubts(as_table(y), event)
    if y is None:
        spare = [name for name in table if name not in own and (formula is None or name not in names)]
        _refuse_unclear(spare, {name.strip().lower() for name in own} | (set() if event is None else {"event"}))
        doubts = column_doubts(table.drop(columns=names), event)
    return Experiment(checked_covariates(table, names), rows, formula), doubts


def _lifetime_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name.strip().lower() in LIFETIME_COLUMNS]


def _refuse_shuffled(first: pd.Index, second: pd.Index) -> None:
    """A plain range may be what a transformer left of the index, so it shows nothing."""
    labelled = not isinstance(first, pd.RangeIndex) and len(first) == len(second)
    if labelled and not first.equals(second) and first.isin(second).all():
        raise ValueError(
            "X and y have the same index in different orders. Put them in one DataFrame to pair them by index, or "
            "give y as an array to pair them by position."
        )


def _refuse_clash(columns: list[str], formula: str | None, y: Any, event: Any, entry: Any) -> None:
    """Columns of X that describe the lifetimes must not pass for covariates, nor be lost because y lacks them."""
    told = {str(name).strip().lower() for name in getattr(y, "columns", ())} | {"time", "lower", "upper"}
    told |= {name for name, values in (("event", event), ("entry", entry)) if values is not None}
    if lost := [name for name in columns if formula is None or name.strip().lower() not in told]:
        raise ValueError(
            f"X has the column {lost[0]!r}, which describes the lifetimes. Move it to y, or give one table and no y. "
            "If it is a covariate, name it in the formula."
        )


def _refuse_unclear(spare: list[str], told: set[str]) -> None:
    for name in spare:
        word = name.strip().lower()
        if _STATUS.search(word) and not told & {"event", "upper"}:
            meaning = "says which units failed, name it event, with 1 for failed and 0 for still running"
        elif _NUMBER.search(word) and "quantity" not in told:
            meaning = "says how many units a row holds, name it quantity"
        else:
            continue
        raise ValueError(
            f"Cannot tell what the column {name!r} means. If it {meaning}. If it is a covariate, name it in the "
            "formula; otherwise drop it."
        )
