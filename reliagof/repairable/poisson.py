"""What the models share in which failures do not change the intensity."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from reliagof.core.arrays import IntArray, lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.result import GOFResult, Member
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.repairable import rounding
from reliagof.repairable.batch import AGE, PARAMETRIC, SEGMENT, TINY, HistoryBatch
from reliagof.repairable.diagnosis import trend_or_spacing
from reliagof.repairable.hypothesis import HistoryHypothesis, joined
from reliagof.repairable.intensities import POWER_LAW
from reliagof.repairable.segments import Segments
from reliagof.repairable.statistics import NAMES
from reliagof.repairable.tallies import FleetSampler, Refitting, Relabelling, Stopping, Tallies
from reliagof.samples.histories import Histories


class PoissonHypothesis(HistoryHypothesis):
    """A model that is tested given its number of failures.

    A failure that ends an observation counts in the reported fit. To the test it is just that end: the earlier
    failures have the same law either way.
    """

    _at_pm = False
    """Whether preventive maintenance has an effect, and so cuts the histories."""

    def __init__(self, histories: Histories) -> None:
        super().__init__(histories)
        self._require_failures(self.intensity.n_params + 1)
        self._free = ~histories.terminal
        self._segments = Segments.cut(histories, self.unit, at_pm=self._at_pm)
        self._tested = self._segments.keeping(self._free)
        pauses = np.count_nonzero(~histories.spells.lasts[histories.stopped_spells()])
        self._has_downtime = self._are_many(pauses)
        """Whether failures begin the gaps in observation, so that a spell's count and length are not free."""
        if self._tested.at_ends.all() and not self._has_downtime:
            raise ValueError(
                "The fit has no finite maximum, and nothing is left to test: every failure comes at the very end "
                f"of observation{' or at a preventive action' if self._at_pm else ''}. Give the times of the failures "
                "themselves, not of the visits that found them."
            )

    @property
    def _ends_in_downtime(self) -> bool:
        """Whether a history that stops at a failure does so because the system was still down when the log ended."""
        return self._has_downtime and bool(self.histories.declared[self.histories.spells.lasts].any())

    def _are_many(self, failures: int | np.integer) -> bool:
        """Whether so many failures are more than a test can overlook."""
        return bool(failures > max(1, self.n_obs / 20))

    @abstractmethod
    def _observed_times(self) -> HistoryBatch:
        """The free failures, as a batch of one."""

    @abstractmethod
    def _null_times(self, request: NullRequest) -> Sampler:
        """The source of such batches."""

    def observed(self, rng: np.random.Generator) -> HistoryBatch:
        batch = self._observed_times()
        if self._is_fleet:
            batch.tally = self._tallies.observed
        return batch

    def null(self, request: NullRequest) -> Sampler:
        times = self._null_times(request)
        if not self._is_fleet:
            return times
        return FleetSampler(times, self._tallies, len(self._tested.widths))

    def recommended(self, method: str) -> TestSpec:
        transform = self._best_transform(method)
        trend = f"{'cm' if len(self._at_one(transform)) else 'ad'}(transform={transform})"
        return joined(trend, "gaps", self._is_fleet)

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return [*NAMES, "gaps", *["homogeneity"] * self._is_fleet]

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        transform = statistic.options.get("transform")
        if transform == AGE and self._best_transform(method) != AGE:
            raise UnsuitedTestError("transform=age is for the bootstrap of a Poisson process that was watched in part.")
        if statistic.definition.name == "ad" and transform and len(culprits := self._at_one(transform)):
            raise UnsuitedTestError(
                f"it is infinite, as {self.histories.describe_failure(culprits[0])} ties with the end of "
                f"observation{' or a preventive action' if self._at_pm else ''}. Use cm."
            )
        return super().vet(statistic, observed, method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes, names = list(super().notes(method, statistics)), {s.definition.name for s in statistics}
        if len(self.histories.preventive) and not self._at_pm:
            notes.append("This model takes preventive maintenance to have no effect; VirtualAgeGOF gives it one.")
        if self._is_fleet and "homogeneity" not in names:
            notes.append("This test cannot see systems that differ in rate; homogeneity can.")
        elif self._is_fleet and method != "bootstrap" and isinstance(self._tallies, Refitting):
            notes.append("The systems were not watched and maintained alike, so homogeneity comes from a bootstrap.")
        return notes

    def _suspects(self, result: GOFResult) -> list[Member]:
        return trend_or_spacing(result, self.histories.failures)

    @lazy
    def _tallies(self) -> Tallies:
        return self._tallies_at(quota) if (quota := self.histories.quota) else self._tallies_in_time()

    def _tallies_in_time(self) -> Tallies:
        return Relabelling(self.histories)

    def _tallies_at(self, quota: int) -> Tallies:
        return Stopping(quota, np.log(np.maximum(self.failures_by_system()[1], TINY)))

    def _best_transform(self, method: str) -> str:
        return PARAMETRIC

    def _at_one(self, transform: str) -> IntArray:
        """The free failures that a transform takes to 1."""
        failures, ends = self.histories.failures, self.histories.ends
        if transform == SEGMENT:
            return np.flatnonzero(self._free & self._segments.at_ends)
        return np.flatnonzero(
            self._free & (failures.times == (ends.max() if transform == AGE else ends[failures.systems]))
        )

    def _unrounded(self) -> HistoryHypothesis:
        steps = rounding.Steps.of(self.histories, to_last_failure=bool(self.histories.quota) or self._ends_in_downtime)
        rng, intensity = steps.generator(), self.intensity
        fits = {way: steps.fit(intensity, self.unit, way) for way in steps.directions}
        best = max(fit[0] for fit in fits.values())
        direction = next(way for way, fit in fits.items() if fit[0] > best - 1e-9)
        _, level, form, covariance = fits[direction]
        sentences = [steps.describe(direction if intensity is POWER_LAW else None)]
        sentences += self._other_estimates(intensity.to_params(level, form, self.unit))
        # Times drawn from the best form itself would fit better than true ones do.
        shift = np.nan_to_num(np.sqrt(covariance[-1, -1])) * rng.standard_normal() * (intensity.n_params > 1)
        form = form * np.exp(np.clip(shift / form, -1, 1)) if intensity is POWER_LAW else form + shift
        placed = steps.place(rng, direction, self.unit, intensity, form)
        return self._as_reading(type(self)(placed), *sentences)
