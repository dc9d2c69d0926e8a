"""The laws side by side: the life that each gives, and a probability plot of each."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reliagof.comparison.choice import Candidate, Choice
from reliagof.plotting import page
from reliagof.plotting.figures import Panel, render_panels
from reliagof.plotting.grouped import MAX_PANELS
from reliagof.plotting.style import DATA, MUTED, entitle, finish, label_numbers, number, plain, with_unit


def render(choices: Mapping[str, Choice], unit: str | None, file_format: str) -> bytes:
    """One figure. `choices` has one entry under the name "", or one under each group's name."""
    if len(choices) > MAX_PANELS // 2:
        raise ValueError(f"One figure holds at most {MAX_PANELS // 2} groups; there are {len(choices):,}.")
    panels = [panel for panel, _ in _panels(choices, unit)]
    return render_panels(panels, 3 if "" in choices and len(panels) > 4 else 2, file_format)


def render_page(
    outcome: Any, choices: Mapping[str, Choice], data: pd.DataFrame, comparisons: Mapping[str, pd.DataFrame], name: str
) -> bytes:
    """The page of `outcome`, which is the one choice, or the verdict on all the groups."""
    drawn = dict(list(choices.items())[: MAX_PANELS // 2])
    figures = [
        page._figure(render_panels([panel], 1, "png"), "law's", caption)
        for panel, caption in _panels(drawn, data.attrs.get("unit"))
    ]
    if len(drawn) < len(choices):
        figures.append(page._tag("p", f"Only the first {len(drawn)} of {len(choices):,} groups are drawn."))
    sections = []
    for group, choice in choices.items():
        if group:
            summary = choice.summary()
            tables = [page._table(table.rows, table.header) for table in summary._tables]
            sections += [page._tag("h2", group), tables[0], page._list(summary._paragraphs)]
        if group in comparisons:
            sections += page._comparison(comparisons[group], group and f" for {group}")
    sections += page._data(next(iter(choices.values())).leader, data)
    return page._page(outcome, name, figures, sections, outcome.seed)


def draw_lives(ax: Axes, choice: Choice, unit: str | None, group: str = "") -> None:
    """Each law's estimate and limits. An open limit runs off the plot."""
    rows = [row for row in choice.candidates if math.isfinite(row.estimate)]
    ends = np.array([(row.estimate, row.lower, row.upper) for row in rows]).reshape(-1, 3)
    # One law's far limit must not squeeze the others into a corner.
    usual = np.median(ends, axis=0) if len(ends) else np.zeros(3)
    near = ends[np.isfinite(ends) & (np.abs(ends - usual[0]) <= 4 * (usual[2] - usual[1]))]
    shown = np.append(near, ends[:, 0]) if len(ends) else np.array([0.0, 1.0])
    margin = 0.06 * (np.ptp(shown) or 1.0)
    left, right = shown.min() - margin, shown.max() + margin
    for place, row in enumerate(rows):
        color = DATA if row in choice.contenders else MUTED
        ax.plot(np.clip([row.lower, row.upper], left, right), [place, place], color=color, linewidth=2)
        ax.plot(row.estimate, place, "o", color=color, markerfacecolor=color if color == DATA else "white")
    ax.set_yticks(range(len(rows)), [row.name for row in rows])
    ax.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.6))
    label_numbers(ax.xaxis)
    title = f"{plain(group)}: {choice.life}" if group else f"The {choice.life} by each law"
    remark = f"With {100 * choice.confidence:g}% limits. Laws in grey are rejected, or set aside."
    finish(ax, title, remark, with_unit(choice.life, unit), "", None)


def _panels(choices: Mapping[str, Choice], unit: str | None) -> Iterator[tuple[Panel, str]]:
    """With their captions. Of a group, only the first law's probability plot is drawn."""
    for group, choice in choices.items():
        yield (
            partial(draw_lives, choice=choice, unit=unit, group=group),
            "Where the blue dots agree, the choice of a law does not matter for this life.",
        )
        for row in choice.candidates[: 1 if group else None]:
            if row.model is not None:
                estimates = ", ".join(f"{name} {number(value, 4)}" for name, value in row.model.params_.items())
                yield partial(_draw_law, row=row, unit=unit, group=group), f"{row.name}: {estimates}."


def _draw_law(ax: Axes, row: Candidate, unit: str | None, group: str) -> None:
    assert row.model is not None
    row.model.plot("probability", ax, unit=unit, band=0.95 if row.result else None)
    title = f"{row.name}: {row.outcome}" + (f", p = {row.pvalue:.3g}" if row.result else "")
    title = f"{plain(group)}, {title}" if group else title
    entitle(ax, title)
