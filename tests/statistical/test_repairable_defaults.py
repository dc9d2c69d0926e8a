"""The defaults for repairable systems hold their level on logs as they are kept, and have no blind spot."""

import numpy as np
import pytest

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from tests.repairable.designs import (
    WAYS,
    ara1,
    counted,
    poisson,
    power_law,
    rounded,
    virtual_age,
    watched,
    without_ends,
)
from tests.support.levels import rejection_rates

N_LEVEL, N_POWER, SEED = 1500, 500, 2026

PLP, LLP, HPP, ARA1, AGE = NHPPGOF(), NHPPGOF(intensity="llp"), NHPPGOF(intensity="hpp"), ARA1LLPGOF(), VirtualAgeGOF()
ENDS = np.linspace(12.3, 48.3, 25)
LATE = [(k + 1, entry, entry + 12) for k, entry in enumerate(np.linspace(0, 36.3, 25))]
BROKEN = [(k + 1, *spell) for k in range(8) for spell in ((0, 8.4 + k), (20.2 + 2 * k, 48))]
EDGES = np.array([0, 50, 120, 200, 350, 500, 750, 1000.0])

WEARING = poisson(power_law(1.6, 8, 36), end=ENDS)
MAINTAINED = ara1({"a": -2.2, "b": 0.1, "rho": 0.7}, pm_times=[11.6, 23.2, 35.7], end=ENDS[::2])
REPAIRED = virtual_age({"scale": 8, "shape": 2.5, "rho_cm": 0.5, "rho_pm": 0.7}, pm_times=[11.6, 23.2], end=ENDS[::2])
ENTERED = watched(poisson(power_law(1.6, 20, 48), end=49, n_systems=25), LATE)


def own_schedules(rng):
    import pandas as pd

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
    "hpp, fleet": (HPP, poisson({"rate": 0.1}, end=ENDS)),
    "ara1, one system": (ARA1, ara1({"a": -1, "b": 0.1, "rho": 0.7}, pm_times=[12, 24], end=36)),
    "ara1, fleet": (ARA1, MAINTAINED),
    "ara1, own schedules": (ARA1, own_schedules),
    "virtual age, fleet": (AGE, REPAIRED),
    "plp, late entry": (PLP, ENTERED),
    "plp, late entry without ends": (PLP, without_ends(ENTERED)),
    "hpp, late entry": (HPP, watched(poisson({"rate": 0.3}, end=49, n_systems=25), LATE)),
    "llp, gaps": (LLP, watched(poisson({"a": -2, "b": 0.02}, end=48, n_systems=8), BROKEN)),
    "plp, gaps": (PLP, watched(poisson(power_law(0.7, 10, 48), end=48, n_systems=8), BROKEN)),
    "plp, 7 periods": (PLP, counted(poisson(power_law(0.5, 80, 1000), end=1000), EDGES)),
    "plp, 4 periods of few failures": (PLP, counted(poisson(power_law(1, 20, 4), end=4), np.arange(5.0))),
    "llp, periods of a fleet": (LLP, counted(poisson({"a": -1, "b": 0.1}, end=12, n_systems=10), np.arange(13.0), 10)),
    **{f"plp, days, {way}": (PLP, rounded(poisson(power_law(0.6, 80, 365), end=365), way)) for way in WAYS},
    **{f"plp, months, {way}": (PLP, rounded(poisson(power_law(1.5, 50, 36), end=36), way)) for way in WAYS},
    **{f"plp, months of a fleet, {way}": (PLP, rounded(poisson(power_law(0.7, 8, 36), end=ENDS), way)) for way in WAYS},
    "plp, months without ends": (PLP, rounded(without_ends(WEARING), "nearest")),
    "plp, months with late entry": (PLP, rounded(ENTERED, "down")),
    "llp, months of a fleet": (LLP, rounded(poisson({"a": -2, "b": 0.03}, end=ENDS), "down")),
    "hpp, months of a fleet": (HPP, rounded(poisson({"rate": 0.3}, end=ENDS), "nearest")),
    "ara1, months of a fleet": (ARA1, rounded(MAINTAINED, "up")),
    "ara1, months": (ARA1, rounded(ara1({"a": -0.5, "b": 0.1, "rho": 0.7}, pm_times=[12, 24], end=36), "down")),
    **{f"virtual age, months, {way}": (AGE, rounded(REPAIRED, way)) for way in WAYS},
}


@pytest.mark.parametrize("name", LEVELS)
def test_level(name):
    [rate] = rejection_rates(*LEVELS[name], ["auto"], N_LEVEL, seed=SEED)
    print(f"{name}: {rate:.1%}")
    assert 0.035 <= rate <= 0.065
