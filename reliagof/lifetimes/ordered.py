"""Complete and type-II censored samples, whose tests are exact by pivotal simulation."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, lazy
from reliagof.core.hypothesis import Hypothesis, NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.lifetimes.advice import few_failures_caution, few_failures_note, rounding_caution
from reliagof.samples.lifetimes import Lifetimes, OrderedSample

MIN_FAILURES = 3
# Beyond this the observed probabilities lie so close together, and so far from 0, that their gaps lose digits.
MAX_LEFT_CENSORED = 1_000_000

BatchFactory = Callable[[FloatArray, int, int], Any]


def sorted_exponentials(
    rng: np.random.Generator, size: int, n_observed: int, n_left: int = 0, n_right: int = 0
) -> FloatArray:
    """Order statistics of standard exponential samples, shape (size, n_observed), with no sort.

    Their gaps are independent exponentials over the number of units still at risk (Renyi 1953). Unseen
    units cost nothing.
    """
    at_risk = np.arange(n_observed + n_right, n_right, -1.0)
    # NumPy is fastest along long runs of memory, so the longer axis is made the contiguous one.
    by_column = size > n_observed
    gaps = rng.standard_exponential((n_observed, size)).T if by_column else rng.standard_exponential((size, n_observed))
    gaps *= 1 / at_risk
    if n_left:  # The survival probability at the first observed failure has a beta law.
        gaps[:, 0] = np.log1p(rng.standard_gamma(n_left + 1, size) / rng.standard_gamma(at_risk[0], size))
    if not by_column:
        return np.cumsum(gaps, axis=1, out=gaps)
    for previous, column in zip(gaps.T[:-1], gaps.T[1:], strict=True):
        column += previous
    return gaps


class PivotalSampler(Sampler):
    """Standard exponential samples censored like the data, as ``make_batch(times, n_left, n_right)``."""

    description = "simulated samples; the test is exact, as their law depends on no parameter"

    def __init__(self, make_batch: BatchFactory, n_observed: int, n_left: int = 0, n_right: int = 0) -> None:
        self._make_batch, self._censoring = make_batch, (n_left, n_right)
        self.width = n_observed
        self.key = (make_batch, n_observed, n_left, n_right)

    def draw(self, rng: np.random.Generator, size: int) -> Batch:
        return self._make_batch(sorted_exponentials(rng, size, self.width, *self._censoring), *self._censoring)


class OrderedHypothesis(Hypothesis):
    """A lifetime model fitted to a complete or type-II censored sample.

    `make_batch` turns sorted times, shape (replicates, failures), and the two censoring counts into the family's
    batch. It is part of the cache's key, so it must be a class or a module's function.
    """

    methods: tuple[str, ...] = ("pivotal",)
    make_batch: BatchFactory

    def __init__(self, lifetimes: Lifetimes, sample: OrderedSample) -> None:
        self.lifetimes, self.sample = lifetimes, sample
        self.kind, self.n_obs = sample.scheme, sample.n
        if len(sample.times) < MIN_FAILURES:
            raise ValueError(
                f"Too few failures: a test needs at least {MIN_FAILURES} observed failure times, "
                f"and the data have {len(sample.times)}."
            )
        if sample.n_left > MAX_LEFT_CENSORED:
            raise ValueError(
                f"{sample.n_left:,} units failed before the first observed failure; the limit is {MAX_LEFT_CENSORED:,}."
            )
        if sample.times[0] == sample.times[-1]:
            raise ValueError(
                f"The failure times are all equal ({sample.times[0]:g}), which no continuous model can explain. "
                "Check the column, or record the times more finely."
            )

    def facts(self) -> Mapping[str, int | float | str]:
        return self.lifetimes.facts()

    def batch_of(self, times: FloatArray) -> Batch:
        """Other samples of sorted failure times, in the data's unit and censored alike, as a batch."""
        return self.make_batch(times, self.sample.n_left, self.sample.n_right)

    def null(self, request: NullRequest) -> Sampler:
        return PivotalSampler(self.make_batch, len(self.sample.times), self.sample.n_left, self.sample.n_right)

    def simulate(self, rng: np.random.Generator, size: int) -> list[Lifetimes]:
        """Data sets from the fitted model, censored as the data were."""
        sample = self.sample
        hazards = sorted_exponentials(rng, size, len(sample.times), sample.n_left, sample.n_right)
        quantity = np.array([sample.n_left, *[1] * len(sample.times), sample.n_right])
        return [
            Lifetimes.merged(np.r_[0.0, times, times[-1]], np.r_[times[0], times, np.inf], quantity)
            for times in self.params["scale"] * hazards ** (1 / self.params.get("shape", 1.0))
        ]

    def cautions(self, method: str) -> Sequence[str]:
        return self._cautions

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        return [note] if (note := few_failures_note(self.lifetimes)) else []

    @lazy
    def _cautions(self) -> list[str]:
        cautions = rounding_caution(self.lifetimes, **self.params), few_failures_caution(self.lifetimes)
        return [caution for caution in cautions if caution]
