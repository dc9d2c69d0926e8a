"""Recognise which shape a table of lifetimes has, and give its columns their roles."""

from reliagof.io.cells import Column, listing
from reliagof.io.dates import holds_dates
from reliagof.io.headers import understand
from reliagof.io.options import spell
from reliagof.io.roles import Roles, holds_measures, role_of
from reliagof.io.status import LIFETIME_WORDS, codes, is_flag

_SHAPES = (
    {"time", "status", "quantity"},
    {"lower", "upper", "status", "quantity"},
    {"start_date", "end_date", "suspensions", "status", "quantity"},
    {"time", "failures", "suspensions"},
    {"lower", "upper", "failures", "suspensions"},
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
    if "time" in roles or "lower" in roles:
        _tallies(roles)
    if "start_date" in roles or not roles.used.keys() & {"failures", "suspensions"}:
        roles.claim_status(LIFETIME_WORDS)
        roles.claim_quantity("quantity", "count")
    if not any(roles.used.keys() <= shape for shape in _SHAPES):
        raise ValueError(
            f"A table of lifetimes cannot have {listing(role.replace('_', ' ') for role in roles.used)} "
            f"together. Leave a column out with {spell('ignore')}."
        )
    _refuse_other_schemes(roles)


def _dates(roles: Roles, starts: list[Column]) -> None:
    roles.require("start_date", starts)
    roles.claim("suspensions", roles.headed("cutoff_date"))
    roles.require("end_date", list(filter(holds_dates, roles.free)), roles.headed("end_date", "end"))


def _intervals(roles: Roles, times: list[Column]) -> bool:
    lowers = roles.headed("lower", "start", where=_measures_or_nothing)
    uppers = roles.headed("upper", "end", where=_measures_or_nothing)
    named = "lower" in roles or "upper" in roles
    if "time" in roles or not (named or (lowers and (uppers or role_of(lowers[0]) == "lower"))):
        return False
    if times and uppers and not named:
        raise times[0].error(
            0, f"could be the lifetime. Use {spell('time', times[0].name)}, or {spell('lower')} and {spell('upper')}"
        )
    roles.require("lower", lowers)
    roles.require("upper", uppers, times)
    return True


def _two_lists(roles: Roles, times: list[Column]) -> bool:
    """Failure times in one column and suspension times in another."""
    if "time" in roles:
        return False
    failures, suspensions = _outcomes(roles, failed=True), _outcomes(roles, failed=False)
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
    alone = [column for column in roles.free if understand(column.header).true_means_failed is not False]
    roles.require(
        "time",
        times,
        roles.headed("count", where=holds_measures) if roles.headed("quantity") else [],
        roles.headed(None, where=lambda column: holds_measures(column) and not is_flag(column)),
        roles.headed(None, "count", "failures", "end", where=holds_measures),
        list(filter(holds_measures, alone)) if len(roles.free) == 1 else [],
    )


def _tallies(roles: Roles) -> None:
    """The numbers of units that failed, and that were suspended, at each time."""
    if "status" in roles or "quantity" in roles:
        return
    failures, suspensions = _outcomes(roles, failed=True), _outcomes(roles, failed=False)
    if (failures or "failures" in roles) and (suspensions or "suspensions" in roles):
        roles.claim("failures", failures)
        roles.claim("suspensions", suspensions)
    elif "failures" not in roles and (tallies := roles.headed("failures", where=holds_measures)):
        column = tallies[0]
        if "time" in roles and is_flag(column) and "0" in codes(column):
            raise column.error(
                0,
                f"could be a status or a number of units. Use {spell('status', column.name)} with "
                f"{spell('failed', '1')}, or {spell('failures', column.name)}",
            )
        roles.claim("failures", tallies)


def _outcomes(roles: Roles, *, failed: bool) -> list[Column]:
    """Numeric columns headed "Failures" or "Failed", or else "Suspensions" or "Suspended"."""
    return [
        column
        for column in roles.headed("failures" if failed else "suspensions", "status", where=_measures_or_nothing)
        if role_of(column) != "status" or understand(column.header).true_means_failed is failed
    ]


def _measures_or_nothing(column: Column) -> bool:
    return holds_measures(column) or not column.filled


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
        if roles.used.keys() & {"status", "failures"} and not left_censored:
            raise roles["time"].error(
                0,
                "is the time of an inspection, so a unit found failed may have failed earlier. Give such units "
                f"as intervals or with the status 'left'; for exact times use {spell('time', roles['time'].name)}",
            )
