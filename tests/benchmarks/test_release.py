"""Today's code beside release 0.1.0, which is taken from git. Each is timed in a process of its own, in turns."""

import contextlib
import io
import os
import pickle
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.lifetimes import observe

ROOT, RELEASE = Path(__file__).parents[2], "0abe65f"
WORKER = """
import pickle, sys, time, warnings
import reliagof
warnings.simplefilter("ignore")
assert reliagof.__file__.startswith(sys.argv[1])
while sys.stdin.buffer.peek(1):
    name, settings, data = pickle.load(sys.stdin.buffer)
    started = time.process_time()
    getattr(reliagof, name)(**settings).fit(data).test()
    print(time.process_time() - started, flush=True)
"""


def engines():
    """Like the truck engines of de Toledo et al. (2016): 141 logs of about two events, each ending with its last."""
    rng, rows = np.random.default_rng(0), []
    for system in range(141):
        time = age = 0.0
        for _ in range(rng.choice([1, 2, 3], p=[0.4, 0.4, 0.2])):
            wait = (age**2.5 + rng.exponential()) ** 0.4 - age
            planned = wait > 1.15
            time, age = (
                time + min(wait, 1.15 + rng.random() / 20),
                0.1 * (age + 1.15) if planned else 0.5 * (age + wait),
            )
            rows.append((system, time, "PM" if planned else "CM"))
    return pd.DataFrame(rows, columns=["system", "time", "type"])


LIVES, SEEDED = np.random.default_rng(0).weibull(2, 500), {"random_state": 0, "n_resamples": 1999}
# The estimator, its arguments, the data, the rounds, and the most that it may cost. Without a seed nothing is cached.
CASES = {
    "Weibull ad, n = 50": ("WeibullGOF", {"statistic": "ad"}, LIVES[:50], 40, 1.1),
    "Weibull ad, n = 500": ("WeibullGOF", {"statistic": "ad"}, LIVES, 10, 1.1),
    "Weibull default, n = 50": ("WeibullGOF", {}, LIVES[:50], 20, 1.1),
    "exponential ad, n = 50": ("ExponentialGOF", {"statistic": "ad"}, LIVES[:50], 60, 1.1),
    "exponential default, n = 50": ("ExponentialGOF", {}, LIVES[:50], 40, 1.1),
    "Weibull default, 1,000 censored units": ("WeibullGOF", SEEDED, observe.sample(observe.random, n=1000), 4, 1 / 2),
    "Weibull default, 1,000 inspected units": (
        "WeibullGOF",
        SEEDED,
        observe.sample(observe.interval, n=1000),
        3,
        1 / 2,
    ),
    "virtual age, 141 engines": ("VirtualAgeGOF", SEEDED, engines(), 4, 1 / 3),
}


@pytest.fixture(scope="module")
def workers(tmp_path_factory):
    archive = subprocess.run(["git", "archive", RELEASE, "reliagof"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("needs the history of the repository")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(released := tmp_path_factory.mktemp("released"), filter="data")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with contextlib.ExitStack() as stack:
        yield [
            stack.enter_context(
                subprocess.Popen([sys.executable, "-c", WORKER, os.fspath(folder)], cwd=folder, **pipes)
            )
            for folder in (ROOT, released)
        ]


def seconds(worker, job):
    pickle.dump(job, worker.stdin)
    worker.stdin.flush()
    return float(worker.stdout.readline())


@pytest.mark.parametrize("name", CASES)
def test_beside_the_first_release(bench, workers, name):
    *job, rounds, ceiling = CASES[name]
    now, then = np.min([[seconds(worker, job) for worker in workers] for _ in range(rounds)], axis=0)
    bench.record(f"{name}: cost over release 0.1.0", now / then, at_most=ceiling)
