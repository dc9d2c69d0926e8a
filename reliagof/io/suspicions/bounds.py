"""A spare column that keeps to one side of the time, more than chance allows, limits which units could be seen."""

import numpy as np

from reliagof.io.cells import Column, Floats
from reliagof.io.clock import RIGHT_TRUNCATION
from reliagof.io.evidence import chance_of_bound
from reliagof.io.headers import same_unit
from reliagof.io.looks import is_serial, previous_rows, varies_widely
from reliagof.io.options import use
from reliagof.io.status import is_flag
from reliagof.io.suspicions.case import Spare, Suspicion

_UNEXPLAINED, _LABELLED = 0.05, 1e-5
"""The chances below which a bound is believed, without a header against it and with one."""
_OVERWHELMING = 0.001
_NEGLIGIBLE_SHARE = 0.05


def as_entry(spare: Spare) -> Suspicion | None:
    """An age at entry lies below the time."""
    roles, times = spare.roles, spare.observed.last
    if (end := _comparable_time(spare)) is None or (spare.values > times).any():
        return None
    values = np.nan_to_num(spare.values)
    # Small whole numbers without a gap are codes, and an entry is seldom the very time.
    if values.max() <= min(len(spare.column.distinct), 5) or (values == times).mean() > 0.3:
        return None
    bar, share = _bar(spare), values.sum() / times.sum()
    if spare.kind == "history":
        previous = previous_rows(roles.levels("system"))[spare.observed.rows]
        later = (previous >= 0) & (previous < len(times))
        constant = ((values == values[previous * later]) | np.isnan(spare.values))[later].all()
        if not (constant or (values == times[previous * later])[later].mean() > 0.4):
            return None
    # Few rows cannot rule chance out, but an unrelated number seldom happens to be of the very size of the ages.
    near, wide, chance = (values > 0.5 * times).any(), varies_widely(values), chance_of_bound(values, times)
    sized = near and wide and len(values) > 4
    close = (near and chance < bar) or (sized and share > 0.2 and bar == _UNEXPLAINED)
    headed = spare.role in {"start", "lower"} and "time" not in roles.named
    rival = bar == 0 and "time" not in roles.named
    plausible = bar > 0 and (spare.role != "descriptive" or chance < _UNEXPLAINED)
    possible = (sized and plausible) or (wide and (bar == _UNEXPLAINED or spare.unproven)) or rival
    # A header may turn a refusal into a warning, but does not silence the values.
    if not (close or headed or chance < _OVERWHELMING or (possible and share > _NEGLIGIBLE_SHARE)):
        return None
    also = {"time": end.name} if "time" in roles and "time" not in roles.named else {}
    remedies = [
        ("it is the age from which each was watched", spare.use("entry", **also)),
        ("it is what the meter or the calendar read when each was new", spare.use("origin", **also)),
    ]
    if spare.kind == "lifetimes" and "time" in roles:
        remedies.append(("each failed somewhere between the two", spare.use("lower", upper=end.name)))
    why = f"lies below {end} in every row"
    return Suspicion("age at entry", why, remedies, bool(close or headed), conclusive=bool(close))


def as_limit(spare: Spare) -> Suspicion | None:
    """The age by which a unit had to fail, to be listed at all, lies above the time."""
    times = spare.observed.last
    if (end := _comparable_time(spare)) is None or (spare.values < times).any() or not spare.observed.failed.all():
        return None
    values = np.nan_to_num(spare.values, nan=np.inf)
    if "time" not in spare.roles or not (times > 0.5 * values).any():
        return None
    reached = (values == times).sum() > 1
    sized = spare.unexplained and (reached or (len(set(values)) > 7 and (times > 0.9 * values).any()))
    close = bool(sized or ((times > 0.8 * values).any() and chance_of_bound(times, values) < _bar(spare)))
    if not (close or spare.unproven or _bar(spare) == _UNEXPLAINED):
        return None
    remedies = [
        *([("the units that reached it had not failed", "add a column of statuses")] if reached else []),
        ("only the units that failed by that age are listed", f"note that {RIGHT_TRUNCATION}"),
        ("each failed somewhere between the two", use(lower=end.name, upper=spare.column.name)),
    ]
    return Suspicion("limit of observation", f"lies above {end} in every row", remedies, close, conclusive=close)


def _comparable_time(spare: Spare) -> Column | None:
    """The column of times, if the spare one could hold ages on the same clock, and is not the time in another unit."""
    column, roles, values, times = spare.column, spare.roles, spare.values, spare.observed.last
    end = roles.used.get("time") or roles.used.get("upper")
    if end is None or roles.has("entry", "origin") or not (values > 0).any() or (values < 0).any():
        return None
    unit, own = (each.unit for each in (end, column))
    if (unit and own and not same_unit(unit, own)) or is_serial(column) or is_flag(column) or not times.any():
        return None
    # Survivors that were all watched equally long make an entry rise with the time, too.
    watched_alike = len(set(np.round(times - values, 6))) < 0.8 * len(set(times))
    restated = spare.restates_time and spare.kind != "history" and not watched_alike
    derived = restated or _in_proportion(values[times > 0], times[times > 0])
    return None if derived else end


def _in_proportion(values: Floats, times: Floats) -> bool:
    ratios = values / times
    return len(ratios) > 2 and bool(np.isfinite(ratios).all() and np.ptp(ratios) < 0.05 * ratios.max())


def _bar(spare: Spare) -> float:
    """A label is believed until the values are overwhelming, and a second lifetime such as Operating hours always."""
    if spare.role in {"time", "gaps"} and spare.column.says("lifetime"):
        return 0.0
    timely = spare.role in {"time", "start", "lower", "end", "upper", "entry", "cutoff_date"}
    return _UNEXPLAINED if spare.unexplained or (timely and not spare.column.says("aside")) else _LABELLED
