"""A law added as docs/architecture.md says, with nothing else touched, gets a valid test."""

import numpy as np
import pytest
from scipy import stats

from reliagof.core.arrays import log1mexp
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.laws.base import Law
from tests.support.levels import margin, rejection_rates


class Frechet(Law):
    """F(t) = exp(-(t / scale) ** -shape), which is exp(-exp(-z)) on the logarithms."""

    name = "Fréchet"

    def log_hazard(self, x, offset, slope):
        return np.log(-log1mexp(np.exp(-offset - slope * x)))

    def inverse(self, log_hazards, offset, slope):
        return (-np.log(-log1mexp(np.exp(log_hazards))) - offset) / slope

    def log_density(self, x, offset, slope):
        z = offset + slope * x
        return np.log(slope) - z - np.exp(-z)


class FrechetGOF(LifetimeGOF):
    _law = Frechet()


def censored(rng, n=40, power=-1):
    """Fréchet lives, or Weibull ones if `power` is 1."""
    lives, limits = rng.weibull(2, n) ** power, rng.uniform(0, 5, n)
    return {"time": np.minimum(lives, limits), "event": lives <= limits}


def test_its_fit_is_scipys():
    data = censored(np.random.default_rng(0))
    shape, _, scale = stats.invweibull.fit(stats.CensoredData.right_censored(data["time"], ~data["event"]), floc=0)
    model = FrechetGOF().fit(data)
    assert model.params_.to_dict() == pytest.approx({"scale": scale, "shape": shape}, rel=1e-3)
    assert model.quantile(0.1)["estimate"][0] == pytest.approx(stats.invweibull.ppf(0.1, shape, 0, scale), rel=1e-3)


def test_it_keeps_its_level_on_censored_data():
    [level] = rejection_rates(FrechetGOF(), censored, ["auto"], 150, n_resamples=19, alpha=0.25)
    assert level == pytest.approx(0.25, abs=margin(150, 0.25, errors=3))


def test_it_is_rejected_when_false():
    data = censored(np.random.default_rng(0), n=200, power=1)
    assert FrechetGOF(n_resamples=199, random_state=0).fit(data).test().pvalue <= 0.01
