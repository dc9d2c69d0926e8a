"""The manual shows what the library does, and what is generated is up to date. docs/scripts/pages.py has the rules."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

import reliagof
from docs.scripts import pages

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FIT = "```python\nimport reliagof\nmodel = reliagof.WeibullGOF().fit(reliagof.datasets.load('aarset'))\n```\n"
COMMAND = "```console\nreliagof weibull examples/aarset.csv --resamples 99\n```\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix().removeprefix("docs/"))
def test_page(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    pages.run(text, tmp_path)
    for picture in pages.pictures(text):
        assert (DOCS / "pictures" / picture).exists(), "Run docs/scripts/pictures.py."
    if page.parent.name == "guides":
        assert any((tmp_path / picture).exists() for picture in pages.pictures(text)), "A guide makes a picture."


@pytest.mark.parametrize(
    ("page", "right", "wrong"),
    [
        (FIT + "```python\nmodel.params_['shape']  # @\n```\n", "0.949", "0.948"),
        (FIT + "```python\nmodel.params_['shape']  # @: no wear-out\n```\n", "0.95", "0.950"),
        (FIT + "```python\ndict(model.params_)  # {'scale': 44.9, 'shape': @}\n```\n", "0.9", "1.0"),
        ("```python\n2 > 1  # @\n```\n", "True", "False"),
        ("```python\n@  # True\n```\n", "2 > 1", "1"),
        ("```python\n@  # 1.0\n```\n", "1.04", "float('nan')"),
        ("```python\n@1 + 1  # 2\n```\n", "", "unchecked = "),
        ("```python\nprint('a b c')\n'd'\n```\n\n```text\n@\n```\n", "a ... c\n...\n'd'", "'d'\na b c"),
        (COMMAND + "\n```text\nRead @ failures and 0 suspensions.\n```\n", "50", "51"),
        ("```console\nreliagof weibull missing.csv\n```\n@", "```text\nreliagof: error: ...\n```\n", ""),
    ],
    ids=["digits", "zeros", "dict", "flag", "not-a-flag", "nan", "assignment", "order", "command", "error"],
)
def test_the_checker_fails_on_a_wrong_value(page, right, wrong, tmp_path):
    pages.run(page.replace("@", right), tmp_path / "right")
    with pytest.raises(pages.WrongPage):
        pages.run(page.replace("@", wrong), tmp_path / "wrong")


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda script: script.name)
def test_examples_run_and_print(script, capsys, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def test_the_catalogue_is_up_to_date():
    script = runpy.run_path(str(DOCS / "scripts" / "catalogue.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["render"](), "Run docs/scripts/catalogue.py."


def test_the_readme_tests_as_ci_does():
    (command,) = re.findall(
        r"^.*/bin/tox run-parallel$", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert command in (ROOT / ".ci" / "run").read_text()


def test_the_api_reference_has_every_public_name():
    documented = set(re.findall(r"^::: \S+\.(\w+)$", (DOCS / "reference" / "api.md").read_text(), re.MULTILINE))
    public = set()
    for name in reliagof.__all__:
        public |= set(getattr(getattr(reliagof, name), "__all__", [name]))
    assert documented == public
