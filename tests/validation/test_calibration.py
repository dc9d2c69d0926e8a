import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import CalibrationGOF, GOFWarning, UnsuitedTestError
from tests.validation import fleet

DATA = fleet.predictions(np.random.default_rng(0), 200)


def run(*data, statistic="auto", clip=False, **flags):
    return CalibrationGOF(statistic, clip=clip, n_resamples=499, random_state=0).fit(*data, **flags).test()


def test_without_censoring_it_is_the_test_of_uniform_probabilities():
    survival = np.random.default_rng(1).uniform(size=40)
    result = CalibrationGOF("ks", n_resamples=19_999, random_state=0).fit(survival).test()
    expected = stats.kstest(survival, "uniform")
    assert result.method == "pivotal"
    assert result.statistic == pytest.approx(np.sqrt(40) * expected.statistic)
    assert result.pvalue == pytest.approx(expected.pvalue, abs=0.015)


def test_nothing_is_refitted():
    model = CalibrationGOF().fit(DATA.assign(survival=DATA["survival"] ** 2))
    expected = -2 * np.log(DATA["survival"]).sum()
    assert model.params_.to_dict() == {"scale": 1.0}
    assert model.llf_ == pytest.approx(-expected)
    assert model.set_params(n_resamples=99).test().to_dict()["data"]["expected_failures"] == pytest.approx(expected)


@pytest.mark.parametrize("censoring", ["none", "the frail leave early"])
@pytest.mark.parametrize(
    ("model", "reject"), [({}, False), ({"scale": 1.3}, True), ({"shape": 1.2}, True), ({"effect": 0.4}, True)]
)
def test_a_right_model_passes_and_wrong_ones_are_caught(model, reject, censoring):
    assert run(fleet.predictions(np.random.default_rng(0), 300, censoring, **model)).reject == reject


def test_every_way_to_give_the_data_gives_the_same_result():
    survival, event, expected = DATA["survival"], DATA["event"], run(DATA).to_dict()
    assert run(survival, event).to_dict() == expected
    assert run(list(survival), event=event == 1).to_dict() == expected
    assert run(DATA.to_dict("list")).to_dict() == expected
    assert run(DATA.assign(quantity=2)).to_dict() == run(pd.concat([DATA, DATA])).to_dict()


def test_flags_given_twice_or_of_another_length_are_refused():
    with pytest.raises(ValueError, match="one of them"):
        run(DATA["survival"], DATA["event"], event=DATA["event"])
    with pytest.raises(ValueError, match="already say"):
        run(DATA, event=DATA["event"])
    with pytest.raises(ValueError, match="200 values, but event has 3"):
        run(DATA["survival"], [1, 0, 1])


def test_a_unit_still_running_at_a_survival_of_1_counts_but_says_nothing():
    more = pd.concat([DATA, pd.DataFrame({"survival": [1.0], "event": 0})])
    assert CalibrationGOF().fit(more).n_obs_ == 201
    assert run(more, statistic="rate_score").statistic == pytest.approx(run(DATA, statistic="rate_score").statistic)


@pytest.mark.parametrize(("survival", "event"), [(1.0, 1), (0.0, 1), (0.0, 0)])
def test_impossible_outcomes_are_refused_or_else_clipped_with_a_warning(survival, event):
    def with_impossible(count):
        return pd.concat([DATA, pd.DataFrame({"survival": [survival] * count, "event": event})])

    with pytest.raises(ValueError, match=r"row 200.*refuted.*clip=True"):
        run(with_impossible(1))
    with pytest.warns(GOFWarning, match="1 of the 201 units impossible"):
        assert not run(with_impossible(1), clip=True).reject
    assert run(with_impossible(15), clip=True).reject


def test_one_clipped_unit_decides_nothing_under_heavy_censoring():
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(40):
        life, stop = rng.exponential(size=100), rng.uniform(0, 0.5, 100)
        survival, event = np.r_[0, np.exp(-np.minimum(life, stop))], np.r_[False, life <= stop]
        rejected += CalibrationGOF(clip=True, n_resamples=119, random_state=rng).fit(survival, event).test().reject
    assert rejected <= 6


@pytest.mark.parametrize("event", [None, [1] * 9 + [0]])
def test_the_most_extreme_probabilities_are_evidence_not_errors(event):
    assert run([5e-324, 1 - 2**-53, *np.linspace(0.1, 0.9, 8)], event=event).pvalue < 0.02


def test_no_failure_where_many_were_predicted_is_a_rejection():
    survival = np.linspace(0.5, 0.9, 40)
    assert run(survival, event=np.zeros(40)).reject
    assert not run(survival**0.01, event=np.zeros(40)).reject


def test_rounded_predictions_are_warned_of():
    with pytest.warns(GOFWarning, match="share a predicted survival"):
        run(np.random.default_rng(0).uniform(0.05, 0.95, 300).round(1))


@pytest.mark.parametrize("data", [DATA, DATA["survival"]], ids=["censored", "complete"])
def test_the_summary_speaks_of_the_survival_model(data):
    summary = " ".join(str(run(data).summary()).split())
    assert "The survival model is" in summary
    assert "error of estimation" in summary
    assert "given, not fitted" not in summary


def test_comparing_laws_of_the_residuals_shows_a_wrong_shape():
    model = CalibrationGOF().fit(fleet.predictions(np.random.default_rng(0), 200, "none", shape=fleet.SHAPE / 2))
    table = model.compare().set_index("model")
    assert (table.loc["survival", "n_params"], table.loc["survival", "log_likelihood"]) == (0, model.llf_)
    assert table.loc["Weibull", "estimates"]["shape"] == pytest.approx(2, rel=0.15)


def test_a_test_that_is_blind_to_optimism_is_refused():
    with pytest.raises(UnsuitedTestError, match="too optimistic"):
        run(DATA["survival"], statistic="gini")
