import numpy as np
import pytest
from scipy import stats

from reliagof import GeometricGOF, PoissonGOF
from tests.plotting.test_models import drawn


def test_an_open_class_is_the_last_bar(ax):
    model = PoissonGOF().fit({"count": [0, 1, 2, 2], "event": [1, 1, 1, 0], "quantity": [8, 9, 5, 4]})
    model.plot(ax=ax)
    law = stats.poisson(model.params_["mean"])
    assert [bar.get_height() for bar in ax.patches] == [8, 9, 5, 4]
    np.testing.assert_allclose(drawn(ax, "Expected").get_ydata(), 26 * np.append(law.pmf([0, 1, 2]), law.sf(2)))


def test_withdrawn_units_are_shared_out_as_kaplan_and_meier_do(ax):
    counts, event = np.array([1, 1, 2, 2, 3, 4, 4, 5]), np.array([1, 0, 1, 0, 1, 1, 0, 1])
    GeometricGOF().fit(counts, event=event).plot(ax=ax)
    cdf = stats.ecdf(stats.CensoredData.right_censored(counts, event == 0)).cdf.evaluate(np.arange(7))
    assert [bar.get_height() for bar in ax.patches] == pytest.approx(8 * np.diff(cdf), abs=1e-5)


def test_the_hazard_is_failures_over_units_still_watched(ax):
    GeometricGOF().fit([1, 1, 2, 2, 3, 3], event=[1, 0, 1, 0, 1, 0]).plot("hazard", ax)
    np.testing.assert_allclose(drawn(ax, "Observed").get_xydata(), [[1, 1 / 6], [2, 1 / 4], [3, 1 / 2]], rtol=1e-5)


def test_a_crowd_of_survivors_is_given_in_words(ax):
    GeometricGOF().fit({"count": [1, 2, 3, 3], "event": [1, 1, 1, 0], "quantity": [2, 1, 3, 900]}).plot(ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [2, 1, 3]
    assert any("900 from 4 on" in text.get_text() for text in ax.findobj(lambda part: hasattr(part, "get_text")))
