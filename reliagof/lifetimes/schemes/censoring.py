"""When the units that failed would have been suspended."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, Ladder, lazy

# A step in cumulative hazard that no draw passes.
_CERTAIN = 60.0
# Few draws pass this cumulative hazard.
_SELDOM = 5.0


class CensoringLaw:
    """The Kaplan-Meier estimate of the law of the censoring times, in which a failure hides a censoring time.

    A failure comes before a suspension at the same time: its unit's censoring time is that one or a later one.

    Parameters
    ----------
    stops, suspended
        The sorted censoring times, and how many units were seen to stop at each.
    times, failed
        The other units' times, in any order, and their numbers. A late entry is a time with a negative number.
    """

    def __init__(self, stops: FloatArray, suspended: FloatArray, times: FloatArray, failed: FloatArray) -> None:
        self.stops = stops
        outlasting = np.bincount(np.searchsorted(stops, times), failed, len(stops) + 1)[1:]
        at_risk = np.cumsum((suspended + outlasting)[::-1])[::-1]
        with np.errstate(divide="ignore"):
            steps = np.minimum(-np.log1p(-suspended / at_risk), _CERTAIN)
        self._hazard = np.append(0.0, np.cumsum(steps))

    @property
    def survival(self) -> FloatArray:
        """The chance of being followed up to each stop, and lastly beyond them all."""
        return np.where(self._hazard < _CERTAIN, np.exp(-self._hazard), 0.0)

    def mean(self, values: FloatArray, first: IntArray) -> FloatArray:
        """Of a value for each stop, and 0 for no censoring, given that the stop's index is at least `first`."""
        with np.errstate(divide="ignore"):
            terms = np.log(values * -np.expm1(-np.diff(self._hazard))) - self._hazard[:-1]
        return np.exp(np.logaddexp.accumulate(np.append(terms, -np.inf)[::-1])[::-1] + self._hazard)[first]

    def draw(self, rng: np.random.Generator, first: IntArray, shape: tuple[int, ...]) -> IntArray:
        """Indices of stops, each given that it is at least `first`. One past the last means no censoring."""
        return self._ladder.count_up_to(self._hazard[first] + rng.standard_exponential(shape)) - 1

    @lazy
    def _ladder(self) -> Ladder:
        return Ladder(self._hazard, _SELDOM)
