"""The plots of an accelerated life test: probability paper by level, life against stress, and residuals."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.laws.extreme_value import Exponential, Weibull
from reliagof.lifetimes.regression.formula import ABSOLUTE_ZERO, describe, is_numeric
from reliagof.lifetimes.regression.hypothesis import RegressionHypothesis
from reliagof.plotting import style
from reliagof.plotting.paper import Paper, label_logarithms
from reliagof.plotting.probability import gather
from reliagof.samples.lifetimes import Lifetimes

_COLORS = (style.DATA, style.MODEL, style.MAINTENANCE, "#8a3ea8", "#b08a00", "#1597b8", "#c23b72", style.MUTED)
_MARKERS = "osD^vPX*"
_SHARES = {0.1: "-", 0.5: "--", 0.9: ":"}
_BANDED, _BAND_POINTS, _MOST_VALUES = 0.1, 9, 30
# Without conditions of use, the lines go this part of the tested range beyond its mild end.
_BEYOND = 0.4


def draw(kind: str, ax: Axes | None, model: Any, unit: str | None, band: float | None, covariate: str | None) -> Axes:
    """One kind of plot of a fitted `RegressionGOF`."""
    own, use = model._fitted, model.use_conditions
    if kind == "life":
        name = _stress(own, covariate)
        _draw_life(ax := style.axes_for(ax), own, unit, use, band, name)
    elif covariate is not None:
        raise ValueError(f'covariate applies only to the "life" plot, not to {kind!r}.')
    elif kind == "probability":
        _draw_probability(ax := style.axes_for(ax), own, unit, use)
    else:
        _draw_residuals(ax := style.axes_for(ax), own, unit)
    return ax


def _draw_probability(ax: Axes, own: RegressionHypothesis, unit: str | None, use: Mapping[str, Any] | None) -> None:
    """A line and points for each level; or, if they are many, one for all lives over their fitted medians."""
    fitted, sample = own.estimates.fitted, own.recording.sample
    groups: list[tuple[str, FittedLaw, Lifetimes | None]]
    if by_level := sample.n_levels <= len(_COLORS):
        laws = map(fitted.at, fitted.offsets)
        groups = [(own.experiment.name(k), law, sample.of_level(k)) for k, law in enumerate(laws)]
    else:
        rows, medians = sample.rows, fitted.quantiles(0.5)
        ratios = [times / medians[sample.levels] for times in (rows.lower, rows.upper, rows.entries)]
        pooled = Lifetimes.merged(ratios[0], ratios[1], rows.quantity, ratios[2])
        groups = [("All units", fitted.at(fitted.offsets[0] + fitted.slope * np.log(medians[0])), pooled)]
    points = [_points(law, lifetimes) for _, law, lifetimes in groups]
    if use is not None and by_level:
        conditions, matrix = own.experiment.matrix(use)
        groups.append((f"In use: {describe(conditions.iloc[0])}", fitted.at(own.estimates.at(matrix).offsets[0]), None))

    shares = np.concatenate([[0.1, 0.5], *(shares for _, shares in points)])
    reach = np.concatenate([law.times(np.log(-np.log1p(-shares[:2]))) for _, law, _ in groups])
    paper = Paper.of(FittedLaw(Weibull() if own.law.slope else own.law, fitted.clock, (0.0, 1.0)))
    paper.lay(ax, np.concatenate([reach, *(times for times, _ in points)]), shares)
    span = np.geomspace(*ax.get_xlim(), 200)
    for place, (name, law, lifetimes) in enumerate(groups):
        look: dict[str, Any] = {"color": "black", "linestyle": "--"} if lifetimes is None else {"color": _COLORS[place]}
        label = style.plain(name) + ("" if lifetimes is None or lifetimes.n_failures else ": no failure")
        has_points = lifetimes is not None and len(points[place][0]) > 0
        ax.plot(span, law.shares(span).clip(1e-30), linewidth=1.3, label=None if has_points else label, **look)
        if has_points:
            look = style.POINTS | look | {"marker": _MARKERS[place]}
            ax.plot(*points[place], markersize=5, label=label, **look)
    xlabel = style.with_unit("Time", unit) if by_level else "Time over the unit's fitted median life"
    title = f"{style.capital(own.law.name)} probability plot" + " by level" * by_level
    style.finish(
        ax, title, _describe(own) + "; the lines share one shape" * by_level, xlabel, "Units failed", "lower right"
    )


def _draw_life(
    ax: Axes,
    own: RegressionHypothesis,
    unit: str | None,
    use: Mapping[str, Any] | None,
    band: float | None,
    name: str,
) -> None:
    """The other covariates are held as in use, or as at the mildest level, and the model moves the data there."""
    experiment, fitted, sample = own.experiment, own.estimates.fitted, own.recording.sample
    conditions = experiment.conditions
    mildest = conditions.iloc[[int(np.argmin(fitted.offsets))]]
    held = mildest if use is None else experiment.matrix(use)[0]

    def matrix(values: Any) -> FloatArray:
        return experiment.matrix(held.iloc[np.zeros(len(values), dtype=int)].assign(**{name: np.array(values)}))[1]

    places, values, positions = _lay_stress(ax, own, name, held[name].iloc[0], use is None, matrix)
    moves = np.exp((fitted.offsets - own.estimates.at(matrix(conditions[name])).offsets) / fitted.slope)
    _draw_units(ax, own, places[sample.levels], _times(own) * moves[sample.levels])
    is_curve = len(values) > _MOST_VALUES
    for share, line in _SHARES.items():
        look = {"linestyle": line} if is_curve else {"linestyle": "none", "marker": "_", "markersize": 44 * (1 - share)}
        lives = own.estimates.at(matrix(values)).quantiles(share)
        ax.plot(positions, lives, label=f"{100 * share:g}% failed", **style.FITTED | look)
    if band is not None:
        chosen = style.thinned(len(values), _BAND_POINTS if is_curve else _MOST_VALUES)
        limits = np.array([own.estimates.limits(row, _BANDED, band) for row in matrix(values[chosen])]).T
        shade: dict[str, Any] = {"color": style.MODEL, "alpha": 0.18, "linewidth": 0 if is_curve else 9}
        label = f"{100 * band:g}% limits on the B{100 * _BANDED:g} life"
        (ax.fill_between if is_curve else ax.vlines)(positions[chosen], *limits, label=label, **shade)
    if use is not None and is_numeric(held[name]) and is_curve:
        ax.axvline(held[name].iloc[0], color="black", linestyle="--", linewidth=0.9, label="In use")
    ax.set_yscale("log")
    label_logarithms(ax.yaxis)
    others = describe(held.iloc[0].drop(name))
    remark = _describe(own) + (f"; all moved to {style.plain(others)}" if others else "")
    style.finish(ax, "Life against stress", remark, style.plain(name), style.with_unit("Time", unit))


def _draw_residuals(ax: Axes, own: RegressionHypothesis, unit: str | None) -> None:
    fitted, levels = own.estimates.fitted, own.recording.sample.levels
    medians = fitted.quantiles(0.5)
    _draw_units(ax, own, medians[levels], _times(own) / medians[levels])
    for share, line in _SHARES.items():
        ratio = fitted.quantiles(share)[0] / medians[0]
        ax.axhline(ratio, label=f"{100 * share:g}% failed", color=style.MODEL, linestyle=line, linewidth=1.2)
    ax.set(xscale="log", yscale="log")
    for axis in (ax.xaxis, ax.yaxis):
        label_logarithms(axis)
    style.finish(ax, "Residuals", _describe(own), style.with_unit("Fitted median life", unit), "Time over that median")


def _points(law: FittedLaw, lifetimes: Lifetimes | None) -> tuple[FloatArray, FloatArray]:
    """The shares of failed units that one group shows by itself. `law` gives the share that failed before entry."""
    with suppress(ValueError):  # It may show none, as when no unit has failed.
        if lifetimes is not None:
            evidence = gather(FieldHypothesis(lifetimes, Exponential()), None)
            shares = 1 - (1 - evidence.shares) * (1 - law.shares(np.array([evidence.view.start])))
            on_paper = (evidence.shares > 0) & (shares < 1)
            return evidence.times[on_paper], shares[on_paper]
    return np.empty(0), np.empty(0)


def _stress(own: RegressionHypothesis, covariate: str | None) -> str:
    conditions = own.experiment.conditions
    names = sorted(conditions, key=lambda name: not is_numeric(conditions[name]))
    if not names:
        raise ValueError("The model has no covariate to plot life against.")
    if covariate is not None and covariate not in names:
        raise ValueError(f"covariate must be one of {names}; got {covariate!r}.")
    return covariate or names[0]


def _lay_stress(
    ax: Axes, own: RegressionHypothesis, name: str, mild: Any, goes_beyond: bool, matrix: Any
) -> tuple[FloatArray, Any, FloatArray]:
    """The levels' places along the axis; and the values at which to show the model, with their places."""
    column, terms = own.experiment.conditions[name], " ".join(own.experiment.terms.names)
    if is_numeric(column):
        forward: Any = np.positive
        inverse: Any = np.positive
        if any(f"arrhenius({spelling})" in terms for spelling in (name, f"Q({name!r})")):
            forward, inverse = (lambda c: -1 / (c - ABSOLUTE_ZERO)), (lambda x: ABSOLUTE_ZERO - 1 / x)
        elif any(f"log({spelling})" in terms for spelling in (name, f"Q({name!r})")):
            forward, inverse = (lambda v: np.log(np.maximum(v, 1e-300))), np.exp
        ends, at = forward(np.array([column.min(), column.max()])), forward(mild)
        at += goes_beyond * _BEYOND * np.ptp(ends) * (1 if at > ends.mean() else -1)
        for low, high in ((min(ends[0], at), max(ends[1], at)), ends):
            with suppress(ValueError):  # A spline has no value beyond its knots, nor a category between two others.
                matrix(values := inverse(np.linspace(low, high, 8 * _BAND_POINTS - 7)))
                ax.set_xlim(limits := tuple(inverse(np.array([low, high]) + np.array([-0.04, 0.04]) * (high - low))))
                style.label_numbers(ax.xaxis)
                ticks = [tick for tick in ax.get_xticks() if limits[0] <= tick <= limits[1]]
                ax.set_xscale("function", functions=(forward, inverse))
                ax.set_xticks(ticks, [style.number(tick) for tick in ticks])
                return column.to_numpy(), values, values
    places, categories = pd.factorize(column)
    values = np.asarray(categories)[:_MOST_VALUES]
    ax.set_xticks(
        range(len(values)), [style.plain(f"{v:g}" if is_numeric(column) else v, 14) for v in values], **style.LITERAL
    )
    ax.set_xlim(-0.5, len(values) - 0.5)
    return places.astype(float), values, np.arange(float(len(values)))


