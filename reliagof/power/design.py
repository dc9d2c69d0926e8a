"""One cell of a study: samples of one size from one distribution, as an estimator would be given them."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.estimator import BaseGOF
from reliagof.core.seeds import Stream, generator
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.power.alternatives.registry import COUNTS, HISTORIES, LIFETIMES, Alternative, Rng
from reliagof.power.censoring import Censoring, TypeII, resolve_censoring
from reliagof.samples.grids import find_grid

_PILOT_SIZE = 100_000
PROBE = 4096
"""Among so many times, any grid that is coarse enough to matter leaves a tie."""
_ROUNDINGS: dict[str | None, Callable[[FloatArray], FloatArray]] = {"up": np.ceil, "down": np.floor}


def may_be_rounded(lives: FloatArray) -> BoolArray:
    """For each row of sorted lifetimes, whether it has ties or lies on a grid."""
    tied: BoolArray = (lives[:, 1:] == lives[:, :-1]).any(axis=1)
    if lives.size >= PROBE and len(np.unique(lives.flat[:PROBE])) == PROBE:
        return tied
    return np.array([ties or bool(find_grid(row, np.ones_like(row))) for ties, row in zip(tied, lives, strict=True)])


@dataclass(frozen=True)
class Design:
    """It is pickled for workers, which draw their own samples."""

    alternative: Alternative
    n: int
    seed: int
    censoring: Censoring
    start: int = 0
    resolution: float | None = None
    rounding: str | None = None

    @classmethod
    def build(cls, estimator: BaseGOF, alternative: Alternative, n: int, censoring: Any, seed: int) -> "Design":
        of_lifetimes = isinstance(estimator, LifetimeGOF)
        if alternative.kind is not None and (alternative.kind == LIFETIMES) != of_lifetimes:
            raise ValueError(
                f"{alternative.name} gives {alternative.kind}, which {type(estimator).__name__} does not test."
            )
        if censoring is not None and not of_lifetimes:
            raise ValueError(f"censoring applies to lifetimes, which {type(estimator).__name__} does not test.")

        def pilot() -> FloatArray:
            return cls(alternative, n, seed, TypeII()).rows(generator(seed, Stream.SETUP), _PILOT_SIZE // n + 1).ravel()

        start = getattr(estimator, "start", 0) if alternative.kind == COUNTS else 0
        step, rounding = getattr(estimator, "resolution", None), getattr(estimator, "rounding", None)
        if rounding and not step and alternative.kind == LIFETIMES:
            raise ValueError(f"To round the lifetimes {rounding!r}, a study needs the step: give it as resolution.")
        if step and alternative.kind == HISTORIES:
            raise ValueError("A study cannot round labelled histories. Leave resolution out, or give a function.")
        step = step if step and of_lifetimes else None
        return cls(alternative, n, seed, resolve_censoring(censoring, pilot), start, step, rounding)

    def generator(self, block: int | None) -> Rng:
        """Seeded by name, so that a cell's samples do not depend on what else is in the study.

        None gives samples that are in no block.
        """
        cell = zlib.crc32(self.alternative.name.encode()), self.n
        return generator(self.seed, Stream.ALTERNATIVES, *cell, *([] if block is None else [block]))

    def is_ordered(self) -> bool:
        """Whether the samples are plain times, complete or type-II censored."""
        if not isinstance(self.censoring, TypeII) or self.resolution is not None:
            return False
        return self.alternative.independent or self._is_column(self._draw(self.generator(0), self.n))

    def rows(self, rng: Rng, count: int) -> FloatArray:
        """Uncensored samples of lifetimes, shape (count, n)."""
        if self.alternative.independent:
            return self._as_times(self._draw(rng, (count, self.n)))
        return np.stack([self._one_sample_of_times(rng) for _ in range(count)])

    def sample(self, rng: Rng) -> Any:
        """One sample, ready for `fit`."""
        if self.censoring == TypeII() and self.resolution is None:
            data = self._draw(rng, self.n)
            return data + self.start if self.start else data
        return self.censoring.observe(rng, self._one_sample_of_times(rng), self._write)

    def _write(self, times: FloatArray) -> FloatArray:
        step = self.resolution
        return _ROUNDINGS.get(self.rounding, np.round)(times / step) * step if step else times

    def _draw(self, rng: Rng, size: Any) -> Any:
        with np.errstate(all="ignore"):  # A value that overflows makes a sample that is counted as refused.
            return self.alternative.draw(rng, size)

    def _is_column(self, data: Any) -> bool:
        return np.shape(data) == (self.n,)

    def _one_sample_of_times(self, rng: Rng) -> FloatArray:
        data = self._draw(rng, self.n)
        if not self._is_column(data):
            raise ValueError(f"{self.alternative.name} must return {self.n} lifetimes; got shape {np.shape(data)}.")
        return self._as_times(data)

    def _as_times(self, data: Any) -> FloatArray:
        times = np.asarray(data, dtype=float)
        if (times < 0).any():
            raise ValueError(f"{self.alternative.name} gives negative values, which cannot be lifetimes.")
        return times
