"""Rounded times, with no option and with one. tests/statistical holds the finer figures."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliagof import ExponentialGOF, GOFWarning, WeibullGOF
from tests.lifetimes import recorded
from tests.lifetimes.laws import ESTIMATORS
from tests.lifetimes.recorded import cohorts, complete, digits, steps, uniform, weibull

UP = steps("up")
ENDS = {"up": (-1, 0), "down": (0, 1), "nearest": (-0.5, 0.5)}
# Taken as exact, each is rejected nearly always.
DESIGNS = {
    "monthly cohorts": (weibull(150, 1.3), 18_000, cohorts(12), UP),
    "whole days": (weibull(30, 0.8), 300, complete, UP),
    "down, censored": (weibull(5, 2), 300, uniform(12), recorded.at_least_one("down")),
    "one digit": (weibull(1500, 2), 200, complete, digits(1)),
    "next inspection": (weibull(700, 1.5), 100, complete, recorded.next_inspection([137, 290, 512, 845, 1301, 9999])),
}


def one(*design):
    return next(recorded.tables(*design, 1, seed=0))


def result(data, statistic="auto", **settings):
    return WeibullGOF(statistic, **{"n_resamples": 199, "random_state": 0} | settings).fit(data).test()


@pytest.mark.parametrize("name", DESIGNS)
def test_a_true_law_is_not_rejected_for_its_rounding(name):
    samples = list(recorded.tables(*DESIGNS[name], 12, seed=1))
    assert recorded.percent_rejected(WeibullGOF(n_resamples=19), samples) <= 25
    assert recorded.percent_rejected(WeibullGOF(n_resamples=19, resolution=0), samples) >= 50


@pytest.mark.parametrize("direction", ENDS)
def test_a_false_law_is_still_rejected(direction):
    assert result(one(lambda rng, n: 20 * rng.lognormal(0, 0.8, n), 400, complete, steps(direction))).pvalue <= 0.01


def test_the_result_says_what_was_allowed_for_and_how_the_estimates_could_move():
    found = result(one(*DESIGNS["monthly cohorts"]))
    notes = " ".join(found.notes)
    assert not found.warnings
    assert "are in steps of 1, and the p-value allows for their having been rounded up, down or to the nearest" in notes
    assert "give it as rounding=" in notes


def test_a_zero_rules_out_rounding_up():
    data = one(weibull(4, 1), 100, complete, steps("down"))
    assert "rounded down or to the nearest step" in " ".join(result(data).notes)
    with pytest.raises(ValueError, match="rounded up cannot be 0"):
        WeibullGOF(rounding="up").fit(data)


@pytest.mark.parametrize("direction", ENDS)
def test_a_direction_gives_scipys_fit_of_the_intervals(direction):
    times = one(weibull(6, 1.5), 150, complete, steps(direction))["time"].to_numpy()
    intervals = stats.CensoredData.interval_censored(*(np.maximum(0, times + end) for end in ENDS[direction]))
    shape, _, scale = stats.weibull_min.fit(intervals, floc=0)
    for settings_ in ({}, {"resolution": 1}):
        found = result(times, rounding=direction, **settings_)
        assert found.params.tolist() == pytest.approx([scale, shape], rel=1e-3)
        assert found.to_dict()["data"]["rounding"] == direction


@pytest.mark.parametrize("law", ["weibull", "weibull3"])
def test_the_limits_of_a_life_cover_every_direction(law):
    data, b10 = one(weibull(4, 1.2), 400, complete, UP), stats.weibull_min.ppf(0.1, 1.2, scale=4)
    untold, told = (ESTIMATORS[law](rounding=way).fit(data).quantile(0.1).iloc[0] for way in (None, "up"))
    assert untold["lower"] <= told["lower"] < b10 < told["upper"] < untold["estimate"] < untold["upper"]


def test_the_pvalue_is_near_the_largest_of_the_directions():
    data = one(lambda rng, n: 8 * rng.lognormal(0, 0.5, n), 60, complete, UP)
    each = [result(data, rounding=direction).pvalue for direction in ENDS]
    assert len(set(each)) > 1
    assert max(each) / 2 <= result(data).pvalue <= max(each)


def test_a_named_statistic_keeps_its_value_and_gets_rounded_replicates():
    data = one(weibull(5, 2), 300, complete, UP)
    allowed, exact = result(data, "ad"), result(data, "ad", resolution=0)
    plain = stats.goodness_of_fit(stats.gumbel_l, np.log(data["time"]), statistic="ad", n_mc_samples=1).statistic
    assert allowed.statistic == exact.statistic == pytest.approx(plain, rel=1e-6)
    assert (allowed.reject, exact.reject) == (False, True)


def test_a_grid_too_fine_to_matter_leaves_the_test_exact():
    data = one(weibull(5000, 2), 40, complete, steps("nearest"))
    assert result(data).to_dict() == result(data, resolution=0).to_dict()
    assert result(data).method == "pivotal"


def test_a_method_that_cannot_allow_for_rounding_says_so():
    with pytest.warns(GOFWarning, match="this method cannot allow for"):
        result(one(*DESIGNS["whole days"]), "ad", method="pivotal")


def test_a_grid_so_coarse_that_any_data_would_fit_says_so():
    with pytest.warns(GOFWarning, match="can always match"):
        assert result(pd.DataFrame({"time": [1, 2, 2], "event": [1, 1, 0], "quantity": [20, 30, 50]})).pvalue == 1


@pytest.mark.parametrize(
    ("settings_", "cause"),
    [
        ({"rounding": "ceil"}, "rounding"),
        ({"rounding": "up", "resolution": 0}, "Give one"),
        ({"rounding": "up"}, "show no step"),
        ({"resolution": -1}, "resolution"),
    ],
)
def test_options_that_cannot_hold_are_refused(settings_, cause):
    with pytest.raises(ValueError, match=cause):
        ExponentialGOF(**settings_).fit(np.random.default_rng(0).exponential(size=30))


ROWS = st.tuples(st.integers(0, 9), st.booleans(), st.sampled_from([1, 2, 7, 400]), st.sampled_from([0, 0, 0, 1, 3]))


@given(
    st.lists(ROWS, min_size=2, max_size=12),
    st.sampled_from(list(ESTIMATORS.values())),
    st.sampled_from([None, None, *ENDS]),
    st.sampled_from(["auto", "ad"]),
    st.booleans(),
)
def test_any_rounded_table_gets_an_answer_or_a_clear_refusal(rows, estimator, rounding, statistic, late):
    table = pd.DataFrame(rows, columns=["time", "event", "quantity", "entry"])
    table["entry"] *= late
    table["time"] += table["entry"]
    try:
        pvalue = estimator(statistic, rounding=rounding, n_resamples=9, random_state=0).fit(table).test().pvalue
    except ValueError as error:
        message = str(error)
    else:
        assert 0 < pvalue <= 1
        return
    assert message[0].isupper() or message.startswith(("rounding", "ad ", "entry"))
    assert message.endswith(".")


REREAD = {
    "complete": (weibull(6, 1.8), 80, complete, UP),
    "with zeros": (weibull(6, 1.2), 80, complete, steps("down")),
    "one digit": (weibull(1500, 2), 200, complete, digits(1)),
    "censored alike": (weibull(8, 2), 200, uniform(40), steps("nearest")),
    "exact stops": (weibull(8, 2), 200, uniform(12, alike=False), UP),
    "cohorts": (weibull(60, 1.3), 3000, cohorts(12), UP),
    "one stop": (weibull(20, 1.3), 300, recorded.one_stop(11), UP),
}


@pytest.mark.parametrize("name", REREAD)
def test_a_table_that_is_reread_is_the_table_of_the_other_reading(name):
    model, rng = WeibullGOF().fit(one(*REREAD[name])), np.random.default_rng(0)
    readings, leaves = model._fitted.readings_for(True), model._resolve("auto").leaves
    assert len(readings) > 1
    for source in readings:
        # One that leaves out the last cell has nothing to give to one that tests it.
        for target in (each for each in readings if each.scheme.remark or not source.scheme.remark):
            reread, own = target.rereader(source)(source.observed(rng), np.array([0])), target.observed(rng)
            # Suspensions at 0 are in no table, though another reading may move them from there.
            np.testing.assert_allclose([leaf(reread) for leaf in leaves], [leaf(own) for leaf in leaves], atol=5e-3)


def test_the_calibrated_pvalue_has_the_same_bits_in_parallel(monkeypatch):
    monkeypatch.setattr("reliagof.core.parallel.STARTUP_SECONDS", 0)
    table = next(recorded.tables(lambda rng, n: rng.lognormal(1.6, 0.6, n), 70, complete, UP, 1, seed=3))
    alone, told = (result(table, n_resamples=3999, rounding=way).pvalue for way in (None, "up"))
    assert told / 2 <= alone < told
    assert result(table, n_resamples=3999, n_jobs=2).pvalue == alone


def test_months_up_to_ten_are_not_merely_called_significant_digits():
    months = np.repeat(np.arange(1.0, 11), [2, 5, 8, 10, 11, 9, 7, 5, 4, 3])
    assert any("in steps of 1, or given to 1 significant digit" in note for note in result(months).notes)
