"""The level of the calibration test when censoring depends on the covariates, and what it takes to fail it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import CalibrationGOF
from tests.support.levels import margin
from tests.validation import fleet

# With 119 replicates, an exact test has a level of 5% exactly, one-sided or two-sided.
REPLICATES = 119


def rejections(draw, n_samples, statistics=("auto",), seed=0):
    rng = np.random.default_rng(seed)
    model = CalibrationGOF(n_resamples=REPLICATES, random_state=rng)
    reports = (model.fit(draw(rng)).test_all(statistics) for _ in range(n_samples))
    return pd.DataFrame([{label: report[label].reject for label in statistics} for report in reports]).mean()


def show(table):
    print((100 * table).round(1).to_string())


@pytest.mark.parametrize("n", [25, 120])
def test_the_level_holds_whatever_censoring_depends_on(n):
    n_samples, rates = 1000, {}
    for seed, name in enumerate(fleet.CENSORING):
        censored = 1 - fleet.draw(np.random.default_rng(0), 20_000, name)[1]["event"].mean()
        rates[f"{name} ({censored:.0%} censored)"] = rejections(
            lambda rng, name=name: fleet.predictions(rng, n, name), n_samples, ("auto", "ad"), seed=n + seed
        )
    table = pd.DataFrame(rates).T
    show(table)
    assert (abs(table - 0.05) < margin(n_samples)).all(axis=None)
    assert (abs(table.mean() - 0.05) < margin(n_samples * len(table))).all()


def test_wrong_models_are_caught():
    models = {
        "lives 30% too long": {"scale": 1.3},
        "shape 1.2 for 1.7": {"shape": 1.2},
        "half the effect": {"effect": 0.5},
    }
    power = {
        name: rejections(lambda rng, model=model: fleet.predictions(rng, 120, **model), 150)["auto"]
        for name, model in models.items()
    }
    show(pd.Series(power))
    assert min(power.values()) > 0.7


@pytest.mark.parametrize(("n_train", "n_test"), [(400, 100), (100, 100), (100, 1000)])
def test_a_right_model_with_estimated_parameters_is_rejected_as_often_as_its_error_implies(n_train, n_test):
    def draw(rng):
        return np.exp(-rng.exponential(size=n_test) / rng.exponential(size=n_train).mean())

    rate = rejections(draw, 600, ("mttf",))["mttf"]
    expected = 2 * stats.norm.sf(stats.norm.isf(0.025) / np.sqrt(1 + n_test / n_train))
    print(f"{n_train} to train, {n_test} to test: {rate:.1%} rejected, {expected:.1%} in theory")
    assert abs(rate - expected) < margin(600, expected)
