"""Laws made of two Weibull laws. Either part can close in on a few failures, and the likelihood then has no bound."""

from abc import abstractmethod

import numpy as np
from scipy.special import expit, logit

from reliagof.comparison.laws import softplus
from reliagof.comparison.sample import Law, log_cdf, log_hazard_from_tails
from reliagof.core.arrays import FloatArray

# The standard deviation of ln t under a Weibull law, times its shape.
_SPREAD = np.pi / np.sqrt(6)
_CUTS = (0.04, 0.12, 0.3, 0.5, 0.7, 0.88)
_WINDOWS = ((0.05, 0.35), (0.2, 0.6), (0.4, 0.8), (0.65, 0.95))


class Pair(Law):
    """A point begins with an offset and a slope for each part."""

    slopes: tuple[int, ...] = (1, 3)

    @abstractmethod
    def starts(self) -> FloatArray: ...

    @abstractmethod
    def log_parts(self, x: FloatArray, *point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The logarithms of the two terms of the density."""

    def shapes(self, point: FloatArray) -> FloatArray:
        return point[[1, 3]]

    def log_density(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        return _log_sum(*self.log_parts(x, *point))

    def _both(self, first: FloatArray, second: FloatArray) -> dict[str, float]:
        scales = self.scale(*first), self.scale(*second)
        return {"scale_1": scales[0], "shape_1": first[1], "scale_2": scales[1], "shape_2": second[1]}

    def _fitted_to(self, low: float, high: float) -> tuple[float, float]:
        """The offset and slope of a law like that of the failures between these quantiles."""
        x, weights = self.sample.failures()
        order = np.argsort(x)
        weights = np.diff(np.clip(np.cumsum(weights[order]) / weights.sum(), low, high), prepend=low)
        mean = np.average(x[order], weights=weights)
        spread = np.sqrt(np.average((x[order] - mean) ** 2, weights=weights))
        slope = _SPREAD / max(spread, 0.01 / self.sample.slope)
        return -np.euler_gamma - slope * mean, slope


class Mixture(Pair):
    """The last coordinate is the logit of the first part's weight."""

    name, n_params = "two-Weibull mixture", 5

    def log_parts(self, x: FloatArray, *point: FloatArray) -> tuple[FloatArray, FloatArray]:
        first, second = point[0] + point[1] * x, point[2] + point[3] * x
        return (
            first - np.exp(first) + (np.log(point[1]) - softplus(-point[4])),
            second - np.exp(second) + (np.log(point[3]) - softplus(point[4])),
        )

    def log_hazard(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        first, second = point[0] + point[1] * x, point[2] + point[3] * x
        weight, rest = -softplus(-point[4]), -softplus(point[4])
        return log_hazard_from_tails(
            _log_sum(weight + log_cdf(first), rest + log_cdf(second)),
            _log_sum(weight - np.exp(first), rest - np.exp(second)),
        )

    def estimates(self, point: FloatArray) -> dict[str, float]:
        if point[0] / point[1] < point[2] / point[3]:  # The part with the shorter life comes first.
            point = np.r_[point[2:4], point[:2], -point[4]]
        return {"weight_1": expit(point[4])} | self._both(point[:2], point[2:4])

    def starts(self) -> FloatArray:
        sample, share = self.sample, self.sample.failed_share
        whole = sample.offset, sample.slope
        starts = []
        for low, high in (*((0, cut) for cut in _CUTS), *_WINDOWS, *((cut, 1) for cut in _CUTS[2:])):
            starts.append([*self._fitted_to(low, high), *whole, logit((high - low) * share)])
        for cut in _CUTS:
            offset, slope = self._fitted_to(cut, 1)
            if share < 1:  # The later part must leave the suspended units running.
                offset = min(offset, sample.offset + (sample.slope - slope) * sample.last)
            starts.append([*self._fitted_to(0, cut), offset, slope, logit(cut * share)])
        return np.array(starts)


class CompetingRisks(Pair):
    """A unit fails by whichever of two causes comes first."""

    name, n_params = "two competing Weibulls", 4

    def log_hazard(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        return _log_sum(point[0] + point[1] * x, point[2] + point[3] * x)

    def log_parts(self, x: FloatArray, *point: FloatArray) -> tuple[FloatArray, FloatArray]:
        first, second = point[0] + point[1] * x, point[2] + point[3] * x
        hazard = np.exp(first) + np.exp(second)
        return first + np.log(point[1]) - hazard, second + np.log(point[3]) - hazard

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return self._both(point[:2], point[2:]) if point[1] < point[3] else self._both(point[2:], point[:2])

    def starts(self) -> FloatArray:
        slopes = self.sample.slope * np.array([(0.2, 1.1), (0.5, 1.5), (0.5, 3), (0.8, 6), (0.8, 25), (0.9, 100)])
        return np.array([self._sharing(share, *pair) for pair in slopes for share in (0.05, 0.5)])

    def _sharing(self, share: float, first: float, second: float) -> list[float]:
        """Parts of these slopes that add up to the Weibull fit at the last time, where the first has this share."""
        last = self.sample.last
        total = self.sample.offset + self.sample.slope * last
        return [total + np.log(share) - first * last, first, total + np.log1p(-share) - second * last, second]


class AdditiveWeibull(CompetingRisks):
    """The first cause has a constant rate, so its slope is 1 and is left out of the point."""

    name, n_params, slopes = "additive Weibull", 3, (2,)

    def log_hazard(self, x: FloatArray, *point: FloatArray) -> FloatArray:
        return super().log_hazard(x, point[0], np.ones(1), *point[1:])

    def log_parts(self, x: FloatArray, *point: FloatArray) -> tuple[FloatArray, FloatArray]:
        return super().log_parts(x, point[0], np.ones(1), *point[1:])

    def shapes(self, point: FloatArray) -> FloatArray:
        return np.array([0.0, point[2]])  # A constant rate cannot close in on anything.

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"scale": self.scale(*point[1:]), "shape": point[2], "rate": np.exp(point[0]) / self.sample.unit}

    def starts(self) -> FloatArray:
        slopes = self.sample.slope * np.array([0.2, 0.6, 1.1, 2, 5, 25, 100])
        starts = [self._sharing(share, 1.0, slope) for slope in slopes for share in (0.02, 0.3, 0.8)]
        return np.delete(starts, 1, axis=1)


def _log_sum(first: FloatArray, second: FloatArray) -> FloatArray:
    """As ``logaddexp``, but several times faster."""
    larger = np.maximum(first, second)
    return larger + np.log1p(np.exp(np.fmin(0.0, np.minimum(first, second) - larger)))
