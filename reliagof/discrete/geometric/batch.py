"""The geometric law, and samples with their fits to it."""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_dot, row_mean, row_sum
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.laws import HazardLaw
from reliagof.discrete.special import Numbers


class Geometric(HazardLaw):
    """P(X = x) = p q**x, with q = exp(-rate). Given by its mean, so that neither p nor q is found by subtraction."""

    def __init__(self, mean: Numbers) -> None:
        self.rate = np.log1p(1 / mean)

    def hazard(self, x: FloatArray) -> FloatArray:
        return self.rate * x

    def step(self, x: FloatArray) -> FloatArray:
        return np.asarray(self.rate)

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        return np.floor(rng.standard_exponential(shape) / self.rate)


class GeometricBatch(CountBatch):
    """`mean`, `p`, `q` and `rate` have one entry for each row, or just one if the rows share a `mean`."""

    law: Geometric

    def __init__(
        self,
        x: FloatArray,
        rng: np.random.Generator | None = None,
        *,
        start: int = 0,
        mean: float | None = None,
        known: bool = False,
    ) -> None:
        super().__init__(x, rng, start=start)
        self.known = known
        self.mean = row_mean(x) if mean is None else np.array([mean])
        self.p, self.q = 1 / (1 + self.mean), self.mean / (1 + self.mean)
        self.law = Geometric(self.mean[:, None])
        self.rate = self.law.rate[:, 0]

    def per_count(self, function: Callable[[FloatArray], FloatArray]) -> FloatArray:
        """``function(x)``, for a function that depends on the row's fit."""
        return self.tabulated(function) if len(self.mean) == 1 else function(self.x)

    @lazy
    def below(self) -> FloatArray:
        """P(X < x) = 1 - q**x."""
        return self.per_count(lambda x: -np.expm1(-self.law.hazard(x)))

    @lazy
    def entropy(self) -> FloatArray:
        """Minus the log-likelihood when each count has a p of its own."""
        return row_sum(self.tabulated(geometric_entropy))

    @lazy
    def excess_variance(self) -> FloatArray:
        """The variance less the fitted law's. The numerator is a whole number, so for small counts 0 is exact."""
        return (self.n * row_dot(self.x, self.x - 1) - 2 * row_sum(self.x) ** 2) / self.n**2

    @lazy
    def weibull_score(self) -> FloatArray:
        """The slope of the discrete Weibull log-likelihood in its shape, at the geometric fit."""
        return self.entropy - self.p * row_sum(self.tabulated(lambda x: (x + 1) * np.log1p(x)))


def geometric_entropy(mean: FloatArray) -> FloatArray:
    """(m + 1) ln(m + 1) - m ln m. The plain difference would lose nine digits at 1e9."""
    return np.log1p(mean) + mean * np.log1p(1 / np.where(mean > 0, mean, 1.0))
