"""The total time on test of many samples at once: the share of all the intervals that lies below each failure."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.repairable.batch import TINY

ENTERS, FAILS, LEAVES = 0, 1, 2
"""What happens at a point. A failure that closes its interval is ``FAILS + LEAVES``."""
_CHANGES = np.array([-1, 0, 1, 1], dtype=np.int64)

# A failure at the largest reading is 1 by construction, but for rounding, and is left out.
_BELOW_ONE = 1 - 1e-10

Points = tuple[IntArray, FloatArray, IntArray | int]
"""The samples of some points, in order, the clock's readings at them, and what happens there."""
Readings = tuple[IntArray, FloatArray]
"""How many values each sample has, and all those values, end to end."""


def time_on_test(size: int, *groups: Points) -> Readings:
    """Each sample's failures, as sorted shares of its exposure. An interval that has no entry starts at 0."""
    counts = np.stack([np.diff(np.searchsorted(samples, np.arange(size + 1))) for samples, _, _ in groups])
    width = int(counts.sum(axis=0).max())
    # Numbers that are not negative sort as their bits do. The last two bits carry what happens, which spares
    # sorting by index. The padding, with all its bits 0, stays in front and holds no exposure.
    keys = np.zeros(size * width, dtype=np.int64)
    for (samples, readings, events), own, before in zip(
        groups, counts, np.cumsum(counts, axis=0) - counts, strict=True
    ):
        places = np.arange(len(samples)) + np.repeat(np.arange(size) * width + before - (np.cumsum(own) - own), own)
        keys[places] = np.abs(readings).view(np.int64) & ~3 | events
    rows = np.sort(keys.reshape(size, width), axis=1)
    events = rows & 3
    readings = (rows ^ events).view(np.float64)
    # Just below a point, those intervals are open that leave at it or later, less those that enter there or later.
    changes = _CHANGES.take(events)
    passed = np.cumsum(changes, axis=1)
    exposures = readings.copy()
    exposures[:, 1:] -= readings[:, :-1]
    exposures *= passed[:, -1:] - passed + changes
    shares = np.cumsum(exposures, axis=1)
    shares /= shares[:, -1:].copy()
    kept = (events & FAILS).astype(bool) & (shares < _BELOW_ONE)
    return np.count_nonzero(kept, axis=1), np.maximum(shares.ravel().take(np.flatnonzero(kept)), TINY)
