"""Plots of tests: one statistic's null distribution, and the p-values of several."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagof.core.arrays import FloatArray
from reliagof.core.report import GOFReport
from reliagof.core.result import GOFResult
from reliagof.plotting import style
from reliagof.plotting.paper import label_logarithms

_BINS = 60


def plot_result(result: GOFResult, ax: Axes | None) -> Axes:
    ax = style.axes_for(ax)
    remark, ylabel, legend = f"p = {result.pvalue:.4g}: {_decision(result)}", "", None
    if np.isnan(result.statistic):
        text = "These data cannot speak against the model,\nso no statistic was computed."
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", fontsize=9.5, **style.LITERAL)
        ax.set(xticks=[], yticks=[])
    else:
        values, weights = _null_values(result)
        low, high = _span(result, values, weights)
        if len(values):
            _draw_null(ax, values, weights, low, high)
            ylabel = "Probability, if the model holds"
        else:
            ax.set_yticks([])
            remark += "; by a formula, with nothing simulated"
        _draw_verdict(ax, result, low, high)
        legend = "upper right" if result.statistic < (low + high) / 2 else "upper left"
    title, xlabel = f"Test of the {_short_model(result)} model", f"Statistic: {style.plain(result.label, 60)}"
    style.finish(ax, title, remark, xlabel, ylabel, legend)
    return ax


def report_size(report: GOFReport) -> tuple[float, float]:
    """Of a figure with room for a line per test."""
    return style.SIZE[0], max(3.0, 1.6 + 0.21 * len(report))


def plot_report(report: GOFReport, ax: Axes | None) -> Axes:
    ax = style.axes_for(ax, report_size(report))
    labels = sorted(report, key=lambda label: report[label].pvalue)
    alone = np.array([report[label].pvalue for label in labels])
    adjusted, rows = np.array([report.pvalues_adjusted[label] for label in labels]), np.arange(len(labels))
    # One p-value of 1e-200 from a formula would squeeze all the others against 1.
    least = min(max(float(alone.min()), 1e-10), report.alpha / 5)
    alone, adjusted = np.maximum(alone, least), np.maximum(adjusted, least)
    ax.set_xscale("log")
    ax.set(xlim=(least / 1.6, 1.25), ylim=(len(rows) - 0.4, -0.6))
    ax.hlines(rows, alone, adjusted, color=style.DATA, linewidth=1.2, alpha=0.35)
    hollow: dict[str, Any] = style.POINTS | {"markerfacecolor": "none", "markeredgewidth": 1}
    ax.plot(alone, rows, markersize=7, label="Alone", **hollow)
    ax.plot(adjusted, rows, markersize=5.5, label=f"Adjusted for {style.counted(len(rows), 'test')}", **style.POINTS)
    ax.axvspan(least / 1.6, report.alpha, color=style.MODEL, alpha=0.12, linewidth=0, label=_rejects(report.alpha))
    label_logarithms(ax.xaxis)
    ax.set_yticks(rows, [style.plain(label, 32) for label in labels], **style.LITERAL)
    remark = f"Together, p = {report.pvalue:.4g}: {_decision(report)}"
    xlabel = "p-value" + " (smaller ones are drawn at 10⁻¹⁰)" * bool(report[labels[0]].pvalue < least)
    style.finish(ax, f"Tests of the {_short_model(report)} model", remark, xlabel, "")
    return ax


def _null_values(result: GOFResult) -> tuple[FloatArray, FloatArray]:
    """The finite values of the statistic under the model, and their probabilities."""
    values = np.empty(0) if result.null_distribution is None else result.null_distribution
    weights = np.ones(len(values)) if result.null_weights is None else result.null_weights
    finite = np.isfinite(values) & (weights > 0)
    return values[finite], (weights / weights.sum())[finite]


def _span(result: GOFResult, values: FloatArray, weights: FloatArray) -> tuple[float, float]:
    """The bulk of the null values and the critical ones; and the observed value, unless it would squeeze them."""
    marks = [value for value in result.critical_values if np.isfinite(value)]
    if len(values):
        low, first, last, high = np.quantile(values, [0.001, 0.05, 0.95, 0.999], weights=weights, method="inverted_cdf")
        reach = 1.5 * (last - first) or np.inf
        marks += [max(low, first - reach), min(high, last + reach)]
    if np.isfinite(result.statistic):
        distance = max(min(marks, default=0) - result.statistic, result.statistic - max(marks, default=0))
        if len(values) == 0 or distance <= 2 * np.ptp(marks):
            marks.append(result.statistic)
    low, high = min(marks, default=0.0), max(marks, default=0.0)
    size = max(abs(low), abs(high))
    margin = (0.05 if len(values) else 0.4) * (high - low) if high - low > 1e-9 * size else size / 2 or 1.0
    return low - margin, high + margin


def _draw_null(ax: Axes, values: FloatArray, weights: FloatArray, low: float, high: float) -> None:
    look: dict[str, Any] = {"color": style.MUTED, "label": "Samples from the model"}
    inside = (low <= values) & (values <= high)
    places, index = np.unique(np.round((values[inside] - low) / (high - low), 8), return_inverse=True)
    if len(places) <= _BINS:
        heights = np.bincount(index, weights[inside])
        ax.vlines(low + places * (high - low), 0, heights, linewidth=3, **look)
    else:
        heights, edges = np.histogram(values, _BINS, (low, high), weights=weights)
        ax.stairs(heights, edges, fill=True, alpha=0.6, **look)
    ax.set_ylim(0, 1.35 * heights.max())
    style.label_numbers(ax.yaxis)


def _draw_verdict(ax: Axes, result: GOFResult, low: float, high: float) -> None:
    label = _rejects(result.alpha)
    for start, stop in ((low, result.critical_values[0]), (result.critical_values[1], high)):
        if start < stop:
            ax.axvspan(start, stop, color=style.MODEL, alpha=0.12, linewidth=0, zorder=0, label=label)
            label = ""
    label = f"These data: {style.number(result.statistic, 4)}"
    if low <= result.statistic <= high:
        ax.axvline(result.statistic, color=style.DATA, linewidth=2.2, label=label)
    else:
        place, marker = (0.98, ">") if result.statistic > high else (0.02, "<")
        arrow: dict[str, Any] = style.POINTS | {"marker": marker, "markersize": 11, "transform": ax.transAxes}
        ax.plot([place], [0.12], label=f"{label}, off the scale", **arrow)
    ax.set_xlim(low, high)
    style.label_numbers(ax.xaxis)


def _rejects(alpha: float) -> str:
    return f"Rejects at {100 * alpha:g}%"


def _decision(outcome: GOFResult | GOFReport) -> str:
    return f"{'rejected' if outcome.reject else 'not rejected'} at the {100 * outcome.alpha:g}% level"


def _short_model(outcome: GOFResult | GOFReport) -> str:
    return outcome._fit.model.split(" (")[0]
