"""Names that come back with ever later times are those of repaired systems."""

import math

import numpy as np
import pandas as pd

from reliagof.io.life_tables import TALLIES
from reliagof.io.looks import holds_measures, previous_rows
from reliagof.io.options import spell
from reliagof.io.status import codes
from reliagof.io.suspicions.case import LABELS, Spare, Suspicion


def as_system(spare: Spare) -> Suspicion | None:
    """In a log that was read as one system's."""
    column = spare.column
    if not _repeats_names(spare) or len(column.distinct) == 1:
        return None
    restarts = _order(spare)[1] and "gaps" not in spare.roles
    open_minded = spare.role in {None, "identifier"} or column.says("place")
    # Numbers may be anything, unless each comes several times.
    names = not holds_measures(column) or len(column.distinct) <= spare.roles.size / 2
    if not ((open_minded and names) or (restarts and not holds_measures(column))):
        return None
    return Suspicion("system", "repeats its values", [("it names each event's system", spare.use("system"))], True)


def as_end(spare: Spare) -> Suspicion | None:
    """A log may give each system's end of observation in a column of its own."""
    if not spare.ends_systems or spare.role in LABELS:
        return None
    remedies = [("each system was watched up to that age", spare.use("suspensions"))]
    return Suspicion("end of observation", "lies beyond each system's failures", remedies, spare.role is not None)


def as_log_of_systems(spare: Spare) -> Suspicion | None:
    """In a table that was read as separate lives."""
    column, roles, observed = spare.column, spare.roles, spare.observed
    if not _repeats_names(spare) or (observed.quantity > 1).any() or roles.has("upper", "end_date", *TALLIES):
        return None
    if "time" not in roles or roles["time"].role == "gaps" or spare.role == "mode" or codes(column) == {"0", "1"}:
        return None
    levels, ends = spare.levels, ~observed.failed
    sizes, suspensions = np.bincount(levels), np.bincount(levels, ends)
    named, unknown = spare.role == "system", spare.role in {None, "identifier"}
    open_minded = unknown or column.says("place")
    if "entry" in roles:
        previous = previous_rows(levels)
        resumed = (observed.entry == observed.last[previous])[(previous >= 0) & observed.failed[previous]]
        probable = (named or spare.role == "identifier") and (sizes - suspensions).max() > 1
        possible = len(resumed) > 1 and resumed.all()  # Each is watched again from its own failure.
    else:
        latest = pd.Series(observed.last).groupby(levels).transform("max").to_numpy()
        ends_last = (observed.last == latest)[ends].all() and suspensions.max() < 2
        # How many ways there are, on a log scale, to place each name's end, and to order its rows.
        placings, orders = np.log(np.maximum(sizes, 1)).sum(), sum(math.lgamma(size + 1) for size in sizes)
        closed = ends_last and suspensions.all() and len(sizes) > 1 and placings > math.log(5)
        rising, restarts = _order(spare)
        fails_last = (observed.last == latest)[~ends].all() and (sizes - suspensions).max() == 1 < suspensions.max()
        if (named or spare.role == "identifier") and restarts and fails_last and orders > math.log(20):
            remedy = ("the rows are successive checks of the same units", "keep only each unit's last row")
            return Suspicion("name of a unit", "repeats, with later times until a failure", [remedy], True)
        ordered = ends_last and rising and orders > math.log(10) and sizes.mean() >= 2 and not spare.restates_time
        # The levels of a stress are often sorted within, but are few, and further apart than serial numbers.
        many = len(sizes) > 4 or not np.ptp(column.numbers) >= 2 * len(sizes)
        # A test gives its levels equal numbers of units, where systems fail as they will.
        uneven, overlap = len(set(sizes)) > 2, pd.Series(observed.last).groupby(levels).min().max() < latest.min()
        fleet = many and uneven and all(any(map(str.isdigit, cell)) for cell in column.filled)
        probable = (named or unknown) and closed and (restarts or len(sizes) > 2)
        probable = probable or (ordered and restarts and (named or (unknown and fleet)))
        like_log = (restarts and (many or uneven or overlap)) or fleet
        possible = (closed and (named or unknown or rising)) or (ordered and (named or (open_minded and like_log)))
    if not (probable or possible):
        return None
    model = f"use `reliagof nhpp`, or kind='history', with {spell('system', column.name)}"
    remedies = [
        ("the rows are successive failures of repaired systems", model),
        ("it names groups of separate units", spare.use("group")),
    ]
    return Suspicion("name of a repaired system", "repeats, with later times for each value", remedies, bool(probable))


def _repeats_names(spare: Spare) -> bool:
    column, roles = spare.column, spare.roles
    whole = len(spare.observed.rows) == roles.size and "system" not in roles
    return whole and not column.has_gaps and len(column.distinct) < roles.size


def _order(spare: Spare) -> tuple[bool, bool]:
    """Whether the times run one way within each value of the column; and whether they also start again between values.

    A log may list its newest events first.
    """
    times, previous = spare.observed.last, previous_rows(spare.levels)
    for signed in (times, -times):
        if (signed >= signed[previous])[previous >= 0].all():
            return True, bool((np.diff(signed) < 0).any())
    return False, False
