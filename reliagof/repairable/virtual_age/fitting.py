"""Maximum likelihood for many samples at once.

The level is profiled out. A point is the form, then ln(1 - rho) for each imperfect kind of maintenance: in rho
itself a power law's likelihood has an infinite slope at 1.
"""

from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.newton import Slopes
from reliagof.repairable.bounded import maximise
from reliagof.repairable.intensities import Values
from reliagof.repairable.loglinear import fit_segments
from reliagof.repairable.segments import Segments, log_sums
from reliagof.repairable.virtual_age.model import ARA1, ARAINF, AgeFit, AgeForm, AgeModel

LEAST_RETENTION = 1e-12

_GRID = np.log([1.0, 0.93, 0.7, 0.4, 0.12, 0.01])
_CLIMBS = 6
_VALUES_AT_ONCE = 100_000
# Twice the log-likelihood still to be gained when a replicate's fit takes its last step.
_REFIT_GAIN = 2e-3
# Below this 1 - rho the surface can have a cusp, and in the logarithm it is too flat for a climb to leave.
_NEARLY_NEW = 0.05


class Profile:
    """The profile log-likelihood per failure, less a constant, with its derivatives. No sample is without failures."""

    def __init__(self, model: AgeModel, segments: Segments, point: FloatArray) -> None:
        self._model, self._segments, n, homes = model, segments, segments.n_failures, segments.homes
        self._ageing = model.ageing(segments.closers, segments.samples, np.exp(point[:, 1:]))
        self._ages = ages = self._ageing.ages(segments.widths)

        masses, of_mass = model.intensity.masses(segments.spread(point[:, 0]), ages, segments.widths, self._peaks)
        total = self._sums(masses)
        forms, failure_ages, firsts = np.repeat(point[:, 0], n), ages.take(homes) + segments.offsets, np.cumsum(n) - n
        of_rate = model.intensity.rate_slopes(forms, failure_ages)
        # Each log rate is its slope in the form, times the form's distance from that of a constant rate.
        mean_slope = np.add.reduceat(of_rate.form, firsts) / n
        self.value = (point[:, 0] - model.intensity.constant) * mean_slope - np.log(total) - self._peak

        size = point.shape[1]
        mean, self.gradient = np.empty((2, len(n), size))
        curvature = np.empty((len(n), size, size))
        mean[:, 0] = self._sums(of_mass.form) / total
        self.gradient[:, 0] = mean_slope - mean[:, 0]
        curvature[:, 0, 0] = -self._sums(of_mass.form_form) / total
        if model.imperfect:
            per_failure = segments.spread(n / total)

            def net(by_failure: Values, by_segment: Values) -> FloatArray:
                """A derivative in each segment's starting age, of n times the log-likelihood at a fixed level."""
                return np.bincount(homes, np.broadcast_to(by_failure, len(homes)), len(ages)) - per_failure * by_segment

            by_age = net(of_rate.age, of_mass.age)
            slopes, indirect = self._through_ages(by_age)
            mean[:, 1:] = self._sums(of_mass.age * slopes).T / total[:, None]
            self.gradient[:, 1:] = self._sums(by_age * slopes).T / n[:, None]
            mixed = self._sums(net(of_rate.form_age, of_mass.form_age) * slopes).T / n[:, None]
            curvature[:, 0, 1:] = curvature[:, 1:, 0] = mixed
            bent = net(of_rate.age_age, of_mass.age_age) * slopes
            for i, j in combinations_with_replacement(range(size - 1), 2):
                direct = self._sums(bent[i] * slopes[j])
                curvature[:, i + 1, j + 1] = curvature[:, j + 1, i + 1] = (direct + indirect[i, j] + indirect[j, i]) / n
        self.information = -curvature - mean[:, :, None] * mean[:, None, :]
        self.level_slopes = -mean

    def _through_ages(self, by_age: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The starting ages' derivatives in each ln(1 - rho), and their second ones summed with the weights `by_age`.

        Both obey the ages' own recurrence, so one pass backwards serves all the second ones. Those come as a matrix
        to be added to its transpose.
        """
        model, ageing, closers = self._model, self._ageing, self._segments.closers
        past = self._ages * ~model.spares_the_past(closers) if ARA1 in (model.cm, model.pm) else self._ages
        scaled = ageing.retained * (self._segments.widths + past)
        kinds = np.stack([closers == kind for kind in model.imperfect])
        gains, worth = scaled * kinds, ageing.worth(by_age)
        slopes = ageing.accumulate(gains)
        second = np.zeros((len(kinds), len(kinds), self._segments.size))
        for i, kind in enumerate(model.imperfect):
            if model.effect(kind) == ARAINF:
                second[i] = self._sums(worth * ageing.carried * kinds[i] * slopes)
            second[i, i] += self._sums(worth * gains[i]) / 2
        return slopes, second

    def _sums(self, by_segment: Values) -> FloatArray:
        return np.add.reduceat(by_segment, self._segments.sample_firsts, axis=-1)

    def _peaks(self, logs: FloatArray) -> FloatArray:
        self._peak = np.maximum.reduceat(logs, self._segments.sample_firsts)
        return self._segments.spread(self._peak)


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

    def objective(point: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        logs, scales = np.column_stack([point[:, 0], np.log(point[:, 1:])]), np.where(is_rho, 1 / point, 1.0)
        value, gradient, information = _slopes(model, segments, logs, rows)
        information += np.diag(is_rho) * gradient[:, None, :]
        return value, gradient * scales, information * scales[:, :, None] * scales[:, None, :]

    lower, upper = (np.where(is_rho, *pair) for pair in zip((1e-6, 1.0), model.intensity.limits, strict=True))
    return maximise(objective, start, lower, upper, tolerance=tolerance)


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
    lower, upper = start.copy(), start.copy()
    lower[:, 0], upper[:, 0] = model.intensity.limits
    if not hold_rho:
        lower[:, 1:], upper[:, 1:] = np.log(LEAST_RETENTION), 0.0
    return maximise(partial(_slopes, model, segments), start, lower, upper, tolerance=tolerance)


def _slopes(model: AgeModel, segments: Segments, points: FloatArray, rows: IntArray) -> Slopes:
    """Of these samples, so few at a time that the many arrays of a `Profile` stay in the processor's cache."""
    step, parts = max(1, _VALUES_AT_ONCE * segments.size // len(segments.widths)), []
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
