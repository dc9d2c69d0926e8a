"""When a cross-section stands in for a large fleet, and which systems it holds."""

import numpy as np
import pandas as pd
import pytest

from reliagof import VirtualAgeGOF
from reliagof.repairable.intensities import POWER_LAW
from reliagof.repairable.virtual_age import subfleet
from reliagof.repairable.virtual_age.model import AgeModel
from reliagof.samples.histories import as_histories
from tests.repairable.designs import rounded, virtual_age

PARAMS = {"scale": 1, "shape": 2.5}
FLEET = virtual_age(PARAMS, cm="agan", end=np.linspace(1, 8, 400))


def basis(table, statistic="auto"):
    return VirtualAgeGOF(statistic, cm="agan", n_resamples=9, random_state=0).fit(table).test().basis


def test_the_result_names_the_cross_section_and_other_statistics_get_the_whole_fleet():
    table = FLEET(np.random.default_rng(0))
    assert "of the 400 systems" in basis(table)
    assert "cross-section" not in basis(table, "greenwood")


def test_the_whole_fleet_is_simulated_if_a_few_systems_rule_it_or_its_grid_is_coarse():
    rng = np.random.default_rng(0)
    giant = virtual_age(PARAMS, cm="agan", end=200)(rng).assign(system=0)
    assert "cross-section" not in basis(pd.concat([FLEET(rng), giant]))
    assert "cross-section" not in basis(rounded(FLEET, "up", 0.25)(rng))


def test_the_cross_section_is_watched_like_the_fleet():
    whole = as_histories(FLEET(np.random.default_rng(0)).sample(frac=1, random_state=0))
    part = subfleet.choose(whole, AgeModel(POWER_LAW, "agan", "abao"), whole.ends, 0.0)
    assert len(part.failures) == pytest.approx(600, rel=0.1)
    shares = [0.1, 0.5, 0.9]
    np.testing.assert_allclose(np.quantile(part.ends, shares), np.quantile(whole.ends, shares), rtol=0.02)


def test_rare_maintenance_needs_the_whole_fleet():
    whole = as_histories(FLEET(np.random.default_rng(0)), pm_times=[7.5])
    assert subfleet.choose(whole, AgeModel(POWER_LAW, "agan", "arainf"), whole.ends, 0.0) is None
