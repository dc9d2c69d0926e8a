"""Failures seen less failures expected, weighted in several directions, and the joint null law of those scores.

On the residual axis, a true model's failures come at a rate of 1 whatever the unit, for as long as it is watched.
So the null samples are Poisson processes on the hazard that the units met, which needs no law of the censoring.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import csr_array
from scipy.special import xlogy

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy
from reliagof.core.sampler import Sampler
from reliagof.exceptions import UnsuitedTestError
from reliagof.validation.factors import COVARIATES, RISK, Factor, factors_of
from reliagof.validation.predictions import Cells, Predictions

Numbers = FloatArray | IntArray | float

TOTAL, TIMING = "total", "timing"
SAY = {TOTAL: 1.4, TIMING: 1.0, RISK: 0.3, COVARIATES: 0.5}
"""Each kind of misfit's weight in the recommended test."""
LIMIT_FROM = 1000
"""From so many expected failures, the scores are drawn from their normal limit."""

# Of the log residual, and of the first three Legendre polynomials in the share of all hazard met by then.
_TIMING_SHARES = (0.55, 0.27, 0.14, 0.04)
_CELLS = 32
_SHARPNESS = 2.5
# A score whose variance is mostly hidden in intervals is scaled up no further than this allows.
_LEAST_SEEN = 0.3


@dataclass(frozen=True)
class Directions:
    """For each score: the test that it belongs to, the place of its factor or -1, and its weight."""

    labels: tuple[str, ...]
    factors: tuple[int, ...]
    weights: FloatArray


@dataclass(frozen=True)
class ScoreBatch:
    """Nearly standard normal scores, of shape (replicates, directions)."""

    z: FloatArray
    directions: Directions

    @property
    def values(self) -> FloatArray:
        raise UnsuitedTestError("A statistic of your own sees the pooled residuals. Combine it with ad or the like.")

    def evidence(self, chosen: BoolArray | slice = slice(None)) -> FloatArray:
        """A soft maximum of the sizes of some scores, which is that size if there is only one."""
        weights = self.directions.weights[chosen]
        exponents = _SHARPNESS * np.abs(self.z[:, chosen]) + np.log(weights / weights.sum())
        peak = exponents.max(axis=1)
        return (peak + np.log(np.exp(exponents - peak[:, None]).sum(axis=1))) / _SHARPNESS

    @property
    def strengths(self) -> FloatArray:
        """How much each score of the first sample adds to the evidence, on the scale of the scores."""
        return np.abs(self.z[0]) + np.log(self.directions.weights) / _SHARPNESS


