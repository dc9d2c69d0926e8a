"""Several tables of lifetimes at once, on a clock's scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_sum, sums_by
from reliagof.lifetimes.clocks import POINT, UNBOUNDED, Clock
from reliagof.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class Tables:
    """One table per row. Entries that hold no unit are padding.

    A unit that entered late divides its likelihood by the chance of surviving until then, which a suspension at that
    age would multiply it by. So an entry is a suspension with a negative count, and the likelihood, the numbers at
    risk and the exposure need no other rule for it.

    Attributes
    ----------
    ends, widths, failed : shape (replicates, m)
        `failed` units failed between ``ends - widths`` and `ends`. `widths` is None if every time is exact, and
        `ends` is then sorted.
    stops : shape (k,) or (replicates, k)
        The sorted times of suspension and of entry.
    suspended : shape (replicates, k)
    entries : shaped like `ends`, optional
        Each failure's own entry, which only the estimate of a threshold needs.
    levels, stop_levels : shaped like `ends` and `stops`, optional
        In a regression, each entry's row of the design. Times are then in no particular order.
    """

    ends: FloatArray
    widths: FloatArray | None
    failed: FloatArray
    stops: FloatArray
    suspended: FloatArray
    entries: FloatArray | None = None
    levels: IntArray | None = None
    stop_levels: IntArray | None = None

    @classmethod
    def of(cls, lifetimes: Lifetimes, clock: Clock) -> "Tables":
        """The one table of these lifetimes, with their entries."""
        tables = cls.of_exits(lifetimes, clock)
        if lifetimes.entry is None:
            return tables
        own = clock.read(lifetimes.entry[~lifetimes.suspended])[None] if lifetimes.n_failures else None
        return replace(tables, entries=own).entering(*entries_of(lifetimes, clock))

    @classmethod
    def of_exits(cls, lifetimes: Lifetimes, clock: Clock) -> "Tables":
        """The one table of their failures and suspensions, but for those at time 0, which tell nothing."""
        failed, stopped = ~lifetimes.suspended, lifetimes.suspended & (lifetimes.lower > 0)
        lower, upper, quantity = lifetimes.lower[failed], lifetimes.upper[failed], lifetimes.quantity.astype(float)
        if not failed.any():
            ends, widths, counts = np.zeros(1), None, np.zeros(1)
        else:
            ends, counts = clock.read(upper), quantity[failed]
            widths = None if (lower == upper).all() else clock.widths(lower, upper)[None]
        return cls(ends[None], widths, counts[None], clock.read(lifetimes.lower[stopped]), quantity[stopped][None])

    @classmethod
    def of_order_statistics(cls, x: FloatArray, n_left: int = 0, n_right: int = 0) -> "Tables":
        """From rows of sorted failures, with unseen units below the first and beyond the last."""
        stops = x[:, -1:] if n_right else x[:, :0]
        suspended = np.full(stops.shape, float(n_right))
        if not n_left:
            return cls(x, None, np.broadcast_to(1.0, x.shape), stops, suspended)
        ends, ones = np.hstack([x[:, :1], x]), np.ones(x.shape[1])
        widths, failed = (np.broadcast_to(a, ends.shape) for a in (np.r_[UNBOUNDED, POINT * ones], np.r_[n_left, ones]))
        return cls(ends, widths, failed, stops, suspended)

    @classmethod
    def stacked(cls, parts: Sequence["Tables"]) -> "Tables":
        """The tables of all the parts, which share their stops."""
        columns = max(part.ends.shape[1] for part in parts)

        def join(name: str, padding: Any = "edge") -> Any:
            arrays = [getattr(part, name) for part in parts]
            if arrays[0] is None or arrays[0].ndim == 1:
                return arrays[0]
            return np.vstack([np.pad(a, ((0, 0), (0, columns - a.shape[1])), padding) for a in arrays])

        own = {name: join(name) for name in ("ends", "widths", "entries", "levels")}
        suspended = np.vstack([part.suspended for part in parts])
        return replace(parts[0], failed=join("failed", "constant"), suspended=suspended, **own)

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, rows: Any) -> "Tables":
        return Tables(*(a if a is None or a.ndim == 1 else a[rows] for a in vars(self).values()))

    def entering(self, entries: FloatArray, counts: FloatArray) -> "Tables":
        """The same tables, of whose units `counts` entered at the ages `entries`."""
        if len(entries) == 0:
            return self
        stops = np.append(self.stops, entries)
        order = np.argsort(stops, kind="stable")
        suspended = np.hstack([self.suspended, np.broadcast_to(-counts, (len(self), len(counts)))])
        return replace(self, stops=stops[order], suspended=suspended[:, order])

    @property
    def is_late(self) -> bool:
        """Whether some units entered late."""
        return bool((self.suspended[:1] < 0).any())

    @property
    def all_entered_late(self) -> bool:
        return self.is_late and self.failed[0].sum() + self.suspended[0].sum() == 0

    @property
    def n_failures(self) -> FloatArray:
        return row_sum(self.failed)

    @property
    def starts(self) -> FloatArray:
        """When the failed units were last known to work."""
        return self.ends if self.widths is None else self.ends - self.widths

    @property
    def first_end(self) -> FloatArray:
        return np.where(self.failed > 0, self.ends, np.inf).min(axis=1)

    @property
    def last_end(self) -> FloatArray:
        return np.where(self.failed > 0, self.ends, -np.inf).max(axis=1)

    @property
    def last_stop(self) -> FloatArray:
        return np.where(self.suspended > 0, self.stops, -np.inf).max(axis=1, initial=-np.inf)


def entries_of(lifetimes: Lifetimes, clock: Clock) -> tuple[FloatArray, FloatArray]:
    """The distinct ages of late entry, on the clock, and how many units entered at each."""
    if lifetimes.entry is None:
        return np.empty(0), np.empty(0)
    late = lifetimes.entry > 0
    ages, index = np.unique(lifetimes.entry[late], return_inverse=True)
    return clock.read(ages), sums_by(index, lifetimes.quantity[late])
