import json
import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from reliagof import ExponentialGOF, GOFWarning, Statistic, UnsuitedTestError, datasets
from reliagof.cli import main
from tests.support.exponential import EDF_LABELS, FITTED_LABELS, LABELS, SCALE_LABELS, censored, plain_null, pvalues
from tests.support.levels import margin

XIE = datasets.load("xie")["time"].to_numpy()
AARSET = datasets.load("aarset")
SCHEMES = [(0, 0), (0, 4), (3, 0), (3, 4)]
EVERY_TEST = [
    *LABELS,
    *(f"{label}(transform=n)" for label in LABELS),
    *(f"{label}(transform=k)" for label in EDF_LABELS),
]


def run(label, data, **settings):
    return ExponentialGOF(label, **{"n_resamples": 199, "random_state": 0} | settings).fit(data).test()


def quantiles(law, n=200):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize("censoring", SCHEMES)
def test_fit_matches_scipy_and_the_curvature_of_the_likelihood(censoring):
    n_left, n_right = censoring
    seen = np.sort(XIE)[n_left : len(XIE) - n_right]

    def log_likelihood(scale):
        law = stats.expon(scale=scale)
        return law.logpdf(seen).sum() + n_left * law.logcdf(seen[0]) + n_right * law.logsf(seen[-1])

    model = ExponentialGOF().fit(censored(XIE, *censoring))
    below, top, above = (log_likelihood(model.params_["scale"] + step) for step in (-0.01, 0, 0.01))
    assert model.llf_ == pytest.approx(top)
    assert below == pytest.approx(above, abs=1e-10)
    assert model.bse_["scale"] == pytest.approx(0.01 / np.sqrt(2 * top - below - above), rel=1e-4)


@pytest.mark.parametrize("scale", [None, 3.0])
@pytest.mark.parametrize("censoring", SCHEMES)
def test_level(censoring, scale):
    model = ExponentialGOF(scale=scale, random_state=0).fit(censored(XIE, *censoring))
    samples = 3 * plain_null(np.random.default_rng(1), 10_000, len(XIE), *censoring)
    for label, p in pvalues(model, ["auto", "ad"], samples).items():
        assert np.mean(p <= 0.05) == pytest.approx(0.05, abs=margin(5000)), label


@pytest.mark.parametrize("censoring", SCHEMES)
def test_every_label_answers_under_every_scheme(censoring):
    report = ExponentialGOF(n_resamples=99).fit(censored(XIE, *censoring)).test_all(FITTED_LABELS)
    assert list(report) == FITTED_LABELS


def test_rebuilding_is_told_when_it_happens():
    def rebuilt(label, *censoring):
        return any("rebuilt" in note for note in run(label, censored(XIE, *censoring)).notes)

    assert all([rebuilt("co", 0, 4), rebuilt("kl", 3, 0), rebuilt("ad(transform=rebuild)", 0, 4)])
    assert not any([rebuilt("co"), rebuilt("kl", 0, 4), rebuilt("ad", 3, 4), rebuilt("co(transform=n)", 0, 4)])


@pytest.mark.parametrize(
    ("law", "labels", "words"),
    [
        (stats.weibull_min(1.5), ["gini", "gn", "bs1", "sw", "ep", "slope"], "rises with age"),
        (stats.weibull_min(0.6), ["gini", "gn", "bs1", "sw", "ep", "slope"], "falls with age"),
        (stats.gamma(2), ["moran", "lm1"], "low at first"),
        (stats.gamma(0.5), ["moran", "lm1"], "high at first"),
        (stats.uniform(), ["lm2"], "rises late"),
        (stats.lomax(1.5), ["lm2"], "falls late"),
        (stats.lognorm(1), ["bend", "bs2", "gn_star", "auto"], "levels off or falls"),
        (stats.beta(0.5, 1), ["bend", "bs2", "gn_star"], "bathtub"),
        (stats.beta(0.5, 1), ["auto"], "high at first"),
    ],
)
def test_a_rejection_says_which_way_the_failure_rate_goes(law, labels, words):
    for label in labels:
        assert words in run(label, quantiles(law), n_resamples=499).verdict, label


def test_the_n_transform_suggests_nothing():
    result = run("gini(transform=n)", np.random.default_rng(0).weibull(0.4, 200))
    assert result.reject
    assert "suggests" not in result.verdict


