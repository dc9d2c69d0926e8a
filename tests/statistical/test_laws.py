"""Each law's default test under each scheme, the power of the lognormal one, and the coverage of quantiles' limits."""

import numpy as np
import pandas as pd
import pytest

from reliagof import GammaGOF, LognormalGOF, WeibullGOF
from reliagof.power import power_study
from tests.lifetimes import observe
from tests.lifetimes.laws import ESTIMATORS, TRUTHS
from tests.lifetimes.rates import percent_rejected, pvalues, seed_of
from tests.support.levels import margin

SAMPLES = 2000  # A level's standard error is 0.5 points.
# With the units that are made, of which 30% are censored. About 60% reach a late entry.
SCHEMES = {
    "complete": (observe.complete, 30),
    "type I": (observe.type_i, 50),
    "random": (observe.random, 50),
    "grouped": (observe.narrowly_grouped, 100),
    "interval": (observe.interval, 60),
    "late entry": (observe.late_window, 120),
}


def lognormal(sigma, factor=1.0, share=0.0):
    return lambda rng, size: rng.lognormal(0, sigma, size) * np.where(rng.random(size) < share, factor, 1)


NOT_LOGNORMAL = {
    "Weibull": lambda rng, size: rng.weibull(2, size),
    "gamma(2)": lambda rng, size: rng.gamma(2, size=size),
    "log-logistic": lambda rng, size: np.exp(rng.logistic(size=size)),
    "two equal populations": lognormal(0.3, 3, 0.5),
    "a weak tenth": lognormal(0.5, 0.2, 0.1),
    "a strong fifth": lognormal(0.4, 3, 0.2),
    "threshold": lambda rng, size: 0.5 + rng.lognormal(0, 0.8, size),
}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("law", TRUTHS)
def test_each_default_keeps_its_level(law, scheme):
    table = pvalues(
        ESTIMATORS[law](), TRUTHS[law], *SCHEMES[scheme], 0.3, SAMPLES, n_resamples=19, seed=seed_of(law, scheme)
    )
    [level] = percent_rejected(table)
    print(f"{law:<14}{scheme:<12}{level:.1f}  ({len(table)} samples)")
    assert len(table) > 0.9 * SAMPLES
    assert 3.5 <= level <= 6.5


@pytest.mark.parametrize("shape", [0.1, 20])
def test_the_gamma_bootstrap_keeps_its_level_at_far_shapes(shape):
    def law(rng, n):
        return rng.gamma(shape, size=n)

    [level] = percent_rejected(pvalues(GammaGOF(), law, observe.complete, 15, 0.3, SAMPLES, n_resamples=19, seed=1))
    print(f"{level:.1f}")
    assert 3.5 <= level <= 6.5


def test_the_lognormal_default_outdoes_anderson_darling_and_shapiro_wilk():
    model = LognormalGOF(n_resamples=199_999, random_state=seed_of("lognormal power", "not used in tuning"))
    table = power_study(model, NOT_LOGNORMAL, 50, 20_000, ["ad", "sw", "omnibus"])
    power = 100 * table.pivot(index="distribution", columns="statistic", values="power")
    print(power.round(0), power.mean().round(1), sep="\n")
    assert power["omnibus"].mean() >= power["ad"].mean() + 4
    assert power["omnibus"].mean() >= power["sw"].mean()


@pytest.mark.parametrize(("scheme", "n"), [(observe.complete, 30), (observe.type_i, 100)], ids=["complete", "type I"])
@pytest.mark.parametrize("law", [law for law in TRUTHS if law != "weibull3"])
def test_the_limits_of_b10_cover_it_with_30_failures(law, scheme, n):
    assert 93 <= coverage(law, scheme, n, 1000) <= 97


def test_the_slower_limits_of_a_threshold_law_cover_it_too():
    assert coverage("weibull3", observe.complete, 30, 200) >= 95 - 100 * margin(200, errors=3)


def coverage(law, scheme, n, n_samples):
    rng, censoring = np.random.default_rng(seed_of("B10", law, n)), observe.Censoring.of(TRUTHS[law], 0.7)
    b10 = np.quantile(TRUTHS[law](rng, 4_000_000), 0.1)
    tables = (observe.as_table(*scheme(rng, TRUTHS[law](rng, n), censoring)) for _ in range(n_samples))
    limits = pd.concat([ESTIMATORS[law]().fit(table).quantile(0.1) for table in tables])
    covered = 100 * np.mean((limits["lower"] <= b10) & (b10 <= limits["upper"]))
    print(f"{law:<14}{scheme.__name__:<10}{covered:.1f}")
    return covered


def test_a_known_shape_keeps_its_level():
    table = pvalues(WeibullGOF(shape=2), observe.weibull(2), observe.random, 50, 0.5, SAMPLES, n_resamples=19, seed=2)
    [level] = percent_rejected(table)
    print(f"{level:.1f}")
    assert 3.5 <= level <= 6.5
