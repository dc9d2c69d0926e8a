"""Maximum likelihood for many samples at once.

A point is the form, then ln(1 - rho) for each imperfect kind of maintenance: in rho itself a power law's likelihood
has an infinite slope at 1.
"""

from functools import partial
from itertools import product

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.engine import BLOCK_VALUES
from reliagof.core.newton import Slopes
from reliagof.repairable.bounded import maximise
from reliagof.repairable.loglinear import fit_segments
from reliagof.repairable.segments import Segments, log_sums
from reliagof.repairable.virtual_age.model import AgeFit, AgeForm, AgeModel
from reliagof.repairable.virtual_age.profile import Profile

LEAST_RETENTION = 1e-12

_GRID = np.log([1.0, 0.93, 0.7, 0.4, 0.12, 0.01])
_CLIMBS = 6
_VALUES_AT_ONCE = 100_000
# Twice the log-likelihood still to be gained when a replicate's fit takes its last step.
_REFIT_GAIN = 2e-3
# Below this 1 - rho the surface can have a cusp, and in the logarithm it is too flat for a climb to leave.
_NEARLY_NEW = 0.05


def search(model: AgeModel, segments: Segments, near: AgeForm | None = None) -> AgeFit:
    """Fit each sample: quickly, from parameters that it is `near`, or else thoroughly.

    The form is NaN where there is no finite maximum.
    """
    if model.is_ara1_llp:
        return _fit_concave(model, segments, (0.0, 0.0))
    found = _climb_from_grid(model, segments) if near is None else refit(model, segments, near)
    ages = model.ageing(segments.closers, segments.samples, found.retentions).ages(segments.widths)
    with np.errstate(invalid="ignore"):
        log_masses = model.intensity.log_mass(segments.spread(found.form), ages, segments.widths)
        level = np.log(segments.n_failures) - log_sums(log_masses, segments.sample_firsts, segments.samples)
    return AgeFit(found.form, found.retentions, level)


def _climb_from_grid(model: AgeModel, segments: Segments) -> AgeForm:
    """From the best points of a grid of rho, since the likelihood can have several peaks."""
    grid = np.array([(model.intensity.constant, *logs) for logs in product(_GRID, repeat=len(model.imperfect))])
    each = np.arange(segments.size)[:, None]
    points, values = _climb_from(model, segments, np.tile(grid, (segments.size, 1, 1)), 1e-4, hold_rho=True)
    points, values = _climb_from(model, segments, points[each, np.argsort(-values)[:, :_CLIMBS]], 1e-13)
    # Peaks of the same height are told apart by their order, not by rounding.
    best = np.argmax(values >= values.max(axis=1, keepdims=True) - 1e-11, axis=1)[:, None]
    return _found(model, points[each, best][:, 0], values[each, best][:, 0])


def refit(model: AgeModel, segments: Segments, truth: AgeForm) -> AgeForm:
    """Fit each sample from the parameters that it was drawn with. The form is NaN as in `search`."""
    if model.is_ara1_llp:
        return _fit_concave(model, segments, (float(truth.form[0]), float(truth.form[0] * truth.retentions[0, 0])))
    start = np.column_stack([truth.form, np.maximum(truth.retentions, _NEARLY_NEW)])
    tolerance = _REFIT_GAIN / float(segments.n_failures.mean())
    points, values = _climb_in_rho(model, segments, start, tolerance)
    points[np.isnan(values)] = start[np.isnan(values)]
    at_a_cusp = (points[:, 1:] < _NEARLY_NEW).any(axis=1) & (points[:, 0] < model.intensity.smooth_from)
    unfinished = np.flatnonzero(np.isnan(values) | at_a_cusp)
    points[unfinished, 1:] = np.maximum(points[unfinished, 1:], _NEARLY_NEW)
    points[:, 1:] = np.log(points[:, 1:])
    if len(unfinished):
        points[unfinished], values[unfinished] = _climb(model, segments.take(unfinished), points[unfinished], tolerance)
    return _found(model, points, values)


