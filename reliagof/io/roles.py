"""Decide which column plays which role, and that no other column could change the meaning."""

import re
from collections.abc import Callable

from reliagof.io.cells import Column, listing, show
from reliagof.io.headers import understand
from reliagof.io.options import ColumnName, Options, applies, spell
from reliagof.io.spelling import UNITS, fold, is_measure, is_number
from reliagof.io.status import END, HISTORY_WORDS, LIFETIME_WORDS, PM, SUSPENDED, code, codes, is_flag

_LABELS = {"identifier", "system", "descriptive"}
_PLACES = {"site", "plant", "line", "location", "group", "subset"}
_SURVIVAL = re.compile(r"\b(?:censor|suspen|surviv|prevent|still|running|no fail|not fail|did not|run ?out)")
_OPTION_FOR = {
    "count": "quantity",
    "start": "lower",
    "end": "upper",
    "suspension_time": "suspensions",
} | {role: role for role in ("status", "quantity", "lower", "upper", "failures", "suspensions")}


def role_of(column: Column) -> str | None:
    """The role that a column's header suggests."""
    return understand(column.header).role


def holds_measures(column: Column) -> bool:
    """Whether a column holds numbers of some sort."""
    return column.mostly(is_measure)


class Roles:
    """The columns of a table, as they are given their roles: first by options, then by `claim`."""

    def __init__(self, columns: list[Column], options: Options) -> None:
        self.options = options
        self.used = {role: _find(columns, role, name) for role, name in options.columns.items()}
        if len(set(self.used.values())) < len(self.used):
            raise ValueError(f"The options {listing(self.used)} must name different columns.")
        self._dismissed = [_find(columns, "ignore", name) for name in options.ignore]
        self.free = [column for column in columns if column not in [*self.used.values(), *self._dismissed]]
        if columns[0] in self.free and _holds_row_names(columns):
            self._dismissed.append(self.free.pop(0))

    def __contains__(self, role: str) -> bool:
        return role in self.used

    def __getitem__(self, role: str) -> Column:
        return self.used[role]

    def headed(self, *roles: str | None, where: Callable[[Column], bool] = bool) -> list[Column]:
        """The free columns whose header suggests one of `roles` and whose cells pass `where`."""
        return [column for column in self.free if role_of(column) in roles and where(column)]

    def claim(self, role: str, *choices: list[Column]) -> bool:
        """Give `role`, unless it is taken, to the one column in the first choice that has any."""
        candidates = next(filter(None, choices), [])
        if role in self.used or not candidates:
            return role in self.used
        if len(candidates) > 1:
            examples = (f"{column} ({show(column.cells[0])})" for column in candidates)
            raise ValueError(
                f"Line {candidates[0].lines[0]}: each of {listing(examples)} could be the "
                f"{_role_name(role)}. Choose with {spell(role)}."
            )
        self.free.remove(candidates[0])
        self.used[role] = candidates[0]
        return True

    def require(self, role: str, *choices: list[Column]) -> None:
        """Like `claim`, for a role that must be filled."""
        if not self.claim(role, *choices):
            names = listing([*self.used.values(), *self.free], 12) or "no other column"
            raise ValueError(
                f"Found no column for the {_role_name(role)}; the file has {names}. "
                f"Name it with {spell(role)}, or check {spell('separator')} and {spell('header_line')}."
            )

    def claim_quantity(self, *roles: str) -> None:
        """Find the quantity by its header. An "n" that counts up could as well number the rows."""
        self.claim(
            "quantity", self.headed(*roles, where=lambda column: holds_measures(column) and not _counts_up(column))
        )

    def claim_status(self, words: dict[str, str]) -> bool:
        """Find the status by its header, or else by its words."""

        def worded(column: Column) -> bool:
            return len(column.distinct) < 50 and bool(column.filled) and codes(column) - {""} <= words.keys()

        def has_named_code(column: Column) -> bool:
            named = {code(value) for value in self.options.failed + self.options.preventive}
            return bool(named) and len(column.distinct) < 50 and bool(named & codes(column))

        def is_telling(column: Column) -> bool:
            return worded(column) and (len(codes(column)) > 1 or codes(column) != {"c"})

        others = ("type", "mode", None)
        return self.claim(
            "status",
            self.headed("status", "type", where=worded) if len(self.headed("status")) < 2 else [],
            self.headed("status"),
            self.headed(*others, where=lambda column: has_named_code(column) and is_flag(column)),
            self.headed(*others, where=has_named_code),
            self.headed(*others, where=is_telling),
            self.headed("time", "descriptive", where=lambda column: worded(column) and "f" in codes(column)),
        )

    def finish(self, kind: str, notes: list[str]) -> None:
        """Refuse a free column that may matter, and note what became of each column."""
        for column in self.free:
            if doubt := self._doubt(column, kind):
                cell, problem = doubt
                raise column.refuse(cell, f"{problem} leave it out with {spell('ignore', column.name)}")
        if (self.options.failed or self.options.preventive) and "status" not in self:
            keyword = "failed" if self.options.failed else "preventive"
            raise ValueError(f"{spell(keyword)} needs a status column. Name it with {spell('status')}.")
        used = sorted(self.used.items(), key=lambda item: item[1].position)
        notes.append(f"Used {listing(f'{column} as the {_role_name(role)}' for role, column in used)}.")
        if ignored := sorted(self.free + self._dismissed, key=lambda column: column.position):
            notes.append(f"Ignored {listing(ignored, 12)}.")

    def _option_for(self, column: Column, role: str | None) -> str | None:
        """The option that an unused column's header calls for, unless the user chose another column."""
        if role in {"end_date", "cutoff_date"}:
            return "suspensions" if "end_date" in self else None
        option = _OPTION_FOR.get(role or "")
        overruled = option in self.options.columns or (option in {"lower", "upper"} and "time" in self.options.columns)
        fits = holds_measures(column) or (role == "status" and "status" not in self)
        return option if fits and not overruled else None

    def _doubt(self, column: Column, kind: str) -> tuple[str, str] | None:
        """The cell that makes an unused column suspect, and the start of what to say about it."""
        role = role_of(column)
        if not column.filled and "*" not in column.distinct:
            return None
        cell = (column.filled or ["*"])[0]
        if role == "truncation" and holds_measures(column) and codes(column) != {"0"}:
            return cell, "looks like an age at entry, and left truncation is not supported. If it is not,"
        units = {UNITS.get(fold(cell)) for cell in column.filled[:50]}
        if None not in units and len(units) > 1:
            return column.filled[1], "suggests that the times are in several units. Convert them, and"

        option = self._option_for(column, role)
        if option is None and "status" not in self and (telling := _status_like(column, role)):
            option, cell = "status", telling
        if option is None and kind == "history" and "system" not in self and _system_like(column, role):
            option = "system"
        if option is None and kind != "history" and "quantity" not in self and _quantity_like(column, role):
            option = "quantity"
        if option is None:
            return None
        use = f"Use the column with {spell(option, column.name)}, or" if applies(option, kind) else "If it is not,"
        return cell, f"could be the {_role_name(option)}. {use}"


