"""Warranty returns: monthly tables and Nevada charts."""

import datetime

import numpy as np
import pandas as pd
import pytest

from reliagof import WeibullGOF
from tests.io.advice import check, follow, table

NAN = np.nan
RETURNS = [12, 15, 14, 9, 4]
HEADERS = [
    "Month in service,Returns,Units still running",
    "MIS,Claims,In field",
    "Age (months),Failed,Surviving",
    "months_in_service,n_failed,n_running",
    "Months of use,Sent back,Out there",
]
BY_DATE = "{},1000,2,5,7\n{},1200,,3,5\n{},900,,,1\n"
BY_AGE = "A,1000,2,5,7\nB,1200,3,5,\nC,900,1,,\n"
CHART = {(0, 1): 6, (1, 2): 10, (2, 3): 7, (1, np.inf): 899, (2, np.inf): 1192, (3, np.inf): 986}


def monthly(header, unfailed):
    return header + "\n" + "".join(f"{i},{f},{s}\n" for i, (f, s) in enumerate(zip(RETURNS, unfailed, strict=True), 1))


def units(frame, step=1):
    ends = [frame["lower"] / step, frame["upper"].fillna(np.inf) / step]
    return frame.groupby(ends)["quantity"].sum().to_dict()


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    ("unfailed", "suspensions"),
    [
        ([1497, 1493, 1491, 1486, 1488], [1497, 1493, 1491, 1486, 1488]),
        ([988, 973, 959, 950, 946], [946]),
        ([7488, 5980, 4470, 2975, 1488], [1493, 1496, 1486, 1483, 1488]),
        (["", "", "", "", 946], [946]),
    ],
    ids=["each age's own", "one shipment counting down", "all shipments counting down", "last row only"],
)
def test_monthly_tables(read, header, unfailed, suspensions):
    frame = read(monthly(header, unfailed))
    assert frame.groupby("event")["quantity"].apply(list).to_dict() == {0: suspensions, 1: RETURNS}
    assert frame["time"].max() == 5


def test_a_running_number_that_could_be_suspensions_is_warned_of(read):
    content = monthly(HEADERS[0], [7488, 5980, 4470, 2975, 1488])
    assert "--suspensions 'Units still running'" in read(content).attrs["warnings"][0]
    assert read(content, suspensions=3)["quantity"].sum() == 54 + 22_401


@pytest.mark.parametrize(
    "content",
    [
        "Month in service,Cumulative returns,Still running\n1,12,988\n2,27,973\n3,41,959\n4,50,950\n",
        "Month in service,Returns,Units shipped\n1,12,1000\n2,15,1000\n3,14,1000\n4,9,1000\n",
        "MIS,Returns,Cumulative returns,Return rate,In field\n"
        "1,12,12,1%,988\n2,15,27,2%,973\n3,14,41,1%,959\n4,9,50,1%,950\n",
        "Kuukausi,Palautukset,Käytössä\n1,12,988\n2,15,973\n3,14,959\n4,9,950\n",
    ],
)
def test_one_shipment(read, content):
    frame = read(content)
    check(frame, {"time": [1, 2, 3, 4, 4], "event": [1, 1, 1, 1, 0], "quantity": [12, 15, 14, 9, 950]})
    assert frame.attrs["warnings"] == []


@pytest.mark.parametrize("row", ['{},{},"{:,}"', "{};{};{:_}"])
def test_thousands_among_numbers_of_units(read, row):
    rows = [
        row.format(*cells).replace("_", ".") for cells in ((1, 12, 1020), (2, 15, 1005), (3, 3, 1002), (4, 1, 1001))
    ]
    frame = read("\n".join([row[2].join(["Month in service", "Returns", "Still running"]), *rows]))
    assert frame["quantity"].tolist() == [12, 15, 3, 1, 1001]


def test_returns_alone_need_the_units(read):
    content = "Month in service,Returns\n1,12\n2,15\n3,0\n"
    check(follow(read, content, units=1000), {"time": [1, 2, 3], "event": [1, 1, 0], "quantity": [12, 15, 973]})
    with pytest.raises(ValueError, match="not returned"):
        read(content, failures="Returns")
    with pytest.raises(ValueError, match="does not fit the file, which has 27 units"):
        read(content, units=20)


@pytest.mark.parametrize("options", [{}, {"group": "Product"}, {"covariates": True}])
def test_each_product_builds_on_its_own_rows(read, options):
    content = "Product,Months,At risk,Returns\nA,1,100,2\nB,1,50,1\nA,2,98,3\nB,2,49,4\n"
    frame = read(content, **options)
    assert frame["quantity"].tolist() == [2, 1, 3, 95, 4, 45]


