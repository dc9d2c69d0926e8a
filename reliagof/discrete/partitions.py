"""Every sample with a given small total, up to order."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagof.core.arrays import FloatArray, read_only, row_sum
from reliagof.core.sampler import Enumeration
from reliagof.discrete.batch import CountBatch, rank_among_ties
from reliagof.discrete.laws import CountLaw

MAX_PARTITIONS = 100_000


class Partitions(Enumeration):
    """The sorted samples of n counts that have one total, weighted by their chance under `law` given it."""

    description = "possible samples with the same total, each with its probability; the p-value is exact"

    def __init__(self, parts: NDArray[Any], n: int, law: CountLaw, make_batch: Callable[..., CountBatch]) -> None:
        log_pmf = law.log_pmf(np.arange(parts.max() + 1.0))
        # n! / (product of the frequencies' factorials), with that of the zeros cancelled before it is formed.
        log_orderings = np.log((n - np.arange(parts.shape[1])) / (1 + rank_among_ties(parts))) * (parts > 0)
        log_weights = row_sum(log_orderings + log_pmf[parts])
        possible = log_weights > -np.inf
        weights = np.exp(log_weights[possible] - log_weights.max())
        self.width, self.weights = n, weights / weights.sum()
        self._parts, self._make_batch = parts[possible], make_batch

    def take(self, rows: slice) -> CountBatch:
        parts = self._parts[rows]
        x: FloatArray = np.zeros((len(parts), self.width))
        x[:, -parts.shape[1] :] = parts[:, ::-1]
        return self._make_batch(x)


@lru_cache(maxsize=64)
def partitions(total: int, n: int, limit: int) -> NDArray[Any] | None:
    """The ways to write `total` as at most n falling parts, padded with zeros; None if they number over `limit`.

    Parts are chosen largest first. Each choice can be completed, so the rows only ever grow in number.
    """
    limit = min(limit, MAX_PARTITIONS)
    if total // 2 >= limit:
        return None
    parts = np.empty((1, 0), dtype=np.min_scalar_type(total))
    left, last = np.array([total]), np.array([total])
    for slots in range(n, n - min(n, total), -1):
        smallest = -(-left // slots)
        choices = np.minimum(left, last) - smallest + 1
        if choices.sum() > limit:
            return None
        parent = np.repeat(np.arange(len(parts)), choices)
        last = smallest[parent] + np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]
        left = left[parent] - last
        parts = np.column_stack([parts[parent], last.astype(parts.dtype)])
    return read_only(parts)
