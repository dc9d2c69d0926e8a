"""From a file to a DataFrame in one of the library's layouts."""

import datetime
import os
from collections import Counter
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from reliagof.io import limits
from reliagof.io.cells import Grid, listing
from reliagof.io.counts import read_counts
from reliagof.io.findings import Findings
from reliagof.io.history import read_history
from reliagof.io.lifetimes import read_lifetimes
from reliagof.io.looks import holds_measures
from reliagof.io.options import DATE_ORDERS, KINDS, ColumnName, OneOrMore, Options, applies, spell
from reliagof.io.roles import Roles
from reliagof.io.status import CM, HISTORY_WORDS, LIFETIME_WORDS, PM, code
from reliagof.io.table import find_columns
from reliagof.io.text import read_text
from reliagof.io.workbook import read_workbook

_READERS = {"lifetimes": read_lifetimes, "counts": read_counts, "history": read_history}


def read(
    path: str | os.PathLike[str],
    *,
    kind: str = "auto",
    time: ColumnName | None = None,
    count: ColumnName | None = None,
    status: ColumnName | None = None,
    quantity: ColumnName | None = None,
    lower: ColumnName | None = None,
    upper: ColumnName | None = None,
    entry: ColumnName | None = None,
    failures: ColumnName | None = None,
    cumulative: ColumnName | None = None,
    suspensions: ColumnName | None = None,
    survivors: ColumnName | None = None,
    at_risk: ColumnName | None = None,
    inspected: ColumnName | None = None,
    units: int | None = None,
    exposure: ColumnName | None = None,
    trials: ColumnName | None = None,
    r: ColumnName | None = None,
    group: ColumnName | None = None,
    covariates: OneOrMore | bool = False,
    start_date: ColumnName | None = None,
    end_date: ColumnName | None = None,
    system: ColumnName | None = None,
    gaps: ColumnName | None = None,
    ignore: OneOrMore = (),
    failed: OneOrMore = (),
    suspended: OneOrMore = (),
    left_censored: OneOrMore = (),
    preventive: OneOrMore = (),
    origin: str | float | datetime.date | None = None,
    cutoff: str | datetime.date | None = None,
    date_order: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    last_line: int | None = None,
) -> pd.DataFrame:
    """Read lifetimes, counts or a maintenance log from a CSV, text or xlsx file.

    Most files need no option. A file that is probably not what it seems is refused, with one message that lists
    every doubt and the options that settle it. A column is named by its header, or by its position from 1.

    Parameters
    ----------
    path : str or path-like
        The file. Its format is recognised by its content.
    kind : {"auto", "lifetimes", "counts", "history"}
        What the file holds; "auto" goes by the options, the headers and the types of events.
    time, count, status, quantity : str or int, optional
        The columns of times (or a log's dates), of counts, of what happened, and of how many times
        each row occurs.
    lower, upper : str or int, optional
        The columns of the ends of intervals. Alone, `upper` holds successive inspections, and each row's
        `failures` occurred since the one before.
    entry : str or int, optional
        The column of the ages, or the dates, from which units or systems were watched.
    failures, suspensions : str or int, optional
        Two columns of times or, beside a column of times, of numbers of units. Beside dates,
        `suspensions` holds the dates on which survivors were last seen. In a log, `failures` counts those of
        each period, and `suspensions` holds the age to which each row's system was watched.
    cumulative : str or int, optional
        In place of `failures`, the column of their running total.
    survivors, at_risk : str or int, optional
        The column of the units still running after, or before, each row's failures.
    inspected : str or int, optional
        The column of the units that were inspected at each time, and only then.
    units : int, optional
        How many units there were at the start. Those that the file does not list ran to its last time.
    exposure, trials, r : str or int, optional
        The column of each count's size. It is returned under this name, for the estimator's argument.
    group : str or int, optional
        A column to return as text beside the data, under the name ``group``, for ``by_group``.
    covariates : str, int, a list of them, or True, optional
        Columns to return beside lifetimes, under their own headers: as numbers if they are, and else as text.
        True takes every column that varies, has no other role and does not merely name each unit.
    start_date, end_date : str or int, optional
        The columns of the dates of entry into service, and of failure or removal.
    system, gaps : str or int, optional
        A log's columns of systems, and of times since the previous event.
    ignore : str, int or a list of them, optional
        Columns to leave out.
    failed, suspended, left_censored, preventive : str, int or a list of them, optional
        The statuses that mean a failure, a survivor (in a log, the end of observation), a failure at some time
        before the row's, and preventive maintenance.
    origin : str, float or datetime.date, optional
        The date, calendar year or meter reading at which the units were new, or the header of a column of them.
    cutoff : str or datetime.date, optional
        The date on which observation ended.
    date_order : {None, "dmy", "mdy", "ymd"}, default None
        How to read a date such as 01/02/2024.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    encoding : str, optional
        A text file's encoding.
    separator : str, optional
        A character, "tab", "space", or "none" for a single column.
    decimal : {None, ".", ","}, default None
        The decimal mark.
    header_line, last_line : int, optional
        The line of the header (0 if there is none), and the last line of the data.

    Returns
    -------
    pandas.DataFrame
        Lifetimes as ``time[, event]`` or ``lower, upper``, with ``[quantity][, entry]``; counts as
        ``count[, event]``; a log as ``[system, ]time, type[, entry]`` or ``[system, ]lower, upper, quantity``.
        ``attrs["notes"]`` lists what was read and each interpretation made, and ``attrs["warnings"]`` what may
        have been misread; an estimator repeats the warnings in its results. ``attrs["unit"]`` is the unit of
        time, or None.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or too large.
    TypeError
        If `path` is not a path.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "fans.csv")
    ...     _ = path.write_text("Life (h);State\\n450,5;F\\n1200;S\\n")
    ...     frame = read(path)
    >>> frame
         time  event
    0   450.5      1
    1  1200.0      0
    >>> frame.attrs["notes"][0]
    'Read 1 failure and 1 suspension.'
    """
    options = Options.of(locals())
    _check_path(path)
    kinds = _possible_kinds(kind, options)
    findings = Findings()
    grid = _load(Path(path), options, findings.notes)
    roles = Roles(find_columns(grid, options, findings), grid.separator, options, findings)
    # Columns are judged with their open ends and gaps in place, and a comparison with NaN is simply false.
    with findings.refusing(), np.errstate(all="ignore"):
        table, unit = _READERS[_recognise(roles, kinds)](roles)
    if unit:
        findings.notes.append(f"The unit is {unit!r}.")
    frame = pd.DataFrame(table)
    notes, warnings = (list(dict.fromkeys(texts)) for texts in (findings.notes, findings.warnings))
    frame.attrs.update(notes=notes, warnings=warnings, unit=unit)
    return frame


