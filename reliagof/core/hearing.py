"""Runs tests under each reading of a sample, and keeps for each test the reading that favours the model most.

If any one reading is the true one, the largest p-value keeps its level (an intersection-union test: Berger 1982).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.combination import Calibrated, Test
from reliagof.core.engine import Settings, null_values
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.joint import LEAST_SHARE, can_join, joint_pvalue
from reliagof.core.result import GOFResult
from reliagof.core.stopping import LOOKS
from reliagof.core.trial import Simulate, Trial
from reliagof.exceptions import UnsuitedTestError

# Above this, and twice the level, a p-value is so plainly large that a still larger one would tell nothing more.
PLAINLY_LARGE = 0.2


@dataclass(frozen=True)
class Readings:
    """The hypotheses that stand in for a fitted one in a test, each with its method."""

    hypotheses: Sequence[Hypothesis]
    methods: Sequence[str]
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, fitted: Hypothesis, method: str, automatic: bool) -> "Readings":
        """Those for the recommended test if `automatic`, and otherwise for a named one."""
        readings = fitted.readings_for(automatic)
        if method == "auto":
            return cls(readings, [reading.methods[0] for reading in readings])
        if all(method in reading.methods for reading in readings):
            return cls(readings, [method] * len(readings))
        if method in fitted.methods:
            return cls([fitted], [method], (fitted.unread,) if fitted.unread else ())
        valid = dict.fromkeys([*readings[0].methods, *fitted.methods])
        raise UnsuitedTestError(
            f"method={method!r} is not valid for the {fitted.model} model on {fitted.kind} data. "
            f"Use {' or '.join(repr(name) for name in valid if name != method)}."
        )

    @property
    def first(self) -> Hypothesis:
        """It speaks for all on which tests there are."""
        return self.hypotheses[0]


class Hearing:
    """Tests of one fitted model. `admit` each test, then `run` them together."""

    def __init__(
        self, fitted: Hypothesis, method: str, settings: Settings, alpha: float, doubts: Sequence[str] = ()
    ) -> None:
        self._fitted, self._method, self._settings, self._alpha = fitted, method, settings, alpha
        self._doubts = doubts
        self._trials: dict[int, Trial] = {}
        self._cases: list[_Case] = []

    def admit(self, test: Test) -> None:
        """Add a test, or raise `UnsuitedTestError` if it suits no reading."""
        readings = Readings.of(self._fitted, self._method, test.automatic)
        places, refusals = [], []
        for reading, method in zip(readings.hypotheses, readings.methods, strict=True):
            try:
                if id(reading) not in self._trials:
                    self._trials[id(reading)] = Trial(reading, method, self._settings, self._alpha)
                trial = self._trials[id(reading)]
                places.append((trial, trial.admit(test)))
            except UnsuitedTestError as error:
                refusals.append(error)
        if not places:
            raise refusals[0]
        self._cases.append(_Case(readings, places, test.automatic))

    def run(
        self, simulate: Simulate = null_values, strictest: float | None = None, *, diagnose: bool = True
    ) -> list[GOFResult]:
        """The admitted tests' results, in order.

        Hearings that share a null law can share what `simulate` gives. `strictest` is the smallest level that the
        p-values will be held against, as in a correction for many tests: no run stops early short of settling that.
        A diagnosis can cost more than the test, so callers that never show one leave it out.
        """
        return [self._decide(case, simulate, strictest or self._alpha, diagnose) for case in self._cases]

    def calibrate_for_others(self) -> list[Calibrated]:
        """The admitted tests' null laws, for other samples that share them. There must be a single reading."""
        [trial] = self._trials.values()
        return trial.calibrate_for_others()

    def run_as_family(self) -> tuple[list[GOFResult], list[float]]:
        """The results, and their family-wise p-values."""
        results = self.run(strictest=self._alpha / len(self._cases) / self._count_sets())
        return results, self._adjusted_pvalues()

    def _adjusted_pvalues(self) -> list[float]:
        """Tests with the same readings are adjusted together under each, and Bonferroni's factor joins such sets."""
        adjusted = {trial: trial.adjusted_pvalues() for trial in self._trials.values() if trial.has_run}
        largest = [max(adjusted[t][place] for t, place in case.places if t.has_run) for case in self._cases]
        return np.minimum(1.0, self._count_sets() * np.array(largest)).tolist()

    def _count_sets(self) -> int:
        return len({tuple(map(id, case.readings.hypotheses)) for case in self._cases})

    def _decide(self, case: "_Case", simulate: Simulate, strictest: float, diagnose: bool) -> GOFResult:
        """A test's result. Which readings it passes over does not depend on the other tests."""
        queue = [(1.0, trial, place) for trial, place in case.places]
        if len(queue) > 1 and not self._settings.stop_early and self._settings.n_resamples >= 10 * LOOKS[0]:
            # A glance at each reading puts the likely winner first, and bounds the p-values of the others.
            queue = [(trial.glance(simulate)[place], trial, place) for trial, place in case.places]
            queue.sort(key=lambda entry: -entry[0])
        heard: list[tuple[GOFResult, Trial, int]] = []
        is_joint = can_join([trial for trial, _ in case.places])
        largest, laxest = 0.0, self._alpha / LEAST_SHARE if is_joint else self._alpha
        plainly_large = max(PLAINLY_LARGE, self._alpha / LEAST_SHARE)
        for bound, trial, place in queue:
            if largest <= min(bound, plainly_large):
                heard.append((trial.run(simulate, strictest, laxest)[place], trial, place))
                largest = max(largest, heard[-1][0].pvalue)
        result, trial, place = max(heard, key=lambda entry: entry[0].pvalue)
        is_open = not result.stopped_early and 1.5 / (1 + result.n_resamples) < largest <= plainly_large
        if is_joint and is_open and case.automatic:  # For each of many named tests it would cost too much.
            result = trial.result_with(place, joint_pvalue(case.places, largest, simulate))
        warnings = tuple(dict.fromkeys([*self._doubts, *case.readings.warnings, *result.warnings]))
        result = replace(result, warnings=warnings, _fit=self._fitted.summary)
        if not (diagnose and result.reject):
            return result
        diagnoses = (hypothesis.diagnosis(result) for hypothesis in _distinct(trial.hypothesis, self._fitted))
        return replace(result, diagnosis=next(filter(None, diagnoses), ""))


@dataclass(frozen=True)
class _Case:
    """An admitted test: the trials that took it, and its place in each."""

    readings: Readings
    places: Sequence[tuple[Trial, int]]
    automatic: bool


def _distinct(first: Hypothesis, second: Hypothesis) -> list[Hypothesis]:
    return [first] if first is second else [first, second]
