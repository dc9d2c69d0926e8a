"""The laws of counts. All begin where the estimator's own does, and all get its exposures or other sizes."""

from collections.abc import Iterator
from functools import partial

from reliagof.comparison.table import BOUNDARY, FITTED, Fit, Row, attempt
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.fitted.hypothesis import FittedHypothesis
from reliagof.discrete.fitted.negative_binomial import NegativeBinomialFamily
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.discrete.rivals import rivals

_ONE_VALUE = "Every count is at an end of the model's range, so the fit allows no other value."
_GIVEN = {("geometric", 0): ", p given", ("negative binomial", 1): ", r given"}


def compare_counts(own: CountHypothesis) -> Iterator[Row]:
    rows = {
        family.model: attempt(family.model, family.n_params, partial(_fit, family))
        for family in rivals(own.paired, own.sizes, own.size_name)
    }
    name = own.model + _GIVEN.get((own.model, own.n_estimated), "")
    edge = own.family.edge_note if isinstance(own, FittedHypothesis) else ""
    rows[name] = Row(name, own.n_estimated, Fit.of(own, _ONE_VALUE if own.uninformative else edge))
    return iter(rows.values())


def _fit(family: Family) -> Fit:
    if not family.runs.counts.any():
        return Fit(BOUNDARY, _ONE_VALUE, 0.0)
    estimates, edge = family.estimates(family.point[0]), family.edge_note
    if isinstance(family, NegativeBinomialFamily):
        if edge:  # The Poisson law has a row of its own.
            return Fit(BOUNDARY, edge)
        estimates.pop("mean", None)  # r and p are the law's arguments in SciPy.
    return Fit(BOUNDARY if edge else FITTED, edge, family.llf, estimates, family.standard_errors())
