"""The shapes in which people keep lifetimes, and the ones that could mean two things."""

import numpy as np
import pytest

from tests.io.advice import check

CENSORED = {"time": [10, 20, 35], "event": [1, 0, 1]}
GROUPED = {"lower": [0, 10, 20], "upper": [10, 20, np.nan], "quantity": [2, 5, 30]}


@pytest.mark.parametrize(
    ("header", "failed", "suspended"),
    [
        ("Status", "F", "S"),
        ("State F or S", "f", "s"),
        ("Censor", "F", "C"),
        ("Result", "Failed", "Suspended"),
        ("Condition", "FAILURE", "Censored"),
        ("Life status", "F", "S"),
        ("Censoring", "Exact", "Right"),
        ("Censored", "U", "C"),
        ("Outcome", "Broken", "Run-out"),
        ("Zustand", "Ausfall", "intakt"),
        ("Failed?", "yes", "no"),
        ("Failed (Y/N)", "Y", "N"),
        ("Failed", "x", ""),
        ("failed", "T", "F"),
        ("Censored", "", "yes"),
        ("Event", "1", "0"),
        ("isFailed", "1.0", "0.0"),
        ("Censored", "0", "1"),
        ("Censored", "FALSE", "TRUE"),
        ("Censor", "no", "yes"),
        ("Not failed", "0", "1"),
        ("Still running", "no", "yes"),
        ("Status (1 = failed)", "1", "0"),
        ("Status (0=failed; 1=censored)", "0", "1"),
    ],
)
def test_status(read, header, failed, suspended):
    check(read(f"Hours,{header}\n10,{failed}\n20,{suspended}\n35,{failed}\n"), CENSORED)


@pytest.mark.parametrize(
    ("header", "failed", "suspended"),
    [
        ("Status", "1", "0"),
        ("Censor", "0", "1"),
        ("cens", "1", "0"),
        ("status", "2", "1"),
        ("event", "2", "1"),
        ("Status", "yes", "no"),
        ("Status", "F", "U"),
        ("Status", "Failed", "Complete"),
        ("Status", "Fail", "Pass"),
        ("Status", "F", ""),
    ],
)
def test_unclear_status_is_settled_by_an_option(read, header, failed, suspended):
    content = f"Hours,{header}\n10,{failed}\n20,{suspended}\n35,{failed}\n"
    with pytest.raises(ValueError, match=r"failed=VALUE \(--failed VALUE\)"):
        read(content)
    check(read(content, failed=failed), CENSORED)


@pytest.mark.parametrize(
    ("header", "failed", "suspended"),
    [
        ("x", "1", "0"),
        ("Load failed", "1", "0"),
        ("Состояние", "отказ", "работает"),
        ("Type", "A", "B"),
        ("Failure mode", "wear", ""),
        ("Failure mode", "wear", "none"),
        ("Group", "returned", "Suspended"),
        ("Remark", "seized", "taken out"),
        ("Failure date", "2024-03-01", ""),
        ("Reason", "Failure", "Upgrade"),
        ("Reason", "Failure", "Sold"),
        ("Removal reason", "Leak", "Moved"),
        ("Cause", "Failed", "No fault found"),
        ("Failure mode", "Seal", "NFF"),
        ("Failure mode", "Failed", "Sold"),
    ],
)
def test_a_column_that_may_be_a_status_is_not_ignored(read, header, failed, suspended):
    content = f"Hours,{header}\n10,{failed}\n20,{suspended}\n35,{failed}\n"
    with pytest.raises(ValueError, match=r"could be the status.*--status.*--ignore"):
        read(content)
    check(read(content, status=header, failed=failed), CENSORED)
    check(read(content, ignore=header), {"time": [10, 20, 35]})


