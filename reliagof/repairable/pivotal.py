"""The homogeneous and the power-law Poisson process, whose tests depend on the number of failures alone."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.hypothesis import NullRequest
from reliagof.core.roots import solve_rows
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import BoundStatistic
from reliagof.lifetimes.ordered import sorted_exponentials
from reliagof.repairable.batch import HistoryBatch, HomogeneousBatch, PowerLawBatch
from reliagof.repairable.hypothesis import Course, PoissonHypothesis
from reliagof.repairable.intensities import LOG_LINEAR, POWER_LAW, with_level
from reliagof.repairable.segments import Segments
from reliagof.samples.histories import Histories


class _PivotalSampler(Sampler):
    description = "simulated histories; the test is exact, as their law depends on no parameter"

    def __init__(self, n_failures: int) -> None:
        self.width = self.key = n_failures


class HomogeneousSampler(_PivotalSampler):
    def draw(self, rng: np.random.Generator, size: int) -> HistoryBatch:
        return HomogeneousBatch(-np.expm1(-sorted_exponentials(rng, size, self.width)))


class PowerLawSampler(_PivotalSampler):
    def draw(self, rng: np.random.Generator, size: int) -> HistoryBatch:
        return PowerLawBatch(sorted_exponentials(rng, size, self.width))


class HomogeneousHypothesis(PoissonHypothesis):
    model, methods, n_params = "homogeneous Poisson", ("pivotal", "asymptotic"), 1

    def __init__(self, histories: Histories) -> None:
        super().__init__(histories, needed=2)
        self._rate = self.n_obs / float(self._segments.widths.sum())
        self.params = {"rate": self._rate / self.unit}
        self.llf = self.n_obs * float(np.log(self._rate) - np.log(self.unit) - 1)

    def standard_errors(self) -> Mapping[str, float]:
        return {"rate": self.params["rate"] / np.sqrt(self.n_obs)}

    def recommended(self, method: str) -> str:
        return "laplace" if method == "asymptotic" else str(super().recommended(method))

    def observed(self, rng: np.random.Generator) -> HistoryBatch:
        tested = self._tested
        return HomogeneousBatch(np.sort(tested.offsets / tested.widths[tested.homes])[None, :])

    def null(self, request: NullRequest) -> Sampler:
        return HomogeneousSampler(len(self._tested.homes))

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = list(super().notes(method, statistics))
        if any(statistic.definition.name == "laplace" for statistic in statistics):
            notes.append("laplace is the classical trend test: it is positive when failures are getting more frequent.")
        return notes

    def _course(self, histories: Histories) -> Course:
        segments = Segments.cut(histories, self.unit)
        return Course.of_age(segments, LOG_LINEAR, np.log(self._rate), 0.0, segments.starts)


class PowerLawHypothesis(PoissonHypothesis):
    model, methods, n_params = "power-law Poisson", ("pivotal",), 2

    def __init__(self, histories: Histories) -> None:
        super().__init__(histories, needed=3)
        log_ends, mean_log = np.log(self._segments.widths)[None, :], float(np.log(self._segments.offsets).mean())

        def score(log_shape: FloatArray, log_ends: FloatArray) -> tuple[FloatArray, FloatArray]:
            shape = np.exp(log_shape)
            _, mean, variance = _weighted_log_ends(shape, log_ends)
            return 1 / shape + mean_log - mean, 1 / shape + shape * variance

        # The start is the answer when all systems have the same end.
        shape = np.exp(solve_rows(score, log_ends, start=-np.log(-mean_log)))
        total, self._mean, self._variance = _weighted_log_ends(shape, log_ends)
        self._shape = float(shape[0])
        self._level = float(np.log(self.n_obs * self._shape / total[0]))
        self.params = POWER_LAW.to_params(self._level, self._shape, self.unit)
        self.llf = self.n_obs * (self._level + (self._shape - 1) * mean_log - 1 - float(np.log(self.unit)))

    def standard_errors(self) -> Mapping[str, float]:
        information = (self._variance + self._shape**-2)[None, :]
        covariance = with_level(information, 1 / self._shape - self._mean, self.n_obs)
        return POWER_LAW.standard_errors(self._level, self._shape, self.unit, covariance)

    def observed(self, rng: np.random.Generator) -> HistoryBatch:
        tested = self._tested
        return PowerLawBatch(np.sort(np.log(tested.widths[tested.homes] / tested.offsets))[None, :])

    def null(self, request: NullRequest) -> Sampler:
        return PowerLawSampler(len(self._tested.homes))

    def _course(self, histories: Histories) -> Course:
        segments = Segments.cut(histories, self.unit)
        return Course.of_age(segments, POWER_LAW, self._level, self._shape, segments.starts)


def _weighted_log_ends(shape: FloatArray, log_ends: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The total of the weights end ** shape, and the mean and variance of ln(end) under them."""
    weights = np.exp(shape[:, None] * log_ends)
    total = row_sum(weights)
    mean = row_dot(weights, log_ends) / total
    return total, mean, row_dot(weights, (log_ends - mean[:, None]) ** 2) / total
