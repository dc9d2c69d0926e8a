"""Tables in which every row reads as a failure, though the file shows that this is not the whole story."""

import numpy as np
import pytest

from tests.io.advice import check, follow, table

HOURS = [123, 347, 412, 566, 701, 828, 955]
LIST = table(Hours=HOURS)
EVENT = [1, 0, 1, 1, 0, 1, 0]


def where_failed(cells, failed=1):
    return [cell if event == failed else "" for cell, event in zip(cells, EVENT, strict=True)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Life test of 50 units\n" + LIST, "'Life test of 50 units' suggests others"),
        ("Units on test,50\n\n" + LIST, "--units N"),
        (LIST + "Note: the others were still running at 1000 h\n", "add them as survivors"),
        (LIST + "1000\n" * 5, "5 units were read as failing together at the last time, 1000"),
        (table(Hours=[*HOURS, 1000], Qty=[1, 2, 1, 1, 3, 1, 1, 40]), "40 units were read as failing together"),
        (table(Days=HOURS, Failures=[5, 16, 12, 18, 2, 6, 17]), "do not tail off"),
        ("From,To,Qty\n0,10,4\n10,20,9\n20,30,7\n30,40,8\n", "--units N"),
        (LIST + "9999\n", "9999 was read as a time, but looks like a code"),
        ("ln(hours)\n4.2\n4.5\n5.1\n", "logarithm"),
        (
            table(Hours=HOURS[:3], Status="FFS", Remark=["", "no failure found", ""]),
            "'no failure found' beside a failure",
        ),
        (table(Hours=HOURS[:3], Failed=[1, 1, 0], Left_censored=[1, 0, 0]), "write Suspended or Left"),
        (table(Days_to_claim=HOURS), "speaks of returns"),
        (table(RMA=list("abcdefg"), Mileage=HOURS), "speaks of returns"),
        (table(Hours=HOURS, Repair_cost=where_failed([9.5] * 7)), "--status 'Repair cost'"),
        (table(Hours=range(100, 800, 100), Count=[2, 8, 17, 29, 40, 51, 59]), "--cumulative Count"),
        (table(Repair_no=range(1, 8), Odometer=HOURS), "reliagof nhpp"),
        (table(Failed_on=np.add(HOURS, 45_000)), "spreadsheet dates"),
        (table(time=np.add(HOURS, 1_700_000_000)), "Unix times"),
    ],
)
def test_the_sign_is_warned_of(read, content, words):
    assert words in " ".join(read(content).attrs["warnings"])


@pytest.mark.parametrize(
    "content",
    [
        "Life test of 7 units\n" + LIST,
        "Report 2024, rig 50\n" + LIST,
        LIST + "955\n",
        table(Unit=range(1, 8), Odometer=HOURS),
        table(Miles=np.add(HOURS, 45_000)),
        table(Hours=HOURS, Side=["Left", "Right"] * 3 + ["Left"]),
        table(Hours=[*HOURS, 77], Barcode=[5120, 871, 9002, 640, 3318, 7754, 212, 4409]),
        table(Hours=HOURS, Build_year=[2014, 2019, 2012, 2018, 2015, 2012, 2020]),
    ],
)
def test_a_complete_sample_is_left_in_peace(read, content):
    frame = read(content)
    assert (list(frame), frame.attrs["warnings"]) == (["time"], [])


def test_the_units_in_a_title_can_be_given(read):
    frame = read("Life test of 50 units\n" + LIST, units=50)
    assert (frame["quantity"].tolist(), frame.attrs["warnings"]) == ([1] * 7 + [43], [])


@pytest.mark.parametrize("headers", [("TTF", "TTS"), ("Ausfallzeit", "Laufzeit"), ("Hours at failure", "Hours so far")])
def test_two_columns_that_take_turns(read, headers):
    content = table(**dict(zip(headers, (where_failed(HOURS), where_failed(HOURS, 0)), strict=True)))
    frame = follow(read, content, failures=headers[0], suspensions=headers[1]).sort_values("time")
    check(frame, {"time": HOURS, "event": EVENT})


def test_an_empty_date_of_removal_beside_the_age(read):
    content = table(Einbau=["2020-01-05"] * 7, Ausbau=where_failed(["2023-04-01"] * 7), Tage=HOURS)
    check(follow(read, content, status="Ausbau", suspended=""), {"time": HOURS, "event": EVENT})


def test_an_age_at_failure_beside_the_time_watched_is_not_offered_as_a_status(read):
    with pytest.raises(ValueError, match="copy each into the column of times") as refusal:
        read(table(Hours_observed=np.add(HOURS, 60), Failed_at=where_failed(HOURS)))
    assert "--status" not in str(refusal.value)


def test_each_check_of_a_unit_is_not_a_unit(read):
    content = table(Serial="AAABBCCC", Hours=[100, 200, 300, 100, 200, 100, 200, 300], Failed=[0, 0, 1, 0, 1, 0, 0, 0])
    with pytest.raises(ValueError, match="keep only each unit's last row"):
        read(content, kind="lifetimes")


@pytest.mark.parametrize("header", ["Hours (still running)", "Trouble-free hours", "Life (mean)"])
def test_ages_that_are_no_lifetimes(read, header):
    assert follow(read, table(**{header: HOURS}), time=header)["time"].tolist() == HOURS


def test_yes_and_no_name_nothing(read):
    content = table(dur=HOURS, obs=list(map(bool, EVENT)))
    check(follow(read, content, status="obs", failed="True"), {"time": HOURS, "event": EVENT})


def test_units_at_time_zero_are_survivors(read):
    frame = follow(read, "Hours,Count\n0,80\n100,71\n200,52\n300,30\n", survivors="Count")
    assert frame["quantity"].tolist() == [9, 19, 22, 30]


def test_n_may_be_the_cycles_of_a_fatigue_test(read):
    cycles = [4000, 3810, 2950, 1210, 980, 1400]
    frame = follow(read, table(Amplitude=np.repeat([150, 175], 3), N=cycles), time="N")
    assert frame["time"].tolist() == cycles


def test_a_stress_with_which_every_life_falls_is_not_taken_for_a_rank(read):
    content = table(Stress=range(400, 200, -20), Cycles=np.geomspace(1e4, 3e6, 10).round())
    assert "reliagof regression" in read(content).attrs["warnings"][-1]
