"""Runs numbered jobs in order, here or through joblib, with a progress bar."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import Literal, TypeVar

import joblib
import numpy as np
from joblib.parallel import LokyBackend, get_active_backend

T = TypeVar("T")
Item = TypeVar("Item")
Verbose = bool | Literal["auto"]
"""Whether to show a progress bar. "auto" shows one on a terminal, if the run is going to be long."""

# Worker processes take about this long to start and import the library, so shorter runs do without them.
STARTUP_SECONDS = 2.0
TASK_SECONDS = 1.0
PATIENCE_SECONDS = 3.0


def run_jobs(
    job: Callable[[int], T],
    count: int,
    *,
    n_jobs: int | None = None,
    progress: str | None = None,
    verbose: Verbose = True,
) -> Iterator[T]:
    """Yield ``job(0), ..., job(count - 1)``. Where a job runs never changes its result.

    `job` is pickled for workers. `progress` is the title of a progress bar, and `verbose` says when to show it.
    """
    return map_jobs(job, range(count), n_jobs=n_jobs, progress=progress, verbose=verbose)


def map_jobs(
    job: Callable[[Item], T],
    items: Sequence[Item],
    *,
    n_jobs: int | None = None,
    progress: str | None = None,
    verbose: Verbose = True,
) -> Iterator[T]:
    """As `run_jobs`, for any items. A worker is sent only the items that it runs."""
    results = _run(job, items, n_jobs)
    if progress is None or not verbose:
        return results
    if verbose == "auto":
        return _with_bar_if_slow(results, len(items), progress) if sys.stderr and sys.stderr.isatty() else results
    from tqdm.auto import tqdm

    return iter(tqdm(results, total=len(items), desc=progress, unit="block"))


def _with_bar_if_slow(results: Iterator[T], count: int, title: str) -> Iterator[T]:
    """The results, with a bar from the moment that their pace foretells a wait. It leaves no trace."""
    started = time.perf_counter()
    for done, result in enumerate(results, 1):
        yield result
        elapsed = time.perf_counter() - started
        if done < count and elapsed > PATIENCE_SECONDS / 6 and elapsed * count / done > PATIENCE_SECONDS:
            from tqdm import tqdm

            yield from tqdm(results, initial=done, total=count, desc=title, unit="block", leave=False)
            return


def _run(job: Callable[[Item], T], items: Sequence[Item], n_jobs: int | None) -> Iterator[T]:
    _keep_freed_memory()
    count = len(items)
    backend, configured_jobs = get_active_backend()
    # As in joblib, the backend has the last word: its default is every worker for Dask, and one for the others.
    n_jobs = n_jobs or configured_jobs or backend.default_n_jobs
    workers = 1 if count < 2 or n_jobs == 1 else joblib.effective_n_jobs(n_jobs)
    # A backend that the user chose, such as a cluster, is already running and gets the work at once.
    threshold = STARTUP_SECONDS if isinstance(backend, LokyBackend) else 0.0

    fastest = math.inf
    for done in range(1, count + 1):
        started = time.perf_counter()
        result = job(items[done - 1])
        fastest = min(fastest, time.perf_counter() - started)
        yield result
        # The first job also pays for imports and tables, so it is no guide to the others.
        if workers > 1 and (done > 1 or threshold == 0) and fastest * (count - done) > threshold:
            shares = _dwindling(done, count, TASK_SECONDS / fastest, workers)
            # Dask would keep a large argument on one worker, and lose it with that worker. A partial travels whole.
            tasks = (partial(_run_task, job, items[share]) for share in shares)
            yield from chain.from_iterable(_dispatch(tasks, n_jobs, workers, backend.supports_return_generator))
            return


def _dwindling(first: int, count: int, most: float, workers: int) -> Iterator[slice]:
    """Long shares of the jobs while many are left, and short ones at the end, so that the workers finish together."""
    while first < count:
        size = max(1, int(min(most, (count - first) / (3 * workers))))
        yield slice(first, first + size)
        first += size


def _dispatch(tasks: Iterator[Callable[[], T]], n_jobs: int, workers: int, streams: bool) -> Iterator[T]:
    """The tasks' results in order. A backend that returns them only all at once gets the tasks in waves."""
    if streams:
        yield from joblib.Parallel(n_jobs=n_jobs, return_as="generator", batch_size=1)(
            joblib.delayed(task)() for task in tasks
        )
        return
    # Such a backend, as is "multiprocessing", also cannot pickle a closure by itself.
    calls = (joblib.delayed(joblib.wrap_non_picklable_objects(task, keep_wrapper=False))() for task in tasks)
    with joblib.Parallel(n_jobs=n_jobs, batch_size=1) as parallel:
        while wave := list(islice(calls, 8 * workers)):
            yield from parallel(wave)


def _run_task(job: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    _keep_freed_memory()
    return [job(item) for item in items]


@cache
def _keep_freed_memory() -> None:
    """Spare each block the page faults of fresh memory.

    glibc returns freed memory to the system until it has seen a larger piece freed. This one is never touched.
    """
    np.empty(16 * 2**20, dtype=np.uint8)
