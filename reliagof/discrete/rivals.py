"""The families that a sample of counts is compared with, and what they say of its zeros."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.discrete.fitted.beta_geometric import beta_geometric_family
from reliagof.discrete.fitted.families import (
    BetaBinomialFamily,
    BinomialFamily,
    GeometricFamily,
    PoissonFamily,
    ZeroInflatedFamily,
)
from reliagof.discrete.fitted.family import Family
from reliagof.discrete.fitted.negative_binomial import NegativeBinomialFamily
from reliagof.discrete.fitted.weibull import weibull_family
from reliagof.discrete.special import Numbers

_GENERAL: tuple[Callable[[FloatArray, Numbers | None], Family], ...] = (
    GeometricFamily,
    PoissonFamily,
    NegativeBinomialFamily,
    weibull_family,
    beta_geometric_family,
    partial(ZeroInflatedFamily, base=PoissonFamily),
    partial(ZeroInflatedFamily, base=NegativeBinomialFamily),
)
_FOR_TRIALS = BetaBinomialFamily, partial(ZeroInflatedFamily, base=BinomialFamily)
# Zeros are blamed if they make the data this much likelier in log-likelihood, after 1 is paid for each parameter.
_CLEAR_LEAD = 1.0


def rivals(x: FloatArray, sizes: Numbers | None, size_name: str) -> list[Family]:
    """Every one takes the sizes as exposures, but for those that can take them as trials."""
    return [family(x, sizes) for family in (*_GENERAL, *(_FOR_TRIALS if size_name == "trials" else ()))]


def word_extra_zeros(x: FloatArray, sizes: Numbers | None, size_name: str, start: int, expected: float) -> str:
    """A sentence if the sample has more zeros than `expected`, and no law explains them by scatter alone."""
    zeros = np.count_nonzero(x == 0)
    if zeros < expected + np.sqrt(expected * (1 - expected / len(x))) or zeros == 0:
        return ""
    families = rivals(x, sizes, size_name)
    inflated = max((family for family in families if isinstance(family, ZeroInflatedFamily)), key=_merit)
    if _merit(inflated) <= _best(f for f in families if not isinstance(f, ZeroInflatedFamily)) + _CLEAR_LEAD:
        return ""
    excess = "an excess of zeros" if start == 0 else f"an excess of failures at the first demand (counts of {start})"
    share = inflated.estimates(inflated.point[0])["share"]
    return (
        f"There is {excess}: {zeros:,} where the model expects {expected:,.1f}, and a {inflated.model} law, with "
        f"{100 * share:.3g}% of the units always at {start}, fits better (see compare)."
    )


def _best(families: Iterable[Family]) -> float:
    return max(map(_merit, families))


def _merit(family: Family) -> float:
    try:
        return family.llf - family.n_params
    except ValueError:
        return -np.inf
