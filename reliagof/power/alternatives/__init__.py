"""The distributions that samples are drawn from in a power study. Importing a module registers its own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from reliagof.core.labels import parse_label
from reliagof.power.alternatives import counts, field, histories, lifetimes
from reliagof.power.alternatives.registry import FAMILIES, Alternative, Rng, Size, look_up

__all__ = ["available_distributions", "counts", "distribution", "histories", "resolve", "resolve_all"]

_GROUPS = {"krit20": lifetimes.KRIT_20, "field12": field.FIELD_12}


def available_distributions() -> pd.DataFrame:
    """The distributions that have a label: `label`, `parameters`, the `data` that they give, and a `description`.

    Examples
    --------
    >>> from reliagof.power import available_distributions
    >>> available_distributions().set_index("label").loc["gamma", "parameters"]
    'shape, scale=1'
    """
    return pd.DataFrame([{"label": name, **family.row()} for name, family in FAMILIES.items()])


def distribution(label: str) -> Callable[[Rng, Any], Any]:
    """The function ``(rng, size)`` that draws from a labelled distribution.

    Examples
    --------
    >>> import numpy as np
    >>> from reliagof.power import distribution
    >>> distribution("gamma(shape=2)")(np.random.default_rng(0), 30).shape
    (30,)
    """
    return look_up(parse_label(label)).draw


def resolve(spec: Any) -> Alternative:
    """A label, a SciPy distribution (frozen, or a random variable) or a function ``(rng, size)``."""
    if isinstance(spec, str):
        return look_up(parse_label(spec))
    if isinstance(spec, Alternative):
        return spec
    if hasattr(spec, "rvs"):
        return Alternative(_name_frozen(spec), partial(_draw_frozen, spec), independent=True)
    if hasattr(spec, "sample") and hasattr(spec, "icdf"):
        return Alternative(" ".join(str(spec).split()), partial(_draw_variable, spec), independent=True)
    if callable(spec):
        name = getattr(spec, "__name__", "")
        return Alternative(name if name.isidentifier() else "custom", spec)
    raise TypeError(f"A distribution is a label, a SciPy distribution or a function (rng, size); got {spec!r}.")


def resolve_all(specs: Any) -> list[Alternative]:
    """One distribution, a list of them, or a mapping that names them. A group's name stands for its members."""
    if isinstance(specs, Mapping):
        alternatives = [replace(resolve(spec), name=str(name)) for name, spec in specs.items()]
    else:
        specs = specs if isinstance(specs, Iterable) and not isinstance(specs, str) else [specs]
        groups = (_GROUPS.get(spec.strip().lower(), [spec]) if isinstance(spec, str) else [spec] for spec in specs)
        alternatives = [resolve(spec) for group in groups for spec in group]
    if not alternatives:
        raise ValueError("There is no distribution to draw from.")
    named: dict[str, Alternative] = {}
    for alternative in alternatives:
        name, copy = alternative.name, 1
        while name in named:
            copy += 1
            name = f"{alternative.name} #{copy}"
        named[name] = replace(alternative, name=name)
    return list(named.values())


def _draw_frozen(frozen: Any, rng: Rng, size: Size) -> Any:
    return frozen.rvs(size=size, random_state=rng)


def _draw_variable(variable: Any, rng: Rng, size: Size) -> Any:
    return variable.sample(size, rng=rng)


def _name_frozen(frozen: Any) -> str:
    if not hasattr(frozen, "dist"):
        return str(getattr(frozen, "name", type(frozen).__name__))
    arguments = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
    return f"{frozen.dist.name}({','.join(arguments)})"
