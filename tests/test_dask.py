"""Simulations on a real Dask cluster, which these tests start on the loopback interface."""

import multiprocessing
import os
from dataclasses import dataclass
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

from reliagof import Combination, Statistic, WeibullGOF, datasets
from reliagof.core.cache import NULL_CACHE
from reliagof.power import power_study
from reliagof.validation import by_group

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    import dask

    # A loaded machine must not pass for a lost worker.
    patient = {"comm.timeouts.connect": "300s", "comm.timeouts.tcp": "300s", "scheduler.worker-ttl": None}
    quick = {"worker.profile.enabled": False, "admin.tick.limit": "1h"}
    if "forkserver" in multiprocessing.get_all_start_methods():
        # Workers, and those that replace lost ones, then start with the library already imported.
        quick["worker.multiprocessing-method"] = "forkserver"
        with dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"}):
            preload = ["distributed", "reliagof.power", "reliagof.validation", "reliagof.lifetimes.weibull"]
            distributed.utils.get_mp_context().set_forkserver_preload(preload)
    with (
        dask.config.set({f"distributed.{key}": value for key, value in (patient | quick).items()}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Without a dashboard, the scheduler would still serve its health page on a fixed port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("dask"),
            memory_limit=0,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def spy(folder, crash_at=None):
    """A statistic that signs for each call with its process id.

    The first worker to make `crash_at` calls ends its own process, in the middle of a task and with no farewell.
    """
    caller = os.getpid()

    def largest(hazards):
        with (folder / f"{os.getpid()}.calls").open("ab") as calls:
            calls.write(b".")
            count = calls.tell()
        if count == crash_at and os.getpid() != caller:
            try:
                (folder / "lost").touch(exist_ok=False)
            except FileExistsError:
                return hazards[:, -1]
            os._exit(1)
        return hazards[:, -1]

    return Statistic(largest, side="two-sided")


@dataclass(frozen=True)
class Calls:
    """Who evaluated the spy."""

    folder: Path

    def by(self, pids):
        return sum(path.stat().st_size for path in self.folder.glob("*.calls") if int(path.stem) in pids)

    @property
    def total(self):
        return sum(path.stat().st_size for path in self.folder.glob("*.calls"))


def model(statistic, n_resamples):
    return WeibullGOF(Combination(["ad", statistic], "min_p"), n_resamples=n_resamples, random_state=3)


def as_table(result):
    return pd.DataFrame({"values": np.r_[result.statistic, result.pvalue, result.null_distribution]})


def run_exact_test(statistic):
    return as_table(model(statistic, 19_999).fit(datasets.load("aarset")).test())


def run_bootstrap(statistic):
    censored = WeibullGOF(statistic, n_resamples=12_999, random_state=3).fit(datasets.load("generator_fans"))
    return as_table(censored.test())


def run_groups(statistic):
    part = np.repeat(np.arange(32), 20 + np.arange(32) % 16)
    frame = pd.DataFrame({"part": part, "time": np.random.default_rng(0).weibull(2, len(part))})
    return by_group(frame, "part", model(statistic, 999))


def run_power_study(statistic):
    return power_study(model(statistic, 999), ["lognormal(mu=0,sigma=1)", "gamma(shape=2)"], n=50, n_samples=10_000)


def both_ways(client, run, tmp_path, crash_at=None):
    """Check that the cluster gives the bits of one core. Returns its calls, and its workers at the start."""
    alone, spread = tmp_path / "alone", tmp_path / "spread"
    alone.mkdir(), spread.mkdir()
    NULL_CACHE.clear()
    expected = run(spy(alone))
    assert Calls(alone).by({os.getpid()}) == Calls(alone).total
    NULL_CACHE.clear()
    client.wait_for_workers(2, timeout=300)
    workers = set(client.run(os.getpid).values())
    with joblib.parallel_config(backend="dask"):
        actual = run(spy(spread, crash_at))
    NULL_CACHE.clear()
    pd.testing.assert_frame_equal(actual, expected, check_exact=True)
    return Calls(spread), workers


@pytest.mark.parametrize("run", [run_exact_test, run_bootstrap, run_groups, run_power_study])
def test_workers_do_the_work_and_give_the_bits_of_one_core(client, run, tmp_path):
    calls, workers = both_ways(client, run, tmp_path)
    assert os.getpid() not in workers
    assert calls.by(workers) > 0.75 * calls.total
    assert calls.total == Calls(tmp_path / "alone").total


def test_tasks_carry_seeds_not_samples(client, monkeypatch):
    import cloudpickle

    sizes, submit = [], client.submit

    def measured(function, **arguments):
        sizes.append(len(cloudpickle.dumps(arguments["tasks"])))
        return submit(function, **arguments)

    monkeypatch.setattr(client, "submit", measured)
    client.wait_for_workers(2, timeout=300)
    times = np.random.default_rng(0).weibull(2, 5000)
    with joblib.parallel_config(backend="dask"):
        WeibullGOF("ad", n_resamples=199).fit(times).test()
    assert sizes
    assert max(sizes) < times.nbytes / 10


@pytest.mark.parametrize("run", [run_exact_test, run_groups, run_power_study])
def test_a_lost_worker_changes_no_bit(client, run, tmp_path):
    calls, _ = both_ways(client, run, tmp_path, crash_at=3)
    assert (tmp_path / "spread" / "lost").exists()
    assert calls.total > Calls(tmp_path / "alone").total  # What the lost worker had begun was done again.
