"""The laws of counts. All begin where the estimator's own does."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from reliagof.comparison.climb import Surface, climb, standard_errors
from reliagof.comparison.table import BOUNDARY, FAILED, FITTED, Fit, Row, attempt
from reliagof.core.arrays import FloatArray
from reliagof.discrete.fitted.hypothesis import BetaGeometricHypothesis, DiscreteWeibullHypothesis
from reliagof.discrete.geometric.hypothesis import EstimatedGeometric, KnownGeometric
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.discrete.series.hypothesis import NegativeBinomialHypothesis, PoissonHypothesis
from reliagof.discrete.series.laws import NegativeBinomial


def compare_counts(own: CountHypothesis) -> Iterator[Row]:
    x, start = own.x, own.start
    models: dict[str, tuple[int, Callable[[], Fit]]] = {
        "geometric": (1, lambda: _describe(EstimatedGeometric(x, start))),
        "Poisson": (1, lambda: _describe(PoissonHypothesis(x))),
        "negative binomial": (2, partial(_negative_binomial, x)),
        "discrete Weibull": (2, lambda: _describe(DiscreteWeibullHypothesis(x, start))),
        "beta-geometric": (2, lambda: _describe(BetaGeometricHypothesis(x, start))),
    }
    given = {KnownGeometric: ", p given", NegativeBinomialHypothesis: ", r given"}.get(type(own), "")
    models[own.model + given] = own.n_estimated, partial(_describe, own)
    return (attempt(name, n_params, fit) for name, (n_params, fit) in models.items())


def _describe(fitted: CountHypothesis) -> Fit:
    if fitted.uninformative:
        return Fit.of(fitted, "Every count is at an end of the model's range, so the fit allows no other value.")
    if isinstance(fitted, BetaGeometricHypothesis) and fitted.params["theta"] == 0:
        return Fit.of(fitted, "The best fit has theta = 0, which is the geometric law.")
    return Fit.of(fitted)


def _negative_binomial(x: FloatArray) -> Fit:
    """With r free, there is one maximum if the variance exceeds the mean, and none otherwise."""
    mean, variance = x.mean(), x.var()
    if variance <= mean * (1 + 1e-12):
        return Fit(BOUNDARY, "There is no maximum: the likelihood is highest as r grows, towards the Poisson law.")
    values, frequencies = np.unique(x, return_counts=True)

    def height(points: FloatArray) -> FloatArray:
        heights = [np.sum(frequencies * NegativeBinomial(*np.exp(point)).log_pmf(values)) for point in points]
        return np.where(np.isfinite(heights), heights, -np.inf)

    def estimates(point: FloatArray) -> dict[str, float]:
        r, mean = np.exp(point)
        return {"r": r, "p": r / (r + mean)}

    surface = Surface(height, np.ones_like, len(x))
    found = climb(surface, np.log([[mean**2 / (variance - mean), mean]]))
    if not found.is_peak[0]:
        return Fit(FAILED, "No maximum was found: the data cannot tell this law from the Poisson one.")
    errors = standard_errors(surface, found.points[0], found.axes[0], estimates)
    return Fit(FITTED, "", float(found.heights[0]), estimates(found.points[0]), errors)