@pytest.mark.parametrize(
    "content",
    [
        "Install date,Removal date,Reason\n2024-01-01,2024-01-11,Failure\n2024-01-01,2024-01-21,Sold\n",
        "Hours,Comment\n10,seal failed\n20,sold\n35,lent out\n",
    ],
)
def test_a_removal_is_not_taken_for_a_failure(read, content):
    with pytest.raises(ValueError, match=r"Line 3.*old' could be the status"):
        read(content)


@pytest.mark.parametrize(
    "column",
    [
        "Result,Crack,Pass,Leak",
        "Condition,Worn,Good,Bent",
        "Note,,test terminated,",
        "Removal type,Leak,Mod,Wear",
        "Work,Repair,Mod,Wash",
    ],
)
@pytest.mark.parametrize("kind", ["lifetimes", "history"])
def test_words_that_hint_at_survivors(read, column, kind):
    with pytest.raises(ValueError, match=r"could be the status|maintenance log|not a known status"):
        read("Hours,{}\n10,{}\n20,{}\n35,{}\n".format(*column.split(",")), kind=kind)


@pytest.mark.parametrize("column", ["Failure mode,Seal failure,Wear", "Reason,Seal failure,Broke", "Mode,Seal,Wear"])
def test_kinds_of_failure_need_no_option(read, column):
    check(read("Hours,{}\n10,{}\n20,{}\n".format(*column.split(","))), {"time": [10, 20]})


@pytest.mark.parametrize(
    ("header", "failed", "events"),
    [
        ("Mode", ["Seal", "Bearing"], [1, 0, 1]),
        ("Finding", ["Seal", "Bearing"], [1, 0, 1]),
        ("Mode", "Seal", [1, 0, 0]),
    ],
)
def test_an_empty_cell_beside_named_failures_is_a_survivor(read, header, failed, events):
    frame = read(f"Hours,{header}\n10,Seal\n20,\n35,Bearing\n", status=header, failed=failed)
    assert frame["event"].tolist() == events


def test_an_empty_cell_beside_a_code_for_survivors_is_refused(read):
    with pytest.raises(ValueError, match=r"Line 3.*gives no status.*--failed ''"):
        read("Hours,Status\n10,1\n20,\n35,0\n", failed=1)


@pytest.mark.parametrize(
    "content",
    [
        "time\n10\n20+\n35\n",
        "10\n20 +\n35\n",
        "Life\n10\n>20\n35\n",
        "10,F\n20,S\n35,F\n",
        "10 F\n20 S\n35 F\n",
        "Fan test\nF;10\nS;20\nF;35\n",
        "A-1,10,F\nA-2,20,S\nA-3,35,F\n",
        "Unit  Time to failure  Status\nA 1   10   F\nA 2   20   S\nA 3   35   F\n",
        "| time | status |\n|---|---|\n| 10 | F |\n| 20 | S |\n| 35 | F |\n",
        "No.,Temperature,Hours,Status\n1,80,10,F\n2,80,20,S\n3,80,35,F\n",
        "Frequency (Hz),Cycles,Status\n30,10,F\n30,20,S\n30,35,F\n",
        '"","time","event"\n"4",10,1\n"9",20,0\n"2",35,1\n',
        "Operator,Hours,Status\nAnn,10,F\nBob,20,S\nMax,35,F\n",
        "Hours,Status,Damage\n10,F,Slight\n20,S,Slight\n35,F,Total\n",
        "ID,Hours,Status\na,10,F\nb,20,S\nLot 1 total,30,\nc,35,F\nTotal,65,\nMean,21.7,\n",
        "Hours,Status\n10,F\n20,S\n35,F\n\n(3 rows)\n",
        "Hours,Status,Note,Tester\n10,F,seal,Ann\n20,S,,Bob\n35,F,,Max\n",
        "Grade,Hours,Status\nAverage,10,F\nGood,20,S\nAverage,35,F\n",
        "Test,Fan life\nOperator,Ann\nUnits,3\n\nTime,Status\n10,F\n20,S\n35,F\n",
        "Life data, March\nSample size,3\nTime,Status\n10,F\n20,S\n35,F\n",
        "Time,Status\n10:00,F\n20:00,S\n35:00,F\n",
        "Start date,End date,Status\n2024-01-01,2024-01-11,F\n2024-01-01,2024-01-21,S\n2024-01-01,2024-02-05,F\n",
        "Installed,Failure date,Cut-off date\n1/1/24,1/11/24,\n1/1/24,,1/21/24\n1/1/24,2/5/24,3/1/24\n",
    ],
)
def test_censored_times(read, content):
    check(read(content), CENSORED)


