from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reliagof import ExponentialGOF, WeibullGOF, datasets
from reliagof.comparison import lifetimes, sample
from tests.comparison import plain

TRUTHS = {
    "lognormal": {"scale": 3, "sigma": 0.7},
    "gamma": {"scale": 2, "shape": 0.4},
    "log-logistic": {"scale": 5, "shape": 3},
    "three-parameter Weibull": {"scale": 4, "shape": 2.5, "threshold": 3},
    "exponentiated Weibull": {"scale": 2, "shape": 1.2, "theta": 3},
    "generalized gamma": {"scale": 2, "shape": 2, "k": 0.5},
    "Burr XII": {"scale": 2, "shape": 2, "lam": 0.6},
    "modified Weibull": {"scale": 10, "shape": 0.6, "rate": 0.3},
    "power generalized Weibull": {"scale": 1, "shape": 3, "nu": 4},
    "additive Weibull": {"scale": 5, "shape": 6, "rate": 0.1},
    "Marshall-Olkin Weibull": {"scale": 2, "shape": 1.5, "a": 0.2},
    "two competing Weibulls": {"scale_1": 20, "shape_1": 0.6, "scale_2": 6, "shape_2": 5},
    "two-Weibull mixture": {"weight_1": 0.3, "scale_1": 1, "shape_1": 2, "scale_2": 6, "shape_2": 4},
}


def compare(data, estimator=None):
    return (estimator or WeibullGOF()).fit(data).compare().set_index("model")


@cache
def compared(name):
    return compare(datasets.load(name))


@pytest.fixture
def only(monkeypatch):
    """Leaves out the other laws, to save time."""
    laws = lifetimes.LAWS
    return lambda *names: monkeypatch.setattr(lifetimes, "LAWS", [law for law in laws if law.name in names])


def test_the_bathtub_data_give_the_published_fits_and_leave_the_weibull_law_far_behind():
    table = compared("aarset")
    assert set(table.index) == set(plain.LAWS)
    assert table.index[0] == "two competing Weibulls"
    assert table.loc["Weibull", "delta_aicc"] > 50
    assert table.loc["Weibull", "delta_bic"] > 50
    data = plain.observe(datasets.load("aarset")["time"].to_numpy(float), "complete", None)
    for name, row in table[table["status"] == "fitted"].iterrows():
        assert row["log_likelihood"] == pytest.approx(plain.log_likelihood(name, row["estimates"], data), abs=1e-8)


def test_the_table_is_ranked_by_its_own_formulas():
    table, n = compared("aarset"), 50
    k, llf = table["n_params"], table["log_likelihood"]
    np.testing.assert_allclose(table["aicc"], -2 * llf + 2 * k + 2 * k * (k + 1) / (n - k - 1))
    np.testing.assert_allclose(table["bic"], -2 * llf + k * np.log(n))
    np.testing.assert_allclose(table["delta_aicc"], table["aicc"] - table["aicc"].iloc[0])
    np.testing.assert_allclose(table["delta_bic"], table["bic"] - table["bic"].min())
    assert table["aicc"].fillna(np.inf).is_monotonic_increasing
    assert ((table["cause"] == "") == (table["status"] == "fitted")).all()


@pytest.mark.parametrize("scheme", ["mixed", "grouped"])
@pytest.mark.parametrize("name", TRUTHS)
def test_each_law_is_recovered_at_a_maximum_of_its_plain_likelihood(name, scheme, only):
    only(name)
    rng, truth = np.random.default_rng(1), TRUTHS[name]
    data = plain.observe(plain.draw(name, truth, 2000, rng), scheme, rng)
    row = compare(data).loc[name]
    estimates, errors = pd.Series(row["estimates"]), pd.Series(row["standard_errors"])
    likelihood = partial(plain.log_likelihood, name, data=data)
    assert row["status"] == "fitted"
    assert (abs(estimates - pd.Series(truth)) < 4 * errors).all()
    assert row["log_likelihood"] == pytest.approx(likelihood(row["estimates"]), abs=1e-6)
    assert row["log_likelihood"] > likelihood(truth)
    gradient, covariance = plain.derivatives(likelihood, row["estimates"])
    assert gradient @ covariance @ gradient < 1e-5
    np.testing.assert_allclose(errors, estimates * np.sqrt(np.diag(covariance)), rtol=5e-3)


