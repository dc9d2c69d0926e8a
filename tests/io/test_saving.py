"""Each way of saving each kind of table gives the clean file's result."""

import csv
import io
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

import reliagof

TABLES = {
    "times": {"time": [450.5, 1150.25, 88.0, 12600.75, 2030.0]},
    "lifetimes": {"time": [450.5, 1150.25, 88.0, 12600.75], "event": [1, 0, 1, 0], "quantity": [1, 2, 3, 1200]},
    "intervals": {
        "lower": [0.0, 186.5, 1077.0, 1932.25],
        "upper": [186.5, 1077.0, 1077.0, np.nan],
        "quantity": [5, 16, 1, 7300],
    },
    "counts": {"count": [13, 0, 5, 1_327_222_605, 2900]},
    "history": {
        "system": ["Pümpe 1", "Pümpe 1", "Pümpe 1", "B", "B"],
        "time": [25.5, 1050.0, 2000.75, 43.0, 1900.0],
        "type": ["PM", "CM", "END", "CM", "END"],
    },
}


def rows_of(frame, number="{}".format, missing=""):
    def cell(value):
        return value if isinstance(value, str) else missing if np.isnan(value) else number(value)

    return [list(frame.columns), *([cell(value) for value in row] for row in frame.astype(object).to_numpy())]


