import csv
import io

import numpy as np
import pytest
from scipy import stats
from statsmodels.iolib.summary import Summary

from reliagof import ExponentialGOF, WeibullGOF, datasets
from reliagof.core.summary import WIDTH, Table, TextSummary


def fitted(name, statistic="ad", **settings):
    return WeibullGOF(statistic, **{"n_resamples": 999, "random_state": 0} | settings).fit(datasets.load(name))


def test_the_pvalue_and_its_interval_follow_from_the_null_distribution():
    result = fitted("xie").test()
    extreme = int(np.sum(result.null_distribution >= result.statistic))
    assert result.pvalue == (1 + extreme) / 1000
    assert result.pvalue_interval == pytest.approx(stats.binomtest(extreme, 999).proportion_ci())


def test_a_two_sided_pvalue_is_twice_the_smaller_tail():
    report = fitted("xie").test_all(["ts", "ts(side=upper)", "ts(side=lower)"])
    assert report["ts"].pvalue == 2 * min(report["ts(side=upper)"].pvalue, report["ts(side=lower)"].pvalue)


@pytest.mark.parametrize("label", ["ad", "r2_ejg", "ts", "omnibus", "min_p(ad,ts)"])
def test_critical_values_agree_with_the_verdict(label):
    model = fitted("xie", label)
    pvalue = model.test().pvalue
    for alpha in (pvalue - 1e-6, pvalue):
        result = model.test(alpha)
        low, high = result.critical_values
        assert result.reject == (alpha == pvalue) == (not low <= result.statistic <= high)


def test_the_summary_says_what_was_read_and_done():
    summary = fitted("toughness_censored6").test().summary()
    text = " ".join(str(summary).split())
    assert isinstance(summary, Summary)
    for expected in ("Units 24 Failures 18 Suspensions 6", "shape 1.75", "Anderson-Darling", "999 simulated"):
        assert expected in text
    assert "Monte Carlo 95% interval" in text
    assert "does not prove it right" in text


def test_a_verdict_near_the_level_says_so():
    model = fitted("xie")
    assert "more replicates" in model.test(alpha=model.test().pvalue).verdict
    assert "more replicates" not in model.test().verdict


@pytest.mark.parametrize("method", ["pivotal", "asymptotic"])
def test_a_rejection_names_its_direction_by_any_method(method):
    lives = np.random.default_rng(0).weibull(3, 40)
    assert "rises" in ExponentialGOF("gini", method=method, n_resamples=199).fit(lives).test().verdict


def test_the_default_report_fits_a_screen():
    lines = str(fitted("xie", "auto").test_all().summary()).splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= WIDTH


def test_an_unsuited_test_is_listed_and_does_not_sink_the_others():
    report = fitted("aarset").test_all(["los", "AD"])
    assert list(report) == ["ad"]
    assert report["AD"] is report["ad"]
    assert "tied" in report.skipped["los"]
    assert "Left out los" in str(report.summary())
    with pytest.raises(KeyError, match="tied"):
        report["los"]


def test_an_invalid_method_is_an_error_not_a_switch():
    with pytest.raises(ValueError, match="not valid"):
        fitted("xie", method="conditional").test()


def test_text_stays_text_in_html_and_latex():
    text = r"<script>5% & \input{x}"
    summary = TextSummary(text, [Table([[text, text]], [text, text])], [text])
    assert "<script>" not in summary.as_html()
    assert summary.as_html().count("&lt;script&gt;5% &amp; ") == 6
    assert summary.as_latex().count(r"5\% \& \textbackslash{}input\{x\}") == 6


@pytest.mark.parametrize("run", ["test", "test_all"])
def test_a_summary_leads_with_the_verdict_and_one_reason_in_words(run):
    outcome = getattr(fitted("aarset", "auto"), run)()
    summary = outcome.summary()
    text = " ".join(str(summary).replace("=" * WIDTH, "").split())
    assert text.startswith(f"Goodness of fit of the Weibull model {outcome.verdict}")
    assert outcome.verdict.count(". ") == outcome.verdict.count("suggests") == 1
    assert "bathtub" in outcome.verdict
    assert "side=" not in outcome.verdict
    assert "ad: Anderson-Darling" in text
    assert run == "test_all" or "min_residual(side=upper): Looks for a failure-free period" in outcome.members[3].name
    for other in (summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert other.index("rejected") < other.index("Log-likelihood")


def test_csv_reads_back_cell_for_cell():
    result = WeibullGOF("ad", n_resamples=99).fit(np.random.default_rng(0).weibull(2, 2000)).test()
    rows = list(csv.reader(io.StringIO(result.summary().as_csv())))
    assert {len(row) for row in rows} == {3}
    assert ["Units", "2,000", ""] in rows
    assert [result.verdict, "", ""] in rows


@pytest.mark.parametrize(
    ("text", "guarded"),
    [(text, True) for text in ("=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1", "-1\n=2")]
    + [(text, False) for text in ("-1.5", "-2e-07", "-", "-inf", 'a "b", c\nd', "a=b")],
)
def test_text_stays_text_in_csv(text, guarded):
    rows = list(csv.reader(io.StringIO(TextSummary(text, [Table([[text, text]], [text, text])], []).as_csv())))
    assert {cell for row in rows for cell in row if cell} == {"'" * guarded + text}


def test_extra_text_shows_in_every_format_and_displaces_nothing():
    summary = fitted("xie").test().summary()
    summary.add_extra_txt(["Lot seven"])
    summary.add_extra_txt(["Line two"])
    for text in (summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert [text.count(part) for part in ("Lot seven", "Line two", "is not rejected", "only 18")] == [1] * 4
