"""The statistics of field data, grouped by idea. Importing a module registers its own."""

from reliagof.field.statistics import combined, deviance, edf, likelihood, scores
from reliagof.field.statistics.registry import exponential_catalog, weibull_catalog

__all__ = ["combined", "deviance", "edf", "exponential_catalog", "likelihood", "scores", "weibull_catalog"]
