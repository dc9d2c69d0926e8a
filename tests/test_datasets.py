from importlib.resources import files

import pytest

from reliagof import datasets

LAYOUTS = {
    "lifetimes": {"time", "event", "lower", "upper", "quantity"},
    "regression": {"time", "event", "lower", "upper", "quantity", "temp", "voltage"},
    "counts": {"count"},
    "history": {"system", "time", "type"},
}


def test_every_file_is_listed_with_its_credit():
    index = datasets.available()
    assert sorted(index["name"] + ".csv") == sorted(path.name for path in (files(datasets) / "data").iterdir())
    assert index[["description", "source"]].notna().all().all()


def test_every_data_set_has_the_layout_of_its_kind():
    for row in datasets.available().itertuples():
        assert set(datasets.load(row.name)) - {"entry"} <= LAYOUTS[row.kind]


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(ValueError, match="Try aarset"):
        datasets.load("arset")
