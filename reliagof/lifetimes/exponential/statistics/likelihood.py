"""Score, likelihood-ratio and Wald tests of shape 1 within the Weibull family."""

from collections.abc import Callable
from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_mean
from reliagof.core.statistic import Law
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.laws import scipy_law
from reliagof.lifetimes.exponential.statistics.ties import TiesError, refuse_zero_lifetimes
from reliagof.lifetimes.exponential.statistics.transforms import register

_register = partial(register, side="upper", check=refuse_zero_lifetimes)


def _chi_square(label: str, level_at_10: float, level_at_50: float) -> Callable[[ExponentialBatch], Law]:
    note = (
        f"The chi-square law of {label} is rough: its 5% test has level {level_at_10}% with 10 lifetimes and "
        f"{level_at_50}% with 50. method='auto' is exact."
    )
    return lambda batch: Law(scipy_law("chi2", 1), "the limiting chi-square law with 1 degree of freedom", note)


def _score(batch: ExponentialBatch) -> FloatArray:
    """The derivative of the log-likelihood in the shape, at shape 1."""
    return batch.n + row_dot(1 - batch.y, batch.log_y)


def _check_weibull_fit(batch: ExponentialBatch) -> None:
    refuse_zero_lifetimes(batch)
    if batch.times[0, 0] == batch.times[0, -1]:
        raise TiesError("the transformed times are all tied, which makes the Weibull shape infinite")


@_register("sc", law=_chi_square("sc", 2.8, 4.5))
def score(batch: ExponentialBatch) -> FloatArray:
    """Score test of the Weibull shape, with the expected information."""
    return 6 * _score(batch) ** 2 / (np.pi**2 * batch.n)


@_register("co", law=_chi_square("co", 4.6, 4.9))
def cox_oakes(batch: ExponentialBatch) -> FloatArray:
    """Cox-Oakes score test of the Weibull shape, with the observed information."""
    deviations = batch.log_y - (row_dot(batch.y, batch.log_y) / batch.n)[:, None]
    return _score(batch) ** 2 / (batch.n + row_dot(batch.y, deviations**2))


@_register("lr", check=_check_weibull_fit, law=_chi_square("lr", 7.4, 5.4))
def likelihood_ratio(batch: ExponentialBatch) -> FloatArray:
    """Likelihood-ratio test of the Weibull shape."""
    shape, offset = batch.weibull_fit
    return 2 * batch.n * (np.log(shape) + offset - row_mean(batch.log_y))


@_register("wald", check=_check_weibull_fit, law=_chi_square("wald", 15.4, 7.2))
def wald(batch: ExponentialBatch) -> FloatArray:
    """Wald test of the Weibull shape."""
    shape, _ = batch.weibull_fit
    return batch.n * np.pi**2 / 6 * (shape - 1) ** 2
