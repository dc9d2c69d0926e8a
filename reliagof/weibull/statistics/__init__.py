"""The Weibull statistics, grouped by idea. Importing a module registers its own."""

from reliagof.field.lending import lend_to
from reliagof.weibull.statistics import combined, directions, edf, entropy, laplace, likelihood, regression, spacings
from reliagof.weibull.statistics.registry import catalog

lend_to(catalog)

__all__ = ["catalog", "combined", "directions", "edf", "entropy", "laplace", "likelihood", "regression", "spacings"]
