"""How often each test of counts rejects a true model, at a nominal 5%."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from reliagof import BinomialGOF, GeometricGOF, NegativeBinomialGOF, PoissonGOF, PowerSeriesGOF
from reliagof.core.engine import block_rows
from reliagof.discrete.fitted import beta_geometric, weibull
from reliagof.discrete.fitted.statistics import FittedBatch, beta_geometric_catalog, weibull_catalog
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.geometric.statistics import catalog as geometric_catalog
from reliagof.discrete.samplers import has_positive_total
from reliagof.discrete.series import power_series
from reliagof.discrete.series.statistics import catalog as series_catalog
from reliagof.discrete.smirnov import limit_law
from tests.support.levels import margin, rejection_rates

KNOWN_P = ["auto", "ks", "cm", "ad", "kk(t=auto)", "rpo", "bh", "smooth", "gst_ad", "chi2(bins=5)"]
GEOMETRIC = [*KNOWN_P, "integral", "cr", "sb", "theta", "sw_abs", "swl", "swu"]
SERIES = ["auto", "ks", "cm", "ad", "dispersion", "cr"]
SIZES = np.arange(1, 21)
POISSON_500 = np.exp(stats.poisson(500).logpmf(np.arange(750)))


def show(name, rates):
    print(f"{name:<44}", "  ".join(f"{label} {100 * rate:.1f}" for label, rate in rates.items()))


def assert_level(rates, n_samples, *, lowest=0.05):
    """Ties make a test conservative, so `lowest` is below 5% where they are common."""
    assert max(rates.values()) <= 0.05 + margin(n_samples)
    assert min(rates.values()) >= lowest - margin(n_samples, lowest)


# Name: the estimator, the true law, the tests, and the lowest level that ties can explain.
CASES = {
    "geometric, p=0.3": (GeometricGOF(), stats.geom(0.3), GEOMETRIC, 0.03),
    "geometric, p=1e-9": (GeometricGOF(), stats.geom(1e-9), GEOMETRIC[:5] + GEOMETRIC[7:], 0.05),
    "geometric, p=0.7, enumerated": (GeometricGOF(), stats.geom(0.7), ["auto", "ks", "ad", "swu", "sb"], 0.01),
    "geometric, p=0.3, bootstrap": (GeometricGOF(method="bootstrap"), stats.geom(0.3), GEOMETRIC, 0.04),
    "geometric, p=0.3 known": (GeometricGOF(p=0.3), stats.geom(0.3), KNOWN_P, 0.04),
    "Poisson, mean 3": (PoissonGOF(), stats.poisson(3), SERIES, 0.03),
    "Poisson, mean 1e9": (PoissonGOF(), stats.poisson(1e9), SERIES, 0.05),
    "binomial, 12 trials": (BinomialGOF(trials=12), stats.binom(12, 0.4), SERIES, 0.03),
    "binomial, 4e7 trials": (BinomialGOF(trials=4 * 10**7), stats.binom(4 * 10**7, 0.4), SERIES, 0.05),
    "binomial, unequal trials": (BinomialGOF(trials=SIZES), stats.binom(SIZES, 0.3), SERIES, 0.05),
    "negative binomial, r=0.5": (NegativeBinomialGOF(r=0.5), stats.nbinom(0.5, 0.1), SERIES, 0.04),
    "negative binomial, r=2.5, p=1e-9": (NegativeBinomialGOF(r=2.5), stats.nbinom(2.5, 1e-9), SERIES, 0.05),
    "negative binomial, unequal r": (NegativeBinomialGOF(r=SIZES / 4), stats.nbinom(SIZES / 4, 0.4), SERIES, 0.05),
}


@pytest.mark.parametrize("name", CASES)
def test_levels_with_20_counts(name):
    estimator, law, labels, lowest = CASES[name]
    n_samples, n_resamples = 1000, 199 if "enumerated" in name else 39
    rates = dict(
        rejection_rates(
            estimator, lambda rng: law.rvs(20, random_state=rng), labels, n_samples, n_resamples=n_resamples
        )
    )
    show(name, rates)
    assert_level(rates, n_samples, lowest=lowest)


@pytest.mark.parametrize(
    ("name", "coefficients", "law", "sweeps", "lowest"),
    [
        ("logarithmic", np.append(0, 1 / np.arange(1, 300)), stats.logser(0.85), 50, 0.03),
        ("Poisson, mean 500", POISSON_500, stats.poisson(500), 50, 0.05),
        ("Poisson, mean 500, one sweep", POISSON_500, stats.poisson(500), 1, 0.04),
    ],
)
def test_levels_of_the_markov_chain(name, coefficients, law, sweeps, lowest, monkeypatch):
    monkeypatch.setattr(power_series, "SWEEPS", sweeps)
    estimator, labels = PowerSeriesGOF(coefficients=coefficients), ["ks", "cm", "ad", "dispersion"]
    rates = dict(rejection_rates(estimator, lambda rng: law.rvs(20, random_state=rng), labels, 600))
    show(f"chain, {name}", rates)
    assert_level(rates, 600, lowest=lowest)


@pytest.mark.parametrize("sweeps", [1, 50])
def test_level_of_the_markov_chain_for_one_total(sweeps, monkeypatch):
    """With one total the samples share a law, so that many more can be run, all at once."""
    monkeypatch.setattr(power_series, "SWEEPS", sweeps)
    rng, n_samples = np.random.default_rng(0), 10_000
    data = np.sort(rng.multinomial(10_000, np.full(20, 1 / 20), n_samples))
    fit = PowerSeriesGOF(coefficients=POISSON_500).fit(data[0])._fitted
    statistics = [series_catalog.resolve(label) for label in ("ks", "cm", "ad", "dispersion")]

    def evaluate(x):
        return np.array([statistic(fit.make_batch(np.sort(x).astype(float))) for statistic in statistics])

    hubs = fit.law.wander(data, rng, 1).astype(int)
    largest = np.max([evaluate(fit.law.wander(hubs, rng, 1)) for _ in range(19)], axis=0)
    rates = dict(zip((s.label for s in statistics), np.mean(evaluate(data) > largest + 1e-8, axis=1), strict=True))
    show(f"chain, total 10,000, {sweeps} sweeps", rates)
    assert_level(rates, n_samples, lowest=0.045)


def column(*values):
    return [np.array([[value]], dtype=float) for value in values]


def discrete_weibull(q, beta):
    return weibull.DiscreteWeibull(*column(1, math.log(-math.log(q)), beta))


def draw_testable(law, shape, testable, rng):
    """As the estimators do, but each row may have a law of its own."""
    x = law.draw(rng, shape)
    while not (kept := testable(x)).all():
        own = type(law)(*(np.broadcast_to(parameter, (len(x), 1))[~kept] for parameter in astuple(law)))
        x[~kept] = own.draw(rng, (np.count_nonzero(~kept), shape[1]))
    return np.sort(x)


@pytest.mark.parametrize(
    ("name", "law", "n"),
    [
        ("discrete Weibull, q=0.5, beta=1", discrete_weibull(0.5, 1), 20),
        ("discrete Weibull, q=0.5, beta=1", discrete_weibull(0.5, 1), 100),
        ("discrete Weibull, q=0.7, beta=0.6", discrete_weibull(0.7, 0.6), 20),
        ("discrete Weibull, q=0.99, beta=2.5", discrete_weibull(0.99, 2.5), 20),
        ("discrete Weibull, q=1-1e-9, beta=1", discrete_weibull(1 - 1e-9, 1), 20),
        ("beta-geometric, pi=0.4, theta=0.1", beta_geometric.BetaGeometric(*column(0.4, 0.6, 0.1)), 20),
        ("beta-geometric, pi=0.4, theta=0.1", beta_geometric.BetaGeometric(*column(0.4, 0.6, 0.1)), 100),
        ("beta-geometric, pi=0.2, theta=0.4", beta_geometric.BetaGeometric(*column(0.2, 0.8, 0.4)), 20),
        ("beta-geometric, pi=0.2, theta=0", beta_geometric.BetaGeometric(*column(0.2, 0.8, 0)), 20),
        ("beta-geometric, pi=1e-9, theta=5e-10", beta_geometric.BetaGeometric(*column(1e-9, 1, 5e-10)), 20),
    ],
)
def test_levels_of_the_refitting_bootstrap(name, law, n):
    """Every sample has 19 replicates from its own fit; each round draws one for all the samples at once."""
    if isinstance(law, weibull.DiscreteWeibull):
        fit, testable, catalog = weibull.fit, weibull.has_maximum, weibull_catalog
    else:
        fit, testable, catalog = beta_geometric.fit, has_positive_total, beta_geometric_catalog
    rng, rows = np.random.default_rng(0), block_rows(64)
    statistics = [catalog.resolve(label) for label in ("ad", "cm", "ks", "gst_ad", "gst_ad(u=0.5)")]

    def evaluate(source):
        batch = FittedBatch(draw_testable(source, (rows, n), testable, rng), rng, start=0, fit=fit)
        return np.array([statistic(batch) for statistic in statistics]), batch.law

    rejected = []
    for _ in range(4):
        observed, fitted = evaluate(law)
        largest = np.max([evaluate(fitted)[0] for _ in range(19)], axis=0)
        assert not np.isnan(largest).any()
        rejected.append(observed > largest + 1e-8)
    rates = dict(zip((s.label for s in statistics), np.hstack(rejected).mean(axis=1), strict=True))
    show(f"{name}, n={n}", rates)
    if np.exp(law.log_pmf(np.arange(1.0, 50))).max() > 0.05:
        # Small counts blunt a fixed u, as its warning says. It must still not reject too often.
        assert rates.pop("gst_ad(u=0.5)") <= 0.05 + margin(4 * rows)
    assert_level(rates, 4 * rows, lowest=0.03)


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("n", [20, 100, 1000])
@pytest.mark.parametrize("p", [0.7, 0.3, 1e-4])
def test_asymptotic_levels_of_the_geometric_tests(p, n, known):
    rng, n_samples = np.random.default_rng(0), 4000
    x = np.sort(rng.geometric(p, (n_samples, n)) - 1.0)
    x = x if known else x[x[:, -1] > 0]
    batch = GeometricBatch(x, rng, mean=(1 - p) / p if known else None, known=known)
    labels = ["kk(t=auto)", "gst_ad", "smooth", *(["smooth(k=2)"] if known else ["integral", "sb"])]
    rates = {}
    for statistic in map(geometric_catalog.resolve, labels):
        law = statistic.definition.law(batch, **statistic.options).distribution
        two_sided = statistic.side == "two-sided"
        values = np.abs(statistic(batch)) if two_sided else statistic(batch)
        rates[statistic.label] = np.mean(values > law.ppf(0.975 if two_sided else 0.95))
    show(f"asymptotic, p={p:g}{' known' * known}, n={n}", rates)
    assert_level(rates, n_samples, lowest=0.04 if n == 1000 else 0.01)


@pytest.mark.parametrize("n", [20, 100])
@pytest.mark.parametrize(("q", "beta", "lowest"), [(0.5, 1, 0.02), (0.9, 1.5, 0.035), (0.9999, 0.8, 0.05)])
def test_asymptotic_level_of_the_discrete_weibull_test(q, beta, lowest, n):
    rng = np.random.default_rng(0)
    x = draw_testable(discrete_weibull(q, beta), (4000, n), weibull.has_maximum, rng)
    values = weibull_catalog.resolve("gst_ad")(FittedBatch(x, rng, start=0, fit=weibull.fit))
    rates = {"gst_ad": np.mean(values > limit_law(n, 2, None).distribution.ppf(0.95))}
    show(f"asymptotic, Weibull q={q}, beta={beta}, n={n}", rates)
    assert_level(rates, 4000, lowest=lowest)
