import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone

from reliagof import (
    NHPPGOF,
    ExponentialGOF,
    GammaGOF,
    GeometricGOF,
    GOFWarning,
    GumbelGOF,
    LogLogisticGOF,
    LognormalGOF,
    NormalGOF,
    Statistic,
    Weibull3GOF,
    WeibullGOF,
)
from reliagof.power import alternatives, critical_values, power_study, sample_size
from reliagof.power.design import Design

# Against a known scale of 1, the total of n exponential lifetimes is gamma: a test whose power is known.
TOTAL = ExponentialGOF(Statistic(lambda hazards: hazards.sum(axis=1), "total"), scale=1, random_state=0)
QUICK = {"n_resamples": 39, "random_state": 0}


def power_of_total(n, scale, alpha=0.05):
    return stats.gamma.sf(stats.gamma.isf(alpha, n) / scale, n)


@pytest.mark.parametrize(
    "source",
    [
        "exponential(rate=0.8)",
        stats.expon(scale=1.25),
        lambda rng, size: rng.exponential(1.25, size),
        lambda rng, size: pd.DataFrame({"time": rng.exponential(1.25, size)}),
    ],
)
def test_power_is_the_known_one(source):
    study = power_study(TOTAL, source, n=[5, 30], n_samples=400, alpha=[0.05, 0.2])
    assert len(study) == 4
    assert (abs(study["power"] - power_of_total(study["n"], 1.25, study["alpha"])) < 3.5 * study["se"]).all()


def test_the_standard_error_includes_that_of_the_shared_critical_value():
    runs = pd.concat(
        power_study(TOTAL, "exponential(rate=0.8)", 30, 3000, n_resamples=999, random_state=seed) for seed in range(60)
    )
    assert runs["se"].mean() == pytest.approx(runs["power"].std(), rel=0.25)
    assert runs["se"].mean() > 2 * np.sqrt(0.25 / 3000)


@pytest.mark.parametrize("censoring", [None, "type_ii(left=2,right=0.25)"])
def test_a_batch_is_judged_as_its_samples_would_be_one_by_one(censoring):
    # Rounding gives ties, on which los is refused.
    def rounded(rng, size):
        return np.round(rng.gamma(0.5, size=size), 2) + 0.01

    model, labels = WeibullGOF(n_resamples=999, random_state=2), ["los", "ts", "msf(side=lower)"]
    study = power_study(model, rounded, 20, 60, labels, 0.2, censoring=censoring)
    design = Design.build(model, alternatives.resolve(rounded), 20, censoring, seed=2)
    samples = (design.censoring.observe(None, times) for times in design.rows(design.generator(0), 60))
    reports = [clone(model).fit(sample).test_all(labels, 0.2) for sample in samples]
    for row in study.itertuples():
        assert row.power * 60 == pytest.approx(sum(r[row.statistic].reject for r in reports if row.statistic in r))
        assert row.n_refused == sum(row.statistic in report.skipped for report in reports)
    assert study["n_refused"].sum() > 0


@pytest.mark.parametrize(("censoring", "scale"), [(None, 1e-6), ("type_ii(right=5)", 1e6), (None, 1e6)])
@pytest.mark.parametrize("model", [LognormalGOF(), LogLogisticGOF(), NormalGOF(), GumbelGOF(), WeibullGOF(shape=2)])
def test_so_is_a_batch_of_any_pivotal_law_in_any_unit(model, censoring, scale):
    model, source = clone(model).set_params(statistic="ad", **QUICK), f"weibull(shape=2.5,scale={scale})"
    alphas = [0.1, 0.3, 0.5, 0.7]
    study = power_study(model, source, 25, 6, alpha=alphas, censoring=censoring)
    design = Design.build(model, alternatives.resolve(source), 25, censoring, seed=0)
    samples = [design.censoring.observe(None, times) for times in design.rows(design.generator(0), 6)]
    pvalues = np.array([model.fit(sample).test().pvalue for sample in samples])
    assert list(study["power"]) == [np.mean(pvalues <= alpha) for alpha in alphas]


