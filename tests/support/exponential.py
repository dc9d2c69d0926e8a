"""Samples and shortcuts for the tests of the exponential family."""

import numpy as np
import pandas as pd

from reliagof import ExponentialGOF
from reliagof.core.combination import Calibrated
from reliagof.lifetimes.exponential.batch import ExponentialBatch, KnownScaleBatch
from reliagof.lifetimes.exponential.statistics import catalog
from reliagof.lifetimes.exponential.statistics.transforms import Formula

LABELS = [entry.name for entry in catalog if isinstance(entry.function, Formula)]
FITTED_LABELS = [label for label in LABELS if label != "mttf"]
EDF_LABELS = ["ks", "kuiper", "cm", "watson", "ad"]
SCALE_LABELS = [*EDF_LABELS, "he", "bh", "kl", "mttf"]


def censored(times, n_left=0, n_right=0):
    """The table that hides so many of the smallest and largest times."""
    seen = np.sort(times)[n_left : len(times) - n_right]
    return pd.DataFrame(
        {
            "lower": [0, *seen, seen[-1]],
            "upper": [seen[0], *seen, np.inf],
            "quantity": [n_left, *[1] * len(seen), n_right],
        }
    )


def value(label, times, n_left=0, n_right=0, known=False):
    """A statistic of one sample of observed times."""
    batch = (KnownScaleBatch if known else ExponentialBatch)(np.sort(times)[None, :], n_left, n_right)
    return catalog.resolve(label)(batch)[0]


def plain_null(rng, size, n, n_left=0, n_right=0):
    """Exponential samples drawn, sorted and censored the plain way, not by the library's sampler."""
    return np.sort(rng.standard_exponential((size, n)))[:, n_left : n - n_right]


def fitted(n, n_left=0, n_right=0, **settings):
    """An estimator fitted to any sample of this size and censoring."""
    return ExponentialGOF(**settings).fit(censored(np.random.default_rng(0).standard_exponential(n), n_left, n_right))


def pvalues(model, labels, samples):
    """Each label's p-values for many samples like the model's own, against the one null simulation that it runs."""
    batch, tests = model._fitted.batch_of(samples), {label: model._resolve(label) for label in labels}
    leaves = {leaf: leaf.label for test in tests.values() for leaf in test.leaves}
    trial = model._trial(0.05)
    for leaf in leaves:
        trial.admit(leaf)
    null = {leaf: result.null_distribution for leaf, result in zip(leaves, trial.run(), strict=True)}
    columns = {leaf: leaf(batch) for leaf in leaves}
    return {label: Calibrated(test, null).pvalues(columns) for label, test in tests.items()}
