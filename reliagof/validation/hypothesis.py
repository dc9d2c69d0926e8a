"""The hypothesis that a survival model's predictions are right, or right to within a tolerance."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from reliagof.core.arrays import lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.result import GOFResult
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.validation.diagnosis import diagnose, diagnose_gap
from reliagof.validation.factors import COVARIATES, factors_of
from reliagof.validation.gap import Gap
from reliagof.validation.predictions import Predictions
from reliagof.validation.residuals import HELD_OUT_NOTE, pooled_hypothesis
from reliagof.validation.scores import Scores
from reliagof.validation.statistics import SCORED, TOLERATED, GapBatch

MOST_POOLED = 2000
"""With more units, the scores are recommended even for bare probabilities: their cost does not grow."""
STORED = "stored predictions"
"""The key under which `fit` takes back what a pickle holds."""


class Calibration(Hypothesis):
    """The scores test it, unless the `pooled` residuals say all there is. Those take the exponential tests too.

    `pool` asks for the pooled residuals' recommended test wherever it loses nothing but time.
    """

    model, kind, measure = "survival", SCORED, "Cox-Snell residual"
    methods = ("bootstrap",)

    def __init__(self, predictions: Predictions, *, pool: bool = False) -> None:
        self.predictions, self.factors = predictions, factors_of(predictions)
        self.pooled = pooled_hypothesis(predictions)
        self.params, self.llf, self.n_obs = {"scale": 1.0}, predictions.log_likelihood, predictions.n_units
        bare = predictions.risk is None and not self.factors and not predictions.in_intervals
        self._is_pooled = bare and (pool or self.n_obs <= MOST_POOLED)

    @lazy
    def scores(self) -> Scores:
        return Scores(self.predictions, self.factors)

    @lazy
    def gap(self) -> Gap:
        return Gap(self.predictions, self.factors)

    def arguments(self) -> dict[str, Any]:
        return {"X": {STORED: asdict(self.predictions)}}

    def facts(self) -> Mapping[str, int | float | str]:
        failures = int(self.predictions.failures.sum())
        counts = {"units": self.n_obs, "failures": failures, "suspensions": self.n_obs - failures}
        if self.predictions.in_intervals:
            counts["failures_in_intervals"] = self.predictions.in_intervals
        return {"scheme": self.pooled.kind, **counts, "expected_failures": float(self.predictions.expected.sum())}

    def readings(self, automatic: bool) -> Sequence[Hypothesis]:
        return (self,) if automatic and not self._is_pooled else self.pooled.readings_for(automatic)

    def recommended(self, method: str) -> TestSpec:
        return "calibration"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return list(dict.fromkeys(self.scores.observed.directions.labels))

    def usual_tests(self) -> Sequence[TestSpec] | None:
        """What `test_all` runs beside the recommended test, unless that is for the pooled residuals to say."""
        return None if self._is_pooled else self.default_tests(self.methods[0])

    def observed(self, rng: np.random.Generator) -> Batch:
        return self.scores.observed

    def null(self, request: NullRequest) -> Sampler:
        return self.scores.sampler()

    def cautions(self, method: str) -> Sequence[str]:
        cautions = list(self.pooled.cautions(self.pooled.methods[0]))
        if self.predictions.covariates and all(factor.label != COVARIATES for factor in self.factors):
            cautions.append("No covariate divides the units into groups, so the covariates were not tested.")
        return cautions

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return [*self.predictions.notes, HELD_OUT_NOTE]

    def diagnosis(self, result: GOFResult) -> str:
        return diagnose(self.scores, result.label)


class ToleratedCalibration(Calibration):
    """No predicted probability is further than `tolerance` from the true one, overall or in any group."""

    kind, methods = TOLERATED, ("asymptotic",)

    def __init__(self, predictions: Predictions, tolerance: float) -> None:
        super().__init__(predictions)
        self.tolerance, self._is_pooled = tolerance, False

    def facts(self) -> Mapping[str, int | float | str]:
        figures = {"gap" if name == "estimate" else f"gap_{name}": x for name, x in self.gap.figures.items()}
        return {**super().facts(), "tolerance": self.tolerance, **figures}

    def readings(self, automatic: bool) -> Sequence[Hypothesis]:
        return (self,)

    def recommended(self, method: str) -> TestSpec:
        return "gap"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return ()

    def observed(self, rng: np.random.Generator) -> Batch:
        return GapBatch(self.gap, self.tolerance)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = [*self.predictions.notes, "The p-value holds only if the model was built without these units."]
        if (figures := self.gap.figures)["lower"] <= self.tolerance < figures["upper"]:
            notes.append(f"The gap is not shown to be within the tolerance either: it may be {figures['upper']:.2g}.")
        return notes

    def diagnosis(self, result: GOFResult) -> str:
        return diagnose_gap(self.gap, self.tolerance)
