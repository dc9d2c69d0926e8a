"""Calibrates the largest p-value of several readings, which by itself is cautious.

Under one reading, a sample that departs towards a neighbouring reading is excused by that one. So fewer samples have
a small p-value under every reading than the largest p-value says. The calibrated one is their share among the
replicates, under the reading where it is greatest. It keeps its level for the same reason as the largest does.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from reliagof.core.trial import Simulate, Trial

LEAST_SHARE = 0.5
"""Of the largest p-value. The readings lie in a row, so an outer one can be excused on one side at most."""


def can_join(trials: Sequence[Trial]) -> bool:
    """Whether there are several readings, and each can take the replicates of the others."""
    return len(trials) > 1 and all(trial.can_reread(source) for trial, source in permutations(trials, 2))


def joint_pvalue(places: Sequence[tuple[Trial, int]], largest: float, simulate: Simulate) -> float:
    """For a test that has these places in the readings' trials, and this largest p-value among them."""
    laws = {trial: trial.calibrated(simulate)[place] for trial, place in places}
    counts = []
    for source, own in laws.items():
        # A replicate with no value counts as extreme, here as everywhere.
        rows = np.flatnonzero(~(own.law.pvalue(own.law.values[1:], own.test.side) > largest))
        others = [trial for trial in laws if trial is not source]
        reread = source.reread(rows, others, own.test.leaves)
        excused = [laws[trial].pvalues(columns) > largest for trial, columns in zip(others, reread, strict=True)]
        counts.append(np.count_nonzero(~np.any(excused, axis=0)))
        if (pvalue := (1 + max(counts)) / len(own.law.values)) >= largest:
            return largest
    return max(float(pvalue), LEAST_SHARE * largest)
