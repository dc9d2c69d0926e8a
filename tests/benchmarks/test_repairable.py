from functools import partial

import numpy as np
import pytest
from sklearn.base import clone

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.repairable import simulate_ara1_llp, simulate_virtual_age
from tests.repairable.plain import THESIS_PLAN

THINNING = 10
"""Sweeps after which one chain's states are as good as independent."""


def one_system(n):
    """n failures of an ARA1-LLP system."""
    table = simulate_ara1_llp({"a": np.log(n / 4), "b": 0.8, "rho": 0.75}, random_state=0, **THESIS_PLAN)
    failures = table.index[table["type"] == "CM"]
    return table.drop(np.random.default_rng(0).choice(failures, len(failures) - n, replace=False))


def fleet(n):
    params = {"scale": 1, "shape": 2.5, "rho_cm": 0.4, "rho_pm": 0.7}
    return simulate_virtual_age(params, pm_times=[1, 2], n_failures=5, n_systems=n // 5, random_state=0)


def long_history(n):
    return simulate_virtual_age({"scale": 1, "shape": 2.5, "rho_cm": 0.4}, n_failures=n, random_state=0)


def plain_gibbs(offsets, widths, b, n_resamples):
    """Anderson-Darling along one chain that moves one pair of failures at a time."""
    x, w, m = offsets.tolist(), widths.tolist(), len(offsets)
    rng = np.random.default_rng(0)
    steps, weights, values = THINNING * m // 2, 2 * np.arange(1, m + 1) - 1, []
    for _ in range(n_resamples):
        for _ in range(steps):
            i = rng.integers(m)
            j = (i + rng.integers(1, m)) % m
            total = x[i] + x[j]
            x[i] = rng.uniform(max(0.0, total - w[j]), min(w[i], total))
            x[j] = total - x[i]
        v = np.sort(np.expm1(b * np.array(x)) / np.expm1(b * widths))
        values.append(-m - np.mean(weights * (np.log(v) + np.log1p(-v[::-1]))))
    return np.array(values)


def test_against_a_plain_gibbs_loop(bench):
    data, model, share = one_system(100), ARA1LLPGOF("ad(transform=segment)", random_state=0), 11
    null = model.fit(data).test().null_distribution
    segments, b = model._fitted._tested, model._fitted._b
    plain = partial(plain_gibbs, segments.offsets, segments.widths[segments.homes], b, 9999 // share)
    assert np.median(plain()) == pytest.approx(np.median(null), rel=0.06)
    ratio = share * bench.ratio(plain, lambda: model.fit(data).test())
    bench.record("ARA1-LLP, 100 failures, 9,999 replicates: a plain Gibbs loop over ours", ratio, at_least=100)


CASES = {
    "power law": (NHPPGOF(), one_system, 1000, 999),
    "ARA1-LLP, chains": (ARA1LLPGOF(), one_system, 1000, 399),
    "ARA1-LLP, bootstrap": (ARA1LLPGOF(method="bootstrap"), one_system, 1000, 399),
    "virtual age, fleet": (VirtualAgeGOF(), fleet, 100, 399),
    "virtual age, one system": (VirtualAgeGOF(), long_history, 100, 511),
}


def job(model, data, n_resamples):
    return clone(model).set_params(n_resamples=n_resamples).fit(data).test


@pytest.mark.parametrize("name", CASES)
def test_growth(bench, name):
    model, make, n, replicates = CASES[name]
    sizes = (n, replicates), (n, 10 * replicates), (10 * n, replicates)
    base, more_replicates, more_failures = bench.in_turns(*(job(model, make(n), count) for n, count in sizes))
    bench.record(f"{name}: ten times the replicates", more_replicates / base, at_most=13)
    bench.record(f"{name}: ten times {n:,} failures", more_failures / base, at_most=13)


def test_growth_of_the_independent_sampler(bench):
    """A replicate costs m ** 1.5, until chains take over at several hundred failures."""
    ratio = bench.ratio(*(job(ARA1LLPGOF(), one_system(n), 3999) for n in (1000, 100)))
    bench.record("ARA1-LLP, from independent draws to chains: ten times 100 failures", ratio, at_most=10**1.5)


def test_a_large_virtual_age_fleet(bench):
    ratio = bench.ratio(*(job(VirtualAgeGOF(), fleet(n), 499) for n in (10_000, 1000)))
    bench.record("virtual age, a fleet of 10,000 failures over one of 1,000", ratio, at_most=1.3)


@pytest.mark.parametrize(("model", "ceiling"), [(NHPPGOF(), 8), (ARA1LLPGOF(), 24), (VirtualAgeGOF(), 140)], ids=str)
def test_the_default_for_a_fleet_beside_its_floor(bench, model, ceiling):
    """Each ceiling is half as much again as was measured."""
    ratio = 10 * bench.ratio(job(model, fleet(200), 999), bench.floor(200, 1))
    bench.record(f"{type(model).__name__}, 40 systems of 5 failures: cost over its floor", ratio, at_most=ceiling)


@pytest.mark.parametrize("name", ["power law", "ARA1-LLP, chains", "ARA1-LLP, bootstrap", "virtual age, fleet"])
def test_memory(bench, name):
    model, make, *_ = CASES[name]
    data = make(100_000)
    peak = bench.megabytes(lambda: clone(model).set_params(n_resamples=9).fit(data).test_all())
    bench.record(f"{name}: peak MB with 100,000 failures", peak, at_most=bench.allocated_mb)
