import numpy as np
import pytest
from matplotlib.figure import Figure

from reliagof import RegressionGOF, datasets
from tests.lifetimes.regression import plans

MOTORS = datasets.load("alt_imotor")


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def model():
    return RegressionGOF(formula="arrhenius(temp)", use_conditions={"temp": 130}).fit(MOTORS)


def drawn(ax, label):
    [artist] = [artist for artist in ax.get_children() if artist.get_label() == label]
    return artist


def test_each_level_has_its_points_and_the_model_its_line(model, ax):
    model.plot(ax=ax)
    times, shares = drawn(ax, "temp = 170").get_data()
    assert times.tolist() == MOTORS["time"][10:17].tolist()
    assert shares == pytest.approx(np.arange(0.5, 7) / 10)
    for label, temp in {"temp = 150: no failure": 150, "In use: temp = 130": 130}.items():
        times, shares = drawn(ax, label).get_data()
        assert shares == pytest.approx(1 - model.predict_survival({"temp": temp}, times), abs=1e-12)


def test_life_is_straight_on_arrhenius_paper_and_reaches_the_conditions_of_use(model, ax):
    model.plot("life", ax)
    line, use = drawn(ax, "10% failed").get_xydata(), model.quantile(0.1).iloc[0]
    assert line[0] == pytest.approx([130, use["estimate"]])
    assert abs(np.corrcoef(ax.transData.transform(line).T)[0, 1]) == pytest.approx(1, abs=1e-12)
    band = drawn(ax, "95% limits on the B10 life").get_paths()[0].vertices
    assert np.unique(band[np.isclose(band[:, 0], 130), 1]) == pytest.approx([use["lower"], use["upper"]])


def test_residuals_are_times_over_medians(model, ax):
    failed = MOTORS[MOTORS["event"] == 1].drop_duplicates()
    ratios = drawn(model.plot("residuals", ax), "Failures").get_offsets()[:, 1]
    assert np.sort(ratios).tolist() == pytest.approx(np.sort(failed["time"] / model.predict(failed)).tolist())


@pytest.mark.parametrize(
    ("plan", "settings"),
    [
        (plans.visited, {"law": "exponential"}),
        (plans.late_entry, {"formula": "C(x)"}),
        (plans.covariates, {"law": "lognormal", "formula": "bs(x, df=3) + other"}),
    ],
)
def test_any_design_can_be_drawn(plan, settings):
    model = RegressionGOF(**settings).fit(plan(np.random.default_rng(0), plans.weibull))
    for kind, ax in Figure().subplot_mosaic([["probability", "life", "residuals"]]).items():
        model.plot(kind, ax, band=None)
        assert np.isfinite(ax.transData.transform(ax.viewLim.get_points())).all()
        assert any(line.get_marker() != "None" for line in ax.lines) or ax.collections


def test_an_unknown_covariate_is_refused(model, ax):
    with pytest.raises(ValueError, match=r"covariate must be one of \['temp'\]"):
        model.plot("life", ax, covariate="volts")
