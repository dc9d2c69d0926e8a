"""The members of the recommended tests, and what a rejection says."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.power import distribution
from reliagof.repairable.diagnosis import unequal_systems
from tests.repairable.designs import ara1, poisson, virtual_age
from tests.repairable.plain import log

PLAN = {"pm_times": [3, 7], "end": 10}


def fleet(counts, ends):
    rng = np.random.default_rng(0)
    failures = [(k, time, "CM") for k, count in enumerate(counts) for time in rng.uniform(0, ends[k], count)]
    return log(*failures, *((k, end, "END") for k, end in enumerate(ends)))


def verdict(estimator, table):
    return estimator.set_params(n_resamples=199, random_state=0).fit(table).test().verdict


def test_gaps_is_the_standardised_sum_of_the_roots_of_each_systems_spacings():
    table, rng = fleet([3, 0, 7], [1, 1, 2]), np.random.default_rng(1)
    total = mean = variance = 0.0
    for end, times in ((1, table.query("system == 0")["time"]), (2, table.query("system == 2")["time"])):
        spacings = np.diff(np.sort(times), prepend=0) / end
        simulated = np.sqrt(len(spacings) * rng.dirichlet(np.ones(len(spacings)), 100_000)).sum(axis=1)
        total += np.sqrt(len(spacings) * spacings).sum()
        mean, variance = mean + simulated.mean(), variance + simulated.var()
    result = NHPPGOF("gaps", intensity="hpp", n_resamples=19).fit(table).test()
    assert result.statistic == pytest.approx((mean - total) / np.sqrt(variance), abs=0.015)


@pytest.mark.parametrize("intensity", ["hpp", "plp", "llp"])
def test_homogeneity_of_two_like_systems_is_the_binomial_test(intensity):
    result = NHPPGOF("homogeneity", intensity=intensity, random_state=0).fit(fleet([14, 6], [1, 1])).test()
    assert result.pvalue == pytest.approx(stats.binomtest(14, 20).pvalue, abs=0.012)


def test_homogeneity_allows_for_the_time_watched_and_for_any_shared_trend():
    table = poisson({"a": 3, "b": -1}, end=np.geomspace(0.2, 20, 30))(np.random.default_rng(0))
    report = NHPPGOF(intensity="hpp", n_resamples=199, random_state=0).fit(table).test_all(["ad", "homogeneity"])
    assert [result.reject for result in report.values()] == [True, False]


def test_homogeneity_needs_a_fleet():
    with pytest.raises(ValueError, match="these data have one system"):
        NHPPGOF("homogeneity").fit([1.3, 2.9, 4.4, 4.9]).test()


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("renewal(shape=3)", "too regularly, as when a repair renews a wearing part: try VirtualAgeGOF"),
        ("renewal(shape=0.4)", "in bursts"),
        ("nhpp_bathtub(mean=150)", "changes with age in another way: try intensity='llp'"),
    ],
)
def test_the_verdict_gives_one_reason_and_the_model_to_try(label, words):
    assert words in verdict(NHPPGOF(), distribution(label)(np.random.default_rng(0), 1))


@pytest.mark.parametrize("estimator", [NHPPGOF(), VirtualAgeGOF(cm="abao")])
def test_of_several_faults_only_the_deepest_is_given(estimator):
    counts = [3, 3, 3, 23, 23, 23]
    failures = [(k, 15 * (j + 0.4 + k / 47) / n, "CM") for k, n in enumerate(counts) for j in range(n)]
    text = verdict(estimator, log(*failures, *((k, 15, "END") for k in range(6))))
    assert "the systems differ" in text
    assert "regularly" not in text
    assert "failure rate" not in text


@pytest.mark.parametrize("estimator", [NHPPGOF(intensity="llp"), ARA1LLPGOF(), VirtualAgeGOF(cm="abao")])
def test_the_verdict_names_the_system_that_stands_out(estimator):
    rng, params = np.random.default_rng(0), {"a": -0.7, "b": 0.05, "rho": 0.5}
    lemon = ara1(params | {"a": 1.0}, **PLAN)(rng).assign(system="lemon")
    text = verdict(estimator, pd.concat([ara1(params, n_systems=15, **PLAN)(rng), lemon]))
    assert f"above all system lemon ({(lemon['type'] == 'CM').sum()} against" in text


def test_systems_stopped_at_one_count_differ_in_how_long_that_took():
    rng = np.random.default_rng(0)
    table = poisson({"rate": 1}, n_failures=8, n_systems=12)(rng)
    table.loc[table["system"] == 5, "time"] *= 20
    assert "above all system 5 (8 against" in verdict(NHPPGOF(intensity="hpp"), table)


def test_only_a_few_systems_are_named_and_the_most_surprising_first():
    text = unequal_systems("abcdefgh", np.array([5, 20, 30, 21, 22, 23, 24, 6]), np.full(8, 5.0))
    assert text.count("expected") == 4
    assert "above all system c (30 against 5.0 expected), system g" in text
    assert "and 2 more" in text


def test_a_wrong_effect_of_repair_is_named():
    table = virtual_age({"scale": 1, "shape": 3}, cm="agan", end=10, n_systems=10)(np.random.default_rng(0))
    assert "sooner or later than the model allows" in verdict(VirtualAgeGOF(cm="abao"), table)
