"""Columns without a role: each is used, shown harmless by its values, or named. No header here is in a word list."""

import numpy as np
import pytest

from tests.io.advice import check, follow, table

HOURS = [180, 350, 420, 590, 700, 810, 960, 1000]
STATUS = list("FSFFSFFS")
EVENT = [int(status == "F") for status in STATUS]
QUANTITY = [1, 25, 2, 1, 40, 3, 1, 30]


def late_entrants(n=30):
    rng = np.random.default_rng(1)
    entry, life = rng.uniform(0, 40, 9 * n).round(1), (40 * rng.weibull(2, 9 * n)).round(1)
    entry, life = entry[life > entry][:n], life[life > entry][:n]
    return entry, np.minimum(life, entry + 15).round(1), (life <= entry + 15).astype(int)


@pytest.mark.parametrize("header", ["Pieces", "Unit", "Obs", "Lot", "Batch", "Stk", "Machine", "Group", "Temperature"])
def test_a_quantity_shows_in_its_values(read, header):
    frame = follow(read, table(Hours=HOURS, Status=STATUS, **{header: QUANTITY}), quantity=header)
    check(frame, {"time": HOURS, "event": EVENT, "quantity": QUANTITY})


@pytest.mark.parametrize("header", ["W", "Baseline", "Hours when first logged", "Age in 2015", "Eintritt", "Load"])
def test_an_entry_shows_in_its_values(read, header):
    entry, time, event = late_entrants()
    frame = follow(read, table(Hours=time, Failed=event, **{header: entry}), entry=header, time="Hours")
    check(frame, {"time": time.tolist(), "event": event.tolist(), "entry": entry.tolist()})


@pytest.mark.parametrize("header", ["Entry", "Age at entry", "t0", "tl", "TruncTime", "Observed from", "Starting age"])
def test_an_entry_that_is_headed_so_is_read(read, header):
    frame = read(table(Hours=[10, 20, 35], Failed=[1, 0, 1], **{header: [5, 0, 30]}))
    check(frame, {"time": [10, 20, 35], "event": [1, 0, 1], "entry": [5, 0, 30]})


@pytest.mark.parametrize(
    ("header", "cells", "advice"),
    [
        ("Parts in group", [3, 5, 2, 8, 4, 3, 6, 7], "--quantity"),
        ("Plant takeover", [20, 300, 90, 410, 35.5, 520, 100, 640], "--entry"),
        ("Defect location", ["Seal", "nil", "Shaft", "nil"] * 2, "--status"),
        ("Site", ["Leeds", "in use", "York", "in use"] * 2, "--status"),
    ],
)
def test_a_word_of_a_label_does_not_clear_a_column(read, header, cells, advice):
    assert advice in read(table(Hours=HOURS, **{header: cells})).attrs["warnings"][0]


@pytest.mark.parametrize("header", ["Hoist", "No", "Rig"])
def test_three_runs_of_rising_times_may_be_a_log(read, header):
    hours = [150, 380, 720, 900, 230, 615, 950, 990, 270, 540, 840, 870]
    assert "reliagof nhpp" in read(table(Hours=hours, **{header: np.repeat([7, 12, 15], 4)})).attrs["warnings"][0]


@pytest.mark.parametrize("header", ["Window", "Horizon", "Available"])
def test_right_truncation_shows_in_the_values(read, header):
    rng = np.random.default_rng(2)
    limit, life = rng.integers(100, 400, 200), (300 * rng.weibull(2.5, 200)).round(1)
    with pytest.raises(ValueError, match=f"{header}.*right truncation is not supported") as refusal:
        read(table(Days=life[life < limit], **{header: limit[life < limit]}))
    assert "--quantity" not in str(refusal.value)


@pytest.mark.parametrize("word", ["In use", "Removed", "Active", "test ended", "sold", "On wing", "In Betrieb"])
@pytest.mark.parametrize("failures", [["Crack", "Leak", "Wear"], ["", "seal burst", ""]])
def test_survivors_in_words(read, word, failures):
    content = table(Hours=HOURS[:5], Befund=[failures[0], word, *failures[1:], word])
    check(follow(read, content, status="Befund", suspended=word), {"time": HOURS[:5], "event": [1, 0, 1, 1, 0]})


