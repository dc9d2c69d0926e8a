"""Recognise which shape a table of lifetimes has, and give its columns their roles."""

import numpy as np

from reliagof.io.cells import Column, listing
from reliagof.io.clock import claim_entry, likeliest_first, timed_columns
from reliagof.io.dates import holds_dates
from reliagof.io.headers import understand
from reliagof.io.life_tables import RUNNING, TALLIES
from reliagof.io.looks import holds_measures, holds_whole_numbers, is_serial, measures_or_nothing, names_each_row
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.status import LIFETIME_WORDS, R_CODES, SURPYVAL_CODES, code, codes, is_flag
from reliagof.io.tallies import claim_by_values, claim_tallies, could_be_total, outcomes

_SHAPES = (
    {"time", "status", "quantity", "entry", "origin"},
    {"lower", "upper", "status", "quantity", "entry", "origin"},
    {"start_date", "end_date", "suspensions", "status", "quantity", "entry"},
    {"time", "failures", "inspected"},
    *({"time", "failures", "suspensions", extra} for extra in (*RUNNING, "shipped", "entry", "origin")),
    *({"lower", "upper", "failures", "suspensions", extra} for extra in (*RUNNING, "shipped", "entry")),
)


def assign_roles(roles: Roles) -> None:
    """Claim the columns of one of the shapes."""
    dated = [column for column in roles.free if holds_dates(column)]
    times = timed_columns(roles) + roles.headed("gaps", where=holds_measures)
    # Clock times beside dates are not lifetimes.
    times = [column for column in times if not (dated and column.mostly(lambda cell: ":" in cell))]
    starts = roles.headed("start_date", "start", where=holds_dates) or roles.headed("truncation", where=holds_dates)
    asked = roles.has("start_date", "end_date") or roles.options.cutoff is not None
    likely = dated and not times and (starts or not any(map(holds_measures, roles.free)))
    if not roles.has("time", "lower", "upper", "failures") and (asked or likely):
        _dates(roles, starts)
    else:
        claim_by_values(roles)
        if not (_intervals(roles, times) or _two_lists(roles, times)):
            _one_time(roles, times)
    if end := next((roles[role] for role in ("time", "upper", "end_date") if role in roles), None):
        claim_entry(roles, end)
    if roles.has("time", "upper"):
        claim_tallies(roles)
    if "start_date" in roles or not roles.has(*TALLIES):
        roles.claim_status(LIFETIME_WORDS)
        roles.claim_quantity("quantity", "count")
    if not any(roles.used.keys() <= shape for shape in _SHAPES):
        raise ValueError(
            f"A table of lifetimes cannot have {listing(role.replace('_', ' ') for role in roles.used)} "
            f"together. Leave a column out with {spell('ignore')}."
        )
    if "upper" in roles and not roles.has("lower", "failures", *RUNNING):
        raise ValueError(
            f"Alone, {spell('upper')} needs the number of units that failed since the row before. "
            f"Name it with {spell('failures')}, or the intervals' starts with {spell('lower')}."
        )
    if "lower" in roles and not roles.named & {"lower", "upper"}:
        _question_intervals(roles)
    _question_inspections(roles)


def convention(roles: Roles) -> dict[str, str]:
    """The numeric statuses of R's Surv or of SurPyval, if the headers or the code of the intervals show either."""
    status = roles["status"]
    if roles.from_surpyval:
        return SURPYVAL_CODES
    if "lower" not in roles or not (found := codes(status)) <= {*R_CODES, *SURPYVAL_CODES}:
        return {}
    lower, upper = roles["lower"].numbers, roles["upper"].numbers
    spanning = {
        code(status.cells[row]) for row in np.flatnonzero((lower > 0) & (lower < upper) & (upper < np.inf)).tolist()
    }
    if spanning == {"3"} and ("0" in found or "2" not in found or roles["lower"].role == "time"):
        return R_CODES
    return SURPYVAL_CODES if spanning == {"2"} and "-1" in found else {}


