"""The scores that suit every law of counts, against their definitions, and the verdicts that they word."""

import math

import numpy as np
import pytest
from scipy import special, stats

from reliagof import BinomialGOF, GeometricGOF, NegativeBinomialGOF, PoissonGOF, UnsuitedTestError
from tests.discrete.plain import statistics

COUNTS = np.array([0, 0, 0, 1, 4, 2, 9, 3, 0, 7])
HOURS = np.array([1, 3, 2, 1, 4, 2, 6, 3, 5, 4.0])
EVENTS = {"complete": np.ones(10, dtype=bool), "censored": np.arange(10) % 3 != 2}
DEGREES = {"spread": 2, "skew": 3, "tails": 4}


@pytest.fixture(params=EVENTS)
def event(request):
    return EVENTS[request.param]


def poisson_llf(means, event, share=0.0):
    chances = np.where(event, stats.poisson.pmf(COUNTS, means), stats.poisson.sf(COUNTS, means))
    return np.log((1 - share) * chances + share * (event & (COUNTS == 0))).sum()


def test_smooth_components_are_means_of_hermite_polynomials_over_the_cells(event):
    model = PoissonGOF(exposure=HOURS).fit(COUNTS, event=event)
    law = stats.poisson(model.params_["rate"] * HOURS)
    lows, highs = stats.norm.ppf([law.cdf(COUNTS - event), np.where(event, law.cdf(COUNTS), 1)])
    for label, degree in DEGREES.items():
        polynomial = special.hermitenorm(degree)
        means = [stats.norm.expect(polynomial, lb=a, ub=b, conditional=True) for a, b in zip(lows, highs, strict=True)]
        expected = sum(means) / math.sqrt(10 * math.factorial(degree))
        assert statistics(model, [label])[label] == pytest.approx(expected, rel=1e-6)


def test_for_huge_counts_they_are_the_continuous_components():
    x = np.floor(1e12 * np.random.default_rng(0).weibull(0.7, 30))
    z = stats.norm.ppf(stats.expon.cdf(x, scale=x.mean()))
    expected = {
        name: special.eval_hermitenorm(k, z).sum() / math.sqrt(30 * math.factorial(k)) for name, k in DEGREES.items()
    }
    assert statistics(GeometricGOF(start=0).fit(x), DEGREES) == pytest.approx(expected, rel=1e-6)


def test_zeros_is_the_slope_of_the_likelihood_in_the_share_of_extra_zeros(event):
    model = PoissonGOF().fit(COUNTS, event=event)
    mean = model.params_["mean"]
    slope = (poisson_llf(mean, event, 1e-8) - poisson_llf(mean, event, -1e-8)) / 2e-8
    assert statistics(model, ["zeros"])["zeros"] == pytest.approx(slope / np.sqrt(10 * np.expm1(mean)), rel=1e-5)


def test_a_long_exposure_does_not_hide_the_zeros_of_the_others():
    hours = [4] * 12 + [500]
    assert PoissonGOF("zeros", exposure=hours, random_state=0).fit([0, 5, 3] * 4 + [500]).test().pvalue < 0.001


def test_too_few_zeros_are_no_evidence_of_too_many():
    assert PoissonGOF("zeros", n_resamples=99).fit([1, 2, 1, 1, 3] * 9).test().pvalue == 1
    assert PoissonGOF("zeros", n_resamples=99).fit([10**6, 10**6 + 900]).test().pvalue == 1


def test_trend_is_the_slope_of_the_likelihood_in_a_power_of_the_exposure(event):
    model = PoissonGOF(exposure=HOURS).fit(COUNTS, event=event)
    means = model.params_["rate"] * HOURS
    logs = np.log(HOURS) - np.average(np.log(HOURS), weights=means)
    slope = (poisson_llf(means * np.exp(1e-5 * logs), event) - poisson_llf(means * np.exp(-1e-5 * logs), event)) / 2e-5
    assert statistics(model, ["trend"])["trend"] == pytest.approx(slope / np.sqrt(means @ logs**2), rel=1e-6)
    with pytest.raises(UnsuitedTestError, match="all have one"):
        PoissonGOF("trend").fit(COUNTS).test()


def verdict(estimator, counts):
    return estimator.set_params(n_resamples=199, random_state=0).fit(counts).test().verdict


def test_the_verdict_names_ageing_among_unequal_exposures():
    hours = np.linspace(1, 9, 40)
    counts = np.random.default_rng(0).poisson(hours**1.7 / 3)
    assert "rises with the size" in verdict(PoissonGOF(exposure=hours), counts)


@pytest.mark.parametrize(
    ("estimator", "draw", "words"),
    [
        (PoissonGOF(), lambda rng: rng.poisson(4, 200), "excess of zeros"),
        (PoissonGOF(exposure=np.resize(HOURS, 200)), lambda rng: rng.poisson(np.resize(HOURS, 200)), "excess of zeros"),
        (BinomialGOF(trials=8), lambda rng: rng.binomial(8, 0.5, 200), "zero-inflated binomial"),
        (NegativeBinomialGOF(), lambda rng: rng.negative_binomial(5, 0.3, 200), "zero-inflated negative binomial"),
        (GeometricGOF(), lambda rng: rng.geometric(0.02, 200) - 1, "failures at the first demand"),
    ],
)
def test_the_verdict_names_an_excess_of_zeros(estimator, draw, words):
    rng = np.random.default_rng(0)
    assert words in verdict(estimator, draw(rng) * (rng.random(200) > 0.25) + estimator.start)


def test_zeros_that_scatter_explains_are_not_blamed():
    text = verdict(PoissonGOF(), np.random.default_rng(0).negative_binomial(1, 0.25, 200))
    assert "more scatter" in text
    assert "zeros" not in text
