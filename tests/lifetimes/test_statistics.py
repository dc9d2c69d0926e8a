"""Each statistic against a plain formula, and against its complete-sample form."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from reliagof import ExponentialGOF, Statistic, UnsuitedTestError, WeibullGOF, datasets
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.laws.extreme_value import Weibull
from reliagof.lifetimes.schemes.recognition import RANDOM
from reliagof.lifetimes.statistics import weibull_catalog
from reliagof.samples.lifetimes import as_lifetimes
from tests.lifetimes import observe, replicates

FANS = datasets.load("generator_fans")  # With ties among failures, and between failures and suspensions.
DISTANCES = ["ks", "kuiper", "cm", "watson", "ad"]
FAMILIES = ["ew", "mo", "pgw", "mw", "bgw"]


def statistics(model, labels):
    report = model.set_params(n_resamples=19, random_state=0).test_all(labels)
    return [report[label].statistic for label in labels]


def hazards(model, times):
    return (np.asarray(times, dtype=float) / model.params_["scale"]) ** model.params_.get("shape", 1.0)


def plain_distances(estimate, end, size):
    """By the midpoint rule."""
    u = (np.arange(100_000) + 0.5) / 100_000 * end
    gap = estimate(u) - u
    squares = [np.mean(gap**2), np.var(gap), np.mean(gap**2 / (u * (1 - u)))]
    return np.array([np.sqrt(size) * np.abs(gap).max(), np.sqrt(size) * np.ptp(gap), *size * end * np.array(squares)])


def test_kaplan_meier_distances():
    model = WeibullGOF().fit(FANS)
    u = -np.expm1(-hazards(model, FANS["time"]))
    estimate = stats.ecdf(stats.CensoredData.right_censored(u, FANS["event"] == 0)).cdf.evaluate
    np.testing.assert_allclose(statistics(model, DISTANCES), plain_distances(estimate, u.max(), 70), rtol=1e-3)


@pytest.mark.parametrize("last_fails", [False, True])
def test_operational_time_distances(last_fails):
    data = FANS.assign(event=FANS["event"] | (last_fails & (FANS["time"] == FANS["time"].max())))
    model = WeibullGOF().fit(data)
    z = hazards(model, data["time"])
    v = np.array([np.minimum(z, one).sum() / z.sum() for one in z[(data["event"] == 1) & (z < z.max())]])
    expected = plain_distances(stats.ecdf(v).cdf.evaluate, 1.0, len(v))
    np.testing.assert_allclose(statistics(model, [f"ot_{label}" for label in DISTANCES]), expected, rtol=1e-3)


@pytest.mark.parametrize("scheme", [observe.grouped, observe.mixed, observe.left])
def test_interval_distances(scheme):
    table = observe.sample(scheme, n=30)
    model = WeibullGOF().fit(table)
    lower, upper = (-np.expm1(-hazards(model, table[end]))[:, None] for end in ("lower", "upper"))
    failed = upper < 1
    end = 1.0 if failed.all() else np.where(failed, upper, lower).max()

    def estimate(u):
        return ((u - lower) / np.maximum(upper - lower, 1e-12)).clip(0, 1).mean(axis=0)

    expected = plain_distances(estimate, end, 30**2 / failed.sum()) / [1, 1, end, end, 1]
    np.testing.assert_allclose(statistics(model, DISTANCES), expected, rtol=2e-3)


@pytest.mark.parametrize("name", ["aarset", "xie", "toughness"])
def test_without_censoring_the_statistics_are_those_of_complete_samples(name):
    data = datasets.load(name)
    labels = ["ks", "kuiper", *(f"{family}_{test}" for family in FAMILIES for test in ("wald", "score", "lr"))]
    batch = FieldHypothesis(as_lifetimes(data), Weibull()).observed(None)
    values = [weibull_catalog.resolve(label, RANDOM)(batch)[0] for label in labels]
    np.testing.assert_allclose(values, statistics(WeibullGOF().fit(data), labels), rtol=1e-6, atol=1e-10)


def test_the_deviance_is_the_g_statistic_of_the_counts():
    cracks = datasets.load("part_cracks")
    model = WeibullGOF().fit(cracks)
    expected = -167 * np.diff(np.exp(-hazards(model, [*cracks["lower"], np.inf])))
    g = stats.power_divergence(cracks["quantity"], expected, ddof=2, lambda_="log-likelihood")
    assert statistics(model, ["deviance"])[0] == pytest.approx(g.statistic)
    null = model.set_params(statistic="deviance", n_resamples=2000).test().null_distribution
    assert null.mean() == pytest.approx(9 - 1 - 2, abs=0.4)


def test_the_deviance_with_withdrawals_is_against_the_life_table():
    table = observe.as_table([0, 1, 1, 2, 2, 3], [1, 2, np.inf, 3, np.inf, np.inf]).assign(quantity=[9, 4, 7, 20, 5, 6])
    model = WeibullGOF().fit(table)
    failed, at_risk = np.array([9, 4, 20]), np.array([51, 35, 26])
    life_table = np.sum(failed * np.log(failed / at_risk) + (at_risk - failed) * np.log(1 - failed / at_risk))
    assert statistics(model, ["deviance"])[0] == pytest.approx(2 * (life_table - model.llf_))


SURVIVAL = {
    "ew": lambda t, z: 1 - (1 - np.exp(-z)) ** t,
    "mo": lambda t, z: t * np.exp(-z) / (1 - (1 - t) * np.exp(-z)),
    "pgw": lambda t, z: np.exp(1 - (1 + z) ** (1 / t)),
    "mw": lambda t, z: np.exp(-z * np.exp(t * z)),
    "bgw": lambda t, z: (1 + t * z) ** (-1 / t) if t else np.exp(-z),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_likelihood_tests_follow_from_the_survival_function(family):
    law = (lambda rng, n: rng.gamma(0.2, size=n)) if family == "mw" else (lambda rng, n: rng.lognormal(size=n))
    table = observe.sample(observe.random, law=law, n=200)
    model = WeibullGOF().fit(table)
    z, failed, null = hazards(model, table["lower"]), table["upper"] < np.inf, float(family in ("ew", "mo", "pgw"))

    def llf(t):
        density = -SURVIVAL[family](t, z + 1e-30j).imag / 1e-30  # The complex-step derivative.
        return np.log(np.where(failed, density, SURVIVAL[family](t, z))).sum()

    best = minimize_scalar(lambda t: -llf(t), bounds=(1e-4, 1.5), options={"xatol": 1e-10}).x
    at, step = best if family == "bgw" else null, 2e-4
    information = (2 * llf(at) - llf(at + step) - llf(at - step)) / step**2
    slope = (llf(null + step) - llf(null - step)) / (2 * step)
    expected = [information * (best - null) ** 2, slope**2 / information, 2 * (llf(best) - llf(null))]
    assert min(expected) > 1e-3
    np.testing.assert_allclose(statistics(model, [f"{family}_{t}" for t in ("wald", "score", "lr")]), expected, 1e-3)


# The integrals from 0 to z of 1, ln z, (ln z)^2 and z.
INTEGRALS = [
    lambda z: z,
    lambda z: z * (np.log(z) - 1),
    lambda z: z * (np.log(z) ** 2 - 2 * np.log(z) + 2),
    lambda z: z * z / 2,
    lambda z: z**3 / 3,
]


@pytest.mark.parametrize("scheme", [observe.random, observe.grouped, observe.mixed])
@pytest.mark.parametrize(
    ("model", "label", "terms"),
    [
        (WeibullGOF(), "curvature_score", [0, 1, 2]),
        (WeibullGOF(), "tail_score", [0, 1, 3]),
        (WeibullGOF(), "tail_score(power=2)", [0, 1, 4]),
        (ExponentialGOF(), "shape_score", [0, 1]),
        (ExponentialGOF(), "tail_score", [0, 3]),
        (ExponentialGOF(scale=0.8), "rate_score", [0]),
        (ExponentialGOF(scale=0.8), "shape_score", [0, 1]),
    ],
)
def test_scores_are_standardised_slopes_of_the_likelihood(scheme, model, label, terms):
    """With a term's integral added to the cumulative hazard. Quantities make the information's floor negligible."""
    table = observe.sample(scheme)
    model.fit(table.assign(quantity=10**6))
    lower = np.maximum(hazards(model, table["lower"]), 1e-300)
    failed = (table["upper"] < np.inf).to_numpy()
    upper = np.maximum(hazards(model, table["upper"])[failed], lower[failed] * (1 + 1e-7))
    before = np.array([INTEGRALS[k](lower) for k in terms])
    gains, gain = np.array([INTEGRALS[k](upper) for k in terms]) - before[:, failed], upper - lower[failed]
    scores = (gains / np.expm1(gain)).sum(axis=1) - before.sum(axis=1)
    inverse = np.linalg.inv((gains * np.exp(gain) / np.expm1(gain) ** 2) @ gains.T)
    expected = 1000 * (inverse @ scores)[-1] / np.sqrt(inverse[-1, -1])
    assert model._resolve(label)(model._fitted.observed(None))[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("scheme", "resolution"),
    [
        (observe.random, None),
        (observe.life_table, None),
        (observe.mixed, None),
        (observe.rounded(observe.complete, 0.05), 0.05),
    ],
)
def test_padding_changes_no_statistic(scheme, resolution):
    hypothesis = WeibullGOF(resolution=resolution).fit(observe.sample(scheme, n=12))._fitted
    batch = replicates.draw(hypothesis, 12)
    alone = [
        FieldHypothesis(data, hypothesis.law) for data in replicates.as_data(batch.tables, hypothesis.fitted.clock)
    ]
    for entry in weibull_catalog:
        if hypothesis.kind in entry.kinds and entry.name != "field":
            statistic = weibull_catalog.resolve(entry.name, hypothesis.kind)
            expected = [statistic(other.observed(None))[0] for other in alone]
            np.testing.assert_allclose(statistic(batch), expected, rtol=1e-5, atol=1e-7, err_msg=entry.name)


def test_an_own_statistic_sees_just_the_failures_of_each_replicate():
    seen = []

    def count(values):
        seen.append(values)
        return np.full(len(values), values.shape[1])

    model = WeibullGOF(Statistic(count), n_resamples=500, random_state=0).fit(FANS)
    counts = model.test().null_distribution
    np.testing.assert_allclose(seen[0][0], np.sort(hazards(model, FANS["time"][FANS["event"] == 1])))
    assert (counts.min(), counts.mean()) == (pytest.approx(4, abs=1), pytest.approx(12, abs=0.6))
    assert all((np.diff(values) > 0).all() for values in seen[1:])


@pytest.mark.parametrize(
    ("model", "law", "suggestion"),
    [
        (WeibullGOF("curvature_score"), lambda rng, n: rng.lognormal(size=n), "lognormal"),
        (WeibullGOF("tail_score"), lambda rng, n: np.log1p(8 * rng.exponential(size=n)), "wear-out"),
        (ExponentialGOF(), observe.weibull(1.5), "increasing"),
        (ExponentialGOF(), observe.weibull(0.6), "decreasing"),
        (ExponentialGOF("rate_score", scale=2), observe.weibull(1), "shorter mean life"),
    ],
)
def test_a_rejection_points_the_right_way(model, law, suggestion):
    model.set_params(n_resamples=99, random_state=0).fit(observe.sample(observe.random, law=law, n=400))
    assert suggestion in model.test().verdict


def test_the_rate_score_needs_a_given_scale():
    with pytest.raises(UnsuitedTestError, match="Give scale"):
        ExponentialGOF("rate_score").fit(FANS).test()


def test_a_scale_so_short_that_every_replicate_has_failed_by_the_inspection_is_rejected():
    table = observe.as_table([0, 50], [50, np.inf]).assign(quantity=[10, 10])
    result = ExponentialGOF(scale=1, n_resamples=99, random_state=0).fit(table).test()
    assert (result.pvalue, result.n_failed) == (0.01, 0)


def test_a_given_scale_can_be_rejected_with_no_failure_at_all():
    """Of 40 units run for a tenth of the mean life, none fails with probability exp(-4)."""
    model = ExponentialGOF("rate_score(side=lower)", scale=10, random_state=0).fit([1.0] * 40, event=[0] * 40)
    assert model.test().pvalue == pytest.approx(np.exp(-4), abs=0.005)
    assert model.set_params(statistic="auto").test().n_failed == 0
