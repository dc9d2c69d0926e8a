import datetime

import pytest

from tests.io.advice import check, follow

FLEET = {"system": ["A", "B", "A", "A", "B"], "time": [10, 14, 25, 60, 50], "type": ["CM", "CM", "PM", "END", "END"]}
DATED = "A,2024-01-11,CM\nB,2024-01-25,CM\nA,2024-01-26,PM\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Machine,Age,Work\nA,10,Corrective\nB,14,Repair\na,25,Preventive\nA,60,End\nB,50,Retired\n", {}),
        ("ID,Hours,Status,Type\nA,10,done,CM\nB,14,done,CM\nA,25,open,PM\nA,60,done,END\nB,50,done,END\n", {}),
        ("system,TBF,type\nA,10,CM\nB,14,CM\nA,15,PM\nA,35,END\nB,36,END\n", {}),
        ("system,time,code\nA,10,1\nB,14,1\nA,25,-1\nA,60,0\nB,50,0\n", {"failed": 1, "preventive": -1}),
        (
            "Asset,Date,Type\nA,2024-01-01,Installed\nB,2024-01-11,Installed\n" + DATED,
            {"cutoff": datetime.date(2024, 3, 1)},
        ),
        (
            "Asset;In service date;Date;Type\nA;1.1.2024;11.1.2024;CM\nB;11.1.2024;25.1.2024;CM\nA;;26.1.2024;PM\n",
            {"cutoff": "1.3.2024"},
        ),
        (
            "Asset,Date,Type\nB,2024-01-11,New\n" + DATED + "A,2024-03-01,END\n",
            {"origin": "2024-01-01", "cutoff": "2024-03-01"},
        ),
    ],
)
def test_logs(read, content, options):
    frame = read(content, **options)
    assert frame.to_dict("list") == FLEET
    assert frame.attrs["notes"][0] == "Read 2 systems with 2 failures, 1 preventive action and 2 ends of observation."


@pytest.mark.parametrize("rows", ["10,1\n20,1\n30,0\n", "10,F\n20,F\n30,S\n"])
def test_a_suspension_ends_the_observation(read, rows):
    assert read("time,event\n" + rows, kind="history")["type"].tolist() == ["CM", "CM", "END"]


def test_time_of_day_joins_its_date(read):
    frame = read("Date,Time,Type\n2024-01-02,06:00,CM\n2024-01-02,18:00,PM\n", origin="2024-01-01", cutoff="2024-01-02")
    assert frame.to_dict("list") == {"time": [1.25, 1.75, 1.75], "type": ["CM", "PM", "END"]}


def test_several_failures_in_a_row(read):
    assert read("time,type,qty\n10,CM,2\n20,END,0\n")["type"].tolist() == ["CM", "CM", "END"]


def test_bare_times_that_fall_may_be_gaps(read):
    with pytest.raises(ValueError, match=r"--gaps.*--time"):
        read("10\n30\n5\n", kind="history")
    assert read("10\n30\n5\n", gaps=1)["time"].tolist() == [10, 40, 45]
    assert read("10\n30\n5\n", kind="history", time=1)["time"].tolist() == [10, 30, 5]


@pytest.mark.parametrize(
    ("names", "encoding", "expected"),
    [
        (["1.0", "2.0"], "utf-8", [1, 2]),
        (["007", "7"], "utf-8", ["007", "7"]),
        (["Б", "Д"], "cp1251", ["Á", "Ä"]),
    ],
)
def test_systems_stay_apart(read, names, encoding, expected):
    content = "system,time,type\n" + "".join(f"{name},10,CM\n" for name in names)
    assert read(content.encode(encoding))["system"].tolist() == expected


