"""The catalogue of the Weibull family."""

from functools import partial

from reliagof.core.catalog import Catalog
from reliagof.core.options import one_of
from reliagof.lifetimes.statistics import weibull_catalog
from reliagof.samples.lifetimes import COMPLETE

catalog = Catalog(weibull_catalog)

for_complete_data = partial(catalog.register, kinds=(COMPLETE,))

ESTIMATOR = one_of("mle", "lse", "me")
