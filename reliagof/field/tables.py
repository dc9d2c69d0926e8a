"""Several tables of lifetimes at once, in logarithms of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, relative_logs, row_sum
from reliagof.samples.lifetimes import Lifetimes

# Stand-ins for the widths 0, of an exact time, and infinity, of an interval from time 0. With them one formula
# serves every kind of failure.
POINT, UNBOUNDED = 1e-30, 1e30


@dataclass(frozen=True)
class Tables:
    """One table per row. Times are ln(time / unit), and entries that hold no unit are padding.

    Attributes
    ----------
    ends, widths, failed : shape (replicates, m)
        `failed` units failed between ``ends - widths`` and `ends`. `widths` is None if every time is exact, and
        `ends` is then sorted.
    stops : shape (k,)
        The sorted times of suspension, which all tables share.
    suspended : shape (replicates, k)
    """

    ends: FloatArray
    widths: FloatArray | None
    failed: FloatArray
    stops: FloatArray
    suspended: FloatArray

    @classmethod
    def of(cls, lifetimes: Lifetimes, unit: float) -> "Tables":
        """The one table of these lifetimes. A unit suspended at time 0 tells nothing, and is left out."""
        failed, stopped = ~lifetimes.suspended, lifetimes.suspended & (lifetimes.lower > 0)
        lower, upper, quantity = lifetimes.lower[failed], lifetimes.upper[failed], lifetimes.quantity.astype(float)
        if not failed.any():
            ends, widths, counts = np.zeros(1), None, np.zeros(1)
        else:
            ends, counts = relative_logs(upper, unit), quantity[failed]
            widths = None if (lower == upper).all() else log_widths(lower, upper)[None]
        stops = relative_logs(lifetimes.lower[stopped], unit)
        return cls(ends[None], widths, counts[None], stops, quantity[stopped][None])

    @classmethod
    def stacked(cls, parts: Sequence["Tables"]) -> "Tables":
        """The tables of all the parts, which share their stops."""
        columns = max(part.ends.shape[1] for part in parts)

        def join(arrays: Sequence[FloatArray], padding: bool = False) -> FloatArray:
            extras = [((0, 0), (0, columns - array.shape[1])) for array in arrays]
            return np.vstack(
                [np.pad(a, e) if padding else np.pad(a, e, "edge") for a, e in zip(arrays, extras, strict=True)]
            )

        widths = [part.widths for part in parts if part.widths is not None]
        return cls(
            join([part.ends for part in parts]),
            join(widths) if widths else None,
            join([part.failed for part in parts], padding=True),
            parts[0].stops,
            np.vstack([part.suspended for part in parts]),
        )

    def take(self, rows: BoolArray | IntArray) -> "Tables":
        widths = None if self.widths is None else self.widths[rows]
        return Tables(self.ends[rows], widths, self.failed[rows], self.stops, self.suspended[rows])

    @property
    def n_failures(self) -> FloatArray:
        return row_sum(self.failed)

    @property
    def starts(self) -> FloatArray:
        """When the failed units were last known to work."""
        return self.ends if self.widths is None else self.ends - self.widths

    @property
    def last_stop(self) -> FloatArray:
        return np.where(self.suspended > 0, self.stops, -np.inf).max(axis=1, initial=-np.inf)

    def lifetimes(self, unit: float) -> list[Lifetimes]:
        """Each table, back in the data's unit of time."""
        stops, never = unit * np.exp(self.stops), np.full(len(self.stops), np.inf)
        rows = zip(unit * np.exp(self.starts), unit * np.exp(self.ends), self.failed, self.suspended, strict=True)
        return [
            Lifetimes.merged(np.append(lower, stops), np.append(upper, never), np.append(*counts).astype(np.int64))
            for lower, upper, *counts in rows
        ]


def log_widths(lower: FloatArray, upper: FloatArray) -> FloatArray:
    """ln(upper / lower), precise for a narrow interval."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p((upper - lower) / lower).clip(POINT, UNBOUNDED)
