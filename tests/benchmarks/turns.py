"""Timing on a machine whose speed drifts, as a shared one's does by up to a half from one second to the next.

The sides of a comparison take such short turns that they all meet the same speeds.
"""

import contextlib
import itertools
import multiprocessing
import os
import select
import signal
import subprocess
import sys
import time

import numpy as np
from scipy import stats

ROUNDS, LONG_ROUND_SECONDS = 3, 15.0
ENOUGH_SECONDS = 0.7
# A first call counts only if it is so long that what it pays for imports and tables hardly shows.
LONG_SECONDS = 4.0
# Shorter turns would time the refilling of the processor's caches.
TURN_SECONDS = 0.025
# A side that has been timed enough takes one turn in so many, so that it still follows the drift.
RESTING_CYCLE = 4


def in_turns(*functions):
    """The processor time of a call of each. Unless they are long, their ratios are the medians of several rounds."""
    started, rounds = time.perf_counter(), [one_round(functions)]
    if time.perf_counter() - started < LONG_ROUND_SECONDS:
        rounds += [one_round(functions) for _ in range(ROUNDS - 1)]
    paces = stats.gmean(rounds, axis=1, keepdims=True)
    return np.median(rounds / paces, axis=0) * np.median(paces)


def one_round(functions):
    """The processor time of a call of each.

    Each is called over and over in a process of its own, and they take turns on one core. What they change is lost with
    their processes, unless it is in shared memory.
    """
    context = multiprocessing.get_context("fork")
    seconds, enough = context.RawArray("d", len(functions)), context.RawArray("b", len(functions))

    def keep_calling(place):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        weighted = watched = 0.0
        for call in itertools.count():
            started = time.process_time()
            functions[place]()
            used = time.process_time() - started
            if call == 1:
                weighted = watched = 0.0
            # Each cycle weighs the same, so a resting side's turn stands for several.
            cycles = used * (RESTING_CYCLE if enough[place] else 1)
            weighted, watched = weighted + cycles * used, watched + cycles
            seconds[place] = weighted / watched
            enough[place] |= time.process_time() > (ENOUGH_SECONDS if call else LONG_SECONDS)

    sides = [context.Process(target=keep_calling, args=[place]) for place in range(len(functions))]
    with contextlib.ExitStack() as stack:
        for side in sides:
            side.start()
            stack.callback(side.join)
            stack.callback(side.kill)
            os.setpgid(side.pid, 0)  # A group with a stopped member is hung up on when its shell exits.
            os.kill(side.pid, signal.SIGSTOP)
        for cycle in itertools.takewhile(lambda _: not all(enough), itertools.count()):
            for side, resting in zip(sides, enough, strict=True):
                assert side.is_alive(), f"A side ended with code {side.exitcode}; any traceback is in the output."
                if not resting or cycle % RESTING_CYCLE == 0:
                    os.kill(side.pid, signal.SIGCONT)
                    time.sleep(TURN_SECONDS)
                    os.kill(side.pid, signal.SIGSTOP)
    return list(seconds)


def by_the_clock(*runs):
    """The wall time of each script, from the first line that it prints to the second.

    A run is a script and the seconds of its turn, in which it has the machine to itself and its workers.
    """
    with contextlib.ExitStack() as stack:
        running = {}
        for place, (script, turn) in enumerate(runs):
            command = [sys.executable, "-u", "-c", script]
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True))
            stack.callback(os.killpg, process.pid, signal.SIGKILL)
            assert process.stdout.readline()
            os.killpg(process.pid, signal.SIGSTOP)
            running[place] = process, turn
        seconds = [0.0] * len(runs)
        while running:
            for place, (process, turn) in list(running.items()):
                started = time.perf_counter()
                os.killpg(process.pid, signal.SIGCONT)
                if select.select([process.stdout], [], [], turn)[0]:
                    assert running.pop(place)[0].stdout.readline(), "A run failed; its traceback is in the output."
                os.killpg(process.pid, signal.SIGSTOP)
                seconds[place] += time.perf_counter() - started
    return seconds