def _check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(
            f"read takes the path of a file; got {type(path).__name__}. Data in memory go straight to an estimator's "
            "fit, with columns such as time and event. To have other headers or words interpreted, save the table "
            "first, as with frame.to_csv(path, index=False), and read that."
        )


def _possible_kinds(kind: str, options: Options) -> list[str]:
    """Check the options, and give the kinds of data that they allow."""
    for keyword, value, choices in (
        ("kind", kind, ("auto", *KINDS)),
        ("decimal", options.decimal, (None, ".", ",")),
        ("date_order", options.date_order, (None, *DATE_ORDERS)),
    ):
        if value not in choices:
            raise ValueError(f"{keyword} must be one of {', '.join(repr(c) for c in choices if c)}, not {value!r}.")
    for keyword, least in (("header_line", 0), ("last_line", 1), ("units", 1)):
        number = getattr(options, keyword)
        if number is not None and not (isinstance(number, Integral) and least <= int(number) <= 2**53):
            raise ValueError(f"{spell(keyword, number)} must be a whole number, at least {least}.")
    others = ("preventive", "left_censored", "origin", "cutoff", "units", "covariates")
    given = [*options.columns, *(name for name in others if getattr(options, name))]
    asked = KINDS if kind == "auto" else (kind,)
    kinds = [each for each in asked if all(applies(keyword, each) for keyword in given)]
    if not kinds:
        target = "one kind of data" if kind == "auto" else f"kind={kind!r}"
        raise ValueError(f"These options do not all apply to {target}: {listing(given)}.")
    # These options apply to either kind, but say which is meant.
    telling = {"lower", "upper", "failures", "suspensions", "cumulative", "group"}
    if "lifetimes" in kinds and options.columns.keys() & telling:
        return [each for each in kinds if each != "history"]
    return kinds


def _load(path: Path, options: Options, notes: list[str]) -> Grid:
    size = path.stat().st_size
    limits.check_size(size, limits.MAX_BYTES, "bytes")
    with path.open("rb") as file:
        # A pipe has no size until it is read.
        data = file.read(size or limits.MAX_BYTES + 1)
    limits.check_size(len(data), limits.MAX_BYTES, "bytes")
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, options, notes)
    if options.sheet is not None:
        raise ValueError(f"{spell('sheet', options.sheet)} was given, but the file is not a workbook.")
    return read_text(data, options, notes)


def _recognise(roles: Roles, kinds: list[str]) -> str:
    """The kind of data, among `kinds`, that the table holds."""
    statuses = [roles["status"]] if "status" in roles else roles.headed("status", "type", None)
    maintenance = [
        (column, cell)
        for column in statuses
        if column.mostly(lambda cell: code(cell) in HISTORY_WORDS)
        for cell in column.filled[:50]
        if HISTORY_WORDS.get(code(cell)) in {CM, PM} and code(cell) not in LIFETIME_WORDS
    ]
    if maintenance and "history" in kinds:
        return "history"
    if maintenance and not (roles.options.failed or roles.options.suspended):
        column, cell = maintenance[0]
        raise column.refuse(cell, "belongs to a maintenance log. Use a model for repairable systems, or kind='history'")
    if len(kinds) == 1:
        return kinds[0]
    if roles.options.origin is not None and not roles.named & {"origin", "start_date"} and "history" in kinds:
        return "history"
    counted = roles.headed("count") and not roles.headed("time", "lower", "start", None, where=holds_measures)
    if counted and "counts" in kinds and not roles.headed("status"):
        return "counts"
    systems = roles.headed("system", where=lambda column: len(column.distinct) < len(column.cells))
    if systems and "history" in kinds and roles.headed("time", "date", "gaps"):
        raise systems[0].refuse(
            Counter(systems[0].cells).most_common(1)[0][0],
            "has several rows, so this could be a maintenance log. Use kind='history' or kind='lifetimes'",
        )
    return kinds[0]
