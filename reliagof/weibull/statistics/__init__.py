"""The Weibull statistics, grouped by idea. Importing a module registers its own."""

from reliagof.weibull.statistics import combined, directions, edf, entropy, laplace, likelihood, regression, spacings
from reliagof.weibull.statistics.registry import catalog

__all__ = ["catalog", "combined", "directions", "edf", "entropy", "laplace", "likelihood", "regression", "spacings"]
