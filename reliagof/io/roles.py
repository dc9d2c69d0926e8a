"""Decide which column plays which role, and that no other column could change the meaning."""

from collections.abc import Callable, Iterable

from reliagof.io.cells import Column, listing, show
from reliagof.io.headers import understand
from reliagof.io.looks import (
    counts_up,
    holds_measures,
    holds_whole_numbers,
    is_running_total,
    role_of,
    status_like,
    system_like,
)
from reliagof.io.options import ColumnName, Options, applies, spell
from reliagof.io.spelling import UNITS, fold
from reliagof.io.status import code, codes, is_flag

_RUNNING_TOTAL = "looks like a running total. Give each row's own number. If the file does so already,"
_OPTION_FOR = {
    "count": "quantity",
    "start": "lower",
    "end": "upper",
    "suspension_time": "suspensions",
} | {role: role for role in ("status", "quantity", "lower", "upper", "failures", "suspensions", "at_risk", "inspected")}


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
            "quantity", self.headed(*roles, where=lambda column: holds_measures(column) and not counts_up(column))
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

    def groups(self, rows: Iterable[int]) -> dict[str, list[str]]:
        """The column ``group`` of a result whose rows came from these, if it was asked for."""
        return {"group": [str(self["group"].cells[row]) for row in rows]} if "group" in self else {}

    def finish(self, kind: str, notes: list[str]) -> None:
        """Refuse a free column that may matter, and note what became of each column."""
        for role, column in self.used.items():
            unasked = role in {"count", "quantity", "failures"} and role not in self.options.columns
            if unasked and is_running_total(column):
                raise column.error(0, f"{_RUNNING_TOTAL} use {spell(role, column.name)}")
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

        if kind == "lifetimes" and role == "share" and not self.used.keys() & {"status", "quantity", "failures"}:
            return cell, "looks like a share or a rate, and a test needs numbers of units. If each row is one unit,"
        if kind == "lifetimes" and role is None and is_running_total(column) and holds_whole_numbers(column):
            return cell, _RUNNING_TOTAL

        option = self._option_for(column, role)
        if option is None and "status" not in self and (telling := status_like(column, role)):
            option, cell = "status", telling
        if option is None and kind == "history" and "system" not in self and system_like(column, role):
            option = "system"
        if option is None and kind != "history" and "quantity" not in self and role is None:
            option = "quantity" if holds_whole_numbers(column) else None
        if option is None:
            return None
        how = spell(option, column.name) + (f" and {spell('failed')}" if option == "status" else "")
        use = f"Use the column with {how}, or" if applies(option, kind) else "If it is not,"
        return cell, f"could be the {_role_name(option)}. {use}"


def _role_name(role: str) -> str:
    if role in {"at_risk", "inspected"}:
        return f"number {role.replace('_', ' ')}"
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


def _holds_row_names(columns: list[Column]) -> bool:
    """Whether the first column is the index that R and pandas write, under an empty or made-up header."""
    index, *others = columns
    if index.header not in {"", "...1", "#", "N°", "Nº"} or not any(column.header for column in others):
        return False
    # The index of a frequency table holds its values.
    timed = any(role_of(column) in {"time", "gaps", "date", "lower", "start", "start_date"} for column in others)
    tallied = all(role_of(column) == "quantity" for column in others)
    return not tallied and (counts_up(index) or (timed and len(index.distinct) == len(index.cells)))
