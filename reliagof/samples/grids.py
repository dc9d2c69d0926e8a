"""Finds the grid on which times were written down: whole steps, significant digits, or times of inspection."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# So many values must lie on a grid before it is believed, with ties and without.
FEWEST_TIED, FEWEST_UNTIED = 6, 15
_CALENDAR_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Grid:
    """The values that a time could be written as: ``origin + k * step``, or else the listed `points`, from 0.

    Attributes
    ----------
    words
        Completes "The times are ...".
    tolerance
        How far from a point a value that stands for it may lie, in steps.
    share
        Of the times, how many were rounded to this grid. The others were written more finely.
    finer
        The grid of those others, if they have one.
    """

    words: str
    step: float = np.nan
    origin: float = 0.0
    points: Floats | None = None
    tolerance: float = 0.01
    share: float = 1.0
    finer: "Grid | None" = None

    @classmethod
    def regular(cls, step: float, anchor: float = 0.0, **fields: Any) -> "Grid":
        """The lattice through `anchor`."""
        origin = anchor % step
        near_zero = min(origin, step - origin) < fields.get("tolerance", cls.tolerance) * step
        return cls(f"in steps of {step:.4g}", float(step), 0.0 if near_zero else float(origin), **fields)

    def position(self, times: Floats) -> Floats:
        """Where each time lies, in points from the first."""
        if self.points is None:
            return (times - self.origin) / self.step
        return np.interp(times, self.points, np.arange(len(self.points)))

    def time(self, positions: Any) -> Any:
        """The inverse of `position`, but never negative."""
        if self.points is None:
            return np.maximum(0, self.origin + self.step * positions)
        return np.interp(positions, np.arange(len(self.points)), self.points)

    def holds(self, times: Floats) -> NDArray[np.bool_]:
        """Whether each time stands for a point."""
        with np.errstate(all="ignore"):
            positions = self.position(times)
            return np.abs(positions - np.rint(positions)) <= self.tolerance


def find_grid(times: Floats, counts: Floats) -> Grid | None:
    """The coarsest grid that explains these distinct sorted times, each of which occurs `counts` times."""
    tied = counts.max(initial=0) > 1
    if len(times) < 2 or counts.sum() < (FEWEST_TIED if tied else FEWEST_UNTIED):
        return None
    grid = _lattice(times, counts) if tied else _untied_lattice(times)
    if not tied:
        return grid
    grid = _significant_digits(times, counts, grid) or _heaps(times, counts, grid) or grid
    return _inspections(times) if _is_too_fine(grid, times, counts) else grid


def last_place(times: Floats) -> Grid | None:
    """The greatest common divisor of times that were written with a few decimals."""
    for decimals in np.arange(10) - np.floor(np.log10(times.max())):
        scaled = times * 10.0**decimals
        if (np.abs(scaled - np.rint(scaled)) < 1e-13 * scaled.max()).all():
            return Grid.regular(np.gcd.reduce(np.rint(scaled).astype(np.int64)) / 10.0**decimals)
    return None


def _untied_lattice(times: Floats) -> Grid | None:
    """A grid can matter without a tie only if some gap is a few steps at most. This is the common case, and quick."""
    gaps = times[1:] - times[:-1]
    steps = gaps.min() / np.arange(1.0, 9)
    with np.errstate(all="ignore"):
        positions = gaps[:FEWEST_UNTIED] / steps[:, None]
        fits = np.abs(positions - np.rint(positions)).max(axis=1) < 1e-6
    if not fits.any():
        return None
    grid = Grid.regular(steps[np.argmax(fits)], times[0])
    return grid if grid.holds(times).all() else None


def _lattice(times: Floats, counts: Floats) -> Grid | None:
    """The largest step on whose grid nine in ten of the units lie."""
    gaps = np.diff(times)
    if len(times) > 500:  # A few hundred of the most repeated times settle it, so the cost hardly grows with the data.
        chosen = np.argpartition(counts, -500)[-500:]
        times, counts = times[chosen], counts[chosen]
    usual = np.quantile(gaps, [0, 0.1, 0.25, 0.5], method="lower")
    anchor, steps = times[np.argmax(counts)], np.unique(usual[:, None] / np.arange(1, 6))[::-1]
    trials = [(steps, 0.01)]
    if len(times) >= 12:  # Among so many, a step such as 1/12 is found even if it was printed as 0.08.
        rough = np.array([gaps[(gaps > 0.7 * gap) & (gaps < 1.4 * gap)].mean() for gap in usual])
        with np.errstate(all="ignore"):  # Over the whole range, the errors of printing cancel.
            trials.insert(0, (gaps.sum() / np.rint(gaps / rough[:, None]).sum(axis=1), 0.1))
    found = []
    for steps, tolerance in trials:
        with np.errstate(all="ignore"):
            positions = (times - anchor) / steps[:, None]
            on_grid = np.abs(positions - np.rint(positions)) < tolerance
        # Two distinct times lie on any grid that their gap defines, so most of the distinct ones must agree too.
        fits = (on_grid @ counts >= 0.9 * counts.sum()) & (on_grid.mean(axis=1) > (0.75 if tolerance < 0.1 else 0.95))
        if fits.any():
            row = np.flatnonzero(fits)[np.argmax(steps[fits])]
            share = float(on_grid[row] @ counts / counts.sum())
            found.append(Grid.regular(steps[row], anchor, tolerance=tolerance, share=share))
    return max(found, key=lambda grid: grid.step * (1 - grid.tolerance), default=None)


def _significant_digits(times: Floats, counts: Floats, lattice: Grid | None) -> Grid | None:
    """A step that grows tenfold with each decade, but may stay at the lattice's in the lowest ones."""
    times = times[times > 0]
    if times[0] < 1e-280 or times[-1] > 1e280:
        return None
    decades = np.floor(np.log10(times) + 1e-12)
    for digits in range(1, 5):
        steps = 10.0 ** (decades - digits + 1)
        if (np.abs(times / steps - np.rint(times / steps)) < 1e-9).all():
            break
    else:
        return None
    floor = lattice.step if lattice and lattice.origin == 0 and lattice.share == 1 else steps[0]
    floor = 10.0 ** np.floor(np.log10(floor) + 1e-9)
    # It is believed if chance would hardly have put so many values of the lattice on its coarser points.
    coarser = np.log10(steps / (max(floor, lattice.step) if lattice and lattice.share == 1 else floor))
    if np.sum(counts[-len(times) :] * np.maximum(coarser, 0)) < 3:
        return None
    mantissas = np.arange(10 ** (digits - 1), 10**digits)
    points = np.outer(10.0 ** (np.arange(decades[0] - 4, decades[-1] + 7) - digits + 1), mantissas).ravel()
    if floor > steps[0] * 1.5 or counts[0] > 2 or len(counts) > len(times):
        floor = max(floor, steps[0])
        points = points[np.abs(points / floor - np.maximum(1, np.rint(points / floor))) < 1e-9]
    words = f"given to {digits} significant digit{'s' * (digits > 1)}"
    if lattice and np.count_nonzero(coarser > 0) == 1:  # As 1, 2, ..., 10 are. The wider last cell is the safe one.
        words = f"{lattice.words}, or {words}"
    return Grid(words, points=np.append(0.0, points), tolerance=1e-6)


