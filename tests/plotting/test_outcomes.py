"""``result.plot`` and ``report.plot``."""

import html

import matplotlib as mpl
import numpy as np
import pytest

from reliagof import ExponentialGOF, GeometricGOF, Statistic, WeibullGOF, datasets
from tests.plotting.geometry import assert_legible, drawn, legend

XIE = datasets.load("xie")


def test_a_result_shows_its_null_distribution_and_where_it_rejects(ax):
    result = WeibullGOF("ad", n_resamples=999, random_state=0).fit(XIE).test()
    assert result.plot(ax) is ax
    heights, edges, _ = drawn(ax, "Samples").get_data()
    np.testing.assert_allclose(heights, np.histogram(result.null_distribution, edges)[0] / 999)
    assert heights.sum() > 0.99
    assert drawn(ax, "These data").get_xdata()[0] == result.statistic
    assert drawn(ax, "Rejects at 5%").get_x() == result.critical_values[1]
    assert_legible(ax)


def test_an_enumeration_is_drawn_with_its_weights(ax):
    result = GeometricGOF("ad", start=0).fit([0, 4, 0, 1, 2]).test()
    stems = np.array(drawn(result.plot(ax), "Samples").get_segments())[:, 1]
    assert stems[stems[:, 0] > result.statistic - 1e-6, 1].sum() == pytest.approx(result.pvalue, abs=0.02)
    assert len(set(stems[:, 1].round(9))) > 1


def test_a_far_statistic_does_not_squeeze_the_distribution(ax):
    result = ExponentialGOF("ad", n_resamples=199).fit(np.linspace(10, 11, 200)).test()
    assert "off the scale" in legend(result.plot(ax))
    assert ax.get_xlim()[1] < result.statistic / 10


def test_a_formula_gives_both_rejection_regions(ax):
    result = ExponentialGOF("gini", method="asymptotic").fit(XIE).test()
    left, right = result.plot(ax).patches
    assert (left.get_x() + left.get_width(), right.get_x()) == pytest.approx(result.critical_values)


def test_data_without_information_say_so(ax):
    GeometricGOF().fit([1, 1, 1]).test().plot(ax)
    assert any("cannot speak against" in text.get_text() for text in ax.texts)


def test_a_report_shows_every_pvalue_in_order(ax):
    report = WeibullGOF(n_resamples=199, random_state=0).fit(XIE).test_all()
    assert report.plot(ax) is ax
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert sorted(labels) == sorted(report)
    assert (
        list(drawn(ax, "Alone").get_xdata())
        == [report[x].pvalue for x in labels]
        == sorted(r.pvalue for r in report.values())
    )
    assert list(drawn(ax, "Adjusted").get_xdata()) == [report.pvalues_adjusted[label] for label in labels]
    assert_legible(ax)


def test_a_tiny_pvalue_is_drawn_at_a_stated_floor(ax):
    report = ExponentialGOF(method="asymptotic").fit(np.linspace(10, 11, 500)).test_all(["gini", "co"])
    assert "smaller ones" in report.plot(ax).get_xlabel()


def test_a_users_label_is_no_formula_even_under_tex(ax):
    own = Statistic(lambda values: values.max(axis=1), label="my_own_test", side="upper")
    model = WeibullGOF(own, n_resamples=39).fit(XIE)
    for outcome in (model.test(), model.test_all([own])):
        with mpl.rc_context({"text.usetex": True}):
            ax.clear()
            outcome.plot(ax)
            [text] = [text for text in [ax.xaxis.label, *ax.get_yticklabels()] if "my_own_test" in text.get_text()]
        assert not text.get_usetex()
        assert not text.get_parse_math()


def test_a_notebook_gets_the_verdict_and_tables():
    model = WeibullGOF(n_resamples=39).fit(XIE)
    for outcome in (model.test(), model.test_all()):
        assert f"<p>{html.escape(outcome.verdict)}</p>" in outcome._repr_html_()
        assert "<th>Estimate</th>" in outcome._repr_html_()
