"""The code in the manual runs, and what is generated is up to date."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import reliagof
from reliagof.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def in_a_folder_with_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_blocks_run(page):
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda script: script.name)
def test_examples_run_and_print(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def test_the_catalogue_is_up_to_date():
    script = runpy.run_path(str(ROOT / "docs" / "scripts" / "catalogue.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["render"](), "Run docs/scripts/catalogue.py."


def test_the_readme_shows_real_output(capsys):
    install, test = blocks(ROOT / "README.md", "console")
    assert main(shlex.split(install.partition("bin/reliagof")[2])) == 0
    assert set(blocks(ROOT / "README.md", "text")[0].splitlines()) - {"..."} <= set(
        capsys.readouterr().out.splitlines()
    )
    assert test in (ROOT / ".ci" / "run").read_text()


def test_the_api_reference_has_every_public_name():
    documented = set(re.findall(r"^::: \S+\.(\w+)$", (ROOT / "docs" / "api.md").read_text(), re.MULTILINE))
    public = set()
    for name in reliagof.__all__:
        public |= set(getattr(getattr(reliagof, name), "__all__", [name]))
    assert documented == public
