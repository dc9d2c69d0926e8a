"""Metadata routing, set_output, wrappers, and the tables and distributions of other libraries."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import stats
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from reliagof import CalibrationGOF, LognormalGOF, PoissonGOF, RegressionGOF, WeibullGOF
from reliagof.power import power_study
from reliagof.validation import GOFCheck, by_group, make_gof_scorer
from tests.validation import forms

X, TABLE = forms.draw(np.random.default_rng(0), 150, truth=forms.Weibull(effect=0))
TIME, EVENT = TABLE["time"].to_numpy(), TABLE["event"].to_numpy()
LAW = WeibullGOF(n_resamples=19, random_state=0)
SCORER = make_gof_scorer(CalibrationGOF(n_resamples=99))


def scores(model, *data, scoring=SCORER, **keywords):
    return list(cross_val_score(model, *data, scoring=scoring, cv=3, error_score="raise", **keywords))


@pytest.fixture
def routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


@pytest.fixture(params=[("polars", "DataFrame"), ("pyarrow", "table")], ids=lambda pair: pair[0])
def foreign(request):
    library, maker = request.param
    make = getattr(pytest.importorskip(library), maker)
    return lambda frame: make(frame.to_dict("list"))


def test_the_scorer_takes_flags_as_y_or_as_a_keyword():
    model = WeibullGOF().fit(TABLE)
    assert SCORER(model, TIME, EVENT) == SCORER(model, TIME, event=EVENT) == SCORER(model, TABLE) > SCORER(model, TIME)
    assert SCORER(model, stats.CensoredData.right_censored(TIME, ~EVENT)) == SCORER(model, TABLE)


def test_flags_that_reach_the_fit_but_not_the_scorer_are_an_error():
    with pytest.raises(ValueError, match="fitted with event=, but the scorer was given none"):
        scores(WeibullGOF(), TIME, params={"event": EVENT})


def test_routed_flags_reach_the_scorer(routing):
    model, expected = WeibullGOF().set_fit_request(event=True), scores(WeibullGOF(), TABLE, params={})
    assert scores(model, TIME, params={"event": EVENT}) == expected
    renamed = pickle.loads(pickle.dumps(make_gof_scorer(SCORER.test).set_score_request(event="failed")))
    assert scores(model, TIME, params={"event": EVENT, "failed": EVENT}, scoring=renamed) == expected


def test_routed_flags_reach_a_check(routing):
    for check in (GOFCheck(LAW, on="y").set_fit_request(event=True), GOFCheck(sklearn.clone(LAW), on="y")):
        check.estimator.set_fit_request(event=True)
        pipeline = make_pipeline(sklearn.clone(check), LinearRegression()).fit(X, TIME, event=EVENT)
        assert pipeline[0].estimator_.llf_ == WeibullGOF().fit(TABLE).llf_


def test_a_regression_is_scored_and_checked_with_its_flags():
    expected = scores(RegressionGOF(), X, TABLE)
    assert scores(RegressionGOF(), X.join(TABLE)) == expected
    with pytest.raises(ValueError, match="fitted with event=, but the scorer was given none"):
        scores(RegressionGOF(), X, TIME, params={"event": EVENT})
    with sklearn.config_context(enable_metadata_routing=True):
        assert scores(RegressionGOF().set_fit_request(event=True), X, TIME, params={"event": EVENT}) == expected
    check = GOFCheck(RegressionGOF(n_resamples=19), on_reject="ignore").fit(X, TABLE)
    assert check.estimator_.llf_ == RegressionGOF().fit(X, TABLE).llf_
    for model in (check.estimator_, WeibullGOF().fit(TABLE)):
        assert "fitted with event flags" in sklearn.clone(SCORER.test).fit_model(model, X, TIME).test().warnings[0]


def test_any_law_is_scored_from_each_units_entry():
    table = TABLE.assign(entry=TIME * (X["load"] > 0) / 2)
    model = LognormalGOF().fit(table)
    residuals = {"survival": model.distribution_.sf(TIME) / model.distribution_.sf(table["entry"]), "event": EVENT}
    plain = CalibrationGOF(n_resamples=99, random_state=0).fit(residuals | {"risk": 1}).test()
    assert SCORER(model, table) == SCORER(model, TIME, event=EVENT, entry=table["entry"]) == plain.pvalue


def test_a_wrapped_lifetime_law_is_scored():
    assert scores(make_pipeline(FunctionTransformer(), WeibullGOF()), TABLE) == scores(WeibullGOF(), TABLE)
    model, search = WeibullGOF().fit(TABLE), GridSearchCV(WeibullGOF(), {"statistic": ["ad"]}, cv=2).fit(TABLE)
    assert SCORER(search, TABLE) == SCORER(FrozenEstimator(model), TABLE) == SCORER(model, TABLE)
    doubled = make_pipeline(FunctionTransformer(lambda table: table.assign(time=2 * table["time"])), WeibullGOF())
    assert SCORER(doubled.fit(TABLE), TABLE) == SCORER(model, TABLE)


@pytest.mark.parametrize(
    ("output", "data"),
    [("pandas", TIME), ("pandas", list(TIME)), ("pandas", TABLE), ("polars", TIME), ("polars", TABLE)],
)
def test_set_output_gives_a_table_of_the_same_data(output, data):
    library = pytest.importorskip(output)
    table = GOFCheck(LAW, on_reject="ignore").set_output(transform=output).fit_transform(data)
    assert isinstance(table, library.DataFrame)
    np.testing.assert_array_equal(table.to_numpy()[:, 0], TIME)


def test_foreign_tables_are_taken_everywhere(foreign):
    check = GOFCheck(LAW, columns=["time", "event"], on_reject="ignore").fit(foreign(TABLE.join(X)))
    assert check.estimator_.llf_ == WeibullGOF().fit(TABLE).llf_
    assert list(check.get_feature_names_out()) == ["time", "event", "speed", "load"]
    parts = TABLE.assign(part=np.arange(150) % 2)
    pd.testing.assert_frame_equal(by_group(foreign(parts), "part", LAW), by_group(parts, "part", LAW))
    test = CalibrationGOF(n_resamples=19, random_state=0)
    plain = test.fit_model(forms.TRUE, X, TABLE, covariates=X).test().to_dict()
    assert test.fit_model(forms.TRUE, X, foreign(TABLE), covariates=foreign(X)).test().to_dict() == plain


def test_a_check_picks_the_fields_of_a_record_array_by_either_name():
    records = np.rec.fromarrays([EVENT, TIME], names="status,days")
    for columns in (["days", "status"], ["time", "event"]):
        check = GOFCheck(LAW, on="y", columns=columns, on_reject="ignore").fit(X, records)
        assert check.estimator_.llf_ == WeibullGOF().fit(TABLE).llf_


def test_by_group_splits_the_exposures_with_the_rows():
    rng, site = np.random.default_rng(0), np.arange(60) % 2
    hours = rng.uniform(1, 9, 60)
    table = pd.DataFrame({"site": site, "count": rng.poisson(hours * (1 + site))})
    found = by_group(table, "site", PoissonGOF(exposure=hours, n_resamples=99, random_state=0))
    alone = PoissonGOF(exposure=hours[1::2], n_resamples=99, random_state=0).fit(table["count"][1::2]).test()
    assert (found["statistic"][1], found["pvalue"][1]) == (alone.statistic, alone.pvalue)


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="SciPy 1.15 brought random variables")
def test_a_random_variable_of_scipy_gives_the_power_of_the_frozen_law():
    laws = {"new": stats.make_distribution(stats.lognorm)(s=1.0), "frozen": stats.lognorm(1.0)}
    new, frozen = power_study(WeibullGOF("ad"), laws, 40, 1500, n_resamples=999, random_state=0)["power"]
    assert 0.3 < new == pytest.approx(frozen, abs=0.06)
    mixture, stops = stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=8, b=9)]), stats.Uniform(a=5, b=30)
    assert power_study(LAW, mixture, 60, 10, censoring=stops, n_resamples=199)["power"].item() > 0.5
