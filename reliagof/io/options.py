"""The options of `read`, as keywords and as command-line flags."""

import argparse
import datetime
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

KINDS = ("lifetimes", "counts", "history")
DATE_ORDERS = ("dmy", "mdy", "ymd")
SIZES = ("exposure", "trials", "r")
"""What a count may be in proportion to, by the name of the estimator's argument."""

ColumnName = str | int
"""A header, or a position counted from 1."""
OneOrMore = str | int | Sequence[str | int]


@dataclass(frozen=True)
class Options:
    """What the user settled; `columns` maps a role, such as "time", to the column named for it."""

    columns: dict[str, ColumnName]
    ignore: tuple[ColumnName, ...]
    failed: tuple[str, ...]
    suspended: tuple[str, ...]
    left_censored: tuple[str, ...]
    preventive: tuple[str, ...]
    covariates: tuple[ColumnName, ...] | bool
    units: int | None
    sheet: str | int | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    header_line: int | None
    last_line: int | None
    date_order: str | None
    origin: str | float | datetime.date | None
    cutoff: str | datetime.date | None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """From the arguments of `read`."""
        given = {flag.keyword: keywords[flag.keyword] for flag in _FLAGS}
        for keyword in ("failed", "suspended", "left_censored", "preventive"):
            given[keyword] = tuple(map(str, _as_tuple(given[keyword])))
        given["ignore"] = _as_tuple(given["ignore"])
        if not isinstance(given["covariates"], bool):
            given["covariates"] = _as_tuple(given["covariates"])
        settings = {field.name: given.pop(field.name) for field in fields(cls)[1:]}
        return cls({role: name for role, name in given.items() if name is not None}, **settings)


def _as_tuple(values: OneOrMore | None) -> tuple[str | int, ...]:
    if values is None:
        return ()
    return tuple(values) if isinstance(values, Sequence | set) and not isinstance(values, str) else (values,)


@dataclass(frozen=True)
class _Flag:
    keyword: str
    metavar: str
    help: str
    kinds: tuple[str, ...] = KINDS
    settings: dict[str, Any] | None = None
    offered: bool = True
    """False if the flag belongs to one model, or means nothing on the command line."""


_LIFETIMES, _COUNTS, _HISTORY = (("lifetimes",), ("counts",), ("history",))
_DATED = _LIFETIMES + _HISTORY
_REPEATED, _WHOLE = {"action": "append"}, {"type": int}
_FLAGS = (
    _Flag("time", "COLUMN", "column of times or ages, or of a log's dates", _DATED),
    _Flag("count", "COLUMN", "column of counts", _COUNTS),
    _Flag("status", "COLUMN", "column that says what happened"),
    _Flag("quantity", "COLUMN", "column of how many times each row occurs"),
    _Flag("entry", "COLUMN", "column of the ages from which units were watched", _DATED),
    _Flag("lower", "COLUMN", "column of the starts of intervals", _DATED),
    _Flag("upper", "COLUMN", "column of the ends of intervals; alone, of successive inspections", _DATED),
    _Flag("failures", "COLUMN", "column of failure times, or of the failures at each time", _DATED),
    _Flag("cumulative", "COLUMN", "column of the failures up to each time, as a running total", _DATED),
    _Flag("suspensions", "COLUMN", "column of suspension times or ends of observation, or of units suspended", _DATED),
    _Flag("survivors", "COLUMN", "column of the units still running after each time", _LIFETIMES),
    _Flag("at_risk", "COLUMN", "column of the units still running before each time", _LIFETIMES),
    _Flag("inspected", "COLUMN", "column of the units inspected, once each, at each time", _LIFETIMES),
    _Flag("units", "N", "units at the start, if the file lists only the failures or survivors", _LIFETIMES, _WHOLE),
    *(_Flag(size, "COLUMN", "column of the counts' sizes", _COUNTS, offered=False) for size in SIZES),
    _Flag("group", "COLUMN", "column to keep", offered=False),
    _Flag("covariates", "COLUMN", "columns to keep", _LIFETIMES, offered=False),
    _Flag("start_date", "COLUMN", "column of the dates of entry into service", _DATED),
    _Flag("end_date", "COLUMN", "column of the dates of failure or removal", _LIFETIMES),
    _Flag("system", "COLUMN", "column that names the system", _HISTORY),
    _Flag("gaps", "COLUMN", "column of times since the previous event", _HISTORY),
    _Flag("ignore", "COLUMN", "column to leave out (repeatable)", settings=_REPEATED),
    _Flag("failed", "VALUE", "status that means a failure (repeatable)", settings=_REPEATED),
    _Flag("suspended", "VALUE", "status that means no failure by that time (repeatable)", settings=_REPEATED),
    _Flag("left_censored", "VALUE", "status that means a failure before that time (repeatable)", _LIFETIMES, _REPEATED),
    _Flag("preventive", "VALUE", "status that means preventive work (repeatable)", _HISTORY, _REPEATED),
    _Flag("origin", "WHEN", "date, year or meter reading at which units were new, or a column of them", _DATED),
    _Flag("cutoff", "DATE", "date on which observation ended", _DATED),
    _Flag("date_order", "ORDER", "dmy, mdy or ymd", _DATED, {"choices": DATE_ORDERS}),
    _Flag("sheet", "NAME", "sheet of a workbook"),
    _Flag("encoding", "NAME", "text encoding, such as cp1251"),
    _Flag("separator", "CHAR", "what separates columns: a character, tab or space"),
    _Flag("decimal", "MARK", "decimal mark: . or ,", settings={"choices": (".", ",")}),
    _Flag("header_line", "N", "line of the header; 0 if there is none", settings=_WHOLE),
    _Flag("last_line", "N", "last line of the data", settings=_WHOLE),
)
# Keeps these values apart from the command's own in the parsed namespace.
_PREFIX = "read_"


def add_arguments(parser: argparse.ArgumentParser, kind: str) -> None:
    """Add to `parser` the flags that apply to files of this kind ("auto" adds all)."""
    group = parser.add_argument_group(
        "reading the file",
        "Needed only where the file is ambiguous. A COLUMN is a header, or a position counted from 1.",
    )
    for flag in _FLAGS:
        if flag.offered and (kind == "auto" or kind in flag.kinds):
            group.add_argument(
                _dashed(flag.keyword),
                dest=_PREFIX + flag.keyword,
                metavar=flag.metavar,
                help=flag.help,
                **(flag.settings or {}),
            )


def from_arguments(namespace: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read` that were given as flags."""
    given = {flag.keyword: getattr(namespace, _PREFIX + flag.keyword, None) for flag in _FLAGS}
    return {keyword: value for keyword, value in given.items() if value is not None}


def applies(keyword: str, kind: str) -> bool:
    """Whether an option means anything for this kind of data."""
    return any(flag.keyword == keyword and kind in flag.kinds for flag in _FLAGS)


def spell(keyword: str, value: str | int | None = None) -> str:
    """An option in both spellings, for a message: ``decimal=',' (--decimal ,)``."""
    if value is None:
        metavar = next(flag.metavar for flag in _FLAGS if flag.keyword == keyword)
        return f"{keyword}={metavar} ({_dashed(keyword)} {metavar})"
    return f"{keyword}={value!r} ({_dashed(keyword)} {shlex.quote(str(value))})"


def use(**options: str | int | None) -> str:
    """Advice to give these options together; one whose value is None is for the user to fill in."""
    return "use " + " with ".join(spell(keyword, value) for keyword, value in options.items())


def _dashed(keyword: str) -> str:
    return "--by" if keyword == "group" else "--" + keyword.replace("_", "-")
