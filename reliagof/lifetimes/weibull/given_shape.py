"""A Weibull law of known shape, which can be fitted to data that are too few for any test."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import FittedLaw, Law
from reliagof.lifetimes.schemes.recognition import recognise
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import Lifetimes


def too_few(lifetimes: Lifetimes, law: Law) -> LifetimeHypothesis:
    """The fit to fewer failures than a test needs."""
    count = lifetimes.n_failures
    if count == 0:
        return NoFailure(lifetimes, law)
    hypothesis = FieldHypothesis(lifetimes, law)
    hypothesis.uninformative = f"{count} failure{'s' * (count > 1)} allow{'s' * (count == 1)} no test of fit."
    return hypothesis


class NoFailure(FieldHypothesis):
    """The estimate is an endless life, but the exposure still bounds it from below."""

    def __init__(self, lifetimes: Lifetimes, law: Law) -> None:
        LifetimeHypothesis.__init__(self, lifetimes, law)
        assert law.slope is not None
        self.scheme = recognise(lifetimes)
        self.kind, self.llf = self.scheme.kind, 0.0
        clock = law.clock(float(lifetimes.lower.max()))
        self.fitted, self.params = FittedLaw(law, clock, (-np.inf, law.slope)), {"scale": np.inf, "shape": law.slope}
        tables = Tables.of(lifetimes, clock)
        self._log_exposure = np.log(np.sum(tables.suspended * np.exp(law.slope * tables.stops)))
        scale, b10 = self.bounds(np.array([1 - np.exp(-1), 0.1]), 0.95)["lower"]
        self.uninformative = (
            f"No unit has failed, which allows no estimate and no test of fit. With 95% confidence the scale exceeds "
            f"{scale:.6g}, and the B10 life {b10:.6g}."
        )

    def standard_errors(self) -> Mapping[str, float]:
        return {}

    def bounds(self, shares: FloatArray, confidence: float) -> pd.DataFrame:
        """The quantiles of the law under which no failure had the chance 1 - `confidence`."""
        offset = np.log(-np.log1p(-confidence)) - self._log_exposure
        lower = FittedLaw(self.law, self.fitted.clock, (offset, self.fitted.point[1])).times(np.log(-np.log1p(-shares)))
        return pd.DataFrame({"p": shares, "estimate": np.inf, "lower": lower, "upper": np.inf})
