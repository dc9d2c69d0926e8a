"""Hands each statistic the sample that its label asks for: as it is, transformed, or rebuilt from its spacings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import describe
from reliagof.core.options import Domain, one_of
from reliagof.core.statistic import BoundStatistic, Definition, Law, Side
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics.registry import catalog
from reliagof.lifetimes.field import BLIND_TO_SCALE
from reliagof.samples.lifetimes import ORDERED_SCHEMES

F = TypeVar("F", bound=Callable[..., FloatArray])


class Censoring(IntEnum):
    """The type-II censoring that a formula allows for. A sample with more is rebuilt first."""

    NONE = 0
    RIGHT = 1
    ANY = 2

    @classmethod
    def of(cls, batch: ExponentialBatch) -> "Censoring":
        return cls.ANY if batch.n_left else cls.RIGHT if batch.n_right else cls.NONE


class KTransformed(ExponentialBatch):
    """A batch whose uniforms are its cumulated spacings, which owe nothing to any scale."""

    def __init__(self, batch: ExponentialBatch) -> None:
        super().__init__(batch.times, batch.n_left, batch.n_right)
        self.spacings = batch.spacings
        self.uniforms = batch.cumulated_spacings


@dataclass(frozen=True, eq=False)
class Formula:
    """A statistic with its check and its law, none of which need know of the option ``transform``."""

    function: Callable[..., FloatArray]
    censoring: Censoring = Censoring.NONE
    sees_scale: bool = False
    """Whether it reads the batch's `values` or `uniforms`, in which a given scale shows."""
    minimum: int = 3
    """Of spacings."""
    check: Callable[..., str | None] | None = None
    law: Callable[..., Law] | None = None
    suggests: Mapping[str, str] = field(default_factory=dict)

    def __call__(self, batch: ExponentialBatch, *, transform: str | None, **options: Any) -> FloatArray:
        return self.function(self._sample(batch, transform), **options)

    def vet(self, batch: ExponentialBatch, *, transform: str | None, **options: Any) -> str | None:
        if batch.n_spacings < self.minimum:
            needed = self.minimum + bool(batch.n_left)
            raise UnsuitedTestError(f"it needs at least {needed} failure times, and has {batch.times.shape[1]}.")
        if self.check is None:
            return None
        sample = self._sample(batch, transform)
        return self.check(_restore_ties(sample) if transform == "n" else sample, **options)

    def null_law(self, batch: ExponentialBatch, *, transform: str | None, **options: Any) -> Law:
        assert self.law is not None
        return self.law(self._sample(batch, transform), **options)

    def directions(self, *, transform: str | None, **_: Any) -> Mapping[str, str]:
        """The N transform forgets at what age each spacing came, so it tells nothing of the failure rate's course."""
        return {} if transform == "n" else self.suggests

    def rebuilds(self, batch: ExponentialBatch, transform: str | None) -> bool:
        return batch.censored if transform == "rebuild" else not transform and Censoring.of(batch) > self.censoring

    def _sample(self, batch: ExponentialBatch, transform: str | None) -> ExponentialBatch:
        if transform == "n":
            return batch.sorted_spacings
        if transform == "k":
            return KTransformed(batch)
        return batch.rebuilt if self.rebuilds(batch, transform) else batch


def register(
    name: str,
    *,
    side: Side,
    title: str = "",
    options: Mapping[str, Domain] | None = None,
    transforms: tuple[str, ...] = ("n", "rebuild"),
    **traits: Any,
) -> Callable[[F], F]:
    """Like `Catalog.register`, adding the option ``transform``. `traits` are the fields of a `Formula`."""

    def decorator(function: F) -> F:
        formula, domains = Formula(function, **traits), options or {}
        described = describe(function, domains)
        definition = Definition(
            name,
            formula,
            side,
            title or described["title"],
            kinds=ORDERED_SCHEMES,
            domains={**domains, "transform": one_of(*transforms)},
            defaults={**described["defaults"], "transform": None},
            check=formula.vet,
            law=formula.null_law if formula.law else None,
            suggests=formula.directions,
        )
        catalog.add(definition)
        return function

    return decorator


def is_blind_to_scale(statistic: BoundStatistic) -> bool:
    """Whether the statistic has the same value whatever scale is given."""
    formula = statistic.definition.function
    if not isinstance(formula, Formula):
        return statistic.definition.name.startswith(BLIND_TO_SCALE)
    return not formula.sees_scale or statistic.options["transform"] == "k"


def is_rebuilt(statistic: BoundStatistic, batch: ExponentialBatch) -> bool:
    """Whether the statistic is taken on the complete sample rebuilt from this one."""
    formula = statistic.definition.function
    return isinstance(formula, Formula) and formula.rebuilds(batch, statistic.options["transform"])


def _restore_ties(sample: ExponentialBatch) -> ExponentialBatch:
    """Spacings such as 3 * 0.2 and 2 * 0.3 are equal but for floating point, and a check must see them so."""
    [values] = sample.times
    is_new = np.diff(values, prepend=-np.inf) > 1e-10 * values
    return type(sample)(np.maximum.accumulate(np.where(is_new, values, 0.0))[None, :])
