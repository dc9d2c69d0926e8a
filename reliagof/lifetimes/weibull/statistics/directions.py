"""Signed statistics that each look for one kind of departure, so that a rejection says what is wrong."""

import numpy as np

from reliagof.core.arrays import FloatArray, row_mean, skewness_and_kurtosis
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.extensions import Modified, PowerGeneralized
from reliagof.lifetimes.weibull.statistics.registry import ESTIMATOR, for_complete_data

_HEAVIER_TAIL = "a heavier upper tail than fitted, as with lognormal lifetimes or a few very long lives"
_STEEPER_HAZARD = "early failures followed by wear-out, as with a bathtub hazard or competing failure modes"


@for_complete_data("mw_signed", side="two-sided", suggests={"upper": _STEEPER_HAZARD, "lower": _HEAVIER_TAIL})
def modified_weibull_score(batch: WeibullBatch) -> FloatArray:
    """Signed score in the modified Weibull family."""
    score, information = batch.residuals().shared(Modified).at_null
    return score / np.sqrt(information)


@for_complete_data(
    "pgw_estimate",
    side="two-sided",
    options={"estimator": ESTIMATOR},
    suggests={"upper": _HEAVIER_TAIL, "lower": _STEEPER_HAZARD},
)
def power_generalized_estimate(batch: WeibullBatch, *, estimator: str = "me") -> FloatArray:
    """Extra parameter of the power generalized Weibull family."""
    return batch.residuals(estimator).shared(PowerGeneralized).estimate


@for_complete_data(
    "max_residual", side="two-sided", suggests={"upper": "an outlying long life", "lower": "an upper limit to life"}
)
def largest_residual(batch: WeibullBatch) -> FloatArray:
    """Largest standardised log-lifetime."""
    return batch.residuals().y[:, -1]


@for_complete_data(
    "min_residual", side="two-sided", suggests={"upper": "a failure-free period", "lower": "an outlying early failure"}
)
def smallest_residual(batch: WeibullBatch) -> FloatArray:
    """Smallest standardised log-lifetime."""
    return batch.residuals().y[:, 0]


@for_complete_data("bimodality", side="upper", suggests={"upper": "two populations"})
def bimodality(batch: WeibullBatch) -> FloatArray:
    """Squared skewness less kurtosis, of the square roots of the cumulative hazards.

    It is at most -1, which only two distinct values reach (Pearson's inequality).
    """
    roots = np.sqrt(batch.residuals().hazards)
    roots -= row_mean(roots)[:, None]
    skewness, kurtosis = skewness_and_kurtosis(roots)
    return skewness**2 - kurtosis
