"""What each way of testing a repairable system can see."""

from functools import partial

import pandas as pd

from reliagof import ARA1LLPGOF, VirtualAgeGOF
from reliagof.repairable import simulate_brown_proschan, simulate_virtual_age
from tests.repairable.plain import with_failures
from tests.support.levels import margin, rejection_rates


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
            rejection_rates(VirtualAgeGOF(cm="abao"), with_failures(simulate, 6), labels, 150, n_resamples=99).tolist()
            for simulate in alternatives.values()
        ],
        index=list(alternatives),
        columns=labels,
    )
    print((100 * table).round().to_string())
    assert (table["auto"] > 0.5).all()
    assert (table["auto"] > table.min(axis=1) + 0.3).all()
