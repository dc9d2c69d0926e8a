import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reliagof import GOFWarning, UnsuitedTestError, WeibullGOF, datasets
from reliagof.power import distribution
from reliagof.power.censoring import TypeII

EXPONENTIALS = np.random.default_rng(0).standard_exponential(40)


def every_test(data):
    return WeibullGOF(resolution=0, n_resamples=19, random_state=0).fit(data).test_all("all").to_frame()


@pytest.mark.parametrize(("shape", "scale"), [(0.05, 1), (10_000, 1), (0.05, 1e-200), (10_000, 1e200), (3, 1e-200)])
def test_every_test_is_unchanged_by_a_power_and_a_unit(shape, scale):
    times = scale * EXPONENTIALS ** (1 / shape)
    pd.testing.assert_frame_equal(every_test(times), every_test(EXPONENTIALS), rtol=1e-6)
    plain, fitted = (WeibullGOF().fit(data).params_ for data in (EXPONENTIALS, times))
    assert fitted["shape"] == pytest.approx(shape * plain["shape"], rel=1e-9)
    assert fitted["scale"] == pytest.approx(scale * plain["scale"] ** (1 / shape), rel=1e-9, abs=0)


@pytest.mark.parametrize("n", [10, 300, 10_000])
@pytest.mark.parametrize("factor", [1e9, 1e-9])
def test_a_gross_outlier_is_fitted_and_rejected(n, factor):
    times = np.random.default_rng(n).weibull(20, n)
    times[0] = factor
    model = WeibullGOF(n_resamples=199, random_state=0).fit(times)
    assert model.params_["shape"] == pytest.approx(1 / stats.gumbel_l.fit(np.log(times))[1], rel=1e-6)
    assert model.test().reject
    assert every_test(times)["statistic"].notna().all()


@settings(max_examples=25)
@given(
    st.lists(st.floats(1e-100, 1e100) | st.integers(1, 5), min_size=3, max_size=25),
    st.sampled_from([TypeII(), TypeII(), TypeII(0, 1), TypeII(1, 1)]),
)
def test_any_sample_gets_pvalues_or_a_clear_refusal(times, censoring):
    try:
        frame, message = every_test(censoring.observe(None, np.array(times, dtype=float))), ""
    except ValueError as error:
        frame, message = None, str(error)
    if frame is None:
        assert any(cause in message for cause in ("all equal", "Too few", "floating point", "no finite"))
    else:
        assert frame["pvalue"].between(0, 1, inclusive="right").all()
        assert frame["statistic"].notna().all()


@pytest.mark.parametrize(
    ("name", "label"), [("xie", "omnibus"), ("xie_censored5", "omnibus"), ("toughness_doubly_censored", "los_cm")]
)
def test_auto_names_the_test_that_it_chose(name, label):
    assert WeibullGOF(n_resamples=19).fit(datasets.load(name)).test().label == label


@pytest.mark.parametrize(
    ("source", "finding"),
    [
        ("mixed_shapes", "two populations"),
        ("threshold", "a failure-free period"),
        ("log_logistic", "a heavier upper tail"),
        ("competing_modes", "competing failure modes"),
    ],
)
def test_a_rejection_says_what_it_suggests(source, finding):
    rng, model = np.random.default_rng(0), WeibullGOF(random_state=0)
    results = [model.fit(distribution(source)(rng, 80)).test() for _ in range(100)]
    assert np.mean([finding in result.verdict for result in results if result.reject]) > 0.6


@pytest.mark.parametrize(
    ("label", "name", "cause"),
    [
        ("los", "aarset", "two largest.*tied.*los_cm"),
        ("kl(m=2)", "aarset", "tied across a whole window"),
        ("kl(m=9)", "xie", "less than half"),
        ("t1", "xie_censored5", "only for complete"),
        ("cq(s1=-1)", "xie", "singular"),
    ],
)
def test_unsuited_tests_are_refused_by_name(label, name, cause):
    with pytest.raises(UnsuitedTestError, match=cause):
        WeibullGOF(label).fit(datasets.load(name)).test()


def test_the_fitted_law_is_a_scipy_distribution():
    model = WeibullGOF().fit(EXPONENTIALS)
    assert model.distribution_.logpdf(EXPONENTIALS).sum() == pytest.approx(model.llf_)


def test_a_label_given_as_the_level_is_redirected():
    with pytest.raises(ValueError, match="statistic="):
        WeibullGOF().fit(EXPONENTIALS).test("ks")


def test_negative_information_is_warned_of():
    with pytest.warns(GOFWarning, match="gg2_lr"):
        WeibullGOF("gg2_wald", n_resamples=19).fit(datasets.load("aarset")).test()


def test_the_chi_square_law_of_cq_agrees_with_simulation_in_large_samples():
    model = WeibullGOF("cq", n_resamples=1999, random_state=0).fit(np.random.default_rng(1).weibull(2, 1000))
    simulated, limiting = model.test(), model.set_params(method="asymptotic").test()
    assert limiting.pvalue == pytest.approx(stats.chi2.sf(limiting.statistic, 2))
    assert limiting.pvalue == pytest.approx(simulated.pvalue, abs=0.04)
    with pytest.raises(UnsuitedTestError, match="no asymptotic law"):
        model.set_params(statistic="ad").test()
