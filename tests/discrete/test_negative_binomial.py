"""The negative binomial law with r fitted."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from reliagof import NegativeBinomialGOF, PoissonGOF
from reliagof.discrete.batch import runs_of
from reliagof.discrete.fitted.family import Family
from tests.discrete.plain import edf_sums_of, statistics

HOURS = np.geomspace(1, 30, 25)


def sample(rate, r, hours, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(rate * hours * rng.gamma(r, 1 / r, 25))


@pytest.mark.parametrize("hours", [None, HOURS], ids=["equal", "exposure"])
def test_the_fit_is_that_of_statsmodels(hours):
    x = sample(3, 2, 1 if hours is None else hours)
    model = NegativeBinomialGOF(exposure=hours).fit(x)
    theirs = sm.NegativeBinomial(x, np.ones(25), exposure=hours).fit(disp=0, gtol=1e-7, maxiter=500)
    rate, r = model.params_.iloc[-1], model.params_["r"]
    assert [np.log(rate), 1 / r, model.llf_] == pytest.approx([*theirs.params, theirs.llf], rel=1e-5)
    assert [model.bse_.iloc[-1] / rate, model.bse_["r"] / r**2] == pytest.approx(theirs.bse, rel=1e-3)


@pytest.mark.parametrize(("rate", "r"), [(0.3, 0.3), (3, 2), (3, 200), (1e9, 1.5), (1e9, 2e9)])
@pytest.mark.parametrize("hours", [None, HOURS], ids=["equal", "exposure"])
def test_the_search_in_r_finds_the_peak_of_the_general_likelihood(hours, rate, r):
    x = np.array([sample(rate, r, 1 if hours is None else hours, seed) for seed in range(30)], dtype=float)
    x = x[x.any(axis=1)]
    family = NegativeBinomialGOF(exposure=hours).fit(x[0])._fitted.family
    runs = runs_of(np.sort(x)) if hours is None else runs_of(x, exchangeable=False)
    with np.errstate(all="ignore"):
        fast, plain = (family._likelihood(runs)(points) for points in (family.refit(runs), Family.refit(family, runs)))
    np.testing.assert_allclose(fast, plain, atol=1e-5)


def test_distances_are_the_sums_over_all_cells():
    x = sample(3, 2, 1)
    model = NegativeBinomialGOF().fit(x)
    expected = edf_sums_of(x, stats.nbinom(*model.params_[["r", "p"]]), 500)
    assert statistics(model, expected) == pytest.approx(expected, rel=1e-9)


def test_counts_with_too_little_scatter_give_the_poisson_law_and_are_rejected():
    x = [3, 4, 3, 4, 4, 3, 5, 3] * 3
    model = NegativeBinomialGOF(n_resamples=199, random_state=0).fit(x)
    assert (model.params_["r"], model.llf_) == (np.inf, pytest.approx(PoissonGOF().fit(x).llf_))
    result = model.test()
    assert "less scatter" in result.verdict
    assert "Poisson law" in result.notes[0]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["params"]["r"] is None


def test_the_unit_of_exposure_changes_only_the_rate():
    x = sample(3, 2, HOURS)
    hours, seconds = (NegativeBinomialGOF(exposure=HOURS * k, n_resamples=99, random_state=0).fit(x) for k in (1, 3600))
    assert hours.params_.tolist() == pytest.approx((seconds.params_ * [1, 3600]).tolist())
    assert hours.test().pvalue == seconds.test().pvalue
