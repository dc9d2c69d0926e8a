"""The real models of scikit-survival, lifelines and statsmodels, on the data that come with them."""

import numpy as np
import pandas as pd
import pytest
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from statsmodels.duration.hazard_regression import PHReg

from reliagof import CalibrationGOF, GOFWarning, WeibullGOF
from reliagof.validation import GOFCheck, curves, make_gof_scorer, models
from tests.validation import forms

lifelines = pytest.importorskip("lifelines")
pytest.importorskip("sksurv")

from lifelines.datasets import load_rossi  # noqa: E402
from sksurv import datasets, ensemble, linear_model, svm  # noqa: E402
from sksurv.preprocessing import OneHotEncoder  # noqa: E402
from sksurv.util import Surv  # noqa: E402

# The libraries' own deprecations and remarks on convergence.
pytestmark = pytest.mark.filterwarnings("ignore:::(lifelines|sksurv|autograd|formulaic|sklearn)")

RAW, Y = datasets.load_gbsg2()
X = OneHotEncoder().fit_transform(RAW)
FOLDS = KFold(5, shuffle=True, random_state=0)
TRAIN, TEST = next(FOLDS.split(X))
ROSSI = load_rossi().sample(frac=1, random_state=1)
Cox = linear_model.CoxPHSurvivalAnalysis


def quick():
    return CalibrationGOF(n_resamples=999, random_state=0)


def expected(test):
    return test.test().to_dict()["data"]["expected_failures"]


def test_a_cox_model_passes_in_the_four_folds_without_the_outlier():
    pvalues = cross_val_score(
        make_pipeline(OneHotEncoder(), Cox()), RAW, Y, cv=FOLDS, scoring=make_gof_scorer(), error_score="raise"
    )
    assert list(pvalues > 0.05) == [True, True, True, True, False]


@pytest.mark.parametrize(
    "model",
    [
        Cox(),
        linear_model.CoxnetSurvivalAnalysis(alphas=[0.01], fit_baseline_model=True),
        ensemble.RandomSurvivalForest(20, min_samples_leaf=15, random_state=0),
        ensemble.GradientBoostingSurvivalAnalysis(n_estimators=20, random_state=0),
    ],
    ids=lambda model: type(model).__name__,
)
def test_a_model_of_scikit_survival_is_tested_as_its_curves_are(model, monkeypatch):
    model.fit(X.iloc[TRAIN], Y[TRAIN])
    matrix = model.predict_survival_function(X.iloc[TEST], return_array=True)
    plain = quick().fit_curves(matrix, model.unique_times_, Y[TEST]).test()
    monkeypatch.setattr(curves, "VALUES_AT_ONCE", 30_000)
    result = quick().fit_model(model, X.iloc[TEST], Y[TEST]).test()
    assert result.statistic == pytest.approx(plain.statistic)
    assert (result.reject, result.warnings) == (False, ())
    assert result.to_dict()["data"]["failures"] == Y["cens"][TEST].sum()


def test_steps_behind_a_function_are_found():
    def glue(model, X, time):
        return steps[np.arange(len(X)), np.searchsorted(model.unique_times_, time, "right")]

    model, held_out = Cox().fit(X.iloc[TRAIN], Y[TRAIN]), (X.iloc[TEST], Y[TEST])
    steps = np.c_[np.ones(len(TEST)), model.predict_survival_function(held_out[0], return_array=True)]
    plain = make_gof_scorer(quick())(model, *held_out)
    assert make_gof_scorer(quick(), survival=glue)(model, *held_out) == pytest.approx(plain, abs=0.1)
    assert make_gof_scorer(quick(), survival="predict_survival_function")(model, *held_out) == plain


@pytest.mark.parametrize("load", [datasets.load_whas500, datasets.load_veterans_lung_cancer])
def test_the_fields_of_y_may_have_any_names(load):
    X, y = load()
    flags, times = (y[name] for name in y.dtype.names)
    check = GOFCheck(WeibullGOF(n_resamples=19), on="y", on_reject="ignore")
    pipeline = make_pipeline(check, OneHotEncoder(), Cox(alpha=0.1)).fit(X, y)
    assert pipeline[0].estimator_.llf_ == WeibullGOF().fit(times, event=flags).llf_
    # On its own training units, a Cox model expects as many failures as there were.
    assert expected(quick().fit_model(pipeline, X, y)) == pytest.approx(flags.sum(), rel=0.04)


def test_searches_and_frozen_models_are_opened():
    scorer, pipeline = make_gof_scorer(quick(), covariates=["tgrade", "age"]), make_pipeline(OneHotEncoder(), Cox())
    search = GridSearchCV(pipeline, {"coxphsurvivalanalysis__alpha": [0.1, 1e9]}, scoring=scorer, cv=2)
    search.fit(RAW.iloc[TRAIN], Y[TRAIN])
    held_out = RAW.iloc[TEST], Y[TEST]
    plain = quick().fit_model(search.best_estimator_, *held_out, covariates=held_out[0][["tgrade", "age"]]).test()
    assert scorer(search, *held_out) == scorer(FrozenEstimator(search), *held_out) == plain.pvalue


