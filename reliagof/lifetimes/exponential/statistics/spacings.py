"""Tests on the normalised spacings, which are independent exponentials under any type-II censoring.

A spacing is long where the failure rate is low.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import fdtr, fdtrc

from reliagof.core.arrays import FloatArray, row_dot, row_mean, row_sum
from reliagof.core.options import integer
from reliagof.core.statistic import Law
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential import laws
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics.directions import (
    UPPER_IF_FALLING,
    UPPER_IF_HUMP,
    UPPER_IF_LOW_AT_FIRST,
    UPPER_IF_RISING,
)
from reliagof.lifetimes.exponential.statistics.ties import TiesError
from reliagof.lifetimes.exponential.statistics.transforms import Censoring, register

_register = partial(register, censoring=Censoring.ANY)
_LENGTH = {"l": integer(1)}

Blocks = tuple[FloatArray, FloatArray]


@_register("pa", side="upper")
def patwardhan(batch: ExponentialBatch) -> FloatArray:
    """Patwardhan's unevenness of the spacings."""
    k, shares = batch.n_spacings, batch.spacings / row_sum(batch.spacings)[:, None]
    return k * (k + 1) * row_dot(shares, shares)


def _gini_law(batch: ExponentialBatch) -> Law:
    return laws.sum_of_uniforms(batch.n_spacings - 1, center=0.5, width=1 / (batch.n_spacings - 1))


@_register("gini", side="two-sided", law=_gini_law, suggests=UPPER_IF_FALLING)
def gini(batch: ExponentialBatch) -> FloatArray:
    """Gini's index, the trend of the spacings."""
    return row_dot(batch.spacings, np.linspace(0, 1, batch.n_spacings)) / row_sum(batch.spacings)


def _split(batch: ExponentialBatch, l: int, ends: int) -> list[FloatArray]:
    """The first l spacings and the rest; or, with two ends, the first l, the middle ones and the last l."""
    if ends * l >= batch.n_spacings:
        limit = "half the" if ends == 2 else "the"
        raise UnsuitedTestError(f"l must be less than {limit} number of spacings, which is {batch.n_spacings}.")
    return np.split(batch.spacings, [l, -l][:ends], axis=1)


