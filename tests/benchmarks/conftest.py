"""Benchmarks compare two things within one run; the closing table lists each ratio beside its target."""

import math
import time
import tracemalloc

import pytest

_ROWS = []


class Bench:
    @staticmethod
    def seconds(function, repeat=5, clock=time.process_time):
        """The best of `repeat` runs. Processor time is little affected by other work on the machine."""
        best = math.inf
        for _ in range(repeat):
            started = clock()
            function()
            best = min(best, clock() - started)
        return best

    @classmethod
    def ratio(cls, first, second, repeat=5, clock=time.process_time):
        """The best time of `first` over that of `second`. They take turns, as the machine's speed drifts."""
        times = [[cls.seconds(function, 1, clock) for function in (first, second)] for _ in range(repeat)]
        above, below = map(min, zip(*times, strict=True))
        return above / below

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
        target = f">= {at_least:g}" if at_least > -math.inf else f"<= {at_most:g}" if at_most < math.inf else ""
        _ROWS.append(f"{name:<84}{value:>10.4g}  {target}")
        assert at_least <= value <= at_most, name


@pytest.fixture
def bench():
    return Bench


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("benchmarks")
    for row in _ROWS:
        terminalreporter.line(row)
