"""What became of the held-out units, row by row."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy
from reliagof.samples.columns import as_table, column_doubts
from reliagof.samples.lifetimes import _refuse_shuffled, lifetime_rows

# In steps. It passes a step such as 1/12 that was printed with a few digits.
_ON_GRID = 2e-3
# Failures that come so many at a time, at uneven times, may have been found at inspections.
_INSPECTED_TOGETHER = 3
# For each way of rounding, in steps from the recorded time: the ends of a failure's period, and a suspension.
_ROUNDINGS = {
    "up to a step of {}": (-1.0, 0.0, 0.0),
    "up to a step of {}, like the suspensions": (-1.0, 0.0, -0.5),
    "to the nearest step of {}": (-0.5, 0.5, 0.0),
    "down to a step of {}": (0.0, 1.0, 0.5),
}


@dataclass(frozen=True)
class Outcomes:
    """`quantity` units, watched from `entry`, failed after `lower` and by `upper`, which is infinite if they ran on."""

    lower: FloatArray
    upper: FloatArray
    entry: FloatArray
    quantity: IntArray
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, y: Any, event: Any = None, entry: Any = None) -> "Outcomes":
        """Check what a user gave: times, a table, a record array, or a matrix of times and flags."""
        if y is None:
            raise ValueError("The observed times are needed as y.")
        y = as_table(y)
        if not isinstance(y, pd.DataFrame) and np.ndim(y) == 2 and np.shape(y)[1] == 2:
            y = pd.DataFrame(np.asarray(y), columns=["time", "event"])
        rows = lifetime_rows(y, event, entry)
        doubts = (*getattr(y, "attrs", {}).get("warnings", ()), *column_doubts(y, event))
        return cls(rows.lower, rows.upper, rows.entries, rows.quantity, doubts)

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def failed(self) -> BoolArray:
        return self.upper < np.inf

    @property
    def exact(self) -> BoolArray:
        return self.lower == self.upper

    @property
    def last_seen(self) -> FloatArray:
        return np.where(self.failed, self.upper, self.lower)

    @property
    def are_heavily_tied(self) -> bool:
        """Whether a third or more of the failures repeat an earlier time."""
        times, counts = self._distinct_failures
        return bool(counts.sum() >= 1.5 * len(times))

    def landmarks(self) -> FloatArray:
        """A few ages, the same for all units, at which their risks are compared."""
        times = self.last_seen
        return np.unique(np.quantile(times, [0.25, 0.5, 0.75], method="inverted_cdf", weights=self.quantity))

    def period(self) -> float | None:
        """The step to which the failure times were rounded, if they show one."""
        times, counts = self._distinct_failures
        if len(times) < 2 or counts.max() < 2:
            return None
        span = times[-1] - times[0]
        steps = np.rint(span / np.diff(times).min())
        return float(span / steps) if steps < 1e6 and self.on_grid(times, span / steps).all() else None

    def on_grid(self, times: FloatArray, step: float) -> BoolArray:
        """Whether each time is a whole number of steps from the failures."""
        steps = (times - self._distinct_failures[0][0]) / step
        return np.abs(steps - np.rint(steps)) < _ON_GRID

    def readings(self) -> list["Outcomes"]:
        """These outcomes; or, if their failure times are tied, the periods that those may stand for."""
        step, (times, counts) = self.period(), self._distinct_failures
        readings = [self] if step is None else [self._rounded(step, way) for way in _ROUNDINGS]
        gaps = np.diff(times, prepend=0.0)
        uneven = step is None or (gaps[: (len(gaps) + 1) // 2] > 1.5 * step).any()
        if uneven and len(times) and np.median(counts) >= _INSPECTED_TOGETHER:
            previous = np.append(0.0, times)[np.searchsorted(times, self.lower)]
            readings.append(
                self._read_as(np.where(self.exact, previous, self.lower), self.upper, "found at inspections")
            )
        return readings

    @lazy
    def _distinct_failures(self) -> tuple[FloatArray, FloatArray]:
        times, index = np.unique(self.upper[self.exact], return_inverse=True)
        return times, np.bincount(index, self.quantity[self.exact]).astype(float)

    def _rounded(self, step: float, way: str) -> "Outcomes":
        before, after, stop = (step * shift for shift in _ROUNDINGS[way])
        rounded_stop = ~self.failed & self.on_grid(self.lower, step)
        lower = self.lower + np.where(self.exact, before, np.where(rounded_stop, stop, 0.0))
        upper = np.where(self.exact, self.upper + after, self.upper)
        return self._read_as(lower, upper, f"rounded {way.format(f'{step:.6g}')}")

    def _read_as(self, lower: FloatArray, upper: FloatArray, words: str) -> "Outcomes":
        note = (
            f"The failure times are tied, so each stands for a period. They were read as {words}, which suits the "
            "model best. To say what the periods are, give lower and upper."
        )
        return replace(self, lower=np.maximum(lower, self.entry), upper=upper, notes=(note,))


def refuse_shuffled_rows(*parts: Any) -> None:
    """Tables and columns are paired by position, so pandas labels in different orders were not meant so."""
    labelled = [part for part in parts if isinstance(part, pd.DataFrame | pd.Series)]
    _refuse_shuffled({str(place): part.index.to_series() for place, part in enumerate(labelled)})
