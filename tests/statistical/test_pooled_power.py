"""Censored samples are rejected as often by a few pooled bootstraps as by their own."""

import numpy as np
import pytest
from scipy import stats

from reliagof import WeibullGOF
from tests.power.test_pooled import pool

N_SAMPLES, N_RESAMPLES = 300, 199


@pytest.mark.parametrize(
    ("statistic", "source", "n", "share"),
    [("auto", "threshold(location=2)", 100, 0.8), ("ad", "even_mixture", 90, 0.3)],
)
def test_the_same_samples_are_rejected_as_often(statistic, source, n, share, capsys):
    pooled, design = pool(WeibullGOF(statistic), source, n, share, n_samples=2000, n_resamples=N_RESAMPLES)
    rng = np.random.default_rng(17)
    samples = [design.sample(rng) for _ in range(N_SAMPLES)]
    pvalues = pooled._pvalues(*(np.stack([sample[name] for sample in samples]) for name in ("time", "event")))
    chances = stats.binom.cdf((N_RESAMPLES + 1) // 20 - 1, N_RESAMPLES, pvalues)
    own = np.array([pooled.separate.test([sample], rng).rejected.item() for sample in samples])
    error = stats.sem(own - chances)
    with capsys.disabled():
        print(f"\n{statistic}, {source}: pooled {chances.mean():.1%}, own {own.mean():.1%} ± {error:.1%}")
    assert abs(chances.mean() - own.mean()) <= 0.01 + 3 * error  # A point for the pooled critical value's error.
