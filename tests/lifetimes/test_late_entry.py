"""Units that were in service before the records began."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ExponentialGOF, LogLogisticGOF, WeibullGOF, datasets
from tests.lifetimes import observe, replicates
from tests.lifetimes.laws import ESTIMATORS, TRUTHS, log_likelihood
from tests.lifetimes.rates import pvalues
from tests.support.levels import margin

FLEET = datasets.load("late_entry_fleet")


def test_the_entries_change_the_fit_however_they_are_given():
    data = pd.read_csv(Path(__file__).parents[1] / "io" / "cases" / "late_entry.csv")
    assert WeibullGOF().fit(data.drop(columns="entry")).params_.tolist() == pytest.approx([53.95, 2.395], rel=1e-3)
    apart = WeibullGOF().fit(data["time"], event=data["event"], entry=data["entry"])
    assert apart.params_.tolist() == pytest.approx([41.5991, 1.77404], rel=1e-5)
    assert apart.score(data) * len(data) == pytest.approx(-184.453, abs=1e-3)


def test_entries_at_age_0_change_nothing():
    fans, model = datasets.load("generator_fans"), WeibullGOF(n_resamples=99, random_state=0)
    assert model.fit(fans.assign(entry=0)).test().to_dict() == model.fit(fans).test().to_dict()


def test_one_age_stands_for_every_entry():
    times = datasets.load("xie")["time"]
    assert ExponentialGOF().fit(times, entry=2).params_["scale"] == pytest.approx(times.mean() - 2)


def test_the_exponential_law_sees_only_the_time_under_watch():
    exposure = (FLEET["time"] - FLEET["entry"]).sum()
    assert ExponentialGOF().fit(FLEET).params_["scale"] == pytest.approx(exposure / FLEET["event"].sum())


@pytest.mark.parametrize("name", [name for name in TRUTHS if name != "weibull3"])
def test_inspected_units_that_entered_late_have_scipys_likelihood(name):
    table = observe.sample(observe.late_inspected, TRUTHS[name], n=100)
    model = ESTIMATORS[name]().fit(table)
    assert model.llf_ == pytest.approx(log_likelihood(model.distribution_, table))


def test_the_result_says_which_ages_were_not_tested():
    def notes(data):
        return " ".join(WeibullGOF(n_resamples=19).fit(data).test().notes)

    late = FLEET[FLEET["entry"] > 0]
    assert f"{len(late)} of the {len(FLEET)} units entered late, and their ages before entry were not" in notes(FLEET)
    assert f"the earliest of which is {late['entry'].min():g}, were not tested" in notes(late)


@pytest.mark.parametrize("seed", range(12))
def test_an_estimate_is_refused_exactly_when_the_formula_says_that_none_exists(seed):
    rng = np.random.default_rng(seed)
    entry = rng.uniform(1, 2, 12)
    life = entry * np.exp(rng.exponential(0.5, 12))  # The hazard 2 / t, which is the edge of the family.
    data = pd.DataFrame({"entry": entry, "time": np.minimum(life, 4), "event": life <= 4})
    logs = np.log(data[["entry", "time"]])
    middle = (logs["time"] ** 2 - logs["entry"] ** 2).sum() / (2 * (logs["time"] - logs["entry"]).sum())
    if logs["time"][data["event"]].mean() > middle:
        assert np.isfinite(WeibullGOF().fit(data).params_).all()
    else:
        with pytest.raises(ValueError, match=r"No finite estimate.*entered late"):
            WeibullGOF().fit(data)


def test_a_log_logistic_fit_that_only_seems_to_converge_is_refused():
    times = np.exp(stats.weibull_min(0.6, scale=0.5).ppf(np.arange(0.5, 30) / 30))
    with pytest.raises(ValueError, match=r"No finite estimate.*entered late"):
        LogLogisticGOF().fit(times, entry=np.ones(30))


@pytest.mark.parametrize(("entry", "cause"), [([0, 3, 0, 0], "row 1"), ([0, 0, -1, 0], "negative"), ([0, 1], "entry")])
def test_impossible_entries_are_refused(entry, cause):
    with pytest.raises(ValueError, match=cause):
        WeibullGOF().fit([1.0, 2.5, 3.1, 4.7], entry=entry)


def test_replicates_fail_as_the_fitted_law_says_of_units_that_reached_their_entries():
    table = observe.sample(observe.late_retired, n=200)
    model = WeibullGOF().fit(table)
    law, tables = model.distribution_, replicates.draw(model._fitted, 2000).tables
    times = model._fitted.fitted.clock.times(tables.ends)
    for age in (0.3, 0.7, 1.1):
        chances = np.maximum(0, 1 - law.sf(age) / law.sf(table["entry"]))
        error = np.sqrt(np.sum(chances * (1 - chances)) / 2000)
        assert np.sum(tables.failed * (times <= age)) / 2000 == pytest.approx(chances.sum(), abs=4 * error)


@pytest.mark.parametrize("scheme", [observe.late_window, observe.late_inspected])
def test_the_level_is_kept(scheme):
    table = pvalues(WeibullGOF(), observe.weibull(2), scheme, 60, 0.3, 100, n_resamples=11)
    assert (table["auto"] <= 0.25).mean() == pytest.approx(0.25, abs=margin(len(table), 0.25, errors=3))
