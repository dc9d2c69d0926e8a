"""The power of the recommended tests of counts against the usual departures: the table of docs/evidence/counts.md."""

import re
from pathlib import Path

import numpy as np
import pytest

from reliagof import BetaGeometricGOF, BinomialGOF, DiscreteWeibullGOF, GeometricGOF, NegativeBinomialGOF, PoissonGOF
from reliagof.discrete.hypothesis import CountHypothesis
from tests.support.levels import rejection_rates
from tests.support.refits import recorded, refitting_rates

PAGE = Path(__file__).parents[2] / "docs" / "evidence" / "counts.md"
N, N_SAMPLES, N_RESAMPLES = 40, 200, 399
DEPARTURES = "less scatter", "more scatter", "extra zeros", "ageing", "mixture"
EQUAL, UNEQUAL = np.ones(N), np.geomspace(0.25, 2.5, N)


def with_zeros(draw, share):
    return lambda rng: draw(rng) * (rng.random(N) > share)


def lives(*lifetimes):
    """Demands to failure, about 20 on average."""
    return [draw and (lambda rng, draw=draw: np.floor(20 * draw(rng))) for draw in lifetimes]


def two_modes(rng):
    return rng.weibull(3, N) * rng.choice([0.3, 1.9], N)


def regular(rng):
    return rng.gamma(1.8, 1 / 1.8, N)


def wearing(rng):
    return 1.1 * rng.weibull(1.4, N)


def dead_on_arrival(shape):
    return with_zeros(lambda rng: rng.weibull(shape, N), 0.12)


def bathtub(rng):
    return 3.6 * rng.beta(0.5, 1.3, N)


def heavy_tail(rng):
    return 0.5 * rng.lognormal(0, 1.2, N)


def events(sizes):
    """Numbers of events, 4 on average for a size of 1."""
    means, chances = 4 * sizes, np.ceil(8 * sizes)
    return [
        lambda rng: rng.binomial(chances.astype(int), means / chances),
        lambda rng: rng.poisson(means * rng.gamma(6, 1 / 6, N)),
        with_zeros(lambda rng: rng.poisson(means), 0.12),
        (lambda rng: rng.poisson(4 * sizes**1.35)) if np.ptp(sizes) else None,
        lambda rng: rng.poisson(means * np.where(rng.random(N) < 0.08, 2.7, 1)),
    ]


def failures(trials):
    """Failures in trials, of which about a fifth fail."""
    trials = trials.astype(int)
    return [
        lambda rng: rng.binomial(np.round(trials / 3).astype(int), 0.6),
        lambda rng: rng.binomial(trials, rng.beta(5, 20, N)),
        with_zeros(lambda rng: rng.binomial(trials, 0.2), 0.12),
        (lambda rng: rng.binomial(trials, 0.2 * (trials / 20) ** 0.3)) if np.ptp(trials) else None,
        lambda rng: rng.binomial(trials, np.where(rng.random(N) < 0.08, 0.5, 0.2)),
    ]


def mixed_events(sizes):
    """What a gamma law of the rates cannot take up."""
    return [
        events(sizes)[0],
        lambda rng: rng.poisson(4 * sizes * rng.lognormal(0, 1.2, N)),
        with_zeros(lambda rng: rng.poisson(8 * sizes * rng.gamma(5, 1 / 5, N)), 0.12),
        (lambda rng: rng.poisson(4 * sizes**1.5 * rng.gamma(5, 1 / 5, N))) if np.ptp(sizes) else None,
        lambda rng: rng.poisson(8 * sizes * rng.choice([0.3, 1.7], N)),
    ]


def stopped(draws, limit):
    return [draw and (lambda rng, draw=draw: recorded(draw(rng), limit)) for draw in draws]


