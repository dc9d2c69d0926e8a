"""A family's statistics by name."""

import difflib
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from reliagof.core.combination import TITLES, Combination, Test
from reliagof.core.labels import Label, format_label, format_value, parse_label
from reliagof.core.options import Domain, one_of
from reliagof.core.statistic import BoundStatistic, Definition, Side, Statistic
from reliagof.exceptions import UnsuitedTestError

TestSpec = str | Statistic | Combination
F = TypeVar("F", bound=Callable[..., Any])

_SIDES: dict[str, Side] = {"two": "two-sided", "upper": "upper", "lower": "lower"}


@dataclass(frozen=True)
class Preset:
    """A combination with a name of its own; `function(**options)` builds it."""

    name: str
    function: Callable[..., Combination]
    title: str
    kinds: tuple[str, ...]
    domains: Mapping[str, Domain]
    defaults: Mapping[str, Any]
    suggests: Mapping[str, str]


Entry = Definition | Preset


class Catalog:
    """The statistics of a family, with those of the catalogues that it includes.

    One name may have several definitions, for different kinds of data. `groups` gives short names to sets of kinds,
    for the table; the first that applies is used.
    """

    def __init__(self, *included: "Catalog", groups: Mapping[str, tuple[str, ...]] | None = None) -> None:
        self._included = included
        self._groups: Mapping[str, tuple[str, ...]] = groups or (included[0]._groups if included else {})
        self._entries: dict[str, list[Entry]] = {}

    def register(
        self, name: str, *, side: Side, options: Mapping[str, Domain] | None = None, **fields: Any
    ) -> Callable[[F], F]:
        """Decorator for a statistic ``function(batch, *, option=default, ...)``.

        The first line of its docstring is its title, unless one is given. `options` holds each option's
        domain, and `fields` the rest of its `Definition`. Two-sided statistics also get the option ``side``.
        """

        def decorator(function: F) -> F:
            domains = options or {}
            self.add(Definition(name, function, side, domains=domains, **describe(function, domains) | fields))
            return function

        return decorator

    def register_combination(
        self,
        name: str,
        *,
        kinds: tuple[str, ...] = (),
        options: Mapping[str, Domain] | None = None,
        suggests: Mapping[str, str] | None = None,
    ) -> Callable[[F], F]:
        """Decorator for ``function(*, option=default, ...)`` that returns a `Combination`.

        `suggests` says, by label, what a member points to when it outdoes the others. With "" it never speaks.
        """

        def decorator(function: F) -> F:
            domains = options or {}
            self.add(
                Preset(
                    name,
                    function,
                    kinds=kinds,
                    domains=domains,
                    suggests=suggests or {},
                    **describe(function, domains),
                )
            )
            return function

        return decorator

    def add(self, entry: Entry) -> None:
        self._entries.setdefault(entry.name, []).append(entry)

    def __iter__(self) -> Iterator[Entry]:
        for entries in self._entries.values():
            yield from entries
        for catalog in self._included:
            yield from catalog

    def names(self) -> list[str]:
        return list(dict.fromkeys(entry.name for entry in self))

    def resolve(self, spec: TestSpec | Label, kind: str | None = None) -> Test:
        """The test that `spec` stands for on data of this `kind`, or on any kind if None.

        Raises `UnsuitedTestError` if it is a test for other data, and ValueError if it is no test at all.
        """
        if isinstance(spec, Statistic):
            return spec._bind()
        if isinstance(spec, Combination):
            return spec._bind([self.resolve(member, kind) for member in spec.members])
        if isinstance(spec, str):
            spec = parse_label(spec)
        if not isinstance(spec, Label):
            raise TypeError(
                f"A test is a label, a Combination or a Statistic; got {spec!r}. "
                "Wrap a function as Statistic(function), and a list as Combination(list)."
            )
        if spec.name in TITLES:
            return self.resolve(_combination(spec), kind)
        entry, options = self._find(spec, kind)
        label = format_label(entry.name, {k: v for k, v in options.items() if v != _defaults(entry)[k]})
        if isinstance(entry, Preset):
            rule = entry.function(**options)
            bound = rule._bind([self.resolve(member, kind) for member in rule.members])
            return replace(bound, label=label, title=entry.title, suggests=entry.suggests)
        side = _SIDES[options.pop("side")] if entry.side == "two-sided" else entry.side
        return BoundStatistic(entry, tuple(options.items()), label, side)

    def spell(self, spec: TestSpec) -> str:
        """The name by which its user knows a test: a label as given, but for case and spacing."""
        return str(parse_label(spec)) if isinstance(spec, str) else self.resolve(spec).label

    def table(self) -> list[dict[str, str]]:
        """One row per name."""
        rows = []
        for name in self.names():
            entries = self._named(name)
            first = entries[0]
            defaults = {key: value for entry in reversed(entries) for key, value in _defaults(entry).items()}
            options = (f"{key}={format_value(value)}" for key, value in defaults.items())
            rows.append(
                {
                    "label": name,
                    "description": first.title,
                    "side": first.side if isinstance(first, Definition) else self.resolve(name).side,
                    "options": ", ".join(options),
                    "data": self._name_kinds([kind for entry in entries for kind in entry.kinds or ("any",)]),
                }
            )
        return rows

    def _name_kinds(self, kinds: list[str]) -> str:
        for name, group in self._groups.items():
            if set(group) <= set(kinds):
                kinds = [name if kind in group else kind for kind in kinds]
        return ", ".join(dict.fromkeys(kinds))

    def _named(self, name: str) -> list[Entry]:
        return [*self._entries.get(name, ()), *(e for other in self._included for e in other._named(name))]

    def _find(self, label: Label, kind: str | None) -> tuple[Entry, dict[str, Any]]:
        entries = self._named(label.name)
        if not entries:
            close = difflib.get_close_matches(label.name, self.names(), n=4, cutoff=0.4)
            hint = f" The nearest names are {', '.join(close)}." if close else ""
            raise ValueError(f"Unknown statistic {label.name!r}.{hint} available_statistics() lists them all.")
        if label.members:
            raise ValueError(f"The options of {label.name} are given by name, as in {label.name}(option=value).")
        errors: list[ValueError] = []
        suited_kinds: list[str] = []
        for entry in entries:
            try:
                options = _settle(entry, label)
            except ValueError as error:
                errors.append(error)
                continue
            if kind is None or not entry.kinds or kind in entry.kinds:
                return entry, options
            suited_kinds += entry.kinds
        if not suited_kinds:
            raise errors[0]
        raise UnsuitedTestError(
            f"{label} is not defined for {kind} data, only for {self._name_kinds(suited_kinds)} data."
        )


