"""What every model of repairable systems offers once it is fitted."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagof.core.arrays import FloatArray, IntArray, lazy
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.labels import format_label
from reliagof.core.result import GOFResult, Member
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import UnsuitedTestError
from reliagof.repairable import rounding
from reliagof.repairable.diagnosis import suspects, unequal_systems
from reliagof.repairable.intensities import CONSTANT, LOG_LINEAR, POWER_LAW, Intensity
from reliagof.repairable.segments import Segments
from reliagof.repairable.statistics import NAMES, SPACINGS
from reliagof.repairable.ties import Ties
from reliagof.samples.histories import TIME_TRUNCATED, Histories

# A wrong trend is the hardest to see, so its statistic gets about three quarters of the level.
_SPACING_WEIGHT, _HOMOGENEITY_WEIGHT = 0.9, 0.55

_NEXT_INTENSITY = {CONSTANT.title: "'plp' or 'llp'", POWER_LAW.title: "'llp'", LOG_LINEAR.title: "'plp'"}


def joined(trend: str | None, spacing: str | None, homogeneity: bool) -> str:
    """The label of the largest of these statistics, each standardised.

    A combination by ranks could not give one member a small share of the level with few replicates.
    """
    weights = {trend: 1, spacing: _SPACING_WEIGHT, "homogeneity" if homogeneity else None: _HOMOGENEITY_WEIGHT}
    members = [label for label in weights if label]
    if len(members) < 2:
        return members[0] if members else "ad"
    return format_label("max", {"weights": tuple(weights[label] for label in members)}, members)


def refuse_counts(histories: Histories) -> None:
    """For a model of virtual age."""
    if histories.periods is not None:
        raise ValueError(
            "A virtual age depends on when each failure and maintenance came, and these failures were only counted by "
            "period. NHPPGOF takes such counts."
        )


def unknown_age(histories: Histories, events: str, remedy: str) -> ValueError:
    """The refusal of broken histories by a model whose virtual age depends on these events."""
    spells = histories.spells
    late = int(np.flatnonzero(spells.starts)[0])
    system = f"system {histories.names[spells.systems[late]]}" if len(histories.names) > 1 else "the system"
    return ValueError(
        f"The virtual age cannot be known without the earlier history: it depends on every {events} since new, and "
        f"{system} was not watched just before age {spells.starts[late]:g}. {remedy} NHPPGOF needs no earlier history."
    )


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

    def log_rates(self) -> FloatArray:
        """At the failures."""
        homes = self.segments.homes
        return self.levels[homes] + self.intensity.log_rate(self.form, self.ages[homes] + self.segments.offsets)

    def log_likelihood(self) -> float:
        total = self.expected(slice(None), self.segments.widths).sum()
        return -np.inf if total == np.inf else float(self.log_rates().sum() - total)


class HistoryHypothesis(Hypothesis):
    """A model fitted to `histories`. Inside it, times are divided by `unit`, the longest observation."""

    n_params: int
    """How many parameters were free in the fit."""
    intensity: Intensity
    _allowed_for: tuple[str, ...] = ()
    """For a reading of a rounded log, how it came from the log."""
    _bursts: tuple[str, ...] = ()
    _tied_by_chance = 0.0
    """For such a reading, how many failures the model expects in the same step as the one before."""

    def __init__(self, histories: Histories) -> None:
        self.histories, self.kind, self.n_obs = histories, histories.scheme, len(histories.failures)
        self.unit = float(histories.ends.max())
        self._is_fleet = len(histories.names) > 1

    @abstractmethod
    def _course(self, histories: Histories) -> Course:
        """The fitted intensity along any histories."""

    def log_likelihood(self, histories: Histories) -> float:
        """Of any histories, at the fitted parameters."""
        if histories.periods is not None:
            raise ValueError("A model fitted to failure times cannot score failures counted by period.")
        return self._course(histories).log_likelihood() - len(histories.failures) * float(np.log(self.unit))

    def cumulative_intensity(self, times: ArrayLike, system: int = 0) -> FloatArray:
        """The fitted cumulative intensity of ``histories.names[system]``, given its maintenance, at any times.

        It is level while the system is not watched. Past its end it goes on as if no maintenance were done.
        """
        course, times = self._own_course, np.asarray(times, dtype=float) / self.unit
        segments = course.segments
        first, stop = np.searchsorted(segments.systems, range(segments.n_systems)[system] + np.arange(2))
        earlier = np.append(0.0, np.cumsum(course.expected(slice(first, stop), segments.widths[first:stop])))
        steps = np.maximum(np.searchsorted(segments.starts[first:stop], times) - 1, 0)
        widths = np.append(segments.widths[first : stop - 1], np.inf)[steps]
        return earlier[steps] + course.expected(
            first + steps, np.minimum(times - segments.starts[first + steps], widths)
        )

    def failures_by_system(self) -> tuple[IntArray, FloatArray]:
        """How many each system had, and how many the model expects of it."""
        course, size = self._own_course, len(self.histories.names)
        expected = np.add.reduceat(course.expected(slice(None), course.segments.widths), course.segments.system_firsts)
        return np.bincount(self.histories.failures.systems, minlength=size), expected

    @lazy
    def _own_course(self) -> Course:
        return self._course(self.histories)

    @lazy
    def _ties(self) -> Ties:
        return Ties(self.histories.failures)

    def facts(self) -> Mapping[str, int | float | str]:
        return self.histories.facts()

    def arguments(self) -> dict[str, Any]:
        return {"X": self.histories.table()}

    def readings(self, automatic: bool) -> Sequence[Hypothesis]:
        reading = self._reading if rounding.matters(self.histories, automatic) else None
        return (reading or self,)

    @lazy
    def _reading(self) -> "HistoryHypothesis | None":
        """None where the whole steps of the log hold too little to fit."""
        try:
            return self._unrounded()
        except ValueError:
            return None

    def _unrounded(self) -> "HistoryHypothesis":
        """The model, fitted to exact times that could lie behind a rounded log."""
        raise NotImplementedError

    def _as_reading(self, reading: "HistoryHypothesis", *sentences: str) -> "HistoryHypothesis":
        if reading._is_fleet != self._is_fleet:
            raise ValueError("Only one system was watched for a whole step.")
        reading._allowed_for = (*sentences, *self._notes_on_the_log())
        per_step = np.exp(reading._own_course.log_rates()) * rounding.step_of(self.histories) / reading.unit
        reading._tied_by_chance = float(np.minimum(per_step / 2, 1).mean()) * self.n_obs
        reading._bursts = self._ties.bursts(reading._tied_by_chance)
        return reading

    def _other_estimates(self, params: Mapping[str, float]) -> list[str]:
        """A sentence on the estimates that allow for rounding, if any differs by more than its standard error."""
        errors = self.summary.standard_errors
        if not any(abs(params[name] - self.params[name]) > errors[name] for name in errors.keys() & params.keys()):
            return []
        figures = ", ".join(f"{name} {value:.4g}" for name, value in params.items())
        return [f"The estimates are of the times as written. Allowing for the steps gives {figures}."]

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        if statistic.definition.name == "homogeneity" and not self._is_fleet:
            raise UnsuitedTestError("it compares the systems of a fleet, and these data have one system.")
        return self._ties.spacings_caution() if statistic.definition.name == "greenwood" else None

    def cautions(self, method: str) -> Sequence[str]:
        if self._ties.cautions or not rounding.matters(self.histories, automatic=False):
            return self._bursts or self._ties.cautions
        return (
            "The failure times are rounded, and too few lie in whole steps for the test to allow for that, so its "
            "p-value may be too small. Record the times more finely.",
        )

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return self._allowed_for or [*self._ties.notes, *self._notes_on_the_log()]

    def diagnosis(self, result: GOFResult) -> str:
        finding = next(filter(None, map(self._finding, self._suspects(result))), "")
        return finding and f"The data suggest that {finding}."

    def _suspects(self, result: GOFResult) -> list[Member]:
        return suspects(result)

    def _finding(self, member: Member) -> str:
        """What a statistic far in its tail points to, and what to do about it."""
        if member.label == "homogeneity":
            return unequal_systems(self.histories.names, *self.failures_by_system())
        where = " on systems watched from new" * self.histories.broken
        if member.suggests == SPACINGS["lower"]:
            return f"failures come too regularly, as when a repair renews a wearing part: try VirtualAgeGOF{where}"
        if member.suggests == SPACINGS["upper"]:
            return (
                "failures come in bursts, as after repairs that do not hold: keep one row for each visit or cause, "
                f"or try VirtualAgeGOF(cm='agan'){where}"
            )
        return self._wrong_trend(member.label) if member.label.partition("(")[0] in NAMES else ""

    def _wrong_trend(self, label: str) -> str:
        others = "VirtualAgeGOF, which gives maintenance an effect" if len(self.histories.preventive) else "compare()"
        return (
            f"the failure rate changes with age in another way: try intensity={_NEXT_INTENSITY[self.intensity.title]}"
            f", or {others}"
        )

    def _notes_on_the_log(self) -> list[str]:
        notes = []
        if self.histories.zero:
            notes.append(
                "Times of 0 are read as events in the first step, and fitted at "
                f"{self.histories.zero:.4g}. Remove any that only mark a system's start."
            )
        if self.kind != TIME_TRUNCATED and not self.histories.declared[self.histories.spells.lasts].all():
            notes.append(
                "Where a history ends with a failure, observation is taken to have stopped there. If it went on, give "
                "its end: otherwise the fitted rate is too high."
            )
        return notes

    def _require_failures(self, needed: int) -> None:
        terminal = int(np.count_nonzero(self.histories.terminal))
        if self.n_obs - terminal < needed:
            advice = " If observation went on after the last failure, give its end." if terminal else ""
            raise ValueError(
                f"Too few failures: testing the {self.model} model needs at least {needed} besides those that end "
                f"a system's observation, and the data have {self.n_obs - terminal}.{advice}"
            )
