"""Finds the maximum of a law that extends the Weibull law, or the reason why it has none."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from reliagof.comparison.surface import Surface
from reliagof.comparison.table import BOUNDARY, FAILED, FITTED, UNBOUNDED, Fit
from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.laws.competing import AdditiveWeibull
from reliagof.lifetimes.laws.extension import Extension, Pair, Pilot
from reliagof.lifetimes.laws.extreme_value import Weibull
from reliagof.lifetimes.laws.local_threshold import LocalThreshold
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes

# Log-likelihoods closer than this are the same.
_TIE = 1e-5
# A part whose shape is this many times the plain Weibull one is narrow enough to be fitting a chance cluster.
NARROW = 3.0
# One this much narrower can be judged as it is, however much further it would close in.
_NEEDLE = 1e4
# A narrow part must rest on so many distinct times, and beat the Weibull law by so much in BIC.
FEWEST_TIMES, BIC_MARGIN = 4.0, 6.0


class Search:
    """For one law, from the Weibull fit to the same lifetimes."""

    def __init__(self, law: Extension | Pair, lifetimes: Lifetimes, weibull: Fit) -> None:
        self._law, self._lifetimes, self._weibull = law, lifetimes, weibull
        ends = np.sort(lifetimes.upper[~lifetimes.suspended])
        self._clock = clock = law.clock(float(ends[0 if isinstance(law, LocalThreshold) else len(ends) // 2]))
        tables, slope = Tables.of(lifetimes, clock), weibull.estimates["shape"]
        offset = -slope * clock.read(np.array([weibull.estimates["scale"]]))[0]
        first, last = tables.first_end[0], max(tables.last_end[0], tables.last_stop[0])
        middles = np.logaddexp(tables.starts[0], tables.ends[0]) - np.log(2)
        share = lifetimes.n_failures / lifetimes.n_units
        self._pilot = Pilot(offset, slope, first, last, share, middles, tables.failed[0])
        self._surface = Surface(law, tables)
        self._floor = Surface(Weibull(), tables).height(np.array([offset, slope]))

    def fit(self) -> Fit:
        return self._fit_pair(self._law) if isinstance(self._law, Pair) else self._fit_extension(self._law)

    def _fit_extension(self, law: Extension) -> Fit:
        """Profile the third coordinate, climb from each rise, and hold the best against the limits."""
        profile = self._surface.sketch().explore(law.starts(self._pilot), n_free=2, tolerance=1e-7).points
        gains = self._surface.height(profile) - self._floor
        no_peak = Fit(FAILED, "No maximum was found: the data cannot tell its parameters apart.")
        if not np.isfinite(gains).any():
            return no_peak
        low, middle, high = 0.0 if law.limits[0] is None else gains[0], gains[1:-1], gains[-1]
        rises = 1 + np.flatnonzero((middle >= gains[:-2]) & (middle >= gains[2:]) & np.isfinite(middle))
        # Where the likelihood is infinite at the upper limit, the estimate is the best local maximum (Smith 1985).
        exact_times = self._lifetimes.lower[self._lifetimes.exact]
        unbounded = isinstance(law, LocalThreshold) and self._clock.unit in exact_times
        if len(rises):
            surface = replace(
                self._surface, in_bounds=lambda at: (at[:, 2] > profile[0, 2]) & (at[:, 2] < profile[-1, 2])
            )
            points, heights = surface.explore(profile[rises[np.argsort(-gains[rises])[:2]]])
            inside = surface.in_bounds(points) & (heights - self._floor > (low if unbounded else max(low, high)) + _TIE)
            if inside.any():
                return next(filter(None, map(self._at_peak, points[inside][np.argsort(-heights[inside])])), no_peak)
        if unbounded and gains[0] < gains[1]:
            return Fit(UNBOUNDED, f"The likelihood grows without bound as {law.limits[1]}, with no maximum on the way.")
        if (limit := law.limits[int(not unbounded and high > low + _TIE)]) is None:
            return self._as_weibull(law.parameter, law.neutral)
        return Fit(BOUNDARY, f"There is no maximum: the likelihood is highest as {limit}.")

    def _fit_pair(self, law: Pair) -> Fit:
        """Climb from many starts, and take the best end at which neither part is a spike."""
        surface, pilot = self._surface, self._pilot
        rough = replace(surface.sketch(), in_bounds=lambda at: at[:, law.slopes].max(axis=1) < _NEEDLE * pilot.slope)
        points = rough.explore(law.starts(pilot), tolerance=1e-8).points
        gains = surface.height(points) - self._floor
        sound = (gains > _TIE) & ~np.array([self._is_spike(law, *end) for end in zip(points, gains, strict=True)])
        if sound.any():
            [best], [height] = surface.explore(points[[np.argmax(np.where(sound, gains, -np.inf))]])
            if not self._is_spike(law, best, height - self._floor):
                cause = "There is no maximum: one part runs to a limit, such as units that never fail."
                return self._at_peak(best) or Fit(BOUNDARY, cause)
        elif isinstance(law, AdditiveWeibull):
            slight = np.array([pilot.offset, pilot.slope, pilot.offset + (pilot.slope - 1) * pilot.last - 12])
            if surface.height(slight) <= self._floor + _TIE:  # A rate of 0 is a local maximum.
                return self._as_weibull("rate", 0.0)
        if (gains > _TIE).any():
            cause = "It beats one Weibull law only where a part closes in on a few failures, as chance allows."
            return Fit(UNBOUNDED if self._lifetimes.exact.any() else BOUNDARY, cause)
        return Fit(BOUNDARY, "The best fit found is one Weibull law, where the two parts cannot be told apart.")

    def _is_spike(self, law: Pair, point: FloatArray, gain: float) -> bool:
        """Whether a narrow part may be no more than a cluster of failures, such as any sample has."""
        narrow = np.flatnonzero(point[list(law.slopes)] > NARROW * self._pilot.slope)
        if not len(narrow) or not np.isfinite(gain):
            return False
        if 2 * gain < (law.n_params - 2) * np.log(self._lifetimes.n_failures) + BIC_MARGIN:
            return True
        first, second = law.log_parts(self._pilot.failures, *point[:, None])
        owned = np.nan_to_num(expit([first - second, second - first])) * self._pilot.weights
        # A row counts in full once the part owns a unit of it, so that many ties are still one time.
        return bool((np.minimum(owned[narrow], 1.0).sum(axis=1) < FEWEST_TIMES).any())

    def _as_weibull(self, parameter: str, value: float) -> Fit:
        cause, weibull = f"The best fit has {parameter} = {value:g}, which is the Weibull law.", self._weibull
        return replace(weibull, status=BOUNDARY, cause=cause, estimates={**weibull.estimates, parameter: value})

    def _at_peak(self, point: FloatArray) -> Fit | None:
        fitted = FittedLaw(self._law, self._clock, tuple(point))
        if (errors := self._surface.standard_errors(fitted)) is None:
            return None
        if not all(0 < value < np.inf for value in (*fitted.params.values(), *errors.values())):
            return Fit(FAILED, "The estimates are beyond floating point: the fit is all but at a limit of the family.")
        llf = self._weibull.llf + float(self._surface.height(point) - self._floor)
        return Fit(FITTED, "", llf, fitted.params, errors)
