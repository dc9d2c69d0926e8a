"""Any small log, ties and all, gets an answer or a clear refusal, whatever its unit and order."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from tests.repairable.plain import EFFECTS, log

REFUSALS = "Too few failures", "no finite maximum", "needs preventive", "is not valid", "almost never"

TIMES = st.integers(1, 12).map(float) | st.floats(1e-6, 12)
EVENTS = st.tuples(st.sampled_from([1, 1, 2]), TIMES, st.sampled_from(["CM", "CM", "CM", "PM"]))
LOGS = st.builds(
    lambda events, ended: log(*events, *((system, 12.0, "END") for system in ended)),
    st.lists(EVENTS, min_size=6, max_size=20),
    st.sets(st.integers(1, 3)),
)
POISSON = st.builds(NHPPGOF, intensity=st.sampled_from(["hpp", "plp", "llp"])) | st.builds(
    ARA1LLPGOF, method=st.sampled_from(["conditional", "bootstrap"])
)
EFFECT = st.sampled_from(EFFECTS)
VIRTUAL_AGE = st.builds(VirtualAgeGOF, intensity=st.sampled_from(["plp", "llp"]), cm=EFFECT, pm=EFFECT)


def _report(estimator, table):
    try:
        return estimator.set_params(n_resamples=19, random_state=0).fit(table).test_all()
    except ValueError as error:
        if not any(words in str(error) for words in REFUSALS):
            raise
        return None


@pytest.mark.parametrize("estimators", [POISSON, VIRTUAL_AGE], ids=["poisson", "virtual-age"])
@given(st.data(), LOGS)
def test_an_answer_or_a_refusal(estimators, data, table):
    estimator = data.draw(estimators)
    report = _report(estimator, table)
    other = _report(estimator, table[::-1].assign(time=table["time"] * 2.0**-40))
    assert (report is None) == (other is None)
    if report is not None:
        frame = report.to_frame()
        assert frame["pvalue"].between(0, 1, inclusive="right").all()
        assert np.isfinite(frame["statistic"]).all()
        assert np.isfinite(estimator.llf_)
        assert all(result.n_failed == 0 for result in report.values())
        assert frame.equals(other.to_frame())
        json.dumps(report.to_dict(), allow_nan=False)
