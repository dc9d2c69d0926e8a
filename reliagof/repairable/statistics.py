"""The statistics of failure times: their trend, their spacing, and their spread among systems."""

from functools import partial
from typing import Any, Protocol

import numpy as np
from scipy.special import log_ndtr, poch

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, IntArray, count_by_row, row_dot, row_sum, row_take
from reliagof.core.catalog import Catalog
from reliagof.core.options import one_of
from reliagof.core.statistic import Law, Side
from reliagof.repairable.batch import AGE, PARAMETRIC, SEGMENT, Distance, HistoryBatch, Tally
from reliagof.samples.histories import TIMED


class Measurable(Protocol):
    def measure(self, distance: Distance, transform: str) -> FloatArray:
        """The distance from uniformity of each sample's transformed failures."""

    def tally(self) -> Tally:
        """Each system's failures, and how many the model expects."""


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


def gaps(batch: HistoryBatch) -> FloatArray:
    """Unevenness of each system's gaps.

    It is the standardised shortfall in the sum of their square roots, which sees short gaps almost as sharply as
    their logarithms would, and stays finite at a tie. Pooling a fleet's failures first would hide their spacing.
    """
    owners, u = batch.by_system()
    counts = count_by_row(owners, int(owners.max()) + 1)
    lasts = np.ones(owners.shape, dtype=bool)
    lasts[:, :-1] = owners[:, 1:] != owners[:, :-1]
    weights, before = row_take(np.sqrt(counts + 1), owners), u.copy()
    before.ravel()[1:] -= (u * ~lasts).ravel()[:-1]
    # Each system with failures has a last gap too, from the last of them to its end.
    places = np.flatnonzero(lasts.any(axis=0))
    closing = (weights * lasts).take(places, axis=1)
    total = row_dot(np.sqrt(np.abs(before)), weights) + row_dot(np.sqrt(np.abs(1 - u.take(places, axis=1))), closing)
    # The moments of one system's sum, for each number of uniform failures.
    sizes = np.arange(counts.min(), counts.max() + 1)
    mean = (sizes + 1) ** 1.5 * np.sqrt(np.pi) / 2 / poch(sizes + 1, 0.5)
    variance = (sizes + 1) * (1 + sizes * np.pi / 4) - mean**2
    mean, variance = (row_sum((moment * (sizes > 0))[counts - sizes[0]]) for moment in (mean, variance))
    return (mean - total) / np.sqrt(variance)


def scatter(counts: IntArray, expected: FloatArray, damping: float = 1.0) -> FloatArray:
    """How much more than Poisson counts each row scatters, as a rough normal score (Wilson and Hilferty 1931).

    Unlike Pearson's sum, it is not ruled by a single failure where very few were expected. With no `damping`
    every count weighs the same, and each term then has mean 0 whatever rule stopped the observation.
    """
    expected = np.broadcast_to(expected, counts.shape)
    divisors = 1 + damping * expected
    weights = expected / divisors
    total = row_sum(weights)
    ratio = 1 + row_sum(((counts - expected) ** 2 - counts) / divisors) / total
    variance = 2 * row_dot(weights, weights) / (9 * total**2)
    return (np.cbrt(ratio) - 1 + variance) / np.sqrt(variance)


def homogeneity(batch: Measurable, damping: float) -> FloatArray:
    """Minus the log of the large-sample tail of the systems' `scatter`.

    On that scale no fleet is far below the mean, so a combination by distances does not hold it against a model that
    the systems are very much alike.
    """
    return -log_ndtr(-scatter(*batch.tally(), damping))


def _normal_law(batch: Measurable, *, transform: str) -> Law:
    from scipy.stats import norm

    return Law(norm, "the normal law, as in the classical Laplace trend test")


SPACINGS = {"upper": "failures that come in bursts", "lower": "failures that come too regularly"}
NAMES = ("laplace", "greenwood", "cm", "ad", "ks")


def build_catalog(*transforms: str, counts_vary: bool = False) -> Catalog:
    """The five distances from uniformity, with these values for their option ``transform``, and `homogeneity`."""
    catalog = Catalog(groups={"failure times": TIMED})
    options = {"transform": one_of(*transforms)}

    def register(name: str, distance: Distance, title: str, side: Side, **fields: Any) -> None:
        @catalog.register(name, side=side, title=title, options=options, kinds=TIMED, **fields)
        def statistic(batch: Measurable, *, transform: str = PARAMETRIC) -> FloatArray:
            return batch.measure(distance, transform)

    # With a log-linear fit of no trend the Laplace statistic is constant, but for rounding.
    register("laplace", laplace, "Laplace", "two-sided", noise=1e-10, law=_normal_law)
    spacings = (standardised_greenwood, "Standardised Greenwood") if counts_vary else (greenwood, "Greenwood")
    register("greenwood", *spacings, "two-sided", suggests=SPACINGS)
    for name in ("cm", "ad", "ks"):
        register(name, *edf.DISTANCES[name], "upper")
    unequal = {"upper": "systems that differ in rate"}
    catalog.register("homogeneity", side="upper", title="Scatter of failures among systems", suggests=unequal)(
        partial(homogeneity, damping=0.0 if counts_vary else 1.0)
    )
    return catalog


catalog = build_catalog(PARAMETRIC, SEGMENT, AGE)
catalog.register("gaps", side="two-sided", kinds=TIMED, suggests=SPACINGS)(gaps)
