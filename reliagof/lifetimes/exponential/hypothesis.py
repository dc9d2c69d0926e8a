"""The exponential law, fitted to a complete or type-II censored sample or given in full.

A Weibull law of known shape is the exponential law of the times to that power.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential.batch import ExponentialBatch, KnownScaleBatch
from reliagof.lifetimes.exponential.fitting import information
from reliagof.lifetimes.exponential.statistics.ties import TiesError, is_heavily_tied, name_ties
from reliagof.lifetimes.exponential.statistics.transforms import is_blind_to_scale, is_rebuilt
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.likelihood import log_likelihood_of
from reliagof.lifetimes.ordered import OrderedHypothesis, PivotalSampler

# How far the times may be from each other, and from a given scale, before their ratios leave floating point.
MAX_DECADES = 250


class ExponentialHypothesis(OrderedHypothesis):
    methods = ("pivotal", "asymptotic")

    @property
    def scale_is_known(self) -> bool:
        return self.law.n_params == 0

    def standard_errors(self) -> Mapping[str, float]:
        if self.scale_is_known:
            return {}
        [curvature] = information(self._batch.y, self.sample.n_left, self.sample.n_right)
        return {"scale": self.params["scale"] / (self._shape * np.sqrt(curvature))}

    def recommended(self, method: str) -> TestSpec:
        if method == "asymptotic":  # A combination has no law.
            return self._with_law("cm")
        if self._is_coarse:
            return "soft_max(bs1,bs2,mttf)" if self.scale_is_known else "soft_max(bs1,bs2)"
        return "shape_scale" if self.scale_is_known else "shape"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        others = ("mttf",) if self.scale_is_known else ("co", "gini", "bs_star", "lm")
        if method == "asymptotic":
            return (*map(self._with_law, ("watson", "ks")), *others)
        return ("ad", "cm", "watson", "ks", *others)

    def batch_of(self, times: FloatArray) -> ExponentialBatch:
        scaled = times / self.clock.unit
        return self._make_batch(scaled**self._shape, self.sample.n_left, self.sample.n_right)

    def null(self, request: NullRequest) -> Sampler:
        return PivotalSampler(self._make_batch, len(self.sample.times), self.sample.n_left, self.sample.n_right)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        try:
            return super().vet(statistic, observed, method)
        except TiesError as error:  # A batch has no unit, so the times are named here.
            raise UnsuitedTestError(f"{error}{name_ties(self.sample.times)}") from None

    def vet_test(self, test: Test) -> None:
        """A test that is the same for every scale would pass a wrong one. Within a combination it does no harm."""
        if self.scale_is_known and all(map(is_blind_to_scale, test.leaves)):
            raise UnsuitedTestError(
                f"{test.label} cannot see the scale, so it cannot test a given one. Use ad, combine it with mttf, "
                "or leave out scale to test the shape alone."
            )

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = []
        if self.scale_is_known:
            given = self.clock.unit
            notes.append(
                f"The scale, {given:.6g}, was given, not fitted, and is tested with the rest of the model; the data "
                f"alone would put it at {given * self._batch.scale[0]:.6g}. The p-value holds only if the scale was "
                "chosen without these data."
            )
        if self._is_coarse and any(statistic.label == "bs2" for statistic in statistics):
            notes.append(
                "Over a third of the failures repeat an earlier time, so the recommended test rests on bs1 and bs2, "
                "which rounding misleads less than shape."
            )
        if any(is_rebuilt(statistic, self._batch) for statistic in statistics):
            notes.append(
                f"Statistics of complete samples are taken on the {self._batch.n_spacings:,} lifetimes rebuilt from "
                "the spacings between the failures. Under the model those are exactly a complete exponential sample."
            )
        return [*notes, *super().notes(method, statistics)]

    def _with_law(self, distance: str) -> str:
        return f"{distance}(transform=rebuild)" if self._batch.censored else distance

    def _fit(self) -> None:
        times, self._shape = self.sample.times, self.law.slope or 1.0
        self._make_batch = KnownScaleBatch if self.scale_is_known else ExponentialBatch
        if self._shape * np.ptp(np.log10([times[0], times[-1], self.clock.unit])) > MAX_DECADES:
            subject = "The times and the given scale" if self.scale_is_known else "The times"
            subject += "" if self._shape == 1 else ", to the power of the shape,"
            raise ValueError(f"{subject} span more than {MAX_DECADES} orders of magnitude. Check their units.")
        self._batch = self.batch_of(times[None, :])
        # Continuous data have no ties, so choosing the test by them leaves it exact.
        self._is_coarse = is_heavily_tied(self._batch) and self._batch.n_spacings >= 4
        offset = 0.0 if self.scale_is_known else -np.log(self._batch.scale[0])
        self._settle(FittedLaw(self.law, self.clock, (offset, self._shape)))
        self.llf = log_likelihood_of(self.lifetimes, self.fitted)
