"""The catalogue of the exponential family."""

from reliagof.core.catalog import Catalog
from reliagof.lifetimes.statistics import exponential_catalog

catalog = Catalog(exponential_catalog)
