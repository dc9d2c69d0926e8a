"""Levels of every Weibull test on complete and type-II censored samples, and the power of the default."""

from functools import cache

import numpy as np
import pytest

from reliagof import WeibullGOF
from reliagof.lifetimes.weibull.statistics import catalog
from reliagof.power import power_study
from reliagof.power.censoring import TypeII
from tests.support.levels import margin, rejection_rates

SEED = 20_261


def every_label(kind):
    """Each name that suits these data, with each estimator that it takes."""
    labels = []
    for entry in catalog:
        if kind in entry.kinds:
            domain = entry.domains.get("estimator")
            estimators = [name for name in ("mle", "lse", "me", "blom") if domain and domain.contains(name)]
            labels += [f"{entry.name}(estimator={name})" for name in estimators] or [entry.name]
    return labels


@pytest.mark.parametrize("n", [10, 50])
@pytest.mark.parametrize(
    ("kind", "censoring"),
    [
        ("complete", None),
        ("type-II right-censored", "type_ii(right=0.4)"),
        ("type-II left-censored", "type_ii(left=0.3)"),
        ("type-II doubly censored", "type_ii(left=0.2,right=0.2)"),
    ],
)
def test_every_label_holds_its_level(n, kind, censoring):
    # The samples are drawn, sorted and censored in the plain way, which the null sampler does not do.
    model = WeibullGOF(n_resamples=40_000, random_state=SEED)
    study = power_study(model, "weibull(scale=300,shape=2.5)", n, 20_000, every_label(kind), censoring=censoring)
    print(f"{kind}, n = {n}: {len(study)} tests, levels {study['power'].min():.2%} to {study['power'].max():.2%}")
    assert (abs(study["power"] - 0.05) < np.hypot(margin(20_000), margin(40_000))).all(), study


@pytest.mark.parametrize("n", [10, 50])
def test_combinations_are_exact_with_few_replicates(n):
    labels = ["omnibus", "t1", "t2", "t1(scale=sd)", "sum(ad,ts,r2_ejg)"]
    rates = rejection_rates(WeibullGOF(), lambda rng: 300 * rng.weibull(0.7, n), labels, 3000)
    print(rates.round(4).to_dict())
    assert (abs(rates - 0.05) < margin(3000)).all()


@pytest.mark.parametrize("censoring", [TypeII(), TypeII(0, 8)])
def test_a_report_holds_its_family_wise_level(censoring):
    rng = np.random.default_rng(SEED)
    model = WeibullGOF(n_resamples=999, random_state=rng)
    rate = np.mean([model.fit(censoring.observe(rng, rng.weibull(2, 20))).test_all().reject for _ in range(1500)])
    print(f"{rate:.2%}")
    assert abs(rate - 0.05) < margin(1500)


@cache
def mean_power(alternatives):
    """In percent, by n and test."""
    model = WeibullGOF(n_resamples=199_999, random_state=SEED)
    study = power_study(model, alternatives, [20, 50, 100], 10_000, ["auto", "t1", "ad"])
    return 100 * study.pivot_table("power", "n", "statistic")


def test_t1_has_its_known_power():
    assert mean_power("krit20").loc[50, "t1"] == pytest.approx(61.1, abs=1)


def test_the_default_is_close_to_t1_on_krits_alternatives():
    power = mean_power("krit20")
    print(power.round(1))
    assert power.loc[50, "auto"] >= 59.5
    assert (power["auto"] >= power["t1"] - 2).all()


def test_the_default_beats_anderson_darling_on_the_field_alternatives():
    power = mean_power("field12")
    print(power.round(1))
    assert power.loc[50, "auto"] >= power.loc[50, "ad"] + 1.5
    assert (power["auto"] >= power["ad"] - 0.5).all()


def test_the_default_beats_anderson_darling_under_type_ii_censoring():
    model = WeibullGOF(n_resamples=99_999, random_state=SEED)
    study = power_study(model, ["krit20", "field12"], 100, 2000, ["auto", "ad"], censoring="type_ii(right=0.3)")
    power = 100 * study.groupby("statistic")["power"].mean()
    print(power.round(1).to_dict())
    assert power["auto"] >= power["ad"] + 2


def test_the_default_leads_on_alternatives_that_it_was_not_tuned_for():
    others = {
        "beta": lambda rng, n: rng.beta(2, 5, n),
        "triangular": lambda rng, n: rng.triangular(0, 0.3, 1, n),
        "Birnbaum-Saunders": lambda rng, n: np.exp(2 * np.arcsinh(rng.normal(0, 0.4, n))),
        "Pareto": lambda rng, n: 1 + rng.pareto(4, n),
        "three populations": lambda rng, n: rng.weibull(4, n) * rng.choice([1, 2, 4], n),
        "frailty": lambda rng, n: rng.weibull(3, n) * rng.lognormal(0, 0.5, n),
        "one early outlier": lambda rng, n: rng.weibull(2, n) * np.append(0.01, np.ones(n - 1)),
        "one late outlier": lambda rng, n: rng.weibull(2, n) * np.append(5, np.ones(n - 1)),
        "truncated": lambda rng, n: np.sqrt(-np.log1p(-0.9 * rng.random(n))),
        "step in the hazard": lambda rng, n: np.interp(rng.standard_exponential(n), [0, 0.4, 60], [0, 1, 41]),
    }
    study = power_study(WeibullGOF(random_state=SEED), others, [15, 50, 200], 3000, ["auto", "t1", "ad"])
    cells = 100 * study.pivot_table("power", ["n", "distribution"], "statistic")
    means = cells.groupby("n").mean()
    print(means.round(1), (cells.max(axis=1).to_frame().to_numpy() - cells).max().round(1).to_dict())
    assert (means["auto"] >= means.max(axis=1) - 1).all()
