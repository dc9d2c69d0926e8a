"""Maximum likelihood against R, SciPy and numerical derivatives."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_hess

from reliagof import ExponentialGOF, UnsuitedTestError, WeibullGOF, datasets
from reliagof.samples.lifetimes import as_lifetimes
from tests.lifetimes import observe, replicates
from tests.support import reference


def plain_log_likelihood(table, scale, shape=1.0):
    law, exact = stats.weibull_min(shape, scale=scale), table["lower"] == table["upper"]
    inside = law.sf(table["lower"][~exact]) - law.sf(table["upper"][~exact])
    return law.logpdf(table["lower"][exact]).sum() + np.log(np.maximum(inside, 1e-300)).sum()


@pytest.mark.parametrize("rows", reference.figures("field.csv"))
def test_reference_figures(rows):
    assert not reference.disagreements(rows)


@pytest.mark.parametrize("estimator", [WeibullGOF, ExponentialGOF])
@pytest.mark.parametrize("scheme", [observe.random, observe.grouped, observe.current_status, observe.mixed])
def test_estimates_and_errors_match_a_general_optimiser(estimator, scheme):
    table = observe.sample(scheme)
    model = estimator().fit(table)
    best = minimize(lambda x: -plain_log_likelihood(table, *np.exp(x)), np.zeros(len(model.params_)), tol=1e-7)
    np.testing.assert_allclose(model.params_, np.exp(best.x), rtol=1e-5)
    assert model.llf_ == pytest.approx(-best.fun, abs=1e-8)
    hessian = approx_hess(model.params_.to_numpy(), lambda x: -plain_log_likelihood(table, *x))
    np.testing.assert_allclose(model.bse_, np.sqrt(np.diag(np.linalg.inv(hessian))), rtol=1e-4)


@pytest.mark.parametrize("scheme", [observe.random, observe.life_table, observe.current_status, observe.mixed])
def test_a_batch_is_fitted_as_its_tables_are_alone(scheme):
    hypothesis = WeibullGOF().fit(observe.sample(scheme, n=15))._fitted
    together, each = replicates.draw(hypothesis, 30), replicates.simulate(hypothesis, 30)
    alone = [WeibullGOF()._hypothesize(lifetimes).params["shape"] for lifetimes in each]
    np.testing.assert_allclose(together.points[:, 1], alone, rtol=1e-8)


def test_censored_data_and_quantities_are_the_same_table():
    censored = stats.CensoredData([3, 5, 5, 8], left=[2], right=[6, 6, 9], interval=[[4, 7], [4, 7]])
    rows = [(3, 3, 1), (5, 5, 2), (8, 8, 1), (None, 2, 1), (6, None, 2), (9, None, 1), (4, 7, 2)]
    table = pd.DataFrame(rows, columns=["lower", "upper", "quantity"])
    first, second = (WeibullGOF(n_resamples=99, random_state=0).fit(data).test() for data in (censored, table))
    assert first.to_dict() == second.to_dict()
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    np.testing.assert_allclose(first.params, [scale, shape], rtol=1e-4)


@pytest.mark.parametrize("resolution", [1e-6, 1e-11])
def test_a_very_fine_resolution_changes_neither_fit_nor_scores(resolution):
    exact, fine = (
        WeibullGOF("curvature_score", resolution=step, n_resamples=19).fit(observe.sample(observe.random))
        for step in (None, resolution)
    )
    np.testing.assert_allclose([fine.params_, fine.bse_], [exact.params_, exact.bse_], rtol=1e-8)
    assert fine.test().statistic == pytest.approx(exact.test().statistic, abs=1e-6)


def test_rounded_zeros_are_failures_in_the_first_half_step():
    model = WeibullGOF(resolution=2).fit([0, 0, 2, 2, 4, 8])
    table = observe.as_table([0, 0, 1, 1, 3, 7], [1, 1, 3, 3, 5, 9])
    assert model.llf_ == pytest.approx(plain_log_likelihood(table, *model.params_))


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ([1, 2, 3], [np.inf, np.inf, 3], "only failure is at the largest time"),
        ([3, 3, 3], [np.inf, np.inf, 3], "only failure is at the largest time"),
        ([1, 3, 3, 3], [np.inf, 3, 3, 3], r"all equal \(3\)"),
        ([1, 1, 2, 2], [2, 2, 3, 3], r"all equal \(2\)"),
        ([1, 2, 3], [np.inf] * 3, "no unit has failed"),
        ([0, 0, 0], [1, 2, 3], "had failed when it was first seen"),
        ([0, 0, 0, 3, 4], [1, 2, 5, np.inf, np.inf], "no older"),
    ],
)
def test_data_with_no_finite_estimate_are_told_why(lower, upper, cause):
    with pytest.raises(ValueError, match=f"No finite estimate.*{cause}"):
        WeibullGOF().fit(observe.as_table(lower, upper))


def test_two_failures_are_fitted_but_not_tested():
    model = ExponentialGOF().fit([1, 2, 3, 4], event=[1, 0, 1, 0])
    assert model.params_["scale"] == pytest.approx(10 / 2)
    with pytest.raises(UnsuitedTestError, match="at least 3, and the data have 2"):
        model.test()


def test_a_given_scale_is_kept_and_has_no_error():
    fans = datasets.load("generator_fans")
    model = ExponentialGOF(scale=20_000).fit(fans)
    assert model.params_["scale"] == 20_000
    assert model.bse_.isna().all()
    assert model.llf_ == pytest.approx(-12 * np.log(20_000) - fans["time"].sum() / 20_000)
    assert model._fitted.lifetimes.facts() == as_lifetimes(fans).facts()
