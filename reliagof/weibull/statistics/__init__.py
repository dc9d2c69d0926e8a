"""The Weibull statistics, grouped by idea. Importing a module registers its own."""

from reliagof.weibull.statistics import combined, edf, entropy, laplace, likelihood, regression, spacings
from reliagof.weibull.statistics.registry import catalog

__all__ = ["catalog", "combined", "edf", "entropy", "laplace", "likelihood", "regression", "spacings"]
