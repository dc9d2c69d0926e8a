"""Turnbull's (1976) estimate of a distribution from overlapping intervals, for many tables at once."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_mean
from reliagof.lifetimes.tables import Tables

_MAX_ROUNDS = 80
_TOLERANCE = 1e-9


def turnbull(tables: Tables, edges: FloatArray) -> FloatArray:
    """The share of units failed by each of the sorted log-times `edges`, in each table.

    An interval's ends move to the nearest edges, so this is Turnbull's estimate itself where they are edges already.
    """
    failed = np.cumsum(_most_likely_masses(_count_spans(tables, edges)), axis=1)
    return failed[:, :-1] / failed[:, -1:]


def _count_spans(tables: Tables, edges: FloatArray) -> FloatArray:
    """At [table, i, j], the share of units known to fail in one of the cells i to j. Cell i ends at ``edges[i]``."""
    size, cells = len(tables.ends), len(edges) + 1
    margins = np.diff(edges)[[0, -1]] / 2 if len(edges) > 1 else np.zeros(2)
    borders = np.r_[edges[0] - margins[0] - 1e-9, (edges[1:] + edges[:-1]) / 2, edges[-1] + margins[1] + 1e-9]
    first, last = np.searchsorted(borders, tables.starts), np.searchsorted(borders, tables.ends) - 1
    # What is left with no width, as an exact time is, goes to the cell that holds its middle.
    narrow = first > last
    home = np.searchsorted(edges, (tables.starts + tables.ends) / 2)
    stopped = np.minimum(np.searchsorted(borders, tables.stops), cells - 1)

    def count(spans: IntArray, units: FloatArray) -> FloatArray:
        places = spans + cells * cells * np.arange(size)[:, None]
        return np.bincount(places.ravel(), units.ravel(), size * cells**2).astype(float).reshape(size, cells, cells)

    counts = count(np.where(narrow, home * (cells + 1), first * cells + last), tables.failed)
    counts += count(stopped * cells + cells - 1, tables.suspended)
    return counts / counts.sum(axis=(1, 2), keepdims=True)


def _most_likely_masses(shares: FloatArray) -> FloatArray:
    """The masses >= 0 that maximise ``sum(shares * ln(mass of the span)) - sum(masses)``. They then add up to 1.

    A primal-dual interior-point method takes some fifteen rounds, where Turnbull's own iteration takes thousands.
    """
    size, cells, _ = shares.shape
    spans, diagonal = np.triu(np.ones((cells, cells), dtype=bool)), np.arange(cells)
    masses, slacks = np.full((size, cells), 1 / cells), np.ones((size, cells))
    smallest_share = np.where(shares > 0, shares, 1.0).min(axis=(1, 2))
    goal = _TOLERANCE * np.maximum(smallest_share, 1e-9)
    rows = np.arange(size)
    for _ in range(_MAX_ROUNDS):
        mass, slack = masses[rows], slacks[rows]
        inverse = 1 / np.where(spans, np.cumsum(mass[:, None, :] * spans, axis=2), 1.0)
        pulls = shares[rows] * inverse
        gradient = _over_covering_spans(pulls)[:, diagonal, diagonal] - 1
        curvature = _over_covering_spans(pulls * inverse)
        curvature = np.where(spans, curvature, curvature.transpose(0, 2, 1))
        curvature[:, diagonal, diagonal] += slack / mass + 1e-10 * curvature[:, diagonal, diagonal]

        gap = row_mean(mass * slack)
        barrier = 0.1 * np.maximum(gap, goal[rows])[:, None] / mass
        step = np.linalg.solve(curvature, (gradient + barrier)[:, :, None])[:, :, 0]
        slack_step = barrier - slack - slack * step / mass
        masses[rows], slacks[rows] = _advance(mass, step), _advance(slack, slack_step)
        rows = rows[(gap > goal[rows]) | (np.abs(gradient + slack).max(axis=1) > 1e-6)]
        if len(rows) == 0:
            break
    # A mass that only the barrier holds up is 0.
    return np.where(masses < 1e-3 * smallest_share[:, None], 0.0, masses)


def _over_covering_spans(values: FloatArray) -> FloatArray:
    """At [table, g, h], the sum of ``values[table, i, j]`` over i <= g and j >= h."""
    return np.cumsum(np.cumsum(values, axis=1)[:, :, ::-1], axis=2)[:, :, ::-1]


def _advance(point: FloatArray, step: FloatArray) -> FloatArray:
    """The whole step, or as much of it as keeps each row well above 0."""
    return point + step / np.maximum(1.0, (-step / point).max(axis=1, keepdims=True) / 0.95)
