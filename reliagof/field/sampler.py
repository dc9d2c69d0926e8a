"""The parametric bootstrap of field data."""

import numpy as np

from reliagof.core.arrays import BoolArray
from reliagof.core.sampler import Sampler
from reliagof.field.batch import FieldBatch
from reliagof.field.designs import Design
from reliagof.field.fitting import Model, has_estimate, maximum_likelihood
from reliagof.field.tables import Tables
from reliagof.lifetimes.ordered import MIN_FAILURES

MAX_ROUNDS = 200


def is_testable(tables: Tables, model: Model) -> BoolArray:
    """Whether each table can be fitted and tested. A law given in full needs no failure at all."""
    return has_estimate(tables, model) & (tables.n_failures >= (MIN_FAILURES if model else 0))


class FieldSampler(Sampler):
    """Tables from a design, each fitted anew. Those that could not be tested are redrawn, as data would be refused."""

    def __init__(self, design: Design, model: Model) -> None:
        self._design, self._model = design, model
        self.width = design.width
        self.description = f"samples from the {'fitted' if model else 'given'} model, {design.description}"

    def tables(self, rng: np.random.Generator, size: int) -> Tables:
        parts, found, drawn = [], 0, 0
        for _ in range(MAX_ROUNDS):
            # After the first round, enough to finish at the rate seen so far.
            count = min(size, int(1.3 * (size - found) * (drawn + 1) / (found + 1)) + 4)
            tables = self._design.draw(rng, count)
            rows = np.flatnonzero(is_testable(tables, self._model))[: size - found]
            if len(rows) == size:
                return tables
            parts.append(tables.take(rows))
            found, drawn = found + len(rows), drawn + count
            if found == size:
                return Tables.stacked(parts)
        raise ValueError(
            "The fitted model almost never gives a sample that could be tested, so no p-value can be simulated. "
            "More data are needed."
        )

    def draw(self, rng: np.random.Generator, size: int) -> FieldBatch:
        tables, guess = self.tables(rng, size), (self._design.shape, self._design.offset)
        return FieldBatch(tables, self._model, maximum_likelihood(tables, self._model, guess))
