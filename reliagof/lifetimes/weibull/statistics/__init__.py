"""The Weibull statistics, grouped by idea. Importing a module registers its own."""

from reliagof.lifetimes.statistics.lending import lend_to
from reliagof.lifetimes.weibull.statistics import (
    censored,
    combined,
    directions,
    edf,
    entropy,
    laplace,
    likelihood,
    regression,
    spacings,
)
from reliagof.lifetimes.weibull.statistics.registry import catalog

lend_to(catalog)

__all__ = [
    "catalog",
    "censored",
    "combined",
    "directions",
    "edf",
    "entropy",
    "laplace",
    "likelihood",
    "regression",
    "spacings",
]
