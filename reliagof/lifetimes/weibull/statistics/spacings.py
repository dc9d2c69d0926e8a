"""Tests on the normalised spacings of the logs. They need no estimator, and allow any type-II censoring."""

from functools import partial

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.statistics.registry import catalog
from reliagof.samples.lifetimes import ORDERED_SCHEMES

_register = partial(catalog.register, kinds=ORDERED_SCHEMES)


@_register("msf", side="two-sided")
def mann_scheuer_fertig(batch: WeibullBatch) -> FloatArray:
    """Mann-Scheuer-Fertig share of the upper spacings."""
    spacings = batch.spacings
    return row_sum(spacings[:, (spacings.shape[1] + 1) // 2 :]) / row_sum(spacings)


@_register(
    "ts",
    side="two-sided",
    suggests={
        "upper": "more early failures than fitted, as from a bathtub hazard or competing failure modes",
        "lower": "fewer early failures than fitted, as from a lognormal law or a failure-free period",
    },
)
def tiku_singh(batch: WeibullBatch) -> FloatArray:
    """Tiku-Singh trend of the spacings."""
    k = batch.spacings.shape[1] - 1
    return 2 * row_dot(batch.spacings, np.arange(k, -1.0, -1.0)) / (k * row_sum(batch.spacings))


def _refuse_tied_ends(batch: WeibullBatch) -> None:
    for end, spacing in (("smallest", batch.spacings[0, 0]), ("largest", batch.spacings[0, -1])):
        if spacing == 0:
            raise UnsuitedTestError(
                f"the two {end} failure times are tied, which makes it infinite through rounding alone. Use los_cm."
            )


@_register("los", side="upper", check=_refuse_tied_ends)
def lockhart_oreilly_stephens(batch: WeibullBatch) -> FloatArray:
    """Lockhart-O'Reilly-Stephens: Anderson-Darling on the cumulated spacings."""
    return edf.anderson_darling(batch.cumulated_spacings)


@_register("los_cm", side="upper")
def cumulated_spacings_distance(batch: WeibullBatch) -> FloatArray:
    """Cramer-von Mises on the cumulated spacings."""
    return edf.cramer_von_mises(batch.cumulated_spacings)
