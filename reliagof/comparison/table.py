"""The rows of a comparison, and their ranking."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from reliagof.core.hypothesis import Hypothesis

FITTED, BOUNDARY, UNBOUNDED, FAILED = STATUSES = ("fitted", "at a boundary", "unbounded", "failed")
FEWEST_PER_PARAMETER = 5
TIED_GAP, DECISIVE_GAP = 2, 10


@dataclass(frozen=True)
class Fit:
    """How a fit ended. It has numbers only if the likelihood has a maximum that can be trusted."""

    status: str
    cause: str = ""
    llf: float = math.nan
    estimates: Mapping[str, float] = field(default_factory=dict)
    errors: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, hypothesis: Hypothesis, boundary: str = "") -> "Fit":
        """One of the library's own fits. `boundary` says which parameter is at the end of its range, if any."""
        fit = hypothesis.summary
        return cls(BOUNDARY if boundary else FITTED, boundary, fit.llf, fit.params, fit.standard_errors)


@dataclass(frozen=True)
class Row:
    model: str
    n_params: int
    fit: Fit


def attempt(model: str, n_params: int, fit: Callable[[], Fit]) -> Row:
    """A model's row, even if it cannot be fitted."""
    try:
        return Row(model, n_params, fit())
    except (ValueError, ArithmeticError) as error:
        return Row(model, n_params, Fit(FAILED, str(error)))


def aicc(llf: float, k: int, n: int) -> float:
    """Of a model of k parameters on n observations; NaN if they are too few."""
    return (2 * k * n / (n - k - 1) if n > k + 1 else math.nan if k else 0.0) - 2 * llf


def aicc_caution(count: int, noun: str, n_params: int) -> str:
    """If `count` failures, or other observations that bear information, cannot support a winner of `n_params`."""
    if count >= (needed := FEWEST_PER_PARAMETER * max(2, n_params)):
        return ""
    whose = f" for the {n_params} parameters of the first model" if n_params > 2 else ""
    return (
        f"AICc is unreliable with so few {noun}: the data have {count}, and it needs about {needed}{whose}. The order "
        "may owe more to chance, and to the penalty for parameters, than to the fit. Go by the tests of fit."
    )


def rank(rows: Iterable[Row], n: int) -> pd.DataFrame:
    """The table for `n` observations: by AICc, then by BIC where there is no AICc, then the rows with neither."""
    records = [_record(row, n) for row in rows]
    # Rounding keeps equally good models in the order given, whatever the unit of time.
    best = min((record.bic for record in records if math.isfinite(record.bic)), default=0.0)

    def standing(record: _Record) -> tuple[float, ...]:
        criteria = (math.inf if math.isnan(value) else round(value - best, 6) for value in (record.aicc, record.bic))
        return (*criteria, STATUSES.index(record.status))

    table = pd.DataFrame(map(vars, sorted(records, key=standing)))
    for criterion in ("aicc", "bic"):
        table.insert(table.columns.get_loc("status"), f"delta_{criterion}", table[criterion] - table[criterion].min())
    return table


@dataclass(frozen=True)
class _Record:
    model: str
    n_params: int
    log_likelihood: float
    aicc: float
    bic: float
    status: str
    cause: str
    estimates: dict[str, float]
    standard_errors: dict[str, float]


def _record(row: Row, n: int) -> _Record:
    fit, k = row.fit, row.n_params
    estimates = {name: float(value) for name, value in fit.estimates.items()}
    errors = {name: float(fit.errors.get(name, math.nan)) for name in estimates}
    bic = k * math.log(n) - 2 * fit.llf
    return _Record(row.model, k, fit.llf, aicc(fit.llf, k, n), bic, fit.status, fit.cause, estimates, errors)
