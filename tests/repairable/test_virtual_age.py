import numpy as np
import pytest
from scipy import optimize, stats

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF, datasets
from reliagof.core.edf import Uniforms
from reliagof.repairable import simulate_virtual_age
from reliagof.repairable.statistics import standardised_greenwood
from reliagof.repairable.virtual_age.batch import AgeBatch, Residuals
from reliagof.repairable.virtual_age.bootstrap import observation_plan
from reliagof.repairable.virtual_age.fitting import refit, search
from reliagof.repairable.virtual_age.process import draw_histories
from tests.repairable import plain
from tests.repairable.plain import MODELS, log

QUICK = {"n_resamples": 39, "random_state": 0}
PLAN = {"pm_times": [1.5, 2.5, 4], "end": 5}


def _draw(intensity, cm, pm, **settings):
    params = plain.true_params(intensity, cm, pm)
    return params, simulate_virtual_age(params, cm=cm, pm=pm, random_state=0, **PLAN | settings)


@pytest.mark.parametrize(("intensity", "cm", "pm"), MODELS)
def test_fit_recovers_the_parameters_and_has_the_plain_likelihood(intensity, cm, pm):
    params, table = _draw(intensity, cm, pm, n_systems=150, n_failures=25)
    model = VirtualAgeGOF(intensity=intensity, cm=cm, pm=pm).fit(table)
    assert list(model.params_.index) == list(params)
    assert (abs(model.params_ - list(params.values())) < 4 * model.bse_).all()
    few = table[table["system"] <= 5]
    fleet, fitted = plain.systems(few), dict(model.params_)
    assert model.score(few) * (few["type"] == "CM").sum() == pytest.approx(plain.log_likelihood(fleet, fitted, cm, pm))
    actual = model._fitted.cumulative_intensity([time for time, _ in fleet[2]], 2)
    np.testing.assert_allclose(actual, plain.expected_failures(fleet[2], fitted, cm, pm), rtol=1e-9)


@pytest.mark.parametrize("intensity", ["plp", "llp"])
@pytest.mark.parametrize(("cm", "pm"), [("ara1", "arainf"), ("arainf", "ara1"), ("arainf", "arainf"), ("abao", "ara1")])
def test_the_maximum_and_its_errors_are_those_of_a_general_optimiser(intensity, cm, pm):
    params, table = _draw(intensity, cm, pm, n_systems=12, n_failures=10)
    model, fleet = VirtualAgeGOF(intensity=intensity, cm=cm, pm=pm).fit(table), plain.systems(table)

    def likelihood(point):
        return plain.log_likelihood(fleet, point, cm, pm)

    bounds = [(0.05, 0.999 if name.startswith("rho") else 9) if name != "a" else (-9, 9) for name in params]
    best = optimize.minimize(
        lambda x: -likelihood(dict(zip(params, x, strict=True))), [*params.values()], bounds=bounds
    )
    assert model.llf_ >= -best.fun - 1e-9
    np.testing.assert_allclose(model.params_, best.x, atol=2e-3)
    np.testing.assert_allclose(model.bse_, plain.standard_errors(likelihood, model.params_), rtol=2e-3)


@pytest.mark.parametrize("name", ["welds1", "welds2", "welds3", "welds_fleet", "periodic_pm"])
def test_special_cases_agree_with_their_own_estimators(name):
    table = datasets.load(name)
    pairs = [(NHPPGOF(intensity=i), VirtualAgeGOF(intensity=i, cm="abao", pm="abao")) for i in ("plp", "llp")]
    for special, general in [*pairs, (ARA1LLPGOF(), VirtualAgeGOF(intensity="llp", cm="abao", pm="ara1"))]:
        special.fit(table), general.fit(table)
        np.testing.assert_allclose([*general.params_, general.llf_], [*special.params_, special.llf_], rtol=1e-7)
        np.testing.assert_allclose(general.bse_, special.bse_, rtol=1e-6)
        if "system" not in table:
            np.testing.assert_allclose(*(m._fitted.observed(None).values for m in (general, special)), rtol=1e-7)


def test_perfect_repair_is_a_weibull_fit_to_the_gaps():
    times = datasets.load("boiler_pipes")["time"].to_numpy()
    model = VirtualAgeGOF(cm="agan").fit(times, end=3300)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(np.diff(times, prepend=0), right=[189]), floc=0)
    np.testing.assert_allclose(model.params_, [scale, shape], rtol=1e-4)


@pytest.mark.parametrize("intensity", ["plp", "llp"])
@pytest.mark.parametrize("name", ["welds_fleet", "periodic_pm", "valve_seats", "boiler_pipes"])
def test_a_model_fits_at_least_as_well_as_those_inside_it(intensity, name):
    def llf(cm, pm):
        return VirtualAgeGOF(intensity=intensity, cm=cm, pm=pm).fit(datasets.load(name)).llf_

    assert llf("arainf", "arainf") >= max(llf(cm, pm) for cm in ("abao", "agan") for pm in ("abao", "agan")) - 1e-6


def _plain_time_on_test(readings, intervals):
    low, high = np.array(intervals).T
    shares = np.sort([np.clip(reading - low, 0, high - low).sum() for reading in readings]) / (high - low).sum()
    return shares[shares < 1 - 1e-10]


