"""Failures counted by period, against statsmodels and the formulas of a grouped Crow-AMSAA test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from tests.repairable import plain

EDGES, COUNTS = np.array([0, 50, 120, 200, 350, 500, 750, 1000.0]), np.array([21, 9, 12, 8, 14, 7, 11])


def periods(counts, edges=None, **columns):
    edges = np.arange(len(counts) + 1.0) if edges is None else edges
    return pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "quantity": counts, **columns})


def verdict(table, **settings):
    return NHPPGOF(n_resamples=199, random_state=0, **settings).fit(table).test()


def test_the_power_law_solves_crows_equation():
    def likelihood(params):
        return stats.poisson.logpmf(COUNTS, np.diff(plain.integral(params, EDGES))).sum()

    def crow(shape):
        powers, logs = EDGES**shape, np.log(np.maximum(EDGES, 1))
        return COUNTS @ (np.diff(powers * logs) / np.diff(powers) - logs[-1])

    model, shape = NHPPGOF().fit(periods(COUNTS, EDGES)), optimize.brentq(crow, 0.1, 5)
    np.testing.assert_allclose(model.params_, [1000 / COUNTS.sum() ** (1 / shape), shape], rtol=1e-7)
    assert model.llf_ == pytest.approx(likelihood(model.params_))
    np.testing.assert_allclose(model.bse_, plain.standard_errors(likelihood, model.params_), rtol=1e-3)


def test_the_log_linear_fit_of_equal_periods_is_a_poisson_regression():
    regression = sm.GLM(COUNTS, sm.add_constant(np.arange(7.0)), sm.families.Poisson()).fit()
    model = NHPPGOF("chi2", intensity="llp", method="asymptotic").fit(periods(COUNTS))
    assert (model.params_["b"], model.bse_["b"]) == pytest.approx((regression.params[1], regression.bse[1]), rel=1e-5)
    result = model.test()
    assert (model.llf_, result.statistic) == pytest.approx((regression.llf, regression.pearson_chi2))
    assert result.pvalue == pytest.approx(stats.chi2.sf(regression.pearson_chi2, 5))


def test_the_distances_are_those_of_the_cumulative_shares():
    chances, n = np.diff(EDGES) / 1000, COUNTS.sum()
    below, excess = np.cumsum(chances)[:-1], np.cumsum(COUNTS / n - chances)[:-1]
    weights = (chances[1:] + chances[:-1]) / 2
    report = NHPPGOF(intensity="hpp", n_resamples=19).fit(periods(COUNTS, EDGES)).test_all(["ks", "cm", "ad"])
    expected = np.sqrt(n) * abs(excess).max(), n * excess**2 @ weights, n * excess**2 @ (weights / below / (1 - below))
    np.testing.assert_allclose([result.statistic for result in report.values()], expected)


def test_the_exact_test_of_two_periods_is_the_binomial_one():
    result = NHPPGOF("chi2", intensity="hpp", random_state=0).fit(periods([14, 6])).test()
    assert result.pvalue == pytest.approx(stats.binomtest(14, 20).pvalue, abs=0.012)


def test_a_missing_period_is_not_watched_and_the_result_says_so():
    result = verdict(periods([3, 5, 4, 4]).drop(2), intensity="hpp")
    assert result.params["rate"] == pytest.approx(4)
    assert any("count as not watched" in note for note in result.notes)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (periods([40, 22, 12, 8, 6, 8, 12, 22, 40]), "changes with age in another way"),
        (periods([30, 2] * 12), "scatter too much"),
        (periods([20] * 12), "too even"),
        (pd.concat([periods([4, 7, 3, 5], system=name) for name in "ABCD"] + [periods([16] * 4, system="E")]), "m E ("),
    ],
)
def test_the_verdict_names_the_fault(table, words):
    assert words in verdict(table).verdict


def test_two_periods_leave_a_trend_nothing_to_miss():
    assert verdict(periods([9, 4])).pvalue == 1


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (periods([3, 1.5, 4]), r"whole number.*row 1"),
        (periods([3, -1, 4]), r"whole number.*row 1"),
        (periods([3, 1, 4], np.array([0, 2, 2, 3.0])), r"upper must be above lower.*row 1"),
        (periods([3, 1, 4]).assign(lower=[0, 0.5, 2]), "overlap"),
        (periods([9, 0, 0]), "no finite maximum"),
        (periods([0, 1, 0]), "Too few failures"),
    ],
)
def test_refusals(table, cause):
    with pytest.raises(ValueError, match=cause):
        NHPPGOF().fit(table)


@pytest.mark.parametrize("estimator", [ARA1LLPGOF(), VirtualAgeGOF()])
def test_a_virtual_age_needs_the_times(estimator):
    with pytest.raises(ValueError, match="only counted by period"):
        estimator.fit(periods(COUNTS))
