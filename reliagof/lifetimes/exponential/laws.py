"""Null laws that SciPy lacks, or has only in a form too slow for large samples."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from reliagof.core.arrays import FloatArray
from reliagof.core.statistic import Law

# SciPy's Irwin-Hall law costs count**2. Past this the normal law is within 3e-5 of it.
MAX_EXACT_UNIFORMS = 1000


@dataclass(frozen=True)
class TailLaw:
    """A law given by the chance of the tail that its test uses. `support` holds every quantile worth asking for."""

    tail: Callable[[float], float]
    support: tuple[float, float]
    is_upper: bool = True

    def cdf(self, x: float) -> float:
        return 1 - self.tail(x) if self.is_upper else self.tail(x)

    def sf(self, x: float) -> float:
        return self.tail(x) if self.is_upper else 1 - self.tail(x)

    def ppf(self, probability: float) -> float:
        from scipy.optimize import brentq

        return float(brentq(lambda x: self.cdf(x) - probability, *self.support, xtol=1e-300, rtol=1e-12))


def scipy_law(name: str, *shapes: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """A frozen SciPy distribution. Simulated tests never pay for the import."""
    from scipy import stats

    return getattr(stats, name)(*shapes, loc=loc, scale=scale)


def fisher(numerator: int, denominator: int) -> Law:
    """The law of the ratio of two means, of so many independent exponentials each."""
    degrees = 2 * numerator, 2 * denominator
    return Law(scipy_law("f", *degrees), f"the F law with {degrees[0]} and {degrees[1]} degrees of freedom; exact")


def sum_of_uniforms(count: int, center: float, width: float) -> Law:
    """The law of ``center + width * (sum of count uniforms on (-1/2, 1/2))``."""
    if count > MAX_EXACT_UNIFORMS:
        normal = scipy_law("norm", loc=center, scale=width * np.sqrt(count / 12))
        return Law(normal, "the normal law, which at this size is within 0.00003 of the exact one")
    exact = scipy_law("irwinhall", count, loc=center - width * count / 2, scale=width)
    return Law(exact, f"the Irwin-Hall law of {count} uniforms; exact")


def smaller_of_two_pvalues(v: float, end: int, middle: int) -> float:
    """The chance that either of two two-sided F tests, which share their denominator, gives a p-value up to `v`.

    Each numerator is a mean of `end` exponentials, and the denominator of `middle`. Given the denominator the
    tests are independent, each with a chance q whose mean is v. So the answer is 2 v - E(q**2).
    """
    if not 1e-100 < v < 1:  # Further out the quantiles leave floating point, and 2 v is a close upper bound.
        return min(2 * v, 1.0)
    # Beta quantiles, because SciPy's older F quantiles are 0 far out in the tail.
    low, high = special.betaincinv(end, middle, v / 2), special.betaincinv(middle, end, v / 2)
    z = np.geomspace(special.gammaincinv(middle, 1e-13 * v), special.gammainccinv(middle, 1e-13 * v), 4000)
    log_density = middle * np.log(z) - z
    density = np.exp(log_density - log_density.max())
    q = special.gammainc(end, z * low / (1 - low)) + special.gammaincc(end, z * (1 - high) / high)
    return float(v * (2 - np.sum(density * q * q) / np.sum(density * q)))


def kuiper_tail(x: float) -> float:
    """The limiting chance that Kuiper's statistic of a fully specified law exceeds x."""
    squares = (np.arange(1, 30) * x) ** 2
    return 1.0 if x < 0.3 else min(1.0, float(2 * np.sum((4 * squares - 1) * np.exp(-2 * squares))))


def watson_tail(x: float) -> float:
    """The same for Watson's, which is a Kolmogorov variable squared, over pi squared."""
    return float(special.kolmogorov(np.pi * np.sqrt(max(x, 0.0))))


def cramer_von_mises_tail(x: float) -> float:
    """The same for the Cramer-von Mises statistic."""
    roots = (np.pi * np.arange(1, 101)) ** 2
    return _quadratic_form_tail(x, roots, lambda u: np.sin(np.sqrt(u)) / np.sqrt(u))


def anderson_darling_tail(x: float) -> float:
    """The same for the Anderson-Darling statistic."""
    roots = np.arange(1.0, 101) * np.arange(2, 102)
    return _quadratic_form_tail(x, roots, lambda u: -np.cos(np.pi * np.sqrt(u + 0.25)) / (np.pi * u))


def _quadratic_form_tail(x: float, roots: FloatArray, determinant: Callable[[FloatArray], FloatArray]) -> float:
    """Smirnov's alternating series for the tail of sum(Z**2 / roots), where determinant(u) = prod(1 - u / roots)."""
    if x * roots[-1] < 100:  # The series would need more roots, and the law has no mass down here.
        return 1.0
    # The substitution u = middle + half * cos(angle) removes the integrand's singularity at both roots.
    angles = np.pi * (np.arange(200) + 0.5) / 200
    middle, half = (roots[1::2, None] + roots[::2, None]) / 2, (roots[1::2, None] - roots[::2, None]) / 2
    u = middle + half * np.cos(angles)
    terms = np.mean(half * np.sin(angles) * np.exp(-x * u / 2) / (u * np.sqrt(-determinant(u))), axis=1)
    return min(1.0, float(terms[::2].sum() - terms[1::2].sum()))
