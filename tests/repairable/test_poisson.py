"""NHPPGOF and ARA1LLPGOF: their fits, transforms and messages."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ARA1LLPGOF, NHPPGOF, GOFWarning, UnsuitedTestError, datasets
from reliagof.cli import main
from reliagof.repairable import ara1, simulate_ara1_llp, simulate_nhpp
from tests.repairable import plain
from tests.repairable.plain import log

QUICK = {"n_resamples": 39, "random_state": 0}
MIXED_FLEET = simulate_ara1_llp(
    {"a": 0, "b": 0.8, "rho": 0.6}, end=[0.01, 2.5, 3.2, 4, 4], pm_times=[1, 1.7, 3], n_failures=6, random_state=1
)
ESTIMATORS = [*(NHPPGOF(intensity=name, **QUICK) for name in ("hpp", "plp", "llp")), ARA1LLPGOF(**QUICK)]


def _effect(estimator):
    return "ara1" if isinstance(estimator, ARA1LLPGOF) else "abao"


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=str)
def test_fit_errors_and_cumulative_intensity_follow_from_the_plain_likelihood(estimator):
    model, fleet, pm = estimator.fit(MIXED_FLEET), plain.systems(MIXED_FLEET), _effect(estimator)
    params = dict(model.params_)
    assert model._fitted.kind == "time- and failure-truncated"
    assert model._fitted.n_params == len(params)
    assert model.llf_ == pytest.approx(plain.log_likelihood(fleet, params, pm=pm), rel=1e-12)
    for name, value in params.items():
        up, down = (plain.log_likelihood(fleet, params | {name: value * f}, pm=pm) for f in (1 + 1e-5, 1 - 1e-5))
        assert abs(up - down) < 1e-10
    expected = plain.standard_errors(lambda point: plain.log_likelihood(fleet, point, pm=pm), params)
    np.testing.assert_allclose(model.bse_, expected, rtol=2e-3)
    for system, events in enumerate(fleet):
        later = [*events, (9.0, "END")]
        actual = model._fitted.cumulative_intensity([0, *(time for time, _ in later)], system)
        np.testing.assert_allclose(actual, [0, *plain.expected_failures(later, params, pm=pm)], rtol=1e-10)


def test_a_last_failure_is_an_end_to_the_test_and_a_failure_to_the_fit():
    times, plan = [1.0, 2.2, 2.9, 4.1, 4.4, 5.8], {"pm_times": [2.5, 4.2]}
    stopped, timed = ARA1LLPGOF(**QUICK).fit(times, **plan), ARA1LLPGOF(**QUICK).fit(times[:-1], end=5.8, **plan)
    pd.testing.assert_frame_equal(stopped.test_all().to_frame(), timed.test_all().to_frame())
    assert set(stopped.test().notes) - set(timed.test().notes) == {stopped.test().notes[1]}
    assert "taken to have stopped there" in stopped.test().notes[1]
    assert (stopped.n_obs_, timed.n_obs_) == (6, 5)
    assert stopped.params_["b"] > timed.params_["b"]


def test_the_homogeneous_tests_are_the_classical_ones():
    times = datasets.load("boiler_pipes")["time"].to_numpy()
    fractions, model = times[:-1] / times[-1], NHPPGOF(intensity="hpp", random_state=0).fit(times)
    report = model.test_all()
    for label, result in ("ks", stats.kstest(fractions, "uniform")), ("cm", stats.cramervonmises(fractions, "uniform")):
        assert report[label].pvalue == pytest.approx(result.pvalue, abs=0.01)
    trend = model.set_params(method="asymptotic").test()
    assert trend.pvalue == pytest.approx(2 * stats.norm.sf((fractions.mean() - 0.5) * np.sqrt(12 * 21)))


def test_anderson_darling_keeps_its_digits_under_a_steep_intensity():
    times = np.append(np.linspace(1e-4, 1e-2, 400), 0.3)
    model = NHPPGOF("ad", intensity="llp", **QUICK).fit(times, end=1)
    hazards, weights = -model.params_["b"] * times, 2 * np.arange(1, 402) - 1
    assert hazards[-1] > 45
    expected = -401 - np.mean(weights * (np.log(-np.expm1(-hazards)) - hazards[::-1]))
    assert model.test().statistic == pytest.approx(expected, rel=1e-10)


def test_laplace_is_no_evidence_where_the_fit_makes_it_constant():
    assert NHPPGOF("laplace", intensity="llp", **QUICK).fit([1, 4, 6, 9], end=10).test().pvalue == 1


@pytest.mark.parametrize(("failures", "side", "rho"), [([3, 6, 9], "before", np.inf), ([23, 26, 29], "after", -np.inf)])
@pytest.mark.parametrize("method", ["conditional", "bootstrap"])
def test_failures_on_one_side_of_the_maintenance_are_tested_with_a_warning(failures, side, rho, method):
    plan = {"pm_times": [10, 20], "end": 30}
    with pytest.warns(GOFWarning, match=f"no finite maximum: every failure comes {side}"):
        model = ARA1LLPGOF("ad", method=method, **QUICK).fit(failures, **plan)
    alone = NHPPGOF("ad", intensity="llp", **QUICK).fit([3, 6, 9], end=10)
    assert model.params_["rho"] == rho
    assert model.params_["a"] == pytest.approx(alone.params_["a"] if rho > 0 else -np.inf)
    assert (model.llf_, model.bse_["b"]) == pytest.approx((alone.llf_, alone.bse_["b"]))
    assert model.score(failures, **plan) == pytest.approx(model.llf_ / 3)
    assert model.score([5, 15, 25], **plan) == -np.inf
    assert model._fitted.cumulative_intensity([30]) == pytest.approx(3)
    assert model.test().statistic == pytest.approx(alone.test().statistic)
    json.dumps(model.test().to_dict(), allow_nan=False)


def test_rho_has_no_value_without_a_trend():
    with pytest.warns(GOFWarning, match="rho has no value"):
        model = ARA1LLPGOF(**QUICK).fit([2, 8, 11, 15, 19], pm_times=[10], end=20)
    assert np.isnan(model.params_["rho"])
    assert model.params_["a"] == pytest.approx(np.log(0.2))
    assert 0 < model.test().pvalue <= 1


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=str)
def test_failures_only_at_the_ends_are_refused(estimator):
    with pytest.raises(ValueError, match="no finite maximum, and nothing is left to test"):
        estimator.fit([5, 5, 5, 5], pm_times=[2])


def test_the_message_for_too_few_failures_mentions_a_missing_end():
    with pytest.raises(ValueError, match=r"at least 3 .* have 2\. If observation went on"):
        NHPPGOF().fit([1, 2, 3])


def test_ara1_needs_preventive_maintenance():
    with pytest.raises(ValueError, match=r"NHPPGOF\(intensity='llp'\)"):
        ARA1LLPGOF().fit([1, 2, 3], pm_times=[4], end=4)


def test_auto_copes_with_failures_at_an_end_and_ad_names_them():
    table = log((1, 1, "CM"), (1, 3, "CM"), (1, 4, "END"), ("7", 2, "CM"), ("7", 5, "CM"), ("7", 5, "CM"))
    model = NHPPGOF(resolution=0, **QUICK).fit(table)
    assert model.test().members[0].label == "cm"
    with pytest.raises(UnsuitedTestError, match="failure of system 7 at time 5 ties with the end"):
        model.set_params(statistic="ad").test()
    on_a_pm_day = ARA1LLPGOF(resolution=0, **QUICK).fit([1, 2, 3, 4.5], pm_times=[2], end=5)
    assert on_a_pm_day.test().members[0].label == "cm(transform=segment)"
    assert list(on_a_pm_day.test_all().skipped) == ["ad(transform=segment)"]


def test_ties_in_times_taken_as_exact_are_warned_of_where_they_matter():
    times = simulate_nhpp({"rate": 1}, n_failures=200, random_state=0)["time"].to_numpy()

    def run(data, statistic="auto"):
        return NHPPGOF(statistic, resolution=0, **QUICK).fit(data, end=250).test()

    assert run(times).warnings == run(times).notes == ()
    assert run(np.append(times, times[5])).warnings == ()
    assert "too few to matter" in run(np.append(times, times[5])).notes[0]
    assert "20 of the 220 failures repeat" in run(np.append(times, times[::10])).warnings[0]
    assert (
        "only 20 distinct times"
        in run(pd.DataFrame({"system": range(200), "time": np.ceil(times / times[-1] * 20)})).warnings[0]
    )
    daily = pd.DataFrame({"system": range(200), "time": np.ceil(times)})
    assert run(daily).warnings == ()
    assert "spacings of 0" in run(daily, "greenwood").warnings[0]


@pytest.mark.parametrize(
    ("settings", "label", "scope"),
    [
        ({}, "ad", "checks both"),
        ({"condition": "counts"}, "ad(transform=segment)", "holds fixed the number of failures in each interval"),
        ({"method": "bootstrap"}, "ad", "checks both"),
        ({"statistic": "cm(transform=segment)"}, "cm(transform=segment)", "not the effect"),
    ],
)
def test_a_result_says_what_it_can_see(settings, label, scope):
    result = ARA1LLPGOF(**settings, **QUICK).fit(datasets.load("periodic_pm")).test()
    assert (result.members or [result])[0].label == label
    assert scope in result.notes[0]


@pytest.mark.parametrize(("pm_times", "end"), [([2], 4), ([1, 2.1, 3], 4), ([1, 2], 4), ([2, 3], 4)])
def test_minimal_conditioning_is_refused_off_a_periodic_plan(pm_times, end):
    with pytest.raises(ValueError, match="needs one system with periodic"):
        ARA1LLPGOF(condition="minimal").fit([0.5, 1.5, 2.5, 3.5], pm_times=pm_times, end=end)


def test_minimal_conditioning_has_limits(monkeypatch):
    monkeypatch.setattr(ara1, "AUTO_MINIMAL_FAILURES", 35)
    monkeypatch.setattr(ara1, "MAX_MINIMAL_FAILURES", 35)
    assert ARA1LLPGOF(**QUICK).fit(datasets.load("periodic_pm")).test().members[0].label == "ad(transform=segment)"
    with pytest.raises(ValueError, match="limited to 35 failures"):
        ARA1LLPGOF(condition="minimal").fit(datasets.load("periodic_pm"))


def test_the_bootstrap_is_refused_for_a_fleet_that_stops_at_failures():
    with pytest.raises(ValueError, match="method='bootstrap' is not valid"):
        ARA1LLPGOF(method="bootstrap").fit(MIXED_FLEET).test()


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("nhpp --intensity hpp", "homogeneous Poisson"),
        ("ara1-llp --condition counts", "ARA1-LLP"),
        ("virtual-age --intensity llp --cm abao --pm agan", "log-linear virtual-age (CM abao, PM agan)"),
    ],
)
def test_sub_commands(flags, model, tmp_path, capsys):
    datasets.load("welds_fleet").to_csv(tmp_path / "welds.csv", index=False)
    assert main([*flags.split(), str(tmp_path / "welds.csv"), "--resamples", "39", "--json"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["model"], outcome["data"]["systems"], outcome["data"]["failures"]) == (model, 3, 17)
