"""Which of the three questions a sample can answer, and what their answers suggest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reliagof.core.combination import BoundCombination, Test
from reliagof.core.result import GOFResult
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.regression.batch import RegressionBatch
from reliagof.lifetimes.regression.fitting import has_spread, shows_shape
from reliagof.lifetimes.regression.layout import Layout, Plan
from reliagof.lifetimes.regression.sample import Sample, level_tables
from reliagof.lifetimes.regression.statistics import QUESTIONS, VERDICT, catalog, relation_scores, shape_scores
from reliagof.lifetimes.tables import Tables

# Levels get locations of their own if half of them hold so many units, and they are no more than so many.
FEWEST_REPEATS, MOST_LEVELS = 3, 60
# Questions that fewer replicates than this reach cannot be ranked by their p-values.
_UNRESOLVED = 3.5


class Questions:
    """Of one sample, whose single table is `tables`."""

    def __init__(self, law: LocationScale, layout: Layout, sample: Sample, tables: Tables) -> None:
        repeated = sample.n_levels <= MOST_LEVELS and np.median(sample.units) >= FEWEST_REPEATS
        replicated = bool(repeated and has_spread(law, tables)[0])
        complete = bool(sample.rows.exact.all()) and sample.rows.entry is None
        self.plan = Plan(layout, replicated, max(3, len(layout.names) + law.n_params), complete)
        self._exact = tables.widths is None

        no_repeats = (
            f"it needs at most {MOST_LEVELS} levels, half of them with {FEWEST_REPEATS} units or more, and some "
            "level that shows the scatter by itself."
        )
        reasons = {} if replicated else dict.fromkeys(("lr_lack_of_fit", "lr_common_shape"), no_repeats)
        if replicated and sum(shows_shape(law, own)[0] for own in level_tables(tables).values()) < 2:
            reasons["lr_common_shape"] = "it needs two levels that each have failures at two different times."
        if not layout.can_bend:
            reasons["relation_score"] = "the terms already hold every bend and interaction that the levels could show."
        if not layout.spare_levels:
            reasons |= dict.fromkeys(QUESTIONS["relation"], _saturated(sample.n_levels))
        if sample.n_levels == 1:
            reasons |= dict.fromkeys(QUESTIONS["shape"], "all the units are at one level.")
        if law.slope:
            reasons |= dict.fromkeys(QUESTIONS["shape"], "the exponential law fixes it, so it belongs to the law.")
        else:
            reasons["sigma_score"] = "it tests the exponential law's fixed shape, and this law's is fitted."
        if not self._exact:
            reasons["ot_ad"] = "it needs exact times of failure. Use ad."
        self.unsuited = reasons
        """Why a statistic cannot be used, by its name."""
        self.untested = {q: reasons[names[-1]] for q, names in QUESTIONS.items() if reasons.keys() >= set(names)}
        """Why a question cannot be answered."""

    def suited(self, test: Test) -> Test:
        """The test, without any members of the three questions that do not suit the sample."""
        if not isinstance(test, BoundCombination):
            return test
        members = test.members
        if test.label in self.untested:
            raise UnsuitedTestError(f"The {test.label} cannot be tested: {self.untested[test.label]}")
        if test.label == VERDICT:
            members = tuple(member for member in members if member.label not in self.untested)
        elif test.label in QUESTIONS:
            left_out = {*self.unsuited, *(["ad"] if self._exact else [])}
            members = tuple(leaf for leaf in test.leaves if leaf.definition.name not in left_out)
        return replace(test, members=tuple(map(self.suited, members)))


def suspect(result: GOFResult, batch: RegressionBatch, questions: Questions) -> str:
    """The question that a rejection points to, if the test was one of them or their verdict.

    A gross misfit can put several beyond all the replicates. Their large-sample evidence then decides.
    """
    if result.label != VERDICT:
        return result.label if result.label in QUESTIONS else ""
    least = max(min(member.pvalue for member in result.members), _UNRESOLVED / (result.n_resamples + 1))
    tied = [member.label for member in result.members if member.pvalue <= least]
    return max(tied, key=lambda question: _strength(question, batch, questions))


def _strength(question: str, batch: RegressionBatch, questions: Questions) -> float:
    """The largest of its scores, and of the roots of its likelihood ratios beyond their degrees of freedom."""
    sizes = [0.0]
    for name in QUESTIONS[question]:
        if name.startswith("lr_") and name not in questions.unsuited:
            [leaf] = catalog.resolve(name).leaves
            assert leaf.definition.law is not None
            sizes.append(np.sqrt(leaf(batch)[0]) - np.sqrt(leaf.definition.law(batch).distribution.mean() - 1))
        elif name.endswith("_score") and name not in questions.unsuited:
            sizes.append(abs(catalog.resolve(name).leaves[0](batch)[0]))
    return max(sizes)


def word_relation(batch: RegressionBatch, name: Callable[[int], str]) -> str:
    """How the observed sample departs from the relation. `name` words a level."""
    layout, tables = batch.plan.layout, batch.relation.tables
    opening = "This suggests that the life-stress relation is wrong"
    if batch.plan.replicated:
        [own], [point] = batch.levels.points, batch.relation.points
        failures = layout.by_level.totals(batch.levels.tables.failed, np.ones(1), tables.levels)[0]
        gaps = layout.design.columns @ point[:-1] / point[-1] - own[:-1] / own[-1]
        gaps += batch.law.standard_inverse(np.log(np.log([2.0]))) * (1 / own[-1] - 1 / point[-1])
        level = int(np.argmax(np.nan_to_num(gaps**2 * failures)))
        return f"{opening}: the median life at {name(level)} is {np.exp(gaps[level]):.3g} times what it predicts."
    first, second = (layout.names[k + 1] for k in layout.pairs[int(np.argmax(np.abs(relation_scores(batch))))])
    return f"{opening}: " + (f"it bends with {first}." if first == second else f"{first} and {second} interact.")


def word_shape(batch: RegressionBatch, name: Callable[[int], str]) -> str:
    """How the observed sample departs from a common shape."""
    opening = "This suggests that the shape changes, as with another failure mode, though a wrong law can imitate that"
    if batch.plan.replicated and np.isfinite(slopes := batch.own_slopes[1][0]).sum() > 1:
        most, least = int(np.nanargmin(slopes)), int(np.nanargmax(slopes))
        return f"{opening}: lives scatter most at {name(most)}, and least at {name(least)}."
    [scores] = shape_scores(batch)
    term = int(np.argmax(np.abs(scores)))
    way = "less" if scores[term] > 0 else "more"
    return f"{opening}: lives scatter {way} where {batch.plan.layout.names[term + 1]} is large."


def _saturated(levels: int) -> str:
    count = f"{levels} level{'s' * (levels > 1)}"
    return f"it has as many terms as the data have levels, so it can match any lives at those {count}."
