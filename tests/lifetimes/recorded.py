"""Lifetimes as people write them down, made apart from the library's own rounding."""

import numpy as np
import pandas as pd

ROUND = {"up": np.ceil, "down": np.floor, "nearest": np.round}
MONTH_STARTS = np.cumsum([0, *[31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 400])


def steps(direction, step=1.0):
    return lambda rng, times: ROUND[direction](times / step) * step


def at_least_one(direction):
    """Whole steps, with 1 for what would be 0."""
    return lambda rng, times: np.maximum(ROUND[direction](times), 1)


def digits(count, direction="nearest"):
    def write(rng, times):
        step = 10.0 ** (np.floor(np.log10(times)) - count + 1)
        return ROUND[direction](times / step) * step

    return write


def two_precisions(share, coarse=30):
    """Some times to the nearest `coarse` steps, and the others rounded up to one."""
    return lambda rng, t: np.where(rng.random(len(t)) < share, np.maximum(1, np.round(t / coarse)) * coarse, np.ceil(t))


def calendar_months(rng, times):
    """Days from the first of some month to the first of the month after the failure."""
    start = MONTH_STARTS[rng.integers(12, size=len(times))]
    return (MONTH_STARTS[np.searchsorted(MONTH_STARTS, start + times)] - start).astype(float)


def next_inspection(schedule):
    schedule = np.array(schedule, dtype=float)
    return lambda rng, times: schedule[np.minimum(np.searchsorted(schedule, times), len(schedule) - 1)]


def complete(rng, times, write):
    return pd.DataFrame({"time": write(rng, times)})


def stopped(limits, *, alike):
    """`limits(rng, n)` gives the censoring times, which are written down like the failures or else exactly."""

    def observe(rng, times, write):
        stops = limits(rng, len(times))
        written = write(rng, np.minimum(times, stops))
        return pd.DataFrame({"time": np.where((times <= stops) | alike, written, stops), "event": times <= stops})

    return observe


def cohorts(count, step=1.0):
    return stopped(lambda rng, n: step * (1 + np.arange(n) % count), alike=False)


def uniform(reach, *, alike=True):
    return stopped(lambda rng, n: rng.uniform(0, reach, n), alike=alike)


def one_stop(time, *, alike=True):
    return stopped(lambda rng, n: np.full(n, time), alike=alike)


def weibull(scale, shape):
    return lambda rng, n: scale * rng.weibull(shape, n)


def tables(law, n, observe, write, count, seed):
    rng = np.random.default_rng(seed)
    return (observe(rng, law(rng, n), write) for _ in range(count))


def percent_rejected(estimator, samples):
    """Each sample gets a seed of its own."""
    verdicts = [estimator.set_params(random_state=k).fit(table).test().reject for k, table in enumerate(samples)]
    return 100 * np.mean(verdicts)