def _role_name(role: str) -> str:
    return f"{role} end" if role in {"lower", "upper"} else role.replace("_", " ")


def _find(columns: list[Column], keyword: str, name: ColumnName) -> Column:
    wanted = str(name)
    by_header: list[Callable[[Column], bool]] = [
        lambda column: column.header == wanted,
        lambda column: fold(column.header) == fold(wanted),
        lambda column: understand(column.header).words == fold(wanted),
    ]
    for test in [*(by_header if isinstance(name, str) else []), lambda column: str(column.position) == wanted]:
        matches = list(filter(test, columns))
        if len(matches) == 1:
            return matches[0]
        if matches:
            positions = listing(column.position for column in matches)
            raise ValueError(f"{spell(keyword, name)} fits columns {positions}. Give a position instead.")
    raise ValueError(f"{spell(keyword, name)} names no column; the file has {listing(columns, 20)}.")


def _counts_up(column: Column) -> bool:
    start = column.cells[0]
    numbered = start in {"0", "1"} and all(cell == str(i) for i, cell in enumerate(column.cells, int(start)))
    return numbered and len(column.cells) > 2


def _holds_row_names(columns: list[Column]) -> bool:
    """Whether the first column is the index that R and pandas write, under an empty or made-up header."""
    index, *others = columns
    if index.header not in {"", "...1", "#", "N°", "Nº"} or not any(column.header for column in others):
        return False
    # The index of a frequency table holds its values.
    timed = any(role_of(column) in {"time", "gaps", "date", "lower", "start", "start_date"} for column in others)
    tallied = all(role_of(column) == "quantity" for column in others)
    return not tallied and (_counts_up(index) or (timed and len(index.distinct) == len(index.cells)))


def _status_like(column: Column, role: str | None) -> str | None:
    """A cell that suggests that the column tells failures from survivors."""
    for cell in column.filled:
        if not cell[-1].isdigit():
            word = cell.lower()
            survives = LIFETIME_WORDS.get(word) == SUSPENDED or HISTORY_WORDS.get(word) in {PM, END}
            if (survives and len(word) > 1) or _SURVIVAL.search(word) or (word == "none" and role == "mode"):
                return cell
    few = len(column.distinct) < 20
    found = codes(column) if few else set()
    gaps = len(column.filled) < len(column.distinct)
    signs = (
        is_flag(column) and found != {"1"},
        "f" in found and found & {"s", "c"},
        gaps and (role in {"mode", "end_date", "cutoff_date"} or (few and max(map(len, found)) < 3)),
        role in {"mode", "type"} and "0" in found,
        # Two kinds of something, in a language or shorthand that we don't know.
        role in {None, "type"} and len(found) == 2 and not gaps and len(column.cells) > 2,
    )
    return (column.filled or ["*"])[0] if role not in _LABELS and any(signs) else None


def _quantity_like(column: Column, role: str | None) -> bool:
    whole = role is None and column.mostly(lambda cell: is_number(cell) and code(cell).replace(",", "").isdigit())
    return whole and codes(column) != {"1"} and not _counts_up(column)


def _system_like(column: Column, role: str | None) -> bool:
    possible = role in {None, "identifier"} or not _PLACES.isdisjoint(understand(column.header).words.split())
    return possible and 1 < len(column.filled) == len(column.distinct) < len(column.cells)
