"""The Weibull or Gumbel law fitted to a complete or type-II censored sample."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.weibull import information
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.ordered import OrderedHypothesis, PivotalSampler
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_RIGHT

_SPACINGS_TESTS = ("los", "los_cm", "ts", "msf")
_DEFAULT_TESTS = {
    COMPLETE: ("t1", "ad", "cm", "watson", "ks", "ok", "ts", "los", "st4", "cq_star"),
    TYPE_II_RIGHT: ("ad", "cm", "watson", "ks", *_SPACINGS_TESTS),
}


class WeibullHypothesis(OrderedHypothesis):
    methods = ("pivotal", "asymptotic")

    def standard_errors(self) -> Mapping[str, float]:
        """The closed form, which matters when a cached test leaves little else to do."""
        if "shape" not in self.params:
            return super().standard_errors()
        y, curvatures = self._batch.residuals().y[0], self._curvatures[0]
        total, cross, spread = curvatures.sum(), (curvatures * y).sum(), len(y) + (curvatures * y * y).sum()
        determinant = total * spread - cross**2
        scale, shape = self.params["scale"], self.params["shape"]
        return {
            "scale": scale / shape * np.sqrt(spread / determinant),
            "shape": shape * np.sqrt(total / determinant),
        }

    def recommended(self, method: str) -> TestSpec:
        if method == "asymptotic":
            return "cq"
        return "los_cm" if self.sample.n_left else "omnibus"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return _DEFAULT_TESTS.get(self.kind, _SPACINGS_TESTS)

    def batch_of(self, times: FloatArray) -> WeibullBatch:
        return WeibullBatch(self.clock.read(times), self.sample.n_left, self.sample.n_right)

    def null(self, request: NullRequest) -> Sampler:
        return PivotalSampler(WeibullBatch.from_times, len(self.sample.times), self.sample.n_left, self.sample.n_right)

    def _fit(self) -> None:
        sample = self.sample
        x = self.clock.read(sample.times)
        self._batch = WeibullBatch(x[None], sample.n_left, sample.n_right)
        fit = self._batch.residuals()
        slope = fit.shape[0]
        self._settle(FittedLaw(self.law, self.clock, (fit.offset[0] - slope * x.mean(), slope)))
        terms, _, self._curvatures = information(fit.y, sample.n_left, sample.n_right)
        self.llf = float(terms.sum() + len(x) * np.log(slope) + self.clock.log_pace(sample.times).sum())
