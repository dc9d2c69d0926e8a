"""The geometric statistics, grouped by idea. Importing a module registers its own."""

from reliagof.discrete.geometric.statistics import edf, generating, pearson, scores
from reliagof.discrete.geometric.statistics.registry import catalog

__all__ = ["catalog", "edf", "generating", "pearson", "scores"]
