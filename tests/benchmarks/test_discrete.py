"""The cost of a test of counts grows with their number, and not with their size."""

import numpy as np
import pytest

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    GeometricGOF,
    NegativeBinomialGOF,
    PoissonGOF,
    PowerSeriesGOF,
)
from tests.support.levels import rejection_rates

EDF = ["ks", "cm", "ad"]


def counts(estimator, mean, n):
    rng = np.random.default_rng(0)
    return rng.poisson(mean, n) if isinstance(estimator, PoissonGOF) else rng.geometric(1 / mean, n)


def job(estimator, x, n_resamples, statistic="auto"):
    """With no seed, so that nothing comes from the cache of null distributions."""
    return lambda: estimator.set_params(statistic=statistic, n_resamples=n_resamples).fit(x).test()


def name(estimator):
    return type(estimator).__name__ + (" bootstrap" if estimator.method == "bootstrap" else "")


@pytest.mark.parametrize("label", EDF)
@pytest.mark.parametrize(
    "estimator", [GeometricGOF(), GeometricGOF(method="bootstrap"), PoissonGOF(), NegativeBinomialGOF(r=2)], ids=name
)
def test_huge_counts_cost_little_more_than_small_ones(bench, estimator, label):
    small, huge = (job(estimator, counts(estimator, mean, 100), 4999, label) for mean in (10, 1e9))
    job(estimator, counts(estimator, 1e8, 100), 9, label)()  # Imports do not count.
    title = f"{name(estimator)} {label}, counts near 1e9 / near 10"
    bench.record(f"{title}: time", bench.ratio(huge, small), at_most=3)
    bench.record(f"{title}: memory", bench.megabytes(huge) / bench.megabytes(small), at_most=3)


@pytest.mark.parametrize("shape", [0.8, 1.2])
def test_huge_counts_keep_their_power(bench, shape):
    def power(scale):
        return rejection_rates(GeometricGOF(start=0), lambda rng: np.floor(scale * rng.weibull(shape, 100)), EDF, 500)

    small, huge = power(10), power(1e9)
    for label in EDF:
        title = f"GeometricGOF {label}, Weibull shape {shape}: power near 1e9"
        bench.record(f"{title}, in %", 100 * huge[label], at_least=25)
        bench.record(f"{title} / near 10", huge[label] / small[label], at_least=0.85)


FAMILIES = [
    GeometricGOF(),
    PoissonGOF(),
    BinomialGOF(trials=1000),
    NegativeBinomialGOF(r=2),
    PowerSeriesGOF(coefficients=np.ones(400)),
    DiscreteWeibullGOF(),
    BetaGeometricGOF(),
]


@pytest.mark.parametrize("estimator", FAMILIES, ids=name)
def test_cost_is_linear(bench, estimator):
    replicates = 19 if isinstance(estimator, PowerSeriesGOF) else 199
    sizes = (2000, replicates), (20_000, replicates), (2000, 10 * replicates)
    base, more_counts, more_replicates = bench.in_turns(
        *(job(estimator, counts(estimator, 10, n), count) for n, count in sizes)
    )
    bench.record(f"{name(estimator)}: ten times the counts", more_counts / base, at_most=13)
    bench.record(f"{name(estimator)}: ten times the replicates", more_replicates / base, at_most=13)


@pytest.mark.parametrize("estimator", FAMILIES, ids=name)
def test_memory_for_100_000_counts(bench, estimator):
    x = counts(estimator, 10 if isinstance(estimator, BinomialGOF | PowerSeriesGOF) else 1e9, 100_000)
    bench.record(
        f"{name(estimator)}: MB for 100,000 counts", bench.megabytes(job(estimator, x, 2)), at_most=bench.allocated_mb
    )


@pytest.mark.parametrize(
    ("estimator", "ceiling"), [(GeometricGOF(), 32), (PoissonGOF(), 55), (NegativeBinomialGOF(), 260)], ids=str
)
def test_censored_counts_beside_their_floor(bench, estimator, ceiling):
    """Each ceiling is half as much again as was measured."""
    x = np.random.default_rng(0).geometric(0.1, 100)
    fitted = estimator.set_params(n_resamples=999).fit(np.minimum(x, 20), event=x <= 20)
    ratio = 10 * bench.ratio(fitted.test, bench.floor(100, 1))
    bench.record(f"{name(estimator)}, 100 censored counts: cost over its floor", ratio, at_most=ceiling)