def test_a_risk_score_is_never_taken_for_a_lifetime():
    forest = make_pipeline(ensemble.RandomSurvivalForest(2, random_state=0)).fit(X, Y)
    ranker = svm.FastSurvivalSVM().fit(X / X.std(), Y)
    for model in (forest, ranker):
        with pytest.raises(TypeError, match="risk score, not a lifetime"):
            make_gof_scorer(WeibullGOF())(model, X, Y)
    with pytest.raises(TypeError, match="risk score alone"):
        make_gof_scorer()(ranker, X, Y)


def test_three_libraries_give_one_cox_model_the_same_result():
    X, y = forms.draw(np.random.default_rng(0), 700)
    table, held_out = pd.concat([X, y], axis=1)[100:], (X[:100], y[:100])
    fitted = [
        Cox().fit(X[100:], Surv.from_dataframe("event", "time", table)),
        lifelines.CoxPHFitter().fit(table, "time", "event"),
        PHReg(table["time"], X[100:], status=table["event"]).fit(),
        PHReg.from_formula("time ~ speed + load", table, status=table["event"].to_numpy()).fit(),
    ]
    first, *others = (quick().fit_model(model, *held_out).test().statistic for model in fitted)
    assert others == pytest.approx([first] * 3, rel=1e-3)


def test_a_phreg_with_late_entry_has_the_baseline_of_statsmodels_a_step_earlier():
    X, y = forms.draw(np.random.default_rng(0), 200)
    results = PHReg(y["time"], X, status=y["event"], entry=y["time"] * (X["load"] > 0) / 2).fit()
    times, hazards, _ = results.baseline_cumulative_hazard[0]
    watched = pd.DataFrame({"time": times[:-1], "event": 0})
    test = quick().fit_model(results, np.zeros((len(watched), 2)), watched)
    assert expected(test) == pytest.approx(hazards[1:].sum())
    with pytest.raises(TypeError, match="strata"):
        quick().fit_model(PHReg(y["time"], X, status=y["event"], strata=X["load"] > 0).fit(), X, y)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_a_cox_model_of_long_periods_expects_the_failures_that_come(ties):
    (X, y), held_out = (forms.draw(np.random.default_rng(k), n, period=0.25) for k, n in enumerate((4000, 1000)))
    model = PHReg(y["time"], X, status=y["event"], ties=ties).fit()
    test = quick().fit_model(model, *held_out)
    assert expected(test) == pytest.approx(held_out[1]["event"].sum(), rel=0.06)
    assert any("fit_curves tests those" in note for note in test.test().notes)


@pytest.mark.parametrize("name", ["CoxPHFitter", "WeibullAFTFitter", "LogNormalAFTFitter", "LogLogisticAFTFitter"])
def test_a_model_of_lifelines_finds_its_outcomes_in_the_table(name):
    model, held_out = getattr(lifelines, name)().fit(ROSSI[:300], "week", "arrest"), ROSSI[300:]
    result = quick().fit_model(model, held_out, covariates=True).test()
    assert (result.reject, result.warnings) == (False, ())
    assert result.to_dict()["data"]["failures"] == held_out["arrest"].sum()
    assert make_gof_scorer(quick(), covariates=True)(model, held_out, held_out[["week", "arrest"]]) == result.pvalue
    with pytest.raises(ValueError, match="no column 'arrest'"):
        quick().fit_model(model, held_out.drop(columns="arrest"))


def test_each_unit_gets_its_own_curve_from_lifelines(monkeypatch):
    monkeypatch.setattr(models, "_UNITS_AT_ONCE", 7)
    held_out = ROSSI[:20].assign(week=np.arange(20) + 30, arrest=0).set_axis([0] * 20)
    for model in (lifelines.CoxPHFitter(strata=["wexp"]), lifelines.WeibullAFTFitter()):
        model.fit(ROSSI, "week", "arrest")
        rows = (held_out.iloc[[k]] for k in range(20))
        hazards = [model.predict_cumulative_hazard(row, times=row["week"].to_numpy()).iloc[0, 0] for row in rows]
        assert expected(quick().fit_model(model, held_out)) == pytest.approx(sum(hazards), rel=0.01)


@pytest.mark.parametrize("name", ["KaplanMeierFitter", "NelsonAalenFitter", "WeibullFitter"])
def test_a_model_of_one_population_is_tested_within_the_covariates(name):
    (_, y), (X, held_out) = (forms.draw(np.random.default_rng(k), n) for k, n in enumerate((2000, 200)))
    model = getattr(lifelines, name)().fit(y["time"], y["event"])
    assert "too optimistic at high speed" in quick().fit_model(model, X, held_out, covariates=X).test().verdict


