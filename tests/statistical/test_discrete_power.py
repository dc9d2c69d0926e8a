"""The power of the recommended tests of counts: the table of docs/counts.md."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from reliagof import BetaGeometricGOF, BinomialGOF, DiscreteWeibullGOF, GeometricGOF, NegativeBinomialGOF, PoissonGOF
from tests.support.levels import rejection_rates

PAGE = Path(__file__).parents[2] / "docs" / "counts.md"
N = 30
SCALES = (3, 1e9)
SIZES = np.arange(N) % 3 + 1


def rounded_down(*lifetimes):
    """Alternatives ``(rng, scale)``, from those for continuous lifetimes."""
    return [lambda rng, scale, draw=draw: np.floor(np.minimum(scale * draw(rng), 1e14)) for draw in lifetimes]


def rising(rng):
    return rng.weibull(1.4, N)


def falling(rng):
    return rng.weibull(0.7, N)


def hump(rng):
    return rng.lognormal(-0.3, 0.8, N)


def heavy_tail(rng):
    return 1.5 * rng.pareto(2.5, N)


def bathtub(rng):
    return 4 * rng.beta(0.5, 1.3, N)


def late(rng):
    return 1.5 * rng.standard_exponential(N)


def early(rng):
    return 0.65 * rng.standard_exponential(N)


def trials(scale):
    return int(min(4 * scale, 3e7))


def two_groups(rng, size):
    return rng.binomial(size, 0.25 + rng.choice([-0.35, 0.35], N) / np.sqrt(size))


POISSON = [
    lambda rng, scale: rng.binomial(int(2 * scale), 0.5, N),
    lambda rng, scale: rng.negative_binomial(scale / 0.8, 1 / 1.8, N),
    lambda rng, scale: rng.poisson(scale + rng.choice([-0.8, 0.8], N) * np.sqrt(scale)),
]
BINOMIAL = [
    lambda rng, scale: rng.binomial(trials(scale) // 3, 0.7, N),
    lambda rng, scale: rng.binomial(trials(scale), rng.beta(0.3 * trials(scale), 0.9 * trials(scale), N)),
    lambda rng, scale: two_groups(rng, trials(scale)),
]
NEGATIVE_BINOMIAL = rounded_down(
    lambda rng: rng.gamma(3.5, 0.5, N), lambda rng: rng.gamma(1.1, 1.5, N), lambda rng: rng.lognormal(0.3, 0.9, N)
)
UNEQUAL = rounded_down(
    lambda rng: rng.gamma(2 * SIZES, 0.5),
    lambda rng: rng.gamma(SIZES / 2, 2),
    lambda rng: SIZES * rng.lognormal(0, 0.9, N),
)
WIDER = rounded_down(rising, falling, heavy_tail)

# Row: the estimator for a scale, three alternatives, the rivals of "auto", and the number of samples.
DESIGNS = {
    "geometric": (lambda _: GeometricGOF(start=0), WIDER, ["ad", "sw_abs", "integral", "smooth"], 1000),
    "geometric, known p": (
        lambda scale: GeometricGOF(start=0, p=-np.expm1(-1 / scale)),
        rounded_down(early, falling, late),
        ["ad", "smooth"],
        600,
    ),
    "Poisson": (lambda _: PoissonGOF(), POISSON, ["ad", "dispersion"], 400),
    "binomial": (lambda scale: BinomialGOF(trials=trials(scale)), BINOMIAL, ["ad", "dispersion"], 400),
    "negative binomial": (lambda _: NegativeBinomialGOF(r=2), NEGATIVE_BINOMIAL, ["ad", "dispersion"], 400),
    "unequal r": (lambda _: NegativeBinomialGOF(r=SIZES), UNEQUAL, ["dispersion", "cr"], 400),
    "discrete Weibull": (
        lambda _: DiscreteWeibullGOF(start=0),
        rounded_down(hump, bathtub, heavy_tail),
        ["cm", "gst_ad(u=0.5)"],
        250,
    ),
    "beta-geometric": (
        lambda _: BetaGeometricGOF(start=0),
        rounded_down(rising, falling, hump),
        ["cm", "gst_ad(u=0.5)"],
        200,
    ),
}


def printed_rows(heading):
    rows = re.findall(rf"^\| {re.escape(heading)} \| `([^`]+)` \|([\d |]+)\|$", PAGE.read_text(), re.MULTILINE)
    return {label: [float(cell) for cell in cells.split("|")] for label, cells in rows}


@pytest.mark.parametrize("heading", DESIGNS)
def test_auto_is_as_powerful_as_its_rivals(heading):
    make, alternatives, rivals, n_samples = DESIGNS[heading]

    def power(scale, draw):
        labels = ["auto", *rivals]
        return 100 * rejection_rates(make(scale), lambda rng: draw(rng, scale), labels, n_samples, n_resamples=199)

    table = pd.concat([power(scale, draw) for scale in SCALES for draw in alternatives], axis=1)
    table["mean"] = table.mean(axis=1)
    for label, row in table.iterrows():
        print(f"| {heading} | `{label}` |", " | ".join(f"{value:.0f}" for value in row), "|")

    # Two points are about twice the standard error of a difference between means on the same samples.
    assert table["mean"].iloc[0] >= table["mean"].max() - 2
    printed = printed_rows(heading)
    assert list(printed) == list(table.index)
    np.testing.assert_allclose(list(printed.values()), table, atol=1)
