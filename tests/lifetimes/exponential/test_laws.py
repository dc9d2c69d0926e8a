"""The closed laws of method="asymptotic"."""

import numpy as np
import pytest
from scipy import integrate, stats

from reliagof import ExponentialGOF, UnsuitedTestError, datasets
from reliagof.lifetimes.exponential import laws
from tests.support.exponential import EDF_LABELS, censored

XIE = datasets.load("xie")["time"].to_numpy()
EXACT = ["gini", "gn", "gn(l=3)", "gn_star", "lm1", "lm2", "lm", "lm(l=4)", "bs1", "ks(transform=k)"]


def closed(label, data=XIE, alpha=0.05, **settings):
    return ExponentialGOF(label, method="asymptotic", **settings).fit(data).test(alpha)


@pytest.mark.parametrize(("n_left", "n_right"), [(0, 0), (2, 3)])
def test_exact_laws_agree_with_simulation(n_left, n_right):
    data = censored(XIE, n_left, n_right)
    simulated = ExponentialGOF(n_resamples=40_000, random_state=0).fit(data).test_all(EXACT)
    for label in EXACT:
        result = closed(label, data)
        assert result.basis.endswith("exact")
        assert result.n_resamples == 0
        assert result.pvalue == pytest.approx(simulated[label].pvalue, abs=0.02), label
        assert result.critical_values == pytest.approx(simulated[label].critical_values, rel=0.1), label


@pytest.mark.parametrize(
    ("label", "points"),
    [("ks", (1.094, 1.308)), ("kuiper", (1.655, 1.910)), ("cm", (0.225, 0.349)), ("watson", (0.162, 0.233))],
)
def test_stephens_points(label, points):
    modified, plain = closed(f"{label}(modified=true)"), closed(label)
    assert modified.critical_values[1] == pytest.approx(points[0], abs=0.001)
    assert closed(modified.label, alpha=0.01).critical_values[1] == pytest.approx(points[1], abs=0.007)
    assert plain.pvalue == pytest.approx(modified.pvalue)
    assert all(text in modified.notes[-1] for text in ("rough", *(f"{point:.3f}" for point in points)))


def test_a_statistic_below_stephens_constant_has_p_1():
    assert closed("cm", stats.expon.ppf((np.arange(20) + 0.5) / 20)).pvalue == 1


@pytest.mark.parametrize("label", ["sc", "co", "lr", "wald", "ep", "moran", "bs_star", "ad(transform=k)"])
def test_approximations_say_where_they_are_rough(label):
    assert "rough" in closed(label).notes[-1]


@pytest.mark.parametrize(
    ("tail", "points"),
    [
        (laws.kuiper_tail, (1.620, 1.747, 2.001)),
        (laws.cramer_von_mises_tail, (0.34730, 0.46136, 0.74346)),
        (laws.watson_tail, (0.1518, 0.1869, 0.2684)),
        (laws.anderson_darling_tail, (1.9330, 2.4924, 3.8781)),
    ],
)
def test_limiting_laws_give_the_classical_points_and_fall_from_1_to_0(tail, points):
    assert [tail(x) for x in points] == pytest.approx([0.1, 0.05, 0.01], rel=3e-3)
    tails = np.array([tail(x) for x in [-1, 0, *np.geomspace(1e-4, 1e4, 100)]])
    assert (tails[0], tails[-1]) == (1, 0)
    assert (np.diff(tails) <= 1e-12).all()


def test_laws_for_a_given_scale_match_scipy():
    times = np.random.default_rng(0).exponential(1.2, 200)
    assert closed("ks", times, scale=1).pvalue == pytest.approx(stats.kstest(times, "expon").pvalue)
    assert closed("cm", times, scale=1).pvalue == pytest.approx(stats.cramervonmises(times, "expon").pvalue, rel=0.1)
    assert closed("mttf(side=upper)", times, scale=1).pvalue == pytest.approx(stats.chi2.sf(2 * times.sum(), 400))


@pytest.mark.parametrize(("v", "end", "middle"), [(0.03, 2, 16), (0.6, 1, 1), (1e-4, 10, 3), (0.2, 100, 800)])
def test_law_of_lm_matches_direct_integration(v, end, middle):
    low, high = stats.f.ppf([v / 2, 1 - v / 2], 2 * end, 2 * middle) * end / middle
    numerator, denominator = stats.gamma(end), stats.gamma(middle)
    z = np.geomspace(*denominator.ppf([1e-14, 1 - 1e-14]), 20_001)
    neither = integrate.simpson((numerator.cdf(high * z) - numerator.cdf(low * z)) ** 2 * denominator.pdf(z), x=z)
    assert laws.smaller_of_two_pvalues(v, end, middle) == pytest.approx(1 - neither, rel=1e-6)


@pytest.mark.parametrize("v", [0, 1e-300, 1e-99, 1e-20, 1])
@pytest.mark.parametrize(("end", "middle"), [(1, 1), (5, 40), (10_000, 80_000)])
def test_law_of_lm_keeps_within_its_bounds(v, end, middle):
    assert v <= laws.smaller_of_two_pvalues(v, end, middle) <= min(1, 2 * v)


def test_normal_law_takes_over_from_irwin_hall_without_a_jump():
    exact, normal = (laws.sum_of_uniforms(k, 0, np.sqrt(12 / k)).distribution for k in (1000, 1001))
    z = np.linspace(-4, 4, 17)
    assert exact.cdf(z) == pytest.approx(normal.cdf(z), abs=3e-5)


@pytest.mark.parametrize("scale", [None, 150])
@pytest.mark.parametrize("censoring", [(0, 0), (0, 4), (3, 0)])
def test_auto_has_a_law_for_every_scheme(scale, censoring):
    assert 0 < closed("auto", censored(XIE, *censoring), scale=scale).pvalue <= 1


@pytest.mark.parametrize("label", EDF_LABELS)
def test_a_censored_distance_has_no_law_but_its_transform_has(label):
    data = censored(XIE, 0, 4)
    with pytest.raises(UnsuitedTestError, match=rf"{label}\(transform=k\)"):
        closed(label, data)
    assert 0 < closed(f"{label}(transform=k)", data).pvalue <= 1


@pytest.mark.parametrize("label", ["ad", "bh", "shape"])
def test_a_missing_law_is_an_error(label):
    with pytest.raises(UnsuitedTestError, match="no asymptotic law"):
        closed(label)
