"""Which scheme is recognised, and what is drawn under it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ExponentialGOF, GOFWarning, WeibullGOF, datasets
from reliagof.lifetimes.schemes import sampler
from reliagof.lifetimes.schemes.censoring import CensoringLaw
from tests.lifetimes import observe, rates
from tests.lifetimes.replicates import simulate
from tests.support.levels import margin

KINDS = [
    (observe.type_i, None, "type-I right-censored"),
    (observe.type_ii, None, "type-II right-censored"),
    (observe.random, None, "randomly right-censored"),
    (observe.left, None, "left-censored"),
    (observe.double, None, "doubly censored"),
    (observe.grouped, None, "grouped"),
    (observe.life_table, None, "grouped"),
    (observe.current_status, None, "current-status"),
    (observe.interval, None, "interval-censored"),
    (observe.mixed, None, "mixed exact and interval-censored"),
    (observe.rounded(observe.complete, 0.1), 0.1, "rounded"),
    (observe.rounded(observe.complete, 0.001), 0.001, "rounded"),
    (observe.rounded(observe.random, 0.1), 0.1, "rounded and right-censored"),
]


def fitted(scheme, resolution=None, **settings):
    return WeibullGOF(resolution=resolution, n_resamples=19, random_state=0).fit(observe.sample(scheme, **settings))


@pytest.mark.parametrize(("scheme", "resolution", "kind"), KINDS)
def test_the_scheme_is_named_in_the_result(scheme, resolution, kind):
    assert fitted(scheme, resolution).test().to_dict()["data"]["scheme"] == kind


@pytest.mark.parametrize(("scheme", "resolution", "kind"), [row for row in KINDS if row[0] is not observe.type_ii])
def test_replicates_resemble_the_data_and_follow_the_fit(scheme, resolution, kind):
    hypothesis = fitted(scheme, resolution, n=400)._fitted
    replicates = simulate(hypothesis, 40)
    assert {replicate.n_units for replicate in replicates} <= set(range(380, 401))  # Less those suspended at 0.
    for fact, count in hypothesis.lifetimes.facts().items():
        assert np.mean([replicate.facts()[fact] for replicate in replicates]) == pytest.approx(count, abs=20)
    refits = pd.DataFrame([WeibullGOF()._hypothesize(replicate).params for replicate in replicates])
    errors = pd.Series(hypothesis.standard_errors())
    assert ((refits.mean() - pd.Series(hypothesis.params)).abs() < 0.7 * errors).all()
    assert (refits.std() / errors).between(0.6, 1.5).all()


@pytest.mark.parametrize(
    ("scheme", "resolution"),
    [
        (observe.random, None),
        (observe.life_table, None),
        (observe.current_status, None),
        (observe.mixed, None),
        (observe.rounded(observe.random, 0.01), 0.01),
    ],
)
def test_each_design_keeps_its_level(scheme, resolution):
    """At 25%, where few samples tell more. tests/statistical measures it at 5%."""
    table = rates.pvalues(WeibullGOF(), observe.weibull(2), scheme, 40, 0.3, 150, resolution=resolution, n_resamples=11)
    assert (table["auto"] <= 0.25).mean() == pytest.approx(0.25, abs=margin(150, 0.25, errors=3))


def test_censoring_times_follow_the_reversed_kaplan_meier_estimate():
    """The failure at 2 precedes the suspension at 2, so of the four units then at risk one stops."""
    law = CensoringLaw(np.array([1.0, 2, 4]), np.array([1.0, 1, 2]), np.array([2.0, 5]), np.array([1.0, 1]))
    np.testing.assert_allclose(law.survival, np.cumprod([1, 5 / 6, 3 / 4, 1 / 3]))
    draws = law.draw(np.random.default_rng(0), np.array([1]), (20_000,))
    np.testing.assert_allclose(np.bincount(draws) / 20_000, [0, 1 / 4, 1 / 2, 1 / 4], atol=0.01)
    np.testing.assert_allclose(law.mean(np.array([6.0, 8, 2]), np.arange(4)), [6 / 6 + 5 / 6 * 3, 3, 4 / 3, 0])


def test_replicates_of_a_mixed_table_have_about_as_many_units_found_failed_at_first_sight():
    """The table does not show that a third of its survivors were seen only once."""
    hypothesis = fitted(observe.mixed, n=600, share=0.7)._fitted
    data, *replicates = (
        sample.quantity[sample.lower == 0].sum() for sample in [hypothesis.lifetimes, *simulate(hypothesis, 200)]
    )
    assert np.mean(replicates) == pytest.approx(data, abs=np.std(replicates))


def test_type_i_replicates_have_binomial_counts_and_truncated_times():
    model = ExponentialGOF(scale=2.0).fit([0.3, 0.5, 0.9, *[1.0] * 17], event=[1] * 3 + [0] * 17)
    replicates, chance = simulate(model._fitted, 2000), -np.expm1(-0.5)
    counts = np.array([replicate.n_failures for replicate in replicates])
    assert (counts.mean(), counts.var()) == pytest.approx(stats.binom.stats(20, chance), rel=0.08)
    times = np.concatenate([replicate.lower[replicate.exact] for replicate in replicates])
    assert stats.kstest(times, stats.truncexpon(0.5, scale=2).cdf).pvalue > 0.01


def test_counting_cells_and_rounding_units_give_one_null_law(monkeypatch):
    model = fitted(observe.rounded(observe.type_i, 0.1, suspensions_too=False), 0.1)
    model.set_params(statistic="ad", n_resamples=3000, rounding="nearest")
    data = model._fitted.given.columns()
    counted = model.fit(data).test()
    monkeypatch.setattr(sampler, "CellCounts", lambda scheme, fitted, edges: sampler.Rounding(scheme, fitted))
    rounded = model.fit(data).test()
    assert counted.basis != rounded.basis
    assert stats.ks_2samp(counted.null_distribution, rounded.null_distribution).pvalue > 0.01


def test_scattered_intervals_that_happen_not_to_overlap_are_no_grid():
    lower = np.array([1, 2.5, 4, 6.2, 9])
    assert WeibullGOF().fit(observe.as_table(lower, lower * 1.05))._fitted.kind == "interval-censored"


def test_midpoints_with_a_resolution_are_their_bins():
    counts, settings = [3, 9, 14, 8, 0, 2], {"statistic": "ad", "n_resamples": 199, "random_state": 0}
    bins = observe.as_table(np.arange(6) * 0.1, np.arange(1, 7) * 0.1).assign(quantity=counts)
    middles = pd.DataFrame({"time": np.arange(6) * 0.1 + 0.05, "quantity": counts})
    assert WeibullGOF(resolution=0.1, rounding="nearest", **settings).fit(middles).test().pvalue == (
        WeibullGOF(**settings).fit(bins).test().pvalue
    )


def test_an_end_that_may_be_rounded_leaves_its_cell_out_of_the_tests():
    def result(failures_at_the_end):
        quantity = [9, 25, 36, 40, failures_at_the_end, 90 - failures_at_the_end]
        table = pd.DataFrame({"time": [1, 2, 3, 4, 5, 5], "event": [1, 1, 1, 1, 1, 0], "quantity": quantity})
        return WeibullGOF(rounding="nearest", n_resamples=199, random_state=0).fit(table).test()

    assert result(1).pvalue == result(25).pvalue > 0.05
    assert "only up to 4.5" in result(1).notes[0]
    assert result(80).reject  # Too many even for the whole cell.


def test_a_table_that_the_law_can_always_match_says_so():
    table = observe.as_table([0, 1, 2], [1, 2, np.inf]).assign(quantity=[40, 1, 40])
    with pytest.warns(GOFWarning, match="can always match"):
        assert WeibullGOF().fit(table).test().pvalue == 1
    assert ExponentialGOF(n_resamples=99, random_state=0).fit(table).test().reject


def test_too_many_failures_to_simulate_are_refused():
    fans = datasets.load("generator_fans").assign(quantity=10**6)
    with pytest.raises(ValueError, match="limit is 1,000,000"):
        WeibullGOF("ad", resolution=0).fit(fans).test()
