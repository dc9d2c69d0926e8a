"""The discrete Weibull and beta-geometric laws fitted to counts."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import BoundStatistic
from reliagof.discrete.batch import CountBatch, Runs
from reliagof.discrete.fitted import beta_geometric, weibull
from reliagof.discrete.fitted.statistics import SUMMED_CELLS, FittedBatch
from reliagof.discrete.hypothesis import ONE_ARRANGEMENT, CountHypothesis, no_information
from reliagof.discrete.laws import HazardLaw, PointMass
from reliagof.discrete.samplers import REFITTED, CountSampler, draw_testable, has_positive_total
from reliagof.exceptions import UnsuitedTestError

Law = TypeVar("Law", bound=HazardLaw)


class _FittedHypothesis(CountHypothesis, Generic[Law]):
    n_estimated = 2

    def __init__(self, x: FloatArray, start: int) -> None:
        super().__init__(x, start, minimum=3)
        self._runs = CountBatch(self.x[None, :]).runs

    def recommended(self, method: str) -> TestSpec:
        if method == "asymptotic":
            raise UnsuitedTestError(
                "Only gst_ad has an asymptotic law, and it is random. Name it, or use method='auto'."
            )
        return "ad"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return ("gst_ad",) if method == "asymptotic" else ("ad", "cm", "ks")

    def observed(self, rng: np.random.Generator) -> CountBatch:
        return FittedBatch(self.x[None, :], rng, start=self.start, fit=lambda _: self._law)

    def null(self, request: NullRequest) -> Sampler:
        draw = partial(draw_testable, self._law, self.n_obs, self._testable)
        return CountSampler(draw, self.make_batch, max(self.n_obs, SUMMED_CELLS // 4), REFITTED)

    def _fit(self, fit: Callable[[Runs], Law], testable: Callable[[FloatArray], BoolArray]) -> Law:
        with np.errstate(all="ignore"):
            self.law = self._law = fit(self._runs)
        if not np.isfinite(self.llf):
            raise ValueError(f"The {self.model} fit did not converge on these counts. Try another model.")
        self.make_batch, self._testable = partial(FittedBatch, start=self.start, fit=fit), testable
        return self._law


class DiscreteWeibullHypothesis(_FittedHypothesis[weibull.DiscreteWeibull]):
    model = "discrete Weibull"
    methods = ("bootstrap", "asymptotic")

    def __init__(self, x: FloatArray, start: int) -> None:
        super().__init__(x, start)
        if not weibull.has_maximum(self.x[None, :])[0]:
            raise ValueError(
                "The counts are all equal or differ by at most 1, so the discrete Weibull likelihood has no maximum. "
                "GeometricGOF can test them."
            )
        law = self._fit(weibull.fit, weibull.has_maximum)
        unit, offset, beta = law.unit.item(), law.offset.item(), law.shape.item()
        with np.errstate(over="ignore"):
            self._first_hazard = np.exp(offset - beta * np.log(unit))
            self.params = {"q": np.exp(-self._first_hazard), "beta": beta, "scale": unit * np.exp(-offset / beta)}

    def standard_errors(self) -> Mapping[str, float]:
        (q, beta, scale), law = self.params.values(), self._law
        slopes = np.array([[1, -np.log(law.unit.item())], [0, 1], [-1 / beta, law.offset.item() / beta**2]])
        with np.errstate(all="ignore"):
            errors = np.sqrt(np.einsum("ij,jk,ik->i", slopes, weibull.covariance(self._runs, law), slopes))
            return dict(zip(self.params, errors * [q * self._first_hazard, 1, scale], strict=True))


class BetaGeometricHypothesis(_FittedHypothesis[beta_geometric.BetaGeometric]):
    model = "beta-geometric"
    methods = ("bootstrap",)

    def __init__(self, x: FloatArray, start: int) -> None:
        super().__init__(x, start)
        if self.total == 0:
            self.params = {"pi": 1.0, "theta": 0.0}
            self.law, self.uninformative = PointMass(0), no_information(str(start))
        else:
            law = self._fit(beta_geometric.fit, has_positive_total)
            self.params = {"pi": law.pi.item(), "theta": law.theta.item()}

    def standard_errors(self) -> Mapping[str, float]:
        if self.params["theta"] == 0:
            return {}
        with np.errstate(all="ignore"):
            errors = np.sqrt(np.diag(beta_geometric.covariance(self._runs, self._law)))
        return dict(zip(self.params, errors, strict=True))

    def cautions(self, method: str) -> Sequence[str]:
        return [ONE_ARRANGEMENT] if self.total == 1 else []

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        boundary = "The best fit has theta = 0, which is the geometric law: the counts show no excess of scatter."
        return [*super().notes(method, statistics), *([boundary] if self.total and not self.params["theta"] else [])]
