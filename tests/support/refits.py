"""Rejection rates of the bootstrap tests of counts, with the replicates of many samples refitted at once.

Every sample has replicates of its own, drawn from its own fit and watched as it was, as the estimators do it.
"""

import numpy as np
import pandas as pd

from reliagof.core.combination import Calibrated
from reliagof.discrete.batch import runs_of
from reliagof.discrete.fitted.sampler import Limits
from reliagof.discrete.fitted.statistics import FittedBatch

ROWS = 1024


def recorded(counts, limits):
    """Counts as `as_counts` holds them, if no unit is watched beyond its limit."""
    return np.minimum(counts, np.asarray(limits) + 0.5)


def fit_recorded(estimator, x):
    return estimator.fit(np.floor(x), event=x == np.floor(x))


def refitting_rates(estimator, draw, labels, n_samples, *, n_resamples=39, seed=0):
    """As `rejection_rates`, for samples ``draw(rng)`` from 0, of which some in each must be censored or none."""
    rng = np.random.default_rng(seed)
    samples = np.array([draw(rng) for _ in range(n_samples)], dtype=float)
    censored = (samples != np.floor(samples)).any(axis=1)
    samples = samples[censored == censored.any()]
    family = fit_recorded(estimator, samples[0])._fitted.family
    assert np.all(np.diff(np.atleast_1d(family.sizes)) >= 0), "sizes must be in the order that the estimator keeps"

    def refit(x):
        x = np.sort(x) if family.exchangeable else x
        points, fitted = np.zeros((len(x), family.point.shape[1])), family.has_maximum(x)
        with np.errstate(all="ignore"):
            for rows in np.array_split(np.flatnonzero(fitted), 1 + fitted.sum() // ROWS):
                if len(rows):
                    points[rows] = family.refit(runs_of(x[rows], exchangeable=family.exchangeable))
        return x, points, np.where(fitted, family.on_edges(points).sum(axis=1), -1)

    samples, points, sides = refit(samples)
    samples, points, sides = samples[sides >= 0], points[sides >= 0], sides[sides >= 0]
    tests = {}
    for side, row in zip(*np.unique(sides, return_index=True), strict=True):
        tests[side] = [fit_recorded(estimator, samples[row])._resolve(label) for label in labels]
    leaves = list({leaf: None for each in tests.values() for test in each for leaf in test.leaves})

    def draw_like(i):
        with np.errstate(all="ignore"):
            counts = family.law(points[[i]], family.sizes).draw(rng, (n_resamples // 2 + 1, samples.shape[1]))
        return Limits(samples[i]).watch(counts, rng)

    rejections = []
    for group in np.array_split(np.arange(len(samples)), 1 + len(samples) // 50):
        pools = {i: [(samples[i], points[i])] for i in group}
        while short := [i for i in group if len(pools[i]) <= n_resamples]:
            x, fits, found = refit(np.vstack([draw_like(i) for i in short]))
            owners = np.repeat(short, len(x) // len(short))
            for row in np.flatnonzero(found == sides[owners]):
                pools[owners[row]].append((x[row], fits[row]))
        x, fits = map(np.array, zip(*(pair for i in group for pair in pools[i][: n_resamples + 1]), strict=True))
        batch = FittedBatch(runs_of(x, exchangeable=family.exchangeable), rng, start=0, family=family, points=fits)
        values = {leaf: leaf(batch).reshape(len(group), -1) for leaf in leaves}
        assert not any(np.isnan(column).any() for column in values.values())
        for place, i in enumerate(group):
            pool = {leaf: column[place] for leaf, column in values.items()}
            laws = [(Calibrated(test, pool).law, test.side) for test in tests[sides[i]]]
            rejections.append([law.pvalue(law.values[:1], side)[0] <= 0.05 for law, side in laws])
    return pd.Series(np.mean(rejections, axis=0), list(labels))
