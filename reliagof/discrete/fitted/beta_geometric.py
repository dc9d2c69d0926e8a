"""The beta-geometric law, and its fit to every row of a batch at once.

Each unit has its own p, from a beta law with the parameters a = pi / theta and b = (1 - pi) / theta. For a given
a + b, the likelihood equation in a has a closed solution, so the search for the maximum is along one curve.
"""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot
from reliagof.core.roots import solve_rows
from reliagof.discrete.batch import Runs
from reliagof.discrete.fitted.family import Family, excess
from reliagof.discrete.laws import LARGEST_DRAW, HazardLaw
from reliagof.discrete.special import Numbers, harmonic_sum, log_factorial_rest, log_gamma_variates, log_ratio
from reliagof.samples.counts import is_censored

_GRID = np.linspace(0, 1, 12)
_DIFFERENCE = 1e-4
# With a + b this many times the mean, no sample that fits in memory could tell the law from the geometric.
_GEOMETRIC_RATIO = 1e6


@dataclass(frozen=True)
class BetaGeometric(HazardLaw):
    """The chance of failure at demand x, given none before, is pi / (1 + theta x). `spared` is 1 - pi."""

    pi: FloatArray
    spared: FloatArray
    theta: FloatArray

    def step(self, x: FloatArray) -> FloatArray:
        return np.log1p(self.pi / (self.spared + self.theta * x))

    def hazard(self, x: FloatArray) -> FloatArray:
        a, b = self._beta_parameters()
        # ln B(a, b) - ln B(a, b + x), by Stirling's formula with its large terms cancelled.
        shrinking = log_ratio(b * (a + b + x), (b + x) * (a + b), -a * x)
        rests = log_factorial_rest(a + b + x) - log_factorial_rest(b + x)
        rests = rests - (log_factorial_rest(a + b) - log_factorial_rest(b))
        hazard = a * np.log1p(x / (a + b)) + x * np.log1p(a / (b + x)) + (b - 1) * shrinking + rests
        # The steps fall, which gives bounds that are tighter than the rounding above when theta x is tiny or 0.
        return hazard.clip(x * self.step(x), x * self.step(np.zeros(1)))

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        a, b = self._beta_parameters()
        rates = np.logaddexp(0, log_gamma_variates(rng, a, shape) - log_gamma_variates(rng, b, shape))
        return np.floor(rng.standard_exponential(shape) / np.maximum(rates, 1 / LARGEST_DRAW))

    def _beta_parameters(self) -> tuple[FloatArray, FloatArray]:
        theta = np.where(self.theta > 0, self.theta, 1e-30 * self.pi * self.spared)
        return self.pi / theta, self.spared / theta


class BetaGeometricFamily(Family):
    """With an exposure, the odds against failure are in proportion to it."""

    model, n_params, shapes = "beta-geometric", 2, ((0.3,), (1.0,))
    edges = (1,)
    edge_notes = ("The best fit has theta = 0, which is the geometric law: the counts show no excess of scatter.",)

    def law(self, points: FloatArray, sizes: Numbers) -> BetaGeometric:
        odds = self._mean(points, sizes)
        return BetaGeometric(1 / (1 + odds), odds / (1 + odds), excess(points[..., 1:]) / (1 + odds))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        law = self.law(point, 1.0)
        if self.exposed:
            return {"odds": self._mean(point, 1.0).item(), "spread": excess(point[1:]).item()}
        return {"pi": law.pi.item(), "theta": law.theta.item()}

    def starts(self) -> Iterable[tuple[float, ...]]:
        """A second peak can lie where the odds are those of the smallest counts."""
        smallest = np.min((np.ceil(self.runs.counts) + 0.5) / self.sizes)
        return [*super().starts(), (np.log(smallest / self.unit), 1.5)]


class CompleteBetaGeometricFamily(BetaGeometricFamily):
    """Complete counts of one size have a faster fit. Its points are the fields of `BetaGeometric`."""

    edges = (2,)

    def law(self, points: FloatArray, sizes: Numbers) -> BetaGeometric:
        return BetaGeometric(*np.split(points, 3, axis=-1))

    def refit(self, runs: Runs) -> FloatArray:
        return np.hstack(astuple(fit(runs)))

    def standard_errors(self) -> Mapping[str, float]:
        if self.edge_note:
            return {}
        with np.errstate(all="ignore"):
            errors = np.sqrt(np.diag(covariance(self.runs, self.law(self.point, 1.0))))
        return dict(zip(("pi", "theta"), errors, strict=True))

    def _estimate(self) -> FloatArray:
        return self.refit(self.runs)


