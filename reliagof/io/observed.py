"""The form that every table takes once its numbers are read."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from reliagof.io.cells import Floats, Integers, Mask


@dataclass(frozen=True)
class Observed:
    """Sets of like units, or events: each failed between two ends, or outlasted `lower` if `upper` is infinite.

    `rows` says from which row of the table each set came.
    """

    lower: Floats
    upper: Floats
    rows: Integers
    quantity: Integers
    entry: Floats

    @classmethod
    def of(cls, lower: Floats, upper: Floats, rows: Integers | None = None, quantity: Integers | None = None) -> Self:
        """By default, one unit for each row, watched from new."""
        size = len(lower)
        rows = np.arange(size) if rows is None else rows
        return cls(lower, upper, rows, np.ones(size, np.int64) if quantity is None else quantity, np.zeros(size))

    def __getitem__(self, chosen: Mask | Integers) -> Self:
        return replace(self, **{name: values[chosen] for name, values in vars(self).items()})

    @property
    def failed(self) -> Mask:
        return self.upper < np.inf

    @property
    def last(self) -> NDArray[np.float64]:
        """The last age at which anything is known."""
        return np.where(self.failed, self.upper, self.lower)

    def count(self, chosen: Mask) -> int:
        """The number of units, in Python's integers, which cannot overflow."""
        return sum(self.quantity[chosen].tolist())
