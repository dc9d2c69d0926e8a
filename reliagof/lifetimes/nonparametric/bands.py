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
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.fitting import fit
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import FittedLaw, columns
from reliagof.lifetimes.nonparametric.estimates import product_limit
from reliagof.lifetimes.nonparametric.views import FieldView, OrderedView
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.schemes.sampler import FieldSampler, is_testable, observer_for
from reliagof.lifetimes.tables import Tables
from reliagof.lifetimes.written import AsWritten, OrderedWriter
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
    insists: bool = False
    """Whether the band is wanted even if it is slow."""

    def size(self, width: int) -> int:
        """The number of replicates, if each holds `width` values."""
        return self.n_resamples or max(min(DEFAULT_RESAMPLES, _BUDGET // width), fewest_resamples(self.level))


@dataclass(frozen=True)
class Band:
    """Two edges, each as times and shares of failed units. They are straight between their points, on paper.

    `strain` is how far out the data lie, with 1 at the edges.
    """

    lower: tuple[FloatArray, FloatArray]
    upper: tuple[FloatArray, FloatArray]
    strain: float


# Its seed is fixed, so that every plot of a model shows the same reading.
_GLANCE = BandRequest(0.9, 99, 0)


def view_of(hypothesis: LifetimeHypothesis) -> FieldView | OrderedView:
    """The lifetimes as the recommended test takes them.

    That test keeps a model if any reading of rounded times does. So this is the first reading that lies well inside
    its band, or else the one that strains it least.
    """
    views: list[FieldView | OrderedView] = []
    for reading in hypothesis.readings(True):
        shown, writer = (hypothesis, reading.sampler) if isinstance(reading, AsWritten) else (reading, None)
        if isinstance(shown, OrderedHypothesis):
            views.append(OrderedView(shown, writer))
        else:
            assert isinstance(shown, FieldHypothesis)
            views.append(FieldView(shown, writer))
    strains = []
    for view in views if len(views) > 1 else ():
        try:
            strains.append(band_of(view, _GLANCE).strain)
        except NoBandError:
            strains.append(0.0 if view.hypothesis.uninformative else np.inf)
        if strains[-1] <= 1:
            break
    return views[int(np.argmin(strains or [0]))]


def band_of(view: FieldView | OrderedView, request: BandRequest) -> Band:
    return _field_band(view, request) if isinstance(view, FieldView) else _ordered_band(view, request)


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


def _ordered_band(view: OrderedView, request: BandRequest) -> Band:
    """A range of times for each plotted failure. It is exact where the residuals' law depends on no parameter.

    Only the plotted failures are drawn. The others enter the fits, of the data too, as counts between them.
    """
    sample, fitted, positions, law = view.sample, view.fitted, view.positions, view.fitted.law
    gaps = np.diff(sample.n_left + positions, prepend=-1, append=sample.n).astype(float)

    def residuals(x: FloatArray) -> tuple[FloatArray, FloatArray]:
        points = fit(law, _thinned(x, np.diff(positions, prepend=-1), sample), np.array(fitted.point))
        return law.log_hazard(x, *columns(points)), points

    def draw(rng: np.random.Generator, size: int) -> FloatArray:
        if isinstance(view.writer, OrderedWriter):
            return residuals(fitted.clock.read(view.writer.times(rng, size)[:, positions]))[0]
        spacings = rng.standard_gamma(gaps, (size, len(gaps)))
        odds = np.cumsum(spacings, axis=1)[:, :-1] / tail_sums(spacings)[:, 1:]
        return residuals(fitted.inverse(np.log(np.log1p(odds))))[0]

    observed, [point] = residuals(fitted.clock.read(sample.times[positions])[None])
    width = view.writer.width if view.writer else len(gaps)
    limits = np.array(envelope(_pool(observed, draw, width, request), request.level))
    times = FittedLaw(law, fitted.clock, tuple(point)).times(limits).clip(1e-307, 1e307)
    (early, late), shares = _rising(*times), view.median_ranks
    return Band((late, shares), (early, shares), _strain(observed, *limits))


def _field_band(view: FieldView, request: BandRequest) -> Band:
    """A range of shares at each checkpoint, by a parametric bootstrap on the scale that steadies their variance."""
    law, lifetimes = view.fitted.law, view.scheme.lifetimes
    if not is_testable(view.tables, law)[0]:
        raise NoBandError("there are too few failures")
    if len(view.checkpoints) + bool(view.start) <= law.n_params:
        raise NoBandError("the law can match any data seen at so few times")
    one_by_one = view.overlapping and not view.scheme.is_seen_once
    if one_by_one and lifetimes.n_failures * _FEWEST > _BUDGET and not request.insists:
        raise NoBandError("it is slow for so many overlapping intervals; n_resamples=99 asks for it")
    observed = FieldBatch(view.tables, law, fit(law, view.tables, np.array(view.fitted.point)))
    fitted = FittedLaw(law, view.clock, tuple(observed.points[0]))
    sampler = view.writer if isinstance(view.writer, FieldSampler) else FieldSampler(observer_for(view.scheme, fitted))
    x = view.clock.read(view.checkpoints)
    log_hazards = fitted.log_hazards_at(x)

    def strays(batch: FieldBatch) -> FloatArray:
        if batch.exact and not batch.tables.is_late:
            # Each table is read when its own fit reaches the data's log hazards, which hardly depends on the true law.
            gains = product_limit(batch.tables, view.clock, log_hazards, batch.y)
            shares, logs = -np.expm1(-np.cumsum(gains, axis=1)), log_hazards
        else:
            shares, logs = view.shares(batch.tables), _log_hazards(batch, x)
        if batch.exact:  # An estimate says nothing past its last suspension, so it is not left to fall behind there.
            last_seen = _log_hazards(batch, np.maximum(batch.tables.last_stop, batch.tables.last_end)[:, None])
            logs = np.minimum(logs, np.where(shares[:, -1:] < 1, last_seen, np.inf))
        return _angle(shares) - _fitted_angles(batch, logs, view)

    [angles] = _fitted_angles(observed, log_hazards[None], view)
    own = _angle(view.shares(view.tables)) - angles
    width = max(sampler.width, len(x) ** 2 // 4 if view.overlapping else len(x))
    pool = _pool(own, lambda rng, size: strays(sampler.draw(rng, size)), width, request)
    low, high = envelope(pool, request.level, lumpy=True)
    lower, upper = _rising(*np.sin((angles + np.array([low, high])).clip(0, np.pi / 2)) ** 2)
    if view.stepped:  # A step's corner falls between two checkpoints, on average half-way.
        lower[1:], upper[:-1] = (lower[1:] + lower[:-1]) / 2, (upper[1:] + upper[:-1]) / 2
    return Band((view.checkpoints, lower), (view.checkpoints, upper), _strain(own, low, high))


def _strain(own: FloatArray, low: FloatArray, high: FloatArray) -> float:
    return float(np.max(np.abs(2 * own - low - high) / (high - low)))


def _log_hazards(batch: FieldBatch, x: FloatArray) -> FloatArray:
    with np.errstate(all="ignore"):
        return batch.law.log_hazard(x, *columns(batch.points))


def _fitted_angles(batch: FieldBatch, log_hazards: FloatArray, view: FieldView) -> FloatArray:
    """Of the shares that fail by these log hazards, among the units that reach the view's start."""
    spent = np.exp(_log_hazards(batch, view.clock.read(np.array([view.start])))) if view.start else 0.0
    return _angle(-np.expm1(np.minimum(spent - np.exp(np.minimum(log_hazards, 700)), 0)))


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
