"""Maximum likelihood under any censoring, for every table of a batch at once.

A fit turns log-times x into residuals ``y = shape * x + offset``, and z = exp(y) is the fitted cumulative hazard.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, lazy, row_dot, row_sum
from reliagof.core.roots import solve_rows
from reliagof.field.tables import POINT, UNBOUNDED, Tables

# Padding and hopeless trial steps are held here, where even z ** 3 is finite.
MAX_RESIDUAL = 200.0
MAX_ROUNDS = 200
SAME_TIME = 1e-12


class Model(IntEnum):
    """A law, by the number of parameters that are fitted. The unit of time is the scale, where that is known."""

    KNOWN_EXPONENTIAL = 0
    EXPONENTIAL = 1
    WEIBULL = 2


class Fit(NamedTuple):
    shape: FloatArray
    offset: FloatArray


class Residuals:
    """Tables on the scale of a fit: `y` and `z` at the failures' ends, `stop_y` and `stop_z` at the suspensions."""

    def __init__(self, tables: Tables, fit: Fit) -> None:
        shape, offset = fit.shape[:, None], fit.offset[:, None]
        self.tables, self.failed, self.suspended = tables, tables.failed, tables.suspended
        self.y = np.minimum(shape * tables.ends + offset, MAX_RESIDUAL)
        self.stop_y = np.minimum(shape * tables.stops + offset, MAX_RESIDUAL)
        self.z, self.stop_z = np.exp(self.y), np.exp(self.stop_y)
        self.spans = np.full((1, 1), POINT) if tables.widths is None else shape * tables.widths
        self.start_y = self.y
        if tables.widths is not None:
            self.start_y = np.minimum(shape * tables.starts + offset, self.y)

    @lazy
    def start_z(self) -> FloatArray:
        return self.z if self.start_y is self.y else np.exp(self.start_y)

    @lazy
    def shares(self) -> FloatArray:
        """The part of z that each failure's interval holds."""
        return -np.expm1(-self.spans)

    @lazy
    def gains(self) -> FloatArray:
        """The cumulative hazard gained over each interval."""
        return np.maximum(self.z * self.shares, 1e-300)

    @lazy
    def damping(self) -> FloatArray:
        """gain / (exp(gain) - 1): from 1 for an exact time, to 0 for an interval in which failure was sure."""
        return self.gains / np.expm1(self.gains)

    @lazy
    def narrowness(self) -> FloatArray:
        """span / (exp(span) - 1): from 1 for an exact time, to 0 for an interval from time 0."""
        return self.spans * np.exp(-self.spans) / self.shares

    def log_likelihood(self) -> FloatArray:
        """Of intervals; an exact time adds a constant, as it counts as an interval of width `POINT`."""
        inside = self.y + np.log(self.shares * (-np.expm1(-self.gains) / self.gains))
        return row_dot(self.failed, inside - self.start_z) - row_dot(self.suspended, self.stop_z)

    def derivatives(self) -> tuple[FloatArray, ...]:
        """The two scores, then the three observed informations, for (a, b) in ``y + a + b * y``, at 0."""
        slope = self.y + self.narrowness  # Of ln(gain), in b.
        first = self.failed * self.damping
        second = first * (self.gains + self.damping - 1)
        before, stopped = self.failed * self.start_z, self.suspended * self.stop_z
        exposure = row_sum(before) + row_sum(stopped)
        before, stopped = before * self.start_y, stopped * self.stop_y
        moment = row_sum(before) + row_sum(stopped)
        spread = row_dot(before, self.start_y) + row_dot(stopped, self.stop_y)
        spread += row_dot(first * self.narrowness, self.narrowness + self.spans) + row_dot(second * slope, slope)
        scores = row_sum(first) - exposure, row_dot(first, slope) - moment
        return *scores, exposure + row_sum(second), moment + row_dot(second, slope), spread


def has_estimate(tables: Tables, model: Model) -> BoolArray:
    """Whether the likelihood, which is concave in (shape, offset), has a maximum at finite parameters."""
    if model is Model.KNOWN_EXPONENTIAL:
        return np.ones(len(tables.ends), dtype=bool)
    seen = tables.failed > 0
    last_start = np.where(seen, tables.starts, -np.inf).max(axis=1)
    last_working = np.maximum(last_start, tables.last_stop)
    if model is Model.EXPONENTIAL:
        return seen.any(axis=1) & (last_working > -UNBOUNDED / 2)
    # If one instant suits every unit, the shape grows without bound.
    first_end = np.where(seen, tables.ends, np.inf).min(axis=1)
    return (last_working > first_end + SAME_TIME) & ((last_start > -UNBOUNDED / 2) | _failed_are_older(tables))


