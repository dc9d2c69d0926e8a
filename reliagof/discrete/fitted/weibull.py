"""The discrete Weibull law, and its fit to every row of a batch at once."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, log1mexp, row_dot, row_sum
from reliagof.discrete.batch import Runs
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.laws import LARGEST_DRAW, HazardLaw
from reliagof.discrete.special import Numbers, log_ratio
from reliagof.samples.counts import is_censored

_MAX_ROUNDS = 200
_ENDLESS = 1e100  # As wide as infinity, but 0 times it is 0.


@dataclass(frozen=True)
class DiscreteWeibull(HazardLaw):
    """P(X >= x) = exp(-exp(offset) (x / unit)**shape).

    `unit` is a count in the midst of the data. The usual q rounds to 1 for large counts, and the usual scale
    overflows for small shapes.
    """

    unit: FloatArray
    offset: FloatArray
    shape: FloatArray

    def hazard(self, x: FloatArray) -> FloatArray:
        return np.exp(self.offset + self.shape * log_ratio(x, self.unit, x - self.unit))

    def step(self, x: FloatArray) -> FloatArray:
        return self.hazard(x + 1) * -np.expm1(-self.shape * np.log1p(1 / x))

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        with np.errstate(over="ignore", divide="ignore"):
            lifetimes = self.unit * np.exp((np.log(rng.standard_exponential(shape)) - self.offset) / self.shape)
        return np.floor(np.minimum(lifetimes, LARGEST_DRAW))


class WeibullFamily(Family):
    """With an exposure, the scale is in proportion to it."""

    model, n_params = "discrete Weibull", 2

    def law(self, points: FloatArray, sizes: Numbers) -> DiscreteWeibull:
        return DiscreteWeibull(np.asarray(self.unit * sizes), points[..., :1], np.exp(points[..., 1:]))

    def estimates(self, point: FloatArray) -> dict[str, float]:
        unit, offset, beta = (parameter.item() for parameter in astuple(self.law(point, 1.0)))
        named = {"beta": beta, "scale": unit * np.exp(-offset / beta)}
        return named if self.exposed else {"q": np.exp(-np.exp(offset - beta * np.log(unit)))} | named

    def has_maximum(self, x: FloatArray) -> BoolArray:
        """Counts whose cells share an end are fitted ever better as the shape grows."""
        ends = np.where(is_censored(x), np.inf, x + 1) / self.sizes
        return super().has_maximum(x) & ((np.ceil(x) / self.sizes).max(axis=1) > ends.min(axis=1))

    def why_no_maximum(self, x: FloatArray) -> str:
        if self.has_maximum(x[None, :])[0] or (is_censored(x).any() and not super().has_maximum(x[None, :])[0]):
            return super().why_no_maximum(x)
        return (
            "The counts are all equal or differ by at most 1, so the discrete Weibull likelihood has no maximum. "
            "GeometricGOF can test them."
        )

    def starts(self) -> Iterable[tuple[float, ...]]:
        """The geometric law, and a shape from the spread of the counts."""
        logs = np.log((np.ceil(self.runs.counts) + 0.5) / (self.unit * self.sizes))
        steep = -np.log(np.ptp(logs) + 1e-15)
        return [(-scale, shape) for scale, *_ in super().starts() for shape in (0.0, steep)]


class CompleteWeibullFamily(WeibullFamily):
    """Complete counts of one size have a faster fit. Its points are the fields of `DiscreteWeibull`."""

    def law(self, points: FloatArray, sizes: Numbers) -> DiscreteWeibull:
        return DiscreteWeibull(*np.split(points, 3, axis=-1))

    def refit(self, runs: Runs) -> FloatArray:
        return np.hstack(astuple(fit(runs)))

    def standard_errors(self) -> Mapping[str, float]:
        (unit, offset, _), law = self.point[0], self.law(self.point, 1.0)
        with np.errstate(all="ignore"):
            q, beta, scale = (estimates := self.estimates(self.point[0])).values()
            slopes = np.array([[1, -np.log(unit)], [0, 1], [-1 / beta, offset / beta**2]])
            errors = np.sqrt(np.einsum("ij,jk,ik->i", slopes, covariance(self.runs, law), slopes))
            return dict(zip(estimates, errors * [q * np.exp(offset - beta * np.log(unit)), 1, scale], strict=True))

    def _estimate(self) -> FloatArray:
        return self.refit(self.runs)


def weibull_family(x: FloatArray, sizes: Numbers | None) -> Family:
    return WeibullFamily(x, sizes) if sizes is not None or is_censored(x).any() else CompleteWeibullFamily(x)


def fit(runs: Runs) -> DiscreteWeibull:
    """Newton's method with step halving, on a log-likelihood that is concave in (offset, shape). NaN if it fails."""
    unit = _middle(runs)
    cells = _cells(runs, unit)
    point = _start(*cells)
    best = np.full_like(point, np.nan)
    rows, length = np.arange(len(unit)), np.ones(len(unit))
    n = runs.frequencies[0].sum()
    value, step, gain = _newton(point, *cells)
    for _ in range(_MAX_ROUNDS):
        # Convergence is quadratic: after a step that promises so little, what remains is rounding error.
        done = gain < 1e-13
        best[:, rows[done]] = (point + step)[:, done]
        if done.all():
            break
        if done.any():
            length, value, gain, point, step = (a[..., ~done] for a in (length, value, gain, point, step))
            rows, cells = rows[~done], tuple(a[~done] for a in cells)
        trial = point + step * length / np.maximum(1, np.maximum(-2 * step[1], step[1] / 4) / point[1])
        new_value, new_step, new_gain = _newton(trial, *cells)
        better = (new_value >= value - 1e-13 * (np.abs(value) + n)) & (new_gain >= 0)
        point, step = np.where(better, trial, point), np.where(better, new_step, step)
        value, gain = np.where(better, new_value, value), np.where(better, new_gain, gain)
        length = np.where(better, 1.0, length / 2)
    return DiscreteWeibull(unit, best[0, :, None], best[1, :, None])


