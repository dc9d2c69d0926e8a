"""Tables of lifetimes: every shape becomes the ends between which each row's units failed."""

from dataclasses import replace
from typing import Any

import numpy as np

from reliagof.io import nevada
from reliagof.io.cells import Column, Floats, Integers, counted, listing
from reliagof.io.clock import origin_of, question_time, since
from reliagof.io.completeness import question_completeness
from reliagof.io.dates import DAY, Dates
from reliagof.io.kept import kept_columns
from reliagof.io.life_tables import RUNNING, TALLIES, read_tallies, since_previous
from reliagof.io.looks import previous_rows
from reliagof.io.numbers import Numbers
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.shapes import assign_roles, convention
from reliagof.io.spare import account_for_spare_columns
from reliagof.io.status import FAILED, INTERVAL, LEFT, SUSPENDED, States, codes, lifetime_states


def read_lifetimes(roles: Roles) -> tuple[dict[str, Any], str | None]:
    """The columns of the lifetime layout, and their unit."""
    observed, unit = nevada.read_chart(roles) or _read_rows(roles)
    observed = _without_empty_rows(observed, roles)
    question_time(roles, observed)
    account_for_spare_columns(roles, "lifetimes", observed)
    question_completeness(roles, observed)
    observed = _join_spells(_with_unlisted_units(observed, roles), roles)
    return _layout(observed, roles) | kept_columns(roles, observed.rows), unit


def _read_rows(roles: Roles) -> tuple[Observed, str | None]:
    assign_roles(roles)
    dated = "end_date" in roles
    numbers = roles.numbers("quantity", *(() if dated else ("time", "lower", "upper", "entry", "origin", *TALLIES)))
    states = None
    if "status" in roles:
        states = lifetime_states(roles["status"], roles.options, roles.findings, convention(roles))
        shown = roles.options.failed or "quantity" in roles or codes(roles["status"]) - {"0", "1"}
        if roles.from_surpyval and not shown:
            roles.warn("read c as SurPyval does, with 0 for a failure", ("1 is a failure", use(failed=1)))
    if dated:
        observed, numbers.unit = _between_dates(roles, states), "days"
    elif roles.options.cutoff is not None:
        raise ValueError(f"{spell('cutoff')} needs dates of entry into service: use {spell('start_date')}.")
    else:
        observed = _from_ages(roles, states, numbers)
    if "quantity" in roles:
        observed = replace(observed, quantity=numbers.integers(roles["quantity"])[observed.rows])
    return observed, numbers.unit


def _from_ages(roles: Roles, states: States | None, numbers: Numbers) -> Observed:
    if "lower" in roles:
        observed = _intervals(roles["lower"], roles["upper"], states, numbers)
    elif "upper" in roles:
        observed = since_previous(roles, roles["upper"], numbers.times(roles["upper"]))
    elif "time" in roles:
        observed = _times(roles["time"], *numbers.bounds(roles["time"]), states)
    elif roles.has("entry", "origin"):
        raise ValueError(f"Beside two lists of times, {spell('entry')} and {spell('origin')} do not apply.")
    else:
        return _two_lists(roles, numbers)
    origin = origin_of(roles, numbers, roles.clock)
    observed = Observed.of(np.maximum(since(origin, observed.lower), 0), since(origin, observed.upper))
    if roles.has(*TALLIES):
        observed = read_tallies(observed, roles, numbers)
    if "entry" not in roles:
        return observed
    entry = numbers.times(roles["entry"], optional=True)
    if lines := roles["entry"].lines_where(np.isnan(entry)):
        roles.notes.append(
            f"Took {counted(len(lines), 'row')} with no age at entry as watched from new: {listing(lines)}."
        )
    entry = np.nan_to_num(entry, posinf=np.inf)
    return _with_entry(observed, roles["entry"], np.maximum(since(origin, entry), 0))


def _times(column: Column, lower: Floats, upper: Floats, states: States | None) -> Observed:
    column.refuse_where(upper < lower, "ends before it starts")
    if states is None:
        return Observed.of(lower, upper)
    exact, open_ended = lower == upper, upper == np.inf
    fits = {
        FAILED: ~open_ended,
        SUSPENDED: exact | open_ended,
        LEFT: ~open_ended & (exact | (lower == 0)),
        INTERVAL: ~open_ended & ~exact,
    }
    for state, fitting in fits.items():
        column.refuse_where((states == state) & ~fitting, f"does not fit its status, {state}")
    return Observed.of(np.where(states == LEFT, 0, lower), np.where(states == SUSPENDED, np.inf, upper))


