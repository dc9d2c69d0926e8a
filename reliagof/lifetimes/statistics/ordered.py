"""Tests of complete and type-II censored samples that suit any law."""

from collections.abc import Callable

from reliagof.core import edf
from reliagof.core.arrays import FloatArray
from reliagof.lifetimes.ordered import OrderedBatch
from reliagof.lifetimes.statistics.bend import LEFT_TAIL, RIGHT_TAIL
from reliagof.lifetimes.statistics.registry import general_catalog, ordered_catalog
from reliagof.samples.lifetimes import COMPLETE, ORDERED_SCHEMES


def _register(label: str, distance: Callable[[edf.Uniforms], FloatArray], title: str) -> None:
    @ordered_catalog.register(label, side="upper", title=title, kinds=ORDERED_SCHEMES)
    def statistic(batch: OrderedBatch) -> FloatArray:
        return distance(batch.uniforms)


for _label, (_distance, _title) in edf.DISTANCES.items():
    _register(_label, _distance, _title)


@general_catalog.register(
    "skewness", side="two-sided", kinds=(COMPLETE,), suggests={"upper": RIGHT_TAIL, "lower": LEFT_TAIL}
)
def skewness(batch: OrderedBatch) -> FloatArray:
    """Skewness of the times, on the scale of the law's probability paper."""
    return batch.skewness_and_kurtosis[0]


@general_catalog.register(
    "kurtosis",
    side="two-sided",
    kinds=(COMPLETE,),
    suggests={
        "upper": "outliers, or heavier tails than fitted at both ends",
        "lower": "two populations, or lighter tails than fitted at both ends",
    },
)
def kurtosis(batch: OrderedBatch) -> FloatArray:
    """Kurtosis of the times, on the scale of the law's probability paper."""
    return batch.skewness_and_kurtosis[1]
