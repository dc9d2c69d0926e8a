"""The Weibull statistics, grouped by idea. Importing a module registers its own."""

from reliagof.weibull.statistics import edf, spacings
from reliagof.weibull.statistics.registry import catalog

__all__ = ["catalog", "edf", "spacings"]
