"""What a law of lifetimes owes the likelihood, the samplers and the statistics."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from reliagof.core.arrays import FloatArray, lazy
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.tables import Tables

# Padding and hopeless trial steps are held at this ln H, where even H ** 3 is finite.
MAX_LOG_HAZARD = 200.0


class Law(ABC):
    """A family of laws of x, the time on a `Clock`.

    A point of the family begins with an offset and a positive slope, and x enters only as ``offset + slope * x``.
    Functions take each coordinate as a number, or as a column with one entry for each row of x.
    """

    name: str
    """Completes "the ... model"."""
    n_params: int = 2
    """How many are fitted."""
    clock: ClassVar[type[Clock]] = Clock
    slope: float | None = None
    """If it is known, and not fitted."""
    unit: float | None = None
    """The time at which ``offset + slope * x`` is 0, if it is known too."""
    complete_tests: tuple[str, ...] = ()
    """What `test_all` runs on a complete sample, beside the tests that suit every law."""

    @abstractmethod
    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        """ln H, the logarithm of the cumulative hazard, which keeps its digits in both tails."""

    @abstractmethod
    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        """Of x."""

    def inverse(self, log_hazards: FloatArray, *point: Any) -> FloatArray:
        """The x with these ln H. By default by bisection, which is slow."""
        middle = np.zeros(np.broadcast(log_hazards, *point).shape)
        for step in 24 / 2.0 ** np.arange(1, 56):
            x = (np.sinh(middle) - point[0]) / point[1]
            middle += np.where(self.log_hazard(x, *point) < log_hazards, step, -step)
        return x

    def draw(self, rng: np.random.Generator, shape: tuple[int, int], *point: Any) -> FloatArray:
        """Independent values of x."""
        return self.inverse(np.log(rng.standard_exponential(shape)), *point)

    def plain_shares(self, x: FloatArray, *point: Any) -> FloatArray | None:
        """The distribution function at sorted rows of x, if that is quicker than ln H and neither tail loses digits."""
        return None

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        """The parameters as users know them."""
        return {"scale": clock.times(-point[0] / point[1]), "shape": point[1]}

    def remarks(self, params: Mapping[str, float]) -> dict[str, float | str]:
        """What else a summary should show of the fit."""
        return {}

    def distribution(self, **params: float) -> Any:
        """The law of the times, as a frozen SciPy distribution."""
        raise NotImplementedError(f"SciPy has no {self.name} law.")

    def solve(self, tables: Tables, guess: FloatArray | None) -> FloatArray | None:
        """Each table's estimate, if the law has a way of its own to find it."""
        return None


class Hazards(NamedTuple):
    """A standard law at some z. A constant may stand for an array."""

    log: FloatArray
    """ln H."""
    cumulative: FloatArray
    """H."""
    pace: Any
    """The derivative of ln H."""
    trend: Any
    """The derivative of the logarithm of the hazard rate."""


class LocationScale(Law):
    """``z = offset + slope * x`` has one standard law, whose derivatives make fits fast and regressions possible.

    Its residuals do not depend on the parameters, so tests of complete and type-II censored samples are exact.
    """

    @abstractmethod
    def standard_log_hazard(self, z: FloatArray) -> FloatArray: ...

    @abstractmethod
    def standard_inverse(self, log_hazards: FloatArray) -> FloatArray: ...

    @abstractmethod
    def standard_density(self, z: FloatArray) -> tuple[FloatArray, Any, Any]:
        """The log-density, its derivative, and minus its second derivative."""

    def hazards(self, z: FloatArray) -> Hazards:
        log, (log_density, slope, _) = self.standard_log_hazard(z), self.standard_density(z)
        cumulative = np.exp(log)
        pace = np.exp(log_density + cumulative - log)
        return Hazards(log, cumulative, pace, slope + pace * cumulative)

    def log_hazard(self, x: FloatArray, *point: Any) -> FloatArray:
        return self.standard_log_hazard(point[0] + point[1] * x)

    def log_density(self, x: FloatArray, *point: Any) -> FloatArray:
        return self.standard_density(point[0] + point[1] * x)[0] + np.log(point[1])

    def inverse(self, log_hazards: FloatArray, *point: Any) -> FloatArray:
        return (self.standard_inverse(log_hazards) - point[0]) / point[1]


@dataclass(frozen=True)
class FittedLaw:
    """One law of the family."""

    law: Law
    clock: Clock
    point: tuple[float, ...]

    @lazy
    def params(self) -> dict[str, float]:
        with np.errstate(all="ignore"):
            return {name: float(value) for name, value in self.law.estimates(self.point, self.clock).items()}

    def log_hazards(self, times: FloatArray) -> FloatArray:
        """ln H at these times."""
        return self.log_hazards_at(self.clock.read(times))

    def shares(self, times: FloatArray) -> FloatArray:
        """The distribution function."""
        return -np.expm1(-self.hazards_at(self.clock.read(times)))

    def times(self, log_hazards: FloatArray) -> FloatArray:
        """When ln H reaches these values."""
        return self.clock.times(self.inverse(log_hazards))

    def log_hazards_at(self, x: FloatArray) -> FloatArray:
        finite = np.isfinite(x)
        with np.errstate(all="ignore"):
            return np.where(finite, self.law.log_hazard(np.where(finite, x, 0.0), *self.point), x)

    def hazards_at(self, x: FloatArray) -> FloatArray:
        return np.exp(np.minimum(self.log_hazards_at(x), 700))

    def inverse(self, log_hazards: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return self.law.inverse(log_hazards, *self.point)


def columns(points: FloatArray) -> FloatArray:
    """Points of shape (rows, p), as the coordinates that a law's functions take."""
    return points.T[:, :, None]
