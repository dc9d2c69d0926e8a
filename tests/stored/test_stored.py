"""What a release stored still opens. ``python -m tests.stored.test_stored`` adds the file of the current version."""

import copy
import lzma
import pickle
import pickletools
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sklearn
from sklearn.base import clone

import reliagof
from reliagof import Combination, ExponentialGOF, GOFWarning, PoissonGOF, Statistic, WeibullGOF, datasets
from tests.contract.test_contract import CASES

FOLDER = Path(__file__).parent
AARSET = datasets.load("aarset")["time"].to_numpy()
pytestmark = pytest.mark.filterwarnings(
    "ignore::reliagof.GOFWarning",
    "ignore::sklearn.exceptions.InconsistentVersionWarning",  # A stored object holds a model of scikit-learn's own.
)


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
        assert model.test().params.to_dict() == pytest.approx(params, rel=1e-4, abs=1e-6), name
        for outcome, description in outcomes:
            now = described(outcome)
            # The interval is computed on demand, so its last digits are SciPy's.
            assert now.pop("pvalue_interval", 0) == pytest.approx(description.pop("pvalue_interval", 0)), name
            assert now.items() >= description.items(), name
            assert "rejected" in str(outcome.summary()), name


@pytest.fixture
def used():
    """Models of 0.1.0 that ran every test, plotted and scored, with their figures; and pipelines, scorers and such."""
    return pickle.loads(lzma.decompress((FOLDER / "used-in-0.1.0.xz").read_bytes()))


def test_used_models_of_the_first_release_are_fitted_to_the_same_data_again(used):
    for name, (opened, figures) in used[0].items():
        model = pickle.loads(pickle.dumps(opened))
        assert model.params_.to_dict() == figures["params"], name
        np.testing.assert_array_equal(model.bse_, list(figures["bse"].values()), name)
        result = model.test()
        assert result.params.to_dict() == pytest.approx(figures["params"], rel=1e-4, abs=1e-6), name
        assert result.to_dict()["llf"] == pytest.approx(figures["llf"], rel=1e-7, abs=1e-9), name
        assert (model.llf_, model._fitted.n_obs) == (figures["llf"], figures["n_obs"]), name
        assert not any("stored" in text for text in result.warnings), name
        assert model.get_params().keys() == clone(model).get_params().keys(), name
    assert "clipped" in " ".join(used[0]["calibration clipped"][0].test().warnings)


def test_other_objects_of_the_first_release_work(used):
    other = used[1]
    life = other["life"]
    check = other["pipeline"][0]
    assert check.estimator_.test().statistic == pytest.approx(check.result_.statistic)
    assert clone(other["pipeline"]).fit(np.ones((30, 2)), life)[0].result_.label == "ad"
    assert other["scorer"](ExponentialGOF(scale=1.0).fit(life), life) == 1 / 20
    assert clone(other["search"]).fit(life).best_params_ == other["search"].best_params_
    assert other["unfitted"].get_params() == WeibullGOF("ad", resolution=2.0).get_params()
    assert other["untested"].bse_.to_dict() == pytest.approx(WeibullGOF().fit(life).bse_.to_dict())
    assert other["changed after fit"].test().params["scale"] == 90
    assert other["routed"].get_metadata_routing().fit.requests["event"] is True
    assert "rejected" in str(other["error"])


def test_old_pickles_open_without_the_modules_and_names_that_they_hold(tmp_path):
    package = shutil.copytree(Path(reliagof.__file__).parent, tmp_path / "reliagof")
    (package / "repairable" / "ties.py").unlink(missing_ok=True)
    (package / "discrete" / "batch.py").write_text("")
    code = (
        "import pickle; from reliagof.weibull import WeibullGOF; import reliagof; "
        "assert WeibullGOF is reliagof.WeibullGOF; "
        "ties = pickle.loads(b'creliagof.repairable.ties\\nTies\\n.'); "
        "runs = pickle.loads(b'creliagof.discrete.batch\\nRuns\\n.'); "
        "print(ties.__name__, type(runs(1, 2)).__name__, hasattr(reliagof.discrete.batch, 'Misspelt'))"
    )
    (package / "discrete" / "__init__.py").write_text("")
    (package / "repairable" / "__init__.py").write_text("")
    (package / "validation" / "__init__.py").write_text("__all__ = []")
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.stdout.split() == ["Ties", "Runs", "False"], done.stderr


def modules_named(value):
    texts = {text for _, text, _ in pickletools.genops(pickle.dumps(value)) if isinstance(text, str)}
    return {text for text in texts if text.startswith("reliagof")}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_new_pickles_name_no_private_class(case):
    model = clone(case.estimator).set_params(n_resamples=19, random_state=0).fit(case.data)
    outcomes = [model.test(), model.test_all()]
    assert modules_named([model, *outcomes, Combination(["ad", Statistic(np.max)])]) == {"reliagof._stored"}
    opened = pickle.loads(pickle.dumps(model))
    assert opened.params_.equals(model.params_)
    assert opened.bse_.equals(model.bse_)


class Minutes(WeibullGOF):
    def __init__(self, per_hour=60):
        super().__init__("ad", n_resamples=19, random_state=0)
        self.per_hour = per_hour

    def fit(self, X, y=None):
        return super().fit(X / self.per_hour)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_users_subclass_and_attributes_are_kept(duplicate):
    model = Minutes().fit(AARSET)
    model.owner = "depot"
    other = duplicate(model)
    assert (type(other), other.owner) == (Minutes, "depot")
    assert other.test().to_dict() == model.test().to_dict()
    assert other.fit(60 * AARSET).params_["scale"] == pytest.approx(60 * model.params_["scale"])


def test_a_model_is_fitted_again_with_the_arguments_of_its_fit():
    exposure = np.arange(1.0, 9)
    model = PoissonGOF(exposure=exposure, n_resamples=19).fit([1, 3, 2, 5, 4, 9, 6, 8])
    exposure *= 2
    opened = pickle.loads(pickle.dumps(model.set_params(exposure=None, n_resamples=39, statistic="cr")))
    assert opened.exposure is None
    assert (opened.test().params["rate"], opened.test().n_resamples) == (pytest.approx(38 / 36), 39)


def test_estimates_that_a_refit_does_not_repeat_are_warned_of(used):
    model = used[1]["untested"]
    model._record["params"]["shape"] = 9.0
    with pytest.warns(GOFWarning, match="stored model has shape = 9"):
        model.set_params(n_resamples=19).test()


def test_metadata_requests_are_kept():
    with sklearn.config_context(enable_metadata_routing=True):
        model = pickle.loads(pickle.dumps(WeibullGOF().set_fit_request(event=True).fit(AARSET)))
        assert clone(model).get_metadata_routing().fit.requests["event"] is True


if __name__ == "__main__":
    store()
