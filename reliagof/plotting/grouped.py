"""One figure with a panel for each group's fitted model."""

from collections.abc import Mapping
from functools import partial

from matplotlib.axes import Axes

from reliagof.core.estimator import BaseGOF
from reliagof.plotting.figures import render_panels
from reliagof.plotting.kinds import plot_model
from reliagof.plotting.style import entitle

MAX_PANELS = 24


def render(models: Mapping[str, BaseGOF], kind: str | None, unit: str | None, file_format: str) -> bytes:
    """The plots of one kind, by default the first, each under its group's name."""
    if len(models) > MAX_PANELS:
        raise ValueError(f"One figure holds at most {MAX_PANELS} groups; there are {len(models):,}.")
    columns = len(models) if len(models) < 4 else 2 if len(models) == 4 else 3

    def draw(name: str, ax: Axes) -> None:
        entitle(plot_model(models[name], kind or "auto", ax, unit=unit), name)

    return render_panels([partial(draw, name) for name in models], columns, file_format)
