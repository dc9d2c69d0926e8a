"""How often each test of counts rejects a true model, at a nominal 5%."""

import math

import numpy as np
import pytest
from scipy import stats
from sklearn.base import clone

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    GeometricGOF,
    NegativeBinomialGOF,
    PoissonGOF,
    PowerSeriesGOF,
)
from reliagof.discrete.batch import runs_of
from reliagof.discrete.fitted.statistics import FittedBatch, weibull_catalog
from reliagof.discrete.fitted.weibull import CompleteWeibullFamily
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.geometric.statistics import catalog as geometric_catalog
from reliagof.discrete.series import power_series
from reliagof.discrete.series.statistics import catalog as series_catalog
from reliagof.discrete.smirnov import limit_law
from tests.support.levels import margin, rejection_rates
from tests.support.refits import recorded, refitting_rates

KNOWN_P = ["auto", "ks", "cm", "ad", "kk(t=auto)", "rpo", "bh", "smooth", "gst_ad", "chi2(bins=5)"]
GEOMETRIC = [*KNOWN_P, "integral", "cr", "sb", "theta", "sw_abs", "swl", "swu"]
SERIES = ["auto", "ks", "cm", "ad", "dispersion", "cr", "spread", "skew"]
FRESH_SEED = 1224
"""It played no part in the choice of the defaults."""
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


def discrete_weibull(q, beta, n):
    return lambda rng: np.floor((rng.standard_exponential(n) / -math.log(q)) ** (1 / beta))


def beta_geometric(pi, theta, n):
    def draw(rng):
        chances = rng.beta(pi / theta, (1 - pi) / theta, n) if theta else pi
        return np.floor(np.minimum(rng.standard_exponential(n) / -np.log1p(-chances), 1e14))

    return draw


def gamma_mixed(r, means):
    return lambda rng: rng.poisson(means * rng.gamma(r, 1 / r, len(means)))


def stopped(draw, limit):
    return lambda rng: recorded(draw(rng), limit)


def withdrawn(draw, longest):
    return lambda rng: recorded(x := draw(rng), rng.integers(0, longest, len(x)))


def withdrawn_early(draw):
    """Three units in ten have a limit, and the others none."""
    return lambda rng: recorded(x := draw(rng), np.where(rng.random(len(x)) < 0.3, rng.integers(0, 3, len(x)), np.inf))


