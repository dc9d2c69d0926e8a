"""The tests across risk and covariates, their samplers, and the tolerance."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from scipy import integrate, stats
from statsmodels.duration.survfunc import SurvfuncRight

from reliagof import CalibrationGOF, GOFWarning, UnsuitedTestError, write_report
from reliagof.validation import GOFCheck, RejectedModelError, assert_fits, make_gof_scorer, scores
from reliagof.validation.gap import LargestScore
from reliagof.validation.predictions import Cells, Predictions
from tests.plotting.geometry import assert_legible, drawn, legend
from tests.validation import forms
from tests.validation.forms import TRUE, Weibull

X, Y = forms.draw(np.random.default_rng(0), 300)
LOADED = forms.draw(np.random.default_rng(0), 300, truth=Weibull(other=0.6))
LARGE = forms.draw(np.random.default_rng(0), 3000)


def quick(*statistic, **settings):
    return CalibrationGOF(*statistic, n_resamples=199, random_state=0, **settings)


def test_cells_hold_the_integrals_of_the_density_and_of_the_chance_of_being_watched():
    start, end = np.array([0.1, 0.7, 0.2, 1.5, 0.5]), np.array([1.2, 0.7, np.inf, 1.5, 1.0])
    failed, quantity = np.array([True, True, True, False, True]), np.array([1, 2, 3, 4, 5])
    cells = Cells(Predictions(start, end, failed, quantity), np.array([0, 0.5, 1.0]))

    def beyond(r):
        with np.errstate(invalid="ignore"):
            inside = (np.exp(-np.clip(r, start, end)) - np.exp(-end)) / (np.exp(-start) - np.exp(-end))
        return quantity * np.where(end > start, inside, r < start)

    bounds = [(0, 0.5), (0.5, 1), (1, 50)]
    exposure = [
        integrate.quad(lambda r: beyond(r).sum(), a, b, points=[0.7, 1.2, 1.5], limit=200)[0] for a, b in bounds
    ]
    np.testing.assert_allclose(cells.expected, exposure, rtol=1e-6)
    np.testing.assert_allclose(cells.failures, [(beyond(a) - beyond(b))[failed].sum() for a, b in bounds])


def test_the_scores_are_those_of_a_poisson_regression_on_the_residuals():
    survival, old = TRUE.predict_survival(X, Y["time"]), X["load"] > 1

    def regression(*columns):
        design = np.column_stack([np.ones(300), *columns])
        return sm.Poisson(1.0 * Y["event"], design, exposure=-np.log(survival)).fit(disp=0)

    def statistic(label, covariates=X):
        return quick(label).fit(survival, Y["event"], covariates=covariates).test().statistic

    none = regression()
    assert statistic("total") ** 2 == pytest.approx(2 * (none.llf - none.model.loglike(np.zeros(1))))
    assert statistic("covariates", old) ** 2 == pytest.approx(2 * (regression(old).llf - none.llf))
    normal = stats.norm.ppf((stats.rankdata(X["load"]) - 0.5) / 300)

    def size(column):
        """The score statistic, with its variance averaged over the fitted failures and those seen."""
        squares = (column - np.average(column, weights=none.predict())) ** 2
        inflation = (1 + squares @ Y["event"] / (squares @ none.predict())) / 2
        return np.sqrt(none.score_test(exog_extra=column[:, None])[0].item() / inflation)

    sizes = [size(normal), size(normal**2)]
    soft = np.log(np.dot([0.85, 0.15], np.exp(2.5 * np.array(sizes)))) / 2.5
    assert statistic("covariates", X["load"]) == pytest.approx(soft, rel=1e-6)


def test_the_normal_limit_agrees_with_the_poisson_process(monkeypatch):
    def result():
        return CalibrationGOF(n_resamples=19_999, random_state=0).fit_model(TRUE, X, Y, covariates=X).test()

    plain = result()
    monkeypatch.setattr(scores, "LIMIT_FROM", 0)
    limit = result()
    assert "fall at random" in plain.basis
    assert "large-sample normal law" in limit.basis
    assert limit.pvalue == pytest.approx(plain.pvalue, abs=0.02)
    assert limit.critical_values[1] == pytest.approx(plain.critical_values[1], abs=0.03)


def test_many_bare_probabilities_get_the_limit_and_keep_the_other_tests():
    survival = TRUE.predict_survival(LARGE[0], LARGE[1]["time"])
    assert "large-sample" in quick().fit(survival, LARGE[1]["event"]).test().basis
    assert "censored like" in quick("ad").set_params(n_resamples=19).fit(survival, LARGE[1]["event"]).test().basis
    assert quick(method="pivotal").fit(survival).test().label == "shape_scale"


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (Weibull(hazard=0.6), r"are too optimistic \(\d+ failures where"),
        (Weibull(hazard=1.6), r"are too pessimistic \("),
        (Weibull(effect=1.3), "too extreme across risk.*too pessimistic at high predicted risk"),
        (Weibull(effect=0.3), "too timid across risk.*too optimistic at high predicted risk"),
        (Weibull(shape=2.2), "too optimistic early in life"),
    ],
)
def test_the_verdict_names_the_fault(model, words):
    assert re.search(words, quick().fit_model(model, X, Y).test().verdict)


def test_a_fault_that_shows_in_two_ways_is_named_once():
    verdict = quick().fit_model(Weibull(effect=1.6), X, Y, covariates=True).test().verdict
    assert verdict.count("too pessimistic at high") == 1


def test_a_few_failures_that_come_far_too_early_are_named():
    survival = np.append(np.full(12, 1 - 1e-5) - 1e-6 * np.arange(12), (np.arange(300) + 0.5) / 300)
    result = quick("timing").fit({"survival": survival, "risk": 1}).test()
    assert "too optimistic at the very start of life" in result.verdict


@pytest.mark.parametrize(
    "covariates", [True, "load", ["load"], LOADED[0], LOADED[0]["load"], LOADED[0].to_dict("list")]
)
def test_a_covariate_that_was_left_out_is_named(covariates):
    result = quick().fit_model(TRUE, *LOADED, covariates=covariates).test()
    high = LOADED[0]["load"].rank() > 200
    assert f"too optimistic at high load ({LOADED[1]['event'][high].sum()} failures" in result.verdict


def test_categories_dates_and_missing_values_are_covariates_too():
    X, y = LOADED

    def diagnosis(column):
        return quick("covariates").fit_model(TRUE, X, y, covariates={"c": column}).test().diagnosis

    assert "optimistic where c is B" in diagnosis(pd.cut(X["load"], [-9, 0, 0.7, 9], labels=list("ACB")))
    assert "optimistic where c is True" in diagnosis(X["load"] > 0.5)
    assert "optimistic where c is 1 (" in diagnosis(1 * (X["load"] > 0.5))
    assert "optimistic where c is missing" in diagnosis(X["speed"].where(X["load"] < 0.7))
    assert "optimistic at high c" in diagnosis(pd.Timestamp("2020") + pd.to_timedelta(X["load"], "D"))
    assert diagnosis(X["load"]) == diagnosis(np.exp(9 * X["load"]))


def test_covariates_that_cannot_be_tested_say_so():
    with pytest.warns(GOFWarning, match="were not tested"):
        quick().fit_model(TRUE, X, Y, covariates={"serial": [f"u{k}" for k in range(300)], "site": 1}).test()
    with pytest.raises(UnsuitedTestError, match="needs covariates"):
        quick("covariates").fit_model(TRUE, X, Y).test()
    for covariates, cause in ((X[:9], "300 units, but"), (["heat"], "name columns"), (Y, "'time' is the outcome")):
        with pytest.raises(ValueError, match=cause):
            quick().fit_model(TRUE, X, Y, covariates=covariates)


def test_the_report_has_a_test_for_each_kind_of_misfit():
    model = quick().fit_model(TRUE, *LOADED, covariates=True)
    assert list(model.test_all()) == ["calibration", "total", "timing", "risk_slope", "covariates"]
    assert pickle.loads(pickle.dumps(model)).test().to_dict() == model.test().to_dict()


@pytest.mark.parametrize("hazard", [0.625, 1.6])
def test_the_gap_is_the_largest_distance_from_the_kaplan_meier_estimate(hazard):
    survival, event = Weibull(hazard=hazard).predict_survival(LARGE[0], LARGE[1]["time"]), LARGE[1]["event"]
    estimate = SurvfuncRight(1 - survival, event)
    distance = np.abs(1 - estimate.surv_prob - estimate.surv_times)[estimate.n_risk > 150].max()
    truth = np.abs(np.linspace(0, 1, 999) - np.linspace(0, 1, 999) ** hazard).max()
    gap = quick().fit(survival, event).gap_
    assert gap["estimate"] == pytest.approx(distance, abs=0.008)
    assert truth - 0.06 < gap["lower"] < truth < gap["upper"] < truth + 0.09


def test_the_bound_on_the_largest_score_is_a_close_one():
    walks = np.random.default_rng(0).normal(size=(40_000, 20)).cumsum(axis=1) / np.sqrt(np.arange(1, 21))
    law = LargestScore(1, np.arccos(np.sqrt(np.arange(1, 20) / np.arange(2, 21))).sum())
    assert 0.035 < np.mean(np.abs(walks).max(axis=1) > law.ppf(0.95)) < 0.05


def test_a_tolerance_passes_a_small_gap_that_is_significant_and_rejects_a_large_one():
    slight, gross, gate = Weibull(hazard=0.92), Weibull(hazard=0.625), quick(tolerance=0.05)
    assert quick().fit_model(Weibull(hazard=0.88), *LARGE).test().reject
    assert not gate.fit_model(Weibull(hazard=0.88), *LARGE).test().reject
    assert "too optimistic by more than the tolerance" in gate.fit_model(gross, *LARGE).test().verdict
    assert list(gate.test_all("all")) == ["gap"]
    assert quick(tolerance=gate.gap_["lower"]).fit_model(gross, *LARGE).test().pvalue == pytest.approx(0.05)

    def table(model):
        return {"survival": model.predict_survival(LARGE[0], LARGE[1]["time"]), "event": LARGE[1]["event"]}

    assert make_gof_scorer(gate)(slight, *LARGE) > 0.05 > make_gof_scorer(gate)(gross, *LARGE)
    assert make_gof_scorer(score="gap")(gross, *LARGE) == -gate.gap_["estimate"]
    assert assert_fits(table(slight), gate).label == "gap"
    with pytest.raises(AssertionError, match="tolerance"):
        assert_fits(table(gross), gate)
    with pytest.raises(RejectedModelError, match="tolerance"):
        GOFCheck(gate, on_reject="raise").fit(table(gross))


def test_a_tolerance_holds_within_the_covariates_too():
    data = forms.draw(np.random.default_rng(0), 3000, truth=Weibull(other=0.4))
    assert not quick(tolerance=0.05).fit_model(TRUE, *data).test().reject
    assert " load by more than" in quick(tolerance=0.05).fit_model(TRUE, *data, covariates=["load"]).test().verdict


def test_a_tolerance_is_never_passed_over():
    for test, cause in (
        (quick("ad", tolerance=0.05), "test of its own"),
        (quick("gap"), "needs a tolerance"),
        (quick(tolerance=5), "tolerance must be"),
        (quick(tolerance=0.05, method="bootstrap"), "not valid"),
    ):
        with pytest.raises(ValueError, match=cause):
            test.fit_model(TRUE, X, Y).test()
    with pytest.raises(ValueError, match="Fit again"):
        quick().fit_model(TRUE, X, Y).set_params(tolerance=0.05).test()


def test_the_plot_shows_the_gap_and_its_band():
    model = quick(tolerance=0.05).fit_model(Weibull(hazard=0.625), *LARGE)
    ax = model.plot(ax=Figure().add_subplot())
    x, y = drawn(ax, "All units").get_data()
    np.testing.assert_allclose(y, 1 - (1 - x) ** 1.6, atol=0.03)
    assert all(words in legend(ax) for words in ("High risk", "Low risk", "Tolerance of 0.05"))
    assert len(ax.collections) == 4
    assert not model.plot(ax=Figure().add_subplot(), band=None).collections
    assert_legible(ax)


def test_the_groups_plot_and_the_page_keep_names_as_text(tmp_path):
    name = r"<b>$\foo$"
    model = quick().fit_model(TRUE, *LOADED, covariates={name: LOADED[0]["load"]})
    ax = model.plot("groups", Figure().add_subplot())
    ratios = dict(zip([label.get_text() for label in ax.get_yticklabels()], ax.lines[0].get_xdata(), strict=True))
    assert ratios[f"high {name}"] > 1.3 > 0.8 > ratios[f"low {name}"]
    assert_legible(ax)
    assert model.plot("probability", Figure().add_subplot(), band=None).get_xlabel() == "Cox-Snell residual"
    write_report(tmp_path / "page.html", model)
    page = (tmp_path / "page.html").read_text("utf-8")
    assert all(words in page for words in ("The calibration plot", "The groups plot", "too optimistic at high &lt;b"))
    assert "<b>" not in page
