"""The estimates behind the plots, against plain versions."""

import numpy as np
import pytest
from scipy import stats

from reliagof import ExponentialGOF, WeibullGOF, datasets
from reliagof.lifetimes.clocks import Clock
from reliagof.lifetimes.nonparametric.ageing import kernel_hazard
from reliagof.lifetimes.nonparametric.bands import envelope, view_of
from reliagof.lifetimes.nonparametric.turnbull import turnbull
from reliagof.lifetimes.nonparametric.views import FieldView
from reliagof.lifetimes.tables import Tables
from tests.lifetimes import observe
from tests.support.kaplan_meier import kaplan_meier

CENSORING = observe.Censoring.of(observe.weibull(1.5), 0.3)


def sample(scheme, n, seed=0):
    rng = np.random.default_rng(seed)
    return scheme(rng, rng.weibull(1.5, n), CENSORING)


def withdrawn(rng, times, censoring):
    """Failures are counted in cells, and units leave at any time."""
    lower, upper = observe.random(rng, times, censoring)
    cells = np.floor(lower * 4) / 4
    return np.where(lower == upper, cells, lower), np.where(lower == upper, cells + 0.25, upper)


def estimate_of(hypothesis):
    return view_of(hypothesis).estimate


def fitted(ends):
    return WeibullGOF().fit(observe.as_table(*ends))._fitted


@pytest.mark.parametrize("scheme", [observe.random, observe.type_i, observe.grouped, observe.life_table, withdrawn])
def test_the_estimate_is_kaplan_and_meiers_where_nothing_overlaps(scheme):
    hypothesis = fitted(sample(scheme, 80))
    estimate, expected = estimate_of(hypothesis), kaplan_meier(hypothesis.scheme.lifetimes)
    np.testing.assert_allclose(estimate.ends, expected.times)
    np.testing.assert_allclose(estimate.shares, 1 - expected.survival, atol=1e-12)


def test_quantities_count_as_repeated_rows():
    fans = datasets.load("generator_fans")
    merged = fans.groupby(["time", "event"]).size().rename("quantity").reset_index()
    estimate = estimate_of(WeibullGOF().fit(merged)._fitted)
    expected = stats.ecdf(stats.CensoredData.right_censored(fans["time"], fans["event"] == 0)).cdf
    np.testing.assert_allclose(estimate.shares, expected.evaluate(estimate.ends))


def test_units_seen_once_give_the_isotonic_regression():
    from scipy.optimize import isotonic_regression

    lower, upper = sample(observe.current_status, 30)
    times = np.where(lower > 0, lower, upper)
    expected = isotonic_regression((lower == 0)[np.argsort(times)].astype(float)).x
    np.testing.assert_allclose(estimate_of(fitted((lower, upper))).shares, expected, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_overlapping_intervals_reach_the_likelihood_of_turnbulls_iteration(seed):
    rng = np.random.default_rng(seed)
    edges = np.arange(1.0, 13)
    visits = np.sort(rng.choice(edges, (60, 3)), axis=1)
    lower, upper = observe.inspected(7 * rng.weibull(1.5, 60), visits)
    covers = (lower[:, None] < np.append(edges, 99)) & (np.append(edges, 99) <= upper[:, None])
    masses = np.full(13, 1 / 13)
    for _ in range(5000):
        masses *= (covers / (covers @ masses)[:, None]).mean(axis=0)
    gains = turnbull(Tables.of(observe.as_read(lower, upper), Clock(1.0)), np.log(edges))[0]
    shares = -np.expm1(-np.cumsum(gains))
    found = np.diff(shares, prepend=0, append=1)
    assert np.log(covers @ found).sum() == pytest.approx(np.log(covers @ masses).sum(), abs=1e-4)


def test_a_few_failures_among_a_billion_units_keep_their_digits():
    data = {"lower": [0, 0, 1, 1, 3], "upper": [1, 2, 2, 3, np.inf], "quantity": [4, 3, 2, 6, 10**9]}
    estimate = estimate_of(WeibullGOF().fit(data)._fitted)
    assert estimate.shares[-1] == pytest.approx(15e-9, rel=1e-3)


@pytest.mark.parametrize("scheme", [observe.random, observe.type_i])
def test_pooling_long_data_moves_the_estimate_far_less_than_its_error(scheme):
    hypothesis = fitted(sample(scheme, 30_000))
    view = FieldView(hypothesis)
    assert len(view.scheme.lifetimes.lower) < 1000
    assert view.scheme.lifetimes.facts()["failures"] == hypothesis.lifetimes.n_failures
    whole = 1 - kaplan_meier(hypothesis.lifetimes)(view.checkpoints)
    assert np.abs(view.shares(view.tables)[0] - whole)[whole < 0.95].max() < 0.05 / np.sqrt(30_000)


@pytest.mark.parametrize("scheme", [observe.complete, observe.random])
def test_the_kernel_estimate_finds_a_known_hazard(scheme):
    hypothesis = fitted(sample(scheme, 50_000))
    hazard = kernel_hazard(view_of(hypothesis))
    inner = (hazard.times > 0.2) & (hazard.times < 1.5)
    np.testing.assert_allclose(hazard.rates[inner], 1.5 * np.sqrt(hazard.times[inner]), rtol=0.06)


def test_the_kernel_estimate_has_no_bias_at_zero_and_its_interval_holds():
    rng, errors = np.random.default_rng(0), []
    for _ in range(100):
        data = observe.as_read(*observe.stopped(rng.exponential(size=200), rng.uniform(0, 3, 200)))
        hypothesis = ExponentialGOF()._hypothesize(data)
        hazard = kernel_hazard(view_of(hypothesis))
        errors.append((np.log(hazard.rates) / hazard.log_errors)[[0, 50]])
    assert np.abs(np.mean(errors, axis=0)).max() < 0.35
    np.testing.assert_allclose(np.std(errors, axis=0), 1, atol=0.25)


@pytest.mark.parametrize("lumpy", [False, True])
def test_an_envelope_holds_exactly_its_share_of_whole_rows(lumpy):
    pool = np.random.default_rng(0).exponential(size=(1000, 80)).cumsum(axis=1)
    low, high = envelope(pool, 0.9, lumpy=lumpy)
    assert ((low <= pool) & (pool <= high)).all(axis=1).sum() == 900
