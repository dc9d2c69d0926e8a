"""Finds each lifetime law's maximum, or the reason why it has none."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from reliagof.comparison.climb import Climbs, climb, standard_errors
from reliagof.comparison.generalized import Generalized
from reliagof.comparison.laws import SimpleLaw
from reliagof.comparison.pairs import AdditiveWeibull, Pair
from reliagof.comparison.sample import Law
from reliagof.comparison.table import BOUNDARY, FAILED, FITTED, UNBOUNDED, Fit
from reliagof.core.arrays import FloatArray

# Log-likelihoods closer than this are the same.
_TIE = 1e-5
# A part whose shape is this many times the plain Weibull one is narrow enough to be fitting a chance cluster.
NARROW = 3.0
# A narrow part must rest on so many distinct times, and beat the Weibull law by so much in BIC.
FEWEST_TIMES, BIC_MARGIN = 4.0, 6.0

_NO_PEAK = Fit(FAILED, "No maximum was found: the data cannot tell its parameters apart.")


def fit_simple(law: SimpleLaw) -> Fit:
    """A law of two parameters, whose likelihood has one peak."""
    rough = climb(law.surface(law.sample.sketch()), law.starts(), tolerance=1e-3)
    found = climb(law.surface(law.sample), rough.points[[np.argmax(rough.heights)]])
    return _at_peak(law, found, 0) if found.is_peak[0] else _NO_PEAK


def fit_generalized(law: Generalized, weibull: Fit) -> Fit:
    """Profile the likelihood over the third parameter, climb from each rise, and hold the best against the limits."""
    surface, grid = law.surface(law.sample), law.grid()
    profile = climb(law.surface(law.sample.sketch()), law.starts(grid[:, None]), n_free=2, tolerance=1e-7)
    heights = surface.height(profile.points)
    if not np.isfinite(heights).any():
        return _NO_PEAK
    ends = heights[[0, -1]]
    if law.limits[0] is None:
        ends[0] = weibull.llf - law.sample.jacobian
    middle = heights[1:-1]
    rises = 1 + np.flatnonzero((middle >= heights[:-2]) & (middle >= heights[2:]) & np.isfinite(middle))
    # Where the likelihood is infinite at the upper limit, the estimate is the best local maximum (Smith 1985).
    bar = ends[0] if law.is_unbounded() else ends.max()
    if len(rises):
        found = climb(surface, profile.points[rises[np.argsort(-heights[rises])[:2]]])
        inside = (found.points[:, 2] > grid[0]) & (found.points[:, 2] < grid[-1]) & (found.heights > bar + _TIE)
        if (peaks := inside & found.is_peak).any():
            return _at_peak(law, found, int(np.argmax(np.where(peaks, found.heights, -np.inf))))
        if inside.any():
            return _NO_PEAK
    if law.is_unbounded() and heights[0] < heights[1]:
        return Fit(UNBOUNDED, f"The likelihood grows without bound as {law.limits[1]}, with no maximum on the way.")
    limit = law.limits[int(not law.is_unbounded() and ends[1] > ends[0] + _TIE)]
    if limit is None:
        return _as_weibull(weibull, law.parameter)
    return Fit(BOUNDARY, f"There is no maximum: the likelihood is highest as {limit}.")


def fit_pair(law: Pair, weibull: Fit) -> Fit:
    """Climb from many starts, and take the best end at which neither part is a spike."""
    sample, surface = law.sample, law.surface(law.sample)
    floor = weibull.llf - sample.jacobian
    found = climb(law.surface(sample.sketch()), law.starts(), tolerance=1e-8)
    heights = surface.height(found.points)
    gains = heights - floor
    spikes = np.array([_is_spike(law, point, gain) for point, gain in zip(found.points, gains, strict=True)])
    if (sound := ~spikes & (gains > _TIE)).any():
        start = np.argmax(np.where(sound, heights + _TIE * found.is_peak, -np.inf))
        best = climb(surface, found.points[[start]])
        if not _is_spike(law, best.points[0], best.heights[0] - floor):
            if best.is_peak[0]:
                return _at_peak(law, best, 0)
            return Fit(BOUNDARY, "There is no maximum: one part runs to a limit, such as units that never fail.")
    if isinstance(law, AdditiveWeibull) and not sound.any() and _rate_does_not_help(law, floor):
        return _as_weibull(weibull, "rate")
    if (gains > _TIE).any():
        status = UNBOUNDED if len(sample.exact.weights) else BOUNDARY
        return Fit(status, "It beats one Weibull law only where a part closes in on a few failures, as chance allows.")
    return Fit(BOUNDARY, "The best fit found is one Weibull law, where the two parts cannot be told apart.")


def _is_spike(law: Pair, point: FloatArray, gain: float) -> bool:
    """Whether a narrow part may be no more than a cluster of failures, such as any sample has."""
    narrow = law.shapes(point) > NARROW * law.sample.slope
    if not narrow.any() or not np.isfinite(gain):
        return False
    if 2 * gain < (law.n_params - 2) * np.log(law.sample.n_failures) + BIC_MARGIN:
        return True
    x, weights = law.sample.failures()
    first, second = law.log_parts(x, *point[:, None])
    owned = np.nan_to_num(expit([first - second, second - first])) * weights
    # A row counts in full once the part owns a unit of it, so that many ties are still one time.
    times = np.minimum(owned, 1.0).sum(axis=1)
    return bool((times[narrow] < FEWEST_TIMES).any())


def _rate_does_not_help(law: AdditiveWeibull, floor: float) -> bool:
    """Whether a rate of 0 is a local maximum."""
    sample = law.sample
    slight = sample.offset + (sample.slope - 1) * sample.last - 12
    return bool(law.surface(sample).height(np.array([[slight, sample.offset, sample.slope]]))[0] <= floor + _TIE)


def _as_weibull(weibull: Fit, parameter: str) -> Fit:
    cause = f"The best fit has {parameter} = 0, which is the Weibull law."
    return replace(weibull, status=BOUNDARY, cause=cause, estimates={**weibull.estimates, parameter: 0.0})


def _at_peak(law: Law, found: Climbs, row: int) -> Fit:
    point = found.points[row]
    estimates = law.estimates(point)
    if not all(0 < value < np.inf for value in estimates.values()):
        return Fit(FAILED, "The estimates are beyond floating point: the fit is all but at a limit of the family.")
    errors = standard_errors(law.surface(law.sample), point, found.axes[row], law.estimates)
    return Fit(FITTED, "", float(found.heights[row]) + law.sample.jacobian, estimates, errors)
