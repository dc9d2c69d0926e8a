import numpy as np
import pytest
from scipy import stats

from reliagof.power import available_distributions, distribution


def from_hazard(cumulative):
    return lambda t: -np.expm1(-cumulative(t))


def mixture(share, scale1, shape1, scale2, shape2):
    first, second = stats.weibull_min(shape1, scale=scale1), stats.weibull_min(shape2, scale=scale2)
    return lambda t: share * first.cdf(t) + (1 - share) * second.cdf(t)


LIFETIMES = {
    "exponential(rate=2)": stats.expon(scale=0.5).cdf,
    "weibull(scale=2,shape=3)": stats.weibull_min(3, scale=2).cdf,
    "gamma(shape=0.2,scale=3)": stats.gamma(0.2, scale=3).cdf,
    "lognormal(mu=-1,sigma=0.8)": stats.lognorm(0.8, scale=np.exp(-1)).cdf,
    "normal(mean=1,sd=2)": stats.truncnorm(-0.5, np.inf, 1, 2).cdf,
    "gumbel(location=1,scale=2)": lambda t: 1 - stats.gumbel_l.sf(t, 1, 2) / stats.gumbel_l.sf(0, 1, 2),
    "halfnormal(sigma=2)": stats.halfnorm(scale=2).cdf,
    "uniform(low=1,high=3)": stats.uniform(1, 2).cdf,
    "inv_gamma(shape=3,scale=2)": stats.invgamma(3, scale=2).cdf,
    "inv_gaussian(mu=2,lam=4)": stats.invgauss(0.5, scale=4).cdf,
    "exp_weibull(theta=0.1,scale=100,shape=5)": stats.exponweib(0.1, 5, scale=100).cdf,
    "exp_weibull(theta=4,shape=1,u_min=0.2)": lambda t: (stats.exponweib.cdf(t, 4, 1) - 0.2) / 0.8,
    "gen_gamma(k=0.2,scale=2,shape=3)": stats.gengamma(0.2, 3, scale=2).cdf,
    "add_weibull(xi=10,scale=0.02,shape=5.2)": from_hazard(lambda t: 10 * t + (t / 0.02) ** 5.2),
    "power_gen_weibull(nu=4,scale=2,shape=3)": from_hazard(lambda t: (1 + (t / 2) ** 3) ** 0.25 - 1),
    "dhillon1(beta=2,b=0.8)": stats.exponpow(0.8, scale=0.5).cdf,
    "dhillon2(lam=3,b=2)": from_hazard(lambda t: np.log1p(3 * t) ** 3),
    "hjorth(beta=2,delta=0.5,theta=1)": from_hazard(lambda t: t**2 / 4 + np.log1p(2 * t) / 2),
    "hjorth(beta=1,delta=0,theta=1)": lambda t: t / (1 + t),
    "chen(lam=2,beta=0.4)": from_hazard(lambda t: 2 * np.expm1(t**0.4)),
    "weibull_mixture(share=0.3,scale1=2,shape1=1,shape2=5)": mixture(0.3, 2, 1, 1, 5),
    "even_mixture": mixture(0.5, 1, 3, 3, 3),
    "early_defects": mixture(0.2, 0.2, 3, 1, 3),
    "strong_minority": mixture(0.7, 1, 3, 2.5, 6),
    "weak_minority": mixture(0.35, 1, 4, 2, 6),
    "mixed_shapes": mixture(0.5, 1, 1, 1, 4),
    "outliers": mixture(0.04, 3, 2, 1, 2),
    "threshold": stats.weibull_min(1.3, loc=0.3).cdf,
    "log_logistic(scale=2,shape=3)": stats.fisk(3, scale=2).cdf,
    "gompertz": stats.gompertz(1 / 8).cdf,
    "competing_modes": from_hazard(lambda t: (t / 3) ** 0.7 + t**4),
    "lomax": stats.lomax(3).cdf,
}
COUNTS = {
    "geometric(p=0.2)": stats.geom(0.2, loc=-1).cdf,
    "poisson(mean=3)": stats.poisson(3).cdf,
    "binomial(trials=5,p=0.3)": stats.binom(5, 0.3).cdf,
    "negative_binomial(r=1.5,p=0.3)": stats.nbinom(1.5, 0.3).cdf,
    "discrete_weibull(q=0.8,beta=1.4)": lambda x: 1 - 0.8 ** ((x + 1) ** 1.4),
    "beta_geometric(a=2,b=5)": stats.betanbinom(1, 2, 5).cdf,
    "zip(w=0.3,mean=3)": lambda x: 0.3 + 0.7 * stats.poisson.cdf(x, 3),
    "logarithmic(p=0.7)": stats.logser(0.7, loc=-1).cdf,
}
# The expected number of failures of a system.
HISTORIES = {
    "nhpp_plp(scale=2,shape=3,end=4)": 8,
    "nhpp_llp(a=0,b=1,end=2)": np.expm1(2),
    "ara1_llp(a=0,b=1,rho=0.5,pm_times=[1],end=2)": np.expm1(1) * (1 + np.exp(0.5)),
    "bp_llp(a=0,b=1,p=0.5,pm_times=[1],end=2)": np.expm1(1) + np.expm1(2) / 2,
    "bp_plp(alpha=3,beta=2,p=0.25,pm_times=[1],end=2)": 0.25 * 6 + 0.75 * 12,
    "imperfect_repair(shape=2,rho=0,end=3)": 9,
    "renewal(shape=3,failures=5)": 5,
    "unequal_rates(cv=0.3,mean=6)": 6,
    "nhpp_bathtub(mean=8)": 8,
}


def draw(label, size):
    return distribution(label)(np.random.default_rng(0), size)


def test_every_distribution_is_checked():
    assert set(available_distributions()["label"]) == {label.split("(")[0] for label in LIFETIMES | COUNTS | HISTORIES}


@pytest.mark.parametrize("label", LIFETIMES)
def test_lifetimes_have_their_law(label):
    assert stats.kstest(draw(label, 20_000), LIFETIMES[label]).pvalue > 1e-3


@pytest.mark.parametrize("label", COUNTS)
def test_counts_have_their_law(label):
    values = np.arange(20)
    np.testing.assert_allclose((draw(label, 40_000) <= values[:, None]).mean(axis=1), COUNTS[label](values), atol=0.01)


@pytest.mark.parametrize("label", HISTORIES)
def test_histories_have_their_expected_failures(label):
    assert (draw(label, 3000)["type"] == "CM").sum() / 3000 == pytest.approx(HISTORIES[label], rel=0.03)


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("lognorm", "nearest names are lognormal"),
        ("gamma", "by name: shape, scale=1"),
        ("gamma(shape=-1)", "shape of gamma must be a number above 0"),
        ("even_mixture(share=0.2)", "takes no parameters"),
    ],
)
def test_a_bad_label_is_refused_with_its_cause(label, cause):
    with pytest.raises(ValueError, match=cause):
        distribution(label)
