"""One-parameter families that hold the Weibull law (Krit 2014, chapter 4), with the right-censored likelihood.

As for complete samples, only the extra parameter t is fitted, to the Weibull fit's cumulative hazards z.
"""

from abc import abstractmethod

import numpy as np
from numpy.polynomial.polynomial import polyval

from reliagof.core.arrays import FloatArray, lazy, log1mexp, row_dot
from reliagof.core.roots import solve_rows
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.weibull.extensions import Pair, WiderFamily

Terms = tuple[FloatArray, FloatArray, FloatArray]


class Extension(WiderFamily):
    """Its `null_value` is 1 if the parameter is positive, or else 0."""

    def __init__(self, batch: FieldBatch) -> None:
        self._counts = np.hstack([batch.failed, batch.suspended])
        self._flags = np.repeat([1.0, 0.0], [batch.z.shape[1], batch.stop_z.shape[1]])
        hazards = np.hstack([batch.z, batch.stop_z])
        self._largest = np.where(self._counts > 0, hazards, 0).max(axis=1)
        self._values = self.prepare(hazards.clip(1e-300, self._largest[:, None]))

    @staticmethod
    def prepare(z: FloatArray) -> FloatArray:
        """The function of z that `terms` takes."""
        return z

    @staticmethod
    @abstractmethod
    def terms(t: FloatArray, values: FloatArray, d: FloatArray) -> Terms:
        """Each unit's log-likelihood but for a constant, its slope in t and minus its curvature; d is 1 if failed."""

    def derivatives(self) -> Pair:
        _, score, information = self._totals_at_null
        return score, information

    def gain(self, estimate: FloatArray) -> FloatArray:
        return self._totals(estimate, self._values, self._counts)[0] - self._totals_at_null[0]

    @lazy
    def _totals_at_null(self) -> list[FloatArray]:
        return self._totals(np.full(len(self._values), self.null_value), self._values, self._counts)

    def solve(self) -> FloatArray:
        """Sought as ln t; or, if t cannot go below its null value 0, as ln(1 + t max z)."""

        def equation(x: FloatArray, *data: FloatArray) -> Pair:
            pace = np.exp(x) / data[2]
            _, slope, curvature = self._totals(pace if self.null_value else np.expm1(x) / data[2], *data[:2])
            return slope, curvature * pace

        if self.null_value:
            ones = np.ones_like(self._largest)
            return np.exp(solve_rows(equation, self._values, self._counts, ones, limits=(-27, 27)))
        roots = solve_rows(equation, self._values, self._counts, self._largest, limits=(0, 100))
        return np.expm1(roots) / self._largest

    def _totals(self, t: FloatArray, values: FloatArray, counts: FloatArray) -> list[FloatArray]:
        return [row_dot(counts, term) for term in self.terms(t[:, None], values, self._flags)]


class Exponentiated(Extension):
    """F = (1 - exp(-z)) ** t."""

    @staticmethod
    def prepare(z: FloatArray) -> FloatArray:
        return np.maximum(-log1mexp(z), 1e-290)

    @staticmethod
    def terms(t: FloatArray, values: FloatArray, d: FloatArray) -> Terms:
        odds = values / np.expm1(t * values)
        return (
            np.where(d, np.log(t) - (t - 1) * values, log1mexp(t * values)),
            np.where(d, 1 / t - values, odds),
            np.where(d, t**-2, odds * (odds + values)),
        )


class MarshallOlkin(Extension):
    """The odds of survival are t times the Weibull ones."""

    @staticmethod
    def terms(t: FloatArray, values: FloatArray, d: FloatArray) -> Terms:
        # Written in the chance of failure, so that countless young units add no rounding error.
        failing = -np.expm1(-values)
        excess = failing * (1 / t - 1)
        share = failing / (1 + excess) / t**2
        return (
            -d * np.log(t) - (1 + d) * np.log1p(excess),
            (1 + d) * share - d / t,
            (1 + d) * share * (2 / t - share) - d / t**2,
        )


class PowerGeneralized(Extension):
    """The cumulative hazard is (1 + z) ** (1 / t) - 1."""

    @staticmethod
    def prepare(z: FloatArray) -> FloatArray:
        return np.log1p(z)

    @staticmethod
    def terms(t: FloatArray, values: FloatArray, d: FloatArray) -> Terms:
        w = values / t
        hazard = np.expm1(w)
        grown = w * (1 + hazard)
        return d * (w - np.log(t)) - hazard, (grown - d * (1 + w)) / t, (grown * (w + 2) - d * (1 + 2 * w)) / t**2


class Modified(Extension):
    """The cumulative hazard is z exp(t z)."""

    null_value = 0.0

    @staticmethod
    def terms(t: FloatArray, values: FloatArray, d: FloatArray) -> Terms:
        z, r = values, t * values
        gain, damped = z * np.expm1(r), z / (1 + r)
        grown = z * (z + gain)
        return d * (r + np.log1p(r)) - gain, d * (z + damped) - grown, d * damped**2 + grown * z


class Burr(Extension):
    """The cumulative hazard is ln(1 + t z) / t. Its Wald and score statistics take the information at the estimate."""

    null_value = 0.0

    @staticmethod
    def terms(t: FloatArray, values: FloatArray, d: FloatArray) -> Terms:
        log, damped = np.log1p(t * values), values / (1 + t * values)
        q = t * damped
        # The series of -ln(1 - q), which is `log`, from its third, second and first term on, over that power of q.
        third = np.where(q < 0.02, polyval(q, 1 / np.arange(3, 11)), (log - q - q * q / 2) / q**3)
        second = 0.5 + q * third
        hazard = damped * (1 + q * second)
        return -d * log - hazard, damped * (damped * second - d), damped**2 * (2 * damped * third - d)

    @property
    def information(self) -> FloatArray:
        return self._information_at_estimate

    @lazy
    def _information_at_estimate(self) -> FloatArray:
        return self._totals(self.estimate, self._values, self._counts)[2]

    def wald(self) -> FloatArray:
        return np.where(self.estimate == 0, 0.0, super().wald())

    def score(self) -> FloatArray:
        return np.where(self.estimate == 0, 0.0, super().score())
