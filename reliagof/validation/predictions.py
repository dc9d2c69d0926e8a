"""Outcomes on the scale of the model's own cumulative hazard, where a true model's lives are unit exponential."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy, log1mexp, order_by
from reliagof.samples.columns import as_numbers, named_columns, refuse_non_finite, refuse_rows
from reliagof.samples.lifetimes import _quantities, _refuse_shuffled
from reliagof.validation.outcomes import Outcomes

COLUMNS = ("survival", "survival_before", "event", "quantity", "risk")
Covariates = Mapping[str, NDArray[Any]]

_IMPOSSIBLE_ADVICE = (
    "Taken at its word, the model is refuted. If its predictions are a step function such as a Cox model's, use "
    "fit_model or fit_curves. If they are rounded, set clip=True."
)


@dataclass(frozen=True)
class Predictions:
    """Each row's Cox-Snell residual lies from `start` to `end` if it `failed`, and otherwise beyond both.

    Pickles hold these fields by name, so a new one needs a default.

    Attributes
    ----------
    risk
        Anything that orders the units by their predicted risk, if that is known. For curves it is a hazard.
    n_impossible
        Units whose outcome the model ruled out.
    notes, cautions
        What the reader of a result should know of how these figures were obtained.
    """

    start: FloatArray
    end: FloatArray
    failed: BoolArray
    quantity: IntArray
    risk: FloatArray | None = None
    covariates: Covariates = field(default_factory=dict)
    n_impossible: int = 0
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @classmethod
    def of_probabilities(cls, data: Any, event: Any, *, clip: bool) -> "Predictions":
        """Check what a user gave: each unit's chance of outlasting its own time, or a table with ``survival``."""
        numbers = _columns(data, event)
        survival = numbers["survival"]
        failed = numbers.get("event", np.ones(len(survival))) == 1
        before = np.where(failed, numbers.get("survival_before", survival), survival)
        end, start = as_hazards(survival, "survival"), as_hazards(before, "survival_before")
        refuse_rows(before < survival, before, "survival_before must not be below survival")
        quantity = _quantities(numbers.get("quantity"), len(survival))
        if "risk" in numbers:
            refuse_non_finite(numbers["risk"], "risk")
        predictions = cls(start, end, failed, quantity, numbers.get("risk"))
        if not clip:
            outcomes = "failed where survival is 1", "lasted until survival is 0"
            for rows, outcome in zip(predictions._impossible, outcomes, strict=True):
                refuse_rows(rows, survival, f"Some units {outcome}", _IMPOSSIBLE_ADVICE)
        return predictions

    @classmethod
    def of_hazards(cls, outcomes: Outcomes, hazards: FloatArray, risk: FloatArray) -> "Predictions":
        """From three rows of cumulative hazards: at the units' entries, and at the two ends of their outcomes."""
        entry, start, end = hazards
        with np.errstate(invalid="ignore"):
            start, end = (np.where(entry < np.inf, np.maximum(ends - entry, 0), np.inf) for ends in (start, end))
        end = np.where(outcomes.failed, np.maximum(start, end), start)
        return cls(start, end, outcomes.failed, outcomes.quantity, risk, notes=outcomes.notes)

    def settled(self, covariates: Covariates, *, impossible_is_routine: bool = False) -> "Predictions":
        """The form that is tested: with the covariates, with no impossible outcome, and in one order of rows."""
        if not self.end[self.quantity > 0].any() and not self.failed[self.quantity > 0].any():
            raise ValueError("Every unit is still running with a survival of 1, so there is nothing to test.")
        whole = replace(self._clipped(impossible_is_routine), covariates=covariates)
        keys = [
            self.failed,
            self.quantity,
            *([] if self.risk is None else [self.risk]),
            *reversed(list(covariates.values())),
        ]
        order = order_by(whole.start, whole.end, *keys)
        return whole.take(order[self.quantity[order] > 0])

    def remarked(self, notes: list[str], cautions: list[str]) -> "Predictions":
        return replace(self, notes=(*self.notes, *notes), cautions=(*self.cautions, *cautions))

    def take(self, rows: BoolArray | IntArray) -> "Predictions":
        return replace(
            self,
            start=self.start[rows],
            end=self.end[rows],
            failed=self.failed[rows],
            quantity=self.quantity[rows],
            risk=None if self.risk is None else self.risk[rows],
            covariates={name: values[rows] for name, values in self.covariates.items()},
        )

    @property
    def n_units(self) -> int:
        return int(self.quantity.sum())

    @lazy
    def in_intervals(self) -> int:
        """How many failures have no exact residual."""
        return int(self.quantity[self.end > self.start].sum())

    @lazy
    def failures(self) -> FloatArray:
        return (self.quantity * self.failed).astype(float)

    @lazy
    def residuals(self) -> FloatArray:
        """The hazard that each unit met; for a failure in an interval, its mean."""
        return self.start + _mean_excess(self.end - self.start)

    @lazy
    def expected(self) -> FloatArray:
        """Each row's expected number of failures."""
        return self.quantity * self.residuals

    @lazy
    def hidden_variance(self) -> FloatArray:
        """The variance of each residual, given its interval."""
        half = (self.end - self.start).clip(1e-9, 100) / 2
        return np.maximum(0, 1 - (half / np.sinh(half)) ** 2)

    @property
    def log_likelihood(self) -> float:
        widths = self.end - self.start
        return float(np.sum(self.quantity * (log1mexp(np.where(widths > 0, widths, np.inf)) - self.start)))

    def table(self) -> pd.DataFrame:
        """The units as `fit` would take them, and their covariates."""
        columns: dict[str, Any] = {"survival": np.exp(-self.end)}
        if self.in_intervals:
            columns["survival_before"] = np.exp(-self.start)
        columns |= {"event": self.failed.astype(int), "quantity": self.quantity}
        if self.risk is not None:
            columns["risk"] = self.risk
        return pd.concat([pd.DataFrame(columns), pd.DataFrame(dict(self.covariates))], axis=1)

    @property
    def _impossible(self) -> tuple[BoolArray, BoolArray]:
        counted = self.quantity > 0
        return counted & self.failed & (self.end == 0), counted & (self.start == np.inf)

    def _clipped(self, routine: bool) -> "Predictions":
        """Impossible outcomes become as extreme as any other. The more outlast their curves, the more each weighs."""
        too_early, too_late = self._impossible
        if not (count := int(self.quantity[too_early | too_late].sum())):
            return self
        others = self.start[(self.start > 0) & (self.start < np.inf) & (self.quantity > 0)]
        low = others.min(initial=-np.log1p(-0.5 / self.n_units))
        high = others.max(initial=np.log1p(self.quantity[too_late].sum()))
        start, end = (np.where(too_early, low, np.where(too_late, high, ends)) for ends in (self.start, self.end))
        remark = [
            f"The model called the outcome of {count:,} of the {self.n_units:,} units impossible. They were clipped, "
            "and count only as the most extreme of the sample."
        ]
        clipped = replace(self, start=start, end=end, n_impossible=count)
        return clipped.remarked(remark, []) if routine else clipped.remarked([], remark)


