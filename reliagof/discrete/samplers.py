"""Null samples of counts: given the total, or from the fitted law."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, row_sum
from reliagof.core.sampler import Sampler, draw_accepted
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.laws import HazardLaw

Draw = Callable[[np.random.Generator, int], FloatArray]

GIVEN_TOTAL = "simulated samples with the same total; the test is exact"
REFITTED = "samples simulated from the fitted model and refitted; the level is approximate"


@dataclass(frozen=True)
class CountSampler(Sampler):
    """Rows ``draw_counts(rng, size)``, as ``make_batch(rows, rng)``."""

    draw_counts: Draw
    make_batch: Callable[..., CountBatch]
    width: int
    description: str
    key: Hashable | None = None
    exchangeable: bool = True

    def draw(self, rng: np.random.Generator, size: int) -> CountBatch:
        x = np.asarray(self.draw_counts(rng, size), dtype=float)
        if self.exchangeable:
            x.sort(axis=1)
        return self.make_batch(x, rng)


def share_out(rng: np.random.Generator, total: int, weights: FloatArray) -> FloatArray:
    """`total` things dealt to each row's cells, with chances in proportion to `weights`. Any total costs the same."""
    return rng.multinomial(total, weights / row_sum(weights)[:, None]).astype(float)


def draw_testable(
    law: HazardLaw, n: int, testable: Callable[[FloatArray], BoolArray], rng: np.random.Generator, size: int
) -> FloatArray:
    """Samples from `law`, redrawn until they are `testable`, as the data had to be."""
    return draw_accepted(lambda rows: (law.draw(rng, (rows, n)),), testable, size)[0]


def has_positive_total(x: FloatArray) -> BoolArray:
    return row_sum(x) > 0
