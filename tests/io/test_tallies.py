"""Tables with numbers of units at each time."""

import numpy as np
import pytest

from reliagof import WeibullGOF
from reliagof.validation import by_group
from tests.io.advice import check

NAN = np.nan
EXACT = {"time": [250, 500, 750, 750], "event": [1, 1, 1, 0], "quantity": [10, 30, 46, 114]}
GROUPED = {"lower": [0, 250, 500, 750], "upper": [250, 500, 750, NAN], "quantity": [10, 30, 46, 114]}
PUMPS = "Pump,Hours,Failures\nA,8000,2\nB,12000,3\nC,20000,5\nD,4000,1\nE,3000,0\n"


@pytest.mark.parametrize(
    "content",
    [
        PUMPS,
        "Valve,Hours,Failures\nA,10,2\nB,20,3\n",
        "Hours,Failures\n20,2\n10,3\n",
        "Hours,Failures\n10,0\n20,3\n",
        "Hours,Failures\n10,0\n20,1\n",
    ],
)
def test_exposures_are_not_taken_for_lifetimes(read, content):
    with pytest.raises(ValueError, match=r"--failures Failures.*Poisson.*--exposure Hours"):
        read(content)


def test_a_row_without_units_is_noted(read):
    assert "Found no units on 1 line: 6." in read(PUMPS, failures="Failures").attrs["notes"]


def test_numbers_under_failed(read):
    content = "Hours,Failed\n250,10\n500,30\n750,46\n"
    with pytest.raises(ValueError, match="--failures Failed"):
        read(content)
    frame = read(content, failures="Failed")
    check(frame, {"time": [250, 500, 750], "quantity": [10, 30, 46]})
    assert "found at inspections, use upper='Hours'" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("header", ["Survivors", "Still running", "Remaining", "Suspensions"])
def test_a_running_number_of_survivors_is_not_added_up(read, header):
    content = f"Hours,Failed,{header}\n250,10,190\n500,30,160\n750,46,114\n"
    with pytest.raises(ValueError, match=r"--survivors.*--suspensions"):
        read(content)
    check(read(content, survivors=header), EXACT)
    check(read(content, survivors=header, upper="Hours"), GROUPED)
    assert read(content, suspensions=header)["quantity"].sum() == 86 + 464


@pytest.mark.parametrize(
    "content",
    [
        "Hours,At risk,Failed\n250,200,10\n500,190,30\n750,160,46\n",
        "time,n.risk,n.event\n250,200,10\n500,190,30\n750,160,46\n",
        "Hours,Failed,Survivors\n250,10,0\n500,30,0\n750,46,114\n",
    ],
)
def test_life_tables(read, content):
    check(read(content), EXACT)
    check(read(content, upper=1), GROUPED)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Hours,At risk,Failed\n10,20,1\n20,15,2\n", {}),
        ("Hours,At risk,Failed,Withdrawn\n10,20,1,4\n20,15,2,3\n", {}),
        ("Hours,Failed,Suspended,Survivors\n10,1,4,15\n20,2,3,10\n", {}),
        ("Hours,Failed,Survivors\n10,1,19\n20,2,13\n", {"survivors": 3}),
    ],
)
def test_units_that_leave_a_life_table(read, content, options):
    check(read(content, **options), {"time": [10, 10, 20, 20], "event": [1, 0, 1, 0], "quantity": [1, 4, 2, 13]})


def test_failures_since_the_previous_inspection(read):
    content = "Inspection hours,Failures,Suspensions\n250,10,0\n500,30,0\n750,46,114\n"
    with pytest.raises(ValueError, match=r"--upper 'Inspection hours'.*--time"):
        read(content)
    check(read(content, upper="Inspection hours"), GROUPED)


def test_an_inspection_that_found_nothing_starts_an_interval(read):
    check(read("Hours,Failed\n10,0\n20,3\n", upper=1), {"lower": [10], "upper": [20], "quantity": [3]})


@pytest.mark.parametrize("header", ["Age,Inspected,Failed", "Inspection age,N,Failures", "Age,Sample size,Failed"])
def test_current_status(read, header):
    content = f"{header}\n250,50,5\n500,40,16\n"
    with pytest.raises(ValueError, match=r"--inspected.*--at-risk"):
        read(content)
    expected = {"lower": [0, 250, 0, 500], "upper": [250, NAN, 500, NAN], "quantity": [5, 45, 16, 24]}
    check(read(content, inspected=2), expected)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Hours,At risk,Failed\n10,20,5\n20,16,2\n", {}, "Line 3.*more units than the row before"),
        ("Hours,At risk,Failed\n10,20,5\n20,15,16\n", {}, "Line 3.*less than the row's failures"),
        ("Hours,At risk,Failed\n20,20,5\n10,15,2\n", {}, "Line 3.*not later"),
        ("Hours,At risk,Failed,Censored\n10,20,5,1\n20,15,2,0\n", {}, "Line 3.*does not follow"),
        ("Age,Inspected,Failed\n10,4,5\n", {"inspected": 2}, "less than the row's failures"),
        ("Age,Inspected,Failed\n10+,4,0\n", {"inspected": 2}, "one inspection"),
        ("Hours,Failures\n10,2\n10,3\n", {"upper": 1}, "Line 3.*not later"),
        ("Hours,Status\n10,F\n20,S\n", {"upper": 1}, "--failures.*--lower"),
        ("Hours,Cumulative failures\n10,2\n20,5\n", {}, "running total"),
        ("Hours,Failures (cumulative)\n10,2\n20,5\n", {}, "running total"),
        ("Hours,Fraction failed\n10,0.1\n20,0.3\n", {}, "share or a rate"),
        ("Hours,% failed\n10,2\n20,5\n", {}, "share or a rate"),
        ("Hours,Failed (%)\n10,2\n20,5\n", {}, "share or a rate"),
        ("Hours,Reliability\n10,0.9\n20,0.7\n", {}, "share or a rate"),
        ("Year,Failures\n2019,4\n2020,2\n", {}, "calendar year"),
        ("Month,Failures\nJan-22,4\nFeb-22,2\n", {}, "model for counts"),
        ("Pump,Hours,Count\nA,8000,2\nB,12000,3\n", {}, "--quantity Count.*--exposure Hours"),
    ],
)
def test_refusal_names_the_cause(read, content, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "column", "expected"),
    [
        ("Part,Hours,Qty\n07,10,2\nB,20,0\nC,30,1\n", "time", [("07", 10), ("C", 30)]),
        ("Part,Hours,Failures,Suspensions\nA,10,2,1\nB,20,0,0\nC,30,0,4\n", "time", [("A", 10), ("A", 10), ("C", 30)]),
        ("Part,Failures,Suspensions\nA,,10\nB,20,30\n", "time", [("B", 20), ("A", 10), ("B", 30)]),
        ("Part,Count,Frequency\nA,3,2\nB,5,0\nC,7,1\n", "count", [("A", 3), ("A", 3), ("C", 7)]),
    ],
)
def test_a_group_stays_with_its_rows(read, content, column, expected):
    frame = read(content, group="Part")
    assert list(zip(frame["group"], frame[column], strict=True)) == expected


def test_groups_go_to_by_group(read):
    rows = "".join(f"{part},{hours}\n" for part, n in (("A", 5), ("B", 7)) for hours in range(10, 10 * n + 1, 10))
    table = by_group(read("Part number,Hours\n" + rows, group=1), "group", WeibullGOF(n_resamples=99, random_state=0))
    assert table[["group", "n_obs"]].to_numpy().tolist() == [["A", 5], ["B", 7]]
