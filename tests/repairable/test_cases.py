"""Logs as engineers keep them, through the command line. The figures come from SciPy and a separate likelihood."""

import json
from pathlib import Path

import pytest

from reliagof.cli import main

CASES = Path(__file__).parents[1] / "io" / "cases"


@pytest.fixture
def run(capsys):
    def run(name, *flags):
        assert main(["nhpp", str(CASES / f"{name}.csv"), "--json", "--seed", "1", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("name", "failures", "scale", "shape"),
    [
        ("grouped_growth", 79, 0.145802, 0.494658),
        ("fleet_late_start", 53, 1283.05, 1.66118),
        ("fleet_start_stop", 55, 150.444, 1.05234),
        ("repeat_failures", 54, 637.808, 1.23329),
    ],
)
def test_power_law_logs_are_fitted_whole_and_not_rejected(run, name, failures, scale, shape):
    result = run(name, "--resamples", "1999")
    assert result["params"] == pytest.approx({"scale": scale, "shape": shape}, rel=1e-5)
    assert (result["data"]["failures"], result["reject"], result["warnings"]) == (failures, False, [])


def test_a_grouped_growth_test_has_crows_chi_square(run):
    result = run("grouped_growth", "--statistic", "chi2", "--method", "asymptotic")
    assert (result["statistic"], result["pvalue"]) == pytest.approx((1.55, 0.91), abs=0.005)
    assert "5 degrees of freedom" in result["basis"]
    assert run("grouped_growth", "--statistic", "chi2")["pvalue"] == pytest.approx(0.91, abs=0.02)


def test_a_late_start_has_the_likelihood_and_the_distance_of_the_ages_watched(run):
    result = run("fleet_late_start", "--statistic", "ad", "--resamples", "1999")
    assert result["llf"] == pytest.approx(-360.219, abs=5e-4)
    assert result["pvalue"] == pytest.approx(0.58, abs=0.05)


@pytest.mark.parametrize(
    ("name", "cause"), [("fleet_late_start", "earlier history"), ("grouped_growth", "only counted by period")]
)
def test_a_virtual_age_is_refused_with_its_reason(name, cause, capsys):
    assert main(["virtual-age", str(CASES / f"{name}.csv")]) == 2
    assert cause in capsys.readouterr().err
