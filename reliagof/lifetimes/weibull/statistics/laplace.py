"""Tests on the gap between the empirical Laplace transform of the residuals and Gamma(1 - s)."""

from typing import Any

import numpy as np
from scipy.special import digamma, gamma, polygamma, zeta

from reliagof.core.arrays import FloatArray, row_mean
from reliagof.core.options import integer, number, one_of
from reliagof.core.statistic import Law
from reliagof.core.weibull import EXTREME_VALUE_SD, moments
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.weibull.batch import Residuals, WeibullBatch
from reliagof.lifetimes.weibull.statistics.registry import ESTIMATOR, for_complete_data

_GRID_OPTIONS = {"estimator": ESTIMATOR, "a": number(-100, 100, closed=True), "m": integer(2, 10_000)}
_WITH_COVARIANCE = one_of("mle", "me")
_DEFAULT_POINTS = {"mle": (-0.1, 0.02), "me": (-1.0, 0.4)}
# Where the gap and its variance both vanish, and how far to stay away for the variance to keep its digits.
_SINGULAR_POINTS = {"mle": ((-1.0, 0.0), 1e-3), "me": ((0.0,), 0.05)}
# The lower end of the integral, and a number of nodes that keeps them away from the singular points.
_INTEGRATION = {"mle": (-1.5, 48), "me": (-2.5, 16)}


def _gap(fit: Residuals, s: float) -> FloatArray:
    return np.sqrt(fit.n) * (row_mean(np.exp(-s * fit.y)) - gamma(1 - s))


def _weighted_sum(fit: Residuals, a: float, m: int, last: int) -> FloatArray:
    """The weighted squared gaps at s = k/m, for k from 1 or -1 out to `last`."""
    points = np.sign(last) * np.arange(1, abs(last) + 1) / m
    weights = np.exp(a * points - np.exp(a * points))
    # On an even grid each term is the last one times a fixed ratio, which is cheaper than an exponential.
    ratio, terms = np.exp(-np.sign(last) / m * fit.y), np.ones_like(fit.y)
    total = np.zeros(len(terms))
    for weight, expected in zip(weights[weights > 0], gamma(1 - points), strict=False):
        terms *= ratio
        total += weight * (row_mean(terms) - expected) ** 2
    return fit.n * total


@for_complete_data("lt1", side="upper", options=_GRID_OPTIONS)
def laplace_positive(batch: WeibullBatch, *, estimator: str = "mle", a: float = -5, m: int = 100) -> FloatArray:
    """Laplace-transform distance over (0, 1)."""
    return _weighted_sum(batch.residuals(estimator), a, m, m - 1)


@for_complete_data("lt2", side="upper", options=_GRID_OPTIONS)
def laplace_negative(batch: WeibullBatch, *, estimator: str = "mle", a: float = -5, m: int = 100) -> FloatArray:
    """Laplace-transform distance over (-1, 0)."""
    return _weighted_sum(batch.residuals(estimator), a, m, -m)


