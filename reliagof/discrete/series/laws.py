"""The Poisson, binomial and negative binomial laws.

Their probabilities are written as a deviance and Stirling's remainders (Loader 2000), which do not cancel.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betainc, betaincc, gammainc, gammaincc

from reliagof.core.arrays import BoolArray, FloatArray, tail_sums
from reliagof.discrete.batch import row_histogram
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.samplers import share_out
from reliagof.discrete.series.table import Table, single_peak_table
from reliagof.discrete.special import Numbers, log_factorial_rest, log_gamma_variates, poisson_deviance

_MAX_SUMMED = 300_000
_UNDERFLOW = 1e-280
# With less excess of variance than this, the negative binomial law is the Poisson but for rounding.
_POISSON_ODDS = 1e-12
# NumPy's Poisson sampler goes little further.
_LARGEST_MEAN = 1e18
# Up to this mean count, dealing out the events one by one is faster than a multinomial draw.
_DEALT_EACH = 16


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

    @abstractmethod
    def tail(self, x: FloatArray, upper: BoolArray) -> FloatArray:
        """P(X >= x) where `upper`, and P(X < x) elsewhere, for x of at least 1."""

    def hazard(self, x: FloatArray) -> FloatArray:
        upper = x > self.mean
        tail = self.tail(np.maximum(x, 1), upper)
        with np.errstate(divide="ignore"):
            hazards = -np.where(upper, np.log(tail), np.log1p(-tail))
        if (underflow := upper & (tail < _UNDERFLOW)).any():  # So far out, the first cell is most of the tail.
            hazards = np.where(underflow, -self.log_pmf(x + 0 * tail), hazards)
        return np.where(x > 0, hazards, 0.0)

    def first_steps(self, cells: int) -> FloatArray:
        """From one tail, and the ratios of successive probabilities: a tail for each cell is far slower."""
        beyond, x = np.exp(-self.hazard(np.full((1, 1), float(cells)))), np.arange(cells - 1.0)[None, :]
        first = np.exp(self.log_pmf(np.zeros((1, 1))))
        if not np.minimum(beyond, first).min() > _UNDERFLOW:
            return super().first_steps(cells)
        masses = np.cumprod(np.hstack([first, (x + (self.mean - x) * (self.mean / self.variance)) / (x + 1)]), axis=1)
        return np.log1p(masses / tail_sums(np.hstack([masses[:, 1:], beyond])))

    def censored_moments(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The means of X - mean and of its square, given X >= x. Summation by parts gives both in closed form."""
        ratio = self.variance / self.mean
        first = x * ratio * np.exp(self.log_pmf(x) + self.hazard(x))
        return first, self.variance + first * (x - self.mean + ratio - 1)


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
        if np.ndim(self.mean) == 0 and total <= _DEALT_EACH * n:
            return row_histogram(rng.integers(n, size=(size, total)), n)
        return share_out(rng, total, np.full((size, n), self.mean if np.ndim(self.mean) else 1.0))

    def tail(self, x: FloatArray, upper: BoolArray) -> FloatArray:
        x, mean = np.broadcast_arrays(x, self.mean)
        tail = np.empty(upper.shape)
        tail[upper], tail[~upper] = gammainc(x[upper], mean[upper]), gammaincc(x[~upper], mean[~upper])
        return tail

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        return rng.poisson(np.minimum(self.mean, _LARGEST_MEAN), shape).astype(float)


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

    def tail(self, x: FloatArray, upper: BoolArray) -> FloatArray:
        spared = np.maximum(self.trials - x + 1, 1)
        return np.where(x > self.trials, 0.0, _beta_tail(x, spared, self.mean / (self.trials - self.mean), upper=upper))

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        return rng.binomial(np.asarray(self.trials).astype(np.int64), self.mean / self.trials, shape).astype(float)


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

    def tail(self, x: FloatArray, upper: BoolArray) -> FloatArray:
        odds = self.mean / self.r
        if np.all(odds < _POISSON_ODDS):
            return Poisson(self.mean).tail(x, upper)
        return _beta_tail(x, self.r, odds, upper=upper)

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        return Poisson(rng.standard_gamma(self.r, shape) * (self.mean / self.r)).draw(rng, shape)


@dataclass(frozen=True)
class BetaBinomial(CountLaw):
    """Binomial, with a p that has the beta law of parameters `a` and `b`."""

    trials: Numbers
    a: FloatArray
    b: FloatArray

    def log_pmf(self, x: FloatArray) -> FloatArray:
        """As the law of one of two negative binomial counts given their sum, which keeps its digits as a + b grows."""
        inside, per_unit = np.minimum(x, self.trials), self.trials / (self.a + self.b)
        parts = (self.a, inside), (self.b, self.trials - inside), (self.a + self.b, self.trials + 0 * x)
        first, second, both = (NegativeBinomial(r, r * per_unit).log_pmf(count) for r, count in parts)
        return np.where(x > inside, -np.inf, first + second - both)

    def hazard(self, x: FloatArray) -> FloatArray:
        if x.max() * x.size > _MAX_SUMMED:
            raise ValueError("The censored counts are too large for the beta-binomial law, which sums its cells.")
        shape = np.broadcast_shapes(x.shape, self.a.shape)
        cells = np.arange(x.max()).reshape(-1, *[1] * len(shape))
        return -np.log1p(-(np.exp(self.log_pmf(cells)) * (cells < x)).sum(axis=0))


def _beta_tail(a: Numbers, b: Numbers, odds: Numbers, *, upper: BoolArray) -> FloatArray:
    """The chance that a beta variate is below the value with these odds if `upper`, and else above it.

    SciPy is given whichever of that value and its complement is the smaller, as the other has lost digits.
    """
    flipped = np.greater(odds, 1)
    a, b = np.where(flipped, b, a), np.where(flipped, a, b)
    a, b, value, direct = np.broadcast_arrays(a, b, np.minimum(odds, 1) / (1 + odds), upper != flipped)
    tail = betainc(a, b, value)
    tail = np.where(direct, tail, 1 - tail)
    lost = ~direct & (tail < 1e-4)
    swapped, slow = lost & (value > 1e-4), lost & (value <= 1e-4)
    tail[swapped] = betainc(b[swapped], a[swapped], 1 - value[swapped])
    tail[slow] = betaincc(a[slow], b[slow], value[slow])  # It takes fifty times as long.
    return tail


def _log_choose_rest(a: Numbers, b: Numbers) -> FloatArray:
    return log_factorial_rest(a + b) - log_factorial_rest(a) - log_factorial_rest(b)
