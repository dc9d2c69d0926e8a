"""The same terms under each law that a regression can have."""

from functools import partial

from reliagof.comparison.table import Fit, Row, attempt
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.regression.hypothesis import LAWS, RegressionHypothesis


def compare_regressions(own: RegressionHypothesis) -> list[Row]:
    def fit(law: LocationScale) -> Fit:
        return Fit.of(own.under(law))

    terms = len(own.experiment.terms.names)
    return [attempt(law.name, terms - 1 + law.n_params, partial(fit, law)) for law in LAWS.values()]