@pytest.mark.parametrize(
    ("name", "law"), [("lognormal", stats.lognorm), ("gamma", stats.gamma), ("log-logistic", stats.fisk)]
)
def test_censored_fits_are_scipys(name, law):
    fans = datasets.load("generator_fans")
    shape, _, scale = law.fit(stats.CensoredData.right_censored(fans["time"], fans["event"] == 0), 1, floc=0, scale=2e4)
    assert list(compared("generator_fans").loc[name, "estimates"].values()) == pytest.approx([scale, shape], rel=1e-3)


@pytest.mark.parametrize(
    ("estimator", "name", "row"),
    [
        (WeibullGOF(), "toughness_doubly_censored", "Weibull"),
        (WeibullGOF(resolution=1.0), "xie", "Weibull"),
        (ExponentialGOF(), "part_cracks", "exponential"),
        (ExponentialGOF(), "xie_censored5", "exponential"),
        (ExponentialGOF(scale=200), "xie", "fully specified exponential"),
    ],
)
def test_the_estimators_own_fit_is_a_row_and_the_others_do_not_depend_on_it(estimator, name, row, only):
    only("gamma")
    table = compare(datasets.load(name), estimator)
    assert table.loc[row, "log_likelihood"] == estimator.llf_
    assert table.loc[row, "estimates"] == estimator.params_.to_dict()
    assert table.loc[row, "n_params"] == estimator.bse_.count()
    other = (ExponentialGOF if row == "Weibull" else WeibullGOF)(resolution=estimator.resolution)
    expected = compare(datasets.load(name), other)["log_likelihood"]
    np.testing.assert_allclose(table.loc[expected.index, "log_likelihood"], expected, rtol=1e-9)


def test_a_threshold_that_runs_to_the_first_failure_is_not_ranked():
    row = compared("aarset").loc["three-parameter Weibull"]
    assert row["status"] == "unbounded"
    assert row[["log_likelihood", "aicc", "bic", "delta_aicc", "delta_bic"]].isna().all()
    assert row["estimates"] == {}


def test_a_threshold_at_0_is_the_weibull_fit(only):
    only("three-parameter Weibull")
    left_skewed = 20 + stats.gumbel_l.ppf((np.arange(40) + 0.5) / 40)
    table = compare(left_skewed)
    row = table.loc["three-parameter Weibull"]
    assert (row["status"], row["estimates"]["threshold"]) == ("at a boundary", 0)
    assert row["log_likelihood"] == table.loc["Weibull", "log_likelihood"]


@pytest.mark.parametrize(
    ("data", "name", "limit"),
    [
        ("aarset", "exponentiated Weibull", "power law"),
        ("aarset", "generalized gamma", "power law"),
        ("generator_fans", "generalized gamma", "lognormal"),
        ("generator_fans", "Marshall-Olkin Weibull", "log-logistic"),
    ],
)
def test_a_family_that_runs_to_a_limit_says_which_and_is_not_ranked(data, name, limit):
    row = compared(data).loc[name]
    assert row["status"] == "at a boundary"
    assert limit in row["cause"]
    assert np.isnan(row["aicc"])


@pytest.mark.parametrize("cluster", [[1.0, 1.0 + 1e-6, 1.0 + 2e-6], [1.0] * 6, [1.0] * 4 + [1.001] * 4, [4.0, 4.00001]])
def test_a_part_that_closes_in_on_a_few_times_is_no_fit(cluster, only):
    pairs = ["two-Weibull mixture", "two competing Weibulls", "additive Weibull"]
    only(*pairs)
    table = compare(np.r_[stats.weibull_min(1.5).ppf((np.arange(40) + 0.5) / 40), cluster])
    shapes = [value for fit in table["estimates"] for name, value in fit.items() if name.startswith("shape")]
    assert max(shapes) < 20


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_any_unit_of_time(factor):
    expected, data = compared("aarset"), datasets.load("aarset")
    actual = compare(data * factor)
    pd.testing.assert_frame_equal(*(t[["delta_aicc", "delta_bic", "status", "cause"]] for t in (actual, expected)))
    np.testing.assert_allclose(actual["log_likelihood"], expected["log_likelihood"] - 50 * np.log(factor))
    for column in ("estimates", "standard_errors"):
        for found, wanted in zip(actual[column], expected[column], strict=True):
            scaled = {k: v * factor ** (k.startswith("scale") - (k == "rate")) for k, v in wanted.items()}
            assert found == pytest.approx(scaled, rel=1e-3, abs=0, nan_ok=True)


