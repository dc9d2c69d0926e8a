"""Distances between an estimated distribution function and the uniform one, where their gap is piecewise linear."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_dot, row_sum


@dataclass(frozen=True)
class Gap:
    """A function on [0, ``knots[:, -1]``] that is `starts` just after each knot, and goes on with `slopes`.

    `size` stands where the sample size does in the distances of a complete sample.
    """

    knots: FloatArray
    starts: FloatArray
    slopes: FloatArray | float
    size: FloatArray

    @classmethod
    def of_steps(cls, points: FloatArray, levels: FloatArray, end: FloatArray, size: FloatArray) -> "Gap":
        """A step function that rises to `levels` at the sorted `points`, less the identity, up to `end`."""
        zeros, end = np.zeros((len(points), 1)), end[:, None]
        knots = np.hstack([zeros, points.clip(0, end), end])
        return cls(knots, np.hstack([zeros, levels]) - knots[:, :-1], -1.0, size)

    @lazy
    def lengths(self) -> FloatArray:
        return np.diff(self.knots)

    @lazy
    def stops(self) -> FloatArray:
        """The values just before the next knot."""
        return self.starts + self.slopes * self.lengths

    @lazy
    def extremes(self) -> tuple[FloatArray, FloatArray]:
        return np.maximum(self.starts, self.stops).max(axis=1), -np.minimum(self.starts, self.stops).min(axis=1)


def kolmogorov_smirnov(gap: Gap) -> FloatArray:
    return np.sqrt(gap.size) * np.maximum(*gap.extremes)


def kuiper(gap: Gap) -> FloatArray:
    return np.sqrt(gap.size) * np.add(*gap.extremes)


def cramer_von_mises(gap: Gap) -> FloatArray:
    return gap.size * row_dot(gap.lengths, gap.starts * (gap.starts + gap.stops) + gap.stops**2) / 3


def watson(gap: Gap) -> FloatArray:
    area = row_dot(gap.lengths, gap.starts + gap.stops) / 2
    return cramer_von_mises(gap) - gap.size * area**2 / gap.knots[:, -1]


def anderson_darling(gap: Gap) -> FloatArray:
    """On a piece whose line is a at 0 and c at 1, the integrand is a^2 / u + c^2 / (1 - u) - (c - a)^2."""
    at_zero = gap.starts - gap.slopes * gap.knots[:, :-1]
    from_zero = np.log1p(gap.lengths / np.maximum(gap.knots[:, :-1], 1e-300))
    to_one = np.log1p(gap.lengths / np.maximum(1 - gap.knots[:, 1:], 1e-17))
    return gap.size * row_sum(
        at_zero**2 * from_zero + (at_zero + gap.slopes) ** 2 * to_one - gap.slopes**2 * gap.lengths
    )


DISTANCES: dict[str, Callable[[Gap], FloatArray]] = {
    "ks": kolmogorov_smirnov,
    "kuiper": kuiper,
    "cm": cramer_von_mises,
    "watson": watson,
    "ad": anderson_darling,
}
