"""Right-censored samples of one design have nearly one null law, so a few bootstraps can serve them all.

The idea is that of Giacomini, Politis and White (2013), with many replicates from each of a few samples in place of one
from each of them all. It is an approximation, which only the search for a sample size uses.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from sklearn.base import clone

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.combination import Calibrated, Test
from reliagof.core.engine import Settings, block_rows, null_values
from reliagof.core.seeds import to_seed
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.fitting import fit
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.schemes.observer import Observer
from reliagof.lifetimes.schemes.recognition import RANDOM, TYPE_I
from reliagof.lifetimes.schemes.sampler import FieldSampler, is_testable
from reliagof.lifetimes.tables import Tables
from reliagof.power.censoring import CensoringTimes
from reliagof.power.design import PROBE, Design, may_be_rounded
from reliagof.power.separate import SeparateNulls, Tally

# One sample in so many lends its bootstrap, but never fewer samples than that.
_SAMPLES_PER_DONOR, _FEWEST_DONORS = 50, 8
# The donors have so many replicates beyond the critical value each, on average.
_IN_TAIL = 15
# Spreads of the pooled rule's level among the donors, in levels. Beyond the first, more donors are needed to average
# it out; beyond the second, pooling is given up.
_SMALL_SPREAD, _LARGEST_SPREAD = 0.5, 2.0


@dataclass(frozen=True)
class PooledNull:
    """Tests a block of samples as one batch, and rejects each as often as its own bootstrap would."""

    fitted: FittedLaw
    """Any donor's, for its law and its clock."""
    null: Calibrated
    separate: SeparateNulls
    rows: int

    @classmethod
    def of(cls, separate: SeparateNulls, design: Design, n_samples: int) -> "PooledNull | None":
        """None unless the samples are plain times with suspensions, and their null laws prove alike."""
        if (
            not isinstance(design.censoring, CensoringTimes)
            or design.resolution
            or separate.estimator.method == "asymptotic"
        ):
            return None
        if may_be_rounded(np.sort(design.rows(design.generator(None), PROBE // design.n + 1))).any():
            return None
        alpha, donors = float(separate.levels[0]), _donors(separate, design)
        count, each = max(_FEWEST_DONORS, n_samples // _SAMPLES_PER_DONOR), math.ceil(_IN_TAIL / alpha)
        if len(first := list(islice(donors, count))) < count:
            return None
        null, spread = _pool(first, each, alpha)
        if _SMALL_SPREAD < spread <= _LARGEST_SPREAD:
            more = islice(donors, int(count * ((spread / _SMALL_SPREAD) ** 2 - 1)))
            null, spread = _pool([*first, *more], each // 3, alpha)
        fitted = first[0].observer.fitted
        return cls(fitted, null, separate, block_rows(design.n)) if spread <= _LARGEST_SPREAD else None

    def __call__(self, design: Design, block: int, count: int) -> Tally:
        assert isinstance(design.censoring, CensoringTimes)
        rng = design.generator(block)
        lives = design.rows(rng, count)
        limits = np.stack([design.censoring.draw(rng, design.n) for _ in range(count)])
        failed = lives <= limits
        complete = failed.all(axis=1)  # Those have other tests.
        tally = self.separate.test(list(lives[complete]), rng)
        if complete.all():
            return tally
        pvalues = self._pvalues(np.minimum(lives, limits)[~complete], failed[~complete])
        tails, size = 2 if self.null.test.side == "two-sided" else 1, tally.n_resamples
        known = ~np.isnan(pvalues)
        pvalues[known] = tails * (1 + rng.binomial(size, pvalues[known] / tails)) / (1 + size)
        return tally + self.separate.count(pvalues[None], "The samples hold too few failures, or times of 0.")

    def _pvalues(self, times: FloatArray, failed: BoolArray) -> FloatArray:
        """NaN for a sample that would be refused."""
        law, x, pvalues = self.fitted.law, self.fitted.clock.read(times), np.full(len(times), np.nan)
        (ends, failures), (stops, suspensions) = _sorted(x, failed), _sorted(x, ~failed)
        tables = Tables(ends, None, failures, stops, suspensions)
        usable = np.isfinite(x).all(axis=1) & is_testable(tables, law)
        if usable.any():
            batch = FieldBatch(tables[usable], law, fit(law, tables[usable]))
            columns = {leaf: leaf(batch) for leaf in self.null.test.leaves}
            missing = np.isnan(list(columns.values())).any(axis=0)
            pvalues[usable] = np.where(missing, np.nan, self.null.pvalues(columns))
        return pvalues


class _Donor(NamedTuple):
    observer: Observer
    test: Test
    seed: int


def _donors(separate: SeparateNulls, design: Design) -> Iterator[_Donor]:
    """Samples that have suspensions and can be tested, until a long run of them cannot."""
    rng, model, misses = design.generator(None), clone(separate.estimator), 0
    while (misses := misses + 1) < 30:
        with suppress(ValueError):
            own = model.fit(design.sample(rng))._fitted
            if isinstance(own, FieldHypothesis) and own.kind in (RANDOM, TYPE_I) and not own.uninformative:
                model._trial(0.05).admit(test := model._resolve(separate.specs[0]))
                misses = 0
                yield _Donor(own.observer, test, to_seed(rng))


def _pool(donors: list[_Donor], each: int, alpha: float) -> tuple[Calibrated, float]:
    """The law of all their replicates, and the standard deviation of its level under each one's own, in levels."""
    test = donors[0].test
    nulls = [null_values(FieldSampler(d.observer), test.leaves, Settings(each, d.seed)) for d in donors]
    columns = {leaf: np.concatenate([own[leaf] for own in nulls]) for leaf in test.leaves}
    null = Calibrated(test, columns)
    levels = (null.pvalues(columns) <= alpha).reshape(len(donors), each).mean(axis=1)
    return null, math.sqrt(max(0, levels.var(ddof=1) - alpha * (1 - alpha) / each)) / alpha


def _sorted(x: FloatArray, chosen: BoolArray) -> tuple[FloatArray, FloatArray]:
    """Each row's chosen values in order, padded with the last of them, and their counts of 1, or 0 for padding."""
    counts = chosen.sum(axis=1, keepdims=True)
    values = np.sort(np.where(chosen, x, np.inf), axis=1)[:, : max(1, counts.max())]
    used = np.arange(values.shape[1]) < counts
    last = np.where(counts > 0, np.take_along_axis(values, np.maximum(counts - 1, 0), axis=1), 0.0)
    return np.where(used, values, last), used.astype(float)