@for_complete_data("lt3", side="upper", options=_GRID_OPTIONS)
def laplace_wide(batch: WeibullBatch, *, estimator: str = "mle", a: float = -5, m: int = 100) -> FloatArray:
    """Laplace-transform distance over (-2.5, 0.49)."""
    fit = batch.residuals(estimator)
    return _weighted_sum(fit, a, m, -(5 * m // 2)) + _weighted_sum(fit, a, m, 49 * m // 100)


def limiting_covariance(u: Any, w: Any, estimator: str, covariance: str = "exact") -> Any:
    """The covariance of the gaps at u and w in large samples, with the parameters estimated."""
    z = EXTREME_VALUE_SD**2
    product = gamma(1 - u) * gamma(1 - w)
    known = gamma(1 - u - w) - product
    a_u, a_w = digamma(1 - u) + np.euler_gamma, digamma(1 - w) + np.euler_gamma
    if estimator == "mle":
        misprint = 4 * (1 + (1 - np.euler_gamma) ** 2 / z) if covariance == "krit" else 0
        return known - u * w * product * (1 + (a_u - 1) * (a_w - 1) / z - misprint)
    b_u, b_w = a_u / (2 * z), a_w / (2 * z)
    q_u, q_w = a_u**2 + polygamma(1, 1 - u) - z, a_w**2 + polygamma(1, 1 - w) - z
    fourth = z - 2 * zeta(3) * (b_u + b_w) + 4.4 * z**2 * b_u * b_w
    return known + product * (w * (a_u + b_w * q_u) + u * (a_w + b_u * q_w) + u * w * fourth)


def _quadratic_form(fit: Residuals, points: tuple[float, float], matrix: FloatArray) -> FloatArray:
    """x V^-1 x' as a sum of two squares, so that a gap that overflows gives infinity."""
    first, second = (_gap(fit, s) for s in points)
    slope = matrix[0, 1] / matrix[0, 0]
    form = first**2 / matrix[0, 0] + (second - slope * first) ** 2 / (matrix[1, 1] - slope * matrix[0, 1])
    return np.where(np.isinf(first), np.inf, form)


def _points(estimator: str, s1: float | None, s2: float | None) -> tuple[float, float]:
    first, second = _DEFAULT_POINTS[estimator]
    return first if s1 is None else s1, second if s2 is None else s2


def _check_points(batch: WeibullBatch, *, estimator: str, s1: float | None, s2: float | None, covariance: str) -> None:
    points, (singular, margin) = _points(estimator, s1, s2), _SINGULAR_POINTS[estimator]
    if covariance == "krit" and estimator != "mle":
        raise UnsuitedTestError("covariance=krit exists for estimator=mle alone.")
    if abs(points[0] - points[1]) < margin or any(abs(s - bad) < margin for s in points for bad in singular):
        raise UnsuitedTestError(
            f"s1 and s2 must be at least {margin:g} from each other and from "
            f"{' and '.join(f'{s:g}' for s in singular)}, where the covariance is singular."
        )


def _chi_square(batch: WeibullBatch, *, estimator: str, s1: float | None, s2: float | None, covariance: str) -> Law:
    from scipy.stats import chi2

    if (estimator, covariance, _points(estimator, s1, s2)) != ("mle", "exact", _DEFAULT_POINTS["mle"]):
        raise UnsuitedTestError("the chi-square law is close enough only with the default options.")
    note = "The chi-square law is rough below about 1,000 failures; method='auto' is exact." if batch.n < 1000 else ""
    return Law(chi2(2), "the chi-square law with 2 degrees of freedom", note)


@for_complete_data(
    "cq",
    side="upper",
    options={
        "estimator": _WITH_COVARIANCE,
        "s1": number(-20, 0.5),
        "s2": number(-20, 0.5),
        "covariance": one_of("exact", "krit"),
    },
    check=_check_points,
    law=_chi_square,
)
def cabana_quiroz(
    batch: WeibullBatch,
    *,
    estimator: str = "mle",
    s1: float | None = None,
    s2: float | None = None,
    covariance: str = "exact",
) -> FloatArray:
    """Cabana-Quiroz quadratic form in the Laplace transform at two points."""
    points = _points(estimator, s1, s2)
    matrix = limiting_covariance(np.array(points)[:, None], np.array(points), estimator, covariance)
    return _quadratic_form(batch.residuals(estimator), points, matrix)


@for_complete_data("cq_star", side="upper", options={"estimator": ESTIMATOR})
def cabana_quiroz_krit(batch: WeibullBatch, *, estimator: str = "mle") -> FloatArray:
    """Cabana-Quiroz form with Krit's matrix, chosen for power."""
    return _quadratic_form(batch.residuals(estimator), _DEFAULT_POINTS["mle"], np.array([[1.59, 0.91], [0.91, 0.53]]))


@for_complete_data("cq_integral", side="upper", options={"estimator": _WITH_COVARIANCE})
def cabana_quiroz_integral(batch: WeibullBatch, *, estimator: str = "mle") -> FloatArray:
    """Integral of the standardised squared gap in the Laplace transform."""
    # With the usual divisor n - 1, the integral would diverge at 0.
    fit = batch.residuals() if estimator == "mle" else Residuals(batch, *moments(batch.centered, ddof=0))
    low, count = _INTEGRATION[estimator]
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half_length = (0.49 - low) / 2
    points = low + half_length * (nodes + 1)
    weights = half_length * weights / limiting_covariance(points, points, estimator)
    return np.sum([weight * _gap(fit, s) ** 2 for s, weight in zip(points, weights, strict=True)], axis=0)
