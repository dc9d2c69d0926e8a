"""Counts as engineers keep them, through the command line. The figures come from SciPy and a separate likelihood."""

import json
import shlex
from pathlib import Path

import pytest

from reliagof.cli import main

FOLDERS = Path(__file__).parent / "cases", Path(__file__).parents[1] / "io" / "cases"


@pytest.fixture
def run(capsys):
    def run(command):
        model, name, *flags = shlex.split(command)
        path = next(path for folder in FOLDERS for path in folder.glob(f"{name}.csv"))
        assert main([model, str(path), *flags, "--json", "--seed", "1", "--resamples", "199"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def rivals(result):
    return {row["model"]: row for row in result["comparison"]}


def test_every_rival_gets_the_exposure(run):
    result = run("poisson counts_with_exposure --exposure Hours --compare")
    assert result["reject"]
    table = rivals(result)
    assert list(table).index("negative binomial") < list(table).index("Poisson")
    heights = table["negative binomial"]["log_likelihood"], table["Poisson"]["log_likelihood"]
    assert heights == pytest.approx((-37.100, -46.295), abs=5e-4)
    own = run("negative-binomial counts_with_exposure --exposure Hours")
    assert (own["params"]["rate"], own["params"]["r"]) == pytest.approx((0.001687, 3.88007), rel=3e-4)
    assert not own["reject"]


def test_extra_zeros_are_named_and_their_law_comes_first(run):
    result = run("poisson extra_zeros --compare")
    assert "excess of zeros" in result["verdict"]
    best = result["comparison"][0]
    assert best["model"] == "zero-inflated Poisson"
    assert best["estimates"] == pytest.approx({"share": 0.515469, "mean": 4.12082}, rel=1e-5)
    assert best["log_likelihood"] == pytest.approx(-487.741, abs=5e-4)


@pytest.mark.parametrize(
    ("command", "params", "reject"),
    [
        ("poisson open_top_class", {"mean": 1.15936}, True),
        ("geometric open_top_class --start 0", {"p": 0.45288}, False),
        ("geometric demands_with_survivors", {"p": 33 / 388}, False),
        ("negative-binomial counts_unknown_r", {"r": 1.98900, "mean": 3.73333}, False),
    ],
)
def test_fits_and_verdicts(run, command, params, reject):
    result = run(command)
    assert {name: result["params"][name] for name in params} == pytest.approx(params, rel=1e-5)
    assert result["reject"] == reject


@pytest.mark.parametrize(
    "command", ["geometric demands_with_survivors", "negative-binomial counts_with_exposure --exposure Hours"]
)
def test_a_report_page_with_its_plots_and_rivals(run, command, tmp_path):
    result = run(f"{command} --compare --report {tmp_path / 'page.html'}")
    page = (tmp_path / "page.html").read_text()
    assert "how often the model expects it" in page
    assert all(name in page for name in rivals(result))
