"""The exponential statistics, grouped by idea. Importing a module registers its own."""

from reliagof.lifetimes.exponential.statistics import (
    combined,
    edf,
    entropy,
    integrals,
    likelihood,
    log_age,
    moments,
    residual_life,
    spacings,
)
from reliagof.lifetimes.exponential.statistics.registry import catalog
from reliagof.lifetimes.statistics.lending import lend_to

lend_to(catalog)

__all__ = [
    "catalog",
    "combined",
    "edf",
    "entropy",
    "integrals",
    "likelihood",
    "log_age",
    "moments",
    "residual_life",
    "spacings",
]
