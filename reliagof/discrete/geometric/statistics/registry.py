"""The catalogue of the geometric family."""

from functools import partial
from typing import Any

from scipy.special import chdtr, chdtrc, chdtri, ndtr, ndtri

from reliagof.core.catalog import Catalog
from reliagof.core.statistic import Law
from reliagof.discrete import scores
from reliagof.discrete.fitted.statistics import distances
from reliagof.discrete.geometric.batch import GeometricBatch
from reliagof.discrete.kinds import CENSORED, ESTIMATED_P, KNOWN_P
from reliagof.exceptions import UnsuitedTestError

AGEING = "a rising hazard (ageing)"
MIXTURE = "a falling hazard (early failures, or units that differ)"

catalog = Catalog(distances(CENSORED), scores.catalog, groups={"complete": (ESTIMATED_P, KNOWN_P)})

for_complete_data = partial(catalog.register, kinds=(ESTIMATED_P, KNOWN_P))
for_estimated_p = partial(catalog.register, kinds=(ESTIMATED_P,))


class _Normal:
    cdf, ppf = staticmethod(ndtr), staticmethod(ndtri)

    @staticmethod
    def sf(x: float) -> float:
        return float(ndtr(-x))


class _ChiSquare:
    def __init__(self, df: int) -> None:
        self.cdf, self.sf = partial(chdtr, df), partial(chdtrc, df)
        self.ppf = lambda probability: chdtri(df, 1 - probability)


def normal_law(batch: GeometricBatch, *, standardize: bool = True, **options: Any) -> Law:
    """The limit law of a standardised statistic."""
    if not standardize:
        raise UnsuitedTestError("only its standardised form has one.")
    return Law(_Normal, "the standard normal law, which holds for large samples")


def chi_square_law(df: int, note: str) -> Law:
    """The limit law of a sum of squares."""
    return Law(_ChiSquare(df), f"the chi-square law with {df} degrees of freedom, for large samples", note)
