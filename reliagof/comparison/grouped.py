"""The laws that survive in each group of a table, and in all of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reliagof.comparison.choice import REJECTED, SURVIVES, Choice, listing
from reliagof.core.options import number
from reliagof.core.result import word_remarks
from reliagof.core.summary import Table, TextSummary


@dataclass(frozen=True)
class Choices:
    """Each group is tested at its share of the level, so that a law that holds in all is seldom rejected in any."""

    column: str
    groups: Mapping[str, Choice]
    errors: Mapping[str, str]
    """Why no law could be fitted to the other groups."""
    alpha: float
    warnings: tuple[str, ...]
    """Those that concern the whole file."""

    @classmethod
    def of(
        cls,
        data: pd.DataFrame,
        column: str,
        names: Sequence[str],
        identify: Callable[[pd.DataFrame, float], Choice],
        alpha: float,
    ) -> "Choices":
        """From a table that was read with `group`, and the groups' names in the order to show."""
        number(0, 1).check("alpha", alpha)
        groups, errors = {}, {}
        for name in names:
            part = data[data["group"] == name].drop(columns="group")
            part.attrs = {}
            try:
                groups[name] = identify(part, alpha / len(names))
            except ValueError as error:
                errors[name] = str(error)
        if not groups:
            raise ValueError(f"No law could be fitted to any group. The first: {errors[names[0]]}")
        return cls(column, groups, errors, alpha, tuple(data.attrs.get("warnings", ())))

    @property
    def by_name(self) -> dict[str, Choice]:
        """Under names such as "Voltage = 20"."""
        return {self._name(group): choice for group, choice in self.groups.items()}

    @property
    def seed(self) -> int:
        return next(iter(self.groups.values())).seed

    @property
    def survivors(self) -> list[str]:
        """The laws that some group tested, and none rejected."""
        return [law for law, _ in self._gaps() if self._where(law, SURVIVES) and not self._where(law, REJECTED)]

    @property
    def reject(self) -> bool:
        return not self.survivors and any(choice.those(REJECTED) for choice in self.groups.values())

    @property
    def verdict(self) -> str:
        count = len(self.groups) + len(self.errors)
        how = f"at the {100 * self.alpha:g}% level, after Bonferroni's correction for {count} group{'s' * (count > 1)}"
        if laws := self.survivors:
            subject = "These laws survive" if len(laws) > 1 else "One law survives"
            return f"{subject} in every group that can be tested, {how}: {listing(laws)}."
        return f"No law fits every group, {how}." if self.reject else "No law can be tested on any group."

    def summary(self) -> TextSummary:
        rows = [
            [law, str(len(self._where(law, SURVIVES))), str(len(self._where(law, REJECTED))), f"{gap:.1f}"]
            for law, gap in self._gaps()
        ]
        rows = [[*row[:-1], row[-1].replace("inf", "-")] for row in rows]
        table = Table(rows, ["Law", "Survives in", "Rejected in", "AICc gap, all groups"])
        failures = [f"{self._name(group)}: {error}" for group, error in self.errors.items()]
        lead = [self.verdict, *word_remarks((*self.warnings, *failures), ())]
        return TextSummary(f"Which law fits these lifetimes, by {self.column}", [table], (), lead=lead)

    def to_dict(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("verdict", "survivors", "reject", "alpha", "seed", "warnings")}
        groups = [{"group": group, "error": "", **choice.to_dict()} for group, choice in self.groups.items()]
        groups += [{"group": group, "error": error} for group, error in self.errors.items()]
        return {"by": self.column, **own, "correction": "bonferroni", "groups": groups}

    def _gaps(self) -> list[tuple[str, float]]:
        """Each law's AICc summed over the groups, less the least; infinite if some group has none. Best first."""
        table = pd.DataFrame([{row.name: row.gap for row in choice.candidates} for choice in self.groups.values()])
        totals = table.sum(skipna=False)
        return list((totals - totals.min()).fillna(float("inf")).sort_values(kind="stable").items())

    def _where(self, law: str, outcome: str) -> list[str]:
        return [group for group, choice in self.groups.items() if law in (row.name for row in choice.those(outcome))]

    def _name(self, group: str) -> str:
        return f"{self.column} = {group or '(empty)'}"
