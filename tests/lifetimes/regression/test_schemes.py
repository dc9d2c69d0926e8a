"""Replicates are observed as the data were, and the statistics are what their formulas say."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from reliagof import RegressionGOF
from reliagof.core.hypothesis import NullRequest
from tests.lifetimes.regression import plans


def table_of(plan, n=10, seed=0):
    return plan(np.random.default_rng(seed), plans.weibull, n)


def replicates(table, size=400, **settings):
    reading, rng = RegressionGOF(**settings).fit(table)._readings(automatic=True).first, np.random.default_rng(1)
    return reading.null(NullRequest("bootstrap", size, [], rng)).draw(rng, size).relation.tables


def by_level(counts, levels):
    return np.column_stack([counts[:, levels == level].sum(axis=1) for level in range(4)])


@pytest.mark.parametrize(
    ("plan", "scheme", "method"),
    [
        (plans.complete, "complete", "pivotal"),
        (plans.type_ii, "type-II right-censored", "pivotal"),
        (plans.common_failure, "type-II right-censored, all levels together", "bootstrap"),
        (plans.own_stops, "type-I right-censored", "bootstrap"),
        (plans.random, "randomly right-censored", "bootstrap"),
        (plans.inspected, "grouped", "bootstrap"),
        (plans.visited, "grouped", "bootstrap"),
        (plans.late_entry, "late-entry", "bootstrap"),
    ],
)
def test_the_scheme_is_recognised(plan, scheme, method):
    result = RegressionGOF(n_resamples=19).fit(table_of(plan, 25)).test()
    assert (result.to_dict()["data"]["scheme"], result.method, result.n_failed) == (scheme, method, 0)


def test_an_exact_test_does_not_depend_on_the_parameters():
    table = table_of(plans.type_ii)
    other = table.assign(time=table["time"] ** 3 * np.exp(5 - 2 * table["x"]))
    first, second = (
        RegressionGOF(n_resamples=39, random_state=np.random.default_rng(0)).fit(t) for t in (table, other)
    )
    pd.testing.assert_frame_equal(first.test_all("all").to_frame(), second.test_all("all").to_frame(), rtol=1e-6)


def test_each_level_keeps_its_rule_of_stopping():
    ranked = replicates(table_of(plans.type_ii))
    assert (by_level(ranked.failed, ranked.levels) == 6).all()
    assert (replicates(table_of(plans.common_failure)).n_failures == 27).all()


@pytest.mark.parametrize("plan", [plans.own_stops, plans.inspected, plans.late_entry])
def test_each_level_fails_as_often_as_the_fit_says(plan):
    table = table_of(plan, 50)
    model, drawn = RegressionGOF().fit(table), replicates(table)
    surviving = model.predict_survival(table, plans.STOPS.repeat(50)) / model.predict_survival(
        table, table.get("entry", 0)
    )
    expected = (1 - surviving).reshape(4, 50).sum(axis=1)[::-1]
    assert by_level(drawn.failed, drawn.levels).mean(axis=0) == pytest.approx(expected, abs=0.7)


def test_units_without_levels_fail_as_often_as_the_fit_says():
    table = table_of(plans.visited)
    model = RegressionGOF().fit(table)
    assert replicates(table).n_failures.mean() == pytest.approx(np.sum(1 - model.predict_survival(table, 1.5)), abs=0.5)


@pytest.mark.parametrize(("law", "errors"), [("weibull", stats.gumbel_l), ("lognormal", stats.norm)])
def test_scores_agree_with_their_integrals(law, errors):
    table = table_of(plans.covariates, 8).drop(columns="other")
    model, x, failed = (
        RegressionGOF(law=law, n_resamples=9).fit(table),
        table["x"].to_numpy(),
        table["event"].to_numpy(),
    )
    intercept, slope, sigma = model.params_
    z = (np.log(table["time"].to_numpy()) - intercept - slope * x) / sigma

    def rate(z):
        return np.exp(errors.logpdf(z) - errors.logsf(z))

    def terms(z, x):
        """What the fitted terms, and then the three tested ones, add to the log hazard."""
        k = (np.log(rate(z + 1e-5)) - np.log(rate(z - 1e-5))) / 2e-5
        return np.array([k, k * x, 1 + z * k, k * x**2, (1 + z * k) * x, z * z * k + 2 * z])

    path = z - np.linspace(20, 0, 2001)[:, None]
    added, rates = terms(path, x), rate(path)
    scores = terms(z, x) @ failed - integrate.simpson(added * rates, dx=0.01, axis=1).sum(axis=1)
    information = integrate.simpson(added[:, None] * added * rates, dx=0.01, axis=2).sum(axis=2)
    report = model.test_all(labels := ["relation_score", "shape_score", "curvature_score"])
    for place, label in enumerate(labels, 3):
        kept = [0, 1, 2, place]
        expected = scores[place] * np.sqrt(np.linalg.inv(information[np.ix_(kept, kept)])[-1, -1])
        assert report[label].statistic == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "plan",
    [
        plans.rounded(plans.own_stops, 0.15, np.ceil),
        plans.rounded(plans.random, 0.15, np.floor),
        plans.rounded(plans.covariates, 0.3, np.ceil),
        plans.found_at_inspection,
    ],
    ids=["up", "down", "covariates", "inspections"],
)
def test_rounded_times_are_allowed_for_with_no_option(plan):
    table = table_of(plan, 250)
    model = RegressionGOF(n_resamples=99, random_state=0).fit(table)
    result = model.test()
    assert not result.reject
    assert any("allows for their having been rounded" in note for note in result.notes)
    if table["time"].min() > 0:
        assert model.set_params(resolution=0).fit(table).test().reject


def test_rounding_hides_no_wrong_relation():
    table = plans.rounded(plans.own_stops, 0.1, np.ceil)(np.random.default_rng(0), plans.WRONG["long middle"], 100)
    assert "relation is wrong" in RegressionGOF(n_resamples=199, random_state=0).fit(table).test().verdict


def test_a_named_statistic_keeps_its_value_and_meets_replicates_that_are_rounded_alike():
    tables = [table_of(plans.rounded(plans.own_stops, 0.15, np.ceil), 250, seed) for seed in range(20)]
    as_exact = RegressionGOF("lr_common_shape", resolution=0, method="asymptotic")
    values = [as_exact.fit(table).test().statistic for table in tables]
    result = RegressionGOF("lr_common_shape", n_resamples=99, random_state=0).fit(tables[0]).test()
    assert result.statistic == pytest.approx(values[0])
    assert np.mean(values) > 5  # It would be 3 without the rounding.
    assert result.null_distribution.mean() == pytest.approx(np.mean(values), rel=0.3)


@pytest.mark.parametrize(("settings", "above"), [({"rounding": "up"}, 0), ({"resolution": 1}, 0.5)])
def test_declared_rounding_fits_the_intervals(settings, above):
    table = table_of(plans.rounded(plans.complete, 0.1, np.ceil))
    cells = pd.DataFrame({"x": table["x"], "lower": table["time"] - 1 + above, "upper": table["time"] + above})
    model = RegressionGOF(**settings, n_resamples=19).fit(table)
    pd.testing.assert_series_equal(model.params_, RegressionGOF().fit(cells).params_)
    assert model.score(table) * 40 == pytest.approx(model.llf_)
    assert model.test().n_failed == 0


def test_a_failure_at_zero_is_refused_unless_rounding_explains_it():
    table = table_of(plans.own_stops)
    with pytest.raises(ValueError, match="some are zero"):
        RegressionGOF().fit(table.assign(time=table["time"].where(table.index != 39, 0), event=1))
