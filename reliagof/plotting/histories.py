"""Plots of repairable systems: failures against the fitted cumulative intensity, in time and by system."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from reliagof.core.arrays import FloatArray
from reliagof.plotting import style
from reliagof.repairable.diagnosis import surprise
from reliagof.repairable.hypothesis import HistoryHypothesis
from reliagof.samples.histories import Histories

_MAX_MARKS, _MAX_TRACES, _MAX_NAMES = 200, 12, 6


def find_system(histories: Histories, name: object) -> int:
    """The position of a system, named as in the data or by the text of that name."""
    for names, wanted in ((histories.names, name), (tuple(map(str, histories.names)), str(name))):
        if wanted in names:
            return names.index(wanted)
    listed = ", ".join(repr(name) for name in histories.names[:8]) + ", ..." * (len(histories.names) > 8)
    raise ValueError(f"There is no system {name!r}. The systems are {listed}.")


def observed_mean(histories: Histories) -> tuple[FloatArray, FloatArray]:
    """Nelson's mean cumulative function just after each failure, which is shared among the systems then observed."""
    times, spells = np.sort(histories.failures.times), histories.spells
    watched = np.searchsorted(np.sort(spells.starts), times) - np.searchsorted(np.sort(spells.stops), times)
    return times, np.cumsum(1 / np.maximum(watched, 1))


def fitted_mean(hypothesis: HistoryHypothesis) -> tuple[FloatArray, FloatArray]:
    """The same function, with the fitted intensity of each system, given its past, in the place of its failures."""
    course, spells = hypothesis._own_course, hypothesis.histories.spells
    entries, ends = spells.starts / hypothesis.unit, spells.stops / hypothesis.unit
    starts, widths = course.segments.starts, course.segments.widths
    kinks = [np.unique(times) for times in (starts, ends)]
    grid = np.unique(np.concatenate([np.linspace(0, 1, 200), *(k[style.thinned(len(k), 200)] for k in kinks)]))
    grid = grid[np.append(np.diff(grid) > 1e-9, True)]
    if len(ends) > 10_000:
        grid = grid[style.thinned(len(grid), 100)]
    finishes, masses = starts + widths, course.expected(slice(None), widths)
    totals = np.cumsum(np.bincount(np.searchsorted(grid, finishes), masses, len(grid) + 1))[:-1]
    for position, time in enumerate(grid):
        running = np.flatnonzero((starts < time) & (time < finishes))
        totals[position] += course.expected(running, time - starts[running]).sum()
    # The mean number of systems under observation in each step of the grid.
    watched = np.diff(_time_past(entries, grid) - _time_past(ends, grid)) / np.diff(grid)
    rises = np.divide(np.diff(totals), watched, out=np.zeros(len(watched)), where=watched > 1e-6)
    return grid * hypothesis.unit, np.append(0.0, np.cumsum(rises))


def _time_past(moments: FloatArray, grid: FloatArray) -> FloatArray:
    """At each point of the grid, the total time since those of the moments that are past."""
    moments = np.sort(moments)
    past = np.searchsorted(moments, grid)
    return past * grid - np.append(0.0, np.cumsum(moments))[past]


def draw_cumulative(ax: Axes, hypothesis: HistoryHypothesis, unit: str | None, system: int | None) -> None:
    histories = hypothesis.histories
    fleet = system is None and len(histories.ends) > 1
    if fleet:
        (times, counts), (ages, expected) = observed_mean(histories), fitted_mean(hypothesis)
        end, maintained = hypothesis.unit, histories.preventive.times
    else:
        position = system or 0
        times, maintained = (e.times[e.systems == position] for e in (histories.failures, histories.preventive))
        counts, end = np.arange(1.0, len(times) + 1), histories.ends[position]
        kinks = np.concatenate([events[style.thinned(len(events), 500)] for events in (times, maintained)])
        ages = np.union1d(np.linspace(0, end, 400), kinks)
        expected = hypothesis.cumulative_intensity(ages, position)

    top = max(counts.max(initial=0), expected[np.isfinite(expected)].max(), 1e-9)
    label = "Mean of the systems under observation" if fleet else "Failures, each with its repair"
    if histories.periods is None:
        kept = style.thinned(len(times))
        steps = np.r_[0.0, times[kept], end], np.r_[0.0, counts[kept], counts.max(initial=0)]
        marks: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": slice(1, -1)} if len(times) <= 80 else {}
        ax.step(*steps, where="post", color=style.DATA, linewidth=1.5, zorder=4, label=label, **marks)
    else:
        spans = histories.periods.spans
        stops = np.unique(spans.stops if fleet else spans.stops[spans.systems == (system or 0)])
        stops = stops[style.thinned(len(stops))]
        reached = np.append(0.0, counts)[np.searchsorted(times, stops, "right")]
        ax.plot(
            stops, reached, markersize=5, label=label if fleet else "Failures by the end of each period", **style.POINTS
        )
    ax.plot(ages, expected, label="Fitted cumulative intensity", **style.FITTED)
    if not fleet:
        _shade_unwatched(ax, histories, system or 0)
    elif len(histories.ends) <= _MAX_TRACES:
        top = max(top, min(2 * top, _draw_traces(ax, histories)))
    _mark_maintenance(ax, np.unique(maintained), full_height=not fleet)
    ax.set(xlim=(0, min(end, 1e308) * 1.02), ylim=(0, 1.08 * top))
    style.label_numbers(ax.xaxis)
    style.label_numbers(ax.yaxis, whole=not fleet)
    title = "Cumulative failures" + (
        f" of system {style.plain(histories.names[system], 24)}" if system is not None else ""
    )
    ylabel = "Failures per system" if fleet else "Failures"
    style.finish(ax, title, _describe(hypothesis), style.with_unit("Time", unit), ylabel, "upper left")