class Scores:
    """The scores of one sample. All but the total are contrasts: they take the number of failures as given."""

    def __init__(self, predictions: Predictions, factors: list[Factor]) -> None:
        self.predictions, self.factors = predictions, factors
        self.failures, self.expected = float(predictions.failures.sum()), float(predictions.expected.sum())
        shares = np.sin(np.linspace(0, np.pi / 2, 2 * _CELLS + 1)[:-1]) ** 2
        marks = _residuals_at(predictions, shares)
        self.cells, self.cell_shares = Cells(predictions, marks[::2]), shares[1::2]
        self._by_cell = np.column_stack([np.log(marks[1::2]), legvander(2 * self.cell_shares - 1, 3)[:, 1:]])

    @lazy
    def observed(self) -> ScoreBatch:
        predictions = self.predictions
        hidden = predictions.failures * predictions.hidden_variance
        total = poisson_root(self.failures, self.expected) * _unhide(hidden.sum(), self.failures)
        rows = [(total, TOTAL, -1, SAY[TOTAL])]
        rows += [(z, TIMING, -1, SAY[TIMING] * s) for z, s in zip(self._timing(), _TIMING_SHARES, strict=True)]
        labels = [factor.label for factor in self.factors]
        for place, factor in enumerate(self.factors):
            say = SAY[factor.label] / labels.count(factor.label)
            for values, share, binary in factor.directions():
                mean, variance = _moments(values, predictions.expected)
                spread = _blend(variance, np.sum((values - mean) ** 2 * predictions.failures), self.failures)
                z = _contrast(np.sum(values * predictions.failures), self.failures, mean, spread, binary)
                z = z * _unhide(np.sum(hidden * (values - mean) ** 2), self.failures * variance)
                rows.append((z, factor.label, place, say * share))
        scores, names, places, weights = zip(*rows, strict=True)
        return ScoreBatch(np.array([scores], dtype=float), Directions(names, places, np.array(weights)))

    def sampler(self) -> Sampler:
        """The hazard that the units met is stood in for by evenly spaced points of it."""
        predictions, count = self.predictions, int(np.clip(8 * self.expected, 2048, 8192))
        spent = np.cumsum(predictions.expected)
        points = (np.arange(count) + 0.5) * spent[-1] / count
        rows = np.searchsorted(spent, points)
        # A unit that failed in an interval may have met the hazard of any part of it, not only that below the mean.
        positions = (spent[rows] - points) / predictions.quantity[rows]
        cells = np.empty(count, dtype=np.int64)
        ranks = (np.arange(count) + 0.5) / count * self.cells.expected.sum()
        cells[np.argsort(positions, kind="stable")] = np.searchsorted(np.cumsum(self.cells.expected), ranks)
        columns = [(values[cells], False) for values in self._by_cell.T]
        columns += [(values[rows], binary) for factor in self.factors for values, _, binary in factor.directions()]
        atoms, binary = np.column_stack([values for values, _ in columns]), np.array([flag for _, flag in columns])
        if self.expected >= LIMIT_FROM:
            return NormalLimit(atoms, self.observed.directions)
        return PoissonProcess(atoms, binary, self.expected, self.observed.directions)

    def _timing(self) -> list[FloatArray]:
        predictions, cells = self.predictions, self.cells
        # A failure at the very end of observation only marks that end, as in the total time on test.
        failures = predictions.failures.copy()
        last = np.argmax(predictions.residuals)
        failures[last] -= predictions.failed[last] and predictions.quantity[last] == 1
        pieces, count = cells.shares * failures[cells.rows], failures.sum()
        scores = []
        for values in self._by_cell.T:
            mean, variance = _moments(values, cells.expected)
            centred = values - mean
            passed = np.append(0.0, np.cumsum(centred[:-1] * np.diff(cells.edges)))
            # What a unit adds to the score if it fails in each piece: its weight there, less that of all before.
            added = centred[cells.cells] * (1 + cells.edges[cells.cells] - cells.positions) - passed[cells.cells]
            hidden = np.sum(pieces * (added - np.bincount(cells.rows, cells.shares * added)[cells.rows]) ** 2)
            z = _contrast(np.sum(pieces * values[cells.cells]), count, mean, variance, False)
            scores.append(z * _unhide(hidden, count * variance))
        return scores


class PoissonProcess(Sampler):
    """Failures fall on the atoms at random, `expected` of them on average."""

    description = "samples of failures that fall at random on the hazard that the model gives these units"

    def __init__(self, atoms: FloatArray, binary: BoolArray, expected: float, directions: Directions) -> None:
        self._atoms, self._binary, self._expected, self._directions = atoms, binary, expected, directions
        self._mean, self._variance = atoms.mean(axis=0), atoms.var(axis=0)
        self._blended = (np.array(directions.factors[1:]) >= 0) & ~binary
        self._squares = np.ascontiguousarray((atoms - self._mean)[:, self._blended] ** 2)
        self.width = int(expected) // 4 + atoms.shape[1]

    def draw(self, rng: np.random.Generator, size: int) -> ScoreBatch:
        counts = rng.poisson(self._expected, size)
        places = rng.integers(len(self._atoms), size=counts.sum())
        hits = csr_array((np.ones(len(places)), places, np.append(0, np.cumsum(counts))), (size, len(self._atoms)))
        variances = np.tile(self._variance, (size, 1))
        variances[:, self._blended] = _blend(self._variance[self._blended], hits @ self._squares, counts[:, None])
        contrasts = _contrast(hits @ self._atoms, counts[:, None], self._mean, variances, self._binary)
        return ScoreBatch(np.column_stack([poisson_root(counts, self._expected), contrasts]), self._directions)


