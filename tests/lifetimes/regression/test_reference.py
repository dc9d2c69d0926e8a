"""The fits and likelihood ratios of R's survreg."""

import json
from pathlib import Path

import pytest

from reliagof import RegressionGOF, UnsuitedTestError, datasets

RECORDS = json.loads((Path(__file__).parents[2] / "reference" / "regression.json").read_text())


@pytest.mark.parametrize("record", RECORDS, ids=lambda r: f"{r['data']}-{r['law']}-{r['formula']}")
def test_agrees_with_survreg(record):
    model = RegressionGOF(law=record["law"], formula=record["formula"], n_resamples=9, random_state=0)
    model.fit(datasets.load(record["data"]))
    assert list(model.coef_.index) == record["terms"]
    assert model.params_.tolist() == pytest.approx([*record["coef"], record["sigma"]], rel=1e-7)
    errors = [*record["bse"]["coef"], record["bse"].get("sigma", float("nan"))]
    assert model.bse_.tolist() == pytest.approx(errors, rel=1e-6, nan_ok=True)
    assert model.llf_ == pytest.approx(record["llf"], abs=1e-7)

    for label, value in record["statistics"].items():
        value *= model.n_obs_**0.5 if label == "ks" else 1  # The record holds D, and ks is sqrt(n) D.
        assert model.set_params(statistic=label).test().statistic == pytest.approx(value, rel=1e-7)
    for name in ("lack_of_fit", "common_shape"):
        model.set_params(statistic=f"lr_{name}", method="auto")
        if record[f"lr_{name}"] is None:
            with pytest.raises(UnsuitedTestError, match="exponential law fixes"):
                model.test()
            continue
        result = model.test()
        assert result.statistic == pytest.approx(record[f"lr_{name}"], abs=1e-6)
        assert result.to_dict()["data"]["levels"] == record["n_levels"]
        assert f"with {record[f'df_{name}']} degrees" in model.set_params(method="asymptotic").test().basis
