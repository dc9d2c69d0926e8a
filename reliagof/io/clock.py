"""The column of times: where its ages start, and whether it holds ages at failure at all."""

import datetime

import numpy as np

from reliagof.io.cells import Column, Floats
from reliagof.io.dates import DAY, Dates, holds_dates
from reliagof.io.looks import counts_up, holds_measures, is_serial
from reliagof.io.numbers import Numbers
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spelling import UNITS, fold

RIGHT_TRUNCATION = "right truncation is not supported: add the units that have not failed, as survivors"
_COMPUTER_CLOCKS = (("spreadsheet dates", "days", 38_353, 49_310), ("Unix times", "s", 1.1e9, 2.05e9))
"""The ways in which programs count time, with their units and their ranges from 2005 to 2035."""


def timed_columns(roles: Roles) -> list[Column]:
    """The free columns that are headed as a time. So is t1, which starts an interval beside t2, if t0 is there."""
    after_zero = ("start",) if roles.headed("entry", where=lambda column: column.header.endswith("0")) else ()
    return roles.headed("time", *after_zero, where=holds_measures)


def likeliest_first(times: list[Column]) -> list[Column]:
    """The columns that could be the time. One that holds the age at entry is smaller than the one that is."""
    plain = [column for column in times if column.says("lifetime") and len(column.distinct) > 1]
    rivals = [c for c in times if not (c.says("aside") or len(c.distinct) == 1 or _calendar(c) == "year")]
    if len(plain) == 1 and set(rivals) <= set(plain) and not _calendar(plain[0]):
        return plain
    return sorted(times, key=lambda column: -np.nansum(column.numbers))


def claim_entry(roles: Roles, end: Column) -> None:
    """Claim a column that is headed as the age at entry, unless its values say otherwise."""
    for column in roles.headed("truncation_type"):
        if cell := next((cell for cell in column.filled if fold(cell).startswith(("r", "interval"))), None):
            raise column.refuse(
                cell, f"says that only units that failed by some age are listed, and {RIGHT_TRUNCATION}"
            )
    if holds_dates(end):
        roles.claim("entry", roles.headed("entry", "truncation", where=holds_dates))
        return
    times = end.numbers
    for column in roles.headed("limit", "truncation"):
        finite = np.isfinite(column.numbers) & (column.numbers > 0)
        margins = (column.numbers - times)[finite]
        if (margins >= 0).all() and margins.any() and not is_serial(column):
            problem = f"is an age by which a unit had to fail to be listed, and {RIGHT_TRUNCATION}"
            raise column.error(int(np.argmax(finite)), problem)
    plain = roles.headed("truncation", where=lambda column: holds_measures(column) and not counts_up(column))
    fitting = roles.headed("entry", where=lambda column: holds_measures(column) and not (column.numbers > times).any())
    roles.claim("entry", [column for column in plain if not holds_dates(column)], fitting)


def origin_of(roles: Roles, numbers: Numbers, column: Column) -> Floats:
    """What the clock of `column` read when each row's unit was new."""
    values, given, calendar = column.numbers, roles.options.origin, _calendar(column)
    if "origin" in roles:
        origin = numbers.times(roles["origin"])
    elif given is None:
        origin = np.zeros(roles.size)
        if calendar:
            _doubt_calendar(roles, column, calendar)
        for clock, unit, first, last in _COMPUTER_CLOCKS if len(values) > 4 else ():
            if UNITS.get(fold(column.unit or "")) in {None, unit} and ((values > first) & (values < last)).all():
                remedy = ("it is", f"give the start in the same form: {use(origin=None)}")
                roles.warn(f"{column} was read as ages, but looks like {clock}", remedy)
    else:
        origin = np.full(roles.size, _as_number(roles, given, years=calendar == "year"))
    if origin.any():
        if calendar not in {None, "year"}:
            raise column.error(0, f"is a calendar {calendar} in digits. Give dates as in 2024-01-31, or ages")
        column.refuse_where(values < origin, f"is before the unit was new, as {spell('origin')} has it")
        roles.notes.append(f"Counted the ages in {column} from {roles.used.get('origin', given)}.")
        numbers.unit = "years" if calendar else numbers.unit
    return origin


