"""Replicates that are recorded on a grid as the data were, and placed within their steps as the data are.

A repair changes the intensity within a step, so failures placed there at random do not follow the model exactly.
Treating the replicates alike allows for that.
"""

from dataclasses import dataclass, replace

import numpy as np

from reliagof.repairable.segments import Segments, run_starts
from reliagof.repairable.virtual_age.model import AgeModel
from reliagof.samples.grids import Grid
from reliagof.samples.histories import END, PM, Events, Histories, Spans


@dataclass(frozen=True)
class Recording:
    """A grid, the unit of the replicates' times, and a direction as in `rounding`."""

    grid: Grid
    unit: float
    direction: float

    def blur(self, rng: np.random.Generator, model: AgeModel, drawn: Segments) -> Segments:
        """The same histories, with each failure moved to a random time in its step."""
        systems, times = drawn.systems[drawn.homes], drawn.starts[drawn.homes] + drawn.offsets
        firsts = np.floor(self.grid.position(times * self.unit) + self.direction) - self.direction
        lower, upper = self.grid.time(firsts) / self.unit, self.grid.time(firsts + 1) / self.unit
        times = upper - (upper - lower) * rng.random(len(times))

        stops = drawn.starts + drawn.widths
        lasts = np.flatnonzero(drawn.closers == END)
        lasts = lasts[run_starts(drawn.systems[lasts])]
        ends, stopped = stops[lasts], np.isin(lasts, drawn.homes[drawn.at_ends])
        latest = np.zeros(len(ends))
        np.maximum.at(latest, systems, times)
        ends = np.where(stopped, latest, np.maximum(ends, latest))

        preventive = Events(drawn.systems, stops)[(drawn.closers == PM) & (stops < ends[drawn.systems])]
        failures = Events(systems, times)[np.lexsort((times, systems))]
        spells = Spans(np.arange(len(ends)), np.zeros(len(ends)), ends)
        histories = Histories(tuple(range(len(ends))), spells, ~stopped, failures, preventive)
        return replace(model.cut(histories, 1.0), n_systems=drawn.n_systems)
