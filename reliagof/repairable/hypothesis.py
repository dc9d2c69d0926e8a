"""What every model of repairable systems offers once it is fitted."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliagof.core.arrays import FloatArray, IntArray, lazy
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.repairable.batch import PARAMETRIC, SEGMENT
from reliagof.repairable.intensities import Intensity
from reliagof.repairable.segments import Segments
from reliagof.repairable.statistics import NAMES
from reliagof.repairable.ties import Ties
from reliagof.samples.histories import END, TIME_TRUNCATED, Histories


@dataclass(frozen=True)
class Course:
    """A fitted intensity along histories: exp(level) h(age + x), at an offset x in each segment."""

    segments: Segments
    intensity: Intensity
    form: float
    levels: FloatArray
    ages: FloatArray

    @classmethod
    def of_age(cls, segments: Segments, intensity: Intensity, level: float, form: float, ages: FloatArray) -> "Course":
        """The course of an intensity that depends on the age alone."""
        return cls(segments, intensity, form, np.full(len(ages), level), ages)

    def expected(self, homes: IntArray | slice, offsets: FloatArray) -> FloatArray:
        """The integral of the intensity from the start of these segments to these offsets."""
        with np.errstate(all="ignore"):
            masses = np.exp(self.levels[homes] + self.intensity.log_mass(self.form, self.ages[homes], offsets))
        return np.where(offsets > 0, masses, 0.0)

    def log_likelihood(self) -> float:
        homes, total = self.segments.homes, self.expected(slice(None), self.segments.widths).sum()
        if total == np.inf:
            return -np.inf
        log_rates = self.levels[homes] + self.intensity.log_rate(self.form, self.ages[homes] + self.segments.offsets)
        return float(log_rates.sum() - total)


class HistoryHypothesis(Hypothesis):
    """A model fitted to `histories`. Inside it, times are divided by `unit`, the longest observation."""

    n_params: int
    """How many parameters were free in the fit."""

    def __init__(self, histories: Histories) -> None:
        self.histories, self.kind, self.n_obs = histories, histories.scheme, len(histories.failures)
        self.unit = float(histories.ends.max())
        self._ties = Ties(histories.failures)

    @abstractmethod
    def _course(self, histories: Histories) -> Course:
        """The fitted intensity along any histories."""

    def log_likelihood(self, histories: Histories) -> float:
        """Of any histories, at the fitted parameters."""
        return self._course(histories).log_likelihood() - len(histories.failures) * float(np.log(self.unit))

    def cumulative_intensity(self, times: ArrayLike, system: int = 0) -> FloatArray:
        """The fitted cumulative intensity of ``histories.names[system]``, given its maintenance, at any times.

        Past the system's end it goes on as if no maintenance were done.
        """
        course, times = self._own_course, np.asarray(times, dtype=float) / self.unit
        segments = course.segments
        first, stop = np.searchsorted(segments.systems, range(segments.n_systems)[system] + np.arange(2))
        earlier = np.append(0.0, np.cumsum(course.expected(slice(first, stop), segments.widths[first:stop])))
        steps = np.maximum(np.searchsorted(segments.starts[first:stop], times) - 1, 0)
        return earlier[steps] + course.expected(first + steps, times - segments.starts[first + steps])

    @lazy
    def _own_course(self) -> Course:
        return self._course(self.histories)

    def facts(self) -> Mapping[str, int | float | str]:
        return self.histories.facts()

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        return self._ties.spacings_caution() if statistic.definition.name == "greenwood" else None

    def cautions(self, method: str) -> Sequence[str]:
        return self._ties.cautions

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        if self.kind == TIME_TRUNCATED:
            return self._ties.notes
        stopped = (
            "Where a history ends with a failure, observation is taken to have stopped there. If it went on, give "
            "its end: otherwise the fitted rate is too high."
        )
        return [*self._ties.notes, stopped]

    def _require_failures(self, needed: int) -> None:
        terminal = int(np.count_nonzero(self.histories.terminal))
        if self.n_obs - terminal < needed:
            advice = " If observation went on after the last failure, give its end." if terminal else ""
            raise ValueError(
                f"Too few failures: testing the {self.model} model needs at least {needed} besides those that end "
                f"a system's observation, and the data have {self.n_obs - terminal}.{advice}"
            )


class PoissonHypothesis(HistoryHypothesis):
    """A model in which failures don't change the intensity, so that it is tested given their number.

    A failure that ends an observation counts in the reported fit. To the test it is just that end: the earlier
    failures have the same law either way.
    """

    def __init__(self, histories: Histories, needed: int, *, at_pm: bool = False) -> None:
        super().__init__(histories)
        self._require_failures(needed)
        self._at_pm, self._free = at_pm, ~histories.terminal
        self._segments = Segments.cut(histories, self.unit, at_pm=at_pm)
        self._tested = self._segments.keeping(self._free)
        if self._tested.at_ends.all():
            raise ValueError(
                "The fit has no finite maximum, and nothing is left to test: every failure comes at the very end "
                f"of observation{' or at a preventive action' if at_pm else ''}. Give the times of the failures "
                "themselves, not of the visits that found them."
            )

    def recommended(self, method: str) -> TestSpec:
        transform = self._best_transform(method)
        return f"{'cm' if len(self._at_one(transform)) else 'ad'}(transform={transform})"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return NAMES

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        transform = statistic.options.get("transform")
        if statistic.definition.name == "ad" and transform and len(culprits := self._at_one(transform)):
            raise UnsuitedTestError(
                f"it is infinite, as {self.histories.describe_failure(culprits[0])} ties with the end of "
                f"observation{' or a preventive action' if self._at_pm else ''}. Use cm."
            )
        return super().vet(statistic, observed, method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = list(super().notes(method, statistics))
        if len(self.histories.preventive) and not self._at_pm:
            notes.append("This model takes preventive maintenance to have no effect; VirtualAgeGOF gives it one.")
        if len(self.histories.ends) > 1:
            notes.append("The test looks at when each system fails, not how often: it cannot see unequal systems.")
        return notes

    def _best_transform(self, method: str) -> str:
        return PARAMETRIC

    def _at_one(self, transform: str) -> IntArray:
        """The free failures that a transform takes to 1."""
        segments = self._segments
        closing = (transform == SEGMENT) | (segments.closers[segments.homes] == END)
        return np.flatnonzero(self._free & segments.at_ends & closing)
