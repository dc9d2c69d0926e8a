import argparse
import inspect
import subprocess
import sys

import pandas as pd
import pytest

import reliagof
from reliagof.cli import main
from reliagof.io import options


def test_flags_load_nothing_heavy():
    code = "import sys, reliagof.io.options; print({'numpy', 'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_every_keyword_has_a_flag():
    parser = argparse.ArgumentParser()
    options.add_arguments(parser, "auto")
    keywords = set(inspect.signature(reliagof.read).parameters) - {
        "path",
        "kind",
        "group",
        "covariates",
        *options.SIZES,
    }
    assert {name.removeprefix("read_") for name in vars(parser.parse_args([]))} == keywords


def test_a_table_in_memory_is_sent_to_fit():
    with pytest.raises(TypeError, match=r"path of a file; got DataFrame.*fit.*to_csv"):
        reliagof.read(pd.DataFrame({"time": [10, 20]}))


def test_the_flag_that_a_message_names_works(tmp_path, capsys):
    path = tmp_path / "fans.csv"
    path.write_text("Hours,Censor\n" + "".join(f"{10 + 7 * i},0\n" for i in range(12)) + "87,1\n")
    assert main(["weibull", str(path)]) == 2
    assert "--failed VALUE" in capsys.readouterr().err
    assert main(["weibull", str(path), "--failed", "0", "--resamples", "199"]) == 0
    assert "Read 12 failures and 1 suspension." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"kind": "weibull"}, "kind must be one of"),
        ({"decimal": ";"}, "decimal must be one of"),
        ({"separator": "::"}, "one character"),
        ({"encoding": "klingon"}, "not a known text encoding"),
        ({"encoding": "utf-32"}, "not valid utf-32"),
        ({"header_line": 9}, "no line with text"),
        ({"header_line": "1"}, "whole number"),
        ({"last_line": 0}, "at least 1"),
        ({"sheet": "Data"}, "not a workbook"),
        ({"time": "age"}, "names no column; the file has column 'time' and column 'status'"),
        ({"time": 1, "quantity": "time"}, "different columns"),
        ({"at_risk": 1, "system": 2}, "do not all apply"),
        ({"failed": "X"}, "matches nothing"),
        ({"failed": "S"}, "also reads as a failure"),
        ({"failed": "F", "ignore": 2}, "needs a status column"),
        ({"cutoff": "2024-01-01", "time": 1}, "needs dates"),
    ],
)
def test_bad_options(read, given, cause):
    with pytest.raises(ValueError, match=cause):
        read("time,status\n10,F\n20,S\n", **given)
