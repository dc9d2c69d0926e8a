"""Every law against R's fits, SciPy's distributions and plain formulas."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from reliagof import GammaGOF, LognormalGOF, NormalGOF, Weibull3GOF, WeibullGOF, datasets, read
from reliagof.cli import main
from tests.lifetimes import observe
from tests.lifetimes.laws import ESTIMATORS, TRUTHS, log_likelihood, scipy_law

CASES = Path(__file__).parents[1] / "io" / "cases"
RECORDS = json.loads((Path(__file__).parents[1] / "reference" / "laws.json").read_text())
TWO_PARAMETERS = [name for name in TRUTHS if name not in ("exponential", "weibull3")]


def load(name):
    return pd.read_csv(CASES / "late_entry.csv") if name == "late_entry" else datasets.load(name)


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: f"{record['data']}-{record['law']}")
def test_reference_fits(record):
    model = ESTIMATORS[record["law"]](resolution=0, n_resamples=19).fit(load(record["data"]))
    assert model.params_.to_dict() == pytest.approx(record["params"], rel=1e-5, abs=1e-6)
    assert model.bse_.dropna().to_dict() == pytest.approx(record["bse"], rel=1e-3)
    assert model.llf_ == pytest.approx(record["llf"], abs=1e-5)
    if record["statistics"]:
        report = model.test_all(list(record["statistics"]))
        found = {label: report[label].statistic for label in record["statistics"]}
        found["ks"] /= np.sqrt(model.n_obs_)
        assert found == pytest.approx(record["statistics"], rel=1e-4)


@pytest.mark.parametrize("scheme", [observe.type_ii, observe.left, observe.current_status, observe.mixed])
@pytest.mark.parametrize("name", TWO_PARAMETERS)
def test_fits_are_the_maximum_of_scipys_likelihood(name, scheme):
    table = observe.sample(scheme, TRUTHS[name], n=150, seed=3)
    model = ESTIMATORS[name]().fit(table)
    assert model.llf_ == pytest.approx(log_likelihood(model.distribution_, table))
    for change in (*np.eye(2), *-np.eye(2), (1, 1), (1, -1)):
        other = scipy_law(name, *(model.params_ + 0.02 * model.bse_ * change))
        assert log_likelihood(other, table) < model.llf_


@pytest.mark.parametrize("scheme", [observe.complete, observe.random, observe.interval, observe.late_retired])
@pytest.mark.parametrize("name", TWO_PARAMETERS)
def test_quantile_limits_are_where_the_profile_likelihood_has_fallen(name, scheme):
    table = observe.sample(scheme, TRUTHS[name], seed=4)
    model = ESTIMATORS[name]().fit(table)
    [(_, estimate, lower, upper)] = model.quantile(0.1, confidence=0.9).to_numpy()
    assert estimate == pytest.approx(model.distribution_.ppf(0.1))
    assert lower < estimate < upper

    def law_through(b10, second):
        unit = scipy_law(name, 1.0, second).ppf(0.1)
        return scipy_law(name, b10 - unit + 1 if name in ("normal", "gumbel") else b10 / unit, second)

    def depth(second, b10):
        return -log_likelihood(law_through(b10, second), table)

    second, error = model.params_.iloc[1], model.bse_.iloc[1]
    for limit in (lower, upper):
        bounds = max(second / 50, second - 4 * error), second + 4 * error
        found = optimize.minimize_scalar(depth, bounds=bounds, args=(limit,), options={"xatol": 1e-3 * error})
        assert 2 * (model.llf_ + found.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.parametrize(("p", "confidence", "cause"), [(10, 0.95, "between 0 and 1"), (0.1, 95, "confidence")])
def test_percentages_are_not_taken_for_shares(p, confidence, cause):
    with pytest.raises(ValueError, match=cause):
        WeibullGOF().fit(load("xie")).quantile(p, confidence)


def test_the_limits_of_a_threshold_law_enclose_its_estimate_and_grow_with_the_confidence():
    model = Weibull3GOF().fit(5 + np.random.default_rng(0).weibull(1.5, 80))
    narrow, wide = (model.quantile([0.01, 0.5], confidence) for confidence in (0.8, 0.99))
    np.testing.assert_allclose(wide["estimate"], model.distribution_.ppf([0.01, 0.5]))
    truth = 5 + stats.weibull_min(1.5).ppf([0.01, 0.5])
    assert ((wide["lower"] < narrow["lower"]) & (narrow["upper"] < wide["upper"])).all()
    assert ((wide["lower"] < truth) & (truth < wide["upper"])).all()


@pytest.mark.parametrize("n", [3, 5, 11, 50, 700])
def test_shapiro_wilk_is_scipys(n):
    times = np.random.default_rng(n).gamma(9, size=n)
    for estimator, values in ((NormalGOF, times), (LognormalGOF, np.log(times))):
        result, theirs = estimator("sw", n_resamples=1999, random_state=0).fit(times).test(), stats.shapiro(values)
        assert result.statistic == pytest.approx(theirs.statistic, rel=1e-6)
        assert result.pvalue == pytest.approx(theirs.pvalue, abs=0.05)


@pytest.mark.parametrize("outlier", [0, 4, 60])
def test_the_normal_anderson_darling_statistic_keeps_its_digits_with_or_without_an_outlier(outlier):
    times = 100 + np.sort(np.append(np.random.default_rng(0).normal(size=199), outlier))
    law, weights = stats.norm(times.mean(), times.std()), 2 * np.arange(200) + 1
    plain = -200 - np.mean(weights * (law.logcdf(times) + law.logsf(times[::-1])))
    assert NormalGOF("ad", n_resamples=19).fit(times).test().statistic == pytest.approx(plain, rel=1e-9)


@pytest.mark.parametrize("shape", [0.2, 3, 40])
def test_the_generalized_gamma_score_follows_its_formula(shape):
    times = np.random.default_rng(1).gamma(shape, size=40)
    model = GammaGOF("gg_score", n_resamples=19).fit(times)
    k, x = model.params_["shape"], times / model.params_["scale"]
    q = stats.loggamma(k).var()
    plain = (1 + np.mean((k - x) * np.log(x))) * np.sqrt(len(x) / (1 + k * q - q / (k * q - 1)))
    assert model.test().statistic == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize("scheme", [observe.random, observe.interval, observe.late_window])
@pytest.mark.parametrize("name", ["lognormal", "log-logistic", "gamma"])
def test_the_bend_score_is_the_standardised_slope_of_the_bent_likelihood(name, scheme):
    """The plain form gives ln t + bend * (ln t)^2 the law. The two kinds of information agree only in the limit."""
    table = observe.sample(scheme, TRUTHS[name], n=4000, seed=5)
    model = ESTIMATORS[name]("curvature_score", n_resamples=1).fit(table)

    def depth(point):
        logs = np.log(table.where((table > 0) & (table < np.inf)))
        bent = np.exp(logs + 0.01 * point[2] * logs**2).fillna(table)
        exact = logs["lower"][table["lower"] == table["upper"]]
        jacobian = np.sum(0.01 * point[2] * exact**2 + np.log1p(0.02 * point[2] * exact))
        return -log_likelihood(scipy_law(name, *np.exp(point[:2])), bent) - jacobian

    start, steps = np.append(np.log(model.params_), 0), 0.01 * np.eye(3)
    slope = (depth(start - steps[2]) - depth(start + steps[2])) / 0.02
    bends = [
        [depth(start + a + b) - depth(start + a - b) - depth(start - a + b) + depth(start - a - b) for a in steps]
        for b in steps
    ]
    score = slope * np.sqrt(np.linalg.inv(np.array(bends) / 4e-4)[2, 2])
    assert model.test().statistic == pytest.approx(score, rel=0.2, abs=0.02)


@pytest.mark.parametrize("scheme", [observe.complete, observe.type_ii])
@pytest.mark.parametrize("name", TRUTHS)
def test_tests_are_exact_where_the_law_is_location_scale(name, scheme):
    result = ESTIMATORS[name](n_resamples=19).fit(observe.sample(scheme, TRUTHS[name], n=20)).test()
    assert result.method == ("bootstrap" if name in ("gamma", "weibull3") else "pivotal")


@pytest.mark.parametrize("scheme", [observe.complete, observe.random, observe.grouped])
@pytest.mark.parametrize(
    ("name", "truth", "suggestion"),
    [
        ("lognormal", observe.weibull(2), "more early failures"),
        ("log-logistic", observe.weibull(2), "more early failures"),
        ("normal", TRUTHS["lognormal"], "fewer early failures"),
        ("gamma", lambda rng, n: 0.3 + rng.lognormal(-1, 1, n), "fewer early failures"),
    ],
)
def test_a_rejection_says_which_way_the_data_depart(name, truth, suggestion, scheme):
    n = 3000 if scheme is observe.grouped else 400
    result = ESTIMATORS[name](n_resamples=199, random_state=0).fit(observe.sample(scheme, truth, n=n)).test()
    assert result.reject
    assert suggestion in result.verdict


def test_lognormal_lives_from_the_command_line(capsys):
    assert main(["lognormal", str(CASES / "lognormal_lives.csv"), "--statistic", "ad", "--seed", "1", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["params"] == pytest.approx({"scale": 461.586, "sigma": 0.820617}, rel=1e-5)
    u = stats.lognorm(0.820617, scale=461.586).cdf(np.sort(read(CASES / "lognormal_lives.csv")["time"]))
    plain = -len(u) - np.mean((2 * np.arange(len(u)) + 1) * np.log(u * (1 - u[::-1])))
    assert result["statistic"] == pytest.approx(plain, rel=1e-4)
    assert result["pvalue"] == pytest.approx(0.58, abs=0.05)


def test_flags_may_come_second():
    fans = load("generator_fans")
    assert LognormalGOF().fit(fans["time"], fans["event"]).params_.equals(LognormalGOF().fit(fans).params_)
