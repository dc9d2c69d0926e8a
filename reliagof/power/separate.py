"""Tests whose null law depends on the sample: each sample is fitted and simulated for, as a user's would be."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.base import clone

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF
from reliagof.exceptions import UnsuitedTestError
from reliagof.power.design import Design


class SeparateNulls:
    """Tests a block of samples one by one, with all the statistics of a sample on one simulation."""

    rows = 20

    def __init__(self, estimator: BaseGOF, specs: Sequence[TestSpec], levels: FloatArray) -> None:
        self._estimator, self._specs, self._levels = estimator, specs, levels

    def __call__(self, design: Design, block: int, count: int) -> tuple[IntArray, IntArray, str]:
        """Each test's rejections at each level, the samples that it refused, and a reason for refusing."""
        rng = design.generator(block)
        # Drawing the samples first keeps them the same whichever tests then use the generator.
        samples = [design.sample(rng) for _ in range(count)]
        return self.test(samples, rng)

    def test(self, samples: Sequence[Any], rng: np.random.Generator) -> tuple[IntArray, IntArray, str]:
        """The same counts, for given samples."""
        model = clone(self._estimator).set_params(random_state=rng, n_jobs=1, verbose=False)
        pvalues, reasons = np.full((len(self._specs), len(samples)), np.nan), [""]
        for column, sample in zip(pvalues.T, samples, strict=True):
            try:
                self._test(model.fit(sample), column, reasons)
            except ValueError as error:
                reasons.append(str(error))
        return (pvalues[:, None] <= self._levels[:, None]).sum(axis=2), np.isnan(pvalues).sum(axis=1), reasons[-1]

    def _test(self, model: BaseGOF, pvalues: FloatArray, reasons: list[str]) -> None:
        trial, admitted = model._trial(float(self._levels.max())), []
        for position, spec in enumerate(self._specs):
            try:
                trial.admit(model._resolve(spec))
                admitted.append(position)
            except UnsuitedTestError as error:
                reasons.append(str(error))
        pvalues[admitted] = [result.pvalue for result in trial.run(strictest=float(self._levels.min()), diagnose=False)]
