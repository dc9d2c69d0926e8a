"""Where a rejected model goes wrong, in plain words."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.validation.factors import RISK, Factor
from reliagof.validation.gap import OVERALL, Gap
from reliagof.validation.scores import SAY, TIMING, TOTAL, Scores, poisson_root

# In standard errors: a difference worth a mention.
_NOTABLE = 2.0
_AGES = ["early in life", "in mid-life", "late in life"]
# A misfit of timing that no third of life shows lies at one of its ends, each with this share of the hazard.
_ENDS, _END_SHARE = ["at the very start of life", "for most of life", "at the very end of life"], 0.04


@dataclass(frozen=True)
class Tally:
    """The failures seen and expected in a group of units, or in a part of their lives."""

    name: str
    seen: float
    expected: float

    @property
    def z(self) -> float:
        return float(poisson_root(self.seen, self.expected))

    def __str__(self) -> str:
        fault = " ".join(["too optimistic" if self.seen > self.expected else "too pessimistic", self.name]).strip()
        seen = f"{self.seen:,.0f} failure{'s' * (round(self.seen) != 1)}"
        return f"{fault} ({seen} where {self.expected:,.{1 if self.expected >= 1 else 3}f} were expected)"


def factor_tallies(scores: Scores, factor: Factor) -> list[Tally]:
    return _tallies(factor.names, factor.groups, scores.predictions.failures, scores.predictions.expected)


def age_tallies(scores: Scores) -> list[Tally]:
    """By thirds of all the hazard that the units met."""
    return _tallies(_AGES, (3 * scores.cell_shares).astype(np.int64), scores.cells.failures, scores.cells.expected)


def diagnose(scores: Scores, label: str) -> str:
    """The strongest kind of misfit among those that the test looks for."""
    batch = scores.observed
    labels, sizes = batch.directions.labels, np.abs(batch.z[0])
    ranked = [k for k in np.argsort(-batch.strengths, kind="stable") if label not in SAY or labels[k] == label]
    if sizes[ranked].max() < _NOTABLE:
        return ""
    return f"The predictions are {_finding(scores, ranked[0])}."


def diagnose_gap(gap: Gap, tolerance: float) -> str:
    _, curve, point = gap.worst(tolerance)
    predicted, observed = curve.predicted[point], curve.observed[point]
    fault = "too optimistic" if observed > predicted else "too pessimistic"
    place = "" if curve.name == OVERALL else f" {curve.name}"
    return (
        f"The predictions are {fault}{place} by more than the tolerance of {tolerance:g}: when they say that "
        f"{predicted:.1%} of the units have failed, {observed:.1%} have."
    )


def _finding(scores: Scores, direction: int) -> str:
    directions = scores.observed.directions
    label, place = directions.labels[direction], directions.factors[direction]
    if label == TOTAL:
        return str(Tally("", scores.failures, scores.expected))
    tallies = age_tallies(scores) if label == TIMING else factor_tallies(scores, scores.factors[place])
    if label == TIMING and max(abs(tally.z) for tally in tallies) <= _NOTABLE:
        ends = np.digitize(scores.cell_shares, [_END_SHARE, 1 - _END_SHARE])
        tallies += _tallies(_ENDS, ends, scores.cells.failures, scores.cells.expected)
    extremes = max(tallies, key=lambda tally: tally.z), min(tallies, key=lambda tally: tally.z)
    notable = [tally for tally, sign in zip(extremes, (1, -1), strict=True) if sign * tally.z > _NOTABLE]
    text = " and ".join(map(str, notable or [max(extremes, key=lambda tally: abs(tally.z))]))
    if label == RISK and directions.factors.index(place) == direction:
        return f"too {'timid' if scores.observed.z[0, direction] > 0 else 'extreme'} across risk, being {text}"
    return text


def _tallies(names: list[str], groups: IntArray, seen: FloatArray, expected: FloatArray) -> list[Tally]:
    sums = (np.bincount(groups, values, len(names)).tolist() for values in (seen, expected))
    return [Tally(*row) for row in zip(names, *sums, strict=True) if row[1] or row[2]]
