"""``--by COLUMN``: one test for each group of rows, and one verdict on them all."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sklearn.base import clone

from reliagof.cli.wording import in_commands
from reliagof.core.result import json_ready, word_remarks
from reliagof.core.summary import Table, TextSummary
from reliagof.exceptions import GOFWarning
from reliagof.io.cells import counted, listing
from reliagof.io.options import SIZES
from reliagof.validation import by_group

_NOT_PARAMETERS = "group n_obs label statistic pvalue pvalue_adjusted reject warnings error"


@dataclass(frozen=True)
class Groups:
    """The outcome of `by_group`, with what a single result offers to the command line."""

    column: str
    estimator: Any
    data: Any
    table: Any
    alpha: float
    warnings: tuple[str, ...]
    """Those that concern the whole file."""

    @classmethod
    def test(cls, estimator: Any, data: Any, column: str, alpha: float) -> "Groups":
        """Test each group of a table that was read with `group`."""
        doubts, data = data.attrs.get("warnings", ()), data.copy()
        data.attrs = {}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GOFWarning)
            table = by_group(data, "group", estimator, alpha=alpha)
        table[["warnings", "error"]] = table[["warnings", "error"]].map(in_commands)
        # Those that point to a column of the table are given with their groups.
        general = [in_commands(text) for each in caught if "see the column" not in (text := str(each.message))]
        order = sorted(table.index, key=lambda row: _natural(table["group"][row]))
        return cls(column, estimator, data, table.loc[order], alpha, (*doubts, *dict.fromkeys(general)))

    @property
    def reject(self) -> bool:
        return bool(self.table["reject"].any())

    @property
    def seed(self) -> int:
        return int(self.table.attrs["seed"])

    @cached_property
    def models(self) -> dict[str, Any]:
        """The fitted model of each group that could be tested, under a name such as "Voltage = 20"."""
        models, settings = {}, self.estimator.get_params()
        for group in self.table["group"][self.table["error"] == ""]:
            rows = (self.data["group"] == group).to_numpy()
            sizes = {
                name: [size for size, chosen in zip(settings[name], rows, strict=True) if chosen]
                for name in SIZES
                if isinstance(settings.get(name), list)
            }
            model = clone(self.estimator).set_params(**sizes, random_state=self.seed, verbose=False)
            models[self._name(group)] = model.fit(self.data[rows].drop(columns="group"))
        return models

    @property
    def verdict(self) -> str:
        tested = self.table[self.table["error"] == ""]
        rejected = [self._name(group) for group in tested["group"][tested["reject"]]]
        how = f"at the {100 * self.alpha:g}% level, after Holm's correction for {counted(len(tested), 'group')}"
        if rejected:
            return f"The model is rejected for {listing(rejected)}, {how}."
        return f"The model is not rejected for any group that was tested, {how}."

    def summary(self) -> TextSummary:
        parameters = [name for name in self.table if name not in _NOT_PARAMETERS.split()]
        rows, remarks = [], []
        for row in self.table.to_dict("records"):
            figures = [f"{row[name]:.6g}" for name in parameters] + [
                f"{row[p]:.4g}" for p in ("pvalue", "pvalue_adjusted")
            ]
            outcome = "not tested" if row["error"] else "rejected" if row["reject"] else "not rejected"
            size = "-" if row["n_obs"] is None else f"{row['n_obs']:,}"
            rows.append([row["group"] or "(empty)", size, *(x.replace("nan", "-") for x in figures), outcome])
            remarks += [f"{self._name(row['group'])}: {text}" for text in (row["error"], row["warnings"]) if text]
        header = [self.column, "n", *parameters, "p-value", "adjusted", "verdict"]
        labels = listing(dict.fromkeys(filter(None, self.table["label"])))
        title = f"{next(iter(self.models.values()))._fitted.summary.title}, by {self.column}"
        lead = [self.verdict, *word_remarks((*self.warnings, *remarks), ())]
        return TextSummary(
            title, [Table(rows, header)], word_remarks((), (f"Tested by {labels}; seed {self.seed}.",)), lead=lead
        )

    def to_dict(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("verdict", "reject", "alpha", "seed", "warnings")}
        return json_ready({"by": self.column, **own, "correction": "holm", "groups": self.table.to_dict("records")})

    def _name(self, group: str) -> str:
        return f"{self.column} = {group or '(empty)'}"


def _natural(group: str) -> tuple[float, str]:
    """Sorts 85 before 110, and numbers before words."""
    try:
        number = float(group.replace(",", "."))
    except ValueError:
        number = math.inf
    return (math.inf if math.isnan(number) else number), group
