import warnings
from collections import Counter

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from reliagof import NHPPGOF, CalibrationGOF, ExponentialGOF, GOFWarning, PoissonGOF, Statistic, WeibullGOF, datasets
from reliagof.core import engine
from reliagof.core.cache import ArrayCache
from reliagof.lifetimes.ordered import PivotalSampler
from reliagof.validation import by_group
from tests.validation import fleet

TEST = WeibullGOF("ad", n_resamples=199, random_state=0)


def lifetimes(sizes):
    """Shuffled, so that no group's rows are together."""
    rng, part = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    return pd.DataFrame({"part": part, "time": (1 + part) * rng.weibull(2, len(part))}).sample(frac=1, random_state=0)


@pytest.fixture
def drawn(monkeypatch):
    """The null samples drawn, by size, when the cache can hold nothing."""
    draws, draw = [], PivotalSampler.draw

    def counted(self, rng, size):
        draws.append(Counter({self.width: size}))
        return draw(self, rng, size)

    monkeypatch.setattr(PivotalSampler, "draw", counted)
    monkeypatch.setattr(engine, "NULL_CACHE", ArrayCache(capacity=0))
    return lambda: sum(draws, Counter())


def test_a_thousand_groups_take_one_simulation_for_each_size(drawn):
    sizes = np.random.default_rng(0).integers(20, 61, 1000)
    table = by_group(lifetimes(sizes), "part", WeibullGOF("ad", n_resamples=999))
    assert drawn() == dict.fromkeys(range(20, 61), 999)
    assert list(table["n_obs"]) == list(sizes)
    assert 0.02 < (table["pvalue"] <= 0.05).mean() < 0.08


@pytest.mark.parametrize("n_jobs", [None, 2])
@pytest.mark.parametrize("random_state", [None, 5, np.random.default_rng(0)])
@pytest.mark.parametrize("statistic", ["auto", Statistic(lambda hazards: hazards[:, -1], "largest")])
def test_sharing_depends_on_no_setting(drawn, statistic, random_state, n_jobs):
    estimator = WeibullGOF(statistic, n_resamples=99, random_state=random_state, n_jobs=n_jobs)
    with joblib.parallel_config(backend="threading"):
        by_group(lifetimes([20, 21, 22] * 3), "part", estimator)
    assert drawn() == dict.fromkeys((20, 21, 22), 99)


def test_groups_of_one_size_share_a_simulation_even_if_their_recommended_tests_differ(drawn):
    frame = lifetimes([30, 30])
    frame["time"] = frame["time"].where(frame["part"] == 0, np.ceil(frame["time"]))
    assert by_group(frame, "part", ExponentialGOF(n_resamples=99))["label"].nunique() == 2
    assert drawn() == {30: 99}


def stacked(*tables):
    return pd.concat([table.assign(part=k) for k, table in enumerate(tables)])


@pytest.mark.parametrize(
    ("estimator", "frame"),
    [
        (WeibullGOF(), lifetimes([20, 30, 20, 20])),
        (WeibullGOF(), stacked(*map(datasets.load, ["generator_fans", "xie_censored5", "toughness_censored6"]))),
        (CalibrationGOF(), stacked(*(fleet.predictions(np.random.default_rng(k), 30) for k in range(2)))),
        (PoissonGOF(), stacked(*map(datasets.load, ["counts_tiny", "inspections"]))),
        (NHPPGOF(), stacked(*map(datasets.load, ["welds1", "welds3", "welds1", "periodic_pm"]))),
    ],
)
def test_each_row_is_the_test_of_that_group_alone(estimator, frame):
    table = by_group(frame, "part", estimator.set_params(n_resamples=99))
    alone = clone(estimator).set_params(random_state=table.attrs["seed"])
    for (_, row), (part, rows) in zip(table.iterrows(), frame.groupby("part"), strict=True):
        result = alone.fit(rows.drop(columns="part")).test()
        assert list(row[["part", "label", "statistic", "pvalue"]]) == [
            part,
            result.label,
            result.statistic,
            result.pvalue,
        ]
        assert list(row[result.params.index]) == list(result.params)


def test_the_corrections_follow_their_formulas():
    frame = stacked(*map(datasets.load, ["aarset", "xie", "toughness", "aircondit"]))
    holm, bonferroni, none = (by_group(frame, "part", TEST, correction=c) for c in ("holm", "bonferroni", None))
    ordered = holm.sort_values("pvalue")
    np.testing.assert_allclose(ordered["pvalue_adjusted"], (ordered["pvalue"] * [4, 3, 2, 1]).cummax().clip(upper=1))
    np.testing.assert_allclose(bonferroni["pvalue_adjusted"], (4 * none["pvalue_adjusted"]).clip(upper=1))
    assert list(holm["reject"]) == [True, False, False, False]


def test_bad_groups_are_reported_and_left_out_of_the_correction():
    good = lifetimes([20, 20, 25])
    bad = pd.DataFrame({"part": [3, 3, 4, 4, 4, 5, 5, 5], "time": [1, 2, 1, -2, 3, 1, "n/a", 3]})
    with pytest.warns(GOFWarning, match="3 of 6 groups could not be tested"):
        table = by_group(pd.concat([bad, good]), "part", TEST)
    pd.testing.assert_frame_equal(table[:3], by_group(good, "part", TEST))
    for cause, error in zip(["Too few", "negative", "numbers"], table["error"][3:], strict=True):
        assert cause in error
    assert table["pvalue"][3:].isna().all()
    assert not table["reject"][3:].any()


def test_a_group_that_the_test_does_not_suit_keeps_its_fit():
    frame = stacked(datasets.load("xie").assign(event=1), datasets.load("generator_fans"))
    table = by_group(frame, "part", clone(TEST).set_params(statistic="t1"))
    assert list(table["error"].str.contains("not defined for")) == [False, True]
    assert table["shape"].notna().all()


def test_several_keys_with_missing_values_lose_no_row():
    frame = lifetimes([20] * 4)
    frame = frame.assign(
        shape=pd.Categorical(frame["part"] % 2, [0, 1, 2]), part=np.where(frame["part"] < 2, "a", None)
    )
    table = by_group(frame, ["part", "shape"], TEST)
    assert list(table["n_obs"]) == [20] * 4
    assert list(table["part"].isna()) == [False, False, True, True]
    assert list(table["shape"]) == [0, 1, 0, 1]
    assert (table["shape_result"] > 1).all()


@pytest.mark.parametrize(
    ("n_resamples", "correction", "warned"),
    [(198, "bonferroni", True), (199, "bonferroni", False), (99, "fdr_bh", True), (99, None, False)],
)
def test_replicates_too_few_for_the_correction_are_warned_of(n_resamples, correction, warned):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        by_group(lifetimes([20] * 10), "part", clone(TEST).set_params(n_resamples=n_resamples), correction=correction)
    assert ["too few" in str(w.message) and "at least 200" in str(w.message) for w in given] == [True] * warned


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"by": "serial"}, "by must name"),
        ({"by": []}, "by must name"),
        ({"by": ["part", "time"]}, "no column besides"),
        ({"frame": [1, 2, 3]}, "must be a DataFrame"),
        ({"frame": lifetimes([2, 2])}, "No group could be tested.*Too few"),
        ({"estimator": WeibullGOF}, "an instance"),
        ({"estimator": WeibullGOF("adx")}, "Unknown statistic"),
        ({"alpha": 0}, "alpha must"),
        ({"correction": "magic"}, "correction must"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        by_group(**{"frame": lifetimes([20]), "by": "part", "estimator": TEST} | arguments)
