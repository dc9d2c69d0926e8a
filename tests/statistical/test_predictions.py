"""The levels and powers of the tests of models and curves, as docs/evidence/calibration.md reports them.

The weights of the recommended test were chosen on seeds below 100.
"""

import numpy as np
import pandas as pd
import pytest

from reliagof import CalibrationGOF
from reliagof.validation import scores
from tests.validation import fleet, forms
from tests.validation.forms import TRUE, Weibull


def rate(name, fit, n_samples, seed, **settings):
    """The share of rejections of ``fit(test, rng)``."""
    rng = np.random.default_rng(seed)
    test = CalibrationGOF(n_resamples=199, random_state=rng, **settings)
    found = np.mean([fit(test, rng).test().reject for _ in range(n_samples)])
    print(f"{name}: {found:.1%} of {n_samples:,}")
    return found


@pytest.mark.parametrize(("seed", "form"), list(enumerate(forms.FORMS, 1100)))
def test_the_level_holds_in_each_form(seed, form):
    assert 0.03 <= rate(form, lambda test, rng: forms.FORMS[form](test, rng, 200), 1500, seed) <= 0.07


@pytest.mark.parametrize(("seed", "form"), list(enumerate(forms.ROUGH_FORMS, 1120)))
def test_rough_forms_are_not_rejected_too_often(seed, form):
    assert rate(form, lambda test, rng: forms.ROUGH_FORMS[form](test, rng, 200), 600, seed) <= 0.075


@pytest.mark.parametrize(("seed", "censoring"), list(enumerate(fleet.CENSORING, 1130)))
def test_the_level_holds_for_few_units_whatever_censoring_depends_on(seed, censoring):
    def fit(test, rng):
        x, y = fleet.draw(rng, 25, censoring)
        return test.fit_model(fleet.GivenModel(), x[:, None], y, covariates={"x": x, "odd": np.arange(25) % 2})

    assert 0.025 <= rate(f"25 units, {censoring}", fit, 1000, seed) <= 0.075


@pytest.mark.parametrize("censoring", ["none", "heavy"])
def test_an_extreme_unit_that_fails_early_does_not_raise_the_level(censoring):
    def fit(test, rng):
        x, y = fleet.draw(rng, 25, censoring)
        return test.fit_model(fleet.GivenModel(), x[:, None], y, covariates={"x": x})

    assert rate(f"25 units and one covariate, {censoring}", fit, 8000, 1140) <= 0.0575  # Three standard errors.


@pytest.mark.parametrize(("n", "n_samples"), [(2001, 1500), (100_000, 400)])
def test_the_level_of_the_normal_limit(n, n_samples):
    found = rate(
        f"{n:,} units", lambda test, rng: forms.FORMS["one probability a unit"](test, rng, n), n_samples, n + 1
    )
    assert abs(found - 0.05) < 3 * np.sqrt(0.05 * 0.95 / n_samples)


@pytest.mark.parametrize(
    ("seed", "name", "model"),
    [
        (1140, "hazard 1.07 times too high", Weibull(hazard=1.07)),
        (1141, "shape 1.57 for 1.5", Weibull(shape=1.57)),
        (1142, "effect 1.2 times too large", Weibull(effect=0.9)),
    ],
)
def test_the_limit_keeps_the_power_of_the_full_bootstrap(seed, name, model):
    """Where it takes over. All samples have one design, so the null law of one of them serves for all."""
    rng, fit = np.random.default_rng(seed), forms.FORMS["one probability a unit"]
    powers = {}
    tests = {label: CalibrationGOF(label, n_resamples=3999, random_state=0) for label in ("auto", "field_known")}
    for label, test in tests.items():
        trial = fit(test, np.random.default_rng(seed), 2001, model)._trial(0.05)
        trial.admit(test._resolve(label))
        [powers[label]] = trial.calibrate_for_others()
    rejected = []
    for _ in range(1000):
        test = fit(tests["auto"], rng, 2001, model)
        batches = [test._readings(automatic).first.observed(rng) for automatic in (True, False)]
        laws = zip(powers.values(), batches, strict=True)
        rejected.append(
            [law.pvalues({leaf: leaf(batch) for leaf in law.test.leaves})[0] <= 0.05 for law, batch in laws]
        )
    limit, full = np.mean(rejected, axis=0)
    print(f"{name}: {limit:.1%} by the limit, {full:.1%} in full")
    assert limit >= 0.95 * full > 0.2


@pytest.mark.parametrize(
    ("seed", "name", "model"),
    [(1143, "true", TRUE), (1144, "effect 1.1 times", Weibull(effect=0.825)), (1145, "load", Weibull(other=0.08))],
)
def test_the_limit_keeps_the_level_and_power_of_the_poisson_process(seed, name, model, monkeypatch):
    """Just above 1,000 expected failures. The two differ only in the critical value, which one sample gives for all."""
    rng, fit = np.random.default_rng(seed), forms.FORMS["a model, with three covariates"]
    test = fit(CalibrationGOF(n_resamples=19_999, random_state=0), rng, 1600, model)
    limit = test.test()
    monkeypatch.setattr(scores, "LIMIT_FROM", np.inf)
    full = test.test()
    assert "large-sample" in limit.basis
    assert "large-sample" not in full.basis
    values = np.array([fit(test, rng, 1600, model)._fitted.scores.observed.evidence()[0] for _ in range(1500)])
    by_limit, in_full = (np.mean(values > result.critical_values[1]) for result in (limit, full))
    print(f"{name}: {by_limit:.1%} by the limit, {in_full:.1%} in full")
    assert 0.03 <= by_limit <= 0.07 if model is TRUE else by_limit >= 0.95 * in_full > 0.2


