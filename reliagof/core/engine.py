"""Evaluates statistics on null samples, block by block. It knows nothing of any distribution."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.cache import NULL_CACHE
from reliagof.core.combination import Columns
from reliagof.core.hypothesis import Rereader
from reliagof.core.parallel import Verbose, map_jobs
from reliagof.core.sampler import Enumeration, Sampler
from reliagof.core.seeds import Stream, generator
from reliagof.core.statistic import Batch, BoundStatistic

BLOCK_VALUES = 32_768
MAX_RESAMPLES = 10_000_000
MAX_STORED_VALUES = 50_000_000
# Each job's result has its own cost in coming back from a worker, so beyond this many a job holds several blocks.
_MOST_JOBS = 1000


@dataclass(frozen=True)
class Settings:
    """How a simulation is run. `n_jobs`, `verbose` and `cache` have no bearing on its values."""

    n_resamples: int
    seed: int
    n_jobs: int | None = None
    verbose: Verbose = False
    cache: bool = True
    stop_early: bool = False
    look: int | None = None
    """Which look of an early stop these replicates are for. Each has its own, apart from those of the full run."""


def block_rows(width: int) -> int:
    """Replicates per block: few enough to stay in the processor's cache, and set by the problem alone."""
    return max(1, BLOCK_VALUES // width)


def null_values(source: Sampler | Enumeration, statistics: Iterable[BoundStatistic], settings: Settings) -> Columns:
    """Each statistic's values on the same null samples, from the cache where it has them."""
    wanted = list(dict.fromkeys(statistics))
    size = len(source.weights) if isinstance(source, Enumeration) else settings.n_resamples
    if len(wanted) * size > MAX_STORED_VALUES:
        raise ValueError(
            f"{len(wanted)} statistics on {size:,} replicates pass the limit of {MAX_STORED_VALUES:,} "
            "simulated values. Lower n_resamples, or run fewer tests at once."
        )
    key = source.key if settings.cache and isinstance(source, Sampler) else None
    law = None if key is None else (type(source), key, size, settings.seed, settings.look)
    columns = {s: values for s in wanted if law and (values := NULL_CACHE.get((law, s))) is not None}
    if missing := [statistic for statistic in wanted if statistic not in columns]:
        for statistic, values in zip(missing, _evaluate(source, missing, size, settings), strict=True):
            columns[statistic] = values
            if law and statistic.definition.cacheable:
                NULL_CACHE.put((law, statistic), values)
    return columns


def reread_values(
    source: Sampler,
    rows: IntArray,
    rereaders: Sequence[Rereader],
    statistics: Sequence[BoundStatistic],
    settings: Settings,
) -> list[Columns]:
    """The statistics of these sorted rows of `null_values`, as each rereader takes them. Their blocks are redrawn."""
    size = block_rows(source.width)
    block = _Block(source, list(statistics), size, settings.n_resamples, settings.seed, settings.look)
    parts = np.split(rows, np.flatnonzero(np.diff(rows // size)) + 1) if len(rows) else []
    job = partial(block.reread, rereaders)
    found = map_jobs(job, parts, n_jobs=settings.n_jobs, progress="Rereading", verbose=settings.verbose)
    values = np.concatenate([np.empty((len(rereaders), len(statistics), 0)), *found], axis=2)
    return [dict(zip(statistics, each, strict=True)) for each in values]


def _evaluate(
    source: Sampler | Enumeration, statistics: list[BoundStatistic], size: int, settings: Settings
) -> FloatArray:
    rows = block_rows(source.width)
    job = _Block(source, statistics, rows, size, settings.seed, settings.look)
    numbers = range(math.ceil(size / rows))
    each = max(1, math.ceil(len(numbers) / _MOST_JOBS))
    runs = [numbers[first : first + each] for first in numbers[::each]]
    values = np.empty((len(statistics), size))
    found = map_jobs(job, runs, n_jobs=settings.n_jobs, progress="Simulating", verbose=settings.verbose)
    for run, part in zip(runs, found, strict=True):
        values[:, run.start * rows : run.stop * rows] = part
    return values


@dataclass(frozen=True)
class _Block:
    """The job that evaluates some blocks. It carries a seed, not samples."""

    source: Sampler | Enumeration
    statistics: list[BoundStatistic]
    rows: int
    size: int
    seed: int
    look: int | None

    def __call__(self, numbers: range) -> FloatArray:
        return np.hstack([self._values(self._batch(number)) for number in numbers])

    def reread(self, rereaders: Sequence[Rereader], rows: IntArray) -> FloatArray:
        """For rows of the whole run that lie in one block."""
        batch = self._batch(int(rows[0]) // self.rows)
        return np.stack([self._values(rereader(batch, rows % self.rows)) for rereader in rereaders])

    def _batch(self, number: int) -> Batch:
        start = number * self.rows
        stop = min(start + self.rows, self.size)
        if isinstance(self.source, Enumeration):
            return self.source.take(slice(start, stop))
        stream, position = (Stream.REPLICATES, ()) if self.look is None else (Stream.LOOKS, (self.look,))
        return self.source.draw(generator(self.seed, stream, *position, number), stop - start)

    def _values(self, batch: Batch) -> FloatArray:
        return np.stack([statistic(batch) for statistic in self.statistics])
