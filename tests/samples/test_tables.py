"""Tables of other libraries, and the flags that a table may hide."""

import numpy as np
import pandas as pd
import pytest

from reliagof.samples.columns import as_table, column_doubts

COLUMNS = {"time": [3.0, 1.5, 2.0], "event": [True, False, True], "system": ["a", "b", "a"]}


@pytest.mark.parametrize(("library", "maker"), [("polars", "DataFrame"), ("pyarrow", "table"), ("builtins", "dict")])
def test_tables_of_other_libraries_become_dataframes(library, maker):
    table = getattr(pytest.importorskip(library), maker)(COLUMNS)
    pd.testing.assert_frame_equal(as_table(table), pd.DataFrame(COLUMNS))


@pytest.mark.parametrize("fields", [[("cens", "?"), ("days", "f8")], [("lenfol", "i4"), ("fstat", "?")]])
def test_a_boolean_and_a_number_are_event_and_time_whatever_their_names(fields):
    records = np.zeros(2, dtype=fields)
    for name, kind in fields:
        records[name] = [True, False] if kind == "?" else [5, 7]
    table = as_table(records)
    assert table.to_dict("list") == {"event": [True, False], "time": [5, 7]}
    assert not table.attrs


def test_other_records_keep_their_names():
    assert list(as_table(np.zeros(2, dtype=[("lower", "f8"), ("upper", "f8")]))) == ["lower", "upper"]
    assert list(as_table(np.zeros(2, dtype=[("count", "i8"), ("ok", "?")]))) == ["event", "count"]


def test_a_field_whose_name_says_the_opposite_is_doubted():
    (doubt,) = as_table(np.zeros(2, dtype=[("is_censored", "?"), ("t", "f8")])).attrs["warnings"]
    assert "'is_censored'" in doubt


def test_the_row_limit_comes_before_the_memory():
    with pytest.raises(ValueError, match="the limit is 10,000,000"):
        as_table({"time": range(1, 10**10)})


@pytest.mark.parametrize("data", [[1.0, 2.0], np.ones((3, 2)), pd.Series([1.0]), pd.DataFrame(COLUMNS), None])
def test_anything_else_passes_through(data):
    assert as_table(data) is data


@pytest.mark.parametrize("flags", [[0, 1, 1], [False, True, True], [0.0, 1.0, np.nan]])
def test_a_spare_column_of_two_states_is_probably_the_flags(flags):
    table = pd.DataFrame({"time": [1, 2, 3], "arrest": flags, "load": [1, 2, 1], "quantity": [0, 1, 1]})
    (doubt,) = column_doubts(table)
    assert "'arrest' was not used, but is probably the event flags" in doubt
    assert column_doubts(table, event=[1, 1, 0]) == column_doubts(table.assign(event=1)) == []