@pytest.mark.parametrize(
    ("seed", "library", "period"),
    [
        (1150, "scikit-survival", 0.25),
        (1151, "lifelines", 0.25),
        (1152, "statsmodels", 0.25),
        (1153, "statsmodels", None),  # Without ties, the three libraries give the same model.
    ],
)
def test_a_right_cox_model_trained_on_30_times_the_test_set(seed, library, period):
    def draw(rng, n):
        X, y = forms.draw(rng, n)
        return X, y.assign(time=np.ceil(y["time"] / period) * period) if period else y

    def train(X, y):
        if library == "lifelines":
            return pytest.importorskip("lifelines").CoxPHFitter().fit(pd.concat([X, y], axis=1), "time", "event")
        if library == "statsmodels":
            from statsmodels.duration.hazard_regression import PHReg

            return PHReg(y["time"], X, status=y["event"]).fit()
        cox = pytest.importorskip("sksurv.linear_model").CoxPHSurvivalAnalysis()
        return cox.fit(X, y[["event", "time"]].to_records(index=False))

    models = (model for k in range(40) for model in [train(*draw(np.random.default_rng([seed, k]), 3000))] * 25)
    found = rate(f"{library}, {period}", lambda test, rng: test.fit_model(next(models), *draw(rng, 100)), 1000, seed)
    assert found <= 0.08


def test_a_left_out_covariate_and_an_overstated_coefficient_are_detected():
    def left_out(test, rng):
        # The model is right on average over the load, so that nothing but the covariate shows its fault.
        X, y = forms.draw(rng, 300, truth=Weibull(effect=0, other=0.75))
        times, loads = np.linspace(0.03, 3, 100), np.polynomial.hermite_e.hermegauss(30)
        pooled = np.average(Weibull().curves(np.c_[loads[0], loads[0]], times), axis=0, weights=loads[1])
        return test.fit_curves(np.tile(pooled, (300, 1)), times, y, covariates=X)

    def overstated(test, rng):
        return test.fit_model(Weibull(effect=1.75 * 0.5), *forms.draw(rng, 300, truth=Weibull(effect=0.5)))

    assert rate("left out", left_out, 300, 1160) >= 0.9
    assert rate("1.75 times too large", overstated, 300, 1161) >= 0.9


@pytest.mark.parametrize(
    ("seed", "gap", "hazard"), [(1170, 0.03, 1.085), (1171, 0.05, 1.146), (1172, 0.1, 1.313), (1173, 0.17, 1.594)]
)
def test_a_tolerance_of_5_points_with_3000_units(seed, gap, hazard):
    chances, covered = np.linspace(0, 1, 9999), []
    assert np.max(chances - chances**hazard) == pytest.approx(gap, abs=3e-4)

    def fit(test, rng):
        limits = forms.FORMS["a model"](test, rng, 3000, Weibull(hazard=1 / hazard)).gap_
        covered.append(limits["lower"] <= gap <= limits["upper"])
        return test

    found = rate(f"gap {gap}", fit, 400, seed, tolerance=0.05)
    print(f"covered {np.mean(covered):.1%}")
    assert np.mean(covered) >= 0.95
    assert found <= 0.05 if gap <= 0.05 else found >= (0.95 if gap == 0.17 else 0.5)


@pytest.mark.parametrize("form", ["one probability a unit", "20 steps"])
def test_the_power_against_a_hazard_that_is_too_high(form):
    assert rate(form, lambda test, rng: forms.FORMS[form](test, rng, 200, Weibull(hazard=1.3)), 2000, 1180) >= 0.77


@pytest.mark.filterwarnings("ignore")  # SurvivalEVAL's own.
def test_the_power_beside_d_calibration():
    """SurvivalEVAL needs PyTorch, so it is installed only for this: see docs/evidence/calibration.md."""
    module = pytest.importorskip("SurvivalEVAL.evaluations.calibration.distributional.distribution_calibration")
    rng, rejected = np.random.default_rng(1181), []
    test = CalibrationGOF(n_resamples=999, random_state=rng)
    for model in (TRUE, Weibull(hazard=1.3)):
        for _ in range(1000):
            X, y = forms.draw(rng, 200)
            survival, event = model.predict_survival(X, y["time"]).to_numpy(), y["event"].to_numpy()
            theirs = module.d_calibration(survival, event)[1] <= 0.05
            rejected.append([test.fit_model(model, X, y).test().reject, theirs])
    levels, powers = np.reshape(rejected, (2, -1, 2)).mean(axis=1)
    print(f"CalibrationGOF and D-calibration: levels {levels}, powers {powers}")
    assert powers[0] >= 0.77 > 2 * powers[1]
