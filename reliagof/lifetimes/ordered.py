"""Complete and type-II censored samples, whose tests are exact where the law's residuals depend on no parameter."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_mean, skewness_and_kurtosis
from reliagof.core.catalog import TestSpec
from reliagof.core.edf import HazardUniforms, PlainUniforms, Uniforms
from reliagof.core.hypothesis import NullRequest
from reliagof.core.orderstats import sorted_exponentials
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.fitting import fewest_failures, fit
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import FittedLaw, Law, LocationScale, columns
from reliagof.lifetimes.likelihood import log_likelihood_of
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import COMPLETE, Lifetimes, OrderedSample

MIN_FAILURES = 3
# Beyond this the observed probabilities lie so close together, and so far from 0, that their gaps lose digits.
MAX_LEFT_CENSORED = 1_000_000
_EXACT = "simulated samples; the test is exact, as their law depends on no parameter"

BatchFactory = Callable[[FloatArray, int, int], Any]


class OrderedBatch:
    """Sorted failures on a law's clock, shape (replicates, failures), with `n_left` and `n_right` unseen units."""

    def __init__(self, law: Law, x: FloatArray, n_left: int, n_right: int, guess: FloatArray | None = None) -> None:
        self.law, self.x, self.guess = law, x, guess
        self.n_left, self.n_right, self.n = n_left, n_right, n_left + x.shape[1] + n_right
        self._tables = Tables.of_order_statistics(x, n_left, n_right)

    @lazy
    def points(self) -> FloatArray:
        return fit(self.law, self._tables, self.guess)

    @lazy
    def log_hazards(self) -> FloatArray:
        return self.law.log_hazard(self.x, *columns(self.points))

    @lazy
    def values(self) -> FloatArray:
        """The fitted cumulative hazards."""
        return np.exp(self.log_hazards)

    @lazy
    def uniforms(self) -> Uniforms:
        if self.n == self.x.shape[1] and (shares := self.law.plain_shares(self.x, *columns(self.points))) is not None:
            return PlainUniforms(shares)
        return HazardUniforms(self.values, log_hazards=self.log_hazards, n_left=self.n_left, n_right=self.n_right)

    @lazy
    def centered(self) -> FloatArray:
        return self.x - row_mean(self.x)[:, None]

    @lazy
    def skewness_and_kurtosis(self) -> tuple[FloatArray, FloatArray]:
        return skewness_and_kurtosis(self.centered)

    @lazy
    def as_field_batch(self) -> FieldBatch:
        return FieldBatch(self._tables, self.law, self.points)


class OrderedSampler(Sampler):
    """Samples of any law, censored like the data. A location-scale law's are drawn from its standard member."""

    _point: tuple[float, ...]

    def __init__(self, fitted: FittedLaw, sample: OrderedSample) -> None:
        self._law, self._censoring, self.width = fitted.law, (sample.n_left, sample.n_right), len(sample.times)
        if isinstance(self._law, LocationScale):
            self._point, self.description = (0.0, 1.0), _EXACT
            self.key = (type(self._law), self.width, *self._censoring)
        else:
            self._point, self.description = fitted.point, "samples from the fitted model"

    def draw(self, rng: np.random.Generator, size: int) -> OrderedBatch:
        if any(self._censoring):
            x = self._law.inverse(np.log(sorted_exponentials(rng, size, self.width, *self._censoring)), *self._point)
        else:
            x = self._law.draw(rng, (size, self.width), *self._point)
            x.sort(axis=1)
        return OrderedBatch(self._law, x, *self._censoring, np.array(self._point))


class PivotalSampler(Sampler):
    """Standard exponential samples censored like the data, as ``make_batch(times, n_left, n_right)``.

    `make_batch` is part of the cache's key, so it must be a class or a module's function.
    """

    description = _EXACT

    def __init__(self, make_batch: BatchFactory, n_observed: int, n_left: int = 0, n_right: int = 0) -> None:
        self._make_batch, self._censoring = make_batch, (n_left, n_right)
        self.width = n_observed
        self.key = (make_batch, n_observed, n_left, n_right)

    def draw(self, rng: np.random.Generator, size: int) -> Batch:
        return self._make_batch(sorted_exponentials(rng, size, self.width, *self._censoring), *self._censoring)


class OrderedHypothesis(LifetimeHypothesis):
    """A law fitted to a complete or type-II censored sample. A law with a batch of its own has a subclass."""

    def __init__(self, lifetimes: Lifetimes, law: Law, sample: OrderedSample) -> None:
        super().__init__(lifetimes, law)
        self.sample, self.kind = sample, sample.scheme
        if len(sample.times) < (fewest := max(MIN_FAILURES, fewest_failures(law))):
            raise ValueError(
                f"Too few failures: a test needs at least {fewest} observed failure times, "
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
        self.clock = law.clock(law.unit or float(sample.times[len(sample.times) // 2]))
        with np.errstate(all="ignore"):
            self._fit()

    @property
    def methods(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("pivotal",) if isinstance(self.law, LocationScale) else ("bootstrap",)

    def recommended(self, method: str) -> TestSpec:
        return "omnibus"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        own = self.law.complete_tests if self.kind == COMPLETE else ()
        return ("ad", "cm", "watson", "ks", "curvature_score", *own)

    def batch_of(self, times: FloatArray) -> Any:
        """Other samples of sorted failure times, in the data's unit and censored alike, as a batch."""
        return OrderedBatch(self.law, self.clock.read(times), self.sample.n_left, self.sample.n_right)

    def observed(self, rng: np.random.Generator) -> Any:
        return self._batch

    def null(self, request: NullRequest) -> Sampler:
        return OrderedSampler(self.fitted, self.sample)

    def _fit(self) -> None:
        self._batch = self.batch_of(self.sample.times[None])
        self._settle(FittedLaw(self.law, self.clock, tuple(self._batch.points[0].tolist())))
        self.llf = log_likelihood_of(self.lifetimes, self.fitted)