@pytest.mark.parametrize(
    "header",
    [
        "Failures,Suspensions",
        "Failed,Censored",
        "Time failed,Time suspended",
        "Failure time (h),Suspension time (h)",
        "Failure times,Suspension times",
    ],
)
def test_two_lists(read, header):
    check(read(f"{header}\n10,20\n35,\n"), {"time": [10, 35, 20], "event": [1, 1, 0]})


def test_numbers_of_units_at_each_time(read):
    frame = read("Hours,Failures,Suspensions\n10,2,0\n20,1,30\n35,,4\n")
    check(frame, {"time": [10, 20, 20, 35], "event": [1, 1, 0, 0], "quantity": [2, 1, 30, 4]})
    assert frame.attrs["notes"][0] == "Read 3 failures and 34 suspensions."


@pytest.mark.parametrize(
    "content",
    [
        "Start,End,Frequency\n*,10,2\n10,20,5\n20,*,30\n",
        "Time Left,Time Right,Freq\n,10,2\n10,20,5\n20,,30\n",
        "From (h),To (h),Count\n0,10,2\n10,20,5\n20,Inf,30\n",
        "left,right,n\nNA,10,2\n10,20,5\n20,NA,30\n",
        "Start,End,Failures,Suspensions\n0,10,2,0\n10,20,5,30\n",
        "Hours,Qty\n<10,2\n10-20,5\n20+,30\n",
        'Hours,Qty\n"(0,10]",2\n"(10,20]",5\n"(20,Inf]",30\n',
        "Number in State,Last Inspected,State F or S,State End Time\n2,0,F,10\n5,10,F,20\n30,10,S,20\n",
        "lower,upper,quantity\n0,10,2\n10,15,0\n10,20,5\n20,,30\n",
    ],
)
def test_intervals(read, content):
    frame = read(content)
    check(frame, GROUPED)
    assert frame.attrs["notes"][0] == "Read 7 failures (7 known only to an interval) and 30 suspensions."


def test_current_status(read):
    check(read("Inspection age,Status\n10,left\n20,right\n"), {"lower": [0, 20], "upper": [10, np.nan]})


@pytest.mark.parametrize(
    "content",
    [
        "10\n20\n35\n",
        "x\n10\n20\n35\n",
        "Pump life test\nHours\n10\n20\n35\n",
        "# t\n1e1\n2e1\n3.5e1\n",
        "Unit,Hours\nA,10\nB,20\nC,35\nMean life,21.7\n",
        "Hours,\n10,\n20,\n35,\n65,Total\n",
    ],
)
def test_bare_times(read, content):
    check(read(content), {"time": [10, 20, 35]})


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("time\n10\n20\n", None),
        ("Time to failure (h)\n10\n20\n", "h"),
        ("Life [1000 km]\n10\n20\n", "1000 km"),
        ("time_in_days\n10\n20\n", "days"),
        ("Time,Status\nh,-\n10,F\n20,S\n", "h"),
        ("Time\n(cycles)\n10\n20\n", "cycles"),
        ("Time\n10 h\n20 hrs\n", "h"),
    ],
)
def test_unit(read, content, unit):
    frame = read(content)
    assert (frame["time"].tolist(), frame.attrs["unit"]) == ([10, 20], unit)