def text(rows, separator=",", end="\n", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    return out.getvalue()


def plain(frame, separator=",", **settings):
    return text(rows_of(frame), separator, **settings)


def with_marks(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


def inserted(frame, position, *extra):
    rows = rows_of(frame)
    return text([*rows[:position], *extra, *rows[position:]])


def by_r(frame, separator, corner, names=(1, 2, 3, 4, 5)):
    header, *body = rows_of(frame.map(lambda value: f'"{value}"' if isinstance(value, str) else value), missing="NA")
    rows = [[*corner, *(f'"{name}"' for name in header)], *([f'"{n}"', *row] for n, row in zip(names, body))]  # noqa: B905
    return "".join(separator.join(row) + "\n" for row in rows)


WAYS = {
    "clean": plain,
    **{
        encoding: lambda frame, encoding=encoding: plain(frame).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accent in one row": lambda frame: plain(frame).replace("ü", "u\u0308", 1),
    "full-width digits": lambda frame: plain(frame).replace("5", "\uff15"),
    "windows lines": lambda frame: plain(frame, end="\r\n"),
    "old mac lines": lambda frame: plain(frame, end="\r"),
    "no final newline": lambda frame: plain(frame).rstrip(),
    "tabs": lambda frame: plain(frame, "\t"),
    "pipes": lambda frame: plain(frame, "|"),
    "all quoted": lambda frame: plain(frame, quoting=csv.QUOTE_ALL),
    "spaces after commas": lambda frame: plain(frame).replace(",", ", "),
    "trailing commas": lambda frame: plain(frame, end=",\n"),
    "upper-case header": lambda frame: plain(frame.rename(columns=str.upper)),
    "columns reversed": lambda frame: plain(frame.iloc[:, ::-1]),
    "decimal commas": lambda frame: text(rows_of(frame, with_marks("", ",")), ";"),
    "quoted decimal commas": lambda frame: text(rows_of(frame, with_marks("", ","))),
    "thousands commas": lambda frame: text(rows_of(frame, with_marks(",", "."))),
    "thousands points": lambda frame: text(rows_of(frame, with_marks(".", ",")), ";"),
    "thousands spaces": lambda frame: text(rows_of(frame, with_marks("\u202f", ",")), ";"),
    "thousands apostrophes": lambda frame: text(rows_of(frame, with_marks("'", ".")), ";"),
    "exponents": lambda frame: text(rows_of(frame, "{:.12E}".format)),
    "two decimals": lambda frame: text(rows_of(frame, "{:.2f}".format)),
    "excel sep line": lambda frame: "sep=;\r\n" + plain(frame, ";", end="\r\n"),
    "excel unicode text": lambda frame: plain(frame, "\t", end="\r\n").encode("utf-16"),
    "excel text guards": lambda frame: text(rows_of(frame, '="{}"'.format)),
    "excel offset table": lambda frame: text([["", ""], *(["", *row] for row in rows_of(frame))]),
    "minitab": lambda frame: text(rows_of(frame, missing="*"), "\t"),
    "minitab column labels": lambda frame: inserted(frame, 0, ["C1", "C2", "C3-T"][: frame.shape[1]]),
    "jmp": lambda frame: text(rows_of(frame, missing=".")),
    "r write.csv": lambda frame: by_r(frame, ",", ['""']),
    "r write.csv2": lambda frame: by_r(frame, ";", ['""']).replace(".", ","),
    "r write.table": lambda frame: by_r(frame, " ", []),
    "r write.table of a subset": lambda frame: by_r(frame.assign(lot="x"), "\t", [], names=(7, 3, 12, 40, 41)),
    "pandas index": lambda frame: frame.to_csv(),
    "markdown": lambda frame: "```\n" + plain(frame) + "```\n",
    "titles": lambda frame: inserted(frame, 0, ["Pump life test"], ["Site 4, north"], []),
    "details": lambda frame: inserted(frame, 0, ["Report"], ["Date:", "2024-03-01"], ["Sample size:", "5"], []),
    "comments": lambda frame: "# exported 2024-03-01\n" + plain(frame),
    "empty rows": lambda frame: inserted(frame, 2, [], [""] * frame.shape[1], ["  "]) + "\n\n",
    "rule below the header": lambda frame: inserted(frame, 1, ["-----"] * frame.shape[1]),
    "row of dashes for units": lambda frame: inserted(frame, 1, ["-"] * frame.shape[1]),
    "repeated header": lambda frame: inserted(frame, 3, list(frame.columns)),
    "footnote": lambda frame: plain(frame) + "\nSource: field returns\n",
    "total": lambda frame: text([*(["Part", *row] for row in rows_of(frame)), ["Total", "16319.5"]]),
    "other columns": lambda frame: plain(frame.assign(Remark="worn, noisy\nand hot", Cost=frame.index * 7 + 20)),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("table", TABLES)
def test_way_of_saving(read, table, way):
    clean = pd.DataFrame(TABLES[table])
    pd.testing.assert_frame_equal(read(WAYS[way](clean)), clean)


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize("table", TABLES)
def test_workbook(read, workbook, table, as_text):
    clean = pd.DataFrame(TABLES[table])
    rows = rows_of(clean) if as_text else rows_of(clean, lambda value: value, None)
    content = workbook(Cover=[["Pump report"]], Data=[["Pump life test"], [], *([None, *row] for row in rows)])
    pd.testing.assert_frame_equal(read(content), clean)


@pytest.mark.parametrize("path", sorted(files("reliagof.datasets").joinpath("data").iterdir()), ids=lambda p: p.name)
def test_shipped_data_are_read_as_they_are(path):
    frame = reliagof.read(path, covariates=path.name.startswith("alt_"))
    pd.testing.assert_frame_equal(frame, pd.read_csv(path), check_dtype=False, check_like=True)


def test_a_header_with_spaces_above_rows_with_tabs(read):
    frame = read("Hours Event  Count\n40\t1\t16\n80\t0\t15\n")
    assert frame.to_dict("list") == {"time": [40, 80], "event": [1, 0], "quantity": [16, 15]}


@pytest.mark.parametrize("content", ["Hours,Qty\n100,2\n200,5\n300,7\n", "ID,Hours,Qty\nA,100,2\nB,200,5\nC,300,7\n"])
def test_a_row_that_adds_up_by_chance_is_kept(read, content):
    assert read(content)["quantity"].tolist() == [2, 5, 7]
