"""The columns that move a law's location. One population is a single column of ones."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_dot, sums_by


class Design:
    """`columns` has a row for each level, and a level's offset is that row times the coefficients.

    `levels` gives the level of each entry of a table, for every table alike or for each. None is the first level.
    """

    def __init__(self, columns: FloatArray) -> None:
        self.columns = columns

    def offsets(self, coefficients: FloatArray, levels: IntArray | None) -> FloatArray:
        """Each entry's, from coefficients of shape (replicates, p)."""
        offsets = np.einsum("rp,lp->rl", coefficients, self.columns)
        if levels is None:
            return offsets
        return offsets[:, levels] if levels.ndim == 1 else np.take_along_axis(offsets, levels, axis=1)

    def totals(self, weights: FloatArray, values: FloatArray, levels: IntArray | None) -> FloatArray:
        """The sum of weights times values in each level, shape (replicates, levels)."""
        if levels is None:
            return row_dot(weights, values)[:, None]
        size, count = len(weights), len(self.columns)
        places = levels + count * np.arange(size)[:, None]
        return sums_by(places.ravel(), (weights * values).ravel(), size * count).reshape(size, count)

    def project(self, totals: FloatArray) -> FloatArray:
        """The sum over levels of the totals times each column."""
        return np.einsum("rl,lp->rp", totals, self.columns)

    def square(self, totals: FloatArray) -> FloatArray:
        """The sum over levels of the totals times each product of two columns."""
        return np.einsum("rpl,ql->rpq", totals[:, None] * self.columns.T, np.ascontiguousarray(self.columns.T))


ONE_POPULATION = Design(np.ones((1, 1)))
