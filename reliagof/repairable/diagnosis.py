"""The plain words of a rejection: what is wrong, and which model to try next."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import pdtr, pdtrc

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.result import GOFResult, Member

# P-values within this factor of the smallest are as strong as simulation can tell.
_AS_STRONG = 3
_MOST_NAMED = 4


def suspects(result: GOFResult) -> list[Member]:
    """The members that speak most strongly against the model, the strongest first."""
    whole = Member(result.label, result.statistic, result.pvalue, result.side, result.suggests)
    members = sorted(result.members or [whole], key=lambda member: member.pvalue)
    limit = max(members[0].pvalue, min(_AS_STRONG * members[0].pvalue, result.alpha))
    return [member for member in members if member.pvalue <= limit]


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
