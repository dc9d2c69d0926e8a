"""Levels and powers of the Weibull and exponential field tests. Every sample has a fit and a bootstrap of its own."""

import itertools

import numpy as np
import pandas as pd
import pytest

from reliagof import ExponentialGOF, WeibullGOF
from tests.lifetimes import observe
from tests.lifetimes.observe import rounded
from tests.lifetimes.rates import percent_rejected, pvalues, seed_of
from tests.support.levels import margin

SAMPLES = 2000  # A level's standard error is 0.5 points.
WEIBULL, EXPONENTIAL, GIVEN = WeibullGOF(), ExponentialGOF(), ExponentialGOF(scale=1.0)
FEW_FAILURES, MANY_FAILURES, FEW_UNITS = (50, 0.7), (200, 0.3), (50, 0.3)

# Name: model, scheme, resolution, and the cells (units, share censored).
LEVELS = {
    "type I": (WEIBULL, observe.type_i, None, [FEW_FAILURES]),
    "random": (WEIBULL, observe.random, None, [FEW_FAILURES]),
    "left": (WEIBULL, observe.left, None, [FEW_FAILURES, MANY_FAILURES]),
    "double": (WEIBULL, observe.double, None, [FEW_FAILURES]),
    "grouped": (WEIBULL, observe.grouped, None, [FEW_FAILURES]),
    "grouped with withdrawals": (WEIBULL, observe.life_table, None, [FEW_FAILURES, MANY_FAILURES]),
    "current status": (WEIBULL, observe.current_status, None, [FEW_FAILURES, MANY_FAILURES]),
    "random inspections": (WEIBULL, observe.interval, None, [FEW_FAILURES]),
    "mixed": (WEIBULL, observe.mixed, None, [FEW_FAILURES, MANY_FAILURES]),
    "widening inspections": (WEIBULL, observe.widening, None, [FEW_FAILURES]),
    "uneven bins": (WEIBULL, observe.histogram, None, [FEW_UNITS]),
    "progressive": (WEIBULL, observe.progressive, None, [FEW_UNITS]),
    "late entry, retired at one age": (WEIBULL, observe.late_retired, None, [FEW_UNITS]),
    "late entry, inspected": (WEIBULL, observe.late_inspected, None, [(100, 0.3)]),
    "rounded to 0.25": (WEIBULL, rounded(observe.complete, 0.25), 0.25, [FEW_UNITS]),
    "rounded to 0.02": (WEIBULL, rounded(observe.complete, 0.02), 0.02, [FEW_UNITS]),
    "rounded to 0.25, random": (WEIBULL, rounded(observe.random, 0.25), 0.25, [FEW_FAILURES, MANY_FAILURES]),
    "rounded to 0.25, type I": (WEIBULL, rounded(observe.type_i, 0.25, suspensions_too=False), 0.25, [MANY_FAILURES]),
    "rounded to 0.25, type II": (WEIBULL, rounded(observe.type_ii, 0.25), 0.25, [FEW_UNITS]),
    "type I, often tied with the last failure": (WEIBULL, rounded(observe.type_i, 0.01), None, [FEW_UNITS]),
    "exponential, mixed": (EXPONENTIAL, observe.mixed, None, [FEW_FAILURES]),
    "exponential, rounded to 0.25, random": (EXPONENTIAL, rounded(observe.random, 0.25), 0.25, [MANY_FAILURES]),
    "given scale, random": (GIVEN, observe.random, None, [FEW_FAILURES]),
    "given scale, mixed": (GIVEN, observe.mixed, None, [FEW_FAILURES]),
}

ALTERNATIVES = {
    "lognormal": lambda rng, n: rng.lognormal(0, 0.8, n),
    "gamma": lambda rng, n: rng.gamma(0.2, size=n),
    "competing modes": lambda rng, n: np.minimum(5 * rng.weibull(0.5, n), rng.weibull(4, n)),
}


@pytest.mark.parametrize(("name", "cell"), [(name, cell) for name in LEVELS for cell in LEVELS[name][-1]], ids=str)
def test_the_default_test_keeps_its_level(name, cell):
    model, scheme, resolution, _ = LEVELS[name]
    law = observe.weibull(2 if model is WEIBULL else 1)
    table = pvalues(model, law, scheme, *cell, SAMPLES, resolution=resolution, n_resamples=19, seed=seed_of(name, cell))
    [level] = percent_rejected(table)
    print(f"{name:<42}n={cell[0]:<4}{cell[1]:.0%}  {level:.1f}  ({len(table)} samples)")
    assert len(table) > 0.9 * SAMPLES
    assert 3.5 <= level <= 6.5


@pytest.mark.parametrize("scheme", [observe.random, observe.interval])
def test_no_single_test_rejects_too_often(scheme):
    """Too seldom is no fault of validity: the Kaplan-Meier distances are cautious under random censoring."""
    kind = WeibullGOF().fit(observe.sample(scheme))._fitted.kind
    labels = [entry.name for entry in WeibullGOF._catalog if kind in entry.kinds]
    levels = percent_rejected(pvalues(WEIBULL, observe.weibull(2), scheme, 50, 0.5, 1000, labels=labels, seed=1))
    print(levels.round(1).to_dict())
    assert (levels <= 5 + 100 * margin(1000, errors=3)).all()
    assert (levels.drop(["ks"] if scheme is observe.random else []) >= 2).all()


def test_the_default_test_outdoes_the_kaplan_meier_distance():
    labels, powers = ["auto", "cm", "ot_ad", "curvature_score"], {}
    for scheme, share, name in itertools.product([observe.random, observe.type_i], [0.3, 0.7], ALTERNATIVES):
        cell = scheme.__name__, share, name
        seed = seed_of("not used in tuning", cell)
        table = pvalues(
            WEIBULL, ALTERNATIVES[name], scheme, 100, share, 1000, labels=labels, n_resamples=199, seed=seed
        )
        powers[cell] = percent_rejected(table)
    powers = pd.DataFrame(powers).T
    print(powers.round(0), powers.mean().round(1), sep="\n")
    assert powers["auto"].mean() >= 1.2 * powers["cm"].mean()