def test_the_survivors_of_a_stopped_test_show_in_any_language(read):
    content = table(
        Hours=[10, 25, 31, 47, 52, 60, 60, 60], Grupa=["rysa", "wyciek", "zużycie", "rysa", "rysa"] + ["cały"] * 3
    )
    assert follow(read, content, status="Grupa", suspended="cały")["event"].tolist() == [1] * 5 + [0] * 3


def test_unknown_words_are_listed_in_a_warning(read):
    [warning] = read(table(Hours=HOURS[:6], Uwagi=["rysa", "cały", "wyciek"] * 2)).attrs["warnings"]
    assert all(text in warning for text in ("'rysa', 'cały' and 'wyciek'", "--status Uwagi", "--suspended VALUE"))


@pytest.mark.parametrize("header", ["Crane", "Tail", "ID", "Compressor"])
@pytest.mark.parametrize("names", [["K1", "K2", "K3"], [101, 102, 103]])
def test_a_log_shows_in_its_values(read, header, names):
    hours, status = [150, 380, 720, 900, 430, 615, 950, 270, 840, 870], list("FFFSFFSFFS")
    content = table(**{header: np.repeat(names, [4, 3, 3])}, Hours=hours, Status=status)
    with pytest.raises(ValueError, match=rf"reliagof nhpp.*--system {header}"):
        read(content, kind="lifetimes")
    assert read(content, system=header)["system"].nunique() == 3


def test_one_message_lists_every_doubt(read):
    entry, time, event = late_entrants()
    quantity = np.where(event, 1, np.arange(len(time)) + 7)
    content = table(Hours=time, Km=time * 50 + np.arange(len(time)) % 7 * 90, Censor=event, Pieces=quantity)
    frame = follow(read, content, time="Hours", failed=1, quantity="Pieces")
    assert frame["quantity"].tolist() == quantity.tolist()
    content = table(Hours=time, Censor=event, Pieces=quantity, W=entry)
    frame = follow(read, content, failed=1, quantity="Pieces", entry="W")
    check(frame, {"time": [*time], "event": [*event], "quantity": [*quantity], "entry": [*entry]})


def test_the_order_of_dates_and_the_cutoff_are_asked_for_together(read):
    content = "Installed,Failed on\n01/02/2024,01/03/2024\n01/02/2024,\n"
    check(follow(read, content, date_order="dmy", cutoff="2024-03-02"), {"time": [29, 30], "event": [1, 0]})


def harmless_columns(rng, hours):
    n = len(hours)
    return {
        "No.": np.arange(1, n + 1),
        "Serial number": rng.permutation(90_000)[:n] + 10_000,
        "Kennung": [f"SN-{number}" for number in rng.permutation(900)[:n]],
        "Unit": rng.permutation(n) + 1,
        "Rank": hours.argsort().argsort() + 1,
        "Logarithm": np.log(hours).round(4),
        "Oven": ["A"] * n,
        "Lot": rng.permutation(n) % 3 + 1,
        "Operator": rng.choice(["Ann", "Bob"], n),
        "Temperature": rng.normal(80, 5, n).round(),
        "Thickness": rng.normal(2, 0.2, n).round(2),
    }


def test_harmless_columns_are_seldom_mentioned(read):
    """The test for a difference is at 1%, and that for a trend at 0.1%."""
    rng, warned = np.random.default_rng(3), 0
    for _ in range(60):
        life = (1000 * rng.weibull(2, 30) + 90).round(1)
        hours, failed = np.minimum(life, 1400), (life < 1400).astype(int)
        frame = read(table(Hours=hours, Failed=failed, **harmless_columns(rng, hours)))
        check(frame, {"time": hours.tolist(), "event": failed.tolist()})
        warned += bool(frame.attrs["warnings"])
    assert warned <= 3
    assert "The lives do not clearly differ with column 'Lot', column 'Operator'" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("levels", [[85, 110, 140], ["Acme", "Bolt", "Cog"], [0.5, 1.5, 2.5]])
@pytest.mark.parametrize("entry", [0, 5])
def test_lives_that_differ_with_a_column(read, levels, entry):
    life = (np.repeat([1600, 400, 100], 10) * np.random.default_rng(4).weibull(3, 30) + 6).round(1)
    content = table(Setting=np.repeat(levels, 10), Hours=np.minimum(life, 1500), Failed=life < 1500, Entry=[entry] * 30)
    assert "differ with column 'Setting'" in read(content).attrs["warnings"][-1]
    for option in ({"group": "Setting"}, {"ignore": "Setting"}, {"covariates": True}):
        assert not any("differ" in warning for warning in read(content, **option).attrs["warnings"])


