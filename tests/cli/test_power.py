import json

import pytest

from reliagof import ExponentialGOF
from reliagof.cli import main
from reliagof.power import power_study, sample_size

QUICK = ["--samples", "200", "--resamples", "999", "--seed", "4"]
SETTINGS = {"n_samples": 200, "n_resamples": 999, "random_state": 4}


def test_powers_are_those_of_the_library(capsys):
    flags = ["--n", "10", "20", "--statistic", "ad", "ks", "--censoring", "type_ii(right=2)", "--json"]
    assert main(["power", "exponential", "gamma(shape=2)", *flags, *QUICK]) == 0
    expected = power_study(
        ExponentialGOF(), "gamma(shape=2)", [10, 20], statistics=["ad", "ks"], censoring="type_ii(right=2)", **SETTINGS
    )
    assert [row["power"] for row in json.loads(capsys.readouterr().out)] == pytest.approx(list(expected["power"]))


def test_a_wanted_power_gives_the_sample_size(capsys):
    assert main(["power", "exponential", "uniform", "--power", "0.9", *QUICK]) == 0
    assert capsys.readouterr().out.split()[-1] == str(sample_size(ExponentialGOF(), "uniform", 0.9, **SETTINGS))


def test_the_list_holds_the_distributions_that_suit_the_model(capsys):
    assert main(["power", "geometric", "--list"]) == 0
    listed = capsys.readouterr().out
    assert "zip" in listed
    assert "lognormal" not in listed


def test_a_study_needs_a_distribution(capsys):
    assert main(["power", "weibull"]) == 2
    assert "--list" in capsys.readouterr().err
