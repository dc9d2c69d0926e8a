"""The log-likelihood of tables of lifetimes under any law, and its derivatives under a location-scale law.

It is that of x, the time on the law's clock. A point is the design's coefficients, then the law's other coordinates.
"""

from typing import Any, NamedTuple

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, log1mexp, row_dot
from reliagof.core.newton import Slopes
from reliagof.lifetimes.clocks import POINT, UNBOUNDED, WHOLE_SPAN
from reliagof.lifetimes.design import ONE_POPULATION, Design
from reliagof.lifetimes.laws.base import FittedLaw, Law, LocationScale, columns
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes


def log_likelihood_of(lifetimes: Lifetimes, fitted: FittedLaw) -> float:
    """Log densities of exact times plus log probabilities of intervals, with no combinatorial constant."""
    exact = lifetimes.exact
    with np.errstate(all="ignore"):
        [height] = log_likelihood(fitted.law, Tables.of(lifetimes, fitted.clock), np.array([fitted.point]))
        return float(height + np.sum(lifetimes.quantity[exact] * fitted.clock.log_pace(lifetimes.lower[exact])))


def log_likelihood(law: Law, tables: Tables, points: FloatArray, design: Design = ONE_POPULATION) -> FloatArray:
    """Of each table at its own point, or of a single table at every point."""
    width = design.columns.shape[1]

    def point(levels: IntArray | None) -> tuple[FloatArray, ...]:
        return design.offsets(points[:, :width], levels), *columns(points[:, width:])

    def total(counts: FloatArray, terms: FloatArray) -> FloatArray:
        return np.sum(counts * terms, axis=1, where=counts != 0)

    height = total(tables.failed, _failure_terms(law, tables, point(tables.levels)))
    if tables.suspended.size:
        height -= total(tables.suspended, np.exp(law.log_hazard(tables.stops, *point(tables.stop_levels))))
    return height


def is_narrow(spans: FloatArray, widths: FloatArray) -> Any:
    """Whether ln H rises so little over an interval that the midpoint rule beats a difference of probabilities."""
    return ((spans < 1e-5) & (widths < 1e-2)) | (widths <= POINT)


def _failure_terms(law: Law, tables: Tables, point: tuple[FloatArray, ...]) -> FloatArray:
    ends, widths = tables.ends, tables.widths
    if widths is None:
        return law.log_density(ends, *point)
    high, bounded = law.log_hazard(ends, *point), widths < UNBOUNDED
    low = np.where(bounded, law.log_hazard(ends - widths * bounded, *point), -np.inf)
    log_gains = high + log1mexp(high - low)
    terms = np.where(log_gains < -36, log_gains, log1mexp(np.exp(log_gains))) - np.exp(low)
    terms = np.where(high == -np.inf, high, terms)
    if (narrow := is_narrow(high - low, widths)).any():
        terms = np.where(narrow, law.log_density(ends - widths * bounded / 2, *point) + _log_widths(widths), terms)
    return terms


def _log_widths(widths: FloatArray) -> FloatArray:
    return np.where(widths > POINT, np.log(widths), 0.0)


class _Terms(NamedTuple):
    """Each entry's log-likelihood, its derivatives in the offset (0) and the slope (1), and minus the second ones."""

    height: FloatArray
    score_0: FloatArray
    score_1: FloatArray
    bend_00: FloatArray
    bend_01: FloatArray
    bend_11: FloatArray


def entry_terms(
    law: LocationScale, tables: Tables, points: FloatArray, design: Design = ONE_POPULATION
) -> list[tuple[_Terms, FloatArray, IntArray | None]]:
    """The terms of the failures, and of the stops if there are any, each with their counts and levels."""
    coefficients, slope = points[:, :-1], points[:, -1:]
    offsets = design.offsets(coefficients, tables.levels)
    if tables.widths is None:
        failures = _exact(law, tables.ends, offsets, slope)
    else:
        failures = _intervals(law, tables.ends, tables.widths, offsets, slope)
    parts = [(failures, tables.failed, tables.levels)]
    if tables.suspended.size:
        stopped = _stopped(law, tables.stops, design.offsets(coefficients, tables.stop_levels), slope)
        parts.append((stopped, tables.suspended, tables.stop_levels))
    return parts


