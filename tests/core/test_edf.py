import numpy as np
import pytest
from scipy import integrate, stats

from reliagof.core import edf

U = np.sort(np.random.default_rng(0).random(9))


@pytest.mark.parametrize(("n_left", "n_right"), [(0, 0), (0, 3), (2, 0), (2, 3)])
def test_quadratic_distances_equal_their_integrals(n_left, n_right):
    n, seen = len(U), U[n_left : len(U) - n_right]
    low, high = seen[0] if n_left else 0, seen[-1] if n_right else 1

    def integral(function):
        return integrate.quad(lambda u: function(np.mean(u >= U) - u, u), low, high, points=seen)[0]

    mean_gap = integral(lambda gap, u: gap) / (high - low)
    sample = edf.Uniforms(seen[None], n_left=n_left, n_right=n_right)
    assert edf.cramer_von_mises(sample) == pytest.approx(n * integral(lambda gap, u: gap**2))
    assert edf.watson(sample) == pytest.approx(n * integral(lambda gap, u: (gap - mean_gap) ** 2))
    assert edf.anderson_darling(sample) == pytest.approx(n * integral(lambda gap, u: gap**2 / (u * (1 - u))))


def test_largest_gaps_agree_with_scipy():
    above, below = (stats.kstest(U, "uniform", alternative=side).statistic for side in ("greater", "less"))
    assert edf.kolmogorov_smirnov(edf.Uniforms(U[None])) == pytest.approx(3 * max(above, below))
    assert edf.kuiper(edf.Uniforms(U[None])) == pytest.approx(3 * (above + below))


def test_hazards_keep_both_tails():
    logs = np.array([[-2000.0, 0.0, 7.0]])
    sample = edf.HazardUniforms(np.exp(logs), log_hazards=logs)
    expected = -3 - (-2000 + 3 * np.log(1 - np.exp(-1)) - 3 - np.exp(7)) / 3
    with np.errstate(divide="ignore"):
        assert edf.anderson_darling(sample) == pytest.approx(expected)
