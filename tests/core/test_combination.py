import numpy as np
import pytest
from scipy import stats

from reliagof import Combination, Statistic, WeibullGOF, datasets

MEMBERS = ["ad", "r2_ejg", "ts"]  # Upper, lower and two-sided.
MODEL = WeibullGOF(n_resamples=499, random_state=3).fit(datasets.load("toughness"))


def pooled(result):
    return np.append(result.statistic, result.null_distribution)


def plain_pvalues(values, side):
    upper, lower = (stats.rankdata(sign * values, "max") / len(values) for sign in (-1, 1))
    return {"upper": upper, "lower": lower, "two-sided": np.minimum(1, 2 * np.minimum(lower, upper))}[side]


def plain_combination(method, weights, scale):
    results = list(MODEL.test_all(MEMBERS).values())
    values, weights = np.array([pooled(result) for result in results]), np.array(weights)[:, None]
    pvalues = np.array([plain_pvalues(pooled(result), result.side) for result in results])
    gaps = np.abs(values - values.mean(axis=1, keepdims=True))
    distances = gaps / (gaps.mean(axis=1) if scale == "mad" else values.std(axis=1))[:, None]
    return {
        "max": (weights * distances).max(axis=0),
        "sum": (weights * distances).sum(axis=0),
        "min_p": (pvalues / weights).min(axis=0),
        "soft_max": np.log(np.exp(2.5 * stats.norm.isf(pvalues - 0.5 / 500) + weights).sum(axis=0)),
    }[method]


@pytest.mark.parametrize("method", ["max", "sum", "min_p", "soft_max"])
@pytest.mark.parametrize(("weights", "scale"), [([1, 1, 1], "mad"), ([2, 0.5, 1], "sd")])
def test_combinations_follow_their_formulas(method, weights, scale):
    [result] = MODEL.test_all([Combination(MEMBERS, method, weights, scale)]).values()
    expected = plain_combination(method, weights, scale)
    np.testing.assert_allclose(pooled(result), expected, rtol=1e-9)
    assert result.pvalue == pytest.approx(plain_pvalues(expected.round(10), result.side)[0])


def test_adjusted_pvalues_are_those_of_the_smallest_pvalue():
    report = MODEL.test_all(MEMBERS)
    smallest = np.min([plain_pvalues(pooled(result), result.side) for result in report.values()], axis=0)
    for label, result in report.items():
        assert report.pvalues_adjusted[label] == pytest.approx(np.mean(smallest <= result.pvalue + 1e-12))


def test_a_constant_member_has_no_say():
    # Fitted cumulative hazards have mean 1, but for rounding.
    constant = Statistic(lambda hazards: hazards.mean(axis=1), "mean")
    report = MODEL.test_all([Combination(["ad", constant]), "max(ad)"])
    assert report["max(ad,mean)"].pvalue == report["max(ad)"].pvalue


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([],), "list of members"),
        (("ad",), "list of members"),
        ((["ad"], "mean"), "method"),
        ((["ad"], "max", [0]), "weight"),
    ],
)
def test_bad_combinations_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Combination(*arguments)
