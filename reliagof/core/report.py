"""The outcome of several tests of one sample."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from reliagof._stored import Stored
from reliagof._version import __version__
from reliagof.core.labels import parse_label
from reliagof.core.result import FitSummary, GOFResult, json_ready, word_remarks, word_verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from reliagof.core.summary import TextSummary


class GOFReport(Stored, Mapping[str, GOFResult]):
    """Several tests of one sample, from one simulation: a mapping from label to `GOFResult`.

    Among many tests some will reject by chance, so the verdict rests on family-wise adjusted p-values.

    Attributes
    ----------
    alpha : float
    pvalues_adjusted : dict
        For each label, the chance that a true model gives any of these tests so small a p-value.
    skipped : dict
        For each test that doesn't suit the data, the reason.

    Examples
    --------
    >>> from reliagof import WeibullGOF, datasets
    >>> report = WeibullGOF(random_state=0).fit(datasets.load("aarset")).test_all(["ad", "cm"])
    >>> report["ad"].pvalue, report.reject
    (0.0001, True)
    """

    def __init__(
        self,
        results: Sequence[GOFResult],
        adjusted: Sequence[float],
        *,
        skipped: Mapping[str, str],
        aliases: Mapping[str, str],
    ) -> None:
        self._results = {result.label: result for result in results}
        self._aliases = dict(aliases)
        self._first = results[0]
        self.alpha = self._first.alpha
        self.pvalues_adjusted = dict(zip(self._results, map(float, adjusted), strict=True))
        self.skipped = dict(skipped)

    def __getitem__(self, label: str) -> GOFResult:
        if label in self._results:
            return self._results[label]
        try:
            spelling = str(parse_label(label))
        except (ValueError, TypeError):
            raise KeyError(label) from None
        spelling = self._aliases.get(spelling, spelling)
        if spelling not in self._results:
            raise KeyError(self.skipped.get(spelling, f"{label} is not among the tests that were run."))
        return self._results[spelling]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def pvalue(self) -> float:
        """The p-value of the tests taken together: the smallest adjusted one."""
        return min(self.pvalues_adjusted.values())

    @property
    def reject(self) -> bool:
        """Whether the tests taken together reject the model."""
        return self.pvalue <= self.alpha

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        evidence = f"p = {self.pvalue:.4g}" + (f", adjusted for {len(self)} tests" if len(self) > 1 else "")
        verdict = word_verdict(self._fit.model, self.reject, self.alpha, evidence)
        if not self.reject:
            return verdict
        # Of tests that tie, the first that can say why is heard.
        strongest = min(self.values(), key=lambda result: (self.pvalues_adjusted[result.label], not result._reason))
        named = f" The strongest evidence comes from {strongest.label}: {strongest.description}."
        return verdict + (strongest._reason or named)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The tests' warnings, each once."""
        return tuple(dict.fromkeys(text for result in self.values() for text in result.warnings))

    def to_frame(self) -> pd.DataFrame:
        """One row per test that was run. Its `reject` goes by the adjusted p-value."""
        return pd.DataFrame(self._rows())

    def summary(self) -> "TextSummary":
        """The data, the fit, the tests and the verdict, as a statsmodels `Summary` (text, HTML, LaTeX)."""
        from reliagof.core.summary import Table, TextSummary

        tests = [
            [
                f"{label}: {r.description}",
                f"{r.statistic:.6g}",
                f"{r.pvalue:.4g}",
                f"{self.pvalues_adjusted[label]:.4g}",
            ]
            for label, r in self.items()
        ]
        tables = [
            *self._fit.tables(),
            Table(self._word_methods()),
            Table(tests, ["Test", "Statistic", "p-value", "Adjusted"]),
        ]
        notes = tuple(dict.fromkeys(text for result in self.values() for text in result.notes))
        closing = [*word_remarks((), notes), *self._word_skipped()]
        return TextSummary(self._fit.title, tables, closing, lead=[self.verdict, *word_remarks(self.warnings, ())])

    def to_dict(self) -> dict[str, Any]:
        """The report, ready for JSON. A number that is not finite becomes None."""
        shared = {name: getattr(self._first, name) for name in ("method", "n_resamples", "seed")}
        own = {name: getattr(self, name) for name in ("pvalue", "alpha", "reject", "verdict", "warnings", "skipped")}
        return json_ready({**self._fit.to_dict(), **own, **shared, "tests": self._rows(), "version": __version__})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw every test's p-value, alone and adjusted, on `ax` or in a new figure. Returns the axes."""
        from reliagof.plotting.outcomes import plot_report

        return plot_report(self, ax)

    def __repr__(self) -> str:
        return f"GOFReport({len(self)} tests, pvalue={self.pvalue:.4g}, reject={self.reject})"

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @property
    def _fit(self) -> FitSummary:
        return self._first._fit

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "label": label,
                "statistic": result.statistic,
                "pvalue": result.pvalue,
                "pvalue_adjusted": self.pvalues_adjusted[label],
                "reject": self.pvalues_adjusted[label] <= self.alpha,
                "side": result.side,
            }
            for label, result in self.items()
        ]

    def _word_methods(self) -> list[list[str]]:
        """One row per source of p-values. There are several if the tests read the sample in different ways."""
        labels: dict[str, list[str]] = {}
        for label, result in self.items():
            basis = f"{result.basis}; seed {result.seed}" if result.n_resamples else "each test's own law"
            labels.setdefault(f"{result.method}: {basis}", []).append(label)
        return [
            ["Method", f"{text} (for {', '.join(own)})" if labels.keys() - {text} else text]
            for text, own in labels.items()
        ]

    def _word_skipped(self) -> list[str]:
        """One paragraph per reason, however many tests share it."""
        by_reason: dict[str, list[str]] = {}
        for label, reason in self.skipped.items():
            by_reason.setdefault(reason.replace(label, "it", 1) if reason.startswith(label) else reason, []).append(
                label
            )
        return [f"Left out {', '.join(labels)}: {reason}" for reason, labels in by_reason.items()]
