"""The catalogues of the normal, gamma and three-parameter Weibull laws: what each adds to the general one."""

from functools import lru_cache, partial

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import ndtri, polygamma

from reliagof.core.arrays import FloatArray, read_only, row_dot, row_mean
from reliagof.core.catalog import Catalog
from reliagof.core.combination import Combination
from reliagof.lifetimes.laws.base import columns
from reliagof.lifetimes.ordered import OrderedBatch
from reliagof.lifetimes.schemes.recognition import INTERVAL_SCHEMES, LATE, RANDOM, TYPE_I
from reliagof.lifetimes.statistics import general_catalog, scores
from reliagof.lifetimes.statistics.bend import LEFT_TAIL, RIGHT_TAIL
from reliagof.lifetimes.statistics.combined import TWO_POPULATIONS, both_sides, soft_maximum
from reliagof.lifetimes.statistics.lending import lend_to, on_field_batch
from reliagof.lifetimes.statistics.registry import ordered_catalog
from reliagof.samples.lifetimes import COMPLETE, ORDERED_SCHEMES

_gaussian = Catalog(general_catalog)
lognormal_catalog, normal_catalog = Catalog(_gaussian), Catalog(_gaussian)
gamma_catalog = Catalog(general_catalog)
threshold_catalog = Catalog(ordered_catalog)

# Royston's (1992) corrections to the two outermost weights, as polynomials in 1 / sqrt(n).
_ROYSTON = np.array(
    [[0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633], [0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056]]
)


@_gaussian.register("sw", side="lower", kinds=(COMPLETE,))
def shapiro_wilk(batch: OrderedBatch) -> FloatArray:
    """Shapiro-Wilk."""
    return row_dot(batch.centered, _shapiro_weights(batch.n)) ** 2 / row_dot(batch.centered, batch.centered)


@lru_cache(maxsize=16)
def _shapiro_weights(n: int) -> FloatArray:
    scores = ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    weights = scores / np.sqrt(np.sum(scores**2))
    if n > 3:
        ends = 2 if n > 5 else 1
        outer = weights[-ends:] + polyval(n**-0.5, _ROYSTON[-ends:].T)
        inner = scores[ends:-ends]
        weights = np.r_[-outer[::-1], inner * np.sqrt((1 - 2 * np.sum(outer**2)) / np.sum(inner**2)), outer]
    return read_only(weights)


@lognormal_catalog.register_combination("omnibus", kinds=(COMPLETE,), suggests={**TWO_POPULATIONS, "sw": ""})
def lognormal_omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    # The usual rivals, the Weibull and gamma laws, skew the logarithms to the left.
    skewness = {"skewness(side=lower)": 0.5, "skewness(side=upper)": -0.5}
    return soft_maximum({"ad": 0, "sw": 0.5, **skewness, "kurtosis(side=lower)": -1, "kurtosis(side=upper)": -2.5})


@normal_catalog.register_combination("omnibus", kinds=(COMPLETE,), suggests=TWO_POPULATIONS)
def normal_omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    return soft_maximum({"ad": 0, **both_sides(skewness=0), "kurtosis(side=lower)": -0.5})


@gamma_catalog.register(
    "gg_score", side="two-sided", kinds=(COMPLETE,), suggests={"upper": LEFT_TAIL, "lower": RIGHT_TAIL}
)
def generalized_gamma_score(batch: OrderedBatch) -> FloatArray:
    """Signed score in the generalized gamma family."""
    offset, slope = columns(batch.points)
    k, logs = slope[:, 0] ** 2, batch.x + offset / slope  # Of the times over their mean.
    excess = k * polygamma(1, k) - 1
    variance = np.where(k < 1e3, 2 + excess - (1 + excess) / (k * excess), 1 / (6 * k))  # The first form cancels.
    return (1 - k * row_mean(np.expm1(logs) * logs)) * np.sqrt(batch.n / variance)


@gamma_catalog.register_combination("omnibus", kinds=(COMPLETE,), suggests=TWO_POPULATIONS)
def gamma_omnibus() -> Combination:
    """Soft maximum of complementary tests."""
    return soft_maximum({"ad": 0.5, **both_sides(gg_score=0), "kurtosis(side=lower)": -1})


_BEND = {
    "upper": "more early and late failures than fitted, as from a bathtub hazard or competing failure modes",
    "lower": "a hazard that rises and then falls, as from a lognormal law",
}
threshold_catalog.register("curvature_score", suggests=_BEND, **scores.SIGNED)(scores.curvature_score)
threshold_catalog.register(
    "curvature_score", side="two-sided", kinds=ORDERED_SCHEMES, suggests=_BEND, title="Score test for a bend"
)(partial(on_field_batch, scores.curvature_score))


def _register_threshold_default(label: str, kinds: tuple[str, ...], distance: str) -> None:
    @threshold_catalog.register_combination(label, kinds=kinds, suggests={distance: TWO_POPULATIONS["ad"]})
    def default() -> Combination:
        """Soft maximum of a general distance and of scores for a bend."""
        # The threshold takes up most of a bend, so the scores have little say.
        return soft_maximum({distance: 0, **both_sides(curvature_score=-2)})


_register_threshold_default("omnibus", ORDERED_SCHEMES, "ad")
_register_threshold_default("field", (TYPE_I, RANDOM), "ot_ad")
# Few late units are at risk near the threshold, which is then so uncertain that the law of ot_ad changes with its
# estimate. Watson's distance gives the earliest failures no extra weight.
_register_threshold_default("field", (LATE,), "ot_watson")
_register_threshold_default("field", INTERVAL_SCHEMES, "ad")
lend_to(threshold_catalog)
