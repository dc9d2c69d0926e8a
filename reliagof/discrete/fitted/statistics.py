"""Statistics for a law that is fitted afresh to every row.

``cm`` and ``ad`` are sums over all cells, and each row has its own law, so no table can be shared. The first cells
and every cell that holds a count are summed; later runs of empty cells are integrated, in closed form. In the empirical
distribution, a unit that outlasted its count is spread over the higher counts as the fitted law spreads it.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, lazy, log1mexp, row_mean, row_sum, row_take
from reliagof.core.catalog import Catalog
from reliagof.core.statistic import Law
from reliagof.discrete import scores, smirnov
from reliagof.discrete.batch import CountBatch, Runs, row_histogram
from reliagof.discrete.edf import SCALE, gap_factor, has_one_law
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.kinds import CENSORED, COMPLETE
from reliagof.samples.counts import is_censored

SUMMED_CELLS = 256
# Beyond this cumulative hazard the empty cells add nothing that shows, and a survivor is as strange as a failure.
_FAR = 16.0
# Equal samples must tie, though an iteration fits them only to about this.
_NOISE = 1e-7


class Cells(NamedTuple):
    """For single cells: the fitted probability f, F and S = 1 - F, and the empirical F less the fitted one."""

    mass: FloatArray
    up_to: FloatArray
    beyond: FloatArray
    gap: FloatArray

    @classmethod
    def of(cls, first: FloatArray, step: FloatArray, last: FloatArray, slope: FloatArray, share: FloatArray) -> "Cells":
        """From the cumulative hazard at both ends of each, its rise between them, and the terms of `Stretches`."""
        beyond = np.exp(falls := -last)
        return cls(np.exp(-first) * -np.expm1(-step), -np.expm1(falls), beyond, slope * beyond - share)


class Stretches(NamedTuple):
    """For runs of empty cells: the cumulative hazard at both ends. Along each, the gap is ``slope * S - share``."""

    first: FloatArray
    last: FloatArray
    slope: FloatArray
    share: FloatArray


class FittedBatch(CountBatch):
    """Samples, each with its fit: a row of `points` in the `family`. Most statistics need only their `runs`."""

    def __init__(self, runs: Runs, rng: np.random.Generator, *, start: int, family: Family, points: FloatArray) -> None:
        self.runs, self.n, self._rng, self._start = runs, round(runs.frequencies[0].sum()), rng, start
        self.exchangeable = family.exchangeable
        with np.errstate(all="ignore"):
            self.law = family.law(points, family.sizes)

    @lazy
    def x(self) -> FloatArray:
        counts, frequencies = self.runs
        return np.repeat(counts.ravel(), frequencies.ravel().astype(np.int64)).reshape(len(counts), self.n)

    @lazy
    def pieces(self) -> tuple[Cells, Stretches]:
        """The whole range of counts, cut into single cells and stretches."""
        law, head_steps, (x, frequencies) = self.law, self._head_steps, self.runs
        head, head_starts, head_ends = head_steps.shape[1], self._head_hazards[:, :-1], self._head_hazards[:, 1:]
        ones, cells = np.ones((len(x), 1)), np.floor(x).clip(0)

        def left_in_head(weights: FloatArray, total: int) -> FloatArray:
            used = int(min(head, cells.max() + 1))
            sums = row_histogram(np.minimum(cells, used).astype(np.int64), used + 1, weights)[:, :-1].cumsum(axis=1)
            return (1 - sums / total).take(np.arange(head), axis=1, mode="clip")

        before, spreading = self.hazard(np.ceil(x)), np.zeros(x.shape)
        if (censored := is_censored(x)).any():
            spreading = np.where(censored & (before < _FAR), frequencies / self.n * np.exp(before), 0.0)
            before = self.hazard(cells)

        # A count in the head, or in the same cell as the one before it, gets a cell and a stretch of no length.
        later = (cells >= head) & (np.diff(cells, prepend=-1) > 0)
        shares, slopes = 1 - np.cumsum(frequencies, axis=1) / self.n, 1 - np.cumsum(spreading, axis=1)
        in_head = Cells.of(
            head_starts, head_steps, head_ends, left_in_head(spreading, 1), left_in_head(frequencies, self.n)
        )
        if not later.any():
            return in_head, Stretches(head_ends[:, -1:], np.inf * ones, slopes[:, -1:], shares[:, -1:])

        steps = np.where(later, law.step(cells), 0.0)
        ends = np.maximum.accumulate(np.hstack([head_ends[:, -1:], np.where(later, before + steps, 0)]), axis=1)
        starts = np.where(later, np.maximum(ends[:, :-1], before), ends[:, :-1])
        lasts = np.hstack([starts, np.inf * ones])
        after_head = Cells.of(starts, steps, ends[:, 1:], slopes, shares)
        return (
            Cells(*map(np.hstack, zip(in_head, after_head, strict=True))),
            Stretches(ends, lasts, np.hstack([ones, slopes]), np.hstack([ones, shares])),
        )

    def hazard(self, x: FloatArray) -> FloatArray:
        if self.exchangeable and x.max() < SUMMED_CELLS and x.max() < self._head_hazards.shape[1]:
            return row_take(self._head_hazards, x.astype(np.int64))
        return super().hazard(x)

    @lazy
    def _head_hazards(self) -> FloatArray:
        """Before each of the first cells, and after the last of them."""
        hazards = np.zeros((len(self._head_steps), self._head_steps.shape[1] + 1))
        np.cumsum(self._head_steps, axis=1, out=hazards[:, 1:])
        return hazards

    @lazy
    def _head_steps(self) -> FloatArray:
        """The hazard in each of the first cells. Small counts need fewer than `SUMMED_CELLS`."""
        lengths = SUMMED_CELLS * 2 ** (np.arange(-8.0, 0) / 2) // 1
        enough = (lengths > self.runs.counts.max()) & (self.law.hazard(lengths[None, :]).min(axis=0) > _FAR)
        return self.law.first_steps(int(lengths[enough].min(initial=SUMMED_CELLS)))


def distances(*kinds: str) -> Catalog:
    """A catalogue of the three distances, for these kinds of data."""
    catalog = Catalog()
    register = partial(catalog.register, side="upper", kinds=kinds, check=has_one_law, noise=_NOISE)
    register("ks", options=SCALE)(kolmogorov_smirnov)
    register("cm")(cramer_von_mises)
    register("ad")(anderson_darling)
    return catalog


def kolmogorov_smirnov(batch: FittedBatch, *, scale: str = "root_n") -> FloatArray:
    """Kolmogorov-Smirnov."""
    cells, (first, last, slope, share) = batch.pieces
    gaps = np.hstack([cells.gap * (cells.mass > 0), (slope * np.exp(-last) - share) * (last > first)])
    return np.abs(gaps).max(axis=1) * gap_factor(batch.n, scale)


def cramer_von_mises(batch: FittedBatch) -> FloatArray:
    """Cramer-von Mises."""
    cells, (first, last, slope, share) = batch.pieces
    high, low = np.exp(-first), np.exp(-last)
    opening, closing = slope * high - share, slope * low - share
    integrals = (high - low) * (opening**2 + opening * closing + closing**2) / 3
    return batch.n * (row_sum(cells.gap**2 * cells.mass) + row_sum(integrals))


def anderson_darling(batch: FittedBatch) -> FloatArray:
    """Anderson-Darling."""
    (mass, up_to, beyond, gap), (first, last, slope, share) = batch.pieces
    terms = np.where((gap == 0) | (mass == 0), 0.0, gap**2 * (mass / up_to) / beyond)
    integrals = (
        np.where(np.abs(slope - share) > 1e-12, (slope - share) ** 2 * (log1mexp(last) - log1mexp(first)), 0.0)
        + np.where(share > 0, share**2 * (last - first), 0.0)
        - slope**2 * (np.exp(-first) - np.exp(-last))
    )
    return batch.n * (row_sum(terms) + row_sum(np.where(first == last, 0.0, integrals)))


weibull_catalog = Catalog(distances(COMPLETE, CENSORED), scores.catalog)
beta_geometric_catalog = Catalog(distances(COMPLETE, CENSORED), scores.catalog)
_SMIRNOV: dict[str, Any] = {"title": smirnov.TITLE, "options": smirnov.OPTIONS, "kinds": (COMPLETE,), "noise": _NOISE}


def _weibull_law(batch: FittedBatch, *, u: float | None) -> Law:
    return smirnov.limit_law(batch.n, 2, u)


@weibull_catalog.register(smirnov.LABEL, side="upper", law=_weibull_law, **_SMIRNOV)
def weibull_smirnov_transform(batch: FittedBatch, *, u: float | None = None) -> FloatArray:
    from reliagof.core.weibull import maximum_likelihood

    logs = np.log(smirnov.spread_hazards(batch, batch.law, u))
    logs -= row_mean(logs)[:, None]
    shape, offset = maximum_likelihood(logs)
    return edf.anderson_darling(edf.HazardUniforms(np.exp(shape[:, None] * logs + offset[:, None])))


@beta_geometric_catalog.register(smirnov.LABEL, side="upper", **_SMIRNOV)
def beta_geometric_smirnov_transform(batch: FittedBatch, *, u: float | None = None) -> FloatArray:
    return smirnov.exponential_distance(smirnov.spread_hazards(batch, batch.law, u), rescale=True)
