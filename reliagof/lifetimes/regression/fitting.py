"""Three nested models, fitted to every table of a batch at once.

They are the relation, a location for each level, and a location and a slope for each level.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy
from reliagof.core.newton import Peaks, Slopes, ascent, climb
from reliagof.lifetimes import fitting
from reliagof.lifetimes.clocks import UNBOUNDED, Clock
from reliagof.lifetimes.design import Design
from reliagof.lifetimes.laws.base import FittedLaw, LocationScale
from reliagof.lifetimes.likelihood import log_likelihood, slopes
from reliagof.lifetimes.regression.sample import level_tables
from reliagof.lifetimes.tables import Tables

# After its last step a fit is within about this many standard errors of the maximum.
_TOLERANCE = 1e-9
# A climb that ends with less information than this in some direction was on its way to infinity.
_LEAST_INFORMATION = 1e-5
# Beyond this slope, the scatter about the relation is rounding error.
_STEEPEST = 1e9


@dataclass(frozen=True)
class FittedRelation:
    """At each level, ``offset + slope * x`` has the standard law. The point is the coefficients, then the slope."""

    law: LocationScale
    clock: Clock
    design: Design
    point: FloatArray

    @property
    def slope(self) -> float:
        return float(self.point[-1])

    @lazy
    def offsets(self) -> FloatArray:
        return self.design.offsets(self.point[None, :-1], None)[0]

    def at(self, offset: float) -> FittedLaw:
        """The law of the units that have this offset."""
        return FittedLaw(self.law, self.clock, (float(offset), self.slope))

    def log_hazards(self, times: FloatArray, levels: IntArray) -> FloatArray:
        with np.errstate(all="ignore"):
            x = self.clock.read(times)
            finite = np.isfinite(x)
            return np.where(finite, self.law.log_hazard(np.where(finite, x, 0.0), self.offsets[levels], self.slope), x)

    def quantiles(self, share: float) -> FloatArray:
        """The age by which this share of each level's units fails."""
        return self.clock.times(self.law.inverse(np.log(-np.log1p([-share])), self.offsets, self.slope))

    def shares(self, times: FloatArray, levels: IntArray) -> FloatArray:
        return -np.expm1(-np.exp(np.minimum(self.log_hazards(times, levels), 700)))


def first_guess(law: LocationScale, design: Design, tables: Tables) -> FloatArray:
    """Least squares on the time that each unit was last seen, with a slope at which none lies far out."""
    assert tables.levels is not None
    assert tables.stop_levels is not None
    x, counts = np.append(tables.ends, tables.stops), np.append(tables.failed, np.maximum(tables.suspended, 0))
    columns, roots = design.columns[np.append(tables.levels, tables.stop_levels)], np.sqrt(counts)
    coefficients = np.linalg.lstsq(columns * roots[:, None], x * roots)[0]
    residuals = (x - columns @ coefficients)[counts > 0]
    slope = law.slope or 1 / max(residuals.std(), residuals.max() / 4, 1e-3)
    return np.append(-slope * coefficients, slope)[None]


def fit_relation(law: LocationScale, design: Design, tables: Tables, start: FloatArray) -> Peaks:
    """NaN where the likelihood has no maximum at finite parameters."""
    peaks = _climb(law, partial(_slopes, law, design), start, tables)
    lost = ~(peaks.points[:, -1] < _STEEPEST)
    if tables.widths is not None or tables.is_late:  # Otherwise a likelihood with no maximum has no bound either.
        with np.errstate(all="ignore"):
            lost |= ~_is_peaked(law, slopes(law, tables, peaks.points, design).information, peaks.points)
    peaks.points[lost], peaks.heights[lost] = np.nan, np.nan
    return peaks


def highest_given_offset(law: LocationScale, design: Design, tables: Tables, start: FloatArray) -> float:
    """The highest log-likelihood of one table among the points that share the first coefficient of `start`."""
    return float(_climb(law, partial(_slopes, law, design), start[None], tables, fixed=(0,)).heights[0])


