"""Exponential samples, with what their statistics share."""

import numpy as np

from reliagof.core import weibull
from reliagof.core.arrays import FloatArray, lazy, row_mean
from reliagof.core.edf import HazardUniforms, SpacingUniforms, Uniforms
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.exponential import fitting
from reliagof.lifetimes.laws.extreme_value import Exponential, GivenExponential
from reliagof.lifetimes.statistics.lending import as_field_batch


class ExponentialBatch:
    """Sorted lifetimes, shape (replicates, failures), with `n_left` and `n_right` unseen units."""

    scale_is_known = False

    def __init__(self, times: FloatArray, n_left: int = 0, n_right: int = 0) -> None:
        self.times, self.n_left, self.n_right = times, n_left, n_right
        self.n = n_left + times.shape[1] + n_right
        self.n_spacings = times.shape[1] - bool(n_left)

    @property
    def censored(self) -> bool:
        return bool(self.n_left or self.n_right)

    @lazy
    def scale(self) -> FloatArray:
        """The maximum-likelihood scale."""
        return fitting.maximum_likelihood(self.times, self.n_left, self.n_right)

    @lazy
    def y(self) -> FloatArray:
        """The times over their fitted scale, even if another is known. A complete sample's have mean 1."""
        return self.times / self.scale[:, None]

    @property
    def values(self) -> FloatArray:
        """The cumulative hazards under the hypothesis."""
        return self.times if self.scale_is_known else self.y

    @lazy
    def uniforms(self) -> Uniforms:
        return HazardUniforms(self.values, n_left=self.n_left, n_right=self.n_right)

    @lazy
    def log_y(self) -> FloatArray:
        return np.log(self.y)

    @lazy
    def weibull_fit(self) -> weibull.Fit:
        """The shape and offset of the Weibull law fitted to a complete sample."""
        return weibull.maximum_likelihood(self.log_y - row_mean(self.log_y)[:, None])

    @lazy
    def spacings(self) -> FloatArray:
        """The time on test between failures: independent exponentials, if the model holds.

        Under left censoring the wait for the first failure is unseen, and left out.
        """
        times = self.times
        gaps = np.empty_like(times)
        gaps[:, 0] = times[:, 0]
        np.subtract(times[:, 1:], times[:, :-1], out=gaps[:, 1:])
        gaps *= np.arange(self.n - self.n_left, self.n_right, -1.0)
        return gaps[:, -self.n_spacings :]

    @lazy
    def cumulated_spacings(self) -> SpacingUniforms:
        """The K transform."""
        return SpacingUniforms(self.spacings)

    @lazy
    def sorted_spacings(self) -> "ExponentialBatch":
        """The N transform: the spacings as a complete sample."""
        return type(self)(np.sort(self.spacings, axis=1))

    @lazy
    def rebuilt(self) -> "ExponentialBatch":
        """The complete sample that has the same spacings in the same order."""
        return type(self)(np.cumsum(self.spacings / np.arange(self.n_spacings, 0, -1.0), axis=1))

    @lazy
    def as_field_batch(self) -> FieldBatch:
        law = GivenExponential(1.0) if self.scale_is_known else Exponential()
        return as_field_batch(np.log(self.values), self.n_right, law)


class KnownScaleBatch(ExponentialBatch):
    """Lifetimes in units of a scale that was given, not fitted."""

    scale_is_known = True
