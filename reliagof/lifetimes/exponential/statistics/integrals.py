"""Weighted distances of the empirical Laplace transform or characteristic function from the exponential law's."""

from collections.abc import Callable
from functools import partial

from reliagof.core.arrays import FloatArray, row_dot, row_mean
from reliagof.core.options import number
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential import quadrature
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics.transforms import register

# Of lifetimes times nodes, for the observed sample: a few seconds.
MAX_WORK = 2 * 10**9

_register = partial(register, side="upper", options={"a": number(0.01, 1000, closed=True)})


@_register("he", sees_scale=True)
def henze(batch: ExponentialBatch, *, a: float = 1) -> FloatArray:
    """Henze's distance between Laplace transforms."""
    return batch.n * quadrature.laplace_integral(batch.values, a, lambda t, decays: row_mean(decays) - 1 / (1 + t))


@_register("bh", sees_scale=True)
def baringhaus_henze(batch: ExponentialBatch, *, a: float = 1) -> FloatArray:
    """Baringhaus-Henze test of the differential equation of the Laplace transform."""

    def gap(t: float, decays: FloatArray) -> FloatArray:
        return row_mean(decays) - (1 + t) * row_dot(decays, batch.values) / batch.n

    return batch.n * quadrature.laplace_integral(batch.values, a, gap)


def _limit_work(node_count: Callable[[float, float], int], batch: ExponentialBatch, *, a: float) -> None:
    largest = batch.y[0, -1]
    if (work := batch.n * node_count(largest, a)) > MAX_WORK:
        raise UnsuitedTestError(
            f"with {batch.n:,} lifetimes, the longest {largest:,.0f} times their mean, its integral would take "
            f"{work:.1e} steps; the limit is {MAX_WORK:.0e}. Raise a, or use bh."
        )


_with_exponential_weight = partial(_register, check=partial(_limit_work, quadrature.exponential_node_count))
_with_gaussian_weight = partial(_register, check=partial(_limit_work, quadrature.gaussian_node_count))


def _sine_gap(t: FloatArray, cosine: FloatArray, sine: FloatArray) -> FloatArray:
    return sine - t * cosine


def _modulus_gap(t: FloatArray, cosine: FloatArray, sine: FloatArray) -> FloatArray:
    return cosine**2 + sine**2 - cosine


@_with_exponential_weight("hm1")
def henze_meintanis_1(batch: ExponentialBatch, *, a: float = 1.5) -> FloatArray:
    """Henze-Meintanis test of the characteristic function's phase, with an exponential weight."""
    return batch.n * quadrature.exponential_integral(batch.y, a, _sine_gap)


@_with_gaussian_weight("hm2")
def henze_meintanis_2(batch: ExponentialBatch, *, a: float = 0.5) -> FloatArray:
    """Henze-Meintanis test of the characteristic function's phase, with a Gaussian weight."""
    return batch.n * quadrature.gaussian_integral(batch.y, a, _sine_gap)


@_with_exponential_weight("mi1")
def meintanis_iliopoulos_1(batch: ExponentialBatch, *, a: float = 2.5) -> FloatArray:
    """Meintanis-Iliopoulos test of the characteristic function's modulus, with an exponential weight."""
    return 2 * batch.n * quadrature.exponential_integral(batch.y, a, _modulus_gap)


@_with_gaussian_weight("mi2")
def meintanis_iliopoulos_2(batch: ExponentialBatch, *, a: float = 2.5) -> FloatArray:
    """Meintanis-Iliopoulos test of the characteristic function's modulus, with a Gaussian weight."""
    return 2 * batch.n * quadrature.gaussian_integral(batch.y, a, _modulus_gap)
