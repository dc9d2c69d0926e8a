"""Fast forms against plain ones."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.statistics import catalog

RNG = np.random.default_rng(5)
# The logs of one are less left-skewed than the Weibull law's, and of the other more.
SAMPLES = [np.sort(RNG.lognormal(size=30)), np.sort(RNG.random(30))]

# Log-densities of the residual y, with z = exp(y), and the extra parameter's null value and range.
FAMILIES = {
    "ew": (lambda t, y, z: np.log(t) + y - z + (t - 1) * np.log(-np.expm1(-z)), 1, (0.01, 20)),
    "gg1": (lambda k, y, z: stats.loggamma.logpdf(y, k), 1, (0.01, 20)),
    "gg2": (lambda k, y, z: stats.loggamma.logpdf(y, k, -np.sqrt(k) * np.log(k), np.sqrt(k)), 1, (0.01, 100)),
    "aw": (lambda t, y, z: np.log1p(t) + y - (1 + t) * z, 0, (-0.99, 20)),
    "mo": (lambda a, y, z: np.log(a) + y - z - 2 * np.log1p((a - 1) * np.exp(-z)), 1, (0.01, 20)),
    "mw": (lambda r, y, z: y + r * z + np.log1p(r * z) - z * np.exp(r * z), 0, (0, 5)),
    "pgw": (lambda nu, y, z: y - np.log(nu) + (1 / nu - 1) * np.log1p(z) + 1 - (1 + z) ** (1 / nu), 1, (0.1, 20)),
    "bgw": (lambda c, y, z: y - (1 / c + 1) * np.log1p(c * z) if c else y - z, 0, (0, 20)),
}


def statistic(label, times):
    return catalog.resolve(label)(WeibullBatch.from_times(times[None]))[0]


def residuals(times, estimator):
    logs = np.log(times)
    if estimator == "me":
        return np.pi / np.sqrt(6) * stats.zscore(logs, ddof=1) - np.euler_gamma
    location, scale = stats.gumbel_l.fit(logs)
    return (logs - location) / scale


@pytest.mark.parametrize("times", SAMPLES)
@pytest.mark.parametrize("family", FAMILIES)
def test_likelihood_tests_follow_from_the_densities(family, times):
    density, null, bounds = FAMILIES[family]
    estimator = "me" if family == "aw" else "mle"
    y = residuals(times, estimator)

    def likelihood(t):
        return density(t, y, np.exp(y)).sum()

    def derivatives(t, h=1e-4):
        below, at, above = likelihood(t - h), likelihood(t), likelihood(t + h)
        return (above - below) / (2 * h), (2 * at - above - below) / h**2

    best = optimize.minimize_scalar(lambda t: -likelihood(t), bounds=bounds, options={"xatol": 1e-11}).x
    score, information = derivatives(null)
    if family == "bgw":
        score, information = max(score, 0), derivatives(best)[1]
    expected = {
        "wald": information * (best - null) ** 2,
        "score": score**2 / information,
        "lr": 2 * (likelihood(best) - likelihood(null)),
    }
    for principle, value in expected.items():
        assert statistic(f"{family}_{principle}", times) == pytest.approx(value, rel=1e-4, abs=1e-8)
    if family == "mw":
        assert statistic("mw_signed", times) == pytest.approx(score / np.sqrt(information), rel=1e-4)
    if family == "pgw":
        assert statistic("pgw_estimate(estimator=mle)", times) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("times", SAMPLES)
@pytest.mark.parametrize(
    ("label", "steps"), [("lt1", range(1, 100)), ("lt2", range(-100, 0)), ("lt3", range(-250, 50))]
)
def test_laplace_sums_equal_the_direct_ones(label, steps, times):
    s, y = np.array(steps) / 100, residuals(times, "me")
    gaps = np.exp(-np.outer(s, y)).mean(axis=1) - special.gamma(1 - s)
    expected = len(y) * np.sum(gaps**2 * np.exp(-5 * s - np.exp(-5 * s)))
    assert statistic(f"{label}(estimator=me)", times) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("times", SAMPLES)
def test_statistics_that_scipy_has_too(times):
    y = residuals(times, "mle")
    roots = np.exp(y / 2)
    expected = {
        "ks": np.sqrt(30) * stats.kstest(y, "gumbel_l").statistic,
        "cm": stats.cramervonmises(y, "gumbel_l").statistic,
        "ad": stats.goodness_of_fit(stats.gumbel_l, np.log(times), n_mc_samples=1).statistic,
        "kl(m=4)": -stats.differential_entropy(y, window_length=4, method="vasicek") - stats.gumbel_l.logpdf(y).mean(),
        "min_residual": y[0],
        "max_residual": y[-1],
        "bimodality": stats.skew(roots) ** 2 - stats.kurtosis(roots, fisher=False),
    }
    assert {label: statistic(label, times) for label in expected} == pytest.approx(expected, rel=1e-7)


def test_a_row_has_the_same_values_alone_and_in_a_batch():
    times = np.sort(np.concatenate([RNG.weibull(1, (6, 30)), SAMPLES]))
    batch = WeibullBatch.from_times(np.asfortranarray(times))
    labels = [entry.name for entry in catalog if "complete" in entry.kinds]
    for leaf in {leaf for label in labels for leaf in catalog.resolve(label, "complete").leaves}:
        alone = [leaf(WeibullBatch.from_times(row[None]))[0] for row in times]
        np.testing.assert_allclose(leaf(batch), alone, rtol=1e-7, atol=1e-11, err_msg=leaf.label)
