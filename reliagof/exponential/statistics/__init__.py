"""The exponential statistics, grouped by idea. Importing a module registers its own."""

from reliagof.exponential.statistics import edf
from reliagof.exponential.statistics.registry import catalog

__all__ = ["catalog", "edf"]
