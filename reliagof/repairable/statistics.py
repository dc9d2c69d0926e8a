"""Five distances from uniformity, each on any transform of the failure times."""

from typing import Any, Protocol

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.catalog import Catalog
from reliagof.core.options import one_of
from reliagof.core.statistic import Law, Side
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


def standardised_greenwood(sample: edf.Uniforms) -> FloatArray:
    """By its mean and variance for uniforms. Unscaled, it would mostly measure the number of failures."""
    n = sample.n
    return (greenwood(sample) * (n + 2) - 2) * np.sqrt((n + 3) * (n + 4) / (4 * n))


def _normal_law(batch: Measurable, *, transform: str) -> Law:
    from scipy.stats import norm

    return Law(norm, "the normal law, as in the classical Laplace trend test")


_SPACINGS = {"upper": "failures that come in bursts", "lower": "failures that come too regularly"}
NAMES = ("laplace", "greenwood", "cm", "ad", "ks")


def build_catalog(*transforms: str, counts_vary: bool = False) -> Catalog:
    """The five statistics, with these values for their option ``transform``."""
    catalog = Catalog()

    def register(name: str, distance: Distance, title: str, side: Side, **fields: Any) -> None:
        @catalog.register(name, side=side, title=title, options={"transform": one_of(*transforms)}, **fields)
        def statistic(batch: Measurable, *, transform: str = PARAMETRIC) -> FloatArray:
            return batch.measure(distance, transform)

    # With a log-linear fit of no trend the Laplace statistic is constant, but for rounding.
    register("laplace", laplace, "Laplace", "two-sided", noise=1e-10, law=_normal_law)
    spacings = (standardised_greenwood, "Standardised Greenwood") if counts_vary else (greenwood, "Greenwood")
    register("greenwood", *spacings, "two-sided", suggests=_SPACINGS)
    for name in ("cm", "ad", "ks"):
        register(name, *edf.DISTANCES[name], "upper")
    return catalog


catalog = build_catalog(PARAMETRIC, SEGMENT)
