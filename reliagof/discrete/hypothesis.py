"""A law fitted to counts."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagof.core.arrays import FloatArray, lazy, read_only
from reliagof.core.combination import Combination
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.result import GOFResult
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.discrete.batch import CountBatch
from reliagof.discrete.kinds import COMPLETE
from reliagof.discrete.laws import CountLaw, Mixture
from reliagof.discrete.partitions import Partitions, partitions
from reliagof.discrete.rivals import word_extra_zeros
from reliagof.discrete.smirnov import JITTER_NOTE, any_jitter, fixed_share_caution
from reliagof.discrete.special import Numbers
from reliagof.samples.counts import as_columns, exact_total, is_censored

ONE_ARRANGEMENT = "Every sample with this total is the same but for its order, so these counts hold no information."


def no_information(value: str) -> str:
    """Why counts that all have this value, at an end of the model's range, cannot be tested."""
    return (
        f"Every count is {value}, so the fitted model allows no other sample: the data hold no information on "
        "its shape, and the p-value is 1."
    )


def blend(leading: Sequence[str], supporting: Sequence[str]) -> Combination:
    """A test that gives most of its level to the `leading` statistics, and enough to the others to see their cases."""
    return Combination([*leading, *supporting], "soft_max", [0] * len(leading) + [-1] * len(supporting))


class CountHypothesis(Hypothesis):
    """A family sets `law`, on the counts less `start`, and `make_batch(x, rng)`.

    `counts`, `log_pmf` and `survival` are on the user's own scale, and the same for every family.
    """

    kind = COMPLETE
    law: CountLaw
    make_batch: Callable[..., CountBatch]
    n_estimated = 1
    """The number of free parameters."""
    sizes: Numbers | None = None
    """What the counts' means are in proportion to: one number, or one for each of `paired`."""
    size_name = ""

    def __init__(self, x: FloatArray, start: int = 0) -> None:
        self.x, self.start = read_only(np.sort(x)), start
        self.paired = self.x
        """The counts, in the order of `sizes`."""
        self.n_obs, self.total = len(x), exact_total(np.ceil(x))
        self.n_censored = int(np.count_nonzero(is_censored(x)))
        self._require(2)

    @property
    def counts(self) -> FloatArray:
        """The counts as recorded, sorted."""
        return np.floor(self.x) + self.start

    @property
    def exchangeable(self) -> bool:
        """Whether all counts have one law."""
        return not isinstance(self.sizes, np.ndarray)

    def arguments(self) -> dict[str, Any]:
        return {"X": as_columns(self.x, self.start)}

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
        """Of any counts as `as_counts` gives them."""
        return self._log_likelihood(self.law, x)

    @lazy
    def llf(self) -> float:
        return self.log_likelihood(self.x)

    def facts(self) -> Mapping[str, int | float | str]:
        smallest, largest = map(int, self.counts[[0, -1]])
        facts = {"counts": self.n_obs, "start": self.start, "smallest": smallest, "largest": largest}
        if self.n_censored:
            return facts | {"censored": self.n_censored}
        return facts | {"mean": self.total / self.n_obs + self.start}

    def diagnosis(self, result: GOFResult) -> str:
        return self._extra_zeros

    @lazy
    def _extra_zeros(self) -> str:
        expected = np.count_nonzero(self.x >= 0) * float(np.exp(self._evaluate(self.law.log_pmf, np.zeros(1))[0]))
        return word_extra_zeros(self.paired, self.sizes, self.size_name, self.start, expected)

    def observed(self, rng: np.random.Generator) -> CountBatch:
        return self.make_batch(self.paired[None, :], rng)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        caution = super().vet(statistic, observed, method)
        if method == "bootstrap" and self.n_estimated:
            return caution or fixed_share_caution(statistic, self._largest_log_pmf)
        return caution

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return [JITTER_NOTE] if any_jitter(statistics) else []

    @lazy
    def _largest_log_pmf(self) -> float:
        return float(self._evaluate(self.law.log_pmf, np.ceil(self.x)).max())

    def _enumerated(self, request: NullRequest) -> Partitions | None:
        """Every sample with this total, if they are no more than the replicates asked for."""
        parts = None if any_jitter(request.statistics) else partitions(self.total, self.n_obs, request.n_resamples)
        return None if parts is None else Partitions(parts, self.n_obs, self.law, self.make_batch)

    def _require(self, minimum: int) -> None:
        if self.n_obs < minimum:
            raise ValueError(f"Too few counts: a test needs at least {minimum}, and the data have {self.n_obs}.")

    def _log_likelihood(self, law: CountLaw, x: FloatArray) -> float:
        censored, terms = is_censored(x), self._evaluate(law.log_pmf, np.ceil(x))
        if censored.any():
            terms = np.where(censored, -self._evaluate(law.hazard, np.ceil(x)), terms)
        return float(terms.sum())

    @staticmethod
    def _evaluate(function: Callable[[FloatArray], Any], x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):  # A probability that underflows is 0.
            return function(x.ravel()).reshape(x.shape)


class SizedHypothesis(CountHypothesis):
    """Counts that may have known sizes: one for all, or one each. A family gives `_fitted_law`."""

    def __init__(self, x: FloatArray, sizes: Numbers | None, start: int = 0) -> None:
        super().__init__(x, start)
        self._given_x, self._given_sizes = x, sizes
        self._check_length(x)
        if sizes is not None:
            each = np.broadcast_to(sizes, len(x))
            # In order of size, then count, so that the order of the rows does not change the simulation.
            order = np.lexsort((x, each))
            self.paired, self.sizes = x[order], float(each[0]) if each.min() == each.max() else each[order]

    @lazy
    def law(self) -> CountLaw:
        if not isinstance(self.sizes, np.ndarray):
            return self._fitted_law(self.sizes)
        sizes, frequencies = np.unique(self.sizes, return_counts=True)
        return Mixture(tuple(map(self._fitted_law, sizes.tolist())), frequencies / frequencies.sum())

    @lazy
    def llf(self) -> float:
        return self._log_likelihood(self._fitted_law(self.sizes), self.paired)

    def log_likelihood(self, x: FloatArray) -> float:
        if self.exchangeable:
            return super().log_likelihood(x)
        self._check_length(x)
        return self._log_likelihood(self._fitted_law(self._given_sizes), x)

    def arguments(self) -> dict[str, Any]:
        return {"X": as_columns(self._given_x, self.start)}

    def facts(self) -> Mapping[str, int | float | str]:
        if self.sizes is None:
            return super().facts()
        low, high = (int(size) if size % 1 == 0 else size for size in (np.min(self.sizes), np.max(self.sizes)))
        return {**super().facts(), self.size_name: low if self.exchangeable else f"{low:g} to {high:g}"}

    @abstractmethod
    def _fitted_law(self, sizes: Any) -> CountLaw:
        """The law of counts of these sizes."""

    def _check_length(self, x: FloatArray) -> None:
        if isinstance(sizes := self._given_sizes, np.ndarray) and len(sizes) != len(x):
            raise ValueError(
                f"{self.size_name} must be one number, or one for each count: "
                f"it has {len(sizes):,} for {len(x):,} counts."
            )
