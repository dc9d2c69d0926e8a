"""Runs numbered jobs in order, here or through joblib, with a progress bar."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import TypeVar

import joblib
import numpy as np
from joblib.parallel import LokyBackend, get_active_backend

T = TypeVar("T")
Item = TypeVar("Item")

# Worker processes take about this long to start and import the library, so shorter runs do without them.
STARTUP_SECONDS = 2.0
TASK_SECONDS = 0.25


def run_jobs(
    job: Callable[[int], T], count: int, *, n_jobs: int | None = None, progress: str | None = None
) -> Iterator[T]:
    """Yield ``job(0), ..., job(count - 1)``. Where a job runs never changes its result.

    `job` is pickled for workers. `progress` is the title of a progress bar, if one is wanted.
    """
    return map_jobs(job, range(count), n_jobs=n_jobs, progress=progress)


def map_jobs(
    job: Callable[[Item], T], items: Sequence[Item], *, n_jobs: int | None = None, progress: str | None = None
) -> Iterator[T]:
    """As `run_jobs`, for any items. A worker is sent only the items that it runs."""
    results = _run(job, items, n_jobs)
    if progress is None:
        return results
    from tqdm.auto import tqdm

    return iter(tqdm(results, total=len(items), desc=progress, unit="block"))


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
            per_task = max(1, int(min(TASK_SECONDS / fastest, (count - done) / (4 * workers))))
            tasks = (items[first : first + per_task] for first in range(done, count, per_task))
            parallel = joblib.Parallel(n_jobs=n_jobs, return_as="generator", batch_size=1)
            # Dask would keep a large argument on one worker, and lose it with that worker. A partial travels whole.
            for results in parallel(joblib.delayed(partial(_run_task, job, task))() for task in tasks):
                yield from results
            return


def _run_task(job: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    _keep_freed_memory()
    return [job(item) for item in items]


@cache
def _keep_freed_memory() -> None:
    """Spare each block the page faults of fresh memory.

    glibc returns freed memory to the system until it has seen a larger piece freed. This one is never touched.
    """
    np.empty(16 * 2**20, dtype=np.uint8)
