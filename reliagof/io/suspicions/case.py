"""A column under examination, and what an examination can find."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagof.io.cells import Column, Floats, Integers
from reliagof.io.findings import Remedy
from reliagof.io.looks import holds_measures
from reliagof.io.observed import Observed
from reliagof.io.options import use
from reliagof.io.roles import Roles
from reliagof.io.status import is_flag

LABELS = {"identifier", "system", "descriptive"}
COUNTING = {"quantity", "count", "failures", "suspensions", "status", "inspected", "at_risk", "shipped"}


@dataclass(frozen=True)
class Suspicion:
    """What a column could be, why, and what to do if it is. One that is not `probable` is only possible."""

    what: str
    why: str
    remedies: list[Remedy]
    probable: bool
    row: int = 0
    conclusive: bool = False
    """Whether the pattern is so rare that merely possible roles are not worth offering beside it."""


@dataclass(frozen=True, eq=False)
class Spare:
    """A column without a role, beside what was read without it."""

    column: Column
    roles: Roles
    kind: str
    observed: Observed

    @cached_property
    def role(self) -> str | None:
        """What the header suggests, unless the cells belie it: yes and no name nothing."""
        answers = is_flag(self.column) and not holds_measures(self.column)
        return None if answers and self.column.role == "identifier" else self.column.role

    @cached_property
    def values(self) -> Floats:
        """Its number for each set that was observed."""
        return self.column.numbers[self.observed.rows]

    @cached_property
    def levels(self) -> Integers:
        """Likewise, a number for each different cell."""
        return self.column.levels[self.observed.rows]

    @property
    def unexplained(self) -> bool:
        """Whether neither the header nor a request for covariates says that the column merely describes units."""
        return self.role is None and self.roles.options.covariates is not True

    @property
    def unproven(self) -> bool:
        """Enough for a warning: it is unexplained, or its header is more than a label, as "Parts in group" is."""
        padded = self.role in LABELS and not self.column.says("label")
        return self.unexplained or (padded and self.roles.options.covariates is not True)

    @property
    def counting(self) -> bool:
        """Whether the header speaks of a number of something."""
        return self.role in COUNTING or (self.role is None and self.column.says("counting"))

    @property
    def restates_status(self) -> bool:
        """Whether the survivors share one value of the column, which no failure has."""
        failed = self.observed.failed
        unfailed = set(self.levels[~failed])
        return len(unfailed) == 1 and bool(failed.any()) and unfailed.isdisjoint(self.levels[failed])

    @cached_property
    def restates_time(self) -> bool:
        """Whether the numbers rise or fall with the time, in fine steps, as its logarithm or its rank does."""
        known = np.isfinite(self.values)
        values, times = self.values[known], self.observed.last[known]
        monotone = any((np.diff(each[np.lexsort((each, times))]) >= 0).all() for each in (values, -values))
        return monotone and len(set(values)) > max(7, len(set(times)) / 2)

    @cached_property
    def ends_systems(self) -> bool:
        """Whether, in a log of failures alone, the column gives each system one age that none of its events passes."""
        roles, times = self.roles, self.observed.last
        if self.kind != "history" or roles.has("suspensions", "upper", "failures") or not self.observed.failed.all():
            return False
        systems = roles.levels("system")[self.observed.rows]
        fixed = len(set(zip(systems, self.levels, strict=True))) == len(set(systems)) < len(times)
        return fixed and bool((self.values >= times).all() and (times > 0.5 * self.values).any())

    def use(self, keyword: str, **others: str | int | None) -> str:
        """Advice to name the column in an option."""
        return use(**{keyword: self.column.name}, **others)