def _intervals(starts: Column, ends: Column, states: States | None, numbers: Numbers) -> Observed:
    lower, upper = numbers.times(starts, optional=True), numbers.times(ends, optional=True)
    upper[np.isnan(upper)] = np.inf
    timeless = (lower == np.inf) | (np.isnan(lower) & (upper == np.inf))
    starts.refuse_where(timeless, "leaves the row without a time. Fill in an end, or remove the row")
    lower[np.isnan(lower)] = 0
    if states is not None and (states == INTERVAL).any():
        # Where the intervals are marked as such, any other row needs only one time. R writes 1 for the second.
        filler = np.isin(upper, (0, np.inf)) | ((upper == 1) & (lower > 1))
        upper = np.where((states != INTERVAL) & filler, lower, upper)
    ends.refuse_where(upper < lower, "is before the interval's start. Leave a survivor's end empty")
    if states is None:
        return Observed.of(lower, upper)
    suspended, closed = states == SUSPENDED, upper < np.inf
    ends.refuse_where(~suspended & ~closed, "does not fit a failure. Give the end of the interval")
    # "Censored" beside two different ends may also mean interval-censored.
    unclear = suspended & closed & (lower < upper) & ~(~suspended & (lower < upper)).any()
    ends.refuse_where(
        unclear, f"ends an interval, but the status says censored. If the unit failed in it, use {spell('ignore')}"
    )
    lower[(states == LEFT) & (lower == upper)] = 0
    return Observed.of(np.where(suspended & closed, upper, lower), np.where(suspended, np.inf, upper))


def _two_lists(roles: Roles, numbers: Numbers) -> Observed:
    def times(role: str) -> tuple[Floats, Integers]:
        if role not in roles:
            return np.empty(0), np.empty(0, np.int64)
        values = numbers.times(roles[role], optional=True)
        roles[role].refuse_where(values == np.inf, "is not a time")
        rows = np.flatnonzero(~np.isnan(values))
        return values[rows], rows

    (failed, failed_rows), (suspended, suspended_rows) = times("failures"), times("suspensions")
    ends = np.append(failed, suspended), np.append(failed, np.full_like(suspended, np.inf))
    return Observed.of(*ends, np.append(failed_rows, suspended_rows))


def _between_dates(roles: Roles, states: States | None) -> Observed:
    columns = {role: roles[role] for role in ("start_date", "end_date", "suspensions", "entry") if role in roles}
    dates = Dates(list(columns.values()), roles.options, roles.findings)
    moments = {role: dates.column(column) for role, column in columns.items()}
    ends, end, cutoff = roles["end_date"], moments["end_date"], dates.option("cutoff")
    starts = columns.get("start_date", ends)
    start = moments["start_date"] if "start_date" in roles else np.full(roles.size, dates.option("origin"))
    running = np.isnan(end)
    if states is None:
        states = np.where(running, SUSPENDED, FAILED)
        roles.notes.append(f"Took each date in {ends} as a failure, and each empty cell as a unit that still runs.")
    starts.refuse_where(np.isnan(start), "stands where a date is needed")
    ends.refuse_where(running & (states != SUSPENDED), "stands where the date of a failure is needed")
    for fallback in (moments.get("suspensions", np.nan), cutoff):
        end = np.where(np.isnan(end), fallback, end)
    if np.isnan(end).any():
        roles.doubt(ends, f"means the unit still runs. Say until when with {spell('cutoff')}", row=int(end.argmax()))
        end = np.where(np.isnan(end), np.nanmax([start, end]), end)
    unborn, late = start >= cutoff + DAY, end >= cutoff + DAY
    starts.refuse_where((end < start) & ~(unborn & running), "is after the unit's end")
    ends.refuse_where(late & (states == LEFT), f"is after the date given as {spell('cutoff')}")
    for rows, done in ((late & ~unborn, "Suspended at the cut-off {} that ended"), (unborn, "Left out {} that began")):
        if lines := ends.lines_where(rows):
            roles.notes.append(f"{done.format(counted(len(lines), 'row'))} after the cut-off date: {listing(lines)}.")
    days = np.maximum(np.where(late, cutoff, end) - start, 0) / DAY
    observed = _times(ends, days, days, np.where(late, SUSPENDED, states))[~unborn]
    if "entry" not in roles:
        return observed
    return _with_entry(observed, roles["entry"], np.maximum(np.nan_to_num(moments["entry"] - start), 0) / DAY)


