"""One figure with a panel for each group's fitted model."""

import io
import math
from collections.abc import Mapping

from matplotlib.figure import Figure

from reliagof.core.estimator import BaseGOF
from reliagof.plotting.figures import _METADATA
from reliagof.plotting.kinds import plot_model
from reliagof.plotting.style import LITERAL, SIZE

MAX_PANELS = 24


def render(models: Mapping[str, BaseGOF], kind: str | None, unit: str | None, file_format: str) -> bytes:
    """The plots of one kind, by default the first, each under its group's name."""
    if len(models) > MAX_PANELS:
        raise ValueError(f"One figure holds at most {MAX_PANELS} groups; there are {len(models):,}.")
    columns = len(models) if len(models) < 4 else 2 if len(models) == 4 else 3
    rows = math.ceil(len(models) / columns)
    figure = Figure(figsize=(SIZE[0] * columns, SIZE[1] * rows), layout="constrained")
    for place, (name, model) in enumerate(models.items(), 1):
        ax = plot_model(model, kind or "auto", figure.add_subplot(rows, columns, place), unit=unit)
        ax.set_title(name, loc="left", fontsize=11.5, fontweight="bold", pad=20, **LITERAL)
    file = io.BytesIO()
    figure.savefig(file, format=file_format, dpi=160, metadata=_METADATA[file_format])
    return file.getvalue()
