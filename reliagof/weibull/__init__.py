"""Tests of the two-parameter Weibull law."""

from reliagof.weibull.estimator import WeibullGOF

__all__ = ["WeibullGOF"]
