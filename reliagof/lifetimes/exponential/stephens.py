"""Stephens's forms of the EDF distances, whose percentage points hardly depend on the sample's size."""

import math
from collections.abc import Callable
from typing import NamedTuple

from reliagof.core.arrays import FloatArray
from reliagof.core.statistic import Law
from reliagof.exceptions import UnsuitedTestError
from reliagof.lifetimes.exponential import laws


class Approximation(NamedTuple):
    """A modified form's upper 10%, 5%, 2.5% and 1% points, and its law as ``constant + slope * chi2(degrees)``."""

    points: tuple[float, float, float, float]
    constant: float
    slope: float
    degrees: int


# For a fitted scale (Stephens 1970). The printed slopes of ks and watson, 0.0545 and 0.0266, miss his own points.
APPROXIMATIONS = {
    "ks": Approximation((0.990, 1.094, 1.190, 1.308), 0.017, 0.0343, 20),
    "kuiper": Approximation((1.527, 1.655, 1.774, 1.910), -0.336, 0.0295, 50),
    "cm": Approximation((0.178, 0.225, 0.276, 0.349), 0.0460, 0.0466, 1),
    "watson": Approximation((0.131, 0.162, 0.193, 0.233), 0.0265, 0.0226, 2),
}

# A form is (distance - shift) * factor. These give the shift and factor from n.
Form = Callable[[int], tuple[float, float]]
_FITTED_SCALE: dict[str, Form] = {
    "ks": lambda n: (0.2 / math.sqrt(n), 1 + 0.26 / math.sqrt(n) + 0.5 / n),
    "kuiper": lambda n: (0.2 / math.sqrt(n), 1 + 0.24 / math.sqrt(n) + 0.35 / n),  # Printed with 0.34.
    "cm": lambda n: (0, 1 + 0.16 / n),
    "watson": lambda n: (0, 1 + 0.16 / n),
    "ad": lambda n: (0, 1 + 0.6 / n),
}
_FULLY_SPECIFIED: dict[str, tuple[Form, Callable[[float], float]]] = {
    "kuiper": (lambda n: (0, 1 + 0.155 / math.sqrt(n) + 0.24 / n), laws.kuiper_tail),
    "cm": (lambda n: (0.4 / n - 0.6 / n**2, 1 + 1 / n), laws.cramer_von_mises_tail),
    "watson": (lambda n: (0.1 / n - 0.1 / n**2, 1 + 0.8 / n), laws.watson_tail),
    "ad": (lambda n: (0, 1), laws.anderson_darling_tail),
}


def modify(label: str, distance: FloatArray, n: int) -> FloatArray:
    """The modified form of a distance from the fitted law."""
    shift, factor = _FITTED_SCALE[label](n)
    return (distance - shift) * factor


def fitted_scale_law(label: str, n: int, modified: bool) -> Law:
    """The approximate law of a distance from the fitted law, or of its modified form."""
    if label not in APPROXIMATIONS:
        raise UnsuitedTestError("Stephens gives none for a fitted scale. Use cm, or method='auto'.")
    points, constant, slope, degrees = APPROXIMATIONS[label]
    shift, factor = (0, 1) if modified else _FITTED_SCALE[label](n)
    return Law(
        laws.scipy_law("chi2", degrees, loc=shift + constant / factor, scale=slope / factor),
        f"Stephens's approximation to the law of the modified statistic, {constant:g} + {slope:g} chi2({degrees})",
        f"Stephens's 10%, 5%, 2.5% and 1% points of {label}(modified=true) are "
        f"{', '.join(f'{point:.3f}' for point in points)}. His approximation is made for p-values near 0.05. It is "
        "rough above 0.15 and below 0.01, and with fewer than 6 lifetimes. method='auto' is exact.",
    )


def fully_specified_law(label: str, n: int) -> Law:
    """The law of a distance between n uniforms and their own distribution function."""
    if label == "ks":
        return Law(laws.scipy_law("kstwo", n, scale=math.sqrt(n)), f"Kolmogorov's law for {n:,} values; exact")
    form, tail = _FULLY_SPECIFIED[label]
    shift, factor = form(n)
    return Law(
        laws.TailLaw(lambda x: tail((x - shift) * factor), support=(-1, 1000)),
        "the limiting law for a fully specified distribution",
        "The limiting laws of the EDF distances are rough above p = 0.15, and with fewer than 8 lifetimes. "
        "method='auto' is exact.",
    )
