"""The Poisson, binomial and negative binomial laws.

Their probabilities are written as a deviance and Stirling's remainders (Loader 2000), which do not cancel.
"""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.samplers import share_out
from reliagof.discrete.series.table import Table, single_peak_table
from reliagof.discrete.special import Numbers, log_factorial_rest, log_gamma_variates, poisson_deviance


class SeriesLaw(CountLaw):
    """P(X = x) in proportion to A(x) theta**x. Given a sample's total, its law is free of theta.

    Where each count has a size of its own, the parameters are rows, and there is no `table`.
    """

    mean: Numbers

    @property
    @abstractmethod
    def variance(self) -> Numbers:
        """Of one count."""

    @abstractmethod
    def deviance(self, x: FloatArray) -> FloatArray:
        """How much higher ln P(X = x) is at the best theta for x alone."""

    @property
    def table(self) -> Table:
        return _shared_table(self)

    def new_table(self) -> Table:
        return single_peak_table(self, float(self.mean))

    def hazard(self, x: FloatArray) -> FloatArray:
        return self.table.hazard(x)


@lru_cache(maxsize=16)
def _shared_table(law: SeriesLaw) -> Table:
    return law.new_table()


class ClassicalLaw(SeriesLaw):
    """A law that can be sampled directly, given the total."""

    @abstractmethod
    def draw_given(self, n: int, total: int, rng: np.random.Generator, size: int) -> FloatArray:
        """`size` samples of n counts that add up to `total`."""


@dataclass(frozen=True)
class Poisson(ClassicalLaw):
    mean: Numbers

    @property
    def variance(self) -> Numbers:
        return self.mean

    def deviance(self, x: FloatArray) -> FloatArray:
        return poisson_deviance(x, self.mean, x - self.mean)

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return -self.deviance(x) - log_factorial_rest(x)

    def draw_given(self, n: int, total: int, rng: np.random.Generator, size: int) -> FloatArray:
        return share_out(rng, total, np.full((size, n), self.mean if np.ndim(self.mean) else 1.0))


@dataclass(frozen=True)
class Binomial(ClassicalLaw):
    trials: Numbers
    mean: Numbers

    @property
    def variance(self) -> Numbers:
        return self.mean * (self.trials - self.mean) / self.trials

    def deviance(self, x: FloatArray) -> FloatArray:
        trials, mean = self.trials, self.mean
        return poisson_deviance(x, mean, x - mean) + poisson_deviance(trials - x, trials - mean, mean - x)

    def log_pmf(self, x: FloatArray) -> FloatArray:
        inside = np.minimum(x, self.trials)
        return np.where(x > inside, -np.inf, _log_choose_rest(inside, self.trials - inside) - self.deviance(inside))

    def draw_given(self, n: int, total: int, rng: np.random.Generator, size: int) -> FloatArray:
        groups = np.full(n, self.trials).astype(np.int64)
        return rng.multivariate_hypergeometric(groups, total, size).astype(float)


@dataclass(frozen=True)
class NegativeBinomial(ClassicalLaw):
    r: Numbers
    mean: Numbers

    @property
    def variance(self) -> Numbers:
        return self.mean * (1 + self.mean / self.r)

    def deviance(self, x: FloatArray) -> FloatArray:
        r, mean = self.r, self.mean
        stretch, gap = (x + r) / (mean + r), r * (x - mean) / (mean + r)
        return poisson_deviance(x, mean * stretch, gap) + poisson_deviance(r, r * stretch, -gap)

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return _log_choose_rest(x, self.r) - np.log1p(x / self.r) - self.deviance(x)

    def draw_given(self, n: int, total: int, rng: np.random.Generator, size: int) -> FloatArray:
        logs = log_gamma_variates(rng, self.r, (size, n))
        return share_out(rng, total, np.exp(logs - logs.max(axis=1, keepdims=True)))


@dataclass(frozen=True)
class Mixture(CountLaw):
    """The law of a count picked at random from counts of different sizes."""

    laws: tuple[CountLaw, ...]
    shares: FloatArray

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return self._log_mean(law.log_pmf(x) for law in self.laws)

    def hazard(self, x: FloatArray) -> FloatArray:
        return -self._log_mean(-law.hazard(x) for law in self.laws)

    def _log_mean(self, logs: Iterable[FloatArray]) -> FloatArray:
        return reduce(np.logaddexp, map(np.add, logs, np.log(self.shares)))


def _log_choose_rest(a: Numbers, b: Numbers) -> FloatArray:
    return log_factorial_rest(a + b) - log_factorial_rest(a) - log_factorial_rest(b)
