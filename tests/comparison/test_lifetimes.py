from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reliagof
from reliagof import ExponentialGOF, GOFWarning, WeibullGOF, datasets
from reliagof.comparison import lifetimes, surface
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


def case(name):
    return reliagof.read(Path(__file__).parent / "data" / f"{name}.csv", kind="lifetimes")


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


@pytest.mark.parametrize("scheme", ["mixed", "grouped", "late"])
@pytest.mark.parametrize("name", TRUTHS)
def test_each_law_is_recovered_at_a_maximum_of_its_plain_likelihood(name, scheme, only):
    only(name)
    rng, truth = np.random.default_rng(1), TRUTHS[name]
    data = plain.observe(plain.draw(name, truth, 2000, rng), scheme, rng)
    row = compare(data).loc[name]
    estimates, errors = pd.Series(row["estimates"]), pd.Series(row["standard_errors"])
    likelihood = partial(plain.log_likelihood, name, data=data)
    assert row["status"] == "fitted"
    if (name, scheme) == ("Marshall-Olkin Weibull", "late"):  # A second peak, at a large a, is higher than the truth's.
        assert row["log_likelihood"] > plain.polish(likelihood, truth) + 0.01
    else:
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


@pytest.mark.parametrize(
    "name", ["LognormalGOF", "LogLogisticGOF", "GammaGOF", "NormalGOF", "GumbelGOF", "Weibull3GOF"]
)
@pytest.mark.parametrize(
    ("data", "options"), [("late_entry", {}), ("threshold_lives", {"rounding": "up", "resolution": 50})]
)
def test_every_laws_estimator_gives_the_same_table(name, data, options, only):
    only("lognormal", "log-logistic", "gamma", "normal", "Gumbel", "three-parameter Weibull")
    estimator = getattr(reliagof, name)(**options)
    table, expected = compare(case(data), estimator), compare(case(data), WeibullGOF(**options))
    own = estimator._fitted.model + ", by spacings" * (name == "Weibull3GOF")
    assert table.loc[own, "log_likelihood"] == estimator.llf_
    assert table.loc[own, "estimates"] == estimator.params_.to_dict()
    assert set(table.index) == {own, *expected.index}
    np.testing.assert_allclose(table.loc[expected.index, "log_likelihood"], expected["log_likelihood"], rtol=1e-9)


def test_late_entry_is_allowed_for_in_every_row():
    data = case("late_entry")
    table = compare(data)
    assert table.loc["Weibull", "log_likelihood"] == pytest.approx(-184.453, abs=1e-3)
    intervals = data.assign(lower=data["time"], upper=data["time"].where(data["event"] == 1, np.inf), quantity=1)
    for name, row in table[table["status"] == "fitted"].iterrows():
        likelihood = partial(plain.log_likelihood, name, data=intervals)
        assert row["log_likelihood"] == pytest.approx(likelihood(row["estimates"]), abs=1e-8)
        assert plain.polish(likelihood, row["estimates"]) < row["log_likelihood"] + 1e-6


def test_a_known_shape_is_a_row_of_one_parameter_even_without_failures():
    data = {"time": [900.0, 1500, 2000], "event": [1, 1, 0], "quantity": [1, 1, 10]}
    row = compare(data, WeibullGOF(shape=2.5)).loc["known-shape Weibull"]
    assert row["n_params"] == 1
    assert row["estimates"]["scale"] == pytest.approx(((900**2.5 + 1500**2.5 + 10 * 2000**2.5) / 2) ** 0.4)
    table = compare(data | {"event": [0, 0, 0]}, WeibullGOF(shape=2.5))
    assert table["aicc"].isna().all()
    assert "no unit has failed" in table.loc["known-shape Weibull", "cause"]


def test_a_weak_subpopulation_is_found():
    table = compare(case("weak_subpopulation"))
    first = table.iloc[0]
    assert (first.name, table.attrs["warnings"]) == ("limited-failure Weibull", ())
    assert first["estimates"] == pytest.approx({"share": 0.0210, "scale": 84.5410, "shape": 1.33231}, rel=1e-5)
    assert first["log_likelihood"] == pytest.approx(-426.182, abs=1e-3)


