"""The geometric statistics' fast forms against their definitions."""

import numpy as np
import pytest
from scipy import integrate, stats

from reliagof import GeometricGOF, Statistic, UnsuitedTestError, datasets
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.geometric.statistics import catalog
from reliagof.discrete.kinds import ESTIMATED_P
from reliagof.discrete.smirnov import limit_law
from tests.discrete.plain import edf_sums_of, statistics

INSPECTIONS = datasets.load("inspections")


def fitted(n, p, known):
    x = np.random.default_rng(n).geometric(p, n) - 1
    x[0] += 1
    return x, GeometricGOF(start=0, p=p if known else None).fit(x)


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("p", [0.99, 0.5, 0.03, 1e-3])
@pytest.mark.parametrize("n", [2, 20, 1000])
def test_edf_statistics_are_the_sums_over_all_cells(n, p, known):
    x, model = fitted(n, p, known)
    p = model.params_["p"]
    expected = edf_sums_of(x, stats.geom(p, loc=-1), int(50 / p))
    assert statistics(model, expected) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("p", [0.9, 0.1])
def test_generating_function_statistics_are_their_integrals(p, known):
    x, model = fitted(15, p, known)
    p = model.params_["p"]
    integrands = {
        "rpo": lambda t: (np.mean(t ** (x + 1)) - p * t / (1 - (1 - p) * t)) ** 2,
        "bh": lambda t: (np.mean((x + 1) * t**x) - np.mean(t**x) ** 2 / p) ** 2,
    }
    expected = {label: 15 * integrate.quad(f, 0, 1, epsabs=0, epsrel=1e-12)[0] for label, f in integrands.items()}
    assert statistics(model, expected) == pytest.approx(expected, rel=1e-9)


def test_huge_counts_give_the_continuous_statistics():
    x = np.sort(np.random.default_rng(0).geometric(1e-13, 40))
    u, i = stats.expon(scale=x.mean()).cdf(x), np.arange(1, 41)
    ad = -40 - np.mean((2 * i - 1) * (np.log(u) + np.log1p(-u[::-1])))
    expected = {
        "ks(scale=none)": stats.kstest(u, "uniform").statistic,
        "cm": stats.cramervonmises(u, "uniform").statistic,
        "ad": ad,
        "gst_ad": ad,
    }
    assert statistics(GeometricGOF().fit(x), expected) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("mean", [0.4, 8, 1e9])
def test_a_row_has_the_same_value_in_a_batch_as_alone(mean):
    rows = np.sort(np.random.default_rng(0).geometric(1 / (1 + mean), (12, 40)) - 1.0)
    labels = [*catalog.names(), "kk(t=auto)", "chi2(bins=7)", "ad(truncate=henze)", "cm(truncate=spinelli)"]
    for label in labels:
        statistic = catalog.resolve(label.replace("gst_ad", "gst_ad(u=0.3)"), ESTIMATED_P)
        alone = [statistic(GeometricBatch(row[None], mean=row.mean()))[0] for row in rows]
        assert statistic(GeometricBatch(rows)) == pytest.approx(alone, rel=1e-10), label


def test_chi2_settles_a_class_that_expects_exactly_five():
    x = np.repeat([0, 1, 2, 3, 6], [18, 12, 4, 5, 1])
    expected = stats.chisquare([18, 12, 4, 6], [20, 10, 5, 5])
    result = GeometricGOF("chi2", start=0, p=0.5, method="asymptotic").fit(x).test()
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("n_estimated", "points"),
    [(0, (1.933, 2.492)), (1, (1.062, 1.321)), (2, (0.637, 0.757))],
)
def test_limit_laws_have_the_tabulated_points(n_estimated, points):
    law = limit_law(10**12, n_estimated, None).distribution
    assert [law.ppf(level) for level in (0.9, 0.95)] == pytest.approx(points, abs=0.003)
    tail = [law.sf(x) for x in np.geomspace(0.01, 50, 300)]
    assert tail[0] == 1
    assert tail[-1] > 0
    assert np.diff(tail).max() < 1e-6


