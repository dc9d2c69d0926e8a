"""The design of a test: its levels, their columns, and which questions it can answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy
from reliagof.lifetimes.design import Design

# A term is collinear if the earlier ones explain all but this part of its spread.
_COLLINEAR = 1e-7
# With more columns than this, the relation's scores try their squares, and not every product.
_MOST_CROSSED = 10


def distinct_rows(matrix: FloatArray) -> tuple[IntArray, IntArray]:
    """The first of each set of equal rows, in order of appearance, and each row's set."""
    order = np.lexsort(matrix.T)
    ordered = matrix[order]
    new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    firsts = order[new]
    levels = np.empty(len(matrix), dtype=np.int64)
    levels[order] = np.argsort(np.argsort(firsts))[np.cumsum(new) - 1]
    return np.sort(firsts), levels


class Layout:
    """The levels' rows of the design, in coordinates that keep a fit well conditioned in any units.

    Attributes
    ----------
    names
        Of the terms, with the intercept first.
    scaled
        The terms but the intercept, each with mean 0 and spread 1 over the levels.
    design
        Orthogonal columns that span the same, the first of ones.
    basis
        Takes a row of terms to a row of the design.
    """

    def __init__(self, names: Sequence[str], matrix: FloatArray) -> None:
        self.names, count = list(names), len(matrix)
        terms = matrix[:, 1:]
        sizes = np.abs(terms).max(axis=0)
        for name, spread, size in zip(names[1:], np.ptp(terms, axis=0), sizes, strict=True):
            if spread <= 1e-12 * size:
                raise ValueError(f"The term {name} is the same for every unit, so its effect cannot be estimated.")
        centers, spreads = (terms / sizes).mean(axis=0) * sizes, (terms / sizes).std(axis=0) * sizes
        self.scaled = (terms - centers) / spreads
        triangle = self._triangle()
        inverse = np.linalg.inv(triangle)
        self.basis = np.eye(len(names))
        self.basis[0, 1:], self.basis[1:, 1:] = -(centers / spreads) @ inverse, inverse / spreads[:, None]
        self.design = Design(np.column_stack([np.ones(count), np.einsum("lp,pq->lq", self.scaled, inverse)]))

    def _triangle(self) -> FloatArray:
        count, width = self.scaled.shape
        triangle = np.zeros((width, width))
        triangle[:count] = np.linalg.qr(self.scaled, mode="r") / np.sqrt(count)
        for k in np.flatnonzero(np.abs(np.diag(triangle)) < _COLLINEAR)[:1]:
            weights = np.abs(np.linalg.solve(triangle[:k, :k], triangle[:k, k]))
            others = [name for name, weight in zip(self.names[1:], weights, strict=False) if weight > 1e-6]
            few = f" The data have only {count} distinct levels for {width + 1} terms." * (count <= width)
            raise ValueError(
                f"The terms are collinear: {self.names[k + 1]} is fixed by {' and '.join(others)}, so their effects "
                f"cannot be told apart.{few} Leave one out."
            )
        return triangle

    @property
    def spare_levels(self) -> int:
        """How many more levels there are than terms."""
        return len(self.scaled) - len(self.names)

    @lazy
    def by_level(self) -> Design:
        """The design with a location for each level."""
        return Design(np.eye(len(self.scaled)))

    @lazy
    def pairs(self) -> list[tuple[int, int]]:
        """The squares and products of terms, in the order of `products`."""
        width = self.scaled.shape[1]
        return [(i, j) for i in range(width) for j in range(i, width if width <= _MOST_CROSSED else i + 1)]

    def products(self) -> Iterator[FloatArray]:
        """Their columns, a few at a time, since all together could outweigh the data."""
        width = self.scaled.shape[1]
        for i in range(width):
            yield self.scaled[:, i, None] * self.scaled[:, i : width if width <= _MOST_CROSSED else i + 1]

    @lazy
    def can_bend(self) -> bool:
        """Whether some square or product is more than the terms themselves can give."""
        columns = self.design.columns
        return any(
            np.abs(products - columns @ (columns.T @ products) / len(columns)).max() > 1e-4
            for products in self.products()
        )


@dataclass(frozen=True)
class Plan:
    """What every sample of one test is held against."""

    layout: Layout
    replicated: bool
    """Whether the levels hold enough units for each to be given a location of its own."""
    fewest_failures: int
    complete: bool
    """Whether every unit is watched from new until its exact time of failure."""
