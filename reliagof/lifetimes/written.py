"""Tests of rounded times as they were written, against replicates that are rounded alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.orderstats import sorted_exponentials
from reliagof.core.sampler import Sampler, draw_accepted
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.lifetimes.cells import Cells
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.ordered import OrderedBatch, OrderedHypothesis
from reliagof.lifetimes.schemes.recognition import Scheme
from reliagof.lifetimes.schemes.right import RightCensoring
from reliagof.lifetimes.tables import Tables


class AsWritten(Hypothesis):
    """A statistic keeps its value on the data as given, and is held against replicates that are rounded as they are."""

    methods = ("bootstrap",)
    is_as_written = True
    remarks: Sequence[str] = ()

    def __init__(self, hypothesis: LifetimeHypothesis, sampler: Sampler) -> None:
        self._plain, self.sampler = hypothesis, sampler
        for name in ("model", "kind", "params", "llf", "n_obs", "uninformative"):
            setattr(self, name, getattr(hypothesis, name))

    def facts(self) -> Mapping[str, int | float | str]:
        return self._plain.facts()

    def recommended(self, method: str) -> TestSpec:
        return self._plain.recommended(method)

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return self._plain.default_tests(method)

    def observed(self, rng: np.random.Generator) -> Batch:
        return self._plain.observed(rng)

    def null(self, request: NullRequest) -> Sampler:
        return self.sampler

    def vet_test(self, test: Test) -> None:
        self._plain.vet_test(test)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        return self._plain.vet(statistic, observed, method)

    def cautions(self, method: str) -> Sequence[str]:
        return self._plain.cautions(method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return [*self.remarks, *self._plain.notes(method, statistics)]


class OrderedWriter(Sampler):
    description = "samples from the fitted model, rounded like the data"

    def __init__(self, hypothesis: OrderedHypothesis, fitted: FittedLaw, cells: Cells) -> None:
        self._hypothesis, self._fitted, self._cells = hypothesis, fitted, cells
        self.width = len(hypothesis.sample.times)

    def draw(self, rng: np.random.Generator, size: int) -> Any:
        if self._fitted.law.n_params:  # Times that are all equal could not be fitted.
            [times] = draw_accepted(lambda count: (self.times(rng, count),), lambda t: t[:, 0] < t[:, -1], size)
        else:
            times = self.times(rng, size)
        batch = self._hypothesis.batch_of(times)
        if isinstance(batch, OrderedBatch):
            batch.guess = np.array(self._hypothesis.fitted.point)
        return batch

    def times(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Rows of sorted failure times, as they would be written."""
        sample = self._hypothesis.sample
        hazards = sorted_exponentials(rng, size, self.width, sample.n_left, sample.n_right)
        times = self._cells.write(rng, self._fitted.times(np.log(hazards)))
        if self._cells.grid.share < 1:
            times.sort(axis=1)
        if sample.n_right and sample.times[-1] == sample.times[-2]:  # The test may well have stopped at a fixed time.
            times = np.minimum(times, sample.times[-1])
        return times


class CensoredWriter(RightCensoring):
    description = "rounded and censored like the data"

    def __init__(self, scheme: Scheme, fitted: FittedLaw, cells: Cells, alike: bool) -> None:
        super().__init__(scheme, fitted)
        self._cells, self._written_stops = cells, self._stops
        if alike:
            points = cells.points(fitted.clock.times(self._stops) * (1 - 1e-12))
            self._written_stops = np.maximum(fitted.clock.read(cells.grid.time(points)), -700)

    def _record(self, rng: np.random.Generator, times: FloatArray, *_: Any) -> tuple[FloatArray, None]:
        clock = self.fitted.clock
        return clock.read(self._cells.write(rng, clock.times(times))), None

    def _exits(self, rng: np.random.Generator, size: int) -> Tables:
        return replace(super()._exits(rng, size), stops=self._written_stops)
