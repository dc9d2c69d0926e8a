"""Whole figures, as the bytes of a file. They are made without pyplot, so no window or backend is involved."""

import io
import math
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliagof.core.estimator import BaseGOF
from reliagof.core.report import GOFReport
from reliagof.core.result import GOFResult
from reliagof.plotting.kinds import TEST, plot_model
from reliagof.plotting.outcomes import report_size
from reliagof.plotting.style import SIZE

Outcome = GOFResult | GOFReport
Panel = Callable[[Axes], None]

_NARROW = 5.1

# So that the same seed gives the same PNG or PDF file, whenever it is made.
_METADATA: dict[str, dict[str, Any]] = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def seed_of(outcome: Outcome) -> int:
    return (outcome if isinstance(outcome, GOFResult) else next(iter(outcome.values()))).seed


def render(model: BaseGOF, outcome: Outcome, kinds: Sequence[str], unit: str | None, file_format: str) -> bytes:
    """The plots of these kinds, side by side. A long list of tests gets a column to itself."""
    test_height = report_size(outcome)[1] if isinstance(outcome, GOFReport) and TEST in kinds else 0.0
    if len(kinds) == 1:
        layout, height = [list(kinds)], test_height or SIZE[1]
    elif test_height > 1.3 * SIZE[1]:
        others = [kind for kind in kinds if kind != TEST]
        others += ["."] * (round(test_height / SIZE[1]) - len(others))
        layout, height = [[kind, TEST] for kind in others], SIZE[1] * len(others)
    else:
        layout = [list(kinds)] if len(kinds) < 4 else [list(kinds[:2]), list(kinds[2:])]
        height = SIZE[1] * len(layout)

    figure = _blank(len(layout[0]), height)
    for kind, ax in figure.subplot_mosaic(layout).items():  # type: ignore[arg-type]
        if kind == TEST:
            outcome.plot(ax)
        else:
            plot_model(model, str(kind), ax, unit=unit, seed=seed_of(outcome))
    return _saved(figure, file_format)


def render_panels(panels: Sequence[Panel], columns: int, file_format: str) -> bytes:
    """Each panel draws on axes of its own, row by row."""
    rows = math.ceil(len(panels) / columns)
    figure = _blank(columns, SIZE[1] * rows)
    for place, panel in enumerate(panels, 1):
        panel(figure.add_subplot(rows, columns, place))
    return _saved(figure, file_format)


def _blank(columns: int, height: float) -> Figure:
    """A lone plot is drawn smaller, so that its print can still be read on a page as narrow as a phone."""
    size = (_NARROW, height - 0.45 * (height == SIZE[1])) if columns == 1 else (SIZE[0] * columns, height)
    figure = Figure(figsize=size, dpi={1: 200, 2: 160}.get(columns, 130), layout="constrained")
    figure.set_layout_engine("constrained", w_pad=0.05 if columns == 1 else 0.12, h_pad=0.12)
    return figure


def _saved(figure: Figure, file_format: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=file_format, dpi="figure", metadata=_METADATA[file_format])
    return file.getvalue()
