"""The plain words of a rejection: what is wrong, and which model to try next."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import pdtr, pdtrc

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.result import GOFResult, Member
from reliagof.repairable.statistics import NAMES, SPACINGS
from reliagof.samples.histories import Events

# P-values within this factor of the smallest are as strong as simulation can tell.
_AS_STRONG = 3
_MOST_NAMED = 4


def suspects(result: GOFResult) -> list[Member]:
    """The members that speak most strongly against the model, the likeliest cause first."""
    whole = Member(result.label, result.statistic, result.pvalue, result.side, result.suggests)
    members = sorted(result.members or [whole], key=lambda member: member.pvalue)
    limit = max(members[0].pvalue, min(_AS_STRONG * members[0].pvalue, result.alpha))
    return sorted((member for member in members if member.pvalue <= limit), key=_depth)


def _depth(member: Member) -> int:
    """Bursts also scatter the systems' counts, and both faults move the distances, that of the gaps most directly."""
    bursts = member.label == "gaps" and member.suggests == SPACINGS["upper"]
    return [bursts, member.label == "homogeneity", "=gap" in member.label, True].index(True)


def trend_or_spacing(result: GOFResult, failures: Events) -> list[Member]:
    """The `suspects`, but never both a trend and a spacing: either fault also moves the other's statistic."""
    found = suspects(result)
    spacings = [m for m in result.members if m.suggests in SPACINGS.values() and m.pvalue <= result.alpha]
    trends = [m for m in found if m.label.partition("(")[0] in NAMES and m not in spacings]
    if not (spacings and trends):
        return found
    if spacings[0].suggests == SPACINGS["lower"] or _local_unevenness(failures) > 2:
        return sorted([spacings[0], *(member for member in found if member not in trends + spacings)], key=_depth)
    return [member for member in found if member not in spacings]


def _local_unevenness(failures: Events) -> float:
    """A normal score of how much neighbouring gaps differ, which no smooth trend moves."""
    gaps = np.diff(failures.times)
    sums, differences = gaps[1:] + gaps[:-1], gaps[1:] - gaps[:-1]
    pairs = (failures.systems[2:] == failures.systems[:-2]) & (sums > 0)
    return float(np.sum(3 * (differences[pairs] / sums[pairs]) ** 2 - 1) / np.sqrt(pairs.sum() or 1))


def surprise(counts: IntArray, expected: FloatArray) -> FloatArray:
    """The nearer tail of each count under a Poisson law."""
    return np.minimum(pdtr(counts, expected), np.where(counts > 0, pdtrc(counts - 1, expected), 1.0))


def unequal_systems(names: Sequence[Any], counts: IntArray, expected: FloatArray) -> str:
    """Names the most surprising system, and others that chance would hardly give in a fleet of this size."""
    tails = surprise(counts, expected)
    order = np.argsort(tails, kind="stable")
    standing_out = max(1, int(np.count_nonzero(tails < min(0.025, 0.25 / len(names)))))
    named = [
        f"system {names[k]} ({counts[k]:,} against {expected[k]:,.1f} expected)"
        for k in order[: min(standing_out, _MOST_NAMED)]
    ]
    if standing_out > _MOST_NAMED:
        named.append(f"{standing_out - _MOST_NAMED:,} more")
    listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    return (
        f"the systems differ in how often they fail, above all {listed}: fit like systems together, with by_group, "
        'and see plot("systems")'
    )
