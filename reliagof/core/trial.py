"""Runs tests on one reading of a sample: vets them, simulates once, and assembles their results."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy, read_only
from reliagof.core.combination import BoundCombination, Calibrated, Columns, Test
from reliagof.core.empirical import EmpiricalLaw, acceptance_range, pvalue_from_tails
from reliagof.core.engine import Settings, null_values, reread_values
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.result import GOFResult, Member
from reliagof.core.sampler import Enumeration, Sampler
from reliagof.core.seeds import Stream, generator
from reliagof.core.statistic import BoundStatistic, Law
from reliagof.core.stopping import LOOKS, STOPPED_EARLY, pvalue_bounds
from reliagof.exceptions import UnsuitedTestError

ASYMPTOTIC = "asymptotic"

Simulate = Callable[[Sampler | Enumeration, list[BoundStatistic], Settings], Columns]


@dataclass(frozen=True)
class _Admitted:
    test: Test
    cautions: tuple[str, ...]
    law: Law | None = None


class Trial:
    """Tests of one hypothesis by one method. `admit` each test, then `run` them together."""

    def __init__(self, hypothesis: Hypothesis, method: str, settings: Settings, alpha: float) -> None:
        self.hypothesis, self._method, self._settings, self._alpha = hypothesis, method, settings, alpha
        self._admitted: list[_Admitted] = []
        self._observed: Columns = {}
        self._calibrated: list[Calibrated] = []
        self._full_run: list[Calibrated] = []
        self._pool: Columns = {}
        self._results: list[GOFResult] = []
        self._glance: list[float] = []
        if not hypothesis.uninformative:
            self._batch = hypothesis.observed(generator(settings.seed, Stream.OBSERVED))

    @property
    def has_run(self) -> bool:
        return bool(self._results)

    def admit(self, test: Test) -> int:
        """Add a test and return its place among the results, or raise `UnsuitedTestError`."""
        if self.hypothesis.uninformative:
            self._admitted.append(_Admitted(test, (self.hypothesis.uninformative,)))
            return len(self._admitted) - 1
        cautions = []
        for leaf in test.leaves:
            try:
                with np.errstate(all="ignore"):
                    caution = self.hypothesis.vet(leaf, self._batch, self._method)
            except UnsuitedTestError as error:
                raise UnsuitedTestError(f"{leaf.label} cannot be used: {error}") from None
            cautions += [f"{leaf.label}: {caution}"] if caution else []
            if leaf not in self._observed:
                self._observed[leaf] = leaf(self._batch)
            if np.isnan(self._observed[leaf][0]):
                raise UnsuitedTestError(f"{leaf.label} has no value on these data. Choose another test.")
        law = self._closed_law(test) if self._method == ASYMPTOTIC else None
        self._admitted.append(_Admitted(test, tuple(cautions), law))
        return len(self._admitted) - 1

    def run(self, simulate: Simulate, strictest: float, laxest: float) -> list[GOFResult]:
        """The admitted tests' results, found once. An early stop settles each level from `strictest` to `laxest`."""
        if self._results:
            return self._results
        if self.hypothesis.uninformative:
            basis = "nothing was simulated, as no test is possible"
            self._results = [self._result(a, statistic=np.nan, pvalue=1.0, basis=basis) for a in self._admitted]
        elif self._method == ASYMPTOTIC:
            self._results = [self._from_law(admitted) for admitted in self._admitted]
        else:
            may_stop = self._settings.stop_early and self._draws
            early = self._stop_early(simulate, strictest, laxest) if may_stop else None
            self._calibrated = early or self.calibrated(simulate)
            pairs = zip(self._admitted, self._calibrated, strict=True)
            self._results = [self._from_pool(*pair, stopped_early=early is not None) for pair in pairs]
        return self._results

    def calibrated(self, simulate: Simulate) -> list[Calibrated]:
        """The admitted tests' null laws from the full run, which is made once."""
        self._full_run = self._full_run or self._calibrate(self._observed, simulate)
        return self._full_run

    def can_reread(self, source: "Trial") -> bool:
        """Whether this reading can tell what it would make of the replicates of another."""
        own = self.hypothesis
        return source._draws and (own.is_as_written or own.rereader(source.hypothesis) is not None)

    def reread(self, rows: IntArray, others: Sequence["Trial"], leaves: Sequence[BoundStatistic]) -> list[Columns]:
        """These replicates of the full run, as each of the others reads them."""
        if self.hypothesis.is_as_written:
            return [{leaf: self._pool[leaf][1 + rows] for leaf in leaves}] * len(others)
        assert isinstance(self._source, Sampler)
        rereaders = [rereader for other in others if (rereader := other.hypothesis.rereader(self.hypothesis))]
        return reread_values(self._source, rows, rereaders, leaves, self._settings)

    def result_with(self, place: int, pvalue: float) -> GOFResult:
        """A result of the full run, with a p-value that takes the other readings into account."""
        return self._from_pool(self._admitted[place], self._full_run[place], stopped_early=False, pvalue=pvalue)

    def glance(self, simulate: Simulate) -> list[float]:
        """An upper bound on each admitted test's p-value, from the first look alone."""
        if not self._draws:
            return [1.0] * len(self._admitted)
        self._glance = self._glance or [pvalue_bounds(calibrated)[1] for calibrated in next(self._looks(simulate))]
        return self._glance

    def calibrate_for_others(self) -> list[Calibrated]:
        """The admitted tests' null laws, for other samples that share them.

        A NaN, which counts in every tail, holds the observed sample's place in the pool.
        """
        return self._calibrate({leaf: np.array([np.nan]) for leaf in self._observed}, null_values)

    def adjusted_pvalues(self) -> FloatArray:
        """Family-wise p-values for the results of `run`.

        Each is the chance that the smallest of all the p-values is as small (Westfall and Young 1993).
        Without a joint simulation they are Holm's.
        """
        pvalues = np.array([result.pvalue for result in self._results])
        if not self._calibrated:
            from statsmodels.stats.multitest import multipletests

            return multipletests(pvalues, method="holm")[1]
        smallest = np.ones(len(self._calibrated[0].law.values))
        for calibrated in self._calibrated:
            smallest = np.minimum(smallest, calibrated.law.pvalue(calibrated.law.values, calibrated.test.side))
        joint = EmpiricalLaw(smallest, self._calibrated[0].law.weights)
        return np.maximum(pvalues, joint.pvalue(pvalues, "lower"))

    def _closed_law(self, test: Test) -> Law:
        if isinstance(test, BoundCombination) or test.definition.law is None:
            raise UnsuitedTestError(f"{test.label} has no asymptotic law. Use method='auto' to simulate it.")
        try:
            return test.definition.law(self._batch, **test.options)
        except UnsuitedTestError as error:
            raise UnsuitedTestError(f"{test.label} has no asymptotic law here: {error}") from None

    def _from_law(self, admitted: _Admitted) -> GOFResult:
        test, law = admitted.test, admitted.law
        assert law is not None
        value = float(self._observed[test.leaves[0]][0])
        whole = _stand(test, value, law.distribution.cdf(value), law.distribution.sf(value))
        if np.isnan(whole.pvalue):
            raise ValueError(f"The asymptotic law of {test.label} fails on these data. Use method='auto'.")

        def critical_value(share: float, tail: str) -> float:
            return float(law.distribution.ppf(share if tail == "lower" else 1 - share))

        return self._result(
            admitted,
            notes=[law.note] if law.note else [],
            statistic=value,
            pvalue=whole.pvalue,
            suggests=whole.suggests,
            basis=law.description,
            critical_values=acceptance_range(critical_value, self._alpha, test.side),
        )

    @lazy
    def _leaves(self) -> list[BoundStatistic]:
        return [leaf for admitted in self._admitted for leaf in admitted.test.leaves]

    @lazy
    def _source(self) -> Sampler | Enumeration:
        rng = generator(self._settings.seed, Stream.SETUP)
        return self.hypothesis.null(NullRequest(self._method, self._settings.n_resamples, self._leaves, rng))

    @property
    def _draws(self) -> bool:
        """Whether the p-values come from random replicates."""
        return not self.hypothesis.uninformative and self._method != ASYMPTOTIC and isinstance(self._source, Sampler)

    def _calibrate(self, observed: Columns, simulate: Simulate) -> list[Calibrated]:
        self._pool = pool = _extend(observed, simulate(self._source, self._leaves, self._settings))
        # The observed sample comes first in the pool. An enumeration holds it already, so it adds no mass.
        weights = np.append(0.0, self._source.weights) if isinstance(self._source, Enumeration) else None
        return [Calibrated(admitted.test, pool, weights) for admitted in self._admitted]

    def _looks(self, simulate: Simulate) -> Iterator[list[Calibrated]]:
        pool = self._observed
        for look, count in enumerate(np.diff(LOOKS, prepend=0).tolist()):
            settings = replace(self._settings, n_resamples=count, look=look)
            pool = _extend(pool, simulate(self._source, self._leaves, settings))
            yield [Calibrated(admitted.test, pool) for admitted in self._admitted]

    def _stop_early(self, simulate: Simulate, strictest: float, laxest: float) -> list[Calibrated] | None:
        """The tests at the first look that settles them all, if one does."""
        for look in self._looks(simulate):
            if all(low > laxest or high <= strictest for low, high in map(pvalue_bounds, look)):
                return look
        return None

    def _from_pool(
        self, admitted: _Admitted, calibrated: Calibrated, stopped_early: bool, pvalue: float | None = None
    ) -> GOFResult:
        law, whole = calibrated.law, _observe(calibrated)
        pvalue = pvalue or whole.pvalue
        null = read_only(law.values[1:])
        n_failed = int(np.count_nonzero(np.isnan(null)))
        failures = f"{n_failed:,} replicates had no value and were counted as extreme, which raises the p-value."
        tails = 2 if whole.side == "two-sided" else 1
        too_few = law.weights is None and not stopped_early and tails / len(law.values) > self._alpha
        members = _observe_members(calibrated)
        return self._result(
            admitted,
            notes=[failures] * bool(n_failed) + [STOPPED_EARLY] * stopped_early,
            cautions=[f"{len(null)} replicates can never reject at alpha={self._alpha:g}."] if too_few else [],
            statistic=whole.statistic,
            pvalue=pvalue,
            basis=f"{len(null):,} {self._source.description}",
            stopped_early=stopped_early,
            n_resamples=len(null),
            n_failed=n_failed,
            critical_values=calibrated.critical_values(self._alpha * (whole.pvalue / pvalue)),
            null_distribution=null,
            null_weights=None if law.weights is None else read_only(law.weights[1:]),
            members=members,
            _leader=_leader(members, calibrated) if members and pvalue <= self._alpha else None,
            suggests=whole.suggests,
        )

    def _result(
        self, admitted: _Admitted, notes: Sequence[str] = (), cautions: Sequence[str] = (), **fields: Any
    ) -> GOFResult:
        test, hypothesis = admitted.test, self.hypothesis
        return GOFResult(
            label=test.label,
            description=test.title,
            side=test.side,
            method=self._method,
            alpha=self._alpha,
            seed=self._settings.seed,
            warnings=tuple(dict.fromkeys([*hypothesis.cautions(self._method), *admitted.cautions, *cautions])),
            notes=(*hypothesis.notes(self._method, test.leaves), *notes),
            _fit=hypothesis.summary,
            **fields,
        )


