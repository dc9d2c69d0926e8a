"""What a reader should be told about lifetimes, whichever test is run. Each function gives "" if nothing."""

import numpy as np

from reliagof.core.arrays import FloatArray, relative_logs
from reliagof.samples.lifetimes import Lifetimes

FEW_FAILURES, VERY_FEW_FAILURES = 20, 10

# What ties may add to the Anderson-Darling statistic. This much takes a 5% test to about 6.5%.
TOLERATED_SHIFT = 0.035
# Without a grid the shift is judged from the ties alone, which is far less precise.
TOLERATED_SHIFT_OFF_GRID = 0.1
# Units expected within a step below the first failure. With more, rounding passes for a failure-free period.
TOLERATED_IN_FIRST_STEP = 1.5


def few_failures_caution(lifetimes: Lifetimes) -> str:
    """For very few failures among suspensions, where the number of units promises more than the data hold."""
    return _little_power(lifetimes) if _is_deceptive(lifetimes) else ""


def few_failures_note(lifetimes: Lifetimes) -> str:
    """For few failures, unless `few_failures_caution` speaks."""
    return _little_power(lifetimes) if lifetimes.n_failures < FEW_FAILURES and not _is_deceptive(lifetimes) else ""


def _is_deceptive(lifetimes: Lifetimes) -> bool:
    return lifetimes.n_failures < min(VERY_FEW_FAILURES, lifetimes.n_units)


def _little_power(lifetimes: Lifetimes) -> str:
    count = lifetimes.n_failures
    failures = "no failure" if count == 0 else f"only {count} failure{'s' * (count > 1)}"
    return (
        f"With {failures}, the test can detect little: it has low power against all but a gross misfit, so not "
        "rejecting is weak support for the model."
    )


def rounding_caution(lifetimes: Lifetimes, scale: float, shape: float = 1.0) -> str:
    """For ties among exact failure times that are enough to distort a test of the law with these parameters.

    Rounding to cells of probability p adds about the sum over failures of p^2 / (12 u (1 - u)) to the
    Anderson-Darling statistic, where u is the distribution function. Both are taken among the failures.
    """
    tied = lifetimes.quantity > 1
    if not tied.any() or not (tied & (exact := lifetimes.exact)).any():
        return ""
    times, counts = lifetimes.lower[exact], lifetimes.quantity[exact].astype(float)
    total = counts.sum()
    ties = f"The {total:,.0f} exact failure times take only {len(times):,} distinct value{'s' * (len(times) > 1)}"
    harm = "Such ties make tests reject a true model too often."
    if (step := apparent_resolution(times, counts)) is None:
        middles = (np.cumsum(counts) - counts / 2) / total
        shift = np.sum(counts * (counts - 1) * (counts - 2) / (middles * (1 - middles))) / (12 * total**2)
        advice = "If they are times of inspection, give each failure's interval as lower and upper."
        return f"{ties}. {harm} {advice}" if shift > TOLERATED_SHIFT_OFF_GRID else ""

    def chances(ends: FloatArray) -> FloatArray:
        return -np.expm1(-np.exp(shape * relative_logs(np.maximum(0, ends), scale)))

    with np.errstate(all="ignore"):
        lower, upper = chances(times - step / 2), chances(times + step / 2)
        middles = (lower + upper) / 2
        shift = np.nansum(counts * (upper - lower) ** 2 / (middles * (upper[-1] - middles))) / 12
        in_first_step = lifetimes.n_units * np.ptp(chances(times[0] - np.array([step, 0])))
    if shift <= TOLERATED_SHIFT and (in_first_step <= TOLERATED_IN_FIRST_STEP or times[0] > 2.5 * step):
        return ""
    return (
        f"{ties}, and appear rounded to {step:.6g}. {harm} If so, give resolution={step:.6g}; if they were rounded "
        "up or down, first move them to the middle of their step."
    )


def apparent_resolution(times: FloatArray, counts: FloatArray) -> float | None:
    """The largest step on whose grid nine in ten of the units lie, given their distinct sorted times."""
    if len(times) < 2:
        return None
    # A few hundred of the most repeated times settle it, so the cost hardly grows with the data.
    gaps = np.diff(times)
    if len(times) > 500:
        chosen = np.argpartition(counts, -500)[-500:]
        times, counts = times[chosen], counts[chosen]
    usual = np.quantile(gaps, [0, 0.1, 0.25, 0.5], method="lower")
    steps = np.unique(usual[:, None] / np.arange(1, 6))[::-1, None]
    with np.errstate(all="ignore"):
        positions = (times - times[np.argmax(counts)]) / steps
        on_grid = np.abs(positions - np.rint(positions)) < 0.01
    # Two distinct times lie on any grid that their gap defines, so most of the distinct ones must agree too.
    fits = (np.sum(on_grid * counts, axis=1) >= 0.9 * counts.sum()) & (on_grid.mean(axis=1) > 0.75)
    return float(steps[np.argmax(fits), 0]) if fits.any() else None
