"""Gibbs chains for long histories, arranged so that the p-value is exact however slowly they mix.

One chain runs backwards from the data to a hub, and every replicate runs forwards from that hub. The data and
the replicates are then exchangeable (Besag and Clifford 1989).
"""

from collections.abc import Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.engine import BLOCK_VALUES
from reliagof.core.sampler import Sampler
from reliagof.repairable.batch import LogLinearBatch, SegmentShares
from reliagof.repairable.segments import Segments

SWEEPS = 30
# A sweep copies each failure's values in all chains at once, which is slow when they are few.
_FEWEST_CHAINS = 4


class ChainSampler(Sampler):
    """Keeps each failure in its segment, and the sum of the offsets. `rng` draws what all chains share."""

    description = (
        "Gibbs chains that keep the data's sufficient statistic; the test is exact, as they leave from a hub "
        "reached backwards from the data"
    )

    def __init__(self, segments: Segments, shares: SegmentShares, rng: np.random.Generator, sweeps: int = SWEEPS):
        self._shares, self._homes, self._widths = shares, segments.homes, segments.widths[segments.homes]
        self.width = min(len(self._homes), BLOCK_VALUES // _FEWEST_CHAINS)
        # A wide segment's failure hardly moves when paired with a narrow one's, so every other sweep pairs alike.
        classes = np.round(np.log2(self._widths))
        orders = [np.argsort(rng.random(len(classes)) + classes * (sweep % 2)) for sweep in range(sweeps)]
        pairings = [_side_by_side(order) for order in orders]
        self._hub = _run(segments.offsets, self._widths, _moves(pairings[::-1]), rng, 1)[0]
        self._moves = _moves(pairings)

    def draw(self, rng: np.random.Generator, size: int) -> LogLinearBatch:
        return LogLinearBatch(self._shares, self._homes, _run(self._hub, self._widths, self._moves, rng, size))


def _side_by_side(order: IntArray) -> IntArray:
    """Neighbours in `order` as the same place in a first and a second half. Any odd one out comes last."""
    paired = len(order) // 2 * 2
    return np.concatenate([order[:paired:2], order[1:paired:2], order[paired:]])


def _moves(pairings: Sequence[IntArray]) -> list[IntArray]:
    """The permutations that lead from the failures' own order through each pairing, and back."""
    own_order = np.arange(len(pairings[0]))
    moves, places = [], own_order.copy()
    for pairing in (*pairings, own_order):
        moves.append(places[pairing])
        places[pairing] = own_order
    return moves


def _run(
    start: FloatArray, widths: FloatArray, moves: Sequence[IntArray], rng: np.random.Generator, chains: int
) -> FloatArray:
    """The end points of chains from one start. A sweep shares each pair's sum out anew, uniformly."""
    half = len(start) // 2
    # Each chain has its own copy of the widths, as broadcasting along a few chains is slow.
    offsets, widths = (np.repeat(values[:, None], chains, axis=1) for values in (start, widths))
    for move in moves[:-1]:
        offsets, widths = offsets.take(move, axis=0), widths.take(move, axis=0)
        first, second = offsets[:half], offsets[half : 2 * half]
        second += first
        low = np.maximum(second - widths[half : 2 * half], 0.0)
        np.minimum(second, widths[:half], out=first)
        first -= low
        first *= rng.random(first.shape)
        first += low
        second -= first
    return np.ascontiguousarray(offsets.take(moves[-1], axis=0).T)
