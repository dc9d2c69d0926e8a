"""The hypothesis that the Cox-Snell residuals of all the units, pooled, are a unit exponential sample."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from reliagof.core.combination import Test
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.statistic import BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.advice import are_ties_misleading, few_failures_caution
from reliagof.lifetimes.exponential.hypothesis import ExponentialHypothesis
from reliagof.lifetimes.exponential.statistics import catalog
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.laws.extreme_value import GivenExponential
from reliagof.samples.columns import MAX_ROWS
from reliagof.samples.lifetimes import Lifetimes
from reliagof.validation.predictions import Predictions

__all__ = ["HELD_OUT_NOTE", "catalog", "pooled_hypothesis"]

HELD_OUT_NOTE = (
    "The p-value holds only if the model was built without these units. A model's own error of estimation is "
    "miscalibration too, which a test set as large as the training set will often see."
)
_SCALE_NOTE = (
    "Lives and failure rates here are those of the residuals, -ln(survival), whose mean life and failure rate are 1 "
    "if the predictions are right. Shorter lives mean that the model is too optimistic."
)
_PLACED_NOTE = "For this test, each failure in an interval was given a random place in it, the same in every run."


def pooled_hypothesis(predictions: Predictions) -> Hypothesis:
    """Exact where the residuals are complete or type-II censored, and bootstrapped otherwise."""
    lifetimes = _placed(predictions)
    if (sample := lifetimes.ordered()) is None:
        return _CensoredCalibration(predictions, lifetimes, GivenExponential(1.0))
    return _OrderedCalibration(predictions, lifetimes, GivenExponential(1.0), sample)


def _placed(predictions: Predictions) -> Lifetimes:
    """Exact residuals. A failure in an interval is drawn from the model's law there, which leaves its own law exact."""
    spread = predictions.end > predictions.start
    if (count := predictions.in_intervals) > MAX_ROWS:
        raise ValueError(f"The data have {count:,} failures in intervals; the limit is {MAX_ROWS:,}.")
    rows = np.repeat(np.arange(len(spread)), np.where(spread, predictions.quantity, 1))
    start, end = predictions.start[rows], predictions.end[rows]
    rng = np.random.default_rng(zlib.crc32(np.concatenate([start, end]).astype(np.float32).tobytes()))
    residuals = start - np.log1p(rng.uniform(1e-12, 1, len(rows)) * np.expm1(start - end))
    quantity = np.where(spread, 1, predictions.quantity)[rows]
    return Lifetimes.merged(residuals, np.where(predictions.failed[rows], residuals, np.inf), quantity)


class _Calibration(Hypothesis):
    """Rewords the test of a given exponential law. The next base class takes the other arguments."""

    measure = "Cox-Snell residual"

    def __init__(self, predictions: Predictions, lifetimes: Lifetimes, *arguments: Any) -> None:
        super().__init__(lifetimes, *arguments)  # type: ignore[call-arg]
        self.model, self._predictions, self._residuals = "survival", predictions, lifetimes

    def cautions(self, method: str) -> Sequence[str]:
        cautions = [few_failures_caution(self._residuals)]
        predictions = self._predictions
        as_given = not (predictions.in_intervals or predictions.n_impossible)
        if as_given and are_ties_misleading(self._residuals.quantity[self._residuals.exact]):
            cautions.append(
                "Many failures share a predicted survival. Such ties make tests reject a true model too often: "
                "give the predictions unrounded; and for times in whole periods, survival_before or the curves."
            )
        return [*filter(None, cautions), *self._predictions.cautions]

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        predictions = self._predictions
        placed = [_PLACED_NOTE] if predictions.in_intervals else []
        inherited = [note for note in super().notes(method, statistics) if "given, not fitted" not in note]
        return [_SCALE_NOTE, HELD_OUT_NOTE, *predictions.notes, *placed, *inherited]


class _OrderedCalibration(_Calibration, ExponentialHypothesis):
    def vet_test(self, test: Test) -> None:
        try:
            super().vet_test(test)
        except UnsuitedTestError:
            raise UnsuitedTestError(
                f"{test.label} cannot see predictions that are all too optimistic or all too pessimistic. "
                "Use ad, or combine it with mttf."
            ) from None


class _CensoredCalibration(_Calibration, FieldHypothesis):
    """A residual is unit exponential whatever the covariates. So it is independent of its own censoring point even
    if censoring depends on them, and the pooled residuals are a randomly censored sample."""
