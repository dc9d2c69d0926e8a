"""Turnbull's (1976) estimate of a distribution from overlapping intervals, for many tables at once.

It is found as the cumulative hazard gained in each cell, in which the likelihood is concave even under late entry.
"""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_mean, row_sum, tail_sums
from reliagof.lifetimes.tables import Tables

_MAX_ROUNDS = 80
_TOLERANCE = 1e-9


def turnbull(tables: Tables, edges: FloatArray) -> FloatArray:
    """In each table, the cumulative hazard gained up to each of the sorted `edges` since the one before.

    An interval's ends move to the nearest edges, so this is Turnbull's estimate itself where they are edges already.
    """
    failed, survivors = _count_spans(tables, edges)
    # A cell that nobody is known to outlast takes all who reach it, which explains every span that covers it.
    fatal = (survivors <= 0) & (_over_covering_spans(failed).diagonal(axis1=1, axis2=2) > 0)
    fatal[:, -1] = True
    failed[_span_sums(fatal.astype(float)) > 0] = 0
    return np.where(fatal, np.inf, _most_likely_gains(failed, np.maximum(survivors, 1)))[:, :-1]


def _count_spans(tables: Tables, edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The units known to fail in one of the cells i to j, at [table, i, j]; and those seen to outlast each cell."""
    size, cells = len(tables.ends), len(edges) + 1
    margins = np.diff(edges)[[0, -1]] / 2 if len(edges) > 1 else np.zeros(2)
    borders = np.r_[edges[0] - margins[0] - 1e-9, (edges[1:] + edges[:-1]) / 2, edges[-1] + margins[1] + 1e-9]
    first, last = np.searchsorted(borders, tables.starts), np.searchsorted(borders, tables.ends) - 1
    # What is left with no width, as an exact time is, goes to the cell that holds its middle.
    home = np.searchsorted(edges, (tables.starts + tables.ends) / 2)

    def count(places: IntArray, units: FloatArray, width: int) -> FloatArray:
        places = places + width * np.arange(size)[:, None]
        return np.bincount(places.ravel(), units.ravel(), size * width).astype(float).reshape(size, width)

    spans = np.where(first > last, home * (cells + 1), first * cells + last)
    failed = count(spans, tables.failed, cells**2).reshape(size, cells, cells)
    leaving = count(np.minimum(np.searchsorted(borders, tables.stops), cells - 1), tables.suspended, cells)
    leaving += failed.sum(axis=2)
    return failed, tail_sums(leaving) - leaving


def _most_likely_gains(failed: FloatArray, survivors: FloatArray) -> FloatArray:
    """The gains >= 0 that maximise ``sum(failed * ln(1 - exp(-gain of the span))) - sum(survivors * gains)``.

    A primal-dual interior-point method takes some fifteen rounds, where Turnbull's own iteration takes thousands.
    """
    size, cells = survivors.shape
    spans, diagonal = np.triu(np.ones((cells, cells), dtype=bool)), np.arange(cells)
    gains = np.log1p((1 + row_sum(failed.sum(axis=2)))[:, None] / cells / survivors)
    slacks, rows = survivors.copy(), np.arange(size)
    for _ in range(_MAX_ROUNDS):
        gain, slack = gains[rows], slacks[rows]
        odds = 1 / np.expm1(np.where(spans, np.minimum(_span_sums(gain), 600), 1.0))
        pulls = failed[rows] * odds
        gradient = _over_covering_spans(pulls)[:, diagonal, diagonal] - survivors[rows]
        curvature = _over_covering_spans(pulls * (1 + odds))
        curvature = np.where(spans, curvature, curvature.transpose(0, 2, 1))
        curvature[:, diagonal, diagonal] += slack / gain + 1e-10 * curvature[:, diagonal, diagonal]

        gap = row_mean(gain * slack)
        barrier = 0.1 * np.maximum(gap, _TOLERANCE)[:, None] / gain
        step = np.linalg.solve(curvature, (gradient + barrier)[:, :, None])[:, :, 0]
        slack_step = barrier - slack - slack * step / gain
        gains[rows], slacks[rows] = _advance(gain, step), _advance(slack, slack_step)
        rows = rows[(gap > _TOLERANCE) | (np.abs(gradient + slack) > 1e-6 * survivors[rows]).any(axis=1)]
        if len(rows) == 0:
            break
    # A gain that only the barrier holds up is 0.
    return np.where(gains * survivors < 1e-3, 0.0, gains)


def _span_sums(values: FloatArray) -> FloatArray:
    """At [table, i, j], the sum of a table's values from i to j."""
    return np.cumsum(values[:, None, :] * np.tri(values.shape[1]).T, axis=2)


def _over_covering_spans(values: FloatArray) -> FloatArray:
    """At [table, g, h], the sum of ``values[table, i, j]`` over i <= g and j >= h."""
    return np.cumsum(np.cumsum(values, axis=1)[:, :, ::-1], axis=2)[:, :, ::-1]


def _advance(point: FloatArray, step: FloatArray) -> FloatArray:
    """The whole step, or as much of it as keeps each row well above 0."""
    return point + step / np.maximum(1.0, (-step / point).max(axis=1, keepdims=True) / 0.95)
