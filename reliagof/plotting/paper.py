"""Probability paper. Only the scales are bent, so the axes' coordinates are plain times and probabilities."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, NullFormatter, NullLocator

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.clocks import LinearClock
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.laws.extreme_value import Exponential, Weibull
from reliagof.plotting.style import MUTED, label_numbers, number

# The roundest come first, and keep their place when there is no room for all.
_TAILS = 10.0 ** -np.arange(2, 15)
_SHARES = np.r_[0, 0.5, 0.1, 0.9, _TAILS, 1 - _TAILS[:5], 0.2, 0.05, 0.7, 0.3, 0.95, 0.8, 5 * _TAILS[1:], 2 * _TAILS]
_SHARES = np.r_[_SHARES, 0.98, 0.995, 0.4, 0.6, 0.15, 0.25, 3 * _TAILS]


@dataclass(frozen=True)
class Paper:
    """Paper on which a law is straight: the height of a share is where the law has its quantile along the time axis.

    Attributes
    ----------
    law
        It gives the heights. On exponential paper, which has none, they are the cumulative hazards.
    threshold
        The age from which the time axis counts.
    spent
        The cumulative hazard at the age of the survivors whose shares are shown.
    """

    law: FittedLaw | None
    threshold: float = 0.0
    spent: float = 0.0

    @classmethod
    def of(cls, fitted: FittedLaw, start: float = 0.0) -> "Paper":
        """The paper of a fitted law, for the units that reach the age `start`."""
        [spent] = fitted.hazards_at(fitted.clock.read(np.array([start])))
        if isinstance(fitted.law, Exponential):
            return cls(None, spent=spent)
        if "threshold" in fitted.params:
            return cls(FittedLaw(Weibull(), fitted.clock, (0.0, 1.0)), fitted.params["threshold"], spent)
        return cls(replace(fitted, point=(0.0, *fitted.point[1:])), spent=spent)

    @property
    def is_logarithmic(self) -> bool:
        return self.law is not None and not isinstance(self.law.clock, LinearClock)

    @property
    def reaches_zero(self) -> bool:
        return self.law is None or self.spent > 0

    def height(self, shares: FloatArray) -> FloatArray:
        hazards = self.spent - np.log1p(-np.minimum(shares, 1 - 1e-16))
        return hazards if self.law is None else self.law.inverse(np.log(np.maximum(hazards, 1e-40)))

    def share(self, heights: FloatArray) -> FloatArray:
        hazards = heights if self.law is None else self.law.hazards_at(np.asarray(heights, dtype=float))
        return -np.expm1(np.minimum(self.spent - hazards, 700))

    def lay(self, ax: Axes, times: FloatArray, shares: FloatArray) -> None:
        """Make it large enough for these times since the threshold, and these shares within (0, 1)."""
        if self.is_logarithmic:
            ax.set_xscale("log")
            ax.set_xlim(*np.exp(_padded(np.log(times[times > 0]), 0.06, 0.5).clip(-708, 709)))
            label_logarithms(ax.xaxis)
            ax.grid(which="minor", axis="x", color=MUTED, alpha=0.1, linewidth=0.5)
        else:
            last = min(float(times.max()), 1e308)
            ends = np.array([0, 1.06]) if self.law is None else _padded(times / last, 0.06, 0.5).clip(0)
            ax.set_xlim(*last * ends)
            label_numbers(ax.xaxis)
        ax.set_yscale("function", functions=(self.height, self.share))
        heights = self.height(np.append(shares, [0.0] * (self.law is None)))
        low, high = self.share(_padded(heights, 0.15 if self.law is None else 0.09, 1.0))
        ax.set_ylim(max(low, 0.0 if self.reaches_zero else 1e-30), min(high, 1 - 1e-15))
        _label_shares(ax)


def label_logarithms(axis: Axis) -> None:
    """Plain numbers on a logarithmic axis, whether it spans a hair or hundreds of decades."""
    low, high = np.log10(axis.get_view_interval())
    decades = np.arange(np.floor(low), min(np.ceil(high), 307) + 1)
    if high - low < 0.8:
        label_numbers(axis)
        axis.set_minor_locator(NullLocator())
        return

    def multiples(factors: FloatArray, stride: int = 1) -> FixedLocator:
        ticks = np.outer(10.0 ** decades[decades % stride == 0], factors).ravel()
        return FixedLocator(ticks[(np.log10(ticks) >= low) & (np.log10(ticks) <= high)].tolist())

    factors = np.array([1, 2, 5] if high - low < (2.8 if abs(low) < 7 else 2.2) else [1])
    axis.set_major_locator(multiples(factors, stride=int((high - low) // 8) + 1))
    axis.set_minor_locator(multiples(np.arange(1.0, 10)) if high - low < 8 else NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.set_minor_formatter(NullFormatter())


def _padded(values: FloatArray, share: float, lone: float) -> FloatArray:
    """The range of the values, with a share of it more on each side, or `lone` more if it has no width."""
    margin = share * np.ptp(values) if np.ptp(values) > 1e-12 else lone
    return np.array([values.min() - margin, values.max() + margin])


def _label_shares(ax: Axes) -> None:
    limits, scale = np.array(ax.get_ylim()), ax.yaxis.get_transform()
    low, high = scale.transform(limits)
    shares = _SHARES[(limits[0] <= _SHARES) & (limits[1] >= _SHARES)]
    kept: dict[float, float] = {}
    for share, height in zip(shares, scale.transform(shares), strict=True):
        if all(abs(height - other) > (high - low) / 19 for other in kept.values()):
            kept[share] = height
    if len(kept) < 4:
        label_numbers(ax.yaxis)
    else:
        ax.yaxis.set_major_locator(FixedLocator(sorted(kept)))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{number(100 * share)}%"))
