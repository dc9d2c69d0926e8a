"""The columns that are returned beside the data: the group and the covariates."""

from typing import Any

import numpy as np

from reliagof.io.cells import Integers, is_missing, show
from reliagof.io.looks import holds_measures
from reliagof.io.roles import Roles
from reliagof.io.spelling import is_measure, is_number, split_unit

_RESERVED = {"time", "event", "lower", "upper", "quantity", "entry"}


def kept_columns(roles: Roles, rows: Integers) -> dict[str, Any]:
    """The group and the covariates, for a result whose rows came from these."""
    kept: dict[str, Any] = {"group": [str(roles.group.cells[row]) for row in rows]} if roles.group else {}
    numeric = [
        column
        for column in roles.covariates
        if holds_measures(column) and all(is_number(split_unit(cell)[0]) for cell in column.filled)
    ]
    numbers = roles.numbers_of([*numeric, *filter(holds_measures, roles.used.values())]) if numeric else None
    for column in roles.covariates:
        name = column.header or f"column_{column.position}"
        if name.lower() in _RESERVED or name in kept:
            name = f"{name}_{column.position}"
            roles.notes.append(f"Named {column} {name!r}, since its own name is taken.")
        if numbers and column in numeric:
            kept[name] = numbers.signed(column)[rows]
        else:
            if holds_measures(column) and (odd := next((cell for cell in column.filled if not is_measure(cell)), None)):
                roles.warn(f"{column} was read as text, since {show(odd)} is no number", ("it is mistyped", "mend it"))
            kept[name] = np.array([None if is_missing(cell) else str(cell) for cell in column.cells], object)[rows]
    return kept
