"""Observed against predicted probabilities of failure, overall and in groups, with one band for them all."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reliagof.core.arrays import FloatArray, lazy
from reliagof.validation.factors import Factor
from reliagof.validation.predictions import Cells, Predictions

POINTS, MIN_GROUP_UNITS = 20, 30
OVERALL = "overall"

# A curve ends where fewer than so many of its units, or this share of them, are still watched.
_FEWEST_WATCHED, _LEAST_SHARE = 10, 0.05
_MAX_HAZARD = 7.0
# The score of a tolerance that no probability could pass.
_OUT_OF_REACH = -10.0


class Curve:
    """The share of some units that has failed, allowing for censoring, when the model says that `predicted` has.

    The observed cumulative hazard is a weighted count of failures. It is treated as a multiple of a Poisson count
    with the same mean and variance, which Wilson and Hilferty's cube root makes nearly normal.
    """

    def __init__(self, predictions: Predictions, name: str = OVERALL, label: str = "") -> None:
        self.name, self.label = name, label
        self.predicted = -np.expm1(-_reach(predictions)) * np.arange(1, POINTS + 1) / POINTS
        hazards = -np.log1p(-self.predicted)
        cells = Cells(predictions, np.append(0.0, hazards))
        widths = np.diff(cells.edges)
        weights, failures = widths / cells.expected[:-1], cells.failures[:-1]
        observed, self._variances = np.cumsum(weights * failures), np.cumsum(weights * widths)
        self.observed = -np.expm1(-observed)
        seen_weight = np.cumsum(weights**2 * failures) / np.where(observed > 0, observed, 1)
        self._weight = np.maximum(self._variances / hazards, seen_weight)
        self._count = observed / self._weight + 0.5

    @property
    def length(self) -> float:
        """The sum of the angles between the scores at neighbouring points."""
        return float(np.arccos(np.sqrt(self._variances[:-1] / self._variances[1:])).sum())

    def limit(self, z: float) -> FloatArray:
        """The probabilities that lie z standard errors above the observed ones."""
        root = np.maximum(0, 1 - 1 / (9 * self._count) + z / (3 * np.sqrt(self._count)))
        return -np.expm1(-self._weight * self._count * root**3)

    def excess(self, tolerance: float) -> FloatArray:
        """By how many standard errors each observed probability is further than `tolerance` from the predicted."""
        above, below = self.predicted + tolerance, self.predicted - tolerance
        return np.maximum(
            np.where(above < 1, self._score(above), _OUT_OF_REACH),
            np.where(below > 0, -self._score(below), _OUT_OF_REACH),
        )

    def _score(self, probabilities: FloatArray) -> FloatArray:
        ratios = -np.log1p(-probabilities.clip(0, 1 - 1e-15)) / (self._weight * self._count)
        return 3 * np.sqrt(self._count) * (1 - 1 / (9 * self._count) - np.cbrt(ratios))


@dataclass(frozen=True)
class LargestScore:
    """A bound on the law of the largest of the curves' scores, in size: that of Hunter (1976) and Worsley (1982)."""

    curves: int
    length: float

    def sf(self, z: float) -> float:
        z = max(z, 0.0)
        return min(1.0, float(2 * self.curves * ndtr(-z) + self.length / np.pi * np.exp(-z * z / 2)))

    def cdf(self, z: float) -> float:
        return 1 - self.sf(z)

    def ppf(self, probability: float) -> float:
        from scipy.optimize import brentq

        return brentq(lambda z: self.cdf(z) - probability, 0, 40)


class Gap:
    """The curve of all the units, and one for each group of the factors that is large enough."""

    def __init__(self, predictions: Predictions, factors: list[Factor]) -> None:
        self.curves = [Curve(predictions)]
        for factor in factors:
            for group, name in enumerate(factor.names):
                rows = factor.groups == group
                if predictions.quantity[rows].sum() >= MIN_GROUP_UNITS and predictions.expected[rows].any():
                    self.curves.append(Curve(predictions.take(rows), name, factor.label))
        self.law = LargestScore(len(self.curves), sum(curve.length for curve in self.curves))

    def worst(self, tolerance: float) -> tuple[float, Curve, int]:
        """The largest excess over `tolerance`, with its curve and its point."""
        return self._largest([curve.excess(tolerance) for curve in self.curves])

    @lazy
    def figures(self) -> dict[str, float]:
        """The largest difference, with 95% limits.

        Small groups differ much by chance, so a group sets the estimate only if its difference is the surest.
        """
        z, overall = self.law.ppf(0.95), self.curves[0]
        bands = [(curve.limit(-z) - curve.predicted, curve.limit(z) - curve.predicted) for curve in self.curves]
        lower, curve, point = self._largest([np.maximum(low, -high) for low, high in bands])
        surest = abs(curve.observed[point] - curve.predicted[point]) if lower > 0 else 0.0
        estimate = max(surest, np.abs(overall.observed - overall.predicted).max())
        return {"estimate": float(estimate), "lower": max(lower, 0.0), "upper": float(np.abs(bands).max())}

    def _largest(self, values: list[FloatArray]) -> tuple[float, Curve, int]:
        place, point = divmod(int(np.argmax(values)), POINTS)
        return float(values[place][point]), self.curves[place], point


def _reach(predictions: Predictions) -> float:
    """The largest residual that enough units reach."""
    order = np.argsort(-predictions.residuals, kind="stable")
    order = order[predictions.residuals[order] > 0]
    watched = np.cumsum(predictions.quantity[order])
    enough = min(max(_FEWEST_WATCHED, _LEAST_SHARE * watched[-1]), watched[-1] / 2)
    return min(float(predictions.residuals[order[np.searchsorted(watched, enough)]]), _MAX_HAZARD)
