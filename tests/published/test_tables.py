"""The papers' level, quantile and power tables, recomputed cell by cell."""

from pathlib import Path

import pytest

from tests.published.cells import read_cells, recompute

STANDARD_ERRORS = 4
PAPERS = sorted(path.stem for path in Path(__file__).parent.glob("*.csv"))


@pytest.mark.parametrize("paper", PAPERS)
def test_cells_agree_within_monte_carlo_error(paper):
    cells = recompute(read_cells(paper))
    differing = cells[~(cells["errors"] <= STANDARD_ERRORS)]
    print(f"{paper}: {len(cells) - len(differing)} of {len(cells)} cells agree")
    if len(differing):
        columns = ["table", "n", "distribution", "statistic", "alpha", "printed", "ours", "errors"]
        print(differing[columns].round(3).to_string(index=False))
    assert len(differing) <= 0.02 * len(cells)
