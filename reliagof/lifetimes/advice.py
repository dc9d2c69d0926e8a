"""What a reader should be told about lifetimes, whichever test is run. Each function gives "" if nothing."""

from typing import Any

import numpy as np

from reliagof.samples.lifetimes import Lifetimes

FEW_FAILURES, VERY_FEW_FAILURES = 20, 10
# What ties may add to the Anderson-Darling statistic, as judged from the ties alone, which is far from precise.
TOLERATED_SHIFT = 0.1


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
        f"With {failures}, the test can detect little: it has low power against all but a gross misfit. A "
        "rejection stands, but not rejecting is weak support for the model."
    )


def idle_note(count: int) -> str:
    """For units that were suspended as soon as they were first seen."""
    subject = f"{count:,} units were" if count > 1 else "One unit was"
    return f"{subject} suspended at age 0 or on entry, which tells nothing of any lifetime." if count else ""


def entry_note(lifetimes: Lifetimes) -> str:
    """For late entry: which ages the data can speak for."""
    if (entry := lifetimes.entry) is None:
        return ""
    late, units = int(lifetimes.quantity[entry > 0].sum()), lifetimes.n_units
    if late == units:
        return (
            f"Every unit entered late, so ages before the entries, the earliest of which is {entry.min():.6g}, were "
            "not tested. What the model says of them is extrapolation."
        )
    return (
        f"{late:,} of the {units:,} units entered late, and their ages before entry were not tested: what the model "
        "says of early life rests on the others."
    )


def are_ties_misleading(counts: Any) -> bool:
    """Whether failures that share their sorted times in these numbers would distort a test that takes them as exact."""
    counts = counts.astype(float)
    total = max(1, counts.sum())
    middles = (np.cumsum(counts) - counts / 2) / total
    shift = np.sum(counts * (counts - 1) * (counts - 2) / (middles * (1 - middles))) / (12 * total**2)
    return bool(shift > TOLERATED_SHIFT)