def beta_geometric_family(x: FloatArray, sizes: Numbers | None) -> Family:
    return (
        BetaGeometricFamily(x, sizes) if sizes is not None or is_censored(x).any() else CompleteBetaGeometricFamily(x)
    )


def fit(runs: Runs) -> BetaGeometric:
    """The maximum of the likelihood, which may be at theta = 0: the geometric law.

    There can be two peaks, and one may lie inside though the slope at theta = 0 is negative. So a grid picks the
    starting point, and the peak that it leads to is compared with the geometric fit.
    """
    x, frequencies = runs
    n = frequencies[0].sum()
    mean = row_dot(frequencies, x) / n
    low, high = np.log((x[:, 0] + 1) / 20), np.log(20 * (mean + 1))
    grid = low + (high - low) * _GRID[:, None]
    best = np.argmax([_log_likelihood(_on_curve(log_size, *runs), runs) for log_size in grid], axis=0)

    overdispersed = row_dot(frequencies, x * (x - 1)) / n > 2 * mean**2
    inside = overdispersed | (best < len(_GRID) - 1)
    log_size = high.copy()
    if inside.any():
        start, ceiling = np.choose(best, grid)[inside], np.log(_GEOMETRIC_RATIO * (mean[inside] + 1))
        data = ceiling, x[inside], frequencies[inside]
        log_size[inside] = ceiling + solve_rows(
            _equation, *data, start=start - ceiling, limits=(-np.inf, 0), tolerance=1e-7
        )
    peak = _on_curve(log_size, *runs)
    mean = mean[:, None]
    boundary = BetaGeometric(1 / (1 + mean), mean / (1 + mean), np.zeros_like(mean))
    flat = ~inside | (_log_likelihood(peak, runs) <= _log_likelihood(boundary, runs))
    return BetaGeometric(*np.where(flat[:, None], astuple(boundary), astuple(peak)))


def covariance(runs: Runs, law: BetaGeometric) -> FloatArray:
    """Of (pi, theta) for a batch of one, from the observed information."""
    from scipy.special import polygamma

    (x,), (frequencies,) = runs
    pi, spared, theta = (parameter.item() for parameter in astuple(law))
    a, b = pi / theta, spared / theta

    def squares(z: float, terms: FloatArray) -> float:
        return float(frequencies @ (polygamma(1, z) - polygamma(1, z + terms)))

    shared = squares(a + b, x + 1)
    information = np.diag([frequencies.sum() / a**2, squares(b, x)]) - shared
    # In ln a and ln b the entries are alike in size, even for huge counts.
    jacobian = np.array([[pi * spared, -pi * spared], [-theta * pi, -theta * spared]])
    return jacobian @ np.linalg.pinv(information * np.outer([a, b], [a, b])) @ jacobian.T


def _log_likelihood(law: BetaGeometric, runs: Runs) -> FloatArray:
    x = runs.counts
    return row_dot(runs.frequencies, np.log(law.pi / (1 + law.theta * x)) - law.hazard(x))


def _on_curve(log_size: FloatArray, x: FloatArray, frequencies: FloatArray) -> BetaGeometric:
    """The law with a + b = exp(`log_size`) at which the likelihood is level in a."""
    size = np.exp(log_size)[:, None]
    odds = size * row_dot(frequencies, harmonic_sum(size + 1, x))[:, None] / frequencies[0].sum()
    return BetaGeometric(1 / (1 + odds), odds / (1 + odds), 1 / size)


def _equation(
    below_ceiling: FloatArray, ceiling: FloatArray, x: FloatArray, frequencies: FloatArray
) -> tuple[FloatArray, FloatArray]:
    def score(log_size: FloatArray) -> FloatArray:
        """The slope of the likelihood in b, scaled so that it does not fade as a + b grows."""
        law = _on_curve(log_size, x, frequencies)
        a, b = law.pi / law.theta, law.spared / law.theta
        return (1 + a[:, 0]) * (a[:, 0] * row_dot(frequencies, harmonic_sum(b, x)) / frequencies[0].sum() - 1)

    value = score(ceiling + below_ceiling)
    return value, (value - score(ceiling + below_ceiling + _DIFFERENCE)) / _DIFFERENCE
