"""Each source of null samples against its exact law."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy import stats

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    GeometricGOF,
    NegativeBinomialGOF,
    PoissonGOF,
    PowerSeriesGOF,
    datasets,
)
from reliagof.core.cache import NULL_CACHE
from reliagof.core.hypothesis import NullRequest
from reliagof.discrete.geometric.hypothesis import uniform_compositions
from reliagof.discrete.partitions import partitions
from reliagof.discrete.series import power_series
from reliagof.discrete.series.laws import Poisson
from tests.discrete.plain import sorted_samples

DRAWS = 20_000
SMOOTH = [2, 3, 3, 1, 0.5, 0.2, 0]
IRREGULAR = [2, 1, 0, 5, 0.5, 3, 1]


def null_source(model, n_resamples=1):
    request = NullRequest(model._chosen_method(), n_resamples, [], np.random.default_rng(1))
    return model._fitted.null(request)


def draws(model):
    return null_source(model).draw(np.random.default_rng(2), DRAWS).x


def assert_follows(rows, weights):
    seen = Counter(map(tuple, rows.astype(int).tolist()))
    weights = {sample: weight for sample, weight in weights.items() if weight}
    assert set(seen) <= set(weights)
    expected = len(rows) * np.array(list(weights.values())) / sum(weights.values())
    assert stats.chisquare([seen[sample] for sample in weights], expected).pvalue > 0.001


def assert_counts_follow(counts, law):
    edges = np.unique(law.ppf([0.05, 0.2, 0.4, 0.6, 0.8, 0.95]))
    seen = np.bincount(np.searchsorted(edges, counts), minlength=len(edges) + 1)
    assert stats.chisquare(seen, len(counts) * np.diff(law.cdf(edges), prepend=0, append=1)).pvalue > 0.001


def rising(r, x):
    return math.prod((r + i) / (i + 1) for i in range(x))


GIVEN_TOTAL = [
    (GeometricGOF(start=0), lambda x: 1),
    (PoissonGOF(), lambda x: 1 / math.factorial(x)),
    (PoissonGOF(exposure=2.5), lambda x: 1 / math.factorial(x)),
    (BinomialGOF(trials=3), lambda x: math.comb(3, x)),
    (NegativeBinomialGOF(r=0.5), lambda x: rising(0.5, x)),
    (NegativeBinomialGOF(r=3.5), lambda x: rising(3.5, x)),
    (PowerSeriesGOF(coefficients=SMOOTH), SMOOTH.__getitem__),
]


@pytest.mark.parametrize("sample", [(0, 0, 3, 3), (0, 1, 1, 1, 3)])
@pytest.mark.parametrize(("estimator", "coefficient"), GIVEN_TOTAL, ids=lambda value: repr(value)[:28].split(" at")[0])
def test_samples_given_the_total(estimator, coefficient, sample):
    weights = {x: orders * math.prod(map(coefficient, x)) for x, orders in sorted_samples(len(sample), 6)}
    assert_follows(draws(estimator.fit(sample)), weights)

    listed = null_source(estimator, n_resamples=99)
    rows = map(tuple, listed.take(slice(None)).x.tolist())
    expected = {x: weight / sum(weights.values()) for x, weight in weights.items() if weight}
    assert dict(zip(rows, listed.weights, strict=True)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("estimator", "sizes", "coefficient"),
    [
        (NegativeBinomialGOF(r=[3.5, 0.5, 2]), (0.5, 2, 3.5), rising),
        (BinomialGOF(trials=[5, 2, 3]), (2, 3, 5), math.comb),
        (PoissonGOF(exposure=[3.5, 1.25, 2]), (1.25, 2, 3.5), lambda size, x: size**x / math.factorial(x)),
    ],
)
def test_samples_of_unequal_sizes(estimator, sizes, coefficient):
    weights = {x: math.prod(map(coefficient, sizes, x)) for x in product(range(6), repeat=3) if sum(x) == 5}
    assert_follows(draws(estimator.fit([2, 1, 2])), weights)


def test_a_tiny_r_puts_the_total_on_one_count():
    rows = draws(NegativeBinomialGOF(r=1e-6).fit([3, 4, 50]))
    assert np.mean(rows[:, -1] == 57) > 0.999


@pytest.mark.parametrize(
    ("estimator", "sample", "testable"),
    [
        (GeometricGOF(start=0, p=0.6), [0, 1, 5], lambda x: True),
        (GeometricGOF(start=0, method="bootstrap"), [0, 0, 2], lambda x: sum(x) > 0),
        (DiscreteWeibullGOF(start=0), [0, 1, 3], lambda x: max(x) - min(x) > 1),
    ],
)
def test_bootstrap_samples_follow_the_fit_given_that_they_can_be_tested(estimator, sample, testable):
    params, cells = estimator.fit(sample).params_, np.arange(4)
    if "beta" in params:
        pmf = params["q"] ** (cells ** params["beta"]) - params["q"] ** ((cells + 1) ** params["beta"])
    else:
        pmf = stats.geom(params.iloc[0], loc=-1).pmf(cells)
    weights = Counter()
    for x in filter(testable, product(range(4), repeat=3)):
        weights[tuple(sorted(x))] += pmf[list(x)].prod()
    rows = draws(estimator)
    small = rows[rows[:, -1] < 4]
    assert_follows(small, weights)
    refused = sum(pmf[list(x)].prod() for x in product(range(4), repeat=3) if not testable(x))
    assert len(small) / DRAWS == pytest.approx(weights.total() / (1 - refused), abs=0.02)


@pytest.mark.parametrize(
    ("family", "sample"),
    [
        (BetaGeometricGOF, [0, 0, 9]),
        (BetaGeometricGOF, [1, 1, 2]),
        (NegativeBinomialGOF, [0, 0, 5]),
        (NegativeBinomialGOF, [1, 1, 2]),
    ],
)
def test_bootstrap_samples_share_the_datas_side_of_the_edge(family, sample):
    def fit(x):
        return (family(start=0) if family is BetaGeometricGOF else family()).fit(x)

    def on_edge(x):
        return fit(x).bse_.isna().all()

    first, second, *rest = fit(sample).params_
    if family is NegativeBinomialGOF:
        law = stats.poisson(*rest) if on_edge(sample) else stats.nbinom(first, second)
    else:
        law = stats.betanbinom(1, first / second, (1 - first) / second) if second else stats.geom(first, loc=-1)
    alike = {
        x for x in {tuple(sorted(x)) for x in product(range(6), repeat=3)} if any(x) and on_edge(x) == on_edge(sample)
    }
    weights = Counter()
    for x in product(range(6), repeat=3):
        if tuple(sorted(x)) in alike:
            weights[tuple(sorted(x))] += law.pmf(x).prod()
    rows = draws(fit(sample))
    assert_follows(rows[rows[:, -1] < 6], weights)


@pytest.mark.parametrize("total", [10**9, 2**53 - 4])
def test_huge_totals_are_kept_exactly_and_shared_uniformly(total):
    rows = draws(GeometricGOF(start=0).fit([total - 3, 0, 1, 2]))
    assert (rows.astype(np.int64).sum(axis=1) == total).all()
    assert stats.kstest(4 * rows[:, 0] / total, stats.beta(1, 3).cdf).pvalue > 0.001


@pytest.mark.parametrize("sweeps", [1, 50])
def test_the_chain_is_reversible_however_slowly_it_mixes(sweeps, monkeypatch):
    """Which makes the data, a run away from the hub, exchangeable with the replicates."""
    monkeypatch.setattr(power_series, "SWEEPS", sweeps)
    weights = {x: w for x, orders in sorted_samples(5, 6) if (w := orders * math.prod(IRREGULAR[v] for v in x))}
    rng, samples = np.random.default_rng(0), np.array(list(weights))
    before = rng.choice(samples, DRAWS, p=np.array(list(weights.values())) / sum(weights.values()))
    law = PowerSeriesGOF(coefficients=IRREGULAR).fit(samples[0])._fitted.law
    after = np.sort(law.wander(before, rng, 1))
    assert_follows(after, weights)

    moves = Counter(zip(map(tuple, before.tolist()), map(tuple, after.tolist()), strict=True))
    both_ways = [(moves[a, b], moves[b, a]) for a in weights for b in weights if a < b and moves[a, b] + moves[b, a]]
    assert len(both_ways) > 3
    assert stats.chi2(len(both_ways)).sf(sum((a - b) ** 2 / (a + b) for a, b in both_ways)) > 0.001


def test_the_chain_agrees_with_the_direct_sampler_for_large_counts():
    sample = np.random.default_rng(0).negative_binomial(2000, 2 / 3, 12)
    coefficients = np.exp(stats.poisson(1000).logpmf(np.arange(1400)))
    settings = {"n_resamples": 3999, "random_state": 0}
    chain = PowerSeriesGOF(coefficients=coefficients, **settings).fit(sample).test_all()
    direct = PoissonGOF(**settings).fit(sample).test_all()
    for label in ("ks", "cm", "ad", "dispersion", "cr"):
        assert chain[label].statistic == pytest.approx(direct[label].statistic, rel=1e-7)
        assert stats.ks_2samp(chain[label].null_distribution, direct[label].null_distribution).pvalue > 0.001


@pytest.mark.parametrize(("total", "n", "number"), [(14, 8, 116), (36, 100, 17_977), (1, 5, 1), (1001, 2, 501)])
def test_partitions_are_listed_up_to_the_limit(total, n, number):
    parts = partitions(total, n, number)
    assert len(np.unique(parts, axis=0)) == len(parts) == number
    assert (parts.sum(axis=1) == total).all()
    assert partitions(total, n, number - 1) is None


def test_the_jitter_depends_on_the_seed_alone():
    counts = datasets.load("inspections")
    alone = GeometricGOF("gst_ad", n_resamples=199, random_state=3).fit(counts).test()
    NULL_CACHE.clear()
    among = GeometricGOF(n_resamples=199, random_state=3).fit(counts[::-1]).test_all("all")["gst_ad"]
    assert among.statistic == alone.statistic
    np.testing.assert_array_equal(among.null_distribution, alone.null_distribution)
    assert GeometricGOF("gst_ad", n_resamples=19, random_state=4).fit(counts).test().statistic != alone.statistic
    assert "at random" in alone.notes[0]


def test_the_cache_serves_the_same_total_and_tells_laws_apart():
    first, second = [3, 9, 20, 1, 17, 10], [10, 10, 10, 10, 10, 10]
    estimators = [
        *(GeometricGOF(start=0, **own) for own in ({}, {"method": "bootstrap"}, {"p": 0.1}, {"p": 0.2})),
        GeometricGOF(start=1),
        PoissonGOF(),
        *(PoissonGOF(exposure=exposure) for exposure in ([20] * 5 + [30], [20] * 5 + [31])),
        *(BinomialGOF(trials=trials) for trials in (20, 21, [20] * 5 + [30], [20] * 5 + [31])),
        *(NegativeBinomialGOF(r=r) for r in (20, 21, [20] * 5 + [30])),
    ]

    def null(estimator, sample):
        label = "ad" if isinstance(estimator, GeometricGOF) else "cr"
        return (
            estimator.set_params(statistic=label, n_resamples=50, random_state=0).fit(sample).test().null_distribution
        )

    NULL_CACHE.clear()
    for estimator in estimators:
        null(estimator, first)
    assert len(NULL_CACHE._arrays) == len(estimators)
    cached = [null(estimator, second) for estimator in estimators]
    assert len(NULL_CACHE._arrays) == len(estimators)
    for estimator, values in zip(estimators, cached, strict=True):
        NULL_CACHE.clear()
        np.testing.assert_array_equal(null(estimator, second), values)


@pytest.mark.parametrize(("n", "total"), [(200, 3), (30, 30), (5, 1000)])
def test_a_geometric_count_given_the_total_is_beta_binomial(n, total):
    rows = uniform_compositions(n, total, np.random.default_rng(0), DRAWS)
    assert (rows.sum(axis=1) == total).all()
    for counts in rows.T[[0, n // 2, -1]]:
        assert_counts_follow(counts, stats.betabinom(total, 1, n - 1))


@pytest.mark.parametrize("mean", [3, 40], ids=["dealt one by one", "multinomial"])
def test_a_poisson_count_given_the_total_is_binomial(mean):
    rows = Poisson(mean).draw_given(5, 5 * mean, np.random.default_rng(0), DRAWS)
    assert_counts_follow(rows[:, -1], stats.binom(5 * mean, 0.2))