def _with_entry(observed: Observed, column: Column, ages: Floats) -> Observed:
    entry = ages[observed.rows]
    # A unit that was found failed at its first inspection had been running at its entry.
    lower = np.where((observed.lower == 0) & (entry < observed.upper) & observed.failed, entry, observed.lower)
    if (late := (entry > lower) | ((entry > 0) & (entry == observed.upper))).any():
        raise column.error(
            int(observed.rows[late.argmax()]),
            "is an age at entry, but is not below the row's time. Give both as ages since new; "
            f"if the column is something else, {use(ignore=column.name)}",
        )
    return replace(observed, lower=lower, entry=entry)


def _without_empty_rows(observed: Observed, roles: Roles) -> Observed:
    unwatched = ~observed.failed & (observed.lower == observed.entry)
    if empty := int((observed.quantity == 0).sum()):
        roles.notes.append(f"Skipped {counted(empty, 'row')} with a quantity of 0.")
    if units := observed.count(unwatched):
        roles.notes.append(f"Found {counted(units, 'suspension')} at age 0 or at entry, which tell nothing of life.")
    observed = observed[(observed.quantity > 0) & ~(unwatched & (observed.entry > 0))]
    if not len(observed.rows):
        raise ValueError("The table holds no units.")
    return observed


def _with_unlisted_units(observed: Observed, roles: Roles) -> Observed:
    """Add the units that `units` counts and the table does not, as survivors at its last time."""
    if (units := roles.options.units) is None:
        return observed
    if roles.group or roles.covariates or roles.has("start_date", "entry"):
        raise ValueError(f"{spell('units')} needs one set of units that started together. Add the survivors as rows.")
    unlisted = units - observed.count(observed.quantity > 0)
    if unlisted < 0 or (unlisted and roles.has("inspected", "shipped", *RUNNING)):
        raise ValueError(f"{spell('units', units)} does not fit the file, which has {units - unlisted:,} units.")
    if not unlisted:
        return observed
    # The last rows of a table by period may have no failures.
    listed = roles.clock.numbers if roles.has("time", "upper") else observed.last
    last = max(
        observed.last.max(), 0 if roles.options.origin is not None else listed[np.isfinite(listed)].max(initial=0)
    )
    roles.notes.append(f"Suspended {counted(unlisted, 'unit')} that the file does not list at its last time, {last:g}.")
    more = Observed.of(np.array([last]), np.array([np.inf]), observed.rows[-1:], np.array([unlisted]))
    return Observed(*(np.append(*pair) for pair in zip(vars(observed).values(), vars(more).values(), strict=True)))


def _join_spells(observed: Observed, roles: Roles) -> Observed:
    """Make one row of a unit's spells that follow one another without a gap."""
    names = roles.headed("identifier", "system", where=lambda column: len(column.distinct) < roles.size)
    if "entry" not in roles or not names or roles.has("quantity", *TALLIES):
        return observed
    order = np.argsort(observed.entry, kind="stable")
    spells = observed[order]
    previous = previous_rows(names[0].levels[spells.rows])
    goes_on = (previous >= 0) & ~spells.failed[previous] & (spells.entry == spells.lower[previous])
    for column in filter(None, [roles.group, *roles.covariates]):
        levels = column.levels[spells.rows]
        goes_on &= levels == levels[previous]
    if not goes_on.any():
        return observed
    for row in np.flatnonzero(goes_on):
        spells.entry[row] = spells.entry[previous[row]]
    roles.notes.append(
        f"Joined {counted(int(goes_on.sum()), 'spell')} to the one before, of the same unit in {names[0]}."
    )
    kept = np.setdiff1d(np.arange(len(order)), previous[goes_on])
    return spells[kept[np.argsort(order[kept])]]


def _layout(observed: Observed, roles: Roles) -> dict[str, Any]:
    lower, upper, failed = observed.lower, observed.upper, observed.failed
    failures, inexact, suspensions = map(observed.count, (failed, failed & (lower < upper), ~failed))
    detail = f" ({inexact:,} known only to an interval)" if inexact else ""
    late = f", of which {observed.count(observed.entry > 0):,} entered late" if observed.entry.any() else ""
    roles.notes.insert(
        0, f"Read {counted(failures, 'failure')}{detail} and {counted(suspensions, 'suspension')}{late}."
    )
    table: dict[str, Any] = {"time": lower}
    if inexact or "upper" in roles:
        table = {"lower": lower, "upper": np.where(failed, upper, np.nan)}
    elif "status" in roles or suspensions:
        table["event"] = failed.astype(np.int64)
    tallied = roles.has("time", "upper") and roles.has(*TALLIES)
    if tallied or "quantity" in roles or (observed.quantity != 1).any():
        table["quantity"] = observed.quantity
    return table | ({"entry": observed.entry} if late else {})
