"""The roles that a spare column could have, each judged by its values. The header only moves the bar."""

from collections.abc import Callable

from reliagof.io.suspicions.bounds import as_entry, as_limit
from reliagof.io.suspicions.case import Spare, Suspicion
from reliagof.io.suspicions.systems import as_end, as_log_of_systems, as_system
from reliagof.io.suspicions.tallies import as_failures, as_period_count, as_quantity, as_size, as_total
from reliagof.io.suspicions.words import as_headed, as_status, as_time

_ANY = (as_status, as_headed)
TESTS: dict[str, tuple[Callable[[Spare], Suspicion | None], ...]] = {
    "lifetimes": (*_ANY, as_time, as_quantity, as_failures, as_total, as_log_of_systems, as_entry, as_limit),
    "counts": (*_ANY, as_size, as_quantity),
    "history": (*_ANY, as_period_count, as_system, as_entry, as_end),
}

__all__ = ["TESTS", "Spare", "Suspicion"]
