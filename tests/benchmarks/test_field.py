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
    # surpyval gives three distances from one bootstrap.
    three = WeibullGOF(random_state=0).fit(fans)
    for name, run in {"default": fresh(fans, 9999), "ad, cm, ks": lambda: three.test_all(["ad", "cm", "ks"])}.items():
        ratio = 9999 / 40 * bench.ratio(lambda: bootstrap(model, 40, random_state=0), run)
        bench.record(f"generator_fans, {name}: times faster per replicate than surpyval", ratio, at_least=500)


def test_cost_follows_rows_and_failures_not_units(bench):
    many, few = (fresh(observe.warranty(n, 200, 100), 1999) for n in (10**8, 10**4))
    bench.record("200 failures in 300 rows: cost of 100,000,000 units over 10,000", bench.ratio(many, few), at_most=1.5)
    many, few = (fresh(observe.binned(observe.weibull(2), n, 27), 1999) for n in (130_000, 1300))
    bench.record("27 bins: cost of 130,000 values over 1,300", bench.ratio(many, few), at_most=1.5)


@pytest.mark.parametrize(("scheme", "ceiling"), [(observe.random, 6), (observe.interval, 18)])
def test_a_thousand_units_beside_the_floor(bench, scheme, ceiling):
    ratio = bench.ratio(fresh(observe.sample(scheme, n=1000), 9999), bench.floor(1000, 2))
    bench.record(f"Field default, {scheme.__name__}, n = 1,000: cost over its floor", ratio, at_most=ceiling)


@pytest.mark.parametrize("scheme", [observe.random, observe.interval, observe.current_status, observe.late_window])
def test_a_hundred_thousand_units(bench, scheme):
    many, few = (fresh(observe.sample(scheme, n=n), 9999) for n in (100_000, 1000))
    name = f"Field default, {scheme.__name__}, n = 100,000"
    bench.record(f"{name}: cost over n = 1,000", bench.ratio(many, few), at_most=5)
    bench.record(f"{name}: peak MB", bench.megabytes(many), at_most=bench.allocated_mb)


@pytest.mark.parametrize("scheme", [observe.random, observe.mixed])
def test_a_named_statistic_grows_linearly(bench, scheme):
    cells = (500, 199), (5000, 199), (500, 1999)
    base, longer, more = bench.in_turns(*(fresh(observe.sample(scheme, n=n), count, "ad") for n, count in cells))
    bench.record(f"Field ad, {scheme.__name__}: cost of 10 times the observations", longer / base, at_most=13)
    bench.record(f"Field ad, {scheme.__name__}: cost of 10 times the replicates", more / base, at_most=13)


@pytest.mark.parametrize("n", [50, 100_000])
def test_the_search_for_rounding_is_cheap(bench, n):
    times = np.round(np.random.default_rng(0).weibull(2, n) + 0.1, 1 if n == 50 else 5)
    lifetimes = as_lifetimes(times)
    search, test = bench.in_turns(
        lambda: find_grid(lifetimes.lower, lifetimes.quantity.astype(float)),
        lambda: WeibullGOF("ad", n_resamples=9999 if n == 50 else 99).fit(times).test(),
    )
    bench.record(f"Tied times, n = {n:,}: the search for rounding, as a share of a test", search / test, at_most=0.1)
