"""Simultaneous bands for probability plots.

Samples are simulated from the fitted law, censored like the data, and each is fitted anew. The band is an envelope of
how far they stray from their own fits.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from reliagof.core.arrays import FloatArray, IntArray, tail_sums
from reliagof.core.engine import block_rows
from reliagof.core.seeds import Stream, generator
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.clocks import POINT, UNBOUNDED
from reliagof.lifetimes.fitting import fit
from reliagof.lifetimes.laws.base import FittedLaw, Law, columns
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.schemes.sampler import FieldSampler, is_testable, observer_for
from reliagof.lifetimes.tables import Tables
from reliagof.plotting.estimates import MAX_POINTS, FieldView, product_limit, shares_of
from reliagof.samples.lifetimes import OrderedSample

DEFAULT_RESAMPLES = 999
MAX_RESAMPLES = 99_999
# Unless the user sets the number of replicates, they hold no more values than this in all, and are no fewer than that.
_BUDGET, _FEWEST = 5_000_000, 99


class NoBandError(Exception):
    """These data can be plotted, but have no band. The message says why."""


@dataclass(frozen=True)
class BandRequest:
    level: float
    n_resamples: int | None
    seed: int

    def size(self, width: int) -> int:
        """The number of replicates, if each holds `width` values."""
        if self.n_resamples is None and width * _FEWEST > _BUDGET:
            raise NoBandError("it is slow for so many overlapping intervals; n_resamples=99 asks for it")
        return self.n_resamples or max(min(DEFAULT_RESAMPLES, _BUDGET // width), fewest_resamples(self.level))


@dataclass(frozen=True)
class Band:
    """Two edges, each as times and shares of failed units. They are straight between their points, on paper."""

    lower: tuple[FloatArray, FloatArray]
    upper: tuple[FloatArray, FloatArray]


def fewest_resamples(level: float) -> int:
    return int(np.ceil(1 / (1 - level) - 1e-6)) - 1


def envelope(pool: FloatArray, level: float, *, lumpy: bool = False) -> tuple[FloatArray, FloatArray]:
    """Limits that hold the share `level` of the rows entirely, in proportion to each column's spread on either side.

    The data are one of the rows, and no step tells the rows apart. So if they are exchangeable, the data fall outside
    with exactly the stated chance.

    `lumpy` columns move by whole failures. Where a failure is rare, it must not count as endlessly far out: their
    spreads are taken further out in the tails, evened out among close neighbours, and given a floor.
    """
    tail = min(0.25, max(0.005 if lumpy else 0.025, 5 / len(pool)))
    quantiles = np.quantile(pool, [tail, 0.5, 1 - tail], axis=0)
    if lumpy and pool.shape[1] > 50:
        quantiles = gaussian_filter1d(quantiles, pool.shape[1] / 60, mode="nearest")
    low, center, high = quantiles
    least = max(0.25 * float(np.median(high - low)) if lumpy else 0.0, 1e-12)
    below, above = np.maximum(center - low, least), np.maximum(high - center, least)
    excess = np.sort(np.maximum((center - pool) / below, (pool - center) / above).max(axis=1))
    inside = max(1, len(pool) - int((1 - level) * len(pool) + 1e-6))
    reach = excess[inside - 1 : inside + 1].mean()
    return center - reach * below, center + reach * above


def plotted_failures(sample: OrderedSample) -> IntArray:
    """The positions of all the failures, or of a selection that is densest in the tails."""
    count = len(sample.times)
    if count <= MAX_POINTS:
        return np.arange(count)
    odds = np.geomspace(1 / count, count, MAX_POINTS // 2)
    shares = np.append(odds / (1 + odds), np.linspace(0, 1, MAX_POINTS // 2))
    return np.unique(np.rint(shares * (count - 1)).astype(np.int64))


def median_ranks(sample: OrderedSample, positions: IntArray) -> FloatArray:
    """Benard's approximation."""
    return (sample.n_left + positions + 0.7) / (sample.n + 0.4)


def ordered_band(hypothesis: OrderedHypothesis, request: BandRequest) -> Band:
    """A range of times for each plotted failure. The residuals' law depends on no parameter, so it is exact.

    Only the plotted failures are drawn. The others enter the fits, of the data too, as counts between them.
    """
    sample, fitted = hypothesis.sample, hypothesis.fitted
    law, positions = fitted.law, plotted_failures(sample)
    gaps = np.diff(sample.n_left + positions, prepend=-1, append=sample.n).astype(float)

    def residuals(x: FloatArray) -> tuple[FloatArray, FloatArray]:
        points = fit(law, _thinned(x, np.diff(positions, prepend=-1), sample), np.array(fitted.point))
        return law.log_hazard(x, *columns(points)), points

    def draw(rng: np.random.Generator, size: int) -> FloatArray:
        spacings = rng.standard_gamma(gaps, (size, len(gaps)))
        odds = np.cumsum(spacings, axis=1)[:, :-1] / tail_sums(spacings)[:, 1:]
        return residuals(fitted.inverse(np.log(np.log1p(odds))))[0]

    observed, [point] = residuals(fitted.clock.read(sample.times[positions])[None])
    limits = np.array(envelope(_pool(observed, draw, len(gaps), request), request.level))
    times = FittedLaw(law, fitted.clock, tuple(point)).times(limits).clip(1e-307, 1e307)
    (early, late), shares = _rising(*times), median_ranks(sample, positions)
    return Band((late, shares), (early, shares))


