"""Maximum likelihood for a Poisson process whose failures are known only by the stretch of age that they fell in."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_dot, row_sum
from reliagof.repairable.bounded import maximise
from reliagof.repairable.intensities import Intensity, with_level


@dataclass(frozen=True)
class Stretches:
    """Distinct stretches of age, in the order of their middles, and how often each occurs."""

    starts: FloatArray
    widths: FloatArray
    weights: IntArray

    @classmethod
    def distinct(cls, starts: FloatArray, stops: FloatArray) -> tuple["Stretches", IntArray]:
        """With the place among them of each stretch given."""
        keys = (starts + stops) + 1j * starts
        _, firsts, places, weights = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        return cls(starts[firsts], (stops - starts)[firsts], weights), places


@dataclass(frozen=True)
class GroupedLikelihood:
    """Of failures counted in `cells`, by systems that were `watched`. The level is profiled out."""

    intensity: Intensity
    cells: Stretches
    watched: Stretches

    def fit(self, counts: IntArray, guess: float | None = None) -> tuple[FloatArray, FloatArray]:
        """For each row of counts by cell: the form, and the log-likelihood per failure less a constant."""
        shares = counts / counts.sum(axis=1, keepdims=True)
        start = np.full((len(counts), 1), self.intensity.constant if guess is None else guess)

        def objective(point: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
            value, gradient, information, *_ = self._profile(point, shares[rows])
            return value, gradient[:, None], information[:, None, None]

        point, value = maximise(objective, start, *self.intensity.limits, tolerance=1e-14)
        return np.where(np.isnan(value), np.nan, point[:, 0]), value

    def is_finite(self, form: float) -> bool:
        low, high = self.intensity.limits
        return low < form < high or low == high

    def level_and_covariance(self, form: float, counts: IntArray) -> tuple[float, FloatArray]:
        """The level that goes with one sample's form, and the covariance of the two."""
        n, free = int(counts.sum()), self.intensity.n_params - 1
        _, _, information, log_total, mean = self._profile(np.array([[form]]), counts[None, :] / n)
        return float(np.log(n) - log_total[0]), with_level(information[None, :][:free, :free], -mean[:free], n)

    def _profile(self, forms: FloatArray, shares: FloatArray) -> tuple[FloatArray, ...]:
        seen = exposed = self._log_masses(forms, self.cells)
        if self.watched is not self.cells:
            exposed = self._log_masses(forms, self.watched)
        log_masses, slopes, curvatures = exposed
        peak = log_masses.max(axis=1)
        chances = np.exp(log_masses - peak[:, None]) * self.watched.weights
        total = row_sum(chances)
        chances /= total[:, None]
        log_total, mean = peak + np.log(total), row_dot(chances, slopes)
        spread = row_dot(chances, curvatures + (slopes - mean[:, None]) ** 2)
        value, gradient, curvature = (row_dot(shares, term) for term in seen)
        return value - log_total, gradient - mean, spread - curvature, log_total, mean

    def _log_masses(self, forms: FloatArray, stretches: Stretches) -> tuple[FloatArray, FloatArray, FloatArray]:
        """With their two derivatives in the form."""
        arguments = forms, stretches.starts, stretches.widths
        with np.errstate(over="ignore"):
            slopes = self.intensity.mass_slopes(*arguments)
        return self.intensity.log_mass(*arguments), np.asarray(slopes.form), np.asarray(slopes.form_form)
