"""``model.plot`` for every estimator, and what each plot shows."""

import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy import stats
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from reliagof import NHPPGOF, ExponentialGOF, GeometricGOF, PoissonGOF, VirtualAgeGOF, WeibullGOF, datasets
from reliagof.lifetimes.nonparametric.bands import BandRequest
from reliagof.plotting.kinds import KINDS, data_of
from reliagof.plotting.probability import gather
from reliagof.plotting.style import number
from tests.contract.case import rescale_times
from tests.contract.cases import discrete, exponential, field, repairable, weibull
from tests.lifetimes import observe
from tests.plotting.geometry import assert_legible, drawn, is_inside, legend, tick_labels

CASES = [case for family in (weibull, exponential, field, discrete, repairable) for case in family.CASES]
AARSET, FANS, VALVES = map(datasets.load, ("aarset", "generator_fans", "valve_seats"))
FORMULA = r"$\frac{_^$ 100%"


def every_plot(model, **options):
    for kind in KINDS[data_of(model._fitted)]:
        ax = Figure(figsize=(6.4, 4.4), dpi=40).add_subplot()
        assert model.plot(kind, ax, n_resamples=19, **options) is ax
        yield ax


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_every_estimator_draws_every_kind(case):
    for ax in every_plot(clone(case.estimator).fit(case.data)):
        assert ax.get_title("left")
        assert len(ax.get_legend().get_texts()) >= 2
        assert all(np.isfinite(line.get_xydata()).all() for line in ax.lines)


@pytest.mark.parametrize("factor", [1e-200, 1e200])
@pytest.mark.parametrize(("model", "data"), [(WeibullGOF(), FANS), (ExponentialGOF(), AARSET), (NHPPGOF(), VALVES)])
def test_the_unit_of_time_changes_only_the_labels(model, data, factor):
    model = clone(model).set_params(random_state=0)
    plain = list(every_plot(model.fit(data)))
    for first, second in zip(plain, every_plot(model.fit(rescale_times(model, data, factor)[1])), strict=True):
        assert_legible(second)
        places = [ax.transLimits.transform(ax.transScale.transform(ax.lines[0].get_xydata())) for ax in (first, second)]
        np.testing.assert_allclose(*places, atol=1e-6)


@pytest.mark.parametrize(
    ("model", "draw"),
    [
        (WeibullGOF(), lambda rng: rng.weibull(2, 10**6)),
        (WeibullGOF(), lambda rng: observe.as_table(*observe.stopped(rng.weibull(2, 10**5), rng.random(10**5)))),
        (WeibullGOF(), lambda rng: {"time": [3, 5, 6, 8, 9], "event": [1, 1, 1, 1, 0], "quantity": [1] * 4 + [10**9]}),
        (WeibullGOF(), lambda rng: 1e6 + rng.weibull(3, 30)),
        (GeometricGOF(), lambda rng: rng.geometric(1e-9, 200)),
        (PoissonGOF(), lambda rng: rng.poisson(1e9, 200)),
        (PoissonGOF(), lambda rng: np.append(rng.poisson(3, 200), 10**9)),
    ],
)
def test_large_data_give_small_legible_plots(model, draw):
    for ax in every_plot(model.fit(draw(np.random.default_rng(0)))):
        assert_legible(ax)
        assert sum(len(line.get_xdata()) for line in ax.lines) + len(ax.patches) < 5000


def test_weibull_paper_shows_median_ranks_and_a_straight_fit(ax):
    model = WeibullGOF().fit(AARSET)
    model.plot(ax=ax, band=None)
    times, shares = drawn(ax, "median ranks").get_data()
    np.testing.assert_array_equal(times, np.sort(AARSET["time"]))
    np.testing.assert_allclose(shares, stats.beta.median(np.arange(1, 51), np.arange(50, 0, -1)), atol=2e-3)
    line = drawn(ax, "Weibull: scale 44.91, shape 0.949").get_xydata()
    law = stats.weibull_min(model.params_["shape"], scale=model.params_["scale"])
    np.testing.assert_allclose(line[:, 1], law.cdf(line[:, 0]))
    np.testing.assert_allclose(np.diff(ax.transData.transform(line), 2, axis=0), 0, atol=1e-6)
    assert "band" not in legend(ax)
    assert {"1%", "10%", "50%", "90%"} <= {label.get_text() for label in tick_labels(ax.yaxis)}


def test_exponential_paper_counts_the_unseen_units(ax):
    ExponentialGOF().fit(datasets.load("toughness_doubly_censored")).plot(ax=ax)
    np.testing.assert_allclose(drawn(ax, "median ranks").get_ydata(), (np.arange(4, 20) - 0.3) / 24.4)
    line = ax.transData.transform(drawn(ax, "Exponential:").get_xydata())
    np.testing.assert_allclose(np.diff(line, 2, axis=0), 0, atol=1e-6)


