import numpy as np
import pytest
from scipy import stats

from reliagof import GammaGOF, LognormalGOF
from reliagof.core.cache import NULL_CACHE

TIMES = np.random.default_rng(0).gamma(3, size=50)


@pytest.mark.parametrize(
    ("estimator", "law", "values", "known", "target"),
    [(LognormalGOF, stats.norm, np.log(TIMES), {}, 2), (GammaGOF, stats.gamma, TIMES, {"loc": 0}, 5)],
    ids=["lognormal", "gamma"],
)
def test_ad_against_scipy(bench, estimator, law, values, known, target):
    def ours():
        NULL_CACHE.clear()
        return estimator("ad", random_state=0).fit(TIMES).test().pvalue

    def theirs():
        return stats.goodness_of_fit(law, values, known_params=known, statistic="ad", rng=0).pvalue

    assert ours() == pytest.approx(theirs(), abs=0.03)
    ratio = bench.ratio(theirs, ours)
    bench.record(f"{estimator.__name__} ad, n = 50: times faster than SciPy", ratio, at_least=target)
