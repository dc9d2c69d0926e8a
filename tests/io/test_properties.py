"""Any table is read or refused in a sentence, and the work grows with its size and no faster."""

import cProfile
import pstats
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.io.advice import table
from tests.io.test_limits import check_table_or_refusal

HEADERS = [
    *("Hours", "Month", "Age", "Year", "TBF", "Storage time", "MTBF", "Start", "End", "Lower", "Upper", "start"),
    *("stop", "Entry", "t0", "Truncation", "Status", "Event", "Failed", "Failures", "Returns", "Cumulative failures"),
    *("Suspensions", "Survivors", "At risk", "Shipped", "Inspected", "Qty", "Count", "Units", "Pump", "id", "Lot"),
    *("Mode", "Type", "Date", "Installed", "Failure date", "Observed from", "x", "c", "n", "W", "Z", "M1", "M2", "M3"),
    *("Jan", "Feb", "Mar", ""),
]
CELLS = [
    ["0", "1"],
    ["-1", "0", "1", "2", "3"],
    ["0", "1", "1", "1", "2", "25", "400", ""],
    ["0", "0.5", "12.5", "80", "1e300", "1e-300", "Inf", "20+", "<5", "NA"],
    ["2019", "2020", "2021.5", "202401", "9007199254740992"],
    ["F", "S", "left", "interval", ""],
    ["CM", "PM", "END", "Start"],
    ["A", "B", "In use", "*"],
    ["2024-01-31", "2024-03-01", "01/02/2024", ""],
    ["2024-01", "2024-02", "2024-03", "Jan"],
]
ROLES = [
    *("time", "lower", "upper", "entry", "status", "quantity", "failures", "cumulative", "suspensions", "survivors"),
    *("at_risk", "inspected", "group"),
]
VALUES = {"failed": 1, "suspended": 0, "left_censored": 2, "units": 50, "cutoff": "2024-02-01"}


@st.composite
def tables(draw):
    rows = draw(st.integers(1, 9))
    numbers = st.lists(st.integers(0, 60), min_size=rows, max_size=rows)
    column = st.one_of(
        st.sampled_from(CELLS).flatmap(lambda cells: st.lists(st.sampled_from(cells), min_size=rows, max_size=rows)),
        numbers,
        numbers.map(sorted),
        numbers.map(lambda values: sorted(values, reverse=True)),
        st.just(range(1, rows + 1)),
    )
    return draw(st.dictionaries(st.sampled_from(HEADERS), column, min_size=1, max_size=5))


OPTIONS = st.one_of(
    st.just({}),
    st.dictionaries(st.sampled_from([*ROLES, "system", "gaps", "count", "exposure"]), st.integers(1, 3), max_size=2),
    st.sets(st.sampled_from(list(VALUES)), max_size=2).map(lambda keywords: {key: VALUES[key] for key in keywords}),
    st.sampled_from([0, 2000, "2024-01-01", "2024-01", "W"]).map(lambda origin: {"origin": origin}),
)


@settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(tables(), st.sampled_from(["auto", "lifetimes", "counts", "history"]), OPTIONS)
def test_any_table_is_read_or_refused(read, columns, kind, options):
    check_table_or_refusal(read, table(**columns), kind=kind, **options)


def lives(n):
    return [f"{i * 37 % 101 + i / 1000},{'FS'[i % 3 == 0]}" for i in range(n)]


SHAPES = {
    "rows": lambda n: "Hours,Status,Lot\n" + "".join(f"{row},L{i % (n // 4)}\n" for i, row in enumerate(lives(n))),
    "spare columns": lambda n: table(Hours=[10, 25, 31, 47], **{f"Z{i}z": [i + 0.5, 2.5, 7.5, 1.5] for i in range(n)}),
    "empty columns": lambda n: "Hours" + "," * n + "\n" + ("10" + "," * n + "\n") * 5 + "," * n + "x\n",
    "footers": lambda n: "Hours\n10\n20\n" + "".join(f"Note {'x' * (i % 9)}\n" for i in range(n)),
    "spells": lambda n: "id,start,stop,event\n" + "".join(f"1,{i},{i + 1},0\n" for i in range(n)),
    "shipments": lambda n: "Lot,Sold,M1,M2,M3\n" + "".join(f"L{i}x,{900 + i % 7},2,{i % 3},1\n" for i in range(n)),
    "censored counts": lambda n: "Demands\n" + "".join(f"{i + 1}+\n" for i in range(n)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_work_grows_no_faster_than_the_table(read, shape):
    """Calls are counted, since a clock would make the test depend on the machine."""

    def calls(size):
        with cProfile.Profile() as profile, suppress(ValueError):
            read(SHAPES[shape](size))
        return pstats.Stats(profile).total_calls

    calls(20)
    assert calls(400) < 4.4 * calls(100)


def test_a_stray_cell_far_to_the_right_is_refused_by_its_line(read, workbook):
    rows = [["Hours"], *([hours] for hours in range(10, 310, 10)), {"XFD": "x"}]
    with cProfile.Profile() as profile, pytest.raises(ValueError, match="Line 32, column 'Hours': an empty cell"):
        read(workbook(Data=rows))
    assert pstats.Stats(profile).total_calls < 100 * 16_384
