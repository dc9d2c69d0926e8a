"""Statistics for the power series laws. Given the total, every replicate has the same fitted law."""

from functools import partial
from typing import cast

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_dot, row_sum
from reliagof.core.catalog import Catalog
from reliagof.discrete import scores
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.edf import SCALE, has_one_law, largest_gap
from reliagof.discrete.fitted.statistics import FittedBatch, distances
from reliagof.discrete.kinds import CENSORED, COMPLETE, ESTIMATED_R, EXPOSED_KNOWN_R
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.scores import OVERDISPERSED, UNDERDISPERSED
from reliagof.discrete.series.laws import ClassicalLaw, SeriesLaw
from reliagof.discrete.series.power_series import PowerSeries
from reliagof.discrete.series.table import Table
from reliagof.exceptions import UnsuitedTestError
from reliagof.samples.counts import is_censored

_MAX_SATURATED = 2048

catalog = Catalog(distances(CENSORED), scores.catalog)
negative_binomial_catalog = Catalog(catalog, distances(ESTIMATED_R, EXPOSED_KNOWN_R))
_given_total = partial(catalog.register, kinds=(COMPLETE,))


class SeriesBatch(CountBatch):
    """Samples with one total, and the law fitted to it."""

    law: SeriesLaw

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


def _has_many_laws(batch: CountBatch) -> None:
    if batch.exchangeable:
        raise UnsuitedTestError("it compares counts of different sizes, and these all have one.")


def _has_moments(batch: CountBatch) -> None:
    if not isinstance(batch.law, SeriesLaw):
        raise UnsuitedTestError("a power series law has no closed form for it under censoring. Use spread.")


def too_long_to_saturate(law: CountLaw) -> bool:
    """Whether ``cr``, whose cost is the square of the number of coefficients, is out of reach."""
    return isinstance(law, PowerSeries) and len(law.log_coefficients) > _MAX_SATURATED


def _has_few_coefficients(batch: SeriesBatch) -> None:
    if too_long_to_saturate(batch.law):
        raise UnsuitedTestError(f"it fits every possible count, and is limited to {_MAX_SATURATED:,} coefficients.")


@_given_total("ks", side="upper", options=SCALE, check=has_one_law, noise=1e-13)
def kolmogorov_smirnov(batch: SeriesBatch, *, scale: str = "root_n") -> FloatArray:
    """Kolmogorov-Smirnov."""
    return largest_gap(batch.below, batch.tabulated(lambda x: batch.table.below(x + 1)), scale)


@_given_total("cm", side="upper", check=has_one_law, noise=1e-13)
def cramer_von_mises(batch: SeriesBatch) -> FloatArray:
    """Cramer-von Mises."""
    n, table = batch.n, batch.table
    cross = row_sum(batch.tabulated(table.survival_sum))
    return row_dot(batch.below, batch.falling_weights) / n - 2 * cross + n * table.squared_survival_total


@_given_total("ad", side="upper", check=has_one_law, noise=1e-11)
def anderson_darling(batch: SeriesBatch) -> FloatArray:
    """Anderson-Darling."""
    lower = row_dot(batch.tabulated(batch.table.reversed_hazard_sum), batch.rising_weights)
    upper = row_dot(batch.tabulated(batch.table.hazard_sum), batch.falling_weights)
    return (lower + upper) / batch.n - batch.n


@catalog.register(
    "dispersion", side="two-sided", check=_has_moments, suggests={"upper": OVERDISPERSED, "lower": UNDERDISPERSED}
)
def dispersion(batch: CountBatch) -> FloatArray:
    """Fisher's index of dispersion."""
    return row_sum(_deviations(batch)[1] / cast(SeriesLaw, batch.law).variance)


@catalog.register(
    "trend",
    side="two-sided",
    check=_has_many_laws,
    suggests={"upper": "a rate that rises with the size, as from ageing", "lower": "a rate that falls with the size"},
    noise=1e-9,
)
def size_trend(batch: CountBatch) -> FloatArray:
    """Score against a mean that goes as a power of the exposure or other size."""
    law = cast(SeriesLaw, batch.law)
    mean = np.atleast_2d(law.mean)
    information = mean**2 / law.variance
    logs = np.log(mean) - (row_dot(information, np.log(mean)) / row_sum(information))[:, None]
    return row_sum(_deviations(batch)[0] * information / mean * logs) / np.sqrt(row_dot(information, logs**2))


def _deviations(batch: CountBatch) -> tuple[FloatArray, FloatArray]:
    """Terms that add up the counts less their means, and the squares. A censored count gives what the law expects."""
    law = cast(ClassicalLaw, batch.law)
    if not isinstance(batch, FittedBatch):
        return (deviations := batch.x - law.mean), deviations**2
    x, frequencies = batch.runs
    deviations, censored = x - law.mean, is_censored(x)
    first, second = law.censored_moments(np.ceil(x) * censored) if censored.any() else (0.0, 0.0)
    return frequencies * np.where(censored, first, deviations), frequencies * np.where(censored, second, deviations**2)


@_given_total("cr", side="upper", check=_has_few_coefficients, suggests={"upper": OVERDISPERSED}, noise=1e-12)
def likelihood_ratio(batch: SeriesBatch) -> FloatArray:
    """Log-likelihood ratio against a separate parameter for each count."""
    return row_sum(batch.tabulated(batch.law.deviance) if batch.exchangeable else batch.law.deviance(batch.x))
