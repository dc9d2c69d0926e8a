"""The power series laws fitted to counts."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Enumeration, Sampler
from reliagof.discrete.hypothesis import ONE_ARRANGEMENT, CountHypothesis, SizedHypothesis, blend, no_information
from reliagof.discrete.laws import CountLaw, PointMass
from reliagof.discrete.samplers import GIVEN_TOTAL, CountSampler
from reliagof.discrete.series.laws import Binomial, ClassicalLaw, NegativeBinomial, Poisson
from reliagof.discrete.series.power_series import PowerSeries, log_coefficients, refuse_underflow, support_of
from reliagof.discrete.series.statistics import SeriesBatch, too_long_to_saturate
from reliagof.discrete.special import Numbers
from reliagof.samples.columns import refuse_rows

# NumPy's hypergeometric sampler goes no further.
MAX_TRIALS = 10**9 - 1


def refuse_above_trials(x: FloatArray, trials: Numbers) -> None:
    """A unit that outlasted a count has a higher one, which must be possible too."""
    if np.size(trials) in (1, len(x)):
        refuse_rows(
            x > trials, np.floor(x), "count has values above trials", "Check the column and the number of trials."
        )


class _SeriesHypothesis(CountHypothesis):
    methods = ("conditional",)
    _one_arrangement = False

    def recommended(self, method: str) -> TestSpec:
        return "soft_max(ad,dispersion,cr)"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return "ad", "cm", "ks", "dispersion", "cr", "zeros"

    def cautions(self, method: str) -> Sequence[str]:
        return [ONE_ARRANGEMENT] if self._one_arrangement and not self.uninformative else []

    def _direct_sampler(self, law: ClassicalLaw, constants: Hashable) -> Sampler:
        n, total = self.n_obs, self.total
        key = (self.model, n, total, constants)
        return CountSampler(partial(law.draw_given, n, total), self.make_batch, n, GIVEN_TOTAL, key, self.exchangeable)


class PoissonHypothesis(_SeriesHypothesis):
    model = "Poisson"

    def __init__(self, x: FloatArray) -> None:
        super().__init__(x)
        self.params = {"mean": self.total / self.n_obs}
        self.law = self._poisson = Poisson(self.params["mean"])
        self.make_batch = partial(SeriesBatch, law=self._poisson)
        self._one_arrangement = self.total == 1
        if self.total == 0:
            self.law, self.uninformative = PointMass(0), no_information("0")

    def standard_errors(self) -> Mapping[str, float]:
        return {"mean": np.sqrt(self.total) / self.n_obs} if self.total else {}

    def null(self, request: NullRequest) -> Sampler | Enumeration:
        return self._enumerated(request) or self._direct_sampler(self._poisson, None)


class _SizedHypothesis(_SeriesHypothesis, SizedHypothesis):
    """Each count has a known size, to which its mean is in proportion."""

    family: Callable[[Numbers, Numbers], ClassicalLaw]
    sizes: Numbers

    def __init__(self, x: FloatArray, sizes: Numbers) -> None:
        super().__init__(x, sizes)
        self._total_size = float(np.broadcast_to(self.sizes, len(x)).sum())
        self._joint = self._law_of(self.sizes)
        self.make_batch = partial(SeriesBatch, law=self._joint)
        self._one_arrangement = self.exchangeable and self.total == 1
        if self.total == 0:
            self.uninformative = no_information("0")

    def recommended(self, method: str) -> TestSpec:
        return super().recommended(method) if self.exchangeable else blend(["dispersion", "trend"], ["cr", "zeros"])

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return super().default_tests(method) if self.exchangeable else ("dispersion", "trend", "cr", "zeros", "skew")

    def null(self, request: NullRequest) -> Sampler | Enumeration:
        if self.exchangeable:
            return self._enumerated(request) or self._direct_sampler(self._joint, self._joint)
        return self._direct_sampler(self._joint, hashlib.sha256(np.asarray(self.sizes).tobytes()).digest())

    def _law_of(self, sizes: Numbers) -> ClassicalLaw:
        mean = self.total / self.n_obs if self.exchangeable else sizes * (self.total / self._total_size)
        return self.family(sizes, mean)

    def _fitted_law(self, sizes: Numbers) -> CountLaw:
        if self.uninformative:
            return PointMass(sizes if self.total else 0.0)
        return self._law_of(sizes)


class PoissonRateHypothesis(_SizedHypothesis):
    model = "Poisson"
    size_name = "exposure"

    def __init__(self, x: FloatArray, exposure: Numbers) -> None:
        super().__init__(x, exposure)
        self.params = {"rate": self.total / self._total_size}

    @staticmethod
    def family(exposure: Numbers, mean: Numbers) -> ClassicalLaw:
        return Poisson(mean)

    def standard_errors(self) -> Mapping[str, float]:
        return {"rate": np.sqrt(self.total) / self._total_size} if self.total else {}


class NegativeBinomialHypothesis(_SizedHypothesis):
    model = "negative binomial"
    family, size_name = NegativeBinomial, "r"

    def __init__(self, x: FloatArray, r: Numbers) -> None:
        super().__init__(x, r)
        self.params = {"p": self._total_size / (self._total_size + self.total)}

    def standard_errors(self) -> Mapping[str, float]:
        p, size = self.params["p"], self._total_size
        return {"p": p * np.sqrt(p * self.total) / size} if self.total else {}


class BinomialHypothesis(_SizedHypothesis):
    model = "binomial"
    family, size_name = Binomial, "trials"

    def __init__(self, x: FloatArray, trials: Numbers) -> None:
        super().__init__(x, trials)
        refuse_above_trials(x, trials)
        if self._total_size > MAX_TRIALS:
            raise ValueError(
                f"The trials add up to {self._total_size:,.0f}; the limit is {MAX_TRIALS:,}. "
                "If few of them fail, use PoissonGOF."
            )
        self.params = {"p": self.total / self._total_size}
        self._one_arrangement |= self.exchangeable and (self.sizes == 1 or self.total == self._total_size - 1)
        if self.total == self._total_size:
            self.uninformative = no_information("its number of trials")

    def standard_errors(self) -> Mapping[str, float]:
        p = self.params["p"]
        return {} if self.uninformative else {"p": np.sqrt(p * (1 - p) / self._total_size)}


class PowerSeriesHypothesis(_SeriesHypothesis):
    model = "power series"

    def __init__(self, x: FloatArray, coefficients: Any) -> None:
        super().__init__(x)
        mean = self.total / self.n_obs
        logs = log_coefficients(coefficients, mean, self.x[-1])
        support = support_of(logs, x)
        self._one_arrangement = len(support) == 2 or 1 in np.abs(self.total - self.n_obs * support[[0, -1]])
        if mean in (support[0], support[-1]):
            self.params = {"theta": 0.0 if mean == support[0] else np.inf}
            self.law, self.uninformative = PointMass(mean), no_information(f"{mean:.0f}, an end of the model's range")
            return
        self.law = self._series = PowerSeries(logs, mean)
        refuse_underflow(self._series)
        with np.errstate(over="ignore"):
            self.params = {"theta": float(np.exp(self._series.log_theta))}
        self.make_batch = partial(SeriesBatch, law=self._series)

    def standard_errors(self) -> Mapping[str, float]:
        return (
            {} if self.uninformative else {"theta": self.params["theta"] / np.sqrt(self.n_obs * self._series.variance)}
        )

    def recommended(self, method: str) -> TestSpec:
        return "soft_max(ad,dispersion)" if too_long_to_saturate(self.law) else super().recommended(method)

    def null(self, request: NullRequest) -> Sampler | Enumeration:
        """The chain runs from the data to a hub, and from there to each replicate.

        It is reversible, so the data are one more such run, exchangeable with the others (Besag and Clifford 1989).
        """
        if enumerated := self._enumerated(request):
            return enumerated
        hub = self._series.wander(self.x.astype(np.int64), request.rng, 1)[0].astype(np.int64)
        description = "runs of a Markov chain that keeps the total; the test is exact however slowly it mixes"
        return CountSampler(partial(self._series.wander, hub), self.make_batch, self.n_obs, description)
