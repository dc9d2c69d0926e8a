"""The catalogue of the exponential family."""

from reliagof.core.catalog import Catalog

catalog = Catalog()
