import os
import pickle
import subprocess
import sys
import time
from functools import partial

import joblib
import numpy as np
import pytest

from reliagof import GOFWarning, Statistic, WeibullGOF, datasets
from reliagof.core import engine, parallel
from reliagof.core.cache import NULL_CACHE, ArrayCache
from reliagof.core.roots import solve_rows
from reliagof.core.sampler import draw_accepted
from reliagof.lifetimes.ordered import PivotalSampler

XIE = datasets.load("xie")


@pytest.fixture
def draws(monkeypatch):
    """The sizes of the blocks that are simulated."""
    sizes, draw = [], PivotalSampler.draw
    monkeypatch.setattr(PivotalSampler, "draw", lambda self, rng, size: sizes.append(size) or draw(self, rng, size))
    NULL_CACHE.clear()
    return sizes


def test_a_further_sample_reuses_the_simulation_and_gets_the_same_result(draws):
    model = WeibullGOF(n_resamples=999, random_state=0)
    model.fit(XIE).test()
    cached = model.fit(XIE + 30).test()
    assert sum(draws) == 999
    NULL_CACHE.clear()
    assert model.test().to_dict() == cached.to_dict()


@pytest.mark.parametrize(
    ("settings", "data"),
    [
        ({"random_state": 1}, XIE),
        ({"n_resamples": 199}, XIE),
        ({"statistic": "ad(estimator=me)"}, XIE),
        ({}, XIE[1:]),
        ({}, {"time": [*XIE["time"], XIE["time"].max()], "event": [1] * 18 + [0]}),
    ],
)
def test_the_cache_tells_null_laws_apart(draws, settings, data):
    model = WeibullGOF("ad", n_resamples=99, random_state=0)
    model.fit(XIE).test()
    model.set_params(**settings).fit(data).test()
    assert len(draws) == 2


def test_many_tests_share_one_simulation_in_bounded_blocks(draws):
    WeibullGOF(n_resamples=4000).fit(XIE).test_all()
    assert sum(draws) == 4000
    assert max(draws) * len(XIE) <= 32_768


def test_the_cache_drops_what_was_used_longest_ago():
    cache = ArrayCache(capacity=20_000)
    for key in "abac":
        if cache.get(key) is None:
            cache.put(key, np.zeros(1000))
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]


def test_worker_processes_give_the_same_bits(monkeypatch):
    monkeypatch.setattr(parallel, "STARTUP_SECONDS", 0.0)
    process = Statistic(lambda hazards: np.full(len(hazards), os.getpid()), "process")
    model = WeibullGOF(n_resamples=20_000, n_jobs=2, random_state=0).fit(XIE)
    NULL_CACHE.clear()
    shared = model.test_all(["auto", process])
    NULL_CACHE.clear()
    alone = model.set_params(n_jobs=None).test()
    assert len(set(shared["process"].null_distribution)) > 1
    np.testing.assert_array_equal(shared["auto"].null_distribution, alone.null_distribution)


def test_blocks_run_several_to_a_job_give_the_same_bits(monkeypatch):
    model = WeibullGOF(n_resamples=19_000, random_state=0).fit(XIE)
    singly = model.test().null_distribution
    NULL_CACHE.clear()
    monkeypatch.setattr(engine, "_MOST_JOBS", 3)
    np.testing.assert_array_equal(model.test().null_distribution, singly)


def test_a_worker_on_lifetimes_starts_without_pandas_or_scikit_learn(monkeypatch):
    sent, map_jobs = [], engine.map_jobs

    def spy(job, items, **options):
        sent.append(pickle.dumps(joblib.wrap_non_picklable_objects(partial(job, items[0]), keep_wrapper=False)))
        return map_jobs(job, items, **options)

    monkeypatch.setattr(engine, "map_jobs", spy)
    NULL_CACHE.clear()
    for data in (XIE, datasets.load("generator_fans")):
        WeibullGOF(n_resamples=39).fit(data).test()
    script = "import pickle, sys; [pickle.loads(job)() for job in pickle.load(sys.stdin.buffer)]; print(*sys.modules)"
    worker = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(sent), capture_output=True, check=True)
    assert len(sent) >= 2
    assert not {b"pandas", b"sklearn"} & set(worker.stdout.split())


def test_a_short_run_starts_no_worker():
    assert set(parallel.run_jobs(lambda _: os.getpid(), 20, n_jobs=2)) == {os.getpid()}


def test_verbose_shows_a_progress_bar(capsys):
    WeibullGOF(n_resamples=99, verbose=True).fit(XIE).test()
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential"])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_every_backend_gives_the_same_bits(backend):
    model = WeibullGOF("ad", n_resamples=60_000, random_state=0).fit(XIE)
    NULL_CACHE.clear()
    with joblib.parallel_config(backend=backend, n_jobs=2):
        shared = model.test()
    NULL_CACHE.clear()
    np.testing.assert_array_equal(shared.null_distribution, model.test().null_distribution)


@pytest.mark.parametrize(("terminal", "seconds", "shown"), [(True, 1, True), (True, 0.1, False), (False, 1, False)])
def test_a_bar_appears_by_itself_for_a_long_run_on_a_terminal(capsys, monkeypatch, terminal, seconds, shown):
    done = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(time, "perf_counter", lambda: seconds * len(done))
    jobs = parallel.run_jobs(lambda number: done.append(number) or number, 10, progress="Waiting", verbose="auto")
    assert list(jobs) == list(range(10))
    assert ("Waiting" in capsys.readouterr().err) == shown


def test_failed_replicates_are_counted_and_raise_the_pvalue():
    def fragile(hazards):
        return np.where(np.arange(len(hazards)) % 10 == 9, np.nan, -hazards[:, -1])

    result = WeibullGOF(Statistic(fragile), n_resamples=99, random_state=0).fit(datasets.load("aarset")).test()
    assert (result.n_failed, result.pvalue) == (9, 0.1)
    assert "9 replicates had no value" in result.notes[-1]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: x.sum(), "one number per row"),
        (lambda x: x[:, 0] * np.nan, "no value on these data"),
        (lambda x: x.sort(), "read-only"),
    ],
)
def test_a_faulty_statistic_is_refused(function, cause):
    with pytest.raises(ValueError, match=cause):
        WeibullGOF(Statistic(function)).fit(XIE).test()


def test_too_few_replicates_to_reject_are_warned_of():
    with pytest.warns(GOFWarning, match="can never reject"):
        WeibullGOF(n_resamples=9).fit(XIE).test()


def test_too_large_a_simulation_is_refused_before_it_starts(draws):
    with pytest.raises(ValueError, match="limit"):
        WeibullGOF(n_resamples=10**7).fit(XIE).test_all("all")
    assert not draws


def test_rows_are_solved_where_plain_newton_diverges():
    roots = np.array([-40.0, 0.3, 25.0, 80.0])
    found = solve_rows(lambda x, r: (np.arctan(r - x), 1 / (1 + (r - x) ** 2)), roots, limits=(-50, 50))
    np.testing.assert_allclose(found, np.minimum(roots, 50), atol=1e-9)


def test_redrawing_conditions_on_acceptance():
    rng = np.random.default_rng(0)
    [values] = draw_accepted(lambda count: (rng.standard_exponential(count),), lambda x: x > 2, 4000)
    assert values.mean() == pytest.approx(3, abs=0.06)
    with pytest.raises(ValueError, match="almost never"):
        draw_accepted(lambda count: (np.zeros(count),), lambda x: x > 2, 3)
