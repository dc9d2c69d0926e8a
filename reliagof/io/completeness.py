"""A table in which every unit failed: whether it shows that there were survivors after all."""

import re

import numpy as np

from reliagof.io.cells import Column, show
from reliagof.io.life_tables import TALLIES
from reliagof.io.looks import holds_whole_numbers
from reliagof.io.observed import Observed
from reliagof.io.options import use
from reliagof.io.roles import Roles
from reliagof.io.status import speaks_of_survival
from reliagof.io.tallies import as_exposure, names_machines

_UNITS = "(?:units|items|parts|pieces|specimens|samples|devices)"
_SAMPLE_SIZE = re.compile(
    rf"(\d{{1,9}}) {_UNITS}|\b(?:n|sample size|{_UNITS}(?: on test| tested| shipped)?)[ =:,;]+(\d{{1,9}})\b",
    re.IGNORECASE,
)


def question_completeness(roles: Roles, observed: Observed) -> None:
    """Doubt a table without survivors, if it shows that there were some, or that its numbers are not failures."""
    if not observed.failed.all() or roles.options.units is not None or roles.has(*TALLIES[1:]) or roles.findings.doubts:
        return
    ends = np.unique(observed.upper)[-2:]
    if "status" not in roles and len(ends) > 1 and ends[1] > 3 * ends[0] and re.fullmatch("9{3,}", f"{ends[1]:.15g}"):
        code = ("it stands for a unit that had not failed", "give the age that the unit reached, as a survivor")
        roles.warn(f"{ends[1]:.0f} was read as a time, but looks like a code", code)
    elif "status" not in roles and "end_date" in roles:
        _question_dates(roles, roles["end_date"])
    elif "status" not in roles and roles.has("time", "upper") and not _question_numbers(roles, observed):
        _question_tail(roles, observed)
    _question_margins(roles, observed.count(observed.failed))


def _question_margins(roles: Roles, listed: int) -> None:
    for text in roles.findings.margins:
        if speaks_of_survival(text) or any(int("".join(size)) > listed for size in _SAMPLE_SIZE.findall(text)):
            action = f"add them as survivors, or if they ran to the last row, {use(units=None)}"
            missing = ("other units had not failed", action)
            roles.warn(f"every unit in the table has failed, but the text {show(text)} suggests others", missing)
            return


def _question_dates(roles: Roles, ends: Column) -> None:
    missing = "the units that never failed are missing", "add them with an empty end, and " + use(cutoff=None)
    if "end_date" in roles.named:
        return
    if ends.says("returns"):
        problem = "is a return, and no row is a unit that was never returned (right truncation)"
        roles.doubt(ends, problem, missing, ("every unit has come back", use(end_date=ends.name)))
    elif "start_date" in roles and len(roles["start_date"].distinct) > 1:
        roles.warn("every unit in the file has failed, though they entered service on different dates", missing)


def _question_numbers(roles: Roles, observed: Observed) -> bool:
    """Whether the numbers of units gave cause for a doubt or a warning."""
    if (role := "failures" if "failures" in roles else "quantity") not in roles:
        return False
    column, steps = roles[role], np.diff(observed.quantity)
    all_failed = ("it counts failures, and every unit failed", use(**{role: column.name}))
    others = ("it counts failures, and other units had not failed by the last row", use(units=None))
    running = ("it counts the units still running", use(survivors=column.name, units=None))
    everyone = ("every unit failed", use(units=observed.count(observed.failed)))
    in_order = (np.diff(observed.upper) > 0).all()
    falling = len(steps) > (1 if observed.quantity[0] > 9 else 2) and (steps <= 0).all() and (steps < 0).mean() > 0.6
    if column.says("returns"):
        roles.doubt(column, "counts returns, and no column counts the units that were not returned", others, everyone)
    elif "cumulative" in roles.named or (column.says("summed") and role not in roles.named):
        roles.doubt(column, "is a running total, which leaves out the units that did not fail", others, everyone)
    elif role in roles.named or role == "failures" or "time" not in roles:
        return False
    elif column.role == "count" and holds_whole_numbers(column) and names_machines(roles):
        roles.doubt(column, "need not be a number of units", all_failed, as_exposure(roles["time"]))
    elif in_order and (steps >= 0).all() and (steps > 0).sum() > 4:
        total = ("it is a running total", use(cumulative=column.name, units=None))
        roles.warn(f"{column} was read as each row's own failures, but it never falls", total)
    elif not (in_order and falling):
        return False
    elif column.says("counting") and not column.words.endswith("units") and observed.upper[0] > 0:
        roles.warn(f"{column} was read as failures, but falls from row to row as the survivors would", running)
    else:
        roles.doubt(column, "falls from row to row, so it could be failures or survivors", running, all_failed)
    return True


def _question_tail(roles: Roles, observed: Observed) -> None:
    """When every unit fails, the last failures are stragglers, and no column speaks of returns."""
    *earlier, last = np.bincount(np.unique(observed.upper, return_inverse=True)[1], observed.quantity)
    piled = len(earlier) > 4 and last > 3 and last >= 3 * max(earlier)
    level = len(earlier) > 2 and last >= max(5, max(earlier) / 2) and not roles.named & {"failures", "quantity"}
    remedies = [("other units had not failed by the last row", use(units=None))]
    if claims := next((column for column in (roles.clock, *roles.free) if column.says("returns")), None):
        missing = ("others never came back", "add them as survivors, without which the lives come out far too short")
        roles.warn(f"{claims} speaks of returns, and every unit in the file has failed", missing)
    elif piled or level:
        remedies.append(("the test was stopped then", "mark those units as survivors, by a status or as in 1000+"))
        column = roles.used.get("failures") or roles.used.get("quantity")
        if "time" in roles and column:
            found = use(failures=column.name, upper=roles["time"].name)
            remedies.append(("each row's failures occurred since the row before", f"also {found}"))
        together = f"{last:,.0f} units were read as failing together at the last time, {observed.upper.max():g}"
        sign = f"the numbers in {column} do not tail off: {together}" if column else together
        roles.warn(f"every unit was taken to have failed, but {sign}", *remedies)