LIVES = lives(regular, lambda rng: rng.gamma(0.6, 1 / 0.6, N), dead_on_arrival(1), wearing, two_modes)
KNOWN_R = [
    lambda rng: rng.negative_binomial(6, 0.5, N),
    lambda rng: rng.negative_binomial(1, 1 / 7, N),
    with_zeros(lambda rng: rng.negative_binomial(2, 0.25, N), 0.15),
    lambda rng: np.floor(7 * rng.weibull(1.9, N)),
    lambda rng: rng.poisson(6 * rng.choice([0.3, 1.7], N)),
]
TRIALS = np.round(20 * UNEQUAL)
SCORES = ["zeros", "spread", "skew", "tails"]
OF_LIVES, OF_EVENTS = ["ad", "swl", "swu", *SCORES], ["ad", "dispersion", "cr", *SCORES]
OF_SIZES = ["trend", "dispersion", *SCORES]

# Row: the estimator, samples for each departure that the model leaves out, and the single tests to compare with.
EXACT = {
    "geometric": (GeometricGOF(start=0), LIVES, OF_LIVES),
    "geometric, p known": (GeometricGOF(start=0, p=0.05), LIVES, ["ad", "smooth(k=2)", *SCORES]),
    "Poisson": (PoissonGOF(), events(EQUAL), OF_EVENTS),
    "Poisson, unequal exposures": (PoissonGOF(exposure=UNEQUAL), events(UNEQUAL), ["cr", *OF_SIZES]),
    "binomial": (BinomialGOF(trials=20), failures(20 * EQUAL), OF_EVENTS),
    "binomial, unequal trials": (BinomialGOF(trials=TRIALS), failures(TRIALS), ["cr", *OF_SIZES]),
    "negative binomial, r known": (NegativeBinomialGOF(r=2), KNOWN_R, OF_EVENTS),
}
REFITTED = {
    "geometric, stopped at 30": (GeometricGOF(start=0), stopped(LIVES, 29), OF_LIVES),
    "Poisson, with a class 6+": (PoissonGOF(), stopped(events(EQUAL), 5), ["ad", "dispersion", *SCORES]),
    "negative binomial": (NegativeBinomialGOF(), mixed_events(EQUAL), ["ad", "dispersion", *SCORES]),
    "negative binomial, unequal exposures": (NegativeBinomialGOF(exposure=UNEQUAL), mixed_events(UNEQUAL), OF_SIZES),
    "discrete Weibull": (
        DiscreteWeibullGOF(start=0),
        lives(None, heavy_tail, dead_on_arrival(1.4), bathtub, two_modes),
        ["ad", *SCORES],
    ),
    "beta-geometric": (BetaGeometricGOF(start=0), LIVES, ["ad", *SCORES]),
}

FRESH_SEED = 1227
"""It played no part in the choice of the defaults."""


def measure(row):
    """For each departure, the power of the default and of the best single test, in %."""
    estimator, draws, singles = (EXACT | REFITTED)[row]
    rates, labels, powers = rejection_rates if row in EXACT else refitting_rates, ["auto", *singles], {}
    for departure, draw in zip(DEPARTURES, draws, strict=True):
        if draw:
            power = 100 * rates(estimator, draw, labels, N_SAMPLES, n_resamples=N_RESAMPLES, seed=FRESH_SEED)
            powers[departure] = power.iloc[0], power.iloc[1:].max()
    cells = ("{:.0f} ({:.0f})".format(*powers[name]) if name in powers else "-" for name in DEPARTURES)
    print(f"\n| {row} |", " | ".join(cells), "|")
    return powers


@pytest.mark.parametrize("row", EXACT | REFITTED)
def test_the_default_has_no_blind_spot(row, monkeypatch):
    monkeypatch.setattr(CountHypothesis, "diagnosis", lambda *_: "")  # Only the p-values are needed.
    powers = measure(row)
    assert all(default >= best / 2 for default, best in powers.values())
    [printed] = re.findall(rf"^\| {re.escape(row)} \|([-\d ()|]+)\|$", PAGE.read_text(), re.MULTILINE)
    np.testing.assert_allclose(list(map(int, re.findall(r"\d+", printed))), np.ravel([*powers.values()]), atol=1.5)
