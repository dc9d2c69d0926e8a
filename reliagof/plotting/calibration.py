"""A survival model's predictions beside what happened."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, PercentFormatter
from scipy.special import gammaincinv

from reliagof.plotting import style
from reliagof.validation.diagnosis import Tally, age_tallies, factor_tallies
from reliagof.validation.factors import RISK
from reliagof.validation.gap import Curve
from reliagof.validation.hypothesis import Calibration

MAX_GROUPS, MAX_LEVELS = 19, 6
_RISK_LINES = {"low": (style.MAINTENANCE, ":"), "middling": (style.MUTED, "-."), "high": ("#8a3ea8", "--")}


def draw_calibration(ax: Axes, hypothesis: Calibration, band: float | None) -> None:
    """Observed against predicted probabilities of failure, for all units and for each third of risk."""
    gap = hypothesis.gap
    overall, *groups = gap.curves
    shown = [overall, *(curve for curve in groups if curve.label == RISK)]
    end = min(1.0, 1.08 * max(max(curve.predicted[-1], curve.observed[-1]) for curve in shown))
    ax.plot([0, end], [0, end], label="Perfect calibration", **style.FITTED)
    if tolerance := getattr(hypothesis, "tolerance", 0):
        for shift, label in ((tolerance, f"Tolerance of {tolerance:g}"), (-tolerance, None)):
            ax.plot([0, end], [shift, end + shift], label=label, color=style.MODEL, linewidth=0.8, linestyle="--")
    z = None if band is None else gap.law.ppf(band)
    _draw_curve(ax, overall, z, "All units", style.DATA, "-", 0.2)
    for curve in shown[1:]:
        third = curve.name.split()[1]
        _draw_curve(ax, curve, z, f"{style.capital(third)} risk", *_RISK_LINES[third], 0.07)
    ax.set(xlim=(0, end), ylim=(0, end))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    remark = _describe(hypothesis) + ("" if band is None else f"; simultaneous {100 * band:g}% bands")
    style.finish(ax, "Calibration", remark, "Predicted share failed", "Observed share failed", "upper left")


def draw_groups(ax: Axes, hypothesis: Calibration, band: float | None) -> None:
    """Failures seen over failures expected: in all, by age, and in the groups of the factors that fit worst."""
    scores = hypothesis.scores
    by_factor = [(factor.label != RISK, factor_tallies(scores, factor)) for factor in scores.factors]
    by_factor.sort(key=lambda entry: (entry[0], -max(abs(tally.z) for tally in entry[1])))
    tallies = [Tally("all units", scores.failures, scores.expected), *age_tallies(scores)]
    for _, group in by_factor:
        worst = sorted(group, key=lambda tally: -abs(tally.z))[:MAX_LEVELS]
        tallies += [tally for tally in group if tally in worst]
    left_out = 4 + sum(len(group) for _, group in by_factor) - len(tallies[:MAX_GROUPS])
    tallies = [tally for tally in tallies[:MAX_GROUPS] if tally.expected > 0]
    seen, expected = np.array([(tally.seen, tally.expected) for tally in tallies]).T
    places, ratios = np.arange(len(tallies)), seen / expected
    low, high = min(0.5, 0.6 * ratios[ratios > 0].min(initial=1)), max(2.0, 1.6 * ratios.max())
    if band is not None:
        lower = np.where(seen > 0, gammaincinv(np.maximum(seen, 1e-9), (1 - band) / 2), 0) / expected
        ax.hlines(places, lower.clip(low), gammaincinv(seen + 1, (1 + band) / 2) / expected, color=style.DATA)
    ax.plot(ratios.clip(low), places, clip_on=False, **style.POINTS)
    ax.axvline(1, **style.FITTED)
    ax.set(xscale="log", xlim=(low, high), ylim=(len(tallies) - 0.5, -0.5))
    powers = np.arange(np.ceil(np.log2(low)), np.log2(high) + 1e-9)
    ticks = 2 ** powers[powers % np.ceil(len(powers) / 7) == 0]
    ax.set_xticks(ticks, [style.number(tick, 3) for tick in ticks])
    ax.xaxis.set_minor_formatter(NullFormatter())
    names = [style.plain(tally.name.removeprefix("at ").removeprefix("where "), 32) for tally in tallies]
    ax.set_yticks(places, names, **style.LITERAL)
    remark = _describe(hypothesis) + ("" if band is None else f"; {100 * band:g}% limits")
    remark += f"; {left_out:,} more groups" * (left_out > 0)
    style.finish(ax, "Calibration by group", remark, "Failures seen over failures expected", "", None)


def _draw_curve(ax: Axes, curve: Curve, z: float | None, label: str, color: str, line: str, shade: float) -> None:
    x = np.append(0.0, curve.predicted)
    width = 2.0 if line == "-" else 1.2
    ax.plot(x, np.append(0.0, curve.observed), label=label, color=color, linestyle=line, linewidth=width, zorder=4)
    if z is not None:
        lower, upper = (np.append(0.0, curve.limit(side * z)) for side in (-1, 1))
        ax.fill_between(x, lower, upper, color=color, alpha=shade, linewidth=0)


def _describe(hypothesis: Calibration) -> str:
    return f"{style.counted(hypothesis.n_obs, 'unit')}, {hypothesis.predictions.failures.sum():,.0f} failed"
