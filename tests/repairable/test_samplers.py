"""The conditional samplers against plain rejection sampling."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from reliagof import ARA1LLPGOF, NHPPGOF
from reliagof.repairable import simulate_nhpp
from reliagof.repairable.ara1 import BootstrapSampler
from reliagof.repairable.chains import ChainSampler
from reliagof.repairable.conditional import CountsSampler, PeriodicSampler

SIZE = 6000


def _plain_slice(rng, widths, total):
    """Uniform points of the boxes in the rows of `widths`, given their sum, and the rows that gave one."""
    points = rng.random(widths.shape) * widths
    points[:, -1] = total - points[:, :-1].sum(axis=1)
    kept = (points[:, -1] > 0) & (points[:, -1] < widths[:, -1])
    return points[kept], kept


@pytest.mark.parametrize("failures", [[0.1, 1.1, 1.7, 4.2, 4.3], [0.5, 1.2, 3, 4.4, 5], [0.9, 1.4, 3.7, 5.5, 5.9]])
@pytest.mark.parametrize("chains", [False, True])
def test_offsets_are_uniform_given_counts_and_sum(failures, chains):
    fitted, rng = ARA1LLPGOF().fit(failures, pm_times=[1, 1.5, 4], end=6)._fitted, np.random.default_rng(0)
    segments = fitted._tested
    sampler = ChainSampler(segments, fitted._shares, rng) if chains else CountsSampler(segments, fitted._shares)
    batch = sampler.draw(rng, SIZE)
    widths = segments.widths[batch.homes]
    expected, _ = _plain_slice(rng, np.tile(widths, (300_000, 1)), segments.offsets.sum())
    assert sorted(batch.homes) == sorted(segments.homes)
    assert ((batch.offsets > 0) & (batch.offsets < widths)).all()
    np.testing.assert_allclose(batch.offsets.sum(axis=1), segments.offsets.sum(), rtol=1e-12)
    assert stats.ks_2samp(batch.offsets, expected, method="asymp").pvalue.min() > 0.001


@pytest.mark.parametrize("failures", [[0.2, 1.3, 2.1, 3.1], [0.9, 1.8, 2.7, 3.3], [0.6, 2.9, 3.2]])
def test_counts_and_offsets_have_their_law_given_the_minimal_statistic(failures):
    fitted, rng = ARA1LLPGOF().fit(failures, pm_times=[1, 2, 3], end=3.4)._fitted, np.random.default_rng(0)
    segments = fitted._tested
    batch = PeriodicSampler(segments, fitted._shares, float(fitted._fit.b[0])).draw(rng, SIZE)
    # Every placing with the right sum of segment numbers, with offsets in whole periods, cut back to the real widths.
    placings = np.array([p for p in product(range(4), repeat=len(failures)) if sum(p) == segments.homes.sum()])
    homes = rng.choice(placings, 200_000)
    offsets, kept = _plain_slice(rng, np.full(homes.shape, segments.widths[0]), segments.offsets.sum())
    homes = homes[kept]
    expected = np.sort(segments.starts[homes] + offsets)[(offsets < segments.widths[homes]).all(axis=1)]
    assert (batch.homes.sum(axis=1) == segments.homes.sum()).all()
    np.testing.assert_allclose(batch.offsets.sum(axis=1), segments.offsets.sum(), rtol=1e-12)
    times = np.sort(segments.starts[batch.homes] + batch.offsets)
    assert stats.ks_2samp(times, expected, method="asymp").pvalue.min() > 0.001


def test_more_failures_than_periods_give_the_same_law_of_counts():
    failures = [0.2, 0.7, 1.3, 1.6, 2.1, 2.8]
    fitted = ARA1LLPGOF().fit(failures, pm_times=[1, 2], end=3)._fitted
    batch = PeriodicSampler(fitted._tested, fitted._shares, float(fitted._fit.b[0])).draw(
        np.random.default_rng(0), SIZE
    )
    # The counts are (k, 6 - 2k, k), in proportion to their multinomial coefficients.
    seen = np.bincount((batch.homes == 0).sum(axis=1))
    assert stats.chisquare(seen, SIZE * np.array([1, 30, 90, 20]) / 141).pvalue > 0.001


def test_long_histories_get_chains_that_agree_with_independent_draws():
    model = NHPPGOF("ad", intensity="llp", n_resamples=400, random_state=0)
    result = model.fit(simulate_nhpp({"rate": 1}, end=1500, random_state=0)).test()
    assert "Gibbs chains" in result.basis
    independent = CountsSampler(model._fitted._tested, model._fitted._shares).draw(np.random.default_rng(0), 400)
    assert stats.ks_2samp(result.null_distribution, model._resolve("ad")(independent)).pvalue > 0.001


def test_a_bootstrap_replicate_is_treated_as_data_would_be():
    plan = {"pm_times": [2, 3], "end": 5}
    model = ARA1LLPGOF(method="bootstrap").fit([0.5, 1.1, 1.8, 2.6], **plan)
    segments = model._fitted._tested
    batch = BootstrapSampler(segments, model._fitted._fit).draw(np.random.default_rng(0), 25)
    assert (batch.homes == 0).all(axis=1).any()
    for times, values in zip(5 * (segments.starts[batch.homes] + batch.offsets), batch.values, strict=True):
        np.testing.assert_allclose(ARA1LLPGOF().fit(times, **plan)._fitted.observed(None).values[0], values, rtol=1e-7)
