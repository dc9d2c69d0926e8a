"""The scale x of a law: the logarithm of time, or time itself. On both, a time of 0 is minus infinity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, relative_logs

# Stand-ins for the widths 0, of an exact time, and infinity, of an interval from time 0. With them one formula
# serves every kind of failure.
POINT, UNBOUNDED = 1e-30, 1e30
# An interval over which the log hazard rises by this holds all its hazard, to the last bit. Infinity would be slower.
WHOLE_SPAN = 40.0


@dataclass(frozen=True)
class Clock:
    """x = ln(time / unit). The unit is a typical time, so that x is small in any unit of measurement."""

    unit: float

    def read(self, times: FloatArray) -> FloatArray:
        return relative_logs(times, self.unit)

    def times(self, x: Any) -> Any:
        with np.errstate(over="ignore"):
            return self.unit * np.exp(x)

    def widths(self, lower: FloatArray, upper: FloatArray) -> FloatArray:
        """Of intervals of time, on this scale; precise for a narrow one."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.log1p((upper - lower) / lower).clip(POINT, UNBOUNDED)

    def log_pace(self, times: FloatArray) -> FloatArray:
        """ln(dx / dt)."""
        return -np.log(times)


class LinearClock(Clock):
    """x = time / unit - 1."""

    def read(self, times: FloatArray) -> FloatArray:
        return np.where(times > 0, (times - self.unit) / self.unit, -np.inf)

    def times(self, x: Any) -> Any:
        with np.errstate(over="ignore"):
            return self.unit * (1 + x)

    def widths(self, lower: FloatArray, upper: FloatArray) -> FloatArray:
        return np.where(lower > 0, (upper - lower) / self.unit, UNBOUNDED).clip(POINT, UNBOUNDED)

    def log_pace(self, times: FloatArray) -> FloatArray:
        return np.full(np.shape(times), -np.log(self.unit))