@pytest.mark.parametrize(("name", "inside"), [("aarset", False), ("xie", True), ("generator_fans", True)])
def test_the_band_that_is_drawn_is_the_one_that_is_measured(ax, name, inside):
    model = WeibullGOF(random_state=3).fit(datasets.load(name))
    evidence = gather(model._fitted, BandRequest(0.9, None, 3))
    outline = drawn(model.plot(ax=ax, band=0.9), "90% simultaneous band").get_xy()[:-1]
    np.testing.assert_array_equal(outline.T, np.hstack([evidence.band.lower, np.flip(evidence.band.upper, 1)]))
    assert is_inside(evidence) is inside


def test_estimation_narrows_the_band():
    fitted = ExponentialGOF().fit(datasets.load("aircondit7"))
    given = ExponentialGOF(scale=fitted.params_["scale"]).fit(datasets.load("aircondit7"))
    bands = [gather(model._fitted, BandRequest(0.95, None, 0)).band for model in (fitted, given)]
    narrow, wide = (np.log(band.lower[0] / band.upper[0])[18] for band in bands)
    assert narrow < 0.7 * wide


@pytest.mark.parametrize(
    ("model", "data", "excuse"),
    [
        (WeibullGOF(), {"time": [1, 2, 3, 4], "event": [1, 1, 0, 0]}, "too few failures"),
        (WeibullGOF(), {"lower": [0, 1, 2], "upper": [1, 2, np.inf], "quantity": [5, 5, 5]}, "so few times"),
        (WeibullGOF(), {"lower": [0, 1, 2, 3], "upper": [2, 3, 4, 5], "quantity": [10**7] * 4}, "overlapping"),
    ],
)
def test_a_missing_band_is_explained(ax, model, data, excuse):
    assert excuse in legend(model.fit(data).plot(ax=ax))
    assert not ax.patches


def test_without_a_failure_only_the_probability_plot_is_possible(ax):
    model = ExponentialGOF(scale=10).fit([1, 2, 3, 4], event=[0, 0, 0, 0])
    assert "band" in legend(model.plot(ax=ax))
    with pytest.raises(ValueError, match="No unit has failed"):
        model.plot("hazard", ax)


def test_the_total_time_on_test_is_the_textbooks(ax):
    data = datasets.load("xie_censored5")
    times = np.sort(data.loc[data["event"] == 1, "time"])
    totals = np.cumsum(times) + (18 - np.arange(1, 14)) * times
    points = drawn(ExponentialGOF().fit(data).plot("ttt", ax), "Data").get_xydata()
    np.testing.assert_allclose(points[1:], np.column_stack([np.arange(1, 14) / 13, totals / totals[-1]]))


def test_aarsets_hazard_is_a_bathtub(ax):
    rates = drawn(WeibullGOF().fit(AARSET).plot("hazard", ax), "Kernel").get_ydata()
    assert rates[0] > 2 * rates[70] < rates[-1] / 3


