"""Each law's own paper, under late entry and rounding too."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from reliagof import GammaGOF, GumbelGOF, LogLogisticGOF, LognormalGOF, NormalGOF, Weibull3GOF, WeibullGOF, write_report
from reliagof.lifetimes.nonparametric.bands import BandRequest
from reliagof.plotting.probability import gather
from tests.lifetimes import observe
from tests.plotting.geometry import drawn, is_inside, legend
from tests.plotting.test_models import every_plot

MODELS = [LognormalGOF(), LogLogisticGOF(), GammaGOF(), NormalGOF(), GumbelGOF(), Weibull3GOF(), WeibullGOF(shape=2)]
SCHEMES = [
    observe.type_ii,
    observe.random,
    observe.grouped,
    observe.interval,
    observe.rounded(observe.complete, 0.25),
    observe.late_window,
    observe.late_inspected,
]


def law(rng, n):
    return 0.5 + rng.weibull(2, n)


def sample(scheme, n=60):
    rng = np.random.default_rng(0)
    columns = scheme(rng, law(rng, n), observe.Censoring.of(law, 0.3))
    return pd.DataFrame(dict(zip(["lower", "upper", "entry"], columns, strict=False))).query("lower > 0 | upper < inf")


def remark(ax):
    return ax.texts[0].get_text()


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_the_fitted_law_is_straight_on_its_paper_and_its_hazard_is_scipys(model):
    paper, hazard, _ = every_plot(model.fit(sample(observe.complete)))
    name = next(text for text in legend(paper).splitlines() if ": " in text)
    line, fitted = drawn(paper, name).get_xydata(), model.distribution_
    np.testing.assert_allclose(line[:, 1], fitted.cdf(line[:, 0] + model.params_.get("threshold", 0)), rtol=1e-7)
    np.testing.assert_allclose(np.diff(paper.transData.transform(line), 2, axis=0), 0, atol=1e-5)
    ages, rates = drawn(hazard, name).get_data()
    np.testing.assert_allclose(rates, fitted.pdf(ages) / fitted.sf(ages), rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("place", range(len(MODELS)))
@pytest.mark.parametrize("shift", [0, 3])
def test_every_law_draws_every_kind_under_other_schemes(place, shift):
    plots = list(every_plot(MODELS[place].fit(sample(SCHEMES[(place + shift) % len(SCHEMES)]))))
    assert "simultaneous band" in legend(plots[0])
    assert all(np.isfinite(line.get_xydata()).all() for ax in plots for line in ax.lines)


def test_late_entry_shows_the_product_limit_estimate_among_the_survivors(ax):
    data = sample(observe.late_window, 300)
    model = WeibullGOF().fit(data)
    start = gather(model._fitted, None).view.start
    assert 5 <= (data["entry"] <= start).sum() <= 15
    times, shares = drawn(model.plot(ax=ax, band=None), "Failures").get_data()
    np.testing.assert_array_equal(times, np.sort(data.loc[data["upper"].between(start, 1e9), "upper"]))
    at_risk = np.array([((data["entry"] < time) & (data["lower"] >= time)).sum() for time in times])
    survival = np.cumprod(np.append(1, 1 - 1 / at_risk))[: len(times) + 1]
    np.testing.assert_allclose(shares, 1 - (survival[1:] + survival[:-1]) / 2)
    ages, fitted = drawn(ax, "Weibull:").get_data()
    np.testing.assert_allclose(fitted, 1 - model.distribution_.sf(ages) / model.distribution_.sf(start), atol=1e-12)
    assert "ages before entry not tested" in remark(ax)
    assert "of those that reached" in ax.get_ylabel()


def test_coarse_times_are_shown_as_they_must_have_been_rounded(ax):
    months = np.ceil(4 * np.random.default_rng(0).weibull(0.9, 3000))
    model = WeibullGOF(random_state=0).fit(months)
    times, shares = drawn(model.plot(ax=ax, n_resamples=19), "Kaplan-Meier").get_data()
    assert "rounded up" in remark(ax)
    np.testing.assert_allclose(shares, stats.ecdf(months).cdf.evaluate(times))
    request = BandRequest(0.95, 199, 0)
    assert is_inside(gather(model._fitted, request))
    assert not is_inside(gather(WeibullGOF(resolution=0).fit(months)._fitted, request))


def test_fine_times_are_shown_as_written_in_a_band_of_rounded_samples():
    hours = np.ceil(300 * np.random.default_rng(1).weibull(0.6, 30))
    rounded, exact = (gather(WeibullGOF(resolution=r).fit(hours)._fitted, BandRequest(0.95, 199, 0)) for r in (None, 0))
    np.testing.assert_array_equal(rounded.times, np.sort(hours))
    assert rounded.band.upper[0][0] > 2 * exact.band.upper[0][0]  # No time is written as less than 1.


def test_without_a_failure_a_known_shape_shows_the_weibayes_limit(ax, tmp_path):
    ages = np.array([100.0, 200, 300])
    model = WeibullGOF(shape=2).fit(ages, event=[0, 0, 0])
    times, shares = drawn(model.plot(ax=ax), "95% upper limit").get_data()
    np.testing.assert_allclose(shares, 1 - 0.05 ** (times**2 / np.sum(ages**2)))
    with pytest.raises(ValueError, match="No unit has failed"):
        model.plot("hazard", Figure().add_subplot())
    write_report(tmp_path / "page.html", model)
    assert "fewer fail by each age than the line shows" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("event", [[1, 0, 0], [0, 1, 0], [0, 0, 1]])
def test_one_failure_and_a_known_shape_give_a_point_and_a_line(ax, event):
    WeibullGOF(shape=2).fit([100, 200, 300], event=event).plot(ax=ax)
    assert len(drawn(ax, "Failures").get_xdata()) == 1
    assert f"scale {np.sqrt(140_000):.4g}" in legend(ax)
    assert "too few failures" in legend(ax)
