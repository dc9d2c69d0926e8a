import numpy as np
import pytest

from reliagof.samples.grids import find_grid, last_place
from tests.lifetimes import recorded


def grid_of(times):
    values, counts = np.unique(times, return_counts=True)
    return find_grid(values, counts.astype(float))


def lives(n, scale, seed=0):
    return scale * np.random.default_rng(seed).weibull(1.5, n)


@pytest.mark.parametrize("n", [30, 300, 20_000])
@pytest.mark.parametrize("step", [1, 7, 0.25, 1 / 12, 730.5, 1e-9])
@pytest.mark.parametrize("direction", recorded.ROUND)
def test_a_step_is_found(direction, step, n):
    grid = grid_of(recorded.steps(direction, step)(None, lives(n, 8 * step)))
    assert (grid.step, grid.origin, grid.share) == pytest.approx((step, 0, 1), rel=1e-3, abs=1e-12)


def test_months_written_as_years_to_two_decimals():
    assert grid_of(np.round(np.ceil(lives(200, 15)) / 12, 2)).step == pytest.approx(1 / 12, rel=0.01)


def test_the_middles_of_classes():
    grid = grid_of(100 * np.floor(lives(100, 6)) + 50)
    assert (grid.step, grid.origin) == pytest.approx((100, 50))


@pytest.mark.parametrize(("count", "n"), [(1, 50), (2, 200), (3, 5000)])
def test_significant_digits(count, n):
    times = recorded.digits(count)(None, lives(n, 1200))
    grid = grid_of(times)
    assert grid.words.startswith(f"given to {count} significant digit")
    assert grid.holds(times[times > 100]).all()


def test_a_coarse_grid_among_finer_times():
    grid = grid_of(recorded.two_precisions(0.4)(np.random.default_rng(1), lives(1000, 200)))
    assert (grid.step, grid.finer.step) == (30, 1)
    assert grid.share == pytest.approx(0.4, abs=0.06)


def test_times_of_inspection():
    schedule = [137, 290, 512, 845, 1301, 1999]
    assert grid_of(recorded.next_inspection(schedule)(None, lives(200, 700))).points[1:7].tolist() == schedule


@pytest.mark.parametrize("n", [5, 20, 1000])
def test_exact_times_lie_on_no_grid(n):
    assert not any(grid_of(lives(n, 1, seed)) for seed in range(200))


def test_the_last_place_is_the_greatest_common_divisor():
    assert last_place(np.array([1.25, 3.5, 40.75])).step == 0.25
    assert last_place(np.array([1.0, np.pi])) is None
