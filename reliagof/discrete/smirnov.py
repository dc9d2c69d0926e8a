"""The generalized Smirnov transform, which spreads each count over its cell, and its statistic's limit laws."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, row_mean
from reliagof.core.options import NONE, number
from reliagof.core.statistic import BoundStatistic, Law
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.laws import CountLaw
from reliagof.exceptions import UnsuitedTestError

LABEL = "gst_ad"
TITLE = "Anderson-Darling after the generalized Smirnov transform"
OPTIONS = {"u": NONE | number(0, 1)}
JITTER_NOTE = (
    "gst_ad spreads each count over its cell at random, so for small counts its value and verdict change with "
    "the seed, and samples are simulated even where they could be enumerated. gst_ad(u=0.5) has no jitter."
)

_TERMS = 200
_HEAVY_CELL = 0.15


def spread_hazards(batch: CountBatch, law: CountLaw, u: float | None) -> FloatArray:
    """Sorted cumulative hazards, a share `u` through each count's cell: exponential under `law` if u is random."""
    share = batch.jitter if u is None else u
    hazards = law.hazard(batch.x) - np.log1p(share * np.expm1(-law.step(batch.x)))
    hazards.sort(axis=1)
    return hazards


def exponential_distance(hazards: FloatArray, *, rescale: bool) -> FloatArray:
    """Anderson-Darling distance from the standard exponential law, or from the fitted one if `rescale`."""
    return edf.anderson_darling(edf.HazardUniforms(hazards / row_mean(hazards)[:, None] if rescale else hazards))


def any_jitter(statistics: Sequence[BoundStatistic]) -> bool:
    """Whether any of them is random."""
    return any(s.definition.name == LABEL and s.options == {"u": None} for s in statistics)


def fixed_share_caution(statistic: BoundStatistic, largest_log_pmf: float) -> str | None:
    """A warning for a bootstrap that refits, given the fitted log-probability of the likeliest count in the data."""
    if statistic.definition.name != LABEL or any_jitter([statistic]) or largest_log_pmf < np.log(_HEAVY_CELL):
        return None
    return "for counts this small a fixed u mostly measures the ties, so a bootstrap seldom rejects. Use ad."


def limit_law(n: int, n_estimated: int, u: float | None) -> Law:
    """The law of the continuous statistic, with nothing, the scale, or the scale and Weibull shape estimated."""
    if u is not None:
        raise UnsuitedTestError("a fixed u leaves the counts discrete. Leave u out, or use method='auto'.")
    factor = (1, 1 + 0.6 / n, 1 + 0.2 / np.sqrt(n))[n_estimated]  # Stephens's, for small samples.
    description = "the large-sample law of the Anderson-Darling statistic for continuous lifetimes"
    return Law(_limit_distribution(n_estimated, factor), description)


@lru_cache(maxsize=16)
def _limit_distribution(n_estimated: int, factor: float) -> "ChiSquareSum":
    weights, rest = _limit_weights(n_estimated)
    return ChiSquareSum(weights / factor, rest / factor)


class ChiSquareSum:
    """The law of shift + sum(weights * Z**2), for an even number of distinct, falling weights.

    Smirnov's series of integrals between pairs of poles keeps its relative precision far into the upper tail.
    """

    _NODES = 64

    def __init__(self, weights: FloatArray, shift: float) -> None:
        low, high = 1 / weights[0::2, None], 1 / weights[1::2, None]
        y = low + (high - low) * np.sin(np.pi / 2 * (np.arange(self._NODES) + 0.5) / self._NODES) ** 2
        log_determinant = sum(np.log(np.abs(1 - weight * y)) for weight in weights)
        signs = (-1.0) ** np.arange(len(y))[:, None]
        self._terms = signs * np.sqrt((y - low) * (high - y)) / y * np.exp(-log_determinant / 2) / self._NODES
        self._rates, self._shift = y / 2, shift

    def sf(self, x: float) -> float:
        if x < 0.03:  # The series converges slowly here, where all but 1e-12 of the mass lies above.
            return 1.0
        return float(np.clip(np.sum(self._terms * np.exp((self._shift - x) * self._rates)), 0, 1))

    def cdf(self, x: float) -> float:
        return 1 - self.sf(x)

    def ppf(self, probability: float) -> float:
        from scipy.optimize import brentq

        return float(brentq(lambda x: self.sf(x) - (1 - probability), 0, 1000))


@cache
def _limit_weights(n_estimated: int) -> tuple[FloatArray, float]:
    """The largest weights in the limit law, and the sum of the others.

    The statistic is the sum of V_j**2 / (j (j + 1)) over Legendre components V_j. Estimation projects the
    scores out of these.
    """
    j = np.arange(1, _TERMS + 1)
    nodes, masses = np.polynomial.legendre.leggauss(4 * _TERMS)
    t = -np.log((1 - nodes) / 2)
    scores = np.column_stack([1 - t, 1 + (1 - t) * np.log(t)])[:, :n_estimated]
    cross = np.euler_gamma - 1
    information = np.array([[1, -cross], [-cross, cross**2 + np.pi**2 / 6]])[:n_estimated, :n_estimated]
    legendre = np.polynomial.legendre.legvander(nodes, _TERMS)[:, 1:] * np.sqrt(2 * j + 1)
    loadings = legendre.T @ (scores * masses[:, None] / 2)
    covariance = np.eye(_TERMS) - loadings @ np.linalg.solve(information, loadings.T)
    spread = 1 / np.sqrt(j * (j + 1))
    weights = np.linalg.eigvalsh(covariance * np.outer(spread, spread))[::-1]
    kept = _TERMS // 2
    return weights[:kept], float(weights[kept:].sum() + 1 / (_TERMS + 1))
