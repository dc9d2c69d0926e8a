import json
from pathlib import Path

import pandas as pd
import pytest

from reliagof import datasets
from reliagof.cli import main
from reliagof.cli.regression import usual_term

CASES = Path(__file__).parents[1] / "io" / "cases"


@pytest.fixture
def run(capsys):
    def command(path, *flags):
        code = main(["regression", str(path), "--resamples", "199", "--seed", "0", *map(str, flags)])
        printed = capsys.readouterr()
        return json.loads(printed.out) if code == 0 and "--json" in flags else printed.out + printed.err

    return command


def case(name):
    return next(CASES.rglob(f"{name}.csv"))


def test_three_temperatures_need_no_option(run):
    result = run(case("three_temperatures"), "--json", "--use", "Temperature=85")
    assert result["params"]["arrhenius(Temperature)"] == pytest.approx(0.641586, rel=1e-6)
    assert (result["data"]["shape"], result["llf"]) == pytest.approx((3.28978, -360.167), rel=1e-5)
    assert not result["reject"]
    median = result["estimates"]["lives_in_use"][2]
    assert median["estimate"] == pytest.approx(3143.92 * 0.693147 ** (1 / 3.28978), rel=1e-5)


def test_pooled_voltages_follow_no_power_law(run):
    text = " ".join(run(case("stress_pooled")).split())
    assert "the formula is np.log(Voltage)" in text
    assert "the life-stress relation is wrong" in text
    assert not run(case("stress_pooled"), "--formula", "Voltage", "--json")["reject"]


def test_groups_get_their_own_verdicts_estimates_and_plots(run, tmp_path):
    datasets.load("alt_capacitor").to_csv(path := tmp_path / "capacitors.csv", index=False)
    result = run(path, "--by", "temp", "--json", "--report", page := tmp_path / "page.html")
    assert [group["n_obs"] for group in result["groups"]] == [32, 32]
    assert list(result["estimates"]) == ["temp = 170", "temp = 180"]
    assert "The estimates for temp = 180" in page.read_text()


def test_a_header_is_text_in_the_formula_and_on_the_page(run, tmp_path):
    header = "<b>Temp') + undefined('"
    datasets.load("alt_imotor").rename(columns={"temp": header}).to_csv(path := tmp_path / "motors.csv", index=False)
    result = run(path, "--json", "--use", f"{header}=130", "--report", page := tmp_path / "page.html")
    assert list(result["params"].values())[1] == pytest.approx(0.837939, rel=1e-6)
    assert page.read_text().count("<img") == 4
    assert "<b>" not in page.read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--formula", "arrhenius(Heat)"], "'Heat' in the formula names no column"),
        (["--use", "Heat=3"], "--use takes COLUMN=VALUE"),
        (["--use", "Temperature=hot"], "needs a number"),
        (["--use", "Temperature=-300"], "absolute zero"),
        (["--ignore", "Temperature"], "no column of stresses"),
    ],
)
def test_bad_flags_are_refused(run, flags, message):
    assert message in run(case("three_temperatures"), *flags)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        ("Temp=55", "a value for each of ['Temp', 'Volts'], not just for ['Temp']"),
        ("Temp=55,Volts=5", "spaces between"),
    ],
)
def test_conditions_of_use_say_how_to_give_two_stresses(run, tmp_path, use, message):
    rows = [f"{100 + 37 * k},{(85, 125)[k % 2]},{(10, 20, 30)[k % 3]}" for k in range(12)]
    (path := tmp_path / "two.csv").write_text("\n".join(["Hours,Temp,Volts", *rows]))
    assert message in run(path, "--formula", "arrhenius(Temp) + np.log(Volts)", "--use", use)


@pytest.mark.parametrize(
    ("header", "term"),
    [
        ("Temp (°C)", "arrhenius(Q('Temp (°C)'))"),
        ("temp_K", "arrhenius(temp_K - 273.15)"),
        ("TempK", "arrhenius(TempK - 273.15)"),
        ("T [°F]", "arrhenius((Q('T [°F]') - 32) / 1.8)"),
        ("temp_range", "np.log(temp_range)"),
        ("kV", "np.log(kV)"),
        ("attempt", "attempt"),
        ("class", "Q('class')"),
    ],
)
def test_usual_terms(header, term):
    assert usual_term(header, pd.Series([300.0, 400.0])) == term
