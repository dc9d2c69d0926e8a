"""Benchmarks compare two things within one run; the closing table lists each ratio beside its target."""

import math
import tracemalloc

import numpy as np
import pytest

from reliagof.core.engine import block_rows
from tests.benchmarks.turns import in_turns

_ROWS = []


class Bench:
    allocated_mb = 100
    """What docs/speed.md allows a test of 100,000 observations."""

    in_turns = staticmethod(in_turns)

    @staticmethod
    def ratio(first, second):
        """The processor time of `first` over that of `second`."""
        above, below = in_turns(first, second)
        return above / below

    @staticmethod
    def floor(n, pairs):
        """The least that 9,999 replicates of `n` values could cost: a draw each, and `pairs` of a log and an exp."""
        rng, rows = np.random.Generator(np.random.SFC64(0)), block_rows(n)

        def run():
            for start in range(0, 9999, rows):
                values = rng.standard_exponential((min(rows, 9999 - start), n))
                for _ in range(pairs):
                    np.exp(np.log(values, out=values), out=values)

        return run

    @staticmethod
    def megabytes(function):
        """The peak of what `function` allocates, NumPy's arrays included."""
        tracemalloc.start()
        try:
            function()
            return tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()

    @staticmethod
    def record(name, value, *, at_least=-math.inf, at_most=math.inf):
        """Put a figure in the table, and fail if it misses its target."""
        limits = {">=": at_least, "<=": at_most}
        target = ", ".join(f"{sign} {limit:g}" for sign, limit in limits.items() if math.isfinite(limit))
        _ROWS.append(f"{name:<84}{value:>10.4g}  {target}")
        assert at_least <= value <= at_most, name


@pytest.fixture
def bench():
    return Bench


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("benchmarks")
    for row in _ROWS:
        terminalreporter.line(row)
