"""The syntax of labels such as ``bh(a=1)`` and ``max(ad,ts,weights=[2,1])``. Labels are never evaluated."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NoReturn, TypeVar

MAX_LENGTH = 4000
MAX_DEPTH = 8

Value = bool | int | float | str | tuple["Value", ...]
T = TypeVar("T")

NAME = re.compile(r"[a-z_][a-z0-9_]*", re.ASCII | re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_QUOTED = re.compile(rf"""'{NAME.pattern}'|"{NAME.pattern}\"""")
_TOKEN = re.compile(rf"{NAME.pattern}|{_NUMBER.pattern}|{_QUOTED.pattern}|\S", re.ASCII)


@dataclass(frozen=True)
class Label:
    """A name, the labels nested in it, and its options."""

    name: str
    members: tuple["Label", ...] = ()
    options: Mapping[str, Value] = field(default_factory=dict)

    def __str__(self) -> str:
        return format_label(self.name, self.options, [str(member) for member in self.members])


@lru_cache(maxsize=256)
def parse_label(text: str) -> Label:
    """Read a label, in any letter case and with any spacing."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"A label may have at most {MAX_LENGTH} characters; this one has {len(text)}.")
    parser = _Parser(text)
    label = parser.label(depth=1)
    parser.expect("", "nothing more")
    return label


def format_label(name: str, options: Mapping[str, object], members: Sequence[str] = ()) -> str:
    """The text that `parse_label` reads back."""
    parts = [*members, *(f"{key}={format_value(value)}" for key, value in options.items())]
    return f"{name}({','.join(parts)})" if parts else name


def format_value(value: object) -> str:
    """An option's value as a label spells it."""
    if isinstance(value, tuple):
        return f"[{','.join(map(format_value, value))}]"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value).lower()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = ["", "", *reversed(_TOKEN.findall(text.lower()))]

    def label(self, depth: int) -> Label:
        if depth > MAX_DEPTH:
            raise ValueError(f"Labels may be nested at most {MAX_DEPTH} deep.")
        name = self._name()
        members: list[Label] = []
        options: dict[str, Value] = {}

        def argument() -> None:
            if self._tokens[-2] != "=":
                members.append(self.label(depth + 1))
                return
            key = self._name()
            if key in options:
                raise ValueError(f"The label {self._text!r} gives the option {key} twice.")
            self._tokens.pop()
            options[key] = tuple(self._items(self._scalar, "]")) if self._accept("[") else self._scalar()

        if self._accept("("):
            self._items(argument, ")")
        return Label(name, tuple(members), options)

    def expect(self, token: str, wanted: str) -> None:
        if not self._accept(token):
            self._fail(wanted)

    def _items(self, item: Callable[[], T], closing: str) -> list[T]:
        items: list[T] = []
        while not self._accept(closing):
            if items:
                self.expect(",", f"',' or {closing!r}")
            items.append(item())
        return items

    def _scalar(self) -> Value:
        token = self._tokens[-1]
        if _NUMBER.fullmatch(token):
            self._tokens.pop()
            return int(token) if token.lstrip("+-").isdigit() and len(token) < 19 else float(token)
        word = self._tokens.pop()[1:-1] if _QUOTED.fullmatch(token) else self._name("a value")
        return word == "true" if word in ("true", "false") else word

    def _name(self, wanted: str = "a name") -> str:
        if not NAME.fullmatch(self._tokens[-1]):
            self._fail(wanted)
        return self._tokens.pop()

    def _accept(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found:
            self._tokens.pop()
        return found

    def _fail(self, wanted: str) -> NoReturn:
        found = repr(self._tokens[-1]) if self._tokens[-1] else "the end"
        raise ValueError(
            f"Cannot read the label {self._text!r}: expected {wanted}, found {found}. "
            "A label looks like 'ad' or 'ad(option=value)'."
        )