def test_encodings(read):
    content = "system,time,type,remark\n" + "Двигатель,10,CM,"
    assert read(content.encode("cp1251"), encoding="cp1251")["system"].tolist() == ["Двигатель"]
    assert read(content.encode() + b"caf\xe9")["system"].tolist() == ["Двигатель"]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Asset,Date,Type\n" + DATED, {}, "when the system was new.*--origin"),
        ("Asset,Date,Type\n" + DATED, {"origin": "2024-01-20"}, "Line 2.*before the system was new"),
        ("Asset,Date,Type\n" + DATED, {"origin": "01/02/2023"}, "not a clear date"),
        ("Date,Hours,Type\n2024-01-11,4,CM\n", {}, "could be the time.*--time"),
        ("Installed,Date,Type\n2024-01-01,2024-02-01,CM\n2024-01-02,2024-03-01,CM\n", {}, "Line 3.*another row"),
        ("time,type\n10,CM\n", {"cutoff": "2024-01-01"}, "not a date"),
        ("time,type\n5,CM\n10,END\n20,END\n", {}, "Line 4.*twice.*--system"),
        ("Loco,Crew,time,type\n8,x,5,CM\n8,y,10,END\n9,y,20,END\n", {}, "Line 4.*twice.*--system Loco"),
        ("time,type\n10,CM\n20,Overhaul\n", {}, "not a known status.*--preventive"),
        ("Site,time,type\nN,10,CM\nS,20,CM\nN,30,PM\n", {}, "could be the system"),
        ("Part,time,type\nseal,10,CM\nfan,20,CM\nseal,30,PM\n", {}, "could be the system"),
        ("time,Text\n10,leak\n20,preventive visit\n", {"kind": "history"}, "could be the status"),
        ("system,time,type\nA,10,CM\n,20,CM\n", {}, "names no system"),
        ("system,time,type\nA,10,CM\n#REF!,20,CM\n", {}, "names no system"),
        ("time,type,qty\n10,CM,0\n", {}, "--ignore"),
        ("system,time\nA,10\nA,20\n", {}, "kind='history' or kind='lifetimes'"),
    ],
)
def test_refusal_names_the_cause(read, content, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, **options)


def test_events_after_the_cutoff_are_left_out(read):
    frame = read("Asset,Date,Type\n" + DATED, origin="2024-01-01", cutoff="2024-01-21")
    check(frame, {"system": ["A", "A", "B"], "time": [10, 20, 20], "type": ["CM", "END", "END"]})
    assert "Left out 2 rows after the cut-off date: 3 and 4." in frame.attrs["notes"]


SPELLS = {"system": [1, 1, 1, 2], "time": [15, 40, 90, 30], "type": ["CM", "END", "CM", "END"]}


@pytest.mark.parametrize(
    ("content", "entry"),
    [
        ("id,tstart,tstop,event\n1,5,15,1\n1,15,40,0\n1,70,90,1\n2,0,30,0\n", [5, 15, 70, 0]),
        ("Unit,From,To,Type\n1,5,15,CM\n1,5,40,End\n1,70,90,CM\n2,0,30,End\n", [5, 5, 70, 0]),
        ("Unit,Observed from,Hours,Type\n1,5,15,CM\n1,,40,End\n1,70,90,CM\n2,,30,End\n", [5, 5, 70, 0]),
        ("Unit,Miles,Event\n1,5,Start\n1,15,Fail\n1,40,End\n1,70,Start\n1,90,Fail\n2,30,End\n", [5, 5, 70, 0]),
    ],
)
def test_spells_of_observation(read, content, entry):
    check(read(content, kind="history"), SPELLS | {"entry": entry})


@pytest.mark.parametrize("header", ["Repairs", "Faults", "Events", "Count", "No. of failures", "Failures in interval"])
def test_failures_counted_by_period(read, header):
    frame = read(f"Hours,{header}\n50,17\n120,0\n200,7\n", kind="history")
    check(frame, {"lower": [0, 50, 120], "upper": [50, 120, 200], "quantity": [17, 0, 7]})