def _heaps(times: Floats, counts: Floats, fine: Grid | None) -> Grid | None:
    """A coarse grid on whose points some of the times are heaped, as when some are known to the month only."""
    tops = np.sort(times[np.argsort(-counts)[: min(12, np.count_nonzero(counts > 1))]])
    steps = np.unique(np.append(np.diff(tops), tops[:3])[:, None] / [1, 2, 3])
    # Each trial is a step, how far from a point a heap reaches, and how far aside its neighbours are counted.
    if fine is None:
        trials = [(step, step / 2000, step / 500) for step in steps if step > 0]
    else:
        multiples = np.unique(np.rint(steps / fine.step))
        trials = [(multiple * fine.step, fine.step / 2, fine.step) for multiple in multiples[multiples >= 2]]
        trials.append((_CALENDAR_MONTH * fine.step, 2.5 * fine.step, 5 * fine.step))
    cumulated, tied, found = np.append(0, np.cumsum(counts)), times[counts > 1], []

    def within(centers: Floats, reach: float) -> Floats:
        return cumulated[np.searchsorted(times, centers + reach)] - cumulated[np.searchsorted(times, centers - reach)]

    for step, reach, aside in trials:
        with np.errstate(all="ignore"):
            centers = np.unique(np.rint(tied / step)) * step
        centers = centers[(centers > aside) & (centers < np.inf)]
        if len(centers) < 3:
            continue
        # A peak at a point that a tie chose is no evidence, so the neighbours' ties choose points too, and the
        # highest peak is left out.
        heaped, beside = within(centers, reach), within(centers - aside, reach) + within(centers + aside, reach)
        excess = heaped - beside / 2
        rest = np.arange(len(centers)) != np.argmax(excess)
        total, gain = np.sum((heaped + beside)[rest]), excess[rest].sum()
        if gain > 5 * np.sqrt(total / 2) + 2 and heaped[rest].sum() > 0.75 * beside[rest].sum():
            found.append((excess.sum(), step, reach / step))
    if not found:
        return None
    most = max(excess for excess, _, _ in found)
    step, excess, tolerance = max((step, excess, reach) for excess, step, reach in found if excess > 0.85 * most)
    share = float(excess / counts[times > step / 2].sum())
    return Grid.regular(step, tolerance=min(tolerance, 0.2), share=min(share, 1.0), finer=fine)


def _is_too_fine(grid: Grid | None, times: Floats, counts: Floats) -> bool:
    """Whether most times are repeated, and yet the points between them are empty."""
    if len(times) < 3 or counts[counts > 1].sum() < 0.7 * counts.sum():
        return False
    if grid is None:
        return counts.sum() >= 2 * len(times)
    if grid.finer and (held := grid.holds(times)).mean() < 0.5 and counts[~held].max() < counts[held].max() / 2:
        return False
    positions, index = np.unique(
        np.where(grid.holds(times), np.rint(p := grid.position(times)), p), return_inverse=True
    )
    counts = np.bincount(index, counts).astype(float)
    flanks = np.minimum(counts[1:], counts[:-1])[np.diff(positions) > 1.5]
    return bool(np.sum(np.maximum(flanks - 2, 0)) >= 6 + len(counts) / 20)


def _inspections(times: Floats) -> Grid:
    """The times themselves, and more beyond them at growing intervals."""
    with np.errstate(over="ignore"):
        later = times[-1] + (times[-1] - times[-2]) * np.cumsum(1.5 ** np.arange(60))
    points = np.unique(np.r_[0.0, times, later[later < np.inf]])
    return Grid(f"heaped on {len(times):,} values, like times of inspection", points=points, tolerance=1e-6)
