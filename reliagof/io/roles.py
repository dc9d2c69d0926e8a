"""Which column plays which role: first as the options say, then as the readers claim them."""

from collections.abc import Callable

import numpy as np

from reliagof.io.cells import Column, Integers, listing, show
from reliagof.io.dates import holds_dates
from reliagof.io.findings import Findings, Remedy, advise
from reliagof.io.looks import counts_up, holds_measures
from reliagof.io.numbers import Numbers
from reliagof.io.options import ColumnName, Options, spell, use
from reliagof.io.spelling import fold
from reliagof.io.status import LIFETIME_WORDS, SURPYVAL_CODES, code, codes, damage_beside_survival, is_flag


class Roles:
    """The columns of a table, with the options and the findings of the one reading that they are in."""

    def __init__(self, columns: list[Column], separator: str, options: Options, findings: Findings) -> None:
        self.options, self.findings, self.notes, self._separator = options, findings, findings.notes, separator
        self.used = {role: _find(columns, role, name) for role, name in options.columns.items()}
        for column in columns:
            if column.header and fold(column.header) == fold(str(options.origin)) and options.origin is not None:
                self.used["start_date" if holds_dates(column) else "origin"] = column
        if "cumulative" in self.used and "failures" not in self.used:
            self.used["failures"] = self.used.pop("cumulative")
        self.named = {*self.used, *options.columns}
        """The roles that the user gave."""
        self.group = self.used.pop("group", None)
        listed = options.covariates if isinstance(options.covariates, tuple) else ()
        self.covariates = [_find(columns, "covariates", name) for name in listed]
        if "cumulative" in self.used:
            raise ValueError(f"Use {spell('failures')} or {spell('cumulative')}, not both.")
        taken = [*self.used.values(), *self.covariates]
        if len(set(taken)) < len(taken):
            keywords = [*self.used, *(["covariates"] if listed else [])]
            raise ValueError(f"The options {listing(keywords)} must name different columns.")
        self.dismissed = [_find(columns, "ignore", name) for name in options.ignore]
        spoken_for = {*taken, *self.dismissed, self.group}
        self.free = [column for column in columns if column not in spoken_for]
        if columns[0] in self.free and _holds_row_names(columns):
            self.dismissed.append(self.free.pop(0))
        self.rivals: set[Column] = set()
        """The free columns that a doubt has already named."""
        self._place_of_note = len(self.notes)
        self.size = len(columns[0].cells)
        self.from_surpyval = self._claim_surpyval({column.header: column for column in columns})

    def __contains__(self, role: str) -> bool:
        return role in self.used

    def __getitem__(self, role: str) -> Column:
        return self.used[role]

    def has(self, *roles: str) -> bool:
        """Whether any of these roles is taken."""
        return any(role in self.used for role in roles)

    @property
    def clock(self) -> Column:
        """The column of each row's last time."""
        return self["time" if "time" in self else "upper"]

    def levels(self, role: str) -> Integers:
        """A number for each row's group or system, which is 0 if the table has none."""
        column = self.group if role == "group" else self.used.get(role)
        return column.levels if column else np.zeros(self.size, np.int64)

    def headed(self, *roles: str | None, where: Callable[[Column], bool] = bool) -> list[Column]:
        """The free columns whose header suggests one of `roles` and whose cells pass `where`."""
        return [column for column in self.free if column.role in roles and where(column)]

    def numbers(self, *roles: str) -> Numbers:
        """A reader of the numbers in the columns that have these roles."""
        return self.numbers_of([self[role] for role in roles if role in self])

    def numbers_of(self, columns: list[Column]) -> Numbers:
        counting = ("quantity", "shipped", "survivors", "at_risk", "inspected")
        tallies = ("failures", "suspensions") if self.has("time", "upper") and self.has("failures") else ()
        whole = [self[role] for role in (*counting, *tallies) if role in self]
        return Numbers(columns, whole, self.options.decimal, self._separator, self.findings)

    def doubt(self, column: Column, problem: str, *remedies: Remedy, row: int = 0) -> None:
        """Have the file refused, once the other doubts are known too."""
        self.findings.doubts.append(column.remark(row, f"{problem}. {advise(*remedies)}" if remedies else problem))

    def warn(self, problem: str, *remedies: Remedy) -> None:
        self.findings.warnings.append(f"{problem[0].upper()}{problem[1:]}. {advise(*remedies)}.")

    def claim(self, role: str, *choices: list[Column]) -> bool:
        """Give `role`, unless it is taken, to the first choice that has a free column. Several make a doubt."""
        free = set(self.free)
        candidates = next(filter(None, ([column for column in choice if column in free] for choice in choices)), [])
        if role in self.used or not candidates:
            return role in self.used
        if len(candidates) > 1:
            examples = (f"{column} ({show(column.cells[0])})" for column in candidates)
            self.findings.doubts.append(
                f"Line {candidates[0].lines[0]}: each of {listing(examples, 12)} could be the "
                f"{role_name(role)}. Choose with {spell(role)}."
            )
            self.rivals.update(candidates)
        self.free.remove(candidates[0])
        self.used[role] = candidates[0]
        return True

    def require(self, role: str, *choices: list[Column]) -> None:
        """Like `claim`, for a role that must be filled."""
        if not self.claim(role, *choices):
            names = listing([*self.used.values(), *self.free], 12) or "no other column"
            raise ValueError(
                f"Found no column for the {role_name(role)}; the file has {names}. "
                f"Name it with {spell(role)}, or check {spell('separator')} and {spell('header_line')}."
            )

    def claim_quantity(self, *roles: str) -> None:
        """Find the quantity by its header. An "n" that counts up could as well number the rows."""
        self.claim(
            "quantity", self.headed(*roles, where=lambda column: holds_measures(column) and not counts_up(column))
        )

    def claim_status(self, words: dict[str, str]) -> bool:
        """Find the status by its header, or else by its words."""
        options = self.options
        named = set(map(code, options.failed + options.suspended + options.left_censored + options.preventive))

        def worded(column: Column) -> bool:
            return len(column.distinct) < 50 and bool(column.filled) and codes(column) - {""} <= words.keys()

        def has_named_code(column: Column) -> bool:
            return bool(named) and len(column.distinct) < 50 and bool(named & codes(column))

        others = ("type", "mode", None)
        claimed = self.claim(
            "status",
            self.headed("status", "type", where=worded) if len(self.headed("status")) < 2 else [],
            self.headed("status", where=lambda column: bool(column.filled)),
            self.headed("status"),
            self.headed(*others, where=lambda column: has_named_code(column) and is_flag(column)),
            self.headed(*others, where=has_named_code),
            self.headed(*others, where=lambda column: worded(column) and codes(column) != {"c"}),
            self.headed("time", "descriptive", where=lambda column: worded(column) and "f" in codes(column)),
            self.headed(*others, where=lambda column: words is LIFETIME_WORDS and bool(damage_beside_survival(column))),
        )
        guessed = claimed and "status" not in self.named and self["status"].role is None
        if guessed and codes(status := self["status"]) == {"left", "right"}:
            self.warn(f"read {status} as left- and right-censoring", ("it names a side", use(ignore=status.name)))
        if named and not claimed:
            keyword = next(k for k in ("failed", "suspended", "left_censored", "preventive") if getattr(options, k))
            raise ValueError(f"{spell(keyword)} needs a status column. Name it with {spell('status')}.")
        return claimed

    def note_use(self) -> None:
        """Note what became of each column."""
        roles = (self.used | ({"group": self.group} if self.group else {})).items()
        used = [f"{c} as the {role_name(role)}" for role, c in sorted(roles, key=lambda item: item[1].position)]
        if self.covariates:
            used.append(f"{listing(self.covariates, 12)} as covariates")
        ignored = sorted(self.free + self.dismissed, key=lambda column: column.position)
        lists = {"Used": used, "Ignored": list(map(str, ignored))}
        place = self._place_of_note
        self.notes[place:place] = [f"{verb} {listing(items, 12)}." for verb, items in lists.items() if items]

    def _claim_surpyval(self, by_header: dict[str, Column]) -> bool:
        """SurPyval's tables have the headers x (or xl and xr), c and, in a log, i."""
        status = by_header.get("c")
        if not status or not ("x" in by_header or "xl" in by_header) or not codes(status) <= SURPYVAL_CODES.keys():
            return False
        return self.claim("status", [status]) and self["status"] is status


def role_name(role: str) -> str:
    """A role in words."""
    if role in {"at_risk", "inspected", "shipped"}:
        return f"number {role.replace('_', ' ')}"
    return {"lower": "lower end", "upper": "upper end", "entry": "age at entry"}.get(role, role.replace("_", " "))


def _find(columns: list[Column], keyword: str, name: ColumnName) -> Column:
    wanted = str(name)
    by_header: list[Callable[[Column], bool]] = [
        lambda column: column.header == wanted,
        lambda column: fold(column.header) == fold(wanted),
        lambda column: column.words == fold(wanted),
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
    timed = any(column.role in {"time", "gaps", "date", "lower", "start", "start_date"} for column in others)
    tallied = all(column.role == "quantity" for column in others)
    return not tallied and (counts_up(index) or (timed and len(index.distinct) == len(index.cells)))
