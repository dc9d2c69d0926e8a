"""What equal failure times, which no model here allows for, do to a test."""

import numpy as np
from scipy.special import pdtrc

from reliagof.core.arrays import FloatArray, lazy
from reliagof.samples.histories import Events

# Each limit is about where a 5% test begins to reject a true model more than 6% of the time.
_MAX_INFLATION = 1.05
_MAX_COARSENESS = 0.03
_MAX_SPACINGS_SHIFT = 0.25


class Ties:
    """The ties among failures."""

    def __init__(self, failures: Events) -> None:
        self._failures, self._n = failures, len(failures)
        self._repeats = int(np.count_nonzero(failures.repeats))

    @lazy
    def _multiplicities(self) -> FloatArray:
        """How many failures, of any system, each distinct time has."""
        return np.unique(self._failures.times, return_counts=True)[1].astype(float)

    @lazy
    def cautions(self) -> tuple[str, ...]:
        """For every test."""
        if bursts := self.bursts():
            return bursts
        counts = self._multiplicities
        step = np.sum(counts * (counts - 1)) / self._n**2  # The chance of a tie estimates the step of a grid.
        if self._n * step**2 > _MAX_COARSENESS:
            return (
                f"Ties: the {self._n:,} failures have only {len(counts):,} distinct times. Such coarse rounding "
                "makes p-values too small. Record the times more finely.",
            )
        return ()

    def bursts(self, by_chance: float = 0.0) -> tuple[str, ...]:
        """A caution if failures repeat often, and far more often than the number that a grid gives `by_chance`."""
        if self._inflation() <= _MAX_INFLATION or pdtrc(self._repeats - 1, 2 * by_chance) > 0.01:
            return ()
        return (
            f"Ties: {self._repeats:,} of the {self._n:,} failures repeat another of the same system at the same "
            "time. The model allows no such bursts, so p-values are too small and a rejection may be due to "
            "them alone. If each burst is one visit or has one cause, keep one row for it.",
        )

    @property
    def across_systems_matter(self) -> bool:
        """Whether those between different systems are enough to mislead a statistic of spacings."""
        return bool(self._n - len(self._multiplicities) - self._repeats > _MAX_SPACINGS_SHIFT * np.sqrt(self._n))

    @property
    def matter(self) -> bool:
        """Whether they are enough to mislead some test."""
        return bool(self.cautions or self.spacings_caution())

    @property
    def notes(self) -> tuple[str, ...]:
        if self._repeats and not self.cautions:
            return (f"Failures tied with another of their system: {self._repeats:,}, too few to matter much.",)
        return ()

    def spacings_caution(self) -> str | None:
        """For a statistic of spacings, which ties move by a number of standard deviations that grows with n."""
        tied = self._n - len(self._multiplicities)
        if tied / np.sqrt(self._n) <= _MAX_SPACINGS_SHIFT:
            return None
        return f"{tied:,} tied failure times give spacings of 0, which can pass for bursts. Prefer ad or cm."

    def _inflation(self) -> float:
        """The factor by which bursts multiply the variance of a count of failures."""
        sizes = np.diff(np.flatnonzero(~self._failures.repeats), append=self._n)
        return float(np.sum(sizes**2) / self._n)
