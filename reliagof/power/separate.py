"""Tests whose null law depends on the sample: each sample is fitted and simulated for, as a user's would be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF
from reliagof.exceptions import UnsuitedTestError
from reliagof.power.design import Design


@dataclass(frozen=True)
class Tally:
    """What became of some samples."""

    rejected: IntArray
    """By test and level."""
    refused: IntArray
    """By test."""
    reason: str
    """For refusing."""
    n_resamples: int
    """The fewest behind any sample's verdict."""

    def __add__(self, other: "Tally") -> "Tally":
        reason = other.reason if other.refused.any() else self.reason
        fewest = min(self.n_resamples, other.n_resamples)
        return Tally(self.rejected + other.rejected, self.refused + other.refused, reason, fewest)


@dataclass(frozen=True)
class SeparateNulls:
    """Tests a block of samples one by one, with all the statistics of a sample on one simulation."""

    estimator: BaseGOF
    specs: Sequence[TestSpec]
    levels: FloatArray
    keeps_seed: bool = False
    """Whether every simulation has the estimator's seed, and not one of its own."""

    rows = 20

    def __call__(self, design: Design, block: int, count: int) -> Tally:
        rng = design.generator(block)
        # Drawing the samples first keeps them the same whichever tests then use the generator.
        samples = [design.sample(rng) for _ in range(count)]
        return self.test(samples, rng)

    def test(self, samples: Sequence[Any], rng: np.random.Generator) -> Tally:
        """The same, for given samples."""
        seed = self.estimator.random_state if self.keeps_seed else rng
        model = clone(self.estimator).set_params(random_state=seed, n_jobs=1, verbose=False)
        pvalues, reasons = np.full((len(self.specs), len(samples)), np.nan), [""]
        for column, sample in zip(pvalues.T, samples, strict=True):
            try:
                self._test(model.fit(sample), column, reasons)
            except ValueError as error:
                reasons.append(str(error))
        return self.count(pvalues, reasons[-1])

    def count(self, pvalues: FloatArray, reason: str) -> Tally:
        """From p-values by test and sample, which are NaN where a sample was refused."""
        rejected = (pvalues[:, None] <= self.levels[:, None]).sum(axis=2)
        n_resamples = 0 if self.estimator.method == "asymptotic" else self.estimator._most_resamples
        return Tally(rejected, np.isnan(pvalues).sum(axis=1), reason, n_resamples)

    def _test(self, model: BaseGOF, pvalues: FloatArray, reasons: list[str]) -> None:
        trial, admitted = model._trial(float(self.levels.max())), []
        for position, spec in enumerate(self.specs):
            try:
                trial.admit(model._resolve(spec))
                admitted.append(position)
            except UnsuitedTestError as error:
                reasons.append(str(error))
        pvalues[admitted] = [result.pvalue for result in trial.run(strictest=float(self.levels.min()), diagnose=False)]
