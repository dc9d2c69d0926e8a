import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import reliagof
from reliagof import GOFWarning, LognormalGOF, WeibullGOF, datasets, identify
from reliagof.cli.models import MODELS
from reliagof.comparison.identification import ESTIMATORS

CASES = Path(__file__).parent / "data"
QUICK = {"n_resamples": 199, "random_state": 1}


def case(name):
    return reliagof.read(CASES / f"{name}.csv", kind="lifetimes")


@cache
def identified(name, **options):
    return identify(case(name), **QUICK, **options)


def test_the_rows_are_the_sub_commands_of_lifetimes():
    commands = {name: model.class_name for name, model in MODELS.items() if model.kind == "lifetimes"}
    commands.pop("regression", None)
    assert {name: estimator.__name__ for name, estimator in ESTIMATORS.items()} == commands
    table = identified("lognormal_lives")
    assert list(table) == ["model", "pvalue", "reject", "delta_aicc", "estimate", "lower", "upper", "error"]
    assert sorted(table["model"]) == sorted(commands)


def test_a_row_is_what_its_estimator_gives_with_the_same_seed():
    data = case("lognormal_lives")
    table = identify(
        data, 0.02, 0.1, confidence=0.8, laws=["lognormal", "weibull"], random_state=np.random.default_rng(0)
    )
    model = LognormalGOF(n_resamples="auto", random_state=table.attrs["seed"]).fit(data)
    row, result = table.iloc[0], model.test(0.1)
    assert result.stopped_early
    assert (row["model"], row["pvalue"], row["reject"], row["error"]) == ("lognormal", result.pvalue, False, "")
    assert list(row[["estimate", "lower", "upper"]]) == list(model.quantile(0.02, 0.8).iloc[0, 1:])
    assert row["estimate"] == pytest.approx(stats.lognorm(0.820617, scale=461.586).ppf(0.02), rel=1e-5)
    assert table.attrs["verdict"].startswith("Only the lognormal law survives at the 10% level. By lognormal, the B2 ")