@pytest.mark.parametrize(
    ("content", "truth", "ends"),
    [
        ("Hours,Störungen\n50,17\n120,11\n200,7\n", {"failures": "Störungen"}, [0, 50, 120, 200]),
        ("Hours,Summe\n50,17\n120,28\n200,35\n", {"cumulative": "Summe"}, [0, 50, 120, 200]),
        ("Hours,Total failures\n50,17\n120,28\n200,35\n", {"cumulative": "Total failures"}, [0, 50, 120, 200]),
        ("Hours,Failures\n50,17\n70,11\n30,7\n", {"gaps": "Hours"}, [0, 50, 120, 150]),
        ("Year,Failures\n2019,17\n2020,11\n2021,7\n", {"origin": 2017}, [2, 3, 4, 5]),
        ("Month,Failures\n2023-12,17\n2024-01,11\n2024-02,7\n", {"origin": "2023-10"}, [2, 3, 4, 5]),
        ("Month,Failures\nDec,17\nJan,11\nFeb,7\n", {"origin": "Dec"}, [0, 1, 2, 3]),
    ],
)
def test_periods_that_need_an_option(read, content, truth, ends):
    check(follow(read, content, "history", **truth), {"lower": ends[:-1], "upper": ends[1:], "quantity": [17, 11, 7]})


def test_each_system_has_its_own_periods(read):
    frame = read("Truck,Month,Cumulative failures\nA,1,2\nB,1,1\nA,2,2\nB,2,4\n", kind="history")
    check(frame, {"system": list("ABAB"), "lower": [0, 0, 1, 1], "upper": [1, 1, 2, 2], "quantity": [2, 1, 0, 3]})


def test_the_start_and_end_of_a_repair_are_no_spell(read):
    content = "Pump,Start,End\nA,100,104\nA,300,302\nA,520,529\n"
    assert follow(read, content, "history", time="Start", ignore="End")["time"].tolist() == [100, 300, 520]


def test_an_entry_shows_in_its_values(read):
    rows = "A,2000,2247,CM\nA,2000,2859,CM\nA,2000,5000,End\nB,3500,3590,CM\nB,3500,6000,End\nC,0,700,CM\n"
    assert follow(read, "System,W,Hours,Type\n" + rows, "history", entry="W")["entry"].sum() == 13_000


def test_separate_lives_are_not_taken_for_spells(read):
    with pytest.raises(ValueError, match="starts a spell within another"):
        read("entry,time,event\n5,10,1\n2,20,0\n8,35,1\n", kind="history")


def test_a_code_for_the_end_can_be_named(read):
    frame = follow(
        read, "system,time,status\nA,10,1\nA,20,2\nA,30,9\nB,5,1\n", "history", failed=1, preventive=2, suspended=9
    )
    assert frame["type"].tolist() == ["CM", "PM", "END", "CM"]


def test_systems_of_different_groups_may_share_a_name(read):
    frame = read("Site,Unit,TBF,Type\nN,1,10,CM\nS,1,20,CM\nN,1,5,END\nS,1,6,END\n", kind="history", group="Site")
    assert (frame["time"].tolist(), frame["group"].tolist()) == ([10, 20, 15, 26], list("NSNS"))


@pytest.mark.parametrize("header", ["Total hours", "T end", "Hours today"])
def test_the_ends_of_observation_in_a_column(read, header):
    content = f"Machine,Hours,{header}\nA,310,900\nA,720,900\nB,150,400\nB,380,400\n"
    frame = follow(read, content, "history", suspensions=header, **({} if header == "T end" else {"time": "Hours"}))
    assert frame["time"].tolist() == [310, 720, 150, 380, 900, 400]
    assert frame["type"].tolist() == ["CM"] * 4 + ["END"] * 2


def test_an_end_of_observation_must_not_precede_an_event(read):
    with pytest.raises(ValueError, match="Line 3, column 'Until': '500' is no age at or after"):
        read("Machine,Hours,Until\nA,310,500\nA,720,500\n", kind="history", suspensions="Until")


def test_s_starts_the_observation_that_e_ends(read):
    frame = read("System,Event,Time\n1,S,0\n1,F,120\n1,E,500\n2,S,100\n2,F,220\n2,E,450\n", kind="history")
    assert (frame["type"].tolist(), frame["entry"].tolist()) == (["CM", "END"] * 2, [0, 0, 100, 100])


def test_an_end_in_a_title_is_warned_of(read):
    assert "type END" in read("Test ended at 1000 h\nHours\n120\n340\n", kind="history").attrs["warnings"][0]