class TestGivenScale:
    def test_the_result_says_that_it_was_given(self):
        model = ExponentialGOF(scale=500, n_resamples=999, random_state=0).fit(XIE)
        result = model.test()
        assert model.params_["scale"] == 500
        assert np.isnan(model.bse_["scale"])
        assert model.llf_ == pytest.approx(stats.expon.logpdf(XIE, scale=500).sum())
        assert result.to_dict()["data"]["scale"] == "given, not fitted"
        assert "172.056" in result.notes[0]
        assert re.search("fully specified exponential model is rejected.*lives shorter", result.verdict)

    def test_a_label_sees_it_or_is_refused(self):
        right, wrong = (
            ExponentialGOF(scale=scale, n_resamples=199, random_state=0).fit(XIE).test_all(EVERY_TEST)
            for scale in (170, 17)
        )
        assert {label.split("(")[0] for label in wrong} == set(SCALE_LABELS)
        assert all(wrong[label].statistic != right[label].statistic and wrong[label].reject for label in wrong)
        assert all("cannot see the scale" in reason for reason in wrong.skipped.values())
        assert "ad(transform=k)" in wrong.skipped

    def test_a_blind_label_may_join_one_that_sees(self):
        result = run("min_p(co,mttf)", XIE, scale=17)
        assert result.reject
        assert result.members[0].statistic == pytest.approx(run("co", XIE).statistic)
        with pytest.raises(UnsuitedTestError, match="cannot see the scale"):
            run("min_p(co,gini)", XIE, scale=17)

    def test_own_statistics_get_the_given_hazards(self):
        assert run(Statistic(lambda hazards: hazards[:, -1]), XIE, scale=10).statistic == XIE.max() / 10

    def test_its_null_law_is_not_mixed_up_with_the_fitted_one(self):
        fitted, given = (run("ad", XIE, scale=scale, n_resamples=9999).critical_values[1] for scale in (None, 170))
        assert (fitted, given) == pytest.approx((1.30, 2.49), abs=0.12)

    @pytest.mark.parametrize("scale", [0, -1, np.nan, np.inf, "100", True])
    def test_it_must_be_a_positive_number(self, scale):
        with pytest.raises(ValueError, match="scale must be"):
            ExponentialGOF(scale=scale).fit(XIE)

    @pytest.mark.parametrize("censoring", SCHEMES)
    @pytest.mark.parametrize("scale", [1e-200, 1e-5, 1e12, 1e200])
    def test_an_absurd_one_is_rejected(self, scale, censoring):
        assert run("auto", censored(XIE, *censoring), scale=scale, n_resamples=999).reject


class TestTies:
    @pytest.mark.parametrize(
        ("label", "data", "tie"),
        [
            *((f"{label}(transform=n)", AARSET, "18") for label in ("ad", "sc", "co", "lr", "wald", "moran")),
            ("ad(transform=k)", AARSET, "86"),
            ("ad(transform=k)", censored([1, 2, 2, 3, 5, 8], 1), "2"),
            ("co", censored([1, 2, 2, 3, 5, 8], 1), "2"),
            ("lr", censored([1, 2, 3, 3, 3], 1), "3"),
            ("gn", [1, 2, 2, 2], "2"),
            ("gn_star", [1, 1, 1, 2], "1"),
            ("lm1", [1, 1, 1, 1, 2], "1"),
            ("lm2(l=1)", AARSET, "86"),
            ("lm(l=1)", AARSET, "86"),
        ],
    )
    def test_they_are_refused_by_name_with_a_test_that_works(self, label, data, tie):
        with pytest.raises(UnsuitedTestError, match=rf"^{re.escape(label)} cannot .*tied at .*\b{tie}\b") as refusal:
            run(label, data)
        assert np.isfinite(run(re.search(r"[Uu]se (\w+)", str(refusal.value))[1], data).statistic)

    @pytest.mark.parametrize("label", ["gw(m=2)", "kl(w=2)"])
    def test_a_window_of_ties_is_refused(self, label):
        with pytest.raises(UnsuitedTestError, match=r"rank 5 are tied.*use ad"):
            run(label, AARSET)

    @pytest.mark.parametrize("unit", [1, 0.1, 1e-7 / 3])
    def test_equal_spacings_are_ties_in_any_unit(self, unit):
        times = unit * np.cumsum([12, 15, 20, 30, 60])  # Every normalised spacing is 60.
        for label in ("gw", "wald", "gn"):
            with pytest.raises(UnsuitedTestError, match="tie"):
                run(f"{label}(transform=n)", times)

    def test_auto_turns_to_a_sturdier_test_on_coarse_times(self):
        coarse = np.ceil(20 * quantiles(stats.expon()))
        result = run("auto", coarse, resolution=0)
        assert (result.label, result.reject) == ("soft_max(bs1,bs2)", False)
        assert any("Over a third" in note for note in result.notes)
        with pytest.warns(GOFWarning) as caught:
            assert run("bend", coarse, resolution=0).reject
        assert any("earliest failures" in str(warning.message) for warning in caught)

    def test_auto_still_finds_the_bathtub_in_coarse_times(self):
        assert "bathtub" in run("auto", AARSET, n_resamples=999).verdict

    def test_a_few_ties_leave_auto_as_it_is(self):
        assert run("auto", [*XIE, XIE[0]]).label == "shape"