def test_the_gaps_are_those_of_scipys_fits():
    times, table = case("lognormal_lives")["time"], identified("lognormal_lives").set_index("model")
    laws = {"exponential": stats.expon, "weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}
    fits = {name: law(*law.fit(times, floc=0)) for name, law in (laws | {"log-logistic": stats.fisk}).items()}
    fits |= {name: law(*law.fit(times)) for name, law in (("normal", stats.norm), ("gumbel", stats.gumbel_l))}
    k = pd.Series(2, fits).mask(lambda k: k.index == "exponential", 1)
    aicc = -2 * pd.Series({name: fit.logpdf(times).sum() for name, fit in fits.items()}) + 2 * k * 50 / (49 - k)
    np.testing.assert_allclose(table.loc[aicc.index, "delta_aicc"], aicc - aicc.min(), atol=1e-3)
    assert table.attrs["survivors"] == ["log-logistic", "lognormal"]
    assert table.attrs["choice_matters"] is False


def test_the_choice_can_matter_for_an_early_life_and_not_for_a_later_one():
    late, early = identified("threshold_lives"), identified("threshold_lives", quantile=0.001)
    assert late["model"][0] == "weibull3"
    assert "matters little for the B10 life" in late.attrs["verdict"]
    assert "matters for the B0.1 life" in early.attrs["verdict"]
    assert (late.attrs["choice_matters"], early.attrs["choice_matters"]) == (False, True)


def test_a_rejected_law_does_not_come_first_by_its_aicc():
    with pytest.warns(GOFWarning, match="AICc is unreliable"):
        table = identify(case("four_lives"), n_resamples=999, random_state=1)
    assert list(table.iloc[-1][["model", "reject", "delta_aicc"]]) == ["exponential", True, 0]
    assert not table["reject"][:-1].any()


def test_when_none_fits_the_verdict_says_what_might():
    table = identify(datasets.load("aarset"), **QUICK)
    assert table["reject"].all()
    assert table.attrs["choice_matters"] is None
    assert "No law fits" in table.attrs["verdict"]
    assert "compare() suggests two competing Weibulls" in table.attrs["verdict"]


def test_a_weak_subpopulation_is_suggested_when_no_law_fits():
    verdict = identify(case("weak_subpopulation"), laws=["weibull", "lognormal"], **QUICK).attrs["verdict"]
    assert "none of their lives can be relied on" in verdict
    assert "suggests limited-failure Weibull (scale 84.54, shape 1.332, share 0.021)" in verdict


def test_late_entry_is_allowed_for_and_a_negative_life_is_set_aside():
    data = case("late_entry")
    options = {"laws": ["weibull", "gumbel"], "resolution": 0, **QUICK}
    table = identify(data["time"], event=data["event"], entry=data["entry"], **options)
    pd.testing.assert_frame_equal(table, identify(data, **options))
    assert table["estimate"][0] == pytest.approx(stats.weibull_min(1.77404, scale=41.5991).ppf(0.1), rel=1e-5)
    assert "gumbel can be set aside for giving no positive life" in table.attrs["verdict"]
    assert table.attrs["verdict"].count(". ") <= 2
    assert any("were not tested" in note for note in table.attrs["notes"])


@pytest.mark.parametrize("options", [{}, {"rounding": "up"}])
def test_coarse_times_are_ranked_by_the_chances_of_their_steps(options):
    months = np.ceil(4 * np.random.default_rng(0).weibull(1.2, 1500))
    assert LognormalGOF().fit(months).llf_ > WeibullGOF().fit(months).llf_ + 5  # As written, they mislead.
    table = identify(months, laws=["weibull", "lognormal"], **options, **QUICK)
    values, counts = np.unique(months, return_counts=True)

    def best(law, shift):
        def depth(logs):
            cdf = law(np.exp(logs[0]), scale=np.exp(logs[1])).cdf
            return -counts @ np.log(
                cdf(values + shift) - cdf(np.where(values > 1 - bool(shift), values + shift - 1, 0))
            )

        return optimize.minimize(depth, [0, 1], method="Nelder-Mead", tol=1e-8).fun

    shifts = [0] if options else [0, 0.5, 1]
    weibull, lognormal = (min(best(law, shift) for shift in shifts) for law in (stats.weibull_min, stats.lognorm))
    assert list(table["model"]) == ["weibull", "lognormal"]
    assert list(table["delta_aicc"]) == pytest.approx([0, 2 * (lognormal - weibull)], abs=1e-3)
    assert table["lower"][0] < stats.weibull_min(1.2, scale=4).ppf(0.1) < table["upper"][0]


def test_a_law_that_cannot_be_fitted_or_tested_is_a_row_with_its_reason():
    two_inspections = {"lower": [0, 1, 2], "upper": [1, 2, np.inf], "quantity": [10, 40, 30]}
    table = identify(two_inspections, **QUICK).set_index("model")
    assert table["error"].drop("exponential").str.contains("can always match|No finite|beyond floating").all()
    assert table["pvalue"].drop("exponential").isna().all()
    assert list(table.index[table["reject"]]) == ["exponential"]
    assert table.loc[["weibull", "lognormal", "gamma"], "delta_aicc"].abs().max() < 1e-6
    assert np.isnan(table.loc["weibull3", "delta_aicc"])

    table = identify({"time": [1, 2, 3], "event": [0, 0, 1], "quantity": [1, 1, 1]}, **QUICK)
    assert table["error"].ne("").all()
    assert list(table["estimate"].notna()) == [True] + [False] * 7
    assert table.attrs["verdict"].startswith("No law can be tested")


def test_the_readers_doubts_are_warned_of_once():
    data = case("lognormal_lives")
    data.attrs["warnings"] = ["A doubt."]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = identify(data, laws=["weibull", "lognormal"], **QUICK)
    assert [str(warning.message) for warning in caught] == ["A doubt."] == list(table.attrs["warnings"])


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_any_unit_of_time(factor):
    expected, table = identified("lognormal_lives"), identify(case("lognormal_lives") * factor, **QUICK)
    table[["estimate", "lower", "upper"]] /= factor
    pd.testing.assert_frame_equal(table, expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ([1.0, -2.0, 3.0], {}, "negative"),
        ({"time": [1, 2], "event": [0, 0]}, {}, "no unit has failed"),
        ([1.0, 2.0, 4.0], {"quantile": 10}, "quantile"),
        ([1.0, 2.0, 4.0], {"alpha": 5}, "alpha"),
        ([1.0, 2.0, 4.0], {"laws": ["cauchy"]}, "laws must be"),
        ([1.0, 2.0, 4.0], {"rounding": "left"}, "rounding"),
        ([1.0, 2.0, 4.0], {"n_resamples": 0}, "n_resamples"),
    ],
)
def test_bad_input_is_refused_rather_than_made_eight_rows(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        identify(data, **options)