def test_the_table_tells_how_many_replicates_rounded_samples_had():
    def days(rng, size):
        return np.ceil(5 * rng.weibull(1.5, size))

    sources = {"days": days, "exact": "lognormal"}
    assert list(power_study(WeibullGOF("ad"), sources, 20, 2)["n_resamples"]) == [999, 9999]
    assert list(power_study(WeibullGOF("ad"), sources, 20, 2, n_resamples=1499)["n_resamples"]) == [1499, 1499]


@pytest.mark.parametrize(("rounding", "shift"), [("up", 0.25), ("down", -0.25), (None, 0)])
def test_failures_are_rounded_as_the_estimator_says_once_they_are_censored(rounding, shift):
    model, source = WeibullGOF(resolution=0.5, rounding=rounding), alternatives.resolve("uniform(high=4)")
    design = Design.build(model, source, 20_000, "type_i(time=2)", seed=0)
    sample = design.sample(design.generator(0))
    assert set(sample["time"] % 0.5) == {0}
    assert sample["event"].mean() == pytest.approx(0.5, abs=0.01)
    assert sample["time"][sample["event"]].mean() == pytest.approx(1 + shift, abs=0.02)


def test_exact_times_may_be_declared_so():
    studies = [power_study(WeibullGOF(resolution=r), "lognormal", 20, 50, **QUICK) for r in (None, 0)]
    pd.testing.assert_frame_equal(*studies)


@pytest.mark.parametrize("estimator", [WeibullGOF(), WeibullGOF(resolution=0.5)])
def test_a_cell_depends_on_the_seed_alone(estimator):
    settings = {"n": 30, "n_samples": 25, "n_resamples": 39}
    alone = power_study(estimator, "gamma(shape=9)", statistics="ad", **settings)
    with joblib.parallel_config(backend="threading"):
        settings |= {"n_jobs": 2, "random_state": alone.attrs["seed"]}
        among_others = power_study(estimator, ["lomax", "gamma(shape=9)"], statistics=["cm", "ad"], **settings)
    assert among_others.iloc[-1].to_dict() == alone.iloc[0].to_dict()


