import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

from reliagof import GOFWarning, PoissonGOF, WeibullGOF, datasets
from reliagof.validation import GOFCheck, RejectedModelError, assert_fits

TEST = WeibullGOF("ad", n_resamples=199, random_state=0)
BATHTUB = datasets.load("aarset")["time"]
TABLE = pd.DataFrame({"load": np.arange(50.0), "hours": BATHTUB})
GOOD = np.random.default_rng(0).weibull(2, 50)


def test_a_pipeline_predicts_as_it_would_without_the_check_which_records_its_result():
    pipeline = make_pipeline(GOFCheck(TEST, on="y", on_reject="raise"), LinearRegression()).fit(TABLE, GOOD)
    np.testing.assert_array_equal(pipeline.predict(TABLE), LinearRegression().fit(TABLE, GOOD).predict(TABLE))
    assert pipeline[0].result_.to_dict() == clone(TEST).fit(GOOD).test().to_dict()
    assert pipeline[0].transform(TABLE) is TABLE
    assert list(pipeline[:-1].get_feature_names_out()) == ["load", "hours"]
    assert not hasattr(TEST, "llf_")


@pytest.mark.parametrize(("data", "columns"), [(TABLE, "hours"), (TABLE, ["hours"]), (TABLE, -1), (TABLE.values, 1)])
def test_columns_are_chosen_by_name_or_position(data, columns):
    check = GOFCheck(TEST, columns=columns, on_reject="ignore").fit(data)
    assert check.estimator_.llf_ == clone(TEST).fit(BATHTUB).llf_


def test_event_flags_reach_the_estimator():
    event = np.arange(50) % 3 > 0
    pipeline = make_pipeline(GOFCheck(TEST, on="y"), LinearRegression()).fit(TABLE, GOOD, gofcheck__event=event)
    assert pipeline[0].result_.to_dict()["data"]["suspensions"] == 17


def test_a_rejection_warns_raises_or_is_only_recorded():
    with pytest.warns(GOFWarning, match="Weibull model is rejected"):
        GOFCheck(TEST).fit(BATHTUB)
    with pytest.raises(RejectedModelError, match="Weibull model is rejected") as caught:
        GOFCheck(TEST, on_reject="raise").fit(BATHTUB)
    assert pickle.loads(pickle.dumps(caught.value)).result.pvalue == 0.005
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        assert GOFCheck(TEST, on_reject="ignore").fit(BATHTUB).result_.reject
    assert not any("is rejected" in str(warning.message) for warning in given)


def test_it_keeps_the_estimator_contract():
    check = clone(GOFCheck(TEST)).set_params(estimator__statistic="cm")
    with pytest.raises(NotFittedError):
        check.transform(GOOD)
    assert pickle.loads(pickle.dumps(check.fit(GOOD))).result_.label == "cm"
    with pytest.raises(ValueError, match="negative"):
        check.fit(-GOOD)
    assert not hasattr(check, "result_")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("on", "z", "on must"),
        ("on", "y", "given none"),
        ("on_reject", "stop", "on_reject must"),
        ("columns", "age", "not among"),
        ("alpha", 5, "alpha must"),
        ("estimator", "weibull", "an instance"),
    ],
)
def test_bad_settings_are_refused_by_name(name, value, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        GOFCheck(TEST).set_params(**{name: value}).fit(GOOD)


def test_an_assertion_fails_with_the_summary_and_passes_with_the_result():
    with pytest.raises(AssertionError, match=r"(?s)is rejected.*Anderson-Darling"):
        assert_fits(BATHTUB, TEST)
    assert assert_fits(GOOD, WeibullGOF("ad", n_resamples=199)).pvalue == clone(TEST).fit(GOOD).test().pvalue
    assert assert_fits(GOOD, TEST, event=np.arange(50) > 0).method == "bootstrap"


def test_an_assertion_that_could_never_fail_is_an_error():
    with pytest.raises(ValueError, match=r"never fail.*at least 1,000"):
        assert_fits(BATHTUB, TEST, alpha=0.001)
    with pytest.raises(ValueError, match=r"never fail.*no information"):
        assert_fits([0, 0, 0], PoissonGOF())
