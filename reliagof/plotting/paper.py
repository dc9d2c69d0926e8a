"""Probability paper. Only the scales are bent, so the axes' coordinates are plain times and probabilities."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, NullFormatter, NullLocator

from reliagof.core.arrays import FloatArray
from reliagof.plotting.style import MUTED, label_numbers, number

# The roundest come first, and keep their place when there is no room for all.
_TAILS = 10.0 ** -np.arange(2, 15)
_SHARES = np.r_[0, 0.5, 0.1, 0.9, _TAILS, 1 - _TAILS[:5], 0.2, 0.05, 0.7, 0.3, 0.95, 0.8, 5 * _TAILS[1:], 2 * _TAILS]
_SHARES = np.r_[_SHARES, 0.98, 0.995, 0.4, 0.6, 0.15, 0.25, 3 * _TAILS]


def hazard_of(shares: FloatArray) -> FloatArray:
    return -np.log1p(-np.minimum(shares, 1 - 1e-16))


def share_of(hazards: FloatArray) -> FloatArray:
    return -np.expm1(-np.maximum(hazards, -700))


def weibull_height(shares: FloatArray) -> FloatArray:
    return np.log(hazard_of(np.maximum(shares, 1e-40)))


def weibull_share(heights: FloatArray) -> FloatArray:
    return share_of(np.exp(np.minimum(heights, 10)))


def weibull_paper(ax: Axes, times: FloatArray, shares: FloatArray) -> None:
    """Paper on which a Weibull law is straight, large enough for these times and these shares within (0, 1)."""
    logs = _padded(np.log(times), 0.06, 0.5)
    ax.set_xscale("log")
    ax.set_xlim(*np.exp(logs.clip(-708, 709)))
    label_logarithms(ax.xaxis)
    ax.grid(which="minor", axis="x", color=MUTED, alpha=0.1, linewidth=0.5)
    ax.set_yscale("function", functions=(weibull_height, weibull_share))
    ax.set_ylim(*weibull_share(_padded(weibull_height(shares), 0.09, 1.0)).clip(1e-30, 1 - 1e-15))
    _label_shares(ax)


def exponential_paper(ax: Axes, times: FloatArray, shares: FloatArray) -> None:
    """Paper on which an exponential law is straight, through the origin."""
    ax.set_xlim(0, min(float(times.max()), 1e308) * 1.06)
    label_numbers(ax.xaxis)
    ax.set_yscale("function", functions=(hazard_of, share_of))
    ax.set_ylim(0, min(float(share_of(1.15 * hazard_of(shares.max()))), 1 - 1e-15))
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
