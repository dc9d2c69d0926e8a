from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy.stats import CensoredData

from reliagof import NHPPGOF, GOFWarning, PoissonGOF, WeibullGOF

TIMES = [3.0, 8.0, 8.0, 21.0, 40.0, 40.0, 40.0]
EVENTS = [1, 1, 1, 1, 1, 0, 0]


def outcome(data, **arguments):
    return WeibullGOF(n_resamples=19, random_state=0).fit(data, **arguments).test().to_dict()


@pytest.mark.parametrize(
    "data",
    [
        tuple(TIMES),
        np.array(TIMES, dtype=np.float32),
        np.array(TIMES, dtype=np.uint8)[:, None],
        pd.Series(TIMES, dtype="Int64", index=list("abcdefg")),
        pd.DataFrame({"hours": TIMES}),
        [Decimal(time) for time in TIMES],
        pd.DataFrame({"Time ": [40, 21, 8, 3, 99], "QUANTITY": [3, 1, 2, 1, 0]}),
        CensoredData(TIMES),
    ],
)
def test_every_form_of_complete_data_gives_one_result(data):
    assert outcome(data) == outcome(TIMES)


@pytest.mark.parametrize(
    "data",
    [
        {"time": TIMES, "event": np.array(EVENTS, dtype=bool)},
        pd.DataFrame({"lower": TIMES, "upper": [*TIMES[:5], None, np.inf]}),
        pd.DataFrame({"time": [3, 8, 21, 40, 40], "event": [1, 1, 1, 1, 0], "quantity": [1, 2, 1, 1, 2]}),
        CensoredData.right_censored(TIMES, np.logical_not(EVENTS)),
    ],
)
def test_every_form_of_censored_data_gives_one_result(data):
    assert outcome(data) == outcome(TIMES, event=EVENTS)
    assert outcome(data)["data"] == {"scheme": "type-II right-censored", "units": 7, "failures": 5, "suspensions": 2}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("times.csv", "reliagof.read"),
        (3.0, "list, an array or a column"),
        ([True, False, True], "real numbers"),
        (pd.to_timedelta(TIMES, unit="h"), "Divide durations"),
        (np.ma.masked_greater(TIMES, 30), "masked.*row 4"),
        (pd.Series([1, None, 3, 4], dtype="Int64"), "NaN.*row 1"),
        ({"time": TIMES, "quantity": [1.5] * 7}, "whole number"),
        ({"time": TIMES, "quantity": [1e12] * 7}, "limit"),
        ({"time": TIMES, "quantity": [1e8] * 7}, "limit"),
        ({"lower": [0, 1, 2, 3], "upper": [1, 1, 2, 3], "quantity": [1e9, 1, 1, 1]}, "before the first.*limit"),
        ({"lower": [5, 1], "upper": [4, 2]}, "lower must not exceed upper.*row 0"),
        ({"time": TIMES, "upper": TIMES}, "columns lower and upper"),
        ({"time": TIMES, "censored": EVENTS}, "censored"),
        (np.broadcast_to(1.0, 10**9), "limit"),
    ],
)
def test_bad_data_are_refused_with_their_cause(data, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        WeibullGOF().fit(data)


def test_flags_of_another_length_are_refused():
    with pytest.raises(ValueError, match="differ in length"):
        WeibullGOF().fit(TIMES, event=[1, 0])


def test_what_is_not_used_is_warned_of():
    with pytest.warns(GOFWarning, match="serial"):
        WeibullGOF().fit(pd.DataFrame({"time": TIMES, "serial": range(7)}))
    with pytest.warns(GOFWarning, match="event="):
        WeibullGOF().fit(TIMES, range(7))
    with pytest.warns(GOFWarning, match="quantity"):
        PoissonGOF().fit([0, 1, 2], [50, 30, 15])


def test_times_between_failures_are_not_taken_as_ages_in_silence():
    with pytest.warns(GOFWarning, match="cumulative sum"):
        NHPPGOF().fit([120, 35, 410, 88])
