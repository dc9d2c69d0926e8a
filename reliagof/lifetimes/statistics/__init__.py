"""Statistics that suit any law, as they see its fitted cumulative hazards. Importing a module registers its own."""

from reliagof.lifetimes.statistics import bend, combined, deviance, edf, ordered, scores
from reliagof.lifetimes.statistics.lending import lend_to
from reliagof.lifetimes.statistics.registry import exponential_catalog, general_catalog, weibull_catalog

lend_to(general_catalog)

__all__ = [
    "bend",
    "combined",
    "deviance",
    "edf",
    "exponential_catalog",
    "general_catalog",
    "ordered",
    "scores",
    "weibull_catalog",
]