def _gnedenko(batch: ExponentialBatch, l: int | None) -> Blocks:
    first, rest = _split(batch, l or batch.n_spacings // 2, ends=1)
    return first, rest


def _harris(batch: ExponentialBatch, l: int | None) -> Blocks:
    first, middle, last = _split(batch, l or batch.n_spacings // 4, ends=2)
    return np.hstack([first, last]), middle


def _lin_mudholkar(end: int, batch: ExponentialBatch, l: int | None) -> Blocks:
    blocks = _split(batch, l or max(1, batch.n_spacings // 10), ends=2)
    return blocks[end], blocks[1]


_early, _late = partial(_lin_mudholkar, 0), partial(_lin_mudholkar, -1)


def _refuse_empty(*blocks: FloatArray) -> None:
    if not all(block.any() for block in blocks):
        raise TiesError("ties make every spacing 0 in one of the blocks that it compares")


def _register_ratio(
    label: str,
    title: str,
    blocks: Callable[[ExponentialBatch, int | None], Blocks],
    suggests: dict[str, str],
    minimum: int = 3,
) -> None:
    def check(batch: ExponentialBatch, *, l: int | None) -> None:
        _refuse_empty(*blocks(batch, l))

    def law(batch: ExponentialBatch, *, l: int | None) -> Law:
        return laws.fisher(*(block.shape[1] for block in blocks(batch, l)))

    @_register(
        label, side="two-sided", title=title, options=_LENGTH, check=check, law=law, suggests=suggests, minimum=minimum
    )
    def ratio(batch: ExponentialBatch, *, l: int | None = None) -> FloatArray:
        numerator, denominator = blocks(batch, l)
        return row_mean(numerator) / row_mean(denominator)


_register_ratio("gn", "Gnedenko's ratio of the early spacings to the rest", _gnedenko, UPPER_IF_RISING)
_register_ratio("gn_star", "Harris's ratio of the outer spacings to the middle ones", _harris, UPPER_IF_HUMP, minimum=4)
_register_ratio(
    "lm1",
    "Lin-Mudholkar ratio of the first spacings to the middle ones",
    _early,
    UPPER_IF_LOW_AT_FIRST,
)
_register_ratio(
    "lm2",
    "Lin-Mudholkar ratio of the last spacings to the middle ones",
    _late,
    {"upper": "a failure rate that falls late in life", "lower": "a failure rate that rises late in life"},
)


def _check_both_ends(batch: ExponentialBatch, *, l: int | None) -> None:
    _refuse_empty(*_early(batch, l), *_late(batch, l))


def _both_ends_law(batch: ExponentialBatch, *, l: int | None) -> Law:
    end, middle = (block.shape[1] for block in _early(batch, l))
    tail = partial(laws.smaller_of_two_pvalues, end=end, middle=middle)
    return Law(laws.TailLaw(tail, support=(0, 1), is_upper=False), "the joint law of its two F ratios; exact")


@_register("lm", side="lower", options=_LENGTH, check=_check_both_ends, law=_both_ends_law)
def lin_mudholkar(batch: ExponentialBatch, *, l: int | None = None) -> FloatArray:
    """Lin-Mudholkar test of both ends: the smaller p-value of lm1 and lm2."""
    (first, middle), (last, _) = _early(batch, l), _late(batch, l)
    ratios = np.stack([row_mean(first), row_mean(last)]) / row_mean(middle)
    degrees = 2 * first.shape[1], 2 * middle.shape[1]
    return 2 * np.minimum(fdtr(*degrees, ratios.min(axis=0)), fdtrc(*degrees, ratios.max(axis=0)))


def _contrast(batch: ExponentialBatch, degree: int) -> FloatArray:
    """The spacings between failures against a polynomial in their rank, with mean 0 and variance near 1."""
    m = batch.times.shape[1]
    between, ranks = batch.spacings[:, 1 - m :], np.arange(1, m) - m / 2
    if degree == 1:
        weights = np.sqrt(12 / (m - 2)) * ranks
    else:
        weights = np.sqrt(180 / ((m + 1) * (m - 2) * (m - 3))) * (ranks**2 - m * (m - 2) / 12)
    return row_dot(between, weights) / row_sum(between)


def _trend_law(batch: ExponentialBatch) -> Law:
    count = batch.times.shape[1] - 2
    return laws.sum_of_uniforms(count, center=0.0, width=np.sqrt(12 / count))


@_register("bs1", side="two-sided", law=_trend_law, suggests=UPPER_IF_RISING)
def brain_shapiro_trend(batch: ExponentialBatch) -> FloatArray:
    """Brain-Shapiro trend of the spacings, which ignores a shift of the times."""
    return -_contrast(batch, 1)


@_register("bs2", side="two-sided", minimum=4, suggests=UPPER_IF_HUMP)
def brain_shapiro_curvature(batch: ExponentialBatch) -> FloatArray:
    """Brain-Shapiro curvature of the spacings, which ignores a shift of the times."""
    return _contrast(batch, 2)


def _trend_and_curvature_law(batch: ExponentialBatch) -> Law:
    note = "The chi-square law of bs_star is rough with fewer than 20 failures. method='auto' is exact."
    return Law(laws.scipy_law("chi2", 2), "the limiting chi-square law with 2 degrees of freedom", note)


@_register("bs_star", side="upper", minimum=4, law=_trend_and_curvature_law)
def brain_shapiro(batch: ExponentialBatch) -> FloatArray:
    """Brain-Shapiro trend and curvature of the spacings, which ignore a shift of the times."""
    return _contrast(batch, 1) ** 2 + _contrast(batch, 2) ** 2
