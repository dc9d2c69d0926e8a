"""What a user does with a fitted regression. Expected values come from SciPy, statsmodels or a plain likelihood."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from sklearn.compose import make_column_transformer
from sklearn.model_selection import GridSearchCV, KFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from reliagof import CalibrationGOF, RegressionGOF, UnsuitedTestError, WeibullGOF, datasets
from reliagof.power import accelerated_test, power_study
from reliagof.validation import make_gof_scorer
from tests.lifetimes.regression import plans

MOTORS = datasets.load("alt_imotor")
ERRORS = {
    "weibull": stats.gumbel_l,
    "exponential": stats.gumbel_l,
    "lognormal": stats.norm,
    "log-logistic": stats.logistic,
}


def motors(**settings):
    return RegressionGOF(**{"formula": "arrhenius(temp)", "n_resamples": 39, "random_state": 0} | settings).fit(MOTORS)


def plain_llf(table, locations, sigma, errors):
    z = (np.log(table["time"].to_numpy()) - locations) / sigma
    terms = np.where(table["event"], errors.logpdf(z) - np.log(sigma * table["time"].to_numpy()), errors.logsf(z))
    with np.errstate(divide="ignore"):
        entries = np.log(np.asarray(table.get("entry", 0.0)))
    return np.sum(terms - errors.logsf((entries - locations) / sigma))


@pytest.mark.parametrize("law", ERRORS)
def test_predictions_are_those_of_the_fitted_law(law):
    model, temps = motors(law=law), np.array([130.0, 200.0])
    (intercept, energy, sigma), conditions = model.params_, pd.DataFrame({"temp": temps})
    logs = ERRORS[law](intercept + energy * 11604.518 / (temps + 273.15), sigma)
    assert model.predict(conditions) == pytest.approx(np.exp(logs.median()))
    assert model.predict_survival(conditions, [9000, 500]) == pytest.approx(logs.sf(np.log([9000, 500])))
    assert model.predict_survival({"temp": 130}, [0, np.inf]).tolist() == [1, 0]
    table = model.quantile([0.01, 0.5], conditions)
    assert table[["temp", "p"]].to_numpy().tolist() == [[130, 0.01], [130, 0.5], [200, 0.01], [200, 0.5]]
    assert table["estimate"].to_numpy() == pytest.approx(np.exp(logs.ppf([[0.01], [0.5]])).T.ravel())


@pytest.mark.parametrize("law", ["weibull", "lognormal", "exponential"])
def test_limits_are_where_the_profile_likelihood_has_fallen(law):
    model, errors = motors(law=law, use_conditions={"temp": 130}), ERRORS[law]
    x = 11604.518 / (MOTORS["temp"].to_numpy() + 273.15) - 11604.518 / 403.15

    def depth(free, life):
        sigma = 1.0 if law == "exponential" else np.exp(free[1])
        return -plain_llf(MOTORS, np.log(life) - sigma * errors.ppf(0.1) + free[0] * x, sigma, errors)

    for life in model.quantile(0.1, confidence=0.9).loc[0, ["lower", "upper"]]:
        lowest = optimize.minimize(depth, [0.85, -0.7], args=life).fun
        assert 2 * (model.llf_ + lowest) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-5)


def test_late_entry_maximises_the_conditional_likelihood():
    table = plans.late_entry(np.random.default_rng(0), plans.weibull)
    model, x = RegressionGOF(law="log-logistic").fit(table), table["x"].to_numpy()
    best = optimize.minimize(lambda p: -plain_llf(table, p[0] + p[1] * x, np.exp(p[2]), stats.logistic), [0, 1, -1])
    assert model.params_.to_numpy() == pytest.approx([*best.x[:2], np.exp(best.x[2])], abs=1e-4)
    assert model.llf_ == pytest.approx(-best.fun)


def test_categories_and_interactions_are_those_of_statsmodels():
    import statsmodels.formula.api as smf

    rng = np.random.default_rng(0)
    table = plans.complete(rng, plans.lognormal).assign(maker=rng.choice(list("CAB"), 40))
    for formula, spelled in (("x * C(maker)",) * 2, (None, "x + maker")):
        expected = smf.ols(f"np.log(time) ~ {spelled}", table).fit()
        found = RegressionGOF(law="lognormal", formula=formula).fit(table).coef_table()
        assert found.loc[expected.params.index, "coef"].to_numpy() == pytest.approx(expected.params.to_numpy())
        shrunk = expected.bse.to_numpy() * np.sqrt(expected.df_resid / 40)
        assert found.loc[expected.params.index, "std_err"].to_numpy() == pytest.approx(shrunk)


def test_without_terms_it_is_one_population():
    fans = datasets.load("generator_fans")
    model, alone = RegressionGOF(formula="1", n_resamples=19).fit(fans), WeibullGOF().fit(fans)
    pd.testing.assert_frame_equal(model.quantile(0.1), alone.quantile(0.1), rtol=1e-5)
    assert [member.label for member in pickle.loads(pickle.dumps(model)).test().members] == ["law"]


def test_every_form_of_the_data_gives_one_result():
    expected, times, flags = motors().test().to_dict(), MOTORS["time"], MOTORS["event"]
    records = np.rec.fromarrays([flags == 1, times], names="failed,hours")
    forms = [
        ((MOTORS[["temp"]], MOTORS[["time", "event"]]), {}),
        ((MOTORS["temp"], records), {}),
        ((MOTORS[["temp"]], times), {"event": flags}),
        ((MOTORS.value_counts().rename("quantity").reset_index(),), {}),
        ((pd.DataFrame({"temp": MOTORS["temp"], "lower": times, "upper": times.where(flags == 1)}),), {}),
    ]
    for arguments, keywords in forms:
        assert motors().fit(*arguments, **keywords).test().to_dict() == expected


def test_a_pickle_keeps_the_order_of_categories():
    table = MOTORS.assign(lot=pd.Categorical(["new", "old"] * 20, ["old", "new"]))
    model = RegressionGOF(formula="center(temp) + lot").fit(table)
    copy = pickle.loads(pickle.dumps(model))
    assert list(copy._fitted.params) == ["Intercept", "lot[T.new]", "center(temp)", "sigma"]
    assert copy.predict(table).tolist() == model.predict(table).tolist()


def test_summary_shows_the_activation_energy_and_the_lives_in_use():
    text = str(motors(use_conditions={"temp": 130}).summary())
    assert all(part in text for part in ("0.8379 eV", "P>|z|", "Life at temp = 130", "22,800"))


def test_compare_ranks_the_laws():
    table = motors(law="lognormal").compare()
    assert table["model"].tolist() == ["Weibull", "log-logistic", "lognormal", "exponential"]
    assert table["n_params"].tolist() == [3, 3, 3, 2]
    assert table["log_likelihood"].tolist() == pytest.approx([-146.2543, -147.0395, -148.5373, -155.3334], abs=1e-4)


@pytest.mark.parametrize(
    ("truth", "plan", "words"),
    [
        ("lognormal", plans.complete, "Weibull law is wrong; the lognormal law fits better"),
        ("short end", plans.own_stops, "relation is wrong: the median life at x = "),
        ("falling shape", plans.own_stops, "lives scatter most at x = -1, and least at"),
        ("long middle", plans.covariates, "relation is wrong: it bends with x"),
        ("falling shape", plans.covariates, "scatter less where x is large"),
    ],
)
def test_a_rejection_names_its_suspect(truth, plan, words):
    table = plan(np.random.default_rng(0), plans.WRONG[truth], 100)
    assert words in RegressionGOF(n_resamples=199, random_state=0).fit(table).test().verdict


def test_a_question_that_the_design_cannot_answer_is_untested():
    model = motors().fit(MOTORS[MOTORS["temp"].isin([170, 190])])
    result = model.test()
    assert [member.label for member in result.members] == ["law", "shape"]
    assert result.notes[0].startswith("The relation is untested: it has as many terms as the data have levels")
    with pytest.raises(UnsuitedTestError, match="relation cannot be tested"):
        model.set_params(statistic="relation").test()
    assert [member.label for member in motors(law="exponential").test().members] == ["law", "relation"]


def test_scikit_learn_searches_and_scores_it():
    table = plans.covariates(np.random.default_rng(0), plans.lognormal, 100)
    X, y, folds = table[["x", "other"]], table[["time", "event"]], KFold(2)
    pipeline = make_pipeline(StandardScaler(), RegressionGOF())
    search = GridSearchCV(pipeline, {"regressiongof__law": ["exponential", "lognormal"]}, cv=folds).fit(X, y)
    assert search.best_params_ == {"regressiongof__law": "lognormal"}
    assert search.predict(X) == pytest.approx(RegressionGOF(law="lognormal").fit(X, y).predict(X))

    scoring = make_gof_scorer(CalibrationGOF(n_resamples=199))
    scaler = make_column_transformer((StandardScaler(), ["x", "other"])).set_output(transform="pandas")
    wrong = cross_validate(make_pipeline(scaler, RegressionGOF(law="exponential")), X, y, scoring=scoring, cv=5)
    right = cross_validate(RegressionGOF(law="lognormal"), table, scoring=scoring, cv=5)
    assert np.median(wrong["test_score"]) < 0.05 < np.median(right["test_score"])


def test_a_power_study_sees_a_bent_relation():
    conditions, stresses = {"x": plans.STRESSES}, plans.STRESSES
    truths = {
        "straight": accelerated_test(conditions, np.exp(stresses), 0.5, stop=3),
        "bent": accelerated_test(conditions, np.exp(stresses - 2 * stresses**2), 0.5, stop=3),
    }
    study = power_study(RegressionGOF("relation"), truths, 40, 8, n_resamples=39, random_state=0)
    assert study["power"][0] <= 0.25
    assert study["power"][1] == 1


def test_a_planned_test_has_the_medians_and_stops_that_were_asked_for():
    plan = accelerated_test({"volts": [1, 2]}, [100, 10], [0.5, 1], law="log-logistic", stop=[np.inf, 30], share=[3, 1])
    mild, harsh = (part for _, part in plan(np.random.default_rng(0), 8000).groupby("volts"))
    assert (len(mild), harsh["time"].max()) == (6000, 30)
    assert stats.kstest(mild["time"], stats.fisk(2, scale=100).cdf).pvalue > 0.01
    assert harsh["event"].mean() == pytest.approx(0.75, abs=0.03)
    with pytest.raises(ValueError, match="one for each of the 2 levels"):
        accelerated_test({"volts": [1, 2]}, [100, 10, 1])


LOTS = np.where(MOTORS["temp"] == 150, "C", ["A", "B"] * 20)
LINE = pd.DataFrame({"x": [0, 1, 2, 3], "time": [1, 2, 4, 8]})


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        (None, MOTORS.assign(kelvin=MOTORS["temp"] + 273.15), "collinear: kelvin is fixed by temp"),
        (None, MOTORS.assign(volts=5.0), "volts is the same for every unit"),
        ("temp + lot", MOTORS.assign(lot=LOTS), "no unit with lot = C has failed"),
        ("C(temp)", MOTORS, "No unit has failed at temp = 150"),
        ("temp", MOTORS.assign(event=0), "no unit has failed"),
        ("np.log(temp - 150)", MOTORS, "no finite value at temp = 150"),
        ("time ~ temp", MOTORS, "right-hand side alone"),
        ("temp - 1", MOTORS, "keep its intercept"),
        ("temp +", MOTORS, "cannot be read"),
        ("arhenius(temp)", MOTORS, "'arhenius' is not defined"),
        (None, pd.concat([MOTORS] * 2).assign(serial=[f"u{k}" for k in range(80)]), "the limit is 50"),
        ("C(serial)", pd.concat([MOTORS] * 2).assign(serial=range(80)), "the limit is 50"),
        (None, MOTORS.assign(qty=[1, 2] * 20), "name it quantity"),
        (None, MOTORS[["temp", "event"]], "must hold the lifetimes too"),
        (None, LINE, "exactly on the relation"),
    ],
)
def test_bad_input_is_refused_with_its_cause(formula, data, message):
    with pytest.raises(ValueError, match=message):
        RegressionGOF(formula=formula).fit(data)


def test_x_and_y_that_do_not_match_are_refused():
    model, y = motors(), MOTORS[["time", "event"]]
    for X, outcomes, message in [
        (MOTORS[["temp"]], y[1:], "40 rows, but y has 39"),
        (MOTORS[["temp"]].iloc[[1, 0, *range(2, 40)]], y, "different orders"),
        (MOTORS[["temp", "event"]], y["time"], "column 'event', which describes the lifetimes"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.fit(X, outcomes)
    with pytest.raises(ValueError, match="covariate 'temp' is missing"):
        motors().predict({"heat": 100})
    with pytest.raises(ValueError, match="category that the fit did not see"):
        RegressionGOF().fit(MOTORS.assign(lot=["A", "B"] * 20)).predict({"temp": 100, "lot": "Z"})


def test_headers_and_cells_are_never_evaluated():
    table = MOTORS.rename(columns={"temp": "1 / 0"}).assign(**{"undefined()": ["1 / 0", "')"] * 20})
    assert list(RegressionGOF().fit(table).coef_.index) == ["Intercept", "1 / 0", "undefined()[T.1 / 0]"]
    assert len(RegressionGOF(formula="Q('1 / 0') + Q('undefined()')").fit(table).coef_) == 3