def covariance(runs: Runs, law: DiscreteWeibull) -> FloatArray:
    """Of (offset, shape) in the first row, from the observed information."""
    _, _, (first, cross, second) = _derivatives(np.hstack([law.offset, law.shape]).T, *_cells(runs, law.unit))
    return np.array([[second, -cross], [-cross, first]])[..., 0] / (first * second - cross**2)[0]


def _middle(runs: Runs) -> FloatArray:
    so_far = np.cumsum(runs.frequencies, axis=1)
    median = np.argmax(so_far >= so_far[:, -1:] / 2, axis=1)
    return np.take_along_axis(runs.counts, median[:, None], axis=1) + 1


def _cells(runs: Runs, unit: FloatArray) -> tuple[FloatArray, ...]:
    """The frequencies; and on a log scale, each cell's upper end and its width, which is infinite for 0."""
    x = runs.counts
    return runs.frequencies, log_ratio(x + 1, unit, x + 1 - unit), np.minimum(np.log1p(1 / x), _ENDLESS)


def _start(frequencies: FloatArray, tops: FloatArray, widths: FloatArray) -> FloatArray:
    """The shape from the variance of the logarithms, with each count spread over its cell."""
    n, widths = frequencies[0].sum(), np.minimum(widths, 2)
    middles = tops - widths / 2
    deviations = middles - row_dot(frequencies, middles)[:, None] / n
    shape = np.pi / np.sqrt(6 * row_dot(frequencies, deviations**2 + widths**2 / 12) / n)
    shape = np.minimum(shape, np.log(n * 10) / np.abs(deviations[:, -1]))  # Lest one outlier hold all the hazard.
    return np.stack([np.log(n / row_dot(frequencies, np.exp(shape[:, None] * middles))), shape])


def _newton(point: FloatArray, *cells: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The log-likelihood, Newton's step, and twice the gain that it promises."""
    value, (by_offset, by_shape), (first, cross, second) = _derivatives(point, *cells)
    shape_step = (by_shape - cross / first * by_offset) / (second - cross**2 / first)
    offset_step = (by_offset - cross * shape_step) / first
    return value, np.stack([offset_step, shape_step]), by_offset * offset_step + by_shape * shape_step


def _derivatives(
    point: FloatArray, frequencies: FloatArray, tops: FloatArray, widths: FloatArray
) -> tuple[FloatArray, tuple[FloatArray, ...], tuple[FloatArray, ...]]:
    """The log-likelihood, the sum of ln(1 - exp(-step)) - hazard; its gradient; and minus its Hessian."""
    offset, shape = point[:, :, None]
    at_top, kept, lost = np.exp(offset + shape * tops), np.exp(-shape * widths), -np.expm1(-shape * widths)
    hazards, steps = frequencies * at_top * kept, np.minimum(at_top * lost, 700)
    bottoms, lean = tops - widths, widths * kept / lost
    slopes = tops + lean  # Of ln(step) in the shape.
    ratio = steps / np.expm1(steps)
    pull = frequencies * ratio
    bend = pull * (steps + ratio - 1)
    gradient = row_sum(pull - hazards), row_sum(pull * slopes - hazards * bottoms)
    information = (
        row_sum(hazards + bend),
        row_sum(hazards * bottoms + bend * slopes),
        row_sum(hazards * bottoms**2 + bend * slopes**2 + pull * lean * (lean + widths)),
    )
    return row_sum(frequencies * log1mexp(steps) - hazards), gradient, information
