"""A virtual-age model fitted to histories."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.result import Member
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.repairable import rounding
from reliagof.repairable.ara1 import ARA1Hypothesis
from reliagof.repairable.batch import AGE, PARAMETRIC, SEGMENT
from reliagof.repairable.hypothesis import Course, HistoryHypothesis, refuse_counts, unknown_age
from reliagof.repairable.intensities import LogLinear, with_level
from reliagof.repairable.statistics import NAMES
from reliagof.repairable.virtual_age import subfleet
from reliagof.repairable.virtual_age.batch import GAP, AgeBatch, Residuals
from reliagof.repairable.virtual_age.bootstrap import AgeSampler, fewest_failures
from reliagof.repairable.virtual_age.fitting import search
from reliagof.repairable.virtual_age.model import ABAO, ARA1, RHO_NAMES, AgeFit, AgeForm, AgeModel
from reliagof.repairable.virtual_age.profile import Profile
from reliagof.repairable.virtual_age.recording import Recording
from reliagof.samples.histories import Histories

# A climb in ln(1 - rho) only approaches rho = 1.
_AS_NEW = 1e-8

_CLOCKS = {
    PARAMETRIC: "the time since new",
    SEGMENT: "the time since the last maintenance with an effect",
    AGE: "the virtual age",
    GAP: "the time since the last failure",
}


def _require_whole(histories: Histories, model: AgeModel) -> None:
    refuse_counts(histories)
    if histories.broken and model.cm != ABAO:
        raise unknown_age(histories, "repair", "Keep the systems that were watched from new, up to their first gap.")
    if histories.broken:
        raise ValueError(
            "VirtualAgeGOF follows the virtual age from new, and these data have late entries or gaps. With repairs "
            "as bad as old, use NHPPGOF, or ARA1LLPGOF if every preventive action since new is known."
        )


class VirtualAgeHypothesis(HistoryHypothesis):
    methods = ("bootstrap",)
    _recording: Recording | None = None

    def __init__(self, histories: Histories, model: AgeModel, near: AgeForm | None = None) -> None:
        """With parameters that the fit is `near`, it climbs from them alone."""
        _require_whole(histories, model)
        super().__init__(histories)
        self.intensity, self._asked = model.intensity, model
        self._idle_pm = model.pm != ABAO and len(histories.preventive) == 0
        self._model = model = replace(model, pm=ABAO) if self._idle_pm else model
        effects = f"CM {model.cm}" + f", PM {model.pm}" * bool(len(histories.preventive))
        self.model = f"{model.intensity.title} virtual-age ({effects})"
        self._require_failures(fewest_failures(model))
        self._segments = model.cut(histories, self.unit)
        self._fit = self._truth = fit = search(model, self._segments, near)
        self._level, self._form = float(fit.level[0]), float(fit.form[0])
        if np.isnan(self._form):
            advice = "ARA1LLPGOF can still test them" if model.is_ara1_llp else "Use fewer parameters, or more data"
            raise ValueError(
                f"The fit of the {self.model} model has no finite maximum on these data: the failures all come at "
                f"about the same virtual age, or all on one side of the maintenance. {advice}."
            )
        self._retentions = dict(zip((RHO_NAMES[kind] for kind in model.imperfect), fit.retentions[0], strict=True))
        self.params = self._params_of(fit)
        self._at_bounds = [name for name in self._retentions if self.params[name] in (0, 1) and not model.is_ara1_llp]
        self.n_params = len(self.params)
        self.llf = self.log_likelihood(histories)

    def _params_of(self, fit: AgeFit) -> dict[str, float]:
        retentions = zip(self._retentions, fit.retentions[0], strict=True)
        rhos = {name: 1.0 if 0 <= kept < _AS_NEW else float(1 - kept) for name, kept in retentions}
        return self.intensity.to_params(float(fit.level[0]), float(fit.form[0]), self.unit) | rhos

    def standard_errors(self) -> Mapping[str, float]:
        """From the observed information. A rho at a bound has none, and counts as known for the others."""
        if self._model.is_ara1_llp:
            errors = ARA1Hypothesis(self.histories, "counts").standard_errors()
            return {"rho_pm" if name == "rho" else name: error for name, error in errors.items()}
        with np.errstate(all="ignore"):
            profile = Profile(self._model, self._segments, np.column_stack([self._form, self._fit.retentions]))
        inside = [name for name in self._retentions if name not in self._at_bounds]
        free = np.flatnonzero([True, *(name in inside for name in self._retentions)])
        covariance = with_level(profile.information[0][np.ix_(free, free)], profile.level_slopes[0, free], self.n_obs)
        errors = self._model.intensity.standard_errors(self._level, self._form, self.unit, covariance[:2, :2])
        return errors | dict(zip(inside, np.sqrt(np.diag(covariance)[2:]), strict=True))

    def recommended(self, method: str) -> TestSpec:
        return f"soft_max(ad,ad(transform={AGE}),ad(transform={GAP}){',homogeneity' * self._is_fleet})"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        tests = [f"{name}(transform={clock})" for clock in (PARAMETRIC, AGE, GAP) for name in ("ad", "greenwood")]
        return tests + ["homogeneity"] * self._is_fleet

    def observed(self, rng: np.random.Generator) -> AgeBatch:
        return AgeBatch([Residuals(self._model, self._segments, self._fit)])

    def null(self, request: NullRequest) -> Sampler:
        settles = all(statistic.definition.name in subfleet.SETTLING for statistic in request.statistics)
        expected = self.failures_by_system()[1]
        part = subfleet.choose(self.histories, self._model, expected, self._tied_by_chance) if settles else None
        if part is None:
            return self._sampler(self.histories)
        sampler = self._sampler(part)
        sampler.description = subfleet.describe(part, self.histories)
        return sampler

    def _sampler(self, histories: Histories) -> AgeSampler:
        return AgeSampler(self._model, self._truth, histories, self.unit, self._recording)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        almost_the_score = isinstance(self._model.intensity, LogLinear) and statistic.options.get("transform") != GAP
        if statistic.definition.name == "laplace" and almost_the_score:
            raise UnsuitedTestError(
                "a log-linear fit leaves it so little freedom that its bootstrap misses the level. "
                "Use ad, or transform=gap."
            )
        return super().vet(statistic, observed, method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        used = {statistic.options.get("transform") for statistic in statistics}
        clocks = "; ".join(words for transform, words in _CLOCKS.items() if transform in used)
        notes = [f"The test looks for failures that the model misplaces along: {clocks}."] if clocks else []
        if ARA1 in (self._model.cm, self._model.pm):
            notes.append("ara1 takes off a share rho of the age gained since the last maintenance that is not abao.")
        if self._idle_pm:
            notes.append("The data have no preventive maintenance, so its effect was not fitted.")
        for name in self._at_bounds:
            meaning = "as good as new, or better" if self.params[name] else "as bad as old, or worse"
            notes.append(f"{name} is at its bound ({meaning}), where it has no standard error.")
        return [*notes, *super().notes(method, statistics)]

    def _finding(self, member: Member) -> str:
        name = member.label.partition("(")[0]
        if name not in NAMES:
            return super()._finding(member)
        if f"={GAP}" in member.label or name == "greenwood":
            fault = "failures follow a repair sooner or later than the model allows"
        elif f"={AGE}" in member.label:
            fault = "the failure rate has another shape in the virtual age"
        else:
            fault = "the failure rate has another trend over a system's life"
        return f"{fault}: compare() ranks other intensities and effects of maintenance"

    def _unrounded(self) -> HistoryHypothesis:
        """Takes the likeliest direction. Preventive actions came when recorded, or were rounded as failures were."""
        histories = self.histories
        steps, preventive = rounding.Steps.of(histories, to_last_failure=True), histories.preventive
        candidates = []
        for direction in steps.directions:
            lower, upper = steps.limits(steps.failures.times, direction)
            middles = np.mean(steps.limits(steps.grid.position(preventive.times), direction), axis=0)
            may_be_rounded = self._model.pm != ABAO and direction != rounding.NEAREST
            for times in (preventive.times, middles)[: 1 + may_be_rounded]:
                log = replace(steps, histories=replace(histories, preventive=replace(preventive, times=times)))
                with suppress(ValueError):
                    placed = log.place(steps.generator(), direction, self.unit)
                    llf = VirtualAgeHypothesis(placed, self._asked, self._fit).llf
                    candidates.append((llf + np.log((upper - lower) / self.unit).sum(), direction, placed))
        best = max(llf for llf, _, _ in candidates)
        _, direction, placed = next(candidate for candidate in candidates if candidate[0] > best - 1e-3)
        reading = VirtualAgeHypothesis(placed, self._asked)
        reading._recording = Recording(steps.grid, reading.unit, direction)
        reading._truth = truth = reading._sampler(placed).unbiased(steps.generator())
        estimates = reading._params_of(truth)
        return self._as_reading(reading, steps.describe(direction), *self._other_estimates(estimates))

    def _course(self, histories: Histories) -> Course:
        _require_whole(histories, self._model)
        model, segments = self._model, self._model.cut(histories, self.unit)
        ages = model.ageing(segments.closers, segments.samples, self._fit.retentions).ages(segments.widths)
        return Course.of_age(segments, model.intensity, self._level, self._form, ages)
