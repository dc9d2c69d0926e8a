"""Each law as SciPy has it, and a true member to draw from."""

import numpy as np
from scipy import stats

import reliagof

ESTIMATORS = {
    "exponential": reliagof.ExponentialGOF,
    "weibull": reliagof.WeibullGOF,
    "lognormal": reliagof.LognormalGOF,
    "log-logistic": reliagof.LogLogisticGOF,
    "gamma": reliagof.GammaGOF,
    "normal": reliagof.NormalGOF,
    "gumbel": reliagof.GumbelGOF,
    "weibull3": reliagof.Weibull3GOF,
}

# All have their failures around 1. The normal and Gumbel laws have under one in 100,000 below 0.
TRUTHS = {
    "exponential": lambda rng, n: rng.exponential(1, n),
    "weibull": lambda rng, n: rng.weibull(2, n),
    "lognormal": lambda rng, n: rng.lognormal(-0.2, 0.6, n),
    "log-logistic": lambda rng, n: np.exp(rng.logistic(-0.2, 0.35, n)),
    "gamma": lambda rng, n: rng.gamma(3, 0.3, n),
    "normal": lambda rng, n: np.abs(rng.normal(1, 0.22, n)),
    "gumbel": lambda rng, n: np.abs(1.2 - rng.gumbel(0, 0.1, n)),
    "weibull3": lambda rng, n: 0.2 + 0.8 * rng.weibull(1.5, n),
}


def scipy_law(name, first, second):
    """From the two parameters, in the order of `params_`."""
    if name in ("normal", "gumbel"):
        return {"normal": stats.norm, "gumbel": stats.gumbel_l}[name](first, second)
    families = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "log-logistic": stats.fisk}
    return families.get(name, stats.gamma)(second, scale=first)


def log_likelihood(law, table):
    """Of a table of `lower`, `upper` and perhaps `entry`, in which 0 stands for the start of the law."""
    lower, upper, entry = (np.asarray(table.get(name, np.zeros(len(table)))) for name in ("lower", "upper", "entry"))
    exact = lower == upper
    chances = np.where(lower > 0, law.sf(lower), 1)[~exact] - law.sf(upper[~exact])
    with np.errstate(all="ignore"):
        height = law.logpdf(lower[exact]).sum() + np.log(chances).sum() - law.logsf(entry[entry > 0]).sum()
    return height if np.isfinite(height) else -1e9