def draw_systems(ax: Axes, hypothesis: HistoryHypothesis, unit: str | None) -> None:
    from scipy.stats import poisson

    histories, (observed, expected) = hypothesis.histories, hypothesis.failures_by_system()
    means = np.linspace(0, 1.12 * expected.max(), 400)
    low, high = poisson.ppf([[0.025], [0.975]], means)
    many = len(expected) > 2000
    size, alpha = (2, 0.3) if many else (5.5, 0.6 if len(expected) > 20 else 1)
    ax.plot(expected, observed, markersize=size, alpha=alpha, rasterized=many, label="Systems", **style.POINTS)
    ax.plot(means, means, label="As many as expected", **style.FITTED)
    label = "95% range of a Poisson count"
    ax.fill_between(means, low - 0.3, high + 0.3, color=style.MODEL, alpha=0.14, linewidth=0, label=label)
    top = 1.08 * max(observed.max(), high[-1]) + 0.5
    ax.set(xlim=(0, means[-1]), ylim=(-0.04 * top, top))

    tails = surprise(observed, expected)
    places = np.column_stack([expected / means[-1], observed / top])
    named: list[int] = []
    for system in np.argsort(tails)[:_MAX_NAMES]:
        name = style.plain(histories.names[system], 24)
        breadth = 0.016 * (len(name) + 1)
        crowded = any((np.abs(places[system] - places[other]) < (breadth, 0.04)).all() for other in named)
        if (tails[system] < 0.025 or len(expected) <= _MAX_NAMES) and not crowded:
            named.append(system)
            side = {"ha": "right", "xytext": (-6, 3)} if places[system, 0] > 0.5 else {"xytext": (6, 3)}
            text: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8.5, **side, **style.LITERAL}
            ax.annotate(name, (expected[system], observed[system]), **text)
    style.label_numbers(ax.xaxis)
    style.label_numbers(ax.yaxis, whole=True)
    labels = "Failures expected, given the system's history", "Failures observed"
    style.finish(ax, "Failures of each system", _describe(hypothesis), *labels, "upper left")


def _draw_traces(ax: Axes, histories: Histories) -> float:
    """Each system's own failures, faintly. Returns the highest point."""
    failures, traces = histories.failures, []
    by_system = np.split(failures.times, np.searchsorted(failures.systems, np.arange(1, len(histories.ends))))
    entries = histories.spells.starts[np.roll(histories.spells.lasts, 1)]
    # A system that entered late starts from the mean that the fleet had reached by then.
    ages, means = observed_mean(histories)
    levels = np.append(0.0, means)[np.searchsorted(ages, entries, "right")]
    for times, entry, end, level in zip(by_system, entries, histories.ends, levels, strict=True):
        kept = style.thinned(len(times), 200)
        counts = level + np.append(0, np.arange(1, len(times) + 1)[kept])
        traces.append(np.column_stack([np.repeat(np.r_[entry, times[kept], end], 2)[1:-1], np.repeat(counts, 2)]))
    ax.add_collection(LineCollection(traces, colors=style.MUTED, linewidths=0.7, alpha=0.5, label="Each system"))
    return max(trace[-1, 1] for trace in traces)


def _shade_unwatched(ax: Axes, histories: Histories, system: int) -> None:
    spells = histories.spells[histories.spells.systems == system]
    lefts = np.append(0.0, spells.stops[:-1])
    if gaps := [(left, right - left) for left, right in zip(lefts, spells.starts, strict=True) if right > left]:
        look: dict[str, Any] = {"color": style.MUTED, "alpha": 0.15, "linewidth": 0}
        ax.broken_barh(gaps, (0, 1), transform=ax.get_xaxis_transform(), label="Not watched", **look)


def _mark_maintenance(ax: Axes, times: FloatArray, *, full_height: bool) -> None:
    if len(times) == 0:
        return
    label = "Preventive maintenance" + f" ({_MAX_MARKS} of {len(times):,} times)" * (len(times) > _MAX_MARKS)
    times = times[style.thinned(len(times), _MAX_MARKS)]
    look: dict[str, Any] = {"color": style.MAINTENANCE, "transform": ax.get_xaxis_transform()}
    few = len(times) <= 40
    marker = {"marker": "^", "markersize": 6} if few else {"marker": 2, "markersize": 7, "alpha": 0.6}
    ax.plot(times, np.zeros(len(times)), linestyle="none", clip_on=False, zorder=5, label=label, **look, **marker)
    if few and full_height:
        ax.vlines(times, 0, 1, linewidth=0.9, linestyle=":", **look)


def _describe(hypothesis: HistoryHypothesis) -> str:
    systems = style.counted(len(hypothesis.histories.ends), "system")
    return f"{systems}, {style.counted(hypothesis.n_obs, 'failure')}; {hypothesis.model} model"
