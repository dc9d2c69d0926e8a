"""Benchmarks compare two things within one run; the closing table lists each ratio beside its target."""

import math
import time
import tracemalloc

import numpy as np
import pytest

from reliagof.core.engine import block_rows

_ROWS = []
# A shorter timing is at the mercy of one interruption, so quick functions are repeated until they fill this.
ENOUGH_SECONDS = 0.5
MOST_ROUNDS = 200


class Bench:
    allocated_mb = 100
    """What docs/speed.md allows a test of 100,000 observations."""

    @staticmethod
    def in_turns(functions, repeat=5, clock=time.process_time):
        """Each function's best time in at least `repeat` rounds; in exactly one, if `repeat` is 1.

        They take turns, as the machine's speed drifts. Processor time is little affected by other work.
        """
        best, spent, rounds = [math.inf] * len(functions), 0.0, 0
        while rounds < repeat or (repeat > 1 and spent < ENOUGH_SECONDS * len(functions) and rounds < MOST_ROUNDS):
            for place, function in enumerate(functions):
                started = clock()
                function()
                seconds = clock() - started
                best[place], spent = min(best[place], seconds), spent + seconds
            rounds += 1
        return best

    @classmethod
    def seconds(cls, function, repeat=5, clock=time.process_time):
        """The best time of one function. For a ratio, `ratio` is steadier."""
        return cls.in_turns([function], repeat, clock)[0]

    @classmethod
    def ratio(cls, first, second, repeat=5, clock=time.process_time):
        """The best time of `first` over that of `second`."""
        above, below = cls.in_turns([first, second], repeat, clock)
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
