"""Statistics of the empirical probability generating function, mean(t**x)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_mean
from reliagof.core.options import number, one_of
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.geometric.statistics.registry import (
    AGEING,
    MIXTURE,
    catalog,
    for_complete_data,
    normal_law,
)
from reliagof.discrete.kinds import ESTIMATED_P, KNOWN_P

_STEP = 0.25


def _sees_the_counts(batch: GeometricBatch, *, t: float | str) -> str | None:
    if t != "auto" and batch.n * batch.p[0] < 1:
        return "a fixed t sees only the smallest counts, and these are too large for it. Use kk(t=auto)."
    return None


def kocherlakota(batch: GeometricBatch, *, t: float | str = 0.5) -> FloatArray:
    """Kocherlakota's gap between the generating functions at one point."""
    p, q = batch.p, batch.q
    w, decay = (p, batch.rate) if isinstance(t, str) else (np.array([1 - t]), -np.log([t]))
    first, second = p + q * w, p + q * w * (2 - w)
    # Each side is taken from whichever of 0 and 1 the generating function is nearer to.
    gap = row_mean(batch.per_count(lambda x: np.expm1(-decay[:, None] * x))) + q * w / first
    if (small := p < first / 4).any():
        gap = np.where(small, row_mean(batch.per_count(lambda x: np.exp(-decay[:, None] * x))) - p / first, gap)
    if batch.known:
        return gap * first * np.sqrt(batch.n * second / (p * q)) / w
    return gap * first**2 * np.sqrt(batch.n * second / p) / (q * w**2)


for _kind, _suggests in {
    ESTIMATED_P: {"upper": MIXTURE, "lower": AGEING},
    KNOWN_P: {"upper": "earlier failures than this p gives", "lower": "later failures than this p gives"},
}.items():
    catalog.register(
        "kk",
        side="two-sided",
        options={"t": number(0, 1) | one_of("auto")},
        kinds=(_kind,),
        check=_sees_the_counts,
        law=normal_law,
        suggests=_suggests,
    )(kocherlakota)


@for_complete_data("rpo", side="upper")
def rueda_perez_oreilly(batch: GeometricBatch) -> FloatArray:
    """Rueda, Perez-Abreu and O'Reilly's integrated squared gap between the generating functions."""
    integral = np.zeros(len(batch.x))
    for s, weight, drops in _quadrature(batch):
        fall = -np.expm1(-s)
        fitted_drop = -batch.q * fall / (batch.p + batch.q * fall)
        integral += weight * (np.exp(-s) * (row_mean(drops) - fitted_drop)) ** 2
    return batch.n * integral


@for_complete_data("bh", side="upper")
def baringhaus_henze(batch: GeometricBatch) -> FloatArray:
    """Baringhaus and Henze's integrated residual of the generating function's differential equation."""
    integral, mean = np.zeros(len(batch.x)), row_mean(batch.x)
    for _, weight, drops in _quadrature(batch):
        drop = row_mean(drops)
        residual = mean + row_dot(drops, batch.x) / batch.n - (1 + drop) * (drop + batch.q) / batch.p
        integral += weight * residual**2
    return batch.n * integral


def _quadrature(batch: GeometricBatch) -> Iterator[tuple[float, float, FloatArray]]:
    """Nodes s, weights, and t**x - 1, for an integral over t = exp(-s) in (0, 1) by a double-exponential rule.

    The printed closed forms divide by q**x, or cost n**4. Working with t**x - 1 keeps the digits of samples
    that are nearly all zeros.
    """
    reach = max(batch.x[:, -1].max() + 1, 1 / batch.p.min(), 16)
    for v in np.arange(-3.6, np.log(40 * reach) + _STEP, _STEP):
        s = np.exp(v - np.exp(-v)) / reach
        yield s, _STEP * s * (1 + np.exp(-v)) * np.exp(-s), batch.tabulated(partial(_drop, s))


def _drop(s: float, x: FloatArray) -> FloatArray:
    return np.expm1(-s * x)
