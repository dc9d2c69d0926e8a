"""What every law fitted to lifetimes has, however they were observed."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from scipy.special import chdtri

from reliagof.core.hypothesis import Hypothesis
from reliagof.core.result import GOFResult
from reliagof.core.statistic import BoundStatistic
from reliagof.lifetimes import advice
from reliagof.lifetimes.fitting import fit, has_estimate, standard_errors
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.laws.extreme_value import GivenShape, Weibull
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes


class Recording(Protocol):
    """How the times were written down, which may be open to several readings."""

    given: Lifetimes
    """The data as their user gave them."""

    def facts(self) -> Mapping[str, float | str]: ...

    def open_directions(self, hypothesis: "LifetimeHypothesis") -> list[Lifetimes]: ...

    def readings(self, hypothesis: "LifetimeHypothesis", automatic: bool) -> Sequence[Hypothesis]:
        """None, if the times can be taken as they stand."""

    def cautions(self, hypothesis: "LifetimeHypothesis") -> Sequence[str]: ...


class LifetimeHypothesis(Hypothesis):
    """A subclass fits the law, and ends its ``__init__`` with `_settle`."""

    fitted: FittedLaw
    recording: Recording | None = None
    """None takes the times as exact."""
    remarks: Sequence[str] = ()
    """What a result should say of how the data were read."""
    unread = (
        "The failure times are rounded, which this method cannot allow for, so it may reject a true model too often. "
        "Use method='auto'."
    )

    def __init__(self, lifetimes: Lifetimes, law: Law) -> None:
        self.lifetimes, self.law = lifetimes, law
        self.model = law.name

    @property
    def given(self) -> Lifetimes:
        return self.recording.given if self.recording else self.lifetimes

    @property
    def n_obs(self) -> int:  # type: ignore[override]
        return self.given.n_units

    def facts(self) -> Mapping[str, int | float | str]:
        facts = self.lifetimes.facts()
        facts |= {"units": self.n_obs, "suspensions": self.n_obs - facts["failures"]}
        return {**facts, **(self.recording.facts() if self.recording else {}), **self.law.remarks(self.params)}

    def arguments(self) -> dict[str, Any] | None:
        return {"X": self.given.columns()}

    def readings(self, automatic: bool) -> Sequence[Hypothesis]:
        return (self.recording.readings(self, automatic) if self.recording else ()) or (self.for_test(automatic),)

    def for_test(self, automatic: bool) -> Hypothesis:
        """What is tested when the times are taken as they stand."""
        return self

    def standard_errors(self) -> Mapping[str, float]:
        return standard_errors(self.fitted, Tables.of(self.lifetimes, self.fitted.clock))

    def cautions(self, method: str) -> Sequence[str]:
        ties = self.recording.cautions(self) if self.recording else ()
        return [caution for caution in (*ties, advice.few_failures_caution(self.lifetimes)) if caution]

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        idle = advice.idle_note(self.n_obs - self.lifetimes.n_units)
        notes = (*self.remarks, advice.entry_note(self.lifetimes), idle, advice.few_failures_note(self.lifetimes))
        return [note for note in notes if note]

    def diagnosis(self, result: GOFResult) -> str:
        """For a given shape, whose tests speak of the exponential law that the times' power would follow."""
        if not isinstance(self.law, GivenShape):
            return ""
        tables, free = Tables.of(self.lifetimes, self.fitted.clock), Weibull()
        if has_estimate(tables, free)[0]:
            points = np.vstack([fit(free, tables), self.fitted.point])
            best, given = log_likelihood(free, tables, points)
            if 2 * (best - given) > chdtri(1, result.alpha):
                return f"The data suggest a shape near {points[0, 1]:.3g}, not the {self.law.slope:g} that was given."
        return "No other shape fits much better, so the Weibull law itself is in doubt."

    def _settle(self, fitted: FittedLaw) -> None:
        self.fitted, self.params = fitted, fitted.params
        if not (np.isfinite(list(self.params.values())).all() and self.params.get("scale", 1) > 0):
            raise ValueError(
                f"The {self.model} fit is beyond floating point: the times are too close together, or span too many "
                "orders of magnitude, or the share of failed units hardly changes with time."
            )
