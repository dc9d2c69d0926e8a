"""No column is dropped on trust: each one without a role is shown harmless by its values, or named to the user."""

import numpy as np

from reliagof.io.cells import Column, Floats, is_missing, listing
from reliagof.io.dates import holds_dates
from reliagof.io.evidence import chance_of_levels, chance_of_trend, earliness
from reliagof.io.findings import advise
from reliagof.io.looks import holds_measures, names_each_row, previous_rows
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.status import is_flag, speaks_of_survival
from reliagof.io.suspicions import TESTS, Spare, Suspicion

_LEVEL = 0.01
"""How often, at most, a file whose spare columns have no effect is warned of one."""
_TREND_LEVELS = {True: 0.05, False: 0.001}
"""Likewise for a trend, by whether the times are headed as gaps, in which one is to be expected."""
_FEW_LEVELS = 12
_WARNINGS_IN_FULL = 4


def account_for_spare_columns(roles: Roles, kind: str, observed: Observed) -> None:
    """Doubt the columns that probably have a role, and warn of those that may, or with which the data differ."""
    spares = [Spare(column, roles, kind, observed) for column in roles.free if column.filled or "*" in column.distinct]
    possible: dict[str, list[tuple[Column, Suspicion]]] = {}
    for spare in spares:
        suspicions = [suspicion for test in TESTS[kind] if (suspicion := test(spare))]
        if any(suspicion.probable for suspicion in suspicions):
            _doubt(spare, suspicions)
        else:
            for suspicion in suspicions:
                possible.setdefault(suspicion.what, []).append((spare.column, suspicion))
    for alike in possible.values():
        _warn(roles, alike)

    if roles.group and kind != "history":
        _question_group(roles, roles.group)

    telling = [spare for spare in spares if not _is_harmless(spare)]
    if roles.options.covariates is True:
        roles.covariates = [spare.column for spare in telling if not holds_dates(spare.column)]
        roles.free = [column for column in roles.free if column not in set(roles.covariates)]
    roles.note_use()
    if kind != "history" and not roles.findings.doubts and roles.options.covariates is not True:
        scores = earliness(observed)
        if not _warn_of_differences(roles, telling, scores) and kind == "lifetimes" and not roles.covariates:
            _warn_of_trend(roles, observed, scores)


def _question_group(roles: Roles, column: Column) -> None:
    """Units that are sorted by what became of them are no longer a fair sample of anything."""
    if column.role in {"status", "mode"} or any(map(speaks_of_survival, column.filled)):
        remedies = (
            ("it tells how each unit ended", f"{use(status=column.name, failed=None)}, which suspends the others"),
            ("it was known before the test", "give it another header, and other words"),
        )
        roles.doubt(column, "looks like an outcome, and groups that are formed by outcome give wrong fits", *remedies)


def _doubt(spare: Spare, suspicions: list[Suspicion]) -> None:
    column = spare.column
    if spare.kind == "counts" and column in spare.roles.rivals:
        return
    if any(suspicion.conclusive for suspicion in suspicions):
        suspicions = [suspicion for suspicion in suspicions if suspicion.probable]
    suspicions.sort(key=lambda suspicion: not suspicion.probable)
    whats = " or the ".join(suspicion.what for suspicion in suspicions)
    whys = listing(dict.fromkeys(suspicion.why for suspicion in suspicions))
    remedies = [remedy for suspicion in suspicions for remedy in suspicion.remedies]
    otherwise = ("it is nothing of the kind", f"leave it out with {spell('ignore', column.name)}")
    problem = f"could be the {whats}, since the column {whys}"
    spare.roles.doubt(column, problem, *remedies, otherwise, row=suspicions[0].row)


def _warn(roles: Roles, alike: list[tuple[Column, Suspicion]]) -> None:
    """One warning for the columns that could each have the same role."""
    (column, suspicion), *others = alike
    text = f"{column} was left out, but could be the {suspicion.what}, since it {suspicion.why}"
    roles.warn(text, *suspicion.remedies, ("not", use(ignore=column.name)))
    if others:
        roles.findings.warnings[-1] += f" The same goes for {listing((column for column, _ in others), 12)}."


def _is_harmless(spare: Spare) -> bool:
    """Whether a column is constant, names each unit, or only says again what the time or the status says."""
    column = spare.column
    if len(column.distinct) == 1 or names_each_row(column):
        return True
    # In a table by age, a number that changes from row to row belongs to the age, as a rate or a total does.
    by_age = spare.kind == "lifetimes" and spare.roles.has("failures") and spare.roles.has("time", "upper")
    if by_age and len(set(spare.observed.last)) >= len(set(spare.observed.rows)) and spare.role != "descriptive":
        return True
    # All the units at the mildest stress may survive, so a number must be a flag as well.
    says_status = spare.restates_status and (is_flag(column) or any(map(speaks_of_survival, column.filled)))
    # A logarithm or a rank rises with the time. What falls with it may be the stress, as in a fatigue test.
    rises = spare.restates_time and spare.values[np.nanargmax(spare.observed.last)] > np.nanmin(spare.values)
    return (says_status and spare.role != "mode") or bool(rises) or (spare.restates_time and spare.role == "share")