def test_lives_that_differ_by_mode_are_not_sent_to_groups(read):
    content = table(Hours=range(10, 210, 10), Mode=["Solder"] * 10 + ["Wear"] * 10, Status="F" * 20)
    [warning] = read(content).attrs["warnings"]
    assert "--status Mode" in warning
    assert "--by" not in warning
    with pytest.raises(ValueError, match="formed by outcome"):
        read(content, group="Mode")


def test_a_trend_in_gaps_but_not_their_sorting(read):
    gaps = (np.linspace(20, 400, 30) * np.random.default_rng(5).weibull(3, 30)).round(1)
    assert "they grow down the rows" in read(table(TBF=gaps)).attrs["warnings"][0]
    assert read(table(TBF=np.sort(gaps))).attrs["warnings"] == []


@pytest.mark.parametrize(
    ("content", "truth", "expected"),
    [
        (
            "Odometer in,Odometer out\n51200,53400\n500,2750\n10000,11900\n4100,5200\n22300,26100\n",
            {"time": "Odometer out", "origin": "Odometer in"},
            {"time": [2200, 2250, 1900, 1100, 3800]},
        ),
        (
            "Year installed,Year failed\n1990.1,2004.4\n1985.2,2010.3\n2001,2009\n",
            {"time": "Year failed", "origin": "Year installed"},
            {"time": [14.3, 25.1, 8]},
        ),
        ("Failure date\n2024-01-11\n2024-03-01\n", {"origin": "2024-01-01"}, {"time": [10, 60]}),
        (
            "Tyre age,Endurance,Failed\n1.2,410,1\n0.7,520,0\n2.5,300,1\n",
            {"time": "Endurance"},
            {"time": [410, 520, 300], "event": [1, 0, 1]},
        ),
        (
            "Hours,Intact\n100,57\n200,49\n300,36\n",
            {"survivors": "Intact", "units": 60},
            {"lower": [0, 100, 200, 300], "upper": [100, 200, 300, np.nan], "quantity": [3, 8, 13, 36]},
        ),
        (
            "Hours,Kumuliert\n100,3\n200,11\n300,24\n",
            {"cumulative": "Kumuliert", "units": 60},
            {"time": [100, 200, 300, 300], "event": [1, 1, 1, 0], "quantity": [3, 8, 13, 36]},
        ),
        (
            "Hours,Status\n10,1\n20,2\n30,0\n",
            {"failed": 1, "left_censored": 2, "suspended": 0},
            {"lower": [10, 0, 30], "upper": [10, 20, np.nan]},
        ),
        (
            "Start,End,Failed\n1,10,1\n5,20,0\n",
            {"entry": "Start", "time": "End"},
            {"time": [10, 20], "event": [1, 0], "entry": [1, 5]},
        ),
    ],
)
def test_following_the_message_gives_the_right_table(read, content, truth, expected):
    check(follow(read, content, **truth), expected)


@pytest.mark.parametrize("named", [{"failed": 1}, {"suspended": 0}, {"failed": 1, "suspended": 0}])
def test_a_third_code_is_refused_until_it_is_named(read, named):
    with pytest.raises(ValueError, match=r"'2'.*--left-censored"):
        read("Hours,Status\n10,1\n20,2\n30,0\n", **named)


