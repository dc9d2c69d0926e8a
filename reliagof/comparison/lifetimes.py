"""The laws of lifetimes, under any censoring."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from reliagof.comparison.search import Search
from reliagof.comparison.table import BOUNDARY, FAILED, FITTED, Fit, Row, attempt
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.burr import Burr
from reliagof.lifetimes.laws.competing import AdditiveWeibull, CompetingRisks
from reliagof.lifetimes.laws.exponentiated import ExponentiatedWeibull
from reliagof.lifetimes.laws.extension import Extension, Pair
from reliagof.lifetimes.laws.extreme_value import Exponential, Gumbel, Weibull
from reliagof.lifetimes.laws.gamma import Gamma
from reliagof.lifetimes.laws.generalized_gamma import GeneralizedGamma
from reliagof.lifetimes.laws.limited import LimitedFailure
from reliagof.lifetimes.laws.local_threshold import LocalThreshold
from reliagof.lifetimes.laws.logistic import LogLogistic
from reliagof.lifetimes.laws.marshall_olkin import MarshallOlkin
from reliagof.lifetimes.laws.mixture import Mixture
from reliagof.lifetimes.laws.modified import ModifiedWeibull
from reliagof.lifetimes.laws.normal import Lognormal, Normal
from reliagof.lifetimes.laws.power_generalized import PowerGeneralizedWeibull
from reliagof.samples.lifetimes import Lifetimes

LAWS: tuple[Law, ...] = (
    *(Lognormal(), Gamma(), LogLogistic(), Normal(), Gumbel()),
    *(LocalThreshold(), ExponentiatedWeibull(), GeneralizedGamma(), ModifiedWeibull(), PowerGeneralizedWeibull()),
    *(Burr(), MarshallOlkin(), LimitedFailure(), AdditiveWeibull(), CompetingRisks(), Mixture()),
)
"""Beside the exponential and Weibull laws."""


def compare_lifetimes(own: LifetimeHypothesis, steps: Sequence[Lifetimes]) -> Iterable[Row]:
    """Of the estimator's own lifetimes; or if there are `steps`, of whichever among them suits each law best."""
    if not steps:
        return _rows(own, own.lifetimes)
    choices = zip(*(_rows(own, lifetimes) for lifetimes in steps), strict=True)
    return [max(rows, key=lambda row: np.nan_to_num(row.fit.llf, nan=-np.inf)) for rows in choices]


def _rows(own: LifetimeHypothesis, lifetimes: Lifetimes) -> Iterator[Row]:
    def fit(law: Law) -> Fit:
        if isinstance(law, Extension | Pair):
            if weibull.fit.status != FITTED:
                return Fit(FAILED, "The data do not determine even the two parameters of the Weibull law.")
            cause = shortage(lifetimes, law.n_params)
            return Fit(FAILED, cause) if cause else Search(law, lifetimes, weibull.fit).fit()
        fitted = own if law.name == own.model and lifetimes is own.lifetimes else FieldHypothesis(lifetimes, law)
        if np.inf in fitted.params.values():
            return Fit(BOUNDARY, "There is no maximum: no unit has failed.")
        return Fit.of(fitted)

    weibull = attempt("Weibull", 2, partial(fit, Weibull()))
    first, *others = (attempt(law.name, law.n_params, partial(fit, law)) for law in (Exponential(), *LAWS))
    yield from (first, weibull, *others)
    if own.model == LocalThreshold.name:  # Its estimate is not the likelihood's local maximum.
        yield attempt(f"{own.model}, by spacings", 3, partial(fit, own.law))
    elif own.model not in (row.model for row in (first, weibull, *others)):
        yield attempt(own.model, own.law.n_params, partial(fit, own.law))


def shortage(lifetimes: Lifetimes, k: int) -> str:
    """Why these data cannot rank a law of k parameters, if they cannot."""
    if k > 2 and lifetimes.n_failures < k + 2:
        return f"Too few failures: {k} parameters need at least {k + 2}, and the data have {lifetimes.n_failures}."
    ends = np.append(lifetimes.lower, lifetimes.upper)
    if not lifetimes.exact.any() and (seen := len(np.unique(ends[(ends > 0) & (ends < np.inf)]))) < k:
        return f"The data show the share of failed units at only {seen} times, for {k} parameters."
    return ""