def _dates(roles: Roles, starts: list[Column]) -> None:
    dated = sorted(filter(holds_dates, roles.free), key=lambda column: column.has_gaps)
    unknown = [] if starts or "start_date" in roles else dated
    if len(unknown) == 1 and roles.options.origin is None:
        raise dated[0].error(
            0,
            f"is a date, which gives no age. If all units were new on one date, {use(origin=None)}; if a column "
            f"has each one's, {use(start_date=None)}; if one has the lifetimes, {use(time=None)}; if the rows are "
            "failures of repaired systems, use `reliagof nhpp`",
        )
    # Every unit has a start, and those that still run have no end.
    if [column.has_gaps for column in unknown] == [False, True]:
        starts, remedy = dated[:1], ("it is", use(start_date=dated[0].name))
        roles.warn(f"took {dated[0]} for the date on which each unit was new", remedy, ("not", "add those dates"))
    if len(unknown) != 1:
        roles.require("start_date", starts)
    roles.claim("suspensions", roles.headed("cutoff_date"))
    ends = [column for column in roles.free if holds_dates(column) and column.role not in {"entry", "truncation"}]
    roles.require("end_date", ends, roles.headed("end_date", "end"))


def _intervals(roles: Roles, times: list[Column]) -> bool:
    lowers = roles.headed("lower", "start", where=lambda column: measures_or_nothing(column) and column not in times)
    uppers = roles.headed("upper", "end", where=measures_or_nothing)
    if not lowers and [column.words for column in times + uppers] == ["time", "time2"]:
        lowers, times = times, []
    named = roles.has("lower", "upper")
    if "time" in roles or not (named or (lowers and (uppers or lowers[0].role == "lower"))):
        return False
    if not named and _are_spells(roles, lowers, uppers):
        return roles.claim("entry", lowers) and roles.claim("time", uppers)
    if times and uppers and not named:
        ends = {"lower": lowers[0].name, "upper": uppers[0].name}
        remedies = ("so", use(time=times[0].name)), ("each unit failed between two ends", use(**ends))
        roles.doubt(times[0], "could be the lifetime", *remedies)
        roles.rivals.update(times)
    if lowers or "upper" not in roles:
        roles.require("lower", lowers)
    roles.require("upper", uppers, times)
    return True


def _are_spells(roles: Roles, starts: list[Column], stops: list[Column]) -> bool:
    """Whether this is the layout of R and lifelines: start, stop, and a flag for a failure at the stop."""
    words = [column.words.removeprefix("t").strip() for column in starts + stops]
    flagged = "status" in roles or bool(roles.headed("status", where=is_flag))
    return words == ["start", "stop"] and flagged and bool((starts[0].numbers < stops[0].numbers).all())


def _two_lists(roles: Roles, times: list[Column]) -> bool:
    """Failure times in one column and suspension times in another."""
    if roles.has("time", "inspected", *RUNNING):
        return False
    failures, suspensions = outcomes(roles, failed=True), outcomes(roles, failed=False)
    if suspension_times := roles.headed("suspension_time"):
        failures += [column for column in times if understand(column.header).true_means_failed]
        suspensions += suspension_times
    elif not roles.has(*TALLIES) and (pair := _complementary(roles)):
        first, second = (column.name for column in pair)
        remedies = [
            (f"{column} has the failures, and the other the survivors", use(failures=column.name, suspensions=other))
            for column, other in zip(pair, (second, first), strict=True)
        ]
        remedies.append(("they are the ends of intervals", use(lower=first, upper=second)))
        roles.doubt(pair[0], f"is in a column that is empty just where {pair[1]} is filled", *remedies)
        return roles.claim("failures", pair[:1]) and roles.claim("suspensions", pair[1:])
    elif times or roles.headed(None, where=lambda column: holds_measures(column) and all(column.cells)):
        return False
    if (failures or "failures" in roles) and (suspensions or "suspensions" in roles):
        roles.claim("failures", failures)
        roles.claim("suspensions", suspensions)
    return "failures" in roles


def _complementary(roles: Roles) -> list[Column]:
    """Two columns of numbers with unclear headers that take turns, so that each row has one time."""
    pair = [column for column in roles.free[:20] if holds_measures(column) and column.has_gaps]
    turns = len(pair) == 2 and (np.isnan(pair[0].numbers) != np.isnan(pair[1].numbers)).all()
    return pair if turns and not (outcomes(roles, failed=True) and outcomes(roles, failed=False)) else []


