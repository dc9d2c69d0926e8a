"""Curves that are known at some times only, and times that stand for periods."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliagof import CalibrationGOF, GOFWarning
from reliagof.validation import curves as curves_module
from tests.support.levels import margin
from tests.validation import forms

CASES = Path(__file__).parent / "cases"
TIMES = np.linspace(0.15, 3, 20)
X, Y = forms.draw(np.random.default_rng(0), 200)
CURVES = forms.TRUE.curves(X, TIMES)


def quick(**settings):
    return CalibrationGOF(n_resamples=199, random_state=0, **settings)


def run(*arguments, **keywords):
    return quick().fit_curves(*arguments, **keywords).test()


def facts(result):
    return result.to_dict()["data"]


def mean_between(start, end):
    return stats.expon.expect(lb=start, ub=end, conditional=True)


@pytest.mark.parametrize("form", [*forms.FORMS, *forms.ROUGH_FORMS])
def test_a_large_sample_passes_the_true_model_and_rejects_a_wrong_one(form):
    fit = (forms.FORMS | forms.ROUGH_FORMS)[form]
    assert fit(quick(), np.random.default_rng(0), 4000).test().pvalue > 0.01
    assert fit(quick(), np.random.default_rng(0), 4000, forms.Weibull(hazard=1.5)).test().pvalue < 0.01


def test_the_level_holds_in_discrete_time():
    rng = np.random.default_rng(0)
    test = CalibrationGOF(n_resamples=39, random_state=rng)
    rate = np.mean([forms.FORMS["10 discrete periods"](test, rng, 80).test().reject for _ in range(400)])
    assert abs(rate - 0.05) < margin(400, errors=3)


def test_a_failure_is_an_interval_and_the_end_of_the_curve_a_suspension():
    hazards = np.array([0.2, 0.8, 1.8])  # 0.2 t^2
    y = {"time": [0.4, 2.0, 2.5, 1.5, 7.0], "event": [1, 1, 1, 0, 1]}
    result = run(np.exp(-np.tile(hazards, (5, 1))), [1, 2, 3], y)
    expected = mean_between(0, 0.2) + mean_between(0.2, 0.8) + mean_between(0.8, 1.8) + 0.2 * 1.5**2 + 1.8
    assert facts(result)["expected_failures"] == pytest.approx(expected)
    assert (facts(result)["failures"], facts(result)["suspensions"]) == (3, 2)
    assert any("end at 3, so 1 later" in note for note in result.notes)


def test_a_unit_meets_only_the_hazard_after_its_entry():
    y = pd.DataFrame({"time": [3.0, 3.0, 2.0], "event": [0, 0, 1], "entry": [1.0, 1.5, 1.5]})
    result = run(np.exp(-np.tile([0.2, 0.8, 1.8], (3, 1))), [1, 2, 3], y)
    assert facts(result)["expected_failures"] == pytest.approx(1.6 + 1.35 + mean_between(0, 0.8 - 0.45))


def test_a_period_may_be_numbered_0_and_a_curve_may_reach_0():
    result = run(np.tile([0.5, 0.2, 0.0], (3, 1)), [0, 1, 2], [0, 1, 2])
    assert facts(result)["expected_failures"] == pytest.approx(
        mean_between(0, np.log(2)) + mean_between(np.log(2), np.log(5)) + np.log(5) + 1
    )
    assert not any("impossible" in text for text in (*result.notes, *result.warnings))


def test_one_unit_that_outlasts_its_curve_decides_nothing_and_many_do():
    def with_impossible(count):
        curves = CURVES.copy()
        curves[np.flatnonzero(Y["time"] > 0.5)[:count]] = 0
        return run(curves, TIMES, Y)

    assert not with_impossible(1).reject
    assert any("1 of the 200 units impossible" in note for note in with_impossible(1).notes)
    assert with_impossible(25).reject


def test_every_way_to_give_the_curves_gives_the_same_result(monkeypatch):
    expected, order = run(CURVES, TIMES, Y).to_dict(), np.random.default_rng(0).permutation(200)
    records = np.rec.fromarrays([Y["event"], Y["time"]], names="fstat,lenfol")
    assert run(CURVES.tolist(), list(TIMES), records).to_dict() == expected
    assert run(CURVES, TIMES, Y["time"], event=Y["event"]).to_dict() == expected
    assert run(pd.DataFrame(CURVES.T, index=TIMES), TIMES, Y).to_dict() == expected
    assert run(CURVES[order], TIMES, Y.iloc[order]).to_dict() == expected
    assert run(np.c_[np.ones(200), CURVES], np.r_[0, TIMES], Y).to_dict() == expected
    assert quick().fit(pd.concat([Y, pd.DataFrame(CURVES, columns=TIMES)], axis=1)).test().to_dict() == expected
    for factor in (1e-200, 1e200):
        rescaled = run(CURVES, TIMES * factor, Y.assign(time=Y["time"] * factor))
        assert rescaled.statistic == pytest.approx(expected["statistic"])
    monkeypatch.setattr(curves_module, "VALUES_AT_ONCE", 700)
    assert run(CURVES, TIMES, Y).to_dict() == expected


def test_times_in_single_precision_are_the_same_periods():
    X, y = forms.draw(np.random.default_rng(0), 200, period=0.3)
    times = 0.3 * np.arange(1, 11)
    curves = forms.TRUE.curves(X, times)
    single = run(curves.astype(np.float32), times.astype(np.float32), y)
    assert single.statistic == pytest.approx(run(curves, times, y).statistic, rel=1e-4)


def test_only_a_coarse_grid_is_warned_of():
    assert run(CURVES[:, 1::2], TIMES[1::2], Y).warnings == ()
    with pytest.warns(GOFWarning, match="too coarse"):
        run(CURVES[:, 5::7], TIMES[5::7], Y)


def test_the_table_of_true_curves_passes():
    table = pd.read_csv(CASES / "predicted_curves.csv")
    result = quick().fit(table).test()
    assert result.pvalue > 0.2
    assert (facts(result)["failures"], facts(result)["expected_failures"]) == (101, pytest.approx(107.2, rel=0.015))
    horizon = quick().fit(table[["time", "event", "12"]]).test()
    assert horizon.pvalue > 0.2
    assert (facts(horizon)["failures"], facts(horizon)["expected_failures"]) == (57, pytest.approx(51.2, rel=0.04))


def test_the_table_of_predictions_in_discrete_time_passes():
    model = quick().fit(pd.read_csv(CASES / "discrete_time_predictions.csv").drop(columns="month"))
    assert facts(model.test())["expected_failures"] == pytest.approx(154.3, abs=0.05)
    assert not model.test_all(["auto", "ad", "rate_score"]).reject


def test_failures_found_at_uneven_inspections_pass():
    X, y = forms.draw(np.random.default_rng(0), 2000, end=1e9)
    visits = np.array([0.1, 0.3, 0.7, 1.5, 3.0])
    place = np.searchsorted(visits, y["time"])
    found = pd.DataFrame({"time": visits[place.clip(max=4)], "event": place < 5})
    intervals = pd.DataFrame({"lower": np.r_[0, visits][place], "upper": np.r_[visits, np.inf][place]})
    result = quick().fit_model(forms.TRUE, X, found).test()
    assert not result.reject
    assert "found at inspections" in result.notes[0]
    assert result.statistic == pytest.approx(quick().fit_model(forms.TRUE, X, intervals).test().statistic, rel=0.02)


@pytest.mark.parametrize(
    ("curves", "times", "y", "cause"),
    [
        (CURVES.T, TIMES, Y, r"a row for each of the 200 units.*\(20, 200\)"),
        (1 - CURVES, TIMES, Y, "row 0 rises.*not that of failing"),
        (-np.log(CURVES), TIMES, Y, "not from 0 to 1"),
        (np.where(np.arange(200)[:, None] == 7, np.nan, CURVES), TIMES, Y, "row 7 has missing"),
        (CURVES, TIMES[::-1], Y, "must increase"),
        (CURVES, TIMES - 1, Y, "not be negative"),
        (CURVES[:, :1], [0], Y, "predict nothing"),
        (CURVES, TIMES, None, "observed times"),
        (CURVES, TIMES, Y.assign(time=-1), "some are negative"),
        (CURVES, TIMES, Y.assign(entry=9), "entry must come before"),
        (CURVES, TIMES, Y.assign(event=2), "event must be"),
    ],
)
def test_bad_curves_are_refused_with_their_cause(curves, times, y, cause):
    with pytest.raises(ValueError, match=cause):
        run(curves, times, y)


@given(st.data())
def test_any_small_sample_gets_sound_answers_or_a_reason(data):
    def draw(values, size):
        return np.array(data.draw(st.lists(st.sampled_from(values), min_size=size, max_size=size)))

    n, times = data.draw(st.integers(1, 12)), np.unique(draw([0, 0.5, 1, 2, 3], 3))
    curves = -np.sort(-draw([0, 1e-300, 0.2, 0.5, 0.9, 1], n * len(times)).reshape(n, -1))
    y = {"time": draw([0, 0.3, 0.5, 1, 1.7, 2, 9], n), "event": draw([0, 1], n), "quantity": draw([0, 1, 1, 40], n)}
    try:
        model = quick(tolerance=data.draw(st.sampled_from([None, 0.1])))
        result = model.fit_curves(curves, times, y, covariates=draw([0, 1, 5, np.nan], n)).test()
    except ValueError as error:
        assert str(error).endswith("."), "an error of ours is a sentence"  # noqa: PT017
        return
    assert 0 < result.pvalue <= 1
    assert result.n_failed == 0
    assert 0 <= model.gap_["lower"] <= model.gap_["estimate"] <= model.gap_["upper"] <= 1


def test_tables_whose_rows_are_in_different_orders_are_refused():
    shuffled, table = Y.sample(frac=1, random_state=0), pd.DataFrame(CURVES, columns=TIMES)
    for fit in (
        lambda: quick().fit_model(forms.TRUE, X, shuffled),
        lambda: quick().fit_model(forms.TRUE, X.loc[shuffled.index], shuffled, covariates=X),
        lambda: quick().fit_curves(table, TIMES, shuffled),
        lambda: quick().fit_curves(table.T, TIMES, shuffled),
        lambda: quick().fit(table[3.0], Y["event"], covariates=X.loc[shuffled.index]),
    ):
        with pytest.raises(ValueError, match="different orders"):
            fit()
