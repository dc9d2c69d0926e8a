"""The geometric law fitted to counts, or with its p known."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Combination
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Enumeration, Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.discrete.fitted.families import GeometricFamily
from reliagof.discrete.fitted.hypothesis import FittedHypothesis
from reliagof.discrete.geometric.batch import Geometric, GeometricBatch
from reliagof.discrete.hypothesis import ONE_ARRANGEMENT, CountHypothesis, blend, no_information
from reliagof.discrete.kinds import ESTIMATED_P, KNOWN_P
from reliagof.discrete.laws import PointMass
from reliagof.discrete.samplers import GIVEN_TOTAL, REFITTED, CountSampler, draw_testable, has_positive_total
from reliagof.exceptions import UnsuitedTestError

AGAINST_ANY_HAZARD = Combination(["ad", "swl", "swu", "zeros"], "soft_max", [0, -1, -0.5, -1])


def uniform_compositions(n: int, total: int, rng: np.random.Generator, size: int) -> FloatArray:
    """Geometric samples given their total: every way to write it as n counts is equally likely.

    The n - 1 cuts come from Pólya's urn: each falls at one of the total + 1 places, or joins an earlier cut.
    """
    cuts = rng.integers(total + np.arange(1, n), size=(size, n - 1))
    joining = np.flatnonzero(cuts > total)
    while len(joining):
        cuts.put(joining, joined := cuts.take(joining - joining % (n - 1) + cuts.take(joining) - (total + 1)))
        joining = joining[joined > total]
    cuts.sort(axis=1)
    return np.diff(cuts, prepend=0, append=total).astype(float)


def independent_counts(law: Geometric, n: int, rng: np.random.Generator, size: int) -> FloatArray:
    return law.draw(rng, (size, n))


class _GeometricHypothesis(CountHypothesis):
    model = "geometric"

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        name, options = statistic.definition.name, statistic.options
        if name == "cr" and options.get("standardize") is False and method != "conditional":
            raise UnsuitedTestError("it mostly measures the total, so it needs method='conditional'.")
        if name == "smooth" and options.get("correction") and method != "asymptotic":
            raise UnsuitedTestError("the correction belongs to method='asymptotic'. A simulated test needs none.")
        return super().vet(statistic, observed, method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = [*super().notes(method, statistics)]
        if self.start == 0 and self.x[0] > 0 and self.n_obs * self.params["p"] > 5:
            notes.append("No count is 0, though several should be. If the demand that failed is counted, use start=1.")
        return notes


class EstimatedGeometric(_GeometricHypothesis):
    kind = ESTIMATED_P
    methods = ("conditional", "bootstrap", "asymptotic")

    def __init__(self, x: FloatArray, start: int) -> None:
        super().__init__(x, start)
        self._mean = self.total / self.n_obs
        self.params = {"p": self.n_obs / (self.n_obs + self.total)}
        if self.total == 0:
            self.law, self.uninformative = PointMass(0), no_information(str(start))
        else:
            self.law = Geometric(self._mean)
            self.make_batch = partial(GeometricBatch, start=start, mean=self._mean)

    def standard_errors(self) -> Mapping[str, float]:
        p = self.params["p"]
        return {"p": p * np.sqrt(p * self._mean / self.n_obs)} if self.total else {}

    def recommended(self, method: str) -> TestSpec:
        return "kk(t=auto)" if method == "asymptotic" else AGAINST_ANY_HAZARD

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        if method == "asymptotic":
            return "integral", "sb", "smooth", "chi2(bins=5)"
        return "ad", "cm", "ks", "kk(t=auto)", "integral", "smooth", "cr", "sb", "swl", "swu", "zeros"

    def cautions(self, method: str) -> Sequence[str]:
        return [ONE_ARRANGEMENT] if self.total == 1 else []

    def null(self, request: NullRequest) -> Sampler | Enumeration:
        n, key = self.n_obs, (self.kind, request.method, self.n_obs, self.total)
        if request.method == "bootstrap":
            draw = partial(draw_testable, Geometric(self._mean), n, has_positive_total)
            return CountSampler(draw, partial(GeometricBatch, start=self.start), n, REFITTED, key)
        draw = partial(uniform_compositions, n, self.total)
        return self._enumerated(request) or CountSampler(draw, self.make_batch, n, GIVEN_TOTAL, key)


class CensoredGeometric(FittedHypothesis):
    def __init__(self, x: FloatArray, start: int) -> None:
        super().__init__(GeometricFamily, x, start)

    def recommended(self, method: str) -> TestSpec:
        return AGAINST_ANY_HAZARD

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return "ad", "cm", "ks", "swl", "swu", "zeros", "skew"


class KnownGeometric(_GeometricHypothesis):
    kind = KNOWN_P
    methods = ("bootstrap", "asymptotic")
    n_estimated = 0
    law: Geometric

    def __init__(self, x: FloatArray, start: int, p: float) -> None:
        super().__init__(x, start)
        self.params, mean = {"p": p}, (1 - p) / p
        self.law = Geometric(mean)
        self.make_batch = partial(GeometricBatch, start=start, mean=mean, known=True)

    def recommended(self, method: str) -> TestSpec:
        return "smooth(k=2)" if method == "asymptotic" else blend(["ad", "spread"], ["zeros", "tails(side=lower)"])

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        with_laws = "kk(t=auto)", "smooth", "chi2(bins=5)"
        return with_laws if method == "asymptotic" else ("ad", "cm", "ks", "spread", "zeros", *with_laws)

    def null(self, request: NullRequest) -> Sampler:
        n, description = self.n_obs, "samples simulated with the known p; the test is exact"
        draw = partial(independent_counts, self.law, n)
        return CountSampler(draw, self.make_batch, n, description, (self.kind, n, self.params["p"]))
