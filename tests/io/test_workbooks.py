import io
import zipfile
from datetime import date, datetime, timedelta

import pytest


def edited(content, old, new):
    """A workbook with a change to its sheet's XML, for what Excel saves and openpyxl cannot."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        sheet = "xl/worksheets/sheet1.xml"
        assert old in source.read(sheet)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == sheet else source.read(name))
    return out.getvalue()


def calculated(content, formula, value):
    return edited(content, f"<f>{formula}</f><v />".encode(), f"<f>{formula}</f><v>{value}</v>".encode())


def test_sheets(read, workbook):
    content = workbook(Fans=[["time"], [10], [20]], Pumps=[["time"], [30], [40]])
    with pytest.raises(ValueError, match=r"'Fans' and 'Pumps'.*sheet=NAME \(--sheet NAME\)"):
        read(content)
    with pytest.raises(ValueError, match="not among 'Fans' and 'Pumps'"):
        read(content, sheet="Valves")
    for sheet in ("pumps", 2, "2"):
        assert read(content, sheet=sheet)["time"].tolist() == [30, 40]


def test_stored_numbers_need_no_decimal_mark(read, workbook):
    assert read(workbook(Data=[["time"], [1.234], [450], ["12,5"]]))["time"].tolist() == [1.234, 450, 12.5]


def test_date_and_boolean_cells(read, workbook):
    rows = [[date(2024, 1, 2), datetime(2024, 2, 3, 12), True], [date(2024, 1, 2), date(2024, 1, 5), False]]
    frame = read(workbook(Data=[["Start date", "End date", "Failed"], *rows]))
    assert frame.to_dict("list") == {"time": [32.5, 3], "event": [1, 0]}


def test_duration_cells(read, workbook):
    frame = read(workbook(Data=[["Run time"], [timedelta(hours=100.5)], [timedelta(minutes=45)]]))
    assert (frame["time"].tolist(), frame.attrs["unit"]) == ([100.5, 0.75], "h")


def test_dates_that_a_spreadsheet_half_converted(read, workbook):
    with pytest.raises(ValueError, match="swapped"):
        read(workbook(Data=[["Date", "Type"], [date(2024, 3, 2), "CM"], ["25/02/2024", "CM"]]), origin="2024-01-01")


def test_a_formula_gives_its_saved_value(read, workbook):
    content = workbook(Data=[["time"], [10], ["=A2*2"]])
    with pytest.raises(ValueError, match=r"Line 3.*formula saved without its value"):
        read(content)
    assert read(calculated(content, "A2*2", 20))["time"].tolist() == [10, 20]


def test_a_formula_that_gives_empty_text_is_an_empty_cell(read, workbook):
    content = workbook(Data=[["lower", "upper"], [5, 10], [10, '=""']])
    frame = read(edited(content, b'<c r="B3">', b'<c r="B3" t="str">'))
    assert frame["upper"].isna().tolist() == [False, True]


@pytest.mark.parametrize("formula", ["SUM(A2:A3)", "AVERAGE(A2:A3)", "SUBTOTAL(109,Fans[time])"])
def test_a_summary_formula_is_not_a_lifetime(read, workbook, formula):
    frame = read(calculated(workbook(Data=[["time"], [10], [20], [f"={formula}"]]), formula, 15))
    assert frame["time"].tolist() == [10, 20]
    assert "line 4" in frame.attrs["notes"][1]


def test_a_running_total_is_data(read, workbook):
    content = workbook(Data=[["TBF", "Age", "Type"], [10, 10, "CM"], [20, "=SUM(A$2:A3)", "CM"]])
    assert read(calculated(content, "SUM(A$2:A3)", 30))["time"].tolist() == [10, 30]


def test_a_wrong_declared_extent_loses_no_rows(read, workbook):
    content = edited(workbook(Data=[["time"], [10], [20]]), b'ref="A1:A3"', b'ref="A1:A2"')
    assert read(content)["time"].tolist() == [10, 20]


def test_other_formats_are_named(read, workbook):
    with pytest.raises(ValueError, match="damaged"):
        read(workbook(Data=[["time"], [10]])[:-40])
    with pytest.raises(ValueError, match=r"old \(\.xls\)"):
        read(b"\xd0\xcf\x11\xe0" + bytes(100))