@pytest.mark.parametrize(
    ("content", "flag", "options", "expected"),
    [
        ("Hours,Cycles\n10,7\n20,9\n", "--time", {"time": "cycles"}, {"time": [7, 9]}),
        ("10,1\n20,0\n35,1\n", "--separator", {"failed": 1, "status": 2}, CENSORED),
        ("10;1\n20;0\n35;1\n", "--status", {"failed": 1, "status": 2}, CENSORED),
        ("12,5\n20,25\n", "--decimal", {"decimal": ","}, {"time": [12.5, 20.25]}),
        ("time;qty\n450;1\n1.150;2\n", "--decimal", {"decimal": ","}, {"time": [450, 1150], "quantity": [1, 2]}),
        ("time\tqty\n1,150\t2\n", "--decimal", {"decimal": "."}, {"time": [1150], "quantity": [2]}),
        ("time,Weight\n10,4\n20,9\n", "--quantity", {"quantity": 2}, {"time": [10, 20], "quantity": [4, 9]}),
        ("time,Lot qty\n10,4\n", "--quantity", {"quantity": 2}, {"time": [10], "quantity": [4]}),
        ("n,time\n1,10\n2,20\n3,35\n", "--quantity", {"ignore": "n"}, {"time": [10, 20, 35]}),
        ("time,Failures\n10,1\n20,0\n35,1\n", "--failures", {"status": 2, "failed": 1}, CENSORED),
        ("Inspection age,Failed\n10,1\n20,0\n35,1\n", "--time", {"time": 1}, CENSORED),
        ("time\n10\n20\n30\n40\n100\n", "--last-line", {"last_line": 5}, {"time": [10, 20, 30, 40]}),
        ("time\n10\n20\n30\n40\n100\n", "--last-line", {"last_line": 6}, {"time": [10, 20, 30, 40, 100]}),
        ("Site,time\nTotal,10\nShell,20\n", "--last-line", {"last_line": 3}, {"time": [10, 20]}),
        ("1000\n10\nx\n20\n", "--header-line", {"header_line": 3}, {"time": [20]}),
        ("lower,upper,censored\n5,5,0\n7,9,1\n", "--ignore", {"ignore": 3}, {"lower": [5, 7], "upper": [5, 9]}),
        (
            "Installed,Failed on\n2024-01-01,2024-01-11\n2024-02-10,\n2024-01-01,2024-02-05\n",
            "--cutoff",
            {"cutoff": "2024-03-01"},
            CENSORED,
        ),
        ("Start date,End date\n01/02/2024,01/03/2024\n", "--date-order", {"date_order": "dmy"}, {"time": [29]}),
        ("Start date,End date\n01/02/2024,01/03/2024\n", "--date-order", {"date_order": "mdy"}, {"time": [1]}),
        ("a,b\n2024-01-01,2024-01-11\n", "--start-date", {"start_date": "a"}, {"time": [10]}),
        (
            "Install date,Failure date,Removal date\n2024-01-01,2024-01-11,\n2024-01-01,,2024-01-21\n",
            "--end-date",
            {"end_date": 2, "suspensions": 3},
            {"time": [10, 20], "event": [1, 0]},
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, content, flag, options, expected):
    keyword = flag[2:].replace("-", "_")
    with pytest.raises(ValueError, match=rf"{keyword}=\S.* \({flag} "):
        read(content)
    check(read(content, **options), expected)


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [
        ("05/01/2024", "25/03/2024", 80),
        ("01/05/2024", "03/25/2024", 80),
        ("5.1.2024", "25.3.2024", 80),
        ("2024/01/05", "2024/03/25", 80),
        ("05-Jan-24", "25-Mar-24", 80),
        ("January 5, 2024", "March 25th, 2024", 80),
        ("05Jan2024", "25Mar2024", 80),
        ("20240105", "20240325", 80),
        ("45296", "45376", 80),
        ("2024-01-05 06:00:00", "2024/03/25 12:00", 80.25),
        ("2024-01-05", "45376.5", 80.5),
        ("12/31/99", "1/31/00", 31),
        ("1/5/2024 12:00 AM", "3/25/2024 6:00 PM", 80.75),
        ("2024-01-05T00:00:00Z", "2024-03-25T08:00:00+02:00", 80.25),
    ],
)
def test_dates(read, start, end, days):
    frame = read(f"Start date;End date\n{start};{end}\n")
    assert (frame["time"].tolist(), frame.attrs["unit"]) == ([days], "days")


@pytest.mark.parametrize("position", [0, 1, 2])
@pytest.mark.parametrize("bad", ["about 14", "inf", "NaN", "#DIV/0!", "1O", "-5", "1e999", "1e-999", "1.2.3", "broken"])
@pytest.mark.parametrize("status", ["", ",F"])
def test_a_bad_time_is_never_skipped(read, bad, position, status):
    cells = ["10", "20"]
    cells.insert(position, bad)
    header = "time,status" if status else "time"
    with pytest.raises(ValueError, match=f"Line {position + 2}, column 'time'"):
        read("\n".join([header, *(cell + status for cell in cells)]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,status\n", "no rows"),
        ("name\nAnn\nBob\n", "no column for the time|no rows"),
        ("time,status\n10,F\n,S\n", "Line 3.*a number is needed"),
        ("A,10,F\nB,,S\nC,35,F\n", "Line 2.*a number is needed"),
        ("time,status\n10,F\n20,Suspnded\n", "Line 3.*not a known status"),
        ("10\n20 S\n30\n", "Line 2.*not a number"),
        ("Suspension time\n10\n20\n", "no column for the time"),
        ("A,10,Failed\nB,,Failed\nC,35,Failed\n", "Line 2.*a number is needed"),
        ("time,status\n10+,F\n", "does not fit its status"),
        ("time,qty\n10,1.5\n", "not a whole number"),
        ("time,qty\n10,0\n", "no units"),
        ("time,status\n10,5,F\n20,S\n", "Line 2"),
        ("time,qty\n10,5,2\n20,1\n", "beyond the header"),
        ('time,remark\n10,"6 inch\n20,ok\n30,ok\n', "quote"),
        ("time;status\n10,5;F\n20.25;S\n", "one decimal mark"),
        ("time\n10 h\n2 days\n", "one unit"),
        ("time,unit\n10,h\n2,days\n", "several units"),
        ("time\n10:30\n12.5\n", "one form"),
        ("lower,upper\n20,10\n", "before the interval's start"),
        ("lower,upper\n5,10\n*,*\n", "without a time"),
        ("Start date,End date\n2024-02-01,2024-01-01\n", "after the unit's end"),
        ("Start date,End date\n2024-01-01,2024-02-30\n", "not a date"),
        ("Start date,End date\n25/01/2024,02/26/2024\n", "one order"),
        ("time,type\n10,CM\n20,PM\n", "maintenance log"),
    ],
)
def test_refusal_names_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, kind="lifetimes")


