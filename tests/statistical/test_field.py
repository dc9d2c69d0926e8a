"""The levels and powers of docs/evidence/lifetimes.md. Every sample has a fit and a bootstrap of its own."""

import itertools
import zlib

import numpy as np
import pandas as pd
import pytest

from reliagof import WeibullGOF
from tests.lifetimes import observe
from tests.lifetimes.observe import rounded
from tests.lifetimes.rates import percent_rejected, pvalues
from tests.support.levels import margin

LOW, HIGH = 3.5, 6.5
# The first run's standard error is 0.7 points. A rate that falls outside is settled by five times as many more.
FIRST_RUN, SECOND_RUN = 1000, 5000

FOUR_CELLS = list(itertools.product([50, 200], [0.3, 0.7]))
TWO_CELLS = [(50, 0.7), (200, 0.3)]
SIZES_ONLY = [(50, 0.3), (200, 0.3)]

# Name: model, scheme, resolution, and the cells (units, share censored).
LEVELS = {
    "type I": ("Weibull", observe.type_i, None, FOUR_CELLS),
    "random": ("Weibull", observe.random, None, FOUR_CELLS),
    "left": ("Weibull", observe.left, None, FOUR_CELLS),
    "double": ("Weibull", observe.double, None, FOUR_CELLS),
    "grouped": ("Weibull", observe.grouped, None, FOUR_CELLS),
    "grouped with withdrawals": ("Weibull", observe.life_table, None, FOUR_CELLS),
    "current status": ("Weibull", observe.current_status, None, FOUR_CELLS),
    "random inspections": ("Weibull", observe.interval, None, FOUR_CELLS),
    "mixed": ("Weibull", observe.mixed, None, FOUR_CELLS),
    "rounded to 0.25, random": ("Weibull", rounded(observe.random, 0.25), 0.25, FOUR_CELLS),
    "rounded to 0.25, type I": ("Weibull", rounded(observe.type_i, 0.25, suspensions_too=False), 0.25, FOUR_CELLS),
    "widening inspections": ("Weibull", observe.widening, None, TWO_CELLS),
    "rounded to 0.25": ("Weibull", rounded(observe.complete, 0.25), 0.25, SIZES_ONLY),
    "rounded to 0.02": ("Weibull", rounded(observe.complete, 0.02), 0.02, SIZES_ONLY),
    "rounded to 0.25, type II": ("Weibull", rounded(observe.type_ii, 0.25), 0.25, SIZES_ONLY),
    "uneven bins": ("Weibull", observe.histogram, None, SIZES_ONLY),
    "progressive": ("Weibull", observe.progressive, None, SIZES_ONLY),
    "type I, often tied with the last failure": ("Weibull", rounded(observe.type_i, 0.01), None, SIZES_ONLY),
    "exponential, random": ("exponential", observe.random, None, TWO_CELLS),
    "exponential, mixed": ("exponential", observe.mixed, None, TWO_CELLS),
    "exponential, rounded to 0.25, random": ("exponential", rounded(observe.random, 0.25), 0.25, TWO_CELLS),
    "given scale, random": ("given scale", observe.random, None, TWO_CELLS),
    "given scale, mixed": ("given scale", observe.mixed, None, TWO_CELLS),
}

ALTERNATIVES = {
    "lognormal": lambda rng, n: rng.lognormal(0, 0.8, n),
    "gamma": lambda rng, n: rng.gamma(0.2, size=n),
    "competing modes": lambda rng, n: np.minimum(5 * rng.weibull(0.5, n), rng.weibull(4, n)),
}


def seed(*names):
    return zlib.crc32(repr(names).encode())


@pytest.mark.parametrize("name", LEVELS)
def test_the_default_test_keeps_its_level(name):
    model, scheme, resolution, cells = LEVELS[name]
    law = observe.weibull(2 if model == "Weibull" else 1)

    def run(cell, size):
        table = pvalues(model, law, scheme, *cell, size, resolution=resolution, seed=seed(name, cell, size))
        assert len(table) > 0.9 * size
        return table

    levels = {}
    for cell in cells:
        table = run(cell, FIRST_RUN)
        if not LOW <= percent_rejected(table)["auto"] <= HIGH:
            table = pd.concat([table, run(cell, SECOND_RUN)])
        levels[cell] = percent_rejected(table)["auto"]
        print(f"{name:<42}n={cell[0]:<4}{cell[1]:.0%}  {levels[cell]:.1f}  ({len(table)} samples)")
    assert all(LOW <= level <= HIGH for level in levels.values())


@pytest.mark.parametrize("scheme", [observe.random, observe.interval])
def test_no_single_test_rejects_too_often(scheme):
    kind = WeibullGOF().fit(observe.sample(scheme))._fitted.kind
    labels = [entry.name for entry in WeibullGOF._catalog if kind in entry.kinds]
    levels = percent_rejected(pvalues("Weibull", observe.weibull(2), scheme, 50, 0.5, 1000, labels=labels, seed=1))
    print(levels.round(1).to_dict())
    assert (levels <= 5 + 100 * margin(1000, errors=3)).all()
    timid = list(levels.index[levels < 2])
    if scheme is observe.random and timid == ["ks"]:
        pytest.xfail(f"the Kaplan-Meier ks rejects only {levels['ks']:.1f}% under random censoring")
    assert not timid


def test_the_default_test_outdoes_the_kaplan_meier_distance():
    labels, powers = ["auto", "cm", "ot_ad", "curvature_score"], {}
    for scheme, share, name in itertools.product([observe.random, observe.type_i], [0.3, 0.7], ALTERNATIVES):
        cell = scheme.__name__, share, name
        table = pvalues(
            "Weibull", ALTERNATIVES[name], scheme, 100, share, 1000, labels=labels, n_resamples=199, seed=seed(cell)
        )
        powers[cell] = percent_rejected(table)
    powers = pd.DataFrame(powers).T
    print(powers.round(0), powers.mean().round(1), sep="\n")
    assert powers["auto"].mean() >= 1.2 * powers["cm"].mean()
