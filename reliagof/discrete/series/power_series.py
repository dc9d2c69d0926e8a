"""Any power series law, from its coefficients: the fit, and a Markov chain that keeps the total."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import logsumexp

from reliagof.core.arrays import FloatArray, IntArray, lazy, row_dot, row_sum
from reliagof.core.roots import solve_rows
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.series.laws import SeriesLaw
from reliagof.discrete.series.table import Table
from reliagof.samples.columns import as_numbers, refuse_non_finite, refuse_rows
from reliagof.samples.counts import is_censored

MAX_COEFFICIENTS = 2**17
SWEEPS = 50

_NEGLIGIBLE = np.log(1e-20)
_LOG_TINY = np.log(np.finfo(float).tiny)


class PowerSeries(SeriesLaw):
    """The law with the coefficients exp(`log_coefficients`) and this mean, which lies inside their support."""

    mean: float

    def __init__(self, log_coefficients: FloatArray, mean: float) -> None:
        self.log_coefficients, self.mean = log_coefficients, mean
        self._cells = np.arange(len(log_coefficients), dtype=float)
        log_theta, log_sum = self._tilt(np.array([mean]))
        self.log_theta = float(log_theta[0])
        self._log_pmf = np.append(log_coefficients + self.log_theta * (self._cells - mean) - log_sum, -np.inf)

    @property
    def variance(self) -> float:
        return float(np.sum(np.exp(self._log_pmf[:-1]) * (self._cells - self.mean) ** 2))

    def new_table(self) -> Table:
        return Table(self, np.arange(len(self._cells) + 1.0), (0, len(self._cells)))

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return self._log_pmf[np.minimum(x, len(self._cells)).astype(np.int64)]

    def deviance(self, x: FloatArray) -> FloatArray:
        return self._best_log_pmf[x.astype(np.int64)] - self.log_pmf(x)

    def wander(self, start: IntArray, rng: np.random.Generator, size: int) -> FloatArray:
        """`size` independent runs of a reversible chain from `start`, whose law is the model's given the total.

        A sweep pairs the counts at random and proposes to move some of each pair's sum across. The move is a few
        standard deviations at most, so that large counts mix as fast as small ones, and wraps round, which keeps
        it symmetric.
        """
        x, half = np.tile(start, (size, 1)), start.shape[-1] // 2
        left, right = x[:, :half], x[:, half : 2 * half]
        reach = 1 + math.ceil(3 * math.sqrt(self.variance))

        def log_weight(first: IntArray, second: IntArray) -> FloatArray:
            return self._log_pmf.take(first, mode="clip") + self._log_pmf.take(second, mode="clip")

        for _ in range(SWEEPS):
            rng.permuted(x, axis=1, out=x)
            both = left + right
            proposed = (left + rng.integers(-reach, reach + 1, left.shape)) % (both + 1)
            loss = log_weight(left, right) - log_weight(proposed, both - proposed)
            np.copyto(left, proposed, where=rng.standard_exponential(left.shape) > loss)
            np.subtract(both, left, out=right)
        return x.astype(float)

    @lazy
    def _best_log_pmf(self) -> FloatArray:
        """For each count, its log-probability under the theta that makes it the mean: 0 at the support's ends."""
        best = np.zeros(len(self._cells))
        inner = np.flatnonzero(self.log_coefficients > -np.inf)[1:-1]
        for rows in np.array_split(inner, 1 + len(inner) // 64):
            if len(rows):
                best[rows] = self.log_coefficients[rows] - self._tilt(self._cells[rows])[1]
        return best

    def _tilt(self, means: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each mean, ln theta, and the logarithm of the sum of A(x) theta**(x - mean)."""

        def equation(stretched: FloatArray, gaps: FloatArray) -> tuple[FloatArray, FloatArray]:
            logs = self.log_coefficients + np.sinh(stretched)[:, None] * gaps
            weights = np.exp(logs - logs.max(axis=1, keepdims=True))
            weights /= row_sum(weights)[:, None]
            excess = row_dot(weights, gaps)
            return -excess, (row_dot(weights * gaps, gaps) - excess**2) * np.cosh(stretched)

        # The solver's steps are at most 1, so it works on arcsinh(ln theta).
        gaps = self._cells - means[:, None]
        log_theta = np.sinh(solve_rows(equation, gaps, tolerance=1e-12))
        return log_theta, logsumexp(self.log_coefficients + log_theta[:, None] * gaps, axis=1)


class Tilted(CountLaw):
    """The laws with these coefficients, one for each entry of the column `log_theta`."""

    def __init__(self, log_coefficients: FloatArray, log_theta: FloatArray) -> None:
        cells = np.arange(len(log_coefficients) + 1.0)
        logs = np.append(log_coefficients, -np.inf) + log_theta * cells
        logs -= logs.max(axis=-1, keepdims=True)
        self._masses = np.exp(logs)
        total = self._masses.sum(axis=-1, keepdims=True)
        self._masses /= total
        self._log_pmf, self.mean = logs - np.log(total), (self._masses * cells).sum(axis=-1, keepdims=True)

    def log_pmf(self, x: FloatArray) -> FloatArray:
        return self._read(self._log_pmf, x)

    def hazard(self, x: FloatArray) -> FloatArray:
        below = self._read(np.cumsum(self._masses, axis=-1), np.maximum(x - 1, 0)) * (x > 0)
        beyond = self._read(np.cumsum(self._masses[..., ::-1], axis=-1)[..., ::-1], x)
        with np.errstate(all="ignore"):
            return -np.where(below < 0.5, np.log1p(-below), np.maximum(np.log(beyond), self.log_pmf(x)))

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        return rng.choice(self._masses.size, shape, p=self._masses.ravel()).astype(float)

    @staticmethod
    def _read(table: FloatArray, x: FloatArray) -> FloatArray:
        cells = np.minimum(x, table.shape[-1] - 1).astype(np.int64)
        if table.ndim == 1:
            return table[cells]
        return np.take_along_axis(table, np.broadcast_to(cells, (*table.shape[:-1], x.shape[-1])), axis=-1)


def support_of(log_coefficients: FloatArray, x: FloatArray) -> IntArray:
    """The counts that the coefficients allow, which must include those of the sample `x`."""
    support = np.flatnonzero(log_coefficients > -np.inf)
    refuse_rows(
        np.where(is_censored(x), x > support.max(initial=-1), ~np.isin(x, support)),
        np.floor(x),
        "count has values that the model rules out, as their coefficients are 0 or not given",
        "Check the column and the coefficients, which begin at A(0).",
    )
    if len(support) < 2:
        raise ValueError("At least two coefficients must be positive.")
    return support


def log_coefficients(coefficients: Any, mean: float, largest: float) -> FloatArray:
    """ln A(0), ln A(1), ...: all of a list, or as many from a function as the law with this mean needs."""
    if callable(coefficients):
        return _from_function(coefficients, mean, largest)
    if coefficients is None:
        raise ValueError("coefficients must be given: the list A(0), A(1), ..., or the function A.")
    values = as_numbers(coefficients, "coefficients")
    refuse_non_finite(values, "coefficients")
    refuse_rows(values < 0, values, "coefficients has negative values")
    if len(values) > MAX_COEFFICIENTS:
        raise ValueError(f"There are {len(values):,} coefficients; the limit is {MAX_COEFFICIENTS:,}.")
    with np.errstate(divide="ignore"):
        return np.log(values)


def refuse_underflow(law: PowerSeries) -> None:
    """Refuse a law that was cut short, where it still matters, by coefficients too small for floating point."""
    last = np.flatnonzero(law.log_coefficients > -np.inf)[-1:]
    if _LOG_TINY - 40 < law.log_coefficients[last[0]] < _LOG_TINY and law.log_pmf(last.astype(float))[0] > _NEGLIGIBLE:
        raise ValueError(
            f"The coefficients underflow after A({last[0]}), where the fitted law is not yet negligible. "
            "Multiply each A(x) by c**x, which leaves the law the same, or give a function that returns Fractions."
        )


def _from_function(function: Callable[[int], Any], mean: float, largest: float) -> FloatArray:
    logs: list[float] = []
    length = 64
    while length <= MAX_COEFFICIENTS:
        if length > max(2 * mean, largest):
            logs += [_log_coefficient(function, x) for x in range(len(logs), length)]
            array = np.array(logs)
            support = np.flatnonzero(array > -np.inf)
            if len(support) < 2 or not support[0] < mean < support[-1]:
                return array
            if PowerSeries(array, mean).log_pmf(np.arange(0.75 * length, length)).max() < _NEGLIGIBLE:
                return array
        length *= 2
    raise ValueError(
        f"The fitted power series needs more than {MAX_COEFFICIENTS:,} coefficients, which is the limit. "
        "The counts are too large for it, or no theta gives their mean."
    )


def _log_coefficient(function: Callable[[int], Any], x: int) -> float:
    try:
        with np.errstate(all="ignore"):
            value = function(x)
    except ArithmeticError as error:
        raise ValueError(f"coefficients({x}) failed: {error}. It must give A(x) for every x from 0.") from error
    value = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    if not isinstance(value, Real) or value < 0 or not value < math.inf:
        raise ValueError(f"coefficients({x}) must be a finite number of at least 0; got {value!r}.")
    if value == 0:
        return -math.inf
    # Integers and fractions may lie beyond floating point, while their logarithms do not.
    return math.log(getattr(value, "numerator", value)) - math.log(getattr(value, "denominator", 1))
