"""The score test for a bend in a law's probability plot: z = offset + slope * x becomes z + e z^2.

It needs nothing of the law but its two functions, whose changes are taken by differences.
"""

from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray, log1mexp, row_dot
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.clocks import UNBOUNDED
from reliagof.lifetimes.laws.base import MAX_LOG_HAZARD, columns
from reliagof.lifetimes.likelihood import is_narrow
from reliagof.lifetimes.statistics.lending import on_field_batch
from reliagof.lifetimes.statistics.registry import FIT_NOISE, general_catalog
from reliagof.lifetimes.statistics.scores import SIGNED, standardise_last
from reliagof.samples.lifetimes import ORDERED_SCHEMES

LEFT_TAIL = "more early failures and fewer very long lives than fitted, as from wear-out or a weak subpopulation"
RIGHT_TAIL = "fewer early failures and more very long lives than fitted, as from a failure-free period"

_STEP = 1e-6
_SUGGESTS = {"upper": LEFT_TAIL, "lower": RIGHT_TAIL}
# The information is singular when the failures fill few intervals, so it gets one more failure's worth, spread over
# these multiples of the failures' mean cumulative hazard.
_RIDGE = np.log([0.1, 0.5, 1.2, 2.2])


@general_catalog.register("curvature_score", suggests=_SUGGESTS, **SIGNED)
def curvature_score(batch: FieldBatch) -> FloatArray:
    """Score test for a bend in the probability plot."""
    law, tables, (offset, slope) = batch.law, batch.tables, columns(batch.points)
    typical = np.log(row_dot(batch.failed, batch.z + batch.start_z) / (2 * batch.n_failures))[:, None]
    extra = law.inverse(typical + _RIDGE, offset, slope)
    widths = 0.0 if tables.widths is None else tables.widths * (tables.widths < UNBOUNDED)
    narrow = None if tables.widths is None else is_narrow(batch.spans, tables.widths)

    def log_gains(shift: float, stretch: float, bend: float) -> tuple[FloatArray, FloatArray]:
        """ln of the hazard in each failure's interval or at its time, and the hazard that all units survived."""
        point = (offset + shift) * (1 + stretch), slope * (1 + stretch)

        def bent(x: FloatArray) -> FloatArray:
            return x + bend * (offset + slope * x) ** 2 / slope if bend else x

        def log_hazard(x: FloatArray) -> FloatArray:
            return np.minimum(law.log_hazard(bent(x), *point), MAX_LOG_HAZARD)

        def log_rate(x: FloatArray, y: FloatArray) -> FloatArray:
            return law.log_density(bent(x), *point) + np.exp(y) + 2 * bend * (offset + slope * x)

        y = start = log_hazard(tables.ends) if shift or stretch or bend else batch.y
        if narrow is None:
            gains = log_rate(tables.ends, y)
        else:
            start = np.where(batch.start_y > -UNBOUNDED, log_hazard(tables.ends - widths), -np.inf)
            gains = y + log1mexp(np.maximum(y - start, 1e-300))
            gains = np.where(narrow, log_rate(tables.ends, y), gains) if narrow.any() else gains
        gains = np.hstack([gains, log_rate(extra, log_hazard(extra))])
        if shift or stretch:  # The fit has made these scores 0.
            return gains, np.zeros(len(y))
        stop_z = np.exp(log_hazard(tables.stops)) if bend else batch.stop_z
        return gains, row_dot(batch.failed, np.exp(start)) + row_dot(batch.suspended, stop_z)

    (base, exposure), *moved = (log_gains(*step) for step in np.eye(4, 3, -1) * _STEP)
    terms = np.array([gains - base for gains, _ in moved]) / _STEP
    weights = batch.failed if batch.exact else batch.failed * batch.damping
    curvatures = weights if batch.exact else weights * (batch.damping + batch.gains)
    curvatures = np.hstack([curvatures, np.full(extra.shape, 1 / len(_RIDGE))])
    scores = np.zeros(terms.shape[:2])
    scores[-1] = row_dot(weights, terms[-1, :, : -len(_RIDGE)]) - (moved[-1][1] - exposure) / _STEP
    return standardise_last(scores, np.einsum("irn,jrn->ijr", terms * curvatures, terms))


general_catalog.register(
    "curvature_score",
    side="two-sided",
    kinds=ORDERED_SCHEMES,
    noise=FIT_NOISE,
    suggests=_SUGGESTS,
    title="Score test for a bend in the probability plot",
)(partial(on_field_batch, curvature_score))