def stopped_at_median(draw):
    return lambda rng: recorded(x := draw(rng), np.sort(x)[len(x) // 2])


HOURS = {n: np.geomspace(0.5, 25, n) for n in (14, 40)}
GEOMETRIC_0, WEIBULL_0, BETA_0 = GeometricGOF(start=0), DiscreteWeibullGOF(start=0), BetaGeometricGOF(start=0)
# For each row of the table in docs/evidence/counts.md, its cases: the estimator, and samples from its model.
REFITTED = {
    "discrete Weibull": {
        "q=0.5, beta=1, n=20": (WEIBULL_0, discrete_weibull(0.5, 1, 20)),
        "q=0.5, beta=1, n=100": (WEIBULL_0, discrete_weibull(0.5, 1, 100)),
        "q=0.7, beta=0.6, n=20": (WEIBULL_0, discrete_weibull(0.7, 0.6, 20)),
        "q=0.99, beta=2.5, n=20": (WEIBULL_0, discrete_weibull(0.99, 2.5, 20)),
        "q=1-1e-9, beta=1, n=20": (WEIBULL_0, discrete_weibull(1 - 1e-9, 1, 20)),
    },
    "beta-geometric": {
        "pi=0.4, theta=0.1, n=20": (BETA_0, beta_geometric(0.4, 0.1, 20)),
        "pi=0.4, theta=0.1, n=100": (BETA_0, beta_geometric(0.4, 0.1, 100)),
        "pi=0.2, theta=0.4, n=20": (BETA_0, beta_geometric(0.2, 0.4, 20)),
        "pi=0.2, theta=0, n=20": (BETA_0, beta_geometric(0.2, 0, 20)),
        "pi=1e-9, theta=5e-10, n=20": (BETA_0, beta_geometric(1e-9, 5e-10, 20)),
    },
    "negative binomial, r estimated": {
        "r=2, mean 4, n=20": (NegativeBinomialGOF(), gamma_mixed(2, np.full(20, 4))),
        "r=0.5, mean 1, n=100": (NegativeBinomialGOF(), gamma_mixed(0.5, np.full(100, 1))),
        "r=10, mean 4, n=40": (NegativeBinomialGOF(), gamma_mixed(10, np.full(40, 4))),
        "Poisson, mean 4, n=40": (NegativeBinomialGOF(), lambda rng: rng.poisson(4, 40)),
    },
    "negative binomial with exposure": {
        "r=4, n=14": (NegativeBinomialGOF(exposure=HOURS[14]), gamma_mixed(4, HOURS[14])),
        "r=1, n=40": (NegativeBinomialGOF(exposure=HOURS[40]), gamma_mixed(1, HOURS[40])),
        "r=4 known, n=14": (NegativeBinomialGOF(r=4, exposure=HOURS[14]), gamma_mixed(4, HOURS[14])),
    },
    "censored geometric": {
        "18% outlast 20, n=40": (GEOMETRIC_0, stopped(beta_geometric(0.08, 0, 40), 19)),
        "90% outlast 50, n=200": (GEOMETRIC_0, stopped(beta_geometric(0.002, 0, 200), 49)),
        "withdrawn at random, n=20": (GEOMETRIC_0, withdrawn(beta_geometric(0.1, 0, 20), 20)),
        "some withdrawn early, n=30": (GEOMETRIC_0, withdrawn_early(beta_geometric(0.1, 0, 30))),
        "stopped at the median, n=30": (GEOMETRIC_0, stopped_at_median(beta_geometric(0.01, 0, 30))),
        "p known, n=20": (GeometricGOF(start=0, p=0.1), withdrawn(beta_geometric(0.1, 0, 20), 20)),
    },
    "censored Poisson, binomial, negative binomial with r known, power series": {
        "Poisson, 4 or more, n=100": (PoissonGOF(), stopped(lambda rng: rng.poisson(1.5, 100), 3)),
        "Poisson, exposure, n=40": (PoissonGOF(exposure=HOURS[40]), stopped(lambda rng: rng.poisson(HOURS[40]), 9)),
        "binomial, n=30": (BinomialGOF(trials=12), withdrawn(lambda rng: rng.binomial(12, 0.4, 30), 12)),
        "r=2, n=30": (NegativeBinomialGOF(r=2), stopped(gamma_mixed(2, np.full(30, 5)), 6)),
        "logarithmic, n=30": (
            PowerSeriesGOF(coefficients=1 / np.arange(1, 100)),
            stopped(lambda rng: rng.logseries(0.85, 30) - 1, 3),
        ),
    },
    "censored, with a fitted shape": {
        "discrete Weibull, stopped, n=40": (WEIBULL_0, stopped(discrete_weibull(0.99, 1.6, 40), 19)),
        "discrete Weibull, withdrawn, n=30": (WEIBULL_0, withdrawn(discrete_weibull(0.8, 0.8, 30), 20)),
        "discrete Weibull, some early, n=30": (WEIBULL_0, withdrawn_early(discrete_weibull(0.8, 0.8, 30))),
        "beta-geometric, stopped, n=50": (BETA_0, stopped(beta_geometric(0.3, 0.15, 50), 9)),
        "negative binomial, 5 or more, n=150": (NegativeBinomialGOF(), stopped(gamma_mixed(1.5, np.full(150, 2)), 4)),
    },
}


@pytest.mark.parametrize(("row", "name"), [(row, name) for row, cases in REFITTED.items() for name in cases])
def test_levels_of_the_refitting_bootstrap(row, name):
    estimator, draw = REFITTED[row][name]
    labels = ["auto", "skew" if getattr(estimator, "exposure", None) is not None else "ad"]
    if row in ("discrete Weibull", "beta-geometric"):
        labels += ["cm", "ks", "gst_ad", "gst_ad(u=0.5)"]
    rates = dict(refitting_rates(estimator, draw, labels, 2000, seed=FRESH_SEED))
    show(f"{row}: {name}", rates)
    # Small counts blunt a fixed u, as its warning says. It must still not reject too often.
    assert rates.pop("gst_ad(u=0.5)", 0) <= 0.065
    assert 0.035 <= rates["auto"] <= 0.065
    assert_level(rates, 2000)


@pytest.mark.parametrize(
    ("estimator", "law", "limit"),
    [
        (GEOMETRIC_0, stats.nbinom(1, 0.2), 7),
        (PoissonGOF(), stats.poisson(3), 4),
        (BinomialGOF(trials=12), stats.binom(12, 0.4), 5),
        (NegativeBinomialGOF(), stats.nbinom(2, 0.4), 4),
    ],
    ids=["geometric", "Poisson", "binomial", "negative binomial"],
)
def test_levels_of_counts_drawn_as_a_table(estimator, law, limit):
    """Units that share one limit are not drawn one by one, as `refitting_rates` draws them."""

    def draw(rng):
        counts = law.rvs(60, random_state=rng)
        return {"count": np.minimum(counts, limit), "event": counts <= limit}

    rates = rejection_rates(clone(estimator), draw, ["auto", "ad"], 2000, seed=FRESH_SEED)
    show(f"{type(estimator).__name__}, one limit", dict(rates))
    assert rates.between(0.035, 0.065).all()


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
    x = np.sort([discrete_weibull(q, beta, n)(rng) for _ in range(4000)])
    x = x[np.ptp(x, axis=1) > 1]
    family = CompleteWeibullFamily(x[0])
    with np.errstate(all="ignore"):
        batch = FittedBatch(runs_of(x), rng, start=0, family=family, points=family.refit(runs_of(x)))
    values = weibull_catalog.resolve("gst_ad")(batch)
    rates = {"gst_ad": np.mean(values > limit_law(n, 2, None).distribution.ppf(0.95))}
    show(f"asymptotic, Weibull q={q}, beta={beta}, n={n}", rates)
    assert_level(rates, 4000, lowest=lowest)
