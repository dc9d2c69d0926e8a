"""Five distances from uniformity, each on any transform of the failure times."""

from typing import Any, Protocol

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.catalog import Catalog
from reliagof.core.options import one_of
from reliagof.core.statistic import Law
from reliagof.repairable.batch import PARAMETRIC, SEGMENT, Distance


class Measurable(Protocol):
    def measure(self, distance: Distance, transform: str) -> FloatArray:
        """The distance from uniformity of each sample's transformed failures."""


def laplace(sample: edf.Uniforms) -> FloatArray:
    """The standardised sum."""
    return np.sqrt(12 / sample.n) * row_sum(sample.u - 0.5)


def greenwood(sample: edf.Uniforms) -> FloatArray:
    """The sum of squared spacings, those next to 0 and 1 included."""
    u = sample.u
    spacings = u[:, 1:] - u[:, :-1]
    return u[:, 0] ** 2 + row_dot(spacings, spacings) + (1 - u[:, -1]) ** 2


def _normal_law(batch: Measurable, *, transform: str) -> Law:
    from scipy.stats import norm

    return Law(norm, "the normal law, as in the classical Laplace trend test")


_SPACINGS = {"upper": "failures that come in bursts", "lower": "failures that come too regularly"}
_STATISTICS: dict[str, tuple[Distance, dict[str, Any]]] = {
    # With a log-linear fit of no trend the Laplace statistic is constant, but for rounding.
    "laplace": (laplace, {"title": "Laplace", "side": "two-sided", "noise": 1e-10, "law": _normal_law}),
    "greenwood": (greenwood, {"title": "Greenwood", "side": "two-sided", "suggests": _SPACINGS}),
    **{
        name: (edf.DISTANCES[name][0], {"title": edf.DISTANCES[name][1], "side": "upper"})
        for name in ("cm", "ad", "ks")
    },
}
NAMES = tuple(_STATISTICS)


def build_catalog(*transforms: str) -> Catalog:
    """The five statistics, with these values for their option ``transform``."""
    catalog = Catalog()

    def register(name: str, distance: Distance, fields: dict[str, Any]) -> None:
        @catalog.register(name, options={"transform": one_of(*transforms)}, **fields)
        def statistic(batch: Measurable, *, transform: str = PARAMETRIC) -> FloatArray:
            return batch.measure(distance, transform)

    for name, (distance, fields) in _STATISTICS.items():
        register(name, distance, fields)
    return catalog


catalog = build_catalog(PARAMETRIC, SEGMENT)
