"""Score tests of a constant failure rate against one whose logarithm is linear, or quadratic, in ln(age).

The linear one is the Weibull law; the quadratic one follows humps, such as the lognormal law's, and bathtubs. Unlike
the other tests on spacings, these use the wait for the first failure under left censoring, which often holds most of
the evidence.
"""

import math
from functools import lru_cache, partial

import numpy as np

from reliagof.core.arrays import FloatArray, read_only, row_dot, row_sum
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics.directions import UPPER_IF_HUMP, UPPER_IF_RISING
from reliagof.lifetimes.exponential.statistics.ties import is_heavily_tied
from reliagof.lifetimes.exponential.statistics.transforms import Censoring, register

# So many ranks stand for all the failures hidden by left censoring.
_HIDDEN_RANKS = 64


@lru_cache(maxsize=8)
def _contrasts(m: int, n_left: int, n_right: int) -> FloatArray:
    """Orthonormal weights for the m waits, of degrees 1 and 2 in ln(expected age). The first spans n_left + 1."""
    n, hidden = n_left + m + n_right, min(n_left + 1, _HIDDEN_RANKS)
    ranks = np.append((np.arange(hidden) + 0.5) * (n_left + 1) / hidden, n_left + np.arange(1, m) + 0.5)
    log_age = np.log(-np.log1p(-ranks / (n + 0.5)))
    shares = np.append(n_left + 1, np.ones(m - 1)) / (n_left + m)
    basis = [np.ones(m)]
    for power in (log_age, log_age**2):
        weights = np.append(power[:hidden].mean(), power[hidden:])
        for lower in 2 * basis:  # Once is not enough when the hidden failures far outnumber the others.
            weights -= np.sum(shares * weights * lower) * lower
        basis.append(weights / np.sqrt(np.sum(shares * weights**2)))
    return read_only(np.array(basis[1:]))


def _score(batch: ExponentialBatch, degree: int) -> FloatArray:
    """Near a standard normal variable, if the model holds."""
    waits, s, m = batch.spacings, batch.n_left, batch.times.shape[1]
    if s:  # The first failure seen has waited for s + 1 spacings, each of one mean life.
        expected_age = math.log1p((s + 1) / (batch.n - s - 0.5))
        waits = np.hstack([(s + 1) / expected_age * batch.times[:, :1], waits])
    return math.sqrt(s + m) * row_dot(waits, _contrasts(m, s, batch.n_right)[degree - 1]) / row_sum(waits)


def _warn_of_rounding(batch: ExponentialBatch) -> str | None:
    if not is_heavily_tied(batch):
        return None
    return "it leans on the earliest failures, and with so many ties may reject for their rounding. Use bs_star."


_register = partial(register, side="two-sided", censoring=Censoring.ANY, check=_warn_of_rounding)


@_register("slope", suggests=UPPER_IF_RISING)
def slope(batch: ExponentialBatch) -> FloatArray:
    """Slope of the failure rate against age, on logarithmic axes."""
    return -_score(batch, 1)


@_register("bend", suggests=UPPER_IF_HUMP)
def bend(batch: ExponentialBatch) -> FloatArray:
    """Bend of the failure rate against age, on logarithmic axes: a hump or a bathtub."""
    return _score(batch, 2)
