"""scikit-learn's own checks, on every public estimator."""

import pytest
from sklearn.base import BaseEstimator, clone
from sklearn.utils.estimator_checks import check_estimator

import reliagof
from reliagof import RegressionGOF, WeibullGOF, datasets
from reliagof.validation import GOFCheck
from tests.contract.test_contract import CASES

PUBLIC = {getattr(home, name) for home in (reliagof, reliagof.validation) for name in home.__all__}
ESTIMATORS = sorted((c for c in PUBLIC if isinstance(c, type) and issubclass(c, BaseEstimator)), key=str)

OTHER_DATA = "It fits arbitrary numbers, which are no lifetimes, counts or probabilities. It must pass on real ones."
REASONS = {
    OTHER_DATA: "estimators_dtypes estimators_fit_returns_self estimators_overwrite_params estimators_pickle "
    "fit_check_is_fitted fit_idempotent fit_score_takes_y pipeline_consistency readonly_memmap_input",
    "The check itself breaks on an estimator that takes one column: it indexes its 1-D input as a matrix.": (
        "dict_unchanged dont_overwrite_parameters dtype_object f_contiguous_array_estimator fit2d_1feature "
        "fit2d_1sample fit2d_predict1d methods_sample_order_invariance methods_subset_invariance n_features_in "
        "transformer_data_not_an_array transformer_general transformer_preserve_dtypes"
    ),
    "The input is refused, but in words of our own, where the check wants scikit-learn's.": (
        "complex_data estimators_empty_data_messages estimators_nan_inf positive_only_tag_during_fit "
        "estimator_sparse_array estimator_sparse_matrix"
    ),
    "A sample is not a matrix of features, so no number of features is kept.": "n_features_in_after_fitting",
    "One column of data is the usual input, not an error.": "fit1d",
}
# A regression takes a matrix, so most of the checks suit it as they are.
REASONS_OF_REGRESSION = {
    OTHER_DATA: "estimators_pickle pipeline_consistency",  # Their features are collinear.
    "The input is refused, but in words of our own, where the check wants scikit-learn's.": (
        "complex_data estimator_sparse_array estimator_sparse_matrix fit2d_1sample fit2d_predict1d "
        "regressor_data_not_an_array"
    ),
    "It takes one covariate as a column, none at all, and times as a matrix of one column.": (
        "estimators_empty_data_messages fit1d supervised_y_2d"
    ),
    "The score is a log-likelihood, where the check wants an R squared above 0.5.": "regressors_train",
    "In scikit-learn 1.6 only: the target is a rounded feature, which leaves no scatter to estimate.": "dtype_object",
    "In scikit-learn 1.6 only: the check itself fails to centre its integer features.": "positive_only_tag_during_fit",
}


def expected_failures(cls):
    reasons = REASONS_OF_REGRESSION if cls is RegressionGOF else REASONS
    return {f"check_{name}": reason for reason, names in reasons.items() for name in names.split()}


def example(cls):
    """An estimator of this class, and data that it takes."""
    if cls is GOFCheck:
        return GOFCheck(WeibullGOF(n_resamples=19), on_reject="ignore"), datasets.load("toughness")
    examples = ((clone(case.estimator), case.data) for case in CASES if type(case.estimator) is cls)
    estimator, data = next(examples, None) or (cls(), datasets.load("toughness"))
    return estimator.set_params(n_resamples=19), data


def outcomes(estimator):
    results = check_estimator(estimator, on_fail=None, on_skip=None)
    failed = {result["check_name"]: result["exception"] for result in results if result["status"] == "failed"}
    return failed, {result["check_name"] for result in results if result["status"] == "passed"}


@pytest.mark.parametrize("cls", ESTIMATORS, ids=lambda cls: cls.__name__)
def test_only_the_listed_checks_fail(cls):
    failed, passed = outcomes(cls(n_resamples=19) if cls is RegressionGOF else example(cls)[0])
    assert {name: error for name, error in failed.items() if name not in expected_failures(cls)} == {}
    assert {"check_no_attributes_set_in_init", "check_set_params", "check_estimators_unfitted"} <= passed


@pytest.mark.parametrize("cls", ESTIMATORS, ids=lambda cls: cls.__name__)
def test_those_that_fail_for_their_data_pass_on_real_data(cls, monkeypatch):
    estimator, data = example(cls)

    def on_real_data(method):
        return lambda self, X, y=None: method(self, data)

    for name in ("fit", "score", "predict"):
        if hasattr(cls, name):
            monkeypatch.setattr(cls, name, on_real_data(getattr(cls, name)))
    failed, passed = outcomes(estimator)
    assert {name: error for name, error in failed.items() if expected_failures(cls).get(name) == OTHER_DATA} == {}
    assert "check_estimators_overwrite_params" in passed
