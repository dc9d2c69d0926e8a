import pytest

from tests.io.advice import follow, table


@pytest.mark.parametrize(
    "content",
    [
        "0\n0\n1\n2\n2\n",
        "0, 0, 1, 2, 2\n",
        "Demands to failure\n0\n0\n1\n2\n2\n",
        "Unit,Cycles,Status\na,0,F\nb,0,F\nc,1,F\nd,2,F\ne,2,F\n",
        "count,frequency\n0,2\n1,1\n2,2\n3,0\n",
        "value,count\n0,2\n1,1\n2,2\n",
        "Failures,Units\n0,2\n1,1\n2,2\n",
        "X,Freq\n0,2\n1,1\n2,2\n",
        ",Freq\n0,2\n1,1\n2,2\n",
        '"","Var1","Freq"\n"1","0",2\n"2","1",1\n"3","2",2\n',
    ],
)
def test_lists_and_frequency_tables(read, content):
    frame = read(content, kind="counts")
    assert frame.to_dict("list") == {"count": [0, 0, 1, 2, 2]}
    assert frame.attrs["notes"][0] == "Read 5 counts from 0 to 2, and 0 suspensions."


@pytest.mark.parametrize("header", ["", "week;count\n"])
def test_a_table_that_may_hold_frequencies_is_settled_by_options(read, header):
    content = header + "0;2\n1;1\n2;2\n"
    with pytest.raises(ValueError, match="--count"):
        read(content, kind="counts")
    assert read(content, count=1, quantity=2)["count"].tolist() == [0, 0, 1, 2, 2]
    assert read(content, count=2, ignore=1)["count"].tolist() == [2, 1, 2]


def test_large_counts_are_exact(read):
    assert read(f"count\n{2**53 - 1}\n")["count"].tolist() == [2**53 - 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("count\n3\n2.5\n", "not a whole number"),
        ("count\n3\n-2\n", "negative"),
        ("count\nabout 13\n5\n", "Line 2.*not a number"),
        (f"count\n{2**53 + 1}\n", "largest count"),
        ("count\n3\n5-9\n", "censored"),
        ("count,status\n3,F\n20,left\n", "Line 3.*censored"),
        ("count,freq\n3,999999999999\n", "add up to"),
    ],
)
def test_refusal_names_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, kind="counts")


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("Demands,Failures", "trials"),
        ("Tested,Failed", "trials"),
        ("Units,Failures", "trials"),
        ("n,k", "trials"),
        ("Hours,Failures", "exposure"),
        ("Exposure,Failures", "exposure"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"count": 3}])
def test_a_size_is_never_ignored(read, header, size, options):
    content, name = f"Pump,{header}\nA,50,0\nB,100,2\nC,200,5\n", header.split(",")[0]
    with pytest.raises(ValueError, match=f"--{size} {name}"):
        read(content, kind="counts", **options)
    assert read(content, **options, **{size: name}).to_dict("list") == {"count": [0, 2, 5], size: [50, 100, 200]}
    assert read(content, kind="counts", ignore=name, **options).to_dict("list") == {"count": [0, 2, 5]}


@pytest.mark.parametrize(
    "content", ["Year,Failures\n2019,4\n2020,0\n2021,3\n", "Hours,Failures\n720,4\n720,0\n720,3\n"]
)
def test_equal_periods_are_no_exposure(read, content):
    assert read(content, count="Failures").to_dict("list") == {"count": [4, 0, 3]}


def test_sizes_share_the_decimal_mark_and_the_frequencies(read):
    frame = read("Length (km);Failures;Frequency\n1,5;0;2\n2,25;3;1\n", exposure=1)
    assert frame.to_dict("list") == {"count": [0, 0, 3], "exposure": [1.5, 1.5, 2.25]}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Hours,Failures\n10,1\n0,2\n", {"exposure": 1}, "Line 3.*nothing to count"),
        ("Hours,Failures\n10,1\n,0\n", {"exposure": 1}, "Line 3.*a number is needed"),
        ("Demands,Failures\n10.5,1\n", {"trials": 1}, "not a whole number"),
        ("Start date,End date,Failures\n2024-01-01,2024-03-01,4\n", {}, "may differ in length"),
        ("Month,Cumulative failures\nJan,2\nFeb,5\n", {}, "running total"),
    ],
)
def test_bad_sizes(read, content, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, kind="counts", **options)


@pytest.mark.parametrize(
    ("content", "counts", "events"),
    [
        ("Demands,State\n3,F\n20,S\n", [3, 20], [1, 0]),
        ("Demands\n3\n20+\n", [3, 20], [1, 0]),
        ("Shots\n3\n>20\n", [3, 20], [1, 0]),
        ("count,frequency\n0,1\n1,1\n2+,2\n", [0, 1, 1, 1], [1, 1, 0, 0]),
        ("Failures,Units\n0,1\n1,1\n2 or more,2\n", [0, 1, 1, 1], [1, 1, 0, 0]),
        ("Defects\n0\n2\n5+\n", [0, 2, 4], [1, 1, 0]),
        ("Demands,Frequency\n1,1\n2,1\n2+,1\n", [1, 2, 2], [1, 1, 0]),
        ("Demands\n3\n>=20\n", [3, 19], [1, 0]),
    ],
)
def test_censored_counts(read, content, counts, events):
    assert read(content, kind="counts").to_dict("list") == {"count": counts, "event": events}


@pytest.mark.parametrize(
    "content",
    [
        "Month,Failures\n1,3\n2,2\n3,4\n",
        "Week,Count\n1,3\n2,2\n3,4\n",
        "Month,Leaks\n202311,3\n202312,2\n202401,4\n",
        "Year,Month,Failures\n2023,11,3\n2023,12,2\n2024,1,4\n",
    ],
)
def test_numbered_periods_are_left_out(read, content):
    assert read(content, kind="counts").to_dict("list") == {"count": [3, 2, 4]}


@pytest.mark.parametrize("header", ["Cycles,Failures", "Failures,Machines", "Failures,Batch"])
def test_a_frequency_table_under_any_headers(read, header):
    count, quantity = header.split(",")
    named = {"quantity": quantity} | ({} if quantity == "Batch" else {"count": count})
    assert follow(read, f"{header}\n1,3\n2,1\n3,2\n", "counts", **named)["count"].tolist() == [1, 1, 1, 2, 3, 3]


def test_an_idle_row_is_skipped_with_a_note(read):
    frame = read("Hours,Failures\n10,1\n0,0\n20,0\n", exposure="Hours")
    assert frame.to_dict("list") == {"count": [1, 0], "exposure": [10, 20]}
    assert "Skipped 1 line with 0 in column 'Hours' and nothing counted: 3." in frame.attrs["notes"]


def test_counts_that_differ_with_a_column(read):
    content = table(Site="N" * 8 + "S" * 8, Failures=[0, 1, 2, 1, 0, 2, 1, 1, 7, 9, 5, 8, 11, 6, 7, 9])
    assert "--by Site" in read(content, kind="counts").attrs["warnings"][0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table(Week=range(1, 8), Failures=[3, 5, 9, 10, 14, 19, 22]), "running total"),
        (table(Period=range(1, 6), n=[3, 5, 2, 4, 4]), "--count n"),
        (table(Site_hours=[90, 410, 220, 35, 640, 300], Failures=[2, 9, 4, 1, 15, 8]), "--exposure 'Site hours'"),
    ],
)
def test_counts_that_may_be_something_else(read, content, words):
    assert words in read(content, kind="counts").attrs["warnings"][0]
