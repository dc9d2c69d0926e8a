"""Rejection rates through the public interface."""

import numpy as np
import pandas as pd


def rejection_rates(estimator, draw, statistics, n_samples, *, n_resamples=39, alpha=0.05, seed=0):
    """Each test's share of rejections over `n_samples` samples ``draw(rng)``, each with a simulation of its own.

    With 39 replicates, an exact test of a continuous statistic has level 5% exactly, one-sided or two-sided.
    """
    rng = np.random.default_rng(seed)
    estimator.set_params(n_resamples=n_resamples, random_state=rng)
    reports = (estimator.fit(draw(rng)).test_all(statistics, alpha=alpha) for _ in range(n_samples))
    return pd.DataFrame([{label: float(r.reject) for label, r in report.items()} for report in reports]).mean()


def margin(n_samples, rate=0.05, errors=4):
    """So many standard errors of a rejection rate."""
    return errors * np.sqrt(rate * (1 - rate) / n_samples)
