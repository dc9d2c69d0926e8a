"""Whatever can be done with a fitted model works on every form of log."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.cli import main
from reliagof.power import power_study
from reliagof.validation import by_group
from tests.repairable.designs import ara1, counted, poisson, power_law, rounded, virtual_age, watched, with_downtime

WEARING = poisson(power_law(1.5, 15, 36), end=36.5, n_systems=4)
MAINTAINED = ara1({"a": -1.2, "b": 0.1, "rho": 0.7}, pm_times=[6.6, 13.2, 24.4], end=36.5, n_systems=4)
GAPS = watched(WEARING, [(1, 0, 8), (1, 20, 30), (2, 5, 25), (3, 12, 36), (4, 35.9, 36)])


def maintained_before_entry(rng):
    return MAINTAINED(rng).query("time > 10 or type == 'PM'").assign(entry=10.0)


FORMS = {
    "gaps": (NHPPGOF, GAPS),
    "gaps by month": (NHPPGOF, rounded(GAPS, "up")),
    "downtime": (NHPPGOF, with_downtime(4, 200, between=20, down=6)),
    "periods": (NHPPGOF, counted(poisson(power_law(0.6, 60, 12), end=12), np.array([0, 1, 2, 4, 7, 12.0]))),
    "periods of a fleet": (NHPPGOF, counted(WEARING, np.arange(0, 37.0, 6), 4)),
    "months from 0": (NHPPGOF, rounded(poisson(power_law(0.6, 15, 36), end=36.5, n_systems=4), "down")),
    "ara1, late entry": (ARA1LLPGOF, maintained_before_entry),
    "ara1, months": (ARA1LLPGOF, rounded(MAINTAINED, "nearest")),
    "virtual age, months": (
        VirtualAgeGOF,
        rounded(virtual_age({"scale": 4, "shape": 2.5, "rho_cm": 0.5}, end=36.5, n_systems=4), "up"),
    ),
}
COMMANDS = {NHPPGOF: "nhpp", ARA1LLPGOF: "ara1-llp", VirtualAgeGOF: "virtual-age"}


@pytest.fixture(params=FORMS, scope="module")
def form(request):
    """The fitted model, its table, and how to draw another."""
    estimator, draw = FORMS[request.param]
    table = draw(np.random.default_rng(0))
    return estimator(n_resamples=19, random_state=0).fit(table), table, draw


def test_a_pickle_gives_the_same_report(form):
    model, *_ = form
    assert pickle.loads(pickle.dumps(model)).test_all().to_dict() == model.test_all().to_dict()


def test_the_order_of_the_rows_and_the_unit_do_not_matter(form):
    model, table, _ = form
    scaled = table[::-1].assign(
        **{name: 8 * table[name] for name in ("time", "entry", "lower", "upper") if name in table}
    )
    assert type(model)(n_resamples=19, random_state=0).fit(scaled).test().pvalue == model.test().pvalue


def test_compare_has_the_models_own_likelihood_and_no_failed_rival(form):
    model, *_ = form
    table = model.compare()
    assert np.isclose(table["log_likelihood"], model.llf_).any()
    assert "failed" not in set(table["status"])


def test_the_plots_show_every_failure_and_a_fit_that_expects_as_many(form):
    model, *_ = form
    expected, observed = model.plot("systems", Figure().add_subplot()).lines[0].get_data()
    assert (observed.sum(), expected.sum()) == pytest.approx((model.n_obs_, model.n_obs_))
    data, fitted = model.plot("cumulative", Figure().add_subplot()).lines[:2]
    assert fitted.get_ydata()[-1] == pytest.approx(data.get_ydata()[-1], rel=0.25)


def test_power_studies_and_groups(form):
    model, table, draw = form
    study = power_study(model, lambda rng, size: draw(rng), n_samples=2)
    assert study["n_refused"].tolist() == [0]
    groups = by_group(pd.concat([table.assign(site=site) for site in "AB"], ignore_index=True), "site", model)
    assert groups["n_obs"].tolist() == [model.n_obs_] * 2
    assert groups["pvalue"].between(0.05, 1).all()


def test_a_power_study_says_that_it_cannot_round_labelled_logs():
    with pytest.raises(ValueError, match="cannot round labelled histories"):
        power_study(NHPPGOF(resolution=1), "renewal(shape=3)")


def test_the_command_line_reads_the_table_as_python_does(form, tmp_path, capsys):
    model, table, _ = form
    table.to_csv(tmp_path / "log.csv", index=False)
    assert main([COMMANDS[type(model)], str(tmp_path / "log.csv"), "--resamples", "19", "--seed", "0"]) == 0
    assert str(model.test().summary()).splitlines()[2] in capsys.readouterr().out


@pytest.mark.parametrize("name", ["gaps by month", "periods of a fleet"])
def test_a_report_page(name, tmp_path):
    FORMS[name][1](np.random.default_rng(0)).to_csv(tmp_path / "log.csv", index=False)
    assert main(["nhpp", str(tmp_path / "log.csv"), "--resamples", "19", "--report", str(tmp_path / "log.html")]) == 0
    page = (tmp_path / "log.html").read_text()
    assert "power-law Poisson" in page
    assert "A system far from the line" in page
