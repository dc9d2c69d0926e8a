"""The power of the recommended tests: the table of docs/evidence/lifetimes.md."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ExponentialGOF
from reliagof.power import power_study

PAGE = Path(__file__).parents[2] / "docs" / "evidence" / "lifetimes.md"

HAZARDS = {
    "rising": [stats.weibull_min(1.3), stats.gamma(1.7), stats.halfnorm(), stats.gompertz(0.7)],
    "falling": [stats.weibull_min(0.8), stats.gamma(0.65), stats.lomax(3), stats.betaprime(0.8, 4)],
    "hump": [stats.lognorm(0.9), stats.lognorm(1.2), stats.invgauss(1), stats.fisk(2)],
    "bathtub": [stats.beta(0.5, 1.2), stats.exponpow(0.6), stats.exponweib(0.2, 3), stats.gengamma(0.25, 2.5)],
}
WRONG_SCALES = [stats.expon(scale=scale) for scale in (0.6, 0.75, 1.35, 1.6)]
# Under each heading: the given scale, the censoring, and the rivals of the recommended test.
DESIGNS = {
    "complete": (None, None, ["ad", "co"]),
    "30% right": (None, "type_ii(right=0.3)", ["ad", "co"]),
    "60% right": (None, "type_ii(right=0.6)", ["ad", "co"]),
    "15% left, 15% right": (None, "type_ii(left=0.15,right=0.15)", ["ad", "ks"]),
    "given scale, complete": (1.0, None, ["ad", "kuiper"]),
    "given scale, 30% right": (1.0, "type_ii(right=0.3)", ["ad", "kuiper"]),
}


def with_mean_1(law):
    return law.dist(*law.args, scale=1 / law.mean())


def printed_rows(heading):
    rows = re.findall(rf"^\| {re.escape(heading)} \| `(\w+)` \|(.*)\|$", PAGE.read_text(), re.MULTILINE)
    return {label: [float(cell) for cell in cells.split("|") if cell.strip()] for label, cells in rows}


@pytest.mark.parametrize("heading", DESIGNS)
def test_auto_is_the_most_powerful_on_average(heading):
    scale, censoring, rivals = DESIGNS[heading]
    groups = {name: [*map(with_mean_1, laws)] for name, laws in HAZARDS.items()}
    groups |= {"scale": WRONG_SCALES} if scale else {}
    study = power_study(
        ExponentialGOF(scale=scale, n_resamples=99_999, random_state=31415),
        {f"{name} {i}": law for name, laws in groups.items() for i, law in enumerate(laws)},
        n=[20, 50, 100],
        n_samples=4000,
        statistics=["auto", *rivals],
        censoring=censoring,
    )
    hazard = study["distribution"].str.split().str[0]
    table = (
        100 * pd.crosstab(study["statistic"], hazard, study["power"], aggfunc="mean").loc[["auto", *rivals], [*groups]]
    )
    table["mean"] = table.mean(axis=1)
    for label, row in table.iterrows():
        cells = [f"{power:.0f}" for power in row]
        print(f"| {heading} | `{label}` | {' | '.join(cells if scale else [*cells[:-1], '', cells[-1]])} |")
    # With most units still running no hump or bathtub has turned yet, and co is as good.
    assert table["mean"]["auto"] >= table["mean"].max() - (1 if heading == "60% right" else 0)
    assert np.array([printed_rows(heading)[label] for label in table.index]) == pytest.approx(table.to_numpy(), abs=1.2)