def since(origin: Floats, times: Floats) -> Floats:
    """The differences, without the last digits that subtraction spoils, which would hide ties and grids."""
    if not origin.any():
        return times
    return np.round(times - origin, 12 - int(np.ceil(np.log10(origin.max()))))


def _calendar(column: Column) -> str | None:
    """The kind of calendar that all the values fit, such as "month" for 202401, unless their unit is another."""
    unit, values = UNITS.get(fold(column.unit or "")), column.numbers[np.isfinite(column.numbers)]
    for name, scale, units in (("year", 1, ["years"]), ("month", 100, ["months", "weeks"]), ("day", 10_000, ["days"])):
        years, rest = np.divmod(values, scale)
        valid = scale == 1 or ((rest >= 1) & (rest <= (53 if scale == 100 else 1231))).all()
        earliest = 1700 if column.says("calendar") else 1900
        recent = ((years >= earliest) & (years < 2060)).all()
        if unit in {None, *units} and len(values) > 2 - bool(unit) and valid and recent:
            return name
    return None


def _doubt_calendar(roles: Roles, column: Column, calendar: str) -> None:
    remedies = [
        ("each row gives the failures in one period", "use a model for counts, such as `reliagof poisson`"),
        ("these are ages after all", use(origin=0)),
    ]
    if calendar == "year":
        remedies.insert(0, ("the units were new in one year, or a column gives each one's", use(origin=None)))
    # A strength or a load may well lie near 2000.
    if not column.says("calendar") and ("time" in roles.named or column.role is None):
        roles.warn(f"{column} was read as ages, but looks like calendar {calendar}s", *remedies)
    else:
        roles.doubt(column, f"looks like a calendar {calendar}, not an age", *remedies)


def _as_number(roles: Roles, origin: object, *, years: bool) -> float:
    try:
        number = float(str(origin))
    except ValueError:
        number = np.nan
    if np.isnan(number) and years:
        date = datetime.date.fromordinal(int(Dates([], roles.options, roles.findings).option("origin") // DAY))
        return date.year + (date - date.replace(month=1, day=1)).days / 365.25
    if not 0 <= number < np.inf:
        raise ValueError(
            f"{spell('origin', str(origin))} is no column and no number of 0 or more, and a time here is not a date."
        )
    return number


def question_time(roles: Roles, observed: Observed) -> None:
    """Doubt a time that the reader chose, if its header or the quantities speak against it."""
    column = roles.used.get("time")
    if column is None or "time" in roles.named or column in roles.rivals:
        return
    overrule = ("each row is one unit's age when it failed", use(time=column.name))
    if column.says("average"):
        problem = "is an average, by its header, and averages do not follow the law of single lifetimes"
        roles.doubt(column, problem, overrule, ("not", "give the lifetimes themselves"))
    elif column.says("unfinished") and observed.failed.all() and not roles.has("status", "failures"):
        problem = "is the age of a unit that still runs, by its header, and no column says which units failed"
        roles.doubt(column, problem, overrule, ("not", "add the failures, and a column of statuses"))
    elif column.says("logarithm") and observed.last.max() < 25:
        roles.warn(f"{column} was read as times, but is headed as a logarithm", ("it is one", "give the times"))
    elif column.role is None and _is_stress(roles, observed):
        remedy = ("they are the lives", use(time=roles["quantity"].name))
        roles.doubt(
            roles["quantity"], f"need not count units, since {column} repeats as a stress does", remedy, overrule
        )


def _is_stress(roles: Roles, observed: Observed) -> bool:
    """Whether few "times" each have many large "quantities", as when N stands for cycles to failure."""
    repeated = len(set(observed.last)) <= len(set(observed.quantity)) / 2 and bool(observed.failed.any())
    return "quantity" in roles and repeated and bool(np.median(observed.quantity[observed.failed]) > 20)
