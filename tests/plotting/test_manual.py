import re
import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_script_redraws_every_picture_of_the_page(tmp_path):
    runpy.run_path(str(DOCS / "scripts" / "plots.py"))["main"](tmp_path)
    shown = re.findall(r"\(\.\./pictures/(\w+\.png)\)", (DOCS / "reference" / "plots.md").read_text("utf-8"))
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(shown)
    assert all((DOCS / "pictures" / name).stat().st_size < 50_000 for name in shown)
