"""The tests of calibration that need more than the pooled residuals, beside those that need only them."""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray
from reliagof.core.catalog import Catalog
from reliagof.core.statistic import Law
from reliagof.exceptions import UnsuitedTestError
from reliagof.validation.factors import COVARIATES, RISK
from reliagof.validation.gap import Gap
from reliagof.validation.residuals import catalog as pooled_catalog
from reliagof.validation.scores import TIMING, TOTAL, ScoreBatch

SCORED, TOLERATED = "model, curve, covariate and large-sample", "tolerance-tested"
"""The kinds of data that the tests here take."""

catalog = Catalog(pooled_catalog)


@dataclass(frozen=True)
class GapBatch:
    """The sample alone: the test of a tolerance draws no other."""

    gap: Gap
    tolerance: float

    @property
    def values(self) -> FloatArray:
        raise UnsuitedTestError("A tolerance has a test of its own.")


@catalog.register("calibration", side="upper", kinds=(SCORED,))
def calibration(batch: ScoreBatch) -> FloatArray:
    """Any misfit in the total, in the timing, across predicted risk or within the covariates."""
    return batch.evidence()


def _register(label: str, title: str, lack: str = "") -> None:
    def chosen(batch: ScoreBatch) -> BoolArray:
        return np.array(batch.directions.labels) == label

    def check(batch: ScoreBatch) -> None:
        if not chosen(batch).any():
            raise UnsuitedTestError(lack)

    register = catalog.register(label, side="upper", kinds=(SCORED,), title=title, check=check)
    register(lambda batch: batch.evidence(chosen(batch)))


_register(TOTAL, "Failures seen against failures expected, in all")
_register(TIMING, "Failures that come earlier or later in life than predicted")
_register(
    RISK,
    "Predictions too extreme or too timid across risk: the calibration slope",
    "it needs units whose predicted risks differ. Use fit_model or fit_curves, or give a column named risk.",
)
_register(COVARIATES, "Miscalibration within the covariates", "it needs covariates that divide the units.")


def _gap_law(batch: GapBatch) -> Law:
    return Law(batch.gap.law, "a simultaneous large-sample band for the observed probabilities, and is an upper bound")


@catalog.register("gap", side="upper", kinds=(TOLERATED,), law=_gap_law)
def gap(batch: GapBatch) -> FloatArray:
    """Standard errors by which the largest gap in probability exceeds the tolerance."""
    return np.array([batch.gap.worst(batch.tolerance)[0]])
