"""The exponential statistics, grouped by idea. Importing a module registers its own."""

from reliagof.exponential.statistics import edf, entropy, integrals, likelihood, moments, residual_life, spacings
from reliagof.exponential.statistics.registry import catalog

__all__ = ["catalog", "edf", "entropy", "integrals", "likelihood", "moments", "residual_life", "spacings"]