def test_flags_under_an_unknown_name_are_named_beside_the_verdict():
    model = Cox().fit(X.iloc[TRAIN], Y[TRAIN])
    with pytest.warns(GOFWarning, match="'cens' was not used, but is probably the event flags"):
        make_gof_scorer(quick())(model, X.iloc[TEST], pd.DataFrame(Y[TEST]))


def test_what_y_leaves_out_is_taken_from_the_table():
    table = ROSSI.assign(since=ROSSI["week"] // 3 * ROSSI["fin"], cases=1)
    model = lifelines.CoxPHFitter().fit(table[:300], "week", "arrest", entry_col="since", weights_col="cases")
    held_out = table[300:].drop(columns="cases")
    outcomes = held_out[["week", "arrest", "since"]].set_axis(["time", "event", "entry"], axis=1)
    plain = quick().fit_model(model, held_out, outcomes).test().to_dict()
    assert plain["data"]["failures"] == held_out["arrest"].sum()
    for y in (None, held_out["week"], held_out[["week"]], held_out[["week", "arrest"]]):
        assert quick().fit_model(model, held_out, y).test().to_dict() == plain


def test_flags_are_never_left_behind_in_silence():
    train, held_out = ROSSI[:300], ROSSI[300:].rename(columns={"week": "time"})
    names, flags = ["age", "prio"], Surv.from_dataframe("arrest", "week", train)
    phreg = PHReg(train["week"], train[names], status=train["arrest"]).fit()
    with pytest.raises(ValueError, match="status"):
        quick().fit_model(phreg, held_out.rename(columns={"arrest": "status"}))
    with pytest.warns(GOFWarning, match="were not used"):
        assert "'arrest' was not used" in " ".join(quick().fit_model(phreg, held_out).test().warnings)
    cox = lifelines.CoxPHFitter().fit(train, "week", "arrest", formula="age + prio")
    for model in (phreg, cox, Cox().fit(train[names], flags)):
        assert (
            "fitted with event flags" in quick().fit_model(model, held_out[names], held_out["time"]).test().warnings[0]
        )
    complete = PHReg(train["week"], train[names]).fit()
    assert "flags" not in " ".join(quick().fit_model(complete, held_out[names], held_out["time"]).test().warnings)


def test_a_phreg_finds_its_columns_by_name():
    model = PHReg(ROSSI["week"], ROSSI[["age", "prio"]], status=ROSSI["arrest"]).fit()
    y = Surv.from_dataframe("arrest", "week", ROSSI)
    first, *others = (
        expected(quick().fit_model(model, X, y)) for X in (model.model.exog, ROSSI[["prio", "age"]], ROSSI)
    )
    assert others == pytest.approx([first] * 2)


def test_curves_are_taken_as_the_libraries_give_them():
    held_out = ROSSI[300:]
    y = held_out[["week", "arrest"]].set_axis(["time", "event"], axis=1)
    table = (
        lifelines.CoxPHFitter(strata=["wexp"]).fit(ROSSI[:300], "week", "arrest").predict_survival_function(held_out)
    )
    assert list(table.columns) != list(held_out.index)
    plain = quick().fit_curves(table[held_out.index].to_numpy().T, table.index, y)
    assert expected(quick().fit_curves(table, table.index, y)) == expected(plain)

    model = Cox().fit(X.iloc[TRAIN], Y[TRAIN])
    steps, matrix = (model.predict_survival_function(X.iloc[TEST], return_array=flag) for flag in (False, True))
    first, second = (expected(quick().fit_curves(curves, model.unique_times_, Y[TEST])) for curves in (steps, matrix))
    assert first == second
    assert quick().fit(matrix[:, 300], Y[TEST]).llf_ == quick().fit(matrix[:, 300], event=Y["cens"][TEST]).llf_


def test_an_additive_model_whose_hazard_falls_is_tested_with_a_note():
    model = lifelines.AalenAdditiveFitter(coef_penalizer=1).fit(ROSSI[:300], "week", "arrest", formula="age + prio")
    assert (model.predict_cumulative_hazard(ROSSI[300:]).diff() < 0).any(axis=None)
    assert any("held at its highest" in note for note in quick().fit_model(model, ROSSI[300:]).test().notes)


def test_on_its_training_units_a_cox_model_passes_and_a_forest_does_not():
    X, y = datasets.load_veterans_lung_cancer()
    models = (Cox(), ensemble.RandomSurvivalForest(20, random_state=0))
    fitted = (make_pipeline(OneHotEncoder(), model).fit(X, y) for model in models)
    assert [quick().fit_model(model, X, y).test().reject for model in fitted] == [False, True]
