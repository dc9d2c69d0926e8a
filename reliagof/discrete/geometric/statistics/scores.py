"""Score and likelihood-ratio statistics against wider laws, and Ferreira's integral."""

from functools import partial

import numpy as np
from scipy.special import xlogy

from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.options import FLAG, integer
from reliagof.core.statistic import Law
from reliagof.discrete.batch import CountBatch, rank_among_ties
from reliagof.discrete.geometric.batch import GeometricBatch, geometric_entropy
from reliagof.discrete.geometric.statistics.registry import (
    AGEING,
    MIXTURE,
    catalog,
    chi_square_law,
    for_complete_data,
    for_estimated_p,
    normal_law,
)
from reliagof.discrete.kinds import CENSORED, ESTIMATED_P
from reliagof.exceptions import UnsuitedTestError
from reliagof.samples.counts import is_censored

_STANDARDIZE = {"standardize": FLAG}
_OVERDISPERSED = {"upper": MIXTURE}


def _rayner_best_factor(batch: GeometricBatch) -> FloatArray:
    n, survivors = batch.n, batch.n * batch.q
    return 1 + 3.643 / n - 2.314 / np.sqrt(n) - 0.447 / np.sqrt(np.where(survivors < 1, n, survivors))


def _correction_applies(batch: GeometricBatch, *, k: int, correction: bool) -> None:
    if correction and (k != 4 or batch.known):
        raise UnsuitedTestError("the correction was fitted for k=4 with p estimated. Leave it out.")
    if correction and _rayner_best_factor(batch)[0] <= 0:
        raise UnsuitedTestError("the correction is not positive for so few counts. Leave it out.")


def _smooth_law(batch: GeometricBatch, *, k: int, correction: bool) -> Law:
    if correction:
        return chi_square_law(k, "The correction was fitted for the 5% point; other p-values are rough.")
    return chi_square_law(k, "The law of smooth is approached slowly, and is rough even for 100 counts.")


@for_complete_data(
    "smooth",
    side="upper",
    options={"k": integer(1, 20), "correction": FLAG},
    check=_correction_applies,
    law=_smooth_law,
)
def smooth(batch: GeometricBatch, *, k: int = 4, correction: bool = False) -> FloatArray:
    """Neyman's smooth test, on k Meixner polynomials."""
    q, scaled = batch.q[:, None], batch.p[:, None] * batch.x
    first = 1 if batch.known else 2  # Estimating p makes the first component 0.
    previous, current, total = np.zeros_like(scaled), np.ones_like(scaled), np.zeros(len(scaled))
    for j in range(first + k - 1):
        previous, current = current, ((scaled - (j + (j + 1) * q)) * current / np.sqrt(q) - j * previous) / (j + 1)
        if j + 1 >= first:
            total += row_sum(current) ** 2 / batch.n
    return total / _rayner_best_factor(batch) if correction else total


@for_estimated_p(
    "integral",
    side="two-sided",
    options=_STANDARDIZE,
    law=normal_law,
    suggests={"upper": AGEING, "lower": MIXTURE},
)
def ferreira_integral(batch: GeometricBatch, *, standardize: bool = True) -> FloatArray:
    """Ferreira's integral of the gap between the two sides of the lack-of-memory equation."""
    n, q = batch.n, batch.q
    unequal_pairs = n * (n - 1) // 2 - rank_among_ties(batch.x).sum(axis=1)
    integral = (unequal_pairs - batch.p * row_dot(batch.x, batch.rising_weights - n)) / n**1.5
    return integral * (1 + q) * np.sqrt(1 + q + q**2) / q if standardize else integral


@for_estimated_p("cr", side="upper", options=_STANDARDIZE, suggests=_OVERDISPERSED, noise=1e-12)
def likelihood_ratio(batch: GeometricBatch, *, standardize: bool = True) -> FloatArray:
    """Log-likelihood ratio against a separate p for each count."""
    return batch.n * geometric_entropy(batch.mean) - batch.entropy if standardize else -batch.entropy


@for_estimated_p("sb", side="upper", options=_STANDARDIZE, law=normal_law, suggests=_OVERDISPERSED)
def beta_geometric_score(batch: GeometricBatch, *, standardize: bool = True) -> FloatArray:
    """Score against the beta-geometric law: the excess of variance."""
    excess, m = batch.excess_variance, batch.mean
    return np.sqrt(batch.n) * excess / (2 * m * (1 + m)) if standardize else excess


@for_estimated_p("sb0", side="upper", options=_STANDARDIZE, suggests=_OVERDISPERSED)
def positive_beta_geometric_score(batch: GeometricBatch, *, standardize: bool = True) -> FloatArray:
    """Positive part of the score against the beta-geometric law."""
    return np.maximum(0.0, beta_geometric_score(batch, standardize=standardize))


@for_estimated_p("theta", side="upper", suggests=_OVERDISPERSED)
def moment_estimate(batch: GeometricBatch) -> FloatArray:
    """Moment estimate of the beta-geometric theta."""
    m, second_moment = batch.mean, row_dot(batch.x, batch.x) / batch.n
    return batch.excess_variance / ((2 + m) * second_moment - m**2)


def _shape_slope(batch: CountBatch) -> FloatArray:
    """The slope of the discrete Weibull log-likelihood in its shape, at the geometric fit."""
    if isinstance(batch, GeometricBatch):
        return batch.weibull_score
    x, frequencies = batch.runs
    least, rate = np.ceil(x), batch.law.step(x)
    before = xlogy(rate * least, rate * least)
    # The change of H ln H across a cell, without the subtraction.
    across = rate * (np.log(rate) + geometric_entropy(least))
    return row_dot(frequencies, np.where(is_censored(x), 0.0, across / np.expm1(rate)) - before)


_weibull_score = partial(catalog.register, kinds=(ESTIMATED_P, CENSORED), noise=1e-7)


@_weibull_score("sw_abs", side="upper")
def weibull_score_size(batch: CountBatch) -> FloatArray:
    """Size of the score against the discrete Weibull law."""
    return np.abs(_shape_slope(batch))


@_weibull_score("swl", side="upper", suggests={"upper": MIXTURE})
def falling_hazard_score(batch: CountBatch) -> FloatArray:
    """Score against a discrete Weibull law with a falling hazard."""
    return -_shape_slope(batch)


@_weibull_score("swu", side="upper", suggests={"upper": AGEING})
def rising_hazard_score(batch: CountBatch) -> FloatArray:
    """Score against a discrete Weibull law with a rising hazard."""
    return _shape_slope(batch)
