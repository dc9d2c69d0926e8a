"""Plots of counts: observed against expected frequencies, and the discrete hazard."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import betaincinv

from reliagof.core.arrays import FloatArray
from reliagof.discrete.fitted.sampler import Limits
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.plotting import style
from reliagof.samples.counts import is_censored

MAX_CLASSES = 30
# A bar of survivors that is this many times any other is given in words.
_DWARFING = 4


@dataclass(frozen=True)
class Classes:
    """Classes of `width` counts from each of `firsts`. The two at the ends also take everything beyond them.

    `reaching` is the fitted chance of a count in each class or a later one, and `watched` the share of the units that
    were watched as far as the class. With censoring, `observed` is the Kaplan-Meier estimate.
    """

    firsts: FloatArray
    width: int
    observed: FloatArray
    reaching: FloatArray
    watched: FloatArray

    @property
    def middles(self) -> FloatArray:
        return self.firsts + (self.width - 1) / 2

    @property
    def chances(self) -> FloatArray:
        return np.maximum(0, -np.diff(self.reaching, append=0.0))


def classify(hypothesis: CountHypothesis, n_classes: int) -> Classes:
    """A class for each count if they are few; otherwise at most about `n_classes` classes of a round width."""
    counts, limits = hypothesis.counts, Limits(hypothesis.x)
    failures = hypothesis.x[~is_censored(hypothesis.x)]
    known = failures + hypothesis.start if len(failures) else counts
    low, lower_decile, upper_decile, high = np.quantile(known, [0, 0.1, 0.9, 1], method="nearest")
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
    firsts = np.arange(low, max(low, min(high, limits.last + hypothesis.start + 1)) + 1, width)
    reaching = np.append(1.0, hypothesis.survival(firsts[1:] - 1))
    # Each failure stands also for those that would have come at its count, had every unit been watched so far.
    so_far = np.append(0.0, np.cumsum(1 / limits.chance_watched(failures)))
    cells = firsts - hypothesis.start
    observed = np.diff(so_far[np.searchsorted(failures, cells[1:])], prepend=0, append=len(counts)).round(6).clip(0)
    watched = limits.chance_watched(np.minimum(cells, limits.last))
    used = max(1, np.count_nonzero(reaching > 0), int(np.flatnonzero(observed)[-1]) + 1)
    return Classes(firsts[:used], width, observed[:used], reaching[:used], watched[:used])


def draw_frequencies(ax: Axes, hypothesis: CountHypothesis, unit: str | None) -> None:
    from scipy.stats import binom

    n = hypothesis.n_obs
    classes = classify(hypothesis, int(np.clip(2.5 * np.sqrt(n - hypothesis.n_censored), 12, MAX_CLASSES)))
    ends = f"the last bar is {classes.firsts[-1]:,.0f} or more"
    if classes.firsts[0] > hypothesis.start and len(classes.firsts) > 1:
        ends = "the end bars take all beyond them"
    shown, expected = slice(None), n * classes.chances
    if hypothesis.n_censored and classes.observed[-1] > _DWARFING * classes.observed[:-1].max(initial=0) > 0:
        shown = slice(-1)
        ends = (
            f"not drawn: {classes.observed[-1]:,.0f} from {classes.firsts[-1]:,.0f} on ({expected[-1]:,.1f} expected)"
        )
    middles, observed = classes.middles[shown], classes.observed[shown]
    label = "Observed" if classes.watched.min() == 1 else "Observed (Kaplan-Meier)"
    ax.bar(middles, observed, 0.84 * classes.width, color=style.DATA, alpha=0.5, label=label)
    points: dict[str, Any] = style.POINTS | {"color": style.MODEL, "markersize": 5.5, "clip_on": False}
    ax.plot(middles, expected[shown], label=f"Expected: {hypothesis.model}", **points)
    units = np.maximum(1, np.round(n * classes.watched))
    low, high = (binom.ppf([[0.025], [0.975]], units, classes.chances.clip(1e-100, 1)) * (n / units))[:, shown]
    ax.vlines(middles, low, high, color=style.MODEL, linewidth=1.2, alpha=0.8, label="95% range of each bar")
    ax.set_ylim(0, 1.2 * max(high.max(), observed.max()))
    _label_counts(ax, classes, shown)
    style.label_numbers(ax.yaxis, whole=True)
    remark = f"{_describe(hypothesis, classes)}; {ends}"
    style.finish(ax, "Observed and expected counts", remark, style.with_unit("Count", unit), "Frequency")


def draw_discrete_hazard(ax: Axes, hypothesis: CountHypothesis, unit: str | None) -> None:
    """In a class of several counts, the hazard is the constant one that would let as many through it."""
    classes = classify(
        hypothesis, int(np.clip(1.5 * np.sqrt(hypothesis.n_obs - hypothesis.n_censored), 8, MAX_CLASSES))
    )
    at_risk = np.cumsum(classes.observed[::-1])[::-1]
    # An open class has no width to spread its hazard over.
    shown = (at_risk > 0) & (classes.reaching > 0) & (np.arange(len(at_risk)) < max(1, len(at_risk) - 1))
    shown[0] &= classes.firsts[0] == hypothesis.start or np.count_nonzero(shown) == 1
    middles, watched = classes.middles[shown], classes.watched[shown]
    ended, at_risk = classes.observed[shown] * watched, at_risk[shown] * watched

    def per_count(chances: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return -np.expm1(np.log1p(-chances.clip(0, 1)) / classes.width)

    observed, fitted = per_count(ended / at_risk), per_count(classes.chances[shown] / classes.reaching[shown])
    low = per_count(np.where(ended > 0, betaincinv(np.maximum(ended, 1e-3), at_risk - ended + 1, 0.025), 0.0))
    high = per_count(np.where(ended < at_risk, betaincinv(ended + 1, np.maximum(at_risk - ended, 1e-3), 0.975), 1.0))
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


def _label_counts(ax: Axes, classes: Classes, shown: slice = slice(None)) -> None:
    ax.set_xlim(classes.middles[0] - 0.7 * classes.width, classes.middles[shown][-1] + 0.7 * classes.width)
    style.label_numbers(ax.xaxis, whole=True)


def _describe(hypothesis: CountHypothesis, classes: Classes) -> str:
    censored = f" ({hypothesis.n_censored:,} censored)" * (hypothesis.n_censored > 0)
    return (
        style.counted(hypothesis.n_obs, "count") + censored + f" in classes of {classes.width:,}" * (classes.width > 1)
    )
