"""The band of a probability plot holds a true model's whole plot as often as it says, and lets a false one out."""

import numpy as np
import pytest

from reliagof import (
    ExponentialGOF,
    GammaGOF,
    GumbelGOF,
    LogLogisticGOF,
    LognormalGOF,
    NormalGOF,
    Weibull3GOF,
    WeibullGOF,
)
from reliagof.lifetimes.nonparametric.bands import BandRequest
from reliagof.plotting.probability import gather
from tests.lifetimes import observe
from tests.plotting.geometry import is_inside
from tests.support.levels import margin

EXACT, BOOTSTRAP = 0.0, 0.02
"""What a band may miss its level by, beyond simulation error."""


def doubly_type_ii(rng, times, censoring):
    first, last = np.sort(times)[[len(times) // 5, -len(times) // 5]]
    lower = np.where(times < first, 0, np.minimum(times, last))
    return lower, np.where(times > last, np.inf, np.maximum(times, first))


def rounded_up(step):
    return lambda rng, times, censoring: (np.ceil(times / step) * step,) * 2


def coverage(model, law, scheme, n, share, n_samples, *, level=0.95, n_resamples=99):
    """The share of samples whose plot, with every corner of its steps, is inside its own band."""
    rng, censoring, held = np.random.default_rng(n), observe.Censoring.of(law, share), []
    while len(held) < n_samples:
        try:
            hypothesis = model._hypothesize(observe.as_read(*scheme(rng, law(rng, n), censoring)))
        except ValueError:  # No estimate exists.
            continue
        evidence = gather(hypothesis, BandRequest(level, n_resamples, int(rng.integers(2**40))))
        if evidence.band:
            held.append(is_inside(evidence))
    return np.mean(held)


WEIBULL, EXPONENTIAL, KNOWN = WeibullGOF(), ExponentialGOF(), ExponentialGOF(scale=1.0)
ROUNDED = WeibullGOF(resolution=0.1)
CASES = {
    "Weibull, complete, n=10": (WEIBULL, observe.complete, 10, 0.3, 2000, EXACT),
    "Weibull, complete, n=100": (WEIBULL, observe.complete, 100, 0.3, 1000, EXACT),
    "Weibull, complete, n=20,000": (WEIBULL, observe.complete, 20_000, 0.3, 400, EXACT),
    "Weibull, type II, n=40": (WEIBULL, observe.type_ii, 40, 0.3, 1000, EXACT),
    "Weibull, doubly type II, n=40": (WEIBULL, doubly_type_ii, 40, 0.3, 1000, EXACT),
    "exponential, complete, n=30": (EXPONENTIAL, observe.complete, 30, 0.3, 2000, EXACT),
    "given scale, type II, n=30": (KNOWN, observe.type_ii, 30, 0.3, 2000, EXACT),
    "Weibull, type I 50%, n=50": (WEIBULL, observe.type_i, 50, 0.5, 1200, BOOTSTRAP),
    "Weibull, random 30%, n=30": (WEIBULL, observe.random, 30, 0.3, 1200, BOOTSTRAP),
    "Weibull, random 30%, n=200": (WEIBULL, observe.random, 200, 0.3, 1000, BOOTSTRAP),
    "Weibull, random 98%, n=1,000": (WEIBULL, observe.random, 1000, 0.98, 500, BOOTSTRAP),
    "Weibull, random 50%, n=50,000": (WEIBULL, observe.random, 50_000, 0.5, 400, BOOTSTRAP),
    "exponential, random 50%, n=50": (EXPONENTIAL, observe.random, 50, 0.5, 1200, BOOTSTRAP),
    "given scale, random 50%, n=50": (KNOWN, observe.random, 50, 0.5, 1200, BOOTSTRAP),
    "Weibull, rounded, n=60": (ROUNDED, observe.rounded(observe.complete, 0.1), 60, 0.3, 1200, BOOTSTRAP),
    "Weibull, grouped, n=100": (WEIBULL, observe.grouped, 100, 0.3, 1200, BOOTSTRAP),
    "Weibull, life table, n=100": (WEIBULL, observe.life_table, 100, 0.3, 1200, BOOTSTRAP),
    "Weibull, left 30%, n=50": (WEIBULL, observe.left, 50, 0.3, 500, BOOTSTRAP),
    "Weibull, own inspections, n=60": (WEIBULL, observe.interval, 60, 0.3, 500, BOOTSTRAP),
    "Weibull, seen once, n=80": (WEIBULL, observe.current_status, 80, 0.4, 500, BOOTSTRAP),
    "Weibull, seen once, n=20,000": (WEIBULL, observe.current_status, 20_000, 0.4, 150, BOOTSTRAP),
    "Weibull, mixed, n=60": (WEIBULL, observe.mixed, 60, 0.3, 500, BOOTSTRAP),
}


@pytest.mark.parametrize("name", CASES)
def test_a_true_model_stays_inside(name, capsys):
    model, scheme, n, share, n_samples, slack = CASES[name]
    law = observe.weibull(1.5 if isinstance(model, WeibullGOF) else 1.0)
    held = coverage(model, law, scheme, n, share, n_samples)
    with capsys.disabled():
        print(f"\n{name:<36}{held:7.1%} of {n_samples:,}", end=" ")
    assert abs(held - 0.95) <= slack + margin(n_samples, errors=3)


LAWS = {
    "lognormal, complete, n=30": (LognormalGOF(), lambda rng, n: rng.lognormal(size=n), observe.complete, 30, EXACT),
    "Gumbel, type II, n=30": (GumbelGOF(), lambda rng, n: 20 - rng.gumbel(size=n), observe.type_ii, 30, EXACT),
    "gamma, complete, n=30": (GammaGOF(), lambda rng, n: rng.gamma(0.7, size=n), observe.complete, 30, BOOTSTRAP),
    "three-parameter Weibull, complete, n=30": (
        Weibull3GOF(),
        lambda rng, n: 1 + rng.weibull(1.5, n),
        observe.complete,
        30,
        BOOTSTRAP,
    ),
    "normal, random 30%, n=40": (NormalGOF(), lambda rng, n: rng.normal(8, size=n), observe.random, 40, BOOTSTRAP),
    "log-logistic, grouped, n=100": (
        LogLogisticGOF(),
        lambda rng, n: np.exp(rng.logistic(0, 0.4, n)),
        observe.grouped,
        100,
        BOOTSTRAP,
    ),
    "Weibull, all entered late, n=100": (WEIBULL, observe.weibull(2), observe.late_window, 100, BOOTSTRAP),
    "lognormal, own inspections, n=40": (
        LognormalGOF(),
        lambda rng, n: rng.lognormal(0, 0.6, n),
        observe.interval,
        40,
        BOOTSTRAP,
    ),
    "Weibull, rounded up unsaid, n=60": (WEIBULL, observe.weibull(1.5), rounded_up(0.2), 60, BOOTSTRAP),
}


@pytest.mark.parametrize("name", LAWS)
def test_so_does_any_law_and_with_late_entry_or_unsaid_rounding(name, capsys):
    model, law, scheme, n, slack = LAWS[name]
    held = coverage(model, law, scheme, n, 0.3, 300)
    with capsys.disabled():
        print(f"\n{name:<42}{held:7.1%} of 300", end=" ")
    assert abs(held - 0.95) <= slack + margin(300, errors=3)


@pytest.mark.parametrize(("scheme", "n"), [(observe.random, 40), (observe.grouped, 100)])
def test_the_default_number_of_replicates_holds_it_too(scheme, n, capsys):
    held = coverage(WEIBULL, observe.weibull(0.7), scheme, n, 0.4, 400, n_resamples=None)
    with capsys.disabled():
        print(f"\n{'999 replicates, ' + scheme.__name__:<36}{held:7.1%} of 400", end=" ")
    assert abs(held - 0.95) <= BOOTSTRAP + margin(400, errors=3)


def test_another_level_is_held_too():
    held = coverage(WEIBULL, observe.weibull(3), observe.complete, 25, 0.3, 2000, level=0.8)
    assert abs(held - 0.8) <= margin(2000, 0.2, errors=3)


@pytest.mark.parametrize("scheme", [observe.complete, observe.random, observe.interval])
def test_a_false_model_gets_out(scheme, capsys):
    def two_populations(rng, n):
        return rng.weibull(4, n) * rng.choice([1, 4], n)

    held = coverage(WEIBULL, two_populations, scheme, 150, 0.2, 100)
    with capsys.disabled():
        print(f"\n{'two populations, ' + scheme.__name__:<36}{held:7.1%} of 100", end=" ")
    assert held < 0.2
