"""The fast forms of NumPy's searches and gathers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagof.core.arrays import Ladder, order_by, row_take


@given(st.lists(st.floats(0, 8), min_size=1, max_size=50))
def test_a_ladder_counts_as_bisection_does(values):
    values = np.sort([*values, *values[:2], 60.0])
    keys = np.concatenate([values, np.nextafter(values, 0), np.nextafter(values, 99), np.linspace(0, 70, 999)])
    keys = np.stack([keys, keys[::-1]])
    np.testing.assert_array_equal(Ladder(values, 5.0).count_up_to(keys), np.searchsorted(values, keys, "right"))


@pytest.mark.parametrize(("rows", "index_rows"), [(4, 4), (1, 4), (4, 1)])
def test_row_take_is_take_along_axis(rows, index_rows):
    rng = np.random.default_rng(0)
    batch, columns = rng.random((7, rows)).T[:, ::-1], rng.integers(7, size=(index_rows, 9))
    np.testing.assert_array_equal(row_take(batch, columns), np.take_along_axis(batch, columns, axis=1))


@pytest.mark.parametrize("size", [0, 1, 500])
def test_order_by_sorts_as_tuples_do(size):
    rng = np.random.default_rng(0)
    keys = rng.integers(300, size=size) / 7, rng.random(size) < 0.5, rng.choice(["a", "b", "c"], size)
    order = order_by(*keys)
    assert sorted(order) == list(range(size))
    assert list(zip(*(key[order] for key in keys), strict=True)) == sorted(zip(*keys, strict=True))
