"""Recognises how the units of each level were watched, and watches simulated ones alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagof.core.arrays import BoolArray, IntArray
from reliagof.lifetimes.regression import watches
from reliagof.lifetimes.regression.fitting import FittedRelation
from reliagof.lifetimes.regression.sample import Sample
from reliagof.lifetimes.schemes import recognition as schemes
from reliagof.lifetimes.schemes.recognition import Lattice, Scheme, end_of_observation, recognise
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_RIGHT, Lifetimes

COMMON_STOP = "type-II right-censored, all levels together"


@dataclass(frozen=True)
class Schedule:
    """How a sample was observed.

    Attributes
    ----------
    kind
    sample
        What the tests see. On a grid, no cell reaches beyond the end of observation.
    ranked
        Whether each level is complete, or was stopped at one of its own failures.
    strata
        The schemes of the other levels, each with its levels.
    """

    kind: str
    sample: Sample
    ranked: BoolArray
    strata: Sequence[tuple[IntArray, Scheme]]

    @classmethod
    def of(
        cls, sample: Sample, cells: "dict[int, Lattice | np.ndarray] | None" = None, *, tied_stops: bool = True
    ) -> "Schedule":
        """The simplest that could have given the sample.

        `cells` are those of the strata whose times were rounded. Without `tied_stops`, a level that ends on several
        failures was stopped at a fixed time.
        """
        rows, strata, pooled = sample.rows, sample.strata, sample.pooled()
        last = sample.largest(rows.lower, rows.exact)[sample.levels]
        is_last = rows.exact & (rows.lower == last)
        in_rank = (rows.exact | (rows.suspended & (rows.lower == last))) & (rows.entries == 0)
        ranked, complete = (sample.count(~in_rank) == 0) & (sample.units > 0), sample.units == sample.failures
        ranked &= tied_stops | complete | (sample.count(is_last) == 1)
        if ranked.all():
            return cls(COMPLETE if complete.all() else TYPE_II_RIGHT, sample, ranked, ())
        ordered = pooled.ordered() if pooled.exact.any() and pooled.n_units <= watches.MAX_UNITS else None
        if ordered and ordered.n_right and not ordered.n_left and (tied_stops or ordered.times[-2] < ordered.times[-1]):
            return cls(COMMON_STOP, sample, np.zeros_like(ranked), ())
        ranked &= ~complete | (strata >= 0)  # A small level's units may have been lucky to escape the censoring.

        whole, found, upper = recognise(pooled), [], rows.upper.copy()
        for stratum in np.unique(strata[~ranked & (sample.units > 0)]).tolist():
            members = (strata == stratum) & ~ranked
            own = members[sample.levels]
            scheme = _scheme(sample.pooled(own), whole, (cells or {}).get(stratum), by_rounding=cells is not None)
            if scheme.grid is not None:
                upper[own & ~rows.suspended] = upper[own & ~rows.suspended].clip(
                    max=end_of_observation(scheme.lifetimes)
                )
            found.append((np.flatnonzero(members), scheme))
        tested = sample if (upper == rows.upper).all() else sample.with_ends(rows.lower, upper)
        return cls(_kind(whole, [scheme for _, scheme in found], cells is not None), tested, ranked, found)

    @property
    def is_exact(self) -> bool:
        """Whether the residuals have one law, whatever the parameters."""
        return bool(self.ranked.all())

    @property
    def n_checkpoints(self) -> float:
        """At how many pairs of a level and a time the data could show the distribution function."""
        if self.sample.rows.exact.any() or any(len(levels) > 1 for levels, _ in self.strata):
            return np.inf
        return float(sum(scheme.n_checkpoints for _, scheme in self.strata))

    def watches(self, fitted: FittedRelation) -> list[watches.Watch]:
        """What draws the parts of a table from this model."""
        if self.kind == COMMON_STOP:
            return [watches.CommonStop(self.sample, fitted)]
        found: list[watches.Watch] = [*watches.ranked(self.sample, fitted, self.ranked)]
        for levels, scheme in self.strata:
            if len(levels) == 1:
                found.append(watches.OneLevel(scheme, fitted, int(levels[0])))
            else:
                found.append(watches.UnitByUnit(self.sample, levels, scheme, fitted))
        return found


def _scheme(own: Lifetimes, whole: Scheme, cells: Lattice | np.ndarray | None, *, by_rounding: bool) -> Scheme:
    """A stratum's. One with few failures says little of its inspections, so it takes those that all levels share."""
    if cells is not None:
        return Scheme(
            schemes.ROUNDED_CENSORED if own.entry is None else schemes.LATE_INTERVAL, schemes.cut_at_end(own), cells
        )
    if by_rounding:
        return recognise(own)
    if whole.grid is not None:
        return replace(whole, lifetimes=schemes.cut_at_end(own))
    if not own.n_failures and not whole.lifetimes.exact.any():
        return Scheme(schemes.CURRENT_STATUS, own)
    return recognise(own)


def _kind(whole: Scheme, parts: Sequence[Scheme], by_rounding: bool) -> str:
    if whole.lifetimes.entry is not None:
        return whole.kind
    if by_rounding:
        return schemes.ROUNDED_CENSORED if whole.lifetimes.suspended.any() else schemes.ROUNDED
    if whole.kind in schemes.RIGHT_CENSORED_SCHEMES:
        fixed = all(part.kind == schemes.TYPE_I or not part.lifetimes.suspended.any() for part in parts)
        return schemes.TYPE_I if fixed else schemes.RANDOM
    counted = all(part.grid is not None or part.is_seen_once for part in parts)
    return schemes.GROUPED if counted and whole.kind == schemes.INTERVAL else whole.kind
