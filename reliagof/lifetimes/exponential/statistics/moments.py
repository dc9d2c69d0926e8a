"""Tests on one moment of the lifetimes."""

import numpy as np
from scipy.special import digamma, polygamma

from reliagof.core.arrays import FloatArray, row_mean, row_sum
from reliagof.core.statistic import Law
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.laws import scipy_law
from reliagof.lifetimes.exponential.statistics.directions import (
    UPPER_IF_FALLING,
    UPPER_IF_HIGH_AT_FIRST,
    UPPER_IF_RISING,
)
from reliagof.lifetimes.exponential.statistics.ties import refuse_zero_lifetimes
from reliagof.lifetimes.exponential.statistics.transforms import Censoring, register


@register("sw", side="two-sided", suggests=UPPER_IF_RISING)
def shapiro_wilk(batch: ExponentialBatch) -> FloatArray:
    """Shapiro-Wilk comparison of the mean with the variance, for a known origin."""
    return 1 / (1 + (batch.n + 1) * row_mean((batch.y - 1) ** 2))


def _epps_pulley_law(batch: ExponentialBatch) -> Law:
    note = "The normal law of ep is rough: its 5% test has level 3.4% with 10 lifetimes and 4.7% with 50."
    return Law(scipy_law("norm"), "the limiting normal law", f"{note} method='auto' is exact.")


@register("ep", side="two-sided", law=_epps_pulley_law, suggests=UPPER_IF_FALLING)
def epps_pulley(batch: ExponentialBatch) -> FloatArray:
    """Epps-Pulley: the Laplace transform at the mean life."""
    return np.sqrt(48 * batch.n) * (row_mean(np.exp(-batch.y)) - 0.5)


def _moran_law(batch: ExponentialBatch) -> Law:
    # Bartlett's usual chi-square law has a mean that is 1% off, which tells in large samples.
    n = batch.n
    mean, variance = 2 * n * (digamma(n) - digamma(1) - np.log(n)), 4 * n * (polygamma(1, 1) - n * polygamma(1, n))
    return Law(
        scipy_law("gamma", mean**2 / variance, scale=variance / mean),
        "the gamma law with the statistic's exact mean and variance",
        "The gamma law of moran is rough below p = 0.01. method='auto' is exact.",
    )


@register("moran", side="two-sided", check=refuse_zero_lifetimes, law=_moran_law, suggests=UPPER_IF_HIGH_AT_FIRST)
def moran(batch: ExponentialBatch) -> FloatArray:
    """Moran's (or Bartlett's) comparison of the geometric mean with the arithmetic one."""
    return -2 * row_sum(batch.log_y)


def _require_known_scale(batch: ExponentialBatch) -> None:
    if not batch.scale_is_known:
        raise UnsuitedTestError("it compares the mean life with a given one. Give that as scale.")


def _mean_life_law(batch: ExponentialBatch) -> Law:
    if batch.n_left:
        raise UnsuitedTestError("none is known under left censoring. Use mttf(transform=rebuild), or method='auto'.")
    m = batch.n_spacings
    return Law(scipy_law("gamma", m, scale=1 / m), f"the chi-square law with {2 * m:,} degrees of freedom; exact")


@register(
    "mttf",
    side="two-sided",
    censoring=Censoring.ANY,
    sees_scale=True,
    check=_require_known_scale,
    law=_mean_life_law,
    suggests={
        "upper": "lives longer than the given scale allows",
        "lower": "lives shorter than the given scale allows",
    },
)
def mean_life(batch: ExponentialBatch) -> FloatArray:
    """The estimated mean life over the given scale."""
    return batch.scale