def test_frequencies_are_counted_and_expected(ax):
    counts = np.random.default_rng(0).poisson(3, 300)
    PoissonGOF().fit(counts).plot(ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [*np.bincount(counts), 0]
    places, expected = drawn(ax, "Expected").get_data()
    np.testing.assert_allclose(expected[:-1], 300 * stats.poisson.pmf(places[:-1], counts.mean()))
    assert expected.sum() == pytest.approx(300)


def test_no_count_is_lost_to_the_classes(ax):
    GeometricGOF().fit([*range(1000, 1100), 1, 10**9]).plot(ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 102
    assert drawn(ax, "Expected").get_ydata().sum() == pytest.approx(102)


def test_the_discrete_hazard_is_stops_over_arrivals(ax):
    GeometricGOF().fit([1, 1, 1, 2, 2, 4]).plot("hazard", ax)
    np.testing.assert_allclose(drawn(ax, "Observed").get_xydata(), [[1, 3 / 6], [2, 2 / 3], [3, 0], [4, 1]])
    np.testing.assert_allclose(drawn(ax, "Geometric").get_ydata(), 6 / 11)


def test_the_hazard_of_wide_classes_is_still_per_count(ax):
    model = GeometricGOF().fit(np.random.default_rng(0).geometric(1e-9, 20_000))
    model.plot("hazard", ax)
    np.testing.assert_allclose(drawn(ax, "Geometric").get_ydata(), model.params_["p"], rtol=1e-6)
    np.testing.assert_allclose(drawn(ax, "Observed").get_ydata()[:4], 1e-9, rtol=0.1)


def test_one_system_shows_its_failures_and_maintenance(ax):
    log = datasets.load("periodic_pm")
    VirtualAgeGOF().fit(log).plot(ax=ax)
    np.testing.assert_array_equal(drawn(ax, "Preventive").get_xdata(), log.loc[log["type"] == "PM", "time"])
    np.testing.assert_array_equal(drawn(ax, "Failures").get_xdata()[1:-1], log.loc[log["type"] == "CM", "time"])
    assert drawn(ax, "Fitted").get_ydata()[-1] == pytest.approx((log["type"] == "CM").sum())


def test_a_fleet_shows_nelsons_mean_and_the_fitted_power_law(ax):
    model = NHPPGOF().fit(VALVES)
    times, expected = drawn(model.plot(ax=ax), "Fitted").get_data()
    np.testing.assert_allclose(expected, (times / model.params_["scale"]) ** model.params_["shape"], atol=1e-9)
    ends, failures = (VALVES.loc[VALVES["type"] == kind, "time"] for kind in ("END", "CM"))
    assert drawn(ax, "Mean").get_ydata()[-1] == pytest.approx(sum(1 / (ends >= time).sum() for time in failures))


def test_a_large_fleet_names_its_worst_system_and_can_show_it_alone():
    rng = np.random.default_rng(0)
    failures = {f"pump {i}": rng.poisson(4) for i in range(139)} | {FORMULA: 30}
    rows = [(name, time, "CM") for name, count in failures.items() for time in rng.uniform(0, 100, count)]
    log = pd.DataFrame(rows + [(name, 100, "END") for name in failures], columns=["system", "time", "type"])
    model = NHPPGOF().fit(log)
    mean, systems = every_plot(model)
    alone = model.plot(ax=Figure().add_subplot(), system=FORMULA)
    for ax in (mean, systems, alone):
        assert_legible(ax)
    assert FORMULA in [text.get_text() for text in systems.texts]
    assert len(systems.texts) < 8
    assert drawn(systems, "Systems").get_xdata().sum() == pytest.approx(len(rows))
    assert drawn(alone, "Failures").get_ydata()[-1] == 30
    with pytest.raises(ValueError, match=r"no system 'pump 200'.*'pump 0'"):
        model.plot(system="pump 200")


@pytest.mark.parametrize(("model", "data"), [(WeibullGOF(), AARSET), (PoissonGOF(), [1, 2, 2, 5])])
def test_a_unit_is_never_read_as_a_formula(model, data):
    for ax in every_plot(model.fit(data), unit=FORMULA):
        ax.figure.draw_without_rendering()
        assert not any(text.get_parse_math() for text in ax.findobj(Text) if FORMULA in text.get_text())
    assert FORMULA in model.plot(ax=Figure().add_subplot(), unit=FORMULA, band=None).get_xlabel()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (
            {"kind": "frequency"},
            ValueError,
            "WeibullGOF has no plot of kind 'frequency'.*'probability', 'hazard', 'ttt'",
        ),
        ({"band": 95}, ValueError, "band must be"),
        ({"band": 0.99, "n_resamples": 50}, ValueError, "n_resamples must be.* from 99 "),
        ({"system": 1}, ValueError, "repairable"),
        ({"ax": Figure()}, TypeError, "one Matplotlib Axes"),
    ],
)
def test_bad_arguments_are_named(options, error, message):
    with pytest.raises(error, match=message):
        WeibullGOF().fit(AARSET).plot(**options)


def test_an_unfitted_model_has_no_plot():
    with pytest.raises(NotFittedError):
        WeibullGOF().plot()


def test_global_state_is_left_alone(ax):
    settings, state = dict.copy(mpl.rcParams), np.random.get_state()[1].copy()  # noqa: NPY002
    model = WeibullGOF(n_resamples=19).fit(FANS)
    list(every_plot(model))
    model.test().plot(ax)
    assert dict.copy(mpl.rcParams) == settings
    np.testing.assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002


def test_without_axes_a_plot_gets_a_new_pyplot_figure():
    script = (
        "import sys, reliagof; model = reliagof.PoissonGOF().fit([1, 2, 2, 5]); model.test().summary()\n"
        "assert not {'matplotlib', 'reliagof.plotting'} & set(sys.modules)\n"
        "import matplotlib; matplotlib.use('agg'); first, second = model.plot(), model.plot()\n"
        "from matplotlib import pyplot; assert pyplot.gca() is second and first.figure is not second.figure"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.1 + 0.2, "0.3"), (-0.05, "-0.05"), (2500, "2,500"), (1e9 + 2e4, "1,000,020,000"), (1e-200, "10⁻²⁰⁰")],
)
def test_numbers_are_written_plainly(value, text):
    assert number(value) == text
