"""The arguments that power studies and critical-value tables share."""

from collections.abc import Iterable
from typing import Any

from sklearn.base import clone

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import Domain, integer, number
from reliagof.core.seeds import to_seed

MAX_N = 1_000_000
MAX_SAMPLES = 1_000_000_000


def prepare(estimator: Any, **overrides: Any) -> BaseGOF:
    """An unfitted copy, with the settings that were given and an integer seed."""
    if not isinstance(estimator, BaseGOF):
        raise TypeError(f"estimator must be an instance such as WeibullGOF(); got {estimator!r}.")
    settings = {name: value for name, value in overrides.items() if value is not None}
    settings["random_state"] = to_seed(settings.get("random_state", estimator.random_state))
    model = clone(estimator).set_params(**settings)
    model._forget()
    return model


def named_tests(model: BaseGOF, statistics: Any) -> dict[str, TestSpec]:
    """The tests under the names that the caller knows them by."""
    specs = _as_list(model.statistic if statistics is None else statistics)
    tests: dict[str, TestSpec] = {}
    for spec in specs:
        name = model._catalog.spell(spec)
        if name != "auto":
            model._catalog.resolve(spec)
        if name in tests:
            raise ValueError(f"statistics holds two tests labelled {name}.")
        tests[name] = spec
    if not tests:
        raise ValueError("statistics is empty.")
    return tests


def sizes(n: Any) -> list[int]:
    return list(map(int, _checked("n", n, integer(1, MAX_N))))


def levels(alpha: Any) -> list[float]:
    return list(map(float, _checked("alpha", alpha, number(0, 1))))


def _checked(name: str, values: Any, domain: Domain) -> list[Any]:
    values = _as_list(values)
    for value in values or [values]:
        domain.check(name, value)
    return list(dict.fromkeys(values))


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
