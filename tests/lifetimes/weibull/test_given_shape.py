from pathlib import Path

import numpy as np
import pytest

from reliagof import ExponentialGOF, GOFWarning, WeibullGOF, datasets, read
from reliagof.cli import main

CASES = Path(__file__).parents[2] / "io" / "cases"


def test_two_failures_are_fitted_and_allow_no_test():
    model = WeibullGOF(shape=2.5).fit(read(CASES / "known_shape.csv"))
    assert model.params_.to_dict() == pytest.approx({"scale": 4925.18, "shape": 2.5}, rel=1e-6)
    with pytest.warns(GOFWarning, match="2 failures allow no test of fit"):
        assert "only because these data allow no test" in model.test().verdict


@pytest.mark.parametrize(("shape", "bound"), [(1, 6008.55), (2, 3002.14)])
def test_with_no_failure_there_is_a_lower_bound(shape, bound, capsys):
    [row] = WeibullGOF(shape=shape).fit(read(CASES / "no_failures.csv")).quantile(1 - np.exp(-1)).to_dict("records")
    assert (row["lower"], row["upper"]) == pytest.approx((bound, np.inf), rel=1e-5)
    main(["weibull", str(CASES / "no_failures.csv"), "--shape", str(shape)])
    assert str(bound) in "".join(capsys.readouterr())


@pytest.mark.parametrize("name", ["xie", "xie_censored5", "generator_fans"])
def test_its_tests_are_those_of_the_exponential_law_on_the_powers_of_the_times(name):
    data, settings = datasets.load(name), {"resolution": 0, "n_resamples": 199, "random_state": 0}
    ours = WeibullGOF(shape=1.7, **settings).fit(data).test()
    plain = ExponentialGOF(**settings).fit(data.assign(time=data["time"] ** 1.7)).test()
    assert (ours.statistic, ours.pvalue) == pytest.approx((plain.statistic, plain.pvalue))
    assert ours.params["scale"] ** 1.7 == pytest.approx(plain.params["scale"])


def test_a_rejection_tells_a_wrong_shape_from_a_wrong_law():
    rng = np.random.default_rng(0)
    lives, mixed = rng.weibull(3, 200), rng.weibull(8, 200) * rng.choice([1, 2], 200)
    for times, shape, reason in (
        (lives, 2, f"a shape near {WeibullGOF().fit(lives).params_['shape']:.3g}, not the 2"),
        (mixed, WeibullGOF().fit(mixed).params_["shape"], "the Weibull law itself is in doubt"),
    ):
        assert reason in WeibullGOF(shape=shape, n_resamples=199, random_state=0).fit(times).test().verdict


@pytest.mark.parametrize("shape", [0, -1, np.nan, "2"])
def test_the_shape_must_be_a_positive_number(shape):
    with pytest.raises((ValueError, TypeError), match="shape"):
        WeibullGOF(shape=shape).fit([1.0, 2.0, 3.5])
