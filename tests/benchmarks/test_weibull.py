from multiprocessing import RawValue

import numpy as np
import pytest
from scipy import stats

from reliagof import WeibullGOF
from reliagof.core.cache import NULL_CACHE
from reliagof.core.engine import block_rows
from reliagof.lifetimes.weibull.batch import WeibullBatch
from reliagof.lifetimes.weibull.statistics import catalog
from reliagof.power import power_study
from reliagof.power.alternatives.lifetimes import KRIT_20

STUDIED = (
    "ad cm ks watson ls spp z2 r2_ejg sb ok st3 st4 msf ts los los_cm kl cq_star ew_wald gg1_lr gg2_lr mo_wald mw_wald "
    "pgw_wald t1"
)


def sample(n):
    return np.random.default_rng(0).weibull(2, n)


def fresh(statistic, n=50, **settings):
    """A fit and a test with nothing to reuse."""
    times = sample(n)

    def run():
        NULL_CACHE.clear()
        return WeibullGOF(statistic, random_state=0, **settings).fit(times).test()

    return run


@pytest.mark.parametrize(("n", "target"), [(50, 100), (500, 15)])
def test_ad_against_scipy(bench, n, target):
    times, pvalue = sample(n), RawValue("d")

    def scipys():
        pvalue.value = stats.goodness_of_fit(stats.gumbel_l, np.log(times), statistic="ad").pvalue

    scipy, ours, again = bench.in_turns(
        scipys, fresh("ad", n), lambda: WeibullGOF("ad", random_state=0).fit(times + 1).test()
    )
    assert fresh("ad", n)().pvalue == pytest.approx(pvalue.value, abs=0.03)
    bench.record(f"Weibull ad, n = {n}: times faster than SciPy", scipy / ours, at_least=target)
    if n == 50:
        bench.record("Weibull ad, a further sample of 50: times faster than SciPy", scipy / again, at_least=2000)


def test_the_default_against_ad(bench):
    ratio = bench.ratio(fresh("auto"), fresh("ad"))
    bench.record("Weibull default, n = 50: cost over ad", ratio, at_most=5)


@pytest.mark.parametrize("which", [None, "all"])
def test_a_report_against_its_tests_one_by_one(bench, which):
    def together():
        NULL_CACHE.clear()
        return WeibullGOF(random_state=0).fit(sample(50)).test_all(which)

    runs = [fresh(label) for label in together()]
    ratio = bench.ratio(together, lambda: [run() for run in runs])
    name = f"Weibull test_all({which!r}): cost over its tests one by one"
    bench.record(name, ratio, at_most=0.5 if which is None else 1)


def test_growth(bench):
    for name, n, n_resamples in (("observations", 10_000, 999), ("replicates", 1000, 9999)):
        ratio = bench.ratio(fresh("auto", n, n_resamples=n_resamples), fresh("auto", 1000, n_resamples=999))
        bench.record(f"Weibull default: cost of ten times the {name}", ratio, at_most=13)


def test_memory(bench):
    peak = bench.megabytes(fresh("auto", 100_000, n_resamples=199))
    bench.record("Weibull default, n = 100,000: peak MB", peak, at_most=bench.allocated_mb)


def test_a_power_study_against_its_statistics(bench):
    labels, n_samples, rows = STUDIED.split(), 2000, block_rows(50)
    leaves = {leaf for label in labels for leaf in catalog.resolve(label, "complete").leaves}
    times = np.asfortranarray(np.sort(np.random.default_rng(0).gamma(2, size=(rows, 50))))

    def bare():
        for _ in range(round((20 * n_samples + 9999) / rows)):
            batch = WeibullBatch.from_times(times)
            for leaf in leaves:
                leaf(batch)

    def study(size=n_samples, alternatives=KRIT_20):
        NULL_CACHE.clear()
        power_study(WeibullGOF(random_state=0), alternatives, 50, size, labels)

    ratio = bench.ratio(study, bare)
    bench.record("Power study, 25 statistics on 20 alternatives: cost over the bare statistics", ratio, at_most=1.5)
    growth = bench.megabytes(lambda: study(100_000, "lomax")) / bench.megabytes(lambda: study(2000, "lomax"))
    bench.record("Power study: memory for 50 times the samples", growth, at_most=1.1)