def _times(own: RegressionHypothesis) -> FloatArray:
    """Of each row: when it was suspended or failed, or the middle of its interval."""
    rows = own.recording.sample.rows
    return np.where(rows.suspended, rows.lower, rows.lower / 2 + rows.upper / 2)


def _draw_units(ax: Axes, own: RegressionHypothesis, x: FloatArray, y: FloatArray) -> None:
    """A mark's area grows with the number of units behind it."""
    rows = own.recording.sample.rows
    sizes = (20 if len(x) <= 200 else 8) * (rows.quantity / rows.quantity.min()).clip(max=100) ** 0.5
    failures = "Failures" if (rows.exact | rows.suspended).all() else "Failures, mid-interval"
    hollow: dict[str, Any] = {"marker": "^", "facecolors": "none", "edgecolors": style.DATA, "linewidths": 0.9}
    solid: dict[str, Any] = {"color": style.DATA, "linewidths": 0, "alpha": 0.8}
    for chosen, label, look in ((~rows.suspended, failures, solid), (rows.suspended, "Still running", hollow)):
        if len(shown := np.flatnonzero(chosen)[style.thinned(chosen.sum())]):
            ax.scatter(x[shown], y[shown], sizes[shown], label=label, zorder=4, **look)


def _describe(own: RegressionHypothesis) -> str:
    return f"{style.counted(own.n_obs, 'unit')}, {own.recording.sample.rows.n_failures:,} failed"
