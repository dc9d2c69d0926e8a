import numpy as np
import pytest
from scipy import stats
from sklearn.exceptions import NotFittedError

import reliagof
from reliagof import GeometricGOF, PoissonGOF, datasets
from tests.comparison import plain

COUNTS = np.random.default_rng(0).negative_binomial(0.6, 0.1, 300)
LOG_PMFS = {
    "geometric": lambda x, p: stats.geom.logpmf(x + 1, p),
    "Poisson": lambda x, mean: stats.poisson.logpmf(x, mean),
    "negative binomial": lambda x, r, p: stats.nbinom.logpmf(x, r, p),
    "discrete Weibull": lambda x, q, beta, scale: np.log(q ** (x**beta) - q ** ((x + 1) ** beta)),
    "beta-geometric": lambda x, pi, theta: stats.betanbinom.logpmf(x, 1, pi / theta, (1 - pi) / theta),
    "zero-inflated Poisson": lambda x, share, mean: inflated(x, share, stats.poisson(mean)),
    "zero-inflated negative binomial": lambda x, share, r, p, mean: inflated(x, share, stats.nbinom(r, p)),
}
FOR_TRIALS = {"beta-binomial", "zero-inflated binomial"}


def inflated(x, share, law):
    return np.log(share * (x == 0) + (1 - share) * law.pmf(x))


@pytest.mark.parametrize("start", [0, 1])
def test_every_likelihood_is_the_plain_one_of_the_counts_less_start(start):
    table = GeometricGOF(start=start).fit(COUNTS + start).compare()
    assert set(table["model"]) == set(LOG_PMFS)
    for row in table.itertuples():
        assert row.log_likelihood == pytest.approx(LOG_PMFS[row.model](COUNTS, **row.estimates).sum())


def test_the_negative_binomial_fit_is_the_maximum_and_has_its_errors():
    row = PoissonGOF().fit(COUNTS).compare().set_index("model").loc["negative binomial"]

    def likelihood(params):
        return LOG_PMFS["negative binomial"](COUNTS, **params).sum()

    assert row["log_likelihood"] == pytest.approx(plain.polish(likelihood, {"r": 0.6, "p": 0.1}), abs=1e-4)
    errors = np.sqrt(np.diag(plain.derivatives(likelihood, row["estimates"])[1])) * list(row["estimates"].values())
    assert list(row["standard_errors"].values()) == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize(
    ("estimator", "name", "n_params"),
    [
        (GeometricGOF(start=0, p=0.2), "geometric, p given", 0),
        (reliagof.NegativeBinomialGOF(r=2), "negative binomial, r given", 1),
        (reliagof.BinomialGOF(trials=100 + np.arange(300)), "binomial", 1),
        (reliagof.PowerSeriesGOF(coefficients=lambda x: 1 / (x + 1)), "power series", 1),
        (reliagof.DiscreteWeibullGOF(start=0), "discrete Weibull", 2),
        (reliagof.BetaGeometricGOF(start=0), "beta-geometric", 2),
        (reliagof.NegativeBinomialGOF(), "negative binomial", 2),
    ],
)
def test_the_estimators_own_fit_is_one_row(estimator, name, n_params):
    table = estimator.fit(COUNTS).compare().set_index("model")
    assert set(table.index) == {name, *LOG_PMFS, *(FOR_TRIALS if name == "binomial" else ())}
    assert table.index.is_unique
    assert (table.loc[name, "log_likelihood"], table.loc[name, "n_params"]) == (estimator.llf_, n_params)


def test_counts_with_little_scatter_send_the_mixtures_to_their_limits():
    table = PoissonGOF().fit([3, 4, 3, 4, 4, 3, 3]).compare().set_index("model")
    assert table["status"].to_dict() == {
        "Poisson": "fitted",
        "geometric": "fitted",
        "beta-geometric": "at a boundary",
        "negative binomial": "at a boundary",
        "discrete Weibull": "failed",
        "zero-inflated Poisson": "at a boundary",
        "zero-inflated negative binomial": "at a boundary",
    }
    assert list(table.index[table["aicc"].isna()]) == ["negative binomial", "discrete Weibull"]


def test_counts_that_are_all_0_or_huge():
    assert "fitted" not in set(PoissonGOF().fit([0] * 5).compare()["status"])
    counts = datasets.load("cycles_large")["count"]
    row = GeometricGOF().fit(counts).compare().set_index("model").loc["negative binomial"]
    assert row["estimates"]["r"] == pytest.approx(stats.gamma.fit(counts, floc=0)[0], rel=1e-4)


def test_an_unfitted_model_has_nothing_to_compare():
    with pytest.raises(NotFittedError):
        PoissonGOF().compare()


HOURS = np.resize([1.0, 2, 3, 5], 300)
EXPOSED = {
    "geometric": lambda rate: stats.geom(1 / (1 + rate * HOURS), loc=-1),
    "Poisson": lambda rate: stats.poisson(rate * HOURS),
    "negative binomial": lambda r, rate: stats.nbinom(r, r / (r + rate * HOURS)),
    "beta-geometric": lambda odds, spread: stats.betanbinom(1, 1 / spread, odds * HOURS / spread),
}
OF_TRIALS = {
    "binomial": lambda p: stats.binom(10 * HOURS, p),
    "beta-binomial": lambda p, rho: stats.betabinom(10 * HOURS, p * (1 / rho - 1), (1 - p) * (1 / rho - 1)),
}


@pytest.mark.parametrize("limit", [np.inf, 6])
@pytest.mark.parametrize(
    ("estimator", "laws"), [(PoissonGOF(exposure=HOURS), EXPOSED), (reliagof.BinomialGOF(trials=10 * HOURS), OF_TRIALS)]
)
def test_every_row_is_the_maximum_with_the_sizes_and_the_censoring(estimator, laws, limit):
    rng = np.random.default_rng(0)
    true = rng.binomial(10 * HOURS.astype(int), rng.beta(0.7, 5, 300)) * (rng.random(300) > 0.2)
    x, event = np.minimum(true, limit), true <= limit
    table = estimator.fit(x, event=event).compare().set_index("model")
    checked = [name for name in table.index if name.removeprefix("zero-inflated ") in laws]
    assert len(checked) > len(laws)
    for name in checked:

        def likelihood(params, name=name):
            share = params.get("share", 0)
            law = laws[name.removeprefix("zero-inflated ")](**{k: v for k, v in params.items() if k != "share"})
            beyond = 1 - law.pmf(np.arange(7)[:, None]).sum(axis=0)
            return np.log((1 - share) * np.where(event, law.pmf(x), beyond) + share * (x == 0)).sum()

        estimates = table.loc[name, "estimates"]
        assert table.loc[name, "status"] == "fitted"
        assert table.loc[name, "log_likelihood"] == pytest.approx(likelihood(estimates))
        moved = (estimates | {key: value * factor} for key, value in estimates.items() for factor in (0.999, 1.001))
        assert max(map(likelihood, moved)) < likelihood(estimates)
    beta, scale = table.loc["discrete Weibull", "estimates"].values()
    before, after = np.exp(-((np.stack([x, x + 1]) / (scale * estimator._fitted._given_sizes)) ** beta))
    assert table.loc["discrete Weibull", "log_likelihood"] == pytest.approx(
        np.log(np.where(event, before - after, after)).sum()
    )
