"""The power series laws against SciPy's."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy import stats

from reliagof import BinomialGOF, GeometricGOF, NegativeBinomialGOF, PoissonGOF, PowerSeriesGOF, UnsuitedTestError
from reliagof.discrete.series.laws import Binomial, NegativeBinomial, Poisson
from tests.discrete.plain import edf_sums_of, statistics

TINY = np.array([0, 1, 0, 7, 0, 2, 0, 4])


def poisson():
    return PoissonGOF(), stats.poisson


def binomial(trials):
    return BinomialGOF(trials=trials), lambda mean: stats.binom(trials, mean / trials)


def negative_binomial(r):
    return NegativeBinomialGOF(r=r), lambda mean: stats.nbinom(r, r / (r + mean))


@pytest.mark.parametrize(
    ("family", "mean", "cells"),
    [
        (poisson(), 0.2, 40),
        (poisson(), 3000, 4000),
        (poisson(), 50_000, 55_000),
        (binomial(5), 4.5, 6),
        (binomial(100_000), 60_000, 63_000),
        (negative_binomial(2.5), 4, 200),
        (negative_binomial(0.2), 300, 80_000),
        (negative_binomial(7), 5000, 50_000),
    ],
)
def test_fit_and_statistics_are_their_definitions(family, mean, cells):
    estimator, law_with = family
    x = law_with(mean).rvs(30, random_state=0)
    law = law_with(x.mean())
    expected = edf_sums_of(x, law, cells) | {
        "dispersion": np.sum((x - x.mean()) ** 2) / law.var(),
        "cr": np.sum(law_with(x).logpmf(x) - law.logpmf(x)),
    }
    assert statistics(estimator.fit(x), expected) == pytest.approx(expected, rel=1e-7)
    assert estimator.llf_ == pytest.approx(law.logpmf(x).sum(), rel=1e-9)
    assert estimator._fitted.survival(x) == pytest.approx(law.sf(x), rel=1e-7)


@pytest.mark.parametrize("p", [0.5, 1e-2, 1e-5, 1e-13])
def test_r_of_one_is_the_geometric_law_at_any_scale(p):
    x, labels = np.random.default_rng(0).geometric(p, 30) - 1, ["ks", "cm", "ad", "cr"]
    geometric, series = GeometricGOF(start=0).fit(x), NegativeBinomialGOF(r=1).fit(x)
    assert statistics(series, labels) == pytest.approx(statistics(geometric, labels), rel=1e-7)
    assert series.llf_ == pytest.approx(geometric.llf_, rel=1e-12)
    assert series.bse_["p"] == pytest.approx(geometric.bse_["p"])


def test_huge_poisson_counts_are_in_effect_normal():
    x = np.round(1e14 + 1e7 * np.random.default_rng(0).standard_normal(20))
    z = (x - x.mean()) / np.sqrt(x.mean())
    expected = {"cm": stats.cramervonmises(z, "norm").statistic, "dispersion": z @ z, "cr": z @ z / 2}
    assert statistics(PoissonGOF().fit(x), expected) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("outlier", [60, 10**6, 10**15])
def test_an_outlier_beyond_any_table_is_rejected(outlier):
    report = PoissonGOF(n_resamples=99, random_state=0).fit([1, 2, 3, 0, 2, 1, 1, 4, outlier]).test_all()
    assert all(np.isfinite(result.statistic) and result.reject for result in report.values())


MEANS = np.array([[0.02], [3.0], [45.0]])


@pytest.mark.parametrize(
    ("law", "scipys"),
    [
        (Poisson(MEANS), stats.poisson(MEANS)),
        (Poisson(MEANS + 800), stats.poisson(MEANS + 800)),  # Its first probabilities underflow.
        (Binomial(50, MEANS), stats.binom(50, MEANS / 50)),
        (NegativeBinomial(0.01, MEANS), stats.nbinom(0.01, 0.01 / (0.01 + MEANS))),
        (NegativeBinomial(30.0, MEANS), stats.nbinom(30, 30 / (30 + MEANS))),
    ],
)
def test_the_hazards_of_the_first_cells(law, scipys):
    cells = np.arange(45)
    np.testing.assert_allclose(law.first_steps(45), np.log1p(scipys.pmf(cells) / scipys.sf(cells)), 1e-9, 1e-290)


def test_unequal_r():
    r = np.array([1, 2, 3, 1, 2, 3, 1, 2])
    model = NegativeBinomialGOF(r=r, n_resamples=20_000, random_state=0).fit(TINY)
    report = model.test_all("all")
    assert (report["dispersion"].statistic, report["cr"].statistic) == pytest.approx((25.36330049, 7.976176299))
    assert (report["dispersion"].pvalue, report["cr"].pvalue) == pytest.approx((0.009, 0.012), abs=0.004)
    assert set(report.skipped) == {"ks", "cm", "ad"}
    laws = stats.nbinom(r, 15 / 29)
    assert model.llf_ == pytest.approx(laws.logpmf(TINY).sum())
    assert model._fitted.survival(2) == pytest.approx(laws.sf(2).mean())
    assert np.exp(model._fitted.log_pmf(2)) == pytest.approx(laws.pmf(2).mean())
    backwards = NegativeBinomialGOF(r=r[::-1], n_resamples=20_000, random_state=0).fit(TINY[::-1])
    assert backwards.test_all("all").to_dict() == report.to_dict()


def test_unequal_trials():
    trials = np.array([5, 9, 3, 20, 4, 8, 6, 5])
    expected = stats.chi2_contingency([TINY, trials - TINY]), stats.chi2_contingency([TINY, trials - TINY], lambda_=0)
    values = statistics(BinomialGOF(trials=trials).fit(TINY), ["dispersion", "cr"])
    assert (values["dispersion"], 2 * values["cr"]) == pytest.approx([e.statistic for e in expected], rel=1e-9)


def test_unequal_exposures():
    x, hours = np.array([4, 0, 1, 2]), np.array([80, 120.5, 200, 40])
    model = PoissonGOF(exposure=hours, n_resamples=40_000, random_state=0).fit(x)
    means, report = 7 * hours / hours.sum(), model.test_all()
    assert (model.params_["rate"], model.bse_["rate"]) == pytest.approx((7 / 440.5, np.sqrt(7) / 440.5))
    assert model.llf_ == pytest.approx(stats.poisson(means).logpmf(x).sum())
    assert report["dispersion"].statistic == pytest.approx(stats.chisquare(x, means).statistic)

    samples = np.array([sample for sample in product(range(8), repeat=4) if sum(sample) == 7])
    ratios = (stats.poisson(samples).logpmf(samples) - stats.poisson(means).logpmf(samples)).sum(axis=1)
    observed = ratios[(samples == x).all(axis=1)][0]
    exact = stats.multinomial(7, hours / hours.sum()).pmf(samples)[ratios >= observed - 1e-9].sum()
    assert report["cr"].statistic == pytest.approx(observed)
    assert report["cr"].pvalue == pytest.approx(exact, abs=4 * np.sqrt(exact / 40_000))


@pytest.mark.parametrize("exposure", [250, [0.5] * 8])
def test_equal_exposures_change_only_the_parameter(exposure):
    plain, exposed = (PoissonGOF(exposure=given, random_state=0).fit(TINY) for given in (None, exposure))
    assert exposed.test_all().to_frame().equals(plain.test_all().to_frame())
    assert exposed.params_["rate"] == pytest.approx(plain.params_["mean"] / np.mean(exposure))


def test_equal_sizes_in_a_list_are_one_size():
    listed, single = (NegativeBinomialGOF(r=r, random_state=0).fit(TINY).test_all() for r in ([2] * 8, 2))
    assert listed.to_dict() == single.to_dict()


@pytest.mark.parametrize(
    ("coefficients", "classical", "theta"),
    [
        (lambda x: 1 / math.factorial(x), PoissonGOF(), 1.75),
        (lambda x: Fraction(1, math.factorial(x) * 10 ** (30 * x)), PoissonGOF(), 1.75e30),
        ([math.comb(9, x) for x in range(10)], BinomialGOF(trials=9), 1.75 / 7.25),
        (lambda x: x + 1, NegativeBinomialGOF(r=2), 1.75 / 3.75),
    ],
)
def test_coefficients_give_the_classical_laws(coefficients, classical, theta):
    model = PowerSeriesGOF(coefficients=coefficients).fit(TINY)
    assert model.params_["theta"] == pytest.approx(theta, rel=1e-9)
    assert model.llf_ == pytest.approx(classical.fit(TINY).llf_, rel=1e-10)
    ours, theirs = model.test_all().to_frame(), classical.test_all().to_frame()
    assert ours["statistic"].tolist() == pytest.approx(theirs["statistic"].tolist(), rel=1e-8)
    assert ours["pvalue"].tolist() == pytest.approx(theirs["pvalue"].tolist(), rel=1e-8)


def test_a_law_with_no_zeros():
    x = stats.logser(0.8).rvs(40, random_state=0)
    model = PowerSeriesGOF(coefficients=lambda k: 1 / k if k else 0).fit(x)
    law = stats.logser(model.params_["theta"])
    assert law.mean() == pytest.approx(x.mean())
    expected = edf_sums_of(x, law, 400)
    assert statistics(model, expected) == pytest.approx(expected, rel=1e-8)


def test_cr_is_refused_for_a_long_series():
    model = PowerSeriesGOF(coefficients=np.ones(3000)).fit(TINY)
    assert model.test().label == "soft_max(ad,dispersion)"
    with pytest.raises(UnsuitedTestError, match="2,048 coefficients"):
        model.test_all("cr")


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (NegativeBinomialGOF(r=[1, 2] * 4, exposure=3), "With an exposure, r must be one number"),
        (NegativeBinomialGOF(r=0), "r must be a number from"),
        (NegativeBinomialGOF(r="2"), "r must be a number from"),
        (NegativeBinomialGOF(r=[1, 2]), "it has 2 for 8 counts"),
        (NegativeBinomialGOF(r=[1] * 7 + [np.nan]), "row 7"),
        (PoissonGOF(exposure=0), "exposure must be a number from"),
        (PoissonGOF(exposure=[1] * 7 + [np.inf]), "row 7"),
        (PoissonGOF(exposure=[1, 2]), "it has 2 for 8 counts"),
        (BinomialGOF(), "trials must be given"),
        (BinomialGOF(trials=7.5), "whole number"),
        (BinomialGOF(trials=True), "whole number"),
        (BinomialGOF(trials=6), r"above trials: row 3"),
        (BinomialGOF(trials=2 * 10**8), "limit is 999,999,999"),
        (PowerSeriesGOF(), "coefficients must be given"),
        (PowerSeriesGOF(coefficients=[]), "rules out"),
        (PowerSeriesGOF(coefficients=[1, 1, 1, 1, 1]), r"rules out.*row 3"),
        (PowerSeriesGOF(coefficients=[1, -1]), "negative"),
        (PowerSeriesGOF(coefficients=lambda x: 1 / x), r"coefficients\(0\) failed"),
        (PowerSeriesGOF(coefficients=lambda x: -1), r"coefficients\(0\) must be"),
        (PowerSeriesGOF(coefficients=lambda x: 1 / (x + 1) ** 4), "no theta gives their mean"),
        (PowerSeriesGOF(coefficients=lambda x: 1e-20**x / math.factorial(x)), "underflow"),
    ],
)
def test_bad_constants_are_refused(estimator, cause):
    with pytest.raises(ValueError, match=cause):
        estimator.fit(TINY)


def test_standard_errors():
    assert PoissonGOF().fit(TINY).bse_["mean"] == pytest.approx(np.sqrt(1.75 / 8))
    assert BinomialGOF(trials=10).fit(TINY).bse_["p"] == pytest.approx(np.sqrt(0.175 * 0.825 / 80))
    series = PowerSeriesGOF(coefficients=lambda x: 1 / math.factorial(x)).fit(TINY)
    assert series.bse_["theta"] == pytest.approx(np.sqrt(1.75 / 8))


@pytest.mark.parametrize("mean", [2e4, 1e9])
def test_a_wide_table_is_read_between_its_knots(mean):
    x = np.round(mean + np.sqrt(mean) * np.random.default_rng(0).uniform(-4, 4, (20, 50)))
    table = Poisson(mean).table
    np.testing.assert_allclose(table.below(x), stats.poisson.cdf(x - 1, mean), rtol=1e-6)
    np.testing.assert_allclose(table.hazard(x), -stats.poisson.logsf(x - 1, mean), rtol=1e-6, atol=1e-9)