def field_band(view: FieldView, law: Law, request: BandRequest) -> Band:
    """A range of shares at each checkpoint, by a parametric bootstrap on the scale that steadies their variance."""
    if not is_testable(view.tables, law)[0]:
        raise NoBandError("there are too few failures")
    if len(view.checkpoints) <= law.n_params:
        raise NoBandError("the law can match any data seen at so few times")
    if view.overlapping and view.scheme.lifetimes.lower[~view.scheme.lifetimes.suspended].any():
        request.size(view.scheme.lifetimes.n_failures)  # Before the observer takes memory for each of them.
    x, fitted = view.clock.read(view.checkpoints), FittedLaw(law, view.clock, tuple(fit(law, view.tables)[0]))
    sampler, log_hazards = FieldSampler(observer_for(view.scheme, fitted)), fitted.log_hazards_at(x)

    def draw(rng: np.random.Generator, size: int) -> FloatArray:
        batch = sampler.draw(rng, size)
        if batch.exact:
            return _on_own_clocks(batch, log_hazards)
        return _angle(view.shares(batch.tables)) - _angle(shares_of(law.log_hazard(x, *columns(batch.points))))

    angles = _angle(shares_of(log_hazards))
    observed = _angle(view.shares(view.tables)) - angles
    width = max(sampler.width, len(x) ** 2 // 4 if view.overlapping else len(x))
    limits = np.array(envelope(_pool(observed, draw, width, request), request.level, lumpy=True))
    lower, upper = _rising(*np.sin((angles + limits).clip(0, np.pi / 2)) ** 2)
    if view.stepped:  # A step's corner falls between two checkpoints, on average half-way.
        lower[1:], upper[:-1] = (lower[1:] + lower[:-1]) / 2, (upper[1:] + upper[:-1]) / 2
    return Band((view.checkpoints, lower), (view.checkpoints, upper))


def _on_own_clocks(batch: FieldBatch, checkpoints: FloatArray) -> FloatArray:
    """How far each table strays when its own fit reaches these log hazards, which hardly depends on the true law."""
    tables = batch.tables
    shares = product_limit(tables, checkpoints, batch.y)
    # An estimate says nothing past its last suspension, so it is not left to fall behind there.
    last_seen = batch.law.log_hazard(np.maximum(tables.last_stop, tables.last_end)[:, None], *columns(batch.points))
    watched = np.where(shares[:, -1:] < 1, last_seen, np.inf)
    return _angle(shares) - _angle(shares_of(np.minimum(checkpoints, watched)))


def _rising(low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The tightest limits that hold the same rising sequences."""
    return np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]


def _angle(shares: FloatArray) -> FloatArray:
    return np.arcsin(np.sqrt(shares))


def _pool(
    observed: FloatArray, draw: Callable[[np.random.Generator, int], FloatArray], width: int, request: BandRequest
) -> FloatArray:
    """The data's row and the replicates'. A replicate that cannot be fitted is left out, as such data would be."""
    size, rows = request.size(width), block_rows(width)
    blocks = [
        draw(generator(request.seed, Stream.REPLICATES, number), min(rows, size - start))
        for number, start in enumerate(range(0, size, rows))
    ]
    pool = np.vstack([observed, *blocks])
    fitted = np.isfinite(pool).all(axis=1)
    if not fitted[0] or fitted.mean() < 0.9:
        raise NoBandError("too many samples like these cannot be fitted")
    return pool[fitted]


def _thinned(x: FloatArray, counts: IntArray, sample: OrderedSample) -> Tables:
    """Rows of sorted times, each of which stands for `counts` failures since the one before."""
    tables = Tables.of_order_statistics(x, sample.n_left, sample.n_right)
    if counts.max() == 1:
        return tables
    widths = np.where(counts > 1, np.maximum(np.diff(x, prepend=x[:, :1]), POINT), POINT)
    if sample.n_left:
        widths, counts = np.pad(widths, ((0, 0), (1, 0)), constant_values=UNBOUNDED), np.append(sample.n_left, counts)
    return replace(tables, widths=widths, failed=np.broadcast_to(counts.astype(float), widths.shape))
