import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF, WeibullGOF, datasets

PERIODIC = datasets.load("periodic_pm")


def estimator_named(name):
    intensity, *effects = name.split(", ")
    if not effects:
        return NHPPGOF(intensity=intensity)
    return VirtualAgeGOF(intensity=intensity, **dict(effect.split("=") for effect in effects))


@pytest.mark.parametrize("name", ["periodic_pm", "boiler_pipes"])
def test_each_name_gives_the_estimator_with_that_fit(name):
    data = datasets.load(name)
    for row in NHPPGOF().fit(data).compare().itertuples():
        model = estimator_named(row.model).fit(data)
        assert (row.log_likelihood, row.n_params) == (model.llf_, len(model.params_))
        pd.testing.assert_series_equal(pd.Series(row.standard_errors), model.bse_)
        assert (row.status == "at a boundary") == model.bse_.isna().any()


@pytest.mark.parametrize(
    ("estimator", "name"),
    [
        (ARA1LLPGOF(), "llp, cm=abao, pm=ara1"),
        (VirtualAgeGOF(), "plp, cm=arainf, pm=arainf"),
        (VirtualAgeGOF(intensity="llp", cm="agan", pm="abao"), "llp, cm=agan, pm=abao"),
        (VirtualAgeGOF(cm="abao", pm="abao"), "plp"),
    ],
)
def test_the_estimators_own_fit_is_one_row(estimator, name):
    table = estimator.fit(PERIODIC).compare().set_index("model")
    assert table.index.is_unique
    assert table.loc[name, "log_likelihood"] == pytest.approx(estimator.llf_, rel=1e-10)


def test_a_renewal_process_is_found_and_its_likelihood_is_that_of_its_gaps():
    gaps = np.random.default_rng(0).weibull(3, 150)
    table = NHPPGOF().fit(np.cumsum(gaps)).compare().set_index("model")
    assert table["bic"].idxmin() == "plp, cm=agan"
    assert table.loc["plp, cm=agan", "log_likelihood"] == pytest.approx(WeibullGOF().fit(gaps).llf_)


def test_tied_failures_share_one_age_so_a_perfect_repair_has_a_maximum():
    gaps = np.random.default_rng(0).exponential(size=15)
    row = NHPPGOF().fit(np.repeat(np.cumsum(gaps), 2)).compare().set_index("model").loc["plp, cm=agan"]
    law = stats.weibull_min(row["estimates"]["shape"], scale=row["estimates"]["scale"])
    assert row["status"] == "fitted"
    assert row["log_likelihood"] == pytest.approx(np.sum(2 * law.logpdf(gaps) - law.logsf(gaps)))


def test_too_few_failures_for_some_models_stop_no_other():
    table = NHPPGOF(intensity="hpp").fit([3.0, 8.0], end=10).compare()
    assert table.loc[0, "model"] == "hpp"
    assert table.loc[0, "bic"] == pytest.approx(np.log(2) - 2 * (2 * np.log(0.2) - 2))
    assert table["cause"][1:].str.contains("Too few failures").all()
