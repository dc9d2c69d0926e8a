"""Tests of the geometric law and its relatives, for counts."""

from reliagof.discrete.fitted.estimators import BetaGeometricGOF, DiscreteWeibullGOF
from reliagof.discrete.geometric.estimator import GeometricGOF
from reliagof.discrete.series.estimators import BinomialGOF, NegativeBinomialGOF, PoissonGOF, PowerSeriesGOF

__all__ = [
    "BetaGeometricGOF",
    "BinomialGOF",
    "DiscreteWeibullGOF",
    "GeometricGOF",
    "NegativeBinomialGOF",
    "PoissonGOF",
    "PowerSeriesGOF",
]
