"""What a family tells the core about one model fitted to one sample."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagof.core.arrays import IntArray, lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.result import FitSummary, GOFResult
from reliagof.core.sampler import Enumeration, Sampler
from reliagof.core.statistic import Batch, BoundStatistic

Rereader = Callable[[Any, IntArray], Batch]
"""Takes a batch of replicates that were drawn under one reading, and gives some of its rows as another reads them."""


@dataclass(frozen=True)
class NullRequest:
    """What a hypothesis may need in order to choose and set up its source of null samples."""

    method: str
    n_resamples: int
    statistics: Sequence[BoundStatistic]
    rng: np.random.Generator
    """For what is drawn once per test and shared by all blocks."""


class Hypothesis(ABC):
    """A model fitted to a sample. It never changes once built."""

    model: str
    """Completes "the ... model"."""
    kind: str
    """Completes "... data", and picks the catalogue's definitions."""
    methods: tuple[str, ...]
    """The valid methods; "auto" takes the first."""
    params: Mapping[str, float]
    llf: float
    n_obs: int
    measure: str = "Time"
    """What lifetimes are measured in, for the axis of a plot."""
    uninformative: str | None = None
    """Why the sample cannot speak against the model, if so. Every p-value is then 1, with a warning."""
    unread: str = ""
    """The warning for a test of this hypothesis itself, by a method that its `readings` do not offer."""
    is_as_written = False
    """Whether this is one of several readings that differ in their replicates alone, and not in the observed batch."""

    @abstractmethod
    def facts(self) -> Mapping[str, int | float | str]:
        """What was read, under JSON keys such as "units" and "failures"."""

    @abstractmethod
    def recommended(self, method: str) -> TestSpec:
        """The test that "auto" stands for."""

    @abstractmethod
    def default_tests(self, method: str) -> Sequence[TestSpec]:
        """What `test_all` runs beside the recommended test."""

    @abstractmethod
    def observed(self, rng: np.random.Generator) -> Batch:
        """The sample, as a batch of one."""

    @abstractmethod
    def null(self, request: NullRequest) -> Sampler | Enumeration:
        """The source of null samples. It is not asked for under the asymptotic method."""

    def standard_errors(self) -> Mapping[str, float]:
        """Of the parameters that have one."""
        return {}

    def arguments(self) -> dict[str, Any] | None:
        """Keywords for the estimator's `fit` that give this hypothesis again, which are what a pickle holds.

        They are plain arrays, dicts, lists and scalars. With None, the hypothesis itself is pickled.
        """
        return None

    def readings(self, automatic: bool) -> Sequence["Hypothesis"]:
        """The ways to read the sample, such as directions of rounding. A test takes their largest p-value.

        `automatic` is true for the recommended test, and false for a named one. The readings share one `kind`, and
        the first chooses the tests for all. Tests share a simulation where their readings are the same objects.
        """
        return (self,)

    def rereader(self, source: "Hypothesis") -> Rereader | None:
        """How this reading takes the replicates of another. With one for every pair, a test is less cautious."""
        return None

    def vet_test(self, test: Test) -> None:  # noqa: B027
        """Raise `UnsuitedTestError` if the test as a whole cannot see what it must, though each member is sound."""

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        """Raise `UnsuitedTestError` if the statistic doesn't suit these data; otherwise any warning."""
        check = statistic.definition.check
        return check(observed, **statistic.options) if check else None

    def cautions(self, method: str) -> Sequence[str]:
        """Reasons to distrust any test of these data. They are warned of, and shown in the result."""
        return ()

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        """What a reader of the result should know, such as what the test cannot see."""
        return ()

    def diagnosis(self, result: GOFResult) -> str:
        """One sentence on why the model is rejected, if the family knows more than the statistic's own hint."""
        return ""

    def readings_for(self, automatic: bool) -> Sequence["Hypothesis"]:
        """`readings`, found once."""
        if automatic not in self._found_readings:
            readings = tuple(self.readings(automatic))
            if len(readings) == 1 and readings[0] is self:  # Keeping it would make a cycle, which holds on to memory.
                return readings
            self._found_readings[automatic] = readings
        return self._found_readings[automatic]

    @lazy
    def _found_readings(self) -> dict[bool, Sequence["Hypothesis"]]:
        return {}

    @lazy
    def summary(self) -> FitSummary:
        return FitSummary(
            self.model,
            {"scheme": self.kind, **self.facts()},
            {name: float(value) for name, value in self.params.items()},
            {name: float(value) for name, value in self.standard_errors().items()},
            float(self.llf),
        )