@pytest.mark.parametrize(
    ("content", "step"),
    [
        ("Ship month,Shipped,2024-02,2024-03,2024-04\n" + BY_DATE.format("2024-01", "2024-02", "2024-03"), 1),
        ("Mois,Expédiés,févr.,mars,avr.\n" + BY_DATE.format("janv.", "févr.", "mars"), 1),
        (",Qty,Dec,Jan,Feb\n" + BY_DATE.format("Nov", "Dec", "Jan"), 1),
        ("Month,Qty,01/02/24,01/03/24,01/04/24\n" + BY_DATE.format("01/01/24", "01/02/24", "01/03/24"), 1),
        ("Month,Qty,202402,202403,202404\n" + BY_DATE.format(202401, 202402, 202403), 1),
        ("Quarter,Sold,Q2 2023,Q3 2023,Q4 2023\n" + BY_DATE.format("Q1 2023", "Q2 2023", "Q3 2023"), 3),
        ("Year,Sold,2021,2022,2023\n" + BY_DATE.format(2020, 2021, 2022), 1),
        ("Week,Sold,2024-01-08,2024-01-15,2024-01-22\n" + BY_DATE.format("2024-01-01", "2024-01-08", "2024-01-15"), 7),
        ("Ship,Month1,Month2,Month3\n1000,2,5,7\n1200,*,3,5\n900,*,*,1\n", 1),
        ("Month,Sold,Feb-24,Mar-24,Apr-24\nJan-24,1000,2,5,7\nFeb-24,1200,0,3,5\nMar-24,900,0,0,1\n", 1),
        ("Month,Feb-24,Mar-24,Apr-24,Sold\nMar-24,,,1,900\nFeb-24,,3,5,1200\nJan-24,2,5,7,1000\n", 1),
        ("Month,Sold,Jan-24,Feb-24,Mar-24,Apr-24\nJan-24,1000,,2,5,7\nFeb-24,1200,,,3,5\nMar-24,900,,,,1\n", 1),
        (
            "Returns\nMonth,Sold,Feb-24,Mar-24,Apr-24,Total\nJan-24,1000,2,5,7,14\nFeb-24,1200,-,3,5,8\n"
            "Mar-24,900,-,-,1,1\nTotal,3100,2,8,13,23\n",
            1,
        ),
        ("Lot,Size,1,2,3\n" + BY_AGE, 1),
        ("Lot,Size,1,2,3\n" + BY_AGE + "Razem,3100,6,10,7\n", 1),
        ("Lot,Pieces,M1,M2,M3,Left\nA,1000,2,5,7,986\nB,1200,3,5,,1192\nC,900,1,,,899\n", 1),
        ("Lot,Qty,M3,M2,M1\nA,1000,7,5,2\nB,1200,,5,3\nC,900,,,1\n", 1),
        ("Month,Sold,2024-04,2024-03,2024-02\n2024-03,900,1,,\n2024-02,1200,5,3,\n2024-01,1000,7,5,2\n", 1),
        ("Week,Sold,W52,W1,W2\n" + BY_DATE.format("W51", "W52", "W1"), 1),
        ("Monat;Menge;M1;M2;M3\nA;1.000;2;5;7\nB;1.200;3;5;\nC;900;1;;\n", 1),
        ("Los,Stück,first,second,third\n" + BY_AGE, 1),
        ("Lot,Qty,0-1,1-2,2-3\n" + BY_AGE, 1),
        ("Lot,Qty,3 MIS,6 MIS,9 MIS\n" + BY_AGE, 3),
        ("Lot,Qty,M1,M2,M3\nJan,1000,2,5,7\nFeb,1200,3,5,0\nMar,900,1,0,0\n", 1),
        ("Cumulative returns\nLot,Qty,M1,M2,M3\nJan,1000,2,7,14\nFeb,1200,3,8,\nMar,900,1,,\n", 1),
        ("Age,Jan,Feb,Mar\nShipped,1000,1200,900\n1,2,3,1\n2,5,5,\n3,7,,\n", 1),
        ("Batch,202209,202210,202211\nPezzi,1000,1200,900\nmo1,2,3,1\nmo2,5,5,-\nmo3,7,-,-\n", 1),
        ("Anno,2021,2022,2023\nPezzi,1000,1200,900\nA1,2,3,1\nA2,5,5,0\nA3,7,0,0\n", 1),
        ("Returned in,Jan-24,Feb-24,Mar-24\nFeb-24,2,,\nMar-24,5,3,\nApr-24,7,5,1\nShipped,1000,1200,900\n", 1),
        (
            "Ship month,Return month,Shipped,Returns\n2024-01,2024-02,1000,2\n2024-01,2024-03,1000,5\n"
            "2024-01,2024-04,1000,7\n2024-02,2024-03,1200,3\n2024-02,2024-04,1200,5\n2024-03,2024-04,900,1\n",
            1,
        ),
    ],
)
def test_nevada_charts(read, content, step):
    frame = read(content)
    assert units(frame, step) == CHART
    # These cells could as well be running totals, unless the file says or shows which they are.
    settled = any(word in content for word in ("Cumulative", ",Total", ",Left"))
    assert ["never fall" in warning for warning in frame.attrs["warnings"]] == [True] * (not settled)


