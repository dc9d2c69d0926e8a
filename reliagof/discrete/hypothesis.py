"""A law fitted to counts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagof.core.arrays import FloatArray, lazy, read_only
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.partitions import Partitions, partitions
from reliagof.discrete.smirnov import JITTER_NOTE, any_jitter, fixed_share_caution
from reliagof.samples.counts import exact_total

ONE_ARRANGEMENT = "Every sample with this total is the same but for its order, so these counts hold no information."


def no_information(value: str) -> str:
    """Why counts that all have this value, at an end of the model's range, cannot be tested."""
    return (
        f"Every count is {value}, so the fitted model allows no other sample: the data hold no information on "
        "its shape, and the p-value is 1."
    )


class CountHypothesis(Hypothesis):
    """A family sets `law`, on the counts less `start`, and `make_batch(x, rng)`.

    `counts`, `log_pmf` and `survival` are on the user's own scale, and the same for every family.
    """

    kind = "count"
    law: CountLaw
    make_batch: Callable[..., CountBatch]
    n_estimated = 1
    """The number of free parameters."""

    def __init__(self, x: FloatArray, start: int = 0, minimum: int = 2) -> None:
        if len(x) < minimum:
            raise ValueError(f"Too few counts: a test needs at least {minimum}, and the data have {len(x)}.")
        self.x, self.start = read_only(np.sort(x)), start
        self.n_obs, self.total = len(x), exact_total(x)

    @property
    def counts(self) -> FloatArray:
        """The counts, sorted."""
        return self.x + self.start

    def log_pmf(self, counts: ArrayLike) -> FloatArray:
        """ln P(count = k) under the fitted law, for each k."""
        x = np.asarray(counts, dtype=float) - self.start
        possible = (x >= 0) & (x == np.floor(x)) & np.isfinite(x)
        return np.where(possible, self._evaluate(self.law.log_pmf, np.where(possible, x, 0.0)), -np.inf)

    def survival(self, counts: ArrayLike) -> FloatArray:
        """P(count > k) under the fitted law, for each k."""
        following = np.floor(np.asarray(counts, dtype=float)) + 1 - self.start
        return np.exp(-self._evaluate(self.law.hazard, following.clip(0, 1e300)))

    def log_likelihood(self, x: FloatArray) -> float:
        """Of any counts less `start`, in the order given."""
        return float(self._evaluate(self.law.log_pmf, x).sum())

    @lazy
    def llf(self) -> float:
        return self.log_likelihood(self.x)

    def facts(self) -> Mapping[str, int | float | str]:
        smallest, largest = (int(end) + self.start for end in self.x[[0, -1]])
        mean = self.total / self.n_obs + self.start
        return {"counts": self.n_obs, "start": self.start, "smallest": smallest, "largest": largest, "mean": mean}

    def observed(self, rng: np.random.Generator) -> CountBatch:
        return self.make_batch(self.x[None, :], rng)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        caution = super().vet(statistic, observed, method)
        if method == "bootstrap" and self.n_estimated:
            return caution or fixed_share_caution(statistic, self._largest_log_pmf)
        return caution

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return [JITTER_NOTE] if any_jitter(statistics) else []

    @lazy
    def _largest_log_pmf(self) -> float:
        return float(self._evaluate(self.law.log_pmf, self.x).max())

    def _enumerated(self, request: NullRequest) -> Partitions | None:
        """Every sample with this total, if they are no more than the replicates asked for."""
        parts = None if any_jitter(request.statistics) else partitions(self.total, self.n_obs, request.n_resamples)
        return None if parts is None else Partitions(parts, self.n_obs, self.law, self.make_batch)

    @staticmethod
    def _evaluate(function: Callable[[FloatArray], Any], x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):  # A probability that underflows is 0.
            return function(x.ravel()).reshape(x.shape)