def _extend(pool: Columns, more: Columns) -> Columns:
    return {leaf: np.concatenate([pool[leaf], values]) for leaf, values in more.items()}


def _observe_members(calibrated: Calibrated) -> tuple[Member, ...]:
    in_company = calibrated.test.suggests if isinstance(calibrated.test, BoundCombination) else {}
    members = map(_observe, calibrated.members)
    return tuple(replace(member, suggests=in_company.get(member.label, member.suggests)) for member in members)


def _leader(members: Sequence[Member], calibrated: Calibrated) -> int:
    """The member with the strongest evidence.

    Those beyond all their replicates tie, whatever their side. Then the first that points to a cause by itself leads.
    One that the combination has suggest nothing adds to its power alone, and leaves the lead to the others.
    """
    assert isinstance(calibrated.test, BoundCombination)
    in_company = calibrated.test.suggests

    def strength(place: int) -> tuple[float, bool]:
        member, own = members[place], calibrated.members[place]
        least = (2 if member.side == "two-sided" else 1) / len(own.law.values) if own.law.weights is None else 0.0
        return -member.pvalue if member.pvalue > 1.25 * least else 0.0, bool(_observe(own).suggests)

    return max((k for k, member in enumerate(members) if in_company.get(member.label) != ""), key=strength)


def _observe(calibrated: Calibrated) -> Member:
    """How the observed sample, which is first in the pool, stands in a test."""
    law = calibrated.law
    [lower], [upper] = law.tails(law.values[:1])
    return _stand(calibrated.test, float(law.values[0]), lower, upper)


def _stand(test: Test, value: float, lower: Any, upper: Any) -> Member:
    """How a value stands in a test, given the chances of one at most and at least as large."""
    pvalue = float(np.maximum(pvalue_from_tails(lower, upper, test.side), np.finfo(float).tiny))
    suggests = ""
    if not isinstance(test, BoundCombination):
        nearer = "upper" if upper <= lower else "lower"
        suggests = test.suggests.get(nearer if test.side == "two-sided" else test.side, "")
    return Member(test.label, value, pvalue, test.side, suggests, test.title)
