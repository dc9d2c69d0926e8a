"""A family of laws, as a bootstrap needs it: fitted to one sample, and refitted to every row of a batch."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, lazy
from reliagof.discrete.batch import Runs, runs_of
from reliagof.discrete.fitted.likelihood import Likelihood, Slopes, maximize, slopes_at
from reliagof.discrete.laws import CountLaw
from reliagof.discrete.special import Numbers
from reliagof.samples.counts import is_censored

# An excess of variance so small leaves a law equal to its limit, but for rounding.
NO_EXCESS = 1e-14
_OFF_THE_EDGE = 0.3
_TIE = 1e-7
_VALUES_AT_ONCE = 4096


class Family(ABC):
    """The laws of one name, with coordinates that suit the sample `x`, whose counts have these `sizes`.

    A point of the family has free coordinates. Where the family ends in a simpler one, as the negative binomial does
    in the Poisson, the law depends on the square of a coordinate: a maximum on that edge is then an ordinary peak.
    """

    model: str
    n_params: int
    edges: tuple[int, ...] = ()
    """The coordinates that are 0 on an edge."""
    edge_notes: tuple[str, ...] = ()
    """What a fit on each edge means."""
    shapes: tuple[tuple[float, ...], ...] = ((),)
    """First guesses of the coordinates after the first, which is on the logarithm of the counts' scale."""
    cells: int = 0
    """How many values one law holds."""

    def __init__(self, x: FloatArray, sizes: Numbers | None = None) -> None:
        self.exposed, self.sizes = sizes is not None, 1.0 if sizes is None else sizes
        self.exchangeable = not isinstance(sizes, np.ndarray)
        self.runs = runs_of(x[None, :], exchangeable=self.exchangeable)
        self._refusal = self.why_no_maximum(x)
        total, total_size = max(np.ceil(x).sum(), 0.5), float(np.broadcast_to(self.sizes, len(x)).sum())
        self.unit = total / total_size
        """A rough mean of a count of size 1."""
        self.typical_count = total / len(x)
        self._stretch = len(x) / max(1, int(np.count_nonzero(~is_censored(x))))

    @abstractmethod
    def law(self, points: FloatArray, sizes: Numbers) -> CountLaw:
        """The law of counts of these sizes. The coordinates are along the last axis of `points`."""

    @abstractmethod
    def estimates(self, point: FloatArray) -> dict[str, float]:
        """The parameters that users know, at one point."""

    def has_maximum(self, x: FloatArray) -> BoolArray:
        """For each row of counts, whether the likelihood has a peak."""
        failed = ~is_censored(x)
        if self.n_params > 1:
            return np.any(failed & (x > 0), axis=1)
        return np.any(failed, axis=1) & np.any(x > 0, axis=1)

    def why_no_maximum(self, x: FloatArray) -> str:
        """Empty if the sample can be fitted."""
        if self.has_maximum(x[None, :])[0]:
            return ""
        if is_censored(x).all():
            return "Every count is censored, so there is no estimate. A known chance can be tested by GeometricGOF(p=)."
        return (
            f"The counts that are known all lie at an end of the range, so the {self.model} likelihood has no maximum."
        )

    @lazy
    def point(self) -> FloatArray:
        """The sample's own fit, as a batch of one."""
        if self._refusal:
            raise ValueError(self._refusal)
        with np.errstate(all="ignore"):
            return self._estimate()

    @lazy
    def llf(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._likelihood(self.runs)(self.point)[0])

    def refit(self, runs: Runs) -> FloatArray:
        """The fits of samples drawn from the sample's own fit."""
        start, edges = self.point.copy(), list(self.edges)
        start[:, edges] = np.maximum(np.abs(start[:, edges]), _OFF_THE_EDGE)
        return self._climb(self._likelihood(runs), np.repeat(start, len(runs.counts), axis=0))

    def on_edges(self, points: FloatArray) -> BoolArray:
        """For each point and each of `edges`, whether it lies there."""
        return points[:, list(self.edges)] == 0

    @property
    def edge_note(self) -> str:
        """What it means that the sample's fit lies on an edge, if it does."""
        return " ".join(note for note, on in zip(self.edge_notes, self.on_edges(self.point)[0], strict=True) if on)

    def standard_errors(self) -> Mapping[str, float]:
        """From the observed information. A fit on an edge has none."""
        if self.edge_note or not self.n_params:
            return {}
        with np.errstate(all="ignore"):
            slopes, [differences] = self._slopes()
            moves = np.diag(differences)
            ahead, behind = ([[*self.estimates(p).values()] for p in self.point + side] for side in (moves, -moves))
            changes = (np.array(ahead) - np.array(behind)) / 2
            information = np.nan_to_num(slopes.information[0] * np.outer(differences, differences))
            variances = np.einsum("ip,ij,jp->p", changes, np.linalg.pinv(information), changes)
            return dict(zip(self.estimates(self.point[0]), np.sqrt(variances), strict=True))

    def starts(self) -> Iterable[tuple[float, ...]]:
        """First guesses. Censoring makes the counts look smaller than they are."""
        scales = dict.fromkeys([0.0, float(np.log(self._stretch))])
        return [(scale, *shape) for scale, shape in product(scales, self.shapes)]

    def _estimate(self) -> FloatArray:
        starts, alone = np.array(list(self.starts())), self._likelihood(self.runs)
        groups = np.array_split(starts, min(len(starts), 1 + len(starts) * self.runs.counts.size // _VALUES_AT_ONCE))
        peaks = np.vstack([self._climb(alone.take(np.zeros(len(group), dtype=np.int64)), group) for group in groups])
        heights = [alone(peak[None])[0] for peak in peaks]
        return peaks[[np.argmax(heights + _TIE * self.on_edges(peaks).sum(axis=1))]]

    def _climb(self, likelihood: Likelihood, starts: FloatArray) -> FloatArray:
        peaks = maximize(likelihood, starts)
        for edge in self.edges:
            moved = peaks * (np.arange(peaks.shape[1]) != edge)
            on_edge, inside = likelihood(np.stack([moved, peaks]))
            peaks = np.where((on_edge >= inside - _TIE)[:, None], moved, peaks)
        return peaks

    def _likelihood(self, runs: Runs) -> Likelihood:
        return Likelihood.of(self.law, runs, self.sizes)

    def _slopes(self) -> tuple[Slopes, FloatArray]:
        likelihood = self._likelihood(self.runs)
        differences = slopes_at(likelihood, self.point, np.full(self.point.shape, 1e-4)).differences(likelihood.n)
        return slopes_at(likelihood, self.point, differences), differences

    def _mean(self, points: FloatArray, sizes: Numbers) -> FloatArray:
        return self.unit * np.exp(points[..., :1]) * sizes

    def _named_mean(self, point: FloatArray) -> dict[str, float]:
        return {"rate" if self.exposed else "mean": self._mean(point, 1.0).item()}


def excess(coordinate: FloatArray) -> FloatArray:
    """A parameter that is 0 on an edge: the square of its coordinate near there, and exponential in it far away."""
    return np.sinh(coordinate) ** 2
