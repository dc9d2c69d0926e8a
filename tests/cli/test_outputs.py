"""``--plot``, ``--report`` and ``--compare``."""

import errno
import json
import os
import sys
from importlib.resources import files
from pathlib import Path

import pytest

from reliagof import WeibullGOF, datasets
from reliagof.cli import main, outputs
from reliagof.cli.models import MODELS
from reliagof.core.estimator import BaseGOF
from reliagof.plotting import figures
from reliagof.plotting.kinds import KINDS
from tests.cli.test_verdict import DATA, NEEDS
from tests.plotting.pages import Page

PNG = b"\x89PNG"
QUICK = ("--resamples", "39", "--seed", "5")
TEXT = "Life (<b>$h^$),Status\n3,failed\n5.25,failed\n6,running\n8,failed\n9,failed\n12,failed\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data.csv").write_text(TEXT)

    def run(*arguments):
        return main(arguments), *capsys.readouterr()

    return run


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(figures, "render", lambda *_: PNG)


@pytest.fixture
def refusal(run, monkeypatch):
    """The message of a command that must stop before it simulates, and change no file."""

    def refusal(*flags, data="data.csv"):
        monkeypatch.setattr(BaseGOF, "test", lambda *_, **__: pytest.fail("The simulation started."))
        before = folder()
        code, out, err = run("weibull", data, *flags)
        assert (code, out, err.count("\n"), folder()) == (2, "", 1, before)
        return err

    return refusal


def folder():
    return {path.name: path.is_file() and path.read_bytes() for path in Path().iterdir()}


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("name", MODELS)
def test_every_model_has_both_outputs_also_with_all(run, name):
    path = str(files(datasets) / "data" / f"{DATA[MODELS[name].kind]}.csv")
    flags = ("--all", "--json", "--plot", "out.png", "--report", "out.html", *QUICK, *NEEDS.get(name, ()))
    code, out, err = run(name, path, *flags)
    assert (code, err) == (0, "")
    assert json.loads(out)["verdict"] in Page("out.html").pieces
    assert set(folder()) == {"data.csv", "out.png", "out.html"}


@pytest.mark.parametrize(
    ("name", "flags", "out", "signature"),
    [
        ("weibull", [], "out.PNG", PNG),
        ("geometric", ["--all"], "out.svg", b"<?xml"),
        ("nhpp", ["--plot-kind", "systems"], "out.pdf", b"%PDF"),
    ],
)
def test_a_plot_has_the_format_of_its_name(run, name, flags, out, signature):
    path = str(files(datasets) / "data" / f"{DATA[MODELS[name].kind]}.csv")
    assert run(name, path, "--plot", out, *flags, *QUICK)[::2] == (0, "")
    assert Path(out).read_bytes().startswith(signature)


def test_the_page_shows_the_file_as_read_and_the_verdict_is_printed_as_ever(run):
    Path("data.csv").rename("<i>&.csv")
    plain = run("weibull", "<i>&.csv", *QUICK)
    assert run("weibull", "<i>&.csv", "--report", "out.html", *QUICK) == plain
    page = Page("out.html")
    assert page.is_self_contained
    assert not {"b", "i"} & set(page.tags)
    assert page.tags.count("img") == 4
    assert {"<i>&.csv", *plain[1].split("\n\n")[0].splitlines()} <= set(page.pieces)
    assert page.rows[-5:-3] == [["2", "5.25", "1"], ["3", "6", "0"]]
    assert "seed 5" in page.text


