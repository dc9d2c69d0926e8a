"""The negative binomial laws with r fitted: Poisson counts whose rates have a gamma law of shape r over the units."""

from collections.abc import Iterable

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot
from reliagof.core.roots import solve_rows
from reliagof.discrete.batch import Runs
from reliagof.discrete.fitted.family import NO_EXCESS, Family, excess
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.series.laws import NegativeBinomial
from reliagof.discrete.special import Numbers, digamma_rest, log_ratio
from reliagof.samples.counts import is_censored

_DIFFERENCE = 1e-4
# With r this many times the mean, no sample that fits in memory could tell the law from the Poisson.
_POISSON_RATIO = 1e7


class NegativeBinomialFamily(Family):
    model, n_params = "negative binomial", 2
    edges = (1,)
    edge_notes = (
        "The likelihood is highest as r grows, which is the Poisson law: the counts show no excess of scatter.",
    )

    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        r = self.typical_count / np.maximum(excess(points[..., 1:2]), NO_EXCESS)
        return NegativeBinomial(r, self._mean(points, sizes))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        spread = excess(point[1:2]).item() / self.typical_count
        named = {"r": 1 / spread if spread else np.inf}
        if not self.exposed:
            named["p"] = 1 / (1 + spread * self._mean(point, 1.0).item())
        return named | self._named_mean(point)

    def starts(self) -> Iterable[tuple[float, ...]]:
        """Near the Poisson law, at the geometric, and at an r between them."""
        shapes = np.arcsinh(np.array([0.5, self.typical_count**0.25, self.typical_count**0.5]))
        return [(scale, shape) for scale, *_ in super().starts() for shape in shapes]

    def refit(self, runs: Runs) -> FloatArray:
        """Complete counts need a search in r alone, and none if they show no excess of scatter."""
        x, frequencies = runs
        if is_censored(x).any():
            return super().refit(runs)
        means = self.sizes * (row_dot(frequencies, x) / row_dot(frequencies, self.sizes + 0 * x))[:, None]
        surplus = row_dot(frequencies, (x - means) ** 2 - x) / row_dot(frequencies, means**2 + 0 * x)
        inside, r = surplus * self.typical_count > 1 / _POISSON_RATIO, np.full(len(x), np.inf)
        if inside.any():
            data = means[inside], x[inside], frequencies[inside]
            limits = -np.inf, np.log(_POISSON_RATIO * self.typical_count)
            r[inside] = np.exp(
                solve_rows(_equation, *data, start=-np.log(surplus[inside]), limits=limits, tolerance=1e-6)
            )
            means[inside] = _best_means(r[inside, None], *data)
        scales = (means / self.sizes)[:, 0] / self.unit
        return np.column_stack([np.log(scales), np.arcsinh(np.sqrt(self.typical_count / r))])

    def _estimate(self) -> FloatArray:
        """With censoring or unequal sizes there can be a second peak."""
        plain = self.exchangeable and not is_censored(self.runs.counts).any()
        return self.refit(self.runs) if plain else super()._estimate()


def _best_means(r: FloatArray, poisson_means: FloatArray, x: FloatArray, frequencies: FloatArray) -> FloatArray:
    """The fitted means for a given r. For counts of one size they are the Poisson law's."""
    if poisson_means.shape[1] == 1:
        return poisson_means

    def equation(
        log_factor: FloatArray, r: FloatArray, first: FloatArray, x: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        means = first * np.exp(log_factor)[:, None]
        weights = 1 / (r + means)
        return row_dot(x - means, weights), row_dot(means * (x + r), weights**2)

    return poisson_means * np.exp(solve_rows(equation, r, poisson_means, x, tolerance=1e-6))[:, None]


def _equation(log_r: FloatArray, *data: FloatArray) -> tuple[FloatArray, FloatArray]:
    _, x, frequencies = data

    def score(log_r: FloatArray) -> FloatArray:
        """The slope of the likelihood in r, scaled so that it neither fades nor soars at the ends."""
        r = np.exp(log_r)[:, None]
        means = _best_means(r, *data)
        terms = log_ratio(x + r, means + r, x - means) - (x - means) / (means + r) + digamma_rest(x + r)
        return row_dot(frequencies, terms - digamma_rest(r)) * r[:, 0] * (1 + r[:, 0] / means.mean(axis=1))

    value = score(log_r)
    return value, (value - score(log_r + _DIFFERENCE)) / _DIFFERENCE
