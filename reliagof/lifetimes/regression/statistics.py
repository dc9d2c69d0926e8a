"""The tests of a regression, and the three questions that they answer."""

from collections.abc import Callable

import numpy as np

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, row_sum
from reliagof.core.catalog import Catalog
from reliagof.core.combination import Combination
from reliagof.core.options import one_of
from reliagof.core.statistic import Law
from reliagof.lifetimes.regression.batch import Fits, RegressionBatch
from reliagof.lifetimes.regression.scores import BEND, SHIFT, STRETCH
from reliagof.lifetimes.statistics import gaps
from reliagof.lifetimes.statistics.bend import LEFT_TAIL, RIGHT_TAIL
from reliagof.lifetimes.statistics.edf import interval_gap, kaplan_meier_gap, operational_gap

catalog = Catalog()

# Tables with equal counts are tied, however closely their fits were solved.
_NOISE = 1e-7
_RESIDUALS = {"residuals": one_of("relation", "levels")}

VERDICT = "omnibus"
QUESTIONS = {
    "law": ("ot_ad(residuals=levels)", "ad(residuals=levels)", "curvature_score", "sigma_score"),
    "relation": ("lr_lack_of_fit", "relation_score"),
    "shape": ("lr_common_shape", "shape_score"),
}
"""The members of each. Those that do not suit the data are left out."""


@catalog.register_combination(VERDICT)
def omnibus() -> Combination:
    """Soft maximum of the questions on the law, the relation and the shape."""
    return Combination(list(QUESTIONS), "soft_max")


@catalog.register_combination("law")
def law() -> Combination:
    """Is the law right?"""
    return Combination(QUESTIONS["law"], "soft_max")


@catalog.register_combination("relation")
def relation() -> Combination:
    """Is the life-stress relation right?"""
    return Combination(QUESTIONS["relation"], "soft_max")


@catalog.register_combination("shape")
def shape() -> Combination:
    """Is the shape the same at every level?"""
    return Combination(QUESTIONS["shape"], "soft_max")


def _chi_square(degrees: Callable[[RegressionBatch], int]) -> Callable[[RegressionBatch], Law]:
    def null_law(batch: RegressionBatch) -> Law:
        from scipy.stats import chi2

        note = "With a few dozen failures, the chi-square law rejects a true model up to twice as often as it should."
        return Law(chi2(count := degrees(batch)), f"the chi-square law with {count} degrees of freedom", note)

    return null_law


@catalog.register(
    "lr_lack_of_fit",
    side="upper",
    noise=_NOISE,
    law=_chi_square(lambda batch: batch.plan.layout.spare_levels),
    suggests={"upper": "a wrong life-stress relation"},
)
def lr_lack_of_fit(batch: RegressionBatch) -> FloatArray:
    """Likelihood ratio of a life for each level against the relation."""
    return 2 * np.maximum(batch.levels.heights - batch.relation.heights, 0)


@catalog.register(
    "lr_common_shape",
    side="upper",
    noise=_NOISE,
    law=_chi_square(lambda batch: int(np.isfinite(batch.own_slopes[1]).sum()) - 1),
    suggests={"upper": "a shape that differs by level"},
)
def lr_common_shape(batch: RegressionBatch) -> FloatArray:
    """Likelihood ratio of a shape for each level against one for all."""
    return np.where(np.isnan(batch.levels.heights), np.nan, 2 * row_sum(batch.own_slopes[0]))


def relation_scores(batch: RegressionBatch) -> FloatArray:
    """For each of the layout's `pairs`. Positive if life is shorter than fitted where their product is large."""
    products = batch.plan.layout.products()
    return batch.relation.scores.standardised(SHIFT, products, beside_slope=batch.law.slope is None)


def shape_scores(batch: RegressionBatch) -> FloatArray:
    """For each term. Positive if lives scatter less where it is large."""
    return batch.levels.scores.standardised(STRETCH, [batch.plan.layout.scaled], beside_slope=True)


@catalog.register(
    "relation_score", side="two-sided", noise=_NOISE, suggests=dict.fromkeys(("upper", "lower"), "a bent relation")
)
def relation_score(batch: RegressionBatch) -> FloatArray:
    """Strongest of the score tests for a square or a product of terms."""
    return _strongest(relation_scores(batch))


@catalog.register(
    "shape_score",
    side="two-sided",
    noise=_NOISE,
    suggests=dict.fromkeys(("upper", "lower"), "a shape that changes with stress"),
)
def shape_score(batch: RegressionBatch) -> FloatArray:
    """Strongest of the score tests for a shape that changes with a term."""
    return _strongest(shape_scores(batch))


@catalog.register("curvature_score", side="two-sided", noise=_NOISE, suggests={"upper": LEFT_TAIL, "lower": RIGHT_TAIL})
def curvature_score(batch: RegressionBatch) -> FloatArray:
    """Score test for a bend in the levels' probability plots."""
    return _overall(batch, BEND, beside_slope=True)


@catalog.register(
    "sigma_score",
    side="two-sided",
    noise=_NOISE,
    suggests={"upper": "an increasing failure rate", "lower": "a decreasing failure rate"},
)
def sigma_score(batch: RegressionBatch) -> FloatArray:
    """Score test for a Weibull shape other than the exponential law's."""
    return _overall(batch, STRETCH, beside_slope=False)


def _overall(batch: RegressionBatch, power: int, *, beside_slope: bool) -> FloatArray:
    ones = batch.plan.layout.design.columns[:, :1]
    return batch.levels.scores.standardised(power, [ones], beside_slope=beside_slope)[:, 0]


def _strongest(scores: FloatArray) -> FloatArray:
    """It keeps its sign, since the null laws are skewed. Of two that are equally strong it is the first."""
    sizes = np.abs(scores)
    first = np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=1, keepdims=True), axis=1)
    return scores[np.arange(len(scores)), first]


def _fits(batch: RegressionBatch, residuals: str) -> Fits:
    return batch.levels if residuals == "levels" else batch.relation


def _distance(label: str) -> Callable[..., FloatArray]:
    def distance(batch: RegressionBatch, *, residuals: str = "relation") -> FloatArray:
        pooled = _fits(batch, residuals).ordered
        if not pooled.exact:
            gap = pooled.shared(interval_gap)
            return gaps.DISTANCES[label](gap) / (gap.knots[:, -1] if label == "cm" else 1)
        if batch.plan.complete:
            return edf.DISTANCES[label][0](edf.HazardUniforms(pooled.values))
        return gaps.DISTANCES[label](pooled.shared(kaplan_meier_gap))

    return distance


@catalog.register("ot_ad", side="upper", options=_RESIDUALS, noise=_NOISE)
def ot_ad(batch: RegressionBatch, *, residuals: str = "relation") -> FloatArray:
    """Anderson-Darling on the residuals, in operational time."""
    return gaps.anderson_darling(operational_gap(_fits(batch, residuals).ordered))


for _label in ("ad", "cm", "ks"):
    _title = f"{edf.DISTANCES[_label][1]} on the residuals"
    catalog.register(_label, side="upper", options=_RESIDUALS, noise=_NOISE, title=_title)(_distance(_label))
