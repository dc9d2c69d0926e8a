"""How simulated systems are maintained and observed, and the table of what then happened."""

from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.core.options import NONE, integer
from reliagof.repairable.segments import Segments
from reliagof.samples.histories import CM, END, MAX_EVENTS, PM, TYPES, as_times

# Stands for no end, in a unit about as long as the wait for a first failure.
_HORIZON = 1e100


class Schedule:
    """The checked arguments that all simulators share."""

    def __init__(self, end: Any, pm_times: Any, n_failures: int | None, n_systems: int | None) -> None:
        (NONE | integer(1, MAX_EVENTS)).check("n_failures", n_failures)
        (NONE | integer(1, MAX_EVENTS)).check("n_systems", n_systems)
        if end is None and n_failures is None:
            raise ValueError("Say when observation stops: give end, n_failures or both.")
        ends = np.array([np.inf]) if end is None else as_times(end if np.ndim(end) else [end], "end")
        if len(ends) == 0 or (np.ndim(end) and n_systems not in (None, len(ends))):
            raise ValueError(f"end must be one number, or one for each system; got {len(ends)}.")
        self._ends = np.broadcast_to(ends, n_systems or len(ends))
        self.pm_times = np.unique(as_times(pm_times, "pm_times"))
        self._n_planned = np.searchsorted(self.pm_times, self._ends)
        if self._n_planned.sum() + len(self._ends) * ((n_failures or 1) if end is None else 1) > MAX_EVENTS:
            raise ValueError(f"The histories would hold more than the limit of {MAX_EVENTS:,} events.")
        self.unit = None if end is None else float(ends.max())
        self._n_failures = n_failures
        # Even a model that runs away is stopped within a few times the limit.
        self._ceiling = min(MAX_EVENTS, 4 * MAX_EVENTS // len(self._ends) + 20)
        self.quotas = np.full(len(self._ends), min(n_failures or self._ceiling, self._ceiling))

    def plan(self, unit: float, *, at_pm: bool) -> Segments:
        """The segments that the systems would have without failures, with times divided by `unit`."""
        lengths = 1 + self._n_planned * at_pm
        systems, lasts = np.repeat(np.arange(len(lengths)), lengths), np.cumsum(lengths) - 1
        numbers = np.arange(len(systems)) - (lasts + 1 - lengths)[systems]
        starts, stops = np.append(0.0, self.pm_times)[numbers], np.append(self.pm_times, np.inf)[numbers]
        closers = np.full(len(systems), PM)
        stops[lasts], closers[lasts] = self._ends, END
        widths = np.minimum((stops - starts) / unit, _HORIZON)
        return Segments(len(lengths), systems, starts / unit, widths, closers, np.empty(0, np.int64), np.empty(0))

    def table(self, drawn: Segments, unit: float) -> pd.DataFrame:
        """The events, in the user's unit."""
        owners = drawn.systems[drawn.homes]
        counts = np.bincount(owners, minlength=len(self._ends))
        stopped = counts == self.quotas
        overflowed = stopped.any() and self._ceiling != self._n_failures and counts.max() == self._ceiling
        if overflowed or counts.sum() + (self._n_planned + 1).sum() > MAX_EVENTS + np.count_nonzero(stopped):
            raise ValueError(
                f"The model gives too many failures: the limit is {MAX_EVENTS:,} events, and {self._ceiling:,} "
                "failures a system. Check its parameters, or shorten the observation."
            )
        if self.unit is None and not stopped.all():
            raise ValueError("The intensity dies away before some system has had n_failures failures. Give an end too.")

        times = self._failure_times(drawn, unit)
        ends = self._ends.copy()
        ends[stopped] = times[np.cumsum(counts)[stopped] - 1]
        n_done = np.searchsorted(self.pm_times, ends)
        maintained = np.repeat(np.arange(len(ends)), n_done)
        pm_times = self.pm_times[np.arange(len(maintained)) - (np.cumsum(n_done) - n_done)[maintained]]
        systems = np.concatenate([owners, maintained, np.flatnonzero(~stopped)])
        times = np.concatenate([times, pm_times, ends[~stopped]])
        kinds = np.repeat([CM, PM, END], [len(owners), len(maintained), int(np.count_nonzero(~stopped))])
        order = np.lexsort((times, systems))
        columns = {"time": times[order], "type": np.array(TYPES, dtype=object)[kinds[order]]}
        return pd.DataFrame({"system": systems[order] + 1} | columns if len(ends) > 1 else columns)

    def _failure_times(self, drawn: Segments, unit: float) -> FloatArray:
        """Rounding must not move a failure back to the preventive action before it, nor past the end."""
        after_pm = drawn.closers == PM
        done = np.cumsum(after_pm) - after_pm
        done = (done - done[drawn.system_firsts][drawn.systems])[drawn.homes]
        earliest = np.nextafter(np.append(0.0, self.pm_times)[done], np.inf)
        times = (drawn.starts[drawn.homes] + drawn.offsets) * unit
        return np.clip(times, earliest, self._ends[drawn.systems[drawn.homes]])
