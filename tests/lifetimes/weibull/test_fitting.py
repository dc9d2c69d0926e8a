import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

from reliagof import WeibullGOF, datasets
from reliagof.core.orderstats import sorted_exponentials
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.order_statistics import expected_order_statistics
from reliagof.power.censoring import TypeII

CENSORING = [(0, 0), (0, 6), (4, 0), (3, 5)]


def plain_log_likelihood(params, seen, n_left, n_right):
    law = stats.weibull_min(params[1], scale=params[0])
    return law.logpdf(seen).sum() + n_left * law.logcdf(seen[0]) + n_right * law.logsf(seen[-1])


@pytest.mark.parametrize(("n_left", "n_right"), CENSORING)
def test_the_fit_and_its_errors_agree_with_a_general_optimiser(n_left, n_right):
    times = np.sort(datasets.load("toughness")["time"].to_numpy()) / 100 + np.arange(24) / 1000
    model = WeibullGOF().fit(TypeII(n_left, n_right).observe(None, times))
    data = (times[n_left : 24 - n_right], n_left, n_right)
    best = optimize.minimize(lambda p: -plain_log_likelihood(p, *data), [2, 2], method="Nelder-Mead", tol=1e-10)
    np.testing.assert_allclose(model.params_, best.x, rtol=1e-6)
    assert model.llf_ == pytest.approx(-best.fun)
    covariance = np.linalg.inv(-approx_hess(best.x, plain_log_likelihood, args=data))
    np.testing.assert_allclose(model.bse_, np.sqrt(np.diag(covariance)), rtol=1e-4)


@pytest.mark.parametrize("n", [3, 10, 400])
@pytest.mark.parametrize("n_right", [0, 5, 10**9])
def test_every_row_solves_the_likelihood_equations_however_wild(n, n_right):
    logs = np.sort(np.random.default_rng(n).standard_cauchy((500, n)))
    fit = WeibullBatch(logs, 0, n_right).residuals()
    hazards = fit.hazards * np.append(np.ones(n - 1), 1 + n_right)
    np.testing.assert_allclose(hazards.sum(axis=1), n, rtol=1e-10)
    np.testing.assert_allclose((fit.y * (hazards - 1)).sum(axis=1), n, rtol=1e-9)


@pytest.mark.parametrize(
    ("estimator", "shape"), [("mle", 0.949042764), ("lse", 0.752390752), ("me", 0.726302859), ("blom", 1.04335235)]
)
def test_the_four_estimators_on_aarset(estimator, shape):
    batch = WeibullBatch.from_times(np.sort(datasets.load("aarset")["time"].to_numpy())[None])
    assert batch.residuals(estimator).shape[0] == pytest.approx(shape, rel=1e-8)


@pytest.mark.parametrize("n", [3, 10, 60])
def test_expected_order_statistics_equal_their_alternating_sums(n):
    def exact(i):
        terms = ((-1) ** j * math.comb(i - 1, j) * Decimal(n - i + 1 + j).ln() / (n - i + 1 + j) for j in range(i))
        return -np.euler_gamma - float(i * math.comb(n, i) * sum(terms))

    with localcontext(prec=80):
        np.testing.assert_allclose(expected_order_statistics(n), [exact(i) for i in range(1, n + 1)], atol=1e-13)


@pytest.mark.parametrize(("n_left", "n_right"), CENSORING)
@pytest.mark.parametrize("size", [4, 2000])
def test_simulated_order_statistics_have_their_beta_laws(n_left, n_right, size):
    rng = np.random.default_rng(0)
    times = np.concatenate([sorted_exponentials(rng, size, 5, n_left, n_right) for _ in range(2000 // size)])
    for rank, column in enumerate(-np.expm1(-times.T), start=n_left + 1):
        assert stats.kstest(column, stats.beta(rank, n_left + 6 + n_right - rank).cdf).pvalue > 1e-3