def test_the_weibull_limit_law_is_that_of_the_empirical_process():
    """By another route: the eigenvalues of its covariance on a grid, and Imhof's inversion."""
    angles = (np.arange(600) + 0.5) * np.pi / 600
    u, du = (1 - np.cos(angles)) / 2, np.sin(angles) * np.pi / 1200
    t = -np.log1p(-u)
    drift = np.stack([(1 - u) * t, (1 - u) * t * np.log(t)])
    cross = 1 - np.euler_gamma
    information = [[1, cross], [cross, cross**2 + np.pi**2 / 6]]
    covariance = np.minimum.outer(u, u) - np.outer(u, u) - drift.T @ np.linalg.solve(information, drift)
    weights = np.linalg.eigvalsh(covariance * np.outer(*[np.sqrt(du / (u * (1 - u)))] * 2))

    def integrand(v, x):
        return np.sin((np.arctan(weights * v).sum() - x * v) / 2) / v * np.exp(-np.log1p((weights * v) ** 2).sum() / 4)

    for x in (0.15, 0.5, 1.04, 2):
        expected = 0.5 + integrate.quad(integrand, 0, 3000, args=(x,), limit=2000)[0] / np.pi
        assert limit_law(10**12, 2, None).distribution.sf(x) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"statistic": "sb", "p": 0.2}, "only for estimated-p"),
        ({"statistic": "cr(standardize=false)", "method": "bootstrap"}, "measures the total"),
        ({"statistic": "smooth(correction=true)"}, "asymptotic"),
        ({"statistic": "smooth(k=3,correction=true)", "method": "asymptotic"}, "k=4"),
        ({"statistic": "ad", "method": "asymptotic"}, "no asymptotic law"),
        ({"statistic": "gst_ad(u=0.5)", "method": "asymptotic"}, "fixed u"),
        ({"statistic": "sb(standardize=false)", "method": "asymptotic"}, "standardised"),
        ({"statistic": "chi2(bins=3)", "method": "asymptotic", "start": 0}, "too few classes"),
        ({"statistic": "chi2(bins=1000000000)"}, "at most 100"),
    ],
)
def test_unsuited_tests_are_refused(settings, cause):
    with pytest.raises(UnsuitedTestError, match=cause):
        GeometricGOF(**settings).fit([0] * 9 + [1, 2] if "start" in settings else INSPECTIONS).test()


def test_a_known_p_has_no_conditional_test():
    with pytest.raises(ValueError, match=r"known-p.*bootstrap"):
        GeometricGOF(p=0.2, method="conditional").fit(INSPECTIONS).test()


@pytest.mark.parametrize(("label", "advice"), [("kk", "kk(t=auto)"), ("chi2", "chi2(bins=5)")])
def test_tests_that_are_blind_to_large_counts_say_so(label, advice):
    model = GeometricGOF(n_resamples=99).fit(datasets.load("cycles_large"))
    assert advice in model.set_params(statistic=label).test().warnings[0]
    assert model.set_params(statistic=advice).test().warnings == ()


@pytest.mark.parametrize(
    ("name", "start", "hazard"), [("electromechanical", 1, "rising"), ("erlemann_beta_geometric", 0, "falling")]
)
def test_a_rejection_says_which_way_the_hazard_goes(name, start, hazard):
    result = GeometricGOF(start=start, n_resamples=999, random_state=0).fit(datasets.load(name)).test()
    assert f"{hazard} hazard" in result.verdict


def test_start_only_shifts_the_counts():
    from_one = GeometricGOF(n_resamples=99, random_state=0).fit(INSPECTIONS)
    from_zero = GeometricGOF(start=0, n_resamples=99, random_state=0).fit(INSPECTIONS - 1)
    assert from_one.test_all("all").to_frame().equals(from_zero.test_all("all").to_frame())
    largest = Statistic(lambda counts: counts[:, -1], "largest")
    assert [model.test_all(largest)["largest"].statistic for model in (from_one, from_zero)] == [29, 28]


def test_missing_zeros_point_to_the_other_start():
    result = GeometricGOF(start=0, n_resamples=99).fit(np.random.default_rng(0).geometric(0.5, 50)).test()
    assert "start=1" in result.notes[0]
