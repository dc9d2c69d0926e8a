"""The likelihood of many samples at once, with the level profiled out."""

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.repairable.intensities import Values
from reliagof.repairable.segments import Segments
from reliagof.repairable.virtual_age.model import ARA1, ARAINF, AgeModel


class Profile:
    """The profile log-likelihood per failure, less a constant, with its derivatives. No sample is without failures.

    A point is the form, then 1 - rho for each imperfect kind of maintenance.
    """

    def __init__(self, model: AgeModel, segments: Segments, point: FloatArray) -> None:
        self._model, self._segments, n, homes = model, segments, segments.n_failures, segments.homes
        self._ageing = model.ageing(segments.closers, segments.samples, point[:, 1:])
        self._ages = ages = self._ageing.ages(segments.widths)

        masses, of_mass = model.intensity.masses(segments.spread(point[:, 0]), ages, segments.widths, self._peaks)
        total = self._sums(masses)
        of_rate = model.intensity.rate_slopes(point[:, 0].repeat(n), ages.take(homes) + segments.offsets)
        # Each log rate is its slope in the form, times the form's distance from that of a constant rate.
        mean_slope = np.add.reduceat(of_rate.form, n.cumsum() - n) / n
        self.value = (point[:, 0] - model.intensity.constant) * mean_slope - np.log(total) - self._peak

        size = point.shape[1]
        mean, gradient = np.empty((2, size, len(n)))
        curvature = np.empty((size, size, len(n)))
        mean[0] = self._sums(of_mass.form) / total
        gradient[0] = mean_slope - mean[0]
        curvature[0, 0] = -self._sums(of_mass.form_form) / total
        if model.imperfect:
            weights = segments.spread(-n / total)

            def net(by_failure: Values, by_segment: Values) -> FloatArray:
                """A derivative in each segment's starting age, of n times the log-likelihood at a fixed level."""
                terms = by_segment * weights
                np.add.at(terms, homes, by_failure)
                return terms

            by_age = net(of_rate.age, of_mass.age)
            slopes, indirect = self._through_ages(by_age)
            mean[1:] = self._sums(of_mass.age * slopes) / total
            gradient[1:] = self._sums(by_age * slopes) / n
            curvature[0, 1:] = curvature[1:, 0] = self._sums(net(of_rate.form_age, of_mass.form_age) * slopes) / n
            bent = net(of_rate.age_age, of_mass.age_age) / 2 * slopes + indirect
            half = np.array([self._sums(row * slopes) for row in bent]) / n
            curvature[1:, 1:] = half + half.swapaxes(0, 1)
        self.gradient, self.level_slopes = gradient.T, -mean.T
        self.information = -(curvature + mean[:, None] * mean).T

    def _through_ages(self, by_age: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The starting ages' derivatives in each 1 - rho, and what each is worth in a second one.

        The second derivatives obey the ages' own recurrence, so one pass backwards sums them all with the weights
        `by_age`.
        """
        model, ageing, closers = self._model, self._ageing, self._segments.closers
        past = self._ages * ~model.spares_the_past(closers) if ARA1 in (model.cm, model.pm) else self._ages
        kinds = (closers == np.array(model.imperfect)[:, None]).astype(float)
        slopes = ageing.accumulate((self._segments.widths + past) * kinds)
        kinds[[model.effect(kind) != ARAINF for kind in model.imperfect]] = 0.0
        return slopes, ageing.worth(by_age) * kinds

    def _sums(self, by_segment: Values) -> FloatArray:
        return np.add.reduceat(by_segment, self._segments.sample_firsts, axis=-1)

    def _peaks(self, logs: FloatArray) -> FloatArray:
        self._peak = np.maximum.reduceat(logs, self._segments.sample_firsts)
        return self._segments.spread(self._peak)
