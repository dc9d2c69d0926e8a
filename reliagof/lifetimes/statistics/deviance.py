"""The likelihood-ratio test of counts in cells against their life table."""

import numpy as np
from scipy.special import xlogy

from reliagof.core.arrays import FloatArray, row_sum, tail_sums
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.lifetimes.schemes.recognition import GROUPED, ROUNDED, ROUNDED_CENSORED
from reliagof.lifetimes.statistics.registry import FIT_NOISE, shared_catalog
from reliagof.lifetimes.tables import Tables

# In log time: a suspension this close to an edge is at that edge.
_AT_THE_EDGE = 1e-9


@shared_catalog.register("deviance", side="upper", kinds=(GROUPED, ROUNDED, ROUNDED_CENSORED), noise=FIT_NOISE)
def deviance(batch: FieldBatch) -> FloatArray:
    """Likelihood ratio of the counts in cells against their life table."""
    return 2 * (_life_table_log_likelihood(batch.tables) - log_likelihood(batch.law, batch.tables, batch.points))


def _life_table_log_likelihood(tables: Tables) -> FloatArray:
    """The sum over cells of d ln d + (n - d) ln(n - d) - n ln n, for d failures among n units at risk.

    A cell may be spread over several entries. Each adds its own part of the sum, and the parts telescope.
    """
    order = np.argsort(tables.ends, axis=1, kind="stable")
    ends, failed = (np.take_along_axis(values, order, axis=1) for values in (tables.ends, tables.failed))
    later = np.pad(tail_sums(tables.suspended), ((0, 0), (0, 1)))
    at_risk = tail_sums(failed) + np.take_along_axis(later, np.searchsorted(tables.stops, ends - _AT_THE_EDGE), axis=1)
    before = np.cumsum(failed, axis=1) - failed
    before -= np.maximum.accumulate(before * (np.diff(ends, prepend=-np.inf) > 0), axis=1)
    return row_sum(_growth(before, failed) - _growth(at_risk - failed, failed))


def _growth(n: FloatArray, d: FloatArray) -> FloatArray:
    """(n + d) ln(n + d) - n ln n, without cancellation when n is huge."""
    return xlogy(d, n + d) + n * np.log1p(d / np.maximum(n, 1))
