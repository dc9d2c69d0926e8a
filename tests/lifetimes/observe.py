"""Ways to observe simulated lifetimes, written unit by unit and apart from the library's own samplers.

A scheme takes a generator, the true lifetimes and a `Censoring`, and gives each unit's lower and upper end,
and its entry if units enter late.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from reliagof.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class Censoring:
    """Times that censor a given share of a law's lifetimes."""

    stop: float
    """As one time for all units."""
    reach: float
    """As the end of a uniform law of times."""
    floor: float
    """As one time before which failures go unseen."""

    @classmethod
    def of(cls, law, share):
        sample = law(np.random.default_rng(0), 50_000)
        reach = brentq(lambda end: np.minimum(sample / end, 1).mean() - share, 1e-12, 1e6)
        return cls(np.quantile(sample, 1 - share), reach, np.quantile(sample, share))


def weibull(shape):
    return lambda rng, n: rng.weibull(shape, n)


def as_table(*columns):
    return pd.DataFrame(dict(zip(("lower", "upper", "entry"), columns, strict=False)))


def as_read(lower, upper, entry=None):
    """What the estimators make of the table, without the cost of a DataFrame."""
    return Lifetimes.merged(lower, upper, np.ones(len(lower), dtype=np.int64), entry)


def stopped(times, limits):
    return np.minimum(times, limits), np.where(times <= limits, times, np.inf)


def inspected(times, visits, limits=np.inf):
    """Each unit has a row of sorted `visits`. Those after its limit do not take place, except the first."""
    visits = np.broadcast_to(visits, (len(times), visits.shape[-1]))
    visits = np.where(visits <= np.maximum(np.reshape(limits, (-1, 1)), visits[:, :1]), visits, np.inf)
    before = visits < times[:, None]
    return np.where(before, visits, 0).max(axis=1), np.where(before, np.inf, visits).min(axis=1)


def complete(rng, times, censoring):
    return times, times


def type_i(rng, times, censoring):
    return stopped(times, censoring.stop)


def type_ii(rng, times, censoring):
    return stopped(times, np.sort(times)[int(0.6 * len(times))])


def random(rng, times, censoring):
    return stopped(times, rng.uniform(0, censoring.reach, len(times)))


def progressive(rng, times, censoring):
    """At each failure one more unit is withdrawn, so that every suspension is tied with a failure."""
    limits, running = np.full(len(times), np.inf), list(np.argsort(times))
    while len(running) > 1:
        failure = running.pop(0)
        limits[running.pop(rng.integers(len(running)))] = times[failure]
    return stopped(times, limits)


def left(rng, times, censoring):
    floors = censoring.floor * rng.choice([0.8, 1.0, 1.2], len(times))
    return np.where(times <= floors, 0, times), np.maximum(times, floors)


def double(rng, times, censoring):
    lower, upper = random(rng, times, censoring)
    unseen = upper <= censoring.stop / 2
    return np.where(unseen, 0, lower), np.where(unseen, censoring.stop / 2, upper)


def grouped(rng, times, censoring):
    return inspected(times, censoring.stop * np.array([0.3, 0.45, 0.55, 0.7, 0.8, 1.0]))


def narrowly_grouped(rng, times, censoring):
    """Six inspections where the failures are, which suits laws of any spread."""
    return inspected(times, censoring.floor * (censoring.stop / censoring.floor) ** np.linspace(-1, 1, 6))


def histogram(rng, times, censoring):
    """Uneven bins that hold every unit. The empty ones at the end go unreported."""
    return inspected(times, censoring.stop * np.array([0.2, 0.5, 0.7, 0.8, 1.0, 1.3, 1.5, 2, 2.5, 4, 100]))


def life_table(rng, times, censoring):
    """Regular inspections, with units withdrawn at each."""
    visits = censoring.stop / 6 * np.arange(1, 60)
    return inspected(times, visits, rng.uniform(0, censoring.reach, len(times)) + visits[0] / 2)


def current_status(rng, times, censoring):
    return inspected(times, rng.uniform(0, censoring.reach, (len(times), 1)))


def interval(rng, times, censoring):
    """Each unit is inspected at random times of its own."""
    visits = np.cumsum(rng.exponential(censoring.stop / 4, (len(times), 40)), axis=1)
    return inspected(times, visits, rng.uniform(0, censoring.reach, len(times)) + censoring.stop / 4)


def widening(rng, times, censoring):
    """Each unit is inspected whenever its age has grown by a half."""
    visits = censoring.stop * 1.5 ** (np.arange(-5, 1) + rng.uniform(-0.5, 0.5, (len(times), 1)))
    return inspected(times, visits)


def mixed(rng, times, censoring):
    """Units watched throughout, inspected now and then, and seen once, in one table."""
    ends = np.array([scheme(rng, times, censoring) for scheme in (random, interval, current_status)])
    return tuple(ends[rng.integers(3, size=len(times)), :, np.arange(len(times))].T)


def entered(entries, lower, upper, times):
    """Units that failed before their entries are not in the data."""
    seen = times > entries
    return np.maximum(lower, entries)[seen], upper[seen], entries[seen]


def late_window(rng, times, censoring):
    """Units of all ages, each watched for the same span."""
    entries = rng.uniform(0, censoring.stop, len(times))
    return entered(entries, *stopped(times, entries + 0.4 * censoring.stop), times)


def late_retired(rng, times, censoring):
    """Units of all ages, a third of them new, are watched until they retire at one age."""
    entries = np.maximum(0, rng.uniform(-0.35, 0.7, len(times))) * censoring.stop
    return entered(entries, *stopped(times, censoring.stop), times)


def late_inspected(rng, times, censoring):
    """Units of all ages, each inspected four times."""
    entries = rng.uniform(0, 0.8 * censoring.stop, len(times))
    return entered(entries, *inspected(times, entries[:, None] + 0.15 * censoring.stop * np.arange(1, 5)), times)


def rounded(scheme, step, suspensions_too=True):
    def observe(rng, times, censoring):
        lower, upper = scheme(rng, times, censoring)
        recorded = np.round(lower / step) * step
        return np.where((lower == upper) | suspensions_too, recorded, lower), np.where(lower == upper, recorded, upper)

    return observe


def sample(scheme, law=None, n=60, share=0.3, seed=0):
    """One table, by default of Weibull lifetimes."""
    rng, law = np.random.default_rng(seed), law or weibull(2)
    table = as_table(*scheme(rng, law(rng, n), Censoring.of(law, share)))
    return table[(table["lower"] > 0) | (table["upper"] < np.inf)].reset_index(drop=True)


def binned(law, n, n_bins, seed=0):
    edges = np.append(np.linspace(0, 2.6, n_bins), np.inf)
    return as_table(edges[:-1], edges[1:]).assign(quantity=np.histogram(law(np.random.default_rng(seed), n), edges)[0])


def warranty(n_units, n_failures, n_cohorts, seed=0):
    """Equal cohorts of all ages, with a Weibull shape of 1.5 and about so many failures."""
    rng, ages = np.random.default_rng(seed), np.arange(1.0, n_cohorts + 1)
    rate = n_failures / n_units / np.mean(ages**1.5)
    chances = -np.expm1(-rate * ages**1.5)
    failed = rng.binomial(n_units // n_cohorts, chances)
    times = (-np.log1p(-rng.random(failed.sum()) * np.repeat(chances, failed)) / rate) ** (1 / 1.5)
    survivors = as_table(ages, np.inf).assign(quantity=n_units // n_cohorts - failed)
    return pd.concat([as_table(times, times).assign(quantity=1), survivors])
