"""How the failure rate changes with age: the kernel hazard estimate, and the total time on test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.ndimage import gaussian_filter1d

from reliagof.core.arrays import FloatArray
from reliagof.plotting import style
from reliagof.plotting.estimates import Estimate, LifetimeHypothesis, estimate_of, fitted_shares, log_hazards
from reliagof.plotting.probability import describe_data, describe_law

_BINS, _POINTS = 2000, 200


@dataclass(frozen=True)
class Hazard:
    """The estimated `rates` at `times`, the fitted law's under the same smoothing, and the error of their logs."""

    times: FloatArray
    rates: FloatArray
    smoothed_fit: FloatArray
    log_errors: FloatArray | None


def kernel_hazard(hypothesis: LifetimeHypothesis, estimate: Estimate) -> Hazard:
    """Smoothed failures over smoothed time at risk, a ratio that needs no correction at the ends.

    The kernel is Epanechnikov's. It reaches a share of the failures that falls as their number to the power -1/5.
    """
    times, shares = _corners(estimate)
    last, n_failures = times[-1], hypothesis.lifetimes.n_failures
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
    following = np.minimum(np.searchsorted(estimate.ends, edges * last), len(estimate.ends) - 1)
    knots = np.union1d(edges[edges * last <= estimate.starts[following]], times[style.thinned(len(times))] / last)
    fitted = np.interp(edges, knots, fitted_shares(hypothesis, knots * last))
    return Hazard(points * last, smooth(observed), smooth(fitted), log_errors)


def draw_hazard(ax: Axes, hypothesis: LifetimeHypothesis, unit: str | None) -> None:
    estimate = estimate_of(hypothesis)
    hazard, shape = kernel_hazard(hypothesis, estimate), hypothesis.params.get("shape", 1.0)
    times, top = hazard.times, np.nanmax(np.append(hazard.rates, hazard.smoothed_fit[: _POINTS // 2]))
    ax.plot(times, hazard.rates, color=style.DATA, linewidth=2, zorder=4, label="Kernel estimate")
    if hazard.log_errors is not None:
        factors = np.exp(1.96 * np.minimum(hazard.log_errors, 2))
        low, high = hazard.rates / factors, hazard.rates * factors
        ax.fill_between(times, low, high, color=style.DATA, alpha=0.13, linewidth=0, label="95% interval at each time")
        top = max(top, min(1.5 * top, np.nanmax(high)))
    ages = np.append(times[1] / 20, times[1:])
    fitted = np.exp(np.minimum(np.log(shape) + log_hazards(hypothesis, ages) - np.log(ages), np.log(top) + 2))
    ax.plot(ages, fitted, label=describe_law(hypothesis), **style.FITTED)
    if shape != 1 or (estimate.starts < estimate.ends)[1:].any():
        dashed: dict[str, Any] = style.FITTED | {"linewidth": 1, "linestyle": (0, (4, 2))}
        ax.plot(times, hazard.smoothed_fit, label="The same, smoothed like the data", **dashed)
    failures = estimate.ends[estimate.starts == estimate.ends]
    if 0 < len(failures) <= 500:
        rug: dict[str, Any] = {"linestyle": "none", "marker": 2, "color": style.DATA, "alpha": 0.6}
        ax.plot(failures, np.zeros(len(failures)), **rug)
    ax.set(xlim=(0, times[-1]), ylim=(0, 1.15 * top))
    style.label_numbers(ax.xaxis)
    style.label_numbers(ax.yaxis)
    rate = style.with_unit("Failure rate", unit and f"1 / {unit}")
    style.finish(ax, "Hazard rate", describe_data(hypothesis), style.with_unit(hypothesis.measure, unit), rate)


def scaled_time_on_test(times: FloatArray, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Along a distribution function, the shares of its failures and of its time at risk that have passed."""
    spent = np.append(0.0, np.cumsum(np.diff(times / times[-1]) * (1 - (shares[1:] + shares[:-1]) / 2)))
    return shares / shares[-1], spent / spent[-1]


def draw_time_on_test(ax: Axes, hypothesis: LifetimeHypothesis, unit: str | None) -> None:
    times, shares = _corners(estimate_of(hypothesis))
    failed, spent = scaled_time_on_test(times, shares)
    risen = np.append(True, np.diff(failed) > 0)
    failed, spent = (values[risen][style.thinned(int(risen.sum()))] for values in (failed, spent))
    points: dict[str, Any] = style.POINTS | {
        "linestyle": "-",
        "linewidth": 1.1,
        "markersize": 4 if len(failed) <= 100 else 0,
    }
    ax.plot(failed, spent, label="Data", clip_on=False, **points)
    if "shape" in hypothesis.params:
        ages = times[-1] * np.union1d(np.linspace(0, 1, 500), np.geomspace(1e-12, 1, 500))
        ages = np.union1d(ages, times[style.thinned(len(times), 500)])
        fitted = scaled_time_on_test(ages, fitted_shares(hypothesis, ages))
        ax.plot(*fitted, label=describe_law(hypothesis), **style.FITTED)
        ax.plot([0, 1], [0, 1], color=style.MUTED, linewidth=1, linestyle=(0, (4, 2)), label="Constant failure rate")
    else:
        ax.plot([0, 1], [0, 1], label="Constant failure rate", **style.FITTED)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    remark = "Bowed upwards: wear-out. Sagging: early failures. Below, then above: a bathtub."
    style.finish(ax, "Total time on test", remark, "Share of the failures", "Share of the time on test")


def _corners(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Up to the last failure."""
    times, shares = estimate.corners
    if shares[-1] == 0:
        raise ValueError('No unit has failed, so the failure rate cannot be estimated. Use kind="probability".')
    stop = int(np.argmax(shares)) + 1
    return times[:stop], shares[:stop]
