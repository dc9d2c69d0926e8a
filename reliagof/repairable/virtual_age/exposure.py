"""The total time on test of many samples at once: the share of all the intervals that lies below each failure."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.engine import block_rows
from reliagof.repairable.batch import TINY

ENTERS, FAILS, LEAVES = 0, 1, 2
"""What happens at a point. A failure that closes its interval is ``FAILS + LEAVES``."""
_SIZE_BITS = 2**63 - 4
"""All of a number's bits but the sign and the last two."""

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
        places = np.repeat(np.arange(size) * width + before - (np.cumsum(own) - own), own)
        places += np.arange(len(samples))
        keys[places] = readings.view(np.int64) & _SIZE_BITS | events
    rows, step = keys.reshape(size, width), block_rows(width)
    lengths, values = zip(*(_shares(rows[k : k + step]) for k in range(0, size, step)), strict=True)
    return np.concatenate(lengths), np.concatenate(values)


def _shares(keys: IntArray) -> Readings:
    """From a row of keys for each sample, which is overwritten."""
    keys.sort(axis=1)
    events = keys.astype(np.int8) & 3
    keys &= _SIZE_BITS
    readings = keys.view(np.float64)
    # Just below a point, those intervals are open that leave at it or later, less those that enter there or later.
    changes = np.minimum(events, LEAVES).astype(np.int32) - 1
    exposures = readings.copy()
    exposures[:, 1:] -= readings[:, :-1]
    exposures *= np.cumsum(changes[:, ::-1], axis=1, dtype=np.int32)[:, ::-1]
    shares = np.cumsum(exposures, axis=1, out=exposures)
    shares /= shares[:, -1:].copy()
    kept = np.flatnonzero((events & FAILS).view(bool) & (shares < _BELOW_ONE))
    lengths = np.diff(np.searchsorted(kept, np.arange(0, keys.size + 1, keys.shape[1])))
    return lengths, np.maximum(shares.take(kept), TINY)
