"""The null samples of a regression."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from reliagof.core.sampler import Sampler
from reliagof.lifetimes.regression.batch import RegressionBatch, is_testable
from reliagof.lifetimes.regression.fitting import FittedRelation
from reliagof.lifetimes.regression.layout import Plan
from reliagof.lifetimes.regression.sample import joined
from reliagof.lifetimes.regression.watches import Watch
from reliagof.lifetimes.tables import Tables

Writer = Callable[[np.random.Generator, Tables, bool], Tables]
"""Writes a watch's times down as the data's were. It is told whether the stops are at times of failure."""

_MOST_DRAWN, _MOST_ROUNDS = 30, 100


class RegressionSampler(Sampler):
    """Tables that are each fitted anew. Those that could not be tested are redrawn, as such data would be refused."""

    def __init__(
        self,
        fitted: FittedRelation,
        plan: Plan,
        watches: Sequence[Watch],
        description: str,
        *,
        key: Hashable | None = None,
        write: Writer | None = None,
    ) -> None:
        self._law, self._point, self._plan, self._watches, self._write = fitted.law, fitted.point, plan, watches, write
        self.description, self.key = description, key
        # A replicate also holds its information, which for many terms or levels outweighs the units.
        terms, levels = len(fitted.point), len(plan.layout.scaled)
        self.width = sum(watch.width for watch in watches) + (levels * (levels if plan.replicated else terms)) // 8

    def draw(self, rng: np.random.Generator, size: int) -> RegressionBatch:
        """Tables differ in width from one draw to the next, so a draw that falls short is replaced by a larger one."""
        count, most = size + size // 32, _MOST_DRAWN * size
        for _ in range(_MOST_ROUNDS):
            with np.errstate(all="ignore"):
                tables = joined([self._watched(rng, watch, count) for watch in self._watches])
            found = len(rows := np.flatnonzero(is_testable(self._law, self._plan, tables)))
            if found >= size:
                tables = tables if found == count else tables[rows]
                batch = RegressionBatch.fitted(self._law, self._plan, tables, self._point, size)
                if (found := len(batch)) == size:
                    return batch
            if count == most and size > _MOST_DRAWN:
                break
            count = min(most, int(1.15 * size * (count + 1) / (found + 1)) + 2)
        raise ValueError(
            "The fitted model almost never gives a sample that could be tested, so no p-value can be simulated. "
            "More failures are needed, at more levels."
        )

    def _watched(self, rng: np.random.Generator, watch: Watch, count: int) -> Tables:
        tables = watch.draw(rng, count)
        return tables if self._write is None else self._write(rng, tables, watch.stops_at_failure)
