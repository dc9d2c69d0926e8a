"""A regression fitted to lifetimes, and tested by samples that are observed alike."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reliagof.core.arrays import lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.result import GOFResult
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes import advice
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.laws.extreme_value import Exponential, Weibull
from reliagof.lifetimes.laws.logistic import LogLogistic
from reliagof.lifetimes.laws.normal import Lognormal
from reliagof.lifetimes.regression.batch import RegressionBatch
from reliagof.lifetimes.regression.estimates import Estimates
from reliagof.lifetimes.regression.experiment import Experiment
from reliagof.lifetimes.regression.formula import is_arrhenius
from reliagof.lifetimes.regression.questions import Questions, suspect, word_relation, word_shape
from reliagof.lifetimes.regression.rounding import Reading, Recording
from reliagof.lifetimes.regression.sampler import RegressionSampler
from reliagof.lifetimes.regression.schedule import Schedule
from reliagof.lifetimes.regression.statistics import QUESTIONS, VERDICT, catalog

LAWS: Mapping[str, LocationScale] = {
    "weibull": Weibull(),
    "exponential": Exponential(),
    "lognormal": Lognormal(),
    "log-logistic": LogLogistic(),
}
# With fewer failures, a lognormal law passes for a Weibull one more often than not.
_FAILURES_TO_TELL_LAWS = 100


class RegressionHypothesis(Hypothesis):
    """The estimates are those of the recording's sample. Each of its readings is a copy that tests another."""

    unread = LifetimeHypothesis.unread
    _reading: Reading | None = None
    _remarks: Sequence[str] = ()

    def __init__(self, experiment: Experiment, law: LocationScale, recording: Recording) -> None:
        self.experiment, self.law, self.recording = experiment, law, recording
        self.model, self.n_obs = f"{law.name} regression", experiment.rows.n_units
        self.estimates = estimates = Estimates(experiment, law, recording.sample)
        recording.refuse_unlikely_zeros(estimates.fitted)
        self.params = dict(zip(experiment.terms.names, estimates.coefficients.tolist(), strict=True))
        self.params["sigma"], self.llf = 1 / estimates.fitted.slope, estimates.llf
        self._take(recording.schedule(), estimates)

    def under(self, law: LocationScale) -> "RegressionHypothesis":
        """The same terms, fitted with another law."""
        return self if law is self.law else RegressionHypothesis(self.experiment, law, self.recording)

    @property
    def n_params(self) -> int:
        return len(self.params) - bool(self.law.slope)

    def facts(self) -> Mapping[str, int | float | str]:
        sample, errors = self.recording.sample, self.standard_errors()
        facts: dict[str, int | float | str] = {**sample.rows.facts(), "units": self.n_obs}
        facts |= {"suspensions": self.n_obs - sample.rows.n_failures, "levels": sample.n_levels}
        facts |= {**self.recording.facts(), "formula": self.experiment.terms.written}
        for term in filter(is_arrhenius, list(self.params)[:-1]):
            facts["activation_energy"] = f"{self.params[term]:.4g} eV, with a standard error of {errors[term]:.2g}"
        return facts | ({"shape": 1 / self.params["sigma"]} if type(self.law) in (Weibull, LogLogistic) else {})

    def standard_errors(self) -> Mapping[str, float]:
        return dict(list(zip(self.params, self.estimates.errors.tolist(), strict=True))[: self.n_params])

    def arguments(self) -> dict[str, Any]:
        return self.experiment.arguments()

    def recommended(self, method: str) -> TestSpec:
        return VERDICT

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return (*QUESTIONS, "lr_lack_of_fit", "lr_common_shape")

    def readings(self, automatic: bool) -> Sequence[Hypothesis]:
        coarse = self.recording.coarseness(self.estimates.fitted)
        if coarse is None:
            return (self,)
        rows = self.recording.sample.rows
        is_plain = (rows.exact | rows.suspended).all()
        return self._as_written if is_plain and not (automatic and coarse.is_coarse) else self._in_cells

    def observed(self, rng: np.random.Generator) -> RegressionBatch:
        return self._batch

    def null(self, request: NullRequest) -> RegressionSampler:
        plan, fitted, schedule = self.questions.plan, self._source.fitted, self._schedule
        if self._is_exact:
            fitted = replace(fitted, point=np.append(np.zeros(len(fitted.point) - 1), 1.0))
            sample, digest = schedule.sample, hashlib.blake2b(plan.layout.scaled.tobytes())
            digest.update(np.append(sample.units, sample.failures).tobytes())
            description = "samples of the same design, so the test is exact"
            key = self.law.name, plan.replicated, sample.n_levels, digest.digest()
            return RegressionSampler(fitted, plan, schedule.watches(fitted), description, key=key)
        description = f"samples from the fitted model, {'rounded and ' * bool(self._reading)}observed like the data"
        if self._reading is None or self._reading.schedule is schedule:
            return RegressionSampler(fitted, plan, schedule.watches(fitted), description)
        watches = self._reading.before_writing(schedule).watches(fitted)
        return RegressionSampler(fitted, plan, watches, description, write=self._reading.writer(fitted.clock))

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        definition = statistic.definition  # A user's own may share a name with one of the catalogue's.
        if definition in catalog and (reason := self.questions.unsuited.get(definition.name)):
            raise UnsuitedTestError(reason)
        return None

    def cautions(self, method: str) -> Sequence[str]:
        few = advice.few_failures_caution(self.recording.sample.rows)
        return [caution for caution in (self.recording.caution(self.estimates.fitted), few) if caution]

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        rows = self.recording.sample.rows
        notes = [f"The {question} is untested: {reason}" for question, reason in self.questions.untested.items()]
        notes += [*self._remarks, advice.entry_note(rows), advice.idle_note(self.n_obs - rows.n_units)]
        if rows.n_failures < _FAILURES_TO_TELL_LAWS:
            notes.append(
                f"With {rows.n_failures} failures, most wrong laws would pass. Before you extrapolate, see how much "
                "the prediction changes under the other laws."
            )
        return [note for note in notes if note]

    def diagnosis(self, result: GOFResult) -> str:
        with np.errstate(all="ignore"):
            if (question := suspect(result, self._batch, self.questions)) != "law":
                words = {"relation": word_relation, "shape": word_shape}.get(question)
                return words(self._batch, self.experiment.name) if words else ""
        heights = {}
        for law in LAWS.values():
            with suppress(ValueError):
                heights[law.name] = self.under(law).llf - law.n_params
        best = max(heights, key=heights.__getitem__)
        rival = "no other law fits better" if best == self.law.name else f"the {best} law fits better"
        return f"This suggests that the {self.law.name} law is wrong; {rival}."

    def _take(self, schedule: Schedule, source: Estimates) -> None:
        """Test this schedule's sample, against replicates that are drawn from this fit."""
        self._schedule, self._source, self.kind = schedule, source, schedule.kind
        self._tables = schedule.sample.tables(source.fitted.clock)
        self.questions = Questions(self.law, self.experiment.layout, schedule.sample, self._tables)
        self._is_exact = schedule.is_exact and self._reading is None
        self.methods = ("pivotal",) * self._is_exact + ("bootstrap",) + ("asymptotic",) * (self._reading is None)
        self.uninformative = None
        if schedule.n_checkpoints <= self.n_params:
            self.uninformative = (
                f"The data show the share of failed units at only {schedule.n_checkpoints:.0f} pairs of a level and a "
                "time, which the model can always match, so no test can reject it. Inspect more often."
            )

    @lazy
    def _batch(self) -> RegressionBatch:
        plan, failures = self.questions.plan, self._schedule.sample.rows.n_failures
        if failures < plan.fewest_failures:
            raise UnsuitedTestError(
                f"Too few failures: a test of this model needs at least {plan.fewest_failures}, and the data have "
                f"{failures}."
            )
        if not len(batch := RegressionBatch.fitted(self.law, plan, self._tables, self._source.fitted.point)):
            raise UnsuitedTestError("No test is possible: the failures show too little scatter about the relation.")
        return batch

    @lazy
    def _fits(self) -> list[tuple[Reading, Estimates]]:
        """The readings under which the model can be fitted."""
        found, fit = [], partial(Estimates, self.experiment, self.law)
        for reading in self.recording.readings(self.estimates.fitted):
            with suppress(ValueError):
                rough = fit(reading.schedule.sample)
                ended = reading.ended(rough.fitted)
                found.append((ended, rough if ended is reading else fit(ended.schedule.sample)))
        return found

    @lazy
    def _in_cells(self) -> Sequence[Hypothesis]:
        return self._copies([(reading, reading.schedule, fit) for reading, fit in self._fits])

    @lazy
    def _as_written(self) -> Sequence[Hypothesis]:
        schedule = Schedule.of(self.recording.sample, tied_stops=False)
        return self._copies([(reading, schedule, fit) for reading, fit in self._fits])

    def _copies(self, parts: Sequence[tuple[Reading, Schedule, Estimates]]) -> Sequence[Hypothesis]:
        remarks = [self.recording.remark([reading for reading, _, _ in parts]), self._bias()] if parts else []
        twins = []
        for reading, schedule, fit in parts:
            twins.append(twin := self._twin())
            twin._reading, twin._remarks = reading, remarks
            twin._take(schedule, fit)
        if not twins:
            twins.append(silent := self._twin())
            silent.uninformative = (
                "The times are rounded so coarsely that the model can always match them, so no test can reject it. "
                "Record them more finely; or if they are exact, say so with resolution=0."
            )
        return twins

    def _twin(self) -> "RegressionHypothesis":
        twin = copy(self)
        for name in ("_batch", "_found_readings", "_in_cells", "_as_written"):
            vars(twin).pop(name, None)
        return twin

    def _bias(self) -> str:
        """If some direction of rounding would move a coefficient by more than its standard error."""
        own = self.estimates
        moves = np.abs([fit.coefficients - own.coefficients for _, fit in self._fits]) / own.errors[:-1]
        if self.recording.rounding or not moves.max() > 1:
            return ""
        return (
            "Rounding could move the estimates by more than a standard error. If you know the direction, give it as "
            "rounding='up', 'down' or 'nearest' (--rounding)."
        )