def failures_span(design: Design, tables: Tables) -> BoolArray:
    """Whether the levels with failures tell every term from the others."""
    seen = design.totals(tables.failed, np.ones(1), tables.levels) > 0
    return _exceeds(design.square(seen.astype(float)), 1e-10)


def has_spread(law: LocationScale, tables: Tables) -> BoolArray:
    """Whether some level shows the slope by itself, as the model with a location for each level needs."""
    return np.logical_or.reduce([fitting.has_estimate(own, law) for own in level_tables(tables).values()])


def fit_locations(law: LocationScale, levels: Design, tables: Tables, start: FloatArray) -> tuple[Tables, Peaks]:
    """A location for each level, and one slope. Also the tables without the levels whose location is infinite.

    In those no unit failed, or none was seen working. They add 0 to the log-likelihood, which is its supremum.
    """
    one = np.ones(1)
    failures = levels.totals(tables.failed, one, tables.levels)
    finite = failures > 0
    if tables.widths is not None:
        working = levels.totals(tables.failed, (tables.widths < UNBOUNDED).astype(float), tables.levels)
        finite &= working + levels.totals(np.maximum(tables.suspended, 0), one, tables.stop_levels) > 0
    if not finite.all():
        failed, suspended = tables.failed * finite[:, tables.levels], tables.suspended * finite[:, tables.stop_levels]
        tables = replace(tables, failed=failed, suspended=suspended)

    def assess(points: FloatArray, tables: Tables, finite: BoolArray) -> Slopes:
        found, diagonal = slopes(law, tables, points, levels), np.arange(finite.shape[1])
        found.information[:, diagonal, diagonal] += ~finite
        return found

    return tables, _climb(law, assess, start, tables, finite)


def own_slopes(law: LocationScale, tables: Tables, common: FloatArray) -> tuple[FloatArray, FloatArray]:
    """What each level's log-likelihood gains from a slope of its own, and that slope, or 0 and NaN if it has none.

    `common` holds the points of `fit_locations`.
    """
    gains, found = np.zeros_like(common[:, 1:]), np.full(common[:, 1:].shape, np.nan)
    for level, own in level_tables(tables).items():
        rows = np.flatnonzero(shows_shape(law, own) & np.isfinite(common[:, -1]))
        if len(rows):
            own, start = own[rows], common[rows][:, [level, -1]]
            points = fitting.fit(law, own, start)
            gain = log_likelihood(law, own, points) - log_likelihood(law, own, start)
            gains[rows, level], found[rows, level] = np.fmax(gain, 0), points[:, 1]
    return gains, found


def shows_shape(law: LocationScale, own: Tables) -> BoolArray:
    """Whether one level has two distinct times or intervals of failure, and an estimate."""
    return (own.last_end > own.first_end + fitting.SAME_TIME) & fitting.has_estimate(own, law)


def _slopes(law: LocationScale, design: Design, points: FloatArray, tables: Tables) -> Slopes:
    return slopes(law, tables, points, design)


def _climb(
    law: LocationScale, assess: Callable[..., Slopes], start: FloatArray, *data: object, fixed: tuple[int, ...] = ()
) -> Peaks:
    last = (start.shape[1] - 1,)
    return climb(assess, start, *data, fixed=fixed + last * bool(law.slope), positive=last, tolerance=_TOLERANCE)


def _is_peaked(law: LocationScale, information: FloatArray, points: FloatArray) -> BoolArray:
    if law.slope:
        return _exceeds(information[:, :-1, :-1], _LEAST_INFORMATION)
    scales = np.ones_like(points)
    scales[:, -1] = points[:, -1]  # A slope counts by its relative change.
    return _exceeds(information * scales[:, None] * scales[:, :, None], _LEAST_INFORMATION)


def _exceeds(matrices: FloatArray, floor: float) -> BoolArray:
    """Whether every eigenvalue of each symmetric matrix is above the floor."""
    with np.errstate(all="ignore"):
        return ascent(matrices[:, 0], matrices - floor * np.eye(matrices.shape[1]))[1]
