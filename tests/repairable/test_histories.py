import numpy as np
import pandas as pd
import pytest

from reliagof import NHPPGOF, GOFWarning
from reliagof.samples import histories as module
from reliagof.samples.histories import as_histories
from tests.repairable.plain import log


def test_a_fleet_is_sorted_and_keeps_systems_that_never_failed():
    histories = as_histories(
        log(("b", 7, " cm"), ("c", 4, "END"), ("a", 9, "PM"), ("b", 2, "CM"), ("a", 3, "pm"), ("a", 5, "CM"))
    )
    assert histories.names == ("a", "b", "c")
    assert histories.ends.tolist() == [9, 7, 4]
    assert (histories.failures.systems.tolist(), histories.failures.times.tolist()) == ([0, 1, 1], [5, 2, 7])
    assert histories.preventive.times.tolist() == [3]
    assert histories.terminal.tolist() == [False, False, True]
    assert histories.scheme == "time- and failure-truncated"


def test_only_one_of_several_last_failures_ends_the_observation():
    assert as_histories([1, 4, 4], end=4).terminal.sum() == 1
    assert as_histories([1, 4, 4], end=5).scheme == "time-truncated"


def test_keywords_stand_for_rows():
    by_rows = as_histories(log((1, "CM"), (2, "PM"), (3, "CM"), (5, "END")))
    for other in (as_histories([3, 1], [2], 5), as_histories([3, 1], [5, 2]), as_histories({"time": [1, 3]}, [2], 5)):
        assert other.ends.tolist() == by_rows.ends.tolist()
        assert other.failures.times.tolist() == by_rows.failures.times.tolist()
        assert other.preventive.times.tolist() == by_rows.preventive.times.tolist()


def test_keywords_apply_to_every_system():
    histories = as_histories(pd.DataFrame({"system": [1, 2], "time": [1.0, 3.0]}), pm_times=[2], end=4)
    assert (histories.ends.tolist(), histories.preventive.systems.tolist()) == ([4, 4], [0, 1])


def test_names_of_mixed_types():
    assert set(as_histories(log((1, 1.0, "CM"), ("x", 2.0, "CM"))).names) == {1, "x"}


def test_repeated_preventive_actions_are_merged_with_a_warning():
    with pytest.warns(GOFWarning, match="count as one, as at time 2"):
        assert len(as_histories([1, 3], pm_times=[2, 2]).preventive) == 1


def test_times_passed_as_y_are_not_dropped_in_silence():
    with pytest.warns(GOFWarning, match="pm_times="):
        NHPPGOF().fit([1, 2, 3, 4], [2.5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 6], None, 5), r"after the end of observation.*row 1 \(6.0\)"),
        (([1], [6], 5), "pm_times has times after the end"),
        (([1], [0], 5), "pm_times must be positive"),
        (([1], None, -5), "end must be positive"),
        (([1], None, np.nan), "end has missing"),
        (([1], None, [5, 6]), "end must be one number"),
        ((log((1, "CM"), (2, "END")), None, 5), "end= must be left out"),
        ((log((1, "CM"), (2, "PM")), [1.5]), "pm_times= must be left out"),
        ((log((1, "CM"), (2, None)),), "unknown event types: row 1"),
        ((log((1, 1, "CM"), (None, 2, "CM")),), "system has missing values: row 1"),
        ((pd.DataFrame({"system": [1], "type": ["CM"]}),), "has the column time"),
        (([1e-60, 1e60],), "span more than"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        as_histories(*arguments)


def test_the_limit_counts_planned_actions_on_every_system(monkeypatch):
    monkeypatch.setattr(module, "MAX_EVENTS", 5)
    with pytest.raises(ValueError, match="limit of 5 events"):
        as_histories(pd.DataFrame({"system": [1, 2], "time": [1, 3]}), pm_times=[1, 2], end=4)
