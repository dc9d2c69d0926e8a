"""The Weibull law fitted to a complete or type-II censored sample."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import relative_logs
from reliagof.core.catalog import TestSpec
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_RIGHT, Lifetimes, OrderedSample
from reliagof.weibull.batch import WeibullBatch
from reliagof.weibull.fitting import information

_SPACINGS_TESTS = ("los", "los_cm", "ts", "msf")
_DEFAULT_TESTS = {
    COMPLETE: ("t1", "ad", "cm", "watson", "ks", "ok", "ts", "los", "st4", "cq_star"),
    TYPE_II_RIGHT: ("ad", "cm", "watson", "ks", *_SPACINGS_TESTS),
}


class WeibullHypothesis(OrderedHypothesis):
    model = "Weibull"
    methods = ("pivotal", "asymptotic")
    make_batch = WeibullBatch.from_times

    def __init__(self, lifetimes: Lifetimes, sample: OrderedSample) -> None:
        super().__init__(lifetimes, sample)
        unit = float(sample.times[len(sample.times) // 2])
        logs = relative_logs(sample.times, unit)
        self._batch = WeibullBatch(logs[None, :], sample.n_left, sample.n_right)
        with np.errstate(all="ignore"):
            fit = self._batch.residuals()
            shape = float(fit.shape[0])
            scale = float(unit * np.exp(logs.mean() - fit.offset[0] / shape))
            terms, _, self._curvatures = information(fit.y, sample.n_left, sample.n_right)
        if not (0 < scale < np.inf and 0 < shape < np.inf):
            raise ValueError(
                "The Weibull fit is beyond floating point: the times are too close together, or span too many "
                "orders of magnitude."
            )
        self.params = {"scale": scale, "shape": shape}
        self.llf = float(terms.sum() + len(logs) * (np.log(shape) - np.log(unit)) - logs.sum())

    def standard_errors(self) -> Mapping[str, float]:
        """From the observed information in (shape * ln scale, ln shape)."""
        y, curvatures = self._batch.residuals().y[0], self._curvatures[0]
        total, cross, spread = curvatures.sum(), np.sum(curvatures * y), len(y) + np.sum(curvatures * y * y)
        determinant = total * spread - cross**2
        scale, shape = self.params["scale"], self.params["shape"]
        return {
            "scale": scale / shape * np.sqrt(spread / determinant),
            "shape": shape * np.sqrt(total / determinant),
        }

    def recommended(self, method: str) -> TestSpec:
        if method == "asymptotic":
            return "cq"
        return "los_cm" if self.sample.n_left else "omnibus"

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return _DEFAULT_TESTS.get(self.kind, _SPACINGS_TESTS)

    def observed(self, rng: np.random.Generator) -> WeibullBatch:
        return self._batch
