"""Maximum likelihood for many samples at once.

The level is profiled out. A point is the form, then ln(1 - rho) for each imperfect kind of maintenance: in rho
itself a power law's likelihood has an infinite slope at 1.
"""

from itertools import combinations_with_replacement, product

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.repairable.intensities import Slopes
from reliagof.repairable.loglinear import fit_segments
from reliagof.repairable.newton import maximise
from reliagof.repairable.segments import Segments, log_sums
from reliagof.repairable.virtual_age.model import ARAINF, AgeFit, AgeModel

LEAST_RETENTION = 1e-12

_GRID = np.log([1.0, 0.93, 0.7, 0.4, 0.12, 0.01])
_CLIMBS = 6
_SEARCH_VALUES = 100_000
# Twice the log-likelihood still to be gained when a replicate's fit takes its last step.
_REFIT_GAIN = 2e-3


class Profile:
    """The profile log-likelihood per failure, less a constant, with its derivatives. No sample is without failures."""

    def __init__(self, model: AgeModel, segments: Segments, point: FloatArray) -> None:
        self._model, self._segments = model, segments
        self._ageing = model.ageing(segments.closers, segments.samples, np.exp(point[:, 1:]))
        self._ages = ages = self._ageing.ages(segments.widths)
        forms, n = point[segments.samples, 0], segments.n_failures
        homes, intensity = segments.homes, model.intensity
        self._age_slopes, self._age_curvatures = self._age_derivatives()

        log_masses = intensity.log_mass(forms, ages, segments.widths)
        log_total = log_sums(log_masses, segments.sample_firsts, segments.samples)
        shares = np.exp(log_masses - log_total[segments.samples])
        first, second = self._chain(intensity.mass_slopes(forms, ages, segments.widths), slice(None))
        mean = np.add.reduceat(first * shares, segments.sample_firsts, axis=1)
        first -= mean[:, segments.samples]
        for curvature, (i, j) in zip(second, _pairs(len(first)), strict=True):
            curvature += first[i] * first[j]
        spread = np.add.reduceat(second * shares, segments.sample_firsts, axis=1)

        failure_forms, failure_ages, firsts = forms[homes], ages[homes] + segments.offsets, np.cumsum(n) - n
        first, second = self._chain(intensity.rate_slopes(failure_forms, failure_ages), homes)
        self.value = np.add.reduceat(intensity.log_rate(failure_forms, failure_ages), firsts) / n - log_total
        self.gradient = (np.add.reduceat(first, firsts, axis=1) / n - mean).T
        self.information = np.empty((len(n), len(first), len(first)))
        triangle = spread - np.add.reduceat(second, firsts, axis=1) / n
        for entry, (i, j) in zip(triangle, _pairs(len(first)), strict=True):
            self.information[:, i, j] = self.information[:, j, i] = entry
        self.level_slopes = -mean.T

    def _age_derivatives(self) -> tuple[FloatArray, FloatArray]:
        """Of the starting ages in each ln(1 - rho), and in each pair of them. They obey the ages' own recurrence."""
        model, ageing, closers = self._model, self._ageing, self._segments.closers
        if not model.imperfect:
            return np.empty((0, len(closers))), np.empty((0, len(closers)))
        scaled = ageing.retained * (self._segments.widths + self._ages * ~model.spares_the_past(closers))
        gains = np.stack([scaled * (closers == kind) for kind in model.imperfect])
        slopes = ageing.accumulate(gains)
        carried = [ageing.carried * ((closers == kind) & (model.effect(kind) == ARAINF)) for kind in model.imperfect]
        pairs = _pairs(len(gains))
        second = [carried[i] * slopes[j] + carried[j] * slopes[i] + (gains[i] if i == j else 0.0) for i, j in pairs]
        return slopes, ageing.accumulate(np.stack(second))

    def _chain(self, slopes: Slopes, at: IntArray | slice) -> tuple[FloatArray, FloatArray]:
        """A term's gradient in the point and the upper triangle of its Hessian, from those in the form and age."""
        by_age, curvatures = self._age_slopes[:, at], self._age_curvatures[:, at]
        size, length = by_age.shape
        first, second = np.empty((1 + size, length)), np.empty((1 + size + len(curvatures), length))
        first[0], first[1:] = slopes.form, slopes.age * by_age
        second[0], second[1 : 1 + size] = slopes.form_form, slopes.form_age * by_age
        for row, (i, j) in enumerate(_pairs(size)):
            second[1 + size + row] = slopes.age_age * by_age[i] * by_age[j] + slopes.age * curvatures[row]
        return first, second


