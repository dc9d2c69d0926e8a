"""Models that give each unit's chance of outlasting any age that is asked for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.validation.curves import MAX_RISK, Curves, curve_hazards
from reliagof.validation.outcomes import Outcomes
from reliagof.validation.predictions import Predictions

# A hazard that does not move over this share of an age is flat there. Single precision can show less.
_NUDGE = 1e-4
# The share of the failures that must fall where the model is flat, for it to count as a step function.
_FLAT_SHARE = 0.02
_FEWEST_PROBES, _MOST_PROBES, _MOST_VALUES = 64, 256, 10_000_000


@dataclass(frozen=True)
class Formula:
    """``hazards(ages)`` takes and gives rows that have a value for each unit."""

    hazards: Callable[[FloatArray], FloatArray]

    def predictions(self, outcomes: Outcomes) -> list[Predictions]:
        """One for each way to read the outcomes."""
        readings = outcomes.readings()
        ages = [ages for reading in readings for ages in (reading.entry, reading.lower, reading.last_seen)]
        hazards = self._at(ages + [np.full(len(outcomes), landmark) for landmark in outcomes.landmarks()])
        risk = np.minimum(hazards[len(ages) :], MAX_RISK).mean(axis=0)
        return [Predictions.of_hazards(reading, hazards[3 * k : 3 * k + 3], risk) for k, reading in enumerate(readings)]

    def or_steps(self, outcomes: Outcomes) -> "Formula | Curves":
        """The formula itself; or, if it hides a step function or a curve that has ended, those curves."""
        ages = outcomes.last_seen
        before, at, after = self._at([ages * (1 - _NUDGE), ages, ages * (1 + _NUDGE)])
        flat = ((before == at) | (at == after)) & (at > 0) & (at < np.inf) & outcomes.failed
        return self._tabulated(outcomes) if flat.sum() > _FLAT_SHARE * outcomes.failed.sum() else self

    def _tabulated(self, outcomes: Outcomes) -> "Formula | Curves":
        count = int(np.clip(_MOST_VALUES // len(outcomes), _FEWEST_PROBES, _MOST_PROBES))
        probes = np.unique(outcomes.last_seen[outcomes.last_seen > 0])
        if outcomes.period() is None or len(probes) > count:
            probes = np.interp(np.linspace(0, len(probes) - 1, count), np.arange(len(probes)), probes)
        probes = np.append(probes[0] * 1e-9, probes)
        hazards = np.column_stack([self.hazards(np.full((1, len(outcomes)), probe))[0] for probe in probes])
        moves = (hazards[:, 1:] != hazards[:, :-1]).any(axis=0)
        # A step that is already down just after age 0 holds the value of its end, as a model of discrete time does.
        if hazards[:, 0].any() and not moves[0]:
            kept = np.flatnonzero(np.append(moves, True))
            beside, level = np.minimum(kept + 1, len(moves)), np.append(False, ~moves)[kept]
        else:
            kept = np.flatnonzero(moves) + 1
            beside, level = kept - 1, np.append(~moves, False)[kept]
        if not len(kept):
            return self
        # A jump lies somewhere between two probes, unless the data's own periods say where.
        knots = np.where(level & (outcomes.period() is None), (probes[kept] + probes[beside]) / 2, probes[kept])
        return Curves(knots, lambda rows: curve_hazards(np.exp(-hazards[rows][:, kept]), rows.start))

    def _at(self, ages: list[FloatArray]) -> FloatArray:
        """Each distinct row is asked for once. Models may refuse an age of 0, where the hazard is 0."""
        places: dict[bytes, int] = {}
        index = [places.setdefault(row.tobytes(), len(places)) for row in ages]
        distinct = np.array([ages[index.index(place)] for place in range(len(places))])
        asked, found = distinct.any(axis=1), np.zeros(distinct.shape)
        if asked.any():
            found[asked] = self.hazards(np.where(distinct > 0, distinct, distinct.max())[asked])
        return np.where(distinct > 0, found, 0.0)[index]
