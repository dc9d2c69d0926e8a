"""The discrete Weibull and beta-geometric fits against general-purpose optimisers."""

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

from reliagof import BetaGeometricGOF, DiscreteWeibullGOF, GeometricGOF, UnsuitedTestError, WeibullGOF, datasets
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.fitted import beta_geometric, weibull
from tests.discrete.plain import edf_sums, statistics

INSPECTIONS = datasets.load("inspections")["count"].to_numpy() - 1
SAMPLES = {
    "inspections": INSPECTIONS,
    "three": [0, 1, 3],
    "two peaks": [0, 0, 100, 100, 100],
    "rare": [0] * 500 + [1, 2],
    "outlier": [0] * 20 + [1, 10**5],
    "tight": [40, 41, 41, 41, 42],
    "tight with a zero": [0] + [300, 301] * 30,
    "wide": [2, 70, 900, 4000, 10**5],
}


def weibull_survival(x, scale, beta):
    return np.exp(-((x / scale) ** beta))


def weibull_llf(x, scale, beta):
    before, after = (x / scale) ** beta, ((x + 1) / scale) ** beta
    return np.sum(np.log(-np.expm1(before - after)) - before)


def beta_geometric_llf(x, pi, theta):
    return stats.betanbinom.logpmf(x, 1, pi / theta, (1 - pi) / theta).sum()


def best_from(starts, llf):
    with np.errstate(all="ignore"):
        fits = [optimize.minimize(lambda z: np.nan_to_num(-llf(z), nan=1e9), s, method="Nelder-Mead") for s in starts]
    return -min(fit.fun for fit in fits)


@pytest.mark.parametrize("name", SAMPLES)
def test_no_weibull_fit_is_better(name):
    x = np.array(SAMPLES[name], dtype=float)
    model = DiscreteWeibullGOF(start=0).fit(x)
    q, beta, scale = model.params_
    assert q == pytest.approx(weibull_survival(1, scale, beta))
    assert model.llf_ == pytest.approx(weibull_llf(x, scale, beta), rel=1e-6)
    starts = [np.log([scale, beta]), np.log([x.mean() + 1, 0.5])]
    assert model.llf_ >= best_from(starts, lambda z: weibull_llf(x, *np.exp(z))) - 1e-7


@pytest.mark.parametrize("name", SAMPLES)
def test_no_beta_geometric_fit_is_better(name):
    x = np.array(SAMPLES[name], dtype=float)
    model = BetaGeometricGOF(start=0).fit(x)
    if model.params_["theta"]:
        assert model.llf_ == pytest.approx(beta_geometric_llf(x, *model.params_), rel=1e-9)
    else:
        assert model.llf_ == pytest.approx(GeometricGOF(start=0).fit(x).llf_, rel=1e-12)

    def llf(z):
        return stats.betanbinom.logpmf(x, 1, *np.exp(np.minimum(z, 13))).sum()

    assert model.llf_ >= best_from([[-1, -1], [1, 1 + np.log(x.mean())]], llf) - 1e-5


def test_a_peak_inside_is_found_though_the_counts_are_underdispersed():
    model = BetaGeometricGOF(start=0).fit(SAMPLES["two peaks"])
    assert (model.params_["theta"], model.llf_) == pytest.approx((1.364, -24.755), abs=1e-3)


def test_standard_errors_are_from_the_observed_information():
    def errors(llf, point):
        return np.sqrt(np.diag(np.linalg.inv(-approx_hess(np.array(point), lambda z: llf(INSPECTIONS, *z)))))

    model = DiscreteWeibullGOF(start=0).fit(INSPECTIONS)
    names = ["scale", "beta"]
    assert model.bse_[names].tolist() == pytest.approx(errors(weibull_llf, model.params_[names]), rel=1e-4)
    by_q = errors(lambda x, q, beta: weibull_llf(x, (-np.log(q)) ** (-1 / beta), beta), model.params_[["q", "beta"]])
    assert model.bse_["q"] == pytest.approx(by_q[0], rel=1e-4)
    model = BetaGeometricGOF(start=0).fit(INSPECTIONS)
    assert model.bse_.tolist() == pytest.approx(errors(beta_geometric_llf, model.params_), rel=1e-3)


