"""How the failure rate changes with age: the kernel hazard estimate, and the total time on test."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.nonparametric.estimates import Estimate
from reliagof.lifetimes.nonparametric.views import View

_BINS, _POINTS = 2000, 200


@dataclass(frozen=True)
class Hazard:
    """The estimated `rates` at `times`, the fitted law's under the same smoothing, and the error of their logs."""

    times: FloatArray
    rates: FloatArray
    smoothed_fit: FloatArray
    log_errors: FloatArray | None


def kernel_hazard(view: View) -> Hazard:
    """Smoothed failures over smoothed time at risk, a ratio that needs no correction at the ends.

    The kernel is Epanechnikov's. It reaches a share of the failures that falls as their number to the power -1/5.
    """
    estimate, start = view.estimate, view.start
    times, shares = failure_corners(estimate)
    last, n_failures = times[-1], view.hypothesis.lifetimes.n_failures
    # A long, thin tail is left out, as it would squeeze the rest against the axis.
    quantiles = np.interp(np.linspace(0, shares[-1], 202)[1:-1], shares, times / last)
    end = min(1.0, 1.5 * quantiles[189])
    edges = np.linspace(0, min(1.0, 2 * end), _BINS + 1)
    middles, points = (edges[1:] + edges[:-1]) / 2, np.linspace(0, end, _POINTS)
    reach = np.quantile(np.abs(points[:, None] - quantiles), min(0.8, 0.7 * n_failures**-0.2), axis=1)
    reach = gaussian_filter1d(reach.clip(end / 50, end / 2), _POINTS / 15, mode="nearest")
    kernel = np.maximum(0, 1 - ((points[:, None] - middles) / reach[:, None]) ** 2)

    def smooth(failed: FloatArray) -> FloatArray:
        exposure = (1 - (failed[1:] + failed[:-1]) / 2) * edges[1]
        with np.errstate(all="ignore"):
            return kernel @ np.diff(failed) / (kernel @ exposure) / last

    observed, log_errors = np.append(0.0, np.interp(edges[1:], times / last, shares)), None
    if estimate.failed is not None:
        # Under censoring a late failure weighs more than an early one, and so tells less.
        squares = np.append(0.0, np.cumsum(estimate.rises**2 / np.maximum(estimate.failed, 1)))
        variances = np.diff(np.interp(observed, np.append(0.0, estimate.shares), squares))
        with np.errstate(all="ignore"):
            log_errors = np.sqrt(kernel**2 @ variances) / (kernel @ np.diff(observed))
    # Failures in an interval are spread evenly over it, so the fitted law's are too.
    following = np.minimum(np.searchsorted(estimate.ends, start + edges * last), len(estimate.ends) - 1)
    knots = np.union1d(
        edges[start + edges * last <= estimate.starts[following]], times[:: -(len(times) // _BINS + 1)] / last
    )
    fitted = np.interp(edges, knots, view.fitted_shares(start + knots * last))
    return Hazard(start + points * last, smooth(observed), smooth(fitted), log_errors)


def scaled_time_on_test(times: FloatArray, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Along a distribution function, the shares of its failures and of its time at risk that have passed."""
    spent = np.append(0.0, np.cumsum(np.diff(times / times[-1]) * (1 - (shares[1:] + shares[:-1]) / 2)))
    return shares / shares[-1], spent / spent[-1]


def failure_corners(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Up to the last failure, in the time since the origin."""
    times, shares = estimate.corners
    if shares[-1] == 0:
        raise ValueError('No unit has failed, so the failure rate cannot be estimated. Use kind="probability".')
    stop = int(np.argmax(shares)) + 1
    return times[:stop] - estimate.origin, shares[:stop]
