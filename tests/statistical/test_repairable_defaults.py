"""The defaults for repairable systems hold their level on logs as they are kept, and have no blind spot."""

import zlib

import numpy as np
import pandas as pd
import pytest

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.power import distribution
from tests.repairable.designs import (
    ara1,
    by_calendar,
    counted,
    poisson,
    power_law,
    rounded_anyhow,
    virtual_age,
    watched,
    with_downtime,
    without_ends,
)
from tests.support.levels import rejection_rates

N_LEVEL, N_POWER = 1500, 400
FRESH_SEED = 1224
"""It played no part in the choice of the defaults."""

PLP, LLP, HPP, ARA1, AGE = NHPPGOF(), NHPPGOF(intensity="llp"), NHPPGOF(intensity="hpp"), ARA1LLPGOF(), VirtualAgeGOF()
ENDS = np.linspace(12.3, 48.3, 25)
LATE = [(k + 1, entry, entry + 12) for k, entry in enumerate(np.linspace(0, 36.3, 25))]
BROKEN = [(k + 1, *spell) for k in range(8) for spell in ((0, 8.4 + k), (20.2 + 2 * k, 48))]
EDGES = np.array([0, 50, 120, 200, 350, 500, 750, 1000.0])

WEARING = poisson(power_law(1.6, 8, 36), end=ENDS)
MAINTAINED = ara1({"a": -2.2, "b": 0.1, "rho": 0.7}, pm_times=[11.6, 23.2, 35.7], end=ENDS[::2])
REPAIRED = virtual_age({"scale": 8, "shape": 2.5, "rho_cm": 0.5, "rho_pm": 0.7}, pm_times=[11.6, 23.2], end=ENDS[::2])
RENEWED = virtual_age({"scale": 6, "shape": 2.5}, cm="agan", end=ENDS[::2])
ENTERED = watched(poisson(power_law(1.6, 20, 48), end=49, n_systems=25), LATE)


def own_schedules(rng):
    params = {"a": -2.2, "b": 0.1, "rho": 0.7}
    return pd.concat(
        [ara1(params, pm_times=np.arange(gap, 40, gap), end=40)(rng).assign(system=gap) for gap in (7, 9, 12, 15, 19)]
    )


LEVELS = {
    "plp, one system": (PLP, poisson(power_law(2, 30, 1), end=1)),
    "plp, fleet": (PLP, WEARING),
    "plp, fleet without ends": (PLP, without_ends(WEARING)),
    "plp, fleet stopped at the fourth failure": (PLP, poisson(power_law(2, 1, 1), n_failures=4, n_systems=15)),
    "llp, fleet": (LLP, poisson({"a": -3, "b": 0.05}, end=ENDS)),
    "ara1, one system": (ARA1, ara1({"a": -1, "b": 0.1, "rho": 0.7}, pm_times=[12, 24], end=36)),
    "ara1, own schedules": (ARA1, own_schedules),
    "virtual age, fleet": (AGE, REPAIRED),
    "plp, late entry": (PLP, ENTERED),
    "llp, gaps": (LLP, watched(poisson({"a": -2, "b": 0.02}, end=48, n_systems=8), BROKEN)),
    "hpp, downtime": (HPP, with_downtime(8, 200, between=20, down=6)),
    "plp, 7 periods": (PLP, counted(poisson(power_law(0.5, 80, 1000), end=1000), EDGES)),
    "llp, periods of a fleet": (LLP, counted(poisson({"a": -1, "b": 0.1}, end=12, n_systems=10), np.arange(13.0), 10)),
    "plp, days": (PLP, rounded_anyhow(poisson(power_law(0.6, 80, 365), end=365))),
    "plp, months": (PLP, rounded_anyhow(poisson(power_law(1.5, 50, 36), end=36))),
    "plp, months of a fleet": (PLP, rounded_anyhow(poisson(power_law(0.7, 8, 36), end=ENDS))),
    "plp, months with late entry": (PLP, rounded_anyhow(ENTERED)),
    "hpp, calendar months in days": (HPP, by_calendar(poisson({"rate": 0.3}, end=ENDS))),
    "ara1, months of a fleet": (ARA1, rounded_anyhow(MAINTAINED)),
    "virtual age, months": (VirtualAgeGOF(cm="agan"), rounded_anyhow(RENEWED)),
}


def _rates(name, estimator, draw, labels, n_samples, n_resamples=39):
    seed = FRESH_SEED, zlib.crc32(name.encode())
    rates = rejection_rates(estimator, draw, labels, n_samples, n_resamples=n_resamples, seed=seed)
    print(f"{name}:", ", ".join(f"{label} {rate:.1%}" for label, rate in rates.items()))
    return rates.tolist()


def _alternative(label, n_systems):
    return lambda rng: distribution(label)(rng, n_systems)


@pytest.mark.parametrize("name", LEVELS)
def test_level(name):
    assert 0.035 <= _rates(name, *LEVELS[name], ["auto"], N_LEVEL)[0] <= 0.065


BLIND_SPOTS = {
    "renewals of shape 3": _alternative("renewal(shape=3)", 1),
    "renewals of shape 0.5": _alternative("renewal(shape=0.5)", 1),
    "unequal rates": _alternative("unequal_rates(cv=0.7)", 25),
    "renewals in a fleet, by month": rounded_anyhow(RENEWED),
}
WRONG_TRENDS = {
    "bathtub": _alternative("nhpp_bathtub(mean=30)", 1),
    "bathtub in a fleet": _alternative("nhpp_bathtub(mean=3)", 10),
    "log-linear": _alternative("nhpp_llp(a=0.5,b=1)", 1),
    "log-linear in a fleet": _alternative("nhpp_llp(a=-1.5,b=1)", 10),
}


@pytest.mark.parametrize("name", BLIND_SPOTS)
def test_the_default_has_no_blind_spot(name):
    assert _rates(name, PLP, BLIND_SPOTS[name], ["auto", "ad"], N_POWER, 199)[0] >= 0.85


@pytest.mark.parametrize("name", WRONG_TRENDS)
def test_the_default_keeps_its_power_against_a_wrong_trend(name):
    default, ad = _rates(name, PLP, WRONG_TRENDS[name], ["auto", "ad"], 2 * N_POWER, 199)
    assert default >= 0.9 * ad