@pytest.mark.parametrize("future", ["", "0"])
def test_running_totals_of_three_periods(read, future):
    content = f"Lot,Qty,M1,M2,M3\nJan,1000,2,7,14\nFeb,1200,3,8,{future}\nMar,900,1,{future},{future}\n"
    assert "--cumulative M1" in read(content).attrs["warnings"][0]
    assert units(read(content, cumulative="M1")) == CHART


def test_one_fall_shows_that_cells_are_own_returns(read):
    assert read("Lot,Qty,M1,M2,M3\nJan,1000,2,7,6\nFeb,1200,3,8,\nMar,900,1,,\n").attrs["warnings"] == []


def test_running_totals_that_add_up_to_more_than_the_shipment(read):
    content = "Lote,Vendidos,M1,M2,M3\nJan,100,20,50,90\nFeb,120,30,70,\nMar,90,10,,\n"
    assert follow(read, content, cumulative="M1")["quantity"].tolist() == [20, 30, 40, 30, 40, 10, 10, 50, 80]


def test_a_chart_of_zeros_and_unknown_headers(read):
    assert units(read("Mes,Vendidos,1,2,3\n2024-01,1000,2,5,7\n2024-02,1200,3,5,0\n2024-03,900,1,0,0\n")) == CHART


def test_a_chart_in_a_workbook(read, workbook):
    jan, feb, mar, apr = (datetime.date(2024, month, 1) for month in (1, 2, 3, 4))
    rows = [["Month", "Sold", feb, mar, apr], [jan, 1000, 2, 5, 7], [feb, 1200, None, 3, 5], [mar, 900, None, None, 1]]
    assert units(read(workbook(Returns=rows))) == CHART


def test_an_empty_cell_within_a_chart_is_no_return(read):
    frame = read("Month,Sold,Feb-24,Mar-24,Apr-24\nJan-24,100,,5,\nFeb-24,200,,3,\nMar-24,300,,,1\nApr-24,50,,,\n")
    assert units(frame) == {(0, 1): 4, (1, 2): 5, (0, np.inf): 50, (1, np.inf): 299, (2, np.inf): 292}


def test_returns_in_the_month_of_shipment_leave_the_rounding_open(read):
    frame = read("Month,Sold,Jan-24,Feb-24,Mar-24\n" + BY_DATE.format("Jan-24", "Feb-24", "Mar-24"))
    totals = frame.groupby(["event", "time"])["quantity"].sum().to_dict()
    assert totals == {(1, 0): 6, (1, 1): 10, (1, 2): 7, (0, 0): 899, (0, 1): 1192, (0, 2): 986}


def test_a_chart_by_group(read):
    content = "Model,Month,Sold,Feb-24,Mar-24,Apr-24\nX,Jan-24,90,2,5,7\nX,Feb-24,80,,3,5\nY,Jan-24,50,1,1,1\n"
    assert read(content, group="Model").groupby("group")["quantity"].sum().to_dict() == {"X": 170, "Y": 50}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Month,Feb-24,Mar-24,Apr-24\nJan-24,2,5,7\nFeb-24,,3,5\nMar-24,,,1\n", "no column gives the units shipped"),
        ("Month,Sold,Feb-24,Mar-24,Apr-24\nJan-24,10,2,5,7\nFeb-24,20,,3,5\n", "more returns than units"),
        ("Month,Sold,Feb-24,Mar-24,Apr-24\nJan-24,90,2,5,7\nMar-24,80,1,3,5\n", "before their shipment"),
        ("Month,Sold,Feb-24,Mar-24,Apr-24\nOct-23,90,2,5,7\nNov-23,80,1,3,5\n", "first returns"),
        ("Lot,Qty,1 MIS,3 MIS,12 MIS\n" + BY_AGE, "not successive periods"),
        ("Month,Sold,Feb-24,Mar-24,May-24\n" + BY_DATE.format("Jan-24", "Feb-24", "Mar-24"), "not successive periods"),
        ("Ship month,Return month,Returns\n2024-01,2024-02,2\n2024-01,2024-03,5\n", "never returned"),
    ],
)
def test_bad_charts(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_two_columns_could_be_the_shipments(read):
    content = "Charge,Pieces,M1,M2,M3\n4711,1000,2,5,7\n4720,1200,3,5,\n4733,900,1,,\n"
    assert units(follow(read, content, quantity="Pieces")) == CHART


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Returns in ppm\nLot,Qty,M1,M2,M3\n" + BY_AGE, "speaks of rates"),
        (
            "Lot,Qty,1,2,3,4,5\nA,900,2,7,9,12,19\nB,800,3,8,9,12,\nC,700,1,5,11,,\nD,950,2,6,,,\nE,990,3,,,,\n",
            "never fall",
        ),
    ],
)
def test_cells_that_may_not_be_returns(read, content, words):
    assert words in read(content).attrs["warnings"][0]


