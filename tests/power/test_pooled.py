"""Censored samples that share a few bootstraps, against each with its own."""

import numpy as np
import pytest
from scipy import stats
from sklearn.base import clone

from reliagof import ExponentialGOF, GammaGOF, LognormalGOF, NormalGOF, Statistic, Weibull3GOF, WeibullGOF
from reliagof.power import alternatives, power_study, sample_size
from reliagof.power.design import Design
from reliagof.power.pooled import PooledNull
from reliagof.power.separate import SeparateNulls


def pool(model, source, n, censoring, alpha=0.05, n_samples=100, n_resamples=99):
    model = clone(model).set_params(random_state=0, n_resamples=n_resamples)
    design = Design.build(model, alternatives.resolve(source), n, censoring, seed=0)
    return PooledNull.of(SeparateNulls(model, [model.statistic], np.array([alpha])), design, n_samples), design


@pytest.mark.parametrize("censoring", [0.4, "type_i(share=0.3)"])
@pytest.mark.parametrize(
    "model",
    [
        WeibullGOF(),
        WeibullGOF("ks"),
        WeibullGOF(shape=2),
        ExponentialGOF(scale=2),
        NormalGOF(),
        GammaGOF(),
        Weibull3GOF(),
    ],
)
def test_a_batch_has_the_statistics_of_its_samples(model, censoring):
    pooled, design = pool(model, "gamma(shape=3)", 30, censoring, alpha=0.5)
    rng = np.random.default_rng(0)
    samples = [design.sample(rng) for _ in range(3)]
    found = pooled._pvalues(*(np.stack([sample[name] for sample in samples]) for name in ("time", "event")))
    for sample, pvalue in zip(samples, found, strict=True):
        observed = clone(model).fit(sample)._fitted.observed(rng)
        columns = {leaf: leaf(observed) for leaf in pooled.null.test.leaves}
        assert pvalue == pytest.approx(pooled.null.pvalues(columns)[0], abs=0.005)


@pytest.mark.parametrize(
    ("model", "source", "n_resamples"),
    [(LognormalGOF(), "lognormal", 399), (ExponentialGOF("shape_score"), "exponential", 39)],
)
def test_a_true_model_is_rejected_at_the_level(model, source, n_resamples):
    pooled, design = pool(model, source, 40, 0.4, n_samples=2000, n_resamples=n_resamples)
    assert pooled(design, 0, 4000).rejected.item() / 4000 == pytest.approx(0.05, abs=0.015)


def test_complete_samples_and_those_with_too_few_failures_are_not_pooled():
    pooled, design = pool(ExponentialGOF(), "exponential", 6, "type_i(share=0.4)")
    tally = pooled(design, 0, 600)
    assert tally.refused.item() / 600 == pytest.approx(stats.binom.cdf(2, 6, 0.6), abs=0.045)


def test_null_laws_that_differ_are_not_pooled():
    # Its null law is narrow, and lies wherever the fit to the sample puts it.
    last = Statistic(lambda hazards: hazards[:, -1], "last")
    source = lambda rng, size: rng.exponential(10 ** rng.uniform(-0.3, 1), size)  # noqa: E731
    assert pool(ExponentialGOF(last), source, 200, "type_i(time=1)", n_samples=1000)[0] is None


@pytest.mark.parametrize(("model", "source"), [(WeibullGOF(), stats.geom(0.1)), (WeibullGOF(resolution=1), "lomax")])
def test_rounded_times_are_not_pooled(model, source):
    assert pool(model, source, 40, 0.3)[0] is None


def test_the_size_that_is_found_has_its_power_when_each_sample_is_tested_alone():
    model, settings = ExponentialGOF(random_state=0), {"censoring": 0.4, "n_resamples": 99}
    n = sample_size(model, "weibull(shape=2)", n_samples=1000, **settings)
    study = power_study(model, "weibull(shape=2)", n, 200, random_state=1, **settings)
    assert study["power"].item() == pytest.approx(0.8, abs=0.09)