def _one_time(roles: Roles, times: list[Column]) -> None:
    periods, tallies = roles.headed("time", "date"), roles.headed("failures", where=holds_whole_numbers)
    if periods and tallies and not times and "time" not in roles:
        raise tallies[0].error(
            0,
            f"could be the number of failures in the period in {periods[0]}. If so, use a model for counts; "
            f"if it is one unit's age when it failed, {use(time=tallies[0].name)}",
        )
    alone = [column for column in roles.free if understand(column.header).true_means_failed is not False]
    unknown = roles.headed(None, where=lambda column: holds_measures(column) and not is_flag(column))
    roles.require(
        "time",
        roles.headed("end", "upper", where=holds_measures) if roles.has("entry", "origin") else [],
        likeliest_first(times),
        [column for column in unknown if roles.from_surpyval and column.header == "x"],
        roles.headed("count", where=holds_measures) if roles.headed("quantity") else [],
        likeliest_first(unknown),
        roles.headed(None, "count", "failures", "end", where=holds_measures),
        list(filter(holds_measures, alone)) if len(roles.free) == 1 else [],
    )


def _question_intervals(roles: Roles) -> None:
    """A start and an end are an interval of inspection if rows share their ends, leave them open, or count units."""
    start, end = roles["lower"], roles["upper"]
    lower, upper = start.numbers, end.numbers
    if start.role == "lower" and not (start.words in {"left", "l"} and end.role == "time"):
        return
    if "status" in roles:
        if convention(roles) or any(word.startswith(("interval", "left")) for word in codes(roles["status"])):
            return
    elif roles.has("quantity", *TALLIES) or not ((lower < upper) & (upper < np.inf)).all():
        return
    widths = np.round(upper - lower, 6)
    remedies = (
        ("the unit failed somewhere between the two", use(lower=start.name, upper=end.name)),
        ("they are the ages at which watching began and ended", use(entry=start.name, time=end.name)),
        ("they are a meter's readings when the unit was new and at its end", use(origin=start.name, time=end.name)),
    )
    shared = len({*lower[lower > 0], *upper}) < 0.75 * (len(upper) + (lower > 0).sum())
    unshared = len(upper) > 2 and lower.any() and not shared and len(set(widths)) > 0.6 * len(widths)
    if "status" in roles or (unshared and (any(map(names_each_row, roles.free)) or np.median(widths / upper) > 0.5)):
        roles.doubt(start, f"need not start an interval of inspection that ends in {end}", *remedies)
    elif unshared:
        roles.warn(f"read {start} and {end} as intervals of inspection, though the rows share no ends", *remedies[1:])


def _question_inspections(roles: Roles) -> None:
    """Two tables whose times need not be the ages at failure."""
    if "time" not in roles or "time" in roles.named or "inspected" in roles:
        return
    time = roles["time"]
    left_censored = "status" in roles and any(word.startswith("left") for word in codes(roles["status"]))
    if "inspect" in time.words and roles.has("status", "failures") and not left_censored:
        found = ("so", f"give such units as intervals, or {use(left_censored=None)} and {spell('suspended')}")
        if "failures" in roles:
            found = ("the failures occurred since the previous inspection", use(upper=time.name))
        problem = "is the time of an inspection, so a unit found failed may have failed earlier"
        roles.doubt(time, problem, found, ("the times are exact", use(time=time.name)))
    elif time.says("period") and is_serial(time) and time.numbers[0] < 1000:
        alone = roles.used.keys() - {"failures", "quantity"} == {"time"} and roles.has("failures", "quantity")
        if alone and roles.options.units is None and not any(could_be_total(roles, other) for other in roles.free):
            roles.doubt(
                time,
                "could be an age, or a period of the calendar",
                ("it is a period", "use a model for counts, such as `reliagof poisson`, or `reliagof nhpp`"),
                ("it is an age, and other units had not failed by the last row", use(time=time.name, units=None)),
                ("it is an age, and every unit failed", use(time=time.name)),
            )
