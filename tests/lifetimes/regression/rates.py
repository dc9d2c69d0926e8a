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
from reliagof.samples.lifetimes import Lifetimes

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
    """The same, for the plans with four levels.

    If `pooled`, a tenth of the samples give replicates, and every sample is held against all of those.
    """
    rng = np.random.default_rng(seed)
    model = RegressionGOF(law=law).fit(plan(rng, truth, n))
    test, own, observed, null = model._resolve("auto"), model._fitted, [], []
    for count in np.diff(np.r_[0 : n_samples : 200 if pooled else 20, n_samples]):
        samples = [_sample(plan(rng, truth, n)) for _ in range(count)]
        tables = _stacked([sample.tables(CLOCK) for sample in samples])
        rows, points, values = _evaluate(own, test, tables, np.tile([0.0, 0.0, 1.0], (count, 1)))
        donors = slice(None, None, 10 if pooled else 1)
        null += _replicates(own, test, [samples[row] for row in rows[donors]], points[donors], n_resamples, rng)
        observed += list(values.T)

    def pvalues(pool, values):
        verdict = Calibrated(test, dict(zip(test.leaves, pool, strict=True)))
        columns = dict(zip(test.leaves, values, strict=True))
        return np.column_stack([each.pvalues(columns) for each in (verdict, *verdict.members)])

    if pooled:
        found = pvalues(np.hstack(null), np.transpose(observed))
    else:
        pools = map(np.column_stack, zip(observed, null, strict=True))
        found = np.vstack([pvalues(pool, pool[:, :1]) for pool in pools if pool.shape[1] > n_resamples])
    return pd.DataFrame(found, columns=["verdict", *(member.label for member in test.members)])


def percent_rejected(table):
    return 100 * (table <= 0.05).mean()


def _sample(frame):
    columns = dict(zip(frame.columns, frame.to_numpy(float).T, strict=True))
    if "time" in columns:
        columns |= {"lower": columns["time"], "upper": np.where(columns["event"], columns["time"], np.inf)}
    rows = Lifetimes(columns["lower"], columns["upper"], np.ones(len(frame), dtype=np.int64), columns.get("entry"))
    return Sample.of(rows, np.unique(columns["x"], return_inverse=True)[1])


def _evaluate(own, test, tables, starts):
    """Which tables can be tested, their fits, and their statistics."""
    law, plan, design = own.law, own.questions.plan, own.experiment.layout.design
    rows = np.flatnonzero(is_testable(law, plan, tables))
    peaks = fit_relation(law, design, tables[rows], starts[rows])
    batch, kept = RegressionBatch(plan, Fits(law, design, tables[rows], peaks)), np.isfinite(peaks.heights)
    return rows[kept], peaks.points[kept], np.array([leaf(batch) for leaf in test.leaves])[:, kept]


def _replicates(own, test, samples, points, n_resamples, rng):
    """For each sample, the statistics of its replicates."""
    count, drawn = n_resamples + 2 + n_resamples // 8, []
    for sample, point in zip(samples, points, strict=True):
        watches = Schedule.of(sample).watches(FittedRelation(own.law, CLOCK, own.experiment.layout.design, point))
        with np.errstate(all="ignore"):
            drawn.append(joined([watch.draw(rng, count) for watch in watches]))
    rows, _, values = _evaluate(own, test, _stacked(drawn), points.repeat(count, axis=0))
    return [values[:, rows // count == place][:, :n_resamples] for place in range(len(samples))]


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
