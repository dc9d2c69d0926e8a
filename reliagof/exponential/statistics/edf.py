"""Distances between the empirical and the model's distribution function."""

from collections.abc import Callable

from reliagof.core import edf
from reliagof.core.arrays import FloatArray
from reliagof.exponential.batch import ExponentialBatch
from reliagof.exponential.statistics.transforms import Censoring, register


def _register(label: str, distance: Callable[[edf.Uniforms], FloatArray], title: str) -> None:
    @register(
        label, side="upper", title=title, transforms=("k", "n", "rebuild"), censoring=Censoring.ANY, sees_scale=True
    )
    def statistic(batch: ExponentialBatch) -> FloatArray:
        return distance(batch.uniforms)


for _label, (_distance, _title) in edf.DISTANCES.items():
    _register(_label, _distance, _title)