def _failed_are_older(tables: Tables) -> BoolArray:
    """For units seen once: if the failed ones are not the older in mean log-time, the shape falls to 0."""
    failures, suspensions = tables.n_failures, row_sum(tables.suspended)
    lead = row_dot(tables.failed, tables.ends) * suspensions - row_dot(tables.suspended, tables.stops) * failures
    return lead > SAME_TIME * failures * suspensions


def maximum_likelihood(tables: Tables, model: Model, guess: tuple[float, float] | None = None) -> Fit:
    """The fit of tables that `has_estimate` accepts, NaN where it does not settle. `guess` is (shape, offset)."""
    size = len(tables.ends)
    if model is Model.KNOWN_EXPONENTIAL:
        return Fit(np.ones(size), np.zeros(size))
    with np.errstate(all="ignore"):
        if tables.widths is None:
            return _fit_points(tables, tables.ends, model, guess)
        if guess is not None:
            return _climb(tables, model, Fit(np.full(size, guess[0]), np.full(size, guess[1])))
        middles = tables.ends + np.log1p(np.expm1(-tables.widths) / 2)
        return _climb(tables, model, _fit_points(tables, middles, model, None))


def _fit_points(tables: Tables, times: FloatArray, model: Model, guess: tuple[float, float] | None) -> Fit:
    """Failures at exact `times`: the offset has a closed form, and the shape solves one equation."""
    weights = np.hstack([tables.failed, tables.suspended])
    logs = np.hstack([times, np.broadcast_to(tables.stops, tables.suspended.shape)])
    top = np.where(weights > 0, logs, -np.inf).max(axis=1)
    logs = np.minimum(logs - top[:, None], 0)  # So that no exponential overflows.
    failures, shape = tables.n_failures, np.ones(len(top))
    if model is Model.WEIBULL:
        center = row_dot(tables.failed, logs[:, : times.shape[1]]) / failures
        start = -np.log(-center) if guess is None else np.log(guess[0])
        shape = np.exp(solve_rows(_profile_score, logs, weights, center, start=start, tolerance=1e-8))
    exposure = row_dot(weights, np.exp(shape[:, None] * logs))
    return Fit(shape, np.log(failures / exposure) - shape * top)


def _profile_score(
    log_shape: FloatArray, logs: FloatArray, weights: FloatArray, center: FloatArray
) -> tuple[FloatArray, FloatArray]:
    shape = np.exp(log_shape)
    tilted = np.exp(shape[:, None] * logs)
    tilted *= weights
    total = row_sum(tilted)
    tilted *= logs
    mean = row_sum(tilted) / total
    excess = shape * (mean - center)
    return 1 - excess, excess + shape**2 * (row_dot(tilted, logs) / total - mean**2)


def _climb(tables: Tables, model: Model, start: Fit) -> Fit:
    """Newton's method with step halving."""

    def assess(tables: Tables, shape: FloatArray, offset: FloatArray) -> FloatArray:
        residuals = Residuals(tables, Fit(shape, offset))
        score_a, score_b, info_aa, info_ab, info_bb = residuals.derivatives()
        b = np.zeros_like(shape)
        if model is Model.WEIBULL:
            b = (score_b - info_ab / info_aa * score_a) / (info_bb - info_ab**2 / info_aa)
        a = (score_a - info_ab * b) / info_aa
        promise = score_a * a + score_b * b
        return np.array([shape, offset, b * shape, a + b * offset, residuals.log_likelihood(), promise])

    result = np.full((2, len(start.shape)), np.nan)
    rows, length = np.arange(len(start.shape)), np.ones(len(start.shape))
    state = assess(tables, *start)  # Its rows: the point (2), the step (2), the height, and the gain in sight.
    for _ in range(MAX_ROUNDS):
        settled = np.abs(state[5]) < 1e-12
        if settled.any():
            result[:, rows[settled]] = (state[:2] + state[2:4])[:, settled]
            if settled.all():
                break
            rows, state, length, tables = rows[~settled], state[:, ~settled], length[~settled], tables.take(~settled)
        trial = assess(tables, *(state[:2] + length * state[2:4]))
        better = (trial[4] >= state[4] - 1e-13 * np.abs(state[4])) & (trial[0] > 0) & np.isfinite(trial[5])
        state, length = np.where(better, trial, state), np.where(better, 1.0, length / 2)
    return Fit(*result)


def relative_errors(residuals: Residuals, model: Model, shape: float) -> dict[str, float]:
    """Standard errors of the first table's parameters over their values, from the observed information."""
    with np.errstate(all="ignore"):
        info_aa, info_ab, info_bb = (part[0] for part in residuals.derivatives()[2:])
        if model is not Model.WEIBULL:
            return {"scale": info_aa**-0.5} if model is Model.EXPONENTIAL else {}
        determinant = info_aa * info_bb - info_ab**2
        return {"scale": np.sqrt(info_bb / determinant) / shape, "shape": np.sqrt(info_aa / determinant)}
