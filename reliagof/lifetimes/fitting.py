"""Maximum likelihood under any law and any censoring, for every table of a batch at once."""

from dataclasses import replace
from functools import partial

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, log1mexp, row_dot, row_sum
from reliagof.core.newton import Peaks, Slopes, climb, differences
from reliagof.core.roots import solve_rows
from reliagof.lifetimes import likelihood
from reliagof.lifetimes.clocks import POINT, UNBOUNDED
from reliagof.lifetimes.laws.base import FittedLaw, Law, LocationScale
from reliagof.lifetimes.laws.extreme_value import GivenShape, Weibull
from reliagof.lifetimes.tables import Tables

MIN_FAILURES = 3
SAME_TIME = 1e-12
# Replicates with more entries than this never tie with the data, so they need be fitted only to within a small part
# of a standard error.
_UNTIED_WIDTH = 100


def fewest_failures(law: Law) -> int:
    """For a test. A law that is given in full needs none."""
    return max(MIN_FAILURES, law.n_params + 1) if law.n_params else 0


def has_estimate(tables: Tables, law: Law) -> BoolArray:
    """Whether the likelihood has a maximum at finite parameters. Under late entry that is not enough: see `fit`."""
    if law.n_params == 0:
        return np.ones(len(tables), dtype=bool)
    seen = tables.failed > 0
    last_start = np.where(seen, tables.starts, -np.inf).max(axis=1)
    last_working = np.maximum(last_start, tables.last_stop)
    if law.slope is not None:
        return seen.any(axis=1) & (last_working > -UNBOUNDED / 2)
    # If one instant suits every unit, the slope grows without bound.
    spread = last_working > tables.first_end + SAME_TIME
    return spread if (last_start > -UNBOUNDED / 2).all() else spread & ((last_start > -UNBOUNDED / 2) | _aged(tables))


def _aged(tables: Tables) -> BoolArray:
    """For units seen once: if the failed ones are not the older on average, the slope falls to 0."""
    failures, suspensions = tables.n_failures, row_sum(tables.suspended)
    lead = row_dot(tables.failed, tables.ends) * suspensions - row_sum(tables.suspended * tables.stops) * failures
    return (lead > SAME_TIME * failures * suspensions) | tables.is_late


def fit(law: Law, tables: Tables, guess: FloatArray | None = None) -> FloatArray:
    """The points, shape (rows, p), of tables that `has_estimate` accepts; NaN where no maximum is found.

    `guess` is the point from which the tables were drawn, or one for each.
    """
    with np.errstate(all="ignore"):
        points = law.solve(tables, guess)
        if points is None:
            start = _start(law, tables) if guess is None else np.broadcast_to(guess, (len(tables), 2))
            rough = guess is not None and tables.ends.shape[1] > _UNTIED_WIDTH
            points = maximise(law, tables, start, tolerance=1e-2 if rough else 1e-12).points
        if law.n_params and tables.all_entered_late:
            points = np.where(_beats_limit(law, tables, points)[:, None], points, np.nan)
    return points


def maximise(law: Law, tables: Tables, start: FloatArray, tolerance: float = 1e-12) -> Peaks:
    """Climb from `start`, in the offset and in the slope unless that is known."""
    fixed = () if law.slope is None else (1,)
    tolerance = tolerance if isinstance(law, LocationScale) else max(tolerance, 1e-9)  # Differences are not as precise.
    return climb(partial(_slopes, law), start, tables, fixed=fixed, positive=(1,), tolerance=tolerance)


def _slopes(law: Law, points: FloatArray, tables: Tables) -> Slopes:
    if isinstance(law, LocationScale):
        return likelihood.slopes(law, tables, points)
    return differences(partial(likelihood.log_likelihood, law, tables), points, _axes(points))


def _axes(points: FloatArray) -> FloatArray:
    """The changes that add 1 to ``offset + slope * x``, and that double it."""
    return np.stack([np.broadcast_to([1.0, 0.0], points.shape), points], axis=2)