def test_a_very_fine_resolution_changes_no_ranking():
    coarse, fine = compared("xie"), compare(datasets.load("xie"), WeibullGOF(resolution=1e-8))
    pd.testing.assert_series_equal(fine["delta_aicc"].dropna(), coarse["delta_aicc"].dropna(), atol=1e-3)


def test_times_that_differ_in_their_seventh_digit():
    times = 1000 + 1e-4 * np.random.default_rng(0).normal(size=60)
    table = compare(times)
    normal = stats.norm(times.mean(), times.std()).logpdf(times).sum()
    assert list(table.loc[["lognormal", "gamma"], "log_likelihood"]) == pytest.approx([normal, normal], abs=1e-4)


def test_a_weak_batch_among_a_million_units_in_service():
    rng = np.random.default_rng(0)
    times = np.r_[20 * rng.weibull(2, 100), 1000 * rng.uniform(size=150) ** (1 / 4)]
    data = pd.DataFrame({"time": [*times, 1000], "event": [1] * 250 + [0], "quantity": [1] * 250 + [10**6]})
    table = compare(data)
    mixture = table.loc["two-Weibull mixture", "estimates"]
    assert table.index[0] == "two-Weibull mixture"
    assert [mixture[name] for name in ("weight_1", "scale_1", "shape_2")] == pytest.approx([1e-4, 20, 4], rel=0.15)


def test_searching_on_a_sketch_finds_what_searching_on_all_rows_does(monkeypatch):
    rng = np.random.default_rng(3)
    data = plain.observe(rng.gamma(2, size=700), "right", rng)
    sketched = compare(data)
    monkeypatch.setattr(sample, "_SKETCH_ROWS", 10**6)
    pd.testing.assert_frame_equal(*(t[["delta_aicc", "status"]] for t in (sketched, compare(data))), atol=1e-4)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([1.0, 2.0, 4.0], "Too few failures"),
        ({"time": [1, 2, 3], "event": [0, 0, 1]}, "do not determine"),
        ({"lower": [0, 1, 2], "upper": [1, 2, np.inf], "quantity": [10, 20, 30]}, "only 2 times"),
    ],
)
def test_models_that_the_data_cannot_support_fail_and_stop_no_other(data, cause):
    table = compare(data, ExponentialGOF())
    assert table.loc["exponential", "status"] == "fitted"
    assert (table.loc[table["n_params"] > 2, "status"] == "failed").all()
    assert table.loc[table["n_params"] > 2, "cause"].str.contains(cause).all()


@settings(max_examples=8)
@given(
    st.lists(
        st.tuples(st.floats(1e-6, 1e6), st.sampled_from([1, 1, 1.5, np.inf]), st.integers(1, 50)),
        min_size=4,
        max_size=12,
    )
)
def test_any_lifetimes_give_a_sound_table(rows):
    data = pd.DataFrame(
        [(time, time * ratio, units) for time, ratio, units in rows], columns=["lower", "upper", "quantity"]
    )
    try:
        model = WeibullGOF().fit(data)
    except ValueError:
        return
    table = model.compare().set_index("model")
    fitted = table[table["status"] == "fitted"]
    assert np.isfinite(fitted["log_likelihood"]).all()
    assert all(0 < error < np.inf for errors in fitted["standard_errors"] for error in errors.values())
    assert (fitted.loc[fitted["n_params"] > 2, "log_likelihood"] > model.llf_).all()
    assert table.loc[table["status"].isin(["failed", "unbounded"]), "aicc"].isna().all()
