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
from reliagof.field.batch import FieldBatch
from reliagof.field.fitting import Fit, Model
from reliagof.field.schemes import RANDOM
from reliagof.field.tables import Tables
from reliagof.samples.lifetimes import COMPLETE, TYPE_II_RIGHT


def as_field_batch(residuals: FloatArray, n_right: int, model: Model) -> FieldBatch:
    """From sorted log cumulative hazards. Each row's unit of time is its last failure, so that all stop at 1."""
    size, last = len(residuals), residuals[:, -1]
    suspended = np.full((size, 1), float(n_right))
    tables = Tables(residuals - last[:, None], None, np.ones_like(residuals), np.zeros(1), suspended)
    return FieldBatch(tables, model, Fit(np.ones(size), last))


def lend_to(catalog: Catalog) -> None:
    """Fill the gaps of a family's catalogue. Its batches have the attribute `as_field_batch`."""
    entries = list(catalog)
    for entry in entries:
        covered = {kind for other in entries if other.name == entry.name for kind in other.kinds}
        kinds = tuple(kind for kind in (COMPLETE, TYPE_II_RIGHT) if kind not in covered)
        if RANDOM not in entry.kinds or not kinds:
            continue
        if isinstance(entry, Definition):
            check = entry.check and partial(_on_field_batch, entry.check)
            entry = replace(entry, function=partial(_on_field_batch, entry.function), check=check)
        catalog.add(replace(entry, kinds=kinds))


def _on_field_batch(function: Callable[..., Any], batch: Any, **options: Any) -> Any:
    return function(batch.as_field_batch, **options)
