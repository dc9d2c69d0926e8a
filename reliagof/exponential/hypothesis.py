"""The exponential law, fitted to a complete or type-II censored sample or given in full."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.exponential.batch import ExponentialBatch, KnownScaleBatch
from reliagof.exponential.fitting import information
from reliagof.exponential.statistics.ties import TiesError, is_heavily_tied, name_ties
from reliagof.exponential.statistics.transforms import is_blind_to_scale, is_rebuilt
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.samples.lifetimes import Lifetimes, OrderedSample

# How far the times may be from each other, and from a given scale, before their ratios leave floating point.
MAX_DECADES = 250


class ExponentialHypothesis(OrderedHypothesis):
    methods = ("pivotal", "asymptotic")

    def __init__(self, lifetimes: Lifetimes, sample: OrderedSample, scale: float | None = None) -> None:
        super().__init__(lifetimes, sample)
        self.scale_is_known = scale is not None
        self.model = "fully specified exponential" if self.scale_is_known else "exponential"
        self.make_batch = KnownScaleBatch if self.scale_is_known else ExponentialBatch
        self._unit = float(sample.times[-1] if scale is None else scale)
        if np.ptp(np.log10([sample.times[0], sample.times[-1], self._unit])) > MAX_DECADES:
            subject = "The times and the given scale" if self.scale_is_known else "The times"
            raise ValueError(f"{subject} span more than {MAX_DECADES} orders of magnitude. Check their units.")
        self._batch = self.batch_of(sample.times[None, :])
        # Continuous data have no ties, so choosing the test by them leaves it exact.
        self._is_coarse = is_heavily_tied(self._batch) and self._batch.n_spacings >= 4
        self._estimate = self._unit * float(self._batch.scale[0])
        if not 0 < self._estimate < np.inf:
            raise ValueError("The fitted scale is beyond floating point. Give the times in another unit.")
        self.params = {"scale": self._unit if self.scale_is_known else self._estimate}
        self.llf = log_likelihood(lifetimes, **self.params)

    def facts(self) -> Mapping[str, int | float | str]:
        return {**super().facts(), "scale": "given, not fitted"} if self.scale_is_known else super().facts()

    def standard_errors(self) -> Mapping[str, float]:
        if self.scale_is_known:
            return {}
        [curvature] = information(self._batch.y, self.sample.n_left, self.sample.n_right)
        return {"scale": self._estimate / np.sqrt(curvature)}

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

    def observed(self, rng: np.random.Generator) -> ExponentialBatch:
        return self._batch

    def batch_of(self, times: FloatArray) -> ExponentialBatch:
        return self.make_batch(times / self._unit, self.sample.n_left, self.sample.n_right)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        try:
            return super().vet(statistic, observed, method)
        except TiesError as error:  # A batch has no unit, so the times are named here.
            raise UnsuitedTestError(f"{error}{name_ties(self.sample.times)}") from None

    def refuse_if_blind(self, test: Test) -> None:
        """A test that is the same for every scale would pass a wrong one. Within a combination it does no harm."""
        if self.scale_is_known and all(map(is_blind_to_scale, test.leaves)):
            raise UnsuitedTestError(
                f"{test.label} cannot see the scale, so it cannot test a given one. Use ad, combine it with mttf, "
                "or leave out scale to test the shape alone."
            )

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = []
        if self.scale_is_known:
            notes.append(
                f"The scale, {self._unit:.6g}, was given, not fitted, and is tested with the rest of the model; the "
                f"data alone would put it at {self._estimate:.6g}. The p-value holds only if the scale was chosen "
                "without these data."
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
