"""The families that are fitted by the general likelihood."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import expit

from reliagof.core.arrays import BoolArray, FloatArray, row_dot
from reliagof.discrete.batch import Runs
from reliagof.discrete.fitted.family import NO_EXCESS, Family, excess
from reliagof.discrete.geometric.batch import Geometric
from reliagof.discrete.laws import CountLaw, ZeroInflated
from reliagof.discrete.series.laws import BetaBinomial, Binomial, NegativeBinomial, Poisson
from reliagof.discrete.series.power_series import PowerSeries, Tilted, log_coefficients, refuse_underflow, support_of
from reliagof.discrete.special import Numbers
from reliagof.samples.counts import is_censored


class GeometricFamily(Family):
    model, n_params = "geometric", 1

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return Geometric(self._mean(points, sizes))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return self._named_mean(point) if self.exposed else {"p": 1 / (1 + self._mean(point, 1.0).item())}

    def refit(self, runs: Runs) -> FloatArray:
        if self.exposed:
            return super().refit(runs)
        x, frequencies = runs
        demands_survived, failures = (
            row_dot(frequencies, np.ceil(x)),
            row_dot(frequencies, np.where(is_censored(x), 0.0, 1.0)),
        )
        return np.log(demands_survived / failures / self.unit)[:, None]

    def _estimate(self) -> FloatArray:
        return super()._estimate() if self.exposed else self.refit(self.runs)


class KnownGeometricFamily(Family):
    """One law, so that its points have no coordinates."""

    model, n_params = "geometric", 0

    def __init__(self, x: FloatArray, sizes: None, p: float) -> None:
        super().__init__(x)
        self._p = p

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return Geometric(np.full((*points.shape[:-1], 1), (1 - self._p) / self._p))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"p": self._p}

    def has_maximum(self, x: FloatArray) -> BoolArray:
        return np.ones(len(x), dtype=bool)

    def refit(self, runs: Runs) -> FloatArray:
        return np.empty((len(runs.counts), 0))

    def _estimate(self) -> FloatArray:
        return self.refit(self.runs)


class PoissonFamily(Family):
    model, n_params = "Poisson", 1

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return Poisson(self._mean(points, sizes))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return self._named_mean(point)


class KnownRFamily(Family):
    """The negative binomial laws whose sizes are their r."""

    model, n_params = "negative binomial", 1

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return NegativeBinomial(sizes, self._mean(points, sizes))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"p": 1 / (1 + self._mean(point, 1.0).item())}


class ExposedKnownRFamily(PoissonFamily):
    """The negative binomial laws with one known r, and means in proportion to the exposures."""

    model = "negative binomial"

    def __init__(self, x: FloatArray, sizes: Numbers, r: float) -> None:
        super().__init__(x, sizes)
        self._r = r

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return NegativeBinomial(self._r, self._mean(points, sizes))


class BinomialFamily(Family):
    model, n_params = "binomial", 1

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return Binomial(sizes, sizes * self._chance(points))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"p": self._chance(point).item()}

    def has_maximum(self, x: FloatArray) -> BoolArray:
        return super().has_maximum(x) & np.any(~is_censored(x) & (x < self.sizes), axis=1)

    def _chance(self, points: FloatArray) -> FloatArray:
        return expit(points[..., :1] + np.log(self.unit / (1 - self.unit)))


class BetaBinomialFamily(BinomialFamily):
    """Binomial counts whose p has a beta law over the units. `rho` is the correlation of two trials of one unit."""

    model, n_params, shapes = "beta-binomial", 2, ((0.5,), (2.0,))
    edges = (1,)
    edge_notes = ("The best fit has rho = 0, which is the binomial law.",)

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        weight, chance = np.mean(self.sizes) / np.maximum(excess(points[..., 1:2]), NO_EXCESS), self._chance(points)
        return BetaBinomial(sizes, weight * chance, weight * (1 - chance))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        spread = excess(point[1:2]).item()
        return super().estimates(point) | {"rho": spread / (spread + float(np.mean(self.sizes)))}

    def has_maximum(self, x: FloatArray) -> BoolArray:
        return np.any(~is_censored(x) & (x > 0) & (x < self.sizes), axis=1)


class PowerSeriesFamily(Family):
    """The laws with the given coefficients."""

    model, n_params = "power series", 1

    def __init__(self, x: FloatArray, coefficients: Any, mean: float = 0.0) -> None:
        least = np.ceil(x)
        self._logs = log_coefficients(coefficients, max(mean, least.mean()), least.max())
        self._support, self.cells = support_of(self._logs, x), len(self._logs)
        super().__init__(np.sort(x))
        if not self._refusal:
            rough = PowerSeries(self._logs, np.maximum(least, self._support[0]).mean())
            self._origin, self._deviation = rough.log_theta, np.sqrt(rough.variance)

    @classmethod
    def with_enough(cls, x: FloatArray, coefficients: Any) -> "PowerSeriesFamily":
        """A function must give the coefficients that the fit needs, which censored counts do not show."""
        family = cls(x, coefficients)
        while True:
            mean = family.law(family.point, 1.0).mean.item()
            longer = cls(x, coefficients, mean)
            if longer.cells <= family.cells:
                refuse_underflow(PowerSeries(family._logs, mean))
                return family
            family = longer

    def law(self, points: FloatArray, sizes: Numbers) -> Tilted:
        return Tilted(self._logs, self._log_theta(points))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"theta": np.exp(self._log_theta(point)).item()}

    def has_maximum(self, x: FloatArray) -> BoolArray:
        return np.any(~is_censored(x) & (x < self._support[-1]), axis=1) & np.any(x > self._support[0], axis=1)

    def _log_theta(self, points: FloatArray) -> FloatArray:
        return self._origin + points[..., :1] / self._deviation


class ZeroInflatedFamily(Family):
    """A `share` of the units always count 0, and the others follow a law of the family `base`."""

    def __init__(self, x: FloatArray, sizes: Numbers | None, base: type[Family]) -> None:
        self._base = base(x, sizes)
        self.model, self.n_params = f"zero-inflated {base.model}", base.n_params + 1
        self.edges, self.edge_notes = (*base.edges, base.n_params), (*base.edge_notes, "There are no extra zeros.")
        super().__init__(x, sizes)
        self._zeros = np.mean(x == 0)

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        return ZeroInflated(self._base.law(points, sizes), excess(points[..., -1:]))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        return {"share": np.tanh(point[-1]) ** 2} | self._base.estimates(point)

    def has_maximum(self, x: FloatArray) -> BoolArray:
        return super().has_maximum(x) & self._base.has_maximum(np.where(x == 0, x.max(), x))

    def starts(self) -> Iterable[tuple[float, ...]]:
        """With every zero an extra one, and with hardly any."""
        lift, most = -np.log1p(-self._zeros), np.arctanh(np.sqrt(self._zeros))
        return [*((scale + lift, *rest, most) for scale, *rest in self._base.starts()), (*self._base.point[0], 0.1)]
