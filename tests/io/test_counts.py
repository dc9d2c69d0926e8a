import pytest


@pytest.mark.parametrize(
    "content",
    [
        "0\n0\n1\n2\n2\n",
        "0, 0, 1, 2, 2\n",
        "Demands to failure\n0\n0\n1\n2\n2\n",
        "Unit,Cycles,Status\na,0,F\nb,0,F\nc,1,F\nd,2,F\ne,2,F\n",
        "count,frequency\n0,2\n1,1\n2,2\n3,0\n",
        "value,count\n0,2\n1,1\n2,2\n",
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
        ("count\n3\n20+\n", "censored"),
        ("count,status\n3,F\n20,S\n", "Line 3.*censored"),
        ("count,freq\n3,999999999999\n", "add up to"),
    ],
)
def test_refusal_names_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, kind="counts")
