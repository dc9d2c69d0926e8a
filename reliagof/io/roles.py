"""Decide which column plays which role, and that no other column could change the meaning."""

import re
from collections.abc import Callable

from reliagof.io.cells import Column, listing, show
from reliagof.io.headers import understand
from reliagof.io.options import ColumnName, Options, spell
from reliagof.io.spelling import UNITS, fold, is_measure, is_number
from reliagof.io.status import END, HISTORY_WORDS, LIFETIME_WORDS, PM, SUSPENDED, code, codes, is_flag

_LABELS = {"identifier", "system", "descriptive"}
_SURVIVAL = re.compile(r"\b(?:censor|suspen|surviv|still|running|no fail|not fail|did not|run ?out|none\b)")
_OPTION_FOR = {
    "type": "status",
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
        if len(self.free) + len(self.used) > 1:
            for column in [column for column in self.free if _is_row_number(column)]:
                self.dismiss(column)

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
                f"{role.replace('_', ' ')}. Choose with {spell(role)}."
            )
        self.free.remove(candidates[0])
        self.used[role] = candidates[0]
        return True

    def require(self, role: str, *choices: list[Column]) -> None:
        """Like `claim`, for a role that must be filled."""
        if not self.claim(role, *choices):
            names = listing([*self.used.values(), *self.free], 12) or "no other column"
            raise ValueError(
                f"Found no column of numbers for the {role}; the file has {names}. "
                f"Name it with {spell(role)}, or check {spell('separator')} and {spell('header_line')}."
            )

    def dismiss(self, column: Column) -> None:
        """Leave out a column that cannot matter."""
        self.free.remove(column)
        self._dismissed.append(column)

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
        notes.append(f"Used {listing(_use(column, role) for role, column in used)}.")
        if ignored := sorted(self.free + self._dismissed, key=lambda column: column.position):
            notes.append(f"Ignored {listing(ignored, 12)}.")

    def _doubt(self, column: Column, kind: str) -> tuple[str, str] | None:
        """The cell that makes an unused column suspect, and the start of what to say about it."""
        role = role_of(column)
        if not column.filled and "*" not in column.distinct:
            return None
        first = (column.filled or ["*"])[0]

        def could_be(option: str, cell: str = first) -> tuple[str, str]:
            usable = option in {"status", "quantity", "system"} or kind == "lifetimes"
            use = f"Use the column with {spell(option, column.name)}, or" if usable else "If it is not,"
            return cell, f"could be the {option}. {use}"

        if role == "truncation" and holds_measures(column) and codes(column) != {"0"}:
            return first, "looks like an age at entry, and left truncation is not supported. If it is not,"
        units = {UNITS.get(fold(cell)) for cell in column.filled[:50]}
        if None not in units and len(units) > 1:
            return column.filled[1], "suggests that the times are in several units. Convert them, and"
        option = _OPTION_FOR.get(role or "")
        if option and option not in self.options.columns and role != "type":
            if role == "status" and "status" in self:
                return None
            if role == "status" or holds_measures(column):
                return could_be(option)
        if role in _LABELS:
            return None
        if "status" not in self and role != "time" and (cell := _status_like(column, role)) is not None:
            return could_be("status", cell)
        if kind == "history" and "system" not in self and role is None and _repeats(column):
            return could_be("system")
        if kind != "history" and "quantity" not in self and role is None and _quantity_like(column):
            return could_be("quantity")
        return None


def _use(column: Column, role: str) -> str:
    return f"{column} as the {role.replace('_', ' ')}"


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
    return start in {"0", "1"} and all(cell == str(i) for i, cell in enumerate(column.cells, int(start)))


def _is_row_number(column: Column) -> bool:
    """Whether this is the index that R and pandas write first, under an empty or made-up header."""
    unnamed = column.header in {"", "X", "...1", "#", "N°", "Nº"} and column.position == 1
    return unnamed and len(column.cells) > 2 and _counts_up(column)


def _status_like(column: Column, role: str | None) -> str | None:
    for cell in column.filled[:10_000]:
        word = code(cell)
        survives = LIFETIME_WORDS.get(word) == SUSPENDED or HISTORY_WORDS.get(word) in {PM, END}
        if (survives and len(word) > 1) or _SURVIVAL.search(word):
            return cell
    found = codes(column) if len(column.distinct) < 20 else set()
    lettered = "f" in found and bool(found & {"s", "c"})
    marked = "" in found and (role == "mode" or max(map(len, found)) < 3)
    numbered = role in {"mode", "type"} and "0" in found
    # Two kinds of something, in a language or shorthand that we don't know.
    paired = role is None and len(found) == 2 and len(column.cells) > 4 and "" not in found
    if (is_flag(column) and found != {"1"}) or lettered or marked or numbered or paired:
        return (column.filled or ["*"])[0]
    return None


def _quantity_like(column: Column) -> bool:
    whole = bool(column.filled) and all(is_number(cell) and code(cell).isdigit() for cell in column.filled)
    return whole and codes(column) != {"1"} and not (len(column.cells) > 2 and _counts_up(column))


def _repeats(column: Column) -> bool:
    return 1 < len(column.distinct) <= len(column.cells) / 2 and len(column.filled) == len(column.distinct)
