from functools import partial

import numpy as np
import pytest
from scipy import stats

from reliagof import ExponentialGOF
from tests.support.exponential import FITTED_LABELS, censored


def lifetimes(n):
    return np.random.default_rng(n).exponential(100, n)


def run(label, data, n_resamples, **settings):
    """With a generator for its seed, so that nothing comes from the cache."""
    return (
        ExponentialGOF(label, n_resamples=n_resamples, random_state=np.random.default_rng(0), **settings)
        .fit(data)
        .test()
    )


def test_ad_against_scipy(bench):
    times = lifetimes(50)

    def ours():
        return run("ad", times, 9999)

    def scipys():
        return stats.goodness_of_fit(stats.expon, times, known_params={"loc": 0}, statistic="ad", n_mc_samples=9999)

    mine, theirs = ours(), scipys()
    assert mine.statistic == pytest.approx(theirs.statistic)
    assert mine.pvalue == pytest.approx(theirs.pvalue, abs=0.03)
    ratio = bench.ratio(scipys, ours)
    bench.record("exponential ad, n = 50: times faster than scipy.stats.goodness_of_fit", ratio, at_least=10)


def test_no_label_grows_faster_than_n_log_n(bench):
    small, large, growth = lifetimes(1000), lifetimes(10_000), {}
    for label in ["shape", *FITTED_LABELS, "ad(transform=k)", "ad(transform=n)"]:
        growth[label] = bench.ratio(partial(run, label, large, 96), partial(run, label, small, 96))
    worst = max(growth, key=growth.get)
    bench.record(
        f"exponential, n = 1,000 to 10,000: cost of the label that grows most ({worst})", growth[worst], at_most=13
    )


@pytest.mark.parametrize(("scheme", "censoring"), [("complete", (0, 0)), ("doubly censored", (5, 10))])
def test_cost_of_more_replicates(bench, scheme, censoring):
    data = censored(lifetimes(50), *censoring)
    ratio = bench.ratio(*(partial(run, "auto", data, size) for size in (99_999, 9999)))
    bench.record(f"exponential auto, {scheme}: cost of ten times the replicates", ratio, at_most=13)


def test_memory_of_a_large_sample(bench):
    model, reports = ExponentialGOF(n_resamples=9).fit(lifetimes(100_000)), []
    peak = bench.megabytes(lambda: reports.append(model.test_all(["auto", *FITTED_LABELS])))
    assert not reports[0].skipped
    bench.record("exponential, every label, n = 100,000: peak MB", peak, at_most=bench.allocated_mb)
