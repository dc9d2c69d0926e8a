import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, KFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from reliagof import CalibrationGOF, ExponentialGOF, PoissonGOF, WeibullGOF, datasets
from reliagof.validation import make_gof_scorer
from tests.validation import fleet

x, Y = fleet.draw(np.random.default_rng(0), 300)
X, MODEL = x[:, None], fleet.GivenModel()
QUICK = CalibrationGOF(n_resamples=99)
SCORER = make_gof_scorer(QUICK)


def pvalue(survival, event, **risk):
    table = pd.DataFrame({"survival": survival, "event": event, **risk})
    return CalibrationGOF(n_resamples=99, random_state=0).fit(table).test().pvalue


def test_each_fold_is_scored_by_the_pvalue_of_its_held_out_units():
    scores = cross_validate(MODEL, X, Y, scoring={"fit": SCORER}, cv=3, error_score="raise")["test_fit"]
    survival = fleet.survival(x, Y["time"])
    assert list(scores) == [pvalue(survival[k], Y["event"][k], risk=x[k]) for _, k in KFold(3).split(X)]


@pytest.mark.parametrize("scorer", [SCORER, make_gof_scorer(CalibrationGOF("ad", n_resamples=19), score="statistic")])
def test_a_search_finds_the_true_parameters(scorer):
    search = GridSearchCV(MODEL, {"shape": [1.0, fleet.SHAPE, 2.6]}, scoring=scorer, cv=2, error_score="raise")
    assert search.fit(X, Y).best_params_ == {"shape": fleet.SHAPE}
    assert SCORER(search, X, Y) == SCORER(MODEL, X, Y)


def test_every_form_of_target_and_of_model():
    expected = SCORER(MODEL, X, Y)
    for y in (Y.to_numpy(), Y[["event", "time"]].astype({"event": bool}).to_records(index=False)):
        assert SCORER(MODEL, X, y) == expected
    assert SCORER(MODEL, X, Y["time"]) == pvalue(fleet.survival(x, Y["time"]), 1, risk=x)
    assert SCORER(make_pipeline(FunctionTransformer(np.negative), MODEL), -X, Y) == expected
    assert make_gof_scorer(QUICK, survival=lambda _, X, time: fleet.survival(X[:, 0], time))(None, X, Y) == expected
    own = SimpleNamespace(predict_survival_function=MODEL.predict_survival)
    assert make_gof_scorer(QUICK, survival="predict_survival_function")(own, X, Y) == expected
    assert pickle.loads(pickle.dumps(SCORER))(MODEL, X, Y) == expected


def test_a_model_of_typical_lives_is_scored_by_the_law_of_its_ratios():
    weibull, exponential = (make_gof_scorer(law(n_resamples=99))(MODEL, X, Y) for law in (WeibullGOF, ExponentialGOF))
    ratios = Y.assign(time=Y["time"] * np.exp(x))
    assert weibull == WeibullGOF(n_resamples=99, random_state=0).fit(ratios).test().pvalue
    assert exponential < 0.05 < weibull


def test_a_lifetime_law_is_scored_on_held_out_lifetimes():
    fans = datasets.load("generator_fans")
    model = WeibullGOF().fit(fans[::2])
    law, held_out = stats.weibull_min(model.params_["shape"], scale=model.params_["scale"]), fans[1::2]
    held_out = held_out.assign(time=held_out["time"] + np.sqrt(np.arange(len(held_out))))  # No longer rounded.
    assert SCORER(model, held_out) == pvalue(law.sf(held_out["time"]), held_out["event"], risk=1)
    assert SCORER(model, [1e-30, 1e3, 1e4, 1e30]) == 0.01
    cracks = datasets.load("part_cracks")
    assert SCORER(WeibullGOF().fit(cracks), cracks) > 0.05 > SCORER(model, cracks)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"estimator": WeibullGOF}, "an instance"),
        ({"estimator": PoissonGOF()}, "must be a CalibrationGOF"),
        ({"estimator": WeibullGOF(resolution=1)}, "resolution"),
        ({"survival": 3}, "survival must be"),
        ({"score": "aic"}, "score must be"),
        ({"score": "statistic"}, "large values"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        make_gof_scorer(**arguments)


def test_models_and_targets_that_cannot_be_scored_say_why():
    logs = LinearRegression().fit(X, np.log(Y["time"]))
    with pytest.raises(TypeError, match="no method predict_survival"):
        SCORER(logs, X, Y)
    with pytest.raises(ValueError, match="not their logarithms"):
        make_gof_scorer(WeibullGOF())(logs, X, Y)
    with pytest.raises(ValueError, match=r"one survival for each.*\(300, 300\)"):
        make_gof_scorer(survival=lambda _, X, time: fleet.survival(X, time))(None, X, Y)
    with pytest.raises(ValueError, match="status"):
        SCORER(MODEL, X, pd.DataFrame({"time": Y["time"], "status": Y["event"]}))
    with pytest.raises(ValueError, match="observed times"):
        SCORER(MODEL, X)
