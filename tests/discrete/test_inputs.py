"""What every count family does with odd data, and how it shows its fit."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.base import clone

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    GeometricGOF,
    GOFWarning,
    NegativeBinomialGOF,
    PoissonGOF,
    PowerSeriesGOF,
    read,
)
from reliagof.cli import main

ESTIMATORS = [
    GeometricGOF(start=0),
    GeometricGOF(start=0, method="bootstrap"),
    GeometricGOF(start=0, method="asymptotic"),
    GeometricGOF(start=0, p=0.3),
    PoissonGOF(),
    BinomialGOF(trials=1000),
    NegativeBinomialGOF(r=0.7),
    NegativeBinomialGOF(),
    PowerSeriesGOF(coefficients=1 / np.arange(1, 41)),
    DiscreteWeibullGOF(start=0),
    BetaGeometricGOF(start=0),
]
COUNTS = st.one_of(st.lists(st.integers(0, top), min_size=2, max_size=12) for top in (2, 30, 10**4, 10**14))
REFUSALS = "at least 3|above trials|rules out|no maximum"


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda estimator: repr(estimator)[:45])
@settings(max_examples=15)
@given(counts=COUNTS)
def test_any_counts_get_an_answer_or_a_clear_refusal(estimator, counts):
    model = clone(estimator).set_params(n_resamples=19, random_state=0)
    try:
        model.fit(counts)
    except ValueError:
        with pytest.raises(ValueError, match=REFUSALS):
            model.fit(counts)
        return
    report = model.test_all("all")
    assert np.isfinite(model.llf_)
    assert all(0 < result.pvalue <= 1 and result.n_failed == 0 for result in report.values())
    assert not any("has no value" in reason for reason in report.skipped.values())
    assert model.fit(counts[::-1]).test_all("all").to_dict() == report.to_dict()


@pytest.mark.parametrize(
    ("estimator", "counts"),
    [
        *((GeometricGOF(method=method), [1, 1, 1]) for method in ("conditional", "bootstrap", "asymptotic")),
        (BetaGeometricGOF(), [1, 1, 1]),
        (PoissonGOF(), [0, 0]),
        (PoissonGOF(exposure=[1, 2]), [0, 0]),
        (NegativeBinomialGOF(r=[1, 2]), [0, 0]),
        (BinomialGOF(trials=4), [0, 0, 0]),
        (BinomialGOF(trials=4), [4, 4, 4]),
        (BinomialGOF(trials=[2, 3]), [2, 3]),
        (PowerSeriesGOF(coefficients=[0, 1, 2]), [1, 1]),
        (PowerSeriesGOF(coefficients=[0, 1, 2]), [2, 2]),
    ],
)
def test_a_degenerate_sample_gives_one_with_a_warning(estimator, counts):
    with pytest.warns(GOFWarning, match="no information"):
        report = estimator.fit(counts).test_all("all")
    assert all(result.pvalue == 1 and np.isnan(result.statistic) for result in report.values())
    assert estimator.llf_ == estimator.score(counts) == 0
    assert "not rejected" in str(report.summary())


@pytest.mark.parametrize(
    ("estimator", "counts"),
    [
        (GeometricGOF(), [1, 2, 1, 1]),
        (GeometricGOF(method="bootstrap"), [1, 2, 1, 1]),
        (BetaGeometricGOF(), [1, 2, 1, 1]),
        (PoissonGOF(), [0, 0, 1]),
        (BinomialGOF(trials=1), [0, 1] * 50),
        (BinomialGOF(trials=3), [3, 2, 3]),
        (PowerSeriesGOF(coefficients=[0, 1, 2, 1]), [1, 2, 1]),
    ],
)
def test_a_total_with_one_arrangement_gives_one_with_a_warning(estimator, counts):
    with pytest.warns(GOFWarning, match="no information"):
        assert estimator.fit(counts).test().pvalue == pytest.approx(1)


def test_equal_counts_are_ordinary_when_they_could_have_differed():
    assert GeometricGOF(p=0.2, random_state=0).fit([1] * 10).test().reject
    assert GeometricGOF(random_state=0).fit([7] * 10).test().reject


def test_the_limit_on_the_total_is_exact():
    assert GeometricGOF().fit([2**53 - 1, 1]).params_["p"] == 2**-52
    for counts in ([2**53, 1], [2**53 + 1, 1], [10**30, 1], [1e308, 1e308]):
        with pytest.raises(ValueError, match=r"limit of 2\*\*53"):
            GeometricGOF().fit(counts)


@pytest.mark.parametrize("settings", [{"start": 2}, {"start": 0.5}, {"p": 0}, {"p": 1}, {"p": "0.1"}, {"p": 1e-200}])
def test_bad_settings_are_refused_by_name(settings):
    with pytest.raises(ValueError, match=f"^{next(iter(settings))} must be"):
        GeometricGOF(**settings).fit([2, 3, 4])


def test_every_form_of_the_same_counts_gives_the_same_result():
    counts = [1, 1, 1, 4, 9, 9]
    forms = [
        np.array(counts, dtype=np.uint8),
        np.array(counts, dtype=float)[:, None],
        pd.Series(counts, dtype="Int64"),
        pd.DataFrame({"demands": counts}),
        pd.DataFrame({"Count": [9, 1, 4, 7], "quantity": [2, 3, 1, 0]}),
        stats.CensoredData(counts),
    ]
    expected = GeometricGOF(random_state=0).fit(counts).test().to_dict()
    assert [GeometricGOF(random_state=0).fit(form).test().to_dict() for form in forms] == [expected] * len(forms)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (stats.CensoredData([1, 2], left=[3]), "on the right only"),
        (pd.DataFrame({"count": [1, 2], "event": [1, 2]}), "event must be 1.*row 1"),
        (pd.DataFrame({"count": [1, 2], "event": [1, np.nan]}), "event has missing values"),
        (pd.DataFrame({"count": [1, 2], "event": [0, 0]}), "Every count is censored"),
        (pd.DataFrame({"count": [1, 0], "event": [1, 0]}), "no maximum"),
        (pd.DataFrame({"count": [1, 2], "quantity": [1, 0.5]}), "quantity must hold whole"),
        (pd.DataFrame({"count": [1, 2], "quantity": [1, -1]}), "quantity has negative"),
        (pd.DataFrame({"count": [1, 2], "quantity": [1, 1e12]}), "limit"),
    ],
)
def test_bad_tables_are_refused(data, cause):
    with pytest.raises(ValueError, match=cause):
        GeometricGOF().fit(data)


@pytest.mark.parametrize("estimator", [*ESTIMATORS[3:], GeometricGOF(), DiscreteWeibullGOF(), BetaGeometricGOF()])
def test_every_fit_shows_its_law_on_the_scale_of_the_counts(estimator):
    counts = [3, 1, 1, 12, 2, 1, 5]
    fit = estimator.fit(counts)._fitted
    assert fit.counts.tolist() == sorted(counts)
    assert fit.log_pmf(counts).sum() == pytest.approx(estimator.llf_)
    k = np.arange(-2, 60)
    assert 1 - np.cumsum(np.exp(fit.log_pmf(k))) == pytest.approx(fit.survival(k), abs=1e-12)
    assert fit.log_pmf([2.5, fit.start - 1]).tolist() == [-np.inf, -np.inf]
    assert fit.survival([2.5, 1e200]) == pytest.approx([fit.survival(2), 0])


@pytest.mark.parametrize(
    ("arguments", "estimator"),
    [
        ("geometric --start 0", GeometricGOF(start=0)),
        ("geometric --start 0 --p 0.4", GeometricGOF(start=0, p=0.4)),
        ("discrete-weibull --start 0", DiscreteWeibullGOF(start=0)),
        ("beta-geometric --start 0", BetaGeometricGOF(start=0)),
        ("negative-binomial --r 2", NegativeBinomialGOF(r=2)),
        ("negative-binomial --r 1,2,3,1,2", NegativeBinomialGOF(r=[1, 2, 3, 1, 2])),
        ("binomial --trials 9", BinomialGOF(trials=9)),
        ("poisson", PoissonGOF()),
        ("poisson --exposure 1,2,3,1,2.5", PoissonGOF(exposure=[1, 2, 3, 1, 2.5])),
        ("power-series --coefficients 1,2,3,2,1", PowerSeriesGOF(coefficients=[1, 2, 3, 2, 1])),
    ],
)
def test_sub_commands(arguments, estimator, tmp_path, capsys):
    (path := tmp_path / "counts.csv").write_text("count\n0\n4\n0\n1\n2\n")
    assert main([*arguments.split(), str(path), "--json", "--seed", "1", "--resamples", "99"]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = estimator.set_params(random_state=1, n_resamples=99).fit([0, 4, 0, 1, 2]).test()
    assert (printed["statistic"], printed["pvalue"]) == (expected.statistic, expected.pvalue)


@pytest.mark.parametrize(
    ("command", "family", "size"),
    [
        ("binomial", BinomialGOF, "trials"),
        ("negative-binomial", NegativeBinomialGOF, "r"),
        ("poisson", PoissonGOF, "exposure"),
    ],
)
def test_a_size_may_be_a_column(command, family, size, tmp_path, capsys):
    (path := tmp_path / "counts.csv").write_text("Demands,Failures\n100,2\n200,5\n150,3\n50,0\n")
    assert main([command, str(path), f"--{size}", "Demands", "--json", "--seed", "1", "--resamples", "99"]) == 0
    out, err = capsys.readouterr()
    expected = family(**{size: [100, 200, 150, 50]}, random_state=1, n_resamples=99).fit([2, 5, 3, 0]).test()
    assert json.loads(out).items() >= expected.to_dict().items()
    assert not err


@pytest.mark.parametrize(("command", "cause"), [("geometric", "start=0 fits"), ("binomial", "trials must be given")])
def test_sub_commands_refuse_in_one_line(command, cause, tmp_path, capsys):
    (path := tmp_path / "counts.csv").write_text("count\n0\n4\n2\n")
    assert main([command, str(path)]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_file_of_counts_read_as_lifetimes_is_told_the_remedy(tmp_path):
    (path := tmp_path / "relays.csv").write_text("Operations,Status\n3,failed\n8,failed\n5,failed\n9,running\n")
    with pytest.warns(GOFWarning, match="not used"), pytest.raises(ValueError, match=r"read\(FILE, kind='counts'\)"):
        GeometricGOF().fit(read(path))
    assert GeometricGOF().fit(read(path, kind="counts")).params_["p"] == pytest.approx(3 / 25)