class Cells:
    """Failures and their expected number in cells of the residual axis. The last cell has no end.

    A failure in an interval is shared among the cells that the interval meets, as the model would share it.

    Attributes
    ----------
    rows, cells, shares, positions
        For each piece of a unit: its row, its cell, its share of the unit, and its mean residual.
    """

    def __init__(self, predictions: Predictions, edges: FloatArray) -> None:
        start, end, count = predictions.start, predictions.end, len(edges)
        last = np.maximum(np.searchsorted(edges, end) - 1, 0)
        first = np.minimum(np.searchsorted(edges, start, "right") - 1, last)
        pieces = last - first + 1
        self.edges, self.rows = edges, np.repeat(np.arange(len(start)), pieces)
        self.cells = last[self.rows] - (np.cumsum(pieces)[self.rows] - 1 - np.arange(len(self.rows)))

        start, end = start[self.rows], end[self.rows]
        lower, upper = np.maximum(start, edges[self.cells]), np.minimum(end, np.append(edges[1:], np.inf)[self.cells])
        with np.errstate(invalid="ignore"):
            shares = np.exp(start - lower) * np.expm1(lower - upper) / np.expm1(start - end)
        self.shares, self.positions = np.where(end > start, shares, 1.0), lower + _mean_excess(upper - lower)

        units = self.shares * predictions.quantity[self.rows]
        self.failures = np.bincount(self.cells, units * predictions.failed[self.rows], count).astype(float)
        passing = np.cumsum(np.bincount(self.cells, units, count)[:0:-1])[::-1]
        within = np.bincount(self.cells, units * (self.positions - edges[self.cells]), count)
        self.expected = within + np.append(passing * np.diff(edges), 0.0)


def _columns(data: Any, event: Any) -> dict[str, FloatArray]:
    columns: dict[str, Any] = {"survival": data}
    if isinstance(data, pd.DataFrame) and data.shape[1] > 1:
        columns = named_columns(data, COLUMNS)
        if "survival" not in columns:
            raise ValueError(
                "The table needs a column named survival, or curves in columns named by their times; it has "
                f"{list(data.columns)}."
            )
    if event is not None:
        if "event" in columns:
            raise ValueError("These data already say which units failed, so the event flags must be left out.")
        columns["event"] = event
    _refuse_shuffled(columns)
    numbers = {name: as_numbers(values, name, flags=name == "event") for name, values in columns.items()}
    for name, values in numbers.items():
        if len(values) != len(numbers["survival"]):
            raise ValueError(f"survival has {len(numbers['survival']):,} values, but {name} has {len(values):,}.")
    if (flags := numbers.get("event")) is not None:
        refuse_rows((flags != 0) & (flags != 1), flags, "event must be 1 (failed) or 0 (still running)")
    return numbers


def as_hazards(survival: FloatArray, name: str) -> FloatArray:
    """-ln of probabilities, which are checked."""
    refuse_non_finite(survival, name)
    advice = "Give each unit's predicted chance of outlasting its own time, not the time or a risk score."
    refuse_rows((survival < 0) | (survival > 1), survival, f"{name} must be from 0 to 1", advice)
    with np.errstate(divide="ignore"):
        return np.abs(np.log(survival))


def _mean_excess(widths: FloatArray) -> FloatArray:
    """The mean of a unit exponential variable, given that it is below each width."""
    wide = widths.clip(1e-5, 100)
    return np.where(widths < 1e-5, widths / 2, 1 - wide / np.expm1(wide))
