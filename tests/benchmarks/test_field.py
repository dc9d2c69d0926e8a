import numpy as np
import pytest
import surpyval
from surpyval.diagnostics.univariate import bootstrap

from reliagof import WeibullGOF, datasets
from reliagof.samples.grids import find_grid
from reliagof.samples.lifetimes import as_lifetimes
from tests.lifetimes import observe


def fresh(data, n_resamples, statistic="auto", **settings):
    return lambda: WeibullGOF(statistic, n_resamples=n_resamples, random_state=0, **settings).fit(data).test()


@pytest.mark.filterwarnings("ignore")  # surpyval's own.
def test_generator_fans_against_surpyval(bench):
    fans = datasets.load("generator_fans")
    model = surpyval.Weibull.fit(fans["time"].to_numpy(), c=1 - fans["event"].to_numpy())
    np.testing.assert_allclose(fresh(fans, 99)().params, model.params, rtol=1e-4)
    theirs = bench.seconds(lambda: bootstrap(model, 40, random_state=0), 2) / 40
    # surpyval gives three distances from one bootstrap.
    three = WeibullGOF(random_state=0).fit(fans)
    for name, run in {"default": fresh(fans, 9999), "ad, cm, ks": lambda: three.test_all(["ad", "cm", "ks"])}.items():
        ratio = theirs / (bench.seconds(run) / 9999)
        bench.record(f"generator_fans, {name}: times faster per replicate than surpyval", ratio, at_least=500)


def test_cost_follows_rows_and_failures_not_units(bench):
    few, many = (bench.seconds(fresh(observe.warranty(n, 200, 100), 1999), 3) for n in (10**4, 10**8))
    bench.record("200 failures in 300 rows: cost of 100,000,000 units over 10,000", many / few, at_most=1.5)
    few, many = (bench.seconds(fresh(observe.binned(observe.weibull(2), n, 27), 1999), 3) for n in (1300, 130_000))
    bench.record("27 bins: cost of 130,000 values over 1,300", many / few, at_most=1.5)


@pytest.mark.parametrize("scheme", [observe.random, observe.current_status, observe.mixed], ids=lambda s: s.__name__)
def test_scaling_and_memory(bench, scheme):
    def seconds(n, n_resamples):
        return bench.seconds(fresh(observe.sample(scheme, n=n), n_resamples), 2)

    name, base = f"Field default, {scheme.__name__}", seconds(500, 199)
    bench.record(f"{name}: cost of 10 times the observations", seconds(5000, 199) / base, at_most=13)
    bench.record(f"{name}: cost of 10 times the replicates", seconds(500, 1999) / base, at_most=13)
    run = fresh(observe.sample(scheme, n=100_000), 19)
    bench.record(f"{name}, n = 100,000: peak MB", bench.megabytes(run), at_most=500)


@pytest.mark.parametrize("n", [50, 100_000])
def test_the_search_for_rounding_is_cheap(bench, n):
    times = np.round(np.random.default_rng(0).weibull(2, n) + 0.1, 1 if n == 50 else 5)
    lifetimes = as_lifetimes(times)
    search = bench.seconds(lambda: find_grid(lifetimes.lower, lifetimes.quantity.astype(float)), 20)
    test = bench.seconds(lambda: WeibullGOF("ad", n_resamples=9999 if n == 50 else 99).fit(times).test(), 3)
    bench.record(f"Tied times, n = {n:,}: the search for rounding, as a share of a test", search / test, at_most=0.1)
