"""How simulated lifetimes are observed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.core.labels import Label, parse_label
from reliagof.core.options import integer, number
from reliagof.power import alternatives
from reliagof.power.alternatives.registry import Rng

Write = Callable[[FloatArray], FloatArray]
"""How times of failure are written down."""

_SHARE = number(0, 1)
_USAGE = {
    "type_ii": "type_ii(right=0.3) or type_ii(left=2,right=5)",
    "type_i": "type_i(share=0.3) or type_i(time=100)",
    "random": "random(share=0.3)",
}


@dataclass(frozen=True)
class TypeII:
    """The smallest and largest lifetimes are unseen: so many of them, or below 1 that share of them."""

    left: float = 0
    right: float = 0

    def counts(self, n: int) -> tuple[int, int]:
        left, right = (round(amount * n if amount < 1 else amount) for amount in (self.left, self.right))
        if left + right >= n:
            raise ValueError(f"Censoring {left + right} of n = {n} units leaves no failure.")
        return left, right

    def observe(self, rng: Rng, times: FloatArray, write: Write = np.asarray) -> Any:
        (left, right), times = self.counts(len(times)), write(times)
        if not left + right:
            return times
        seen = np.sort(times)[left : len(times) - right]
        quantity = np.r_[left, np.ones(len(seen)), right]
        return pd.DataFrame(
            {"lower": np.r_[0, seen, seen[-1]], "upper": np.r_[seen[0], seen, np.inf], "quantity": quantity}
        )


@dataclass(frozen=True)
class CensoringTimes:
    """Each unit is watched until a time of its own, ``draw(rng, n)``."""

    draw: Callable[[Rng, int], Any]

    def observe(self, rng: Rng, times: FloatArray, write: Write = np.asarray) -> Any:
        ends = self.draw(rng, len(times))
        return pd.DataFrame({"time": np.where(times <= ends, write(times), ends), "event": times <= ends})


Censoring = TypeII | CensoringTimes


def resolve_censoring(spec: Any, pilot: Callable[[], FloatArray]) -> Censoring:
    """The censoring that `spec` asks for. ``pilot()`` gives many lifetimes, to turn a share into a time."""
    if spec is None:
        return TypeII()
    if isinstance(spec, str) and spec.replace(".", "", 1).isdecimal():
        spec = float(spec)
    if isinstance(spec, Real):
        _SHARE.check("A share of censored units", spec)
        spec = f"random(share={float(spec)})"
    label = parse_label(spec) if isinstance(spec, str) else None
    if label is None or label.name not in _USAGE:
        try:
            return CensoringTimes(alternatives.resolve(spec).draw)
        except (ValueError, TypeError) as error:
            raise ValueError(f"censoring is like {', '.join(_USAGE.values())}, or a distribution. {error}") from None
    return _scheme(label, pilot)


def _scheme(label: Label, pilot: Callable[[], FloatArray]) -> Censoring:
    options: dict[str, Any] = dict(label.options)
    match label.name, sorted(options), label.members:
        case "type_ii", ["left"] | ["right"] | ["left", "right"], ():
            for name, amount in options.items():
                (integer(0) | _SHARE).check(f"The option {name} of type_ii", amount)
            return TypeII(**options)
        case "type_i", ["time"], ():
            number(0).check("The censoring time", options["time"])
            return CensoringTimes(partial(_fixed, options["time"]))
        case "type_i", ["share"], ():
            _SHARE.check("The censored share", options["share"])
            return CensoringTimes(partial(_fixed, float(np.quantile(pilot(), 1 - options["share"]))))
        case "random", ["share"], ():
            _SHARE.check("The censored share", options["share"])
            return CensoringTimes(partial(_uniform, _uniform_end(pilot(), options["share"])))
    raise ValueError(f"Write {label.name} censoring as {_USAGE[label.name]}; got {label}.")


def _uniform_end(times: FloatArray, share: float) -> float:
    """The c at which censoring times uniform on (0, c) censor this share of units, which is E[min(T, c)] / c."""
    times = np.sort(times)
    n, sums = len(times), np.cumsum(times)
    longer = np.arange(n - 1, -1, -1)
    last = np.flatnonzero(sums + longer * times >= share * n * times)[-1]
    return float(sums[last] / (share * n - longer[last]))


def _fixed(end: float, rng: Rng, n: int) -> FloatArray:
    return np.full(n, end)


def _uniform(end: float, rng: Rng, n: int) -> FloatArray:
    return end * (1 - rng.random(n))
