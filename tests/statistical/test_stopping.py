"""Early stopping beside the full run. For a single statistic the risk is computed exactly, in tests/core."""

import numpy as np
import pytest
from scipy import stats

from reliagof import WeibullGOF
from reliagof.core.stopping import RISK


def close_cases(label, count, rng):
    """Lognormal samples whose p-values are near the level, where an early stop is most apt to go wrong."""
    judge = WeibullGOF(label, n_resamples=999, random_state=0)
    while count:
        lives = rng.lognormal(size=30)
        if 0.01 < judge.fit(lives).test().pvalue < 0.15:
            count -= 1
            yield lives


@pytest.mark.parametrize(
    ("label", "entropy"), [("omnibus", 2024), ("min_p(ad,ts,ok,st4)", 2024), ("t1", 2025), ("t2(scale=sd)", 2025)]
)
def test_a_combination_seldom_gets_another_verdict_than_from_the_full_run(label, entropy):
    count, stopped, differed = 1000, 0, 0
    for seed, lives in enumerate(
        close_cases(label, count, np.random.default_rng(entropy)), 1000 * (entropy - 2024) + 1
    ):
        model = WeibullGOF(label, n_resamples="auto", random_state=seed).fit(lives)
        if (early := model.test()).stopped_early:
            stopped += 1
            differed += early.reject != model.set_params(n_resamples=9999).test().reject
    print(f"{label}: of {count} close cases, {stopped} stopped early and {differed} differed")
    assert stopped > count / 10
    assert differed <= stats.binom.ppf(0.99, count, RISK)
