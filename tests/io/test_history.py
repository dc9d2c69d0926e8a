import datetime

import pytest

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
