"""The catalogues of field data, which those of the two families include."""

from reliagof.core.catalog import Catalog
from reliagof.field.schemes import INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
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
weibull_catalog = Catalog(shared_catalog)
exponential_catalog = Catalog(shared_catalog)

# Tables with equal counts are tied, however closely their fits were solved.
FIT_NOISE = 1e-8
