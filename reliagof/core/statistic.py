"""Statistics: pure functions from a batch of samples to one number per row."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np

from reliagof._stored import Stored
from reliagof.core.arrays import FloatArray, IntArray, read_only
from reliagof.core.labels import NAME
from reliagof.core.options import Domain, one_of

Side = Literal["upper", "lower", "two-sided"]


class Batch(Protocol):
    """Samples of one size, with whatever their family's statistics share, computed on first use."""

    @property
    def values(self) -> FloatArray:
        """What a user's own `Statistic` is given: shape (replicates, n)."""


class RaggedBatch(ABC):
    """A batch whose samples differ in size. A user's own `Statistic` is given those of one size at a time."""

    @abstractmethod
    def __len__(self) -> int:
        """The number of samples."""

    @abstractmethod
    def parts(self) -> Iterator[tuple[IntArray, FloatArray]]:
        """Rows whose samples have one size, and those samples. A row that is in no part has no value."""


@dataclass(frozen=True)
class Law:
    """A null distribution known in closed form, for ``method="asymptotic"``."""

    distribution: Any
    """Has ``cdf``, ``sf`` and ``ppf``, like a frozen SciPy distribution."""
    description: str
    """Completes "The p-value comes from ..."."""
    note: str = ""
    """Where the law is rough."""


@dataclass(frozen=True, eq=False)
class Definition:
    """A catalogue's entry. `function`, `check` and `law` are called as ``(batch, **options)``."""

    name: str
    function: Callable[..., FloatArray]
    side: Side
    title: str
    kinds: tuple[str, ...] = ()
    """The kinds of data that it accepts; all, if empty."""
    domains: Mapping[str, Domain] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    check: Callable[..., str | None] | None = None
    """Sees the observed sample alone. Raises `UnsuitedTestError` to refuse it, or returns a warning."""
    law: Callable[..., Law] | None = None
    suggests: Mapping[str, str] | Callable[..., Mapping[str, str]] = field(default_factory=dict)
    """What a value far in the "upper" or "lower" tail points to; or a function of the options that says so."""
    noise: float = 0.0
    """Absolute rounding error, for a statistic that can be all rounding error. Closer values are tied."""
    cacheable: bool = True


@dataclass(frozen=True)
class BoundStatistic:
    """A definition with every option settled. Equal ones have equal values, whatever their side."""

    definition: Definition
    settings: tuple[tuple[str, Any], ...]
    label: str = field(compare=False)
    side: Side = field(compare=False)
    automatic: bool = field(default=False, compare=False)
    """Whether it is run on the readings of the recommended test."""

    @property
    def title(self) -> str:
        return self.definition.title

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.settings)

    @property
    def suggests(self) -> Mapping[str, str]:
        suggests = self.definition.suggests
        return suggests(**self.options) if callable(suggests) else suggests

    @property
    def leaves(self) -> tuple["BoundStatistic", ...]:
        return (self,)

    def __call__(self, batch: Batch) -> FloatArray:
        # Overflow is a most extreme value and NaN is counted as a failure, so neither needs a warning.
        with np.errstate(all="ignore"):
            return self.definition.function(batch, **self.options)


@dataclass(frozen=True)
class Statistic(Stored):
    """A test statistic of your own, usable wherever a label is.

    Parameters
    ----------
    function : callable
        Takes a read-only array of shape (replicates, n) and returns one number per row. Rows are sorted.
        For lifetimes they hold the fitted cumulative hazards of the failures, for counts the counts, and
        for repairable systems the transformed failure times; so any function gives a valid test.
    label : str, optional
        Its name in results: letters, digits and underscores. By default, the function's name.
    side : {"upper", "lower", "two-sided"}, default "upper"
        Which values speak against the model.

    Examples
    --------
    >>> from reliagof import Statistic, WeibullGOF, datasets
    >>> largest = Statistic(lambda hazards: hazards[:, -1], "largest", side="two-sided")
    >>> WeibullGOF(largest, random_state=0).fit(datasets.load("aarset")).test().reject
    True
    """

    function: Callable[[FloatArray], FloatArray]
    label: str = ""
    side: Side = "upper"

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"A Statistic's first argument must be a function; got {self.function!r}.")
        one_of("upper", "lower", "two-sided").check("side", self.side)
        if not self.label:
            name = getattr(self.function, "__name__", "")
            object.__setattr__(self, "label", name if NAME.fullmatch(name) else "custom")
        if not NAME.fullmatch(self.label):
            raise ValueError(f"A Statistic's label takes letters, digits and underscores; got {self.label!r}.")

    def _bind(self) -> BoundStatistic:
        # The function may close over something that changes, so its null values are never kept.
        definition = Definition(self.label, self._evaluate, self.side, "Your own statistic", cacheable=False)
        return BoundStatistic(definition, (), self.label, self.side)

    def _evaluate(self, batch: Batch) -> FloatArray:
        if not isinstance(batch, RaggedBatch):
            return self._apply(batch.values)
        values = np.full(len(batch), np.nan)
        for rows, samples in batch.parts():
            values[rows] = self._apply(samples)
        return values

    def _apply(self, samples: FloatArray) -> FloatArray:
        samples = read_only(samples.view())
        values = np.asarray(self.function(samples), dtype=float)
        if values.shape != samples.shape[:1]:
            raise ValueError(
                f"The statistic {self.label} must return one number per row: for samples of shape "
                f"{samples.shape} it returned shape {values.shape}. Reduce along axis=-1."
            )
        return values
