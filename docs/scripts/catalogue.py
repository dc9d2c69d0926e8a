"""Rewrites docs/reference/catalogue.md from the code. A test fails when that page is out of date."""

from pathlib import Path

import reliagof
from reliagof.cli.models import MODELS

PAGE = Path(__file__).parents[1] / "reference" / "catalogue.md"
INTRODUCTION = """\
<!-- Written by docs/scripts/catalogue.py. -->
# Catalogue

Each estimator's `available_statistics()`, then `power.available_distributions()` and `datasets.available()`.
A test's side says which values reject. Options come with their defaults; `none` is one that depends on the sample.
"Interval" data are all those with a failure at an inexact time: rounded, grouped, left-censored and so on.
A `WeibullGOF` with a known `shape` has the tests of `ExponentialGOF`.
"""


def section(title, frame):
    rows = [frame.columns, ["---"] * frame.shape[1], *([f"`{name}`", *rest] for name, *rest in frame.to_numpy())]
    return f"\n## {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def render():
    families = {}
    for name in [*(model.class_name for model in MODELS.values()), "RegressionGOF", "CalibrationGOF"]:
        table = getattr(reliagof, name).available_statistics()
        families.setdefault(table.to_csv(), (table, []))[1].append(name)
    return "".join(
        [
            INTRODUCTION,
            *(section(", ".join(names), table) for table, names in families.values()),
            section("Distributions", reliagof.power.available_distributions()),
            section("Data sets", reliagof.datasets.available()),
        ]
    )


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
