"""The Kolmogorov-Smirnov distance, which is the same for every law of counts."""

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.options import one_of

SCALE = {"scale": one_of("root_n", "count", "none")}


def largest_gap(below: FloatArray, up_to: FloatArray, scale: str) -> FloatArray:
    """From P(X < x) and P(X <= x) at sorted counts x. Of tied counts the first and last give the gaps."""
    n = below.shape[1]
    levels = np.arange(n + 1) / n
    gap = np.maximum(levels[1:] - up_to, below - levels[:-1]).max(axis=1)
    return gap * {"root_n": np.sqrt(n), "count": n, "none": 1}[scale]
