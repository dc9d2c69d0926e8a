"""Where the recommended test takes a short cut: its level, and its power beside the full test."""

import numpy as np
import pytest

from reliagof import WeibullGOF
from reliagof.lifetimes.field import FieldHypothesis
from tests.lifetimes import observe
from tests.lifetimes.rates import seed_of

WEIBULL = observe.weibull(2)


def nearly_weibull(k):
    """A generalized gamma law, which bends one way for k above 1 and the other way below."""
    return lambda rng, n: (rng.gamma(k, size=n) / k) ** (0.5 * np.sqrt(k))


def two_populations(ratio):
    return lambda rng, n: rng.weibull(2, n) * rng.choice([1, ratio], n)


def rejections(law, scheme, n, n_samples, n_resamples, seed):
    rng, censoring = np.random.default_rng(seed), observe.Censoring.of(law, 0.3)
    tables = (observe.as_table(*scheme(rng, law(rng, n), censoring)) for _ in range(n_samples))
    results = [WeibullGOF(n_resamples=n_resamples, random_state=k).fit(t).test() for k, t in enumerate(tables)]
    return 100 * np.mean([result.reject for result in results]), {"speed" in result.basis for result in results}


@pytest.mark.parametrize(
    ("scheme", "n"),
    [(observe.random, 600), (observe.random, 20_000), (observe.interval, 2000), (observe.late_window, 9000)],
)
def test_the_level(scheme, n):
    level, shortened = rejections(WEIBULL, scheme, n, 2000, 19, seed_of("large", scheme.__name__, n))
    print(f"{scheme.__name__:<14}{n:<8}{level:.1f}")
    assert shortened == {True}
    assert 3.5 <= level <= 6.5


@pytest.mark.parametrize("scheme", [observe.random, observe.interval])
def test_the_power(scheme, monkeypatch):
    def power(is_short):
        laws = (nearly_weibull(1.9), nearly_weibull(0.55), two_populations(1.7))
        found = [rejections(law, scheme, 1000, 200, 199, seed_of("large power", k)) for k, law in enumerate(laws)]
        print(scheme.__name__, "short" if is_short else "full", [rate for rate, _ in found])
        assert all(shortened == {is_short} for _, shortened in found)
        return np.mean([rate for rate, _ in found])

    short = power(True)
    monkeypatch.setattr(FieldHypothesis, "for_test", lambda self, automatic: self)
    assert short >= 0.95 * power(False)
