"""The coefficients and the lives in use, as a summary, a page or JSON shows them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.result import json_ready
from reliagof.core.summary import Table, TextSummary
from reliagof.lifetimes.regression.formula import describe

_FORMATS = (".5g", ".4g", ".2f", ".3f", ".4g", ".4g")


@dataclass(frozen=True)
class Display:
    """From an estimator's `coef_table` and `quantile`."""

    coefficients: pd.DataFrame
    lives: pd.DataFrame | None
    confidence: float

    def summary(self, title: str = "The estimates", *leading: Table) -> TextSummary:
        tail, lives = (1 - self.confidence) / 2, self.lives
        limits = [f"[{tail:.4g}", f"{1 - tail:.4g}]"]
        rows = [
            [str(name), *(format(x, form) if np.isfinite(x) else "-" for x, form in zip(row, _FORMATS, strict=True))]
            for name, *row in self.coefficients.itertuples()
        ]
        tables = [*leading, Table(rows, ["Term", "coef", "std err", "z", "P>|z|", *limits])]
        notes = ["The coefficients are on log time: one more unit of a term multiplies every life by exp(coef)."]
        if lives is not None:
            rows = [[f"B{100 * p:g}: {p:.0%} failed", *map(_life, row)] for p, *row in lives.iloc[:, -4:].to_numpy()]
            tables.append(Table(rows, [f"Life at {describe(lives.iloc[0, :-4])}", "estimate", *limits]))
            notes.append("The limits on these lives take the model as right, which no test can show beyond the data.")
        return TextSummary(title, tables, notes)

    def to_dict(self) -> dict[str, Any]:
        records = {"coefficients": self.coefficients.reset_index(names="term").to_dict("records")}
        return json_ready(records | ({} if self.lives is None else {"lives_in_use": self.lives.to_dict("records")}))


def _life(value: float) -> str:
    return f"{float(f'{value:.4g}'):,.0f}" if 1e3 <= value < 1e9 else f"{value:.4g}"
