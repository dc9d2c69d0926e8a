"""Sources of samples under the hypothesis. They know nothing of statistics."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.statistic import Batch

MAX_REDRAWS = 2000


class Sampler(ABC):
    """Draws null samples. It is pickled for workers, so it holds parameters, not replicates."""

    width: int
    """About how many values a replicate holds, which sets the size of a block."""
    description: str
    """Completes "The p-value comes from 9,999 ...", and says whether that is exact."""
    key: Hashable | None = None
    """Everything that the null law depends on, if it is pivotal and so worth keeping for other data."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> Batch:
        """A batch of `size` replicates."""


class Enumeration(ABC):
    """Every sample that the null law allows, with its probability."""

    width: int
    description: str
    weights: FloatArray

    @abstractmethod
    def take(self, rows: slice) -> Batch:
        """A batch of some of the samples."""


def draw_accepted(
    draw: Callable[[int], tuple[NDArray[Any], ...]], accept: Callable[..., BoolArray], size: int
) -> tuple[NDArray[Any], ...]:
    """`size` rows of the arrays ``draw(count)``, redrawing those that fail ``accept(*arrays)``.

    This conditions a bootstrap on what the data had to satisfy in order to be tested at all.
    """
    arrays = draw(size)
    pending = np.flatnonzero(~accept(*arrays))
    for _ in range(MAX_REDRAWS):
        if len(pending) == 0:
            return arrays
        fresh = draw(len(pending))
        for array, replacement in zip(arrays, fresh, strict=True):
            array[pending] = replacement
        pending = pending[~accept(*fresh)]
    raise ValueError(
        "The fitted model almost never gives a sample that could be tested, so no p-value can be simulated. "
        "More data are needed."
    )
