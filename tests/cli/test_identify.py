"""``reliagof identify``."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from reliagof import datasets, identify
from reliagof.cli import main
from tests.plotting.pages import Page

QUICK = ("--resamples", "199", "--seed", "5", "--laws", "weibull, Exponential")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("aarset", "generator_fans"):
        datasets.load(name).to_csv(f"{name}.csv", index=False)
    rng = np.random.default_rng(0)
    times = [*rng.weibull(3, 30), *rng.exponential(size=30), 1.0]
    sites = ["<b>$x^"] * 30 + ["South"] * 30 + ["West"]
    pd.DataFrame({"time": times, "event": [1] * 60 + [0], "Site": sites}).to_csv("sites.csv", index=False)
    return lambda *arguments: (main(["identify", *arguments]), *capsys.readouterr())


def test_the_text_and_the_json_show_the_table_of_the_library(run):
    table = identify(datasets.load("generator_fans"), 0.05, laws=["weibull", "exponential"], random_state=5)
    arguments = ("generator_fans.csv", *QUICK[2:], "--quantile", "0.05", "--fail-on-reject")
    code, text, _ = run(*arguments)
    assert code == 0
    assert table.attrs["verdict"] in " ".join(text.split())
    assert "B5 life" in text
    record = json.loads(run(*arguments, "--json")[1])
    pd.testing.assert_frame_equal(pd.DataFrame(record["laws"])[table.columns], table)
    assert record["survivors"] == ["exponential", "weibull"]
    assert record["laws"][1]["params"]["shape"] == pytest.approx(1.0584, abs=1e-4)
    assert record["laws"][0]["n_resamples"] < 9999
    assert record["file_notes"]


def test_it_can_fail_when_no_law_fits(run):
    code, text, _ = run("aarset.csv", *QUICK, "--fail-on-reject", "--json")
    assert code == 1
    assert json.loads(text)["comparison"][0]["model"] == "two competing Weibulls"


def test_groups_are_corrected_for_their_number_and_one_without_failures_stops_no_other(run):
    record = json.loads(run("sites.csv", "--by", "Site", *QUICK, "--json")[1])
    first, second, third = record["groups"]
    assert (first["survivors"], sorted(second["survivors"])) == (["weibull"], ["exponential", "weibull"])
    assert first["alpha"] == pytest.approx(0.05 / 3)
    assert "no unit has failed" in third["error"]
    assert record["survivors"] == ["weibull"]
    text = run("sites.csv", "--by", "Site", *QUICK)[1]
    assert "One law survives in every group" in text
    assert "\nSite = South\n" in text


def test_the_report_has_a_plot_of_every_law(run):
    code, *_ = run("generator_fans.csv", *QUICK[:5], "weibull,exponential,gumbel", "--report", "laws.html")
    page = Page("laws.html")
    assert code == 0
    assert page.is_self_contained
    assert page.tags.count("img") == 4
    assert ["weibull", "survives", "2.1", "3,137"] in [row[:1] + row[2:5] for row in page.rows]


def test_the_files_of_groups_keep_their_names_as_text(run):
    code, *_ = run("sites.csv", "--by", "Site", *QUICK, "--report", "laws.html", "--plot", "laws.png")
    page = Page("laws.html")
    assert code == 0
    assert "Site = <b>$x^" in page.pieces
    assert "b" not in page.tags
    assert Path("laws.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--quantile", "10"), "quantile"),
        (("--laws", "cauchy"), "laws must be"),
        (("--plot", "aarset.csv"), "overwrite"),
        (("--seed", "-1"), "random_state"),
    ],
)
def test_bad_flags_are_refused(run, flags, cause):
    code, text, error = run("aarset.csv", *flags)
    assert (code, text) == (2, "")
    assert cause in error


def test_a_ranking_says_in_every_form_that_aicc_is_unreliable(run, capsys):
    Path("four.csv").write_text("time\n410\n530\n600\n720\n")
    command = ["weibull", "four.csv", "--compare", *QUICK[:4]]
    main([*command, "--report", "four.html"])
    text, error = capsys.readouterr()
    assert ("Warning: AICc is unreliable" in text, error) == (True, "")
    assert any("AICc is unreliable" in piece for piece in Page("four.html").pieces)
    main([*command, "--json"])
    assert "AICc is unreliable" in json.loads(capsys.readouterr()[0])["comparison_warnings"][0]
