"""What numbers, durations, bounds and dates look like."""

import re
import unicodedata

UNITS = {
    spelling: unit
    for unit, spellings in {
        "ms": "ms milliseconds",
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours heures stunden std horas",
        "days": "d day days jours tage dias",
        "weeks": "wk wks week weeks",
        "months": "mo mos mis month months mois monate meses",
        "years": "y yr yrs year years ans jahre anos",
        "cycles": "cyc cycle cycles zyklen ciclos",
        "kilocycles": "kcycles kilocycles",
        "km": "km kms kilometers kilometres",
        "miles": "mi mile miles",
        "revolutions": "rev revs revolutions",
        "demands": "demands",
    }.items()
    for spelling in spellings.split()
}

_SPACES = " \xa0\u2009\u202f'\N{RIGHT SINGLE QUOTATION MARK}"
"""What groups thousands beside either decimal mark."""


def _number(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    indian = rf"|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}" if thousands == "," else ""
    digits = rf"(?:\d+|{grouped}{indian})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}
"""A number, by its decimal mark."""
DURATION = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d)\s?([A-Za-z]+)\.?")
_BOUNDS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<lower>.+?) ?(?:\+|or more|and over)(?P<upper>)",
        r"(?:>=?|≥) ?(?P<lower>.+)(?P<upper>)",
        r"(?:<=?|≤) ?(?P<lower>)(?P<upper>.+)",
        r"[(\[](?P<lower>[^,;]+)[,;](?P<upper>[^,;]+)[)\]]",
        r"(?P<lower>.*?\d) ?(?:-|\N{EN DASH}|to) ?(?P<upper>[1-9].*|0[.,].*)",
    )
]

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_FIELD = r"(\d{1,4}(?:st|nd|rd|th)?|[a-z]{3,9})"
_GAP = r"(?:[-/]|[.,]? |\.|(?<=\d)(?=[a-z]{3})|(?<=[a-z]{3})(?=\d))"
DATE = re.compile(
    rf"{_FIELD}{_GAP}{_FIELD}{_GAP}(\d{{1,4}})"
    r"(?:(?:,? +|t|:)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|utc|[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_LONGEST_VALUE = 400


class Stored(str):
    """A number or date that a workbook stored as such, so that its spelling is beyond doubt."""

    __slots__ = ()


class Aggregate(Stored):
    """The value of a formula, such as SUM, over the cells above it."""

    __slots__ = ()


class Uncalculated(str):
    """A formula that was saved without its value."""

    __slots__ = ()


def fold(text: str) -> str:
    """Text without letter case, accents or repeated spaces, for comparing."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def month_number(name: str) -> int | None:
    """The month that an English name or abbreviation stands for."""
    return next((i for i, month in enumerate(_MONTHS, 1) if month.startswith(name.lower())), None)


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def plain_digits(cell: str, mark: str) -> str | None:
    """The number in `cell`, whose decimal mark is `mark`, as Python spells it."""
    if not NUMBER[mark].fullmatch(cell):
        return None
    return re.sub(rf"[^-+0-9eE{mark}]", "", cell).replace(",", ".")


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date."""
    match = DATE.fullmatch(cell)
    if not match or is_number(cell):
        return False
    names = [field for field in match.group(1, 2) if field.isalpha()]
    if names:
        return len(names) == 1 and month_number(names[0]) is not None
    return " " not in cell[: match.end(3)].replace(". ", ".")


def split_unit(cell: str) -> tuple[str, str | None]:
    """The number and the unit of "120 h". A capital S is a suspension, not seconds."""
    match = None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(cell)
    unit = UNITS.get(match[2].lower()) if match and match[2] != "S" else None
    return (match[1], unit) if match and unit else (cell, None)


def split_bounds(cell: str) -> tuple[str, str] | None:
    """The ends of "20+", ">20", "<20", "(10, 20]" or "10-20"; an open end is ""."""
    if len(cell) > _LONGEST_VALUE or is_number(cell):
        return None
    for pattern in _BOUNDS:
        if match := pattern.fullmatch(cell):
            lower, upper = match["lower"].strip(), match["upper"].strip()
            upper = "" if is_infinite(upper) else upper
            if all(_is_amount(end) for end in (lower, upper) if end) and (lower or upper):
                return lower, upper
    return None


def is_infinite(cell: str) -> bool:
    """Whether a cell spells an interval's open end."""
    return cell.lower() in {"inf", "+inf", "infinity", "∞"}


def is_measure(cell: str) -> bool:
    """Whether a cell could be a time: a number, perhaps with a unit, a duration, or bounds."""
    return _is_amount(cell) or split_bounds(cell) is not None


def is_end(cell: str) -> bool:
    """Whether a cell could end an interval."""
    return is_measure(cell) or is_infinite(cell)


def is_value(cell: str) -> bool:
    """Whether a cell is a measure or a date, as opposed to a label."""
    return isinstance(cell, Uncalculated) or is_measure(cell) or is_date(cell)


def _is_amount(cell: str) -> bool:
    return is_number(split_unit(cell)[0]) or DURATION.fullmatch(cell) is not None
