"""What the distances between distribution functions share, for every law of counts."""

from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.options import one_of
from reliagof.discrete.batch import CountBatch
from reliagof.exceptions import UnsuitedTestError

SCALE = {"scale": one_of("root_n", "count", "none")}


def has_one_law(batch: CountBatch, **options: Any) -> None:
    if not batch.exchangeable:
        raise UnsuitedTestError(
            "counts of different sizes have no common distribution function. Use dispersion, skew or trend."
        )


def largest_gap(below: FloatArray, up_to: FloatArray, scale: str) -> FloatArray:
    """From P(X < x) and P(X <= x) at sorted counts x. Of tied counts the first and last give the gaps."""
    n = below.shape[1]
    levels = np.arange(n + 1) / n
    gap = np.maximum(levels[1:] - up_to, below - levels[:-1]).max(axis=1)
    return gap * gap_factor(n, scale)


def gap_factor(n: int, scale: str) -> float:
    return {"root_n": np.sqrt(n), "count": n, "none": 1.0}[scale]
