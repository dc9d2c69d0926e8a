"""A cross-section of a large fleet, which stands in for it in the bootstrap.

The null laws of the distances, and of the standardised scatter among systems, stop changing as a fleet of like systems
grows. So replicates need only enough systems to reach those laws: an m-out-of-n bootstrap. The data's own
statistics still come from the whole fleet.
"""

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.repairable.virtual_age.model import AgeModel
from reliagof.samples.histories import PM, Histories

SETTLING = "ad", "cm", "ks", "homogeneity"
"""The statistics whose laws settle soon enough."""

_FAILURES, _SYSTEMS, _PREVENTIVE_ACTIONS = 600, 100, 100
_LARGEST_SHARE = 0.5
# A grid shifts the statistics by an amount that grows with the fleet, which a cross-section would understate.
_MAX_GRID_SHIFT = 0.5


def choose(histories: Histories, model: AgeModel, expected: FloatArray, tied_by_chance: float) -> Histories | None:
    """Systems at even steps through the ways in which they were watched; None if the whole fleet is needed.

    `expected` holds each system's fitted failures, and `tied_by_chance` those that a grid joins to the one before.
    """
    failures, size = histories.failures, len(histories.names)
    # A few systems that hold most of the failures count as few.
    effective_size = expected.sum() ** 2 / np.sum(expected**2)
    share = max(_FAILURES / len(failures), _SYSTEMS / effective_size)
    if PM in model.imperfect:
        share = max(share, _PREVENTIVE_ACTIONS / max(1, len(histories.preventive)))
    if share > _LARGEST_SHARE or tied_by_chance > _MAX_GRID_SHIFT * np.sqrt(len(failures)):
        return None
    quotas = np.bincount(failures.systems, minlength=size)
    quotas *= np.bincount(failures.systems[histories.terminal], minlength=size)
    order, count = np.lexsort((histories.ends, quotas)), int(np.ceil(share * size))
    return histories.of_systems(np.sort(order[((np.arange(count) + 0.5) * size / count).astype(np.int64)]))


def describe(part: Histories, whole: Histories) -> str:
    return (
        f"histories of a cross-section of {len(part.names):,} of the {len(whole.names):,} systems, simulated from the "
        "fitted model and refitted; the test is approximate"
    )
