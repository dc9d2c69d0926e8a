"""The values that an option, of a label or of an estimator, may take."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any


@dataclass(frozen=True)
class Domain:
    """A set of values, in words and as a predicate."""

    description: str
    contains: Callable[[Any], bool]

    def __or__(self, other: "Domain") -> "Domain":
        return Domain(f"{self.description}, or {other.description}", lambda x: self.contains(x) or other.contains(x))

    def check(self, name: str, value: object) -> None:
        """Raise a ValueError that names the option, unless `value` belongs."""
        if not self.contains(value):
            raise ValueError(f"{name} must be {self.description}; got {value!r}.")


FLAG = Domain("true or false", lambda x: isinstance(x, bool))
NONE = Domain("None", lambda x: x is None)


def one_of(*words: str) -> Domain:
    """Any of these words."""
    listed = f"one of {', '.join(words)}" if len(words) > 1 else words[0]
    return Domain(listed, lambda x: isinstance(x, str) and x in words)


def integer(minimum: int, maximum: float = math.inf) -> Domain:
    """A whole number, ends included."""
    span = f"of at least {minimum:,}" if maximum == math.inf else f"from {minimum:,} to {maximum:,}"
    return Domain(f"an integer {span}", lambda x: _is(x, Integral) and minimum <= x <= maximum)


def number(low: float = -math.inf, high: float = math.inf, *, closed: bool = False) -> Domain:
    """A finite number strictly between the ends, or with the ends if `closed`."""
    words = ("at least", "at most") if closed else ("above", "below")
    ends = [f"{word} {end:g}" for word, end in zip(words, (low, high), strict=True) if math.isfinite(end)]

    def contains(x: Any) -> bool:
        return _is(x, Real) and abs(x) < math.inf and (low <= x <= high if closed else low < x < high)

    return Domain(f"a number {' and '.join(ends)}" if ends else "a finite number", contains)


POSITIVE_OR_NONE = NONE | number(0)


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
