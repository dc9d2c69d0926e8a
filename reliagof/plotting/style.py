"""What all the plots share. Everything is set on the axes at hand, never in Matplotlib's global settings."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, YAxis
from matplotlib.ticker import FuncFormatter, MaxNLocator

# Blue and vermilion stay apart in every common colour blindness, and on white or black.
DATA, MODEL, MAINTENANCE, MUTED = "#1f5fa8", "#d5560e", "#13866a", "#7b8490"
SIZE = (6.4, 4.4)

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keywords that keep a dollar sign or a backslash from being read as a formula."""
POINTS: dict[str, Any] = {"linestyle": "none", "marker": "o", "color": DATA, "markeredgewidth": 0, "zorder": 4}
FITTED: dict[str, Any] = {"color": MODEL, "linewidth": 1.7, "zorder": 3}

_STEPS = [1, 2, 5, 10]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def axes_for(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """The user's axes, or those of a new figure that ``pyplot.show`` and notebooks will find."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, or None; got {type(ax).__name__}.")
    return ax


def finish(ax: Axes, title: str, remark: str, xlabel: str, ylabel: str, legend: str | None = "best") -> None:
    """Give the axes their title, a line of small print under it, their labels and their legend."""
    entitle(ax, title)
    size = 8.5 * min(1, 70 / max(1, len(remark)))  # So that it fits the narrowest figure.
    ax.annotate(remark, (0, 1), (0, 6), "axes fraction", "offset points", fontsize=size, alpha=0.75, **LITERAL)
    ax.set_xlabel(xlabel, fontsize=9.5, **LITERAL)
    ax.set_ylabel(ylabel, fontsize=9.5, **LITERAL)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(which="both", labelsize=8.5, color=MUTED)
    ax.grid(color=MUTED, alpha=0.22, linewidth=0.6)
    ax.set_axisbelow(True)
    if legend and ax.get_legend_handles_labels()[0]:
        options: dict[str, Any] = {"loc": legend, "fontsize": 8.5, "framealpha": 0.85, "edgecolor": "none"}
        for text in ax.legend(**options).get_texts():
            text.set(**LITERAL)


def entitle(ax: Axes, title: str) -> None:
    size = 11.5 * min(1, 42 / max(1, len(title)))
    ax.set_title(title, loc="left", fontsize=size, fontweight="bold", pad=20, **LITERAL)


def plain(text: object, limit: int = 40) -> str:
    """A user's text on one line, short enough for a label."""
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    return line if len(line) <= limit else line[: limit - 1] + "…"


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({plain(unit)})" if unit else label


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def number(value: float, digits: int = 12, *, in_full: bool = False) -> str:
    """A number as people write it: in full where that is short, and otherwise with a power of ten."""
    if not np.isfinite(value):
        return str(value)
    rounded = f"{value + 0.0:.{digits - 1}e}"
    mantissa, power = rounded.split("e")[0].rstrip("0").rstrip("."), int(rounded.split("e")[1])
    figures = sum(map(str.isdigit, mantissa))
    if in_full or -6 < power < max(7, figures + 5):
        return f"{float(rounded):,.{max(0, figures - 1 - power)}f}"
    return f"{mantissa}\N{MULTIPLICATION SIGN}" * (mantissa != "1") + "10" + str(power).translate(_SUPERSCRIPTS)


def label_numbers(axis: Axis, *, whole: bool = False) -> None:
    """Ticks that carry their whole value, with no offset or factor in a corner, and no more of them than fit."""
    low, high = axis.get_view_interval()
    ticks = [tick for tick in MaxNLocator(8, steps=_STEPS).tick_values(low, high) if abs(tick) > 1e-9 * (high - low)]
    in_full = high > 1 and all(len(number(tick, in_full=True)) < 20 for tick in ticks) and _mostly_full(ticks)
    longest = max(len(number(tick, in_full=in_full)) for tick in ticks)
    bins = 7 if isinstance(axis, YAxis) else int(np.clip(70 // (longest + 2), 3, 8))
    axis.set_major_locator(MaxNLocator(bins, steps=_STEPS, integer=whole, min_n_ticks=1 if whole else 2))

    def spell(value: float, position: int) -> str:
        return number(value if abs(value) > 1e-9 * (high - low) else 0, in_full=in_full)

    axis.set_major_formatter(FuncFormatter(spell))


def _mostly_full(ticks: list[float]) -> bool:
    """Whether most ticks are written in full anyway, so that a round one among them should be too."""
    return 2 * sum(number(tick) == number(tick, in_full=True) for tick in ticks) > len(ticks)


def thinned(count: int, limit: int = 2000) -> Any:
    """An index that keeps all of `count` points, or `limit` of them evenly, with the first and the last."""
    return slice(None) if count <= limit else np.linspace(0, count - 1, limit).round().astype(np.int64)