@pytest.mark.parametrize(("intensity", "cm", "pm"), [("plp", "arainf", "ara1"), ("llp", "abao", "arainf")])
def test_the_transforms_are_shares_of_the_time_on_test(intensity, cm, pm):
    table = _draw(intensity, cm, pm, end=[0.1, 3, 4, 5, 5], n_failures=7)[1]
    model = VirtualAgeGOF(intensity=intensity, cm=cm, pm=pm).fit(table)
    params, batch = dict(model.params_), model._fitted.observed(None)
    resets = {"parametric": (), "gap": ("CM",), "segment": ("PM",) if cm == "abao" else ("CM", "PM"), "age": ()}
    for transform, kinds in resets.items():
        readings, intervals = [], []
        for events in plain.systems(table):
            clock = 0.0
            for kind, start, stop in plain.walk(events, params, cm, pm):
                low, high = plain.integral(params, start), plain.integral(params, stop)
                intervals.append((low, high) if transform == "age" else (clock, clock + high - low))
                readings += [intervals[-1][1]] * (kind == "CM")
                clock = 0.0 if kind in kinds else intervals[-1][1]
        [(_, uniforms)] = batch._grouped(transform)
        np.testing.assert_allclose(uniforms.u[0], _plain_time_on_test(readings, intervals), rtol=1e-8)


@pytest.mark.parametrize(("intensity", "cm", "pm"), [("plp", "arainf", "arainf"), ("llp", "abao", "ara1")])
def test_replicates_refitted_together_get_what_each_would_get_alone(intensity, cm, pm):
    table = _draw(intensity, cm, pm, n_systems=20, n_failures=6)[1]
    estimator = VirtualAgeGOF(intensity=intensity, cm=cm, pm=pm).fit(table)
    fitted, copies = estimator._fitted, np.zeros(6, dtype=int)
    model, truth = fitted._model, fitted._fit[copies]
    plan, quotas = observation_plan(model, fitted.histories, fitted.unit)
    drawn = draw_histories(np.random.default_rng(0), model, truth, plan.take(copies), np.tile(quotas, 6))
    together = AgeBatch([Residuals(model, drawn, refit(model, drawn, truth))])
    singles = [drawn.take(np.array([row])) for row in range(6)]
    alone = AgeBatch([Residuals(model, single, search(model, single)) for single in singles])
    for transform in ("parametric", "segment", "age", "gap"):
        statistic = estimator._resolve(f"ad(transform={transform})")
        np.testing.assert_allclose(statistic(together), statistic(alone), rtol=5e-3)


def test_replicates_stop_as_the_data_did():
    table = log((1, 1, "CM"), (1, 2, "CM"), (1, 3.5, "CM"), (2, 0.7, "CM"), (2, 2.5, "CM"), (2, 3, "END"))
    fitted, copies = VirtualAgeGOF(cm="agan").fit(table)._fitted, np.zeros(50, dtype=int)
    plan, quotas = observation_plan(fitted._model, fitted.histories, fitted.unit)
    drawn = draw_histories(
        np.random.default_rng(0), fitted._model, fitted._fit[copies], plan.take(copies), np.tile(quotas, 50)
    )
    assert (np.bincount(drawn.systems[drawn.homes], minlength=100)[::2] == 3).all()
    np.testing.assert_allclose(np.bincount(drawn.systems, drawn.widths)[1::2], 3 / 3.5)


def test_tied_failures_share_an_age_and_one_repair():
    model = VirtualAgeGOF(cm="agan", pm="agan", resolution=0, **QUICK).fit(
        [1, 3, 3, 4.5, 7, 7.2], pm_times=[4.5], end=8
    )
    ages, params = np.array([1, 2, 1.5, 2.5, 0.2]), dict(model.params_)
    expected = np.log(plain.rate(params, np.append(ages, 2))).sum() - plain.integral(params, np.append(ages, 0.8)).sum()
    assert model.llf_ == pytest.approx(expected)
    assert "Ties" in model.test().warnings[0]
    assert model.test_all("all").skipped.keys() == {"homogeneity"}


def test_greenwood_is_standardised_and_laplace_is_refused_where_the_fit_pins_it():
    uniforms = Uniforms(np.sort(np.random.default_rng(0).random((100_000, 6))))
    values = standardised_greenwood(uniforms)
    assert (values.mean(), values.std()) == pytest.approx((0, 1), abs=0.015)
    report = VirtualAgeGOF(intensity="llp", **QUICK).fit(datasets.load("periodic_pm")).test_all("all")
    assert list(report.skipped) == ["laplace", "homogeneity"]


def test_bounds_and_idle_effects_are_noted():
    result = VirtualAgeGOF(**QUICK).fit(datasets.load("boiler_pipes")).test()
    assert result.params["rho_cm"] == 0
    assert "rho_pm" not in result.params
    assert any("rho_cm is at its bound (as bad as old" in note for note in result.notes)
    assert any("no preventive maintenance" in note for note in result.notes)
    model = VirtualAgeGOF().fit(datasets.load("welds1"))
    assert model.params_["rho_pm"] == 1
    assert model.bse_.isna().tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("settings", "pm_times"),
    [
        ({"cm": "agan"}, None),
        ({"cm": "agan", "intensity": "llp"}, None),
        ({}, None),
        ({"intensity": "llp", "cm": "abao", "pm": "ara1"}, [6.2]),
    ],
)
def test_fits_with_no_finite_maximum_are_refused(settings, pm_times):
    with pytest.raises(ValueError, match="no finite maximum"):
        VirtualAgeGOF(**settings).fit([1, 2, 3, 4, 5, 6], pm_times=pm_times, end=6.5)


@pytest.mark.parametrize("name", ["intensity", "cm", "pm"])
def test_unknown_options_are_refused_by_name(name):
    with pytest.raises(ValueError, match=f"{name} must be one of"):
        VirtualAgeGOF(**{name: "hpp"}).fit(datasets.load("welds1"))
