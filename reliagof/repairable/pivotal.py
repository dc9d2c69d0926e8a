"""The homogeneous and the power-law Poisson process watched from new, whose tests depend on no parameter."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_dot, row_sum
from reliagof.core.hypothesis import NullRequest
from reliagof.core.orderstats import sorted_exponentials
from reliagof.core.roots import solve_rows
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import BoundStatistic
from reliagof.repairable.batch import HistoryBatch, HomogeneousBatch, PowerLawBatch
from reliagof.repairable.hypothesis import Course
from reliagof.repairable.intensities import CONSTANT, POWER_LAW, with_level
from reliagof.repairable.poisson import PoissonHypothesis
from reliagof.repairable.segments import Segments
from reliagof.repairable.tallies import Stopping, Tallies
from reliagof.samples.histories import Histories


class _PivotalSampler(Sampler):
    description = "simulated histories; the test is exact, as their law depends on no parameter"

    def __init__(self, tested: Segments) -> None:
        self.width, self._owners = len(tested.homes), _owners(tested)
        self.key = self.width if self._owners is None else None

    def _exponentials(self, rng: np.random.Generator, size: int) -> FloatArray:
        if self._owners is None:
            return sorted_exponentials(rng, size, self.width)
        return rng.standard_exponential((size, self.width))


class HomogeneousSampler(_PivotalSampler):
    def draw(self, rng: np.random.Generator, size: int) -> HistoryBatch:
        return HomogeneousBatch(-np.expm1(-self._exponentials(rng, size)), self._owners)


class PowerLawSampler(_PivotalSampler):
    def draw(self, rng: np.random.Generator, size: int) -> HistoryBatch:
        return PowerLawBatch(self._exponentials(rng, size)[:, ::-1], self._owners)


def _owners(tested: Segments) -> IntArray | None:
    return tested.homes if tested.n_systems > 1 else None


class HomogeneousHypothesis(PoissonHypothesis):
    model, methods, n_params, intensity = "homogeneous Poisson", ("pivotal", "asymptotic"), 1, CONSTANT

    def __init__(self, histories: Histories) -> None:
        super().__init__(histories)
        self._rate = self.n_obs / float(self._segments.widths.sum())
        self.params = {"rate": self._rate / self.unit}
        self.llf = self.n_obs * float(np.log(self._rate) - np.log(self.unit) - 1)

    def standard_errors(self) -> Mapping[str, float]:
        return {"rate": self.params["rate"] / np.sqrt(self.n_obs)}

    def recommended(self, method: str) -> str:
        return "laplace" if method == "asymptotic" else str(super().recommended(method))

    def _observed_times(self) -> HistoryBatch:
        tested = self._tested
        return HomogeneousBatch((tested.offsets / tested.widths[tested.homes])[None, :], _owners(tested))

    def _null_times(self, request: NullRequest) -> Sampler:
        return HomogeneousSampler(self._tested)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = list(super().notes(method, statistics))
        if any(statistic.definition.name == "laplace" for statistic in statistics):
            notes.append("laplace is the classical trend test: it is positive when failures are getting more frequent.")
        return notes

    def _course(self, histories: Histories) -> Course:
        segments = Segments.cut(histories, self.unit)
        return Course.of_age(segments, CONSTANT, np.log(self._rate), 0.0, segments.starts)


class PowerLawHypothesis(PoissonHypothesis):
    model, methods, n_params, intensity = "power-law Poisson", ("pivotal",), 2, POWER_LAW

    def __init__(self, histories: Histories) -> None:
        super().__init__(histories)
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

    def _observed_times(self) -> HistoryBatch:
        tested = self._tested
        return PowerLawBatch(np.log(tested.widths[tested.homes] / tested.offsets)[None, :], _owners(tested))

    def _null_times(self, request: NullRequest) -> Sampler:
        return PowerLawSampler(self._tested)

    def _tallies_at(self, quota: int) -> Tallies:
        """The reported shape would take up some of the scatter among the ends. That within systems cannot."""
        tested = self._tested
        shape = 1 / np.log(tested.widths[tested.homes] / tested.offsets).mean()
        return Stopping(quota, shape * np.log(tested.widths), len(tested.homes))

    def _course(self, histories: Histories) -> Course:
        segments = Segments.cut(histories, self.unit)
        return Course.of_age(segments, POWER_LAW, self._level, self._shape, segments.starts)


def _weighted_log_ends(shape: FloatArray, log_ends: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The total of the weights end ** shape, and the mean and variance of ln(end) under them."""
    weights = np.exp(shape[:, None] * log_ends)
    total = row_sum(weights)
    mean = row_dot(weights, log_ends) / total
    return total, mean, row_dot(weights, (log_ends - mean[:, None]) ** 2) / total
