"""The columns that move a law's location. One population is a single column of ones."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_dot


class Design:
    """`columns` has a row for each level, and a level's offset is that row times the coefficients.

    `levels` gives the level of each entry of a table, in order, and alike for every table. None is the first level.
    """

    def __init__(self, columns: FloatArray) -> None:
        self.transposed = np.ascontiguousarray(columns.T)
        self.columns = self.transposed.T

    def offsets(self, coefficients: FloatArray, levels: IntArray | None) -> FloatArray:
        """Each entry's, from coefficients of shape (replicates, p). Without `levels`, each level's."""
        offsets = np.einsum("rp,pl->rl", coefficients, self.transposed)
        return offsets if levels is None else offsets.take(levels, axis=1)

    def totals(self, weights: FloatArray, values: FloatArray, levels: IntArray | None) -> FloatArray:
        """The sum of weights times values in each level, shape (replicates, levels)."""
        if levels is None:
            return row_dot(weights, values)[:, None]
        totals, terms = np.zeros((len(weights), len(self.columns))), weights * values
        if len(levels):
            starts = np.flatnonzero(np.append(True, levels[1:] != levels[:-1]))
            if len(starts) == len(levels) == len(self.columns):
                return terms
            totals[:, levels[starts]] = np.add.reduceat(terms, starts, axis=1)
        return totals

    def project(self, totals: FloatArray) -> FloatArray:
        """The sum over levels of the totals times each column."""
        return np.einsum("rl,pl->rp", totals, self.transposed)

    def square(self, totals: FloatArray) -> FloatArray:
        """The sum over levels of the totals times each product of two columns."""
        return np.einsum("rpl,ql->rpq", totals[:, None] * self.transposed, self.transposed)


ONE_POPULATION = Design(np.ones((1, 1)))
