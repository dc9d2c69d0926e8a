"""The laws of lifetimes, under any censoring."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reliagof.comparison import generalized, laws, pairs
from reliagof.comparison.sample import Law, LogSample
from reliagof.comparison.search import fit_generalized, fit_pair, fit_simple
from reliagof.comparison.table import FAILED, FITTED, Fit, Row, attempt
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.laws.extreme_value import Exponential, Weibull
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.samples.lifetimes import Lifetimes

LAWS: tuple[type[Law], ...] = (
    laws.Lognormal,
    laws.Gamma,
    laws.LogLogistic,
    generalized.ThresholdWeibull,
    generalized.ExponentiatedWeibull,
    generalized.GeneralizedGamma,
    generalized.ModifiedWeibull,
    generalized.PowerGeneralizedWeibull,
    generalized.Burr,
    generalized.MarshallOlkin,
    pairs.AdditiveWeibull,
    pairs.CompetingRisks,
    pairs.Mixture,
)


def compare_lifetimes(own: OrderedHypothesis | FieldHypothesis) -> Iterator[Row]:
    lifetimes = own.lifetimes

    def exponential() -> Fit:
        return Fit.of(own if own.model == "exponential" else FieldHypothesis(lifetimes, Exponential()))

    def weibull() -> Fit:
        return Fit.of(own if own.model == "Weibull" else FieldHypothesis(lifetimes, Weibull()))

    if own.model not in ("exponential", "Weibull"):
        yield Row(own.model, own.law.n_params, Fit.of(own))
    yield attempt("exponential", 1, exponential)
    yield (base := attempt("Weibull", 2, weibull))
    if base.fit.status != FITTED:
        unfitted = Fit(FAILED, "The data do not determine even the two parameters of the Weibull law.")
        yield from (Row(law.name, law.n_params, unfitted) for law in LAWS)
        return
    sample = LogSample.of(lifetimes, **base.fit.estimates)
    for law in LAWS:
        yield attempt(law.name, law.n_params, partial(_fit, law(sample), base.fit, lifetimes))


def _fit(law: Law, weibull: Fit, lifetimes: Lifetimes) -> Fit:
    if cause := shortage(lifetimes, law.n_params):
        return Fit(FAILED, cause)
    if isinstance(law, pairs.Pair):
        return fit_pair(law, weibull)
    if isinstance(law, generalized.Generalized):
        return fit_generalized(law, weibull)
    assert isinstance(law, laws.SimpleLaw)
    return fit_simple(law)


def shortage(lifetimes: Lifetimes, k: int) -> str:
    """Why these data cannot rank a law of k parameters, if they cannot."""
    if k > 2 and lifetimes.n_failures < k + 2:
        return f"Too few failures: {k} parameters need at least {k + 2}, and the data have {lifetimes.n_failures}."
    ends = np.append(lifetimes.lower, lifetimes.upper)
    if not lifetimes.exact.any() and (seen := len(np.unique(ends[(ends > 0) & (ends < np.inf)]))) < k:
        return f"The data show the share of failed units at only {seen} times, for {k} parameters."
    return ""
