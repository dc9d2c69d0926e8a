"""The Kaplan-Meier estimate of weighted lifetimes."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class SurvivalCurve:
    """At each of the sorted `times`, `failed` of the units `at_risk` failed, which left the share `survival`."""

    times: FloatArray
    failed: FloatArray
    at_risk: FloatArray
    survival: FloatArray

    def __call__(self, times: FloatArray) -> FloatArray:
        """The estimated chance of outlasting each time."""
        return np.append(1.0, self.survival)[np.searchsorted(self.times, times, "right")]


def kaplan_meier(lifetimes: Lifetimes) -> SurvivalCurve:
    """The product-limit estimate. A failure comes before a suspension at the same time.

    Failures in intervals that do not overlap, as when times are grouped or rounded, count at their upper ends. A unit
    suspended inside such an interval is at risk for the part of it that it saw, as in a life table.
    """
    stopped, quantity = lifetimes.suspended, lifetimes.quantity.astype(float)
    lower, upper, failed = lifetimes.lower[~stopped], lifetimes.upper[~stopped], quantity[~stopped]
    if (lower[1:] < upper[:-1] * (1 - 1e-9)).any():
        raise ValueError(
            "The Kaplan-Meier estimate needs failure times that are exact, or intervals that never overlap."
        )
    stops, suspended = lifetimes.lower[stopped], quantity[stopped]
    passed = np.searchsorted(upper, stops, "right")
    outlasting = np.bincount(passed, suspended, len(upper) + 1)[1:]
    at_risk = np.cumsum((failed + outlasting)[::-1])[::-1]
    inside = stops > np.append(lower, np.inf)[passed]
    cells = passed[inside]
    seen = (stops[inside] - lower[cells]) / (upper[cells] - lower[cells])
    at_risk += np.bincount(cells, suspended[inside] * seen, len(upper))
    return SurvivalCurve(upper, failed, at_risk, np.cumprod(1 - failed / at_risk))
