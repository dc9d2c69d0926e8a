"""Rejection rates of the three questions and their verdict.

Each sample has a fit, a schedule and replicates of its own. On a fixed design, many samples are evaluated in one batch.
"""

import numpy as np
import pandas as pd

from reliagof import RegressionGOF
from reliagof.core.combination import Calibrated
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.regression.batch import Fits, RegressionBatch, is_testable
from reliagof.lifetimes.regression.fitting import FittedRelation, fit_relation
from reliagof.lifetimes.regression.sample import Sample, joined
from reliagof.lifetimes.regression.schedule import Schedule
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import lifetime_rows

CLOCK = Clock(1.0)


def one_by_one(plan, truth, n_samples, seed, n_resamples=39, **settings):
    """The p-values that a user would get, with a row for each sample that can be tested."""
    rng, rows = np.random.default_rng(seed), []
    model = RegressionGOF(n_resamples=n_resamples, random_state=rng, **settings)
    for _ in range(n_samples):
        try:
            result = model.fit(plan(rng, truth)).test()
        except ValueError:
            continue
        rows.append({"verdict": result.pvalue} | {member.label: member.pvalue for member in result.members})
    return pd.DataFrame(rows)


def in_batches(plan, truth, n_samples, seed, n=10, law="weibull", n_resamples=39, pooled=False):
    """The same, for the plans with four levels. If `pooled`, all samples are held against all their replicates."""
    rng = np.random.default_rng(seed)
    model = RegressionGOF(law=law).fit(plan(rng, truth, n))
    test, blocks = model._resolve("auto"), []
    step = 500 // n_resamples
    for start in range(0, n_samples, step):
        blocks += _columns(model._fitted, test, [plan(rng, truth, n) for _ in range(min(step, n_samples - start))], n_resamples, rng)

    def pvalues(null, observed):
        verdict = Calibrated(test, dict(zip(test.leaves, null, strict=True)))
        columns = dict(zip(test.leaves, observed, strict=True))
        return np.column_stack([each.pvalues(columns) for each in (verdict, *verdict.members)])

    if pooled:
        found = pvalues(np.hstack([b[:, 1:] for b in blocks]), np.hstack([b[:, :1] for b in blocks]))
    else:
        found = np.vstack([pvalues(block, block[:, :1]) for block in blocks])
    return pd.DataFrame(found, columns=["verdict", *(member.label for member in test.members)])


def percent_rejected(table):
    return 100 * (table <= 0.05).mean()


def _columns(own, test, frames, n_resamples, rng):
    """For each sample that can be tested, the statistics of the sample and then of its replicates."""
    law, plan, design = own.law, own.questions.plan, own.experiment.layout.design

    def fitted(tables, starts):
        rows = np.flatnonzero(is_testable(law, plan, tables))
        peaks = fit_relation(law, design, tables[rows], starts[rows])
        batch = RegressionBatch(plan, Fits(law, design, tables[rows], peaks))
        values = np.array([leaf(batch) for leaf in test.leaves])
        kept = np.isfinite(peaks.heights)
        return rows[kept], peaks.points[kept], values[:, kept]

    schedules = [
        Schedule.of(Sample.of(lifetime_rows(frame.drop(columns="x")), np.unique(frame["x"], return_inverse=True)[1]))
        for frame in frames
    ]
    observed = _stacked([schedule.sample.tables(CLOCK) for schedule in schedules])
    rows, points, values = fitted(observed, np.tile([0.0, 0.0, 1.0], (len(frames), 1)))
    count = n_resamples + 2 + n_resamples // 8
    with np.errstate(all="ignore"):
        drawn = [
            joined([watch.draw(rng, count) for watch in schedules[row].watches(FittedRelation(law, CLOCK, design, point))])
            for row, point in zip(rows, points, strict=True)
        ]
    kept, _, null = fitted(_stacked(drawn), points.repeat(count, axis=0))
    blocks = [np.column_stack([value, null[:, kept // count == k]]) for k, value in enumerate(values.T)]
    return [block[:, : 1 + n_resamples] for block in blocks if block.shape[1] > n_resamples]


def _stacked(parts):
    """One under the other, with each level padded to its greatest width."""

    def stack(levels, **paddings):
        own = [getattr(part, levels) for part in parts]
        widths = np.max([np.bincount(each, minlength=4) for each in own], axis=0)
        places = [(widths.cumsum() - widths)[each] + np.arange(len(each)) - each.searchsorted(each) for each in own]
        found = {levels: np.arange(4).repeat(widths)}
        for name, padding in paddings.items():
            arrays = [np.full((len(part), widths.sum()), padding) for part in parts]
            for array, part, columns in zip(arrays, parts, places, strict=True):
                array[:, columns] = getattr(part, name)
            found[name] = np.vstack(arrays)
        return found

    widths = {} if parts[0].widths is None else {"widths": 1.0}
    failures = {"widths": None} | stack("levels", ends=0.0, failed=0.0, **widths)
    return Tables(**failures, **stack("stop_levels", stops=0.0, suspended=0.0))
