"""Distances between the empirical and the fitted distribution function."""

from collections.abc import Callable

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, row_dot
from reliagof.core.options import FLAG, one_of
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.statistics.registry import catalog, for_complete_data
from reliagof.samples.lifetimes import TYPE_II_RIGHT

_ANY_ESTIMATOR = {"estimator": one_of("mle", "lse", "me", "blom")}


def _register(label: str, distance: Callable[[edf.Uniforms], FloatArray], title: str) -> None:
    def statistic(batch: WeibullBatch, *, estimator: str = "mle", modified: bool = False) -> FloatArray:
        return distance(batch.residuals(estimator).uniforms) * (1 + 0.2 / np.sqrt(batch.n) if modified else 1)

    options = _ANY_ESTIMATOR | ({"modified": FLAG} if label in ("cm", "watson", "ad") else {})
    for_complete_data(label, side="upper", title=title, options=options)(statistic)
    if label != "kuiper":
        only_mle = {"estimator": one_of("mle")}
        catalog.register(label, side="upper", title=title, options=only_mle, kinds=(TYPE_II_RIGHT,))(statistic)


for _label, (_distance, _title) in edf.DISTANCES.items():
    _register(_label, _distance, _title)


@for_complete_data("ls", side="upper", options=_ANY_ESTIMATOR)
def liao_shimokawa(batch: WeibullBatch, *, estimator: str = "lse") -> FloatArray:
    """Liao-Shimokawa weighted sum of gaps."""
    sample = batch.residuals(estimator).uniforms
    gaps = np.abs(sample.deviations) + 0.5 / batch.n
    return row_dot(gaps, np.exp((sample.hazards - sample.log_u) / 2)) / np.sqrt(batch.n)


@for_complete_data("spp", side="upper", options=_ANY_ESTIMATOR)
def stabilised_plot(batch: WeibullBatch, *, estimator: str = "mle") -> FloatArray:
    """Largest gap in the stabilised probability plot."""
    sample = batch.residuals(estimator).uniforms
    expected = np.arcsin(np.sqrt((sample.ranks - 0.5) / batch.n))
    return 2 / np.pi * np.abs(np.arcsin(np.sqrt(sample.u)) - expected).max(axis=1)
