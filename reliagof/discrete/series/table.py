"""Running sums over a law's cells, built once and shared by all replicates.

A narrow law is summed cell by cell. A wide one is summed in blocks, by the two-point Gauss rule for sums, and
interpolated between them; so counts near 1e9 need no more memory than counts near 1000.
"""

from collections.abc import Callable

import numpy as np

from reliagof.core.arrays import FloatArray, Ladder, lazy
from reliagof.discrete.laws import CountLaw

Curve = Callable[[FloatArray], FloatArray]

_BLOCKS = 8192
# A table is read until the log-probability is this far below that of the mean. The margin feeds its tail sums.
_DEPTH, _MARGIN = 650.0, 40.0


class Table:
    """Sums over the cells from ``knots[0]`` up to ``knots[-1]``. A count outside `span` is read at its nearer end."""

    def __init__(self, law: CountLaw, knots: FloatArray, span: tuple[float, float]) -> None:
        self._knots, self._span = knots, span
        widths = np.diff(knots)
        self._cell_by_cell = bool(widths.max() == 1)
        offsets = np.zeros((1, 1)) if self._cell_by_cell else np.outer([-1, 1], np.sqrt((widths**2 - 1) / 12))
        self._nodes = knots[:-1] + (widths - 1) / 2 + offsets
        with np.errstate(all="ignore"):
            self._log_masses = law.log_pmf(self._nodes) + np.log(widths / len(offsets))
            blocks = np.logaddexp.reduce(self._log_masses, axis=0)
            self._log_below = np.append(-np.inf, np.logaddexp.accumulate(blocks))
            self._log_from = np.append(np.logaddexp.accumulate(blocks[::-1])[::-1], -np.inf)

    def hazard(self, x: FloatArray) -> FloatArray:
        """-ln P(X >= x)."""
        low, high = self._span
        hazards = np.maximum(0.0, -self._curve(self._log_from)(x.clip(low, high)))
        return np.where(x <= low, 0.0, np.where(x > high, np.inf, hazards))

    @lazy
    def below(self) -> Curve:
        """P(X < x)."""
        return self._reader(np.exp(self._log_below))

    @lazy
    def survival_sum(self) -> Curve:
        """The sum of f S over the cells below x, for the probability f and the survival function S."""
        return self._reader(self._sums(self._log_masses + self._log_survival))

    @lazy
    def squared_survival_total(self) -> float:
        """The sum of f S**2 over all cells."""
        return float(np.exp(self._log_masses + 2 * self._log_survival).sum())

    @lazy
    def hazard_sum(self) -> Curve:
        """The sum of f / S over the cells below x."""
        return self._reader(self._sums(self._log_masses - self._log_survival))

    @lazy
    def reversed_hazard_sum(self) -> Curve:
        """The sum of f / F over the cells from x on, for the distribution function F."""
        log_terms = self._log_masses - self._curve(self._log_below)(self._nodes + 1)
        return self._reader(self._sums(log_terms[:, ::-1])[::-1])

    @lazy
    def _log_survival(self) -> FloatArray:
        return self._curve(self._log_from)(self._nodes + 1)

    @staticmethod
    def _sums(log_terms: FloatArray) -> FloatArray:
        """Running sums, one for each knot. A cell that is impossible, or the last possible, adds nothing."""
        return np.append(0.0, np.cumsum(np.where(np.isfinite(log_terms), np.exp(log_terms), 0.0).sum(axis=0)))

    def _reader(self, values: FloatArray) -> Curve:
        curve, (low, high) = self._curve(values), self._span
        return lambda x: curve(x.clip(low, high))

    def _curve(self, values: FloatArray) -> Curve:
        """The function that has these values at the knots."""
        if self._cell_by_cell:
            return lambda x: values.take((x - self._knots[0]).astype(np.int64))
        from scipy.interpolate import CubicSpline

        finite, first, ladder = np.isfinite(values), self._knots[0], self._ladder
        spline = CubicSpline(self._knots[finite], values[finite])
        pieces_at_knots = (np.cumsum(finite) - 1).clip(0, len(spline.x) - 2)

        def read(x: FloatArray) -> FloatArray:
            """As `spline`, which would spend most of its time in finding each point's piece."""
            pieces = pieces_at_knots.take(ladder.count_up_to(x - first))
            along, heights = x - spline.x.take(pieces), spline.c[0].take(pieces)
            for coefficients in spline.c[1:]:
                heights = heights * along + coefficients.take(pieces)
            return heights

        return read

    @lazy
    def _ladder(self) -> Ladder:
        return Ladder(self._knots[1:] - self._knots[0], self._knots[-1] - self._knots[0])


def single_peak_table(law: CountLaw, mean: float) -> Table:
    """The table of a law with one peak. It depends on the law alone, as a statistic must not depend on its batch."""
    center = np.floor(mean)
    distances = np.ceil(2 ** np.arange(0, 90, 1 / 8))
    ends = []
    for cells in (np.maximum(center - distances, 0), center + distances):
        with np.errstate(all="ignore"):
            depths = law.log_pmf(np.array([center])) - law.log_pmf(cells)
        inner = np.argmax((depths >= _DEPTH) | (cells == 0))
        ends.append(cells[[inner, np.argmax((depths >= depths[inner] + _MARGIN) | (cells == 0))]])
    (low, first), (high, last) = ends
    if last - first < _BLOCKS:
        return Table(law, np.arange(first, last + 2), (low, high))
    # Blocks widen in proportion to the count, so that a law that is steep near 0 keeps single cells there.
    growth = np.expm1(np.linspace(0, np.log1p((last + 1 - first) / (first + 1)), _BLOCKS))
    return Table(law, np.unique(np.round(first + (first + 1) * growth)), (low, high))
