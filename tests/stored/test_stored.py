"""What a release stored still opens. ``python -m tests.stored.test_stored`` adds the file of the current version."""

import lzma
import pickle
from pathlib import Path

import pytest
from sklearn.base import clone

import reliagof
from tests.contract.test_contract import CASES

FOLDER = Path(__file__).parent


def described(outcome):
    return {key: value for key, value in outcome.to_dict().items() if key not in ("version", "verdict")}


def store():
    records = {}
    for case in CASES:
        model = clone(case.estimator).set_params(n_resamples=19, random_state=0).fit(case.data)
        outcomes = [(outcome, described(outcome)) for outcome in (model.test(), model.test_all())]
        records[case.name] = model, model.params_.to_dict(), outcomes
    with lzma.open(FOLDER / f"{reliagof.__version__}.pickle.xz", "xb") as file:
        pickle.dump(records, file, protocol=5)


def test_this_version_has_a_file():
    assert (FOLDER / f"{reliagof.__version__}.pickle.xz").exists()


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.pickle.xz")), ids=lambda path: path.name)
def test_pickled_models_and_outcomes_open_whole(path):
    for name, (model, params, outcomes) in pickle.loads(lzma.decompress(path.read_bytes())).items():
        assert model.params_.to_dict() == params, name
        assert model.test().label == outcomes[0][0].label, name
        for outcome, description in outcomes:
            now = described(outcome)
            # The interval is computed on demand, so its last digits are SciPy's.
            assert now.pop("pvalue_interval", 0) == pytest.approx(description.pop("pvalue_interval", 0)), name
            assert now.items() >= description.items(), name
            assert "rejected" in str(outcome.summary()), name


if __name__ == "__main__":
    store()