class TestCovariates:
    CONTENT = "No,Specimen,Hours,Supplier,T (°C),Lab,Status\n1,a,100,K,-40,Q,F\n2,b,200,L,,Q,S\n3,c,150,K,85.5,Q,F\n"

    def test_true_takes_what_varies_and_has_no_other_role(self, read):
        expected = {"time": [100, 200, 150], "event": [1, 0, 1], "Supplier": list("KLK"), "T (°C)": [-40, np.nan, 85.5]}
        check(read(self.CONTENT, covariates=True), expected)

    def test_a_list_takes_just_those(self, read):
        assert list(read(self.CONTENT, covariates=["lab", 1])) == ["time", "event", "Lab", "No"]

    def test_they_follow_their_rows_and_the_decimal_mark(self, read):
        frame = read("Hours;Failures;Suspensions;kV\n100;2;0;1,5\n100;6;1;2,25\n", covariates=True)
        check(frame, {"time": [100] * 3, "event": [1, 1, 0], "quantity": [2, 6, 1], "kV": [1.5, 2.25, 2.25]})

    def test_a_quantity_is_not_passed_off_as_one(self, read):
        with pytest.raises(ValueError, match="--quantity Pieces"):
            read(table(Hours=HOURS, Status=STATUS, Pieces=QUANTITY), covariates=True)

    def test_a_header_of_the_layout_is_not_overwritten(self, read):
        frame = read("Hours,Status,time\n10,F,3\n20,S,4\n", covariates="time")
        check(frame, {"time": [10, 20], "event": [1, 0], "time_3": [3, 4]})

    def test_a_mistyped_number_is_warned_of(self, read):
        assert "'8o' is no number" in read("Hours,kV\n10,70\n20,8o\n30,70\n", covariates="kV").attrs["warnings"][0]


@pytest.mark.parametrize("header", ["Location", "Position", "Where now"])
@pytest.mark.parametrize("gone", ["Scrap yard", "Repair shop", "Returned to vendor"])
def test_survivors_that_are_marked_only_by_their_place(read, header, gone):
    places = [gone if failed else f"Line {row}" for row, failed in enumerate(EVENT)]
    frame = follow(read, table(Hours=HOURS, **{header: places}), status=header, failed=gone)
    check(frame, {"time": HOURS, "event": EVENT})


def test_letters_for_left_failed_and_right(read):
    with pytest.raises(ValueError, match="--status Type"):
        read(table(Hours=HOURS, Type="LFRFFRLF"))


@pytest.mark.parametrize("names", [[66001, 66002, 66003, 66004], ["N410DL", "N411DL", "N412DL", "N413DL"]])
def test_a_log_may_start_with_its_newest_events(read, names):
    hours = [900, 720, 380, 150, 950, 615, 430, 870, 270, 990, 800, 510, 120]
    content = table(Loco=np.repeat(names, [4, 3, 2, 4]), Hours=hours)
    with pytest.raises(ValueError, match=r"reliagof nhpp.*--system Loco"):
        read(content, kind="lifetimes")
    assert follow(read, content, "history", system="Loco", time="Hours")["system"].nunique() == 4


def test_a_running_total_in_a_log(read):
    content = table(T=[83, 151, 247, 312, 409, 477], CFC=[5, 9, 16, 18, 23, 24])
    assert follow(read, content, "history", cumulative="CFC")["quantity"].tolist() == [5, 4, 7, 2, 5, 1]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Hardness", [58, 61, 57, 63, 60, 56, 62, 59, 61]),
        ("Failure mode", ["Fatigue crack", "Wear", "Leak", "Wear", "Wear", "Seized", "Leak", "Wear", "Corrosion"]),
        ("Alloy", ["Steel", "Brass", "Bronze"] * 3),
        ("Fixture", "ABCADBCAB"),
        ("Unit", ["Prototype", 2, 3, "Pilot", 5, 6, 7, "Spare", 9]),
    ],
)
def test_what_cannot_well_have_a_role_is_left_in_peace(read, header, cells):
    hours = [593, 187, 962, 421, 1004, 356, 708, 813, 277]
    frame = read(table(Hours=hours, **{header: cells}))
    check(frame, {"time": hours})
    assert frame.attrs["warnings"] == []


@pytest.mark.parametrize(
    ("header", "cells", "advice"),
    [
        ("Sample", [58, 51, 40, 22, 6], "--survivors"),
        ("Item", ["Shaft", "halted", "Seal", "Seal", "halted"], "--status"),
    ],
)
def test_a_label_does_not_clear_what_names_nothing(read, header, cells, advice):
    assert advice in read(table(Hours=[100, 250, 500, 1000, 2000], **{header: cells})).attrs["warnings"][0]


@pytest.mark.parametrize("word", ["no leak", "not cracked", "without wear"])
def test_damage_that_is_denied_is_survival(read, word):
    content = table(Hours=HOURS, Finding=["Leak" if failed else word for failed in EVENT])
    check(follow(read, content, status="Finding", suspended=word), {"time": HOURS, "event": EVENT})


