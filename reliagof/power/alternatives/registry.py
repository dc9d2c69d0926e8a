"""Distributions by name, and the one form that a power study draws from."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from reliagof.core.labels import Label, format_value
from reliagof.core.options import Domain, number

LIFETIMES, COUNTS, HISTORIES = "lifetimes", "counts", "history"

Rng = np.random.Generator
Size = int | tuple[int, ...]
F = TypeVar("F", bound=Callable[..., Any])

_REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Alternative:
    """A source of samples: ``draw(rng, n)`` gives one."""

    name: str
    draw: Callable[[Rng, Any], Any]
    kind: str | None = None
    """What a built-in one gives; None for a user's own."""
    independent: bool = False
    """Whether its values are known to be independent, so that ``draw(rng, (rows, n))`` gives many samples."""


@dataclass(frozen=True)
class Family:
    """``function(rng, size, *, parameter, ...)``, whose parameters are positive unless `domains` says otherwise."""

    function: Callable[..., Any]
    kind: str
    domains: Mapping[str, Domain]

    @property
    def defaults(self) -> dict[str, Any]:
        return {p.name: p.default for p in list(inspect.signature(self.function).parameters.values())[2:]}

    def row(self) -> dict[str, str]:
        parameters = (k if v is _REQUIRED else f"{k}={format_value(v)}" for k, v in self.defaults.items())
        description = (inspect.getdoc(self.function) or "").partition("\n")[0].removesuffix(".")
        return {"parameters": ", ".join(parameters), "data": self.kind, "description": description}


FAMILIES: dict[str, Family] = {}


def register(kind: str, name: str = "", **domains: Domain) -> Callable[[F], F]:
    """Decorator that lists a sampler, by default under its own name."""

    def decorator(function: F) -> F:
        FAMILIES[name or function.__name__] = Family(function, kind, domains)
        return function

    return decorator


def look_up(label: Label) -> Alternative:
    """The built-in distribution that a label names."""
    if label.name not in FAMILIES:
        close = difflib.get_close_matches(label.name, FAMILIES, n=4, cutoff=0.4)
        hint = f" The nearest names are {', '.join(close)}." if close else ""
        raise ValueError(f"Unknown distribution {label.name!r}.{hint} available_distributions() lists them all.")
    family = FAMILIES[label.name]
    required = {name for name, default in family.defaults.items() if default is _REQUIRED}
    if label.members or not required <= set(label.options) <= set(family.defaults):
        parameters = family.row()["parameters"]
        wanted = f"takes these parameters, by name: {parameters}" if parameters else "takes no parameters"
        raise ValueError(f"The distribution {label.name} {wanted}; got {label}.")
    for name, value in label.options.items():
        family.domains.get(name, number(0)).check(f"The parameter {name} of {label.name}", value)
    return Alternative(str(label), partial(family.function, **label.options), family.kind, family.kind != HISTORIES)
