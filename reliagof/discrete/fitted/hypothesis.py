"""A family fitted to counts, and tested by refitting it to simulated samples."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import BoundStatistic
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.fitted.sampler import Limits, RefitSampler
from reliagof.discrete.fitted.statistics import FittedBatch
from reliagof.discrete.hypothesis import ONE_ARRANGEMENT, CountHypothesis, SizedHypothesis, blend, no_information
from reliagof.discrete.kinds import CENSORED, COMPLETE
from reliagof.discrete.laws import CountLaw, PointMass
from reliagof.discrete.samplers import REFITTED
from reliagof.discrete.special import Numbers
from reliagof.exceptions import UnsuitedTestError

_SATURATED = (
    "The counts fall in so few classes that the fit can match any frequencies, so the test has little or no power."
)


class FittedHypothesis(SizedHypothesis):
    """``family(x, sizes)`` gives the laws. `kind` is that of the counts if none is censored."""

    methods: tuple[str, ...] = ("bootstrap",)

    def __init__(
        self,
        family: Callable[[FloatArray, Any], Family],
        x: FloatArray,
        start: int = 0,
        sizes: Numbers | None = None,
        *,
        size_name: str = "exposure",
        kind: str = COMPLETE,
    ) -> None:
        self.size_name = size_name
        super().__init__(x, sizes, start)
        self.family, self.limits = family(self.paired, self.sizes), Limits(self.paired)
        self.model, self.n_estimated = self.family.model, self.family.n_params
        self.kind = CENSORED if self.n_censored else kind
        self._require(self.n_estimated + 1)
        if not np.isfinite(self.llf):
            raise ValueError(f"The {self.model} fit did not converge on these counts. Try another model.")
        with np.errstate(all="ignore"):
            self.params = self.family.estimates(self.family.point[0])

    def standard_errors(self) -> Mapping[str, float]:
        return self.family.standard_errors()

    def recommended(self, method: str) -> TestSpec:
        """A fitted shape takes up the scatter, unless there is too little of it for the family."""
        if self.n_estimated < 2:
            return blend(["ad", "spread"] if self.exchangeable else ["spread", "trend"], ["zeros"])
        if self.exchangeable:
            return blend(["ad", "spread(side=lower)"] if self.family.edge_note else ["ad"], ["zeros", "skew"])
        if self.family.edge_note:
            return blend(["trend", "dispersion(side=lower)"], ["zeros"])
        return blend(["trend", "skew(side=upper)", "tails(side=lower)"], ["zeros", "dispersion(side=lower)"])

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return *(("ad", "cm", "ks") if self.exchangeable else ("trend",)), "zeros", "spread", "skew", "tails"

    def observed(self, rng: np.random.Generator) -> CountBatch:
        return FittedBatch(self.family.runs, rng, start=self.start, family=self.family, points=self.family.point)

    def null(self, request: NullRequest) -> Sampler:
        description = REFITTED if self.n_estimated else "samples simulated with the known p; the level is approximate"
        if self.n_censored:
            description = description.replace("simulated", "censored like the data, simulated")
        return RefitSampler(self.family, self.limits, self.n_obs, self.start, description)

    def cautions(self, method: str) -> Sequence[str]:
        if self.exchangeable and self.limits.last < self.n_estimated:
            return [_SATURATED]
        return [ONE_ARRANGEMENT] if self.exchangeable and self.total == 1 and not self.n_censored else []

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        unseen = f"No unit was watched beyond {self.limits.last + self.start:,.0f}, so the law is untested there."
        notes = [self.family.edge_note, unseen if np.isfinite(self.limits.last) else ""]
        return [*super().notes(method, statistics), *filter(None, notes)]

    def _fitted_law(self, sizes: Numbers | None) -> CountLaw:
        with np.errstate(all="ignore"):
            return self.family.law(self.family.point[0], 1.0 if sizes is None else sizes)


class DiscreteWeibullHypothesis(FittedHypothesis):
    """Complete counts, for which one statistic has an asymptotic law."""

    methods = ("bootstrap", "asymptotic")

    def recommended(self, method: str) -> TestSpec:
        if method == "asymptotic":
            raise UnsuitedTestError(
                "Only gst_ad has an asymptotic law, and it is random. Name it, or use method='auto'."
            )
        return super().recommended(method)

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return ("gst_ad",) if method == "asymptotic" else super().default_tests(method)


class AllAtStart(CountHypothesis):
    """Complete counts that all equal `start`, where the fit of a family with a shape is one point."""

    methods = ("bootstrap",)
    n_estimated = 2

    def __init__(self, x: FloatArray, start: int, model: str, params: Mapping[str, float], kind: str) -> None:
        super().__init__(x, start)
        self._require(3)
        self.model, self.params, self.kind = model, params, kind
        self.law, self.uninformative = PointMass(0), no_information(str(start))

    def recommended(self, method: str) -> TestSpec:
        return "ad"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return ()

    def null(self, request: NullRequest) -> Sampler:
        raise NotImplementedError("No other sample is possible.")