def _start(law: Law, tables: Tables) -> FloatArray:
    """The best of a few points that agree with a rough Weibull fit among the failures."""
    middles = tables.ends if tables.widths is None else tables.ends + np.log1p(np.expm1(-tables.widths) / 2)
    exits = replace(tables, ends=middles, widths=None, suspended=np.maximum(tables.suspended, 0))
    rough = (Weibull() if law.slope is None else GivenShape(law.slope)).solve(exits, None)
    assert rough is not None
    if isinstance(law, Weibull):
        return rough
    center = row_dot(tables.failed, middles) / tables.n_failures
    log_hazards = rough[:, 0] + rough[:, 1] * center
    slopes = rough[:, 1] * 2.0 ** np.arange(-4, 4)[:, None] if law.slope is None else rough[None, :, 1]
    starts = np.stack([slopes * (law.inverse(log_hazards, 0.0, slopes) - center), slopes], axis=2)
    # One short table is taken at all its points at once.
    groups = starts.transpose(1, 0, 2) if len(tables) == 1 and middles.size < 1000 else starts
    heights = np.reshape([likelihood.log_likelihood(law, tables, points) for points in groups], slopes.shape)
    return starts[np.nan_to_num(heights, nan=-np.inf).argmax(axis=0), np.arange(len(tables))]


def _beats_limit(law: Law, tables: Tables, points: FloatArray) -> BoolArray:
    """For units that all entered late: whether a fit is more than a step towards a limit outside the family.

    As the slope of a location-scale law falls to 0, its hazard becomes constant in x.
    """
    exposure = row_dot(tables.failed, tables.starts) + row_sum(tables.suspended * tables.stops)
    spread = np.maximum(tables.last_end, tables.last_stop) - tables.stops.min(axis=-1)
    # Closer to the limit than this, the likelihoods differ by rounding error alone.
    is_clear = (exposure > SAME_TIME) & (points[:, 1] * spread > 0.01 * (law.slope is None))
    if law.slope is not None or not isinstance(law, LocationScale):
        return is_clear
    widths = np.full(tables.ends.shape, POINT) if tables.widths is None else tables.widths

    def equation(log_rate: FloatArray, *data: FloatArray) -> tuple[FloatArray, FloatArray]:
        gains, expected = np.exp(log_rate)[:, None] * data[0], np.exp(log_rate) * data[2]
        damping = gains / np.expm1(gains)
        return row_dot(data[1], damping) - expected, expected + row_dot(data[1], damping * (damping + gains - 1))

    rate = tables.n_failures / exposure
    if tables.widths is not None:
        rate = np.exp(solve_rows(equation, widths, tables.failed, exposure, start=np.log(rate)))
    terms = np.where(widths > POINT, log1mexp(rate[:, None] * widths), np.log(rate)[:, None])
    limit = row_dot(tables.failed, terms) - rate * exposure
    return is_clear & (likelihood.log_likelihood(law, tables, points) > limit + 1e-7)


def covariance_root(information: FloatArray) -> FloatArray:
    """An R with R R' the inverse of the information; NaN if that is not positive definite."""
    try:
        return np.linalg.inv(np.linalg.cholesky(information)).T
    except np.linalg.LinAlgError:
        return np.full(information.shape, np.nan)


def standard_errors(fitted: FittedLaw, tables: Tables) -> dict[str, float]:
    """Of the parameters that were fitted, from the observed information by the delta method."""
    law, free, points = fitted.law, fitted.law.n_params, np.array([fitted.point])
    if free not in (1, 2):  # A threshold's estimate is not regular.
        return {}

    def estimates(point: FloatArray) -> FloatArray:
        return np.array(list(law.estimates(point.tolist(), fitted.clock).values()))

    with np.errstate(all="ignore"):
        axes = _axes(points)[0, :, :free]
        root = covariance_root(axes.T @ _slopes(law, points, tables).information[0] @ axes)
        moves = [(estimates(points[0] + 1e-6 * axis) - estimates(points[0] - 1e-6 * axis)) / 2e-6 for axis in axes.T]
        # Unlike a sum of squares, hypot cannot overflow in a huge unit of time.
        errors = np.hypot.reduce(np.transpose(moves) @ root, axis=1, initial=0.0)
    return dict(list(zip(fitted.params, errors.tolist(), strict=True))[:free])
