"""Whatever the bytes, the result is a table or a clear refusal, and a large file is refused unread."""

import os
import random
import re
import tracemalloc
import zipfile

import numpy as np
import pytest

import reliagof
from reliagof.io import limits

LAYOUT = re.compile(r"(time( event)?|(system )?lower upper|count( event)?|(system )?time type)( quantity)?( entry)?")
FILES = [
    "Report\nID;Life (h);Status;Qty\nA;450,5;F;1\nB;1.200;S;20\nTotal;1650,5;;\n",
    "Start,End,Failures,Suspensions\n*,10,2,0\n10,20,5,1\n20,*,0,4\n",
    '"count" "Freq"\n"1" 0 12\n"2" 3 4\n',
    "Asset,Installed,Date,Type\nA,1/1/2020,25/3/2021,CM\nA,1/1/2020,4/4/2022,END\n",
    "Start date\tEnd date\tFailed\n2020-01-05\t2021-03-04 10:30\tyes\n2020-01-05\t2021-03-09\tno\n",
    "time\n10\n20+\n<5\n10-20\n",
    "system,TBF,type,n\n1,10,CM,2\n1,5,PM,1\n",
]
PIECES = [*"\n\n\r\t ,,;|\"'.-+*:()#=09\0²٣é", "", "NA", "inf", "1e308", "9" * 30, "Total", "sep=", "time", "1:30", "h"]
OPTIONS = [
    *({"kind": kind} for kind in ("auto", "lifetimes", "counts", "history")),
    *({"time": 1}, {"failed": "F"}, {"header_line": 0}, {"header_line": 2}, {"last_line": 2}, {"decimal": ","}),
    *({"cutoff": "2030-01-01"}, {"separator": "space"}, {"ignore": 1}, {"suspensions": 2}, {"quantity": 2}),
]


def check_table_or_refusal(read, content, **options):
    try:
        frame = read(content, **options)
    except ValueError as error:
        message = str(error)
    else:
        frame = frame.drop(columns=["group", "exposure"], errors="ignore")
        assert LAYOUT.fullmatch(" ".join(frame.columns)), content
        values = frame.drop(columns=["system", "type", "upper"], errors="ignore").to_numpy(float)
        assert len(frame) > 0
        assert np.all(np.isfinite(values) & (values >= 0)), content
        assert "upper" not in frame or not (frame["upper"] < frame["lower"]).any(), content
        assert frame.attrs["notes"][0].startswith("Read ")
        return True
    # A message from Python or NumPy is not a sentence.
    assert message.endswith("."), (message, content)
    assert "\n" not in message
    return False


def test_damaged_text(read):
    rng = random.Random(0)
    tables = []
    for _ in range(800):
        text = rng.choice(FILES)
        for _ in range(rng.randint(0, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 0, 1, 2, 12]) :]
        tables.append(check_table_or_refusal(read, text, **rng.choice(OPTIONS)))
    assert 0.1 < np.mean(tables) < 0.9


def test_random_bytes_and_damaged_workbooks(read, workbook):
    rng = random.Random(0)
    book = workbook(Data=[["time", "status"], [10, "F"], [20, "S"]])
    for _ in range(150):
        at = rng.randrange(len(book))
        check_table_or_refusal(read, book[:at] + rng.randbytes(1) + book[at + 1 :])
        check_table_or_refusal(read, rng.randbytes(rng.randrange(40)))
        check_table_or_refusal(read, "".join(rng.choices(PIECES, k=rng.randrange(12))))


def bytes_taken_to_refuse(path, cause):
    read = reliagof.read
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=cause):
            read(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_too_many_columns(read):
    with pytest.raises(ValueError, match="20,000 columns"):
        read("1," * 20_001)


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    path.touch()
    os.truncate(path, limits.MAX_BYTES + 1)
    assert bytes_taken_to_refuse(path, "more than 100,000,000 bytes") < 10**6


def test_a_large_workbook_is_refused_unpacked(tmp_path):
    path = tmp_path / "large.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("sheet.xml", "w") as sheet,
    ):
        for _ in range(101):
            sheet.write(bytes(10**6))
    assert bytes_taken_to_refuse(path, "more than 100,000,000 bytes unpacked") < 5 * 10**6


@pytest.mark.parametrize(
    ("line", "lines", "cause"),
    [("1\n", 2_000_001, "2,000,000 lines"), ("1," * 1000 + "\n", 20_001, "20,000,000 cells")],
    ids=["lines", "cells"],
)
def test_too_much_text_is_refused_unsplit(tmp_path, line, lines, cause):
    path = tmp_path / "long.csv"
    path.write_text(line * lines)
    assert bytes_taken_to_refuse(path, cause) < 4 * path.stat().st_size
