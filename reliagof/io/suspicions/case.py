"""A column under examination, and what an examination can find."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagof.io.cells import Column, Floats, Integers
from reliagof.io.findings import Remedy
from reliagof.io.headers import says
from reliagof.io.looks import levels_in, numbers_in, role_of
from reliagof.io.observed import Observed
from reliagof.io.options import use
from reliagof.io.roles import Roles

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

    @property
    def role(self) -> str | None:
        return role_of(self.column)

    @cached_property
    def values(self) -> Floats:
        """Its number for each set that was observed."""
        return numbers_in(self.column)[self.observed.rows]

    @cached_property
    def levels(self) -> Integers:
        """Likewise, a number for each different cell."""
        return levels_in(self.column)[self.observed.rows]

    @property
    def unexplained(self) -> bool:
        """Whether neither the header nor a request for covariates says that the column merely describes units."""
        return self.role is None and self.roles.options.covariates is not True

    @property
    def counting(self) -> bool:
        """Whether the header speaks of a number of something."""
        return self.role in COUNTING or (self.role is None and says(self.column.header, "counting"))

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

    def use(self, keyword: str, **others: str | int | None) -> str:
        """Advice to name the column in an option."""
        return use(**{keyword: self.column.name}, **others)