def test_numbered_columns_beside_lifetimes_are_no_chart(read):
    content = "Date,Hours,Cost 1,Cost 2,Cost 3\n2024-01-01,100,1,2,3\n2024-02-01,200,4,1,2\n2024-03-01,350,2,2,2\n"
    check(read(content), {"time": [100, 200, 350]})


def shipments(law, rng):
    """The returns by month of age of 12 monthly shipments of 1,500 units, of which the oldest has served 12 months."""
    ages = [np.ceil(law(rng, 1500)).astype(int) for _ in range(12)]
    return [np.bincount(age[age <= 12 - i], minlength=13 - i)[1:] for i, age in enumerate(ages)]


def as_chart(returns):
    months = pd.period_range("2023-01", periods=13, freq="M").astype(str)
    rows = [[months[i], 1500, *[""] * i, *row] for i, row in enumerate(returns)]
    return "".join(",".join(map(str, row)) + "\n" for row in [["Month", "Sold", *months[1:]], *rows])


def as_monthly_table(returns):
    failed = sum(np.pad(row, (0, 12 - len(row))) for row in returns)
    running = [1500 - row.sum() for row in reversed(returns)]
    return table(Month_in_service=range(1, 13), Returns=failed, Units_still_running=running)


@pytest.mark.parametrize("layout", [as_chart, as_monthly_table])
def test_the_verdict_needs_no_option(read, layout):
    def rejections(law, samples):
        rng = np.random.default_rng(6)
        frames = (read(layout(shipments(law, rng))) for _ in range(samples))
        return sum(WeibullGOF(n_resamples=39, random_state=i).fit(x).test().reject for i, x in enumerate(frames))

    assert rejections(lambda rng, n: 150 * rng.weibull(1.3, n), 20) <= 3
    assert rejections(lambda rng, n: np.minimum(20_000 * rng.weibull(0.6, n), 25 * rng.weibull(4, n)), 3) == 3


def test_a_chart_as_a_list_by_age(read):
    content = "Lot,Lot size,Age,Failures\nA,1000,1,2\nA,1000,2,5\nB,1200,1,3\n"
    check(read(content), {"time": [1, 2, 2, 1, 1], "event": [1, 1, 0, 1, 0], "quantity": [2, 5, 993, 3, 1197]})


def test_a_bare_month_beside_a_fleet_may_be_of_the_calendar(read):
    unfailed = [1497, 1493, 1491, 1486, 1488]
    assert "--exposure 'Active units'" in read(monthly("Month,Failures,Active units", unfailed)).attrs["warnings"][0]
    assert read(monthly("Month,Returns,Still running", unfailed)).attrs["warnings"] == []


def chart_by_age(returns):
    rows = [[f"L{i}", 5000, *row, *[""] * i] for i, row in enumerate(returns)]
    header = ["Lot", "Sold", *(f"M{age + 1}" for age in range(len(returns)))]
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def test_a_small_chart_that_never_falls_is_settled_by_naming_a_period(read):
    content = chart_by_age([[4, 11, 19, 30], [6, 12, 22], [3, 10], [5]])
    assert "--cumulative M1" in read(content).attrs["warnings"][0]
    for option, failures in (("cumulative", 67), ("failures", 122)):
        frame = read(content, **{option: "M1"})
        assert (frame["quantity"][frame["upper"].notna()].sum(), frame.attrs["warnings"]) == (failures, [])


def test_a_large_chart_that_never_falls_is_refused(read):
    rng = np.random.default_rng(7)
    returns = [rng.poisson(5, 12 - i) for i in range(12)]
    own = read(chart_by_age(returns))
    assert units(follow(read, chart_by_age(list(map(np.cumsum, returns))), cumulative="M1")) == units(own)
    with pytest.raises(ValueError, match="no running totals"):
        read(chart_by_age(returns), cumulative="M1")
