"""Censored counts: fits against general-purpose optimisers, statistics against plain sums, and the null samples."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sklearn.base import clone
from statsmodels.tools.numdiff import approx_hess

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    ExponentialGOF,
    GeometricGOF,
    GOFWarning,
    NegativeBinomialGOF,
    PoissonGOF,
    PowerSeriesGOF,
    UnsuitedTestError,
    WeibullGOF,
)
from reliagof.core.hypothesis import NullRequest
from reliagof.discrete.fitted.sampler import Limits
from tests.discrete.plain import statistics
from tests.support.levels import margin, rejection_rates

RNG = np.random.default_rng(0)
TRUE, LIMITS = RNG.negative_binomial(0.7, 0.15, 60), RNG.integers(0, 14, 60)
COUNTS, EVENT = np.minimum(TRUE, LIMITS), TRUE <= LIMITS
SIZES = np.arange(60) % 5 + 14.0


class Weibull:
    def __init__(self, beta, scale):
        self.sf = lambda x: np.exp(-(((x + 1) / scale) ** beta))
        self.pmf = lambda x: self.sf(x - 1) - self.sf(x)


# Name: the estimator, its free parameters, and SciPy's law for them.
MODELS = {
    "geometric": (GeometricGOF(start=0), ["p"], lambda p: stats.geom(p, loc=-1)),
    "Poisson": (PoissonGOF(), ["mean"], stats.poisson),
    "binomial": (BinomialGOF(trials=15), ["p"], lambda p: stats.binom(15, p)),
    "known r": (NegativeBinomialGOF(r=2.5), ["p"], lambda p: stats.nbinom(2.5, p)),
    "estimated r": (NegativeBinomialGOF(), ["r", "p"], stats.nbinom),
    "power series": (PowerSeriesGOF(coefficients=lambda x: x + 1), ["theta"], lambda q: stats.nbinom(2, 1 - q)),
    "discrete Weibull": (DiscreteWeibullGOF(start=0), ["beta", "scale"], Weibull),
    "beta-geometric": (
        BetaGeometricGOF(start=0),
        ["pi", "theta"],
        lambda pi, theta: stats.betanbinom(1, pi / theta, (1 - pi) / theta),
    ),
}
SIZED = {
    "exposure": (PoissonGOF(exposure=SIZES), ["rate"], lambda rate: stats.poisson(rate * SIZES)),
    "trials": (BinomialGOF(trials=SIZES), ["p"], lambda p: stats.binom(SIZES, p)),
    "each r": (NegativeBinomialGOF(r=SIZES), ["p"], lambda p: stats.nbinom(SIZES, p)),
    "known r, exposure": (
        NegativeBinomialGOF(r=2, exposure=SIZES),
        ["rate"],
        lambda rate: stats.nbinom(2, 2 / (2 + rate * SIZES)),
    ),
    "estimated r, exposure": (
        NegativeBinomialGOF(exposure=SIZES),
        ["r", "rate"],
        lambda r, rate: stats.nbinom(r, r / (r + rate * SIZES)),
    ),
}


def fitted(name):
    estimator, names, law = (MODELS | SIZED)[name]
    model = clone(estimator).fit(COUNTS, event=EVENT)
    return model, law(*model.params_[names])


@pytest.mark.parametrize("name", MODELS | SIZED)
def test_the_fit_is_the_maximum_and_has_its_errors(name):
    (_, names, law), (model, _) = (MODELS | SIZED)[name], fitted(name)

    def llf(params):
        return np.log(np.where(EVENT, law(*params).pmf(COUNTS), law(*params).sf(COUNTS))).sum()

    point = model.params_[names].to_numpy()
    assert model.llf_ == pytest.approx(llf(point), rel=1e-10)
    assert model.score(COUNTS, event=EVENT) == pytest.approx(model.llf_ / 60)
    assert model.llf_ >= -optimize.minimize(lambda z: -llf(z), point, method="Nelder-Mead").fun - 1e-8
    errors = np.sqrt(np.diag(np.linalg.inv(-approx_hess(point, llf))))
    assert model.bse_[names].tolist() == pytest.approx(errors, rel=1e-3)


def plain_distances(counts, event, pmf, sf):
    """Each censored unit is shared out over the higher cells in proportion to their probabilities."""
    cells = np.arange(len(pmf))
    beyond = np.mean([np.minimum(1, sf / sf[c]) if not e else cells < c for c, e in zip(counts, event, strict=True)], 0)
    gap, inside, n = sf - beyond, (sf > 0) & (sf < 1), len(counts)
    return {
        "ks": math.sqrt(n) * np.abs(gap).max(),
        "cm": n * np.sum(gap**2 * pmf),
        "ad": n * np.sum((gap**2 * pmf)[inside] / ((1 - sf) * sf)[inside]),
    }


@pytest.mark.parametrize("name", MODELS)
def test_distances_are_the_sums_over_all_cells(name):
    (model, law), cells = fitted(name), np.arange(3000)
    pmf = law.pmf(cells)
    expected = plain_distances(COUNTS, EVENT, pmf, 1 - np.cumsum(pmf) if name == "beta-geometric" else law.sf(cells))
    assert statistics(model, expected) == pytest.approx(expected, rel=1e-4 if name == "beta-geometric" else 1e-8)


def test_distances_of_large_counts_are_near_the_sums():
    counts = COUNTS * 1000 + np.arange(60) % 2
    model, cells = GeometricGOF(start=0).fit(counts, event=EVENT), np.arange(150_000)
    law = stats.geom(model.params_["p"], loc=-1)
    expected = plain_distances(counts, EVENT, law.pmf(cells), law.sf(cells))
    assert statistics(model, expected) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("name", ["Poisson", "binomial", "known r", "estimated r"])
def test_dispersion_takes_what_the_law_expects_of_a_censored_count(name):
    (model, law), cells = fitted(name), np.arange(1000)
    squares = (cells - law.mean()) ** 2 / law.var()
    terms = [
        squares[c] if e else squares[c + 1 :] @ law.pmf(cells[c + 1 :]) / law.sf(c)
        for c, e in zip(COUNTS, EVENT, strict=True)
    ]
    assert statistics(model, ["dispersion"])["dispersion"] == pytest.approx(sum(terms))


def test_the_weibull_score_is_the_slope_of_the_likelihood():
    model, _ = fitted("geometric")

    def llf(beta):
        law = Weibull(beta, -1 / np.log1p(-model.params_["p"]))
        return np.log(np.where(EVENT, law.pmf(COUNTS), law.sf(COUNTS))).sum()

    assert statistics(model, ["swu"])["swu"] == pytest.approx((llf(1 + 1e-5) - llf(1 - 1e-5)) / 2e-5, rel=1e-6)


def test_huge_counts_give_the_continuous_fits():
    counts = (COUNTS + np.linspace(0.1, 0.9, 60)) * 1e11 // 1
    assert 1 / GeometricGOF().fit(counts, event=EVENT).params_["p"] == pytest.approx(
        ExponentialGOF().fit(counts, event=EVENT).params_["scale"]
    )
    assert DiscreteWeibullGOF().fit(counts, event=EVENT).params_[["scale", "beta"]].tolist() == pytest.approx(
        WeibullGOF().fit(counts, event=EVENT).params_.tolist(), rel=1e-5
    )
    narrow = np.minimum(np.random.default_rng(0).poisson(1e9, 60), 10**9)
    shift, _ = stats.norm.fit(stats.CensoredData.right_censored((narrow - 1e9) / 1e9**0.5, narrow == 1e9), fscale=1)
    assert PoissonGOF().fit(narrow, event=narrow < 1e9).params_["mean"] - 1e9 == pytest.approx(shift * 1e9**0.5, abs=9)


def test_every_form_of_the_same_counts_gives_the_same_result():
    counts, event = np.array([1, 1, 4, 9, 9, 9]), np.array([1, 1, 0, 1, 0, 0])
    forms = [
        pd.DataFrame({"Count": counts, "Event": event == 1}),
        {"count": [9, 1, 4, 9], "event": [0, 1, 0, 1], "quantity": [2, 2, 1, 1]},
        stats.CensoredData.right_censored(counts, event == 0),
        np.rec.fromarrays([event == 1, counts], names=["failed", "demands"]),
    ]
    model = GeometricGOF(n_resamples=99, random_state=0)
    expected = model.fit(counts, event=event).test().to_dict()
    assert (expected["params"]["p"], expected["data"]["censored"]) == (pytest.approx(3 / 33), 3)
    assert [model.fit(form).test().to_dict() for form in forms] == [expected] * len(forms)
    assert model.fit(counts, event=[1] * 6).test().to_dict() == model.fit(counts).test().to_dict()


def test_a_unit_that_met_no_demand_changes_no_estimate():
    assert GeometricGOF().fit([3, 5, 0, 0], event=[1, 1, 0, 0]).params_["p"] == pytest.approx(2 / 8)


def test_a_known_chance_is_tested_with_no_failure_at_all():
    def pvalue(demands):
        return GeometricGOF(p=0.01, n_resamples=999, random_state=0).fit([demands] * 10, event=[0] * 10).test().pvalue

    assert pvalue(100) < 0.01 < 0.3 < pvalue(3)


@pytest.mark.parametrize(
    ("estimator", "counts", "event", "cause"),
    [
        (GeometricGOF(), [1, 2, 3], [1, 0], "it has 2 for 3 counts"),
        (GeometricGOF(), {"count": [1, 2], "event": [1, 0]}, [1, 0], "event= must be left out"),
        (BinomialGOF(trials=3), [1, 3, 2], [1, 0, 1], "above trials.*row 1"),
        (BinomialGOF(trials=3), [3, 3, 1], [1, 1, 0], "no maximum"),
        (PoissonGOF(exposure=[1, 2]), [1, 3, 2], [1, 0, 1], "it has 2 for 3 counts"),
        (PowerSeriesGOF(coefficients=[1, 1, 1]), [0, 2, 1], [1, 0, 1], "rules out.*row 1"),
        (NegativeBinomialGOF(), [0, 0, 5], [1, 1, 0], "no maximum"),
        (DiscreteWeibullGOF(), [7, 7, 7], [1, 1, 0], "no maximum"),
    ],
)
def test_what_cannot_be_fitted_is_refused(estimator, counts, event, cause):
    with pytest.raises(ValueError, match=cause):
        estimator.fit(counts, event=event)


def test_tests_and_methods_for_complete_counts_say_so():
    with pytest.raises(UnsuitedTestError, match="not defined for censored count data"):
        GeometricGOF("smooth", start=0).fit(COUNTS, event=EVENT).test()
    with pytest.raises(ValueError, match="Use 'bootstrap'"):
        PoissonGOF(method="conditional").fit(COUNTS, event=EVENT).test()


@pytest.mark.parametrize(("failed", "n"), [(20, 40), (41, 60), (93, 200), (3000, 100_000)])
@pytest.mark.parametrize(
    "estimator", [PoissonGOF(), GeometricGOF(start=0), NegativeBinomialGOF(r=2), BinomialGOF(trials=5)], ids=str
)
def test_two_classes_and_one_parameter_leave_nothing_to_test(estimator, failed, n):
    model = clone(estimator).set_params(n_resamples=99, random_state=0)
    with pytest.warns(GOFWarning, match="so few classes"):
        assert model.fit(np.zeros(n), event=np.arange(n) < failed).test().pvalue == 1


def test_a_common_limit_holds_for_every_replicate():
    fit = PoissonGOF().fit([0, 1, 3, 3, 3], event=[1, 1, 1, 0, 0])._fitted
    rng = np.random.default_rng(0)
    x = fit.null(NullRequest("bootstrap", 1, [], rng)).draw(rng, 5000).x
    law = stats.poisson(fit.params["mean"])
    chances = np.append(law.pmf(range(4)), law.sf(3))
    expected = chances - np.array([chances[0] ** 5, 0, 0, 0, chances[4] ** 5])  # Such samples have no fit.
    values, frequencies = np.unique(x, return_counts=True)
    assert values.tolist() == [0, 1, 2, 3, 3.5]
    assert stats.chisquare(frequencies, expected / expected.sum() * x.size).pvalue > 0.001


def test_a_failed_units_limit_is_drawn_from_those_it_could_have_had():
    """Of the four units watched past 2, one stops there; of the two watched past 5, one does; none passes 9."""
    limits = Limits(np.array([2, 2.5, 4, 5.5, 9])).watch(np.full((20_000, 5), 99.0), np.random.default_rng(0))
    shares = np.stack([np.mean(limits == value, axis=0) for value in (2.5, 5.5, 9.5)], axis=1)
    expected = [[1 / 4, 3 / 8, 3 / 8], [1, 0, 0], [0, 1 / 2, 1 / 2], [0, 1, 0], [0, 0, 1]]
    np.testing.assert_allclose(shares, expected, atol=0.015)


def test_units_that_long_outlast_every_limit_are_given_none():
    assert Limits(np.array([0.5, 1.5, 4, 12, 20, 31])).last == np.inf
    assert Limits(np.array([0.5, 1.5, 4, 12.5, 20.5, 31])).last == 31


@pytest.mark.parametrize(
    ("n", "limits"),
    [(2000, np.inf), (2000, 4), (40, 4), (2000, np.arange(2000) % 9)],
    ids=["complete", "common", "common to a few", "varied"],
)
@pytest.mark.parametrize("estimator", [NegativeBinomialGOF(), DiscreteWeibullGOF(start=0)])
def test_counts_drawn_as_a_table_have_the_null_law_of_single_draws(estimator, n, limits, monkeypatch):
    true = np.random.default_rng(0).negative_binomial(2, 0.5, n)
    model = clone(estimator).set_params(statistic="ad", n_resamples=499, random_state=0)
    model.fit(np.minimum(true, limits), event=true <= limits)
    as_table = model.test().null_distribution
    monkeypatch.setattr(Limits, "outcomes", lambda *_: None)
    singly = model.test().null_distribution
    assert not np.allclose(as_table, singly)
    assert stats.ks_2samp(as_table, singly).pvalue > 0.001


def test_the_level_through_the_estimator():
    def draw(rng):
        counts, limits = rng.geometric(0.1, 30), rng.integers(1, 25, 30)
        return {"count": np.minimum(counts, limits), "event": counts <= limits}

    assert abs(rejection_rates(GeometricGOF(), draw, ["auto"], 500).item() - 0.05) <= margin(500)


ROWS = st.one_of(
    st.lists(st.tuples(st.integers(0, top), st.booleans()), min_size=3, max_size=12) for top in (2, 14, 10**4, 10**13)
)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "power series"])
@settings(max_examples=8)
@given(rows=ROWS)
def test_any_censored_counts_get_an_answer_or_a_clear_refusal(name, rows):
    model, table = clone(MODELS[name][0]).set_params(n_resamples=19), pd.DataFrame(rows, columns=["count", "event"])
    try:
        model.set_params(random_state=0).fit(table)
    except ValueError:
        with pytest.raises(ValueError, match=r"above trials|no maximum|Every count is censored"):
            model.fit(table)
        return
    assert all(0 < result.pvalue <= 1 and result.n_failed == 0 for result in model.test_all().values())
    assert not any("has no value" in reason for reason in model.test_all().skipped.values())
