"""Systems that were first watched part-way through life, or with gaps."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from tests.repairable import plain
from tests.repairable.designs import ara1, poisson, watched, with_downtime
from tests.support.levels import margin, rejection_rates

SPELLS = [(1, 0, 8), (1, 20, 30), (2, 5, 25), (3, 12, 18), (3, 19, 40), (4, 39, 39.01)]
DRAW = watched(poisson({"scale": 2, "shape": 1.4}, end=40, n_systems=3), SPELLS)
LOG = DRAW(np.random.default_rng(0))


def rows(*rows):
    return pd.DataFrame(list(rows), columns=["entry", "time", "type"])


@pytest.mark.parametrize("intensity", ["hpp", "plp", "llp"])
def test_the_fit_is_the_peak_of_the_likelihood_over_the_spells_alone(intensity):
    failures, (_, entries, stops) = LOG.query("type == 'CM'")["time"].to_numpy(), np.array(SPELLS).T

    def likelihood(params):
        exposure = plain.integral(params, stops) - plain.integral(params, entries)
        return np.log(plain.rate(params, failures) * np.ones(len(failures))).sum() - exposure.sum()

    model = NHPPGOF(intensity=intensity).fit(LOG)
    names = model.params_.index
    peak = optimize.minimize(
        lambda point: -likelihood(dict(zip(names, point, strict=True))),
        1.1 * model.params_,
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12},
    )
    np.testing.assert_allclose(model.params_, peak.x, rtol=1e-5)
    assert (model.llf_, model.score(LOG) * len(failures)) == pytest.approx((-peak.fun, -peak.fun))
    np.testing.assert_allclose(model.bse_, plain.standard_errors(likelihood, model.params_), rtol=1e-3)


def test_start_stop_rows_that_meet_are_one_spell():
    times = [1.37, 2.91, 4.43, 4.87, 6.59, 8.0]
    table = pd.DataFrame({"entry": [0, *times[:-1]], "time": times, "type": ["CM"] * 5 + ["END"]})
    model = NHPPGOF(n_resamples=99, random_state=0)
    assert model.fit(table).test().to_dict() == model.fit(times[:-1], end=8).test().to_dict()


def test_entry_is_a_column_or_a_keyword():
    times, model = [11.37, 12.91, 14.43, 14.87, 16.59], NHPPGOF(n_resamples=99, random_state=0)
    by_column = model.fit(pd.DataFrame({"time": times, "entry": 10.0}), end=18).test().to_dict()
    assert by_column == model.fit(times, entry=10, end=18).test().to_dict()
    assert by_column == model.fit(times, entry=[10] * 5, end=18).test().to_dict()
    assert NHPPGOF(intensity="hpp").fit(times, entry=10, end=18).params_["rate"] == pytest.approx(5 / 8)


def test_the_summary_counts_late_entries_and_gaps():
    summary = " ".join(str(NHPPGOF(n_resamples=19).fit(LOG).test().summary()).split())
    assert "Entered late 3 Gaps in observation 2" in summary


@pytest.mark.parametrize(
    ("table", "keywords", "cause"),
    [
        (rows((2, 1, "CM"), (2, 5, "END")), {}, r"before their row's entry.*row 0"),
        (rows((-1, 1, "CM")), {}, "entry has negative values"),
        (rows((np.nan, 1, "CM")), {}, "entry.*NaN"),
        (rows((0, 1, "CM")), {"entry": 0}, "entry= must be left out"),
        ([3, 4, 5], {"entry": [1, 2]}, "one for each of the 3 rows"),
    ],
)
def test_refusals(table, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        NHPPGOF().fit(table, **keywords)


def test_a_virtual_age_needs_every_earlier_repair():
    with pytest.raises(ValueError, match="every repair since new, and system 1 was not watched just before age 20"):
        VirtualAgeGOF().fit(LOG)


def test_ara1_needs_the_earlier_maintenance_and_then_integrates_over_the_spells():
    plan = [3.0, 7.0, 12.0, 16.0]
    whole = ara1({"a": 0.5, "b": 0.3, "rho": 0.8}, pm_times=plan, end=20)(np.random.default_rng(0))
    late = whole[whole["time"] > 5].assign(entry=5.0)
    with pytest.raises(ValueError, match="every preventive action since new"):
        ARA1LLPGOF().fit(late)

    model = ARA1LLPGOF().fit(late[late["type"] != "PM"], pm_times=plan)
    [events] = plain.systems(whole)
    unwatched = [*(event for event in events if event[0] < 5), (5.0, "END")]
    seen, unseen = (plain.log_likelihood([part], model.params_, pm="ara1") for part in (events, unwatched))
    assert model.llf_ == pytest.approx(seen - unseen)
    with_rows = pd.concat([late, whole[whole["time"] == 3].assign(entry=5.0)])
    assert ARA1LLPGOF().fit(with_rows).llf_ == pytest.approx(model.llf_)


@pytest.mark.parametrize("draw", [DRAW, with_downtime(4, 200, between=20, down=6)], ids=["gaps", "downtime"])
def test_a_true_model_is_seldom_rejected(draw):
    assert rejection_rates(NHPPGOF(), draw, ["auto"], 20).item() <= 0.05 + margin(20)
