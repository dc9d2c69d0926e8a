"""Score tests for a change of the residual z by w, w z or w z^2, where w depends on the level alone.

They see a wrong location, a wrong slope and a bend in the probability plot. A score is positive when units fail
earlier than fitted where the change is positive. Its variance is that under continuous watch, which for intervals is
too large by a factor that the simulation allows for.
"""

from collections.abc import Iterable
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from reliagof.core.arrays import FloatArray, row_sum
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.clocks import UNBOUNDED
from reliagof.lifetimes.design import Design
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.likelihood import entry_terms
from reliagof.lifetimes.tables import Tables

SHIFT, STRETCH, BEND = 0, 1, 2
"""The power of z in the change."""

_PAIRS = list(combinations_with_replacement(range(3), 2))
_LOWEST, _HIGHEST, _STEP = -40.0, 7.0, 0.005


class Scores:
    """Of a fitted model with this `design`, from its `residuals` and the `tables` that say their levels."""

    def __init__(self, law: LocationScale, design: Design, tables: Tables, residuals: FieldBatch) -> None:
        self._design, z = design, residuals.tables
        lengths = 0.0 if z.widths is None else z.widths * (z.widths < UNBOUNDED)
        middles = residuals.y if residuals.exact else np.log(np.maximum(residuals.medians, 1e-300))
        places = [
            (z.ends - lengths, z.ends, middles, tables.levels),
            (z.stops, z.stops, residuals.stop_y, tables.stop_levels),
        ]
        shape = len(z), len(design.columns)
        self._scores, self._information = np.zeros((3, *shape)), {pair: np.zeros(shape) for pair in _PAIRS}
        for (terms, counts, _), (start, end, y, levels) in zip(
            entry_terms(law, z, residuals.points), places, strict=False
        ):
            # An entry depends on z at its two ends only, so its first two scores give the third.
            bend = (start + end) * terms.score_1 - start * end * terms.score_0
            for power, values in enumerate((terms.score_0, terms.score_1, bend)):
                self._scores[power] += design.totals(counts, values, levels)
            exposures = counts * np.exp(y)
            for pair, means in zip(_PAIRS, _mean_products(law, y), strict=True):
                self._information[pair] += design.totals(exposures, means, levels)

    def standardised(self, power: int, weights: Iterable[FloatArray], *, beside_slope: bool) -> FloatArray:
        """For each column w of the weights, the part of its score that the fitted terms do not explain, over its
        standard deviation. It is 0 where they explain it all.
        """
        design, width = self._design, self._design.columns.shape[1]
        fitted = np.zeros((self._scores.shape[1], width + 1, width + 1))
        fitted[:, :-1, :-1] = design.square(self._information[SHIFT, SHIFT])
        if beside_slope:
            fitted[:, -1, :-1] = fitted[:, :-1, -1] = design.project(self._information[SHIFT, STRETCH])
            fitted[:, -1, -1] = row_sum(self._information[STRETCH, STRETCH])
        diagonal = np.einsum("rpp->rp", fitted)
        diagonal += 1e-13 * diagonal + (diagonal == 0)
        own = np.column_stack([design.project(self._scores[SHIFT]), row_sum(self._scores[STRETCH])])
        with_shift = self._information[SHIFT, power][:, None] * design.transposed
        with_slope = self._information[min(STRETCH, power), max(STRETCH, power)][:, None] * beside_slope
        with_fitted, found = np.concatenate([with_shift, with_slope], axis=1), []
        for w in weights:
            w = np.ascontiguousarray(w.T)
            cross = np.einsum("rpl,kl->rpk", with_fitted, w)
            factors = np.linalg.solve(fitted, cross)
            whole = np.einsum("rl,kl->rk", self._information[power, power], w * w)
            variance = whole - np.einsum("rpk,rpk->rk", factors, cross)
            score = np.einsum("rl,kl->rk", self._scores[power], w) - np.einsum("rpk,rp->rk", factors, own)
            found.append(np.where(variance <= 1e-9 * whole, 0.0, score / np.sqrt(np.abs(variance))))
        return np.hstack(found)


def _mean_products(law: LocationScale, y: FloatArray) -> Iterable[FloatArray]:
    position = (np.nan_to_num(y).clip(_LOWEST + 10, _HIGHEST - _STEP) - _LOWEST) / _STEP
    index = position.astype(np.intp)
    position -= index
    return (means.take(index) + position * steps.take(index) for means, steps in _table(type(law)))


@cache
def _table(family: type[LocationScale]) -> list[tuple[FloatArray, FloatArray]]:
    """For each pair of changes, the mean product of what they add to the log hazard, over the hazard up to ln H."""
    law, y = family(), np.arange(_LOWEST, _HIGHEST + _STEP, _STEP)
    z = law.standard_inverse(y)
    trend = law.hazards(z).trend + np.zeros_like(z)
    added, table = (trend, 1 + z * trend, z * (2 + z * trend)), []
    for j, k in _PAIRS:
        products = added[j] * added[k] * np.exp(y)
        means = (np.cumsum(products) - products / 2) * _STEP * np.exp(-y)
        table.append((means, np.diff(means)))
    return table
