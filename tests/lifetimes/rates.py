"""Rejection rates of the field tests, each sample with a fit and a bootstrap of its own."""

import zlib

import numpy as np
import pandas as pd
from sklearn.base import clone

from reliagof.core.combination import Calibrated
from reliagof.core.hypothesis import NullRequest
from tests.lifetimes import observe


def seed_of(*names):
    """A seed that nobody chose."""
    return zlib.crc32(repr(names).encode())


def pvalues(model, law, scheme, n, share, n_samples, *, labels=("auto",), resolution=None, n_resamples=39, seed=0):
    """One row for each sample that can be tested. It takes the estimator's own path, but builds no result."""
    rng, censoring = np.random.default_rng(seed), observe.Censoring.of(law, share)
    recorded = {"resolution": resolution, "rounding": "nearest"} if resolution else {"resolution": 0}
    estimator = clone(model).set_params(**recorded)
    resolved, rows = {}, []
    for _ in range(n_samples):
        lifetimes = observe.as_read(*scheme(rng, law(rng, n), censoring))
        if lifetimes.upper[0] == 0 and not resolution:  # fit refuses a failure at 0 without a resolution.
            continue
        try:
            hypothesis = estimator._hypothesize(lifetimes)
            observed = hypothesis.observed(rng)
        except ValueError:
            continue
        if hypothesis.uninformative:
            continue
        if hypothesis.kind not in resolved:
            resolved[hypothesis.kind] = [estimator._adopt(hypothesis)._resolve(label) for label in labels]
        tests = resolved[hypothesis.kind]
        leaves = list(dict.fromkeys(leaf for test in tests for leaf in test.leaves))
        null = hypothesis.null(NullRequest(hypothesis.methods[0], n_resamples, leaves, rng)).draw(rng, n_resamples)
        pool = {leaf: np.append(leaf(observed), leaf(null)) for leaf in leaves}
        laws = [Calibrated(test, pool).law for test in tests]
        rows.append([law.pvalue(law.values[:1], test.side)[0] for law, test in zip(laws, tests, strict=True)])
    return pd.DataFrame(rows, columns=list(labels))


def percent_rejected(table):
    return 100 * (table <= 0.05).mean()
