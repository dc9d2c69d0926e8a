"""What every estimator promises, whatever its family."""

import importlib
import json
import pickle
import pkgutil
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

import reliagof
from reliagof import Combination, Statistic
from reliagof.core import engine
from reliagof.core.cache import NULL_CACHE
from tests.contract import cases

CASES = [
    case
    for module in pkgutil.iter_modules(cases.__path__)
    for case in importlib.import_module(f"{cases.__name__}.{module.name}").CASES
]


@pytest.fixture(params=CASES, ids=lambda case: case.name)
def case(request):
    NULL_CACHE.clear()
    return request.param


@pytest.fixture
def unfitted(case):
    return clone(case.estimator).set_params(n_resamples=59, random_state=7)


@pytest.fixture
def model(case, unfitted):
    return unfitted.fit(case.data)


def assert_same_bits(first, second):
    assert first.to_dict() == second.to_dict()
    np.testing.assert_array_equal(first.null_distribution, second.null_distribution)


def test_every_public_estimator_has_a_case():
    public = {name for name in reliagof.__all__ if name.endswith("GOF")}
    assert public <= {type(case.estimator).__name__ for case in CASES}


def test_init_only_stores(case):
    nonsense = {name: object() for name in case.estimator.get_params()}
    assert vars(type(case.estimator)(**nonsense)) == nonsense


def test_unfitted_use_is_refused(case, unfitted):
    for use in (unfitted.test, unfitted.test_all, lambda: unfitted.score(case.data), lambda: check_is_fitted(unfitted)):
        with pytest.raises(NotFittedError):
            use()


def test_fit_returns_self_and_sets_its_attributes(case, unfitted):
    before = repr(unfitted.get_params())
    assert unfitted.fit(case.data, None) is unfitted
    check_is_fitted(unfitted)
    assert repr(unfitted.get_params()) == before
    assert isinstance(unfitted.params_, pd.Series)
    assert list(unfitted.bse_.index) == list(unfitted.params_.index)
    assert unfitted.score(case.data) * unfitted.n_obs_ == pytest.approx(unfitted.llf_, rel=1e-8)


def test_clone_forgets_the_fit_and_repeats_the_result(case, model):
    copy = clone(model)
    assert not hasattr(copy, "params_")
    assert_same_bits(copy.fit(case.data).test(), model.test())


def test_models_results_and_reports_survive_pickling(model):
    result, report = model.test(), model.test_all()
    NULL_CACHE.clear()
    assert_same_bits(pickle.loads(pickle.dumps(model)).test(), result)
    assert_same_bits(pickle.loads(pickle.dumps(result)), result)
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


def test_an_early_stop_agrees_with_a_fixed_run(model):
    fixed = model.test()
    alpha = 0.001 if fixed.pvalue > 0.3 else 0.9  # Far from the p-value, whatever that is.
    early = model.set_params(n_resamples="auto").test(alpha)
    assert (early.label, early.reject) == (fixed.label, alpha == 0.9)
    assert early.stopped_early or early.null_weights is not None or early.n_resamples == 0


def test_refitting_leaves_nothing_behind(case, model):
    first = model.test()
    with pytest.raises((ValueError, TypeError)):
        model.fit("not data")
    with pytest.raises(NotFittedError):
        model.test()
    assert_same_bits(model.fit(case.data).test(), first)


def test_input_is_neither_changed_nor_kept(case, unfitted):
    data = case.data.copy(deep=True)
    first = unfitted.fit(data).test()
    pd.testing.assert_frame_equal(data, case.data)
    data.iloc[:] = data.iloc[[0] * len(data)].to_numpy()
    assert_same_bits(unfitted.test(), first)


def test_same_bits_for_any_n_jobs(model, monkeypatch):
    monkeypatch.setattr(engine, "BLOCK_VALUES", 400)
    alone = model.test()
    NULL_CACHE.clear()
    with joblib.parallel_config(backend="threading"):
        assert_same_bits(model.set_params(n_jobs=2).test(), alone)
    NULL_CACHE.clear()


