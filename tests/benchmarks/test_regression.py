import numpy as np
import pandas as pd
import pytest

from reliagof import RegressionGOF, datasets


def test_a_replicate_beside_one_refit_by_lifelines(bench):
    lifelines = pytest.importorskip("lifelines")
    motors = datasets.load("alt_imotor")
    table = motors.assign(temp=11604.518 / (motors["temp"] + 273.15))
    model, rival = RegressionGOF(n_resamples=4999).fit(table), lifelines.WeibullAFTFitter()
    ratio = 4999 * bench.ratio(lambda: rival.fit(table, "time", "event"), model.test)
    assert rival.fit(table, "time", "event").log_likelihood_ == pytest.approx(model.llf_, abs=1e-3)
    bench.record(
        "alt_imotor, a replicate with all three questions: times faster than lifelines' fit", ratio, at_least=1000
    )


def units(n):
    """Ten covariates that never repeat, and a third of the units censored at random."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, 10))
    lives, limits = np.exp(X.sum(axis=1) / 5) * rng.weibull(2, n), rng.uniform(0, 3, n)
    return X, pd.DataFrame({"time": np.minimum(lives, limits), "event": lives <= limits})


def test_time_is_linear_and_memory_is_bounded(bench):
    def run(data, n_resamples=4):
        return lambda: RegressionGOF(n_resamples=n_resamples, random_state=0).fit(*data).test()

    small, large = units(10_000), units(100_000)
    bench.record(
        "regression on 10 covariates, 100,000 units over 10,000", bench.ratio(run(large), run(small)), at_most=15
    )
    few, more = (bench.megabytes(run(large, count)) for count in (2, 8))
    bench.record("regression on 10 covariates, 100,000 units: MB allocated", more, at_most=2 * bench.allocated_mb)
    bench.record("the same, memory with 8 replicates over that with 2", more / few, at_most=1.1)