def _climb_in_rho(
    model: AgeModel, segments: Segments, start: FloatArray, tolerance: float
) -> tuple[FloatArray, FloatArray]:
    """With 1 - rho itself in the points. Away from rho = 1 the surface is then nearer a parabola, which saves steps."""
    is_rho = np.arange(start.shape[1]) > 0
    lower, upper = (np.where(is_rho, *pair) for pair in zip((1e-6, 1.0), model.intensity.limits, strict=True))
    return maximise(partial(_slopes, model, segments), start, lower, upper, tolerance=tolerance)


def _climb_from(
    model: AgeModel, segments: Segments, starts: FloatArray, tolerance: float, *, hold_rho: bool = False
) -> tuple[FloatArray, FloatArray]:
    """Climb from several starts for each sample, a few at a time. A climb that fails has the value -inf."""
    samples, flat = np.repeat(np.arange(segments.size), starts.shape[1]), starts.reshape(-1, starts.shape[2])
    step = max(1, _VALUES_AT_ONCE * segments.size // (len(segments.widths) + len(segments.homes)))
    climbs = [
        _climb(model, segments.take(samples[k : k + step]), flat[k : k + step], tolerance, hold_rho=hold_rho)
        for k in range(0, len(flat), step)
    ]
    points, values = map(np.concatenate, zip(*climbs, strict=True))
    return points.reshape(starts.shape), np.where(np.isnan(values), -np.inf, values).reshape(starts.shape[:2])


def _climb(
    model: AgeModel, segments: Segments, start: FloatArray, tolerance: float, *, hold_rho: bool = False
) -> tuple[FloatArray, FloatArray]:
    lower, upper, is_rho = start.copy(), start.copy(), np.arange(start.shape[1]) > 0
    lower[:, 0], upper[:, 0] = model.intensity.limits
    if not hold_rho:
        lower[:, 1:], upper[:, 1:] = np.log(LEAST_RETENTION), 0.0

    def in_logs(points: FloatArray, rows: IntArray) -> Slopes:
        scales = np.exp(points * is_rho)
        value, gradient, information = _slopes(model, segments, np.where(is_rho, scales, points), rows)
        gradient *= scales
        information *= scales[:, :, None] * scales[:, None, :]
        return Slopes(value, gradient, information - np.diag(is_rho) * gradient[:, None, :])

    return maximise(in_logs, start, lower, upper, tolerance=tolerance)


def _slopes(model: AgeModel, segments: Segments, points: FloatArray, rows: IntArray) -> Slopes:
    """Of these samples, so few at a time that the many arrays of a `Profile` stay in the processor's cache."""
    turns = min(len(rows), 1 + len(segments.widths) * len(rows) // (segments.size * BLOCK_VALUES))
    step, parts = -(-len(rows) // turns), []
    for k in range(0, len(rows), step):
        some = rows[k : k + step]
        profile = Profile(model, segments if len(some) == segments.size else segments.take(some), points[k : k + step])
        parts.append((profile.value, profile.gradient, profile.information))
    return Slopes(*map(np.concatenate, zip(*parts, strict=True)))


def _fit_concave(model: AgeModel, segments: Segments, guess: tuple[float, float]) -> AgeFit:
    """ARA1-LLP has one peak at most, and needs no bounds on rho."""
    fit = fit_segments(segments, guess)
    finite = (fit.runaway == 0) & (np.abs(fit.b) > 0) & (np.abs(fit.b) < model.intensity.limits[1])
    form = np.where(finite, fit.b, np.nan)
    level = np.log(segments.n_failures) - fit.curvature()[0] - fit.d * fit.mean_start
    return AgeFit(form, (fit.d / form)[:, None], level)


def _found(model: AgeModel, points: FloatArray, values: FloatArray) -> AgeForm:
    low, high = model.intensity.limits
    finite = np.isfinite(values) & (points[:, 0] > low) & (points[:, 0] < high)
    return AgeForm(np.where(finite, points[:, 0], np.nan), np.exp(points[:, 1:]))
