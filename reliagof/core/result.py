"""The outcome of one test."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from reliagof._stored import Stored
from reliagof._version import __version__
from reliagof.core.arrays import FloatArray
from reliagof.core.statistic import Side
from reliagof.core.stopping import FULL_RUN, binomial_limits

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from reliagof.core.summary import Table, TextSummary


@dataclass(frozen=True)
class FitSummary:
    """What was read and what was fitted, as results show it."""

    model: str
    data: Mapping[str, int | float | str]
    params: Mapping[str, float]
    standard_errors: Mapping[str, float]
    llf: float

    @property
    def title(self) -> str:
        return f"Goodness of fit of the {self.model} model"

    def tables(self) -> list["Table"]:
        from reliagof.core.summary import Table

        data = [[key.replace("_", " ").capitalize(), _show(value)] for key, value in self.data.items()]
        errors = {name: f"{error:.4g}" for name, error in self.standard_errors.items() if math.isfinite(error)}
        params = [[name, _show(value), errors.get(name, "-")] for name, value in self.params.items()]
        return [
            Table([*data, ["Log-likelihood", _show(self.llf)]]),
            Table(params, ["Parameter", "Estimate", "Std. error"]),
        ]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Member:
    """How one member of a combination stands, taken alone."""

    label: str
    statistic: float
    pvalue: float
    side: Side
    suggests: str
    description: str = ""

    @property
    def name(self) -> str:
        """Its label, and what that stands for. The two sides of a statistic share a description, but not an aim."""
        words = f"Looks for {self.suggests}" if self.suggests and "side=" in self.label else self.description
        return f"{self.label}: {words}" if words else self.label


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GOFResult(Stored):
    """The outcome of one goodness-of-fit test.

    Attributes
    ----------
    statistic, pvalue : float
    label : str
        The test that was run; it is accepted back as an estimator's `statistic`.
    description : str
        The test's name in words.
    side : {"upper", "lower", "two-sided"}
        Which values of the statistic speak against the model.
    method : {"pivotal", "conditional", "bootstrap", "asymptotic"}
    basis : str
        Where the p-value comes from, in words.
    alpha : float
        The level of the test.
    seed : int
        As `random_state`, it repeats the result.
    n_resamples, n_failed : int
        Null samples used, and how many of them gave no value. Those count as extreme.
    stopped_early : bool
        Whether ``n_resamples="auto"`` settled the verdict short of the full run.
    critical_values : (float, float)
        The model is rejected when the statistic is outside this range. An open end is infinite.
    null_distribution : ndarray or None
        The statistic on each null sample; None if there were none.
    null_weights : ndarray or None
        The null samples' probabilities, if they were enumerated instead of drawn.
    members : tuple
        For a combination, each member's `label`, `description`, `statistic`, `pvalue`, `side` and `suggests`.
    suggests : str
        What an extreme value of this statistic, on this side, points to; empty if nothing in particular.
    diagnosis : str
        For a rejection, what the family can tell of its cause, such as which system stands out; often empty.
    warnings, notes : tuple of str
        Reasons to distrust the result, and other things to know about it.

    Examples
    --------
    >>> from reliagof import WeibullGOF, datasets
    >>> result = WeibullGOF("ad", random_state=0).fit(datasets.load("aarset")).test()
    >>> round(result.statistic, 5), result.pvalue, result.reject
    (3.48898, 0.0001, True)
    """

    statistic: float
    pvalue: float
    label: str
    description: str
    side: Side
    method: str
    basis: str
    alpha: float
    seed: int
    n_resamples: int = 0
    n_failed: int = 0
    stopped_early: bool = False
    critical_values: tuple[float, float] = (-math.inf, math.inf)
    null_distribution: FloatArray | None = None
    null_weights: FloatArray | None = None
    members: tuple[Member, ...] = ()
    suggests: str = ""
    diagnosis: str = ""
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    _fit: FitSummary = field()
    _leader: int | None = None

    @property
    def reject(self) -> bool:
        """Whether the p-value is at most `alpha`."""
        return bool(self.pvalue <= self.alpha)

    @property
    def params(self) -> "pd.Series":
        """The fitted parameters."""
        import pandas as pd

        return pd.Series(self._fit.params)

    @property
    def pvalue_interval(self) -> tuple[float, float]:
        """A 95% Clopper-Pearson interval for the p-value that endless replicates would give."""
        if not self._simulated:
            return self.pvalue, self.pvalue
        return binomial_limits(self.pvalue, self.side, self.n_resamples, 0.025)

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        if math.isnan(self.statistic):
            return f"The {self._fit.model} model is not rejected, but only because these data allow no test of it."
        verdict = word_verdict(self._fit.model, self.reject, self.alpha, f"p = {self.pvalue:.4g}")
        low, high = self.pvalue_interval
        if self.reject:
            verdict += self._reason
        if low < self.alpha < high:
            verdict += " The p-value is within simulation error of the level: more replicates would settle it."
        return verdict

    def summary(self) -> "TextSummary":
        """The data, the fit, the test and the verdict, as a statsmodels `Summary` (text, HTML, LaTeX)."""
        from reliagof.core.summary import Table, TextSummary

        test = [
            ["Test", f"{self.label}: {self.description}"],
            ["Statistic", f"{self.statistic:.6g}{self._rejection_region()}"],
            ["p-value", f"{self.pvalue:.4g}"],
            ["Method", f"{self.method}: {self.basis}"],
        ]
        if self._simulated:
            low, high = self.pvalue_interval
            test.append(["Monte Carlo", f"95% interval for the p-value {low:.3g} to {high:.3g}; seed {self.seed}"])
        members = [[m.name, f"{m.statistic:.6g}", f"{m.pvalue:.4g}"] for m in self.members]
        tables = [*self._fit.tables(), Table(test), Table(members, ["Member", "Statistic", "p-value alone"])]
        lead = [self.verdict, *word_remarks(self.warnings, ())]
        return TextSummary(self._fit.title, tables, word_remarks((), self.notes), lead=lead)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the null distribution, ready for JSON. A number that is not finite becomes None."""
        names = (
            "label description statistic pvalue pvalue_interval alpha reject verdict side critical_values "
            "method basis n_resamples n_failed seed warnings notes"
        )
        own = {name: getattr(self, name) for name in names.split()}
        members = [{k: v for k, v in asdict(member).items() if k != "description"} for member in self.members]
        return json_ready({**self._fit.to_dict(), **own, "members": members, "version": __version__})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the null distribution and the observed statistic, on `ax` or in a new figure. Returns the axes."""
        from reliagof.plotting.outcomes import plot_result

        return plot_result(self, ax)

    def __repr__(self) -> str:
        return (
            f"GOFResult(label={self.label!r}, statistic={self.statistic:.6g}, "
            f"pvalue={self.pvalue:.4g}, reject={self.reject})"
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_fit": vars(self._fit), "members": [vars(member) for member in self.members]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        fit, *members = (part if isinstance(part, dict) else vars(part) for part in (state["_fit"], *state["members"]))
        super().__setstate__(state | {"_fit": FitSummary(**fit), "members": tuple(Member(**m) for m in members)})

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @property
    def _simulated(self) -> bool:
        return self.n_resamples > 0 and self.null_weights is None

    @property
    def _most_resamples(self) -> int:
        """How many replicates there would have been, had the verdict needed them."""
        return FULL_RUN if self.stopped_early else self.n_resamples

    def _rejection_region(self) -> str:
        ends = zip(("below", "above"), self.critical_values, strict=True)
        region = " or ".join(f"{word} {value:.4g}" for word, value in ends if math.isfinite(value))
        return f" (rejects {region})" if region else ""

    @property
    def _reason(self) -> str:
        """The sentence that follows a rejection, if there is any to give."""
        if self.diagnosis:
            return f" {self.diagnosis.strip()}"
        if not self.members:
            return f" This suggests {self.suggests}." if self.suggests else ""
        leader = min(self.members, key=lambda m: m.pvalue) if self._leader is None else self.members[self._leader]
        if leader.suggests:
            return f" The strongest evidence suggests {leader.suggests}."
        return f" The strongest evidence comes from {leader.name}."


def word_verdict(model: str, reject: bool, alpha: float, evidence: str) -> str:
    """A verdict that never words a failure to reject as proof."""
    outcome = f"rejected at the {100 * alpha:g}% level ({evidence})"
    if reject:
        return f"The {model} model is {outcome}."
    return f"The {model} model is not {outcome}. That does not prove it right: other models may fit as well."


def word_remarks(warnings: tuple[str, ...], notes: tuple[str, ...]) -> list[str]:
    return [*(f"Warning: {text}" for text in warnings), *(f"Note: {text}" for text in notes)]


def json_ready(value: Any) -> Any:
    """The value in JSON's own types, which have no NaN or infinity."""
    if isinstance(value, Mapping):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if hasattr(value, "item"):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _show(value: int | float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.6g}" if isinstance(value, float) else f"{value:,}"
