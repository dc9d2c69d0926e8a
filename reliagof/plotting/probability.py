"""The probability plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.nonparametric.bands import Band, BandRequest, NoBandError, band_of, view_of
from reliagof.lifetimes.nonparametric.views import FieldView, OrderedView, View
from reliagof.lifetimes.rereading import ReadHypothesis
from reliagof.lifetimes.weibull.given_shape import NoFailure
from reliagof.plotting import style
from reliagof.plotting.paper import Paper

_READINGS = {"up": "read as rounded up", "down": "read as rounded down", "nearest": "read as rounded to nearest"}


@dataclass(frozen=True)
class Evidence:
    """What a probability plot shows of the data. Without a band, `excuse` may say why."""

    view: View
    times: FloatArray
    shares: FloatArray
    label: str
    line: tuple[FloatArray, FloatArray] | None
    band: Band | None
    excuse: str

    @property
    def paper(self) -> Paper:
        return Paper.of(self.view.fitted, self.view.start)


def gather(hypothesis: LifetimeHypothesis, request: BandRequest | None) -> Evidence:
    view, band, excuse = view_of(hypothesis), None, ""
    try:
        band = band_of(view, request) if request else None
    except NoBandError as error:
        excuse = f"No band: {error}"
    times, shares, label, line = _field_points(view) if isinstance(view, FieldView) else _ranks(view)
    return Evidence(view, times, shares, label, line, band, excuse)


def draw_probability(ax: Axes, hypothesis: LifetimeHypothesis, unit: str | None, request: BandRequest | None) -> None:
    if isinstance(hypothesis, NoFailure):
        _draw_bound(ax, hypothesis, unit)
        return
    evidence = gather(hypothesis, request)
    view, paper, shares = evidence.view, evidence.paper, evidence.shares
    times = evidence.times - paper.threshold
    _lay_paper(ax, evidence)

    # No paper reaches 100%, and few reach 0.
    on_paper = (shares < 1) & ((shares > 0) | paper.reaches_zero)
    size = 5 if len(times) <= 60 else 3.5
    ax.plot(times[on_paper], shares[on_paper], markersize=size, label=evidence.label, **style.POINTS)
    if line := evidence.line:
        ax.plot(line[0] - paper.threshold, line[1], color=style.DATA, linewidth=0.9, alpha=0.55, zorder=3.5)
    if (shares == 1).any():
        beyond: dict[str, Any] = style.POINTS | {"marker": "^", "clip_on": False, "transform": ax.get_xaxis_transform()}
        ax.plot(times[shares == 1][:1], [1.0], label="100% failed", **beyond)

    first, last = np.maximum(ax.get_xlim(), view.start - paper.threshold)
    span = (np.geomspace if paper.is_logarithmic else np.linspace)(first or 1e-9 * last, last, 200)
    ax.plot(span, view.fitted_shares(span + paper.threshold), label=describe_law(view), **style.FITTED)
    if request and evidence.band:
        outline = np.vstack([np.transpose(evidence.band.lower), np.transpose(evidence.band.upper)[::-1]])
        outline[:, 0] = np.maximum(outline[:, 0] - paper.threshold, 1e-307)
        label = f"{100 * request.level:g}% simultaneous band"
        ax.add_patch(Polygon(outline, color=style.MODEL, alpha=0.16, linewidth=0, label=label))
    elif evidence.excuse:
        ax.plot([], [], linestyle="none", label=evidence.excuse.replace("; ", ";\n"))
    xlabel = style.with_unit(hypothesis.measure + " past the threshold" * (paper.threshold > 0), unit)
    ylabel = "Units failed" + (f", of those that reached {style.number(view.start, 4)}" if view.start else "")
    name = "Exponential" if view.has_constant_rate else style.capital(hypothesis.model.removeprefix("known-shape "))
    style.finish(ax, f"{name} probability plot", describe_data(hypothesis, view), xlabel, ylabel)


def describe_data(hypothesis: LifetimeHypothesis, view: View | None = None) -> str:
    lifetimes = hypothesis.lifetimes
    direction = view.hypothesis.direction if view and isinstance(view.hypothesis, ReadHypothesis) else ""
    kind = _READINGS.get(direction)
    if lifetimes.entry is not None:
        kind = ", ".join(filter(None, [kind, "ages before entry not tested"]))
    units = style.counted(lifetimes.n_units, "unit")
    return f"{units}, {lifetimes.n_failures:,} failed; {kind or f'{hypothesis.kind} data'}"


def describe_law(view: View) -> str:
    if view.hypothesis.model == "survival":
        return "Predictions that are right"
    params = ", ".join(f"{name} {style.number(value, 4)}" for name, value in view.fitted.params.items())
    name = view.hypothesis.model.removeprefix("three-parameter ")  # The parameters say so, and the legend is narrow.
    return f"{style.capital(name)}: {params}"


def _ranks(view: OrderedView) -> tuple[FloatArray, FloatArray, str, None]:
    times = view.sample.times[view.positions]
    label = "Failures" if len(times) == len(view.sample.times) else f"{len(times)} of the failures"
    return times, view.median_ranks, f"{label}, at median ranks", None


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


def _lay_paper(ax: Axes, evidence: Evidence) -> None:
    """The paper holds the data, and enough of the fitted line to compare them with."""
    view, paper = evidence.view, evidence.paper
    times = evidence.times[evidence.shares > 0]
    if evidence.line:
        times = np.append(times, evidence.line[0][-1:])
    if not (times > paper.threshold).any():
        times = view.hypothesis.lifetimes.lower[-1:]
    shares = evidence.shares[(evidence.shares > 0) & (evidence.shares < 1)]
    fitted = view.fitted_shares(times[[0, -1]]).clip(1e-12, 0.999)
    if len(shares):
        fitted = fitted.clip(shares.min() / 3, 1 - (1 - shares.max()) / 3)
    paper.lay(ax, times - paper.threshold, np.append(shares, fitted))


def _draw_bound(ax: Axes, hypothesis: NoFailure, unit: str | None) -> None:
    """Without a failure there is no estimate, but a limit to the share that fails."""
    shares, ages = np.array([1e-3, 0.1, 0.632]), hypothesis.lifetimes.lower
    times = hypothesis.bounds(shares, 0.95)["lower"].to_numpy()
    Paper.of(hypothesis.fitted).lay(ax, np.append(times, ages), shares)
    ax.plot(times, shares, label=f"95% upper limit, for shape {hypothesis.params['shape']:g}", **style.FITTED)
    ages = ages[style.thinned(len(ages))]
    marks: dict[str, Any] = style.POINTS | {"marker": ">", "clip_on": False, "transform": ax.get_xaxis_transform()}
    ax.plot(ages, np.zeros(len(ages)), label="Units still running", **marks)
    xlabel = style.with_unit(hypothesis.measure, unit)
    style.finish(ax, "Weibull probability plot", describe_data(hypothesis), xlabel, "Units failed")
