"""Statistics for the power series laws. Given the total, every replicate has the same fitted law."""

from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_dot, row_sum
from reliagof.core.catalog import Catalog
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.edf import SCALE, largest_gap
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.series.laws import SeriesLaw
from reliagof.discrete.series.power_series import PowerSeries
from reliagof.discrete.series.table import Table
from reliagof.exceptions import UnsuitedTestError

_OVERDISPERSED = "more scatter than the model allows (units that differ, or failures in clusters)"
_UNDERDISPERSED = "less scatter than the model gives"
_MAX_SATURATED = 2048

catalog = Catalog()


class SeriesBatch(CountBatch):
    """Samples with one total, and the law fitted to it."""

    def __init__(self, x: FloatArray, rng: np.random.Generator | None = None, *, law: SeriesLaw) -> None:
        super().__init__(x, rng)
        self.law, self.exchangeable = law, np.ndim(law.mean) == 0

    @lazy
    def table(self) -> Table:
        return self.law.table

    @lazy
    def below(self) -> FloatArray:
        """P(X < x)."""
        return self.tabulated(self.table.below)


def _has_one_law(batch: SeriesBatch, **options: Any) -> None:
    if not batch.exchangeable:
        raise UnsuitedTestError("counts of different sizes have no common distribution function. Use dispersion or cr.")


def too_long_to_saturate(law: CountLaw) -> bool:
    """Whether ``cr``, whose cost is the square of the number of coefficients, is out of reach."""
    return isinstance(law, PowerSeries) and len(law.log_coefficients) > _MAX_SATURATED


def _has_few_coefficients(batch: SeriesBatch) -> None:
    if too_long_to_saturate(batch.law):
        raise UnsuitedTestError(f"it fits every possible count, and is limited to {_MAX_SATURATED:,} coefficients.")


@catalog.register("ks", side="upper", options=SCALE, check=_has_one_law, noise=1e-13)
def kolmogorov_smirnov(batch: SeriesBatch, *, scale: str = "root_n") -> FloatArray:
    """Kolmogorov-Smirnov."""
    return largest_gap(batch.below, batch.tabulated(lambda x: batch.table.below(x + 1)), scale)


@catalog.register("cm", side="upper", check=_has_one_law, noise=1e-13)
def cramer_von_mises(batch: SeriesBatch) -> FloatArray:
    """Cramer-von Mises."""
    n, table = batch.n, batch.table
    cross = row_sum(batch.tabulated(table.survival_sum))
    return row_dot(batch.below, batch.falling_weights) / n - 2 * cross + n * table.squared_survival_total


@catalog.register("ad", side="upper", check=_has_one_law, noise=1e-11)
def anderson_darling(batch: SeriesBatch) -> FloatArray:
    """Anderson-Darling."""
    lower = row_dot(batch.tabulated(batch.table.reversed_hazard_sum), batch.rising_weights)
    upper = row_dot(batch.tabulated(batch.table.hazard_sum), batch.falling_weights)
    return (lower + upper) / batch.n - batch.n


@catalog.register("dispersion", side="two-sided", suggests={"upper": _OVERDISPERSED, "lower": _UNDERDISPERSED})
def dispersion(batch: SeriesBatch) -> FloatArray:
    """Fisher's index of dispersion."""
    return row_sum((batch.x - batch.law.mean) ** 2 / batch.law.variance)


@catalog.register("cr", side="upper", check=_has_few_coefficients, suggests={"upper": _OVERDISPERSED}, noise=1e-12)
def likelihood_ratio(batch: SeriesBatch) -> FloatArray:
    """Log-likelihood ratio against a separate parameter for each count."""
    return row_sum(batch.tabulated(batch.law.deviance) if batch.exchangeable else batch.law.deviance(batch.x))
