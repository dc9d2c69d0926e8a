"""Tests whose null law depends on no parameter: one simulation serves every sample of a size."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from reliagof.core.arrays import BoolArray, FloatArray, IntArray
from reliagof.core.catalog import TestSpec
from reliagof.core.combination import BoundCombination, Calibrated, Columns, Test
from reliagof.core.engine import block_rows
from reliagof.core.estimator import BaseGOF
from reliagof.core.statistic import BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.power.censoring import TypeII
from reliagof.power.design import Design, may_be_rounded
from reliagof.power.separate import SeparateNulls, Tally


def fit_template(estimator: BaseGOF, n: int, censoring: TypeII) -> BaseGOF | None:
    """The estimator fitted to a plain sample of this size and censoring, if its tests are then pivotal."""
    if not isinstance(estimator, LifetimeGOF):
        return None
    times = -np.log1p(-(np.arange(n) + 0.5) / n) * (getattr(estimator, "scale", None) or 1.0)
    model = clone(estimator).fit(censoring.observe(np.random.default_rng(0), times))
    plain = isinstance(model._fitted, OrderedHypothesis) and _is_read_as_given(model)
    return model if plain and model._chosen_method() == "pivotal" else None


def _is_read_as_given(model: BaseGOF) -> bool:
    return all(list(model._readings(automatic).hypotheses) == [model._fitted] for automatic in (False, True))


def calibrate(template: BaseGOF, specs: Sequence[TestSpec]) -> list[Calibrated]:
    """Each test's null law, for samples other than the template's own."""
    trial = template._trial(0.05)
    for spec in specs:
        trial.admit(template._resolve(spec))
    return trial.calibrate_for_others()


@dataclass(frozen=True)
class _Rule:
    """A test, reduced to what it takes to reject."""

    test: Test
    limits: FloatArray
    """Shape (2, levels, 1): the lower and upper critical values."""
    combined: Calibrated | None


class SharedNull:
    """Tests a block of samples as one batch, but for those that a test would take to be rounded."""

    def __init__(self, template: BaseGOF, levels: FloatArray, separate: SeparateNulls) -> None:
        assert isinstance(template._fitted, OrderedHypothesis)
        self._hypothesis, self._separate, self._n_resamples = template._fitted, separate, template._most_resamples
        self.rows = block_rows(self._hypothesis.n_obs)
        self._rules = [
            _Rule(
                law.test,
                np.transpose([law.critical_values(level) for level in levels])[:, :, None],
                law if isinstance(law.test, BoundCombination) else None,
            )
            for law in calibrate(template, separate.specs)
        ]
        self._leaves = list(dict.fromkeys(leaf for rule in self._rules for leaf in rule.test.leaves))

    def __call__(self, design: Design, block: int, count: int) -> Tally:
        rng, sample = design.generator(block), self._hypothesis.sample
        lives = np.sort(design.rows(rng, count))
        suspects = np.flatnonzero(may_be_rounded(lives[:, sample.n_left : design.n - sample.n_right]))
        samples = ((row, design.censoring.observe(rng, lives[row])) for row in suspects)
        rounded = {row: sample for row, sample in samples if self._seems_rounded(sample)}
        together = self._test_together(np.delete(lives, list(rounded), axis=0) if rounded else lives)
        tally = Tally(*together, "The samples hold ties, zeros or infinite times.", self._n_resamples)
        return tally + self._separate.test(list(rounded.values()), rng) if rounded else tally

    def _seems_rounded(self, sample: Any) -> bool:
        try:
            return not _is_read_as_given(clone(self._separate.estimator).fit(sample))
        except ValueError:
            return False

    def _test_together(self, lives: FloatArray) -> tuple[IntArray, IntArray]:
        sample, (count, n) = self._hypothesis.sample, lives.shape
        times = lives[:, sample.n_left : n - sample.n_right]
        times = np.asfortranarray(times) if count > times.shape[1] else times  # As the null samples are laid out.
        usable = (times[:, 0] > 0) & (times[:, 0] < times[:, -1]) & (times[:, -1] < np.inf)
        values = np.full((len(self._rules), count), np.nan)
        if usable.any():
            columns = self._evaluate(times if usable.all() else times[usable])
            values[:, usable] = [
                r.combined.values(columns) if r.combined else columns[r.test.leaves[0]] for r in self._rules
            ]
        lower, upper = np.stack([rule.limits for rule in self._rules], axis=1)
        rejected = (values[:, None] < lower) | (values[:, None] > upper)
        return rejected.sum(axis=2), np.isnan(values).sum(axis=1)

    def _evaluate(self, times: FloatArray) -> Columns:
        """Each statistic's values, with NaN where a test of that sample alone would be refused."""
        with np.errstate(all="ignore"):
            batch = self._hypothesis.batch_of(times)
            columns = {leaf: leaf(batch) for leaf in self._leaves}
            tied = (times[:, 1:] == times[:, :-1]).any(axis=1)
            for leaf, values in columns.items():
                if leaf.definition.check and (suspect := tied | np.isinf(values)).any():
                    columns[leaf] = np.where(self._refused(leaf, times, suspect), np.nan, values)
        return columns

    def _refused(self, leaf: BoundStatistic, times: FloatArray, suspect: BoolArray) -> BoolArray:
        refused = np.zeros(len(times), dtype=bool)
        for row in np.flatnonzero(suspect):
            try:
                self._hypothesis.vet(leaf, self._hypothesis.batch_of(times[row : row + 1]), "pivotal")
            except UnsuitedTestError:
                refused[row] = True
        return refused
