"""Simulated accelerated tests, written unit by unit and apart from the library's own samplers.

A truth gives lives at the stresses x. A plan takes a generator, a truth and the units at each level, and gives a table.
Under the true model, ln T = x + 0.5 e.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

STRESSES = np.array([1, 1 / 3, -1 / 3, -1])
DUE = np.array([0.4, 0.6, 0.8, 0.9])
STOPS = np.exp(STRESSES) * np.sqrt(-np.log1p(-DUE))
"""When those shares of the levels are due to have failed."""


def extreme(rng, x):
    return np.log(rng.standard_exponential(len(x)))


def weibull(rng, x):
    return np.exp(x + 0.5 * extreme(rng, x))


def lognormal(rng, x):
    return np.exp(x - 0.29 + 0.64 * rng.standard_normal(len(x)))


def log_logistic(rng, x):
    return np.exp(x - 0.29 + 0.35 * rng.logistic(size=len(x)))


def exponential(rng, x):
    return np.exp(x + extreme(rng, x))


def with_shape(shape):
    return lambda rng, x: np.exp(x + extreme(rng, x) / shape(x))


def times(factor):
    return lambda rng, x: weibull(rng, x) * factor(rng, x)


WRONG = {
    "lognormal": lognormal,
    "Weibull": lambda rng, x: np.exp(x + 0.225 + 0.39 * extreme(rng, x)),
    "weak tenth": times(lambda rng, x: np.where(rng.random(len(x)) < 0.1, 1 / 20, 1)),
    "long middle": times(lambda rng, x: np.where(np.abs(x) < 0.5, 1.65, 1)),
    "short end": times(lambda rng, x: np.where(x == -1, 1 / 2.5, 1)),
    "falling shape": with_shape(lambda x: 3 * 0.4 ** ((1 - x) / 2)),
    "rising shape": with_shape(lambda x: 1.2 * 2.5 ** ((1 - x) / 2)),
    "one odd shape": with_shape(lambda x: np.where(x == STRESSES[2], 0.8, 2)),
}


def stopped(x, lives, stops, **columns):
    return pd.DataFrame({"x": x, "time": np.minimum(lives, stops), "event": 1 * (lives <= stops), **columns})


def complete(rng, truth, n=10):
    return stopped(x := STRESSES.repeat(n), truth(rng, x), np.inf)


def type_ii(rng, truth, n=10):
    lives = truth(rng, x := STRESSES.repeat(n))
    return stopped(x, lives, np.sort(lives.reshape(4, n))[:, int(0.6 * n) - 1].repeat(n))


def common_failure(rng, truth, n=10):
    lives = truth(rng, x := STRESSES.repeat(n))
    return stopped(x, lives, np.sort(lives)[int(2.6 * n)])


def own_stops(rng, truth, n=10):
    return stopped(x := STRESSES.repeat(n), truth(rng, x), STOPS.repeat(n))


def own_lognormal_stops(rng, truth, n=10):
    """The same shares are due under ln T = x + 0.5 normal, whose mean and spread the truth "Weibull" has."""
    return stopped(x := STRESSES.repeat(n), truth(rng, x), np.exp(STRESSES + 0.5 * ndtri(DUE)).repeat(n))


def one_stop(rng, truth, n=10):
    return stopped(x := STRESSES.repeat(n), truth(rng, x), np.e * np.sqrt(-np.log(0.9)))


def random(rng, truth, n=10):
    return stopped(x := STRESSES.repeat(n), truth(rng, x), 2.5 * STOPS.repeat(n) * rng.random(4 * n))


def inspected(rng, truth, n=10):
    """Four even inspections up to each level's own stop."""
    lives, steps = truth(rng, x := STRESSES.repeat(n)), STOPS.repeat(n) / 4
    visits = np.minimum(np.ceil(lives / steps), 5)
    return pd.DataFrame({"x": x, "lower": (visits - 1) * steps, "upper": np.where(visits < 5, visits * steps, np.inf)})


def late_entry(rng, truth, n=10):
    """Half of the units are seen only if they reach an age of their own."""
    x = STRESSES.repeat(n)
    entry = np.where(rng.random(4 * n) < 0.5, 0.6 * STOPS.repeat(n) * rng.random(4 * n), 0)
    lives = truth(rng, x)
    while (unseen := lives <= entry).any():
        lives[unseen] = truth(rng, x[unseen])
    return stopped(x, lives, STOPS.repeat(n), entry=entry)


def covariates(rng, truth, n=25):
    """Two uniform covariates, no level repeated, and censoring that depends on one of them."""
    x, other = rng.uniform(-1, 1, (2, 4 * n))
    return stopped(x, truth(rng, x) * np.exp(other / 2), 2.5 * np.exp(x / 2) * rng.random(4 * n), other=other)


def visited(rng, truth, n=25):
    """Covariates that never repeat, and inspections that all units share."""
    table, edges = covariates(rng, truth, n), np.array([0, 0.2, 0.4, 0.7, 1, 1.5, np.inf])
    cells = np.searchsorted(edges, truth(rng, table["x"].to_numpy()) * np.exp(table["other"] / 2))
    return table[["x", "other"]].assign(lower=edges[cells - 1], upper=edges[cells])


def found_at_inspection(rng, truth, n=25):
    """A failure is written as the time of the inspection that found it."""
    table = inspected(rng, truth, n)
    failed = np.isfinite(table["upper"])
    return table[["x"]].assign(time=table["upper"].where(failed, table["lower"]), event=1 * failed)


def rounded(plan, step, how):
    """Every time in whole steps, the suspensions' too."""

    def write(rng, truth, n=25):
        table = plan(rng, truth, n)
        return table.assign(time=how(table["time"] / step))

    return write
