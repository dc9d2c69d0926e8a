"""``write_report``."""

import numpy as np
import pandas as pd
import pytest

import reliagof
from reliagof import NHPPGOF, ExponentialGOF, PoissonGOF, WeibullGOF, datasets, write_report
from reliagof.plotting import figures
from tests.plotting.pages import Page

MARKUP = "<script>alert(1)</script>&\"'"
XIE = datasets.load("xie")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "page.html"


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing is most of the cost of a page."""
    monkeypatch.setattr(figures, "render", lambda *_: b"")


def test_a_page_holds_the_verdict_the_plots_the_seed_and_the_version(path):
    model = WeibullGOF(n_resamples=99).fit(XIE)
    result = model.test()
    write_report(path, model, result)
    page = Page(path)
    assert page.is_self_contained
    assert result.verdict in page.pieces
    assert f"reliagof {reliagof.__version__} with seed {result.seed}" in page.text
    assert sum(address.startswith("data:image/png;base64,iVBORw0KGgo") for address in page.addresses) == 4

    write_report(path, model.set_params(random_state=result.seed))
    assert Page(path).source == page.source


@pytest.mark.usefixtures("no_pictures")
class TestContent:
    def test_users_text_stays_text(self, path):
        log = datasets.load("welds_fleet").assign(system=lambda log: MARKUP + log["system"].astype(str))
        model = NHPPGOF(n_resamples=39).fit(log)
        shown = log.rename(columns={"time": MARKUP + "header"})
        shown.attrs["notes"] = [MARKUP + "note"]
        write_report(path, model, data=shown, name=MARKUP + "name")
        page = Page(path)
        assert page.is_self_contained
        assert {MARKUP + word for word in ("1", "header", "note", "name")} <= set(page.pieces)

    def test_long_data_are_cut_and_said_to_be(self, path):
        data = pd.DataFrame({"time": np.random.default_rng(0).exponential(size=2500)})
        write_report(path, ExponentialGOF(n_resamples=19).fit(data), data=data)
        page = Page(path)
        assert "Only the first 2,000 of 2,500 rows" in page.text
        assert [float(row[1]) for row in page.rows[-2000:]] == list(data["time"][:2000])

    @pytest.mark.parametrize(
        ("model", "data", "last_row"),
        [
            (WeibullGOF(), {"time": [4, 1, 2, 3, 4], "event": [0, 1, 1, 1, 0]}, ["4", "4", "0", "2"]),
            (WeibullGOF(), datasets.load("part_cracks"), ["9", "1932", "inf", "73"]),
            (PoissonGOF(), [7, 0, 7, 2], ["3", "7", "2"]),
            (NHPPGOF(), {"time": [9, 1, 2, 3, 5], "type": ["END", *["CM"] * 4], "system": "A"}, ["5", "A", "9", "END"]),
        ],
    )
    def test_without_a_table_the_models_own_data_are_shown(self, path, model, data, last_row):
        write_report(path, model.set_params(n_resamples=19).fit(data))
        assert Page(path).rows[-1] == last_row

    def test_a_report_a_comparison_and_warnings_are_shown(self, path):
        model = ExponentialGOF(n_resamples=9).fit(XIE)
        report, comparison = model.test_all(), model.compare()
        write_report(path, model, report, comparison=comparison)
        page = Page(path)
        assert {report.verdict, f"Warning: {report.warnings[0]}"} <= set(page.pieces)
        assert {f"{label}: {result.description}" for label, result in report.items()} <= set(page.pieces)
        assert [row[0] for row in page.rows if row[0] in set(comparison["model"])] == list(comparison["model"])


def test_a_result_of_other_data_is_refused(path):
    other = WeibullGOF(n_resamples=19).fit(datasets.load("aarset")).test()
    with pytest.raises(ValueError, match="other data"):
        write_report(path, WeibullGOF().fit(XIE), other)
    with pytest.raises(TypeError, match="model must be"):
        write_report(path, other)
    with pytest.raises(ValueError, match=r"must end in \.html"):
        write_report(path.with_suffix(".csv"), WeibullGOF().fit(XIE))
    assert not list(path.parent.iterdir())
