from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats

from reliagof.repairable import truncated
from reliagof.repairable.bounded import maximise
from reliagof.repairable.intensities import LOG_LINEAR, POWER_LAW
from reliagof.repairable.virtual_age.model import Ageing


@pytest.mark.parametrize("z", [s * z for z in (1e-14, 1e-5, 0.0499, 0.05, 0.0501, 1.0, 40.0, 3000.0) for s in (-1, 1)])
def test_truncated_exponential_against_80_digits(z):
    with localcontext(prec=80):
        x, r = Decimal(z), Decimal("0.9375")
        e = x.exp()
        exact = [((e - 1) / x).ln(), e / (e - 1) - 1 / x, 1 / x**2 - e / (e - 1) ** 2, ((x * r).exp() - 1) / (e - 1)]
    tilt = np.array([z])
    log_mass, *others = truncated.log_mass(tilt), *truncated.moments(tilt), truncated.cdf(tilt, np.array([0.9375]))
    np.testing.assert_allclose(log_mass, float(exact[0]), rtol=1e-13, atol=1e-15)
    np.testing.assert_allclose(np.ravel(others), np.array(exact[1:], dtype=float), rtol=1e-11)


@pytest.mark.parametrize("slope", [-3.0, 0.0, 3.0])
def test_truncated_draws_have_their_law(slope):
    draws = truncated.draw(np.random.default_rng(0), slope, np.full(5000, 2.0))
    law = (lambda x: np.expm1(slope * x) / np.expm1(2 * slope)) if slope else stats.uniform(0, 2).cdf
    assert stats.kstest(draws, law).pvalue > 0.001


@pytest.mark.parametrize(
    ("intensity", "form"), [(POWER_LAW, 0.3), (POWER_LAW, 6.0), *((LOG_LINEAR, b) for b in (-2.0, 0.0, 5.0))]
)
def test_the_wait_inverts_the_mass(intensity, form):
    ages, widths = np.array([0.0, 0.0, 0.5, 3.0]), np.array([1e-9, 2.0, 1e-12, 0.7])
    np.testing.assert_allclose(intensity.wait(form, ages, intensity.log_mass(form, ages, widths)), widths, rtol=1e-10)


def test_a_falling_intensity_may_never_fail():
    assert LOG_LINEAR.wait(-1.0, np.zeros(1), np.log([1.01]))[0] == np.inf


def _rosenbrock(point, rows):
    x, y = point.T
    gradient = np.column_stack([400 * x * (y - x**2) + 2 * (1 - x), -200 * (y - x**2)])
    information = np.array([[1200 * x**2 - 400 * y + 2, -400 * x], [-400 * x, np.full_like(x, 200)]]).T
    return -100 * (y - x**2) ** 2 - (1 - x) ** 2, gradient, information


def test_newton_climbs_a_surface_that_is_not_concave_and_keeps_to_its_bounds():
    starts = np.array([[-1.2, 1.0], [0.0, 3.0], [0.5, -2.0]])
    np.testing.assert_allclose(maximise(_rosenbrock, starts, tolerance=1e-14)[0], 1, atol=1e-8)
    bounded, _ = maximise(_rosenbrock, starts, upper=np.array([0.5, np.inf]), tolerance=1e-14)
    np.testing.assert_allclose(bounded, [[0.5, 0.25]] * 3, atol=1e-8)


def test_newton_owns_up_where_there_is_no_maximum():
    def logarithm(point, rows):
        return np.log(point[:, 0]), 1 / point, point[:, :, None] ** -2.0

    assert np.isnan(maximise(logarithm, np.ones((1, 1)), tolerance=1e-10)[1]).all()


@pytest.mark.parametrize("length", [3, 200, 900])
def test_ages_follow_their_recurrence_in_short_histories_and_long_ones(length):
    carried, gains, weights = np.random.default_rng(0).uniform(0.9, 1, (3, 2 * length))
    carried[length - 1 :: length] = 0
    ages = [0.0]
    for share, gain in zip(carried[:-1], gains, strict=False):
        ages.append(share * ages[-1] + gain)
    ageing = Ageing(carried, carried)
    np.testing.assert_allclose(ageing.accumulate(gains[None])[0], ages)
    assert ageing.worth(weights) @ gains == pytest.approx(weights @ ages)
