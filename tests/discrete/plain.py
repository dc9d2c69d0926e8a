"""The definitions, written out with no care for speed or rounding."""

import math
from collections import Counter
from itertools import combinations_with_replacement

import numpy as np


def sorted_samples(n, total):
    """Every sorted sample with this total, and the number of its orderings."""
    for sample in combinations_with_replacement(range(total + 1), n):
        if sum(sample) == total:
            yield sample, math.factorial(n) // math.prod(map(math.factorial, Counter(sample).values()))


def edf_sums(x, pmf, cdf, sf):
    """ks, cm and ad, cell by cell, from a law's values on 0, 1, 2, ...."""
    n = len(x)
    beyond = 1 - np.searchsorted(np.sort(x), np.arange(len(pmf)), side="right") / n
    gap = sf - beyond
    inside = (sf > 0) & (cdf > 0)
    return {
        "ks": math.sqrt(n) * np.abs(gap).max(),
        "cm": n * np.sum(gap**2 * pmf),
        "ad": n * np.sum((gap**2 * pmf)[inside] / (cdf * sf)[inside]),
    }


def edf_sums_of(x, law, cells):
    """The same, for a frozen SciPy law."""
    j = np.arange(cells)
    return edf_sums(x, law.pmf(j), law.cdf(j), law.sf(j))


def statistics(model, labels):
    """The observed values."""
    report = model.set_params(n_resamples=1).test_all(list(labels))
    return {label: report[label].statistic for label in labels}
