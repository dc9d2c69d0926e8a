"""Tests of the exponential law: a constant failure rate."""

from reliagof.exponential.estimator import ExponentialGOF

__all__ = ["ExponentialGOF"]