@pytest.mark.parametrize(
    ("label", "data", "message"),
    [
        ("gn(l=18)", XIE, "less than the number of spacings"),
        ("lm(l=9)", XIE, "less than half"),
        ("gn_star(l=9)", XIE, "less than half"),
        ("gw(m=9)", XIE, "less than half"),
        ("gn_star", [1, 2, 4], "at least 4 failure times"),
        ("bs_star", [1, 2, 4], "at least 4 failure times"),
        ("ad", censored([1, 2, 4, 8], 1), "at least 4 failure times"),
        ("ks(modified=true)", censored(XIE, 0, 3), "complete sample"),
        ("ks(modified=true,transform=k)", XIE, "fitted scale"),
        ("co(transform=k)", XIE, "one of n, rebuild"),
        ("klar(a=0.01)", XIE, "must be 0, or"),
        ("hm1(a=0)", XIE, "at least 0.01"),
        ("mttf", XIE, "Give that as scale"),
        ("hm1", [*np.arange(1.0, 20_000), 1e15], "limit.*use bh"),
        ("ad", [1e-200, 1, 1e200], "orders of magnitude"),
        ("ad", {"time": [1e307, 2e307, 3e307, 3e307], "event": [1, 1, 1, 0], "quantity": [1, 1, 1, 99]}, "floating"),
    ],
)
def test_refusals_name_their_cause(label, data, message):
    with pytest.raises(ValueError, match=message):
        run(label, data)


@given(
    times=st.lists(st.integers(1, 6) | st.floats(1e-30, 1e30), min_size=3, max_size=14),
    censoring=st.tuples(st.sampled_from([0, 0, 2, 10**6]), st.sampled_from([0, 0, 2, 10**9])),
    scale=st.sampled_from([None, None, 2.0]),
)
def test_any_sample_gets_an_answer_or_a_reason(times, censoring, scale):
    assume(min(times) < max(times) and len(times) >= 3 + bool(censoring[0]))
    data = censored(times)
    data.loc[[0, len(data) - 1], "quantity"] = censoring
    model = ExponentialGOF(scale=scale, resolution=0, n_resamples=39, random_state=0).fit(data)
    report = model.test_all(["auto", *EVERY_TEST])
    assert "auto" in report
    for label, result in report.items():
        assert np.isfinite(result.statistic), label
        assert 0 < result.pvalue <= 1
        assert result.n_failed == 0, label


@given(seed=st.integers(0, 1000), exponent=st.integers(-200, 200), censoring=st.sampled_from(SCHEMES))
def test_no_label_depends_on_the_unit(seed, exponent, censoring):
    times = np.random.default_rng(seed).lognormal(size=15)
    plain, scaled = (
        ExponentialGOF(n_resamples=1).fit(censored(times * unit, *censoring)).test_all(FITTED_LABELS)
        for unit in (1, 10.0**exponent)
    )
    assert [r.statistic for r in scaled.values()] == pytest.approx([r.statistic for r in plain.values()], rel=1e-7)


def test_command_line(tmp_path, capsys):
    path = tmp_path / "lives.csv"
    datasets.load("xie").to_csv(path, index=False)
    arguments = ["exponential", str(path), "--seed", "0", "--json", "--fail-on-reject"]
    assert main(arguments) == 0
    assert json.loads(capsys.readouterr().out)["params"]["scale"] == pytest.approx(XIE.mean())
    assert main([*arguments, "--scale", "500"]) == 1
    assert json.loads(capsys.readouterr().out)["label"] == "shape_scale"
    assert main([*arguments, "--scale", "-1"]) == 2