def slopes(law: LocationScale, tables: Tables, points: FloatArray, design: Design = ONE_POPULATION) -> Slopes:
    """`log_likelihood` with its derivatives. Without late entry it is concave."""
    parts = entry_terms(law, tables, points, design)

    def overall(name: str) -> Any:
        return sum(row_dot(counts, getattr(terms, name)) for terms, counts, _ in parts)

    def by_level(name: str) -> Any:
        return sum(design.totals(counts, getattr(terms, name), levels) for terms, counts, levels in parts)

    information = np.empty((*points.shape, points.shape[1]))
    information[:, :-1, :-1] = design.square(by_level("bend_00"))
    information[:, -1, :-1] = information[:, :-1, -1] = design.project(by_level("bend_01"))
    information[:, -1, -1] = overall("bend_11")
    gradient = np.column_stack([design.project(by_level("score_0")), overall("score_1")])
    return Slopes(overall("height"), gradient, information)


def _exact(law: LocationScale, x: FloatArray, offsets: FloatArray, slope: FloatArray) -> _Terms:
    log_density, score, bend = law.standard_density(offsets + slope * x)
    cross = bend * x
    bend = np.broadcast_to(bend, cross.shape)
    return _Terms(log_density + np.log(slope), score, score * x + 1 / slope, bend, cross, cross * x + slope**-2)


def _stopped(law: LocationScale, x: FloatArray, offsets: FloatArray, slope: FloatArray) -> _Terms:
    hazards = law.hazards(offsets + slope * x)
    rate = _product(hazards.cumulative, hazards.pace)
    bend = _product(rate, hazards.trend)
    score, cross = -rate, bend * x
    return _Terms(-hazards.cumulative, score, score * x, bend, cross, cross * x)


def _intervals(
    law: LocationScale, ends: FloatArray, widths: FloatArray, offsets: FloatArray, slope: FloatArray
) -> _Terms:
    """An entry adds ln(1 - exp(-G)) - H(start), where G is the cumulative hazard gained over its interval."""
    bounded = widths < UNBOUNDED
    lengths = widths * bounded
    z, starts = offsets + slope * ends, ends - lengths
    high, low = law.hazards(z), law.hazards(z - slope * lengths)
    spans = np.where(bounded, high.log - low.log, WHOLE_SPAN)
    before, share = low.cumulative * bounded, -np.expm1(-np.maximum(spans, 1e-12))
    gains = np.maximum(high.cumulative * share, 1e-300)
    damping = gains / np.expm1(gains)

    # The derivatives of ln G in z at the end and, with the opposite sign, at the start.
    ratio = 1 / share
    at_end, at_start = _product(ratio, high.pace), _product(ratio - 1, low.pace)
    move_0 = at_end - at_start
    move_1 = move_0 * ends + at_start * lengths
    rate, inverse_chance = _product(before, low.pace), damping + gains
    bend_start, bend_end = _product(rate + damping * at_start, low.trend), _product(damping * at_end, high.trend)
    cross_start, cross_end = bend_start * starts, bend_end * ends
    pull_0, pull_1 = damping * move_0, damping * move_1
    spread_0 = pull_0 * inverse_chance
    terms = _Terms(
        high.log + np.log(share / inverse_chance) - before,
        pull_0 - rate,
        pull_1 - rate * starts,
        bend_start - bend_end + spread_0 * move_0,
        cross_start - cross_end + spread_0 * move_1,
        cross_start * starts - cross_end * ends + pull_1 * inverse_chance * move_1,
    )
    if spans.min() >= 1e-5 or not (narrow := is_narrow(spans, widths)).any():
        return terms
    points = _exact(law, ends - lengths / 2, offsets, slope)
    points = points._replace(height=points.height + _log_widths(widths))
    return _Terms(*(np.where(narrow, point, term) for point, term in zip(points, terms, strict=True)))


def _product(array: FloatArray, factor: Any) -> FloatArray:
    """The extreme-value law's factors are the number 1, which need not cost a pass over the data."""
    return array if isinstance(factor, float) and factor == 1 else array * factor
