"""Give the columns of a maintenance log their roles."""

import re

import numpy as np

from reliagof.io.clock import claim_entry, likeliest_first, timed_columns
from reliagof.io.dates import holds_dates, holds_months
from reliagof.io.looks import holds_measures, holds_whole_numbers
from reliagof.io.options import spell
from reliagof.io.roles import Roles
from reliagof.io.status import HISTORY_WORDS, is_flag
from reliagof.io.tallies import failure_tallies

_CLOCK = re.compile(r"(?:[01]?\d|2[0-3]):\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)


def assign_log_roles(roles: Roles) -> None:
    if sum(role in roles for role in ("time", "gaps", "upper")) > 1:
        raise ValueError(f"Use {spell('time')} or {spell('gaps')}, not both, and neither with {spell('upper')}.")
    # Rows share a system's ID, but not a work order's.
    shared = roles.headed("identifier", None, where=lambda column: len(column.distinct) < len(column.cells))
    ids = [column for column in shared if column.words in {"id", "i"[: roles.from_surpyval]}]
    roles.claim("system", roles.headed("system"), [column for column in ids if column.header])
    months = list(filter(holds_months, roles.free))
    numeric = [column for column in roles.free if holds_measures(column) and column not in months]
    if not roles.has("gaps", "upper") and all(column.role in {"failures", "quantity", "count"} for column in numeric):
        roles.claim("time", months if numeric or roles.has("failures", "quantity") else [])
    tallies = [c for c in failure_tallies(roles) if c.role == "failures" or np.nanmax(c.numbers, initial=0) > 3]
    typed = roles.has("status", "quantity") or any(c not in tallies for c in roles.headed("status", "type"))
    values = [*filter(holds_measures, roles.free), *filter(holds_dates, roles.free)]
    timed = roles.has("time", "gaps", "upper") or len(values) > 1
    if timed and not typed:
        roles.claim("failures", [column for column in tallies if holds_whole_numbers(column)])
    if "failures" not in roles:
        roles.claim_status(HISTORY_WORDS)
        roles.claim("status", roles.headed("type"))
        roles.claim_quantity("quantity", "count")

    starts, stops = (roles.headed(*pair, where=holds_measures) for pair in (("start", "lower"), ("end", "upper")))
    if roles.has("lower", "upper") or (
        starts and stops and roles.has("failures", "quantity") and "status" not in roles
    ):
        roles.require("upper", stops, roles.headed("time", where=holds_measures))
        roles.claim("lower", starts)
        if not roles.has("failures", "quantity"):
            roles.require("failures", roles.headed(None, where=holds_whole_numbers))
        return
    if stops and not roles.has("time", "gaps") and (starts or "entry" in roles):
        roles.claim("time", stops)
    _claim_time(roles)
    if "time" in roles:
        if roles["time"].role in {"end", "upper"}:
            roles.claim("entry", starts)
        claim_entry(roles, roles["time"])


def _claim_time(roles: Roles) -> None:
    dates = roles.headed("date", "end_date", "time", "status", None, where=holds_dates)
    clocks = roles.headed("time", where=lambda column: column.mostly(_CLOCK.fullmatch)) if dates else []
    ages = [column for column in timed_columns(roles) if column not in clocks]
    ages = [column for column in ages if not (dates and column.says("aside"))]
    by_date = (
        dates and (roles.options.origin or roles.options.cutoff or "start_date" in roles) and "origin" not in roles
    )
    if not ("time" in roles or ages or by_date):
        roles.claim("gaps", roles.headed("gaps", where=holds_measures))
    if "gaps" not in roles:
        unknown = roles.headed(None, "failures", where=lambda column: holds_measures(column) and not is_flag(column))
        # Hours beside dates may be a meter's reading, or the length of the job.
        roles.require(
            "time",
            dates if by_date else [],
            sorted(likeliest_first(ages), key=lambda column: 2 * len(column.distinct) <= roles.size) + dates,
            likeliest_first(unknown),
            roles.headed("date"),
        )
    if "time" in roles and holds_dates(roles["time"]):
        roles.claim("start_date", roles.headed("start_date", "start", where=holds_dates))
        if len(clocks) == 1:
            roles.claim("time_of_day", clocks)
