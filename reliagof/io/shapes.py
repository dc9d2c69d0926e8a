"""Recognise which shape a table of lifetimes has, and give its columns their roles."""

from reliagof.io.cells import Column, listing
from reliagof.io.dates import holds_dates
from reliagof.io.headers import understand
from reliagof.io.looks import holds_measures, holds_whole_numbers, measures_or_nothing, role_of
from reliagof.io.options import spell
from reliagof.io.roles import Roles
from reliagof.io.status import LIFETIME_WORDS, codes, is_flag
from reliagof.io.tallies import RUNNING, claim_tallies, outcomes, refuse_counts_per_machine

_SHAPES = (
    {"time", "status", "quantity"},
    {"lower", "upper", "status", "quantity"},
    {"start_date", "end_date", "suspensions", "status", "quantity"},
    {"time", "failures", "inspected"},
    *({"time", "failures", "suspensions", running} for running in RUNNING),
    *({"lower", "upper", "failures", "suspensions", running} for running in RUNNING),
)


def assign_roles(roles: Roles) -> None:
    """Claim the columns of one of the shapes."""
    named = roles.options.columns.keys()
    dated = [column for column in roles.free if holds_dates(column)]
    times = roles.headed("time", "gaps", where=holds_measures)
    # Clock times beside dates are not lifetimes.
    times = [column for column in times if not (dated and column.mostly(lambda cell: ":" in cell))]
    starts = roles.headed("start_date", "start", where=holds_dates)
    asked = named & {"start_date", "end_date"} or roles.options.cutoff is not None
    likely = dated and not times and (starts or not any(map(holds_measures, roles.free)))
    if not named & {"time", "lower", "upper", "failures"} and (asked or likely):
        _dates(roles, starts)
    elif not (_intervals(roles, times) or _two_lists(roles, times)):
        _one_time(roles, times)
    if "time" in roles or "upper" in roles:
        claim_tallies(roles)
    if "start_date" in roles or not roles.used.keys() & {"failures", "suspensions"}:
        roles.claim_status(LIFETIME_WORDS)
        roles.claim_quantity("quantity", "count")
    if not any(roles.used.keys() - {"group"} <= shape for shape in _SHAPES):
        raise ValueError(
            f"A table of lifetimes cannot have {listing(role.replace('_', ' ') for role in roles.used)} "
            f"together. Leave a column out with {spell('ignore')}."
        )
    _check_successive_rows(roles)
    _refuse_other_schemes(roles)
    refuse_counts_per_machine(roles)


def _dates(roles: Roles, starts: list[Column]) -> None:
    roles.require("start_date", starts)
    roles.claim("suspensions", roles.headed("cutoff_date"))
    roles.require("end_date", list(filter(holds_dates, roles.free)), roles.headed("end_date", "end"))


def _intervals(roles: Roles, times: list[Column]) -> bool:
    lowers = roles.headed("lower", "start", where=measures_or_nothing)
    uppers = roles.headed("upper", "end", where=measures_or_nothing)
    named = "lower" in roles or "upper" in roles
    if "time" in roles or not (named or (lowers and (uppers or role_of(lowers[0]) == "lower"))):
        return False
    if times and uppers and not named:
        raise times[0].error(
            0, f"could be the lifetime. Use {spell('time', times[0].name)}, or {spell('lower')} and {spell('upper')}"
        )
    if lowers or "upper" not in roles:
        roles.require("lower", lowers)
    roles.require("upper", uppers, times)
    return True


def _two_lists(roles: Roles, times: list[Column]) -> bool:
    """Failure times in one column and suspension times in another."""
    if "time" in roles:
        return False
    failures, suspensions = outcomes(roles, failed=True), outcomes(roles, failed=False)
    if suspension_times := roles.headed("suspension_time"):
        failures += [column for column in times if understand(column.header).true_means_failed]
        suspensions += suspension_times
    elif times or roles.headed(None, where=lambda column: holds_measures(column) and all(column.cells)):
        return False
    if (failures or "failures" in roles) and (suspensions or "suspensions" in roles):
        roles.claim("failures", failures)
        roles.claim("suspensions", suspensions)
    return "failures" in roles


def _one_time(roles: Roles, times: list[Column]) -> None:
    periods, tallies = roles.headed("time", "date"), roles.headed("failures", where=holds_whole_numbers)
    if periods and tallies and not times and "time" not in roles:
        raise tallies[0].error(
            0,
            f"could be the number of failures in the period in {periods[0]}. If so, use a model for counts; "
            f"for lifetimes, {spell('time', tallies[0].name)}",
        )
    alone = [column for column in roles.free if understand(column.header).true_means_failed is not False]
    roles.require(
        "time",
        times,
        roles.headed("count", where=holds_measures) if roles.headed("quantity") else [],
        roles.headed(None, where=lambda column: holds_measures(column) and not is_flag(column)),
        roles.headed(None, "count", "failures", "end", where=holds_measures),
        list(filter(holds_measures, alone)) if len(roles.free) == 1 else [],
    )


def _check_successive_rows(roles: Roles) -> None:
    """A table whose rows build on one another is one test, and needs times and numbers of failures."""
    inspections = "upper" in roles and "lower" not in roles
    if inspections and "failures" not in roles:
        raise ValueError(
            f"Alone, {spell('upper')} needs the number of units that failed since the row before. "
            f"Name it with {spell('failures')}, or the intervals' starts with {spell('lower')}."
        )
    if roles.used.keys() & {"inspected", *RUNNING} and not roles.used.keys() & {"time", "upper"}:
        roles.require("time")
    if "group" in roles and (inspections or roles.used.keys() & RUNNING):
        raise ValueError("group does not apply where each row builds on the one before. Give each group its own file.")


def _refuse_other_schemes(roles: Roles) -> None:
    """Two tables that look like a shape above, and usually mean something else."""
    named = roles.options.columns
    if "lower" in roles and "lower" not in named and "status" in roles and role_of(roles["lower"]) == "start":
        start, end = roles["lower"], roles["upper"]
        raise start.error(
            0,
            "could start an interval in which the unit failed, or be its age at entry, which is not "
            f"supported. For intervals use {spell('lower', start.name)} and {spell('upper', end.name)}",
        )
    if "time" in roles and "time" not in named and "inspect" in understand(roles["time"].header).words:
        left_censored = "status" in roles and any(word.startswith("left") for word in codes(roles["status"]))
        if roles.used.keys() & {"status", "failures"} and not left_censored and "inspected" not in roles:
            remedy = "Give such units as intervals or with the status 'left'"
            if "failures" in roles:
                remedy = f"For failures since the previous inspection use {spell('upper', roles['time'].name)}"
            raise roles["time"].error(
                0,
                f"is the time of an inspection, so a unit found failed may have failed earlier. {remedy}; "
                f"for exact times use {spell('time', roles['time'].name)}",
            )