@pytest.mark.parametrize("mean", [0.5, 10, 1e9])
@pytest.mark.parametrize("family", [weibull, beta_geometric])
def test_a_row_has_the_same_fit_in_a_batch_as_alone(family, mean):
    rows = np.sort(np.floor(mean * np.random.default_rng(0).weibull(0.8, (25, 15))))
    rows = rows[np.ptp(rows, axis=1) > 1]
    with np.errstate(all="ignore"):
        together = family.fit(CountBatch(rows).runs).hazard(rows)
        alone = np.vstack([family.fit(CountBatch(row[None]).runs).hazard(row[None]) for row in rows])
    np.testing.assert_allclose(together, alone, rtol=1e-9)


@pytest.mark.parametrize(("scale", "tolerance"), [(1, 1e-10), (8, 1e-8), (300, 2e-2), (3000, 3e-3)])
def test_weibull_edf_statistics_are_the_sums_over_all_cells(scale, tolerance):
    """Exactly, while the counts lie among the cells that are summed one by one."""
    x = np.floor(scale * np.random.default_rng(0).gamma(2, size=40))
    model = DiscreteWeibullGOF(start=0).fit(x)
    survival = weibull_survival(np.arange(60 * scale + 1.0), *model.params_[["scale", "beta"]])
    expected = edf_sums(x, -np.diff(survival), 1 - survival[1:], survival[1:])
    assert statistics(model, expected) == pytest.approx(expected, rel=tolerance)


def test_beta_geometric_edf_statistics_are_the_sums_over_all_cells():
    model = BetaGeometricGOF(start=0).fit(INSPECTIONS)
    pi, theta = model.params_
    hazards = pi / (1 + theta * np.arange(20_000))
    survival = np.cumprod(1 - hazards)
    expected = edf_sums(INSPECTIONS, hazards * np.append(1, survival[:-1]), 1 - survival, survival)
    assert statistics(model, expected) == pytest.approx(expected, rel=1e-6)


def test_at_its_boundary_the_beta_geometric_is_the_geometric():
    x, labels = datasets.load("electromechanical"), ["ks", "cm", "ad", "gst_ad(u=0.5)"]
    model = BetaGeometricGOF().fit(x)
    assert statistics(model, labels) == pytest.approx(statistics(GeometricGOF().fit(x), labels), rel=1e-9)
    assert "theta = 0" in model.test().notes[0]


@pytest.mark.parametrize("estimator", [DiscreteWeibullGOF(), BetaGeometricGOF(), GeometricGOF(method="bootstrap")])
def test_a_fixed_share_warns_where_ties_blunt_it(estimator):
    estimator.set_params(statistic="gst_ad(u=0.5)", n_resamples=19)
    assert "measures the ties" in estimator.fit(INSPECTIONS // 3 + 1).test().warnings[0]
    assert estimator.fit(datasets.load("cycles_large")).test().warnings == ()


def test_auto_never_falls_back_on_a_random_statistic():
    model = DiscreteWeibullGOF(start=0, method="asymptotic", random_state=0).fit(INSPECTIONS)
    with pytest.raises(UnsuitedTestError, match="Only gst_ad"):
        model.test()
    assert not model.set_params(statistic="gst_ad").test().reject


def test_huge_counts_give_the_continuous_weibull():
    x, labels = np.floor(1e13 * np.random.default_rng(0).gamma(2, size=30)), ["ks", "cm", "ad"]
    discrete, continuous = DiscreteWeibullGOF(start=0).fit(x), WeibullGOF().fit(x)
    assert discrete.params_[["scale", "beta"]].tolist() == pytest.approx(continuous.params_.tolist(), rel=1e-9)
    assert statistics(discrete, labels) == pytest.approx(statistics(continuous, labels), rel=1e-8)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("estimator", [DiscreteWeibullGOF, BetaGeometricGOF])
def test_every_replicate_is_refitted(estimator, name):
    report = estimator(start=0, n_resamples=299, random_state=0).fit(SAMPLES[name]).test_all("all")
    assert {label: result.n_failed for label, result in report.items()} == dict.fromkeys(report, 0)
    assert not report.skipped
