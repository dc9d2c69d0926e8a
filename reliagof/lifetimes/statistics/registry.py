"""The catalogues of tests that suit several laws. A law's own catalogue includes one of them."""

from reliagof.core.catalog import Catalog
from reliagof.lifetimes.schemes.recognition import INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.samples.lifetimes import ORDERED_SCHEMES, TYPE_II_RIGHT

FIELD_SCHEMES = (*RIGHT_CENSORED_SCHEMES, *INTERVAL_SCHEMES)

shared_catalog = Catalog(
    groups={
        "any": (*ORDERED_SCHEMES, *FIELD_SCHEMES),
        "type-II censored": ORDERED_SCHEMES[1:],
        "right-censored": (TYPE_II_RIGHT, *RIGHT_CENSORED_SCHEMES),
        "interval": INTERVAL_SCHEMES,
    }
)
extreme_value_catalog = Catalog(shared_catalog)
weibull_catalog = Catalog(extreme_value_catalog)
exponential_catalog = Catalog(extreme_value_catalog)
ordered_catalog = Catalog(shared_catalog)
"""With the tests of an `OrderedBatch`."""
general_catalog = Catalog(ordered_catalog)
"""All that a law of two parameters needs, with the recommended tests."""

# Tables with equal counts are tied, however closely their fits were solved.
FIT_NOISE = 1e-8