class NormalLimit(Sampler):
    """The scores' joint normal law, whose cost does not depend on the number of units."""

    description = "draws from the large-sample normal law of the scores"

    def __init__(self, atoms: FloatArray, directions: Directions) -> None:
        centred = np.column_stack([np.zeros(len(atoms)), atoms - atoms.mean(axis=0)])
        scaled = centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-9)
        correlations = np.einsum("ij,ik->jk", scaled, scaled)
        np.fill_diagonal(correlations, 1 + 1e-9)
        self._root, self._directions, self.width = np.linalg.cholesky(correlations), directions, len(correlations)

    def draw(self, rng: np.random.Generator, size: int) -> ScoreBatch:
        return ScoreBatch(np.einsum("ij,kj->ik", rng.standard_normal((size, self.width)), self._root), self._directions)


def kindest(readings: list[Predictions]) -> Predictions:
    """The reading that speaks least against the model. If any one is right, a test of this one keeps its level."""

    def evidence(reading: Predictions) -> float:
        batch = Scores(reading, factors_of(reading)).observed
        return float(batch.evidence()[0])

    return readings[0] if len(readings) == 1 else min(readings, key=evidence)


def poisson_root(seen: Numbers, expected: Numbers) -> FloatArray:
    """The signed root of the deviance of a Poisson count, which is nearly normal even for a small mean."""
    return np.sign(seen - expected) * np.sqrt(_deviance(seen, expected))


def _deviance(seen: Numbers, expected: Numbers) -> FloatArray:
    return 2 * np.maximum(0, xlogy(seen, seen) - xlogy(seen, np.maximum(expected, 1e-300)) - seen + expected)


def _contrast(sums: Numbers, count: Numbers, mean: Numbers, variance: Numbers, binary: BoolArray | bool) -> FloatArray:
    """The sum of a value over `count` failures, standardised. Sums of 0 and 1 are skewed, so they go by deviance."""
    excess = sums - count * mean
    informative = count * variance > 1e-14
    z = np.where(informative, excess, 0.0) / np.sqrt(np.where(informative, count * variance, 1.0))
    if not np.any(binary):
        return z
    hits, chance = np.clip(sums, 0, count), np.clip(mean, 0, 1)
    deviance = _deviance(hits, count * chance) + _deviance(count - hits, count * (1 - chance))
    return np.where(binary, np.sign(z) * np.sqrt(deviance), z)


def _blend(variance: Numbers, squares: Numbers, count: Numbers) -> FloatArray:
    """A factor's variance, half over the hazard met and half from the `squares` of the `count` failures.

    An extreme unit that fails early meets little hazard. The first alone would then be too small just when the score
    is large, which the null samples do not show.
    """
    return (variance + squares / np.maximum(count, 1)) / 2


def _moments(values: FloatArray, weights: FloatArray) -> tuple[float, float]:
    mean = float(np.average(values, weights=weights))
    return mean, float(np.average((values - mean) ** 2, weights=weights))


def _unhide(hidden: Numbers, whole: Numbers) -> float:
    """What restores a score's variance, when the intervals of the failures hide a part of it."""
    return max(1 - float(hidden / whole), _LEAST_SEEN) ** -0.5 if whole > 0 else 1.0


def _residuals_at(predictions: Predictions, shares: FloatArray) -> FloatArray:
    """The residuals below which these shares of all the hazard were met."""
    order = np.argsort(predictions.residuals, kind="stable")
    residuals, quantity = np.append(0.0, predictions.residuals[order]), predictions.quantity[order]
    spent = np.append(0.0, np.cumsum(np.diff(residuals) * np.cumsum(quantity[::-1])[::-1]))
    return np.interp(shares * spent[-1], spent, residuals)
