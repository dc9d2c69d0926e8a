"""Several statistics joined into one test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reliagof._stored import Stored
from reliagof.core.arrays import FloatArray
from reliagof.core.empirical import EmpiricalLaw, acceptance_range
from reliagof.core.labels import MAX_DEPTH, format_label
from reliagof.core.options import number, one_of
from reliagof.core.statistic import BoundStatistic, Side, Statistic

TITLES = {
    "max": "Largest standardised member",
    "sum": "Sum of standardised members",
    "min_p": "Smallest p-value of the members",
    "soft_max": "Soft maximum of the members' normal scores",
}
SHARPNESS = 2.5


@dataclass(frozen=True, init=False)
class Combination(Stored):
    """Several statistics joined into one test, calibrated on the same simulation as its members.

    The observed sample is standardised or ranked together with the replicates, so the combination is exact
    whenever its members are.

    Parameters
    ----------
    members : sequence of str, Statistic or Combination
    method : {"max", "sum", "min_p", "soft_max"}, default "max"
        ``"max"`` and ``"sum"`` act on each member's absolute distance from its null mean, in units of its
        null spread. ``"min_p"`` takes the smallest p-value. ``"soft_max"`` is ``log(sum(exp(2.5 z + w)))``,
        where z is the normal score of a member's p-value. The last two respect each member's side.
    weights : sequence of float, optional
        One per member; a larger one gives it more say. They are positive factors, except in ``"soft_max"``,
        where they are the offsets w.
    scale : {"mad", "sd"}, default "mad"
        The spread for ``"max"`` and ``"sum"``: mean absolute deviation or standard deviation.

    Examples
    --------
    >>> from reliagof import Combination, WeibullGOF, datasets
    >>> both = Combination(["ad", "cm"], method="min_p")
    >>> result = WeibullGOF(both, random_state=0).fit(datasets.load("aarset")).test()
    >>> result.label, result.reject
    ('min_p(ad,cm)', True)
    """

    members: tuple["str | Statistic | Combination", ...]
    method: str
    weights: tuple[float, ...] | None
    scale: str

    def __init__(
        self,
        members: Sequence["str | Statistic | Combination"],
        method: str = "max",
        weights: Sequence[float] | None = None,
        scale: str = "mad",
    ) -> None:
        if isinstance(members, str) or len(members := tuple(members)) == 0:
            raise ValueError(f"A Combination takes a list of members, such as ['ad', 'cm']; got {members!r}.")
        one_of(*TITLES).check("method", method)
        one_of("mad", "sd").check("scale", scale)
        if weights is not None:
            if np.ndim(weights) != 1 or len(weights) != len(members):
                raise ValueError(f"weights must hold one number for each of the {len(members)} members.")
            for weight in weights:
                (number() if method == "soft_max" else number(0)).check("Each weight", weight)
            weights = tuple(map(float, weights))
        for name, value in {"members": members, "method": method, "weights": weights, "scale": scale}.items():
            object.__setattr__(self, name, value)
        if self._depth() >= MAX_DEPTH:
            raise ValueError(f"Combinations may be nested at most {MAX_DEPTH - 1} deep.")

    def _depth(self) -> int:
        return 1 + max((m._depth() for m in self.members if isinstance(m, Combination)), default=0)

    def _bind(self, members: Sequence["Test"]) -> "BoundCombination":
        options: dict[str, object] = {} if self.weights is None else {"weights": self.weights}
        if self.scale != "mad":
            options["scale"] = self.scale
        label = format_label(self.method, options, [member.label for member in members])
        return BoundCombination(self, tuple(members), label, TITLES[self.method])


@dataclass(frozen=True)
class BoundCombination:
    """A combination whose members have been looked up in a catalogue."""

    rule: Combination
    members: tuple["Test", ...]
    label: str
    title: str
    suggests: Mapping[str, str] = field(default_factory=dict, compare=False)
    automatic: bool = field(default=False, compare=False)
    """Whether it is run on the readings of the recommended test."""

    @property
    def side(self) -> Side:
        return "lower" if self.rule.method == "min_p" else "upper"

    @property
    def leaves(self) -> tuple[BoundStatistic, ...]:
        return tuple(leaf for member in self.members for leaf in member.leaves)


Test = BoundStatistic | BoundCombination
Columns = dict[BoundStatistic, FloatArray]


class Calibrated:
    """A test with its null distribution.

    Parameters
    ----------
    test
    pool
        Each statistic's values on the same null samples.
    weights
        The samples' probabilities, if they were enumerated.
    """

    def __init__(self, test: Test, pool: Columns, weights: FloatArray | None = None) -> None:
        self.test = test
        members = test.members if isinstance(test, BoundCombination) else ()
        self.members = [Calibrated(member, pool, weights) for member in members]
        noise = test.definition.noise if isinstance(test, BoundStatistic) else 0.0
        self.law = EmpiricalLaw(self.values(pool), weights, noise)

    def values(self, columns: Columns) -> FloatArray:
        """The test's statistic, from the values of its leaves on any samples."""
        if isinstance(self.test, BoundStatistic):
            return columns[self.test]
        with np.errstate(all="ignore"):
            return self.join(np.stack([member._evidence(columns, self.test.rule) for member in self.members]))

    def join(self, evidence: FloatArray) -> FloatArray:
        """A combination's statistic, from a row of p-values, normal scores or distances for each member."""
        assert isinstance(self.test, BoundCombination)
        rule = self.test.rule
        with np.errstate(all="ignore"):
            if rule.method == "soft_max":
                offsets = np.array(rule.weights or [0.0])[:, None]
                exponents = SHARPNESS * evidence
                exponents += offsets
                exponents -= (peak := exponents.max(axis=0))
                return peak + np.log(np.exp(exponents, out=exponents).sum(axis=0))
            weights = np.array(rule.weights or [1.0])[:, None]
            if rule.method == "min_p":
                return (evidence / weights).min(axis=0)
            return (evidence * weights).max(axis=0) if rule.method == "max" else (evidence * weights).sum(axis=0)

    def pvalues(self, columns: Columns) -> FloatArray:
        """The test's p-values, from the values of its leaves on any samples."""
        return self.law.pvalue(self.values(columns), self.test.side)

    def critical_values(self, alpha: float) -> tuple[float, float]:
        """The range outside which the test rejects."""
        return acceptance_range(self.law.critical_value, alpha, self.test.side)

    def _evidence(self, columns: Columns, rule: Combination) -> FloatArray:
        if rule.method == "min_p":
            return self.pvalues(columns)
        values = self.values(columns)
        if rule.method == "soft_max":
            return self.law.normal_score(values, self.test.side)
        return self.law.distance(values, rule.scale)
