"""Reads a probability plot as the eye would."""

from itertools import pairwise

import numpy as np


def is_inside(evidence):
    """Whether the band, with its edges straight on the paper, holds each point and corner that it spans."""

    def on_paper(times, shares):
        paper = evidence.paper
        return np.log(np.maximum(times - paper.threshold, 1e-307)) if paper.is_logarithmic else times, paper.height(
            shares
        )

    lower, upper = on_paper(*evidence.band.lower), on_paper(*evidence.band.upper)
    x, y = on_paper(evidence.times, evidence.shares)
    if evidence.line is None:  # A range of times for each rank.
        return bool(((upper[0] <= x) & (x <= lower[0])).all())
    x, y = np.hstack([(x, y), on_paper(*evidence.line)])
    spanned = (lower[0][0] <= x) & (x <= lower[0][-1])
    return bool(((np.interp(x, *lower) - 1e-9 <= y) & (y <= np.interp(x, *upper) + 1e-9))[spanned].all())


def drawn(ax, label):
    """The one artist whose entry in the legend holds this text."""
    [artist] = [artist for artist, text in zip(*ax.get_legend_handles_labels(), strict=True) if label in text]
    return artist


def legend(ax):
    return "\n".join(ax.get_legend_handles_labels()[1])


def tick_labels(axis):
    low, high = sorted(axis.get_view_interval())
    return [
        label for place, label in zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True) if low <= place <= high
    ]


def assert_legible(ax):
    """Each axis has ticks that differ, and that do not run into each other."""
    ax.figure.draw_without_rendering()
    for axis in (ax.xaxis, ax.yaxis):
        labels = tick_labels(axis)
        assert len({label.get_text() for label in labels}) == len(labels) >= 2
        boxes = [label.get_window_extent() for label in labels]
        assert not any(first.overlaps(second) for first, second in pairwise(boxes))
