"""Tables 8.1 to 8.3 of Krit 2014, and what each way of testing can see."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from reliagof import ARA1LLPGOF, VirtualAgeGOF
from reliagof.core.labels import parse_label
from reliagof.repairable import simulate_ara1_llp, simulate_brown_proschan, simulate_virtual_age
from tests.repairable.plain import THESIS_PLAN, with_failures
from tests.support.levels import margin, rejection_rates

N_SAMPLES = 700
STANDARD_ERRORS = 4


def _simulator(distribution):
    label = parse_label(distribution)
    params = dict(label.options)
    if label.name == "bp_plp":
        params = {"scale": params["alpha"] ** (-1 / params["beta"]), "shape": params["beta"], "p": params["p"]}
    return partial(simulate_ara1_llp if label.name == "ara1_llp" else simulate_brown_proschan, params, **THESIS_PLAN)


def test_the_published_cells_agree_within_monte_carlo_error():
    cells = pd.read_csv(Path(__file__).parent.parent / "published" / "repairable-power.csv")
    for seed, (distribution, rows) in enumerate(cells.groupby("distribution", sort=False)):
        draw, labels = with_failures(_simulator(distribution), 3), list(rows["statistic"])
        rates = rejection_rates(ARA1LLPGOF(), draw, labels, N_SAMPLES, n_resamples=79, seed=seed)
        cells.loc[rows.index, "ours"] = 100 * rates[labels].to_numpy()
    printed, ours, theirs = cells["value"], cells["ours"], cells["replications"]
    pooled = (printed * theirs + ours * N_SAMPLES) / (theirs + N_SAMPLES)
    cells["errors"] = abs(ours - printed) / np.sqrt(pooled * (100 - pooled) * (1 / N_SAMPLES + 1 / theirs))
    agreeing = cells["errors"] <= STANDARD_ERRORS
    print(f"{agreeing.sum()} of {len(cells)} cells agree; the farthest:")
    print(cells.nlargest(5, "errors").round(1).to_string(index=False))
    assert agreeing.all()


def test_only_tests_that_free_the_counts_see_a_wrong_effect_of_maintenance():
    simulate = partial(simulate_brown_proschan, {"a": 1, "b": 0.9, "p": 0.5}, pm_times=[1, 2, 3, 4, 5], end=6)
    ways = {"counts": {"condition": "counts"}, "minimal": {}, "bootstrap": {"method": "bootstrap"}}
    draw = with_failures(simulate, 3)
    power = {way: rejection_rates(ARA1LLPGOF(**ways[way]), draw, ["ad"], 400)["ad"].item() for way in ways}
    print(power)
    assert abs(power["counts"] - 0.05) < margin(400)
    assert min(power["minimal"], power["bootstrap"]) > 0.5


def test_the_virtual_age_default_sees_what_either_of_two_clocks_would_miss():
    renewals = {"scale": 0.6, "shape": 2.4, "p": 0.5}, {"pm_times": [1, 2, 3, 4, 5], "end": 6}
    repairs = {"scale": 1, "shape": 3, "rho_cm": 0.6, "rho_pm": 0.7}, {"pm_times": [1, 2], "end": 3, "n_systems": 25}
    alternatives = {
        "Brown-Proschan PM": partial(simulate_brown_proschan, renewals[0], **renewals[1]),
        "imperfect repair": partial(simulate_virtual_age, repairs[0], **repairs[1]),
    }
    labels = ["auto", "ad", "ad(transform=age)", "ad(transform=gap)"]
    table = pd.DataFrame(
        [
            rejection_rates(VirtualAgeGOF(cm="abao"), with_failures(simulate, 6), labels, 150, n_resamples=99)
            for simulate in alternatives.values()
        ],
        index=list(alternatives),
    ).set_axis(labels, axis=1)
    print((100 * table).round().to_string())
    assert (table["auto"] > 0.5).all()
    assert (table["auto"] > table.min(axis=1) + 0.3).all()
