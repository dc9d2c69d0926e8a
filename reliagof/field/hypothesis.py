"""The Weibull or exponential law, fitted to lifetimes under any censoring."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.statistic import BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.field import schemes
from reliagof.field.batch import FieldBatch
from reliagof.field.designs import design_for
from reliagof.field.fitting import Model, Residuals, has_estimate, maximum_likelihood, relative_errors
from reliagof.field.sampler import FieldSampler, is_testable
from reliagof.field.tables import Tables
from reliagof.lifetimes.advice import few_failures_caution, few_failures_note, rounding_caution
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.lifetimes.ordered import MIN_FAILURES
from reliagof.samples.lifetimes import Lifetimes

_NAMES = {
    Model.WEIBULL: "Weibull",
    Model.EXPONENTIAL: "exponential",
    Model.KNOWN_EXPONENTIAL: "fully specified exponential",
}
_SCORES = {
    Model.WEIBULL: ("curvature_score", "tail_score"),
    Model.EXPONENTIAL: ("shape_score", "curvature_score", "tail_score"),
    Model.KNOWN_EXPONENTIAL: ("rate_score", "shape_score", "curvature_score", "tail_score"),
}
BLIND_TO_SCALE = ("ot_", *_SCORES[Model.EXPONENTIAL])
"""How the names begin of the tests in which a wrong scale hardly shows."""


class FieldHypothesis(Hypothesis):
    """Built by `weibull` or `exponential`. Any `resolution` has been applied to the lifetimes already."""

    methods = ("bootstrap",)

    def __init__(self, lifetimes: Lifetimes, law: Model, resolution: float | None, scale: float | None = None) -> None:
        self.lifetimes, self.law, self.resolution = lifetimes, law, resolution
        self.scheme = schemes.recognise(lifetimes, resolution)
        self.model, self.kind, self.n_obs = _NAMES[law], self.scheme.kind, lifetimes.n_units
        ends = lifetimes.upper[~lifetimes.suspended]
        self._unit = float(scale or (ends[len(ends) // 2] if len(ends) else 1.0))
        tables = Tables.of(lifetimes, self._unit)
        if not has_estimate(tables, law)[0]:
            raise ValueError(f"No finite estimate of the {self.model} law exists: {_why_no_estimate(lifetimes, law)}")
        if not (tables.failed.any() or tables.suspended.any()):
            raise ValueError("Every unit was suspended at time 0, so the data say nothing of any lifetime.")

        self._fit = fit = maximum_likelihood(tables, law)
        shape, offset = float(fit.shape[0]), float(fit.offset[0])
        with np.errstate(all="ignore"):
            estimate = float(self._unit * np.exp(-np.float64(offset) / shape))
        if not 0 < estimate < np.inf:
            raise ValueError(
                f"The {self.model} fit is beyond floating point: the share of failed units hardly changes with "
                "time, or the times span too many orders of magnitude."
            )
        self.params = {"scale": estimate, "shape": shape} if law is Model.WEIBULL else {"scale": estimate}
        self.llf = log_likelihood(lifetimes, **self.params)
        self._relative_errors = relative_errors(Residuals(tables, fit), law, shape)
        if self.scheme.n_checkpoints <= law:
            self.uninformative = (
                f"The data show the share of failed units at only {self.scheme.n_checkpoints:.0f} time(s), which the "
                f"{self.model} law can always match, so no test can reject it. Record the times more finely."
            )

    @classmethod
    def weibull(cls, lifetimes: Lifetimes, resolution: float | None = None) -> "FieldHypothesis":
        return cls(lifetimes, Model.WEIBULL, resolution)

    @classmethod
    def exponential(
        cls, lifetimes: Lifetimes, resolution: float | None = None, scale: float | None = None
    ) -> "FieldHypothesis":
        """With a `scale`, nothing is fitted: ``scale=1`` tests the Cox-Snell residuals of a survival model."""
        return cls(lifetimes, Model.EXPONENTIAL if scale is None else Model.KNOWN_EXPONENTIAL, resolution, scale)

    def facts(self) -> Mapping[str, int | float | str]:
        facts: dict[str, int | float | str] = dict(self.lifetimes.facts())
        if self.resolution is not None:
            facts["resolution"] = float(self.resolution)
        return facts if self.law else facts | {"scale": "given, not fitted"}

    def standard_errors(self) -> Mapping[str, float]:
        return {name: self.params[name] * error for name, error in self._relative_errors.items()}

    def recommended(self, method: str) -> TestSpec:
        return "field" if self.law else "field_known"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        operational = ("ot_ad",) if self.kind in schemes.RIGHT_CENSORED_SCHEMES else ()
        counted = () if self.scheme.grid is None else ("deviance",)
        return (*_SCORES[self.law], *operational, *counted, "ad", "cm", "ks")

    def observed(self, rng: np.random.Generator) -> FieldBatch:
        return self._tested[0]

    def null(self, request: NullRequest) -> FieldSampler:
        return self._sampler()

    def simulate(self, rng: np.random.Generator, size: int) -> list[Lifetimes]:
        """Data sets from the fitted model, observed as the data were, that could be tested as they are."""
        return self._sampler().tables(rng, size).lifetimes(self._unit)

    def cautions(self, method: str) -> Sequence[str]:
        return self._cautions

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = [self.scheme.remark, few_failures_note(self.lifetimes)]
        if self.kind in (schemes.INTERVAL, schemes.MIXED):
            notes.append(
                "The units share no schedule of inspections, so the simulation infers one for each. The score tests "
                "hardly depend on it; ks, cm, ad and the like depend on it more."
            )
        if self.resolution is not None and self.kind in (schemes.INTERVAL, schemes.GROUPED):
            notes.append(f"The failures do not all fill cells of one grid of step {self.resolution:g}.")
        if not self.law:
            notes.append("The scale was given, not fitted. The p-value holds only if it was chosen without these data.")
            if all(statistic.definition.name.startswith(BLIND_TO_SCALE) for statistic in statistics):
                labels = ", ".join(statistic.label for statistic in statistics)
                notes.append(f"A wrong scale would hardly show in {labels}. field_known and rate_score test it.")
        return [note for note in notes if note]

    @lazy
    def _cautions(self) -> list[str]:
        cautions = rounding_caution(self.lifetimes, **self.params), few_failures_caution(self.lifetimes)
        return [caution for caution in cautions if caution]

    @lazy
    def _tested(self) -> tuple[FieldBatch, float, float]:
        """What the tests see, and the shape and offset of its fit."""
        lifetimes = self.scheme.lifetimes
        tables = Tables.of(lifetimes, self._unit)
        if not is_testable(tables, self.law)[0]:
            problem = (
                f"Too few failures: a test needs at least {MIN_FAILURES}, and the data have {lifetimes.n_failures}."
            )
            if lifetimes.n_failures >= MIN_FAILURES:
                problem = f"No test is possible: {_why_no_estimate(lifetimes, self.law)}"
            raise UnsuitedTestError(f"{problem} {self.scheme.remark}".strip())
        fit = self._fit if lifetimes is self.lifetimes else maximum_likelihood(tables, self.law)
        return FieldBatch(tables, self.law, fit), float(fit.shape[0]), float(fit.offset[0])

    def _sampler(self) -> FieldSampler:
        return FieldSampler(design_for(self.scheme, self._unit, *self._tested[1:]), self.law)


def _why_no_estimate(lifetimes: Lifetimes, law: Model) -> str:
    failed, last_working = ~lifetimes.suspended, lifetimes.lower.max()
    if not failed.any():
        return "no unit has failed, so the longer the scale, the better the fit. A given scale can still be tested."
    if last_working == 0:
        return "every unit had failed when it was first seen, so the shorter the scale, the better the fit."
    if lifetimes.lower[failed].max() == 0 and last_working > lifetimes.upper.min():
        return (
            "the units found failed are no older than those found working, so the smaller the shape, the better "
            "the fit."
        )
    first_end = lifetimes.upper.min()
    cause = f"the failures could be all equal ({first_end:g}), and no unit is known to have lasted longer"
    if lifetimes.n_failures == 1:
        cause = f"the only failure is at the largest time ({first_end:g})"
    return (
        f"{cause}, so the shape cannot be found. A test needs at least {MIN_FAILURES} failures, not all at one time; "
        "the exponential law needs less to be fitted."
    )
