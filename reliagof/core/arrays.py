"""Array types, and row-wise operations on batches of shape (replicates, n)."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

T = TypeVar("T")


class lazy(Generic[T]):
    """A property computed on first use and kept.

    Python 3.11's ``cached_property`` holds one lock for all instances, which would make threads take turns.
    """

    def __init__(self, function: Callable[[Any], T]) -> None:
        self._function = function
        self.__doc__ = function.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._function.__name__] = self._function(instance)
        return value


class Sharing:
    """A batch that keeps what several of its statistics compute from it."""

    @lazy
    def _shared(self) -> dict[Callable[..., Any], Any]:
        return {}

    def shared(self, function: Callable[[Self], T]) -> T:
        """``function(self)``, computed once. It must not keep the batch: that cycle would hold on to the memory."""
        if function not in self._shared:
            self._shared[function] = function(self)
        return self._shared[function]


class Ladder:
    """Sorted values from 0 up, among which unsorted keys are placed several times faster than by bisection."""

    _SLOTS_EACH, _MOST_SLOTS = 16, 2**18

    def __init__(self, values: FloatArray, reach: float) -> None:
        """Keys below `reach` are the fast ones. Each finds its slot in a table, and most slots hold no value."""
        self._values, self._slots = values, min(self._SLOTS_EACH * len(values), self._MOST_SLOTS)
        self._scale = self._slots / reach
        slots = self._slot(values)
        self._table = np.arange(len(values) + 1).repeat(np.diff(slots, prepend=0, append=self._slots + 1))
        self._table[slots] = -1

    def count_up_to(self, keys: FloatArray) -> IntArray:
        """How many values are at most each key."""
        counts = self._table.take(self._slot(keys))
        unsure = np.flatnonzero(counts < 0)
        counts.put(unsure, np.searchsorted(self._values, keys.take(unsure), "right"))
        return counts

    def _slot(self, x: FloatArray) -> IntArray:
        return np.minimum(x * self._scale, self._slots).astype(np.int64)


def row_dot(batch: FloatArray, other: FloatArray) -> FloatArray:
    """Sum over each row of `batch` times `other`, which is a vector of weights or a batch of the same shape.

    Unlike ``@``, this gives bits that do not depend on the number of BLAS threads.
    """
    return np.einsum("ij,j->i" if other.ndim == 1 else "ij,ij->i", batch, other)


def row_sum(batch: FloatArray) -> FloatArray:
    """Sum of each row; on short rows, faster than ``sum(axis=1)``."""
    return np.einsum("ij->i", batch)


def flat_places(columns: IntArray, rows: int, width: int) -> IntArray:
    """Where each row's own `columns` lie in a flattened batch of this shape."""
    return columns + width * np.arange(rows)[:, None]


def count_by_row(labels: IntArray, size: int, weights: FloatArray | None = None) -> NDArray[Any]:
    """How often each row holds each of the labels from 0 to `size` - 1, or the sum of its `weights`."""
    places = flat_places(labels, len(labels), size).ravel()
    return np.bincount(places, None if weights is None else weights.ravel(), size * len(labels)).reshape(-1, size)


def row_take(batch: NDArray[Any], columns: IntArray) -> NDArray[Any]:
    """The entries in each row's own `columns`, none of which is negative: ``take_along_axis``, in half the time."""
    return batch.take(flat_places(columns, *batch.shape))


def row_mean(batch: FloatArray) -> FloatArray:
    """Mean of each row."""
    return row_sum(batch) / batch.shape[1]


def skewness_and_kurtosis(centered: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The third and fourth standardised moments of rows whose mean is 0."""
    squares, n = centered * centered, centered.shape[1]
    variance = row_mean(squares)
    return row_dot(squares, centered) / (n * variance**1.5), row_dot(squares, squares) / (n * variance**2)


def tail_sums(batch: FloatArray) -> FloatArray:
    """For each entry, its sum with all later ones in its row. Subtracting from the total would cancel."""
    return np.cumsum(batch[:, ::-1], axis=1)[:, ::-1]


def log1mexp(t: FloatArray) -> FloatArray:
    """ln(1 - exp(-t)) for t >= 0, to full relative precision at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(t < np.log(2), np.log(-np.expm1(-t)), np.log1p(-np.exp(-t)))


def relative_logs(times: FloatArray, unit: float) -> FloatArray:
    """ln(times / unit), without overflow in the ratio or loss of digits to a huge or tiny unit."""
    fraction, exponent = np.frexp(times)
    unit_fraction, unit_exponent = np.frexp(unit)
    with np.errstate(divide="ignore"):
        return np.log(fraction / unit_fraction) + (exponent - unit_exponent) * np.log(2)


def order_by(first: FloatArray, *others: NDArray[Any]) -> IntArray:
    """An order that sorts by `first`, and its ties by each of the `others` in turn: far faster than ``lexsort``."""
    order = np.argsort(first)
    repeats = np.flatnonzero(first[order[1:]] == first[order[:-1]])
    tied = np.zeros(len(order), dtype=bool)
    tied[repeats] = tied[repeats + 1] = True
    rows = order[tied]
    order[tied] = rows[np.lexsort([key[rows] for key in reversed((first, *others))])]
    return order


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """The same array, locked because it is about to be shared."""
    array.flags.writeable = False
    return array


def sums_by(groups: NDArray[Any], values: NDArray[Any], count: int = 0) -> FloatArray:
    """The sum of the values in each group, for at least `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)