def test_a_function_is_asked_for_one_sample_at_a_time():
    def halves(rng, size):
        return np.append(rng.weibull(3, size // 2), 10 * rng.weibull(3, size // 2))

    assert power_study(WeibullGOF("ad"), halves, 50, 100, n_resamples=199, random_state=0)["power"].item() == 1


def test_distributions_get_names_that_tell_them_apart():
    def names(sources):
        return list(power_study(TOTAL, sources, 5, 10, n_resamples=19)["distribution"])

    assert len(set(names(["krit20", "field12"]))) == 32
    assert names([stats.gamma(2, scale=3), lambda r, n: r.random(n), lambda r, n: r.random(n)]) == [
        "gamma(2,scale=3)",
        "custom",
        "custom #2",
    ]
    assert names({"supplier A": "lomax"}) == ["supplier A"]


@pytest.mark.parametrize(
    ("censoring", "share"),
    [
        (0.3, 0.3),
        ("0.3", 0.3),
        ("random(share=0.7)", 0.7),
        ("type_i(share=0.4)", 0.4),
        ("type_i(time=2)", np.exp(-2)),
        ("exponential(rate=3)", 0.75),
        (stats.expon(), 0.5),
    ],
)
def test_censoring_hides_the_share_that_it_should(censoring, share):
    design = Design.build(WeibullGOF(), alternatives.resolve("exponential"), 40_000, censoring, seed=0)
    assert 1 - design.sample(design.generator(0))["event"].mean() == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize(
    ("estimator", "true", "false", "settings"),
    [
        (ExponentialGOF(), "exponential", "weibull(shape=3)", {"censoring": 0.3}),
        (GeometricGOF(), "geometric(p=0.3)", "poisson(mean=4)", {}),
        (NHPPGOF(intensity="hpp"), "nhpp_plp(shape=1,end=30)", "nhpp_plp(shape=3)", {}),
    ],
)
def test_every_kind_of_data_can_be_studied(estimator, true, false, settings):
    study = power_study(estimator, [true, false], n_samples=40, n_resamples=39, random_state=0, **settings)
    assert study["power"][0] < 0.2 < 0.9 < study["power"][1]
    assert not study["n_refused"].any()


@pytest.mark.parametrize("censoring", [None, 0.2])
@pytest.mark.parametrize(
    "estimator",
    [LognormalGOF(), LogLogisticGOF(), GammaGOF(), NormalGOF(), GumbelGOF(), Weibull3GOF(), WeibullGOF(shape=2)],
)
def test_every_law_can_be_studied(estimator, censoring):
    """Their levels are measured in tests/statistical."""
    false = "weibull_mixture(share=0.5,shape1=9,scale2=3,shape2=9)"
    study = power_study(estimator, false, 60, 2, ["ad", "auto"], 0.1, censoring=censoring, **QUICK)
    assert study["power"][0] == 1
    assert not study["n_refused"].any()


def test_refused_samples_are_counted_and_warned_of():
    with pytest.warns(GOFWarning, match="refused"):
        study = power_study(WeibullGOF(), "exponential", 8, 40, censoring=0.7, n_resamples=19, random_state=0)
    assert 4 < study["n_refused"].item() < 40


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"estimator": WeibullGOF}, "an instance"),
        ({"distributions": []}, "no distribution"),
        ({"distributions": "poisson(mean=1)"}, "gives counts"),
        ({"distributions": stats.norm()}, "negative"),
        ({"n": 2}, "Too few"),
        ({"estimator": WeibullGOF(rounding="up")}, "give it as resolution"),
        ({"estimator": NHPPGOF(resolution=1), "distributions": "nhpp_plp(shape=3)"}, "cannot round"),
        ({"n": 10**9}, "n must be"),
        ({"n_samples": 0}, "n_samples"),
        ({"alpha": 5}, "alpha"),
        ({"n_resamples": 9}, "never reject"),
        ({"statistics": ["ad", "adx"]}, "Unknown statistic"),
        ({"statistics": "t1", "censoring": "type_ii(right=5)"}, "only for complete"),
        ({"statistics": "t1", "censoring": "type_i(share=0.5)"}, "only for complete"),
        ({"censoring": "type_i"}, r"type_i\(share=0.3\)"),
        ({"censoring": "type2"}, "type_ii"),
        ({"estimator": GeometricGOF(), "distributions": "poisson(mean=1)", "censoring": 0.2}, "applies to lifetimes"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        power_study(**{"estimator": WeibullGOF(), "distributions": "lomax", "n_samples": 10} | arguments)


@pytest.mark.parametrize("scale", [1.25, 3])
def test_the_sample_size_is_the_known_one(scale):
    sizes = np.arange(3, 500)
    expected = sizes[power_of_total(sizes, scale) >= 0.8][0]
    assert sample_size(TOTAL, stats.expon(scale=scale)) == pytest.approx(expected, rel=0.1, abs=1)


def test_a_power_out_of_reach_is_reported():
    with pytest.raises(ValueError, match=r"only \d\.\d% at max_n = 100"):
        sample_size(TOTAL, "exponential", max_n=100)


def test_critical_values_are_the_known_ones():
    table = critical_values(TOTAL, [5, 40], n_resamples=50_000)
    np.testing.assert_allclose(table["upper"], stats.gamma.isf(table["alpha"], table["n"]), rtol=0.02)
    assert (table["lower"] == -np.inf).all()


@pytest.mark.parametrize(("estimator", "censoring"), [(GeometricGOF(), None), (WeibullGOF(), "type_i(time=1)")])
def test_critical_values_that_depend_on_the_sample_are_not_tabulated(estimator, censoring):
    with pytest.raises(ValueError, match="pivotal"):
        critical_values(estimator, censoring=censoring)
