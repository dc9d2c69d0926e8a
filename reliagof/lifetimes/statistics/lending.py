"""Lends the tests of right-censored data to complete and type-II censored samples, on which they are exact.

A label then works on any right-censored sample, even one that happens to have no suspension before its last failure.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import Catalog
from reliagof.core.statistic import Definition
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.schemes.recognition import RANDOM
from reliagof.lifetimes.tables import Tables
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_RIGHT


def as_field_batch(log_hazards: FloatArray, n_right: int, law: Law) -> FieldBatch:
    """From the sorted residuals of an extreme-value law."""
    tables = Tables.of_order_statistics(log_hazards, n_right=n_right)
    return FieldBatch(tables, law, np.broadcast_to([0.0, 1.0], (len(tables), 2)))


def lend_to(catalog: Catalog) -> None:
    """Fill the gaps of a family's catalogue. Its batches have the attribute `as_field_batch`."""
    entries = list(catalog)
    for entry in entries:
        covered = {kind for other in entries if other.name == entry.name for kind in other.kinds}
        kinds = tuple(kind for kind in (COMPLETE, TYPE_II_RIGHT) if kind not in covered)
        if RANDOM not in entry.kinds or not kinds:
            continue
        if isinstance(entry, Definition):
            check = entry.check and partial(on_field_batch, entry.check)
            entry = replace(entry, function=partial(on_field_batch, entry.function), check=check)
        catalog.add(replace(entry, kinds=kinds))


def on_field_batch(function: Callable[..., Any], batch: Any, **options: Any) -> Any:
    return function(batch.as_field_batch, **options)
