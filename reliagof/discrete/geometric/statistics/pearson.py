"""Pearson's chi-square, over classes that each sample's own fit sets."""

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, row_sum
from reliagof.core.options import integer, one_of
from reliagof.core.statistic import Law
from reliagof.discrete.batch import row_histogram
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.geometric.statistics.registry import chi_square_law, for_complete_data
from reliagof.exceptions import UnsuitedTestError

_LEAST_EXPECTED = 5
_BINS_ALWAYS_ALLOWED = 100
# Settles an edge that falls exactly on a whole number, as with n = 40 and p = 1/2.
_NUDGE = 1e-9


def _classes_suit(batch: GeometricBatch, *, bins: int | str) -> str | None:
    if isinstance(bins, int) and bins > max(batch.n, _BINS_ALWAYS_ALLOWED):
        raise UnsuitedTestError(f"bins may be at most {max(batch.n, _BINS_ALWAYS_ALLOWED):,} for {batch.n:,} counts.")
    if bins == "ferreira" and batch.n * batch.p[0] < _LEAST_EXPECTED - _NUDGE:
        return "its classes are the two smallest counts and all the rest, which shows little here. Use chi2(bins=5)."
    return None


def _law(batch: GeometricBatch, *, bins: int | str) -> Law:
    edges, _ = _classes(batch, bins)
    df = len(np.unique(edges[np.isfinite(edges)])) - (0 if batch.known else 1)
    if df < 1:
        raise UnsuitedTestError("the counts fill too few classes. Raise bins, or use method='auto'.")
    return chi_square_law(df, "The law of chi2 is rough where a class expects fewer than 5 counts.")


@for_complete_data(
    "chi2", side="upper", options={"bins": one_of("ferreira") | integer(3)}, check=_classes_suit, law=_law
)
def pearson(batch: GeometricBatch, *, bins: int | str = "ferreira") -> FloatArray:
    """Pearson's chi-square."""
    edges, index = _classes(batch, bins)
    beyond = np.exp(-batch.law.hazard(np.pad(edges, ((0, 0), (1, 1)), constant_values=(0, np.inf))))
    widths = np.diff(edges, axis=1, prepend=0, append=np.inf)
    expected = batch.n * beyond[:, :-1] * -np.expm1(-batch.law.hazard(widths))
    observed = row_histogram(index, expected.shape[1])
    terms = (observed - expected) ** 2 / expected
    # A repeated edge makes a class with no cell in it.
    return row_sum(np.where((observed > 0) | (expected > 0), terms, 0.0))


def _classes(batch: GeometricBatch, bins: int | str) -> tuple[FloatArray, IntArray]:
    """The counts at which a new class begins, which may repeat or be infinite, and the class of each count."""
    rate = batch.rate[:, None]
    if isinstance(bins, str):
        last = np.maximum(2, 1 + np.floor(np.log(batch.n * batch.p[:, None] / _LEAST_EXPECTED) / rate + _NUDGE))
        edges = np.arange(1, last.max() + 1)
        return np.where(edges <= last, edges, np.inf), np.minimum(batch.x, last).astype(np.int64)
    hazards = -np.log1p(-np.arange(1, bins) / bins)
    index = np.searchsorted(hazards, rate * (batch.x + _NUDGE), side="right") * (batch.x > 0)
    return np.maximum(1, np.ceil(hazards / rate - _NUDGE)), index
