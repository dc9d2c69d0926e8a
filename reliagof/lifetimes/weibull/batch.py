"""Weibull samples, with what their statistics share."""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import FloatArray, Sharing, lazy, row_dot, row_mean, skewness_and_kurtosis
from reliagof.core.edf import HazardUniforms, SpacingUniforms
from reliagof.core.weibull import Fit, maximum_likelihood, moments
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.laws.extreme_value import Weibull
from reliagof.lifetimes.statistics.lending import as_field_batch
from reliagof.lifetimes.weibull import fitting
from reliagof.lifetimes.weibull.order_statistics import expected_gaps


class Residuals(Sharing):
    """Log-lifetimes standardised by a fit: near a standard smallest-extreme-value sample, if the model holds."""

    def __init__(self, batch: "WeibullBatch", shape: FloatArray, offset: FloatArray) -> None:
        self.shape, self.offset = shape, offset
        self.n, self.n_left, self.n_right = batch.n, batch.n_left, batch.n_right
        self.y = batch.centered * shape[:, None]
        self.y += offset[:, None]

    @lazy
    def hazards(self) -> FloatArray:
        """The fitted cumulative hazards, exp(y)."""
        return np.exp(self.y)

    @lazy
    def uniforms(self) -> HazardUniforms:
        return HazardUniforms(self.hazards, log_hazards=self.y, n_left=self.n_left, n_right=self.n_right)


class WeibullBatch:
    """Sorted log-lifetimes, shape (replicates, failures), with `n_left` and `n_right` unseen units."""

    def __init__(self, logs: FloatArray, n_left: int = 0, n_right: int = 0) -> None:
        self.centered = logs - row_mean(logs)[:, None]
        self.n_left, self.n_right = n_left, n_right
        self.n = n_left + logs.shape[1] + n_right
        self._residuals: dict[str, Residuals] = {}

    @classmethod
    def from_times(cls, times: FloatArray, n_left: int = 0, n_right: int = 0) -> "WeibullBatch":
        return cls(np.log(times), n_left, n_right)

    def residuals(self, estimator: str = "mle") -> Residuals:
        """The residuals of one estimator. Only "mle" allows for censoring."""
        if estimator not in self._residuals:
            if estimator == "mle":
                fit = maximum_likelihood(self.centered, self.n_left, self.n_right)
            else:
                fit = _EXPLICIT_ESTIMATORS[estimator](self.centered)
            self._residuals[estimator] = Residuals(self, *fit)
        return self._residuals[estimator]

    @property
    def values(self) -> FloatArray:
        return self.residuals().hazards

    @lazy
    def sum_of_squares(self) -> FloatArray:
        return row_dot(self.centered, self.centered)

    @lazy
    def skewness_and_kurtosis(self) -> tuple[FloatArray, FloatArray]:
        return skewness_and_kurtosis(self.centered)

    @lazy
    def spacings(self) -> FloatArray:
        """Gaps between the logs over their expectations: nearly independent exponentials, if the model holds."""
        return (self.centered[:, 1:] - self.centered[:, :-1]) / expected_gaps(self.n, self.n_left, self.n_right)

    @lazy
    def cumulated_spacings(self) -> SpacingUniforms:
        return SpacingUniforms(self.spacings)

    @lazy
    def as_field_batch(self) -> FieldBatch:
        return as_field_batch(self.residuals().y, self.n_right, Weibull())


_EXPLICIT_ESTIMATORS: dict[str, Callable[[FloatArray], Fit]] = {
    "lse": fitting.least_squares,
    "me": moments,
    "blom": fitting.blom,
}