def test_same_bits_from_several_threads(model):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: model.test(), range(3)))
    NULL_CACHE.clear()
    for result in results:
        assert_same_bits(result, model.test())


def test_same_bits_from_test_and_test_all(model):
    alone = model.test()
    NULL_CACHE.clear()
    assert_same_bits(model.test_all()[alone.label], alone)


def test_global_random_state_is_untouched_and_the_seed_repeats_a_run(model):
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    result = model.set_params(random_state=None).test()
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002
    assert_same_bits(model.set_params(random_state=result.seed).test(), result)


def test_any_row_order(case, model):
    if not case.exchangeable_rows:
        pytest.skip("each row has a parameter of its own")
    assert_same_bits(clone(model).fit(case.data.sample(frac=1, random_state=0)).test(), model.test())


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_any_unit_of_time(case, model, factor):
    if case.rescale is None:
        pytest.skip("counts have no unit")
    other, data = case.rescale(clone(model), case.data, factor)
    expected, actual = model.test_all().to_frame(), other.fit(data).test_all().to_frame()
    pd.testing.assert_frame_equal(actual, expected, rtol=1e-6, atol=1e-9)


def test_every_label_answers_or_gives_its_reason(model):
    report = model.test_all("all")
    frame = report.to_frame()
    assert set(model.available_statistics()["label"]) <= {label.split("(")[0] for label in [*report, *report.skipped]}
    assert ((frame["pvalue"] > 0) & (frame["pvalue"] <= frame["pvalue_adjusted"])).all()
    assert (frame["pvalue_adjusted"] <= 1).all()
    assert all(report.skipped.values())
    assert list(model.test_all(list(report))) == list(report)


def test_combinations_and_own_statistics_work(model):
    own = Statistic(lambda samples: samples[:, -1], "largest", side="two-sided")
    result = model.set_params(statistic=Combination([model.test().label, own], method="min_p")).test()
    assert result.members[1].label == "largest"
    assert 0 < result.pvalue <= 1


def test_outcomes_render(model):
    for outcome in (model.test(), model.test_all()):
        assert json.loads(json.dumps(outcome.to_dict(), allow_nan=False))["pvalue"] == outcome.pvalue
        summary = outcome.summary()
        assert all("rejected" in text for text in (str(summary), summary.as_html(), summary.as_latex()))


def test_bad_inputs_are_refused_with_their_cause(case, unfitted):
    for pattern, data in case.bad_inputs.items():
        with pytest.raises((ValueError, TypeError), match=pattern):
            unfitted.fit(data)


@pytest.mark.parametrize(
    ("name", "value"),
    [("n_resamples", 0), ("n_resamples", 10**12), ("method", "magic"), ("random_state", -1), ("statistic", "adx")],
)
def test_bad_settings_are_refused_by_name(case, unfitted, name, value):
    with pytest.raises(ValueError, match=name):
        unfitted.set_params(**{name: value}).fit(case.data)


@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_any_part_of_the_data_gets_sound_answers_or_a_reason(case, unfitted, data):
    rows = data.draw(st.lists(st.integers(0, len(case.data) - 1), min_size=4, max_size=20))
    table = case.data.iloc[rows] if case.exchangeable_rows else case.data
    try:
        expected = unfitted.set_params(n_resamples=19).fit(table).test_all("all").to_frame()
    except ValueError as error:
        assert str(error).endswith("."), "an error of ours is a sentence"  # noqa: PT017
        return
    assert expected["pvalue"].between(0, 1, inclusive="right").all()
    assert (expected["statistic"].notna() | (expected["pvalue"] == 1)).all()

    other = clone(unfitted)
    if case.exchangeable_rows:
        table = table.iloc[data.draw(st.permutations(range(len(table))))]
    if case.rescale:
        other, table = case.rescale(other, table, 10.0 ** data.draw(st.integers(-200, 200)))
    pd.testing.assert_frame_equal(other.fit(table).test_all("all").to_frame(), expected, rtol=1e-6, atol=1e-7)