def describe(function: Callable[..., Any], domains: Mapping[str, Domain]) -> dict[str, Any]:
    """An entry's `title` and `defaults`, from its function's docstring and signature."""
    parameters = inspect.signature(function).parameters
    title = (inspect.getdoc(function) or "").partition("\n")[0].removesuffix(".")
    return {"title": title, "defaults": {name: parameters[name].default for name in domains}}


def _is_two_sided(entry: Entry) -> bool:
    return isinstance(entry, Definition) and entry.side == "two-sided"


def _defaults(entry: Entry) -> Mapping[str, Any]:
    return {**entry.defaults, "side": "two"} if _is_two_sided(entry) else entry.defaults


def _settle(entry: Entry, label: Label) -> dict[str, Any]:
    """Every option of the entry: as the label gives it, or else its default."""
    domains = {**entry.domains, "side": one_of(*_SIDES)} if _is_two_sided(entry) else entry.domains
    options = dict(_defaults(entry))
    for key, value in label.options.items():
        if key not in domains:
            known = f"its options are {', '.join(domains)}" if domains else "it takes none"
            raise ValueError(f"{entry.name} has no option {key!r}: {known}.")
        if not (value == "none" and options[key] is None):
            domains[key].check(f"The option {key} of {entry.name}", value)
            options[key] = value
    return options


def _combination(label: Label) -> Combination:
    if unknown := set(label.options) - {"weights", "scale"}:
        raise ValueError(f"{label.name} has no option {min(unknown)!r}: its options are weights, scale.")
    options: dict[str, Any] = dict(label.options)
    return Combination([str(member) for member in label.members], label.name, **options)