@pytest.mark.parametrize("scheme", ["right", "mixed", "late"])
@pytest.mark.parametrize("share", [0.02, 0.9])
def test_the_share_that_can_fail_is_recovered(share, scheme, only):
    name, truth, rng = "limited-failure Weibull", {"scale": 3, "shape": 1.5, "share": share}, np.random.default_rng(2)
    only(name)
    data = plain.observe(3 * rng.weibull(1.5, 400), scheme, rng)
    sound = {"lower": 9.0, "upper": np.inf, "quantity": round(400 * (1 - share) / share)}
    data = pd.concat([data, pd.DataFrame([sound | ({"entry": 0.5} if scheme == "late" else {})])])
    row, likelihood = compare(data).loc[name], partial(plain.log_likelihood, name, data=data)
    assert row["log_likelihood"] == pytest.approx(likelihood(row["estimates"]), abs=1e-6)
    assert row["log_likelihood"] == pytest.approx(plain.polish(likelihood, truth), abs=1e-3)
    covariance = plain.derivatives(likelihood, row["estimates"])[1]
    errors = pd.Series(row["estimates"]) * np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(pd.Series(row["standard_errors"]), errors, rtol=5e-3)


def test_the_share_is_1_if_all_have_failed_and_below_it_if_one_of_a_million_outlives_the_rest_by_far(only):
    only(name := "limited-failure Weibull")
    row = compared("aarset").loc[name]
    assert (row["status"], row["estimates"]["share"]) == ("at a boundary", 1)
    times = stats.weibull_min(2).ppf((np.arange(100) + 0.5) / 100)
    data = {"time": [*times, 30], "event": [1] * 100 + [0], "quantity": [10**4] * 100 + [1]}
    share = compare(data, WeibullGOF(resolution=0)).loc[name, "estimates"]["share"]
    assert 1 - share == pytest.approx(1e-6, rel=0.01)


def test_aicc_is_called_unreliable_with_few_failures_however_many_units():
    with pytest.warns(GOFWarning, match="AICc is unreliable with so few failures: the data have 4"):
        table = compare(case("four_lives"))
    assert list(table.loc[["Weibull", "exponential"], "log_likelihood"]) == pytest.approx([-24.259, -29.3], abs=0.05)
    fleet = {"time": [3.0, 5, 8, 9], "event": [1, 1, 1, 0], "quantity": [1, 1, 1, 5000]}
    assert "the data have 3" in compare(fleet).attrs["warnings"][0]
    assert compared("aarset").attrs["warnings"] == ()


def test_coarse_times_are_ranked_by_the_chances_of_their_steps(only):
    only("lognormal", "Burr XII")
    months = np.ceil(4 * np.random.default_rng(0).weibull(1.2, 1500))
    assert compare(months, WeibullGOF(resolution=0)).index[0] == "lognormal"
    with pytest.warns(GOFWarning, match="rounded too coarsely"):
        table = compare(months)
    values, counts = np.unique(months, return_counts=True)
    steps = pd.DataFrame({"lower": values - 1, "upper": values, "quantity": counts})
    best = plain.polish(partial(plain.log_likelihood, "Weibull", data=steps), {"scale": 4, "shape": 1.2})
    assert table.index[0] == "Weibull"
    assert table.loc["Weibull", "log_likelihood"] == pytest.approx(best, abs=1e-3)
    assert compare(months, WeibullGOF(rounding="up")).attrs["warnings"] == ()


def test_a_threshold_that_runs_to_the_first_failure_is_not_ranked():
    row = compared("aarset").loc["three-parameter Weibull"]
    assert row["status"] == "unbounded"
    assert row[["log_likelihood", "aicc", "bic", "delta_aicc", "delta_bic"]].isna().all()
    assert row["estimates"] == {}


def test_a_failure_free_period_comes_first_at_its_local_maximum():
    first = compare(case("threshold_lives")).iloc[0]
    assert first.name == "three-parameter Weibull"
    assert first["estimates"] == pytest.approx({"threshold": 520.663, "scale": 239.860, "shape": 1.49367}, rel=1e-5)
    assert first["log_likelihood"] == pytest.approx(-376.396, abs=1e-3)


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
            scaled = {
                k: v * factor ** (k.startswith(("scale", "mean", "sd", "location")) - (k == "rate"))
                for k, v in wanted.items()
            }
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
    monkeypatch.setattr(surface, "_SKETCH_ROWS", 10**6)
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
        model = WeibullGOF(resolution=0).fit(data)
    except ValueError:
        return
    table = model.compare().set_index("model")
    fitted = table[table["status"] == "fitted"]
    assert np.isfinite(fitted["log_likelihood"]).all()
    assert all(0 < error < np.inf for errors in fitted["standard_errors"] for error in errors.values())
    assert (fitted.loc[fitted["n_params"] > 2, "log_likelihood"] > model.llf_).all()
    assert table.loc[table["status"].isin(["failed", "unbounded"]), "aicc"].isna().all()