@pytest.mark.usefixtures("no_pictures")
def test_compare_is_printed_and_in_the_json_and_the_page(run):
    path = str(files(datasets) / "data" / "xie.csv")
    expected = WeibullGOF().fit(datasets.load("xie")).compare()
    models = list(expected["model"])
    text = run("weibull", path, "--compare", "--report", "out.html", *QUICK)[1]
    lines = text.split("Other models")[1].splitlines()[3:]
    assert [line[: len(model)] for line, model in zip(lines, models, strict=False)] == models
    assert [row[0] for row in Page("out.html").rows if row[0] in models] == models
    records = json.loads(run("weibull", path, "--compare", "--json", *QUICK)[1])["comparison"]
    assert [record["model"] for record in records] == models
    assert records[0]["estimates"] == expected["estimates"][0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--plot", "out.bmp"], ".png or .svg or .pdf"),
        (["--plot", ""], "must end in"),
        (["--plot", "out.png/"], "must end in"),
        (["--report", "out.png"], ".html"),
        (["--plot", "out.png", "--report", "missing/out.html"], "no folder"),
        (["--plot", "data.csv/out.png"], "no folder"),
        (["--plot", "x" * 300 + ".png"], "Cannot write"),
        (["--plot", "data.csv"], "overwrite the data"),
        (["--plot", "out.png", "--report", "./out.png"], "overwrite the file of --plot"),
        (["--plot", "out.png", "--plot-kind", "frequency"], "probability, hazard, ttt or test"),
        (["--plot-kind", "ttt"], "needs --plot"),
    ],
)
def test_bad_outputs_are_refused_at_once(refusal, flags, cause):
    assert cause in refusal(*flags)


def test_a_folder_or_a_protected_file_is_refused(refusal):
    Path("folder.png").mkdir()
    Path("kept.png").touch(0o444)
    assert "a folder" in refusal("--plot", "folder.png")
    assert "read-only" in refusal("--plot", "kept.png")


def test_list_takes_no_outputs(refusal):
    assert "reads no data" in refusal("--plot", "out.png", data="--list")


def test_the_file_that_takes_the_verdict_is_refused(refusal, monkeypatch):
    with Path("out.html").open("w") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        assert "where the verdict is printed" in refusal("--report", "out.html")


@pytest.mark.skipif(os.name != "posix", reason="Links need privileges elsewhere.")
class TestLinks:
    @pytest.mark.parametrize("link", [os.symlink, os.link])
    def test_a_link_to_the_data_is_refused_either_way_round(self, refusal, link):
        link("data.csv", "link.html")
        assert "overwrite the data" in refusal("--report", "link.html")
        assert "overwrite the data" in refusal("--report", "data.csv", data="link.html")

    def test_outputs_that_are_one_file_are_refused_before_it_exists(self, refusal):
        Path("out.html").symlink_to("out.png")
        assert "overwrite the file of --plot" in refusal("--plot", "out.png", "--report", "out.html")

    def test_a_loop_or_a_pipe_is_refused(self, refusal):
        Path("loop.png").symlink_to("loop.png")
        os.mkfifo("pipe.png")
        assert "Cannot write" in refusal("--plot", "loop.png")
        assert "not a plain file" in refusal("--plot", "pipe.png")

    @pytest.mark.usefixtures("no_pictures")
    def test_an_old_output_keeps_its_link_and_its_permissions(self, run):
        Path("old.png").touch(0o600)
        Path("link.png").symlink_to("old.png")
        assert run("weibull", "data.csv", "--plot", "link.png", *QUICK)[0] == 0
        assert Path("link.png").is_symlink()
        assert (Path("old.png").read_bytes(), Path("old.png").stat().st_mode & 0o777) == (PNG, 0o600)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(
    ("trouble", "code", "message"),
    [(KeyboardInterrupt(), 130, "interrupted"), (OSError(errno.ENOSPC, "Disk full"), 2, "'out.html': Disk full")],
)
def test_trouble_while_writing_leaves_the_old_file_and_the_verdict(run, monkeypatch, trouble, code, message):
    def fail(descriptor):
        raise trouble

    Path("out.html").write_text("old")
    before = folder()
    monkeypatch.setattr(os, "fsync", fail)
    outcome = run("weibull", "data.csv", "--report", "out.html", *QUICK)
    assert (outcome[0], folder()) == (code, before)
    assert "The Weibull model is" in outcome[1]
    assert message in outcome[2]


def test_the_help_names_the_kinds_that_exist():
    assert {data: ", ".join(kinds) for data, kinds in KINDS.items() if data != "predictions"} == outputs._KINDS
