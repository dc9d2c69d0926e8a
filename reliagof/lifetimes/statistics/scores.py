"""Score tests for a term g(z) added to the log hazard, where z is the fitted cumulative hazard and y = ln z.

Each is positive when units fail more than fitted where g is large. It is standard normal only with many failures.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.options import integer
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.statistics.registry import (
    FIELD_SCHEMES,
    FIT_NOISE,
    exponential_catalog,
    extreme_value_catalog,
    shared_catalog,
)

Term = tuple[int, int]
"""(p, k) stands for z ** p * y ** k."""

RATE, SHAPE, CURVATURE, TAIL, FAR_TAIL = (0, 0), (0, 1), (0, 2), (1, 0), (2, 0)


def standardise_last(scores: FloatArray, information: FloatArray) -> FloatArray:
    """The part of the last score that the others do not explain, over its standard deviation.

    The shapes are (terms, replicates) and (terms, terms, replicates).
    """
    whole = information[-1, -1]
    while len(scores) > 1:
        factors = information[1:, 0] / information[0, 0]
        scores = scores[1:] - factors * scores[0]
        information = information[1:, 1:] - factors[:, None] * information[0, 1:]
    # A table with no information on the term, as when every unit failed before one inspection, is no evidence.
    silent = ~(information[0, 0] > 1e-13 * whole) & np.isfinite(whole)
    return np.where(silent, 0.0, scores[0] / np.sqrt(information[0, 0]))


class HazardTerms:
    """The scores of the terms, and their information."""

    def __init__(self, batch: FieldBatch) -> None:
        self._means, self._n_failures = _interval_means(batch), np.maximum(batch.n_failures, 1)
        self._weights = batch.failed if batch.exact else batch.failed * batch.damping
        self._curvatures = batch.failed if batch.exact else self._weights * (batch.damping + batch.gains)
        # Every unit, at the last time that it is known to have worked.
        self._y, self._z = np.hstack([batch.start_y, batch.stop_y]), np.hstack([batch.start_z, batch.stop_z])
        self._products = {RATE: np.hstack([batch.failed, batch.suspended]) * self._z}
        self._exposures: dict[Term, FloatArray] = {}

    def standardised(self, term: Term, others: Sequence[Term]) -> FloatArray:
        """The part of a term's score that the `others` do not explain, over its standard deviation."""
        terms = [*others, term]
        scores = np.array([row_dot(self._weights, self._means[g]) - self._exposure(g) for g in terms])
        matrix = np.empty((len(terms), *scores.shape))
        for (i, g), (j, h) in combinations_with_replacement(enumerate(terms), 2):
            matrix[i, j] = matrix[j, i] = self._information(g, h)
        return standardise_last(scores, matrix)

    def _information(self, g: Term, h: Term) -> FloatArray:
        """The observed information, which needs no knowledge of how the units were inspected.

        It is singular when the failures fill few intervals, so it gets one failure's worth of the information
        that continuous watch would be expected to give.
        """
        expected = self._exposure((g[0] + h[0], g[1] + h[1]))
        return row_dot(self._curvatures * self._means[g], self._means[h]) + expected / self._n_failures

    def _exposure(self, term: Term) -> FloatArray:
        """The integral of a term over the hazard that each unit is known to have survived, by parts."""
        if term not in self._exposures:
            p, k = term
            lower = k * self._exposure((p, k - 1)) if k else 0.0
            self._exposures[term] = (row_sum(self._product(term)) - lower) / (p + 1)
        return self._exposures[term]

    def _product(self, term: Term) -> FloatArray:
        if term not in self._products:
            p, k = term
            self._products[term] = self._product((p, k - 1)) * self._y if k else self._product((p - 1, 0)) * self._z
        return self._products[term]


def _interval_means(batch: FieldBatch) -> dict[Term, FloatArray]:
    """Each term's mean over the hazard that each failure's interval holds."""
    y = batch.y
    if batch.exact:
        return {RATE: np.ones_like(y), SHAPE: y, CURVATURE: y * y, TAIL: batch.z, FAR_TAIL: batch.z * batch.z}
    # The distance of ln z from the interval's end follows a truncated exponential law.
    first = 1 - batch.narrowness
    second = 2 * first - batch.narrowness * batch.spans
    return {
        RATE: np.ones_like(y),
        SHAPE: y - first,
        CURVATURE: y * (y - 2 * first) + second,
        TAIL: (batch.start_z + batch.z) / 2,
        FAR_TAIL: (batch.start_z * (batch.start_z + batch.z) + batch.z * batch.z) / 3,
    }


def _needs_a_given_scale(batch: FieldBatch) -> None:
    if batch.law.n_params:
        raise UnsuitedTestError("it tests a given scale, and is 0 for a fitted one. Give scale.")


SIGNED: dict[str, Any] = {"side": "two-sided", "kinds": FIELD_SCHEMES, "noise": FIT_NOISE}


@exponential_catalog.register(
    "rate_score",
    **SIGNED,
    check=_needs_a_given_scale,
    suggests={"upper": "a shorter mean life than the one given", "lower": "a longer mean life than the one given"},
)
def rate_score(batch: FieldBatch) -> FloatArray:
    """Failures seen less failures expected: the one-sample log-rank test."""
    return batch.shared(HazardTerms).standardised(RATE, [])


@exponential_catalog.register(
    "shape_score", **SIGNED, suggests={"upper": "an increasing failure rate", "lower": "a decreasing failure rate"}
)
def shape_score(batch: FieldBatch) -> FloatArray:
    """Score test for a Weibull shape other than 1, under any censoring."""
    return batch.shared(HazardTerms).standardised(SHAPE, [RATE])


@extreme_value_catalog.register(
    "curvature_score",
    **SIGNED,
    suggests={
        "upper": "more early and late failures than fitted, as from a bathtub hazard or competing failure modes",
        "lower": (
            "fewer early and late failures than fitted, as from a lognormal law, a failure-free period or units that "
            "cannot fail"
        ),
    },
)
def curvature_score(batch: FieldBatch) -> FloatArray:
    """Score test for a bend in the log hazard against log time."""
    return batch.shared(HazardTerms).standardised(CURVATURE, [RATE, SHAPE])


@shared_catalog.register(
    "tail_score",
    **SIGNED,
    options={"power": integer(1, 2)},
    suggests={
        "upper": "a hazard above the fitted one among the oldest units, as from wear-out or competing failure modes",
        "lower": "a hazard that falls below the fitted one among the oldest units, as from a stronger subpopulation",
    },
)
def tail_score(batch: FieldBatch, *, power: int = 1) -> FloatArray:
    """Score test for a change in the hazard of the oldest units."""
    fitted = [RATE, SHAPE] if batch.law.slope is None else [RATE]
    return batch.shared(HazardTerms).standardised(TAIL if power == 1 else FAR_TAIL, fitted)