def _pairs(size: int) -> list[tuple[int, ...]]:
    """The cells of a symmetric matrix's upper triangle."""
    return list(combinations_with_replacement(range(size), 2))


def search(model: AgeModel, segments: Segments) -> AgeFit:
    """Fit each sample from the best points of a grid of rho, since the likelihood can have several peaks.

    The form is NaN where there is no finite maximum.
    """
    if model.is_ara1_llp:
        return _fit_concave(model, segments, (0.0, 0.0))
    grid = np.array([(model.intensity.constant, *logs) for logs in product(_GRID, repeat=len(model.imperfect))])
    each = np.arange(segments.size)[:, None]
    points, values = _climb_from(model, segments, np.tile(grid, (segments.size, 1, 1)), 1e-4, hold_rho=True)
    points, values = _climb_from(model, segments, points[each, np.argsort(-values)[:, :_CLIMBS]], 1e-13)
    # Peaks of the same height are told apart by their order, not by rounding.
    best = np.argmax(values >= values.max(axis=1, keepdims=True) - 1e-11, axis=1)[:, None]
    return _complete(model, segments, points[each, best][:, 0], values[each, best][:, 0])


def refit(model: AgeModel, segments: Segments, truth: AgeFit) -> AgeFit:
    """Fit each sample from the parameters that it was drawn with. The form is NaN as in `search`."""
    if model.is_ara1_llp:
        return _fit_concave(model, segments, (float(truth.form[0]), float(truth.form[0] * truth.retentions[0, 0])))
    # Near rho = 1 the surface is too flat in the logarithm for a climb to leave.
    start = np.column_stack([truth.form, np.log(np.maximum(truth.retentions, 0.05))])
    tolerance = _REFIT_GAIN / float(segments.n_failures.mean())
    return _complete(model, segments, *_climb(model, segments, start, tolerance))


def _climb_from(
    model: AgeModel, segments: Segments, starts: FloatArray, tolerance: float, *, hold_rho: bool = False
) -> tuple[FloatArray, FloatArray]:
    """Climb from several starts for each sample, a few at a time. A climb that fails has the value -inf."""
    samples, flat = np.repeat(np.arange(segments.size), starts.shape[1]), starts.reshape(-1, starts.shape[2])
    step = max(1, _SEARCH_VALUES * segments.size // (len(segments.widths) + len(segments.homes)))
    climbs = [
        _climb(model, segments.take(samples[k : k + step]), flat[k : k + step], tolerance, hold_rho=hold_rho)
        for k in range(0, len(flat), step)
    ]
    points, values = map(np.concatenate, zip(*climbs, strict=True))
    return points.reshape(starts.shape), np.where(np.isnan(values), -np.inf, values).reshape(starts.shape[:2])


def _climb(
    model: AgeModel, segments: Segments, start: FloatArray, tolerance: float, *, hold_rho: bool = False
) -> tuple[FloatArray, FloatArray]:
    def objective(point: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        profile = Profile(model, segments if len(rows) == len(start) else segments.take(rows), point)
        return profile.value, profile.gradient, profile.information

    lower, upper = start.copy(), start.copy()
    lower[:, 0], upper[:, 0] = model.intensity.limits
    if not hold_rho:
        lower[:, 1:], upper[:, 1:] = np.log(LEAST_RETENTION), 0.0
    return maximise(objective, start, lower, upper, tolerance=tolerance)


def _fit_concave(model: AgeModel, segments: Segments, guess: tuple[float, float]) -> AgeFit:
    """ARA1-LLP has one peak at most, and needs no bounds on rho."""
    fit = fit_segments(segments, guess)
    finite = (fit.runaway == 0) & (np.abs(fit.b) > 0) & (np.abs(fit.b) < model.intensity.limits[1])
    form = np.where(finite, fit.b, np.nan)
    level = np.log(segments.n_failures) - fit.curvature()[0] - fit.d * fit.mean_start
    return AgeFit(level, form, (fit.d / form)[:, None])


def _complete(model: AgeModel, segments: Segments, points: FloatArray, values: FloatArray) -> AgeFit:
    low, high = model.intensity.limits
    finite = np.isfinite(values) & (points[:, 0] > low) & (points[:, 0] < high)
    form, retentions = np.where(finite, points[:, 0], np.nan), np.exp(points[:, 1:])
    ages = model.ageing(segments.closers, segments.samples, retentions).ages(segments.widths)
    with np.errstate(invalid="ignore"):
        log_masses = model.intensity.log_mass(form[segments.samples], ages, segments.widths)
        level = np.log(segments.n_failures) - log_sums(log_masses, segments.sample_firsts, segments.samples)
    return AgeFit(level, form, retentions)
