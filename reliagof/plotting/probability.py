"""The probability plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.plotting import style
from reliagof.plotting.bands import (
    Band,
    BandRequest,
    NoBandError,
    field_band,
    median_ranks,
    ordered_band,
    plotted_failures,
)
from reliagof.plotting.estimates import FieldView, LifetimeHypothesis, fitted_shares
from reliagof.plotting.paper import exponential_paper, weibull_paper


@dataclass(frozen=True)
class Evidence:
    """What a probability plot shows of the data. Without a band, `excuse` may say why."""

    times: FloatArray
    shares: FloatArray
    label: str
    line: tuple[FloatArray, FloatArray] | None
    band: Band | None
    excuse: str


def gather(hypothesis: LifetimeHypothesis, request: BandRequest | None) -> Evidence:
    band, excuse, line = None, "", None
    if isinstance(hypothesis, FieldHypothesis):
        view = FieldView(hypothesis)
        times, shares, label, line = _field_points(view)
    else:
        sample = hypothesis.sample
        positions = plotted_failures(sample)
        times, shares = sample.times[positions], median_ranks(sample, positions)
        label = "Failures" if len(times) == len(sample.times) else f"{len(times)} of the failures"
        label += ", at median ranks"
    try:
        if request and isinstance(hypothesis, FieldHypothesis):
            band = field_band(view, hypothesis.law, request)
        elif request and not isinstance(hypothesis, FieldHypothesis):
            band = ordered_band(hypothesis, request)
    except NoBandError as error:
        excuse = f"No band: {error}"
    return Evidence(times, shares, label, line, band, excuse)


def draw_probability(ax: Axes, hypothesis: LifetimeHypothesis, unit: str | None, request: BandRequest | None) -> None:
    evidence, weibull = gather(hypothesis, request), "shape" in hypothesis.params
    times, shares = evidence.times, evidence.shares
    _lay_paper(ax, hypothesis, evidence)

    # No paper reaches 100%, and Weibull paper does not reach 0.
    on_paper = (shares < 1) & (shares > 0 if weibull else True)
    size = 5 if len(times) <= 60 else 3.5
    ax.plot(times[on_paper], shares[on_paper], markersize=size, label=evidence.label, **style.POINTS)
    if evidence.line:
        ax.plot(*evidence.line, color=style.DATA, linewidth=0.9, alpha=0.55, zorder=3.5)
    if (shares == 1).any():
        beyond: dict[str, Any] = style.POINTS | {"marker": "^", "clip_on": False, "transform": ax.get_xaxis_transform()}
        ax.plot(times[shares == 1][:1], [1.0], label="100% failed", **beyond)

    span = (np.geomspace if weibull else np.linspace)(*ax.get_xlim(), 200)
    ax.plot(span, fitted_shares(hypothesis, span), label=describe_law(hypothesis), **style.FITTED)
    if request and evidence.band:
        outline = np.vstack([np.transpose(evidence.band.lower), np.transpose(evidence.band.upper)[::-1]])
        label = f"{100 * request.level:g}% simultaneous band"
        ax.add_patch(Polygon(outline, color=style.MODEL, alpha=0.16, linewidth=0, label=label))
    elif evidence.excuse:
        ax.plot([], [], linestyle="none", label=evidence.excuse.replace("; ", ";\n"))
    title = f"{'Weibull' if weibull else 'Exponential'} probability plot"
    style.finish(
        ax, title, describe_data(hypothesis), style.with_unit(hypothesis.measure, unit), "Units failed", "best"
    )


def describe_data(hypothesis: LifetimeHypothesis) -> str:
    lifetimes = hypothesis.lifetimes
    return f"{style.counted(lifetimes.n_units, 'unit')}, {lifetimes.n_failures:,} failed; {hypothesis.kind} data"


def describe_law(hypothesis: LifetimeHypothesis) -> str:
    if hypothesis.model == "survival":
        return "Predictions that are right"
    params = ", ".join(f"{name} {style.number(value, 4)}" for name, value in hypothesis.params.items())
    return f"{style.capital(hypothesis.model)}: {params}"


def _field_points(view: FieldView) -> tuple[FloatArray, FloatArray, str, tuple[FloatArray, FloatArray]]:
    estimate, checkpoints = view.estimate, view.checkpoints
    if view.stepped:
        times, shares = estimate.corners
        steps = np.append(times, checkpoints[-1])[1:], np.append(shares, shares[-1])[1:]
        return estimate.ends, estimate.shares - estimate.rises / 2, "Failures, on the Kaplan-Meier steps", steps
    shares = view.shares(view.tables)[0]
    label = "Turnbull's estimate" if view.overlapping else "Kaplan-Meier estimate"
    marked = (np.diff(shares, prepend=0.0) > 0) | (len(shares) <= 30)
    finite = (shares > 0) & (shares < 1)
    return checkpoints[marked], shares[marked], label, (checkpoints[finite], shares[finite])


def _lay_paper(ax: Axes, hypothesis: LifetimeHypothesis, evidence: Evidence) -> None:
    """The paper holds the data, and enough of the fitted line to compare them with."""
    times = evidence.times[evidence.shares > 0]
    if evidence.line:
        times = np.append(times, evidence.line[0][-1:])
    if len(times) == 0:
        times = hypothesis.lifetimes.lower[-1:]
    shares = evidence.shares[(evidence.shares > 0) & (evidence.shares < 1)]
    fitted = fitted_shares(hypothesis, times[[0, -1]]).clip(1e-12, 0.999)
    if len(shares):
        fitted = fitted.clip(shares.min() / 3, 1 - (1 - shares.max()) / 3)
    (weibull_paper if "shape" in hypothesis.params else exponential_paper)(ax, times, np.append(shares, fitted))
