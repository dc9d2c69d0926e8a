"""Expected order statistics of the standard smallest-extreme-value law."""

from functools import lru_cache

import numpy as np

from reliagof.core.arrays import FloatArray, log1mexp, read_only, row_dot, row_sum

_GRID = np.linspace(-40, 20, 301)
_RANKS_AT_ONCE = 128


@lru_cache(maxsize=16)
def expected_gaps(n: int, n_left: int = 0, n_right: int = 0) -> FloatArray:
    """E[Y(i+1) - Y(i)] between the observed ranks of a sample of n.

    The closed form is an alternating sum that cancels beyond small n. The gap is also C(n, i) times the
    integral of G^i (1 - G)^(n - i), which the trapezoid rule gets to rounding error once centred at its mode.
    """
    ranks = np.arange(n_left + 1.0, n - n_right)
    parts = np.array_split(ranks, -(-len(ranks) // _RANKS_AT_ONCE))
    return read_only(np.concatenate([_gaps(part[:, None], n) for part in parts]))


def expected_order_statistics(n: int) -> FloatArray:
    """E[Y(1)], ..., E[Y(n)]."""
    return np.cumsum(np.append(-np.euler_gamma - np.log(n), expected_gaps(n)))


def _gaps(ranks: FloatArray, n: int) -> FloatArray:
    mode = -np.log1p(-ranks / n)
    hazards = mode * np.exp(np.sqrt(ranks / (n * (n - ranks))) / mode * _GRID)
    logs = ranks * log1mexp(hazards) - (n - ranks) * hazards
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    # The denominator is a beta integral by the same rule, which cancels the binomial coefficient.
    return row_sum(weights) / ((n + 1) * row_dot(weights, hazards * np.exp(-hazards)))
