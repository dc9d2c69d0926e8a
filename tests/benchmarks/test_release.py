"""Today's code beside release 0.1.0, which is taken from git."""

import importlib
import io
import pkgutil
import subprocess
import sys
import tarfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliagof
from tests.lifetimes import observe

ROOT, RELEASE = Path(__file__).parents[2], "0abe65f"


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
# The estimator, its arguments, the data, and the most that it may cost. Without a seed nothing is cached.
CASES = {
    "Weibull ad, n = 50": ("WeibullGOF", {"statistic": "ad"}, LIVES[:50], 1.1),
    "Weibull ad, n = 500": ("WeibullGOF", {"statistic": "ad"}, LIVES, 1.1),
    "Weibull default, n = 50": ("WeibullGOF", {}, LIVES[:50], 1.1),
    "exponential ad, n = 50": ("ExponentialGOF", {"statistic": "ad"}, LIVES[:50], 1.1),
    "exponential default, n = 50": ("ExponentialGOF", {}, LIVES[:50], 1.1),
    "Weibull default, 1,000 censored units": ("WeibullGOF", SEEDED, observe.sample(observe.random, n=1000), 1 / 2),
    "Weibull default, 1,000 inspected units": ("WeibullGOF", SEEDED, observe.sample(observe.interval, n=1000), 1 / 2),
    "virtual age, 141 engines": ("VirtualAgeGOF", SEEDED, engines(), 1 / 3),
}


def unload():
    """Take the package's modules out of those that Python knows."""
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.split(".")[0] == "reliagof"}


@pytest.fixture(scope="module")
def versions(tmp_path_factory):
    """The modules of today's code, and those of the release."""
    archive = subprocess.run(["git", "archive", RELEASE, "reliagof"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("needs the history of the repository")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder := tmp_path_factory.mktemp("released"), filter="data")
    for name, *_ in CASES.values():
        getattr(reliagof, name)  # Estimators are imported on first use.
    today = unload()
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(folder)
            for module in pkgutil.walk_packages([str(folder)]):
                if not module.name.endswith("__main__"):
                    assert Path(importlib.import_module(module.name).__file__).is_relative_to(folder)
    finally:
        released = unload()
        sys.modules.update(today)
    return today, released


def run(modules, name, settings, data):
    sys.modules.update(modules)  # In the process of this side alone.
    getattr(modules["reliagof"], name)(**settings).fit(data).test()


@pytest.mark.filterwarnings("ignore")  # Each version has its own class of warning.
@pytest.mark.parametrize("name", CASES)
def test_beside_the_first_release(bench, versions, name):
    *job, ceiling = CASES[name]
    ratio = bench.ratio(*(partial(run, modules, *job) for modules in versions))
    bench.record(f"{name}: cost over release 0.1.0", ratio, at_most=ceiling)