def test_notes_tell_every_choice(read):
    content = "Fan test\nSérie;Life (h);Censored\n\nA;450,5;0\nB;1200;1\nTotal;1650,5;\n".encode("cp1252")
    assert read(content).attrs["notes"] == [
        "Read 1 failure and 1 suspension.",
        "The file is not UTF-8; assumed Windows-1252. If names look wrong, use encoding=NAME (--encoding NAME).",
        "Skipped 1 title line, starting with 'Fan test'.",
        "Skipped as totals, notes or repeated headers: line 6 ('Total').",
        "Skipped 1 empty line within the data: 3.",
        "Used column 'Life (h)' as the time and column 'Censored' as the status.",
        "Ignored column 'Série'.",
        "Read a comma as the decimal mark, as '450,5' shows.",
        "In column 'Censored', read '0' as failed and '1' as suspended.",
        "The unit is 'h'.",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Lower,Upper,Event\n5,5,Left\n8,8,Exact\n10,20,Interval\n30,30,Right\n",
        "time,time2,event\n5,,2\n8,,1\n10,20,3\n30,,0\n",
        "time1,time2,status\n5,5,2\n8,8,1\n10,20,3\n30,30,0\n",
        "xl,xr,c\n5,5,-1\n8,8,0\n10,20,2\n30,30,1\n",
        'x,c\n5,-1\n8,0\n"[10, 20]",2\n30,1\n',
        "l,u\n0,5\n8,8\n10,20\n30,Inf\n",
    ],
)
def test_the_four_kinds_of_observation(read, content):
    check(read(content), {"lower": [0, 8, 10, 30], "upper": [5, 8, 20, np.nan]})


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("start,stop,event\n0,10,1\n4,20,0\n", {"time": [10, 20], "event": [1, 0], "entry": [0, 4]}),
        ("t0,t1,event\n0,10,1\n4,20,0\n", {"time": [10, 20], "event": [1, 0], "entry": [0, 4]}),
        ("entry,time,event\n0,10,1\n0,20,0\n", {"time": [10, 20], "event": [1, 0]}),
        ("entry,time,event\n,10,1\n4,20,0\n7,7,0\n", {"time": [10, 20], "event": [1, 0], "entry": [0, 4]}),
        ("Entry,Hours\n1,10\n2,20\n3,35\n", {"time": [10, 20, 35]}),
        (
            "id,start,stop,event\n1,0,5,0\n1,5,9,1\n2,0,4,0\n2,7,12,0\n",
            {"time": [9, 4, 12], "event": [1, 0, 0], "entry": [0, 0, 7]},
        ),
        (
            "Lower,Upper,Event,TruncTime,TruncType\n9,9,Left,2,Left\n10,20,Interval,0,Left\n",
            {"lower": [2, 10], "upper": [9, 20], "entry": [2, 0]},
        ),
        (
            "Installed,Observed from,Failure date\n"
            "2024-01-01,2024-01-05,2024-01-11\n2024-01-09,2024-01-05,2024-01-11\n",
            {"time": [10, 2], "entry": [4, 0]},
        ),
    ],
)
def test_late_entry(read, content, expected):
    check(read(content), expected)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("entry,time\n5,10\n30,20\n", "Line 3.*not below the row's time"),
        ("Hours,TrunTime,TrunType\n5,100,Right\n30,100,Right\n", "right truncation is not supported"),
        ("Hours,Truncation\n5,100\n30,100\n", "right truncation is not supported"),
        ("id,start,stop,event\n1,0,5,1\n1,5,9,1\n2,0,4,0\n", "reliagof nhpp"),
        ("date\n1851.2\n1851.6\n1852.3\n", "calendar year|no column for the time"),
        ("Month,Failures\n202401,3\n202402,5\n", "calendar month"),
        ("Hours without failure\n10\n20\n", "still runs"),
        ("Average life\n10\n20\n", "average"),
    ],
)
def test_tables_that_are_not_what_they_seem(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, kind="lifetimes")


@pytest.mark.parametrize("header", ["Hours", "Strength"])
def test_values_near_2000_need_not_be_years(read, header):
    check(read(f"{header}\n1985\n2004\n2021\n"), {"time": [1985, 2004, 2021]})


def test_what_happened_after_the_cutoff_is_not_known(read):
    content = "Installed,Failed on\n2024-01-01,2024-01-11\n2024-01-01,2024-03-01\n2024-02-10,\n"
    frame = read(content, cutoff="2024-01-21")
    check(frame, {"time": [10, 20], "event": [1, 0]})
    assert "Suspended at the cut-off 1 row that ended after the cut-off date: 3." in frame.attrs["notes"]
    assert "Left out 1 row that began after the cut-off date: 4." in frame.attrs["notes"]


def test_tabs_that_line_columns_up(read):
    check(read("\tHours\t\tMode\tStatus\n\t10\tSeal\t\tF\n\t20\tNone\t\tS\n\t35\tRod\tF\n"), CENSORED)
    check(read("Hours\tNote\tStatus\n10\t\tF\n20\tsold\tS\n35\t\tF\n"), CENSORED)
