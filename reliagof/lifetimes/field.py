"""A law fitted to lifetimes under any censoring, and tested by a bootstrap that observes alike."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from reliagof.core.arrays import lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.statistic import BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.fitting import fewest_failures, fit, has_estimate
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.likelihood import log_likelihood_of
from reliagof.lifetimes.schemes import recognition as schemes
from reliagof.lifetimes.schemes.counts import Pooling
from reliagof.lifetimes.schemes.observer import Observer
from reliagof.lifetimes.schemes.recognition import Scheme
from reliagof.lifetimes.schemes.sampler import FieldSampler, is_testable, observer_for
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes

_SCORES = ("rate_score", "shape_score", "curvature_score", "tail_score")
BLIND_TO_SCALE = ("ot_", *_SCORES[1:])
"""How the names begin of the tests in which a wrong scale hardly shows."""

# The recommended test counts a table in fine cells once a replicate would hold more values than this.
POOLED_FROM = 500
# Where it cannot, replicates have only so many failures: for intervals, and for sharper times, whose scores near their
# limit law more slowly.
THINNED_TO = {False: 280, True: 1100}


class FieldHypothesis(LifetimeHypothesis):
    """The fit is that of `lifetimes`. The tests see those of the `scheme`, which by default is recognised in them."""

    methods = ("bootstrap",)

    def __init__(self, lifetimes: Lifetimes, law: Law, scheme: Scheme | None = None) -> None:
        super().__init__(lifetimes, law)
        self.scheme = scheme or schemes.recognise(lifetimes)
        self.kind = self.scheme.kind
        ends = np.sort(lifetimes.upper[~lifetimes.suspended])
        clock = law.clock(float(law.unit or (ends[len(ends) // 2] if len(ends) else 1.0)))
        tables = Tables.of(lifetimes, clock)
        if not has_estimate(tables, law)[0]:
            raise ValueError(f"No finite estimate of the {self.model} law exists: {_why_no_estimate(lifetimes, law)}")
        if not (tables.failed.any() or tables.suspended.any()):
            raise ValueError("Every unit was suspended at time 0, so the data say nothing of any lifetime.")
        [point] = fit(law, tables)
        if tables.is_late and np.isnan(point).any():
            raise ValueError(f"No finite estimate of the {self.model} law exists: {_TOO_LATE}")
        self._settle(FittedLaw(law, clock, tuple(point.tolist())))
        self.llf = log_likelihood_of(lifetimes, self.fitted)
        if self.scheme.n_checkpoints <= law.n_params:
            self.uninformative = (
                f"The data show the share of failed units at only {self.scheme.n_checkpoints:.0f} time(s), which the "
                f"{self.model} law can always match, so no test can reject it. Record the times more finely."
            )

    def recommended(self, method: str) -> TestSpec:
        return "field" if self.law.n_params else "field_known"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        operational = ("ot_ad",) if self.kind in schemes.RIGHT_CENSORED_SCHEMES else ()
        counted = () if self.scheme.grid is None or self.lifetimes.entry is not None else ("deviance",)
        # Where few units are at risk, one failure throws a Kaplan-Meier estimate off for good.
        distances = () if self.kind == schemes.LATE else ("ad", "cm", "ks")
        return (*_SCORES[min(2, self.law.n_params) :], *operational, *counted, *distances)

    def observed(self, rng: np.random.Generator) -> FieldBatch:
        return self._tested

    def null(self, request: NullRequest) -> FieldSampler:
        return FieldSampler(self.observer)

    def for_test(self, automatic: bool) -> Hypothesis:
        """The recommended test of a long table costs no more than that of a short one."""
        scheme, lifetimes = self.scheme, self.scheme.lifetimes
        # Both short cuts would blur where a threshold lies.
        if not automatic or self.uninformative or self.law.n_params > 2 or lifetimes.n_failures < 20:
            return self
        is_exact, shortened = scheme.kind in schemes.RIGHT_CENSORED_SCHEMES, copy(self)
        if lifetimes.entry is None and (is_exact or scheme.grid is not None):
            size = lifetimes.n_failures + int(lifetimes.suspended.sum()) if is_exact else len(lifetimes.quantity)
            if size <= POOLED_FROM:
                return self
            shortened.observer = observer = Pooling(scheme, self.tested_law)
            shortened._tested = self._batch_of(observer.observed)
            return shortened
        failures = THINNED_TO[is_exact or scheme.grid is not None]
        size = len(lifetimes.quantity) if scheme.is_seen_once else lifetimes.n_failures
        if min(size, lifetimes.n_failures) < 1.5 * failures:
            return self
        thinned = lifetimes.thinned(failures / lifetimes.n_failures)
        shortened.observer = observer_for(replace(scheme, lifetimes=thinned), self.tested_law)
        shortened.observer.description += (
            f"; for speed each has {thinned.n_units:,} units, beyond which the test's law hardly changes"
        )
        return shortened

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = [self.scheme.remark, *super().notes(method, statistics)]
        if self.kind in (schemes.INTERVAL, schemes.MIXED):
            notes.append(
                "The units share no schedule of inspections, so the simulation infers one for each. The score tests "
                "hardly depend on it; ks, cm, ad and the like depend on it more."
            )
        if not self.law.n_params:
            notes.append("The scale was given, not fitted. The p-value holds only if it was chosen without these data.")
            if all(statistic.definition.name.startswith(BLIND_TO_SCALE) for statistic in statistics):
                labels = ", ".join(statistic.label for statistic in statistics)
                notes.append(f"A wrong scale would hardly show in {labels}. field_known and rate_score test it.")
        return [note for note in notes if note]

    @property
    def tested_law(self) -> FittedLaw:
        """The fit to what the tests see."""
        return FittedLaw(self.law, self.fitted.clock, tuple(self._tested.points[0].tolist()))

    @lazy
    def observer(self) -> Observer:
        return observer_for(self.scheme, self.tested_law)

    @lazy
    def _tested(self) -> FieldBatch:
        lifetimes, fewest = self.scheme.lifetimes, fewest_failures(self.law)
        tables = Tables.of(lifetimes, self.fitted.clock)
        if not is_testable(tables, self.law)[0]:
            problem = f"Too few failures: a test needs at least {fewest}, and the data have {lifetimes.n_failures}."
            if lifetimes.n_failures >= fewest:
                problem = f"No test is possible: {_why_no_estimate(lifetimes, self.law)}"
            raise UnsuitedTestError(f"{problem} {self.scheme.remark}".strip())
        if lifetimes is self.lifetimes:
            return FieldBatch(tables, self.law, np.array([self.fitted.point]))
        return self._batch_of(tables)

    def _batch_of(self, tables: Tables) -> FieldBatch:
        return FieldBatch(tables, self.law, fit(self.law, tables))


def fits_to(samples: Iterable[Lifetimes], law: Law) -> Iterator[FieldHypothesis]:
    """Those that exist."""
    for lifetimes in samples:
        with suppress(ValueError, ArithmeticError):
            yield FieldHypothesis(lifetimes, law)


_TOO_LATE = (
    "every unit entered late, and the failure rate falls with age faster than this law allows among such survivors. "
    "Units watched from new, or more failures, are needed; a law with a known shape needs less."
)


def _why_no_estimate(lifetimes: Lifetimes, law: Law) -> str:
    failed, last_working = ~lifetimes.suspended, lifetimes.lower.max()
    if not failed.any():
        exposure = np.sum(lifetimes.quantity * (lifetimes.lower - lifetimes.entries))
        return (
            "no unit has failed, so the longer the scale, the better the fit. If the failure rate is constant, the "
            f"mean life exceeds {exposure / -np.log(0.05):.6g}, with 95% confidence. For bounds on any life, give a "
            "shape known beforehand: WeibullGOF(shape=...).quantile(p), or reliagof weibull --shape."
        )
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
        f"{cause}, so the shape cannot be found. A test needs at least {fewest_failures(law)} failures, not all at "
        "one time; the exponential law, or a Weibull law of known shape, needs less to be fitted."
    )
