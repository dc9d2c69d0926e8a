"""How maintenance changes the virtual age."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.lapack import dtbtrs

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy
from reliagof.core.options import one_of
from reliagof.repairable.intensities import Intensity, LogLinear
from reliagof.repairable.segments import Segments
from reliagof.samples.histories import CM, END, PM, Histories

ABAO, AGAN, ARA1, ARAINF = EFFECTS = ("abao", "agan", "ara1", "arainf")
RHO_NAMES = {CM: "rho_cm", PM: "rho_pm"}

_LONGEST_SPAN = 128


@dataclass(frozen=True)
class Ageing:
    """What the event that closes each segment does: the next age is ``carried * age + retained * width``."""

    carried: FloatArray
    retained: FloatArray

    def ages(self, widths: FloatArray) -> FloatArray:
        """The virtual age at the start of each segment."""
        return self.accumulate((self.retained * widths)[None, :])[0]

    def accumulate(self, gains: FloatArray) -> FloatArray:
        """For each row of `gains`, the y with y[0] = 0 and y[k + 1] = carried[k] y[k] + gains[k]."""
        sums = np.empty_like(gains)
        sums[:, 0], sums[:, 1:] = 0.0, gains[:, :-1]
        if self._spans is None:
            return self._solve(sums, "N")
        for reach, carried in self._spans:
            sums[:, reach:] += carried * sums[:, :-reach]
        return sums

    def worth(self, weights: FloatArray) -> FloatArray:
        """What each gain adds to the sum of the accumulated values times `weights`."""
        sums = weights.copy()
        if self._spans is None:
            sums = self._solve(sums[None, :], "T")[0]
        for reach, carried in self._spans or ():
            sums[:-reach] += carried * sums[reach:]
        return np.concatenate([sums[1:], [0.0]])

    @lazy
    def _spans(self) -> list[tuple[int, FloatArray]] | None:
        """What is carried over 1, 2, 4, ... segments, if a few such spans cover the longest history."""
        spans, reach, carried = [], 1, self.carried[:-1]
        while carried.any():
            if reach > _LONGEST_SPAN:
                return None
            spans.append((reach, carried))
            reach, carried = 2 * reach, carried[reach:] * carried[:-reach]
        return spans

    def _solve(self, sums: FloatArray, transposed: str) -> FloatArray:
        """The recurrence is a bidiagonal system, which LAPACK solves in one pass for all systems and replicates."""
        return dtbtrs(self._bands, sums.T, uplo="L", trans=transposed, diag="U", overwrite_b=True)[0].T

    @lazy
    def _bands(self) -> FloatArray:
        return np.repeat(-self.carried, 2).reshape(-1, 2).T  # The diagonal is taken to be 1, and is never read.


@dataclass(frozen=True)
class AgeModel:
    """An intensity, and the effects of corrective and preventive maintenance.

    Maintenance that is as bad as old does not cut a history. So ARA1, which scales the age gained in the segment
    that it closes, reaches back to the last maintenance that has an effect.
    """

    intensity: Intensity
    cm: str
    pm: str

    @classmethod
    def checked(cls, intensity: Intensity, cm: str, pm: str) -> "AgeModel":
        """The model with the effects that a user named."""
        one_of(*EFFECTS).check("cm", cm)
        one_of(*EFFECTS).check("pm", pm)
        return cls(intensity, cm, pm)

    @lazy
    def imperfect(self) -> tuple[int, ...]:
        """The kinds of maintenance that have a rho."""
        return tuple(kind for kind in (CM, PM) if self.effect(kind) in (ARA1, ARAINF))

    @property
    def is_ara1_llp(self) -> bool:
        return isinstance(self.intensity, LogLinear) and (self.cm, self.pm) == (ABAO, ARA1)

    def effect(self, kind: int) -> str:
        return self.cm if kind == CM else self.pm

    def cut(self, histories: Histories, unit: float) -> Segments:
        return Segments.cut(histories, unit, at_cm=self.cm != ABAO, at_pm=self.pm != ABAO)

    def ageing(self, closers: IntArray, samples: IntArray, retentions: FloatArray) -> Ageing:
        """The effects of `closers`. Each sample has a row of `retentions`: 1 - rho for each `imperfect` kind."""
        by_kind = np.zeros((len(retentions), END + 1))
        by_kind[:, self.imperfect] = retentions
        retained = by_kind.take(samples * (END + 1) + closers)
        if ARA1 not in (self.cm, self.pm):
            return Ageing(retained, retained)
        return Ageing(np.where(self.spares_the_past(closers), 1.0, retained), retained)

    def spares_the_past(self, closers: IntArray) -> BoolArray:
        """Whether each event leaves alone the age at the start of the segment that it closes."""
        return np.array([self.cm == ARA1, self.pm == ARA1, False])[closers]


@dataclass(frozen=True)
class AgeForm:
    """Each sample's parameters but the level, on which no statistic depends."""

    form: FloatArray
    retentions: FloatArray

    def __getitem__(self, samples: IntArray) -> Self:
        return type(self)(*(values[samples] for values in vars(self).values()))


@dataclass(frozen=True)
class AgeFit(AgeForm):
    """All the parameters of each sample."""

    level: FloatArray
