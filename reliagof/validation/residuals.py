"""Cox-Snell residuals, and the hypothesis that they are unit exponential."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import BoolArray, FloatArray, IntArray
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.statistic import BoundStatistic
from reliagof.exponential.hypothesis import ExponentialHypothesis
from reliagof.field.fitting import Model
from reliagof.field.hypothesis import FieldHypothesis
from reliagof.lifetimes.advice import few_failures_caution, rounding_caution
from reliagof.samples.columns import as_numbers, named_columns, refuse_non_finite, refuse_rows
from reliagof.samples.lifetimes import Lifetimes, _quantities

_IMPOSSIBLE_ADVICE = (
    "Taken at its word, the model is refuted. If its predictions are rounded, or are a step function such as a "
    "Cox model's, set clip=True."
)
_NOTES = (
    "Lives and failure rates here are those of the residuals, -ln(survival), whose mean life and failure rate are 1 "
    "if the predictions are right. Shorter lives mean that the model is too optimistic.",
    "The p-value holds only if the model was built without these units. A model's own error of estimation is "
    "miscalibration too, which a test set as large as the training set will often see.",
)


@dataclass(frozen=True)
class Residuals:
    """-ln of each unit's predicted survival probability, censored where the unit was."""

    lifetimes: Lifetimes
    n_clipped: int

    @classmethod
    def read(cls, data: Any, event: Any, *, clip: bool) -> "Residuals":
        """Check what a user gave: probabilities, or a table with ``survival``."""
        columns = _columns(data, event)
        survival = as_numbers(columns.pop("survival"), "survival")
        refuse_non_finite(survival, "survival")
        advice = "Give each unit's predicted chance of outlasting its own time, not the time or a risk score."
        refuse_rows((survival < 0) | (survival > 1), survival, "survival must be from 0 to 1", advice)
        others = {name: as_numbers(values, name, flags=name == "event") for name, values in columns.items()}
        for name, values in others.items():
            if len(values) != len(survival):
                raise ValueError(f"survival has {len(survival):,} values, but {name} has {len(values):,}.")
        event, quantity = (
            others.get("event", np.ones(len(survival))),
            _quantities(others.get("quantity"), len(survival)),
        )
        refuse_rows((event != 0) & (event != 1), event, "event must be 1 (failed) or 0 (still running)")

        too_early, too_late = (survival == 1) & (event == 1), survival == 0
        if not clip:
            for rows, outcome in ((too_early, "failed where survival is 1"), (too_late, "lasted until survival is 0")):
                refuse_rows(rows & (quantity > 0), survival, f"Some units {outcome}", _IMPOSSIBLE_ADVICE)
        with np.errstate(all="ignore"):
            residuals = _clipped(np.abs(np.log(survival)), too_early, too_late, quantity)
        lifetimes = Lifetimes.merged(residuals, np.where(event == 1, residuals, np.inf), quantity)
        if not lifetimes.lower.any():
            raise ValueError("Every unit is still running with a survival of 1, so there is nothing to test.")
        return cls(lifetimes, int(quantity[too_early | too_late].sum()))

    def hypothesis(self) -> Hypothesis:
        """Exact where the residuals are complete or type-II censored, and bootstrapped otherwise."""
        lifetimes = self.lifetimes
        if (sample := lifetimes.ordered()) is None:
            return _CensoredCalibration(self, lifetimes, Model.KNOWN_EXPONENTIAL, None, 1.0)
        return _OrderedCalibration(self, lifetimes, sample, 1.0)


def _columns(data: Any, event: Any) -> dict[str, Any]:
    if isinstance(data, dict):
        data = pd.DataFrame(data)
    columns: dict[str, Any] = {"survival": data}
    if isinstance(data, pd.DataFrame) and data.shape[1] > 1:
        columns = named_columns(data, ("survival", "event", "quantity"))
        if "survival" not in columns:
            raise ValueError(f"The table needs a column named survival; it has {list(data.columns)}.")
    if event is None:
        return columns
    if "event" in columns:
        raise ValueError("These data already say which units failed, so the event flags must be left out.")
    return columns | {"event": event}


def _clipped(residuals: FloatArray, too_early: BoolArray, too_late: BoolArray, quantity: IntArray) -> FloatArray:
    """Impossible outcomes become as extreme as the most extreme of n units is apt to be, or as any other is."""
    chance = 0.5 / quantity.sum()
    others = residuals[(residuals > 0) & ~too_late & (quantity > 0)]
    low, high = others.min(initial=-np.log1p(-chance)), others.max(initial=-np.log(chance))
    return np.where(too_early, low, np.where(too_late, high, residuals))


class _Calibration(Hypothesis):
    """Rewords the test of a given exponential law. The next base class takes the other arguments."""

    measure = "Cox-Snell residual"

    def __init__(self, residuals: Residuals, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.model, self._residuals = "survival", residuals

    def facts(self) -> Mapping[str, int | float | str]:
        lifetimes = self._residuals.lifetimes
        return {**lifetimes.facts(), "expected_failures": float(np.sum(lifetimes.quantity * lifetimes.lower))}

    def cautions(self, method: str) -> Sequence[str]:
        lifetimes, clipped = self._residuals.lifetimes, self._residuals.n_clipped
        cautions = [few_failures_caution(lifetimes)]
        if rounding_caution(lifetimes, 1.0):
            cautions.append(
                "Many failures share a predicted survival. Such ties make tests reject a true model too often: "
                "give the predictions, and the times behind them, unrounded."
            )
        if clipped:
            cautions.append(
                f"The model called the outcome of {clipped:,} of the {lifetimes.n_units:,} units impossible. They "
                "were clipped, and count only as the most extreme of the sample."
            )
        return [caution for caution in cautions if caution]

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        inherited = super().notes(method, statistics)
        return [*_NOTES, *(note for note in inherited if "given, not fitted" not in note)]


class _OrderedCalibration(_Calibration, ExponentialHypothesis):
    pass


class _CensoredCalibration(_Calibration, FieldHypothesis):
    """A residual is unit exponential whatever the covariates. So it is independent of its own censoring point even
    if censoring depends on them, and the pooled residuals are a randomly censored sample."""
