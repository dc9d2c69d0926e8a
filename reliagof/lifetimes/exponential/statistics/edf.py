"""Distances between the empirical and the model's distribution function."""

from collections.abc import Callable
from functools import partial

from reliagof.core import edf
from reliagof.core.arrays import FloatArray
from reliagof.core.options import FLAG
from reliagof.core.statistic import Law
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential import stephens
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics.ties import TiesError, refuse_zero_lifetimes
from reliagof.lifetimes.exponential.statistics.transforms import Censoring, KTransformed, register


def _fits_nothing(batch: ExponentialBatch) -> bool:
    return batch.scale_is_known or isinstance(batch, KTransformed)


def _check(label: str, batch: ExponentialBatch, *, modified: bool) -> None:
    if modified and (batch.censored or _fits_nothing(batch)):
        raise UnsuitedTestError(
            "the modified form is for a complete sample with a fitted scale. Leave out modified=true: it never "
            "changes a simulated p-value."
        )
    if label != "ad":
        return
    if not isinstance(batch, KTransformed):
        refuse_zero_lifetimes(batch)
        return
    for end, spacing in (("smallest", batch.spacings[0, 0]), ("largest", batch.spacings[0, -1])):
        if spacing == 0:
            raise TiesError(f"the two {end} failure times are tied, which makes it infinite")


def _law(label: str, batch: ExponentialBatch, *, modified: bool) -> Law:
    sample = batch.uniforms
    if sample.n_left or sample.n_right:
        raise UnsuitedTestError(f"none is known under censoring. Use {label}(transform=k), or method='auto'.")
    if _fits_nothing(batch):
        return stephens.fully_specified_law(label, sample.n)
    return stephens.fitted_scale_law(label, sample.n, modified)


def _register(label: str, distance: Callable[[edf.Uniforms], FloatArray], title: str) -> None:
    @register(
        label,
        side="upper",
        title=title,
        options={"modified": FLAG},
        transforms=("k", "n", "rebuild"),
        censoring=Censoring.ANY,
        sees_scale=True,
        check=partial(_check, label),
        law=partial(_law, label),
    )
    def statistic(batch: ExponentialBatch, *, modified: bool = False) -> FloatArray:
        value = distance(batch.uniforms)
        return stephens.modify(label, value, batch.n) if modified else value


for _label, (_distance, _title) in edf.DISTANCES.items():
    _register(_label, _distance, _title)