def _warn_of_differences(roles: Roles, spares: list[Spare], scores: Floats) -> bool:
    """Warn of the columns with which the data differ, since a mixture follows no single law."""
    spares = [spare for spare in spares if not holds_dates(spare.column)]
    differing = [spare for spare in spares if _chance_of_difference(spare, scores) < _LEVEL / len(spares)]
    subject = "lives" if "count" not in roles else "counts"
    for spare in differing[:_WARNINGS_IN_FULL]:
        column = spare.column
        ways = [f"test each of its {len(column.distinct):,} values alone with {spell('group', column.name)}"]
        if subject == "lives":
            ways = [*ways[: len(column.distinct) <= roles.size / 2], "model its effect with `reliagof regression`"]
        remedies = [("it was known before the test", ", or ".join(ways))]
        if subject == "lives" and spare.observed.failed.all() and not (holds_measures(column) or roles.has("status")):
            remedies.append(("it shows which units failed", use(status=column.name, failed=None)))
        advice = advise(*remedies, ("the mixture is what you mean to test", use(ignore=column.name)))
        if _describes_failures(spare) and not holds_measures(column):
            advice = f"To test one mode, {use(status=column.name, failed=None)}, which suspends the others"
        roles.findings.warnings.append(
            f"The {subject} differ with {column}, which was left out, so its rows are pooled. {advice}."
        )
    if more := differing[_WARNINGS_IN_FULL:]:
        roles.findings.warnings[-1] += f" They also differ with {listing((spare.column for spare in more), 12)}."
    if alike := [spare.column for spare in spares if spare not in differing]:
        roles.notes.append(f"The {subject} do not clearly differ with {listing(alike, 12)}.")
    return bool(differing)


def _describes_failures(spare: Spare) -> bool:
    """Whether the column is a mode of failure, or anything else that survivors leave empty."""
    unfailed = spare.observed.rows[~spare.observed.failed].tolist()
    return spare.role == "mode" or (bool(unfailed) and all(is_missing(spare.column.cells[row]) for row in unfailed))


def _chance_of_difference(spare: Spare, scores: Floats) -> float:
    observed, column, group = spare.observed, spare.column, spare.roles.group
    weights, levels = observed.quantity.astype(float), column.levels[observed.rows]
    if group:  # The groups are tested apart, so only differences within them matter.
        groups = group.levels[observed.rows]
        scores = scores - (np.bincount(groups, weights * scores) / np.maximum(np.bincount(groups, weights), 1))[groups]
    known = observed.failed if _describes_failures(spare) else np.ones(len(scores), bool)
    chances = []
    if len(column.distinct) <= (spare.roles.size / 2 + 1 if not holds_measures(column) else _FEW_LEVELS):
        chances.append(chance_of_levels(scores[known], weights[known], levels[known]) if known.any() else 1.0)
    if len(column.distinct) > 2 and (known := known & np.isfinite(spare.values)).any():
        chances.append(chance_of_trend(scores[known], weights[known], spare.values[known]))
    return min(chances, default=1.0) * max(len(chances), 1)


def _warn_of_trend(roles: Roles, observed: Observed, scores: Floats) -> None:
    """Times that drift down the rows, without being sorted, may be the gaps of a system that is ageing."""
    column = roles.used.get("time")
    if column is None or len(observed.rows) != roles.size or (observed.quantity > 1).any() or "entry" in roles:
        return
    systems = roles.group or next(iter(roles.headed("system", where=lambda c: len(c.distinct) < roles.size / 2)), None)
    levels = systems.levels if systems else np.zeros(roles.size, np.int64)
    previous = previous_rows(levels)
    pairs = (previous >= 0) & observed.failed & observed.failed[previous]
    steps = (observed.last - observed.last[previous])[pairs]
    rising, gaps = (steps > 0).sum() / max((steps != 0).sum(), 1), column.role == "gaps"
    remedy = ("they are those of repaired systems, in order", f"use `reliagof nhpp` with {spell('gaps', column.name)}")
    units = [other for other in roles.free if names_each_row(other) and not other.says("events")]
    if rising == 1 and not units and (column.says("summed") or (roles.free and column.says("meter"))):
        ages = ("they are a repaired system's", "use `reliagof nhpp`")
        roles.warn(f"{column} was read as separate lives, but only rises, as one system's meter does", ages)
    elif len(steps) > 5 and (0.1 < rising < 0.9 if gaps else 0.25 < rising < 0.75):
        order = np.argsort(levels, kind="stable")
        places = np.empty(roles.size)
        places[order] = np.arange(roles.size) - np.searchsorted(levels[order], levels[order])
        kept = observed.failed
        if chance_of_trend(scores[kept], np.ones(kept.sum()), places[kept]) < _TREND_LEVELS[gaps]:
            direction = "shrink" if np.cov(places[kept], scores[kept])[0, 1] > 0 else "grow"
            roles.warn(
                f"the times in {column} show a trend: they {direction} down the rows, as independent lives do not",
                remedy,
            )
