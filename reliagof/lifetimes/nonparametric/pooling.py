"""Shortens long tables of lifetimes, by less than a plot could show, so that their replicates are cheap."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.samples.lifetimes import Lifetimes

MAX_DISTINCT_TIMES = 600


def pool_suspensions(lifetimes: Lifetimes, barriers: FloatArray) -> Lifetimes:
    """Neighbouring suspensions move to their mean time, but never across one of the `barriers`."""
    stopped = lifetimes.suspended & (lifetimes.lower > 0)
    if np.count_nonzero(stopped) <= MAX_DISTINCT_TIMES:
        return lifetimes
    lower = lifetimes.lower.copy()
    lower[stopped] = _pooled_times(lower[stopped], lifetimes.quantity[stopped], barriers)
    return Lifetimes.merged(lower, lifetimes.upper, lifetimes.quantity)


def pool_inspections(lifetimes: Lifetimes) -> Lifetimes:
    """For units seen once: neighbouring inspections move to their mean time, whatever they found."""
    if len(lifetimes.lower) <= 2 * MAX_DISTINCT_TIMES:
        return lifetimes
    stopped = lifetimes.suspended
    times = np.where(stopped, lifetimes.lower, lifetimes.upper)
    seen = times > 0
    times[seen] = _pooled_times(times[seen], lifetimes.quantity[seen], np.empty(0))
    return Lifetimes.merged(np.where(stopped, times, 0.0), np.where(stopped, np.inf, times), lifetimes.quantity)


def count_in_cells(lifetimes: Lifetimes, edges: FloatArray) -> Lifetimes:
    """Each failure is known only by the cell that holds its middle. The last edge is beyond them all."""
    failed = ~lifetimes.suspended
    lower, upper = lifetimes.lower.copy(), lifetimes.upper.copy()
    cells = np.searchsorted(edges, lower[failed] + (upper[failed] - lower[failed]) / 2)
    lower[failed], upper[failed] = np.append(0.0, edges)[cells], edges[cells]
    return Lifetimes.merged(lower, upper, lifetimes.quantity)


def _pooled_times(times: FloatArray, units: IntArray, barriers: FloatArray) -> FloatArray:
    """Groups are narrow both in their share of the units and in log-time. The last time stays as it is."""
    last = times.max()
    by_share = np.quantile(times, np.linspace(0, 1, 200), weights=units, method="inverted_cdf")
    by_time = np.exp(np.linspace(np.log(times.min()), np.log(last), 100)[1:-1])
    borders = np.unique(np.concatenate([by_share, by_time, barriers]))
    groups = np.searchsorted(borders, times, "right") - 1
    floors = borders[groups]
    excess = np.bincount(groups, units * ((times - floors) / last)) / np.maximum(np.bincount(groups, units), 1)
    return floors + last * excess[groups]