@pytest.mark.parametrize("header", ["Index", "Lead time", "Record", "Storage time", "Load"])
@pytest.mark.parametrize("n", [10, 16, 40, 200])
def test_no_header_silences_an_entry(read, header, n):
    entry, time, event = late_entrants(n)
    content = table(Hours=time, Failed=event, **{header: entry})
    try:
        message = " ".join(read(content).attrs["warnings"])
    except ValueError as refusal:
        message = str(refusal)
    assert f"entry={header!r}" in message
    assert read(content, entry=header, time="Hours")["entry"].tolist() == entry.tolist()


def test_a_named_time_does_not_silence_an_entry(read):
    entry, time, event = late_entrants(60)
    frame = read(table(Hours=time, Failed=event, Service_hours=entry), time="Hours")
    assert "--entry 'Service hours'" in frame.attrs["warnings"][0]


@pytest.mark.parametrize("header", ["Location", "Position", "Site"])
def test_the_one_place_that_units_share_may_hold_the_failures(read, header):
    content = table(Hours=HOURS, **{header: ["Bay 4" if failed else f"Line {i}" for i, failed in enumerate(EVENT)]})
    assert f"--status {header}" in read(content).attrs["warnings"][0]
    check(read(content, status=header, failed="Bay 4"), {"time": HOURS, "event": EVENT})


def test_a_place_with_which_lives_differ_may_be_the_status(read):
    hours = [410, 2100, 380, 95, 2600, 520, 1900, 240, 3050, 700, 2250, 150, 2800, 330]
    content = table(Hours=hours, Location=["Bay 4" if life > 1000 else "Bay 9" for life in hours])
    assert "--status Location" in read(content).attrs["warnings"][0]


@pytest.mark.parametrize("header", ["Result", "Remark", "Status", "Befund"])
@pytest.mark.parametrize(("failure", "survivor"), [("fracture", "runout"), ("Seal leak", "In use")])
def test_damage_beside_survival_needs_no_option(read, header, failure, survivor):
    frame = read(table(Hours=HOURS, **{header: [failure if failed else survivor for failed in EVENT]}))
    check(frame, {"time": HOURS, "event": EVENT})
    assert frame.attrs["warnings"] == []


@pytest.mark.parametrize("words", [["Worn", "Broken", "OK"], ["Crack", "Runout", "Wear"], ["no crack", "OK", "OK"]])
def test_degrees_of_damage_are_not_guessed(read, words):
    with pytest.raises(ValueError, match="--failed"):
        read(table(Hours=HOURS[:6], Finding=words * 2))


def test_three_codes_under_an_unknown_header(read):
    content = table(Hours=[12, 25, 31, 47, 52, 66, 71, 88, 93], Ind=[3, 1, 2, 2, 1, 3, 1, 2, 3])
    assert any("--status Ind" in warning for warning in read(content).attrs["warnings"])


def test_batches_are_even_and_quantities_are_not(read):
    rng = np.random.default_rng(8)
    hours = (900 * rng.weibull(2, 80)).round(1)
    assert "--quantity Lot" in read(table(Hours=hours, Lot=rng.poisson(3, 80) + 1)).attrs["warnings"][0]
    assert read(table(Hours=hours, Lot=rng.permutation(80) % 8 + 1)).attrs["warnings"] == []


def test_the_start_is_the_date_that_every_unit_has(read):
    content = "Pumpen\n\nAusfalldatum,Einbaudatum\n11 Mar 2024,01 Mar 2024\n,21 Mar 2024\n"
    frame = read(content, cutoff="2024-04-10")
    check(frame, {"time": [10, 20], "event": [1, 0]})
    assert "--start-date Einbaudatum" in frame.attrs["warnings"][0]


def test_spells_that_resume_after_a_failure_are_a_log(read):
    content = table(Shunter=[71, 71, 71, 85, 85], Entry=[0, 40, 95, 0, 62], Days=[40, 95, 130, 62, 150], Status="FFSFS")
    assert any("--system Shunter" in warning for warning in read(content).attrs["warnings"])


def test_the_filler_that_r_writes_for_a_second_time(read):
    frame = read("time1,time2,status\n12,1,0\n20,1,1\n5,1,2\n30,45,3\n")
    check(frame, {"lower": [12, 20, 0, 30], "upper": [np.nan, 20, 5, 45]})
    check(read("From,To,Status\n0,1,Left\n1,2,Interval\n"), {"lower": [0, 1], "upper": [1, 2]})
