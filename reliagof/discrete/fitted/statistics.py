"""Statistics for a law that is fitted afresh to every row.

``cm`` and ``ad`` are sums over all cells, and each row has its own law, so no table can be shared. The first cells
and every cell that holds a count are summed; later runs of empty cells are integrated, in closed form.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, lazy, log1mexp, row_mean, row_sum
from reliagof.core.catalog import Catalog
from reliagof.core.statistic import Law
from reliagof.discrete import smirnov
from reliagof.discrete.batch import CountBatch, Runs, row_histogram
from reliagof.discrete.edf import SCALE, largest_gap
from reliagof.discrete.laws import HazardLaw

SUMMED_CELLS = 256
# Equal samples must tie, though an iteration fits them only to about this.
_NOISE = 1e-9

_distances = Catalog()
weibull_catalog = Catalog(_distances)
beta_geometric_catalog = Catalog(_distances)


class Cells(NamedTuple):
    """For single cells: the fitted probability f, F and S = 1 - F, and the empirical F less the fitted one."""

    mass: FloatArray
    up_to: FloatArray
    beyond: FloatArray
    gap: FloatArray


class Stretches(NamedTuple):
    """For runs of empty cells: the cumulative hazard at both ends, and the share of the counts that lie beyond."""

    first: FloatArray
    last: FloatArray
    share_beyond: FloatArray


class FittedBatch(CountBatch):
    """Samples, each with the law ``fit(runs)``."""

    def __init__(
        self, x: FloatArray, rng: np.random.Generator | None = None, *, start: int, fit: Callable[[Runs], HazardLaw]
    ) -> None:
        super().__init__(x, rng, start=start)
        self._fit = fit

    @lazy
    def law(self) -> HazardLaw:
        return self._fit(self.runs)

    @lazy
    def pieces(self) -> tuple[Cells, Stretches]:
        """The whole range of counts, cut into single cells and stretches."""
        law, n, (x, frequencies) = self.law, self.n, self.runs
        head_steps = law.step(np.arange(float(SUMMED_CELLS))[None, :])
        head_ends = np.cumsum(head_steps, axis=1)
        in_head = row_histogram(np.minimum(self.x, SUMMED_CELLS).astype(np.int64), SUMMED_CELLS + 1)[:, :-1]
        head_beyond = 1 - np.cumsum(in_head, axis=1) / n

        # A count in the head, or one that only pads its row, gets a cell and a stretch of no length.
        later = (x >= SUMMED_CELLS) & (frequencies > 0)
        steps = np.where(later, law.step(x), 0.0)
        ends = np.maximum.accumulate(np.hstack([head_ends[:, -1:], np.where(later, law.hazard(x) + steps, 0)]), axis=1)
        beyond = 1 - np.cumsum(frequencies, axis=1) / n
        starts = np.where(later, np.maximum(ends[:, :-1], law.hazard(x)), ends[:, :-1])
        ones, zeros = np.ones((len(x), 1)), np.zeros((len(x), 1))
        stretches = Stretches(ends, np.hstack([starts, np.inf * ones]), np.hstack([ones, beyond]))

        survival = np.exp(-(hazards := np.hstack([head_ends, ends[:, 1:]])))
        reached = np.exp(-np.hstack([zeros, head_ends[:, :-1], starts]))
        mass = reached * -np.expm1(-np.hstack([head_steps, steps]))
        return Cells(mass, -np.expm1(-hazards), survival, survival - np.hstack([head_beyond, beyond])), stretches


@_distances.register("ks", side="upper", options=SCALE, noise=_NOISE)
def kolmogorov_smirnov(batch: FittedBatch, *, scale: str = "root_n") -> FloatArray:
    """Kolmogorov-Smirnov."""
    hazards = batch.law.hazard(batch.x)
    return largest_gap(-np.expm1(-hazards), -np.expm1(-hazards - batch.law.step(batch.x)), scale)


@_distances.register("cm", side="upper", noise=_NOISE)
def cramer_von_mises(batch: FittedBatch) -> FloatArray:
    """Cramer-von Mises."""
    cells, (first, last, share) = batch.pieces
    integrals = ((np.exp(-first) - share) ** 3 - (np.exp(-last) - share) ** 3) / 3
    return batch.n * (row_sum(cells.gap**2 * cells.mass) + row_sum(integrals))


@_distances.register("ad", side="upper", noise=_NOISE)
def anderson_darling(batch: FittedBatch) -> FloatArray:
    """Anderson-Darling."""
    (mass, up_to, beyond, gap), (first, last, share) = batch.pieces
    terms = np.where((gap == 0) | (mass == 0), 0.0, gap**2 * (mass / up_to) / beyond)
    integrals = (
        np.where(share < 1, (1 - share) ** 2 * (log1mexp(last) - log1mexp(first)), 0.0)
        + np.where(share > 0, share**2 * (last - first), 0.0)
        - (np.exp(-first) - np.exp(-last))
    )
    return batch.n * (row_sum(terms) + row_sum(np.where(first == last, 0.0, integrals)))


def _weibull_law(batch: FittedBatch, *, u: float | None) -> Law:
    return smirnov.limit_law(batch.n, 2, u)


@weibull_catalog.register(
    smirnov.LABEL, side="upper", title=smirnov.TITLE, options=smirnov.OPTIONS, law=_weibull_law, noise=_NOISE
)
def weibull_smirnov_transform(batch: FittedBatch, *, u: float | None = None) -> FloatArray:
    from reliagof.weibull.fitting import maximum_likelihood

    logs = np.log(smirnov.spread_hazards(batch, batch.law, u))
    logs -= row_mean(logs)[:, None]
    shape, offset = maximum_likelihood(logs)
    return edf.anderson_darling(edf.HazardUniforms(np.exp(shape[:, None] * logs + offset[:, None])))


@beta_geometric_catalog.register(
    smirnov.LABEL, side="upper", title=smirnov.TITLE, options=smirnov.OPTIONS, noise=_NOISE
)
def beta_geometric_smirnov_transform(batch: FittedBatch, *, u: float | None = None) -> FloatArray:
    return smirnov.exponential_distance(smirnov.spread_hazards(batch, batch.law, u), rescale=True)
