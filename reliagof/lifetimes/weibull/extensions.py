"""One-parameter families that hold the standard smallest-extreme-value law (Krit 2014, chapter 4).

Each is fitted to the residuals y, with z = exp(y). Scale and shape are not refitted.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import digamma, gammaln

from reliagof.core.arrays import FloatArray, lazy, row_dot, row_mean, row_sum
from reliagof.core.roots import Equation, solve_rows
from reliagof.lifetimes.weibull.batch import Residuals

Pair = tuple[FloatArray, FloatArray]


class WiderFamily(ABC):
    """A family whose extra parameter gives back the Weibull law at `null_value`, and the three tests of that value."""

    null_value = 1.0

    @abstractmethod
    def derivatives(self) -> Pair:
        """The score and the observed information at the null value."""

    @abstractmethod
    def solve(self) -> FloatArray:
        """The maximum-likelihood estimate of the extra parameter."""

    @abstractmethod
    def gain(self, estimate: FloatArray) -> FloatArray:
        """The log-likelihood at `estimate`, less that at the null value."""

    @lazy
    def at_null(self) -> Pair:
        return self.derivatives()

    @lazy
    def estimate(self) -> FloatArray:
        return self.solve()

    @property
    def information(self) -> FloatArray:
        return self.at_null[1]

    def wald(self) -> FloatArray:
        return self.information * (self.estimate - self.null_value) ** 2

    def score(self) -> FloatArray:
        return self.at_null[0] ** 2 / self.information

    def lr(self) -> FloatArray:
        return np.maximum(0.0, 2 * self.gain(self.estimate))


class Extension(WiderFamily):
    def __init__(self, fit: Residuals) -> None:
        self.n, self.y, self.z = fit.n, fit.y, fit.hazards


class _ExponentialRate(Extension):
    """Families in which some function of y is exponential, with a rate of 1 under the Weibull law."""

    mean: FloatArray

    def derivatives(self) -> Pair:
        return self.n * (1 - self.mean), np.full_like(self.mean, self.n)

    def solve(self) -> FloatArray:
        return 1 / self.mean

    def gain(self, estimate: FloatArray) -> FloatArray:
        return self.n * (self.mean - 1 - np.log(self.mean))


class Exponentiated(_ExponentialRate):
    def __init__(self, fit: Residuals) -> None:
        super().__init__(fit)
        self.mean = -row_mean(fit.uniforms.log_u)


class Additive(_ExponentialRate):
    def __init__(self, fit: Residuals) -> None:
        super().__init__(fit)
        self.mean = row_mean(self.z)


class Gamma(Extension):
    def derivatives(self) -> Pair:
        return row_sum(self.y) + self.n * np.euler_gamma, np.full(len(self.y), self.n * np.pi**2 / 6)

    def solve(self) -> FloatArray:
        def equation(log_k: FloatArray, mean: FloatArray) -> Pair:
            k = np.exp(log_k)
            return mean - digamma(k), k * _trigamma(k)

        return np.exp(solve_rows(equation, row_mean(self.y), limits=(-30, 30)))

    def gain(self, estimate: FloatArray) -> FloatArray:
        return (estimate - 1) * row_sum(self.y) - self.n * gammaln(estimate)


class StandardisedGamma(Extension):
    """Its likelihood can rise all the way to the lognormal limit, so k is capped at 100."""

    def derivatives(self) -> Pair:
        score, information = self._per_unit(np.ones(len(self.y)), self.y)
        return self.n * score, self.n * information

    def solve(self) -> FloatArray:
        def equation(inverse_root: FloatArray, y: FloatArray) -> Pair:
            k = inverse_root**-2
            score, information = self._per_unit(k, y)
            return -2 * k**1.5 * score, k**2 * (4 * k * information - 6 * score)

        return solve_rows(equation, self.y, start=1.0, limits=(0.1, 100)) ** -2

    def gain(self, estimate: FloatArray) -> FloatArray:
        k = estimate
        w = self.y / np.sqrt(k)[:, None]
        constant = self.n * ((k - 0.5) * np.log(k) - gammaln(k) - k)
        return constant - k * row_sum(np.expm1(w) - w) + row_sum(self.z - self.y)

    @staticmethod
    def _per_unit(k: FloatArray, y: FloatArray) -> Pair:
        w = y / np.sqrt(k)[:, None]
        e, n = np.expm1(w), y.shape[1]
        cross = row_dot(w, e)
        score = np.log(k) - digamma(k) - 0.5 / k + (row_sum(w - e) + cross / 2) / n
        return score, _trigamma(k) - 1 / k - 0.5 / k**2 + (row_dot(w * w, e + 1) - cross) / (4 * k * n)


class MarshallOlkin(Extension):
    def __init__(self, fit: Residuals) -> None:
        super().__init__(fit)
        self.failed, self.surviving = fit.uniforms.u, np.exp(-self.z)

    def derivatives(self) -> Pair:
        return self.n - 2 * row_sum(self.surviving), self.n - 2 * row_dot(self.surviving, self.surviving)

    def solve(self) -> FloatArray:
        def equation(log_a: FloatArray, failed: FloatArray, surviving: FloatArray) -> Pair:
            p = np.exp(log_a)[:, None] * surviving
            p /= failed + p
            total = row_sum(p)
            return self.n - 2 * total, 2 * (total - row_dot(p, p))

        return np.exp(solve_rows(equation, self.failed, self.surviving, limits=(-27, 27)))

    def gain(self, estimate: FloatArray) -> FloatArray:
        return self.n * np.log(estimate) - 2 * row_sum(np.log(self.failed + estimate[:, None] * self.surviving))


class PowerGeneralized(Extension):
    @lazy
    def logs(self) -> FloatArray:
        """ln(1 + z), which is y where z overflows."""
        logs = np.log1p(self.z)
        return np.where(np.isinf(logs), self.y, logs) if np.isinf(logs[:, -1]).any() else logs

    def derivatives(self) -> Pair:
        cross = row_dot(self.logs, self.z)
        return cross - self.n, 2 * cross + row_dot(self.logs**2, 1 + self.z) - self.n

    def solve(self) -> FloatArray:
        def equation(log_nu: FloatArray, logs: FloatArray, total: FloatArray) -> Pair:
            inverse = np.exp(-log_nu)
            terms = logs * inverse[:, None]
            np.exp(terms, out=terms)
            terms *= logs
            excess = row_sum(terms) - total
            return np.log(inverse * excess / self.n), 1 + inverse * row_dot(terms, logs) / excess

        start = np.log(np.maximum(1, self.logs[:, -1] / np.log(10 * self.n)))  # Where no term overflows.
        return np.exp(solve_rows(equation, self.logs, row_sum(self.logs), start=start, limits=(-27, 27)))

    def gain(self, estimate: FloatArray) -> FloatArray:
        w = self.logs / estimate[:, None]
        return row_sum(w - self.logs - np.expm1(w) + self.z) - self.n * np.log(estimate)


class _NonNegative(Extension):
    """Families whose parameter cannot go below its null value 0, where a score of 0 or less leaves it."""

    null_value = 0.0

    def _solve_rising(self, equation: Equation) -> FloatArray:
        """The root x >= 0 of ``equation(x, z)`` in the rows with a positive score, and 0 in the others."""
        rising = self.at_null[0] > 0
        roots = np.zeros(len(rising))
        if rising.any():
            roots[rising] = solve_rows(equation, self.z[rising], limits=(0, 700))
        return roots


class Modified(_NonNegative):
    def derivatives(self) -> Pair:
        squares = self.z**2
        total = row_sum(squares)
        return 2 * row_sum(self.z) - total, total + row_dot(squares, self.z)

    def solve(self) -> FloatArray:
        def equation(x: FloatArray, z: FloatArray) -> Pair:
            r = z * (x / z[:, -1])[:, None]
            damped, grown = z / (1 + r), z * z * np.exp(r)
            return row_sum(z + damped - grown), (row_dot(damped, damped) + row_dot(grown, z)) / z[:, -1]

        return self._solve_rising(equation) / self.z[:, -1]

    def gain(self, estimate: FloatArray) -> FloatArray:
        r = estimate[:, None] * self.z
        return row_sum(r + np.log1p(r) - self.z * np.expm1(r))


class Burr(_NonNegative):
    """Its Wald and score statistics take the information at the estimate, and are 0 where that is 0."""

    # Series of (ln(1 + v) - q) / v^2 and of (2 (ln(1 + v) - q) - q^2) / v^3, with q = v / (1 + v).
    _FIRST = tuple((-1) ** j * (j + 1) / (j + 2) for j in range(8))
    _SECOND = tuple((-1) ** j * (j + 1) * (j + 2) / (j + 3) for j in range(8))

    def derivatives(self) -> Pair:
        squares = self.z**2
        total = row_sum(squares)
        return total / 2 - row_sum(self.z), 2 * row_dot(squares, self.z) / 3 - total

    def solve(self) -> FloatArray:
        def equation(x: FloatArray, z: FloatArray) -> Pair:
            a, b, c, d = self._sums(np.expm1(x) / z[:, -1], z)
            return np.log(a / b), (c / a - d / b) * np.exp(x) / z[:, -1]

        return np.expm1(self._solve_rising(equation)) / self.z[:, -1]

    @property
    def information(self) -> FloatArray:
        _, _, c, d = self._sums(self.estimate, self.z)
        return c - d

    def score(self) -> FloatArray:
        return np.where(self.estimate == 0, 0.0, super().score())

    def gain(self, estimate: FloatArray) -> FloatArray:
        gain = row_sum(self.z) - (1 / estimate + 1) * row_sum(np.log1p(estimate[:, None] * self.z))
        return np.where(estimate == 0, 0.0, gain)

    @classmethod
    def _sums(cls, rate: FloatArray, z: FloatArray) -> tuple[FloatArray, ...]:
        """a, b, c and d, where the score is a - b and the information c - d."""
        v = rate[:, None] * z
        damped = z / (1 + v)
        q = rate[:, None] * damped
        excess = np.log1p(v) - q
        first, second = excess / (v * v), (2 * excess - q * q) / (v * v * v)
        small = v < 0.01
        first[small], second[small] = polyval(v[small], cls._FIRST), polyval(v[small], cls._SECOND)
        squares = z * z
        return row_dot(squares, first), row_sum(damped), row_dot(squares * z, second), row_dot(damped, damped)


def _trigamma(k: FloatArray) -> FloatArray:
    """Ten steps of the recurrence, then the asymptotic series: many times faster than SciPy's polygamma."""
    inverse = 1 / (k + 10)
    series = polyval(inverse**2, (1, 1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730))
    return inverse * series + inverse**2 / 2 + np.sum(1 / (k + np.arange(10)[:, None]) ** 2, axis=0)
