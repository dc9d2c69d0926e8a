"""Logs kept by day or by month."""

import numpy as np
import pytest
from scipy import stats

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.repairable.intensities import POWER_LAW
from reliagof.repairable.rounding import UP, Steps
from reliagof.samples.histories import as_histories
from tests.repairable.designs import WAYS, ara1, by_calendar, poisson, power_law, rounded, virtual_age

ENDS = np.linspace(24.3, 48.3, 20)
WEARING = poisson(power_law(1.5, 16, 36), end=ENDS)
RENEWED = virtual_age({"scale": 4, "shape": 2.5}, cm="agan", end=ENDS)
MAINTAINED = ara1({"a": -1.2, "b": 0.1, "rho": 0.7}, pm_times=[11.6, 23.2], end=ENDS)


def verdict(estimator, design, seed=0, **settings):
    estimator.set_params(n_resamples=199, random_state=seed, **settings)
    return estimator.fit(design(np.random.default_rng(0))).test(alpha=0.01)


@pytest.mark.parametrize("design", [rounded(WEARING, "up"), by_calendar(poisson({"rate": 0.5}, end=ENDS))])
def test_months_taken_as_exact_would_pass_for_bursts(design):
    assert verdict(NHPPGOF(), lambda rng: design(rng).query("time > 0"), resolution=0).reject


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("estimator", "design"),
    [(NHPPGOF(), WEARING), (ARA1LLPGOF(), MAINTAINED), (VirtualAgeGOF(cm="agan"), RENEWED)],
    ids=["nhpp", "ara1", "virtual-age"],
)
def test_the_grid_is_found_and_allowed_for(estimator, design, way):
    result = verdict(estimator, rounded(design, way))
    assert not result.reject
    assert not result.warnings
    assert any("steps of 1" in note for note in result.notes)


def test_calendar_months_in_days_are_a_grid_too():
    assert not verdict(NHPPGOF(intensity="hpp"), by_calendar(poisson({"rate": 0.5}, end=ENDS))).reject


def test_renewals_still_show_in_a_monthly_log():
    assert "too regularly" in verdict(NHPPGOF(), rounded(RENEWED, "up")).verdict


def test_the_statistics_do_not_depend_on_the_seed_and_the_estimates_are_of_the_times_as_written():
    design = rounded(WEARING, "up")
    first, second = (verdict(NHPPGOF(), design, seed) for seed in (1, 2))
    assert [member.statistic for member in first.members] == [member.statistic for member in second.members]
    assert first.params.equals(verdict(NHPPGOF(), design, resolution=0).params)


def test_failures_are_placed_within_their_steps_by_the_intensity_and_a_split_step_is_left_out():
    steps = Steps.of(as_histories(np.repeat([1.0, 2, 3, 4], 500), end=4, resolution=1))
    placed = steps.place(np.random.default_rng(0), UP, 4.0, POWER_LAW, 3.0)
    times = placed.failures.times
    assert (np.ceil(times) == np.repeat([1, 2, 3], 500)).all()
    assert placed.ends.tolist() == [3]
    lower = np.floor(times)
    assert stats.kstest((times**3 - lower**3) / ((lower + 1) ** 3 - lower**3), "uniform").pvalue > 0.01


def test_a_grid_that_floating_point_cannot_hold_is_none():
    times = [1e-6, 1.0000000000000002e-06, 1, 1, 1, 1]
    assert as_histories(times, end=12).grid is None
    assert as_histories([1, 2, 2, 3], resolution=1e-30).grid is None
