"""The bootstrap of any family: counts are drawn from the fit, watched as the data were, and fitted afresh."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.sampler import Sampler
from reliagof.discrete.batch import runs_of
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.fitted.statistics import FittedBatch
from reliagof.samples.counts import OUTLASTED, is_censored

# A sample like the data must turn up at least once in so many.
_MAX_DRAWS_EACH = 2000


class Limits:
    """How far each unit of a sample would have been watched.

    A censored unit shows its limit. That of a unit that failed is drawn from the Kaplan-Meier estimate of the limits'
    law, given that it was reached (Davison and Hinkley 1997). If all survivors share a limit, every unit gets it.
    """

    def __init__(self, x: FloatArray) -> None:
        self._x, self._censored = x, is_censored(x)
        self._stops, stopped = np.unique(x[self._censored], return_counts=True)
        watched = len(x) - np.searchsorted(np.sort(x), self._stops)
        with np.errstate(divide="ignore"):
            self._hazards = np.append(0.0, np.cumsum(-np.log1p(-stopped / watched)))

    def watch(self, counts: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Rows of counts, as they would have been recorded."""
        if len(self._stops) == 0:
            return counts
        passed = self._hazards[np.searchsorted(self._stops, self._x)]
        drawn = np.searchsorted(self._hazards[1:], passed + rng.standard_exponential(counts.shape))
        return np.minimum(counts, np.where(self._censored, self._x, np.append(self._stops, np.inf)[drawn]))

    def chance_watched(self, counts: FloatArray) -> FloatArray:
        """The chance that a failure at each of these counts would be seen."""
        return np.exp(-self._hazards[np.searchsorted(self._stops, counts)])

    @property
    def last(self) -> float:
        """The highest count at which a failure could be seen."""
        return float(self._stops[-1] - OUTLASTED) if np.isinf(self._hazards[-1]) else np.inf


@dataclass(frozen=True)
class RefitSampler(Sampler):
    """Samples that have a fit, as the data had to, and whose fit lies on the same edges as the data's.

    A statistic has one law on an edge and another inside. Mixing the two would make the test conservative.
    """

    family: Family
    limits: Limits
    n: int
    start: int
    width: int
    description: str

    def draw(self, rng: np.random.Generator, size: int) -> FittedBatch:
        parts, kept, drawn = [], 0, 0
        while kept < size:
            if drawn > _MAX_DRAWS_EACH * (kept + 1):
                raise ValueError(
                    "The fitted model almost never gives a sample that could be tested, so no p-value can be "
                    "simulated. More data are needed."
                )
            rows = min(2 * size, int(np.ceil((size - kept) * (1.2 * drawn + 1) / (kept + 1))))
            with np.errstate(all="ignore"):
                parts.append(self._draw_like_the_data(rng, rows))
            kept, drawn = kept + len(parts[-1][0]), drawn + rows
        x, points = (np.concatenate(arrays)[:size] for arrays in zip(*parts, strict=True))
        return FittedBatch(x, rng, start=self.start, family=self.family, points=points)

    def _draw_like_the_data(self, rng: np.random.Generator, rows: int) -> tuple[FloatArray, FloatArray]:
        family, exchangeable = self.family, self.family.exchangeable
        x = self.limits.watch(family.law(family.point, family.sizes).draw(rng, (rows, self.n)), rng)
        if exchangeable:
            x.sort(axis=1)
        x = x[family.has_maximum(x)]
        if len(x) == 0:
            return x, family.point[:0]
        points = family.refit(runs_of(x, exchangeable=exchangeable))
        alike = np.all(family.on_edges(points) == family.on_edges(family.point), axis=1)
        return x[alike], points[alike]
