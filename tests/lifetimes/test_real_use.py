"""Awkward data that people do have, what they are told, and properties of any data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliagof import ExponentialGOF, GOFWarning, WeibullGOF, datasets
from reliagof.samples.lifetimes import as_lifetimes
from tests.lifetimes import observe
from tests.support.kaplan_meier import kaplan_meier

QUICK = {"n_resamples": 199, "random_state": 0}


@pytest.mark.parametrize("stop", [900, 1000])
@pytest.mark.parametrize("estimator", [WeibullGOF, ExponentialGOF])
def test_five_failures_among_a_hundred_suspensions(estimator, stop):
    model = estimator(**QUICK).fit([150, 340, 560, 800, 900, *[stop] * 100], event=[1] * 5 + [0] * 100)
    with pytest.warns(GOFWarning, match="only 5 failures, the test can detect little"):
        result = model.test()
    assert (result.reject, result.n_failed) == (False, 0)


def test_a_dozen_failures_get_a_note_and_fifty_nothing():
    few, many = (WeibullGOF(**QUICK).fit(datasets.load(name)).test() for name in ("generator_fans", "part_cracks"))
    assert "can detect little" in few.notes[0]
    assert few.warnings == many.warnings == many.notes == ()


def test_the_note_on_few_failures_casts_no_doubt_on_a_rejection():
    result = ExponentialGOF(**QUICK).fit(100 + np.sqrt(np.arange(2, 14))).test()
    assert result.reject
    assert any("A rejection stands" in note for note in result.notes)


@pytest.mark.parametrize(("law", "rejected"), [(observe.weibull(2), False), (lambda r, n: r.gamma(3, 0.3, n), True)])
def test_130_000_values_in_27_bins(law, rejected):
    result = WeibullGOF(**QUICK).fit(observe.binned(law, 130_000, 27)).test()
    assert (result.reject, result.n_failed) == (rejected, 0)


def test_a_million_units_with_200_failures():
    model = WeibullGOF(**QUICK).fit(observe.warranty(10**6, 200, 100))
    report = model.test_all("all")
    assert model.n_obs_ == pytest.approx(10**6, abs=300)
    assert abs(model.params_["shape"] - 1.5) < 3 * model.bse_["shape"]
    assert not report.reject
    assert not any(result.n_failed for result in report.values())


@pytest.mark.parametrize("name", ["aarset", "toughness", "aircondit7", "generator_fans"])
def test_harmless_ties_are_not_warned_of(name):
    assert WeibullGOF("ad", **QUICK).fit(datasets.load(name)).test().warnings == ()


@pytest.mark.parametrize("estimator", [WeibullGOF(), ExponentialGOF(), ExponentialGOF(scale=200)])
def test_type_ii_samples_get_the_statistics_of_right_censored_data_exactly(estimator):
    labels = ["curvature_score", "tail_score", "pgw_lr", "kuiper"] if "Weibull" in str(estimator) else ["tail_score"]
    if getattr(estimator, "scale", None):
        labels = ["rate_score"]
    stopped = datasets.load("xie_censored5")
    later = stopped.assign(time=stopped["time"] * np.where(stopped["event"], 1, 1 + 1e-9))
    exact, near = (estimator.set_params(**QUICK).fit(data).test_all(labels) for data in (stopped, later))
    for label in labels:
        assert (exact[label].method, near[label].method) == ("pivotal", "bootstrap")
        assert exact[label].statistic == pytest.approx(near[label].statistic, rel=1e-5)


def test_the_kaplan_meier_estimate_is_scipys():
    fans = datasets.load("generator_fans")
    expected = stats.ecdf(stats.CensoredData.right_censored(fans["time"], fans["event"] == 0)).sf
    times = np.append(fans["time"], [0, 1000, 20_000])
    np.testing.assert_allclose(kaplan_meier(as_lifetimes(fans))(times), expected.evaluate(times))


def test_the_kaplan_meier_estimate_of_intervals_is_the_life_table():
    table = observe.as_table([0, 1, 2, 3, 4], [2, np.inf, 4, np.inf, np.inf]).assign(quantity=[10, 20, 5, 10, 55])
    np.testing.assert_allclose(kaplan_meier(as_lifetimes(table)).survival, np.cumprod([1 - 10 / 90, 1 - 5 / 65]))
    with pytest.raises(ValueError, match="overlap"):
        kaplan_meier(as_lifetimes(observe.as_table([0, 1], [2, 3])))


TIMES = st.one_of(st.integers(0, 6).map(float), st.floats(1e-6, 1e6))
ROWS = st.tuples(TIMES, st.one_of(st.just(0.0), st.just(np.inf), TIMES), st.sampled_from([1, 1, 2, 30]))
MODELS = st.sampled_from([WeibullGOF(), ExponentialGOF(), ExponentialGOF(scale=3.0)])


@given(st.lists(ROWS, min_size=1, max_size=12), MODELS, st.sampled_from([None, 1.0]))
def test_any_table_gets_an_answer_or_a_clear_refusal(rows, model, resolution):
    table = pd.DataFrame(
        [(start, start + width, n) for start, width, n in rows], columns=["lower", "upper", "quantity"]
    )
    try:
        report = model.set_params(resolution=resolution, n_resamples=19, random_state=0).fit(table).test_all()
    except ValueError as error:
        reasons = "No finite estimate|Too few|all equal|zero|neither end|floating point|No test|time 0|limit is"
        assert any(reason in str(error) for reason in reasons.split("|")), error  # noqa: PT017
    else:
        assert report.to_frame()["pvalue"].between(1 / 20, 1).all()
