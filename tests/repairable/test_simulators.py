import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ARA1LLPGOF, datasets
from reliagof.repairable import (
    schedule,
    simulate_ara1_llp,
    simulate_brown_proschan,
    simulate_nhpp,
    simulate_virtual_age,
)
from tests.repairable import plain


def _by_system(table):
    fleet = {}
    for system, time, kind in table.itertuples(index=False):
        fleet.setdefault(system, []).append((time, kind))
    return fleet.values()


@pytest.mark.parametrize(("intensity", "cm", "pm"), plain.MODELS)
def test_rescaled_by_the_plain_cumulative_intensity_failures_are_a_unit_poisson_process(intensity, cm, pm):
    params = plain.true_params(intensity, cm, pm)
    table = simulate_virtual_age(
        params, cm=cm, pm=pm, pm_times=[1, 1.6], end=3, n_failures=8, n_systems=500, random_state=0
    )
    clock, times = 0.0, []
    for events in _by_system(table):
        readings = clock + plain.expected_failures(events, params, cm, pm)
        times += [reading for reading, (_, kind) in zip(readings, events, strict=True) if kind == "CM"]
        clock = readings[-1]
    assert abs(len(times) - clock) < 4 * np.sqrt(clock)
    assert stats.kstest(np.diff(times), "expon").pvalue > 1e-4


def test_brown_proschan_tosses_a_coin_at_each_action():
    table = simulate_brown_proschan(
        {"scale": 1, "shape": 3, "p": 0.3}, pm_times=[1, 2], end=3, n_systems=4000, random_state=0
    )
    counts = table[(table["type"] == "CM") & (table["time"] > 2)].groupby("system").size()
    counts = counts.reindex(range(1, 4001), fill_value=0)
    # The age at time 2 is 0, 1 or 2, for a mean of 1, 7 or 19 failures.
    cdf = stats.poisson.cdf(np.array([0, 2, 6, 12, 19, 999])[:, None], [1, 7, 19]) @ [0.3, 0.7 * 0.3, 0.7**2]
    seen = np.histogram(counts, [0, 1, 3, 7, 13, 20, 999])[0]
    assert stats.chisquare(seen, 4000 * np.diff(cdf, prepend=0)).pvalue > 0.001


def test_the_kth_failure_of_a_constant_rate_has_a_gamma_law():
    table = simulate_nhpp({"rate": 1e-3}, n_failures=4, n_systems=2000, random_state=0)
    assert set(table["type"]) == {"CM"}
    assert stats.kstest(table["time"][3::4], stats.gamma(4, scale=1000).cdf).pvalue > 0.001


def test_the_layout_keeps_the_users_times():
    table = simulate_nhpp({"rate": 1e-9}, pm_times=[0.3, 0.1], end=[0.3, 0.7], random_state=0)
    assert table.to_numpy().tolist() == [
        [1, 0.1, "PM"],
        [1, 0.3, "END"],
        [2, 0.1, "PM"],
        [2, 0.3, "PM"],
        [2, 0.7, "END"],
    ]


def test_failures_just_after_a_renewal_stay_after_it():
    table = simulate_brown_proschan(
        {"scale": 1e-20, "shape": 0.05, "p": 1}, pm_times=[1], end=2, n_systems=50, random_state=0
    )
    failures = table.loc[table["type"] == "CM", "time"]
    assert (failures == np.nextafter(1, 2)).any()
    assert not (failures == 1).any()


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_any_unit_of_time(unit):
    def draw(unit):
        params = {"scale": unit, "shape": 2, "rho_cm": 0.5, "rho_pm": 0.8}
        return simulate_virtual_age(params, pm_times=[2 * unit], n_failures=9, random_state=0)["time"] / unit

    np.testing.assert_allclose(draw(unit), draw(1.0), rtol=1e-10)


def test_fitted_parameters_are_accepted_and_seeds_repeat():
    params = ARA1LLPGOF().fit(datasets.load("welds1")).params_
    first, again, other = (simulate_ara1_llp(params, pm_times=[114], end=264, random_state=seed) for seed in (0, 0, 1))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


@pytest.mark.parametrize(
    ("simulate", "params", "settings", "message"),
    [
        (simulate_nhpp, {"rate": 1}, {}, "give end, n_failures or both"),
        (simulate_nhpp, {"rate": 0}, {"end": 1}, "rate must be a number above 0"),
        (simulate_nhpp, {"scale": 1}, {"end": 1}, "must hold scale, shape"),
        (simulate_nhpp, {"a": 0, "b": 1, "rho": 1}, {"end": 1}, "must hold a, b for"),
        (simulate_nhpp, [1, 2], {"end": 1}, "must be a dict"),
        (simulate_nhpp, {"rate": 1}, {"end": 0}, "end must be positive"),
        (simulate_nhpp, {"rate": 1}, {"end": [1, 2], "n_systems": 3}, "one for each system"),
        (simulate_nhpp, {"rate": 1}, {"n_failures": 2.5}, "n_failures must be"),
        (simulate_nhpp, {"rate": 1}, {"n_failures": 900, "n_systems": 900}, "limit of"),
        (simulate_nhpp, {"a": 0, "b": -1}, {"n_failures": 50}, "dies away"),
        (simulate_nhpp, {"a": 0, "b": 1}, {"end": 1000}, "too many failures"),
        (simulate_virtual_age, {"a": 0, "b": 1, "rho_cm": 0}, {"end": 1000}, "too many failures"),
        (simulate_virtual_age, {"a": 0, "b": 1, "rho_cm": 1.5}, {"end": 1}, "rho_cm must be"),
        (simulate_virtual_age, {"a": 0, "b": 1}, {"end": 1, "cm": "new"}, "cm must be one of"),
        (simulate_brown_proschan, {"a": 0, "b": 1, "p": 2}, {"end": 1}, "p must be"),
    ],
)
def test_refusals(simulate, params, settings, message, monkeypatch):
    monkeypatch.setattr(schedule, "MAX_EVENTS", 1000)
    with pytest.raises((ValueError, TypeError), match=message):
        simulate(params, random_state=0, **settings)
