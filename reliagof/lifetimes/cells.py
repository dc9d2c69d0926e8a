"""What times on a grid stand for, if they were rounded in one direction."""

from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.schemes.recognition import Lattice
from reliagof.samples.grids import Grid

SHIFTS = {"nearest": 0.5, "up": 0.0, "down": 1.0}
"""How far above a written value its cell ends, in steps."""


@dataclass(frozen=True)
class Cells:
    """The point k of a grid stands for the positions from ``k - 1 + shift`` to ``k + shift``.

    The point `first` takes in all earlier times too. People seldom write 0 for a short life, but the first step.
    """

    grid: Grid
    shift: float
    first: int

    def points(self, times: FloatArray, *, written: bool = False) -> FloatArray:
        """The point of each time's cell. A time that was `written` as a point is that point."""
        positions = self.grid.position(times)
        points = np.ceil(positions - self.shift)
        return np.where(self.grid.holds(times), np.rint(positions), points) if written else points

    def ends(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        points = np.maximum(points, self.first)
        lower = np.where(points > self.first, self.grid.time(points - 1 + self.shift), 0.0)
        return lower, self.grid.time(points + self.shift)

    def middles(self, points: FloatArray) -> FloatArray:
        return (self.grid.time(points - 1 + self.shift) + self.grid.time(points + self.shift)) / 2

    @property
    def edges(self) -> Lattice | FloatArray:
        if self.grid.points is None:
            return Lattice(float(self.grid.time(self.first + self.shift)), self.grid.step)
        return self.grid.time(np.arange(self.first, len(self.grid.points) - 1) + self.shift)

    def write(self, rng: np.random.Generator, times: FloatArray) -> FloatArray:
        """Times as they would be written down. Where some were written more finely, so are those near 0."""
        grid, points = self.grid, self.points(np.minimum(times, 1e300))
        written = grid.time(np.maximum(points, self.first))
        if grid.share == 1:
            return written
        fine = times if grid.finer is None else replace(self, grid=grid.finer, first=1).write(rng, times)
        return np.where(((rng.random(times.shape) < grid.share) & (points >= self.first)) | (fine <= 0), written, fine)
