"""When a simulation may stop early (after Besag and Clifford 1991, and Gandy 2009).

At each look, bounds are put on the p-value that endless replicates would give. The run stops once they lie on one
side of the level. If they never do, the full run is made, on the replicates that it has without early stopping.
"""

import numpy as np
from scipy.special import betaincinv, ndtri

from reliagof.core.arrays import FloatArray
from reliagof.core.combination import BoundCombination, Calibrated

LOOKS = (199, 399, 799, 1599, 3199)
FULL_RUN = 9999
RISK = 1e-3
"""Of a verdict other than the full run's. Each look has an equal share of it."""
STOPPED_EARLY = (
    f"The simulation stopped once the verdict was settled. The risk that {FULL_RUN:,} replicates would give another "
    f"verdict is about 1 in {1 / RISK:,.0f} at most, but the p-value is rougher."
)
_LEAST_VARIATION = 2.5  # That of a heavy-tailed Wald statistic.


def binomial_limits(pvalue: float, side: str, n_resamples: int, risk: float) -> tuple[float, float]:
    """Clopper-Pearson limits of a simulated p-value, each of which fails with the chance `risk`."""
    tails = 2 if side == "two-sided" else 1
    extreme = round(pvalue / tails * (n_resamples + 1)) - 1
    low = float(betaincinv(extreme, n_resamples - extreme + 1, risk)) if extreme > 0 else 0.0
    high = float(betaincinv(extreme + 1, n_resamples - extreme, 1 - risk)) if extreme < n_resamples else 1.0
    return min(pvalue, tails * low), min(1.0, tails * high)


def pvalue_bounds(calibrated: Calibrated) -> tuple[float, float]:
    """Bounds on the limiting p-value of the observed sample, which is first in the pool."""
    law, test = calibrated.law, calibrated.test
    [pvalue] = law.pvalue(law.values[:1], test.side)
    low, high = binomial_limits(pvalue, test.side, len(law.values) - 1, RISK / len(LOOKS))
    if not isinstance(test, BoundCombination):
        return low, high
    # The members' own standing is simulated too, and a few replicates cannot tell a rare value from an impossible
    # one. So the combination is also judged with all of them at their strongest, and all at their weakest.
    evidence = np.array([_evidence_bounds(member, calibrated) for member in calibrated.members])
    strongest, weakest = law.pvalue(calibrated.join(evidence), test.side)
    return min(low, strongest), max(high, weakest)


def _evidence_bounds(member: Calibrated, whole: Calibrated) -> tuple[float, float]:
    """The most and the least that a member may say against the model."""
    assert isinstance(whole.test, BoundCombination)
    rule = whole.test.rule
    if rule.method == "min_p":
        return pvalue_bounds(member)
    if rule.method == "soft_max":
        strongest, weakest = -ndtri(np.clip(pvalue_bounds(member), 1e-300, 1 - 1e-15))
        return strongest, weakest
    distances = member.law.distance(member.law.values, rule.scale)
    error = _error_of_spread(distances[1:], power=1 if rule.scale == "mad" else 2)
    return distances[0] * error, distances[0] / error


def _error_of_spread(distances: FloatArray, power: int) -> float:
    """A factor by which a simulated spread is hardly ever off, from the replicates' distances in units of it.

    It is five standard errors. A few replicates can hide a heavy tail altogether, so one is always allowed for.
    """
    terms = distances[np.isfinite(distances)] ** power
    variation = max(_LEAST_VARIATION, float(terms.std()) / power) if len(terms) else _LEAST_VARIATION
    return float(np.exp(5 * variation / np.sqrt(len(distances))))
