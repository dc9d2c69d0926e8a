import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import Combination, GeometricGOF, Statistic, WeibullGOF, datasets
from reliagof.core.cache import NULL_CACHE
from reliagof.core.stopping import FULL_RUN, LOOKS, RISK, binomial_limits
from reliagof.validation import assert_fits, by_group

AARSET, XIE = datasets.load("aarset"), datasets.load("xie")
PLAIN = stats.weibull_min(2).ppf((np.arange(40) + 0.5) / 40)


def auto(statistic="auto", **settings):
    return WeibullGOF(statistic, n_resamples="auto", random_state=0, **settings)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.2])
def test_the_risk_of_another_verdict_is_within_what_is_stated_for_every_true_pvalue(alpha):
    bounds = {
        size: np.array(
            [binomial_limits((k + 1) / (size + 1), "upper", size, RISK / len(LOOKS)) for k in range(size + 1)]
        )
        for size in LOOKS
    }
    for truth in alpha * np.geomspace(0.3, 3, 25):
        full_run_rejects = stats.binom.cdf(round(alpha * (FULL_RUN + 1)) - 1, FULL_RUN, truth)
        running, risk = np.ones(1), 0.0  # The law of the count of extreme replicates, among runs that go on.
        for size, more in zip(LOOKS, np.diff(LOOKS, prepend=0), strict=True):
            running = np.convolve(running, stats.binom.pmf(np.arange(more + 1), more, truth))
            passes, rejects = bounds[size][:, 0] > alpha, bounds[size][:, 1] <= alpha
            risk += running[passes].sum() * full_run_rejects + running[rejects].sum() * (1 - full_run_rejects)
            running[passes | rejects] = 0
        assert risk <= RISK


@pytest.mark.parametrize(("data", "reject"), [(AARSET, True), (PLAIN, False)])
def test_a_clear_case_stops_at_the_first_look_and_shows_its_wider_interval(data, reject):
    result = auto("ad").fit(data).test()
    extreme = int(np.sum(result.null_distribution >= result.statistic))
    assert (result.n_resamples, result.stopped_early, result.reject) == (199, True, reject)
    assert result.pvalue == (1 + extreme) / 200
    assert result.pvalue_interval[0] == pytest.approx(stats.binomtest(extreme, 199).proportion_ci()[0], abs=1e-3)
    assert result.pvalue_interval[1] == pytest.approx(stats.binomtest(extreme, 199).proportion_ci()[1])
    assert "1 in 1,000" in result.notes[-1]


def test_a_close_case_is_the_full_run():
    full = WeibullGOF("ad", random_state=0).fit(XIE)
    alpha = full.test().pvalue
    assert auto("ad").fit(XIE).test(alpha).to_dict() == full.test(alpha).to_dict()


def test_a_member_with_little_weight_is_heard_out():
    """On 199 replicates it looks no rarer than 1 in 200, which its weight makes unremarkable."""
    blind = Statistic(lambda hazards: np.sin(1e4 * hazards[:, 5]), "blind")
    test = Combination([blind, "ad"], "min_p", weights=[1, 0.02])
    assert not WeibullGOF(test, n_resamples=199, random_state=0).fit(AARSET).test().reject
    assert auto(test).fit(AARSET).test().reject


def test_a_report_goes_on_until_the_adjusted_verdicts_are_settled():
    report = auto().fit(AARSET).test_all(["ad", "cm", "watson", "ks"])
    assert all(value <= 0.05 for value in report.pvalues_adjusted.values())
    assert 199 < report["ad"].n_resamples < FULL_RUN


def test_groups_go_on_as_far_as_their_correction_needs():
    lives = [AARSET["time"].to_numpy(), *(scale * PLAIN for scale in range(1, 30))]
    frame = pd.concat(pd.DataFrame({"time": times, "lot": lot}) for lot, times in enumerate(lives))
    table = by_group(frame, "lot", auto("ad"))
    assert table["reject"].tolist() == [True] + [False] * 29
    assert table["pvalue"][1] == auto("ad").fit(PLAIN).test().pvalue


def test_an_assertion_at_a_small_level_can_pass_early():
    assert_fits(PLAIN, auto("ad"), alpha=0.001)


def test_an_enumeration_stays_exact():
    result = GeometricGOF(start=0, n_resamples="auto").fit(datasets.load("counts_tiny")).test()
    assert not result.stopped_early
    assert result.pvalue == GeometricGOF(start=0).fit(datasets.load("counts_tiny")).test().pvalue


def test_workers_give_the_same_bits():
    lives = np.random.default_rng(0).gamma(3, size=2000)
    alone = auto().fit(lives).test()
    NULL_CACHE.clear()
    with joblib.parallel_config(backend="threading"):
        shared = auto(n_jobs=2).fit(lives).test()
    np.testing.assert_array_equal(shared.null_distribution, alone.null_distribution)
