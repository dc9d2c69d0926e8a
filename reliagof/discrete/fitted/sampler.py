"""The bootstrap of any family: counts are drawn from the fit, watched as the data were, and fitted afresh."""

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.sampler import Sampler
from reliagof.discrete.batch import Runs, runs_of, stacked, tallied
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.fitted.statistics import SUMMED_CELLS, FittedBatch
from reliagof.discrete.laws import CountLaw
from reliagof.samples.counts import OUTLASTED, is_censored

# A sample like the data must turn up at least once in so many.
_MAX_DRAWS_EACH = 2000
# Small counts are drawn as a table of frequencies, at a cost that does not grow with their number. That forgets which
# unit had which limit, so it needs one limit for all, or this many units.
_MANY = 500
# No simulation ever reaches this cumulative hazard.
_NEVER = 42.0
# Beyond the last limit seen, so many might have been due at the earlier rate, and none have come.
_MOST_STOPS_MISSED = 3


class Limits:
    """How far each unit of a sample would have been watched.

    A censored unit shows its limit. That of a unit that failed is drawn from the Kaplan-Meier estimate of the limits'
    law, given that it was reached (Davison and Hinkley 1997). If all survivors share a limit, every unit gets it.
    """

    def __init__(self, x: FloatArray) -> None:
        self._x, self._censored = x, is_censored(x)
        exits = np.where(x == x.max(), np.floor(x) + OUTLASTED, x) if _may_all_have_limits(x) else x
        self._stops, stopped = np.unique(exits[is_censored(exits)], return_counts=True)
        watched = len(x) - np.searchsorted(np.sort(exits), self._stops)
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

    def outcomes(self, law: CountLaw, most: int) -> tuple[FloatArray, FloatArray] | None:
        """The records that a unit with any of the limits can leave, and their chances; None if over `most`."""
        lengths: FloatArray = np.exp2(np.arange(most.bit_length(), dtype=float))
        lengths = lengths[(lengths > self.last) | (law.hazard(lengths) > _NEVER)]
        if len(lengths) == 0 or len(self._stops) > most:
            return None
        cells = np.arange(lengths[0])
        failing = np.exp(law.log_pmf(cells)) * self.chance_watched(cells)
        surviving = -np.diff(np.exp(-self._hazards))
        if len(self._stops):
            surviving *= np.exp(-law.hazard(np.ceil(self._stops)))
        values, chances = np.append(cells, self._stops), np.append(failing, surviving)
        order = np.argsort(values)
        return values[order], chances[order] / chances.sum()

    @property
    def shared(self) -> bool:
        """Whether every unit has one and the same limit."""
        return len(self._stops) == 1 and np.isfinite(self.last)

    @property
    def last(self) -> float:
        """The highest count at which a failure could be seen."""
        return float(self._stops[-1] - OUTLASTED) if np.isinf(self._hazards[-1]) else np.inf


def _may_all_have_limits(x: FloatArray) -> bool:
    """Whether it could be chance that the longest lives met no limit. They are then given one, at the highest count.

    To take them for units with no limit would make tests cautious, and to limit units that had none, rash.
    """
    stops, spans = x[is_censored(x)], np.floor(x) + 1
    if len(stops) == 0:
        return False
    before = np.minimum(spans, np.ceil(stops.max())).sum()
    return bool((spans.sum() - before) * len(stops) < _MOST_STOPS_MISSED * before)


class RefitSampler(Sampler):
    """Samples that have a fit, as the data had to, and whose fit lies on the same edges as the data's.

    A statistic has one law on an edge and another inside. Mixing the two would make the test conservative.
    """

    def __init__(self, family: Family, limits: Limits, n: int, start: int, description: str) -> None:
        self._family, self._limits, self._n, self._start, self.description = family, limits, n, start, description
        with np.errstate(all="ignore"):
            self._law = family.law(family.point, family.sizes)
            tabled = family.exchangeable and (n >= _MANY or limits.shared)
            self._outcomes = limits.outcomes(family.law(family.point[0], family.sizes), n // 2) if tabled else None
        self.width = max(n if self._outcomes is None else len(self._outcomes[0]), SUMMED_CELLS // 4, family.cells)

    def draw(self, rng: np.random.Generator, size: int) -> FittedBatch:
        samples, fits, kept, drawn = [], [], 0, 0
        family = self._family
        while kept < size:
            if drawn > _MAX_DRAWS_EACH * (kept + 1):
                raise ValueError(
                    "The fitted model almost never gives a sample that could be tested, so no p-value can be "
                    "simulated. More data are needed."
                )
            rows = min(2 * size, int(np.ceil((size - kept) * (1.2 * drawn + 1) / (kept + 1))))
            drawn += rows
            with np.errstate(all="ignore"):
                runs = self._draw_any(rng, rows)
                runs = runs.take(family.has_maximum(runs.counts))
                if len(runs.counts) == 0:
                    continue
                points = family.refit(runs)
            alike = np.all(family.on_edges(points) == family.on_edges(family.point), axis=1)
            samples.append(runs.take(alike))
            fits.append(points[alike])
            kept += len(fits[-1])
        runs, points = stacked(samples).take(slice(size)), np.vstack(fits)[:size]
        return FittedBatch(runs, rng, start=self._start, family=family, points=points)

    def _draw_any(self, rng: np.random.Generator, rows: int) -> Runs:
        if self._outcomes is not None:
            values, chances = self._outcomes
            return tallied(values, rng.multinomial(self._n, chances, rows))
        x = self._limits.watch(self._law.draw(rng, (rows, self._n)), rng)
        return runs_of(np.sort(x)) if self._family.exchangeable else runs_of(x, exchangeable=False)
