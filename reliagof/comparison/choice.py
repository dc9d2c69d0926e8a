"""What the tests of several laws add up to: which survive, and whether the choice among them matters."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reliagof._version import __version__
from reliagof.comparison.table import DECISIVE_GAP, TIED_GAP, aicc_caution
from reliagof.core.arrays import lazy
from reliagof.core.result import GOFResult, json_ready, word_remarks
from reliagof.core.stopping import STOPPED_EARLY
from reliagof.core.summary import Table, TextSummary
from reliagof.exceptions import GOFWarning
from reliagof.lifetimes.estimator import LifetimeGOF

COLUMNS = ("model", "pvalue", "reject", "delta_aicc", "estimate", "lower", "upper", "error")
SURVIVES, UNTESTED, REJECTED, UNFITTED = OUTCOMES = ("survives", "not tested", "rejected", "no fit")
# Lives that differ by a smaller share than this are the same for any decision, however narrow their limits.
SAME_LIFE = 0.1

_STOPPED_EARLY = "A simulation stops once its verdict is settled, so a p-value far from the level is rough."


@dataclass(frozen=True)
class Candidate:
    """One law. It has a `model` if it could be fitted, and a `result` if it could be tested."""

    name: str
    model: LifetimeGOF | None = None
    result: GOFResult | None = None
    error: str = ""
    gap: float = math.nan
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan

    @property
    def outcome(self) -> str:
        if self.result is None:
            return UNFITTED if self.model is None else UNTESTED
        return REJECTED if self.result.reject else SURVIVES

    @property
    def pvalue(self) -> float:
        return math.nan if self.result is None else self.result.pvalue

    def standing(self) -> tuple[int, float]:
        """Rounding keeps equally good laws in the order given, whatever the unit of time."""
        return OUTCOMES.index(self.outcome), math.inf if math.isnan(self.gap) else round(self.gap, 6)

    def record(self) -> dict[str, Any]:
        figures = self.pvalue, self.outcome == REJECTED, self.gap, self.estimate, self.lower, self.upper
        return dict(zip(COLUMNS, (self.name, *figures, self.error), strict=True))


@dataclass(frozen=True)
class Choice:
    """The laws, best first; the first has been fitted. It offers the command line what a single result does."""

    candidates: Sequence[Candidate]
    share: float
    alpha: float
    confidence: float
    seed: int
    remarks: Sequence[str]

    def those(self, outcome: str) -> list[Candidate]:
        return [row for row in self.candidates if row.outcome == outcome]

    @property
    def leader(self) -> LifetimeGOF:
        assert self.candidates[0].model is not None
        return self.candidates[0].model

    @property
    def life(self) -> str:
        return f"B{100 * self.share:g} life"

    @property
    def reject(self) -> bool:
        """Whether laws were tested, and all of those rejected."""
        return bool(self.those(REJECTED)) and not self.those(SURVIVES)

    @lazy
    def contenders(self) -> list[Candidate]:
        """The laws still in question: not rejected, able to give a life, and not decisively behind a survivor."""
        ranked = [row for row in self.those(UNTESTED) if not math.isnan(row.gap)]
        rows = [row for row in (*self.those(SURVIVES), *ranked) if row.estimate > 0]
        if self._caution or not rows or rows[0].outcome != SURVIVES:
            return rows
        return [row for row in rows if not row.gap > rows[0].gap + DECISIVE_GAP]

    @property
    def matters(self) -> bool | None:
        """Whether one contender's life lies outside another's limits, and not by a trifle. None if none is left."""
        serious = [not math.isclose(life, row.estimate, rel_tol=SAME_LIFE) for life, row in self._strays()]
        return any(serious) if self.contenders else None

    @lazy
    def comparison(self) -> pd.DataFrame:
        """The wider ranking, of laws that have no test too."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GOFWarning)
            return self.leader.compare()

    @lazy
    def verdict(self) -> str:
        return " ".join(filter(None, [self._survival(), self._consequence(), self._suggestion()]))

    @lazy
    def warnings(self) -> tuple[str, ...]:
        """Each once, under the names of the laws that it concerns unless that is all of them."""
        tested = [(row.name, row.result) for row in self.candidates if row.result]
        laws = _gathered((name, text) for name, result in tested for text in result.warnings)
        texts = [text if len(names) == len(tested) else f"{listing(names)}: {text}" for text, names in laws.items()]
        return tuple(dict.fromkeys(filter(None, [*self.leader._doubts, *texts, self._caution])))

    @lazy
    def notes(self) -> tuple[str, ...]:
        """What the first test says, under its law's name if few others agree, and what the table needs beside it."""
        results = {row.name: row.result for row in self.candidates if row.result}
        said = _gathered((name, text) for name, result in results.items() for text in result.notes)
        notes = [
            text if 2 * len(names) > len(results) else f"{listing(names)}: {text}"
            for text, names in said.items()
            if names[0] == next(iter(results)) and text != STOPPED_EARLY
        ]
        notes += self.remarks
        if negative := [row.name for row in self.candidates if row.lower < 0]:
            notes.append(f"A life below 0 shows that a law is of no use for early failures: {listing(negative)}.")
        notes += [_STOPPED_EARLY] * any(result.stopped_early for result in results.values())
        return tuple(notes)

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame([row.record() for row in self.candidates])
        table.attrs = self._findings()
        return table

    def summary(self, title: str = "Which law fits these lifetimes") -> TextSummary:
        rows = [
            [row.name, _shown(row.pvalue, ".3g"), row.outcome, _shown(row.gap, ".1f")]
            + [self.age(value) for value in (row.estimate, row.lower, row.upper)]
            for row in self.candidates
        ]
        header = ["Law", "p-value", "Verdict", "AICc gap", self.life, "Lower", "Upper"]
        facts = [[key.replace("_", " ").capitalize(), _shown(value, ",")] for key, value in self._data().items()]
        reasons = _gathered((row.name, row.error) for row in self.candidates if row.error)
        how = f"The limits are {100 * self.confidence:g}% likelihood-ratio limits; seed {self.seed}."
        closing = [f"{listing(names)}: {text}" for text, names in reasons.items()]
        lead = [self.verdict, *word_remarks(self.warnings, ())]
        return TextSummary(
            title, [Table(rows, header), Table(facts)], [*closing, *word_remarks((), (*self.notes, how))], lead=lead
        )

    def to_dict(self) -> dict[str, Any]:
        laws: list[dict[str, Any]] = [
            row.record()
            | {"params": {} if row.model is None else row.model.params_.to_dict()}
            | {name: getattr(row.result, name, None) for name in ("label", "n_resamples")}
            for row in self.candidates
        ]
        whole = {**self._findings(), "reject": self.reject, "data": self._data(), "laws": laws}
        return json_ready({**whole, "version": __version__})

    def age(self, value: float) -> str:
        """To four figures, or to as many as tell the first law's limits apart."""
        first = self.candidates[0]
        width = (first.upper - first.lower) / abs(first.estimate) if first.estimate else 1.0
        digits = max(4, 2 - math.floor(math.log10(width))) if 0 < width < 1 else 4
        rounded = float(f"{value:.{digits}g}")
        return _shown(rounded, ",.15g" if 1e-4 < abs(rounded) < 1e9 else f".{digits}g")

    def _strays(self) -> list[tuple[float, Candidate]]:
        """Each contender's life, with every other whose limits leave it out."""
        rows = self.contenders
        return [(a.estimate, b) for a in rows for b in rows if a.estimate < b.lower or a.estimate > b.upper]

    def _findings(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "survivors": [row.name for row in self.those(SURVIVES)],
            "choice_matters": self.matters,
            "quantile": self.share,
            **{name: getattr(self, name) for name in ("alpha", "confidence", "seed", "warnings", "notes")},
        }

    def _data(self) -> dict[str, Any]:
        own = self.leader._lifetime_fit
        facts = {"scheme": own.kind, **own.facts()}
        return {key: value for key, value in facts.items() if key not in own.law.remarks(own.params)}

    @lazy
    def _caution(self) -> str:
        own = self.leader._lifetime_fit
        return aicc_caution(own.lifetimes.n_failures, "failures", own.law.n_params)

    def _survival(self) -> str:
        survivors, rejected = ([row.name for row in self.those(outcome)] for outcome in (SURVIVES, REJECTED))
        level, tested = f"at the {100 * self.alpha:.3g}% level", len(survivors) + len(rejected)
        if not tested:
            return "No law can be tested on these data."
        if not survivors:
            opening = "No law that can be tested fits" if self.those(UNTESTED) else "No law fits"
            return f"{opening}: {f'all {tested} are' if tested > 1 else f'{rejected[0]} is'} rejected {level}."
        if len(survivors) == 1:
            return f"{'Only the' if rejected else 'The'} {survivors[0]} law survives {level}."
        if not rejected:
            return f"All {tested} laws that were tested survive {level}: the tests cannot tell them apart."
        return f"{len(survivors)} of {tested} laws survive {level}: {listing(survivors)}."

    def _consequence(self) -> str:
        rows = self.contenders
        aside = [row for row in self.those(SURVIVES) if row not in rows]
        objections = _gathered((row.name, _objection(row)) for row in aside)
        clauses = "; ".join(f"{listing(names)} can be set aside for {reason}" for reason, names in objections.items())
        opening = f"Of these, {clauses}. " if aside else ""
        if not rows:
            return "So none of their lives can be relied on." if self.reject else opening.strip()
        low, high = min(rows, key=lambda row: row.estimate), max(rows, key=lambda row: row.estimate)
        limits = f"from {self.age(min(row.lower for row in rows))} to {self.age(max(row.upper for row in rows))}"
        if len(rows) == 1:
            return f"{opening}By {low.name}, the {self.life} is {self.age(low.estimate)}, with limits {limits}."
        span = f"from {self.age(low.estimate)} ({low.name}) to {self.age(high.estimate)} ({high.name})"
        span += "" if self._strays() else ", each within the others' limits"
        among = "the rest" if aside else "the laws not rejected" if self.those(UNTESTED) else "them"
        return (
            f"{opening}The choice among {among} {'matters' if self.matters else 'matters little'} for the "
            f"{self.life}, which they put {span}; taken together, their limits run {limits}."
        )

    def _suggestion(self) -> str:
        if not self.reject:
            return ""
        rejected = [row.model._fitted.model for row in self.those(REJECTED) if row.model is not None]
        table = self.comparison
        best, lead = table.iloc[0], table["delta_aicc"][table["model"].isin(rejected)].min()
        if not lead > TIED_GAP:
            return (
                "compare() finds no law that is clearly better. Look for what divides the units, such as a batch or "
                "a mode of failure, and for faults in the records."
            )
        estimates = ", ".join(f"{name} {value:.4g}" for name, value in best["estimates"].items())
        return (
            f"compare() suggests {best['model']} ({estimates}), which leads them by {lead:.0f} in AICc but has not "
            "been tested."
        )


def _objection(row: Candidate) -> str:
    return f"trailing by over {DECISIVE_GAP} in AICc" if row.estimate > 0 else "giving no positive life"


def _gathered(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """For each text, the names that come with it."""
    names: dict[str, list[str]] = {}
    for name, text in pairs:
        names.setdefault(text, []).append(name)
    return names


def listing(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _shown(value: Any, form: str) -> str:
    return value if isinstance(value, str) else "-" if math.isnan(value) else format(value, form)
