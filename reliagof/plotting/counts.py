"""Plots of counts: observed against expected frequencies, and the discrete hazard."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import betaincinv

from reliagof.core.arrays import FloatArray
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.plotting import style

MAX_CLASSES = 30


@dataclass(frozen=True)
class Classes:
    """Classes of `width` counts from each of `firsts`. The two at the ends also take everything beyond them.

    `reaching` is the fitted chance of a count in each class or a later one.
    """

    firsts: FloatArray
    width: int
    observed: FloatArray
    reaching: FloatArray

    @property
    def middles(self) -> FloatArray:
        return self.firsts + (self.width - 1) / 2

    @property
    def chances(self) -> FloatArray:
        return np.maximum(0, -np.diff(self.reaching, append=0.0))


def classify(hypothesis: CountHypothesis, n_classes: int) -> Classes:
    """A class for each count if they are few; otherwise at most about `n_classes` classes of a round width."""
    counts = hypothesis.counts
    low, lower_decile, upper_decile, high = np.quantile(counts, [0, 0.1, 0.9, 1], method="nearest")
    # A stray count goes to an open class, or it would squeeze all the others into one.
    spread = 2 * (upper_decile - lower_decile) + 10
    low, high = max(low, lower_decile - spread), min(high, upper_decile + spread) + 1
    if low - hypothesis.start <= (high - low) / 2:
        low = hypothesis.start
    width = 1
    if high - low > max(15, 1.3 * n_classes):
        widths = np.outer(10.0 ** np.arange(17), [1, 2, 3, 5]).ravel()
        width = int(widths[np.searchsorted(widths, (high - low) / n_classes)])
    low = max(hypothesis.start, low - (low - hypothesis.start) % width - width)
    firsts = np.arange(low, high + 1, width)
    reaching = np.append(1.0, hypothesis.survival(firsts[1:] - 1))
    observed = np.diff(np.searchsorted(counts, firsts[1:]), prepend=0, append=len(counts)).astype(float)
    used = max(1, np.count_nonzero(reaching > 0), int(np.flatnonzero(observed)[-1]) + 1)
    return Classes(firsts[:used], width, observed[:used], reaching[:used])


def draw_frequencies(ax: Axes, hypothesis: CountHypothesis, unit: str | None) -> None:
    from scipy.stats import binom

    n = hypothesis.n_obs
    classes = classify(hypothesis, int(np.clip(2.5 * np.sqrt(n), 12, MAX_CLASSES)))
    middles, expected = classes.middles, n * classes.chances
    ax.bar(middles, classes.observed, 0.84 * classes.width, color=style.DATA, alpha=0.5, label="Observed")
    points: dict[str, Any] = style.POINTS | {"color": style.MODEL, "markersize": 5.5, "clip_on": False}
    ax.plot(middles, expected, label=f"Expected: {hypothesis.model}", **points)
    low, high = binom.ppf([[0.025], [0.975]], n, classes.chances.clip(1e-100, 1))
    ax.vlines(middles, low, high, color=style.MODEL, linewidth=1.2, alpha=0.8, label="95% range of each bar")
    ax.set_ylim(0, 1.2 * max(high.max(), classes.observed.max()))
    _label_counts(ax, classes)
    style.label_numbers(ax.yaxis, whole=True)
    ends = f"the last bar is {classes.firsts[-1]:,.0f} or more"
    if classes.firsts[0] > hypothesis.start and len(middles) > 1:
        ends = "the end bars take all beyond them"
    remark = f"{_describe(hypothesis, classes)}; {ends}"
    style.finish(ax, "Observed and expected counts", remark, style.with_unit("Count", unit), "Frequency")


def draw_discrete_hazard(ax: Axes, hypothesis: CountHypothesis, unit: str | None) -> None:
    """In a class of several counts, the hazard is the constant one that would let as many through it."""
    classes = classify(hypothesis, int(np.clip(1.5 * np.sqrt(hypothesis.n_obs), 8, MAX_CLASSES)))
    at_risk = np.cumsum(classes.observed[::-1])[::-1]
    # An open class has no width to spread its hazard over.
    shown = (at_risk > 0) & (classes.reaching > 0) & (np.arange(len(at_risk)) < max(1, len(at_risk) - 1))
    shown[0] &= classes.firsts[0] == hypothesis.start or np.count_nonzero(shown) == 1
    middles, ended, at_risk = classes.middles[shown], classes.observed[shown], at_risk[shown]

    def per_count(chances: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return -np.expm1(np.log1p(-chances.clip(0, 1)) / classes.width)

    observed, fitted = per_count(ended / at_risk), per_count(classes.chances[shown] / classes.reaching[shown])
    low = per_count(np.where(ended > 0, betaincinv(np.maximum(ended, 1), at_risk - ended + 1, 0.025), 0.0))
    high = per_count(np.where(ended < at_risk, betaincinv(ended + 1, np.maximum(at_risk - ended, 1), 0.975), 1.0))
    usual = np.concatenate([observed, fitted, high[: len(high) // 2]])
    top = 1.05 if classes.width == 1 and usual.max() == 1 else min(1.05, 1.5 * usual[usual < 1].max(initial=0.0)) or 1
    ax.plot(middles, observed, markersize=5.5, label="Observed", **style.POINTS)[0].set_clip_on(observed.max() > top)
    ax.vlines(middles, low, high, color=style.DATA, linewidth=1.2, alpha=0.4, label="95% interval of each point")
    ax.plot(middles, fitted, marker=".", markersize=4, label=style.capital(hypothesis.model), **style.FITTED)
    ax.set_ylim(0, top)
    _label_counts(ax, classes)
    style.label_numbers(ax.yaxis)
    ylabel = "Chance of a count, once it is reached"
    style.finish(ax, "Discrete hazard", _describe(hypothesis, classes), style.with_unit("Count", unit), ylabel)


def _label_counts(ax: Axes, classes: Classes) -> None:
    ax.set_xlim(classes.middles[0] - 0.7 * classes.width, classes.middles[-1] + 0.7 * classes.width)
    style.label_numbers(ax.xaxis, whole=True)


def _describe(hypothesis: CountHypothesis, classes: Classes) -> str:
    return style.counted(hypothesis.n_obs, "count") + f" in classes of {classes.width:,}" * (classes.width > 1)
