"""Plots of how the failure rate changes with age."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.nonparametric.ageing import failure_corners, kernel_hazard, scaled_time_on_test
from reliagof.lifetimes.nonparametric.bands import view_of
from reliagof.plotting import style
from reliagof.plotting.probability import describe_data, describe_law


def draw_hazard(ax: Axes, hypothesis: LifetimeHypothesis, unit: str | None) -> None:
    view = view_of(hypothesis)
    estimate, hazard = view.estimate, kernel_hazard(view)
    times, top = hazard.times, np.nanmax(np.append(hazard.rates, hazard.smoothed_fit[: len(hazard.times) // 2]))
    ax.plot(times, hazard.rates, color=style.DATA, linewidth=2, zorder=4, label="Kernel estimate")
    if hazard.log_errors is not None:
        factors = np.exp(1.96 * np.minimum(hazard.log_errors, 2))
        low, high = hazard.rates / factors, hazard.rates * factors
        ax.fill_between(times, low, high, color=style.DATA, alpha=0.13, linewidth=0, label="95% interval at each time")
        top = max(top, min(1.5 * top, np.nanmax(high)))
    ages = np.append(times[0] + (times[1] - times[0]) / 20, times[1:])
    ax.plot(ages, np.minimum(view.fitted_rates(ages), 7 * top), label=describe_law(view), **style.FITTED)
    if not view.has_constant_rate or (estimate.starts < estimate.ends)[1:].any():
        dashed: dict[str, Any] = style.FITTED | {"linewidth": 1, "linestyle": (0, (4, 2))}
        ax.plot(times, hazard.smoothed_fit, label="The same, smoothed like the data", **dashed)
    failures = estimate.ends[estimate.starts == estimate.ends]
    if 0 < len(failures) <= 500:
        rug: dict[str, Any] = {"linestyle": "none", "marker": 2, "color": style.DATA, "alpha": 0.6}
        ax.plot(failures, np.zeros(len(failures)), **rug)
    ax.set(xlim=(times[0], times[-1]), ylim=(0, 1.15 * top))
    style.label_numbers(ax.xaxis)
    style.label_numbers(ax.yaxis)
    rate = style.with_unit("Failure rate", unit and f"1 / {unit}")
    style.finish(ax, "Hazard rate", describe_data(hypothesis, view), style.with_unit(hypothesis.measure, unit), rate)


def draw_time_on_test(ax: Axes, hypothesis: LifetimeHypothesis, unit: str | None) -> None:
    view = view_of(hypothesis)
    times, shares = failure_corners(view.estimate)
    failed, spent = scaled_time_on_test(times, shares)
    risen = np.append(True, np.diff(failed) > 0)
    failed, spent = (values[risen][style.thinned(int(risen.sum()))] for values in (failed, spent))
    points: dict[str, Any] = style.POINTS | {
        "linestyle": "-",
        "linewidth": 1.1,
        "markersize": 4 if len(failed) <= 100 else 0,
    }
    ax.plot(failed, spent, label="Data", clip_on=False, **points)
    if not view.has_constant_rate:
        ages = times[-1] * np.union1d(np.linspace(0, 1, 500), np.geomspace(1e-12, 1, 500))
        ages = np.union1d(ages, times[style.thinned(len(times), 500)])
        fitted = scaled_time_on_test(ages, view.fitted_shares(view.start + ages))
        ax.plot(*fitted, label=describe_law(view), **style.FITTED)
        ax.plot([0, 1], [0, 1], color=style.MUTED, linewidth=1, linestyle=(0, (4, 2)), label="Constant failure rate")
    else:
        ax.plot([0, 1], [0, 1], label="Constant failure rate", **style.FITTED)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    remark = "Above: wear-out. Below: early failures. Below, then above: a bathtub."
    since = f" after {style.number(view.start, 4)}" if view.start else ""
    style.finish(ax, "Total time on test", remark, "Share of the failures" + since, "Share of the time on test" + since)
