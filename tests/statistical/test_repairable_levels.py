"""Every null sampler holds the 5% level, for one system and for a fleet."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.core.combination import Calibrated
from reliagof.core.engine import Settings, null_values
from reliagof.core.hypothesis import NullRequest
from reliagof.repairable import ara1, simulate_ara1_llp, simulate_nhpp, simulate_virtual_age
from reliagof.repairable.chains import ChainSampler
from tests.repairable.designs import rounded
from tests.repairable.plain import LABELS, NAMES, THESIS_PLAN, with_failures
from tests.support.levels import margin, rejection_rates

N_EXACT, N_BOOTSTRAP = 800, 2000

FLEET = {"end": [0.2, 1.5, 2.2, 3, 3.5], "pm_times": [1, 1.7, 2.8]}
STOPPED_FLEET = {"n_systems": 6, "n_failures": 3, "pm_times": [0.01, 0.5, 1]}
PERIODIC = {"pm_times": [1, 2, 3], "end": 3.4}

ara1_llp = partial(simulate_ara1_llp, {"a": 1, "b": 0.8, "rho": 0.75})
power_law = partial(simulate_nhpp, {"scale": 0.8, "shape": 2})
virtual_age = partial(simulate_virtual_age, {"scale": 1, "shape": 2.5, "rho_cm": 0.4, "rho_pm": 0.7})

# ARA1-LLP's sampler for one system is also shown by table 8.1, among the powers.
EXACT = {
    "hpp, one system": (NHPPGOF(intensity="hpp"), partial(simulate_nhpp, {"rate": 1}, n_failures=8)),
    "hpp, fleet": (NHPPGOF(intensity="hpp"), partial(simulate_nhpp, {"rate": 1}, **FLEET)),
    "plp, one system": (NHPPGOF(), partial(power_law, end=3)),
    "plp, fleet": (NHPPGOF(), partial(power_law, n_failures=5, **FLEET)),
    "llp, one system": (NHPPGOF(intensity="llp"), partial(simulate_nhpp, {"a": 0, "b": 1}, n_failures=12)),
    "llp, fleet": (NHPPGOF(intensity="llp"), partial(simulate_nhpp, {"a": 1, "b": -0.7}, **FLEET)),
    "ara1, few failures": (ARA1LLPGOF(), partial(simulate_ara1_llp, {"a": -1, "b": 1, "rho": 1.5}, **THESIS_PLAN)),
    "ara1, fleet": (ARA1LLPGOF(), partial(ara1_llp, **FLEET)),
    "ara1, fleet stopped at failures": (ARA1LLPGOF(), partial(ara1_llp, **STOPPED_FLEET)),
    "ara1, minimal": (ARA1LLPGOF(condition="minimal"), partial(ara1_llp, **PERIODIC)),
}
BOOTSTRAPS = {
    "ara1, one system": (ARA1LLPGOF(method="bootstrap"), partial(ara1_llp, **THESIS_PLAN)),
    "ara1, fleet": (ARA1LLPGOF(method="bootstrap"), partial(ara1_llp, **FLEET)),
    "virtual age, one system": (VirtualAgeGOF(), partial(virtual_age, pm_times=[4, 8, 12], end=16)),
    "virtual age, fleet": (
        VirtualAgeGOF(),
        partial(virtual_age, pm_times=[1, 2], end=np.linspace(1, 3, 20), n_failures=3),
    ),
}


def _levels(name, estimator, simulate, labels, n_samples):
    rates = rejection_rates(estimator, with_failures(simulate, 3), labels, n_samples)
    print(f"{name}:", ", ".join(f"{label.replace('transform=', '')} {rate:.1%}" for label, rate in rates.items()))
    return rates


@pytest.mark.parametrize("name", EXACT)
def test_exact_tests(name):
    rates = _levels(name, *EXACT[name], LABELS if name.startswith("ara1") else NAMES, N_EXACT)
    assert (abs(rates - 0.05) < margin(N_EXACT)).all()


@pytest.mark.parametrize(("plan", "sweeps"), [(THESIS_PLAN, 1), (FLEET, 4)], ids=["one system", "fleet"])
def test_chains_are_exact_even_when_they_hardly_mix(plan, sweeps, monkeypatch):
    monkeypatch.setattr(ara1, "MIN_ACCEPTANCE", 2)
    monkeypatch.setattr(ara1, "ChainSampler", partial(ChainSampler, sweeps=sweeps))
    labels = ["laplace", "greenwood", "ad", "ad(transform=segment)"]
    rates = _levels(f"{sweeps} sweeps", ARA1LLPGOF(), partial(ara1_llp, **plan), labels, N_EXACT)
    assert (abs(rates - 0.05) < margin(N_EXACT)).all()


@pytest.mark.parametrize("name", BOOTSTRAPS)
def test_bootstraps(name):
    if name.startswith("ara1"):
        labels = ["auto", "greenwood", "cm", "ks", "ad(transform=segment)"]
    else:
        labels = ["auto", "ad", "ad(transform=age)", "ad(transform=gap)", "greenwood(transform=gap)"]
    assert _levels(name, *BOOTSTRAPS[name], labels, N_BOOTSTRAP).between(0.035, 0.065).all()


def stopped_at_failures(rng):
    fleets = {k: virtual_age(pm_times=[1], n_failures=k, n_systems=400, random_state=rng) for k in (1, 2, 3)}
    return pd.concat(table.assign(system=table["system"] + k / 4) for k, table in fleets.items())


LARGE_FLEETS = {
    "ends": lambda rng: virtual_age(pm_times=[1, 2], end=np.linspace(0.5, 3.5, 700), random_state=rng),
    "no ends": stopped_at_failures,
}
LARGE_FLEETS["rounded"] = rounded(LARGE_FLEETS["ends"], "up", 0.008)


@pytest.mark.parametrize("name", LARGE_FLEETS)
def test_a_cross_section_holds_the_level_of_the_whole_fleet(name):
    """Histories of the whole fleet, drawn from its fit, are judged by the null law of the cross-section."""
    rng = np.random.default_rng(1224)
    model = VirtualAgeGOF().fit(LARGE_FLEETS[name](rng))
    [fitted], test = model._fitted.readings_for(True), model._resolve("auto")
    part = fitted.null(NullRequest("bootstrap", 3999, test.leaves, rng))
    assert "cross-section" in part.description
    law = Calibrated(test, null_values(part, test.leaves, Settings(3999, 1)))
    whole = null_values(fitted._sampler(fitted.histories), test.leaves, Settings(N_BOOTSTRAP, 2))
    rates = [np.mean(each.pvalues(whole) <= 0.05) for each in (law, *law.members)]
    print(f"{name}, {model.n_obs_} failures, {part.description[:60]}:", *(f"{rate:.1%}" for rate in rates))
    assert 0.035 <= rates[0] <= 0.065
